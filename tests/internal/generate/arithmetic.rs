//! Sums for SFUL's library, one a line, on numbers that no interpreter could count up to.

use super::Choices;
use num_bigint::BigUint;

/// Limbs like these make carries run on, and a long division correct its guesses.
fn number(choices: &mut Choices) -> BigUint {
    let limb = |choices: &mut Choices| {
        let any = u32::from_le_bytes([0; 4].map(|_| choices.below(256) as u8));
        choices.pick(&[1, 0, u32::MAX, u32::MAX, 1 << 31, u32::MAX >> 1, u32::MAX - 1, any, any])
    };
    let limbs: Vec<_> = (0..choices.between(1, 6)).map(|_| limb(choices)).collect();
    // A long number takes the methods that split it. Few choices are left for its limbs.
    let length = choices.pick(&[0, 0, 0, 0, 50, 81, 170, 333, 700]);
    let (mut state, noise) = (choices.below(256) as u32, choices.pick(&[0, 1, 7]));
    let later = (0..length).map(|index| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        if state >> 29 < noise { state } else { limbs[index / 16 % limbs.len()] }
    });
    BigUint::new(later.chain(limbs.iter().copied()).collect())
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
