//! Puts each region whose positions can be worked out at its start behind one guard. In the fast
//! copy, no cursor moves, and every cell is a plain place:
//!
//! ```text
//! while [0]                   guard [0] to [0]; a1 = (here + 1, here) [0] to [0]
//!   [0] = [0] - 1               while a0[0]
//!   go track here + 1    =>       a0[0] = a0[0] - 1
//!   [0] = [0] + 1                 a1[0] = a1[0] + 1
//!   go track here - 1         else
//!                               the loop as it was
//! ```
//!
//! Sound because the guard admits every position that any run of the region can visit, and tests
//! all that the fast copy assumes. A guard may fail for good, so the slow copy has guards too: one
//! that made a guess falls back on smaller regions that make none, and in the end, loops are
//! guarded one by one.

mod arrays;
mod calls;
mod claims;
mod control;
mod cursors;
mod functions;
mod guesses;
mod idioms;
mod places;
mod planner;
mod pure_calls;
mod region;
mod shifts;
mod state;
mod unfolding;
mod values;

use crate::ir::{Block, Kind, Op, Place, Procedure, Program, Role};
use crate::passes::loops::summary::Summaries;
use crate::passes::{Context, Rewrite};
use functions::Functions;
use guesses::Guesses;
use planner::{Planner, Tier};
use region::{Region, Translated};
use std::cell::Cell;

/// Each guard doubles its region, so these bound the growth of the code.
const LARGEST_OP: usize = 2000;
const LARGEST_REGION: usize = 200;
const SHRINK_PER_COPY: usize = 8;
/// A larger loop is a region of its own. Any innermost loop of this size is guarded again.
const SMALL_LOOP: usize = 48;
/// A loop that runs at most once has no later iteration to gain from a guard of its own.
const SMALL_TEST: usize = 100;
/// A larger program gets two copies of a region, not three.
const LARGEST_PROGRAM_WITH_TIERS: usize = 20_000;

const FUEL: usize = 500_000;
const FUEL_FOR_EACH_OP: usize = 50;

pub fn run(program: &mut Program, context: &Context) {
    if !context.edges.has_edges() {
        return;
    }
    let mut is_more_than_a_step =
        |kind: &Kind| matches!(kind, Kind::Go { .. } | Kind::Runtime(_) | Kind::CheckedStore { to: Place::Lock, .. });
    let planner = Planner {
        context,
        functions: Functions::of(program, context),
        summaries: Summaries::default(),
        follows_values: program.bodies().any(|body| body.any_op(&mut is_more_than_a_step)),
        fuel: Cell::new(FUEL + FUEL_FOR_EACH_OP * program.size()),
        array_flags: Cell::new(0),
        has_tiers: program.size() <= LARGEST_PROGRAM_WITH_TIERS && !context.settings.is_for_size,
    };
    let mut of_main = Guesses::at_start(&planner, program.size());
    program.main = planner.guarded(&program.main, &mut of_main, Tier::Bold).into();
    for Procedure { role, body, .. } in &mut program.procedures {
        let mut of_callee = if *role == Role::Function { of_main.at_start_of_call() } else { of_main.unknown() };
        let guesses = if *role == Role::Stretch { &mut of_main } else { &mut of_callee };
        *body = planner.guarded(body, guesses, Tier::Bold).into();
    }
    program.procedures.extend(planner.functions.into_procedures());
}

fn is_large_loop(kind: &Kind) -> bool {
    match kind {
        Kind::Loop { test, body } if body.ends_with_zero_in(*test) => kind.size() > SMALL_TEST,
        Kind::Loop { .. } => kind.size() > SMALL_LOOP,
        _ => false,
    }
}

