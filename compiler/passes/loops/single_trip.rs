//! Turns a loop that runs at most once into a test.
//!
//! Sound because the body always leaves zero in the place that the loop would test next.

use crate::ir::{Kind, Op};
use crate::passes::{Context, Rewrite};

pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    let convert = |op: Op| match op.kind {
        Kind::Loop { test, body } if body.ends_with_zero_in(test) => {
            context.tally.count(Rewrite::Once);
            Kind::when(test.into(), body).at(op.span)
        }
        _ => op,
    };
    ops.into_iter().map(convert).collect()
}
