//! Arithmetic on expressions. `None` means that the result would be too large to be worth having.

use super::{Atom, Expr, Function, Place, Term};
use std::collections::BTreeMap;

const MOST_TERMS: usize = 24;
const HIGHEST_DEGREE: usize = 4;
const LARGEST_ARGUMENTS: usize = 40;

/// The values that places have, in terms of what they held at some earlier point.
pub type Bindings = BTreeMap<Place, Expr>;

/// What a cell holds, and so which arithmetic applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cells {
    /// Unsigned integers of this many bits, which wrap.
    Words(u32),
    /// Integers of any size. Only a requirement or a clamp ever sees a negative one.
    Naturals,
}

impl Cells {
    pub const BYTES: Self = Self::Words(8);

    /// The coefficient that stands for a number: for words, the one nearest to zero.
    pub fn wrap(self, number: i128) -> Option<i64> {
        match self {
            Self::Words(bits) => Some((number as i64) << (64 - bits) >> (64 - bits)),
            Self::Naturals => i64::try_from(number).ok().filter(|&number| number != i64::MIN),
        }
    }

    /// The value that a coefficient stands for.
    pub fn unsigned(self, coefficient: i64) -> u64 {
        match self {
            Self::Words(bits) => coefficient as u64 & u64::MAX >> (64 - bits),
            Self::Naturals => coefficient as u64,
        }
    }

    /// The expression for a value that a cell can hold.
    pub fn number(self, value: u64) -> Expr {
        self.wrap(value.into()).map_or_else(|| num_bigint::BigUint::from(value).into(), Expr::constant)
    }

    /// The coefficient whose product with this one is 1.
    pub fn inverse(self, coefficient: i64) -> Option<i64> {
        if self == Self::Naturals || coefficient % 2 == 0 {
            return (coefficient == 1).then_some(1);
        }
        // Each of Newton's steps doubles the number of correct low bits, from 3.
        let step = |x: i64, _| x.wrapping_mul(2i64.wrapping_sub(coefficient.wrapping_mul(x)));
        self.wrap((0..5).fold(coefficient, step).into())
    }

    fn add_term(self, sum: &mut Expr, factors: &[Atom], amount: i128) -> Option<()> {
        if factors.is_empty() {
            sum.constant = self.wrap(i128::from(sum.constant) + amount)?;
            return Some(());
        }
        match sum.terms.binary_search_by(|term| term.factors.as_slice().cmp(factors)) {
            Ok(index) => match self.wrap(i128::from(sum.terms[index].coefficient) + amount)? {
                0 => drop(sum.terms.remove(index)),
                coefficient => sum.terms[index].coefficient = coefficient,
            },
            Err(index) => match self.wrap(amount)? {
                0 => {}
                coefficient => sum.terms.insert(index, Term { factors: factors.to_vec(), coefficient }),
            },
        }
        (sum.terms.len() <= MOST_TERMS && factors.len() <= HIGHEST_DEGREE).then_some(())
    }

    /// `sum + factor * addend`
    fn add_multiple(self, mut sum: Expr, addend: &Expr, factor: i64) -> Option<Expr> {
        for (factors, coefficient) in parts(addend) {
            self.add_term(&mut sum, factors, i128::from(coefficient) * i128::from(factor))?;
        }
        Some(sum)
    }

    pub fn add(self, a: &Expr, b: &Expr) -> Option<Expr> {
        self.add_multiple(a.clone(), b, 1)
    }

    pub fn subtract(self, a: &Expr, b: &Expr) -> Option<Expr> {
        self.add_multiple(a.clone(), b, -1)
    }

    pub fn scale(self, a: &Expr, factor: i64) -> Option<Expr> {
        self.add_multiple(Expr::ZERO, a, factor)
    }

    /// The word with each bit flipped, which is its distance from the largest.
    pub fn complement(self, word: &Expr) -> Expr {
        self.subtract(&Expr::constant(-1), word).expect("it has as many terms as the word")
    }

    pub fn multiply(self, a: &Expr, b: &Expr) -> Option<Expr> {
        let mut product = Expr::ZERO;
        for (a_factors, a_coefficient) in parts(a) {
            for (b_factors, b_coefficient) in parts(b) {
                let mut factors = [a_factors, b_factors].concat();
                factors.sort();
                self.add_term(&mut product, &factors, i128::from(a_coefficient) * i128::from(b_coefficient))?;
            }
        }
        Some(product)
    }

    pub fn apply(self, function: Function, mut arguments: Vec<Expr>) -> Option<Expr> {
        let known = |index: usize| {
            let constant = arguments.get(index)?.as_constant()?;
            // Code that a requirement keeps from running may divide a negative natural.
            (constant >= 0 || self != Self::Naturals).then(|| self.unsigned(constant))
        };
        let chosen = match (&function, known(0), known(1)) {
            (Function::Minimum, Some(a), Some(b)) => return Some(self.number(a.min(b))),
            (Function::Divide, Some(a), Some(b)) => return Some(self.number(a.checked_div(b).unwrap_or(0))),
            (Function::Remainder, Some(a), Some(b)) => return Some(self.number(a.checked_rem(b).unwrap_or(a))),
            (Function::Table(entries), Some(index), _) => {
                return entries.get(index as usize).map(|&entry| Expr::constant(entry));
            }
            (Function::Minimum | Function::Divide | Function::Remainder, Some(0), _)
            | (Function::Minimum | Function::Divide, _, Some(0))
            | (Function::Remainder, _, Some(1)) => return Some(Expr::ZERO),
            (Function::Clamp, ..) if arguments[0].terms.is_empty() => {
                return Some(Expr::constant(arguments[0].constant.max(0)));
            }
            (Function::Clamp, ..) if arguments[0].has_no_minus() => 0,
            (Function::Divide, _, Some(1)) => 0,
            (Function::Minimum, ..) if arguments[0] == arguments[1] => 0,
            (Function::Select, Some(test), _) => 1 + usize::from(test == 0),
            (Function::Select, ..) => return self.select(&arguments[0], &arguments[1], &arguments[2]),
            _ => return opaque(function, arguments),
        };
        Some(arguments.swap_remove(chosen))
    }

