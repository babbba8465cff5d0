//! One way through some ops, for passes that run them symbolically: what is left to run on it, and
//! where it forks. A copy of a route is the other way from a choice.

use crate::ir::{Expr, Kind, Op};

#[derive(Clone, Copy)]
pub enum Stop<'a> {
    Move(i64),
    At(&'a Op),
    /// The test of a loop or a scan whose body has just run.
    Again(&'a Op),
}

/// The next stop comes last.
#[derive(Clone, Default)]
pub struct Traversal<'a>(Vec<Stop<'a>>);

/// What decides which way an op goes.
pub fn test_of(kind: &Kind) -> Option<Expr> {
    match kind {
        Kind::Loop { test, .. } => Some((*test).into()),
        Kind::Scan { at, .. } => Some(Expr::cell(*at)),
        Kind::If { test, .. } => Some(test.clone()),
        _ => None,
    }
}

impl<'a> Traversal<'a> {
    pub fn through(ops: &'a [Op]) -> Self {
        let mut route = Self::default();
        route.enter(ops);
        route
    }

    pub fn next_stop(&mut self) -> Option<Stop<'a>> {
        self.0.pop()
    }

    /// The next few ops, as long as they simply follow each other.
    pub fn next_in_a_row(&self) -> Vec<Op> {
        const MOST: usize = 4;
        let op = |stop: &Stop| if let Stop::At(op) = stop { Some((*op).clone()) } else { None };
        self.0.iter().rev().map_while(op).take(MOST).collect()
    }

    /// Runs these ops before the rest.
    pub fn enter(&mut self, ops: &'a [Op]) {
        let stop = |op: &'a Op| if let Kind::Move(by) = op.kind { Stop::Move(by) } else { Stop::At(op) };
        self.0.extend(ops.iter().rev().map(stop));
    }

    /// Goes on from an op whose test has this outcome.
    pub fn choose(&mut self, op: &'a Op, is_non_zero: bool) {
        match &op.kind {
            Kind::If { then, otherwise, .. } => self.enter(if is_non_zero { then } else { otherwise }),
            Kind::Loop { body, .. } if is_non_zero => {
                self.0.push(Stop::Again(op));
                self.enter(body);
            }
            Kind::Scan { step, .. } if is_non_zero => self.0.extend([Stop::Again(op), Stop::Move(*step)]),
            _ => {}
        }
    }
}
