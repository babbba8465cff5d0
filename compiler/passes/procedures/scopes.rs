//! Dissolves a scope whose local is read only before its value can change.
//!
//! ```text
//! scope $1 = [0]             [1] = [1] + [0]
//!   [1] = [1] + $1     =>    [0] = 0
//!   [0] = 0
//! ```
//!
//! Sound because every read of the local then sees the state in which its value was taken.

use crate::ir::{Bindings, Expr, Kind, Op, Place};
use crate::passes::{Context, Rewrite, replace_each};

/// Bounds the search for reads, which would otherwise be repeated at each level of a nest.
const LARGEST_BODY: usize = 1000;

pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    replace_each(ops, |op| {
        let Kind::Scope { local, value, body } = &op.kind else { return None };
        if body.size() > LARGEST_BODY || body.may_leave() {
            return None;
        }
        let (local, mut dissolved, mut is_unchanged) = (Place::Local(*local), Vec::with_capacity(body.len()), true);
        for op in body.iter() {
            if !reads(&op.kind, local) {
                dissolved.push(op.clone());
            } else if is_unchanged {
                dissolved.push(with_value(op, local, value, context)?);
            } else {
                return None;
            }
            is_unchanged &= keeps(&op.kind, value);
        }
        context.tally.count(Rewrite::InlinedScope);
        Some(dissolved)
    })
}

fn reads_itself(kind: &Kind, local: Place) -> bool {
    let mut is_read = false;
    kind.for_each_read(|place| is_read |= place == local);
    is_read
}

fn reads(kind: &Kind, local: Place) -> bool {
    reads_itself(kind, local) || kind.blocks().any(|block| block.any_op(&mut |inner| reads_itself(inner, local)))
}

/// Whether the value is the same after the op, and all through it.
fn keeps(kind: &Kind, value: &Expr) -> bool {
    let is_stable = !value.reads_any(&mut |place| !matches!(place, Place::Local(_)));
    let writes_nothing_of_it = match kind {
        Kind::Assign(assigned) => !assigned.iter().any(|(place, _)| value.reads(*place)),
        Kind::Move(_) | Kind::Fill { .. } => false,
        _ => kind.is_balanced() && !kind.results().iter().any(|&place| value.reads(place)),
    };
    is_stable || (writes_nothing_of_it && kind.blocks().all(|block| block.iter().all(|op| keeps(&op.kind, value))))
}

fn with_value(op: &Op, local: Place, value: &Expr, context: &Context) -> Option<Op> {
    if matches!(op.kind, Kind::Guard(_))
        || (op.kind.blocks().any(|block| block.any_op(&mut |it| reads_itself(it, local))) && !keeps(&op.kind, value))
    {
        return None;
    }
    let kind = context.cells.substitute_operands(&op.kind, &Bindings::from([(local, value.clone())]), |_| true)?;
    let mut fits = true;
    let kind = kind.map_blocks(|block| {
        let ops: Option<_> = block.iter().map(|op| with_value(op, local, value, context)).collect();
        fits &= ops.is_some();
        ops.unwrap_or_default()
    });
    fits.then(|| kind.at(op.span))
}
