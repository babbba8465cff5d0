//! Follows exact ops with their cursors as values, and writes their fast copy. `None` always means
//! that the region has to end before the op.

use super::claims::Claims;
use super::guesses::Guesses;
use super::state::{Key, State, Tracked};
use super::{Planner, Tier};
use crate::ir::{Arrival, Axis, Bindings, Block, Cells, Condition, Coordinate, Cursor, Expr, Guard, Kind, Op};
use crate::ir::{Origin, Place, Position};
use crate::passes::edges::{Edges, TRACK_OF_FLAGS, TRACK_OF_LOCKS, Use};
use crate::passes::{Context, Rewrite};
use crate::source::Span;
use std::collections::HashMap;

/// The ops that one attempt may follow. Loops are followed more than once.
const FUEL: usize = 30_000;
const RESERVE_FUEL: usize = 250;
/// A fast copy with anchors is never split into functions.
const LARGEST_ANCHORED_COPY: usize = 900;
const MOST_SEPARATIONS: usize = 16;
const LARGEST_VALUE: usize = 24;
const MOST_TERMS: usize = 12;
const LARGEST_FACTOR: i64 = 1 << 24;
/// Keeps sums of offsets from overflowing.
const LARGEST_OFFSET: i64 = 1 << 60;
const LONGEST_FILL: usize = 64;
const FIRST_FROZEN: u32 = 1 << 20;

pub struct Region<'a> {
    pub planner: &'a Planner<'a>,
    pub cells: Cells,
    pub edges: &'a dyn Edges,
    guesses: &'a Guesses,
    pub tier: Tier,
    pub state: State,
    pub claims: Claims,
    pub calls: super::calls::Calls,
    /// For each open scope, the states in which it is left early.
    pub exits: Vec<Vec<State>>,
    /// The places that each loop was last found to change, by the address of its body.
    pub changed_by_loop: HashMap<*const Op, Vec<Place>>,
    pub rewrites: Vec<Rewrite>,
    pub fuel: usize,
    pub span: Span,
}

/// The fast copy of some ops, with what its guard has to test.
pub struct Translated {
    pub count: usize,
    pub fast: Vec<Op>,
    pub needs_guard: bool,
    pub is_bold: bool,
    claims: Claims,
    rewrites: Vec<Rewrite>,
}

impl Translated {
    pub fn into_guard(self, slow: Block, context: &Context) -> Kind {
        self.rewrites.into_iter().for_each(|rewrite| context.tally.count(rewrite));
        Guard { anchors: self.claims.anchors, conditions: self.claims.conditions, fast: self.fast.into(), slow }.into()
    }
}

fn beside(position: &Position, track: i64) -> Position {
    Position { track: Coordinate::new(Origin::Here, track), index: position.index.clone() }
}

impl<'a> Region<'a> {
    pub fn new(planner: &'a Planner, guesses: &'a Guesses, tier: Tier) -> Option<Self> {
        (!guesses.is_on_code()).then(|| Self {
            planner,
            cells: planner.context.cells,
            edges: planner.context.edges,
            guesses,
            tier,
            state: State::default(),
            claims: Claims::default(),
            calls: Default::default(),
            exits: Vec::new(),
            changed_by_loop: HashMap::new(),
            rewrites: Vec::new(),
            fuel: planner.fuel.get().clamp(RESERVE_FUEL, FUEL),
            span: Span::default(),
        })
    }

    pub fn with_same_guesses(&self) -> Option<Self> {
        Self::new(self.planner, self.guesses, self.tier)
    }

    /// Takes as many of the ops as can make a region.
    pub fn translate(mut self, ops: &[Op]) -> Option<Translated> {
        let (mut fast, mut size, mut has_loops, mut best) = (Vec::new(), 0, false, None);
        for (index, op) in ops.iter().enumerate() {
            let before = fast.len();
            if self.op(op, &mut fast).is_none() {
                break;
            }
            size += fast[before..].iter().map(|op| op.kind.size()).sum::<usize>();
            has_loops |= matches!(op.kind, Kind::Loop { .. });
            let is_plain = self.claims.anchors.len() == 1 && !self.claims.needs_anchors && self.edges.has_arrays();
            if !is_plain && (size > LARGEST_ANCHORED_COPY || self.has_too_many_separations(has_loops)) {
                break;
            }
            if self.can_end() {
                best = Some((index + 1, fast.len(), self.state.clone(), self.claims.clone(), self.rewrites.len()));
            }
        }
        let (count, length, rewrite_count);
        (count, length, self.state, self.claims, rewrite_count) = best?;
        fast.truncate(length);
        self.rewrites.truncate(rewrite_count);
        self.finish(fast, count)
    }

