//! The fast copy. In it, each live temporary that the innermost loop around it mentions is a plain word.

use super::known::Known;
use super::words::Word;
use super::{FIRST_HANDLE, Function, LoopNeeds, Point, is_plain, key_of};
use crate::ir::grid::excess_over_last;
use crate::ir::{Address, Block, Cells, Expr, Kind, Meaning, Place};
use crate::low_ir::{Builder, Exit, Label, Type, Value};
use crate::passes::analysis::inequalities::Condition;
use crate::passes::analysis::liveness::{Flow, Node};
use std::collections::BTreeSet;
use std::rc::Rc;

/// How many tests for errors may come between the first of them and the access that makes them needless.
const MOST_TESTS_AHEAD: usize = 4;

/// A cell that goes into a long sum is tested to be below this, which spares the tests for overflow.
const END_OF_SUMMANDS: u64 = 1 << 60;
const SHORTEST_LONG_SUM: usize = 3;

/// The temporaries that must be plain words.
#[derive(Clone)]
enum Region {
    /// Code that runs once has only its slow copy.
    None,
    All,
    Loop(Rc<BTreeSet<Place>>),
}

pub struct Fast<'f, 'a, 'b> {
    pub function: &'f mut Function<'a, 'b>,
    pub known: Known,
    /// Where the slow copy takes over, if a test of the op in hand fails.
    pub miss: Label,
    region: Region,
    summands: BTreeSet<Place>,
    /// The end of the innermost scope that has a fast copy, and what is known on the ways there.
    scope: Option<(Label, Known)>,
}

pub fn lower(function: &mut Function, flow: &Flow, results: &[Place], slow_start: Label) {
    let (known, summands) = (Known::default(), summands_in(flow));
    let mut fast = Fast { function, known, miss: slow_start, region: Region::None, summands, scope: None };
    fast.function.lowerer.surroundings.writes_inline = true;
    if fast.function.caller.runs_once {
        fast.jump(slow_start);
        fast.outermost_loops(flow);
    } else {
        fast.region = Region::All;
        fast.expect_plain(fast.function.parameters);
        fast.block(flow);
        fast.function.finish(results);
    }
    fast.function.lowerer.surroundings.writes_inline = false;
}

fn summands_in(flow: &Flow) -> BTreeSet<Place> {
    let mut summands = BTreeSet::new();
    for node in &flow.nodes {
        summands.extend(node.blocks.iter().flat_map(summands_in));
        for sum in node.op.kind.operands().filter(|it| it.has_no_minus() && it.terms.len() >= SHORTEST_LONG_SUM) {
            sum.for_each_read(|place| _ = summands.insert(place));
        }
    }
    summands
}

/// The condition under which the op fails, if that is all that it does.
pub fn as_test_for_error(kind: &Kind) -> Option<Condition> {
    let Kind::If { test, then, otherwise } = kind else { return None };
    (then.is_failing_way() && otherwise.is_empty()).then(|| Condition::of_test(test))
}

/// Whether the condition can't hold if the address is that of a cell.
fn is_ruled_out_by(address: &Address, condition: &Condition) -> bool {
    let stays_below = |excess: Option<Expr>| {
        excess
            .is_some_and(|excess| excess.terms == condition.value.terms && condition.value.constant <= excess.constant)
    };
    let rules_out = |axis| stays_below(Cells::Naturals.scale(axis, -1)) || stays_below(excess_over_last(axis));
    condition.is_for_positive && address.position.iter().any(rules_out)
}

