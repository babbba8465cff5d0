//! Substitutes the values that are known, and removes the tests and stores that they decide.
//!
//! Sound because a fact holds on every path to its point: a join keeps only what both sides know,
//! and a loop's body sees only what no iteration can change.

mod facts;
mod flags;
mod rejoin;
mod walks;

use crate::ir::{Atom, Block, Cells, Condition, Expr, Kind, Op, Place};
use crate::passes::analysis::instrumentation;
use crate::passes::{Context, Rewrite};
use facts::{Fact, Facts, is_non_zero};

/// A longer fill tells nothing.
const LONGEST_KNOWN_FILL: usize = 64;

const LARGEST_COPIED: usize = 4;

pub fn run(block: Block, context: &Context) -> Block {
    propagate(block, &mut Facts::at_start(context.is_whole_run), context)
}

fn propagate(block: Block, facts: &mut Facts, context: &Context) -> Block {
    let mut result = Vec::with_capacity(block.len());
    append(block, facts, context, &mut result);
    result.into()
}

fn substitute(operand: &mut Expr, facts: &Facts, context: &Context) {
    let value_of = |place| match facts.get(place) {
        Fact::Is(value) => Some(value.clone()),
        _ => None,
    };
    let replacement = |atom: &Atom| match atom {
        Atom::Read(place) => value_of(*place),
        _ => None,
    };
    if operand.reads_any(&mut |place| value_of(place).is_some())
        && let Some(simpler) = context.cells.replace(operand, &replacement)
    {
        context.tally.count(Rewrite::KnownValue);
        *operand = simpler;
    }
}

fn append(block: Block, facts: &mut Facts, context: &Context, result: &mut Vec<Op>) {
    let mut ops = block.into_ops().into_iter();
    loop {
        if let Some((replacement, count)) =
            rejoin::rejoined(ops.as_slice(), facts, context).or_else(|| walks::fused(ops.as_slice(), facts, context))
        {
            ops.nth(count - 1);
            append(replacement.into(), facts, context, result);
            continue;
        }
        let Some(Op { mut kind, span }) = ops.next() else { break };
        if let Kind::If { test, then, otherwise } = &mut kind
            && otherwise.is_empty()
            && !then.is_balanced()
            && ops.as_slice().first().is_some_and(|next| gains_from_facts(next, test, facts))
            && let Some(next) = ops.next()
        {
            // The branch would lose what the way around it knows, so each gets its own copy.
            context.tally.count(Rewrite::SunkAssignment);
            *then = std::mem::take(then).into_ops().into_iter().chain([next.clone()]).collect();
            *otherwise = vec![next].into();
        }
        kind = flags::as_test_if_once(kind, facts, context);
        kind = walks::as_test_if_short(kind.at(span), facts, context);
        kind.for_each_operand(|operand| substitute(operand, facts, context));
        let decided = match &mut kind {
            Kind::If { test, then, otherwise } => {
                is_non_zero(test, facts).map(|is_taken| std::mem::take(if is_taken { then } else { otherwise }))
            }
            Kind::Repeat { count, .. } if *count == Expr::ZERO => Some(Block::default()),
            Kind::Repeat { count, body } if *count == Expr::ONE => Some(std::mem::take(body)),
            _ => None,
        };
        if let Some(taken) = decided {
            context.tally.count(Rewrite::KnownTest);
            append(taken, facts, context, result);
        } else if let Some(rewrite) = reason_to_drop(&mut kind, facts, context.cells) {
            context.tally.count(rewrite);
        } else {
            result.push(learn(kind, facts, context).at(span));
        }
    }
}

fn gains_from_facts(op: &Op, zero: &Expr, facts: &Facts) -> bool {
    let mut is_known = |place| zero.as_place() == Some(place) || matches!(facts.get(place), Fact::Is(_));
    match &op.kind {
        Kind::Assign(_) => {
            op.kind.size() <= LARGEST_COPIED && op.kind.operands().any(|value| value.reads_any(&mut is_known))
        }
        Kind::Guard(guard) if op.kind.size() <= 3 * LARGEST_COPIED => {
            guard.fast.first().is_some_and(|first| gains_from_facts(first, zero, facts))
        }
        _ => false,
    }
}

fn reason_to_drop(kind: &mut Kind, facts: &Facts, cells: Cells) -> Option<Rewrite> {
    let holds = |place, value: &Expr| matches!(facts.get(place), Fact::Is(known) if known == value);
    match kind {
        Kind::Assign(assigned) => {
            assigned.retain(|(place, value)| !holds(*place, value) && value.as_place() != Some(*place));
            assigned.is_empty().then_some(Rewrite::RedundantStore)
        }
        Kind::Loop { test, .. } => facts.is_zero(*test).then_some(Rewrite::DeadLoop),
        Kind::Scan { at, .. } => facts.is_zero(Place::Cell(*at)).then_some(Rewrite::DeadLoop),
        Kind::Check(check) if check.non_zero_value().is_some_and(|value| is_non_zero(value, facts) == Some(true)) => {
            Some(Rewrite::IdleAside)
        }
        _ => instrumentation::is_idle(kind, cells).then_some(Rewrite::IdleAside),
    }
}

/// Brings the facts past an op, and propagates them into its blocks.
fn learn(mut kind: Kind, facts: &mut Facts, context: &Context) -> Kind {
    let inside = |block: &mut Block, facts: &mut Facts| *block = propagate(std::mem::take(block), facts, context);
    let mut is_barrier = kind.is_barrier();
    match &mut kind {
        Kind::Assign(assigned) => facts.assign_all(assigned),
        Kind::Fill { values, .. } if values.len() > LONGEST_KNOWN_FILL => facts.forget_memory(),
        Kind::Fill { at, values } => {
            (*at..)
                .zip(values)
                .for_each(|(offset, value)| facts.assign(Place::Cell(offset), &context.cells.number(*value)));
        }
        Kind::Move(by) => facts.move_by(*by),
        Kind::Loop { test, body } => {
            facts.forget_changes_of(body);
            let mut in_body = facts.clone();
            in_body.assume(&(*test).into(), true);
            inside(body, &mut in_body);
            facts.assign(*test, &Expr::ZERO);
        }
        Kind::Repeat { body, .. } => {
            facts.forget_changes_of(body);
            inside(body, &mut facts.clone());
        }
        Kind::Scan { at, .. } => {
            facts.forget_memory();
            facts.assign(Place::Cell(*at), &Expr::ZERO);
            is_barrier = false;
        }
        Kind::If { test, then, otherwise } => {
            let mut if_zero = facts.clone();
            facts.assume(test, true);
            if_zero.assume(test, false);
            inside(then, facts);
            inside(otherwise, &mut if_zero);
            if then.never_reaches_end() {
                *facts = if_zero;
            } else if !otherwise.never_reaches_end() {
                *facts = facts.join(&if_zero);
            }
        }
        Kind::Guard(guard) => {
            let mut if_slow = facts.clone();
            facts.forget_anchored();
            for condition in &guard.conditions {
                if let Condition::Holds(place, value) = *condition {
                    facts.assign(place, &Expr::constant(value));
                }
            }
            inside(&mut guard.fast, facts);
            facts.forget_anchored();
            inside(&mut guard.slow, &mut if_slow);
            *facts = facts.join(&if_slow);
            // An anchored cell may be any of those outside the pointer's reach.
            is_barrier = guard.plain_reach().is_none();
        }
        other => other.results().iter().for_each(|&place| facts.set(place, Fact::Unknown)),
    }
    if is_barrier {
        facts.forget_memory();
    }
    kind
}
