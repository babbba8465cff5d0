//! The alias analysis: can two accesses of the grid be of the same cell? Every pass asks here.
//!
//! Two addresses are apart if their rows are, or their columns. There are two ways to tell:
//!
//! - Their bounds don't overlap. Numbers are never negative, so row `3 + t1` is not row 1. Value
//!   numbering narrows the bounds of each access by what it knows there.
//! - One is surely larger than the other, as `t1 + t2 + 1` is than `t1`. That holds only if the
//!   temporaries that they share have the same values at both accesses, which is the caller's business.
//!
//! It does not follow what cells hold. So `[2, t1]` and `[2, t2]` may be the same, whatever the
//! program has put into those temporaries.

use crate::ir::{Address, Cells, Expr, Region};

pub fn overlap(a: &Region, b: &Region) -> bool {
    a.iter().zip(b).all(|(a, b)| a.low <= b.high && b.low <= a.high)
}

fn surely_differ(a: &Expr, b: &Expr) -> bool {
    if a.terms == b.terms {
        return a.constant != b.constant;
    }
    let exceeds = |a: &Expr, b: &Expr| {
        a.constant > b.constant && Cells::Naturals.subtract(a, b).is_some_and(|difference| difference.has_no_minus())
    };
    exceeds(a, b) || exceeds(b, a)
}

pub fn may_alias(a: &Address, b: &Address) -> bool {
    overlap(&a.bounds, &b.bounds) && !a.position.iter().zip(&b.position).any(|(a, b)| surely_differ(a, b))
}
