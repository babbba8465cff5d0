//! Closes a counted loop in which something happens when another cell reaches zero. That is how a
//! program compares, divides or carries. With A for an iteration while `v` is not zero, and Z for one
//! while it is, the loop starts with A, as often as the smaller of `n` and `v` says. Then it depends on Z:
//!
//! ```text
//! Z clears n, as in a comparison           Z once
//! Z leaves v at zero, as in a difference   Z for the rest of n
//! Z takes v past zero, as in a carry       Z once, and A for the rest of n
//! Z winds v up again, as in a division     whole cycles, and A for the remainder
//! ```
//!
//! Sound because `n` and `v` each take one step towards zero in an A, and no count that fits a cell
//! brings `v` round a second time. All else that the two paths need is a condition, tested first.

use crate::ir::{Atom, Bindings, Block, Cells, Expr, Function, Kind, Op, Place, Reach, are_near};
use crate::passes::analysis::induction::{is_invariant, repeated, step_of, steps};
use crate::passes::analysis::paths::{Condition, Countdown, LARGEST_BODY, Path, Test};
use crate::passes::scalar::{if_conversion, merge};
use crate::passes::{Context, Rewrite, replace_each};
use crate::source::Span;

/// The ops that do all that a loop does, if the conditions hold at its start.
pub struct ClosedForm {
    pub conditions: Vec<Condition>,
    pub ops: Vec<Op>,
    /// What the guards on each of the two paths have to admit.
    pub reaches: [Option<Reach>; 2],
}

/// If a condition fails, the loop itself still follows. If not, it finds its counter at zero.
pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    replace_each(ops, |op| {
        let Kind::Loop { test, body } = &op.kind else { return None };
        let ClosedForm { conditions, ops, reaches } = close(*test, body, op.span, context)?;
        let is_near = are_near(*test, Block::from(ops.clone()).accesses()?.places());
        (is_near && reaches == [None, None]).then(|| context.tally.count(Rewrite::ClosedCrossing))?;
        context.tally.note_shortened(op.span);
        let closed = conditions.iter().rev().fold(ops, |ops, condition| vec![condition.only_if(ops).at(op.span)]);
        Some(closed.into_iter().chain((!conditions.is_empty()).then(|| op.clone())).collect())
    })
}

pub fn close(test: Place, body: &Block, span: Span, context: &Context) -> Option<ClosedForm> {
    let cells = context.cells;
    let mut paths = if body.size() <= LARGEST_BODY { Path::all_through(test, body, cells) } else { Vec::new() };
    paths.retain(|path| path.asides.is_empty());
    paths.sort_by_key(|path| path.conditions.len() + path.pinned.len());
    paths.iter().filter_map(|path| path.clone().settled(cells, |_| true)).find_map(|usual| {
        let race = Race::of(test, usual, cells)?;
        paths.iter().find_map(|at_zero| Crossing::of(test, &race, at_zero, span, context)?.closed())
    })
}

/// A path on which the loop's counter and one other value count down together.
struct Race {
    path: Path,
    counter: Expr,
    watched: Expr,
    /// The conditions that the path does not change.
    fixed: Vec<Condition>,
}

impl Race {
    fn of(test: Place, path: Path, cells: Cells) -> Option<Self> {
        let (mut counter, mut watched, mut fixed) = (None, None, Vec::new());
        for condition in &path.conditions {
            let step = step_of(cells, &condition.value, &path.effects)?;
            if step == Expr::ZERO {
                fixed.push(condition.clone());
                continue;
            }
            let amount = Countdown::of(condition, &step, cells).filter(|it| it.step == Expr::ONE)?.amount;
            let slot = if condition.value.as_place() == Some(test) { &mut counter } else { &mut watched };
            (*slot.get_or_insert(amount.clone()) == amount).then_some(())?;
        }
        Some(Self { counter: counter?, watched: watched?, fixed, path })
    }

    /// One of the places that change, and what it holds when the watched value is zero.
    fn finish(&self, cells: Cells) -> Option<(Place, Expr)> {
        self.watched.terms.iter().find_map(|term| match term.factors[..] {
            [Atom::Read(place)] if term.coefficient.abs() == 1 && self.path.effects.contains_key(&place) => {
                let value = cells.subtract(&place.into(), &cells.scale(&self.watched, term.coefficient)?)?;
                is_invariant(&value, &self.path.effects).then_some((place, value))
            }
            _ => None,
        })
    }
}

/// A race, and the path that is taken when its watched value has reached zero.
struct Crossing<'a> {
    race: Race,
    at_zero: Path,
    /// The counter and the watched value after that path.
    next_counter: Expr,
    next_watched: Expr,
    span: Span,
    context: &'a Context<'a>,
}

