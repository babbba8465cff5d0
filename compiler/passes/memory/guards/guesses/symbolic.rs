//! Numbers that are known up to a base.

use crate::ir::{Axis, Cursor, Op};

/// The cursors, as indices of an array.
pub const TRACK: usize = 0;
pub const INDEX: usize = 1;
pub const SAVED: usize = 2;
pub const MARK: usize = 3;

pub fn number_of(cursor: Cursor) -> usize {
    match cursor {
        Cursor::Pointer(Axis::Track) => TRACK,
        Cursor::Pointer(Axis::Index) | Cursor::Parked => INDEX,
        Cursor::Saved => SAVED,
        Cursor::Mark => MARK,
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Base {
    Zero,
    /// Where Brainfuck++'s code starts.
    Code,
    /// Where this cursor was at the start.
    Start(usize),
    /// Where an op has left a cursor, if that could not be worked out. The op goes by its address.
    Unknown {
        op: usize,
        cursor: usize,
    },
}

impl Base {
    pub fn left_by(op: &Op, cursor: usize) -> Self {
        Self::Unknown { op: std::ptr::from_ref(op).addr(), cursor }
    }

    pub fn is_left_by(self, op: &Op) -> bool {
        matches!(self, Self::Unknown { cursor, .. } if self == Self::left_by(op, cursor))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Symbolic {
    pub base: Base,
    pub offset: i64,
}

impl From<Base> for Symbolic {
    fn from(base: Base) -> Self {
        Self { base, offset: 0 }
    }
}

impl Symbolic {
    pub const ZERO: Self = Self { base: Base::Zero, offset: 0 };

    pub fn plus(self, offset: i64) -> Option<Self> {
        Some(Self { offset: self.offset.checked_add(offset)?, ..self })
    }

    pub fn as_constant(self) -> Option<i64> {
        (self.base == Base::Zero).then_some(self.offset)
    }
}
