//! Follows the pointer and the constants in the cells through the whole program, to make plain the
//! loops whose ends depend on cells that are zero. Without this, one such idiom would lose the pointer.
//!
//! ```text
//! while [0] {A, step 1}         if [0] {A, step 1, step 1, step -2}
//! step 1                  =>    else {step 1, B, step 1, step -2}
//! while [0] {B, step 1}         step 2
//! ```
//!
//! Sound because the constants hold on every way to their point, and decide each test that is dropped.

use super::constants::Constants;
use crate::ir::{Block, Expr, Kind, Op, Place};
use crate::passes::analysis::choice::Choice;
use crate::passes::analysis::paths::{Condition, Test};
use crate::passes::loops::summary::Summaries;
use crate::passes::{Context, Rewrite};
use foldhash::HashMap;

/// The ops and constants that may be looked at: this many, and some for each op. Beyond that, the program stays as it is.
const FUEL: usize = 400_000;
const FUEL_FOR_EACH_OP: usize = 100;

struct Resolver<'a> {
    context: &'a Context<'a>,
    summaries: Summaries,
    /// What holds at each test of each loop, by its address.
    heads: HashMap<*const Op, Constants>,
    fuel: usize,
}

pub fn resolved(main: &Block, context: &Context) -> Option<Block> {
    let fuel = FUEL + FUEL_FOR_EACH_OP * main.size();
    let mut resolver = Resolver { context, summaries: Summaries::default(), heads: HashMap::default(), fuel };
    resolver.block(main, &mut Constants::START.clone()).map(Block::from)
}

impl Resolver<'_> {
    fn block(&mut self, mut ops: &[Op], state: &mut Constants) -> Option<Vec<Op>> {
        let mut result = Vec::new();
        while let Some(op) = ops.first() {
            self.fuel = self.fuel.saturating_sub(if op.kind.blocks().next().is_some() { state.size() } else { 1 });
            (self.fuel > 0).then_some(())?;
            let choice = Choice::at_start_of(ops).filter(|_| self.summaries.of(op, self.context).is_none());
            let (new, count) = match choice.and_then(|choice| Some((self.choice(&choice, op, state)?, choice))) {
                Some((new, choice)) => (new, choice.op_count()),
                None => (self.op(op, state)?, 1),
            };
            result.extend(new);
            ops = &ops[count..];
        }
        Some(result)
    }

    fn op(&mut self, op: &Op, state: &mut Constants) -> Option<Vec<Op>> {
        let kind = match &op.kind {
            Kind::If { test, then, otherwise } => {
                if let Some(value) = state.value(test) {
                    return self.block(if value == 0 { otherwise } else { then }, state);
                }
                let mut other = state.clone();
                test.as_place().into_iter().for_each(|place| other.assume_zero(place));
                let (then, otherwise) = (self.block(then, state)?.into(), self.block(otherwise, &mut other)?.into());
                *state = state.joined(&other, false);
                Kind::If { test: test.clone(), then, otherwise }
            }
            Kind::Loop { test, .. } if state.value(&(*test).into()) == Some(0) => return Some(Vec::new()),
            Kind::Loop { .. } | Kind::Repeat { .. } => {
                return self.by_summary(op, state).or_else(|| self.repeated(op, state));
            }
            kind => {
                state.pass(kind);
                kind.clone()
            }
        };
        Some(vec![kind.at(op.span)])
    }

    /// Leaves the state as it is, if it gives nothing.
    fn by_summary(&mut self, op: &Op, state: &mut Constants) -> Option<Vec<Op>> {
        let summary = self.summaries.of(op, self.context).filter(|it| it.is_balanced || it.is_reach_exact)?;
        let holds = |Condition { value, test }: &Condition| {
            state.value(value).is_some_and(|value| (value == 0) == (*test == Test::Zero))
        };
        (state.is_known_at(summary.reach.low) && summary.conditions.iter().all(holds)).then_some(())?;
        self.block(&summary.ops, state)?;
        let (Kind::Loop { test, .. }, false) = (&op.kind, summary.is_balanced) else { return Some(vec![op.clone()]) };
        state.set(*test, Some(0));
        self.context.tally.count(Rewrite::ResolvedLoop);
        let visit = [summary.reach.high, -summary.reach.high].map(|by| Kind::Step(by).at(op.span));
        let ops = visit.into_iter().filter(|_| summary.reach.high > 0).chain(summary.ops.iter().cloned());
        Some(vec![Kind::when((*test).into(), Block::from_iter(ops)).at(op.span)])
    }

    fn repeated(&mut self, op: &Op, state: &mut Constants) -> Option<Vec<Op>> {
        let earlier = self.heads.remove(&std::ptr::from_ref(op));
        let (mut head, mut is_again) = (earlier.map_or(state.clone(), |head| head.joined(state, false)), false);
        loop {
            let mut end = head.clone();
            let body = Block::from(self.block(op.kind.blocks().next()?, &mut end)?);
            let next = head.joined(&end, is_again);
            if next == head {
                self.heads.insert(op, next);
                *state = head;
                if let Kind::Loop { test, .. } = op.kind {
                    state.assume_zero(test);
                }
                return Some(vec![op.kind.clone().map_blocks(|_| body.clone()).at(op.span)]);
            }
            (head, is_again) = (next, true);
        }
    }

    /// Leaves the state as it is, if it gives nothing.
    fn choice(&mut self, choice: &Choice, first: &Op, state: &mut Constants) -> Option<Vec<Op>> {
        let is_zero = |state: &Constants| state.value(&Expr::cell(0)) == Some(0);
        state.value(&Expr::cell(choice.flag)).filter(|&flag| flag != 0 && state.is_known_at(2 * choice.flag))?;
        let (mut taken, mut skipped) = (state.clone(), state.clone());
        let mut then = self.block(choice.then, &mut taken).filter(|_| is_zero(&taken))?;
        then.extend(self.block(choice.between, &mut taken).filter(|_| is_zero(&taken))?);
        skipped.assume_zero(Place::Cell(0));
        let mut otherwise = self.block(choice.between, &mut skipped)?;
        otherwise.extend(self.block(choice.otherwise, &mut skipped).filter(|_| is_zero(&skipped))?);
        let end = state.cell_at(2 * choice.flag);
        (taken.cell_at(0) == end && skipped.cell_at(0) == end).then_some(())?;

        *state = taken.joined(&skipped, false);
        self.context.tally.count(Rewrite::ResolvedChoice);
        let step = |by: i64| Kind::Step(by * choice.flag).at(first.span);
        let [then, otherwise] = [then, otherwise].map(|way| way.into_iter().chain([step(-2)]).collect());
        Some(vec![Kind::If { test: Expr::cell(0), then, otherwise }.at(first.span), step(2)])
    }
}
