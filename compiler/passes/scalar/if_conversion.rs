//! Removes the branch around a small assignment, as a mispredicted branch costs more than the work.
//!
//! Sound because each place gets the value of the side that would have run, or its own value back.
//! Values can't fail. The cells may be ones that the program would not have touched, but a guard
//! covers them, or they lie within the room that a tape has to spare.

use crate::ir::{Atom, Bindings, Expr, Function, Kind, Op, Place, are_near};
use crate::passes::analysis::instrumentation::Instrumentation;
use crate::passes::{Context, Rewrite, replace_each};

/// How much work may be done in vain.
const MOST_CHOICES: usize = 3;
const LARGEST_TOTAL: usize = 40;

/// Only where the assignment changes nothing when the test is zero, as in a multiplication.
pub fn needless_tests(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    replace_each(ops, |op| without_branch(op, false, context))
}

pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    replace_each(ops, |op| without_branch(op, true, context))
}

/// Whether all the cells that an assignment touches are near one that is touched anyway.
pub fn is_near(test: Place, assigned: &[(Place, Expr)]) -> bool {
    let mut is_far = |place| !are_near(test, [place]);
    !assigned.iter().any(|(place, value)| is_far(*place) || value.reads_any(&mut is_far))
}

fn without_branch(op: &Op, may_choose: bool, context: &Context) -> Option<Vec<Op>> {
    let Kind::If { test, then, otherwise } = &op.kind else { return None };
    let (whole, then, otherwise) = (then, then.as_assignment_after_instrumentation()?, otherwise.as_assignment()?);
    let (anchor, asides) = (test.as_place()?, Instrumentation::leading(whole));
    let reads_far = asides.values().any(|value| value.reads_any(&mut |place| !are_near(anchor, [place])));
    if !is_near(anchor, then) || !is_near(anchor, otherwise) || reads_far || then.len() + otherwise.len() == 0 {
        return None;
    }
    let cells = context.cells;
    let at_zero = Bindings::from([(test.as_place()?, Expr::ZERO)]);
    let changes_nothing = |(place, value): &(Place, Expr)| {
        cells
            .substitute(value, &at_zero)
            .is_some_and(|value| Some(value) == cells.substitute(&(*place).into(), &at_zero))
    };
    if otherwise.is_empty() && then.iter().all(changes_nothing) && asides.assuming(&at_zero, cells)?.is_empty() {
        context.tally.count(Rewrite::NeedlessTest);
        return Some(asides.before([Kind::Assign(then.to_vec()).at(op.span)]));
    }
    if !may_choose || !asides.is_empty() {
        return None;
    }
    let mut chosen = Bindings::new();
    for &(place, _) in then.iter().chain(otherwise) {
        let value_in = |side: &[(Place, Expr)]| {
            side.iter().find(|effect| effect.0 == place).map_or(place.into(), |effect| effect.1.clone())
        };
        chosen.insert(place, cells.apply(Function::Select, vec![test.clone(), value_in(then), value_in(otherwise)])?);
    }
    let mut choices: Vec<_> =
        chosen.values().flat_map(Expr::atoms).filter(|atom| matches!(atom, Atom::Apply(_))).collect();
    choices.sort();
    choices.dedup();
    (choices.len() <= MOST_CHOICES && chosen.values().map(Expr::size).sum::<usize>() <= LARGEST_TOTAL).then(|| {
        context.tally.count(Rewrite::Select);
        vec![Kind::Assign(chosen.clone().into_iter().collect()).at(op.span)]
    })
}
