//! The evaluator's memory: rows of cells, of which a tape has one.

use super::{Stop, Value};
use crate::ir::{Memory, Reach};
use std::collections::BTreeMap;

/// What a row and a cell count against the limit, which is more than they take at run time.
const ROW_COST: u64 = 256;
const CELL_COST: u64 = 8;
/// Each cell of a grid that is set up again takes code of its own.
const GRID_CELL_COST: u64 = 512;

#[derive(Clone)]
pub struct Row<V> {
    /// In the order 0, -1, 1, -2, 2 and so on.
    cells: Vec<V>,
    pub pointer: i64,
    /// Of a level.
    pub length: i64,
}

impl<V> Default for Row<V> {
    fn default() -> Self {
        Self { cells: Vec::new(), pointer: 0, length: 1 }
    }
}

fn slot(index: i64) -> u64 {
    (index << 1 ^ index >> 63) as u64
}

impl<V: Value> Row<V> {
    /// From left to right.
    pub fn non_zero_cells(&self) -> Vec<(i64, &V)> {
        let index = |slot: usize| (slot >> 1) as i64 ^ -((slot & 1) as i64);
        let mut cells: Vec<_> = self
            .cells
            .iter()
            .enumerate()
            .filter(|cell| !cell.1.is_zero())
            .map(|(slot, value)| (index(slot), value))
            .collect();
        cells.sort_by_key(|cell| cell.0);
        cells
    }
}

pub struct Rows<'a, V> {
    pub shape: &'a Memory,
    pub current: Row<V>,
    pub number: i64,
    others: BTreeMap<i64, Row<V>>,
    /// Never shrinks.
    pub used: u64,
    limit: u64,
}

impl<'a, V: Value> Rows<'a, V> {
    pub fn new(shape: &'a Memory, limit: u64) -> Self {
        Self { shape, current: Row::default(), number: 0, others: BTreeMap::new(), used: 0, limit }
    }

    pub fn charge(&mut self, bytes: u64) -> Result<(), Stop> {
        self.used = self.used.saturating_add(bytes);
        if self.used > self.limit { Err(Stop::Unknown) } else { Ok(()) }
    }

    pub fn admits(&self, reach: Reach) -> bool {
        let (low, high) = (self.current.pointer.checked_add(reach.low), self.current.pointer.checked_add(reach.high));
        let (Some(low), Some(high)) = (low, high) else { return false };
        match self.shape {
            Memory::Endless => true,
            Memory::Edged { size } => low >= 0 && size.is_none_or(|size| (high as u64) < size),
            Memory::Levels => low >= 0 && high < self.current.length,
            Memory::Grid => low >= 0,
            Memory::SelfModifying(_) => false,
        }
    }

    fn slot_at(&self, offset: i64) -> Result<u64, Stop> {
        if self.admits(Reach::of(offset)) { Ok(slot(self.current.pointer + offset)) } else { Err(Stop::Stray) }
    }

    pub fn get(&self, offset: i64) -> Result<V, Stop> {
        let slot = self.slot_at(offset)?;
        if *self.shape != Memory::Grid && slot > self.limit / CELL_COST {
            return Err(Stop::Unknown);
        }
        Ok(self.current.cells.get(slot as usize).map_or_else(V::zero, V::clone))
    }

    pub fn set(&mut self, offset: i64, value: V) -> Result<(), Stop> {
        let slot = self.slot_at(offset)?;
        if let Some(missing) = slot.checked_sub(self.current.cells.len() as u64) {
            let cost = if *self.shape == Memory::Grid { GRID_CELL_COST / 2 } else { CELL_COST };
            self.charge(missing.saturating_add(1).saturating_mul(cost))?;
            self.current.cells.resize(slot as usize + 1, V::zero());
        }
        let growth = value.extra_words().saturating_sub(self.current.cells[slot as usize].extra_words());
        self.current.cells[slot as usize] = value;
        self.charge(8 * growth)
    }

    pub fn step(&mut self, by: i64) -> Result<(), Stop> {
        let index = self.current.pointer.saturating_add(by);
        if *self.shape == Memory::Levels {
            self.charge(CELL_COST * (index + 1 - self.current.length).max(0) as u64)?;
            self.current.length = self.current.length.max(index + 1);
            self.current.pointer = index.rem_euclid(self.current.length);
        } else if self.admits(Reach::of(by)) {
            self.current.pointer = index;
        } else {
            return Err(Stop::Failed);
        }
        Ok(())
    }

    pub fn enter(&mut self, number: i64) -> Result<(), Stop> {
        let column = self.current.pointer;
        self.others.insert(self.number, std::mem::take(&mut self.current));
        self.number = number;
        match self.others.remove(&number) {
            Some(row) => self.current = row,
            None => self.charge(ROW_COST)?,
        }
        if *self.shape == Memory::Grid {
            self.current.pointer = column;
        }
        Ok(())
    }

    pub fn last_number(&self) -> i64 {
        self.others.last_key_value().map_or(0, |last| *last.0).max(self.number)
    }

    /// In order.
    pub fn all(&self) -> impl Iterator<Item = (&i64, &Row<V>)> {
        self.others.range(..self.number).chain([(&self.number, &self.current)]).chain(self.others.range(self.number..))
    }

    pub fn clear(&mut self) {
        self.current.cells.clear();
    }
}
