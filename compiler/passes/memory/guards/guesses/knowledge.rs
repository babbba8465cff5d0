//! What is guessed at one point of the program, and the questions that a region asks of it.

use super::symbolic::{Base, INDEX, MARK, SAVED, Symbolic, TRACK, number_of};
use crate::ir::{Axis, Bindings, Cells, Coordinate, Cursor, Expr, Op, Origin, Place, Position};
use crate::passes::analysis::edges::TRACK_OF_LOCKS;
use crate::passes::memory::guards::planner::Planner;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Beyond this many, new values are not remembered.
pub const MOST_VALUES: usize = 96;
/// The ops and values that may be visited: this many, and some for each op of the program. After that, nothing is guessed.
const FUEL: usize = 400_000;
const FUEL_FOR_EACH_OP: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Cell {
        track: Symbolic,
        index: Symbolic,
    },
    /// A register or a temporary.
    Other(Place),
    /// The index at which the pointer has left this level of BFLX.
    Parked(Symbolic),
}

#[derive(Clone)]
pub struct Guesses {
    pub(super) cursors: [Symbolic; 4],
    pub(super) values: BTreeMap<Key, Symbolic>,
    /// After a `Leave`.
    pub(super) is_unreachable: bool,
    /// All copies share it.
    pub(super) fuel: Rc<Cell<usize>>,
}

impl Guesses {
    pub fn at_start(planner: &Planner, program_size: usize) -> Self {
        let index = if planner.context.edges.starts_at_first() { Symbolic::ZERO } else { Base::Start(INDEX).into() };
        let fuel = Rc::new(Cell::new(FUEL + FUEL_FOR_EACH_OP * program_size));
        Self {
            cursors: [Symbolic::ZERO, index, index, Symbolic::ZERO],
            values: BTreeMap::new(),
            is_unreachable: false,
            fuel,
        }
    }

    /// Knows nothing, but shares the fuel.
    pub fn unknown(&self) -> Self {
        let cursors = [TRACK, INDEX, SAVED, MARK].map(|cursor| Base::Start(cursor).into());
        Self { cursors, values: BTreeMap::new(), is_unreachable: false, fuel: self.fuel.clone() }
    }

    pub fn at_start_of_call(&self) -> Self {
        let mut start = self.unknown();
        start.cursors[SAVED] = start.cursors[INDEX];
        start
    }

    pub fn is_on_code(&self) -> bool {
        self.cursors[INDEX].base == Base::Code
    }

    /// The likely value of a place, which lies at `position` if it is a cell.
    pub fn value_of(&self, place: Place, position: Option<&Position>, planner: &Planner) -> Option<i64> {
        let Some(Position { track, index }) = position else { return self.get(place)?.as_constant() };
        if !track.terms.is_empty() || !index.terms.is_empty() {
            return None;
        }
        let track = self.locate(TRACK, self.cursors[TRACK], track, planner)?;
        let index = self.locate(INDEX, track, index, planner)?;
        self.values.get(&Key::Cell { track, index })?.as_constant()
    }

    /// A coordinate such as "the saved position" as a fixed distance from the pointer, if it probably is
    /// one. The mark may also be a fixed distance from the first cell.
    pub fn simplest_name(
        &self,
        axis: Axis,
        track: &Coordinate,
        of: &Coordinate,
        planner: &Planner,
    ) -> Option<Coordinate> {
        let mut is_cell = |place| matches!(place, Place::Cell(_) | Place::Anchored(..));
        if of.terms.iter().any(|(value, _)| value.reads_any(&mut is_cell)) {
            return None;
        }
        let (cursor, track) = (number_of(Cursor::Pointer(axis)), self.cursors[TRACK].plus(track.offset)?);
        let target = self.locate(cursor, track, of, planner)?;
        match self.locate(cursor, track, &Coordinate::HERE, planner) {
            Some(here) if here.base == target.base => {
                Some(Coordinate::new(Origin::Here, target.offset.checked_sub(here.offset)?))
            }
            _ if of.origin == Origin::Mark => Some(Coordinate::new(Origin::First, target.as_constant()?)),
            _ => None,
        }
    }

