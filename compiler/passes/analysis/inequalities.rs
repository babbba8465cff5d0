//! What is known of natural numbers at one point: a range for each, and inequalities between them.
//!
//! To show that `x - z` is not negative, it subtracts up to two known inequalities, such as `x - y`
//! and `y - z`, and looks at the range of what is left. That misses some proofs, but takes little time.

use crate::ir::{Atom, Cells, Expr, Function, Place, Term};
use std::collections::BTreeMap;
use std::rc::Rc;

/// Each branch copies all that is known. Beyond these counts, the oldest facts are forgotten.
const MOST_RANGES: usize = 256;
const MOST_RELATIONS: usize = 32;
const LONGEST_PROOF: u32 = 2;

const NATURALS: Cells = Cells::Naturals;

/// The outcome of a test, such as that of an `if`.
#[derive(Clone, PartialEq)]
pub struct Condition {
    pub value: Expr,
    /// Whether the test is for more than zero. If not, it is for anything but zero.
    pub is_for_positive: bool,
    pub holds: bool,
}

impl Condition {
    pub fn positive(value: Expr) -> Self {
        Self { value, is_for_positive: true, holds: true }
    }

    pub fn non_zero(value: Expr) -> Self {
        Self { value, is_for_positive: false, holds: true }
    }

    pub fn equal(a: &Expr, b: &Expr) -> Option<Self> {
        Some(Self::non_zero(NATURALS.subtract(a, b)?).negated())
    }

    pub fn at_least(a: &Expr, b: &Expr) -> Option<Self> {
        Some(Self::positive(NATURALS.subtract(b, a)?).negated())
    }

    /// That an op's test is not zero.
    pub fn of_test(test: &Expr) -> Self {
        match test.as_atom() {
            Some(Atom::Apply(call)) if call.0 == Function::Clamp => Self::positive(call.1[0].clone()),
            _ => Self::non_zero(test.clone()),
        }
    }

    pub fn negated(self) -> Self {
        Self { holds: !self.holds, ..self }
    }

    /// What is not zero if the condition holds, or with `holds` false, if it does not.
    pub fn test(&self) -> Expr {
        if self.is_for_positive { Expr::applied(Function::Clamp, vec![self.value.clone()]) } else { self.value.clone() }
    }
}

/// `None` is no bound.
#[derive(Clone, Copy, PartialEq)]
pub struct Range {
    pub low: Option<i128>,
    pub high: Option<i128>,
}

impl Range {
    pub const NATURAL: Self = Self { low: Some(0), high: None };

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.zip(other.high).map(|(a, b)| a.max(b)) }
    }

    fn within(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.into_iter().chain(other.high).min() }
    }

    pub fn only_value(self) -> Option<i64> {
        NATURALS.wrap(self.low.filter(|_| self.low == self.high)?)
    }
}

#[derive(Clone, Default)]
pub struct Inequalities {
    ranges: BTreeMap<Place, Range>,
    not_negative: Vec<Rc<Expr>>,
    not_zero: Vec<Rc<Expr>>,
}

fn remember(list: &mut Vec<Rc<Expr>>, fact: &Expr) {
    if list.len() == MOST_RELATIONS {
        list.remove(0);
    }
    list.push(Rc::new(fact.clone()));
}

fn negative_of(value: &Expr) -> Expr {
    NATURALS.scale(value, -1).unwrap_or(Expr::ZERO)
}

impl Inequalities {
    pub fn range_of_place(&self, place: Place) -> Range {
        self.ranges.get(&place).copied().unwrap_or(Range::NATURAL)
    }

    fn range_of_factors(&self, factors: &[Atom]) -> Range {
        match factors {
            [Atom::Read(place)] => self.range_of_place(*place),
            [Atom::Big(number)] => {
                let value = i128::try_from(&**number).ok();
                Range { low: value.or(Some(1 << 100)), high: value }
            }
            _ => Range::NATURAL,
        }
    }

