//! Sums for SFUL's library, one a line, on numbers that no interpreter could count up to.

use super::Choices;
use num_bigint::BigUint;

/// Limbs like these make carries run on, and a long division correct its guesses.
fn number(choices: &mut Choices) -> BigUint {
    let limb = |choices: &mut Choices| {
        let any = u32::from_le_bytes([0; 4].map(|_| choices.below(256) as u8));
        choices.pick(&[1, 0, u32::MAX, u32::MAX, 1 << 31, u32::MAX >> 1, u32::MAX - 1, any, any])
    };
    BigUint::new((0..choices.between(1, 6)).map(|_| limb(choices)).collect())
}

fn sum(choices: &mut Choices) -> String {
    let (a, b) = (number(choices), number(choices));
    let a = if choices.one_in(3) { a * &b + choices.below(2) } else { a };
    let (a, b) = if a < b && !choices.one_in(8) { (b, a) } else { (a, b) };
    format!("{a}={b}{}#n\n", choices.pick(&["+", "-", "×", "Σ", "÷", "÷", "\\", "\\"]))
}

pub fn program(choices: &mut Choices) -> String {
    format!("'./lib/math.sful\n@Σ{{>$=[-!{{<$+>}}<+>]<}}\n0s\n{}", choices.several(20, sum))
}
