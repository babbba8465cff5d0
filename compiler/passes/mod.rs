//! The optimiser. Each pass has its own file, which opens with why its rewrite is sound.

mod accelerate;
mod chains;
mod closed_form;
mod dead_stores;
mod division;
pub mod edges;
mod evaluate;
mod exits;
mod guards;
mod inline;
mod iteration;
mod known_values;
mod margins;
mod merge;
mod offsets;
mod once;
mod output;
mod paths;
mod scans;
mod scopes;
mod select;
mod tables;
mod tally;

pub use tally::{Rewrite, Tally};

use crate::ir::{self, Block, Cells, Op, Place, Program, Role};
use crate::source::Sources;
use edges::Edges;

#[derive(Clone, Copy)]
pub struct Settings {
    pub level: u8,
    /// A debugger wants a frame for each call.
    pub inlines: bool,
    pub eval_steps: u64,
    pub max_memory: u64,
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub cells: Cells,
    pub edges: &'a dyn Edges,
    pub sources: &'a Sources,
    pub tally: &'a Tally,
    /// Whether the code starts on zeroed memory, and nothing runs after it.
    pub is_whole_run: bool,
    /// In a pure procedure: all that matters at its end.
    pub results: Option<&'a [Place]>,
}

impl<'a> Context<'a> {
    pub fn new(
        cells: Cells,
        edges: &'a dyn Edges,
        settings: &'a Settings,
        sources: &'a Sources,
        tally: &'a Tally,
    ) -> Self {
        Self { settings, cells, edges, sources, tally, is_whole_run: false, results: None }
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

pub const PASSES: [(&str, Pass); 19] = [
    ("inline", Pass::Whole(inline::run)),
    ("exits", Pass::Body(exits::run)),
    ("merge", Pass::Rules(&[merge::run])),
    ("scans", Pass::Rules(&[scans::run])),
    ("guards", Pass::Whole(guards::run)),
    ("margins", Pass::Body(margins::run)),
    ("offsets", Pass::Body(offsets::run)),
    ("once", Pass::Rules(&[once::run])),
    ("scopes", Pass::Rules(&[scopes::run])),
    ("loops", Pass::Rules(&[scopes::run, once::run, closed_form::run, select::needless_tests, merge::run])),
    ("division", Pass::Rules(&[division::run])),
    ("chains", Pass::Body(chains::run)),
    ("known-values", Pass::Body(known_values::run)),
    ("select", Pass::Rules(&[scopes::run, once::run, closed_form::run, select::run, merge::run])),
    ("tables", Pass::Body(tables::run)),
    ("dead-stores", Pass::Body(dead_stores::run)),
    ("accelerate", Pass::Rules(&[accelerate::run])),
    ("output", Pass::Rules(&[output::run])),
    ("evaluate", Pass::Whole(evaluate::run)),
];

/// The names of the passes of an optimisation level, in order.
pub fn pipeline(level: u8) -> Vec<&'static str> {
    const PREPARE: [&str; 7] = ["exits", "inline", "merge", "scans", "guards", "margins", "offsets"];
    const START: [&str; 5] = ["loops", "chains", "known-values", "loops", "division"];
    const ROUND: [&str; 5] = ["offsets", "known-values", "dead-stores", "select", "tables"];
    const END: [&str; 5] = ["known-values", "dead-stores", "accelerate", "output", "evaluate"];
    if level == 0 { Vec::new() } else { [&PREPARE[..], &START, &ROUND.repeat(level.into()), &END].concat() }
}

pub fn optimise(program: &mut Program, context: &Context) {
    pipeline(context.settings.level).into_iter().for_each(|name| run_pass(name, program, context));
}

pub fn run_pass(name: &str, program: &mut Program, context: &Context) {
    let (_, pass) = PASSES.into_iter().find(|pass| pass.0 == name).expect("the pass is in the table");
    match pass {
        Pass::Rules(rules) => for_each_body(program, context, &|body, context| apply_rules(body, rules, context)),
        Pass::Body(rewrite) => for_each_body(program, context, &rewrite),
        Pass::Whole(rewrite) => rewrite(program, context),
    }
    debug_assert_eq!(ir::verify(program), Ok(()), "after {name}:\n{program}");
}

fn for_each_body(program: &mut Program, context: &Context, rewrite: &dyn Fn(Block, &Context) -> Block) {
    program.main = rewrite(std::mem::take(&mut program.main), &Context { is_whole_run: true, ..*context });
    for procedure in &mut program.procedures {
        let results = if let Role::Pure { results, .. } = &procedure.role { Some(&results[..]) } else { None };
        procedure.body = rewrite(std::mem::take(&mut procedure.body), &Context { results, ..*context });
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
