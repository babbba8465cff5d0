//! Carries the guesses through the ops.

use super::knowledge::{Guesses, Key, MOST_VALUES};
use super::symbolic::{Base, INDEX, MARK, Symbolic, TRACK, number_of};
use crate::ir::{Block, Coordinate, Kind, Meaning, Op, Origin, Place};
use crate::passes::analysis::choice::Choice;
use crate::passes::memory::guards::planner::Planner;

/// How often a loop's body is followed. What still changes after that may be guessed wrongly.
const MOST_ROUNDS: usize = 4;
/// How many cells from the pointer on a call is taken to overwrite.
const LIKELY_RESULTS: i64 = 4;

impl Guesses {
    /// Goes from before the ops to after them.
    pub fn advance(&mut self, mut ops: &[Op], planner: &Planner) {
        while planner.follows_values && !ops.is_empty() {
            let Some(fuel) = self.fuel.get().checked_sub(1) else {
                *self = self.unknown();
                return;
            };
            self.fuel.set(fuel);
            let followed = self.advance_over_first(ops, planner);
            ops = &ops[followed..];
        }
    }

    /// Gives how many ops it has followed. An `if` and `else` on a tape takes several.
    fn advance_over_first(&mut self, ops: &[Op], planner: &Planner) -> usize {
        let op = &ops[0];
        if let Some(choice) = Choice::at_start_of(ops).filter(Choice::is_even) {
            self.advance_over_choice(&choice, op, planner);
            return choice.op_count();
        }
        if let Some(summary) = planner.summaries.of(op, planner.context) {
            self.advance(&summary.ops, planner);
            self.end_loop(op);
        } else {
            // After a loop, the guesses are those of its head, so its body need not be followed once more.
            let skips_body = matches!(op.kind, Kind::Loop { .. } | Kind::Repeat { .. });
            self.advance_through(op, planner, &mut |block, inside| {
                if !skips_body {
                    inside.advance(block, planner);
                }
                Block::default()
            });
        }
        1
    }

    /// Either loop of the choice runs once, and both leave the tested cell and the flag zero.
    fn advance_over_choice(&mut self, choice: &Choice, op: &Op, planner: &Planner) {
        let mut other_way = self.clone();
        self.advance(choice.then, planner);
        self.advance(choice.between, planner);
        other_way.advance(choice.between, planner);
        other_way.advance(choice.otherwise, planner);
        self.meet(&other_way, op);
        self.set(Place::Cell(0), Some(Symbolic::ZERO));
        self.set(Place::Cell(-choice.flag), Some(Symbolic::ZERO));
    }

    /// Advances over one op, for a caller who rewrites its blocks. `rewrite` gets each block with the
    /// guesses at its start, and has to advance those to its end. This gives the rewritten blocks.
    pub fn advance_through(
        &mut self,
        op: &Op,
        planner: &Planner,
        rewrite: &mut dyn FnMut(&Block, &mut Self) -> Block,
    ) -> Vec<Block> {
        match &op.kind {
            Kind::Loop { body, .. } | Kind::Repeat { body, .. } | Kind::Scan { at_edge: body, .. } => {
                *self = self.at_head_of(op, planner);
                let body = rewrite(body, &mut self.clone());
                self.end_loop(op);
                vec![body]
            }
            Kind::If { then, otherwise, .. } => {
                let mut other_way = self.clone();
                let blocks = vec![rewrite(then, self), rewrite(otherwise, &mut other_way)];
                self.meet(&other_way, op);
                blocks
            }
            _ => {
                self.apply(op, planner);
                Vec::new()
            }
        }
    }

    fn end_loop(&mut self, op: &Op) {
        if let Kind::Loop { test, .. } = op.kind {
            self.set(test, Some(Symbolic::ZERO));
        }
    }

    /// What probably holds before each iteration: what holds before the loop, and again after its body.
    pub fn at_head_of(&self, op: &Op, planner: &Planner) -> Self {
        let mut head = self.clone();
        for _ in 0..MOST_ROUNDS {
            let (before, mut end) = (head.clone(), head.clone());
            op.kind.blocks().for_each(|body| end.advance(body, planner));
            head.meet(&end, op);
            if head.cursors == before.cursors && head.values == before.values {
                break;
            }
        }
        head
    }

    /// Keeps what holds on both ways through the op. For a loop, `other` is the end of its body.
    fn meet(&mut self, other: &Self, op: &Op) {
        if self.is_unreachable {
            *self = other.clone();
        } else if !other.is_unreachable {
            self.fuel.set(self.fuel.get().saturating_sub(self.values.len()));
            self.meet_values(other, op);
            (0..self.cursors.len()).for_each(|cursor| self.meet_cursor(cursor, other.cursors[cursor], op));
        }
    }

    fn meet_values(&mut self, other: &Self, op: &Op) {
        // A level without an entry counts as never entered, so a lost index has to stay, as unknown.
        let parked = self.values.keys().chain(other.values.keys()).filter(|key| matches!(key, Key::Parked(_)));
        let lost: Vec<_> = parked.filter(|key| self.values.get(key) != other.values.get(key)).copied().collect();
        self.values.retain(|key, value| other.values.get(key) == Some(value));
        self.values.extend(lost.into_iter().map(|key| (key, Base::left_by(op, MARK).into())));
    }

    fn meet_cursor(&mut self, cursor: usize, theirs: Symbolic, op: &Op) {
        let mine = self.cursors[cursor];
        // If a loop's body ends at a constant position, all iterations but the first start there.
        let settles_in_loop =
            matches!(op.kind, Kind::Loop { .. }) && theirs.base == Base::Zero && mine.base != Base::Zero;
        if settles_in_loop && !mine.base.is_left_by(op) {
            self.cursors[cursor] = theirs;
        } else if mine != theirs {
            self.cursors[cursor] = self.fresh(op, cursor);
        }
    }

    fn go(&mut self, op: &Op, cursor: usize, to: &Coordinate, planner: &Planner) {
        let [old_track, old_index, ..] = self.cursors;
        self.cursors[cursor] = self.locate(cursor, old_track, to, planner).unwrap_or_else(|| self.fresh(op, cursor));
        if cursor != TRACK || !planner.context.edges.tracks_keep_their_index() {
            return;
        }
        // The old level keeps its index, and the new one gets its own back.
        if self.values.len() > MOST_VALUES || self.fuel.get() == 0 {
            self.values.clear();
        }
        self.values.insert(Key::Parked(old_track), old_index);
        self.cursors[INDEX] = self.parked_on(self.cursors[TRACK]).unwrap_or_else(|| self.fresh(op, INDEX));
        self.values.remove(&Key::Parked(self.cursors[TRACK]));
    }

    /// For an op without blocks.
    fn apply(&mut self, op: &Op, planner: &Planner) {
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
