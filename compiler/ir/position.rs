//! Positions as values, and what a guard asks of them.

use super::{Axis, Expr, Place};

/// The offsets from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reach {
    pub low: i64,
    pub high: i64,
}

impl Reach {
    pub fn of(offset: i64) -> Self {
        Self { low: offset, high: offset }
    }

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn shifted(self, by: i64) -> Self {
        Self { low: self.low + by, high: self.high + by }
    }

    pub fn contains(self, offset: i64) -> bool {
        self.low <= offset && offset <= self.high
    }
}

/// A position that a program keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cursor {
    Pointer(Axis),
    /// The index that a track keeps while the pointer is on another.
    Parked,
    Saved,
    Mark,
}

/// What a coordinate counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    /// The pointer. Where each track keeps an index of its own, that one.
    Here,
    First,
    Last,
    Saved,
    Mark,
    /// The cell before the code, as the running code was loaded.
    Code,
    /// The temporary with this number. Only the guards pass uses this, for a call that it unfolds.
    Temporary(u32),
}

/// `origin + offset + factor * value + ...`, where each value is unsigned and nothing wraps.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Coordinate {
    pub origin: Origin,
    pub terms: Vec<(Expr, i64)>,
    pub offset: i64,
}

impl Coordinate {
    pub const HERE: Self = Self::new(Origin::Here, 0);

    pub const fn new(origin: Origin, offset: i64) -> Self {
        Self { origin, terms: Vec::new(), offset }
    }

    pub fn computed(origin: Origin, value: Expr, factor: i64) -> Self {
        Self { origin, terms: vec![(value, factor)], offset: 0 }
    }

    /// The offset, if that is all that it adds to this origin.
    pub fn fixed_from(&self, origin: Origin) -> Option<i64> {
        (self.origin == origin && self.terms.is_empty()).then_some(self.offset)
    }

    /// Whether the two differ at most in their offsets.
    pub fn is_beside(&self, other: &Self) -> bool {
        self.origin == other.origin && self.terms == other.terms
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub track: Coordinate,
    pub index: Coordinate,
}

impl Position {
    pub const HERE: Self = Self { track: Coordinate::HERE, index: Coordinate::HERE };
}

/// A position that a guard works out once, from the state at its start.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Anchor {
    pub position: Position,
    /// The cells around it that must be plain memory, if any must.
    pub reach: Option<Reach>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// The place holds this value.
    Holds(Place, i64),
    /// The value is zero, or else it is not.
    Tests { value: Expr, is_zero: bool },
    /// On this axis, the two positions agree.
    Same(Axis, Position, Position),
    /// The first anchor lies on another track than the second, or at none of these distances from it.
    Apart(u8, u8, Reach),
}
