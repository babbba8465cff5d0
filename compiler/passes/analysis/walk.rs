//! A walk over an array of records, and when three of them, there, back and there again, can be one.
//!
//! They can if no walk writes a cell that any of them tests, and the one behind the first record is
//! zero. Then all three visit the same records. The fused walk changes the order only of iterations
//! that share no cell that one of them writes.

use crate::ir::{Block, Kind, Op, Place};
use crate::source::Span;

const LARGEST_BODY: usize = 48;

/// A loop that assigns and then moves, or a scan.
pub struct Walk {
    pub at: i64,
    pub step: i64,
    work: Block,
    /// Balanced ops that stand for what an iteration touches when it does its work in another way.
    also_touched: Block,
}

fn joined(first: &Block, second: &Block) -> Block {
    first.iter().chain(&**second).cloned().collect()
}

fn shifted(block: Block, by: i64) -> Block {
    let shift = |mut op: Op| {
        op.kind.shift(by);
        op.kind.map_blocks(|inner| shifted(inner, by)).at(op.span)
    };
    block.into_ops().into_iter().map(shift).collect()
}

impl Walk {
    /// The walk of a loop that tests the cell `at`, and has this body.
    pub fn new(at: i64, body: &[Op], also_touched: Block) -> Option<Self> {
        let (&Op { kind: Kind::Move(step), .. }, work) = body.split_last()? else { return None };
        let is_tested = |place: Place| place.offset().is_none_or(|offset| (offset - at) % step == 0);
        let is_plain = |op: &Op| matches!(&op.kind, Kind::Assign(all) if !all.iter().any(|one| is_tested(one.0)));
        let is_short = || body.iter().map(|op| op.kind.size()).sum::<usize>() <= LARGEST_BODY;
        let fits = step != 0 && work.iter().all(is_plain) && is_short();
        fits.then(|| Self { at, step, work: work.iter().cloned().collect(), also_touched })
    }

    pub fn scan(at: i64, step: i64) -> Self {
        Self { at, step, work: Block::default(), also_touched: Block::default() }
    }

    pub fn is_scan(&self) -> bool {
        self.work.is_empty()
    }

    pub fn body(&self, span: Span) -> Block {
        self.work.iter().cloned().chain([Kind::Move(self.step).at(span)]).collect()
    }

    /// The one walk for this, `back` and `again`. `back`'s offsets count from `shift` cells away.
    pub fn fused(&self, back: Self, shift: i64, again: &Self) -> Option<Self> {
        let [work, also_touched] = [back.work, back.also_touched].map(|block| shifted(block, shift));
        let reversed = Self { at: back.at + shift, step: -back.step, work, also_touched };
        reversed.may_precede(&reversed).then_some(())?;
        self.followed_by(&reversed)?.followed_by(again)
    }

    fn followed_by(&self, next: &Self) -> Option<Self> {
        let fits = (self.at, self.step) == (next.at, next.step) && self.work.size() + next.work.size() < LARGEST_BODY;
        (fits && next.may_precede(self)).then(|| Self {
            work: joined(&self.work, &next.work),
            also_touched: joined(&self.also_touched, &next.also_touched),
            ..*self
        })
    }

    /// Whether the work on one record is independent of the other walk's on all records that lie ahead.
    fn may_precede(&self, other: &Self) -> bool {
        let [mine, theirs] = [self, other].map(|walk| joined(&walk.work, &walk.also_touched));
        let (Some(mine), Some(theirs)) = (mine.accesses(), theirs.accesses()) else { return false };
        let clash = |a: Place, b: Place| {
            let distance = a.offset().zip(b.offset()).map(|(a, b)| a - b);
            let meets = distance.is_some_and(|distance| distance % self.step == 0 && distance / self.step > 0);
            meets && (mine.writes.contains_key(&a) || theirs.writes.contains_key(&b))
        };
        !mine.places().any(|a| theirs.places().any(|b| clash(a, b)))
    }
}
