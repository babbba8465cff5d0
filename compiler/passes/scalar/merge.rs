//! Merges neighbouring assignments into one, and neighbouring moves too.
//!
//! Sound because a later value, with the earlier ones substituted, reads only the state before
//! both. An output, a check or a count that is rewritten in the same way can go first, as an
//! assignment is invisible, and memory is too once an error has ended the program.

use crate::ir::{Bindings, Coordinate, Cursor, Expr, Kind, Op, Origin};
use crate::passes::analysis::instrumentation;
use crate::passes::{Context, Rewrite};
use crate::source::Span;

/// Substitution repeats work, so it stops at these sizes.
const MOST_PLACES: usize = 32;
const MOST_TERMS: usize = 8;
const LARGEST_VALUE: usize = 32;
const LARGEST_HOISTED: usize = 3;

fn flush(pending: &mut Bindings, span: Span, result: &mut Vec<Op>) {
    if !pending.is_empty() {
        result.push(Kind::Assign(std::mem::take(pending).into_iter().collect()).at(span));
    }
}

fn are_steps_one_way(cursor: Cursor, first: &Coordinate, second: &Coordinate) -> bool {
    let steps = first.fixed_from(Origin::Here).zip(second.fixed_from(Origin::Here));
    matches!(cursor, Cursor::Pointer(_))
        && steps.is_some_and(|(a, b)| a.signum() == b.signum() && a.checked_add(b).is_some())
}

/// The op as it would be before the pending assignments, if it stays small.
fn hoisted(kind: &Kind, pending: &Bindings, context: &Context) -> Option<Kind> {
    // An aside that stays behind keeps its loop from closing.
    let largest = if kind.is_instrumentation() { LARGEST_VALUE } else { LARGEST_HOISTED };
    context.cells.substitute_operands(kind, pending, |operand| operand.size() <= largest)
}

pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    let mut result: Vec<Op> = Vec::new();
    let (mut pending, mut pending_span) = (Bindings::new(), Span::default());
    let is_small = |value: &Expr| value.terms.len() <= MOST_TERMS && value.size() <= LARGEST_VALUE;
    for Op { mut kind, span } in ops {
        match &mut kind {
            Kind::Assign(assigned) => {
                let merged = (!pending.is_empty() && pending.len() < MOST_PLACES)
                    .then(|| context.cells.substitute_all(assigned, &pending))
                    .flatten()
                    .filter(|merged| merged.iter().all(|(_, value)| is_small(value)));
                if merged.is_some() {
                    context.tally.count(Rewrite::MergedAssignments);
                } else {
                    flush(&mut pending, pending_span, &mut result);
                    pending_span = span;
                }
                for (place, value) in merged.unwrap_or_else(|| std::mem::take(assigned)) {
                    if value.as_place() == Some(place) {
                        pending.remove(&place);
                    } else {
                        pending.insert(place, value);
                    }
                }
                continue;
            }
            Kind::Write(_) => {}
            other if (other.is_instrumentation() || matches!(other, Kind::Output { .. })) && !pending.is_empty() => {
                match hoisted(&kind, &pending, context) {
                    Some(hoisted) => {
                        context.tally.count(Rewrite::HoistedRead);
                        kind = hoisted;
                    }
                    None => flush(&mut pending, pending_span, &mut result),
                }
            }
            _ => flush(&mut pending, pending_span, &mut result),
        }
        if instrumentation::is_idle(&kind, context.cells) {
            context.tally.count(Rewrite::IdleAside);
            continue;
        }
        match (result.last_mut().map(|last| &mut last.kind), &kind) {
            (Some(Kind::Move(earlier)), Kind::Move(by)) => *earlier += by,
            // Opposite steps don't cancel: the first may fail, wrap or grow the memory.
            (Some(Kind::Step(earlier)), Kind::Step(by)) if earlier.signum() == by.signum() => *earlier += by,
            (Some(Kind::Go { cursor: earlier_cursor, to: earlier }), Kind::Go { cursor, to })
                if earlier_cursor == cursor && are_steps_one_way(*cursor, earlier, to) =>
            {
                earlier.offset += to.offset;
            }
            _ => {
                result.push(kind.at(span));
                continue;
            }
        }
        context.tally.count(Rewrite::MergedMoves);
        result.pop_if(|last| matches!(last.kind, Kind::Move(0)));
    }
    flush(&mut pending, pending_span, &mut result);
    result
}
