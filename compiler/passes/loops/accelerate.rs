//! Lets a loop with branches skip ahead: comparisons, even steps, division and remainder.
//!
//! A path through the body is taken again for as long as its conditions hold. If each is either
//! fixed or a countdown, that number of iterations is known, and their effects have a closed form.
//! Where one countdown ends in a second path that rewinds it, whole cycles of the two are skipped
//! in the same way.
//!
//! Sound because this does only what that many whole iterations would have done, perhaps none, and
//! the loop goes on from there. So it keeps its errors, and an endless loop stays endless.

use crate::ir::{Bindings, Block, Cells, Expr, Function, Guard, Kind, Op, Place, Reach, are_near};
use crate::passes::analysis::induction::{assuming, is_invariant, repeated, step_of, steps};
use crate::passes::analysis::instrumentation::Instrumentation;
use crate::passes::analysis::paths::{Condition, Countdown, LARGEST_BODY, Path, Test};
use crate::passes::{Context, Rewrite};
use crate::source::Span;

const MOST_PATHS: usize = 2;

/// A path that can follow itself.
struct Run {
    fixed: Vec<Condition>,
    countdowns: Vec<Countdown>,
    effects: Bindings,
    asides: Instrumentation,
    reach: Option<Reach>,
}

pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    let convert = |Op { kind, span }| match kind {
        Kind::Loop { test, body } if body.size() <= LARGEST_BODY => {
            let mut shortcuts = shortcuts(test, &body, span, context);
            if shortcuts.is_empty() {
                return Kind::Loop { test, body }.at(span);
            }
            shortcuts.push(Kind::when(test.into(), body).at(span));
            Kind::Loop { test, body: shortcuts.into() }.at(span)
        }
        other => other.at(span),
    };
    ops.into_iter().map(convert).collect()
}

/// Whether some way through the body is taken until the first of several countdowns ends.
pub fn has_race(test: Place, body: &Block, cells: Cells) -> bool {
    let mut runs = Path::all_through(test, body, cells)
        .into_iter()
        .filter_map(|path| Run::of(path.settled(cells, |_| true)?, cells));
    runs.any(|run| run.countdowns.len() > 1)
}

fn shortcuts(test: Place, body: &Block, span: Span, context: &Context) -> Vec<Op> {
    let cells = context.cells;
    let mut paths = Path::all_through(test, body, cells);
    paths.sort_by_key(|path| path.conditions.len() + path.pinned.len());
    let shortcuts_of = |path: &Path| {
        let run = Run::of(path.clone().settled(cells, |_| true)?, cells)?;
        let mut ops = run.shortcut(test, span, context)?;
        context.tally.count(Rewrite::AcceleratedPath);
        context.tally.note_shortened(span);
        if let Some(cycles) =
            paths.iter().find_map(|rewind| run.cycle_with(rewind, cells)?.shortcut(test, span, context))
        {
            context.tally.count(Rewrite::AcceleratedCycle);
            ops.extend(cycles);
        }
        Some(ops)
    };
    paths.iter().filter_map(shortcuts_of).take(MOST_PATHS).flatten().collect()
}

impl Run {
    fn of(path: Path, cells: Cells) -> Option<Self> {
        let (fixed, Path { effects, asides, reach, .. }) = (path.pins(cells)?, path.clone());
        let mut run = Self { fixed, countdowns: Vec::new(), effects, asides, reach };
        if !run.fixed.iter().all(|pin| is_invariant(&pin.value, &run.effects)) {
            return None;
        }
        for condition in path.conditions {
            let step = step_of(cells, &condition.value, &run.effects)?;
            if step == Expr::ZERO {
                run.fixed.push(condition);
                continue;
            }
            let countdown = Countdown::of(&condition, &step, cells)?;
            if !run.countdowns.contains(&countdown) {
                run.countdowns.push(countdown);
            }
        }
        Some(run)
    }

