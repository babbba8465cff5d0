//! Loops. The body is first followed as if nothing changed in it. Each assumption that its end then
//! refutes is given up, and it is followed again, until all that is assumed at its start holds at its end.
//!
//! That finds what only looks as if it changed: a pointer that comes back, or a cell that says where
//! the loop's other cells are. Variables that start and end with equal values share one phi.

use super::joins::assuming;
use super::state::{State, Variable};
use super::{Numbering, Way};
use crate::ir::{Expr, Kind, Place};
use crate::passes::Rewrite;
use crate::passes::analysis::inequalities::{Condition, Range};
use crate::passes::analysis::liveness::Node;
use std::collections::BTreeMap;
use std::rc::Rc;

const MOST_UNROLLED_TRIPS: i64 = 4;
const LARGEST_UNROLLED_BODY: usize = 48;

/// What is still assumed of a variable that changes.
#[derive(Clone, Copy, PartialEq)]
enum Change {
    /// It equals the others of its class that start with the same value, and keeps these ends of its range.
    Phi { class: u32, keeps_low: bool, keeps_high: bool },
    /// It is a cell whose value is not known at the end of the body.
    Unknown,
}

#[derive(Default)]
pub struct Plan {
    changes: BTreeMap<Variable, Change>,
    class_count: u32,
}

struct Phi {
    symbol: Place,
    start: Rc<Expr>,
    range: Range,
    members: Vec<Variable>,
}

impl Plan {
    /// Assumes nothing, so that no second attempt is needed.
    fn give_up(&mut self, variables: Vec<Variable>) {
        for (variable, class) in variables.into_iter().zip(0..) {
            let phi = Change::Phi { class, keeps_low: false, keeps_high: false };
            self.changes.insert(variable.clone(), if let Variable::Cell(_) = variable { Change::Unknown } else { phi });
        }
    }

    /// Gives whether all that was assumed at the `head` holds at the `end`.
    fn confirm(&mut self, variables: Vec<Variable>, phis: &[Phi], head: &State, end: &State) -> bool {
        let phi_of: BTreeMap<_, _> =
            phis.iter().flat_map(|phi| phi.members.iter().map(move |member| (member, phi))).collect();
        let (mut new_classes, mut holds) = (BTreeMap::new(), true);
        for variable in variables {
            let (Some(first), Some(last)) = (head.get(&variable), end.get(&variable)) else {
                self.changes.insert(variable, Change::Unknown);
                holds = false;
                continue;
            };
            let phi = phi_of.get(&variable);
            let expected = phi.map_or(Some(first.clone()), |phi| end.get(&phi.members[0]));
            let is_as_expected = expected
                .is_some_and(|expected| expected == last || end.facts.proves(Condition::equal(&expected, &last)));
            let range = phi.map_or_else(|| head.facts.range(&first), |phi| phi.range);
            let keeps_low = range.low > Some(0) && end.facts.range(&last).low >= range.low;
            let keeps_high =
                range.high.zip(end.facts.range(&last).high).is_some_and(|(assumed, found)| found <= assumed);
            let keeps_range = (keeps_low || range.low <= Some(0)) && (keeps_high || range.high.is_none());
            if is_as_expected && (phi.is_none() || keeps_range) {
                continue;
            }
            let class = match self.changes.get(&variable) {
                Some(Change::Phi { class, .. }) if is_as_expected => *class,
                _ => *new_classes.entry((phi.map(|phi| phi.symbol), last)).or_insert_with(|| {
                    self.class_count += 1;
                    self.class_count
                }),
            };
            self.changes.insert(variable, Change::Phi { class, keeps_low, keeps_high });
            holds = false;
        }
        holds
    }
}

impl<'a> Numbering<'a> {
    fn is_non_zero(state: &State, test: Place) -> Option<bool> {
        state.facts.decide(&Condition::non_zero(state.temporary(test)))
    }

