//! Sees through the loops that only compute, and through those that keep a choice in the pointer. The
//! guard then tests what they count on, which is mostly that some cells for scratch are zero.

use super::arrays::Excursion;
use super::planner::Tier;
use super::region::Region;
use crate::ir::{self, Expr, Op, Place};
use crate::passes::Rewrite;
use crate::passes::analysis::choice::Choice;
use crate::passes::analysis::edges::Use;
use crate::passes::analysis::paths::{Condition, Test};
use crate::passes::loops::summary::Summary;
use std::rc::Rc;

/// Where there are locks, the guard has to test each that a loop passes.
const MOST_LOCKS: i64 = 8;

impl Region<'_> {
    /// Follows the first op, or the choice that the ops start with. Gives how many ops that was.
    pub fn next(&mut self, ops: &[Op], fast: &mut Vec<Op>) -> Option<usize> {
        if self.state.is_unreachable || !self.state.shifts.is_empty() {
            return self.op(&ops[0], fast).map(|()| 1);
        }
        self.span = ops[0].span;
        match self.summary_of(&ops[0]) {
            Some(summary) if !self.edges.has_locks() => return self.apply(&summary, fast).map(|()| 1),
            Some(summary) if self.attempt(fast, |region, fast| region.apply(&summary, fast)).is_some() => {
                return Some(1);
            }
            _ => {}
        }
        if let Some(choice) = Choice::at_start_of(ops)
            && let Some(test) = self.attempt(fast, |region, _| region.choice(&choice))
        {
            fast.push(test.at(ops[0].span));
            return Some(choice.op_count());
        }
        if let Some(excursion) = Excursion::at_start_of(ops)
            && self.attempt(fast, |region, fast| region.excursion(&excursion, ops, fast)).is_some()
        {
            return Some(excursion.op_count);
        }
        self.op(&ops[0], fast).map(|()| 1)
    }

    fn summary_of(&mut self, op: &Op) -> Option<Rc<Summary>> {
        let summary = self.planner.summaries.of(op, self.planner.context)?;
        let is_skipped = self.known_value(&Expr::cell(0)) == Some(Expr::ZERO)
            && matches!(op.kind, ir::Kind::Loop { test: Place::Cell(0), .. });
        let may_guess = summary.conditions.is_empty() || self.tier == Tier::Bold;
        let has_many_locks = self.edges.has_locks() && summary.reach.high - summary.reach.low >= MOST_LOCKS;
        (may_guess && !has_many_locks && !is_skipped && !self.is_loop_entered).then_some(summary)
    }

    fn known_value(&mut self, exact: &Expr) -> Option<Expr> {
        let renamed = self.renamed(exact)?;
        self.evaluated(&renamed)
    }

    fn apply(&mut self, summary: &Summary, fast: &mut Vec<Op>) -> Option<()> {
        for end in [summary.reach.low, summary.reach.high].into_iter().filter(|&end| end != 0) {
            self.place_for(Place::Cell(end), Use::Visit)?;
        }
        for offset in (summary.reach.low..=summary.reach.high).filter(|_| self.edges.has_locks()) {
            let position = self.position_of(Place::Cell(offset))?;
            self.lock_of(&position).filter(|lock| *lock == Expr::ZERO)?;
        }
        summary.conditions.iter().try_for_each(|Condition { value, test }| self.claim(value, *test))?;
        self.guess_that_scratch_was_zero();
        let span = self.span;
        fast.extend(self.block(&summary.ops)?.into_iter().map(|op| op.kind.at(span)));
        self.rewrites.push(if summary.is_balanced { Rewrite::SummarisedLoop } else { Rewrite::SummaryWithConditions });
        Some(())
    }

    /// A loop that empties a cell which has just been added to is mostly the second half of a copy. If
    /// that cell was zero before, the copy leaves its source as it is.
    fn guess_that_scratch_was_zero(&mut self) -> Option<()> {
        let place = self.place_for(Place::Cell(0), Use::Read).filter(|_| self.tier == Tier::Bold)?;
        let is_sum = self.value_of(place).is_some_and(|value| value.terms.len() > 1 && value.reads(place));
        if is_sum && self.with_guessed_values(&place.into(), true)? == Expr::ZERO {
            self.with_guessed_values(&place.into(), false);
        }
        Some(())
    }

    /// Makes the guard test this of the value, unless it is known or looks unlikely.
    fn claim(&mut self, exact: &Expr, test: Test) -> Option<()> {
        let (value, is_zero) = (self.known_value(exact)?, test == Test::Zero);
        let likely = self.with_guessed_values(&value, true)?.as_constant();
        likely.is_none_or(|constant| (constant == 0) == is_zero).then_some(())?;
        match self.cells.solve(&value) {
            _ if value.terms.is_empty() => return Some(()),
            _ if self.tier != Tier::Bold => return None,
            Some((place, constant)) if is_zero => _ = self.claims.assumed.insert(place, constant),
            // A pure procedure has no guard.
            _ if self.calls.likely_arguments.is_some() => return None,
            _ => self.claims.require(ir::Condition::Tests { value, is_zero }),
        }
        self.claims.has_guessed = true;
        Some(())
    }

    fn choice(&mut self, choice: &Choice) -> Option<ir::Kind> {
        self.known_value(&Expr::cell(choice.flag)).filter(|flag| flag.constant != 0)?;
        let (test, before) = (self.renamed(&Expr::cell(0))?, self.state.clone());
        let (flag, end) = (self.position_of(Place::Cell(choice.flag)), self.position_of(Place::Cell(2 * choice.flag)));

        let mut then = self.block(choice.then).filter(|_| self.pointer() == flag)?;
        self.claim(&Expr::cell(0), Test::Zero)?;
        then.extend(self.block(choice.between)?);
        self.claim(&Expr::cell(0), Test::Zero)?;
        let taken = std::mem::replace(&mut self.state, before);

        let mut otherwise = self.block(choice.between)?;
        self.known_value(&Expr::cell(0))?.as_constant().filter(|&flag| flag != 0)?;
        otherwise.extend(self.block(choice.otherwise).filter(|_| self.pointer() == end)?);
        self.claim(&Expr::cell(0), Test::Zero)?;
        let skipped = std::mem::take(&mut self.state);
        self.rewrites.push(Rewrite::FollowedChoice);
        self.after_ways(test, [(then, taken), (otherwise, skipped)])
    }
}