impl Planner<'_> {
    /// Also brings the guesses to the end of the ops.
    fn guarded(&self, mut ops: &[Op], guesses: &mut Guesses, tier: Tier) -> Vec<Op> {
        let mut result = Vec::new();
        while let Some(op) = ops.first() {
            let count = if let Some(region) = self.longest_region(ops, guesses, tier) {
                let exact = &ops[..region.count];
                result.extend(self.guard(region, exact, tier, guesses));
                guesses.advance(exact, self);
                exact.len()
            } else {
                result.push(self.opened(op, guesses, tier));
                1
            };
            ops = &ops[count..];
        }
        result
    }

    fn longest_region(&self, ops: &[Op], guesses: &Guesses, tier: Tier) -> Option<Translated> {
        let mut size = 0;
        let fitting = ops.iter().enumerate().take_while(|(index, op)| {
            size += op.kind.size();
            let is_summarised = || tier == Tier::Bold && self.summaries.of(op, self.context).is_some();
            size <= if *index == 0 { LARGEST_OP } else { LARGEST_REGION }
                && (!is_large_loop(&op.kind) || is_summarised())
        });
        Region::new(self, guesses, tier)?.translate(&ops[..fitting.count()])
    }

    fn guard(&self, region: Translated, exact: &[Op], tier: Tier, guesses: &Guesses) -> Vec<Op> {
        let is_straight = || !exact.iter().any(|op| op.kind.blocks().next().is_some());
        if region.needs_guard && self.context.settings.is_for_size && is_straight() {
            exact.to_vec()
        } else if region.needs_guard {
            self.context.tally.count(Rewrite::Guard);
            let slow = self.slow_copy(&region, exact, tier, SMALL_LOOP, guesses);
            vec![region.into_guard(slow, self.context).at(exact[0].span)]
        } else {
            self.context.tally.count(Rewrite::NeedlessGuard);
            region.fast
        }
    }

    /// For an op that starts no region: guards it as a loop, or else the insides of its blocks.
    fn opened(&self, op: &Op, guesses: &mut Guesses, tier: Tier) -> Op {
        if let Kind::Loop { body, .. } = &op.kind {
            let head = guesses.at_head_of(op, self);
            let is_last_resort = tier == Tier::Careful && !is_large_loop(&op.kind);
            let tier = if is_last_resort { Tier::LastResort } else { tier };
            if let Some(guarded) = self.guarded_loop(op, body.size() / SHRINK_PER_COPY, &head, tier) {
                guesses.advance(std::slice::from_ref(op), self);
                return guarded;
            }
        }
        let mut blocks = guesses.advance_through(op, self, &mut |block, inside| match op.kind {
            Kind::Scan { .. } => block.clone(),
            _ => self.guarded(block, inside, tier).into(),
        });
        op.kind.clone().map_blocks(|_| blocks.remove(0)).at(op.span)
    }

    /// Tests again before each slow iteration, as the first ones often grow the memory enough.
    fn guarded_loop(&self, op: &Op, largest_copy: usize, head: &Guesses, tier: Tier) -> Option<Op> {
        let Kind::Loop { test, body } = &op.kind else { return None };
        let region = Region::new(self, head, tier).filter(|_| op.kind.size() <= LARGEST_OP)?;
        let mut region = Region { is_loop_entered: true, ..region }.translate(std::slice::from_ref(op))?;
        if !region.needs_guard {
            let fast = region.fast.pop().filter(|_| region.fast.is_empty());
            return Some(fast.unwrap_or_else(|| op.clone()));
        }
        self.context.tally.count(Rewrite::RetriedGuard);
        let slow = self.slow_copy(&region, body, tier, largest_copy, head);
        let guard = region.into_guard(slow, self.context).at(op.span);
        Some(Kind::Loop { test: *test, body: vec![guard].into() }.at(op.span))
    }

    /// What runs when the region's guard fails.
    fn slow_copy(&self, region: &Translated, ops: &[Op], tier: Tier, largest_copy: usize, guesses: &Guesses) -> Block {
        if self.context.settings.is_for_size {
            ops.to_vec().into()
        } else if region.is_bold && tier == Tier::Bold && self.has_tiers {
            self.guarded(ops, &mut guesses.unknown(), Tier::Careful).into()
        } else {
            self.with_guarded_loops(ops, largest_copy, guesses).into()
        }
    }

    /// The ops as they are, but for their small loops.
    fn with_guarded_loops(&self, ops: &[Op], largest_copy: usize, guesses: &Guesses) -> Vec<Op> {
        let is_small = |body: &Block| body.size() <= largest_copy || (body.size() <= SMALL_LOOP && !body.has_loops());
        let convert = |op: &Op| {
            if let Kind::Loop { body, .. } = &op.kind
                && is_small(body)
                && let smaller = body.size() / SHRINK_PER_COPY
                && let Some(guarded) = self.guarded_loop(op, smaller, &guesses.unknown(), Tier::LastResort)
            {
                return guarded;
            }
            op.kind
                .clone()
                .map_blocks(|inner| self.with_guarded_loops(&inner, largest_copy, guesses).into())
                .at(op.span)
        };
        ops.iter().map(convert).collect()
    }
}
