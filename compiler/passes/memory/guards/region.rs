//! Follows exact ops with their cursors as values, and writes their fast copy. `None` always means
//! that the region has to end before the op.
//!
//! A region has two halves. Its `state` is what the ops so far have done, in terms of the start. Its
//! `claims` are what the guard will have to test at the start, for the fast copy to be right:
//!
//! ```text
//! op             state                  claims                     fast copy
//! step 2         pointer at here + 2    cells 0 to 2 exist
//! [0] = 5        [2] holds 5            the same, and it writes    [2] = 5
//! the end                                                          move 2
//! ```

use super::claims::Claims;
use super::guesses::Guesses;
use super::planner::{Planner, Tier};
use super::state::{Calls, State};
use crate::ir::{Axis, Block, Cells, Condition, Coordinate, Cursor, Expr, Guard, Kind, Op, Origin, Place};
use crate::passes::analysis::edges::{Edges, Use};
use crate::passes::{Context, Rewrite};
use crate::source::Span;
use std::collections::HashMap;

/// The ops that one attempt may follow. Loops are followed more than once.
const FUEL: usize = 30_000;
const RESERVE_FUEL: usize = 250;
/// A fast copy with anchors is never split into functions.
const LARGEST_ANCHORED_COPY: usize = 900;
const MOST_SEPARATIONS: usize = 16;

pub struct Region<'a> {
    pub planner: &'a Planner<'a>,
    pub cells: Cells,
    pub edges: &'a dyn Edges,
    pub guesses: &'a Guesses,
    pub tier: Tier,
    pub state: State,
    pub claims: Claims,
    pub calls: Calls,
    /// The places that each loop was last found to change, by the address of its body.
    pub changed_by_loop: HashMap<*const Op, Vec<Place>>,
    pub rewrites: Vec<Rewrite>,
    /// Whether the region is a loop whose test has just held.
    pub is_loop_entered: bool,
    /// The flag that says that an index has left its array.
    pub array_flag: Option<i64>,
    pub fuel: usize,
    pub span: Span,
}

/// How things stood after this many ops.
struct PossibleEnd {
    count: usize,
    fast_length: usize,
    rewrite_count: usize,
    state: State,
    claims: Claims,
}