    /// The run whose one iteration is `rewind`, taken as one countdown ends, and then this run
    /// until that countdown ends again. The one other countdown must lose 1 in every iteration.
    fn cycle_with(&self, rewind: &Path, cells: Cells) -> Option<Self> {
        let [a, b] = self.countdowns.as_slice() else { return None };
        let has_ended = |countdown: &Countdown| cells.substitute(&countdown.amount, &rewind.pinned) == Some(Expr::ZERO);
        let (inner, outer) = if has_ended(a) { (a, b) } else { (b, a) };
        let own_steps = steps(cells, &self.effects);
        if !has_ended(inner) || a.step != Expr::ONE || b.step != Expr::ONE || own_steps.len() != self.effects.len() {
            return None;
        }
        let mut rewound = rewind.pinned.clone();
        rewound.extend(rewind.effects.clone());
        if cells.substitute(&outer.amount, &rewound)? != cells.subtract(&outer.amount, &Expr::ONE)? {
            return None;
        }
        let length = cells.substitute(&inner.amount, &rewound)?;
        let mut effects = rewound.clone();
        for (&place, step) in &own_steps {
            let start = cells.substitute(&place.into(), &rewound)?;
            effects.insert(place, cells.add(&start, &cells.multiply(&cells.substitute(step, &rewound)?, &length)?)?);
        }
        let effects = assuming(cells, &effects, &rewind.pinned)?;

        let mut fixed = rewind.pins(cells)?;
        for Condition { value, test } in &self.fixed {
            fixed.push(Condition { value: cells.substitute(value, &rewound)?, test: *test });
        }
        let loses_one = Expr::constant(-1);
        let is_covered = |condition: &&Condition| Countdown::of(condition, &loses_one, cells).as_ref() == Some(outer);
        fixed.extend(rewind.conditions.iter().filter(|condition| !is_covered(condition)).cloned());
        let is_steady =
            fixed.iter().map(|condition| &condition.value).chain([&length]).all(|value| is_invariant(value, &effects));
        let countdown = Countdown { amount: outer.amount.clone(), step: cells.add(&length, &Expr::ONE)? };
        let reach = [self.reach, rewind.reach].into_iter().flatten().reduce(Reach::union);
        let of_run = self.asides.repeated(&self.effects, &inner.amount, cells)?.assuming(&rewound, cells)?;
        let asides = rewind.asides.clone().then(of_run, cells);
        is_steady.then_some(Self { fixed, countdowns: vec![countdown], effects, asides, reach })
    }

    fn shortcut(&self, test: Place, span: Span, context: &Context) -> Option<Vec<Op>> {
        let cells = context.cells;
        let iterations = |it: &Countdown| cells.apply(Function::Divide, vec![it.amount.clone(), it.step.clone()]);
        let mut counts = self.countdowns.iter().map(iterations);
        let count = counts.next()?.and_then(|first| {
            counts.try_fold(first, |least, next| cells.apply(Function::Minimum, vec![least, next?]))
        })?;
        // Such a path is never taken twice in a row.
        if count == Expr::ZERO || self.fixed.iter().any(|it| it.test == Test::NonZero && it.value == Expr::ZERO) {
            return None;
        }
        let asides = self.asides.repeated(&self.effects, &count, cells)?;
        let mut ops = asides.before([Kind::Assign(repeated(&self.effects, &count, context)?).at(span)]);
        if !asides.is_empty() {
            context.tally.count(Rewrite::AcceleratedAside);
        }
        if steps(cells, &self.effects).len() < self.effects.len() {
            ops = vec![Kind::when(count, ops).at(span)];
        }
        for (index, condition) in self.fixed.iter().enumerate().rev() {
            let always_holds = condition.test == Test::Zero && condition.value == Expr::ZERO;
            if !always_holds && !self.fixed[..index].contains(condition) {
                ops = vec![condition.only_if(ops).at(span)];
            }
        }
        let fast = Block::from(ops);
        if !are_near(test, fast.accesses()?.places()) {
            return None;
        }
        Some(match self.reach {
            Some(reach) => {
                let guard = Guard::around_pointer(reach.union(Reach::of(test.offset()?)), fast, Block::default());
                vec![Kind::from(guard).at(span)]
            }
            None => fast.into_ops(),
        })
    }
}
