//! The optimiser. Each pass has its own file, which opens with why its rewrite is sound.

pub mod analysis;
pub mod loops;
pub mod memory;
pub mod procedures;
pub mod scalar;
mod tally;
mod trial;

pub use tally::{Rewrite, Tally};
pub use trial::{lasting_loops, remaining_work};

use crate::ir::{self, Block, Cells, Op, Place, Procedure, Program, Role};
use Pass::{Body, Rules, Whole};
use analysis::edges::Edges;
use loops::{accelerate, carry_loops, closed_form, counting, fusion, rerolling, scans, single_trip, zero_crossing};
use memory::{addresses, dead_stores, guards, offsets, overwritten_stores, promotion, redundant_guards, variables};
use procedures::{early_exits, inline, outlining, splitting, stepless_loops};
use rayon::prelude::*;
use scalar::{
    dead_code, evaluate, forward_substitution, if_conversion, known_values, merge, output, tables, test_chains,
    value_numbering, zero_tests,
};

#[derive(Clone, Copy)]
pub struct Settings {
    pub level: u8,
    pub is_for_size: bool,
    /// Whether an error shows its source line, its calls and the state.
    pub explains: bool,
    /// Whether a debugger can stop at each line, and has a frame for each call.
    pub is_stepped: bool,
    /// A larger SFUL procedure, or one with a deeper nest of loops, is split.
    pub largest_function: usize,
    pub deepest_nest: usize,
    /// Dispatch cases that are larger than this in all share their repeated phrases.
    pub largest_unshared: usize,
    pub eval_steps: u64,
    pub max_memory: u64,
}

impl Settings {
    /// A debugger sets a breakpoint in only one of a function's copies of a line.
    pub fn copies_code(&self) -> bool {
        !self.is_stepped
    }
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub cells: Cells,
    pub edges: &'a dyn Edges,
    pub tally: &'a Tally,
    /// Whether the code starts on zeroed memory, and nothing runs after it.
    pub is_whole_run: bool,
    /// In a procedure that has results: all that matters at its end.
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

/// Runs passes in a row, and gives whether they have rewritten anything.
pub type Runner<'a> = &'a mut dyn FnMut(&[Pass]) -> bool;

pub const CLOSE_LOOPS: Pass = Rules(&[single_trip::run, closed_form::run, if_conversion::needless_tests, merge::run]);
pub const CONVERT_TESTS: Pass = Rules(&[single_trip::run, closed_form::run, if_conversion::run, merge::run]);

/// The pipeline of the dialects whose cells are words.
fn optimise_words(settings: &Settings, run: Runner) {
    if settings.level == 0 {
        return;
    }
    run(&[
        Whole(variables::run),
        Whole(rerolling::run),
        Whole(outlining::run),
        Rules(&[merge::run]),
        Rules(&[scans::run]),
        Whole(guards::run),
    ]);
    let tidy = [Body(redundant_guards::run), Body(offsets::run)];
    let simplify = [Body(known_values::run), Body(dead_stores::run)];
    let start = [CLOSE_LOOPS, Body(test_chains::run), Body(known_values::run), CLOSE_LOOPS];
    let rounds = [tidy, simplify, [CONVERT_TESTS, Body(tables::run)]].concat().repeat(settings.level.into());
    let end = [Rules(&[carry_loops::run]), Rules(&[accelerate::run]), Body(fusion::run), Rules(&[output::run])];
    run(&[&tidy[..], &start, &rounds, &[Rules(&[zero_crossing::run])], &simplify, &end].concat());
    run(&[Whole(evaluate::run)]);
}

/// Each round closes one more level of a nest of loops. Deeper levels stay loops.
const MOST_ROUNDS: usize = 16;

/// SFUL's pipeline.
fn optimise_naturals(settings: &Settings, run: Runner) {
    if settings.level == 0 {
        run(&[Whole(addresses::run), Whole(splitting::for_back_end)]);
        return;
    }
    let simplify =
        [Body(early_exits::run), Whole(value_numbering::run), Body(overwritten_stores::run), Whole(dead_code::run)];
    run(&[Whole(if settings.is_stepped { stepless_loops::add } else { inline::run })]);
    run(&[Whole(addresses::run), Whole(splitting::for_optimiser)]);
    for _ in 0..MOST_ROUNDS {
        run(&simplify);
        if !run(&[Body(zero_tests::run), Body(counting::run), Body(promotion::run)]) {
            break;
        }
    }
    run(&[Body(counting::skip_runs), Rules(&[stepless_loops::settle])]);
    run(&[Body(early_exits::run), Whole(value_numbering::run_last), Whole(dead_code::run)]);
    run(&[Body(forward_substitution::run), Rules(&[output::run]), Whole(evaluate::run), Whole(dead_code::run)]);
    run(&[Whole(splitting::for_back_end)]);
}

pub fn pipeline(cells: Cells, settings: &Settings, run: Runner) {
    if cells == Cells::Naturals { optimise_naturals(settings, run) } else { optimise_words(settings, run) }
}

/// A body goes through all the passes in a row that take one body, while it is in the cache.
pub fn optimise(program: &mut Program, context: &Context) {
    pipeline(program.cells, context.settings, &mut |passes| {
        let rewrites = context.tally.total();
        let take_one_body = |a: &Pass, b: &Pass| !matches!((a, b), (Whole(_), _) | (_, Whole(_)));
        passes.chunk_by(take_one_body).for_each(|passes| run_passes(passes, program, context));
        context.tally.total() > rewrites
    });
}

pub fn run_passes(passes: &[Pass], program: &mut Program, context: &Context) {
    if let [Pass::Whole(rewrite)] = passes {
        rewrite(program, context);
    } else {
        let rewrite = |body: &mut Block, context: Context| {
            passes.iter().for_each(|pass| *body = pass.rewrite(std::mem::take(body), &context));
        };
        let procedures = program.procedures.par_iter_mut().map(|Procedure { role, body, results, .. }| {
            let results = (*role == Role::Pure || !results.is_empty()).then_some(&results[..]);
            rewrite(body, Context { results, ..*context });
        });
        rayon::join(|| rewrite(&mut program.main, Context { is_whole_run: true, ..*context }), || procedures.count());
    }
    debug_assert_eq!(ir::verify(program, context.edges.has_edges()), Ok(()), "{program}");
}

impl Pass {
    pub fn rewrite(self, body: Block, context: &Context) -> Block {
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
