//! The fast copy's arithmetic. Each word has a known upper bound, which often shows that it can't overflow.

use super::fast::Fast;
use super::known::Known;
use super::{FIRST_HANDLE, is_plain, sides_of};
use crate::ir::{Atom, Expr, Function, Term};
use crate::low_ir::{Binary, Compare, Type, Value};
use crate::passes::analysis::inequalities::Condition;
use num_bigint::BigUint;

#[derive(Clone)]
pub struct Word {
    pub value: Value,
    pub most: u64,
}

impl Word {
    fn constant(number: u64) -> Self {
        Self { value: Value::Int(64, number), most: number }
    }

    pub fn any_plain(value: Value) -> Self {
        Self { value, most: FIRST_HANDLE - 1 }
    }
}

/// A condition, as two sums that have been worked out.
pub struct Comparison {
    sums: [Expr; 2],
    words: [Word; 2],
    is_for_more: bool,
}

impl Comparison {
    /// Tests that the first sum is more than the second, or differs from it. Or else, the opposite.
    pub fn test(&self, holds: bool) -> Value {
        let [a, b] = self.words.clone().map(|word| word.value);
        match (self.is_for_more, holds) {
            (true, true) => b.compare(Compare::Below, a),
            (true, false) => a.compare(Compare::AtMost, b),
            (false, true) => a.compare(Compare::NotEqual, b),
            (false, false) => a.compare(Compare::Equal, b),
        }
    }

    pub fn is_never_true(&self) -> bool {
        self.is_for_more && matches!(self.words[1].value, Value::Int(_, constant) if self.words[0].most <= constant)
    }

    pub fn assume(&self, holds: bool, known: &mut Known) {
        if !holds {
            known.assume_at_most(&self.sums[0], self.words[1].most);
        }
        if holds == self.is_for_more {
            known.assume_at_most(&self.sums[1], self.words[0].most.saturating_sub(holds.into()));
        }
    }
}

fn as_big_constant(value: &Expr) -> Option<BigUint> {
    match value.as_atom() {
        Some(Atom::Big(number)) => Some((**number).clone()),
        _ => value.as_constant().and_then(|constant| constant.try_into().ok()),
    }
}

/// Takes the first sum's constant from the second, if that is a big constant.
fn with_one_constant([a, b]: [Expr; 2]) -> [Expr; 2] {
    match as_big_constant(&Expr { constant: 0, ..b.clone() }).filter(|_| !b.terms.is_empty()) {
        Some(big) => [Expr { constant: 0, ..a.clone() }, (big + b.constant as u64 - a.constant as u64).into()],
        None => [a, b],
    }
}

/// The mask for a power of two that is at most 2^64.
fn mask_of(modulus: &Expr) -> Option<u64> {
    as_big_constant(modulus).filter(|number| number.count_ones() == 1).and_then(|number| (number - 1u8).try_into().ok())
}

