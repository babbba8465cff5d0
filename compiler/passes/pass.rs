//! The three kinds of pass, and how each is applied.

use super::context::Context;
use crate::ir::{self, Block, Op, Procedure, Program, Role};
use rayon::prelude::*;

/// Rewrites the ops of one block, whose inner blocks are done.
type Rule = fn(Vec<Op>, &Context) -> Vec<Op>;

#[derive(Clone, Copy)]
pub enum Pass {
    /// Applied together from the innermost blocks out, so that a whole nest folds in one walk.
    Rules(&'static [Rule]),
    Body(fn(Block, &Context) -> Block),
    Whole(fn(&mut Program, &Context)),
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
pub fn replace_each(ops: Vec<Op>, mut rewrite: impl FnMut(&Op) -> Option<Vec<Op>>) -> Vec<Op> {
    let mut result = Vec::with_capacity(ops.len());
    for op in ops {
        match rewrite(&op) {
            Some(replacement) => result.extend(replacement),
            None => result.push(op),
        }
    }
    result
}
