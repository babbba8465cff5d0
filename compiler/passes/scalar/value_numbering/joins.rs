//! Tests and scopes, after which ways meet. What all of them agree on stays known. A variable on
//! which they differ gets a phi: a new symbol, which each way assigns at its end.
//!
//! No phi is needed where the test's own condition tells the value. A later test of such a variable
//! then becomes the first test again:
//!
//! ```text
//! if a > b          if a > b
//!   x = a + 1         phi = a + 1
//!   y = 1           else
//!   z = a - b         phi = b
//! else         =>   x is phi
//!   x = b           y is select(a > b, 1, 0)
//!   y = 0           z is clamp(a - b)
//!   z = 0
//! ```

use super::state::{State, Variable};
use super::{Numbering, Way};
use crate::ir::{Block, Cells, Expr, Function, Kind, Op, Place};
use crate::passes::Rewrite;
use crate::passes::analysis::inequalities::Condition;
use crate::passes::analysis::liveness::{Node, Places};
use crate::source::Span;
use std::collections::BTreeMap;
use std::rc::Rc;

/// What one way assigns to the phis, at its end.
type Copies = Vec<(Place, Expr)>;

fn assignment(copies: Copies, span: Span) -> Option<Op> {
    (!copies.is_empty()).then(|| Kind::Assign(copies).at(span))
}

/// What a variable is after a test, in terms of its condition.
enum Choice {
    /// One constant if it holds, and another if not.
    Flag(Expr, Expr),
    /// This difference, or 0 if that is negative.
    Clamped(Expr),
}

impl Choice {
    fn of(condition: &Condition, if_true: &Expr, if_false: &Expr) -> Option<Self> {
        if if_true.terms.is_empty() && if_false.terms.is_empty() {
            return Some(Self::Flag(if_true.clone(), if_false.clone()));
        }
        // Only a condition like `a - b > 0` can tell `a - b` from 0, or 0 from `b - a`.
        let opposite = Cells::Naturals.scale(&condition.value, -1)?;
        if !condition.is_for_positive {
            None
        } else if *if_true == condition.value && *if_false == Expr::ZERO {
            Some(Self::Clamped(if_true.clone()))
        } else if *if_true == Expr::ZERO && *if_false == opposite {
            Some(Self::Clamped(opposite))
        } else {
            None
        }
    }
}

pub fn assuming(mut state: State, condition: &Condition) -> State {
    state.facts.assume(condition);
    state
}

impl<'a> Numbering<'a> {
    pub(super) fn branch(&mut self, test: &Expr, node: &'a Node<'a>) {
        let mut condition = self.condition(test);
        if let Some(holds) = self.state.facts.decide(&condition) {
            self.count(Rewrite::KnownTest);
            return self.block(&node.blocks[usize::from(!holds)]);
        }
        // The new test is always the condition itself, and not its negation, so the ways may swap.
        let [if_true, if_false] = if condition.holds { [0, 1] } else { [1, 0] };
        condition.holds = true;
        let first_inner = self.next_symbol;
        let ways = [(condition.clone(), if_true), (condition.clone().negated(), if_false)].map(|(outcome, block)| {
            let start = assuming(self.state.clone(), &outcome);
            self.way_from(start, |numbering| numbering.block(&node.blocks[block]))
        });
        self.end_branch(condition, ways, &node.live_after, first_inner);
    }

    /// Emits the test. The symbols from `first_inner` on were made in one of the ways.
    pub(super) fn end_branch(&mut self, condition: Condition, ways: [Way; 2], live: &Places, first_inner: u32) {
        let test = Condition { value: self.shortened(&condition.value), ..condition.clone() }.test();
        if ways.iter().any(|way| way.state.is_unreachable) {
            return self.end_one_sided_branch(test, ways);
        }
        let [mut then, mut otherwise] = ways;
        let states = [std::mem::take(&mut then.state), std::mem::take(&mut otherwise.state)];
        let mut choices = Vec::new();
        let copies = self.join(&states, live, first_inner, |variable, values| {
            let Some(choice) = Choice::of(&condition, &values[0], &values[1]) else { return false };
            choices.push((variable.clone(), choice));
            true
        });
        for (way, copies) in [&mut then, &mut otherwise].into_iter().zip(copies) {
            way.ops.extend(assignment(copies, self.span));
        }
        self.emit(Kind::If { test, then: then.ops.into(), otherwise: otherwise.ops.into() });
        for (variable, choice) in choices {
            let value = match choice {
                Choice::Flag(if_true, if_false) => self.choice(condition.clone(), if_true, if_false),
                Choice::Clamped(difference) => self.applied(Function::Clamp, vec![difference]),
            };
            self.state.set(&variable, Some(Rc::new(value)));
        }
    }

