//! A cycle: one path counts down, and when that countdown has ended, another path winds it up again.
//! That is a division, a remainder, or a flag that toggles.
//!
//! ```text
//! while x                         q = q + (x + n - m) / n
//!   x = x - 1, m = m - 1    =>    m = n - (x + n - m) % n
//!   if m is 0                     x = 0
//!     m = n, q = q + 1
//! ```
//!
//! Sound because the guards show that the state lies on the cycle, and the conditions of both paths
//! are proved to hold all along it, for as long as the outer countdown lasts.

use super::runs::{as_steps, counts_times, guarded};
use crate::ir::{Atom, Bindings, Cells, Expr, Function, Kind, Op, Place};
use crate::passes::analysis::induction::is_invariant;
use crate::passes::analysis::inequalities::{Condition, Inequalities};
use crate::passes::analysis::iterations::Path;
use crate::source::Span;
use std::collections::BTreeMap;

const NATURALS: Cells = Cells::Naturals;

/// What the two paths do to one temporary.
enum Motion {
    /// Each adds its own amount.
    Adds { counting: Expr, rewinding: Expr },
    /// It takes steps from the start that each rewinding gives it.
    Restarts { step: Expr, start: Expr },
    /// Both overwrite it, and neither reads it.
    Scratch,
}

struct Cycle<'a> {
    counting: &'a Path,
    rewinding: &'a Path,
    /// All that either path changes.
    changed: Bindings,
    /// How many more iterations count, before the next one rewinds.
    left: Expr,
    /// The same, just after a rewinding.
    length: Expr,
    motions: BTreeMap<Place, Motion>,
}

/// Ops that skip all the iterations that they can, if the state is right for that.
pub fn shortcut(paths: &[Path], span: Span) -> Option<Vec<Op>> {
    let pairs = paths.iter().flat_map(|a| paths.iter().filter(move |b| !std::ptr::eq(a, *b)).map(move |b| (a, b)));
    pairs.into_iter().find_map(|(counting, rewinding)| {
        let with_margins = |inner, outer| Cycle::of(counting, rewinding, inner)?.skip(outer, span);
        counting.varying.iter().find_map(|inner| counting.varying.iter().find_map(|outer| with_margins(inner, outer)))
    })
}

fn loses_one(value: &Expr, effects: &Bindings) -> bool {
    NATURALS.substitute(value, effects).and_then(|next| NATURALS.subtract(value, &next)) == Some(Expr::ONE)
}

/// What one of the changing temporaries is when the value is zero.
fn solved(zero: &Expr, changed: &Bindings) -> Option<Bindings> {
    zero.terms.iter().find_map(|term| match term.factors[..] {
        [Atom::Read(place)] if term.coefficient.abs() == 1 && changed.contains_key(&place) => {
            let value = NATURALS.subtract(&place.into(), &NATURALS.scale(zero, term.coefficient)?)?;
            (!value.reads(place)).then(|| Bindings::from([(place, value)]))
        }
        _ => None,
    })
}

/// If the two paths take turns, `t1 = 1` after `t1 = 2` is a step of -1.
fn steps_in_turns(counting: &Path, rewinding: &Path) -> Bindings {
    let mut steps = as_steps(counting);
    for (&place, value) in &counting.effects {
        let rewound = rewinding.effects.get(&place).and_then(Expr::as_constant);
        if let Some((after, before)) = value.as_constant().zip(rewound) {
            steps.insert(place, Expr { constant: after - before, ..place.into() });
        }
    }
    steps
}

impl<'a> Cycle<'a> {
    fn of(counting: &'a Path, rewinding: &'a Path, inner_margin: &Expr) -> Option<Self> {
        let with_steps = |steps| Self::with_steps(counting, rewinding, inner_margin, steps);
        let in_turns = || with_steps(steps_in_turns(counting, rewinding)).filter(|cycle| cycle.length == Expr::ONE);
        with_steps(as_steps(counting)).or_else(in_turns)
    }

