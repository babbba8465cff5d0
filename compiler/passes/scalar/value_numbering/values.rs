//! Turns the old program's expressions into values. A value is linear: each product and each
//! function's result gets a symbol, and the same symbol when it is computed again.

use super::Numbering;
use crate::ir::{Atom, Bindings, Cells, Expr, Function, Kind, Place, Term};
use crate::passes::Rewrite;
use crate::passes::analysis::inequalities::{Condition, Range};

/// A longer sum is known only by its symbol.
const MOST_TERMS: usize = 6;

const NATURALS: Cells = Cells::Naturals;

/// Whether it takes no more than one addition of a constant.
fn is_trivial(value: &Expr) -> bool {
    matches!(&value.terms[..], [] | [Term { coefficient: 1, .. }]) && value.size() <= 1
}

/// The value as `factor * cofactor + rest`, if that saves a product. The cofactor has no minus.
fn with_common_factor(value: &Expr) -> Option<(&Atom, Expr, Expr)> {
    let products = value.terms.iter().filter(|term| term.factors.len() > 1 && term.coefficient > 0);
    products.flat_map(|term| &term.factors).find_map(|factor| {
        let has_factor = |term: &Term| term.coefficient > 0 && term.factors.contains(factor);
        let (multiples, terms): (Vec<_>, Vec<_>) = value.terms.iter().cloned().partition(has_factor);
        let mut cofactor = (multiples.len() > 1).then_some(Expr::ZERO)?;
        for Term { mut factors, coefficient } in multiples {
            factors.remove(factors.iter().position(|own| own == factor)?);
            let part = match factors.is_empty() {
                true => Expr::constant(coefficient),
                false => Expr { terms: vec![Term { factors, coefficient }], constant: 0 },
            };
            cofactor = NATURALS.add(&cofactor, &part)?;
        }
        Some((factor, cofactor, Expr { terms, constant: value.constant }))
    })
}

