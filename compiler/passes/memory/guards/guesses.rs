//! A survey of where the cursors probably are at each point, and of what some cells probably hold.
//!
//! It need not be right, as a guard tests each guess that it uses. So it takes for granted that
//! positions which it can't relate are different.

use super::Planner;
use crate::ir::{Axis, Bindings, Block, Cells, Coordinate, Cursor, Expr, Kind, Meaning, Op, Origin, Place, Position};
use crate::passes::analysis::choice::Choice;
use crate::passes::analysis::edges::TRACK_OF_LOCKS;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

const MOST_VALUES: usize = 96;
const MOST_ROUNDS: usize = 4;
/// The ops and values that the survey may visit: this many, and some for each op of the program.
const FUEL: usize = 400_000;
const FUEL_FOR_EACH_OP: usize = 10;
/// How many cells from the pointer on a call is taken to overwrite.
const LIKELY_RESULTS: i64 = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Base {
    Zero,
    Code,
    /// Where a cursor was at the start.
    Start(u8),
    /// A number that the op at this address has made unknown.
    Unknown(usize, u8),
}

/// A number that is known only up to its base.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Spot(Base, i64);

impl Spot {
    fn plus(self, offset: i64) -> Option<Self> {
        Some(Self(self.0, self.1.checked_add(offset)?))
    }

    fn as_constant(self) -> Option<i64> {
        (self.0 == Base::Zero).then_some(self.1)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Cell {
        track: Spot,
        index: Spot,
    },
    Other(Place),
    /// The index that a track keeps.
    Parked(Spot),
}

#[derive(Clone)]
pub struct Guesses {
    /// The pointer's track and index, the saved position and the mark.
    cursors: [Spot; 4],
    values: BTreeMap<Key, Spot>,
    is_unreachable: bool,
    fuel: Rc<Cell<usize>>,
}

const TRACK: usize = 0;
const INDEX: usize = 1;
const SAVED: usize = 2;
const MARK: usize = 3;

fn number_of(cursor: Cursor) -> usize {
    match cursor {
        Cursor::Pointer(Axis::Track) => TRACK,
        Cursor::Pointer(Axis::Index) | Cursor::Parked => INDEX,
        Cursor::Saved => SAVED,
        Cursor::Mark => MARK,
    }
}

impl Guesses {
    pub fn at_start(planner: &Planner, program_size: usize) -> Self {
        let (zero, fuel) = (Spot(Base::Zero, 0), Rc::new(Cell::new(FUEL + FUEL_FOR_EACH_OP * program_size)));
        let index = if planner.context.edges.starts_at_first() { zero } else { Spot(Base::Start(INDEX as u8), 0) };
        Self { cursors: [zero, index, index, zero], values: BTreeMap::new(), is_unreachable: false, fuel }
    }

    /// Knows nothing, but shares the fuel.
    pub fn unknown(&self) -> Self {
        let cursors = [0, 1, 2, 3].map(|number| Spot(Base::Start(number), 0));
        Self { cursors, values: BTreeMap::new(), is_unreachable: false, fuel: self.fuel.clone() }
    }

    pub fn at_start_of_call(&self) -> Self {
        let mut start = self.unknown();
        start.cursors[SAVED] = start.cursors[INDEX];
        start
    }

    pub fn is_on_code(&self) -> bool {
        self.cursors[INDEX].0 == Base::Code
    }

    /// The likely value of a place, which lies at `position` if it is a cell.
    pub fn value_of(&self, place: Place, position: Option<&Position>, planner: &Planner) -> Option<i64> {
        let Some(Position { track, index }) = position else { return self.get(place)?.as_constant() };
        let is_fixed = |one: &Coordinate| one.terms.is_empty();
        let track = self.locate(TRACK, self.cursors[TRACK], track, planner).filter(|_| is_fixed(track))?;
        let index = self.locate(INDEX, track, index, planner).filter(|_| is_fixed(index))?;
        self.values.get(&Key::Cell { track, index })?.as_constant()
    }

    /// What the coordinate probably is, counted from the pointer or else from the first cell.
    pub fn simplest_name(
        &self,
        axis: Axis,
        track: &Coordinate,
        of: &Coordinate,
        planner: &Planner,
    ) -> Option<Coordinate> {
        let (cursor, track) = (number_of(Cursor::Pointer(axis)), self.cursors[TRACK].plus(track.offset)?);
        let mut reads_cells = |place| matches!(place, Place::Cell(_) | Place::Anchored(..));
        let spot = self
            .locate(cursor, track, of, planner)
            .filter(|_| !of.terms.iter().any(|t| t.0.reads_any(&mut reads_cells)))?;
        match self.locate(cursor, track, &Coordinate::HERE, planner) {
            Some(here) if here.0 == spot.0 => Some(Coordinate::new(Origin::Here, spot.1.checked_sub(here.1)?)),
            _ => Some(Coordinate::new(Origin::First, spot.as_constant().filter(|_| of.origin == Origin::Mark)?)),
        }
    }

