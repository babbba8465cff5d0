//! Turns SFUL's counting loops into arithmetic: sums, products, comparisons and divisions.
//!
//! ```text
//! while y                    if x >= y
//!   if x is 0                  x = x - y, y = 0
//!     leave           =>     else
//!   x = x - 1, y = y - 1       y = y - x, x = 0
//!                            if y
//!                              the body, once
//! ```
//!
//! It sees only temporaries, so where the cells lie makes no difference. A loop goes altogether if its
//! repeating paths come in phases: none of them can follow a later one. Sound because each phase
//! does just what its iterations would have done, after which the body can only end the loop. So an
//! error or an early exit still comes from the body itself.
//!
//! Any other loop may get a shortcut at its start, which skips whole iterations, perhaps none.

mod cycles;
mod runs;

use crate::ir::{Block, Expr, Kind, Op, Place};
use crate::passes::analysis::induction::is_invariant;
use crate::passes::analysis::inequalities::Condition;
use crate::passes::analysis::iterations::{Iterations, Path};
use crate::passes::analysis::liveness::Flow;
use crate::passes::{Context, Rewrite};
use crate::source::Span;
use runs::{Run, guarded};

const MOST_PHASES: usize = 6;
/// Up to this size, each way through a phase gets its own copy of what follows, to simplify by itself.
const LARGEST_COPIED: usize = 120;
const MOST_SHORTCUTS: usize = 2;

struct Loop<'a> {
    test: Place,
    body: &'a Block,
    iterations: Iterations,
    span: Span,
    context: &'a Context<'a>,
}

pub fn run(block: Block, context: &Context) -> Block {
    rewrite_loops(&block, context, |one| one.in_phases().or_else(|| one.with_cycle_skipped()).or_else(|| one.peeled()))
}

/// For the loops that are left in the end. It must run only once, as it would find the same runs again.
pub fn skip_runs(block: Block, context: &Context) -> Block {
    rewrite_loops(&block, context, |one| one.with_runs_skipped())
}

type Rewriter = fn(&Loop) -> Option<Vec<Op>>;

fn rewrite_loops(block: &Block, context: &Context, rewriter: Rewriter) -> Block {
    Flow::of(block, context.results.unwrap_or_default()).rewritten(&mut |kind, node| match kind {
        // After a change inside, the loop is worth a look only once that has been simplified.
        Kind::Loop { test, body } if *kind == node.op.kind => {
            let iterations = Iterations::of(*test, body, &node.live_before)?;
            rewriter(&Loop { test: *test, body, iterations, span: node.op.span, context })
                .inspect(|_| context.tally.note_shortened(node.op.span))
        }
        _ => None,
    })
}

impl Loop<'_> {
    fn with_body(&self, body: impl Into<Block>) -> Op {
        Kind::Loop { test: self.test, body: body.into() }.at(self.span)
    }

    fn once(&self) -> Op {
        Kind::when(self.test.into(), self.body.clone()).at(self.span)
    }

    fn phases(&self) -> Option<Vec<Run>> {
        let mut waiting: Vec<_> = self.iterations.repeating.iter().collect();
        let mut phases = Vec::new();
        (self.iterations.are_all && waiting.len() <= MOST_PHASES).then_some(())?;
        while !waiting.is_empty() {
            let comes_first =
                |path: &&Path| waiting.iter().all(|other| std::ptr::eq(*path, *other) || !other.may_lead_to(path));
            let path = waiting.remove(waiting.iter().position(comes_first)?);
            phases.push(if path.may_lead_to(path) { Run::of(path)? } else { Run::of_one_iteration(path)? });
        }
        Some(phases)
    }

    fn in_phases(&self) -> Option<Vec<Op>> {
        let (phases, mut ops) = (self.phases()?, vec![self.once()]);
        for phase in phases.iter().rev() {
            ops = match ops.iter().map(|op| op.kind.size()).sum::<usize>() <= LARGEST_COPIED {
                true => phase.skip(&ops, self.span, self.context)?,
                false => [phase.skip(&[], self.span, self.context)?, ops].concat(),
            };
        }
        self.context.tally.count(if phases.len() > 1 { Rewrite::ClosedPhases } else { Rewrite::ClosedRun });
        let ends: Vec<_> =
            phases.iter().flat_map(|phase| &phase.doubtful_losses).cloned().map(Condition::non_zero).collect();
        Some(guarded(&ends, ops, &[self.with_body(self.body.clone())], self.span))
    }

    fn with_shortcut(&self, shortcut: Vec<Op>) -> Vec<Op> {
        vec![self.with_body([shortcut, vec![self.once()]].concat())]
    }

    /// If the guards are known to hold, value numbering then finds that the loop runs only once.
    fn with_cycle_skipped(&self) -> Option<Vec<Op>> {
        let shortcut = cycles::shortcut(&self.iterations.repeating, self.span)?;
        self.context.tally.count(Rewrite::SkippedCycle);
        Some(self.with_shortcut(shortcut))
    }

    /// After one iteration, a temporary holds what every iteration leaves in it, and so no longer varies.
    fn peeled(&self) -> Option<Vec<Op>> {
        let paths = Some(&self.iterations.repeating).filter(|_| self.iterations.are_all)?;
        let is_read = |place| {
            paths
                .iter()
                .flat_map(|path| path.varying.iter().chain(path.effects.values()))
                .any(|value| value.reads(place))
        };
        let settles = |place: Place, value: &Expr| {
            paths.iter().all(|path| path.effects.get(&place) == Some(value) && is_invariant(value, &path.effects))
        };
        paths
            .first()?
            .effects
            .iter()
            .find(|&(&place, value)| place != self.test && settles(place, value) && is_read(place))?;
        self.context.tally.count(Rewrite::PeeledLoop);
        let first_and_rest = self.body.iter().cloned().chain([self.with_body(self.body.clone())]);
        Some(vec![Kind::when(self.test.into(), Block::from_iter(first_and_rest)).at(self.span)])
    }

    fn with_runs_skipped(&self) -> Option<Vec<Op>> {
        let shortcut = |path: &Path| {
            let run = Run::of(path).filter(|_| path.may_lead_to(path))?;
            let ends: Vec<_> = run.doubtful_losses.iter().cloned().map(Condition::non_zero).collect();
            Some(guarded(&ends, run.skip(&[], self.span, self.context)?, &[], self.span))
        };
        let shortcuts: Vec<_> =
            self.iterations.repeating.iter().filter_map(shortcut).take(MOST_SHORTCUTS).flatten().collect();
        shortcuts.first()?;
        self.context.tally.count(Rewrite::SkippedRun);
        Some(self.with_shortcut(shortcuts))
    }
}
