//! The optimiser. Each pass has its own file, which opens with why its rewrite is sound.

pub mod analysis;
mod loops;
mod memory;
mod procedures;
mod scalar;
mod tally;

pub use tally::{Rewrite, Tally};

use crate::ir::{self, Block, Cells, Op, Place, Procedure, Program, Role};
use analysis::edges::Edges;
use loops::{accelerate, carry_loops, closed_form, division, fusion, rerolling, scans, single_trip, zero_crossing};
use memory::{dead_stores, guards, offsets, redundant_guards};
use procedures::{early_exits, inline, outlining, pushes, scopes};
use rayon::prelude::*;
use scalar::{evaluate, if_conversion, known_values, merge, output, tables, test_chains};

#[derive(Clone, Copy)]
pub struct Settings {
    pub level: u8,
    pub is_for_size: bool,
    /// A debugger wants a frame for each call.
    pub inlines: bool,
    /// Dispatch cases that are larger than this in all share their repeated phrases.
    pub largest_unshared: usize,
    pub eval_steps: u64,
    pub max_memory: u64,
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub cells: Cells,
    pub edges: &'a dyn Edges,
    pub tally: &'a Tally,
    /// Whether the code starts on zeroed memory, and nothing runs after it.
    pub is_whole_run: bool,
    /// In a pure procedure: all that matters at its end.
    pub results: Option<&'a [Place]>,
}

impl<'a> Context<'a> {
    pub fn new(cells: Cells, edges: &'a dyn Edges, settings: &'a Settings, tally: &'a Tally) -> Self {
        Self { settings, cells, edges, tally, is_whole_run: false, results: None }
    }
}

/// Rewrites the ops of one block, whose inner blocks are done.
type Rule = fn(Vec<Op>, &Context) -> Vec<Op>;

#[derive(Clone, Copy)]
pub enum Pass {
    /// Applied together from the innermost blocks out, so that a whole nest folds in one walk.
    Rules(&'static [Rule]),
    Body(fn(Block, &Context) -> Block),
    Whole(fn(&mut Program, &Context)),
}

pub const PASSES: [(&str, Pass); 25] = [
    ("rerolling", Pass::Whole(rerolling::run)),
    ("outlining", Pass::Whole(outlining::run)),
    ("inline", Pass::Whole(inline::run)),
    ("early-exits", Pass::Body(early_exits::run)),
    ("merge", Pass::Rules(&[merge::run])),
    ("scans", Pass::Rules(&[scans::run])),
    ("guards", Pass::Whole(guards::run)),
    ("redundant-guards", Pass::Body(redundant_guards::run)),
    ("offsets", Pass::Body(offsets::run)),
    ("single-trip", Pass::Rules(&[single_trip::run])),
    ("pushes", Pass::Rules(&[pushes::run])),
    ("scopes", Pass::Rules(&[scopes::run])),
    (
        "loops",
        Pass::Rules(&[
            pushes::run,
            scopes::run,
            single_trip::run,
            closed_form::run,
            if_conversion::needless_tests,
            merge::run,
        ]),
    ),
    ("division", Pass::Rules(&[division::run])),
    ("test-chains", Pass::Body(test_chains::run)),
    ("known-values", Pass::Body(known_values::run)),
    (
        "if-conversion",
        Pass::Rules(&[pushes::run, scopes::run, single_trip::run, closed_form::run, if_conversion::run, merge::run]),
    ),
    ("tables", Pass::Body(tables::run)),
    ("dead-stores", Pass::Body(dead_stores::run)),
    ("zero-crossing", Pass::Rules(&[zero_crossing::run])),
    ("fusion", Pass::Body(fusion::run)),
    ("carry-loops", Pass::Rules(&[carry_loops::run])),
    ("accelerate", Pass::Rules(&[accelerate::run])),
    ("output", Pass::Rules(&[output::run])),
    ("evaluate", Pass::Whole(evaluate::run)),
];

/// The names of the passes of an optimisation level, in order.
pub fn pipeline(level: u8) -> Vec<&'static str> {
    const PREPARE: [&str; 9] =
        ["rerolling", "outlining", "early-exits", "inline", "merge", "scans", "guards", "redundant-guards", "offsets"];
    const START: [&str; 5] = ["loops", "test-chains", "known-values", "loops", "division"];
    const ROUND: [&str; 6] = ["redundant-guards", "offsets", "known-values", "dead-stores", "if-conversion", "tables"];
    const END: [&str; 8] =
        ["zero-crossing", "known-values", "dead-stores", "carry-loops", "accelerate", "fusion", "output", "evaluate"];
    if level == 0 { Vec::new() } else { [&PREPARE[..], &START, &ROUND.repeat(level.into()), &END].concat() }
}

/// A body goes through all the passes in a row that take one body, while it is in the cache.
pub fn optimise(program: &mut Program, context: &Context) {
    let passes: Vec<_> = pipeline(context.settings.level).into_iter().map(Pass::named).collect();
    let take_one_body = |a: &Pass, b: &Pass| !matches!((a, b), (Pass::Whole(_), _) | (_, Pass::Whole(_)));
    passes.chunk_by(take_one_body).for_each(|passes| run_passes(passes, program, context));
}

pub fn run_passes(passes: &[Pass], program: &mut Program, context: &Context) {
    if let [Pass::Whole(rewrite)] = passes {
        rewrite(program, context);
    } else {
        let rewrite = |body: &mut Block, context: Context| {
            passes.iter().for_each(|pass| *body = pass.rewrite(std::mem::take(body), &context));
        };
        let procedures = program.procedures.par_iter_mut().map(|Procedure { role, body, .. }| {
            let results = if let Role::Pure { results, .. } = role { Some(&results[..]) } else { None };
            rewrite(body, Context { results, ..*context });
        });
        rayon::join(|| rewrite(&mut program.main, Context { is_whole_run: true, ..*context }), || procedures.count());
    }
    debug_assert_eq!(ir::verify(program, context.edges.has_edges()), Ok(()), "{program}");
}

impl Pass {
    pub fn named(name: &str) -> Self {
        PASSES.into_iter().find(|pass| pass.0 == name).expect("the pass is in the table").1
    }

    fn rewrite(self, body: Block, context: &Context) -> Block {
        match self {
            Self::Rules(rules) => apply_rules(body, rules, context),
            Self::Body(rewrite) => rewrite(body, context),
            Self::Whole(_) => unreachable!("this pass takes the whole program"),
        }
    }
}

fn apply_rules(block: Block, rules: &[Rule], context: &Context) -> Block {
    let rewrite_inner = |op: Op| op.kind.map_blocks(|inner| apply_rules(inner, rules, context)).at(op.span);
    let ops = block.into_ops().into_iter().map(rewrite_inner).collect();
    rules.iter().fold(ops, |ops, rule| rule(ops, context)).into()
}

/// Replaces each op for which `rewrite` has something better.
fn replace_each(ops: Vec<Op>, mut rewrite: impl FnMut(&Op) -> Option<Vec<Op>>) -> Vec<Op> {
    let mut result = Vec::with_capacity(ops.len());
    for op in ops {
        match rewrite(&op) {
            Some(replacement) => result.extend(replacement),
            None => result.push(op),
        }
    }
    result
}