    /// In arrays, straight code gains less from knowing that cells differ than the tests cost.
    fn has_too_many_separations(&self, has_loops: bool) -> bool {
        let is_worth_it = self.tier != Tier::Careful && (has_loops || !self.edges.has_arrays());
        self.claims.separations(self.edges).len() > if is_worth_it { MOST_SEPARATIONS } else { 0 }
    }

    fn can_end(&self) -> bool {
        let can_rest = || self.pointer().is_some_and(|pointer| self.edges.can_anchor(&pointer, Use::Rest));
        self.state.is_unreachable || (self.state.can_end() && can_rest())
    }

    fn finish(mut self, mut fast: Vec<Op>, count: usize) -> Option<Translated> {
        if !self.state.is_unreachable {
            self.arrive(&mut fast)?;
        }
        for id in self.claims.functions.clone() {
            self.require_flag(id, 1)?;
        }
        let (mut claims, edges) = (self.claims, self.edges);
        let frozen =
            (FIRST_FROZEN..).zip(&claims.frozen).map(|(number, &place)| (Place::Temporary(number), place.into()));
        fast.splice(..0, (!claims.frozen.is_empty()).then(|| Kind::Assign(frozen.collect()).at(self.span)));

        let separations = claims.separations(edges);
        let is_bold = claims.has_guessed || !separations.is_empty();
        self.rewrites.extend(claims.has_guessed.then_some(Rewrite::Guess));
        self.rewrites.extend((!separations.is_empty()).then_some(Rewrite::Separation));
        self.rewrites.extend((claims.anchors.len() > 1).then_some(Rewrite::Anchors));
        let values = claims.assumed.iter().map(|(&place, value)| Condition::Holds(place, value.constant));
        let tests: Vec<_> = claims.validity_tests().chain(values).chain(separations).collect();
        claims.conditions.extend(tests);

        let has_more = claims.anchors.len() > 1 || !claims.conditions.is_empty() || claims.needs_anchors;
        let reaches_out = claims.anchors[0].reach.is_some_and(|reach| edges.needs_guard(reach, claims.writes));
        let only_moves_a_little = !edges.has_arrays() && !claims.uses_cells() && count <= 2;
        let needs_guard = (has_more || reaches_out) && !only_moves_a_little;
        Some(Translated { count, fast, needs_guard, is_bold, claims, rewrites: self.rewrites })
    }

    pub fn block(&mut self, ops: &[Op]) -> Option<Vec<Op>> {
        let mut fast = Vec::new();
        ops.iter().try_for_each(|op| self.op(op, &mut fast))?;
        Some(fast)
    }

    pub fn op(&mut self, op: &Op, fast: &mut Vec<Op>) -> Option<()> {
        self.planner.fuel.set(self.planner.fuel.get().saturating_sub(1));
        (self.fuel, self.span) = (self.fuel.checked_sub(1)?, op.span);
        let kind = match &op.kind {
            _ if self.state.is_unreachable => return Some(()),
            Kind::Step(by) => return self.go(Cursor::Pointer(Axis::Index), &Coordinate::new(Origin::Here, *by)),
            Kind::Go { cursor, to } => return self.go(*cursor, to),
            Kind::Assign(assigned) => {
                let renamed = assigned.iter().map(|(place, value)| Some((self.place(*place)?, self.renamed(value)?)));
                let renamed = renamed.collect::<Option<_>>()?;
                self.assign(renamed)
            }
            Kind::Fill { at, values } => self.fill(*at, values)?,
            Kind::Store { to, value, .. } => return self.exact_store(*to, value, fast),
            Kind::Require(value) => Kind::Require(self.renamed(value)?),
            Kind::Write(_) => op.kind.clone(),
            Kind::Output { value, format } => Kind::Output { value: self.renamed(value)?, format: *format },
            Kind::Input { to, eof } => Kind::Input { to: self.overwritten(*to)?, eof: *eof },
            Kind::Runtime(invocation) => return self.invoke(invocation, fast),
            Kind::Loop { .. } | Kind::Repeat { .. } | Kind::If { .. } | Kind::Scope { .. } | Kind::Leave => {
                return self.control(op, fast);
            }
            Kind::Move(_) | Kind::Guard(_) | Kind::Arrive(_) | Kind::Scan { .. } | Kind::Call(_) => return None,
        };
        fast.push(kind.at(op.span));
        Some(())
    }

