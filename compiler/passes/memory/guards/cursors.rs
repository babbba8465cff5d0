//! Follows the cursors through a region, and moves the real ones where it ends.

use super::planner::Tier;
use super::region::Region;
use super::state::{Key, Tracked};
use crate::ir::{Arrival, Axis, Condition, Coordinate, Cursor, Expr, Kind, Op, Origin, Position};
use crate::passes::analysis::edges::Use;

const MOST_TERMS: usize = 12;
const LARGEST_FACTOR: i64 = 1 << 24;
/// Keeps sums of offsets from overflowing.
const LARGEST_OFFSET: i64 = 1 << 60;

impl Region<'_> {
    pub fn key_of(&self, cursor: Cursor) -> Option<Key> {
        Some(match cursor {
            Cursor::Pointer(Axis::Track) => Key::Track,
            Cursor::Saved => Key::Saved,
            Cursor::Mark => Key::Mark,
            _ if self.edges.tracks_keep_their_index() => Key::Index(self.state.cursor(Key::Track).at?.offset),
            _ => Key::Index(0),
        })
    }

    pub fn pointer(&self) -> Option<Position> {
        let index = self.state.cursor(self.key_of(Cursor::Pointer(Axis::Index))?).at?;
        Some(Position { track: self.state.cursor(Key::Track).at?, index })
    }

    /// Where the saved position or the mark is, counted from the pointer if a guess can tell.
    pub fn resolved(&mut self, key: Key) -> Option<Coordinate> {
        let at = self.state.cursor(key).at?;
        let is_first = matches!(at.origin, Origin::Mark | Origin::First) && !self.edges.has_marks();
        Some(if is_first { Coordinate::new(Origin::First, 0) } else { self.canonical(key, at) })
    }

    /// Gives one cell one name: `first + 3` is `here + 1` if the pointer probably starts on 2.
    pub fn canonical(&mut self, key: Key, coordinate: Coordinate) -> Coordinate {
        let (axis, track) = match key {
            Key::Track => (Axis::Track, 0),
            Key::Index(track) => (Axis::Index, track),
            Key::Saved | Key::Mark => (Axis::Index, 0),
        };
        let (from, track) = (Coordinate { offset: 0, ..coordinate.clone() }, Coordinate::new(Origin::Here, track));
        let may_guess = self.tier == Tier::Bold && from != Coordinate::HERE && self.calls.likely_arguments.is_none();
        let likely = may_guess.then(|| self.guesses.simplest_name(axis, &track, &from, self.planner)).flatten();
        let Some(likely) = likely.filter(|likely| likely.offset.abs() < LARGEST_OFFSET) else { return coordinate };
        let position = |one: Coordinate| match axis {
            Axis::Track => Position { track: one, index: Coordinate::HERE },
            Axis::Index => Position { track: track.clone(), index: one },
        };
        self.claims.require(Condition::Same(axis, position(from), position(likely.clone())));
        self.claims.has_guessed = true;
        Coordinate { offset: likely.offset + coordinate.offset, ..likely }
    }

    fn add_term(&self, to: &mut Coordinate, value: Expr, factor: i64) -> Option<()> {
        match (value.as_constant(), to.terms.binary_search_by(|term| term.0.cmp(&value))) {
            (Some(constant), _) => to.offset += factor * self.cells.unsigned(constant) as i64,
            (None, Ok(index)) => to.terms[index].1 = to.terms[index].1.checked_add(factor)?,
            (None, Err(index)) => to.terms.insert(index, (value, factor)),
        }
        to.terms.retain(|term| term.1 != 0);
        (to.terms.len() <= MOST_TERMS && to.terms.iter().all(|term| term.1.abs() <= LARGEST_FACTOR)).then_some(())
    }

    pub fn go(&mut self, cursor: Cursor, to: &Coordinate) -> Option<()> {
        let axis = if cursor == Cursor::Pointer(Axis::Track) { Axis::Track } else { Axis::Index };
        let (key, is_pointer) = (self.key_of(cursor)?, matches!(cursor, Cursor::Pointer(_)));
        let is_step = is_pointer && to.fixed_from(Origin::Here).is_some();
        if !is_step && !self.state.shifts.is_empty() {
            return None;
        }
        let mut target = match to.origin {
            Origin::Here => self.state.cursor(self.key_of(Cursor::Pointer(axis))?).at?,
            Origin::Saved => self.resolved(Key::Saved)?,
            Origin::Code if self.state.frame.is_function => return None,
            Origin::First if self.calls.likely_arguments.is_some() => self.first_cell_in_pure_call(),
            origin => Coordinate::new(origin, 0),
        };
        if to.origin == Origin::Here && is_pointer {
            self.visit()?;
        }
        target.offset = target.offset.checked_add(to.offset)?;
        for (value, factor) in &to.terms {
            let renamed = self.renamed(value)?;
            let value = self.with_guessed_values(&self.evaluated(&renamed)?, false)?;
            self.add_term(&mut target, value, *factor)?;
        }
        if target.offset.checked_abs()? >= LARGEST_OFFSET || target.fixed_from(Origin::First).is_some_and(|at| at < 0) {
            return None;
        }
        let target = if is_step { target } else { self.canonical(key, target) };
        self.state.cursors.insert(key, Tracked::moved_to(target));
        if is_pointer { self.visit() } else { Some(()) }
    }

    fn visit(&mut self) -> Option<()> {
        // A level whose index is unknown is visited at its first cell, which shows that it exists.
        let first =
            || Some(Position { track: self.state.cursor(Key::Track).at?, index: Coordinate::new(Origin::First, 0) });
        let pointer = self.pointer().or_else(first)?;
        self.cell(&pointer, Use::Visit).map(drop)
    }

    /// Moves one real cursor, other than the pointer, to where the state has it.
    pub fn catch_up(&mut self, key: Key, tracked: &Tracked, fast: &mut Vec<Op>) -> Option<()> {
        let (Some(index), true) = (tracked.at.clone(), tracked.lags) else { return (!tracked.lags).then_some(()) };
        let (cursor, track, usage) = match key {
            Key::Saved => (Cursor::Saved, 0, Use::Locate),
            Key::Mark => (Cursor::Mark, 0, Use::Rest),
            Key::Index(track) => (Cursor::Parked, track, Use::Locate),
            Key::Track => return None,
        };
        let position = Position { track: Coordinate::new(Origin::Here, track), index };
        let (anchor, offset) = self.claims.touch(&position, usage, self.edges)?;
        self.claims.needs_anchors = true;
        fast.push(Kind::Arrive(vec![Arrival { cursor, anchor, offset }]).at(self.span));
        Some(())
    }

    /// Moves all real cursors, at an end of the region.
    pub fn arrive(&mut self, fast: &mut Vec<Op>) -> Option<()> {
        self.can_end().then(|| self.move_real_cursors(fast))?
    }

    pub fn move_real_cursors(&mut self, fast: &mut Vec<Op>) -> Option<()> {
        let pointer = self.pointer()?;
        for (key, tracked) in self.state.cursors.clone() {
            if !matches!(key, Key::Track | Key::Index(0)) {
                self.catch_up(key, &tracked, fast)?;
            }
        }
        let (index, mut arrivals) = (self.state.cursor(Key::Index(0)).at?, Vec::new());
        let mut arrive = |axis, position: &Position| {
            let (anchor, offset) = self.claims.touch(position, Use::Locate, self.edges)?;
            arrivals.push(Arrival { cursor: Cursor::Pointer(axis), anchor, offset });
            Some(())
        };
        let step = index.fixed_from(Origin::Here).filter(|&by| by == 0 || pointer.track == Coordinate::HERE);
        if step.is_none() {
            let keeps_index = self.edges.tracks_keep_their_index();
            arrive(
                Axis::Index,
                &Position { track: if keeps_index { Coordinate::HERE } else { pointer.track.clone() }, index },
            )?;
        }
        if pointer.track != Coordinate::HERE {
            arrive(Axis::Track, &pointer)?;
        }
        self.claims.needs_anchors |= !arrivals.is_empty();
        fast.extend((!arrivals.is_empty()).then(|| Kind::Arrive(arrivals).at(self.span)));
        fast.extend(step.filter(|&by| by != 0).map(|by| Kind::Move(by).at(self.span)));
        Some(())
    }
}
