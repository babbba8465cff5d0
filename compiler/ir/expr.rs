//! Values, as polynomials in a normal form: equal expressions mean equal values.

use super::Place;
use num_bigint::BigUint;
use std::sync::Arc;

/// All of these take their arguments as unsigned.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Function {
    Minimum,
    /// `n / 0` is 0.
    Divide,
    /// `n % 0` is n.
    Remainder,
    /// The second argument if the first is not zero, and otherwise the third.
    Select,
    /// The entry that the argument names. Only for words.
    Table(Vec<i64>),
    /// The argument, or 0 if that is negative. Only for naturals.
    Clamp,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Atom {
    Read(Place),
    /// A natural number that is too large for a coefficient.
    Big(Arc<BigUint>),
    Apply(Box<(Function, Vec<Expr>)>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    /// Sorted, and not empty.
    pub factors: Vec<Atom>,
    /// Not zero.
    pub coefficient: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr {
    /// Sorted by their factors, which differ.
    pub terms: Vec<Term>,
    pub constant: i64,
}

impl From<Atom> for Expr {
    fn from(atom: Atom) -> Self {
        Self { terms: vec![Term { factors: vec![atom], coefficient: 1 }], constant: 0 }
    }
}

impl From<Place> for Expr {
    fn from(place: Place) -> Self {
        Atom::Read(place).into()
    }
}

impl From<BigUint> for Expr {
    fn from(number: BigUint) -> Self {
        i64::try_from(&number).map_or_else(|_| Atom::Big(Arc::new(number)).into(), Self::constant)
    }
}

impl Expr {
    pub const ZERO: Self = Self::constant(0);
    pub const ONE: Self = Self::constant(1);

    /// The number must be in the range that [`super::Cells::wrap`] gives.
    pub const fn constant(constant: i64) -> Self {
        Self { terms: Vec::new(), constant }
    }

    pub fn cell(offset: i64) -> Self {
        Place::Cell(offset).into()
    }

    /// The function as it stands. [`super::Cells::apply`] simplifies it.
    pub fn applied(function: Function, arguments: Vec<Self>) -> Self {
        Atom::Apply(Box::new((function, arguments))).into()
    }

    pub fn as_application(&self) -> Option<(&Function, &[Self])> {
        if let Atom::Apply(call) = self.as_atom()? { Some((&call.0, &call.1)) } else { None }
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn as_atom(&self) -> Option<&Atom> {
        match self.terms.as_slice() {
            [Term { factors, coefficient: 1 }] if factors.len() == 1 && self.constant == 0 => factors.first(),
            _ => None,
        }
    }

    pub fn as_place(&self) -> Option<Place> {
        match self.as_atom()? {
            Atom::Read(place) => Some(*place),
            _ => None,
        }
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.terms.iter().flat_map(|term| &term.factors)
    }

    pub fn size(&self) -> usize {
        let size = |atom: &Atom| match atom {
            Atom::Apply(call) => 1 + call.1.iter().map(Self::size).sum::<usize>(),
            _ => 1,
        };
        self.atoms().map(size).sum()
    }

    pub fn reads_any(&self, test: &mut impl FnMut(Place) -> bool) -> bool {
        self.atoms().any(|atom| match atom {
            Atom::Read(place) => test(*place),
            Atom::Big(_) => false,
            Atom::Apply(call) => call.1.iter().any(|argument| argument.reads_any(test)),
        })
    }

    pub fn reads(&self, place: Place) -> bool {
        self.reads_any(&mut |read| read == place)
    }

    pub fn for_each_read(&self, mut visit: impl FnMut(Place)) {
        self.reads_any(&mut |place| {
            visit(place);
            false
        });
    }

    /// Moves every cell by the same amount, which keeps the terms in order.
    pub fn shift(&mut self, by: i64) {
        for atom in self.terms.iter_mut().flat_map(|term| &mut term.factors) {
            match atom {
                Atom::Read(place) => *place = place.shifted(by),
                Atom::Big(_) => {}
                Atom::Apply(call) => call.1.iter_mut().for_each(|argument| argument.shift(by)),
            }
        }
    }

    /// Also looks into the arguments of functions.
    pub fn any_atom(&self, test: &impl Fn(&Atom) -> bool) -> bool {
        let in_arguments = |atom: &Atom| matches!(atom, Atom::Apply(call) if call.1.iter().any(|it| it.any_atom(test)));
        self.atoms().any(|atom| test(atom) || in_arguments(atom))
    }

    /// Whether no natural values can make it negative.
    pub fn has_no_minus(&self) -> bool {
        self.constant >= 0 && self.terms.iter().all(|term| term.coefficient > 0)
    }
}
