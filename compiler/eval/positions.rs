//! Moves, guards and arrivals in the evaluator.

use super::{Machine, Number, Stop};
use crate::ir::{Address, Arrival, Axis, Condition, Coordinate, Cursor, Guard, Origin, Position, Reach};

impl Machine<'_> {
    /// `None` if it is beyond any position. An index is that on the track with this number.
    fn coordinate(&mut self, axis: Axis, track: i64, coordinate: &Coordinate) -> Result<Option<i64>, Stop> {
        let state = &self.state;
        let own_track = state.by_number.get(&track).filter(|_| self.rules.tracks_keep_their_index());
        let own_track = &state.tracks[*own_track.unwrap_or(&state.current)];
        let mut sum = i128::from(coordinate.offset);
        sum += i128::from(match (coordinate.origin, axis) {
            (Origin::First, _) => 0,
            (Origin::Here, Axis::Track) => state.track().number,
            (Origin::Here, Axis::Index) => own_track.pointer,
            (Origin::Last, Axis::Track) => state.by_number.last_key_value().map_or(0, |last| *last.0),
            (Origin::Last, Axis::Index) => own_track.indices.high,
            _ => return Err(Stop::Unknown),
        });
        for (value, factor) in &coordinate.terms {
            let Number::Small(value) = self.value(value)? else { return Ok(None) };
            sum += i128::from(value) * i128::from(*factor);
        }
        Ok(sum.try_into().ok())
    }

    fn position(&mut self, position: &Position) -> Result<Option<(i64, i64)>, Stop> {
        let Some(track) = self.coordinate(Axis::Track, 0, &position.track)? else { return Ok(None) };
        Ok(self.coordinate(Axis::Index, track, &position.index)?.map(|index| (track, index)))
    }

    pub(super) fn go(&mut self, cursor: Cursor, to: &Coordinate) -> Result<(), Stop> {
        let Cursor::Pointer(axis) = cursor else { return Err(Stop::Unknown) };
        let target = self.coordinate(axis, self.state.track().number, to)?.ok_or(Stop::Failed)?;
        self.rules.go(&mut self.state, axis, target)
    }

    /// The row and the column, unless they lie off the grid.
    fn on_grid(&mut self, address: &Address) -> Result<Option<[i64; 2]>, Stop> {
        if address.as_name().is_some() {
            return Ok(address.as_constant());
        }
        let (row, column) = (self.value(&address.position[0])?, self.value(&address.position[1])?);
        let position = row
            .as_small()
            .zip(column.as_small())
            .map(<[i64; 2]>::from)
            .filter(|both| both.iter().all(|&axis| axis >= 0));
        let breaks_bounds =
            |both: [i64; 2]| address.bounds.iter().zip(both).any(|(bounds, axis)| !bounds.contains(axis));
        if position.is_some_and(breaks_bounds) { Err(Stop::Stray) } else { Ok(position) }
    }

    pub(super) fn load(&mut self, address: &Address) -> Result<Number, Stop> {
        let cell = self.on_grid(address)?.and_then(|[row, column]| Some((*self.state.by_number.get(&row)?, column)));
        cell.map_or(Ok(Number::ZERO), |(row, column)| self.state.get(row, column))
    }

    pub(super) fn store(&mut self, address: &Address, value: Number) -> Result<(), Stop> {
        match self.on_grid(address)? {
            Some([row, column]) if !value.is_negative() => {
                self.state.find_or_add(row).and_then(|row| self.state.set(row, column, value))
            }
            None if value.is_zero() => Ok(()),
            _ => Err(Stop::Stray),
        }
    }

    pub(super) fn has_cells(&mut self, track: i64, index: i64, reach: Reach) -> Result<bool, Stop> {
        let Some(&track) = self.state.by_number.get(&track) else { return Ok(false) };
        let is_valid =
            |offset| index.checked_add(offset).is_some_and(|at| self.state.tracks[track].indices.contains(at));
        Ok(is_valid(reach.low) && is_valid(reach.high))
    }

    /// Also sets the anchors.
    pub fn admits(&mut self, guard: &Guard) -> Result<bool, Stop> {
        self.anchors.clear();
        for anchor in &guard.anchors {
            let Some((track, index)) = self.position(&anchor.position)? else { return Ok(false) };
            if !anchor.reach.map_or(Ok(true), |reach| self.has_cells(track, index, reach))? {
                return Ok(false);
            }
            self.anchors.push((track, index));
        }
        for condition in &guard.conditions {
            if !self.is_met(condition)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_met(&mut self, condition: &Condition) -> Result<bool, Stop> {
        Ok(match condition {
            Condition::Holds(place, value) => self.get(*place)? == self.program.cells.unsigned(*value).into(),
            Condition::Tests { value, is_zero } => self.holds(value)? != *is_zero,
            Condition::Same(_, a, b) => self.position(a)?.is_some_and(|a| self.position(b) == Ok(Some(a))),
            Condition::Apart(a, b, overlap) => {
                let (a, b) = (self.anchors[usize::from(*a)], self.anchors[usize::from(*b)]);
                a.0 != b.0 || a.1.checked_sub(b.1).is_none_or(|distance| !overlap.contains(distance))
            }
        })
    }

    pub(super) fn arrive(&mut self, arrival: &Arrival) -> Result<(), Stop> {
        let (track, index) = self.anchors[usize::from(arrival.anchor)];
        let index = index.wrapping_add(arrival.offset);
        match arrival.cursor {
            Cursor::Pointer(Axis::Track) => return self.rules.go(&mut self.state, Axis::Track, track),
            Cursor::Pointer(Axis::Index) => self.state.track_mut().pointer = index,
            Cursor::Parked => {
                let track = *self.state.by_number.get(&track).ok_or(Stop::Stray)?;
                self.state.tracks[track].pointer = index;
            }
            Cursor::Saved | Cursor::Mark => return Err(Stop::Unknown),
        }
        Ok(())
    }
}