impl<'a> Crossing<'a> {
    fn of(test: Place, race: &Race, at_zero: &Path, span: Span, context: &'a Context) -> Option<Self> {
        let cells = context.cells;
        let (place, value) = race.finish(cells)?;
        let at_zero = at_zero.clone().pinning(&race.path.pinned, cells)?.pinning(&[(place, value)].into(), cells)?;
        let mut at_zero = at_zero.settled(cells, |place| !race.path.effects.contains_key(&place))?;
        let mut after = at_zero.pinned.clone();
        after.extend(at_zero.effects.clone());
        at_zero.pinned.remove(&place);
        at_zero.conditions.retain(|condition| condition.value.as_place() != Some(test));
        let race = Race::of(test, race.path.clone().pinning(&at_zero.pinned, cells)?, cells)?;
        let [next_counter, next_watched] = [&race.counter, &race.watched].map(|value| cells.substitute(value, &after));
        Some(Self { race, at_zero, next_counter: next_counter?, next_watched: next_watched?, span, context })
    }

    fn closed(&self) -> Option<ClosedForm> {
        let (cells, Race { path: usual, counter, watched, fixed }) = (self.context.cells, &self.race);
        let changed = usual.effects.clone().into_iter().chain(self.at_zero.effects.clone()).collect();
        let mut conditions = [usual.pins(cells)?, fixed.clone()].concat();
        let are_steady = |conditions: &[Condition]| conditions.iter().all(|it| is_invariant(&it.value, &changed));
        let goes_on = self.next_counter == cells.subtract(counter, &Expr::ONE)?;
        (are_steady(&conditions) && (goes_on || self.next_counter == Expr::ZERO)).then_some(())?;

        let once = |effects: Bindings| Kind::Assign(effects.into_iter().collect()).at(self.span);
        let rest = match self.next_watched.as_constant() {
            _ if !goes_on => vec![once(self.at_zero.effects.clone())],
            Some(0) => vec![self.times(&self.at_zero.effects, counter)?],
            Some(-1) => vec![once(self.effects_as_carry()?), self.times(&usual.effects, counter)?],
            _ => return self.in_cycles(conditions),
        };
        are_steady(&self.at_zero.conditions).then(|| conditions.extend(self.at_zero.conditions.clone()))?;
        let shorter = cells.apply(Function::Minimum, vec![counter.clone(), watched.clone()])?;
        let rest = Kind::when(counter.clone(), merge::run(rest, self.context)).at(self.span);
        Some(self.with(conditions, vec![self.times(&usual.effects, &shorter)?, rest]))
    }

    /// `v = -1` as `v = v - 1`, so that the steps before and after it add up.
    fn effects_as_carry(&self) -> Option<Bindings> {
        let (cells, mut effects) = (self.context.cells, self.at_zero.effects.clone());
        let (place, finish) = self.race.finish(cells)?;
        if let Some(value) = effects.get_mut(&place) {
            *value = cells.add(&cells.subtract(value, &finish)?, &place.into())?;
        }
        Some(effects)
    }

    /// The loop has to start as each cycle does.
    fn in_cycles(&self, mut conditions: Vec<Condition>) -> Option<ClosedForm> {
        let (cells, Race { path: usual, counter, watched, .. }) = (self.context.cells, &self.race);
        let cycle = self.cycle()?.pinning(&Bindings::new(), cells)?.settled(cells, |_| true)?;
        let period = cells.substitute(&cells.add(watched, &Expr::ONE)?, &cycle.pinned)?;
        let own_conditions = [cycle.pins(cells)?, cycle.conditions].concat();
        let is_steady = |value: &Expr| is_invariant(value, &cycle.effects);
        (is_steady(&period) && own_conditions.iter().all(|condition| is_steady(&condition.value))).then_some(())?;
        conditions.extend(own_conditions);
        let cycles = cells.apply(Function::Divide, vec![counter.clone(), period])?;
        Some(self.with(conditions, vec![self.times(&cycle.effects, &cycles)?, self.times(&usual.effects, counter)?]))
    }

    /// The race to its end, which may take no iteration, and then the other path.
    fn cycle(&self) -> Option<Path> {
        let (cells, usual, at_zero) = (self.context.cells, &self.race.path.effects, &self.at_zero);
        let (steps, mut effects) = (steps(cells, usual), Bindings::new());
        for &place in usual.keys() {
            match steps.get(&place) {
                Some(step) => {
                    _ = effects.insert(place, cells.add(&place.into(), &cells.multiply(step, &self.race.watched)?)?)
                }
                None => (at_zero.effects.contains_key(&place) && !at_zero.reads(place)).then_some(())?,
            }
        }
        at_zero.after(effects, cells)
    }

    /// Applies the effects this many times, which may be none.
    fn times(&self, effects: &Bindings, count: &Expr) -> Option<Op> {
        let assign = Kind::Assign(repeated(effects, count, self.context)?).at(self.span);
        let only_steps = steps(self.context.cells, effects).len() == effects.len();
        Some(if only_steps { assign } else { Kind::when(count.clone(), vec![assign]).at(self.span) })
    }

    fn with(&self, mut conditions: Vec<Condition>, ops: Vec<Op>) -> ClosedForm {
        conditions.retain(|condition| condition.value != Expr::ZERO || condition.test != Test::Zero);
        let ops = merge::run(if_conversion::run(ops, self.context), self.context);
        ClosedForm { conditions, ops, reaches: [self.race.path.reach, self.at_zero.reach] }
    }
}
