//! Replaces a counted loop by its result: clears, multiplications, and nests of them.
//!
//! Sound because a counter with an odd step reaches zero after exactly one number of iterations
//! below 2^bits. The result stays behind the loop's test, as a skipped loop must change nothing.

use crate::ir::{Bindings, Expr, Kind, Op, Place};
use crate::passes::analysis::induction::{assuming, is_invariant, repeated, step_of};
use crate::passes::analysis::instrumentation::Instrumentation;
use crate::passes::scalar::if_conversion;
use crate::passes::scalar::merge;
use crate::passes::{Context, Rewrite, replace_each};
use crate::source::Span;

const MOST_PEELED: usize = 3;

pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    replace_each(ops, |op| match &op.kind {
        Kind::Loop { test, body } => {
            let effects = body.as_assignment_after_instrumentation()?.iter().cloned().collect();
            let closed = close_loop(*test, Instrumentation::leading(body), effects, MOST_PEELED, op.span, context)?;
            context.tally.count(Rewrite::ClosedLoop);
            Some(vec![closed])
        }
        Kind::Repeat { count, body } => {
            let effects = body.as_assignment().filter(|assigned| !assigned.is_empty())?.iter().cloned().collect();
            let result = Kind::Assign(repeated(&effects, count, context)?);
            context.tally.count(Rewrite::ClosedRepeat);
            Some(vec![Kind::when(count.clone(), vec![result.at(op.span)]).at(op.span)])
        }
        _ => None,
    })
}

fn close_loop(
    test: Place,
    asides: Instrumentation,
    effects: Bindings,
    peels_left: usize,
    span: Span,
    context: &Context,
) -> Option<Op> {
    let (cells, counter) = (context.cells, Expr::from(test));
    let result = || {
        let step = step_of(cells, &counter, &effects)?.as_constant()?;
        let count = cells.scale(&counter, cells.inverse(step.checked_neg()?)?)?;
        let all_asides = asides.repeated(&effects, &count, cells)?;
        let result = Kind::Assign(repeated(&effects, &count, context)?);
        if !all_asides.is_empty() {
            context.tally.count(Rewrite::RepeatedAside);
        }
        Some(all_asides.before([result.at(span)]))
    };
    let body = match result() {
        Some(result) => result,
        None => {
            // After one iteration, a temporary holds what the body always leaves in it.
            let is_settled = |(place, value): &(Place, Expr)| *place != test && is_invariant(value, &effects);
            let first: Vec<_> = effects.clone().into_iter().collect();
            let settled: Bindings = first.iter().filter(|effect| is_settled(effect)).cloned().collect();
            if settled.is_empty() {
                return None;
            }
            let (later_asides, later) = (asides.assuming(&settled, cells)?, assuming(cells, &effects, &settled)?);
            let rest = close_loop(test, later_asides, later, peels_left.checked_sub(1)?, span, context)?;
            context.tally.count(Rewrite::PeeledLoop);
            merge::run(
                if_conversion::needless_tests(asides.before([Kind::Assign(first).at(span), rest]), context),
                context,
            )
        }
    };
    Some(Kind::when(counter, body).at(span))
}
