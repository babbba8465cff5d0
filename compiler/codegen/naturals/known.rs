//! What the fast copy knows at one point, beyond that its temporaries are plain words.

use super::FIRST_HANDLE;
use super::cells::Window;
use crate::ir::{Address, Atom, Expr, Place};
use crate::low_ir::Value;
use std::collections::BTreeMap;

/// Each branch copies what is known. Beyond these counts, the oldest fact is forgotten.
const MOST_BOUNDS: usize = 64;
const MOST_FOUND: usize = 24;

/// A cell that is in memory.
#[derive(Clone, PartialEq)]
pub struct Found {
    pub address: Address,
    pub pointer: Value,
    pub is_plain: bool,
}

/// No cell moves while the fast copy runs, so what it has found stays valid until a call or the head of a loop.
#[derive(Clone, Default)]
pub struct Known {
    /// The most that a temporary can be.
    bounds: BTreeMap<Place, u64>,
    pub cells: Vec<Found>,
    pub rows: Vec<(Expr, Window)>,
    pub is_unreachable: bool,
}

pub fn remember<T>(found: &mut Vec<T>, item: T) {
    if found.len() == MOST_FOUND {
        found.remove(0);
    }
    found.push(item);
}

impl Known {
    pub fn most(&self, place: Place) -> u64 {
        self.bounds.get(&place).copied().unwrap_or(FIRST_HANDLE - 1)
    }

    fn narrow(&mut self, place: Place, most: u64) {
        if most < self.most(place) {
            if self.bounds.len() == MOST_BOUNDS {
                self.bounds.pop_first();
            }
            self.bounds.insert(place, most);
        }
    }

    /// For a sum without a minus.
    pub fn assume_at_most(&mut self, sum: &Expr, most: u64) {
        for term in &sum.terms {
            if let [Atom::Read(place)] = term.factors[..] {
                self.narrow(place, most.saturating_sub(sum.constant as u64) / term.coefficient as u64);
            }
        }
    }

    pub fn assign(&mut self, place: Place, most: u64) {
        self.bounds.remove(&place);
        self.narrow(place, most);
        self.cells.retain(|cell| !cell.address.position.iter().any(|axis| axis.reads(place)));
        self.rows.retain(|(row, _)| !row.reads(place));
    }

    pub fn forget_memory(&mut self) {
        self.cells.clear();
        self.rows.clear();
    }

    /// What holds where two ways meet.
    pub fn join(mut self, other: Self) -> Self {
        if self.is_unreachable || other.is_unreachable {
            return if self.is_unreachable { other } else { self };
        }
        self.bounds.iter_mut().for_each(|(&place, most)| *most = other.most(place).max(*most));
        self.cells.retain(|cell| other.cells.contains(cell));
        self.rows.retain(|row| other.rows.contains(row));
        self
    }
}