    // ---- Values ----

    /// What a place of the fast copy holds now, in terms of the region's start.
    pub fn value_of(&self, place: Place) -> Option<Expr> {
        self.value_in(&self.state, place)
    }

    pub fn value_in(&self, state: &State, place: Place) -> Option<Expr> {
        let value = match (state.values.get(&place), place) {
            _ if !self.planner.follows_values => return None,
            (Some(value), _) => value.clone()?,
            (None, Place::Temporary(number @ FIRST_FROZEN..)) => {
                self.claims.frozen[(number - FIRST_FROZEN) as usize].into()
            }
            (None, Place::Temporary(_)) => Expr::ZERO,
            (None, _) => place.into(),
        };
        self.cells.substitute(&value, &self.claims.assumed)
    }

    pub fn evaluated(&self, renamed: &Expr) -> Option<Expr> {
        let (mut bindings, mut is_known) = (Bindings::new(), true);
        renamed.for_each_read(|place| match self.value_of(place) {
            Some(value) => _ = bindings.insert(place, value),
            None => is_known = false,
        });
        self.cells.substitute(renamed, &bindings).filter(|value| is_known && value.size() <= LARGEST_VALUE)
    }

    pub fn note(&mut self, place: Place, value: Option<Expr>) {
        if self.planner.follows_values {
            self.state.values.insert(place, value);
        }
    }

    /// Both sides are in terms of the fast copy's places.
    pub fn assign(&mut self, mut assigned: Vec<(Place, Expr)>) -> Kind {
        assigned.sort_by_key(|one| one.0);
        if self.planner.follows_values {
            let values: Vec<_> = assigned.iter().map(|(place, value)| (*place, self.evaluated(value))).collect();
            self.state.values.extend(values);
        }
        Kind::Assign(assigned)
    }

    /// An exact op's expression, as the fast copy has to write it.
    pub fn renamed(&mut self, exact: &Expr) -> Option<Expr> {
        let mut reads = Vec::new();
        exact.for_each_read(|place| reads.push(place));
        let mut bindings = Bindings::new();
        for place in reads {
            let renamed = match place {
                Place::Coordinate(axis) => self.coordinate_value(axis)?,
                _ => self.place_for(place, Use::Read)?.into(),
            };
            let constant = self.evaluated(&renamed).filter(|value| value.terms.is_empty() && value.constant >= 0);
            bindings.insert(place, constant.unwrap_or(renamed));
        }
        self.cells.substitute(exact, &bindings)
    }

    /// The value without the places that a guess can tell. With `is_free`, nothing is claimed.
    pub fn with_guessed_values(&mut self, value: &Expr, is_free: bool) -> Option<Expr> {
        let mut guessed = Bindings::new();
        value.for_each_read(|place| {
            let position = match place {
                Place::Cell(offset) => Some(self.claims.position_of(0, offset)),
                Place::Anchored(anchor, offset) => Some(self.claims.position_of(anchor, offset)),
                _ => None,
            };
            let of_survey = || self.guesses.value_of(place, position.as_ref(), self.planner);
            let of_memory = position.as_ref().and_then(|position| self.edges.likely_value(position));
            let guess = match &self.calls.likely_arguments {
                Some(arguments) => arguments.get(&place).copied(),
                None => of_memory.or_else(|| of_survey().filter(|_| self.tier == Tier::Bold)),
            };
            guessed.extend(guess.map(|number| (place, Expr::constant(number))));
        });
        let simpler = self.cells.substitute(value, &guessed)?;
        if !is_free {
            self.claims.has_guessed |= !guessed.is_empty();
            self.claims.assumed.extend(guessed);
        }
        Some(simpler)
    }

