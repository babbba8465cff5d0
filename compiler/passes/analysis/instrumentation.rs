//! The checks and counts of one iteration of a loop, and those that stand for many iterations:
//!
//! ```text
//! while [0]
//!   check 3 <= 255 - [1]              =>    check 3 times [0] <= 255 - [1]
//!   [0] = [0] - 1, [1] = [1] + 3            [0] = 0, [1] = 3*[0] + [1]
//! ```
//!
//! Sound because the room shrinks by just what each iteration asks for, so the last one fails if any
//! does. Nothing is written in between, so it only shows in the message which of several fails first.

use crate::ir::{Bindings, Cells, Check, Expr, Function, Kind, Op};
use crate::passes::analysis::induction::{is_invariant, step_of};

const MOST_FACTORS: usize = 4;

/// Instrumentation in their order, all in terms of one state.
#[derive(Clone, Default)]
pub struct Instrumentation(Vec<Op>);

fn as_check(op: &Op) -> Option<&Check> {
    if let Kind::Check(check) = &op.kind { Some(check) } else { None }
}

/// Whether it is an aside that has no effect in any state.
pub fn is_idle(kind: &Kind, cells: Cells) -> bool {
    match kind {
        Kind::Check(check) => check.always_holds(cells),
        _ => kind.is_instrumentation() && kind.operands().any(|factor| *factor == Expr::ZERO),
    }
}

/// The aside with one more factor, if the others are the same in every iteration.
fn times(op: &Op, count: &Expr, effects: &Bindings) -> Option<Op> {
    let mut op = op.clone();
    let factors = match &mut op.kind {
        Kind::Check(check) => &mut check.factors,
        Kind::Runtime(invocation) => &mut invocation.operands,
        _ => return None,
    };
    factors.retain(|factor| *factor != Expr::ONE);
    let fits = factors.len() < MOST_FACTORS && factors.iter().all(|factor| is_invariant(factor, effects));
    factors.push(count.clone());
    fits.then_some(op)
}

impl Instrumentation {
    /// Those that the ops start with.
    pub fn leading(ops: &[Op]) -> Self {
        Self(ops.iter().take_while(|op| op.kind.is_instrumentation()).cloned().collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn push(&mut self, op: Op, cells: Cells) {
        let is_checked_already = as_check(&op).is_some() && self.0.contains(&op);
        if !is_checked_already && !is_idle(&op.kind, cells) {
            self.0.push(op);
        }
    }

    pub fn then(mut self, later: Self, cells: Cells) -> Self {
        later.0.into_iter().for_each(|op| self.push(op, cells));
        self
    }

    /// Drops the checks that only ask whether this value is not zero.
    pub fn assume_non_zero(&mut self, value: &Expr) {
        self.0.retain(|op| as_check(op).and_then(Check::non_zero_value) != Some(value));
    }

    pub fn values(&self) -> impl Iterator<Item = &Expr> {
        self.0.iter().flat_map(|op| op.kind.operands())
    }

    pub fn assuming(&self, known: &Bindings, cells: Cells) -> Option<Self> {
        let mut result = Self::default();
        for op in &self.0 {
            result.push(cells.substitute_operands(&op.kind, known, |_| true)?.at(op.span), cells);
        }
        Some(result)
    }

    /// These ops, and then the others.
    pub fn before(&self, others: impl IntoIterator<Item = Op>) -> Vec<Op> {
        self.0.iter().cloned().chain(others).collect()
    }

    /// What stands for `count` iterations with these effects. The count may be 0.
    pub fn repeated(&self, effects: &Bindings, count: &Expr, cells: Cells) -> Option<Self> {
        if self.0.iter().any(|op| as_check(op).is_some()) {
            return self.clone().repeated_checks(effects, count, cells);
        }
        self.0.iter().map(|op| times(op, count, effects)).collect::<Option<_>>().map(Self)
    }

    /// It gives nothing if there is a count among them, which has to be exact at the error.
    fn repeated_checks(mut self, effects: &Bindings, count: &Expr, cells: Cells) -> Option<Self> {
        let mut result = Self::default();
        while let Some(first) = self.0.first().cloned() {
            let check = as_check(&first)?;
            let loss = cells.scale(&step_of(cells, &check.room, effects)?, -1)?;
            let chain = self.take_chain(&loss, cells)?;
            if loss != Expr::ZERO && chain.len() == 1 {
                result.push(times(&first, count, effects)?, cells);
                continue;
            }
            // These also see to it that the loss, which is their sum, has not wrapped.
            let once = cells.apply(Function::Select, vec![count.clone(), Expr::ONE, Expr::ZERO])?;
            for op in &chain {
                result.push(times(op, &once, effects)?, cells);
            }
            let whole = Check { factors: vec![loss, count.clone()], ..check.clone() };
            result.push(Kind::from(whole).at(first.span), cells);
        }
        Some(result)
    }

    /// Removes the first check, and as many that go on from the room it leaves as make up the loss.
    fn take_chain(&mut self, loss: &Expr, cells: Cells) -> Option<Vec<Op>> {
        let mut chain = vec![self.0.remove(0)];
        let last_room = cells.subtract(&as_check(&chain[0])?.room, loss)?;
        loop {
            let Check { factors, room, .. } = as_check(chain.last()?)?;
            let amount = factors.iter().try_fold(Expr::ONE, |product, factor| cells.multiply(&product, factor))?;
            let room_left = cells.subtract(room, &amount)?;
            if room_left == last_room || *loss == Expr::ZERO {
                return Some(chain);
            }
            let next = self.0.iter().position(|op| as_check(op).is_some_and(|check| check.room == room_left))?;
            chain.push(self.0.remove(next));
        }
    }
}