    /// Where a coordinate would take the cursor. An index is one on this track.
    pub(super) fn locate(
        &self,
        cursor: usize,
        track: Symbolic,
        coordinate: &Coordinate,
        planner: &Planner,
    ) -> Option<Symbolic> {
        let is_on_other_level =
            cursor != TRACK && track != self.cursors[TRACK] && planner.context.edges.tracks_keep_their_index();
        let mut sum = match coordinate.origin {
            Origin::Here if is_on_other_level => self.parked_on(track)?,
            Origin::Here if cursor == TRACK => self.cursors[TRACK],
            Origin::Here => self.cursors[INDEX],
            Origin::First => Symbolic::ZERO,
            Origin::Saved => self.cursors[SAVED],
            Origin::Mark => self.cursors[MARK],
            Origin::Code => Base::Code.into(),
            Origin::Last | Origin::Temporary(_) => return None,
        };
        // A sum can have only one base, and only once.
        let cells = planner.context.cells;
        for &(ref value, factor) in &coordinate.terms {
            let term = self.evaluate(value, cells)?;
            sum = match term.as_constant() {
                Some(constant) => sum.plus(factor.checked_mul(cells.unsigned(constant) as i64)?)?,
                None if factor == 1 => term.plus(sum.as_constant()?)?,
                None => return None,
            };
        }
        sum.plus(coordinate.offset)
    }

    /// A level that the program has not entered has its index on its first cell.
    pub(super) fn parked_on(&self, track: Symbolic) -> Option<Symbolic> {
        let if_never_entered = (track.base == Base::Zero).then_some(Symbolic::ZERO);
        self.values.get(&Key::Parked(track)).copied().or(if_never_entered)
    }

    fn key(&self, place: Place) -> Option<Key> {
        let [track, index, _, mark] = self.cursors;
        Some(match place {
            Place::Cell(offset) => Key::Cell { track, index: index.plus(offset)? },
            Place::Marked => Key::Cell { track, index: mark },
            Place::Lock => Key::Cell { track: track.plus(TRACK_OF_LOCKS)?, index },
            other => Key::Other(other),
        })
    }

    fn get(&self, place: Place) -> Option<Symbolic> {
        self.values.get(&self.key(place)?).copied()
    }

    pub(super) fn set(&mut self, place: Place, value: Option<Symbolic>) {
        let Some(key) = self.key(place) else { return };
        match value.filter(|_| self.values.len() < MOST_VALUES || self.values.contains_key(&key)) {
            Some(value) => _ = self.values.insert(key, value),
            None => _ = self.values.remove(&key),
        }
    }

    /// With the known constants put in, the value must be a constant, or one known place plus a constant.
    pub(super) fn evaluate(&self, value: &Expr, cells: Cells) -> Option<Symbolic> {
        let mut constants = Bindings::new();
        value.for_each_read(|place| {
            if let Some(constant) = self.get(place).and_then(Symbolic::as_constant) {
                constants.insert(place, Expr::constant(constant));
            }
        });
        let Expr { terms, constant } = cells.substitute(value, &constants)?;
        let rest = if terms.is_empty() { Symbolic::ZERO } else { self.get(Expr { terms, constant: 0 }.as_place()?)? };
        rest.plus(constant)
    }

    /// A position that nothing is known of, but that later ops can count from. The op may have run
    /// before, in a loop, so all that was known by its base is forgotten.
    pub(super) fn fresh(&mut self, op: &Op, cursor: usize) -> Symbolic {
        let base = Base::left_by(op, cursor);
        let counts_from_it =
            |key: &Key| matches!(key, Key::Cell { track, index } if track.base == base || index.base == base);
        self.values.retain(|key, value| value.base != base && !counts_from_it(key));
        base.into()
    }
}
