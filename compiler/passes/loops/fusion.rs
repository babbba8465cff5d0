//! Fuses guarded walks that start where a loop has found a zero, and go right, back and right again:
//!
//! ```text
//! step 4, while [0] {A, step 4}            guard the cells at the left end
//! step -4, while [0] {B, step -4}    =>      move 4, while [0] {A, B, C, move 4}
//! step 4, while [0] {C, step 4}            else the walks as they were
//! ```
//!
//! Sound as `walk` says, since the outer guard keeps every iteration from the left edge. At the right
//! edge the memory only grows, in whatever order, so there a record gets the three exact iterations.

use crate::ir::{Block, Guard, Kind, Op, Place, Reach};
use crate::passes::analysis::walk::Walk;
use crate::passes::memory::offsets;
use crate::passes::scalar::merge;
use crate::passes::{Context, Rewrite};
use crate::source::Span;

/// Ops that end some cells away, such as one iteration of a walk.
struct Stride {
    /// The cells that they visit.
    reach: Reach,
    /// What runs if all those exist, and what runs otherwise.
    fast: Block,
    exact: Block,
}

/// A loop that goes equally far in each iteration: what it does to each record, and one iteration.
struct GuardedWalk {
    walk: Walk,
    stride: Stride,
}

pub fn run(block: Block, context: &Context) -> Block {
    if context.edges.only_grows_to_the_right() && !context.settings.is_for_size { fuse(block, context) } else { block }
}

fn fuse(block: Block, context: &Context) -> Block {
    let (mut result, mut rest) = (Vec::<Op>::new(), &*block);
    while let Some(op) = rest.first() {
        let is_on_zero = result.last().is_some_and(ends_on_zero);
        let (kind, count) = if is_on_zero && let Some(fused) = fused(rest, context) {
            fused
        } else if let Kind::Guard(_) = op.kind {
            (op.kind.clone(), 1)
        } else {
            (op.kind.clone().map_blocks(|inner| fuse(inner, context)), 1)
        };
        result.push(kind.at(op.span));
        rest = &rest[count..];
    }
    result.into()
}

fn ends_on_zero(op: &Op) -> bool {
    matches!(op.kind, Kind::Loop { test: Place::Cell(0), .. } | Kind::Scan { at: 0, .. })
}

impl Stride {
    fn of(ops: &[Op]) -> Option<Self> {
        if let [Op { kind: Kind::Guard(guard), .. }] = ops {
            let reach =
                guard.plain_reach().filter(|_| guard.fast.shift().is_some() && !guard.fast.has_anchored_code())?;
            return Some(Self { reach, fast: guard.fast.clone(), exact: guard.slow.clone() });
        }
        let block: Block = ops.iter().cloned().collect();
        Some(Self { reach: Reach::of(0).union(Reach::of(block.shift()?)), fast: block.clone(), exact: block })
    }

    /// For an op that goes straight to another cell, and does nothing else.
    fn of_move(op: &Op, by: i64) -> Option<Self> {
        let is_straight = |stride: &Self| stride.reach == Reach::of(0).union(Reach::of(by));
        Self::of(std::slice::from_ref(op))
            .filter(|stride| *stride.fast == [Kind::Move(by).at(op.span)])
            .filter(is_straight)
    }

    /// Adds the next one, which starts `at` cells from where this one started.
    fn then(&self, next: &Self, at: i64) -> Self {
        let exact = self.exact.iter().chain(&*next.exact).cloned().collect();
        Self { reach: self.reach.union(next.reach.shifted(at)), fast: self.fast.clone(), exact }
    }
}

/// The ops as they would be on an endless tape. Only the cells that they touch matter.
fn without_edges(block: &Block) -> Block {
    let convert = |op: &Op| {
        let kind = match op.kind.clone().map_blocks(|inner| without_edges(&inner)) {
            Kind::Step(by) => Kind::Move(by),
            Kind::CheckedStore { to: to @ Place::Cell(_), value, .. } => Kind::set(to, *value),
            Kind::Guard(guard) => Kind::If { test: Place::Cell(0).into(), then: guard.fast, otherwise: guard.slow },
            other => other,
        };
        kind.at(op.span)
    };
    block.iter().map(convert).collect()
}

impl GuardedWalk {
    fn of(op: &Op, context: &Context) -> Option<Self> {
        let stride = match &op.kind {
            &Kind::Scan { at: 0, step, .. } => {
                let [fast, exact] = [Kind::Move(step), Kind::Step(step)].map(|kind| vec![kind.at(op.span)].into());
                Stride { reach: Reach::of(0).union(Reach::of(step)), fast, exact }
            }
            Kind::Loop { test: Place::Cell(0), body } => Stride::of(body)?,
            _ => return None,
        };
        // With a move back to its start, an iteration has fixed offsets for all the cells that it touches.
        let back_again = Kind::Move(-stride.fast.shift()?).at(op.span);
        let balanced = without_edges(&stride.exact).into_ops().into_iter().chain([back_again]).collect();
        let walk = Walk::new(0, &stride.fast, offsets::of_balanced(balanced, context)?)?;
        Some(Self { walk, stride })
    }

    /// One walk for this one and the four ops after it, if those turn, walk back, turn, and walk on again.
    fn with_round_trip(&self, [turn, back, turn_again, again]: &[Op; 4], context: &Context) -> Option<Self> {
        let step = self.walk.step;
        let (turn, turn_again) = (Stride::of_move(turn, -step)?, Stride::of_move(turn_again, step)?);
        let (back, again) = (Self::of(back, context)?, Self::of(again, context)?);
        // The exact iterations, all on one record. Each number says how far from that record the piece starts.
        let stride =
            self.stride.then(&turn, step).then(&back.stride, 0).then(&turn_again, -step).then(&again.stride, 0);
        Some(Self { walk: self.walk.fused(back.walk, 0, &again.walk)?, stride })
    }

    /// The step onto the first record, and the walk, with a guard for each iteration.
    fn into_ops(self, span: Span, context: &Context) -> Block {
        let step = self.walk.step;
        let work = merge::run(self.walk.body(span).into_ops(), context);
        let iteration = Kind::from(Guard::around_pointer(self.stride.reach, work.into(), self.stride.exact));
        let whole = Kind::Loop { test: Place::Cell(0), body: vec![iteration.at(span)].into() };
        vec![Kind::Move(step).at(span), whole.at(span)].into()
    }
}

/// What replaces the first few ops, and how many those are.
fn fused(ops: &[Op], context: &Context) -> Option<(Kind, usize)> {
    let [entry, first, rest @ ..] = ops else { return None };
    let mut whole = GuardedWalk::of(first, context).filter(|first| first.walk.step > 0)?;
    let step = whole.walk.step;
    Stride::of_move(entry, step)?;
    let mut round_trips = 0;
    for round_trip in rest.as_chunks().0 {
        let Some(longer) = whole.with_round_trip(round_trip, context) else { break };
        context.tally.count(Rewrite::FusedGuardedWalks);
        whole = longer;
        round_trips += 1;
    }
    if round_trips == 0 {
        return None;
    }
    let replaced = &ops[..2 + 4 * round_trips];
    let left_end = Reach { low: whole.stride.reach.low + step, high: step };
    let guard = Guard::around_pointer(left_end, whole.into_ops(first.span, context), replaced.to_vec().into());
    Some((guard.into(), replaced.len()))
}
