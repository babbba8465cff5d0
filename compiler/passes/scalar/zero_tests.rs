//! Removes the test that a closed SFUL loop leaves behind, if its arithmetic also holds for no iterations.
//!
//! ```text
//! if t1
//!   t2 = remainder(t1, 7)    =>    t2 = remainder(t1, 7)
//! else
//!   t2 = 0
//! ```
//!
//! Sound because, where the test is zero, the first way gives each live temporary the value that the
//! second would, and none of its own values is negative.

use crate::ir::{Bindings, Block, Cells, Expr, Kind, Op, Place};
use crate::passes::analysis::liveness::{Flow, Places};
use crate::passes::{Context, Rewrite};

const NATURALS: Cells = Cells::Naturals;

pub fn run(block: Block, context: &Context) -> Block {
    Flow::of(&block, context.results.unwrap_or_default()).rewritten(&mut |kind, node| match kind {
        Kind::If { test, then, otherwise } if agree_at_zero(test, then, otherwise, &node.live_after) == Some(true) => {
            context.tally.count(Rewrite::NeedlessZeroTest);
            Some(then.to_vec())
        }
        _ => None,
    })
}

fn agree_at_zero(test: &Expr, then: &Block, otherwise: &Block, live: &Places) -> Option<bool> {
    let start = Bindings::from([NATURALS.solve(test)?]);
    let (a, b) = (effects(then, start.clone())?, effects(otherwise, start)?);
    let value = |effects: &Bindings, place: Place| effects.get(&place).cloned().unwrap_or(place.into());
    Some(a.keys().chain(b.keys()).all(|&place| !live.contains(&place) || value(&a, place) == value(&b, place)))
}

/// `None` unless the ops only assign values that can't be negative.
fn effects(ops: &[Op], mut so_far: Bindings) -> Option<Bindings> {
    for op in ops {
        let Kind::Assign(assigned) = &op.kind else { return None };
        let values = NATURALS.substitute_all(assigned, &so_far)?;
        values.iter().all(|(_, value)| value.has_no_minus()).then(|| so_far.extend(values))?;
    }
    Some(so_far)
}
