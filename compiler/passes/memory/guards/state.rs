//! What is known at one point of a region, in terms of the state at the region's start.

use crate::ir::{Coordinate, Expr, Origin, Place};
use std::collections::{BTreeMap, BTreeSet};

/// A frame's temporaries are its cells, the slots of its lists, and a few more. These count from its first.
pub const CELLS: u32 = 128;
pub const SLOTS: u32 = 32;
pub const SCRATCH: u32 = CELLS + SLOTS;
pub const STORAGE: u32 = SCRATCH + 1;
pub const FIRST_SHIFT: u32 = STORAGE + 1;
pub const FRAME_SIZE: u32 = 200;

pub fn temporaries(first: u32, count: usize) -> impl Iterator<Item = Place> {
    (first..).take(count).map(Place::Temporary)
}

/// What a caller probably passes, by the callee's temporaries.
pub type LikelyArguments = BTreeMap<Place, i64>;

/// The calls that a region is in the middle of.
#[derive(Default)]
pub struct Calls {
    /// The ids of their functions, innermost last.
    pub unfolding: Vec<i64>,
    /// The temporaries that stand for cells, and so have to start as zero.
    pub touched: BTreeSet<u32>,
    /// How many more times the innermost call may be followed along both ways of a test.
    pub forks_left: usize,
    /// `Some` while the region is the body of a pure procedure.
    pub likely_arguments: Option<LikelyArguments>,
    pub needs_first_cell_marked: bool,
}

/// Names a cursor.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    /// The index on the track that lies this far from the starting one. 0, if all tracks share one.
    Index(i64),
    Track,
    Saved,
    Mark,
}

#[derive(Clone, PartialEq)]
pub struct Tracked {
    /// `None` if it depends on the way that the run took.
    pub at: Option<Coordinate>,
    /// Whether the real cursor has yet to be moved there.
    pub lags: bool,
}

impl Tracked {
    pub fn moved_to(at: Coordinate) -> Self {
        Self { at: Some(at), lags: true }
    }

    /// Neither the compiler nor the running program knows where it is.
    pub fn is_lost(&self) -> bool {
        self.at.is_none() && self.lags
    }
}

/// The temporaries of the region itself, or of a call that it has unfolded.
#[derive(Clone, Default, PartialEq)]
pub struct Frame {
    pub first_temporary: u32,
    pub is_function: bool,
    /// The slot at which each open list starts. A function's results come before them.
    pub open_lists: Vec<u32>,
    pub slots_in_use: u32,
}

/// A cell that was inserted, and is kept in this temporary for now, or one that was removed.
#[derive(Clone, Copy, PartialEq)]
pub struct Shift {
    pub offset: i64,
    pub inserted: Option<u32>,
}

#[derive(Clone, Default, PartialEq)]
pub struct State {
    /// Those that have moved.
    pub cursors: BTreeMap<Key, Tracked>,
    /// The places that have been written. `None` is a value that no expression tells.
    pub values: BTreeMap<Place, Option<Expr>>,
    pub frame: Frame,
    pub shifts: Vec<Shift>,
    /// The cells of unfolded calls that are locked.
    pub locked: BTreeSet<Coordinate>,
    /// After a `Leave`.
    pub is_unreachable: bool,
}

impl State {
    pub fn cursor(&self, key: Key) -> Tracked {
        let origin = match key {
            Key::Index(_) | Key::Track => Origin::Here,
            Key::Saved => Origin::Saved,
            Key::Mark => Origin::Mark,
        };
        self.cursors.get(&key).cloned().unwrap_or(Tracked { at: Some(Coordinate::new(origin, 0)), lags: false })
    }

    /// Whether the real state can be made to agree with this one.
    pub fn can_end(&self) -> bool {
        self.shifts.is_empty() && self.frame.open_lists.is_empty() && !self.cursors.values().any(Tracked::is_lost)
    }
}
