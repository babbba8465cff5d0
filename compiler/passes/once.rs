//! Turns a loop that runs at most once into a test.
//!
//! Sound because the body always leaves zero in the cell that the loop would test next.

use super::{Context, Rewrite};
use crate::ir::{Block, Expr, Kind, Op};

pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    let convert = |op: Op| match op.kind {
        Kind::Loop { at, body } if body.ends_with_zero_at(at) => {
            context.tally.count(Rewrite::Once);
            Kind::If { test: Expr::cell(at), then: body, otherwise: Block::default() }.at(op.span)
        }
        _ => op,
    };
    ops.into_iter().map(convert).collect()
}
