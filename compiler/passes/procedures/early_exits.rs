//! Turns early exits into tests with two ways, which the other passes understand better.
//!
//! ```text
//! scope                 if t1
//!   while t1              A
//!     A          =>     else
//!     leave               B
//!   B
//! ```
//!
//! Sound because a loop whose body ends by leaving runs at most once, what follows a test may be
//! copied into each way that reaches its end, and leaving at the very end of a scope does nothing.

use crate::ir::{Block, Kind, Op};
use crate::passes::{Context, Rewrite};

/// Each rewrite nests what follows one level deeper. Further exits stay as they are.
const MOST_IN_A_ROW: usize = 16;
const LARGEST_COPIED: usize = 16;

pub fn run(block: Block, context: &Context) -> Block {
    let mut result = Vec::with_capacity(block.len());
    for Op { kind, span } in block.into_ops() {
        match kind.map_blocks(|inner| run(inner, context)) {
            Kind::Scope { body, .. } => {
                let body = Block::from(at_end_of_scope(body.into_ops(), MOST_IN_A_ROW, context));
                result.extend(if body.may_leave() { vec![Kind::exitable(body).at(span)] } else { body.into_ops() });
            }
            other => result.push(other.at(span)),
        }
    }
    result.into()
}

fn always_leaves(block: &Block) -> bool {
    block.never_reaches_end() || block.iter().any(|op| op.kind == Kind::Leave)
}

/// For ops after which the scope ends.
fn at_end_of_scope(mut ops: Vec<Op>, rewrites_left: usize, context: &Context) -> Vec<Op> {
    let Some(index) = ops.iter().position(|op| op.kind.may_leave()).filter(|_| rewrites_left > 0) else { return ops };
    let (test, ways) = match &ops[index].kind {
        Kind::If { test, then, otherwise } => (test.clone(), [then.clone(), otherwise.clone()]),
        Kind::Loop { test, body } if always_leaves(body) => ((*test).into(), [body.clone(), Block::default()]),
        Kind::Leave => {
            ops.truncate(index);
            return ops;
        }
        _ => return ops,
    };
    let size_of_rest = ops[index + 1..].iter().map(|op| op.kind.size()).sum::<usize>();
    let may_copy = size_of_rest == 0 || (size_of_rest <= LARGEST_COPIED && context.settings.copies_code());
    if !may_copy && !ways.iter().any(always_leaves) {
        return ops;
    }
    context.tally.count(Rewrite::StructuredExit);
    let (rest, span) = (ops.split_off(index + 1), ops.remove(index).span);
    let [then, otherwise] = ways.map(|way| {
        let following = if always_leaves(&way) { &[] } else { &rest[..] };
        at_end_of_scope([&way, following].concat(), rewrites_left - 1, context).into()
    });
    ops.push(Kind::If { test, then, otherwise }.at(span));
    ops
}
