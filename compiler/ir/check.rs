//! What keeps `+` and `-` from wrapping, where that is an error.

use super::{Cells, Expr};

/// An error unless the product of the factors is at most `room`. Each is an unsigned word, and the
/// product does not wrap. Three `+` have the factor 3, and a loop around them adds its count.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Check {
    pub factors: Vec<Expr>,
    pub room: Expr,
    /// Which end of the range the message names.
    pub is_upward: bool,
}

impl Check {
    /// For a run of `+` or `-` that adds this much to the current cell.
    pub fn before_adding(amount: i64, cells: Cells) -> Self {
        let is_upward = amount > 0;
        if amount.unsigned_abs() > cells.unsigned(-1) {
            return Self { factors: vec![Expr::ONE], room: Expr::ZERO, is_upward };
        }
        let room = if is_upward { cells.complement(&Expr::cell(0)) } else { Expr::cell(0) };
        Self { factors: vec![cells.number(amount.unsigned_abs())], room, is_upward }
    }

    /// The factors that are not 1.
    pub fn real_factors(&self) -> Vec<&Expr> {
        self.factors.iter().filter(|&factor| *factor != Expr::ONE).collect()
    }

    /// The value that must not be zero, if that is all that it asks.
    pub fn non_zero_value(&self) -> Option<&Expr> {
        self.real_factors().is_empty().then_some(&self.room)
    }

    pub fn always_holds(&self, cells: Cells) -> bool {
        let number = |value: &Expr| value.as_constant().map(|constant| cells.unsigned(constant));
        let factors = self.real_factors();
        let product = factors.iter().try_fold(1u64, |product, factor| product.checked_mul(number(factor)?));
        match (&factors[..], product, number(&self.room)) {
            (_, Some(product), Some(room)) => product <= room,
            ([only], _, room) if **only == self.room || room == Some(cells.unsigned(-1)) => true,
            _ => factors.contains(&&Expr::ZERO),
        }
    }
}
