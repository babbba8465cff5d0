//! Natural numbers as machine words. One test finds that all inputs are small, and where the bounds
//! that follow from it can't rule out an overflow, the operation has a test of its own.

use crate::codegen::Lowerer;
use crate::ir::{Atom, Cells, Coordinate, Expr, Function, Place};
use crate::low_ir::{Binary, Compare, Label, Value};
use std::collections::{BTreeMap, HashMap};

const LARGEST_SMALL: u128 = i64::MAX as u128;
/// Tests of single operations are better than a limit on the inputs of fewer bits than this.
const FEWEST_BITS: u32 = 54;

/// An upper bound on the size of the value and of everything on the way to it.
fn bound(expr: &Expr, largest_input: u128) -> u128 {
    let of_atom = |atom: &Atom| match atom {
        Atom::Apply(call) => call.1.iter().map(|argument| bound(argument, largest_input)).max().unwrap_or(0),
        _ => largest_input,
    };
    let of_terms = expr.terms.iter().map(|term| {
        term.factors.iter().map(of_atom).fold(term.coefficient.unsigned_abs().into(), u128::saturating_mul)
    });
    of_terms.fold(expr.constant.unsigned_abs().into(), u128::saturating_add)
}

/// A word, and a bound on its size.
type Bounded = (Value, u128);

pub struct Small {
    atoms: HashMap<Atom, Bounded>,
    otherwise: Label,
}

impl Small {
    /// Goes on if all that the values read is small enough, and the `replaced` is small at all.
    pub fn expect(lowerer: &mut Lowerer, inputs: &BTreeMap<Place, Value>, values: &[&Expr], otherwise: Label) -> Self {
        let is_safe = |bits: &u32| values.iter().all(|value| bound(value, (1 << bits) - 1) <= LARGEST_SMALL);
        let bits = (FEWEST_BITS..=63).rev().find(is_safe).unwrap_or(62);
        let all_bits = inputs.values().cloned().fold(Value::from(0), |all, input| all.binary(Binary::Or, input));
        if !inputs.is_empty() {
            lowerer.code.expect(all_bits.compare(Compare::Below, Value::Int(64, 1 << bits)), otherwise);
        }
        let atoms = inputs.iter().map(|(&place, value)| (Atom::Read(place), (value.clone(), (1 << bits) - 1)));
        Self { atoms: atoms.collect(), otherwise }
    }

    /// As a signed word.
    pub fn value(&mut self, lowerer: &mut Lowerer, expr: &Expr) -> Value {
        self.bounded(lowerer, expr).0
    }

    fn bounded(&mut self, lowerer: &mut Lowerer, expr: &Expr) -> Bounded {
        let [positive, negative] = [1, -1].map(|sign| {
            let constant = (sign * expr.constant).max(0);
            let mut sum = (Value::from(constant), constant as u128);
            for term in expr.terms.iter().filter(|term| term.coefficient.signum() == sign) {
                let mut product = (Value::from(term.coefficient.abs()), term.coefficient.unsigned_abs().into());
                for factor in &term.factors {
                    let factor = self.atom(lowerer, factor);
                    product = self.times(lowerer, factor, product);
                }
                sum = self.checked(lowerer, product.0.plus(sum.0), product.1 + sum.1);
            }
            sum
        });
        (lowerer.code.keep(positive.0.minus(negative.0)), positive.1.max(negative.1))
    }

    fn times(&self, lowerer: &mut Lowerer, a: Bounded, b: Bounded) -> Bounded {
        if a.1 * b.1 > u64::MAX.into() {
            lowerer.code.expect(a.0.clone().compare(Compare::ProductFits, b.0.clone()), self.otherwise);
        }
        self.checked(lowerer, a.0.times(b.0), a.1 * b.1)
    }

    /// For a value that has not wrapped.
    fn checked(&self, lowerer: &mut Lowerer, value: Value, bound: u128) -> Bounded {
        let value = lowerer.code.keep(value);
        if bound > LARGEST_SMALL {
            lowerer.code.expect(value.clone().at_least_zero(), self.otherwise);
        }
        (value, bound.min(LARGEST_SMALL))
    }

    fn atom(&mut self, lowerer: &mut Lowerer, atom: &Atom) -> Bounded {
        if let Some(known) = self.atoms.get(atom) {
            return known.clone();
        }
        let Atom::Apply(call) = atom else { unreachable!("the inputs are given, and hold no big number") };
        let (arguments, bounds): (Vec<_>, Vec<_>) =
            call.1.iter().map(|argument| self.bounded(lowerer, argument)).unzip();
        let bound = match (&call.0, call.1.get(1).and_then(Expr::as_constant)) {
            (Function::Divide, Some(divisor @ 1..)) => bounds[0] / divisor as u128,
            (Function::Remainder, Some(divisor @ 1..)) => divisor as u128 - 1,
            _ => bounds.into_iter().max().unwrap_or(0),
        };
        let value = lowerer.apply(&call.0, &arguments);
        self.atoms.entry(atom.clone()).or_insert((lowerer.code.keep(value), bound)).clone()
    }
}

/// What a coordinate adds to its origin, if that is so small that no sum with a pointer and a reach
/// can wrap back onto the grid.
pub fn small_distance(lowerer: &mut Lowerer, coordinate: &Coordinate, otherwise: Label) -> Value {
    let add = |sum, (value, factor): &(Expr, i64)| Cells::Naturals.add(&sum, &Cells::Naturals.scale(value, *factor)?);
    let distance = coordinate.terms.iter().try_fold(Expr::constant(coordinate.offset), add);
    let distance = distance.expect("a coordinate has few terms and modest factors");
    let mut inputs = BTreeMap::new();
    distance.for_each_read(|place| {
        let value = lowerer.read(place);
        inputs.insert(place, lowerer.code.keep(value));
    });
    match distance.as_constant() {
        Some(constant) => constant.into(),
        None => {
            let value = Small::expect(lowerer, &inputs, &[&distance], otherwise).value(lowerer, &distance);
            lowerer.code.expect(value.clone().plus(1 << 62).at_least_zero(), otherwise);
            value
        }
    }
}
