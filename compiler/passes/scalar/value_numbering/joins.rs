//! Tests and scopes, after which ways meet. What all of them agree on stays known. A variable on
//! which they differ gets a phi, unless the test's own condition says what it is: a flag, or a
//! difference that stops at zero. A later test of such a variable then becomes the first test again.

use super::state::{State, Variable};
use super::{Numbering, Way};
use crate::ir::{Block, Cells, Expr, Function, Kind, Op, Place};
use crate::passes::Rewrite;
use crate::passes::analysis::inequalities::Condition;
use crate::passes::analysis::liveness::{Node, Places};
use std::collections::BTreeMap;
use std::rc::Rc;

/// What one way assigns to the phis, at its end.
type Copies = Vec<(Place, Expr)>;

/// What a variable is after a test, in terms of its condition.
enum Choice {
    Flag(Expr, Expr),
    Clamped(Expr),
}

impl Choice {
    fn of(condition: &Condition, if_true: &Expr, if_false: &Expr) -> Option<Self> {
        if if_true.terms.is_empty() && if_false.terms.is_empty() {
            return Some(Self::Flag(if_true.clone(), if_false.clone()));
        }
        let (value, opposite) = (&condition.value, Cells::Naturals.scale(&condition.value, -1)?);
        let is_clamped = [if_true, if_false] == [value, &Expr::ZERO] || [if_true, if_false] == [&Expr::ZERO, &opposite];
        let difference = if *if_false == Expr::ZERO { if_true } else { if_false };
        (condition.is_for_positive && is_clamped).then(|| Self::Clamped(difference.clone()))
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
        let is_swapped = !std::mem::replace(&mut condition.holds, true);
        let first_inner = self.next_symbol;
        let ways =
            [(condition.clone(), is_swapped), (condition.clone().negated(), !is_swapped)].map(|(outcome, side)| {
                let start = assuming(self.state.clone(), &outcome);
                self.way_from(start, |numbering| numbering.block(&node.blocks[usize::from(side)]))
            });
        self.end_branch(condition, ways, &node.live_after, first_inner);
    }

    /// The symbols from `first_inner` on were made in one of the ways.
    pub(super) fn end_branch(&mut self, condition: Condition, ways: [Way; 2], live: &Places, first_inner: u32) {
        let test = Condition { value: self.shortened(&condition.value), ..condition.clone() }.test();
        let [mut then, mut otherwise] = ways;
        let (mut following, mut choices) = (Vec::new(), Vec::new());
        if then.state.is_unreachable || otherwise.state.is_unreachable {
            let (ending, going_on) =
                if then.state.is_unreachable { (&then, &mut otherwise) } else { (&otherwise, &mut then) };
            self.state = std::mem::take(&mut going_on.state);
            if !ending.ops.iter().any(|op| op.kind.may_leave()) {
                following = std::mem::take(&mut going_on.ops);
            }
        } else {
            let states = [std::mem::take(&mut then.state), std::mem::take(&mut otherwise.state)];
            let copies = self.join(&states, live, first_inner, |variable, values| {
                let choice = Choice::of(&condition, &values[0], &values[1]);
                choice.map(|choice| choices.push((variable.clone(), choice))).is_some()
            });
            for (way, copies) in [&mut then, &mut otherwise].into_iter().zip(copies) {
                way.ops.extend((!copies.is_empty()).then(|| Kind::Assign(copies).at(self.span)));
            }
        }
        self.emit(Kind::If { test, then: then.ops.into(), otherwise: otherwise.ops.into() });
        self.out.append(&mut following);
        for (variable, choice) in choices {
            let value = match choice {
                Choice::Flag(a, b) => self.choice(condition.clone(), a, b),
                Choice::Clamped(difference) => self.applied(Function::Clamp, vec![difference]),
            };
            self.state.set(&variable, Some(Rc::new(value)));
        }
    }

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
        let at_end = copies.pop_if(|_| reaches_end).filter(|copies| !copies.is_empty());
        ops.extend(at_end.map(|copies| Kind::Assign(copies).at(self.span)));
        self.emit(Kind::exitable(before_each_leave(ops.into(), &mut copies.into_iter())));
    }

    /// Sets the state in which the ways meet. The caller is offered each variable that would need a phi.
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
            ops.extend(copies.next().filter(|copies| !copies.is_empty()).map(|copies| Kind::Assign(copies).at(span)));
        } else if kind.may_leave() {
            kind = kind.map_blocks(|inner| before_each_leave(inner, copies));
        }
        ops.push(kind.at(span));
    }
    ops.into()
}