impl Numbering<'_> {
    pub(super) fn value(&mut self, old: &Expr) -> Expr {
        match old.as_place() {
            Some(place) => self.state.temporary(place),
            None => self.linear(old).map(|sum| self.with_minimums(sum)).unwrap_or_else(|| self.unsimplified(old)),
        }
    }

    /// `a - clamp(a - b)` is the smaller of the two. That hides the sum, so it waits for the last run.
    fn with_minimums(&mut self, mut sum: Expr) -> Expr {
        while let Some((rest, sign, sides)) = sum.terms.iter().find_map(|term| self.as_minimum(&sum, term)) {
            let minimum = self.applied(Function::Minimum, sides.to_vec());
            let Some(shorter) = NATURALS.scale(&minimum, sign).and_then(|it| NATURALS.add(&rest, &it)) else { break };
            self.count(Rewrite::Minimum);
            sum = shorter;
        }
        sum
    }

    /// The sum as `rest + sign * minimum(a, b)`, if this term of it is `clamp(a - b)` and `a` then cancels.
    fn as_minimum(&self, sum: &Expr, term: &Term) -> Option<(Expr, i64, [Expr; 2])> {
        let (clamp, sign) = (Expr::from(term.factors[0].clone()), -term.coefficient);
        let (Function::Clamp, [difference]) = self.definition(&clamp).filter(|_| self.is_last_run)? else {
            return None;
        };
        let terms = difference.terms.iter().filter(|term| term.coefficient > 0).cloned().collect();
        let a = Expr { terms, constant: difference.constant.max(0) };
        let b = NATURALS.subtract(&a, difference)?;
        let rest = NATURALS.subtract(sum, &NATURALS.scale(&NATURALS.subtract(&a, &clamp)?, sign)?)?;
        let cancels = !a.terms.is_empty() && rest.terms.len() + a.terms.len() + 1 == sum.terms.len();
        (cancels && term.factors.len() == 1).then_some((rest, sign, [a, b]))
    }

    /// For a value that is assigned or stored, and so is not negative. Its uses share one computation.
    pub(super) fn kept_value(&mut self, old: &Expr) -> Expr {
        let value = self.value(old);
        if is_trivial(&value) {
            return value;
        }
        let symbol = self.symbol_for(&value);
        if value.size() > MOST_TERMS || value.size() > value.terms.len() { symbol } else { value }
    }

    /// `None` if a coefficient would overflow.
    fn linear(&mut self, old: &Expr) -> Option<Expr> {
        if let Some((factor, cofactor, rest)) = with_common_factor(old) {
            let (factor, cofactor, rest) = (self.atom(factor), self.linear(&cofactor)?, self.linear(&rest)?);
            let product = match factor.as_constant().zip(Some(&cofactor)).or(cofactor.as_constant().zip(Some(&factor)))
            {
                Some((constant, other)) => NATURALS.scale(other, constant)?,
                None => self.product(&factor, &cofactor),
            };
            return NATURALS.add(&product, &rest);
        }
        let mut sum = Expr::constant(old.constant);
        for term in &old.terms {
            let (mut coefficient, mut product) = (term.coefficient, None);
            for atom in &term.factors {
                let factor = self.atom(atom);
                match (factor.as_constant(), &product) {
                    (Some(constant), _) => {
                        coefficient = NATURALS.wrap(i128::from(coefficient) * i128::from(constant))?
                    }
                    (None, None) => product = Some(factor),
                    (None, Some(earlier)) => product = Some(self.product(earlier, &factor)),
                }
            }
            let product = product.unwrap_or(Expr::ONE);
            let scaled = match NATURALS.scale(&product, coefficient) {
                Some(scaled) => scaled,
                None => NATURALS.scale(&self.symbol_for(&product), coefficient)?,
            };
            sum = NATURALS.add(&sum, &scaled)?;
        }
        Some(sum)
    }

    /// The old expression in its old shape, with a new symbol for each temporary.
    fn unsimplified(&mut self, old: &Expr) -> Expr {
        let mut symbols = Bindings::new();
        old.for_each_read(|place| {
            symbols.entry(place).or_insert_with(|| self.define(self.state.temporary(place)).into());
        });
        NATURALS.substitute(old, &symbols).expect("renaming makes nothing larger")
    }

    fn atom(&mut self, atom: &Atom) -> Expr {
        match atom {
            Atom::Read(place) => self.state.temporary(*place),
            Atom::Big(_) => atom.clone().into(),
            Atom::Apply(call) if call.0 == Function::Select => {
                let (condition, [a, b]) = (self.condition(&call.1[0]), [1, 2].map(|side| self.value(&call.1[side])));
                self.choice(condition, a, b)
            }
            Atom::Apply(call) => {
                let arguments = call.1.iter().map(|argument| self.value(argument)).collect();
                self.applied(call.0.clone(), arguments)
            }
        }
    }

    fn definition(&self, value: &Expr) -> Option<(&Function, &[Expr])> {
        self.definitions.get(&value.as_place()?)?.as_application()
    }

    fn product(&mut self, a: &Expr, b: &Expr) -> Expr {
        for (quotient, divisor) in [(a, b), (b, a)] {
            if let Some((Function::Divide, [dividend, own_divisor])) = self.definition(quotient)
                && own_divisor == divisor
            {
                let dividend = dividend.clone();
                let remainder = self.applied(Function::Remainder, vec![dividend.clone(), divisor.clone()]);
                if let Some(product) = NATURALS.subtract(&dividend, &remainder) {
                    return product;
                }
            }
        }
        let [a, b] = [a, b].map(|factor| self.symbol_for(factor));
        self.symbol_for(&NATURALS.multiply(&a, &b).expect("two atoms have a product"))
    }

    pub(super) fn choice(&mut self, condition: Condition, if_true: Expr, if_false: Expr) -> Expr {
        match self.state.facts.decide(&condition) {
            Some(true) => if_true,
            Some(false) => if_false,
            None => {
                let range = self.state.facts.range(&if_true).hull(self.state.facts.range(&if_false));
                let [a, b] = if condition.holds { [if_true, if_false] } else { [if_false, if_true] };
                let symbol = self.symbol_of_function(Function::Select, vec![condition.test(), a, b]);
                self.state.facts.narrow(symbol, range);
                symbol.into()
            }
        }
    }

    pub(super) fn applied(&mut self, function: Function, arguments: Vec<Expr>) -> Expr {
        if let Some(simpler) = self.without_function(&function, &arguments) {
            return simpler;
        }
        let symbol = self.symbol_of_function(function.clone(), arguments.clone());
        self.learn_about(symbol, &function, &arguments);
        symbol.into()
    }

    fn without_function(&self, function: &Function, arguments: &[Expr]) -> Option<Expr> {
        let (facts, a, b) = (&self.state.facts, &arguments[0], arguments.get(1).unwrap_or(const { &Expr::ONE }));
        let is_less = |a, b| facts.proves(Condition::at_least(a, b).map(Condition::negated));
        match function {
            Function::Clamp if facts.is_at_least(a, 0) => Some(a.clone()),
            Function::Clamp | Function::Divide if is_less(a, b) => Some(Expr::ZERO),
            Function::Remainder if is_less(a, b) => Some(a.clone()),
            Function::Minimum if facts.proves(Condition::at_least(a, b)) => Some(b.clone()),
            Function::Minimum if facts.proves(Condition::at_least(b, a)) => Some(a.clone()),
            _ => {
                NATURALS.apply(function.clone(), arguments.to_vec()).filter(|result| result.as_application().is_none())
            }
        }
    }

    fn learn_about(&mut self, symbol: Place, function: &Function, arguments: &[Expr]) -> Option<()> {
        let (facts, result) = (&mut self.state.facts, Expr::from(symbol));
        let high = facts.range(&arguments[0]).high.filter(|&high| high >= 0);
        facts.narrow(symbol, Range { high, ..Range::NATURAL });
        match (function, arguments) {
            (Function::Remainder, [_, divisor]) if facts.is_at_least(divisor, 1) => {
                facts.assume_at_least(&NATURALS.subtract(divisor, &result)?, 1);
            }
            (Function::Divide, [dividend, divisor]) => {
                let divisor = divisor.as_constant().filter(|&divisor| divisor > 0)?;
                let remainder = NATURALS.subtract(dividend, &NATURALS.scale(&result, divisor)?)?;
                facts.assume_at_least(&remainder, 0);
                facts.assume_at_least(&NATURALS.scale(&remainder, -1)?, 1 - divisor);
            }
            (Function::Minimum, [a, b]) => {
                facts.assume_at_least(&NATURALS.subtract(a, &result)?, 0);
                facts.assume_at_least(&NATURALS.subtract(b, &result)?, 0);
            }
            _ => {}
        }
        Some(())
    }

    fn symbol_of_function(&mut self, function: Function, arguments: Vec<Expr>) -> Place {
        let short_arguments = arguments.iter().map(|argument| self.shortened(argument)).collect();
        let value = Expr::applied(function.clone(), arguments);
        self.state.result(&value).inspect(|_| self.count(Rewrite::SharedResult)).unwrap_or_else(|| {
            let symbol = self.new_symbol();
            self.emit(Kind::set(symbol, Expr::applied(function, short_arguments)));
            self.definitions.insert(symbol, value.clone());
            self.state.add_result(value, symbol);
            symbol
        })
    }

    /// One atom with this value.
    fn symbol_for(&mut self, value: &Expr) -> Expr {
        if matches!(value.as_atom(), Some(Atom::Read(_) | Atom::Big(_))) {
            return value.clone();
        }
        self.place_for(value).into()
    }

    pub(super) fn place_for(&mut self, value: &Expr) -> Place {
        value.as_place().or_else(|| self.state.result(value)).unwrap_or_else(|| {
            let (symbol, range) = (self.define(value.clone()), self.state.facts.range(value));
            // A symbol that turns into a constant again would undo what it was made for.
            if value.as_constant().is_none() {
                self.state.facts.narrow(symbol, range);
                self.state.add_result(value.clone(), symbol);
            }
            symbol
        })
    }

    fn define(&mut self, value: Expr) -> Place {
        let symbol = self.new_symbol();
        self.emit(Kind::set(symbol, self.shortened(&value)));
        symbol
    }

    pub(super) fn shortened(&self, value: &Expr) -> Expr {
        self.state.shortened(value)
    }

    /// That the old test is not zero. It looks through a flag, to the test that has set it.
    pub(super) fn condition(&mut self, old_test: &Expr) -> Condition {
        let mut condition = Condition::of_test(old_test);
        condition.value = self.value(&condition.value);
        let earlier = self.behind_flag(&condition).or_else(|| self.behind_clamp(&condition));
        let earlier = earlier.or_else(|| self.behind_distance(&condition));
        earlier.inspect(|_| self.count(Rewrite::ThreadedFlag)).unwrap_or(condition)
    }

    fn behind_clamp(&self, condition: &Condition) -> Option<Condition> {
        let (Function::Clamp, [difference]) = self.definition(&condition.value)? else { return None };
        self.state.facts.decide(condition).is_none().then(|| Condition::positive(difference.clone()))
    }

    /// `clamp(a - b) + clamp(b - a)` is zero just if the two are equal.
    fn behind_distance(&self, condition: &Condition) -> Option<Condition> {
        let clamped = |term: &Term| match self.definition(&Expr { terms: vec![term.clone()], constant: 0 })? {
            (Function::Clamp, [difference]) => Some(difference),
            _ => None,
        };
        let ([a, b], 0) = (&condition.value.terms[..], condition.value.constant) else { return None };
        (NATURALS.add(clamped(a)?, clamped(b)?)? == Expr::ZERO).then(|| clamped(a).cloned().map(Condition::non_zero))?
    }

    fn behind_flag(&self, condition: &Condition) -> Option<Condition> {
        let [Term { factors, coefficient }] = &condition.value.terms[..] else { return None };
        let [Atom::Read(flag)] = factors[..] else { return None };
        let (Function::Select, [test, a, b]) = self.definitions.get(&flag)?.as_application()? else { return None };
        let holds_with = |side: &Expr| {
            let value =
                i128::from(side.as_constant()?) * i128::from(*coefficient) + i128::from(condition.value.constant);
            Some(if condition.is_for_positive { value > 0 } else { value != 0 })
        };
        let holds = holds_with(a)?;
        (holds != holds_with(b)? && self.state.facts.decide(condition).is_none())
            .then(|| Condition { holds, ..Condition::of_test(test) })
    }
}