    fn locate(&self, cursor: usize, track: Spot, coordinate: &Coordinate, planner: &Planner) -> Option<Spot> {
        let is_parked =
            cursor != TRACK && track != self.cursors[TRACK] && planner.context.edges.tracks_keep_their_index();
        let mut spot = match coordinate.origin {
            Origin::Here if is_parked => self.parked_on(track)?,
            Origin::Here => self.cursors[cursor.min(INDEX)],
            Origin::First => Spot(Base::Zero, 0),
            Origin::Saved => self.cursors[SAVED],
            Origin::Mark => self.cursors[MARK],
            Origin::Code => Spot(Base::Code, 0),
            Origin::Last | Origin::Temporary(_) => return None,
        };
        for (value, factor) in &coordinate.terms {
            let cells = planner.context.cells;
            spot = match (self.evaluate(value, cells)?, spot.0, factor) {
                (Spot(Base::Zero, number), ..) => spot.plus(factor.checked_mul(cells.unsigned(number) as i64)?)?,
                (other, Base::Zero, 1) => other.plus(spot.1)?,
                _ => return None,
            };
        }
        spot.plus(coordinate.offset)
    }

    /// A track that the program has not entered has its index on its first cell.
    fn parked_on(&self, track: Spot) -> Option<Spot> {
        self.values.get(&Key::Parked(track)).copied().or((track.0 == Base::Zero).then_some(Spot(Base::Zero, 0)))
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

    fn get(&self, place: Place) -> Option<Spot> {
        self.values.get(&self.key(place)?).copied()
    }

    fn set(&mut self, place: Place, value: Option<Spot>) {
        let Some(key) = self.key(place) else { return };
        match value.filter(|_| self.values.len() < MOST_VALUES || self.values.contains_key(&key)) {
            Some(value) => _ = self.values.insert(key, value),
            None => _ = self.values.remove(&key),
        }
    }

    fn evaluate(&self, value: &Expr, cells: Cells) -> Option<Spot> {
        let mut constants = Bindings::new();
        value.for_each_read(|place| {
            constants.extend(self.get(place).and_then(Spot::as_constant).map(|number| (place, Expr::constant(number))));
        });
        let Expr { terms, constant } = cells.substitute(value, &constants)?;
        if terms.is_empty() {
            return Some(Spot(Base::Zero, constant));
        }
        self.get(Expr { terms, constant: 0 }.as_place()?)?.plus(constant)
    }

    /// A spot that nothing is known of, but that later ops can count from.
    fn fresh(&mut self, op: &Op, cursor: usize) -> Spot {
        let base = Base::Unknown(std::ptr::from_ref(op).addr(), cursor as u8);
        self.values.retain(|key, value| {
            value.0 != base && !matches!(key, Key::Cell { track, index } if track.0 == base || index.0 == base)
        });
        Spot(base, 0)
    }

    fn go(&mut self, op: &Op, cursor: usize, to: &Coordinate, planner: &Planner) {
        let left = self.cursors;
        self.cursors[cursor] = self.locate(cursor, left[TRACK], to, planner).unwrap_or_else(|| self.fresh(op, cursor));
        if cursor == TRACK && planner.context.edges.tracks_keep_their_index() {
            if self.values.len() > MOST_VALUES || self.fuel.get() == 0 {
                self.values.clear();
            }
            self.values.insert(Key::Parked(left[TRACK]), left[INDEX]);
            self.cursors[INDEX] = self.parked_on(self.cursors[TRACK]).unwrap_or_else(|| self.fresh(op, INDEX));
            self.values.remove(&Key::Parked(self.cursors[TRACK]));
        }
    }

    /// Keeps what holds on both ways. Where only `other`, a loop's end, knows a cursor, that counts.
    fn meet(&mut self, other: &Self, op: &Op) {
        if self.is_unreachable || other.is_unreachable {
            if self.is_unreachable {
                (self.cursors, self.values, self.is_unreachable) =
                    (other.cursors, other.values.clone(), other.is_unreachable);
            }
            return;
        }
        self.fuel.set(self.fuel.get().saturating_sub(self.values.len()));
        let parked = self.values.keys().chain(other.values.keys()).filter(|key| matches!(key, Key::Parked(_)));
        let unknown = Spot(Base::Unknown(std::ptr::from_ref(op).addr(), MARK as u8), 0);
        let differing: Vec<_> = parked.filter(|key| self.values.get(key) != other.values.get(key)).copied().collect();
        self.values.retain(|key, value| other.values.get(key) == Some(value));
        self.values.extend(differing.into_iter().map(|key| (key, unknown)));
        let own = Base::Unknown(std::ptr::from_ref(op).addr(), 0);
        for cursor in 0..self.cursors.len() {
            let (mine, theirs) = (self.cursors[cursor], other.cursors[cursor]);
            let was_given_up = matches!((mine.0, own), (Base::Unknown(a, _), Base::Unknown(b, _)) if a == b);
            if mine.0 != Base::Zero && theirs.0 == Base::Zero && !was_given_up && matches!(op.kind, Kind::Loop { .. }) {
                self.cursors[cursor] = theirs;
            } else if mine != theirs {
                self.cursors[cursor] = self.fresh(op, cursor);
            }
        }
    }

    /// What probably holds before each iteration.
    pub fn at_head_of(&self, op: &Op, planner: &Planner) -> Self {
        let mut head = self.clone();
        for _ in 0..MOST_ROUNDS {
            let (mut end, before) = (head.clone(), (head.cursors, head.values.clone()));
            op.kind.blocks().for_each(|body| end.pass(body, planner));
            head.meet(&end, op);
            if (head.cursors, &head.values) == (before.0, &before.1) {
                break;
            }
        }
        head
    }

    pub fn pass(&mut self, mut ops: &[Op], planner: &Planner) {
        while let Some(op) = ops.first().filter(|_| planner.follows_values) {
            let Some(fuel) = self.fuel.get().checked_sub(1) else { return *self = self.unknown() };
            self.fuel.set(fuel);
            if let Some(choice) = Choice::at_start_of(ops).filter(Choice::is_even) {
                self.pass_choice(&choice, op, planner);
                ops = &ops[choice.op_count()..];
                continue;
            }
            ops = &ops[1..];
            if let Some(summary) = planner.summaries.of(op, planner.context) {
                self.pass(&summary.ops, planner);
                if let Kind::Loop { test, .. } = op.kind {
                    self.set(test, Some(Spot(Base::Zero, 0)));
                }
                continue;
            }
            self.pass_with(op, planner, &mut |block, inside| {
                let is_done = matches!(op.kind, Kind::Loop { .. } | Kind::Repeat { .. });
                inside.pass(if is_done { &[] } else { block }, planner);
                Block::default()
            });
        }
    }

    fn pass_choice(&mut self, choice: &Choice, op: &Op, planner: &Planner) {
        let mut skipped = self.clone();
        [choice.then, choice.between].into_iter().for_each(|ops| self.pass(ops, planner));
        [choice.between, choice.otherwise].into_iter().for_each(|ops| skipped.pass(ops, planner));
        self.meet(&skipped, op);
        [0, -choice.flag].into_iter().for_each(|offset| self.set(Place::Cell(offset), Some(Spot(Base::Zero, 0))));
    }

    /// Passes one op. `enter` has to pass each of its blocks, and what it gives is collected.
    pub fn pass_with(
        &mut self,
        op: &Op,
        planner: &Planner,
        enter: &mut dyn FnMut(&Block, &mut Self) -> Block,
    ) -> Vec<Block> {
        match &op.kind {
            Kind::Loop { body, .. } | Kind::Repeat { body, .. } | Kind::Scan { at_edge: body, .. } => {
                *self = self.at_head_of(op, planner);
                let body = enter(body, &mut self.clone());
                if let Kind::Loop { test, .. } = op.kind {
                    self.set(test, Some(Spot(Base::Zero, 0)));
                }
                vec![body]
            }
            Kind::If { then, otherwise, .. } => {
                let mut other = self.clone();
                let then = enter(then, self);
                let otherwise = enter(otherwise, &mut other);
                self.meet(&other, op);
                vec![then, otherwise]
            }
            _ => {
                self.pass_simple(op, planner);
                Vec::new()
            }
        }
    }

    fn pass_simple(&mut self, op: &Op, planner: &Planner) {
        let cells = planner.context.cells;
        match &op.kind {
            Kind::Step(by) => self.go(op, INDEX, &Coordinate::new(Origin::Here, *by), planner),
            Kind::Go { cursor, to } => self.go(op, number_of(*cursor), to, planner),
            Kind::Assign(assigned) => {
                let values: Vec<_> =
                    assigned.iter().map(|(place, value)| (*place, self.evaluate(value, cells))).collect();
                values.into_iter().for_each(|(place, value)| self.set(place, value));
            }
            Kind::Fill { at, values } => {
                for (offset, &value) in (*at..).zip(values).take(MOST_VALUES) {
                    self.set(Place::Cell(offset), self.evaluate(&cells.number(value), cells));
                }
            }
            Kind::CheckedStore { to, value, .. } => self.set(*to, self.evaluate(value, cells)),
            Kind::Leave => self.is_unreachable = true,
            Kind::Call(_) => {
                self.values.clear();
                (self.cursors[TRACK], self.cursors[INDEX]) = (self.fresh(op, TRACK), self.fresh(op, INDEX));
            }
            Kind::Runtime(invocation) => match (invocation.routine.meaning, invocation.numbers.last()) {
                (Meaning::DefineFunction, Some(&id)) => {
                    let id = self.evaluate(&cells.number(id as u64), cells);
                    invocation.result.into_iter().for_each(|place| self.set(place, id));
                }
                (Meaning::CloseList | Meaning::Insert | Meaning::Remove, _) => {
                    let count = if invocation.routine.meaning == Meaning::CloseList { LIKELY_RESULTS } else { 1 };
                    (0..count).for_each(|offset| self.set(Place::Cell(offset), None));
                }
                _ => invocation.result.into_iter().for_each(|place| self.set(place, None)),
            },
            other => other.results().iter().for_each(|&place| self.set(place, None)),
        }
    }
}
