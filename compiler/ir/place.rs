//! What holds a value. Places that differ never overlap, so passes need no alias analysis.

/// A track is a row of SFUL, a level of BFLX, or Brainfuck++'s cells or their locks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Axis {
    Track,
    Index,
}

/// How far from a cell that the program reaches an access that it would skip may lie.
/// An endless tape has that much room beyond its memory limit.
pub const SPECULATION_RADIUS: i64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    /// The cell at this offset from the pointer.
    Cell(i64),
    /// The cell at an offset from one of the anchors of the guard around it.
    Anchored(u8, i64),
    /// The cell that the mark is on. It may be any other too, so only a `CheckedStore` writes it.
    Marked,
    /// Whether the current cell ignores writes. Only a `CheckedStore` writes it.
    Lock,
    /// Where the pointer is. Only moves change it.
    Coordinate(Axis),
    Register(u8),
    /// A variable that lasts for the fast block of one guard, or else for one call of a procedure.
    Temporary(u32),
    /// The value of a scope, which never changes.
    Local(u32),
}

impl Place {
    pub fn shifted(self, by: i64) -> Self {
        match self {
            Self::Cell(offset) => Self::Cell(offset + by),
            other => other,
        }
    }

    /// The offset from the pointer.
    pub fn offset(self) -> Option<i64> {
        match self {
            Self::Cell(offset) => Some(offset),
            _ => None,
        }
    }
}

/// Whether code that `test` would skip may touch these places all the same.
pub fn are_near(test: Place, places: impl IntoIterator<Item = Place>) -> bool {
    let middle = test.offset().unwrap_or(0);
    places.into_iter().filter_map(Place::offset).all(|offset| (offset - middle).abs() <= SPECULATION_RADIUS)
}
