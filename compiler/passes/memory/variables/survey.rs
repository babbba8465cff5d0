//! Follows the pointer through the whole program, to find the cells that only known positions reach.

use super::position::{MOST_LEVELS, Pointer, as_move};
use crate::ir::{Axis, Block, Kind, Op};
use foldhash::HashMap;
use std::collections::BTreeMap;

/// The ops that may be followed: this many, and some for each op. Beyond that, every cell stays in its level.
const FUEL: usize = 100_000;
const FUEL_FOR_EACH_OP: usize = 30;
/// The cells of a longer literal stay in their level.
const LONGEST_LITERAL: usize = 16;

/// A level and an index.
pub type Cell = (i64, i64);

pub struct Survey {
    /// What holds at the start and at the end of the blocks of each op, by its address.
    pub heads: HashMap<*const Op, Pointer>,
    /// From here on, a level may be used while its number is not known, or be the last one.
    pub first_unknown_level: i64,
    /// Whether anything depends on the number of levels.
    pub is_count_seen: bool,
    /// For each level on whose length anything depends, the least that this is then.
    pub seen_lengths: BTreeMap<i64, i64>,
    /// For each level, the lowest index at which a cell must be in the level.
    first_in_memory: BTreeMap<i64, i64>,
    /// The cells at known positions, and the depth of the deepest loop that uses each.
    depths: BTreeMap<Cell, usize>,
    fuel: usize,
}

fn lower(bounds: &mut BTreeMap<i64, i64>, level: i64, to: i64) {
    bounds.entry(level).and_modify(|bound| *bound = to.min(*bound)).or_insert(to);
}

/// The offsets of the cells that the op itself uses.
pub fn cells_of(kind: &Kind) -> Vec<i64> {
    let mut offsets = Vec::new();
    kind.for_each_place(|place| offsets.extend(place.offset()));
    offsets
}

impl Survey {
    pub fn of(main: &Block) -> Option<Self> {
        let mut survey = Self {
            heads: HashMap::default(),
            first_unknown_level: MOST_LEVELS,
            is_count_seen: false,
            seen_lengths: BTreeMap::new(),
            first_in_memory: BTreeMap::new(),
            depths: BTreeMap::new(),
            fuel: FUEL + FUEL_FOR_EACH_OP * main.size(),
        };
        survey.block(main, Pointer::START, 0).map(|_| survey)
    }

    pub fn candidates(&self) -> impl Iterator<Item = (Cell, usize)> {
        self.depths.iter().map(|(&cell, &depth)| (cell, depth)).filter(|((level, index), _)| {
            *level < self.first_unknown_level && self.first_in_memory.get(level).is_none_or(|first| index < first)
        })
    }

    fn block(&mut self, block: &Block, pointer: Pointer, depth: usize) -> Option<Pointer> {
        block.iter().try_fold(pointer, |pointer, op| self.op(op, pointer, depth))
    }

    fn op(&mut self, op: &Op, mut pointer: Pointer, depth: usize) -> Option<Pointer> {
        self.fuel = self.fuel.checked_sub(1)?;
        match (as_move(&op.kind), &op.kind) {
            (Some((Axis::Track, to)), _) => {
                let count = pointer.level.least_size;
                if pointer.level.go(&to) {
                    (self.is_count_seen, self.first_unknown_level) = (true, self.first_unknown_level.min(count));
                }
            }
            (Some((Axis::Index, to)), _) => {
                if let Some(level) = self.level_in_use(&pointer) {
                    let length = pointer.index(level).least_size;
                    if pointer.index_mut(level).go(&to) {
                        lower(&mut self.seen_lengths, level, length);
                    }
                }
            }
            (_, Kind::Fill { at, values }) => {
                let offsets = (*at..).take(values.len().min(LONGEST_LITERAL));
                offsets.for_each(|offset| self.access(&pointer, offset, values.len() <= LONGEST_LITERAL, depth));
            }
            (_, kind) => {
                if kind.blocks().next().is_some() {
                    pointer = self.head(op, pointer, depth + 1)?;
                }
                cells_of(kind).into_iter().for_each(|offset| self.access(&pointer, offset, true, depth));
                pointer.pass(kind);
            }
        }
        Some(pointer)
    }

    /// The ways of a test count as the body of a loop, which loses little.
    fn head(&mut self, op: &Op, entry: Pointer, depth: usize) -> Option<Pointer> {
        let earlier = self.heads.remove(&std::ptr::from_ref(op));
        let mut head = earlier.map_or(entry.clone(), |head| head.joined(&entry, false));
        let mut is_again = false;
        loop {
            let ends: Vec<_> =
                op.kind.blocks().map(|body| self.block(body, head.clone(), depth)).collect::<Option<_>>()?;
            let next = ends.iter().fold(head.clone(), |next, end| next.joined(end, is_again));
            if next == head {
                // An index can't catch up from an unknown level, as the pointer would not find back.
                for way in ends.iter().chain([&entry]).filter(|way| way.level.constant().is_none()) {
                    self.first_unknown_level =
                        way.indices_lost_in(&head).into_iter().fold(self.first_unknown_level, i64::min);
                }
                self.heads.insert(op, next);
                return Some(head);
            }
            (head, is_again) = (next, true);
        }
    }

    fn level_in_use(&mut self, pointer: &Pointer) -> Option<i64> {
        if pointer.known_level().is_none() {
            self.first_unknown_level = self.first_unknown_level.min(pointer.level.low);
        }
        pointer.known_level()
    }

    fn access(&mut self, pointer: &Pointer, offset: i64, may_be_variable: bool, depth: usize) {
        let Some(level) = self.level_in_use(pointer) else { return };
        let index = pointer.index(level);
        match index.constant().filter(|_| may_be_variable) {
            Some(index) => {
                let deepest = self.depths.entry((level, index + offset)).or_default();
                *deepest = depth.max(*deepest);
            }
            None => lower(&mut self.first_in_memory, level, index.low + offset),
        }
    }
}
