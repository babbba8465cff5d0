//! Writes the program anew. While a level or an index is a known constant, the real one may lag behind.
//! It catches up before a cell in memory is used, and before the constant is lost.
//!
//! A move that is left out might have added cells or levels. That matters only if the program can see
//! how many there are. Then those that exist whenever it looks are added at the start, and any move
//! beyond them is made at once.

use super::position::{Pointer, as_move};
use super::survey::{Cell, Survey, cells_of};
use crate::ir::{Atom, Axis, Block, Cells, Coordinate, Cursor, Kind, Op, Origin, Place};
use crate::source::Span;
use std::collections::BTreeMap;

/// Further cells of a level are not added at the start.
const MOST_CELLS_ADDED: i64 = 4096;

/// Where the real level is, while the program's is a constant.
#[derive(Clone, Copy, PartialEq)]
enum Real {
    At(i64),
    Unknown,
    /// On whichever level up to this one the loop in hand first asks for. Its start then goes there.
    Open(i64),
}

struct Rewriter<'a> {
    survey: &'a Survey,
    variables: &'a BTreeMap<Cell, Place>,
    pointer: Pointer,
    real_level: Real,
    /// The level that the block in hand has asked for.
    wanted_level: Option<i64>,
    /// The real indices that are known, while the program's are constants.
    real_indices: BTreeMap<i64, i64>,
    out: Vec<Op>,
    span: Span,
}

pub fn with_variables(main: &Block, survey: &Survey, variables: &BTreeMap<Cell, Place>) -> Block {
    let mut rewriter = Rewriter {
        survey,
        variables,
        pointer: Pointer::START,
        real_level: Real::At(0),
        wanted_level: None,
        real_indices: (0..survey.first_unknown_level).map(|level| (level, 0)).collect(),
        out: Vec::new(),
        span: main.first().map(|op| op.span).unwrap_or_default(),
    };
    rewriter.add_what_is_seen();
    main.iter().for_each(|op| rewriter.op(op));
    rewriter.out.into()
}

