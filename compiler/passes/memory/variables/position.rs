//! What is known of BFLX's pointer at one point of a program: its level, and the index of each level.

use crate::ir::{Axis, Coordinate, Cursor, Kind, Origin, Place};

/// Nothing is known of the indices of the levels from here on.
pub const MOST_LEVELS: i64 = 64;
const LARGEST_BYTE: i64 = 255;

/// A level or an index: it is `low` plus the terms, or at least that.
#[derive(Clone, PartialEq)]
pub struct Bound {
    pub low: i64,
    /// Registers, and their factors, which are positive. They let `@<` undo `@>`.
    terms: Vec<(Place, i64)>,
    is_exact: bool,
    /// How many levels, or cells of the level, surely exist.
    pub least_size: i64,
}

impl Bound {
    const START: Self = Self { low: 0, terms: Vec::new(), is_exact: true, least_size: 1 };

    pub fn constant(&self) -> Option<i64> {
        (self.is_exact && self.terms.is_empty()).then_some(self.low)
    }

    fn loosen(&mut self, low: i64) {
        (self.low, self.terms, self.is_exact) = (low, Vec::new(), false);
    }

    fn add_term(&mut self, register: Option<Place>, factor: i64) {
        let earlier = self.terms.iter_mut().find(|term| Some(term.0) == register);
        match (earlier, register) {
            (Some(term), _) if term.1 + factor >= 0 => term.1 += factor,
            (None, Some(register)) if factor > 0 => self.terms.push((register, factor)),
            _ => self.loosen(self.low + LARGEST_BYTE * factor.min(0)),
        }
        self.terms.retain(|term| term.1 > 0);
    }

    /// Gives whether the result may depend on the size, as it does after a wrap.
    pub fn go(&mut self, to: &Coordinate) -> bool {
        match to.origin {
            Origin::First => *self = Self { least_size: self.least_size, ..Self::START },
            Origin::Last => self.loosen(self.least_size - 1),
            _ => {}
        }
        to.terms.iter().for_each(|(value, factor)| self.add_term(value.as_place(), *factor));
        self.low += to.offset;
        let may_wrap = self.low < 0;
        if may_wrap {
            self.loosen(self.constant().map_or(0, |below| (self.least_size + below).max(0)));
        }
        self.least_size = self.least_size.max(self.low + 1);
        may_wrap || to.origin == Origin::Last
    }

    /// With `is_again`, a bound that keeps sinking goes to 0 at once.
    fn join(&mut self, other: &Self, is_again: bool) {
        if (self.low, &self.terms, self.is_exact) != (other.low, &other.terms, other.is_exact) {
            self.loosen(if is_again && other.low < self.low { 0 } else { self.low.min(other.low) });
        }
        self.least_size = self.least_size.min(other.least_size);
    }
}

#[derive(Clone, PartialEq)]
pub struct Pointer {
    pub level: Bound,
    /// Those of the levels from 0 on. The others are as at the start.
    indices: Vec<Bound>,
}

/// The axis and the target, if the op is a move.
pub fn as_move(kind: &Kind) -> Option<(Axis, Coordinate)> {
    match kind {
        Kind::Step(by) => Some((Axis::Index, Coordinate::new(Origin::Here, *by))),
        Kind::Go { cursor: Cursor::Pointer(axis), to } => Some((*axis, (**to).clone())),
        _ => None,
    }
}

impl Pointer {
    pub const START: Self = Self { level: Bound::START, indices: Vec::new() };

    /// The level, if it is known and its index is followed.
    pub fn known_level(&self) -> Option<i64> {
        self.level.constant().filter(|&level| level < MOST_LEVELS)
    }

    pub fn index(&self, level: i64) -> Bound {
        self.indices.get(level as usize).cloned().unwrap_or(Bound::START)
    }

    pub fn index_mut(&mut self, level: i64) -> &mut Bound {
        self.indices.resize(self.indices.len().max(level as usize + 1), Bound::START);
        &mut self.indices[level as usize]
    }

    /// The levels whose index is a constant here, but not in the other state.
    pub fn indices_lost_in(&self, other: &Self) -> Vec<i64> {
        let is_lost = |&level: &i64| self.index(level).constant().is_some() && other.index(level).constant().is_none();
        (0..other.indices.len() as i64).filter(is_lost).collect()
    }

    /// For an op that may have changed registers.
    pub fn pass(&mut self, kind: &Kind) {
        kind.for_each_assigned(|place| {
            let bounds = self.indices.iter_mut().chain([&mut self.level]);
            bounds.filter(|it| it.terms.iter().any(|term| term.0 == place)).for_each(|it| it.loosen(it.low));
        });
    }

    pub fn joined(mut self, other: &Self, is_again: bool) -> Self {
        self.level.join(&other.level, is_again);
        for level in 0..self.indices.len().max(other.indices.len()) as i64 {
            self.index_mut(level).join(&other.index(level), is_again);
        }
        self
    }
}
