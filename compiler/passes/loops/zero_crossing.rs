//! Closes a counted loop in which something happens when another cell passes zero: a carry, a borrow,
//! or a subtraction that stops at zero. With A for an iteration while `v` is not zero, and Z for one
//! while it is:
//!
//! ```text
//! while n                          A, as often as the smaller of n and v says
//!   n = n - 1, v = v - 1     =>    if n
//!   f = select(v, f, 1)              Z, and then A for the rest of n
//! ```
//!
//! Sound because `v` takes one step towards zero in each A. After Z it either stays zero, so that
//! the rest are all Z, or it has passed zero, and no count that fits a cell brings it back there.

use crate::ir::{Atom, Bindings, Expr, Function, Kind, Op, Place};
use crate::passes::analysis::induction::{repeated, settled, step_of};
use crate::passes::scalar::if_conversion;
use crate::passes::scalar::merge;
use crate::passes::{Context, Rewrite, replace_each};
use crate::source::Span;

pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    replace_each(ops, |op| {
        let Kind::Loop { test, body } = &op.kind else { return None };
        let effects: Bindings = body.as_assignment()?.iter().cloned().collect();
        let mut watched = effects.values().flat_map(choices).filter(|&value| value.size() == 1 && !value.reads(*test));
        let closed =
            watched.find_map(|value| Event { counter: *test, value, span: op.span, context }.close(&effects))?;
        context.tally.count(Rewrite::ClosedEvent);
        Some(closed)
    })
}

/// The tests of the value's own choices.
fn choices(value: &Expr) -> impl Iterator<Item = &Expr> {
    value.atoms().filter_map(|atom| match atom {
        Atom::Apply(call) if call.0 == Function::Select => Some(&call.1[0]),
        _ => None,
    })
}

struct Event<'a> {
    counter: Place,
    /// It happens when this is zero.
    value: &'a Expr,
    span: Span,
    context: &'a Context<'a>,
}

impl Event<'_> {
    fn close(&self, effects: &Bindings) -> Option<Vec<Op>> {
        let (cells, counter) = (self.context.cells, Expr::from(self.counter));
        let (usual, at_zero) = (self.on_side(effects, 1)?, self.on_side(effects, 2)?);
        let loses_one = |effects| step_of(cells, &counter, effects) == Some(Expr::constant(-1));
        let step = step_of(cells, self.value, &usual)?.as_constant().filter(|step| step.abs() == 1)?;
        let (place, zero) = cells.solve(self.value).filter(|_| loses_one(&usual) && loses_one(&at_zero))?;
        let after_event =
            cells.substitute(&cells.substitute(self.value, &at_zero)?, &Bindings::from([(place, zero)]))?;

        let event = match after_event.as_constant()? {
            0 => {
                let staying = at_zero.into_iter().filter(|effect| effect.0 != place).collect();
                vec![self.times(&staying, counter.clone())?]
            }
            passed if passed == step => {
                vec![Kind::Assign(at_zero.into_iter().collect()).at(self.span), self.times(&usual, counter.clone())?]
            }
            _ => return None,
        };
        let before = cells.apply(Function::Minimum, vec![counter.clone(), cells.scale(self.value, -step)?])?;
        let event = Kind::when(counter, merge::run(event, self.context)).at(self.span);
        Some(merge::run(if_conversion::run(vec![self.times(&usual, before)?, event], self.context), self.context))
    }

    /// The effects, if each choice on the value takes this argument.
    fn on_side(&self, effects: &Bindings, side: usize) -> Option<Bindings> {
        let mut result = Bindings::new();
        for (&place, value) in effects {
            let value = self.context.cells.on_side(value, self.value, side)?;
            result.extend((value.as_place() != Some(place)).then_some((place, value)));
        }
        Some(result)
    }

    /// Applies the effects this many times, which may be none.
    fn times(&self, effects: &Bindings, count: Expr) -> Option<Op> {
        let (cells, mut changing) = (self.context.cells, effects.clone());
        let settled = settled(cells, effects);
        changing.retain(|place, _| !settled.contains_key(place));
        if changing.values().any(|value| value.reads_any(&mut |place| settled.contains_key(&place))) {
            return None;
        }
        let mut result = Bindings::from_iter(repeated(&changing, &count, self.context)?);
        let only_steps = changing.keys().all(|&place| step_of(cells, &place.into(), &changing).is_some());
        let needs_test = !only_steps || !settled.is_empty();
        result.extend(settled);
        let assign = Kind::Assign(result.into_iter().collect()).at(self.span);
        Some(if needs_test { Kind::when(count, vec![assign]).at(self.span) } else { assign })
    }
}
