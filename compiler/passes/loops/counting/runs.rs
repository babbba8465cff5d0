//! A run: one path, taken again and again until the first of its countdowns ends.
//!
//! Each varying condition of the path must either be a countdown, which loses the same in every
//! iteration, or hold again whenever the path has been taken. So the length of the run is known.

use crate::ir::{Bindings, Block, Cells, Expr, Function, Kind, Op, Place};
use crate::passes::Context;
use crate::passes::analysis::induction::{is_invariant, repeated, step_of};
use crate::passes::analysis::inequalities::Condition;
use crate::passes::analysis::iterations::Path;
use crate::source::Span;

/// Each further countdown doubles the code.
const MOST_COUNTDOWNS: usize = 3;

const NATURALS: Cells = Cells::Naturals;

pub struct Run {
    /// What must hold at the start, for the run to have any length.
    pub guards: Vec<Condition>,
    /// What the countdowns lose, where that may be 0. Then they never end.
    pub doubtful_losses: Vec<Expr>,
    /// How many iterations each countdown allows.
    pub lengths: Vec<Expr>,
    effects: Bindings,
    counts: Vec<Op>,
}

pub fn branch(condition: &Condition, then: Vec<Op>, otherwise: Vec<Op>, span: Span) -> Vec<Op> {
    let [then, otherwise] = if condition.holds { [then, otherwise] } else { [otherwise, then] }.map(Block::from);
    vec![Kind::If { test: condition.test(), then, otherwise }.at(span)]
}

/// Runs `then` if all the conditions hold.
pub fn guarded(conditions: &[Condition], then: Vec<Op>, otherwise: &[Op], span: Span) -> Vec<Op> {
    conditions.iter().rev().fold(then, |then, condition| branch(condition, then, otherwise.to_vec(), span))
}

/// The path's effects, each as a step where its conditions allow: `t1 = 1` adds 1 if `t1` must be 0.
pub fn as_steps(path: &Path) -> Bindings {
    let as_step = |(&place, value): (&Place, &Expr)| {
        let step = NATURALS.subtract(value, &place.into()).and_then(|step| path.facts.range(&step).only_value());
        (place, step.map_or(value.clone(), |constant| Expr { constant, ..place.into() }))
    };
    path.effects.iter().map(as_step).filter(|(place, value)| value.as_place() != Some(*place)).collect()
}

/// The profile's counts for so many iterations.
pub fn counts_times(counts: &[Op], times: &Expr, effects: &Bindings) -> Option<Vec<Op>> {
    let multiplied = |op: &Op| {
        let kind =
            op.kind.map_operands(|amount| NATURALS.multiply(amount, times).filter(|_| is_invariant(amount, effects)));
        Some(kind?.at(op.span))
    };
    counts.iter().map(multiplied).collect()
}

impl Run {
    pub fn of(path: &Path) -> Option<Self> {
        let (effects, counts) = (as_steps(path), path.counts.clone());
        let mut run =
            Self { guards: path.fixed.clone(), doubtful_losses: Vec::new(), lengths: Vec::new(), effects, counts };
        for margin in &path.varying {
            let holds_now = Condition::at_least(margin, &Expr::ZERO)?;
            if path.facts.is_at_least(&path.after(margin)?, 0) {
                run.guards.push(holds_now);
                continue;
            }
            let loss = NATURALS.scale(&step_of(NATURALS, margin, &run.effects)?, -1).filter(Expr::has_no_minus)?;
            let amount = NATURALS.add(margin, &loss)?;
            run.guards.extend((!amount.has_no_minus()).then_some(holds_now));
            run.lengths.push(NATURALS.apply(Function::Divide, vec![amount, loss.clone()])?);
            run.doubtful_losses.extend((loss.constant == 0).then_some(loss));
        }
        (1..=MOST_COUNTDOWNS).contains(&run.lengths.len()).then_some(run)
    }