    /// The value, if each choice with this test takes its argument number `side`.
    pub fn on_side(self, value: &Expr, test: &Expr, side: usize) -> Option<Expr> {
        let chosen = |atom: &Atom| match atom {
            Atom::Apply(call) if call.0 == Function::Select && call.1[0] == *test => Some(call.1[side].clone()),
            _ => None,
        };
        if value.any_atom(&|atom| chosen(atom).is_some()) { self.replace(value, &chosen) } else { Some(value.clone()) }
    }

    /// Keeps what both sides share outside the choice, where other rules can see it.
    fn select(self, test: &Expr, then: &Expr, otherwise: &Expr) -> Option<Expr> {
        let mut otherwise = otherwise.clone();
        if let Some((place, value)) = self.solve(test) {
            let at_zero = |expr: &Expr| self.substitute(expr, &Bindings::from([(place, value.clone())]));
            otherwise = at_zero(&otherwise).filter(|simpler| simpler.size() <= otherwise.size()).unwrap_or(otherwise);
            if at_zero(then).is_some_and(|then| Some(then) == at_zero(&otherwise)) {
                return Some(then.clone());
            }
        }
        // A choice between two constants only passes its own test on.
        if let [Term { factors, coefficient }] = test.terms.as_slice()
            && let [Atom::Apply(inner)] = factors.as_slice()
            && let (Function::Select, [inner_test, a, b]) = (&inner.0, inner.1.as_slice())
            && let (Some(a), Some(b)) = (a.as_constant(), b.as_constant())
        {
            let is_zero = |side: i64| {
                self.wrap(i128::from(side) * i128::from(*coefficient) + i128::from(test.constant)) == Some(0)
            };
            let side = |constant: i64| if is_zero(constant) { &otherwise } else { then };
            return self.select(inner_test, side(a), side(b));
        }
        let (then, otherwise) = (&self.on_side(then, test, 1)?, self.on_side(&otherwise, test, 2)?);
        let terms = then.terms.iter().filter(|term| otherwise.terms.contains(term)).cloned().collect();
        let shared = Expr { terms, constant: if then.constant == otherwise.constant { then.constant } else { 0 } };
        let (then, otherwise) = (self.subtract(then, &shared)?, self.subtract(&otherwise, &shared)?);
        if then == otherwise {
            return Some(shared);
        }
        self.add(&shared, &opaque(Function::Select, vec![test.clone(), then, otherwise])?)
    }

    /// If the expression is zero for just one value of one place: that place and value.
    pub fn solve(self, zero: &Expr) -> Option<(Place, Expr)> {
        let [Term { factors, coefficient }] = zero.terms.as_slice() else { return None };
        let [Atom::Read(place)] = factors.as_slice() else { return None };
        let value = self.wrap(-i128::from(zero.constant) * i128::from(self.inverse(*coefficient)?))?;
        (value >= 0 || self != Self::Naturals).then(|| (*place, Expr::constant(value)))
    }

    /// Replaces each atom for which `replacement` has a value, in arguments too.
    pub fn replace(self, expr: &Expr, replacement: &impl Fn(&Atom) -> Option<Expr>) -> Option<Expr> {
        let replace_atom = |atom: &Atom| match (replacement(atom), atom) {
            (Some(value), _) => Some(value),
            (None, Atom::Apply(call)) => {
                let arguments = call.1.iter().map(|argument| self.replace(argument, replacement));
                self.apply(call.0.clone(), arguments.collect::<Option<_>>()?)
            }
            (None, _) => Some(atom.clone().into()),
        };
        expr.terms.iter().try_fold(Expr::constant(expr.constant), |sum, term| {
            let mut product = replace_atom(&term.factors[0])?;
            for factor in &term.factors[1..] {
                product = self.multiply(&product, &replace_atom(factor)?)?;
            }
            self.add_multiple(sum, &product, term.coefficient)
        })
    }

    pub fn substitute(self, expr: &Expr, bindings: &Bindings) -> Option<Expr> {
        if !expr.reads_any(&mut |place| bindings.contains_key(&place)) {
            return Some(expr.clone());
        }
        self.replace(expr, &|atom| match atom {
            Atom::Read(place) => bindings.get(place).cloned(),
            _ => None,
        })
    }

    /// What an assignment stores, in terms of the state before `earlier`.
    pub fn substitute_all(self, assigned: &[(Place, Expr)], earlier: &Bindings) -> Option<Vec<(Place, Expr)>> {
        assigned.iter().map(|(place, value)| Some((*place, self.substitute(value, earlier)?))).collect()
    }
}

fn parts(expr: &Expr) -> impl Iterator<Item = (&[Atom], i64)> {
    let terms = expr.terms.iter().map(|term| (term.factors.as_slice(), term.coefficient));
    terms.chain((expr.constant != 0).then_some((&[][..], expr.constant)))
}

fn opaque(function: Function, arguments: Vec<Expr>) -> Option<Expr> {
    let size = arguments.iter().map(Expr::size).sum::<usize>();
    (size <= LARGEST_ARGUMENTS).then(|| Expr::applied(function, arguments))
}