    /// A row or a column as a number. What it was computed from may since have changed.
    fn coordinate_value(&mut self, axis: Axis) -> Option<Expr> {
        let coordinate = self.state.cursor(self.key_of(Cursor::Pointer(axis))?).at?;
        let mut value = Expr::constant(coordinate.offset);
        let start = (coordinate.origin == Origin::Here).then(|| (Place::Coordinate(axis).into(), 1));
        for (term, factor) in coordinate.terms.into_iter().chain(start) {
            value = self.cells.add(&value, &self.cells.scale(&term, factor)?)?;
        }
        let (mut frozen, all) = (Bindings::new(), &mut self.claims.frozen);
        value.for_each_read(|place| {
            let index = all.iter().position(|&other| other == place).unwrap_or(all.len());
            all.extend((index == all.len()).then_some(place));
            frozen.insert(place, Place::Temporary(FIRST_FROZEN + index as u32).into());
        });
        self.claims.needs_anchors = true;
        self.cells.substitute(&value, &frozen)
    }

    // ---- Places ----

    /// The place that the fast copy writes for this one.
    pub fn place(&mut self, exact: Place) -> Option<Place> {
        self.place_for(exact, Use::Write)
    }

    /// The same, when nothing is known of what is written.
    pub fn overwritten(&mut self, exact: Place) -> Option<Place> {
        let place = self.place(exact)?;
        self.note(place, None);
        Some(place)
    }

    pub fn place_for(&mut self, exact: Place, usage: Use) -> Option<Place> {
        match exact {
            // Only the first register is set before each use. The runtime sets the others.
            Place::Register(number) if self.state.frame.is_function => (number == 0).then(|| self.scratch_temporary()),
            Place::Register(_) | Place::Local(_) => Some(exact),
            _ => {
                let position = self.position_of(exact)?;
                self.cell(&position, usage)
            }
        }
    }

    pub fn position_of(&mut self, exact: Place) -> Option<Position> {
        let Position { track, mut index } = self.pointer()?;
        match exact {
            Place::Cell(offset) => index.offset += offset,
            Place::Marked => return Some(Position { index: self.resolved(Key::Mark)?, track }),
            _ => return None,
        }
        Some(Position { track, index: self.unshifted(index)? })
    }

    pub fn cell(&mut self, position: &Position, usage: Use) -> Option<Place> {
        if let Origin::Temporary(first) = position.index.origin {
            return self.temporary_cell(first, &position.index);
        }
        Some(match self.claims.touch(position, usage, self.edges)? {
            (0, offset) if self.edges.has_arrays() => Place::Cell(offset),
            (anchor, offset) => Place::Anchored(anchor, offset),
        })
    }

    fn fill(&mut self, at: i64, values: &[u64]) -> Option<Kind> {
        if values.len() <= LONGEST_FILL && self.planner.follows_values {
            let cell = |(offset, &value)| Some((self.place(Place::Cell(offset))?, self.cells.number(value)));
            let assigned = (at..).zip(values).map(cell).collect::<Option<_>>()?;
            return Some(self.assign(assigned));
        }
        let at = self.place(Place::Cell(at))?.offset().filter(|_| !self.planner.follows_values)?;
        Some(Kind::Fill { at, values: values.to_vec() })
    }

    fn exact_store(&mut self, to: Place, value: &Expr, fast: &mut Vec<Op>) -> Option<()> {
        let value = self.renamed(value)?;
        if to != Place::Lock {
            let position = self.position_of(to)?;
            return self.store(&position, value, fast);
        }
        let pointer = self.pointer().filter(|_| self.state.shifts.is_empty() && !self.state.frame.is_function)?;
        self.cell(&pointer, Use::Rest)?;
        let lock = self.cell(&beside(&pointer, TRACK_OF_LOCKS), Use::Write)?;
        fast.push(self.assign(vec![(lock, value)]).at(self.span));
        Some(())
    }

    /// A write that a lock may stop.
    pub fn store(&mut self, position: &Position, value: Expr, fast: &mut Vec<Op>) -> Option<()> {
        let (place, lock) = (self.cell(position, Use::Write)?, self.lock_of(position)?);
        if lock.as_constant().is_none() {
            self.note(place, None);
            fast.push(Kind::unless(lock, vec![Kind::set(place, value).at(self.span)]).at(self.span));
        } else if lock == Expr::ZERO {
            fast.push(self.assign(vec![(place, value)]).at(self.span));
        }
        Some(())
    }

