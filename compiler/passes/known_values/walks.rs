//! Fuses three walks over an array of records, there, back and there again, into one.
//!
//! Sound because no walk writes a cell that any of them tests, and the one behind the first record
//! is known to be zero. So all three visit the same records. The fused walk changes the order only
//! of iterations that share no cell that one of them writes.

use super::facts::Facts;
use crate::ir::{Accesses, Block, Kind, Op, Place};
use crate::passes::{Context, Rewrite};

const LARGEST_BODY: usize = 48;

/// A loop that assigns and then moves, or a scan.
struct Walk {
    at: i64,
    step: i64,
    work: Block,
}

impl Walk {
    fn of(op: &Op) -> Option<Self> {
        let (at, step, work) = match &op.kind {
            Kind::Scan { at, step, at_edge } if at_edge.is_empty() => (*at, *step, &[][..]),
            Kind::Loop { test: Place::Cell(at), body } if body.size() <= LARGEST_BODY => match body.split_last()? {
                (Op { kind: Kind::Move(step), .. }, work) if *step != 0 => (*at, *step, work),
                _ => return None,
            },
            _ => return None,
        };
        let is_tested = |place: Place| place.offset().is_none_or(|offset| (offset - at) % step == 0);
        let is_plain = |op: &Op| matches!(&op.kind, Kind::Assign(all) if !all.iter().any(|one| is_tested(one.0)));
        work.iter().all(is_plain).then(|| Self { at, step, work: work.iter().cloned().collect() })
    }

    /// The same work on each record, in the other direction.
    fn reversed(self) -> Option<Self> {
        let step = -self.step;
        let shifted = |mut op: Op| {
            op.kind.shift(step);
            op
        };
        let work: Block = self.work.into_ops().into_iter().map(shifted).collect();
        may_precede(work.accesses()?, work.accesses()?, step).then_some(Self { at: self.at + step, step, work })
    }

    fn followed_by(&self, next: &Self) -> Option<Self> {
        let fits = (self.at, self.step) == (next.at, next.step) && self.work.size() + next.work.size() < LARGEST_BODY;
        (fits && may_precede(next.work.accesses()?, self.work.accesses()?, self.step))
            .then(|| Self { work: self.work.iter().chain(&*next.work).cloned().collect(), ..*self })
    }
}

/// Whether one record's `work` is independent of the `other` work on all records that lie ahead.
fn may_precede(work: &Accesses, other: &Accesses, step: i64) -> bool {
    let clash = |mine: Place, theirs: Place| {
        let meets = mine.offset().zip(theirs.offset()).is_some_and(|(a, b)| (a - b) % step == 0 && (a - b) / step > 0);
        meets && (work.writes.contains_key(&mine) || other.writes.contains_key(&theirs))
    };
    !work.places().any(|mine| other.places().any(|theirs| clash(mine, theirs)))
}

/// What replaces the first few ops, and how many those are.
pub fn fused(ops: &[Op], facts: &Facts, context: &Context) -> Option<(Vec<Op>, usize)> {
    let (first, rest) = ops.split_first()?;
    let mut walk = Walk::of(first).filter(|walk| facts.is_zero(Place::Cell(walk.at - walk.step)))?;
    let mut count = 1;
    for pair in rest.chunks_exact(2) {
        let with_pair = || walk.followed_by(&Walk::of(&pair[0])?.reversed()?)?.followed_by(&Walk::of(&pair[1])?);
        let Some(longer) = with_pair() else { break };
        context.tally.count(Rewrite::FusedWalks);
        (walk, count) = (longer, count + 2);
    }
    let Walk { at, step, work } = walk;
    let kind = if work.is_empty() {
        first.kind.clone()
    } else {
        Kind::Loop {
            test: Place::Cell(at),
            body: work.into_ops().into_iter().chain([Kind::Move(step).at(first.span)]).collect(),
        }
    };
    (count > 1).then(|| (vec![kind.at(first.span)], count))
}