impl Fast<'_, '_, '_> {
    /// The value, for a temporary or a cell. No later assignment changes it.
    pub fn plain_word(&mut self, value: &Expr) -> Word {
        let word = self.word(value);
        let word = self.kept(word.value, word.most);
        if word.most >= FIRST_HANDLE {
            self.expect(is_plain(word.value.clone()));
        }
        Word { most: word.most.min(FIRST_HANDLE - 1), ..word }
    }

    fn kept(&mut self, value: Value, most: u64) -> Word {
        Word { value: self.code().keep(value), most }
    }

    /// For a value that is not negative.
    fn word(&mut self, value: &Expr) -> Word {
        let [added, taken] = sides_of(value);
        let (sum, taken_sum) = (self.sum(&added), self.sum(&taken));
        Word { value: sum.value.minus(taken_sum.value), most: sum.most.saturating_sub(taken.constant as u64) }
    }

    /// A row or a column, which comes out as 2^63 or more if it is negative.
    pub fn coordinate(&mut self, value: &Expr) -> Value {
        let [added, taken] = sides_of(value).map(|side| self.sum(&side));
        if taken.most > 1 << 63 {
            self.expect(taken.value.clone().compare(Compare::AtMost, added.value.clone()));
        }
        self.code().keep(added.value.minus(taken.value))
    }

    pub fn comparison(&mut self, condition: &Condition) -> Comparison {
        let sums = with_one_constant(sides_of(&condition.value));
        Comparison { words: sums.each_ref().map(|sum| self.sum(sum)), sums, is_for_more: condition.is_for_positive }
    }

    fn sum(&mut self, sum: &Expr) -> Word {
        let mut parts: Vec<_> =
            sum.terms.iter().map(|term| self.product(&term.factors, term.coefficient as u64)).collect();
        parts.push(Word::constant(sum.constant as u64));
        // The small ones add up without a test.
        parts.sort_by_key(|part| part.most);
        parts.into_iter().fold(Word::constant(0), |total, part| self.add(part, total))
    }

    fn add(&mut self, a: Word, b: Word) -> Word {
        if let Some(most) = a.most.checked_add(b.most) {
            return Word { value: a.value.plus(b.value), most };
        }
        let sum = self.kept(a.value.clone().plus(b.value), u64::MAX);
        self.expect(a.value.compare(Compare::AtMost, sum.value.clone()));
        sum
    }

    fn product(&mut self, factors: &[Atom], coefficient: u64) -> Word {
        let mut product = Word::constant(coefficient);
        for factor in factors {
            let factor = self.atom(factor);
            let most = factor.most.checked_mul(product.most).unwrap_or_else(|| {
                self.expect(product_fits(&factor, &product));
                u64::MAX
            });
            product = Word { value: factor.value.times(product.value), most };
        }
        product
    }

    fn atom(&mut self, atom: &Atom) -> Word {
        match atom {
            Atom::Read(place) => Word { value: self.function.get(*place), most: self.known.most(*place) },
            Atom::Big(number) => Word::constant(u64::try_from(&**number).unwrap_or_else(|_| {
                self.jump(self.miss);
                1
            })),
            Atom::Apply(call) => {
                let word = self.apply(&call.0, &call.1);
                self.kept(word.value, word.most)
            }
        }
    }

    fn apply(&mut self, function: &Function, arguments: &[Expr]) -> Word {
        match function {
            Function::Select => {
                let test = self.comparison(&Condition::of_test(&arguments[0])).test(true);
                let (a, b) = (self.word(&arguments[1]), self.word(&arguments[2]));
                Word { value: test.select(a.value, b.value), most: a.most.max(b.most) }
            }
            Function::Clamp => {
                let comparison = self.comparison(&Condition::positive(arguments[0].clone()));
                let [added, taken] = comparison.words.clone();
                Word { value: comparison.test(true).select(added.value.minus(taken.value), 0.into()), most: added.most }
            }
            Function::Minimum => {
                let (a, b) = (self.word(&arguments[0]), self.word(&arguments[1]));
                let is_less = a.value.clone().compare(Compare::Below, b.value.clone());
                Word { value: is_less.select(a.value, b.value), most: a.most.min(b.most) }
            }
            Function::Remainder => match mask_of(&arguments[1]) {
                Some(mask) => {
                    Word { value: self.low_word(&arguments[0]).binary(Binary::And, Value::Int(64, mask)), most: mask }
                }
                None => self.division(Binary::Remainder, &arguments[0], &arguments[1]),
            },
            Function::Divide => self.division(Binary::Divide, &arguments[0], &arguments[1]),
            Function::Table(_) => unreachable!("only words have tables"),
        }
    }

    /// The value modulo 2^64.
    fn low_word(&mut self, value: &Expr) -> Value {
        let mut sum = Value::from(value.constant);
        for term in &value.terms {
            let factors: Vec<_> = term.factors.iter().map(|factor| self.atom(factor).value).collect();
            sum = factors.into_iter().fold(term.coefficient.into(), Value::times).plus(sum);
        }
        sum
    }

    /// The dividend as `a * b + c`, if it has a product.
    fn as_product_and_rest(&mut self, dividend: &Expr) -> Option<[Word; 3]> {
        let is_product = |term: &Term| term.factors.len() > 1 || term.coefficient > 1;
        let index = dividend.terms.iter().position(is_product).filter(|_| dividend.has_no_minus())?;
        let mut rest = dividend.clone();
        let Term { factors, coefficient } = rest.terms.remove(index);
        Some([self.atom(&factors[0]), self.product(&factors[1..], coefficient as u64), self.sum(&rest)])
    }

    /// A dividend may fill two words.
    fn division(&mut self, operator: Binary, dividend: &Expr, divisor: &Expr) -> Word {
        let divisor = self.word(divisor);
        match divisor.value {
            Value::Int(_, 1..) => {}
            Value::Int(..) => {
                self.jump(self.miss);
                return divisor;
            }
            _ => self.expect(divisor.value.clone().differs_from_zero()),
        }
        let [a, b, c] = self
            .as_product_and_rest(dividend)
            .unwrap_or_else(|| [self.word(dividend), Word::constant(1), Word::constant(0)]);
        let most_of_dividend = u128::from(a.most) * u128::from(b.most) + u128::from(c.most);
        let most = match (operator, &divisor.value) {
            (Binary::Remainder, _) => most_of_dividend.min(divisor.most.saturating_sub(1).into()),
            (_, Value::Int(_, constant)) => most_of_dividend / u128::from(*constant),
            _ => most_of_dividend,
        };
        let (whole, most) =
            (a.value.clone().times(b.value.clone()).plus(c.value.clone()), most.try_into().unwrap_or(u64::MAX));
        if most_of_dividend <= u64::MAX.into() {
            return Word { value: whole.binary(operator, divisor.value), most };
        }

        let (result, code) = (self.code().temporary(Type::LONG), self.code());
        let (wide, done) = (code.label(), code.label());
        code.continue_if(product_fits(&a, &b), wide);
        if c.most > 0 {
            code.continue_if(c.value.clone().compare(Compare::AtMost, whole.clone()), wide);
        }
        code.set(result, whole.binary(operator, divisor.value.clone()));
        code.exit(crate::low_ir::Exit::Jump(done), wide);
        let name = if operator == Binary::Divide { "bfx_wide_quotient" } else { "bfx_wide_remainder" };
        code.call_into(result, name, [a.value, b.value, c.value, divisor.value]);
        if most == u64::MAX {
            self.expect(is_plain(result.get()));
        }
        self.code().enter(done);
        Word { value: result.get(), most }
    }
}

fn product_fits(a: &Word, b: &Word) -> Value {
    match b.value {
        Value::Int(_, constant @ 1..) => a.value.clone().compare(Compare::AtMost, Value::Int(64, u64::MAX / constant)),
        _ => a.value.clone().compare(Compare::ProductFits, b.value.clone()),
    }
}
