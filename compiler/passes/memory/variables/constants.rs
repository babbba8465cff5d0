//! BFLX's pointer at one point of a program, with the cells and registers that hold constants there.

use super::position::{MOST_LEVELS, Pointer, as_move};
use super::survey::Cell;
use crate::ir::{Atom, Axis, Cells, Expr, Kind, Place};
use std::collections::BTreeMap;

/// Of a longer literal, nothing is known.
const LONGEST_LITERAL: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Slot {
    Cell(Cell),
    Register(Place),
}

#[derive(Clone, PartialEq)]
pub struct Constants {
    pointer: Pointer,
    /// The slots that differ from what `untouched` says.
    values: BTreeMap<Slot, Option<i64>>,
    /// For each level, the lowest index that a write at an unknown position may have hit.
    first_overwritten: BTreeMap<i64, i64>,
    /// From here on, nothing is known of a level's cells or of its index.
    first_lost_level: i64,
}

impl Constants {
    pub const START: &Self = &Self {
        pointer: Pointer::START,
        values: BTreeMap::new(),
        first_overwritten: BTreeMap::new(),
        first_lost_level: MOST_LEVELS,
    };

    pub fn size(&self) -> usize {
        1 + self.values.len()
    }

    fn level(&self) -> Option<i64> {
        self.pointer.known_level().filter(|&level| level < self.first_lost_level)
    }

    pub fn cell_at(&self, offset: i64) -> Option<Cell> {
        let level = self.level()?;
        Some((level, self.pointer.index(level).constant()? + offset)).filter(|(_, index)| *index >= 0)
    }

    pub fn is_known_at(&self, offset: i64) -> bool {
        self.cell_at(offset).is_some()
    }

    fn slot(&self, place: Place) -> Option<Slot> {
        place.offset().map_or(Some(Slot::Register(place)), |offset| self.cell_at(offset).map(Slot::Cell))
    }

    fn untouched(&self, slot: Slot) -> Option<i64> {
        let Slot::Cell((level, index)) = slot else { return Some(0) };
        self.first_overwritten.get(&level).is_none_or(|&first| index < first).then_some(0)
    }

    fn get(&self, slot: Slot) -> Option<i64> {
        self.values.get(&slot).copied().unwrap_or(self.untouched(slot))
    }

    pub fn value(&self, value: &Expr) -> Option<i64> {
        let constant = |atom: &Atom| match atom {
            Atom::Read(place) => self.get(self.slot(*place)?).map(Expr::constant),
            _ => None,
        };
        Cells::BYTES.replace(value, &constant)?.as_constant()
    }

    fn put(&mut self, slot: Slot, value: Option<i64>) {
        if value == self.untouched(slot) {
            self.values.remove(&slot);
        } else {
            self.values.insert(slot, value);
        }
    }

    pub fn assume_zero(&mut self, place: Place) {
        self.slot(place).into_iter().for_each(|slot| self.put(slot, Some(0)));
    }

    pub fn set(&mut self, place: Place, value: Option<i64>) {
        match self.slot(place) {
            Some(slot) => self.put(slot, value),
            None => self.overwrite_from(place.offset().unwrap_or(0)),
        }
    }

    fn overwrite_from(&mut self, offset: i64) {
        let Some(level) = self.level() else { return self.lose_level() };
        let low = self.pointer.index(level).low + offset;
        self.first_overwritten.entry(level).and_modify(|first| *first = low.min(*first)).or_insert(low);
        self.values.retain(|slot, _| !matches!(*slot, Slot::Cell(cell) if cell.0 == level && cell.1 >= low));
    }

    fn lose_level(&mut self) {
        self.first_lost_level = self.first_lost_level.min(self.pointer.level.low);
    }

    /// For an op without blocks.
    pub fn pass(&mut self, kind: &Kind) {
        match (as_move(kind), kind) {
            (Some((Axis::Track, to)), _) => _ = self.pointer.level.go(&to),
            (Some((Axis::Index, to)), _) => match self.level() {
                Some(level) => _ = self.pointer.index_mut(level).go(&to),
                None => self.lose_level(),
            },
            (_, Kind::Assign(assigned)) => {
                let values: Vec<_> = assigned.iter().map(|(place, value)| (*place, self.value(value))).collect();
                values.into_iter().for_each(|(place, value)| self.set(place, value));
            }
            (_, Kind::Fill { at, values }) if values.len() > LONGEST_LITERAL => self.overwrite_from(*at),
            (_, Kind::Fill { at, values }) => {
                for (offset, &value) in (*at..).zip(values) {
                    self.set(Place::Cell(offset), Cells::BYTES.wrap(value.into()));
                }
            }
            _ => kind.results().iter().for_each(|&place| self.set(place, None)),
        }
        self.pointer.pass(kind);
    }

    pub fn joined(&self, other: &Self, is_again: bool) -> Self {
        let mut both = Self {
            pointer: self.pointer.clone().joined(&other.pointer, is_again),
            values: BTreeMap::new(),
            first_overwritten: self.first_overwritten.clone(),
            first_lost_level: self.first_lost_level.min(other.first_lost_level),
        };
        for (&level, &low) in &other.first_overwritten {
            both.first_overwritten.entry(level).and_modify(|first| *first = low.min(*first)).or_insert(low);
        }
        for &slot in self.values.keys().chain(other.values.keys()) {
            both.put(slot, self.get(slot).filter(|&value| other.get(slot) == Some(value)));
        }
        both
    }
}