impl Rewriter<'_> {
    fn emit(&mut self, kind: Kind) {
        self.out.push(kind.at(self.span));
    }

    fn emit_move(&mut self, axis: Axis, to: Coordinate) {
        match to.fixed_from(Origin::Here) {
            Some(0) => {}
            Some(by) if axis == Axis::Index => self.emit(Kind::Step(by)),
            _ => self.emit(Kind::go(Cursor::Pointer(axis), to)),
        }
    }

    /// For a level: how many of its cells the moves that are left out may take for granted.
    fn cells_taken_for_granted(&self, level: i64) -> i64 {
        self.survey.seen_lengths.get(&level).map_or(i64::MAX, |&length| length.min(MOST_CELLS_ADDED))
    }

    fn add_what_is_seen(&mut self) {
        let end = self.survey.first_unknown_level;
        for (&level, _) in self.survey.seen_lengths.range(..end).filter(|(_, length)| **length > 1) {
            self.go_really(level, self.cells_taken_for_granted(level) - 1);
        }
        if self.survey.is_count_seen && end > 1 {
            self.enter_level(end - 1);
        }
    }

    /// The level, if its index may lag.
    fn lagging_level(&self) -> Option<i64> {
        self.pointer.level.constant().filter(|&level| level < self.survey.first_unknown_level)
    }

    fn enter_level(&mut self, level: i64) {
        let from = match std::mem::replace(&mut self.real_level, Real::At(level)) {
            Real::At(from) => from,
            Real::Open(highest) => *self.wanted_level.insert(level.min(highest)),
            Real::Unknown => {
                self.emit_move(Axis::Track, Coordinate::new(Origin::First, 0));
                0
            }
        };
        self.emit_move(Axis::Track, Coordinate::new(Origin::Here, level - from));
    }

    fn go_really(&mut self, level: i64, index: i64) {
        let to = match self.real_indices.insert(level, index) {
            Some(from) if from == index => return,
            Some(from) => Coordinate::new(Origin::Here, index - from),
            None => Coordinate::new(Origin::First, index),
        };
        self.enter_level(level);
        self.emit_move(Axis::Index, to);
    }

    fn catch_up_with_level(&mut self) {
        self.pointer.level.constant().into_iter().for_each(|level| self.enter_level(level));
    }

    fn catch_up_with_index(&mut self, level: i64) {
        self.pointer.index(level).constant().into_iter().for_each(|index| self.go_really(level, index));
    }

    fn catch_up(&mut self) {
        self.catch_up_with_level();
        self.lagging_level().into_iter().for_each(|level| self.catch_up_with_index(level));
    }

    /// Goes on in the state at the head of a loop, in which less may be known.
    fn enter_head(&mut self, head: &Pointer, kind: &Kind) {
        for level in self.pointer.indices_lost_in(head) {
            if level < self.survey.first_unknown_level {
                self.catch_up_with_index(level);
            }
        }
        if head.level.constant().is_none() {
            self.catch_up_with_level();
        }
        self.pointer = head.clone();
        self.real_indices.retain(|&level, _| head.index(level).constant().is_some());
        self.prepare_cells_of(kind);
    }

    fn prepare_cells_of(&mut self, kind: &Kind) {
        if self.uses_memory(kind) {
            self.add_cells_of(kind);
            self.catch_up();
        }
    }

    fn uses_memory(&self, kind: &Kind) -> bool {
        cells_of(kind).into_iter().any(|offset| self.variable(offset).is_none())
    }

    /// The step that has added a cell to the right of the pointer may have been left out.
    fn add_cells_of(&mut self, kind: &Kind) {
        let farthest = cells_of(kind).into_iter().filter(|&offset| offset > 0 && self.variable(offset).is_none()).max();
        if let Some((level, offset)) = self.lagging_level().zip(farthest)
            && let Some(index) = self.pointer.index(level).constant()
        {
            self.go_really(level, index + offset);
        }
    }

    fn variable(&self, offset: i64) -> Option<Place> {
        let level = self.lagging_level()?;
        self.variables.get(&(level, self.pointer.index(level).constant()? + offset)).copied()
    }

    fn op(&mut self, op: &Op) {
        self.span = op.span;
        match (as_move(&op.kind), &op.kind) {
            (Some((Axis::Track, to)), _) => self.change_level(to),
            (Some((Axis::Index, to)), _) => self.change_index(to),
            (_, Kind::Fill { at, values }) => self.fill(&op.kind, *at, values),
            (_, kind) if kind.blocks().next().is_some() => self.with_blocks(op),
            (_, kind) => {
                self.prepare_cells_of(kind);
                self.emit(self.renamed(kind.clone()));
                self.pointer.pass(kind);
            }
        }
    }

    fn change_level(&mut self, to: Coordinate) {
        let mut level = self.pointer.level.clone();
        level.go(&to);
        match level.constant() {
            Some(number) => {
                if self.pointer.level.constant().is_none() {
                    self.real_level = Real::Unknown;
                }
                let may_be_new = number >= self.pointer.level.least_size.max(self.survey.first_unknown_level);
                if may_be_new && self.survey.is_count_seen {
                    self.enter_level(number);
                }
            }
            None => {
                self.catch_up_with_level();
                self.emit_move(Axis::Track, to);
            }
        }
        self.pointer.level = level;
    }

    fn change_index(&mut self, mut to: Coordinate) {
        let Some(level) = self.lagging_level() else {
            self.catch_up_with_level();
            return self.emit_move(Axis::Index, to);
        };
        let (old, mut index) = (self.pointer.index(level), self.pointer.index(level));
        let depends_on_length = index.go(&to);
        match (index.constant(), old.constant()) {
            (Some(number), _) if number >= old.least_size.max(self.cells_taken_for_granted(level)) => {
                self.go_really(level, number);
            }
            (Some(_), _) => {}
            (None, start) => {
                match start.filter(|start| !depends_on_length && self.real_indices.get(&level) != Some(start)) {
                    Some(start) => to = Coordinate { origin: Origin::First, offset: start + to.offset, ..to },
                    None => self.catch_up_with_index(level),
                }
                self.enter_level(level);
                self.emit_move(Axis::Index, to);
                self.real_indices.remove(&level);
            }
        }
        *self.pointer.index_mut(level) = index;
    }

    fn fill(&mut self, kind: &Kind, at: i64, values: &[u64]) {
        let assignment = |(offset, &value)| Some(Kind::set(self.variable(offset)?, Cells::BYTES.number(value)));
        let assignments: Vec<_> = (at..).zip(values).filter_map(assignment).collect();
        if assignments.len() < values.len() {
            self.catch_up();
            self.emit(kind.clone());
        }
        assignments.into_iter().for_each(|kind| self.emit(kind));
    }

    fn renamed(&self, mut kind: Kind) -> Kind {
        let renamed = |place: Place| place.offset().and_then(|offset| self.variable(offset)).unwrap_or(place);
        let read = |atom: &Atom| if let Atom::Read(place) = atom { Some(renamed(*place).into()) } else { None };
        kind.for_each_operand(|operand| *operand = Cells::BYTES.replace(operand, &read).expect("it stays as small"));
        match &mut kind {
            Kind::Assign(assigned) => {
                assigned.iter_mut().for_each(|(place, _)| *place = renamed(*place));
                assigned.sort_by_key(|(place, _)| *place);
            }
            Kind::Loop { test: place, .. } | Kind::Input { to: place, .. } => *place = renamed(*place),
            _ => {}
        }
        kind
    }

    fn with_blocks(&mut self, op: &Op) {
        let head = &self.survey.heads[&std::ptr::from_ref(op)];
        self.enter_head(head, &op.kind);
        let (outer_level, outer_wanted, outer_indices) =
            (self.real_level, self.wanted_level.take(), self.real_indices.clone());
        let is_settled = self.uses_memory(&op.kind) || head.level.constant().is_none();
        let highest = if self.survey.is_count_seen { head.level.least_size - 1 } else { i64::MAX };
        let own_level = self.lagging_level().filter(|_| is_settled);
        self.real_indices.retain(|&level, _| Some(level) == own_level);
        let indices = self.real_indices.clone();

        let kind = self.renamed(op.kind.clone());
        let mut bodies = op.kind.blocks();
        let kind = kind.map_blocks(|_| {
            let outer_ops = std::mem::take(&mut self.out);
            let start = self.wanted_level.map_or(Real::Open(highest), Real::At);
            (self.real_level, self.real_indices) = (if is_settled { outer_level } else { start }, indices.clone());
            bodies.next().into_iter().flat_map(|body| body.iter()).for_each(|inner| self.op(inner));
            self.span = op.span;
            self.enter_head(head, &op.kind);
            self.wanted_level.filter(|_| !is_settled).into_iter().for_each(|level| self.enter_level(level));
            std::mem::replace(&mut self.out, outer_ops).into()
        });

        let wanted = std::mem::replace(&mut self.wanted_level, outer_wanted);
        self.real_level = outer_level;
        self.real_indices = if is_settled || wanted.is_some() { indices } else { outer_indices };
        wanted.into_iter().for_each(|level| self.enter_level(level));
        self.emit(kind);
    }
}