    fn with_steps(counting: &'a Path, rewinding: &'a Path, inner_margin: &Expr, steps: Bindings) -> Option<Self> {
        let left = NATURALS.add(inner_margin, &Expr::ONE)?;
        let changed: Bindings = counting.effects.clone().into_iter().chain(rewinding.effects.clone()).collect();
        let at_end = solved(&left, &changed).filter(|_| loses_one(&left, &steps))?;
        let invariant = |value: Option<Expr>| value.filter(|value| is_invariant(value, &changed));
        let rewound = |value: &Expr| invariant(NATURALS.substitute(&rewinding.after(value)?, &at_end));
        let motion = |place: Place| {
            let own = Expr::from(place);
            let step = invariant(NATURALS.subtract(&NATURALS.substitute(&own, &steps)?, &own));
            let is_read = [counting, rewinding].iter().any(|path| {
                let counted = path.counts.iter().flat_map(|op| op.kind.operands());
                path.varying.iter().chain(path.effects.values()).chain(counted).any(|value| value.reads(place))
            });
            Some(match (step, rewound(&own)) {
                (Some(step), Some(start)) => Motion::Restarts { step, start },
                (Some(counting), None) => {
                    Motion::Adds { counting, rewinding: invariant(NATURALS.subtract(&rewinding.after(&own)?, &own))? }
                }
                (None, _) if !is_read && rewinding.effects.contains_key(&place) => Motion::Scratch,
                (None, start) => {
                    Motion::Restarts { step: Expr::ZERO, start: start.filter(|it| steps.get(&place) == Some(it))? }
                }
            })
        };
        let motions = changed.keys().map(|&place| Some((place, motion(place)?))).collect::<Option<_>>()?;
        Some(Self { counting, rewinding, length: rewound(&left)?, left, changed, motions })
    }

    /// What puts the state on the cycle.
    fn guards(&self, iterations: &Expr) -> Option<Vec<Condition>> {
        let done = NATURALS.subtract(&self.length, &self.left)?;
        let mut guards = [self.counting.fixed.clone(), self.rewinding.fixed.clone()].concat();
        for value in [&self.left, &done, iterations] {
            guards.push(Condition::at_least(value, &Expr::ZERO)?);
        }
        for (&place, motion) in &self.motions {
            if let Motion::Restarts { step, start } = motion {
                guards.push(Condition::equal(&place.into(), &NATURALS.add(start, &NATURALS.multiply(step, &done)?)?)?);
            }
        }
        for margin in
            self.counting.varying.iter().chain(&self.rewinding.varying).filter(|it| is_invariant(it, &self.changed))
        {
            guards.push(Condition::at_least(margin, &Expr::ZERO)?);
        }
        guards.retain(|guard| Inequalities::default().decide(guard) != Some(true));
        Some(guards)
    }

    /// Whether on the cycle, and before the outer countdown ends, each state takes the path that it should.
    fn is_followed(&self, guards: &[Condition], outer_margin: &Expr) -> bool {
        let counts = Condition::positive(self.left.clone());
        [(self.counting, counts.clone()), (self.rewinding, counts.negated())].into_iter().all(|(path, case)| {
            let mut facts = Inequalities::default();
            facts.assume_at_least(outer_margin, 0);
            guards.iter().chain([&case]).for_each(|condition| facts.assume(condition));
            path.varying.iter().all(|margin| facts.is_at_least(margin, 0))
        })
    }

    fn skip(&self, outer_margin: &Expr, span: Span) -> Option<Vec<Op>> {
        let is_countdown =
            loses_one(outer_margin, &self.counting.effects) && loses_one(outer_margin, &self.rewinding.effects);
        // The loop itself makes the last iteration, if that has to set some scratch.
        let has_scratch = self.motions.values().any(|motion| matches!(motion, Motion::Scratch));
        let iterations = NATURALS.add(outer_margin, &Expr::constant((!has_scratch).into())).filter(|_| is_countdown)?;
        let guards = self.guards(&iterations).filter(|guards| self.is_followed(guards, outer_margin))?;

        let total = NATURALS.add(&iterations, &NATURALS.subtract(&self.length, &self.left)?)?;
        let period = NATURALS.add(&self.length, &Expr::ONE)?;
        let [rewindings, phase] =
            [Function::Divide, Function::Remainder].map(|by| NATURALS.apply(by, vec![total.clone(), period.clone()]));
        let (rewindings, phase) = (rewindings?, phase?);
        let countings = NATURALS.subtract(&iterations, &rewindings)?;
        let mut assigned = Vec::new();
        for (&place, motion) in &self.motions {
            let plus = |sum: &Expr, step, times| NATURALS.add(sum, &NATURALS.multiply(step, times)?);
            let value = match motion {
                Motion::Adds { counting, rewinding } => {
                    plus(&plus(&place.into(), counting, &countings)?, rewinding, &rewindings)?
                }
                Motion::Restarts { step, start } => plus(start, step, &phase)?,
                Motion::Scratch => continue,
            };
            assigned.push((place, value));
        }
        let mut ops = counts_times(&self.counting.counts, &countings, &self.changed)?;
        ops.extend(counts_times(&self.rewinding.counts, &rewindings, &self.changed)?);
        ops.push(Kind::Assign(assigned).at(span));
        Some(guarded(&guards, ops, &[], span))
    }
}