    /// What is not zero if the cell is locked: a constant where that can be guessed.
    pub fn lock_of(&mut self, position: &Position) -> Option<Expr> {
        if !self.edges.has_locks() || matches!(position.index.origin, Origin::Temporary(_)) {
            return Some(Expr::ZERO);
        }
        let lock = self.cell(&beside(position, TRACK_OF_LOCKS), Use::Read)?;
        if self.tier == Tier::Bold && self.value_of(lock) == Some(lock.into()) {
            let likely = self.with_guessed_values(&lock.into(), true)?.as_constant().unwrap_or(0);
            self.claims.assumed.insert(lock, Expr::constant(likely));
            self.claims.has_guessed = true;
        }
        Some(self.value_of(lock).filter(|value| value.terms.is_empty()).unwrap_or(lock.into()))
    }

    pub fn require_flag(&mut self, number: i64, value: i64) -> Option<()> {
        let flag = Position { track: Coordinate::HERE, index: Coordinate::new(Origin::First, number) };
        let flag = self.cell(&beside(&flag, TRACK_OF_FLAGS), Use::Read)?;
        self.claims.assumed.insert(flag, Expr::constant(value));
        Some(())
    }

    // ---- Cursors ----

    fn key_of(&self, cursor: Cursor) -> Option<Key> {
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
        Some(self.canonical(key, at))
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
        let mut parts = Vec::new();
        if let Some(constant) = value.as_constant().filter(|_| self.cells != Cells::Naturals) {
            to.offset += factor * self.cells.unsigned(constant) as i64;
        } else if self.cells != Cells::Naturals {
            parts.push((value, factor));
        } else {
            to.offset = to.offset.checked_add(factor.checked_mul(value.constant)?)?;
            for term in value.terms {
                let alone = crate::ir::Term { factors: term.factors, coefficient: 1 };
                parts.push((Expr { terms: vec![alone], constant: 0 }, factor.checked_mul(term.coefficient)?));
            }
        }
        for (value, factor) in parts {
            match to.terms.binary_search_by(|term| term.0.cmp(&value)) {
                Ok(index) => to.terms[index].1 = to.terms[index].1.checked_add(factor)?,
                Err(index) => to.terms.insert(index, (value, factor)),
            }
        }
        to.terms.retain(|term| term.1 != 0);
        let is_modest = |(value, factor): &(Expr, i64)| factor.abs() <= LARGEST_FACTOR && !value.has_big_numbers();
        (to.terms.len() <= MOST_TERMS && to.terms.iter().all(is_modest)).then_some(())
    }

    fn go(&mut self, cursor: Cursor, to: &Coordinate) -> Option<()> {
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
        if to.origin == Origin::Here && is_pointer && self.edges.has_arrays() {
            self.visit()?;
        }
        target.offset = target.offset.checked_add(to.offset)?;
        for (value, factor) in &to.terms {
            let renamed = self.renamed(value)?;
            let value = self.with_guessed_values(&self.evaluated(&renamed)?, false)?;
            self.add_term(&mut target, value, *factor)?;
        }
        let own_value = (Expr::from(Place::Coordinate(axis)), 1);
        if target.origin == Origin::First && target.terms.contains(&own_value) {
            target.terms.retain(|term| *term != own_value);
            target.origin = Origin::Here;
        }
        if target.offset.checked_abs()? >= LARGEST_OFFSET || target.fixed_from(Origin::First).is_some_and(|at| at < 0) {
            return None;
        }
        let target = if is_step { target } else { self.canonical(key, target) };
        if is_pointer && !self.edges.has_arrays() && target.fixed_from(Origin::First).is_none() {
            self.claims.pass(axis, &target);
        }
        self.state.cursors.insert(key, Tracked::moved_to(target));
        if is_pointer && self.edges.has_arrays() { self.visit() } else { Some(()) }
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
        let pointer = self.pointer().filter(|_| self.can_end())?;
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
        let step = index.fixed_from(Origin::Here).filter(|&by| by == 0 || self.edges.has_arrays());
        let step = step.filter(|&by| by == 0 || pointer.track == Coordinate::HERE);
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
