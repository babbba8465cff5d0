//! Turns early exits into tests with two ways, which the other passes understand better.
//!
//! ```text
//! scope $1 = 0          scope $1 = 0
//!   while [0]             if [0]
//!     A            =>       A
//!     leave               else
//!   B                       B
//! ```
//!
//! Sound because a loop whose body ends by leaving runs at most once, what follows a way that
//! leaves belongs to the other way alone, and leaving at the very end of a scope does nothing.

use crate::ir::{Block, Cells, Kind, Op};
use crate::passes::{Context, Rewrite};

/// Each rewrite nests what follows one level deeper.
const MOST_IN_A_ROW: usize = 16;

pub fn run(body: Block, context: &Context) -> Block {
    if context.cells != Cells::Naturals {
        return body;
    }
    at_end_of_scope(in_scopes(body, context).into_ops(), MOST_IN_A_ROW, context).into()
}

fn in_scopes(block: Block, context: &Context) -> Block {
    let convert = |Op { kind, span }| match kind {
        Kind::Scope { .. } => kind.map_blocks(|body| run(body, context)).at(span),
        _ => kind.map_blocks(|inner| in_scopes(inner, context)).at(span),
    };
    block.into_ops().into_iter().map(convert).collect()
}

fn always_leaves(block: &Block) -> bool {
    block.iter().any(|op| op.kind == Kind::Leave)
}

/// For ops after which the scope ends.
fn at_end_of_scope(mut ops: Vec<Op>, rewrites_left: usize, context: &Context) -> Vec<Op> {
    let has_leaving_way =
        |op: &Op| matches!(op.kind, Kind::If { .. } | Kind::Loop { .. }) && op.kind.blocks().any(always_leaves);
    let Some(index) = ops.iter().position(|op| op.kind == Kind::Leave || has_leaving_way(op)) else { return ops };
    if rewrites_left == 0 {
        return ops;
    }
    context.tally.count(Rewrite::StructuredExit);
    let mut rest = ops.split_off(index + 1);
    let Op { kind, span } = ops.remove(index);
    let (test, then, otherwise) = match kind {
        Kind::If { test, then, otherwise } => (test, then, otherwise),
        Kind::Loop { test, body } => (test.into(), body, Block::default()),
        _ => return ops,
    };
    let [then, otherwise] = [then, otherwise].map(|way| {
        let following = if always_leaves(&way) { Vec::new() } else { std::mem::take(&mut rest) };
        at_end_of_scope([way.into_ops(), following].concat(), rewrites_left - 1, context).into()
    });
    ops.push(Kind::If { test, then, otherwise }.at(span));
    ops
}
