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

/// Ops that end some cells away, in both of their forms.
struct Stride {
    reach: Reach,
    fast: Block,
    exact: Block,
}

pub fn run(block: Block, context: &Context) -> Block {
    if context.edges.only_grows_to_the_right() && !context.settings.is_for_size { fuse(block, context) } else { block }
}

fn fuse(block: Block, context: &Context) -> Block {
    let (mut result, mut rest) = (Vec::<Op>::new(), &*block);
    while let Some(op) = rest.first() {
        let is_on_zero = result.last().is_some_and(|last| {
            matches!(last.kind, Kind::Loop { test: Place::Cell(0), .. } | Kind::Scan { at: 0, .. })
        });
        let (kind, count) = match is_on_zero.then(|| fused(rest, context)).flatten() {
            Some(fused) => fused,
            None if matches!(op.kind, Kind::Guard(_)) => (op.kind.clone(), 1),
            None => (op.kind.clone().map_blocks(|inner| fuse(inner, context)), 1),
        };
        result.push(kind.at(op.span));
        rest = &rest[count..];
    }
    result.into()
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

fn walk_of(op: &Op, context: &Context) -> Option<(Walk, Stride)> {
    let stride = match &op.kind {
        &Kind::Scan { at: 0, step, .. } => {
            let [fast, exact] = [Kind::Move(step), Kind::Step(step)].map(|kind| vec![kind.at(op.span)].into());
            Stride { reach: Reach::of(0).union(Reach::of(step)), fast, exact }
        }
        Kind::Loop { test: Place::Cell(0), body } => Stride::of(body)?,
        _ => return None,
    };
    let back_again = Kind::Move(-stride.fast.shift()?).at(op.span);
    let touched = without_edges(&stride.exact).into_ops().into_iter().chain([back_again]).collect();
    Some((Walk::new(0, &stride.fast, offsets::of_balanced(touched, context)?)?, stride))
}

/// What replaces the first few ops, and how many those are.
fn fused(ops: &[Op], context: &Context) -> Option<(Kind, usize)> {
    let [entry, first, rest @ ..] = ops else { return None };
    let (mut walk, mut stride) = walk_of(first, context).filter(|(walk, _)| walk.step > 0)?;
    let (step, mut count) = (walk.step, 2);
    Stride::of_move(entry, step)?;
    for four in rest.chunks_exact(4) {
        let with_four = || {
            let (turn, turn_again) = (Stride::of_move(&four[0], -step)?, Stride::of_move(&four[2], step)?);
            let ((back, back_stride), (again, again_stride)) =
                (walk_of(&four[1], context)?, walk_of(&four[3], context)?);
            let longer = stride.then(&turn, step).then(&back_stride, 0).then(&turn_again, -step).then(&again_stride, 0);
            Some((walk.fused(back, 0, &again)?, longer))
        };
        let Some(longer) = with_four() else { break };
        context.tally.count(Rewrite::FusedGuardedWalks);
        ((walk, stride), count) = (longer, count + 4);
    }
    let work = merge::run(walk.body(first.span).into_ops(), context);
    let body = Kind::from(Guard::around_pointer(stride.reach, work.into(), stride.exact)).at(first.span);
    let fast = [Kind::Move(step), Kind::Loop { test: Place::Cell(0), body: vec![body].into() }];
    let left_end = Reach { low: stride.reach.low + step, high: step };
    let guard = Guard::around_pointer(
        left_end,
        fast.map(|kind| kind.at(first.span)).into_iter().collect(),
        ops[..count].to_vec().into(),
    );
    (count > 2).then(|| (guard.into(), count))
}
