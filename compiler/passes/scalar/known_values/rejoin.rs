//! Turns a choice that is kept in the pointer, as in `>+>[-]<<[>-]>[->>+<]<`, into a plain test.
//!
//! Sound because `while c: body` is `if c: (body; while c: body)`, and what follows a test may be
//! copied into both its ways. The facts decide every test that is dropped. Where all ways end on
//! the same cell, that move is made once, after them.

use super::facts::{Facts, is_non_zero};
use super::{append, substitute};
use crate::ir::{Expr, Kind, Op};
use crate::passes::analysis::traversal::{Stop, Traversal, test_of};
use crate::passes::{Context, Rewrite, Tally};
use crate::source::Span;

/// How far ahead the ways may meet, and how much their copies may add.
const MOST_OPS: usize = 8;
const LARGEST_STRETCH: usize = 200;
const MOST_GROWTH: usize = 12;

enum Failure {
    /// The ways end on different cells, but may meet later.
    Apart,
    Unknown,
}

struct Unfolder<'a> {
    context: Context<'a>,
    size_left: usize,
    span: Span,
}

/// What replaces the first few ops, and how many those are.
pub fn rejoined(ops: &[Op], facts: &Facts, context: &Context) -> Option<(Vec<Op>, usize)> {
    let span = ops.first().filter(|op| choice_of(op).is_some())?.span;
    // An attempt that fails has rewritten nothing.
    let (mut size, tally) = (0, &Tally::default());
    for (index, last) in ops.iter().enumerate().take(MOST_OPS) {
        size += last.kind.size();
        if size > LARGEST_STRETCH || choice_of(last).is_none() {
            continue;
        }
        let mut unfolder = Unfolder { context: Context { tally, ..*context }, size_left: size + MOST_GROWTH, span };
        match unfolder.unfold(Traversal::through(&ops[..=index]), facts.clone()) {
            Ok((mut balanced, shift)) => {
                context.tally.count(Rewrite::RejoinedWays);
                balanced.extend(unfolder.move_by(shift));
                return Some((balanced, index + 1));
            }
            Err(Failure::Apart) => {}
            Err(Failure::Unknown) => break,
        }
    }
    None
}

/// The test of an op, if that decides where the pointer goes.
fn choice_of(op: &Op) -> Option<Expr> {
    if op.kind.is_balanced() || op.kind.is_barrier() { None } else { test_of(&op.kind) }
}

impl Unfolder<'_> {
    fn move_by(&self, by: i64) -> Option<Op> {
        (by != 0).then(|| Kind::Move(by).at(self.span))
    }

    fn spend(&mut self, size: usize) -> Result<(), Failure> {
        self.size_left = self.size_left.checked_sub(size).ok_or(Failure::Unknown)?;
        Ok(())
    }

    /// Gives ops that end where they start, and the move that has to follow them.
    fn unfold(&mut self, mut route: Traversal, mut facts: Facts) -> Result<(Vec<Op>, i64), Failure> {
        let (mut ops, mut shift, mut shift_of_ways) = (Vec::new(), 0, 0);
        while let Some(stop) = route.next_stop() {
            let op = match stop {
                Stop::At(op) | Stop::Again(op) => op,
                Stop::Move(by) => {
                    facts.move_by(by);
                    shift += by;
                    ops.extend(self.move_by(by));
                    continue;
                }
            };
            if op.kind.is_balanced() {
                self.spend(op.kind.size())?;
                append(vec![op.clone()].into(), &mut facts, &self.context, &mut ops);
                continue;
            }
            self.spend(1)?;
            let mut test = choice_of(op).ok_or(Failure::Unknown)?;
            substitute(&mut test, &facts, &self.context);
            match (is_non_zero(&test, &facts), stop) {
                (Some(is_taken), _) => route.choose(op, is_taken),
                // A loop that has run must be known to end, or to go on.
                (None, Stop::Again(_)) => return Err(Failure::Unknown),
                (None, _) => {
                    let both_ways;
                    (both_ways, shift_of_ways) = self.fork(op, test, std::mem::take(&mut route), &facts)?;
                    ops.push(both_ways);
                }
            }
        }
        ops.extend(self.move_by(-shift));
        Ok((ops, shift + shift_of_ways))
    }

    fn fork<'a>(&mut self, op: &'a Op, test: Expr, route: Traversal<'a>, facts: &Facts) -> Result<(Op, i64), Failure> {
        let mut way = |is_taken| {
            let (mut route, mut facts) = (route.clone(), facts.clone());
            facts.assume(&test, is_taken);
            route.choose(op, is_taken);
            self.unfold(route, facts)
        };
        let ((then, shift), (otherwise, other_shift)) = (way(true)?, way(false)?);
        let both_ways = Kind::If { test, then: then.into(), otherwise: otherwise.into() };
        if shift == other_shift { Ok((both_ways.at(op.span), shift)) } else { Err(Failure::Apart) }
    }
}