    /// A path that can't follow itself is a run of one iteration.
    pub fn of_one_iteration(path: &Path) -> Option<Self> {
        let varying = path.varying.iter().map(|margin| Condition::at_least(margin, &Expr::ZERO));
        let guards = path.fixed.iter().cloned().map(Some).chain(varying).collect::<Option<_>>()?;
        let (effects, counts) = (path.effects.clone(), path.counts.clone());
        Some(Self { guards, doubtful_losses: Vec::new(), lengths: vec![Expr::ONE], effects, counts })
    }

    /// Takes the whole run, if there is one, and goes on with a copy of `rest`. Each countdown gets its
    /// own way, on which it is known to be the one that has ended.
    pub fn skip(&self, rest: &[Op], span: Span, context: &Context) -> Option<Vec<Op>> {
        let ways = self.until_shortest(&self.lengths[0], &self.lengths[1..], rest, span, context)?;
        Some(guarded(&self.guards, ways, rest, span))
    }

    fn until_shortest(
        &self,
        length: &Expr,
        others: &[Expr],
        rest: &[Op],
        span: Span,
        context: &Context,
    ) -> Option<Vec<Op>> {
        let Some((other, others)) = others.split_first() else {
            return Some([self.iterations(length, span, context)?, rest.to_vec()].concat());
        };
        let [with_this, with_other] =
            [length, other].map(|shorter| self.until_shortest(shorter, others, rest, span, context));
        Some(branch(&Condition::at_least(other, length)?, with_this?, with_other?, span))
    }

    /// The effects of this many iterations, which may be none.
    fn iterations(&self, count: &Expr, span: Span, context: &Context) -> Option<Vec<Op>> {
        let assign = |assigned: Vec<_>| (!assigned.is_empty()).then(|| Kind::Assign(assigned).at(span));
        if *count == Expr::ONE {
            return Some(
                self.counts.iter().cloned().chain(assign(self.effects.clone().into_iter().collect())).collect(),
            );
        }
        let (mut effects, mut totals) = (self.effects.clone(), Bindings::new());
        for (&place, value) in &self.effects {
            let is_read = self.effects.iter().any(|(other, value)| *other != place && value.reads(place));
            if let Some(total) = periodic(place, value, count, &self.effects).filter(|_| !is_read) {
                effects.remove(&place);
                totals.insert(place, total);
            }
        }
        totals.extend(repeated(&effects, count, context)?);
        let takes_steps = |(place, _): &(Place, Expr)| step_of(NATURALS, &(*place).into(), &self.effects).is_some();
        let (steps, others) = totals.into_iter().partition(takes_steps);
        let mut ops = counts_times(&self.counts, count, &self.effects)?;
        ops.extend(assign(others).map(|others| Kind::when(count.clone(), vec![others]).at(span)));
        ops.extend(assign(steps));
        Some(ops)
    }
}

/// The result of at least one iteration, for `t1 = 5 - t1` and for `t1 = remainder(t1 + 2, 7)`.
fn periodic(place: Place, value: &Expr, count: &Expr, effects: &Bindings) -> Option<Expr> {
    let own = Expr::from(place);
    let invariant = |value: Option<Expr>| value.filter(|value| is_invariant(value, effects));
    if let Some((Function::Remainder, [sum, modulus])) = value.as_application() {
        let step = invariant(NATURALS.subtract(sum, &own)).filter(Expr::has_no_minus)?;
        let total = NATURALS.add(&own, &NATURALS.multiply(&step, count)?)?;
        return NATURALS.apply(Function::Remainder, vec![total, invariant(Some(modulus.clone()))?]);
    }
    invariant(NATURALS.add(value, &own))?;
    let is_odd = NATURALS.apply(Function::Remainder, vec![count.clone(), Expr::constant(2)])?;
    NATURALS.add(&own, &NATURALS.multiply(&is_odd, &NATURALS.subtract(value, &own)?)?)
}
