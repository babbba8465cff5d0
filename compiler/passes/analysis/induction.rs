//! What an assignment amounts to when it is repeated.

use crate::ir::{Bindings, Cells, Expr, Function, Place};
use crate::passes::{Context, Rewrite};

pub fn is_invariant(value: &Expr, effects: &Bindings) -> bool {
    !value.reads_any(&mut |place| effects.contains_key(&place))
}

/// What one application adds to the value, if every application adds the same.
pub fn step_of(cells: Cells, value: &Expr, effects: &Bindings) -> Option<Expr> {
    cells.subtract(&cells.substitute(value, effects)?, value).filter(|step| is_invariant(step, effects))
}

/// The places to which each application adds the same amount, and those amounts.
pub fn steps(cells: Cells, effects: &Bindings) -> Bindings {
    effects.keys().filter_map(|&place| Some((place, step_of(cells, &place.into(), effects)?))).collect()
}

fn advanced(cells: Cells, steps: &Bindings, count: &Expr) -> Option<Bindings> {
    steps.iter().map(|(&place, step)| Some((place, cells.add(&place.into(), &cells.multiply(step, count)?)?))).collect()
}

/// The effects, where `known` holds at the start. Those that then change nothing are left out.
pub fn assuming(cells: Cells, effects: &Bindings, known: &Bindings) -> Option<Bindings> {
    let mut result = Bindings::new();
    for (&place, value) in effects {
        let value = cells.substitute(value, known)?;
        if value != cells.substitute(&place.into(), known)? {
            result.insert(place, value);
        }
    }
    Some(result)
}

/// 0 + 1 + ... + (count - 1). Halving before multiplying keeps it right when words wrap.
fn triangle(cells: Cells, count: &Expr) -> Option<Expr> {
    let by_two = |function, value: &Expr| cells.apply(function, vec![value.clone(), Expr::constant(2)]);
    let below = cells.subtract(count, &Expr::ONE)?;
    let if_odd = cells.multiply(&by_two(Function::Remainder, count)?, &by_two(Function::Divide, &below)?)?;
    cells.add(&cells.multiply(&by_two(Function::Divide, count)?, &below)?, &if_odd)
}

/// The effects of `count` applications, where that is at least 1. A place may take steps, add up
/// a value that takes steps, or be set from places that take steps.
pub fn repeated(effects: &Bindings, count: &Expr, context: &Context) -> Option<Vec<(Place, Expr)>> {
    let cells = context.cells;
    let steps = steps(cells, effects);
    let mut result = advanced(cells, &steps, count)?;
    let mut rewrites = Vec::new();
    for (&place, value) in effects.iter().filter(|(place, _)| !steps.contains_key(place)) {
        let total = if value.reads_any(&mut |read| effects.contains_key(&read) && !steps.contains_key(&read)) {
            let first = cells.subtract(value, &place.into())?;
            let growth = cells.multiply(&step_of(cells, &first, effects)?, &triangle(cells, count)?)?;
            rewrites.push(Rewrite::TriangularSum);
            cells.add(&cells.add(&place.into(), &cells.multiply(&first, count)?)?, &growth)?
        } else {
            rewrites.push(Rewrite::LastValue);
            cells.substitute(value, &advanced(cells, &steps, &cells.subtract(count, &Expr::ONE)?)?)?
        };
        result.insert(place, total);
    }
    rewrites.into_iter().for_each(|rewrite| context.tally.count(rewrite));
    Some(result.into_iter().collect())
}
