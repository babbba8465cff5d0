//! The evaluator's numbers. A word keeps its bits in the small kind.

use crate::ir::{Cells, Expr, Format};
use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;
use std::rc::Rc;

/// A big one never fits a small one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Number {
    Small(i64),
    Big(Rc<BigInt>),
}

impl Default for Number {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<BigInt> for Number {
    fn from(number: BigInt) -> Self {
        number.to_i64().map_or_else(|| Self::Big(Rc::new(number)), Self::Small)
    }
}

impl From<u64> for Number {
    fn from(word: u64) -> Self {
        Self::Small(word as i64)
    }
}

impl Number {
    pub const ZERO: Self = Self::Small(0);

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Small(0))
    }

    pub fn as_small(&self) -> Option<i64> {
        if let Self::Small(number) = self { Some(*number) } else { None }
    }

    pub fn to_big(&self) -> BigInt {
        match self {
            Self::Small(number) => (*number).into(),
            Self::Big(number) => (**number).clone(),
        }
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Self::Small(number) => *number < 0,
            Self::Big(number) => number.sign() == num_bigint::Sign::Minus,
        }
    }

    /// The 64-bit words beyond the first that it takes.
    pub fn extra_words(&self) -> u64 {
        if let Self::Big(number) = self { number.bits() / 64 } else { 0 }
    }

    pub fn combine(&self, other: &Self, small: fn(i64, i64) -> Option<i64>, big: fn(BigInt, BigInt) -> BigInt) -> Self {
        let quick = self.as_small().zip(other.as_small()).and_then(|(a, b)| small(a, b));
        quick.map_or_else(|| big(self.to_big(), other.to_big()).into(), Self::Small)
    }

    pub fn to_expr(&self, cells: Cells) -> Expr {
        match self {
            Self::Small(number) => cells.number(*number as u64),
            Self::Big(number) => BigUint::clone(number.magnitude()).into(),
        }
    }
}

/// The bytes that an output writes, or `None` if it is an error.
pub fn formatted(value: &Number, format: Format) -> Option<Vec<u8>> {
    let text = match format {
        Format::Byte => return Some(vec![value.as_small()? as u8]),
        Format::Character => char::from_u32(value.as_small()?.try_into().ok()?)?.to_string(),
        Format::Decimal { least_digits } => format!("{:0>width$}", value.to_big(), width = least_digits.into()),
        Format::Hex { upper_case: true } => format!("{:02X}", value.as_small()?),
        Format::Hex { upper_case: false } => format!("{:02x}", value.as_small()?),
    };
    Some(text.into_bytes())
}