    pub(super) fn while_loop(&mut self, test: Place, node: &'a Node<'a>) {
        let is_entered = Self::is_non_zero(&self.state, test);
        if is_entered == Some(false) {
            return self.count(Rewrite::DeadLoop);
        }
        if self.unroll(test, node) {
            return self.count(Rewrite::UnrolledLoop);
        }
        let (mut plan, exit_count) =
            (self.plans.remove(&std::ptr::from_ref(node)).unwrap_or_default(), self.exits.len());
        loop {
            if self.fuel == 0 {
                plan.give_up(self.state.variables(node.live_before.iter()));
            }
            let (head, phis) = self.head_by(&plan);
            let (condition, first_inner) = (Condition::non_zero(head.temporary(test)), self.next_symbol);
            let body = self.way_from(assuming(head.clone(), &condition), |numbering| numbering.block(&node.blocks[0]));
            let runs_once = body.state.is_unreachable || Self::is_non_zero(&body.state, test) == Some(false);
            if !runs_once && !plan.confirm(head.variables(node.live_before.iter()), &phis, &head, &body.state) {
                self.exits.truncate(exit_count);
                continue;
            }
            let starts: Vec<_> = phis.iter().map(|phi| (phi.symbol, self.shortened(&phi.start))).collect();
            self.out.extend((!starts.is_empty()).then(|| Kind::Assign(starts).at(self.span)));
            self.state = head;
            match (runs_once, is_entered) {
                (true, Some(true)) => self.go_on_after(body),
                (true, _) => {
                    self.count(Rewrite::Once);
                    let skipped =
                        Way { ops: Vec::new(), state: assuming(self.state.clone(), &condition.clone().negated()) };
                    self.end_branch(condition, [body, skipped], &node.live_after, first_inner);
                }
                (false, _) => self.end_loop(condition, body, &phis, is_entered == Some(true)),
            }
            self.plans.insert(node, plan);
            return;
        }
    }

    fn go_on_after(&mut self, mut way: Way) {
        self.out.append(&mut way.ops);
        self.state = way.state;
    }

    /// The state at each test of the loop, if the plan is right.
    fn head_by(&mut self, plan: &Plan) -> (State, Vec<Phi>) {
        let (mut head, mut classes) = (self.state.clone(), BTreeMap::<_, Vec<_>>::new());
        for (variable, change) in &plan.changes {
            match (*change, head.get(variable)) {
                (Change::Phi { class, keeps_low, keeps_high }, Some(start)) => {
                    let start = Rc::new(head.facts.with_constants(&start));
                    classes.entry((class, start, keeps_low, keeps_high)).or_default().push(variable.clone());
                }
                _ => head.set(variable, None),
            }
        }
        let mut phis = Vec::new();
        for ((_, start, keeps_low, keeps_high), members) in classes {
            let (symbol, Range { low, high }) = (self.new_symbol(), head.facts.range(&start));
            let range = Range { low: low.filter(|_| keeps_low).max(Some(0)), high: high.filter(|_| keeps_high) };
            head.facts.narrow(symbol, range);
            members.iter().for_each(|member| head.set(member, Some(Rc::new(symbol.into()))));
            phis.push(Phi { symbol, start, range, members });
        }
        (head, phis)
    }

    fn end_loop(&mut self, condition: Condition, mut body: Way, phis: &[Phi], is_entered: bool) {
        let last_value =
            |phi: &Phi| body.state.facts.with_constants(&body.state.get(&phi.members[0]).expect("it is confirmed"));
        let ends: Vec<_> = phis.iter().map(|phi| (phi.symbol, body.state.shortened(&last_value(phi)))).collect();
        body.ops.extend((!ends.is_empty()).then(|| Kind::Assign(ends.clone()).at(self.span)));
        // The test may be a phi that the facts have turned into a constant. Then it never changes.
        let test = self.place_for(&condition.value);
        self.emit(Kind::Loop { test, body: body.ops.into() });
        self.state.is_unreachable |= self.state.facts.decide(&condition) == Some(true);
        self.state.facts.assume(&condition.negated());
        for (symbol, last) in ends.iter().filter(|(_, last)| is_entered && last.terms.is_empty()) {
            self.state.facts.narrow(*symbol, self.state.facts.range(last));
        }
    }

    /// Gives whether the loop has ended after a few trips, all of which are known to be made.
    fn unroll(&mut self, test: Place, node: &'a Node<'a>) -> bool {
        let Kind::Loop { body, .. } = &node.op.kind else { return false };
        let is_few = self.state.temporary(test).as_constant().is_some_and(|count| count <= MOST_UNROLLED_TRIPS);
        if !is_few || body.size() > LARGEST_UNROLLED_BODY || body.has_loops() || !self.context.settings.copies_code() {
            return false;
        }
        let (exit_count, goes_on) = (self.exits.len(), |state: &State| Self::is_non_zero(state, test));
        let trips = self.way_from(self.state.clone(), |numbering| {
            for _ in 0..MOST_UNROLLED_TRIPS {
                if goes_on(&numbering.state) == Some(true) {
                    numbering.block(&node.blocks[0]);
                }
            }
        });
        let has_ended = trips.state.is_unreachable || goes_on(&trips.state) == Some(false);
        if has_ended {
            self.go_on_after(trips)
        } else {
            self.exits.truncate(exit_count)
        }
        has_ended
    }
}