impl Fast<'_, '_, '_> {
    pub fn code(&mut self) -> &mut Builder {
        &mut self.function.lowerer.code
    }

    pub fn expect(&mut self, test: Value) {
        self.function.lowerer.code.expect(test, self.miss);
    }

    pub fn jump(&mut self, to: Label) {
        self.code().leave_by(Exit::Jump(to));
        self.known.is_unreachable = true;
    }

    fn expect_plain(&mut self, places: &[Place]) {
        for &place in places {
            let value = self.function.get(place);
            self.expect(is_plain(value));
        }
    }

    fn outermost_loops(&mut self, flow: &Flow) {
        for node in &flow.nodes {
            match &node.op.kind {
                Kind::Loop { test, body } => self.while_loop(*test, body, node),
                _ => node.blocks.iter().for_each(|inner| self.outermost_loops(inner)),
            }
        }
    }

    fn block(&mut self, flow: &Flow) {
        // The slow copy repeats the ops that have had no effect, so their values need not be kept for it.
        let mut restart: Option<&Node> = None;
        for (index, node) in flow.nodes.iter().enumerate() {
            let first = *restart.get_or_insert(node);
            self.miss = self.function.label(first, Point::Start);
            let mark = self.code().mark();
            self.function.begin(node);
            if let Some(fails) = as_test_for_error(&node.op.kind) {
                let mut ahead = flow.nodes[index..].iter().take(MOST_TESTS_AHEAD).map(|node| &node.op.kind);
                let access = ahead.find(|kind| as_test_for_error(kind).is_none()).and_then(Kind::address);
                if !access.is_some_and(|address| is_ruled_out_by(address, &fails)) {
                    self.expect_outcome(&fails.negated());
                }
            } else {
                self.op(&flow.nodes[index..]);
                let mut can_be_repeated = matches!(node.op.kind, Kind::Assign(_) | Kind::Load { .. });
                node.op.kind.for_each_assigned(|place| can_be_repeated &= !first.live_before.contains(&place));
                restart = restart.filter(|_| can_be_repeated);
            }
            self.code().release(mark);
        }
    }

    fn expect_outcome(&mut self, condition: &Condition) {
        let comparison = self.comparison(condition);
        if condition.holds || !comparison.is_never_true() {
            self.expect(comparison.test(condition.holds));
        }
        comparison.assume(condition.holds, &mut self.known);
    }

    /// Lowers the first of the nodes.
    fn op(&mut self, nodes: &[Node]) {
        let node = &nodes[0];
        match &node.op.kind {
            Kind::Assign(assigned) => {
                let values: Vec<_> = assigned.iter().map(|(_, value)| self.plain_word(value)).collect();
                assigned.iter().zip(values).for_each(|((place, _), word)| self.assign(*place, word));
            }
            Kind::Load { to, from } => {
                let end = if self.summands.contains(to) { END_OF_SUMMANDS } else { FIRST_HANDLE };
                let value = self.cell(from, end, nodes).load(Type::LONG);
                self.assign(*to, Word { value, most: end - 1 });
            }
            Kind::Store { to, value } => {
                let (value, cell) = (self.plain_word(value).value, self.cell(to, FIRST_HANDLE, nodes));
                self.code().store(cell, value);
            }
            Kind::If { test, .. } => self.if_else(&Condition::of_test(test), node),
            Kind::Loop { test, body } => self.while_loop(*test, body, node),
            Kind::Scope { .. } => self.scope(&node.blocks[0]),
            Kind::Leave => match self.scope.take() {
                Some((end, known)) => {
                    self.scope = Some((end, known.join(self.known.clone())));
                    self.jump(end);
                }
                None => self.jump(self.miss),
            },
            kind if kind.means(Meaning::Fail) => self.jump(self.miss),
            _ => self.effect(node),
        }
    }

    fn assign(&mut self, place: Place, word: Word) {
        self.function.set(place, word.value);
        self.known.assign(place, word.most);
    }

    fn effect(&mut self, node: &Node) {
        let kind = &node.op.kind;
        let operands = kind.operands().map(|operand| self.plain_word(operand).value).collect();
        let results = self.function.effect(node, operands, false);
        if kind.is_barrier() {
            self.known.forget_memory();
        }
        let is_input = matches!(kind, Kind::Input { .. });
        for (&place, value) in kind.results().iter().zip(results) {
            self.assign(place, if is_input { Word { value, most: char::MAX.into() } } else { Word::any_plain(value) });
        }
        if !is_input && !kind.results().is_empty() {
            self.miss = self.function.label(node, Point::End);
            self.expect_plain(kind.results());
        }
    }

    fn if_else(&mut self, condition: &Condition, node: &Node) {
        let (if_zero, done, comparison) = (self.code().label(), self.code().label(), self.comparison(condition));
        self.code().continue_if(comparison.test(true), if_zero);
        let (before, miss, mut after) = (self.known.clone(), self.miss, Vec::new());
        for (holds, (flow, way)) in [true, false].into_iter().zip(node.blocks.iter().zip(node.op.kind.blocks())) {
            self.known = before.clone();
            comparison.assume(holds, &mut self.known);
            if way.is_failing_way() {
                self.jump(miss);
            } else {
                self.block(flow);
            }
            after.push(std::mem::take(&mut self.known));
            self.code().exit(Exit::Jump(done), if holds { if_zero } else { done });
        }
        self.known = after.into_iter().reduce(Known::join).expect("there are two ways");
    }

    fn scope(&mut self, body: &Flow) {
        let mut no_way = Known::default();
        no_way.is_unreachable = true;
        let end = self.code().label();
        let outer = self.scope.replace((end, no_way));
        self.block(body);
        let (_, of_leaves) = std::mem::replace(&mut self.scope, outer).expect("it has just been opened");
        self.known = std::mem::take(&mut self.known).join(of_leaves);
        self.code().enter(end);
    }

    /// A loop that can leave a scope of the fast copy has to keep all that the scope needs.
    fn region_of(&self, test: Place, body: &Block) -> Region {
        if body.may_leave() && self.scope.is_some() {
            return self.region.clone();
        }
        let mut mentioned = BTreeSet::from([test]);
        body.for_each_op(&mut |op| op.kind.for_each_place(|place| _ = mentioned.insert(place)));
        Region::Loop(Rc::new(mentioned))
    }

    fn while_loop(&mut self, test: Place, body: &Block, node: &Node) {
        let inner = self.region_of(test, body);
        let (own, mut others): (Vec<_>, Vec<_>) = node.live_before.iter().partition(|place| inner.contains(place));
        others.retain(|place| self.region.contains(place));
        let (came_slowly, has_big_others) = (self.function.came_slowly, self.code().variable(Type::LONG));
        let [head, slow_test, slow_end] =
            [Point::Head, Point::SlowTest, Point::End].map(|point| self.function.label(node, point));
        let [checked, top, done] = [(); 3].map(|()| self.code().label());

        self.code().set(has_big_others, 0.into());
        self.code().set(came_slowly, 0.into());
        self.code().enter(head);
        self.function.begin(node);
        let recheck = self.code().label();
        self.code().exit(
            Exit::Branch { test: came_slowly.get().equals_zero(), yes: checked, no: recheck, is_likely: true },
            recheck,
        );
        (self.miss, self.known) = (slow_test, Known::default());
        self.expect_plain(&own);
        self.code().enter(checked);
        let test = self.function.get(test);
        self.code().continue_if(test.clone().differs_from_zero(), done);

        // The slow copy never comes back into the middle of an innermost loop, so that can have a head of its own.
        let is_innermost = !body.any_op(&mut |kind| matches!(kind, Kind::Loop { .. }));
        if is_innermost {
            self.find_invariant_rows(body);
        }
        self.code().enter(top);
        self.function.lowerer.span = node.op.span;
        self.function.lowerer.begin_iteration(body);
        let outer = std::mem::replace(&mut self.region, inner);
        self.block(&node.blocks[0]);
        self.region = outer;
        if is_innermost {
            self.code().continue_if(test.equals_zero(), top);
            self.code().enter(done);
        } else {
            self.code().set(came_slowly, 0.into());
            self.code().exit(Exit::Jump(head), done);
        }

        self.known = Known::default();
        match self.region {
            Region::None => self.jump(slow_end),
            _ if others.is_empty() => {}
            _ => self.code().expect(has_big_others.get().equals_zero(), slow_end),
        }
        self.function.loops.insert(key_of(node), LoopNeeds { others, has_big_others });
    }
}

impl Region {
    fn contains(&self, place: &Place) -> bool {
        match self {
            Self::None => false,
            Self::All => true,
            Self::Loop(places) => places.contains(place),
        }
    }
}
