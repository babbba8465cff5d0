//! The optimiser. Each pass has its own file, which opens with why its rewrite is sound.

mod accelerate;
mod chains;
mod closed_form;
mod dead_stores;
mod evaluate;
mod guards;
mod iteration;
mod known_values;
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

use crate::ir::{self, Block, Cells, Memory, Op, Program};

#[derive(Clone, Copy)]
pub struct Settings {
    pub level: u8,
    pub eval_steps: u64,
    pub max_memory: u64,
}

pub struct Context<'a> {
    pub cells: Cells,
    pub memory: &'a Memory,
    /// Whether the code starts on zeroed memory, and nothing runs after it.
    pub is_whole_run: bool,
    pub tally: &'a Tally,
}

/// Rewrites the ops of one block, whose inner blocks are done.
type Rule = fn(Vec<Op>, &Context) -> Vec<Op>;

#[derive(Clone, Copy)]
pub enum Pass {
    /// Applied together from the innermost blocks out, so that a whole nest folds in one walk.
    Rules(&'static [Rule]),
    Body(fn(Block, &Context) -> Block),
    Evaluate,
}

pub const PASSES: [(&str, Pass); 15] = [
    ("merge", Pass::Rules(&[merge::run])),
    ("scans", Pass::Rules(&[scans::run])),
    ("guards", Pass::Body(guards::run)),
    ("offsets", Pass::Body(offsets::run)),
    ("once", Pass::Rules(&[once::run])),
    ("scopes", Pass::Rules(&[scopes::run])),
    ("loops", Pass::Rules(&[scopes::run, once::run, closed_form::run, select::needless_tests, merge::run])),
    ("chains", Pass::Body(chains::run)),
    ("known-values", Pass::Body(known_values::run)),
    ("select", Pass::Rules(&[scopes::run, once::run, closed_form::run, select::run, merge::run])),
    ("tables", Pass::Body(tables::run)),
    ("dead-stores", Pass::Body(dead_stores::run)),
    ("accelerate", Pass::Rules(&[accelerate::run])),
    ("output", Pass::Rules(&[output::run])),
    ("evaluate", Pass::Evaluate),
];

/// The names of the passes of an optimisation level, in order.
pub fn pipeline(level: u8) -> Vec<&'static str> {
    const START: [&str; 8] = ["merge", "scans", "guards", "offsets", "loops", "chains", "known-values", "loops"];
    const ROUND: [&str; 5] = ["offsets", "known-values", "dead-stores", "select", "tables"];
    const END: [&str; 5] = ["known-values", "dead-stores", "accelerate", "output", "evaluate"];
    if level == 0 { Vec::new() } else { [&START[..], &ROUND.repeat(level.into()), &END].concat() }
}

pub fn optimise(program: &mut Program, settings: &Settings) -> Tally {
    let tally = Tally::default();
    pipeline(settings.level).into_iter().for_each(|name| run_pass(name, program, settings, &tally));
    tally
}

pub fn run_pass(name: &str, program: &mut Program, settings: &Settings, tally: &Tally) {
    let (_, pass) = PASSES.into_iter().find(|pass| pass.0 == name).expect("the pass is in the table");
    let mut for_each_body = |rewrite: &dyn Fn(Block, &Context) -> Block| {
        let bodies = std::iter::once(&mut program.main).chain(&mut program.procedures);
        for (index, body) in bodies.enumerate() {
            let context = Context { cells: program.cells, memory: &program.memory, is_whole_run: index == 0, tally };
            *body = rewrite(std::mem::take(body), &context);
        }
    };
    match pass {
        Pass::Rules(rules) => for_each_body(&|body, context| apply_rules(body, rules, context)),
        Pass::Body(rewrite) => for_each_body(&rewrite),
        Pass::Evaluate => evaluate::run(program, settings, tally),
    }
    debug_assert_eq!(ir::verify(program), Ok(()), "after {name}:\n{program}");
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
