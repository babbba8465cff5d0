//! Dissolves a scope whose body changes nothing before its last op.
//!
//! Sound because every read of the local then sees the state in which its value was taken.

use super::{Context, Rewrite, replace_each};
use crate::ir::{Bindings, Kind, Op, Place};

pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    replace_each(ops, |op| {
        let Kind::Scope { local, value, body } = &op.kind else { return None };
        let changes_nothing = |op: &Op| matches!(op.kind, Kind::Require(_) | Kind::Output { .. } | Kind::Write(_));
        if !matches!(
            body.iter().skip_while(|op| changes_nothing(op)).take(2).collect::<Vec<_>>()[..],
            [] | [Op { kind: Kind::Assign(_), .. }]
        ) {
            return None;
        }
        let bindings = Bindings::from([(Place::Local(*local), value.clone())]);
        let (mut inlined, mut fits) = (body.to_vec(), true);
        for op in &mut inlined {
            op.kind.for_each_operand(|operand| match context.cells.substitute(operand, &bindings) {
                Some(substituted) => *operand = substituted,
                None => fits = false,
            });
        }
        fits.then(|| {
            context.tally.count(Rewrite::InlinedScope);
            inlined
        })
    })
}