    /// One way never reaches the end of the test, so all that the other knows holds after it. If the
    /// first ends in an error, the other's ops can simply follow the test.
    fn end_one_sided_branch(&mut self, test: Expr, [mut then, mut otherwise]: [Way; 2]) {
        let (ending, going_on) =
            if then.state.is_unreachable { (&then, &mut otherwise) } else { (&otherwise, &mut then) };
        self.state = std::mem::take(&mut going_on.state);
        let is_error = !ending.ops.iter().any(|op| op.kind.may_leave());
        let following = if is_error { std::mem::take(&mut going_on.ops) } else { Vec::new() };
        self.emit(Kind::If { test, then: then.ops.into(), otherwise: otherwise.ops.into() });
        self.out.extend(following);
    }

    /// The ways out of a scope are each `Leave` in it, and then its end.
    pub(super) fn scope(&mut self, node: &'a Node<'a>) {
        let (outer_exits, first_inner) = (std::mem::take(&mut self.exits), self.next_symbol);
        let start = std::mem::take(&mut self.state);
        let Way { mut ops, state } = self.way_from(start, |numbering| numbering.block(&node.blocks[0]));
        let mut states = std::mem::replace(&mut self.exits, outer_exits);
        if states.is_empty() {
            self.state = state;
            return self.out.append(&mut ops);
        }
        let reaches_end = !state.is_unreachable;
        states.extend(reaches_end.then_some(state));
        let mut copies = self.join(&states, &node.live_after, first_inner, |_, _| false);
        if reaches_end && let Some(at_end) = copies.pop() {
            ops.extend(assignment(at_end, self.span));
        }
        self.emit(Kind::exitable(before_each_leave(ops.into(), &mut copies.into_iter())));
    }

    /// Sets the state in which the ways meet, and gives what each has to assign to the phis. Each
    /// variable that would need one is first offered to `is_taken`, with its value on each way.
    fn join(
        &mut self,
        states: &[State],
        live: &Places,
        first_inner: u32,
        mut is_taken: impl FnMut(&Variable, &[Expr]) -> bool,
    ) -> Vec<Copies> {
        let mut joined =
            State { facts: states[0].facts.clone(), results: states[0].results.clone(), ..State::default() };
        for other in &states[1..] {
            joined.facts.join(&other.facts);
            joined.results.retain(|(_, symbol)| other.results.iter().any(|theirs| theirs.1 == *symbol));
        }
        let (mut copies, mut phis) = (vec![Copies::new(); states.len()], BTreeMap::new());
        for variable in states[0].variables(live.iter()) {
            let Some(values) = states.iter().map(|state| state.get(&variable)).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let variable = with_bounds_of_all(variable, states);
            if let Some(common) = common_value(&values, states, first_inner) {
                joined.set(&variable, Some(common));
                continue;
            }
            let values: Vec<_> =
                states.iter().zip(values).map(|(state, value)| state.facts.with_constants(&value)).collect();
            if is_taken(&variable, &values) {
                continue;
            }
            // Variables that agree with each other on every way share a phi.
            let phi = *phis.entry(values).or_insert_with_key(|values| {
                let phi = self.new_symbol();
                let ranges = states.iter().zip(values).map(|(state, value)| state.facts.range(value));
                joined.facts.narrow(phi, ranges.reduce(|a, b| a.hull(b)).expect("there is a way"));
                for ((copies, state), value) in copies.iter_mut().zip(states).zip(values) {
                    copies.push((phi, state.shortened(value)));
                }
                phi
            });
            joined.set(&variable, Some(Rc::new(phi.into())));
        }
        self.state = joined;
        copies
    }
}

/// Each way has narrowed the bounds of a cell's address by its own facts.
fn with_bounds_of_all(variable: Variable, states: &[State]) -> Variable {
    let Variable::Cell(mut address) = variable else { return variable };
    for state in states {
        let theirs = state.cells.get_key_value(&address).map_or(address.bounds, |(key, _)| key.bounds);
        if theirs != address.bounds {
            Rc::make_mut(&mut address).bounds = [0, 1].map(|axis| address.bounds[axis].union(theirs[axis]));
        }
    }
    Variable::Cell(address)
}

/// A value that is right for all ways, and whose symbols all of them have.
fn common_value(values: &[Rc<Expr>], states: &[State], first_inner: u32) -> Option<Rc<Expr>> {
    const MOST_COMPARED: usize = 4;
    if values.iter().all(|value| *value == values[0]) {
        return Some(values[0].clone());
    }
    let is_outer = |value: &&Rc<Expr>| !value.reads_any(&mut |place| place >= Place::Temporary(first_inner));
    let suits_all = |candidate: &&Rc<Expr>| {
        values
            .iter()
            .zip(states)
            .all(|(value, state)| value == *candidate || state.facts.proves(Condition::equal(value, candidate)))
    };
    values.iter().take(MOST_COMPARED).filter(is_outer).find(suits_all).cloned()
}

fn before_each_leave(block: Block, copies: &mut impl Iterator<Item = Copies>) -> Block {
    let mut ops = Vec::new();
    for Op { mut kind, span } in block.into_ops() {
        if kind == Kind::Leave {
            ops.extend(copies.next().and_then(|copies| assignment(copies, span)));
        } else if kind.may_leave() {
            kind = kind.map_blocks(|inner| before_each_leave(inner, copies));
        }
        ops.push(kind.at(span));
    }
    ops.into()
}
