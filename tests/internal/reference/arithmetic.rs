//! Works out each line of the form `A=B×#n` with another library of big integers.

use super::{Case, End, World};
use num_bigint::BigUint;
use num_traits::{CheckedDiv, CheckedSub};

pub fn run(case: &Case, world: &mut World) -> Result<(), End> {
    for (a, rest) in case.source.lines().filter_map(|line| line.strip_suffix("#n")?.split_once('=')) {
        let (b, operator) = rest.split_at(rest.trim_end_matches(|c: char| !c.is_ascii_digit()).len());
        let [a, b] = [a, b].map(|digits| digits.parse::<BigUint>().unwrap());
        let result = match operator {
            "+" => Some(a + b),
            "-" => a.checked_sub(&b),
            "×" => Some(a * b),
            "Σ" => Some(a + &b * (&b + 1u8) / 2u8),
            "÷" => a.checked_div(&b),
            _ => (b != BigUint::ZERO).then(|| a % b),
        };
        world.print(format!("{}\n", result.ok_or(End::Failed)?));
    }
    Ok(())
}
