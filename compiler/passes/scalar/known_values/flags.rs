//! Turns a loop on a flag that its body takes down into a test. Compilers write `if` that way.
//!
//! ```text
//! [0] = select([1], 0, 1)        [0] = select([1], 0, 1)
//! while [0]                =>    if [0]
//!   ...                            ...
//!   [0] = [0] - 1                  [0] = [0] - 1
//! ```
//!
//! Sound because the flag starts as 0 or 1, and from 1, every way through the body makes it 0.

use super::facts::Facts;
use crate::ir::{Bindings, Block, Cells, Expr, Kind, Op, Place};
use crate::passes::{Context, Rewrite};

const LARGEST_BODY: usize = 400;

/// Whether the flag may be 0, and whether it may be 1.
type Values = [bool; 2];

pub fn as_test_if_once(kind: Kind, facts: &Facts, context: &Context) -> Kind {
    match kind {
        Kind::Loop { test, body }
            if body.size() <= LARGEST_BODY
                && facts.is_flag(&test.into())
                && values_after(&body, test, [false, true], context.cells).is_some_and(|values| !values[1]) =>
        {
            context.tally.count(Rewrite::FlagLoop);
            Kind::when(test.into(), body)
        }
        other => other,
    }
}

fn either(a: Values, b: Values) -> Values {
    [a[0] || b[0], a[1] || b[1]]
}

/// `None` if the flag may get any other value.
fn values_after(block: &Block, flag: Place, before: Values, cells: Cells) -> Option<Values> {
    block.iter().try_fold(before, |values, op| values_after_op(op, flag, values, cells))
}

fn values_after_op(op: &Op, flag: Place, before: Values, cells: Cells) -> Option<Values> {
    match &op.kind {
        Kind::Assign(assigned) => {
            let Some((_, value)) = assigned.iter().find(|one| one.0 == flag) else { return Some(before) };
            let mut old_values = (0..2).filter(|&old| before[old as usize]);
            old_values.try_fold([false; 2], |after, old| {
                let new = cells.substitute(value, &Bindings::from([(flag, Expr::constant(old))]))?;
                let is_any_flag = || Facts::default().is_flag(&new).then_some([true; 2]);
                let new = new
                    .as_constant()
                    .filter(|new| (0..2).contains(new))
                    .map(|new| [new == 0, new == 1])
                    .or_else(is_any_flag)?;
                Some(either(after, new))
            })
        }
        Kind::If { test, then, otherwise } => {
            let ways =
                if test.as_place() == Some(flag) { [[false, before[1]], [before[0], false]] } else { [before; 2] };
            Some(either(values_after(then, flag, ways[0], cells)?, values_after(otherwise, flag, ways[1], cells)?))
        }
        Kind::Move(_) | Kind::Fill { .. } => None,
        kind if !kind.is_balanced() || kind.results().contains(&flag) => None,
        kind => kind.blocks().try_fold(before, |values, inner| match inner.accesses()?.writes.get(&flag) {
            None => Some(values),
            Some(written) => written.keeps(0).then_some([true, values[1]]),
        }),
    }
}
