//! Replaces a loop that divides natural numbers by its result.
//!
//! ```text
//! while x                         q = q + (x + n - m) / n
//!   x = x - 1, m = m - 1    =>    m = n - (x + n - m) % n
//!   if m is 0                     x = 0
//!     m = n, q = q + 1
//! ```
//!
//! Sound because for 1 <= m <= n, the countdown is rewound once in every n iterations, and n - m
//! of the first n count as done. For any other m, the loop runs as it was written.

use crate::ir::{Bindings, Cells, Expr, Function, Kind, Op, Place};
use crate::passes::analysis::induction::{is_invariant, step_of};
use crate::passes::analysis::paths::{Path, Test};
use crate::passes::{Context, Rewrite, replace_each};

const LARGEST_BODY: usize = 24;
const CELLS: Cells = Cells::Naturals;

pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    replace_each(ops, |op| {
        let Kind::Loop { test, body } = &op.kind else { return None };
        let paths =
            (context.cells == CELLS && body.size() <= LARGEST_BODY).then(|| Path::all_through(*test, body, CELLS))?;
        let counting = paths.iter().find(|path| path.pinned.is_empty() && path.reach.is_none())?;
        let (countdown, period, result) = paths.iter().find_map(|rewinding| divided(*test, counting, rewinding))?;
        context.tally.count(Rewrite::Division);
        let excess = CELLS.apply(Function::Clamp, vec![CELLS.subtract(&countdown, &period)?])?;
        let either = |test, then: Op, otherwise: Op| {
            Kind::If { test, then: vec![then].into(), otherwise: vec![otherwise].into() }.at(op.span)
        };
        let closed = Kind::Assign(result.into_iter().collect()).at(op.span);
        Some(vec![either(countdown, either(excess, op.clone(), closed), op.clone())])
    })
}

/// Gives the countdown m, its period n, and the loop's effects.
fn divided(counter: Place, counting: &Path, rewinding: &Path) -> Option<(Expr, Expr, Bindings)> {
    let (&countdown, _) = rewinding.pinned.iter().next().filter(|(_, value)| **value == Expr::ONE)?;
    let period = rewinding.effects.get(&countdown).cloned().unwrap_or(Expr::ONE);
    let (x, m) = (Expr::from(counter), Expr::from(countdown));
    let less_one = |value: &Expr| Expr { constant: -1, ..value.clone() };
    let is_about_counters = |path: &Path| {
        path.conditions.iter().all(|condition| match condition.test {
            Test::NonZero => condition.value == x || condition.value == less_one(&m),
            Test::NotNegative => condition.value == less_one(&x) || condition.value == less_one(&m),
            Test::Zero => false,
        })
    };
    let mut written = counting.effects.clone();
    written.extend(rewinding.effects.clone());
    let loses_one = |path: &Path, place: Place| path.effects.get(&place) == Some(&less_one(&place.into()));
    let fits = [counting, rewinding].iter().all(|path| is_about_counters(path) && loses_one(path, counter))
        && loses_one(counting, countdown)
        && [counting, rewinding].iter().all(|path| path.asides.is_empty())
        && rewinding.pinned.len() == 1
        && rewinding.reach.is_none()
        && is_invariant(&period, &written);

    let done = CELLS.add(&x, &CELLS.subtract(&period, &m).filter(|_| fits)?)?;
    let [cycles, rest] =
        [Function::Divide, Function::Remainder].map(|by| CELLS.apply(by, vec![done.clone(), period.clone()]));
    let (cycles, mut result) =
        (cycles?, Bindings::from([(counter, Expr::ZERO), (countdown, CELLS.subtract(&period, &rest?)?)]));
    for &place in written.keys().filter(|&&place| place != counter && place != countdown) {
        let step_in =
            |path: &Path| step_of(CELLS, &place.into(), &path.effects).filter(|step| is_invariant(step, &written));
        let while_counting = CELLS.multiply(&step_in(counting)?, &CELLS.subtract(&x, &cycles)?)?;
        let total = CELLS.add(&while_counting, &CELLS.multiply(&step_in(rewinding)?, &cycles)?)?;
        result.insert(place, CELLS.add(&place.into(), &total)?);
    }
    Some((m, period, result))
}