    fn range_of_sum<'a>(&self, constant: i64, terms: impl Iterator<Item = &'a Term>) -> Range {
        let mut sum = Range { low: Some(constant.into()), high: Some(constant.into()) };
        for term in terms {
            let Range { low, high } = self.range_of_factors(&term.factors);
            let (low, high) = if term.coefficient > 0 { (low, high) } else { (high, low) };
            let add =
                |sum: Option<i128>, end: Option<i128>| sum?.checked_add(end?.checked_mul(term.coefficient.into())?);
            sum = Range { low: add(sum.low, low), high: add(sum.high, high) };
        }
        sum
    }

    pub fn range(&self, value: &Expr) -> Range {
        self.range_of_sum(value.constant, value.terms.iter())
    }

    pub fn narrow(&mut self, place: Place, range: Range) {
        let (old, is_full) = (self.range_of_place(place), self.ranges.len() >= MOST_RANGES);
        if old.within(range) != old && self.ranges.insert(place, old.within(range)).is_none() && is_full {
            self.ranges.pop_first();
        }
    }

    /// The value without the places that can only be one number.
    pub fn with_constants(&self, value: &Expr) -> Expr {
        let constant = |place| self.range_of_place(place).only_value();
        let replacement =
            |atom: &Atom| if let Atom::Read(place) = atom { constant(*place).map(Expr::constant) } else { None };
        let has_any = value.reads_any(&mut |place| constant(place).is_some());
        has_any.then(|| NATURALS.replace(value, &replacement)).flatten().unwrap_or_else(|| value.clone())
    }

    pub fn is_at_least(&self, value: &Expr, least: i128) -> bool {
        self.proves_at_least(value, least, LONGEST_PROOF)
    }

    fn proves_at_least(&self, value: &Expr, least: i128, steps: u32) -> bool {
        let range = self.range(value);
        if range.low >= Some(least) || steps == 0 || range.high.is_some_and(|high| high < least) {
            return range.low >= Some(least);
        }
        // Only a fact that takes away a part of a negative term, or of the only kind there is, can help.
        let has_minus = value.terms.iter().any(|term| term.coefficient < 0);
        let helps = |term: &Term, own: &Term| {
            term.coefficient.signum() == own.coefficient.signum()
                && (own.coefficient < 0 || !has_minus)
                && term.factors == own.factors
        };
        self.not_negative.iter().rev().any(|fact| {
            fact.terms.iter().any(|term| value.terms.iter().any(|own| helps(term, own)))
                && NATURALS.subtract(value, fact).is_some_and(|rest| self.proves_at_least(&rest, least, steps - 1))
        })
    }

    /// Whether the condition holds, if that is known.
    pub fn decide(&self, condition: &Condition) -> Option<bool> {
        let Condition { value, is_for_positive, holds } = condition;
        let opposite = NATURALS.scale(value, -1)?;
        let is_listed = || self.not_zero.iter().any(|fact| **fact == *value || **fact == opposite);
        let outcome = if self.is_at_least(value, 1) {
            true
        } else if *is_for_positive && self.is_at_least(&opposite, 0) {
            false
        } else if *is_for_positive {
            return (is_listed() && self.is_at_least(value, 0)).then_some(*holds);
        } else if is_listed() || self.is_at_least(&opposite, 1) {
            true
        } else if self.is_at_least(&opposite, 0) && self.is_at_least(value, 0) {
            false
        } else {
            return None;
        };
        Some(outcome == *holds)
    }

    pub fn proves(&self, condition: Option<Condition>) -> bool {
        condition.is_some_and(|condition| self.decide(&condition) == Some(true))
    }

    pub fn assume(&mut self, Condition { value, is_for_positive, holds }: &Condition) {
        let opposite = negative_of(value);
        match (is_for_positive, holds) {
            (true, true) => self.assume_at_least(value, 1),
            (true, false) => self.assume_at_least(&opposite, 0),
            (false, false) => [value, &opposite].into_iter().for_each(|side| self.assume_at_least(side, 0)),
            (false, true) if self.is_at_least(value, 0) => self.assume_at_least(value, 1),
            (false, true) if !opposite.terms.is_empty() && self.is_at_least(&opposite, 0) => {
                self.assume_at_least(&opposite, 1);
            }
            (false, true) => remember(&mut self.not_zero, value),
        }
    }

    pub fn assume_at_least(&mut self, value: &Expr, least: i64) {
        let Some(fact) = NATURALS.subtract(value, &Expr::constant(least)).filter(|it| !it.has_no_minus()) else {
            return;
        };
        let mut is_only_a_range = false;
        for term in &fact.terms {
            let [Atom::Read(place)] = term.factors[..] else { continue };
            let others = fact.terms.iter().filter(|other| *other != term);
            let Some(most_of_others) = self.range_of_sum(fact.constant, others).high else { continue };
            let quotient = most_of_others.div_euclid(term.coefficient.unsigned_abs().into());
            let (low, high) =
                if term.coefficient > 0 { (quotient.checked_neg(), None) } else { (None, Some(quotient)) };
            self.narrow(place, Range { low, high });
            is_only_a_range = fact.atoms().filter(|atom| !matches!(atom, Atom::Big(_))).count() == 1;
        }
        if !is_only_a_range && !self.not_negative.iter().any(|known| **known == fact) {
            remember(&mut self.not_negative, &fact);
        }
    }

    /// Keeps what also holds for the other.
    pub fn join(&mut self, other: &Self) {
        self.ranges.retain(|place, range| other.ranges.get(place).map(|theirs| *range = range.hull(*theirs)).is_some());
        self.not_negative.retain(|fact| other.not_negative.contains(fact));
        self.not_zero.retain(|fact| other.not_zero.contains(fact));
    }
}
