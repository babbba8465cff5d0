//! The two kinds of number that the evaluator computes with.

use crate::ir::{Cells, Expr, Format};
use num_bigint::{BigInt, BigUint};
use num_traits::{Num, Signed, ToPrimitive};

pub trait Value: Num + Ord + Clone + ToPrimitive + From<u64> + std::fmt::Display {
    fn from_coefficient(coefficient: i64) -> Self;
    fn from_big(number: &BigUint) -> Self;
    fn plus(self, other: &Self) -> Self;
    fn times(self, other: &Self) -> Self;
    fn wrapped(self, cells: Cells) -> Self;
    /// The 64-bit words beyond the first that it takes.
    fn extra_words(&self) -> u64;
    fn to_expr(&self, cells: Cells) -> Expr;
}

impl Value for u64 {
    fn from_coefficient(coefficient: i64) -> Self {
        coefficient as u64
    }

    fn from_big(number: &BigUint) -> Self {
        number.iter_u64_digits().next().unwrap_or(0)
    }

    fn plus(self, other: &Self) -> Self {
        self.wrapping_add(*other)
    }

    fn times(self, other: &Self) -> Self {
        self.wrapping_mul(*other)
    }

    fn wrapped(self, cells: Cells) -> Self {
        cells.unsigned(self as i64)
    }

    fn extra_words(&self) -> u64 {
        0
    }

    fn to_expr(&self, cells: Cells) -> Expr {
        cells.number(*self)
    }
}

impl Value for BigInt {
    fn from_coefficient(coefficient: i64) -> Self {
        coefficient.into()
    }

    fn from_big(number: &BigUint) -> Self {
        number.clone().into()
    }

    fn plus(self, other: &Self) -> Self {
        self + other
    }

    fn times(self, other: &Self) -> Self {
        self * other
    }

    fn wrapped(self, _: Cells) -> Self {
        self
    }

    fn extra_words(&self) -> u64 {
        self.bits() / 64
    }

    fn to_expr(&self, _: Cells) -> Expr {
        self.abs().into_parts().1.into()
    }
}

/// The bytes that an output writes, or `None` if it is an error.
pub fn formatted(value: &impl Value, format: Format) -> Option<Vec<u8>> {
    let text = match format {
        Format::Byte => return Some(vec![value.to_u64()? as u8]),
        Format::Character => char::from_u32(value.to_u32()?)?.to_string(),
        Format::Decimal { least_digits } => format!("{value:0>width$}", width = least_digits.into()),
        Format::Hex { upper_case: true } => format!("{:02X}", value.to_u64()?),
        Format::Hex { upper_case: false } => format!("{:02x}", value.to_u64()?),
    };
    Some(text.into_bytes())
}
