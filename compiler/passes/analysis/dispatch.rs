//! Chooses among many ways by a number, in few tests.

use super::inequalities::Condition;
use crate::ir::{Expr, Kind, Op, Place};
use crate::source::Span;

/// Ops on naturals that take the way with this number. They count from 0.
pub fn binary_search(number: Place, ways: Vec<Vec<Op>>, span: Span) -> Vec<Op> {
    fn among(number: Place, mut ways: Vec<Vec<Op>>, first: usize, span: Span) -> Vec<Op> {
        if ways.len() <= 1 {
            return ways.pop().unwrap_or_default();
        }
        let later = ways.split_off(ways.len() / 2);
        let middle = first + ways.len();
        let test = Condition::positive(Expr { constant: 1 - middle as i64, ..number.into() }).test();
        let (then, otherwise) = (among(number, later, middle, span).into(), among(number, ways, first, span).into());
        vec![Kind::If { test, then, otherwise }.at(span)]
    }
    among(number, ways, 0, span)
}