/// The fast copy of some ops, with what its guard has to test.
pub struct Translated {
    /// How many of the ops it covers.
    pub count: usize,
    pub fast: Vec<Op>,
    pub needs_guard: bool,
    /// Whether the guard tests a guess, and so may fail for good.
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
            changed_by_loop: HashMap::new(),
            rewrites: Vec::new(),
            is_loop_entered: false,
            array_flag: None,
            fuel: planner.fuel.get().clamp(RESERVE_FUEL, FUEL),
            span: Span::default(),
        })
    }

    pub fn with_same_guesses(&self) -> Option<Self> {
        Self::new(self.planner, self.guesses, self.tier)
    }

    /// Takes as many of the ops as can make a region. It follows them until one fails, and then goes
    /// back to the last point at which the region could end.
    pub fn translate(mut self, ops: &[Op]) -> Option<Translated> {
        let (mut fast, mut latest_end) = (Vec::new(), None);
        let (mut count, mut size, mut has_loops) = (0, 0, false);
        while let Some(op) = ops.get(count) {
            let old_length = fast.len();
            let Some(followed) = self.next(&ops[count..], &mut fast) else { break };
            count += followed;
            size += fast[old_length..].iter().map(|op| op.kind.size()).sum::<usize>();
            has_loops |= matches!(op.kind, Kind::Loop { .. });
            let has_anchors = self.claims.anchors.len() != 1 || self.claims.needs_anchors;
            let has_grown_too_much =
                has_anchors && (size > LARGEST_ANCHORED_COPY || self.has_too_many_separations(has_loops));
            if has_grown_too_much || self.array_limits().is_none() {
                break;
            }
            if self.can_end() {
                let (state, claims) = (self.state.clone(), self.claims.clone());
                latest_end = Some(PossibleEnd {
                    count,
                    fast_length: fast.len(),
                    rewrite_count: self.rewrites.len(),
                    state,
                    claims,
                });
            }
        }
        let end = latest_end?;
        (self.state, self.claims) = (end.state, end.claims);
        fast.truncate(end.fast_length);
        self.rewrites.truncate(end.rewrite_count);
        self.finish(fast, end.count)
    }

    /// Straight code gains less from knowing that cells differ than the tests cost.
    fn has_too_many_separations(&self, has_loops: bool) -> bool {
        let is_worth_it = self.tier != Tier::Careful && has_loops;
        self.claims.separations(self.edges).len() > if is_worth_it { MOST_SEPARATIONS } else { 0 }
    }

    pub fn can_end(&self) -> bool {
        let can_rest = || self.pointer().is_some_and(|pointer| self.edges.can_anchor(&pointer, Use::Rest));
        self.state.is_unreachable || (self.state.can_end() && can_rest())
    }

    /// Moves the real cursors to where the state has them, and turns the claims into conditions.
    fn finish(mut self, mut fast: Vec<Op>, count: usize) -> Option<Translated> {
        if !self.state.is_unreachable {
            self.arrive(&mut fast)?;
        }
        let limits = self.array_limits()?;
        fast.splice(..0, (!limits.is_empty()).then(|| Kind::Assign(limits).at(self.span)));
        for id in self.claims.functions.clone() {
            self.require_flag(id, 1)?;
        }

        // A test that the guessed values decide need not be made.
        let (mut claims, edges) = (self.claims, self.edges);
        let is_settled = |value: &Expr, is_zero| {
            let value = self.cells.substitute(value, &claims.assumed).and_then(|value| value.as_constant());
            value.is_some_and(|constant| (constant == 0) == is_zero)
        };
        claims
            .conditions
            .retain(|it| !matches!(it, Condition::Tests { value, is_zero } if is_settled(value, *is_zero)));
        let separations = claims.separations(edges);
        let is_bold = claims.has_guessed || !separations.is_empty();
        self.rewrites.extend(claims.has_guessed.then_some(Rewrite::Guess));
        self.rewrites.extend((!separations.is_empty()).then_some(Rewrite::Separation));
        self.rewrites.extend((claims.anchors.len() > 1).then_some(Rewrite::Anchors));
        let values = claims.assumed.iter().map(|(&place, value)| Condition::Holds(place, value.constant));
        claims.conditions.extend(values.chain(separations));

        let has_more = claims.anchors.len() > 1 || !claims.conditions.is_empty() || claims.needs_anchors;
        let reaches_out = claims.anchors[0].reach.is_some_and(|reach| edges.needs_guard(reach, claims.writes));
        let needs_guard = has_more || reaches_out;
        Some(Translated { count, fast, needs_guard, is_bold, claims, rewrites: self.rewrites })
    }

    /// If this fails, all is as it was before.
    pub fn attempt<T>(
        &mut self,
        fast: &mut Vec<Op>,
        follow: impl FnOnce(&mut Self, &mut Vec<Op>) -> Option<T>,
    ) -> Option<T> {
        let (state, claims, lengths) = (self.state.clone(), self.claims.clone(), (fast.len(), self.rewrites.len()));
        let result = follow(self, fast);
        if result.is_none() {
            (self.state, self.claims) = (state, claims);
            fast.truncate(lengths.0);
            self.rewrites.truncate(lengths.1);
        }
        result
    }

    pub fn block(&mut self, mut ops: &[Op]) -> Option<Vec<Op>> {
        let mut fast = Vec::new();
        while !ops.is_empty() {
            ops = &ops[self.next(ops, &mut fast)?..];
        }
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
            Kind::CheckedStore { to, value, commands } => return self.exact_store(*to, value, *commands, fast),
            Kind::Check(_) | Kind::Write(_) | Kind::Output { .. } => {
                op.kind.map_operands(|value| self.renamed(value))?
            }
            &Kind::Input { to, eof, format } => Kind::Input { to: self.overwritten(to)?, eof, format },
            Kind::Runtime(invocation) => return self.invoke(invocation, fast),
            Kind::Loop { .. } | Kind::Repeat { .. } | Kind::If { .. } | Kind::Leave => {
                return self.control(op, fast);
            }
            _ => return None,
        };
        fast.push(kind.at(op.span));
        Some(())
    }
}
