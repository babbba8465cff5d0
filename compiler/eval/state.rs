//! The evaluator's state: tracks of cells, of which a tape has one, and the rules that they follow.

use super::{Number, Stop};
use crate::ir::{Axis, Cells, Invocation, Kind, Reach, SPECULATION_RADIUS};
use std::collections::BTreeMap;

/// What a track and a cell count against the limit, which is more than they take at run time.
const TRACK_COST: u64 = 256;
const CELL_COST: u64 = 8;
/// Cells farther out than this are kept one by one, where a memory is sparse.
const DENSE_SLOTS: u64 = 1 << 12;
/// A longer run of zeros starts a new fill.
const WIDEST_GAP: i64 = 64;

/// How a kind of memory behaves at compile time.
pub trait Rules: Sync {
    /// The indices that a new track has.
    fn indices(&self) -> Reach;

    fn tracks_keep_their_index(&self) -> bool {
        false
    }

    /// Whether any track can be used at once, and only the cells in use take memory.
    fn is_sparse(&self) -> bool {
        false
    }

    /// Moves the pointer as the dialect says.
    fn go(&self, state: &mut State, axis: Axis, target: i64) -> Result<(), Stop>;

    /// Runs one of the memory's routines, and gives its result.
    fn invoke(&self, _: &mut State, _: &Invocation, _operands: &[Number]) -> Result<Number, Stop> {
        Err(Stop::Unknown)
    }

    /// The ops that take a fresh run to this state.
    fn restoring_ops(&self, state: &State, cells: Cells) -> Vec<Kind>;
}

pub struct Track {
    pub number: i64,
    pub indices: Reach,
    pub pointer: i64,
    /// In the order 0, -1, 1, -2, 2 and so on.
    near: Vec<Number>,
    far: BTreeMap<i64, Number>,
}

fn slot_of(index: i64) -> u64 {
    (index << 1 ^ index >> 63) as u64
}

impl Track {
    fn new(number: i64, indices: Reach) -> Self {
        Self { number, indices, pointer: 0, near: Vec::new(), far: BTreeMap::new() }
    }

    /// From left to right.
    pub fn non_zero_cells(&self) -> Vec<(i64, &Number)> {
        let index = |slot: usize| (slot >> 1) as i64 ^ -((slot & 1) as i64);
        let near = self.near.iter().enumerate().map(|(slot, value)| (index(slot), value));
        let all = near.chain(self.far.iter().map(|(&index, value)| (index, value)));
        let mut cells: Vec<_> = all.filter(|cell| !cell.1.is_zero()).collect();
        cells.sort_by_key(|cell| cell.0);
        cells
    }

    pub fn clear(&mut self) {
        self.near.clear();
    }

    /// Sets the words of an array whose pointer is at `pointer`, and moves to the track's own.
    pub fn filling_ops(&self, mut pointer: i64) -> Vec<Kind> {
        let mut ops = Vec::new();
        let mut move_to = |index: i64, ops: &mut Vec<Kind>| {
            ops.extend((index != pointer).then_some(Kind::Move(index - pointer)));
            pointer = index;
        };
        let belong_together = |a: &(i64, &Number), b: &(i64, &Number)| {
            b.0 - a.0 <= WIDEST_GAP && a.0 / SPECULATION_RADIUS == b.0 / SPECULATION_RADIUS
        };
        for cells in self.non_zero_cells().chunk_by(belong_together) {
            let mut values = Vec::new();
            for (index, value) in cells {
                values.resize((index - cells[0].0) as usize, 0);
                values.extend(value.as_small().map(|word| word as u64));
            }
            move_to(cells[0].0, &mut ops);
            ops.push(Kind::Fill { at: 0, values });
        }
        move_to(self.pointer, &mut ops);
        ops
    }
}

pub struct State {
    /// In the order in which they were made.
    pub tracks: Vec<Track>,
    pub by_number: BTreeMap<i64, usize>,
    pub current: usize,
    pub registers: BTreeMap<u8, Number>,
    /// Those of the running procedures, where only the run can tell which one a `$` means.
    pub parameters: Vec<Number>,
    pub output: Vec<u8>,
    /// Never shrinks.
    pub memory_used: u64,
    memory_limit: u64,
    new_indices: Reach,
    is_sparse: bool,
}

impl State {
    pub fn new(rules: &dyn Rules, memory_limit: u64) -> Self {
        Self {
            tracks: vec![Track::new(0, rules.indices())],
            by_number: BTreeMap::from([(0, 0)]),
            current: 0,
            registers: BTreeMap::new(),
            parameters: Vec::new(),
            output: Vec::new(),
            memory_used: 0,
            memory_limit,
            new_indices: rules.indices(),
            is_sparse: rules.is_sparse(),
        }
    }

    pub fn charge(&mut self, bytes: u64) -> Result<(), Stop> {
        self.memory_used = self.memory_used.saturating_add(bytes);
        if self.memory_used > self.memory_limit { Err(Stop::Unknown) } else { Ok(()) }
    }

    pub fn track(&self) -> &Track {
        &self.tracks[self.current]
    }

    pub fn track_mut(&mut self) -> &mut Track {
        &mut self.tracks[self.current]
    }

    /// The track with this number, which is made if there is none.
    pub fn find_or_add(&mut self, number: i64) -> Result<usize, Stop> {
        let found = *self.by_number.entry(number).or_insert(self.tracks.len());
        if found == self.tracks.len() {
            self.tracks.push(Track::new(number, self.new_indices));
            self.charge(TRACK_COST)?;
        }
        Ok(found)
    }

    /// The word at this offset from the pointer, if it has been set before. Most steps need only this.
    #[inline]
    pub fn known_word(&mut self, offset: i64) -> Option<&mut i64> {
        let track = self.track_mut();
        let index = track.pointer.checked_add(offset).filter(|&index| track.indices.contains(index))?;
        if let Number::Small(word) = track.near.get_mut(slot_of(index) as usize)? { Some(word) } else { None }
    }

    pub fn get(&self, track: usize, index: i64) -> Result<Number, Stop> {
        let (track, slot) = (&self.tracks[track], slot_of(index));
        match track.near.get(slot as usize) {
            _ if !track.indices.contains(index) => Err(Stop::Stray),
            Some(value) => Ok(value.clone()),
            None if self.is_sparse => Ok(track.far.get(&index).cloned().unwrap_or_default()),
            None if slot > self.memory_limit / CELL_COST => Err(Stop::Unknown),
            None => Ok(Number::ZERO),
        }
    }

    pub fn set(&mut self, track: usize, index: i64, value: Number) -> Result<(), Stop> {
        let (slot, length) = (slot_of(index), self.tracks[track].near.len() as u64);
        if !self.tracks[track].indices.contains(index) {
            return Err(Stop::Stray);
        }
        let is_far = self.is_sparse && slot >= DENSE_SLOTS;
        // Each cell of a sparse memory that is set up again takes code of its own.
        let cost = if self.is_sparse { TRACK_COST } else { CELL_COST };
        if is_far && !self.tracks[track].far.contains_key(&index) {
            self.charge(2 * cost)?;
        } else if !is_far && slot >= length {
            self.charge((slot + 1 - length).saturating_mul(cost))?;
            self.tracks[track].near.resize(slot as usize + 1, Number::ZERO);
        }
        let Track { near, far, .. } = &mut self.tracks[track];
        let cell = if is_far { far.entry(index).or_default() } else { &mut near[slot as usize] };
        let growth = value.extra_words().saturating_sub(cell.extra_words());
        *cell = value;
        if growth > 0 { self.charge(8 * growth) } else { Ok(()) }
    }
}
