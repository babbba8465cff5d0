//! Places and expressions in the evaluator.

use super::{Machine, Number, Stop};
use crate::ir::{Atom, Axis, Cells, Check, Expr, Function, Place};
use num_bigint::BigInt;

impl Machine<'_> {
    fn cell(&self, place: Place) -> Option<(usize, i64)> {
        match place {
            Place::Cell(offset) => Some((self.state.current, self.state.track().pointer.checked_add(offset)?)),
            Place::Anchored(anchor, offset) => {
                let &(track, index) = self.anchors.get(usize::from(anchor))?;
                Some((*self.state.by_number.get(&track)?, index.checked_add(offset)?))
            }
            _ => None,
        }
    }

    pub(super) fn get(&self, place: Place) -> Result<Number, Stop> {
        match place {
            Place::Cell(_) | Place::Anchored(..) => {
                let (track, index) = self.cell(place).ok_or(Stop::Stray)?;
                self.state.get(track, index)
            }
            Place::Coordinate(Axis::Track) => Ok(Number::Small(self.state.track().number)),
            Place::Coordinate(Axis::Index) => Ok(Number::Small(self.state.track().pointer)),
            Place::Register(number) => Ok(self.state.registers.get(&number).cloned().unwrap_or_default()),
            Place::Temporary(number) => Ok(self.temporaries.get(&number).cloned().unwrap_or_default()),
            Place::Local(number) => {
                self.locals.iter().rfind(|local| local.0 == number).map(|local| local.1.clone()).ok_or(Stop::Stray)
            }
            Place::Marked | Place::Lock => Err(Stop::Unknown),
        }
    }

    pub(super) fn set(&mut self, place: Place, value: Number) -> Result<(), Stop> {
        match place {
            Place::Register(number) => _ = self.state.registers.insert(number, value),
            Place::Temporary(number) => _ = self.temporaries.insert(number, value),
            _ => {
                let (track, index) = self.cell(place).ok_or(Stop::Stray)?;
                self.state.set(track, index, value)?;
            }
        }
        Ok(())
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Result<Number, Stop> {
        if self.program.cells == Cells::Naturals { self.natural(expr) } else { self.word(expr).map(Number::from) }
    }

    pub(super) fn check(&mut self, check: &Check) -> Result<(), Stop> {
        let times = |product: u128, factor| Ok(product.saturating_mul(self.word(factor)?.into()));
        let is_within = check.factors.iter().try_fold(1, times)? <= self.word(&check.room)?.into();
        if is_within { Ok(()) } else { Err(Stop::Failed) }
    }

    #[inline]
    pub(super) fn is_zero(&mut self, place: Place) -> Result<bool, Stop> {
        match place.offset().and_then(|offset| self.state.known_word(offset)) {
            Some(word) => Ok(*word == 0),
            None => Ok(self.get(place)?.is_zero()),
        }
    }

    pub(super) fn assign(&mut self, assigned: &[(Place, Expr)]) -> Result<(), Stop> {
        if self.program.cells == Cells::Naturals {
            let values = assigned.iter().map(|(_, value)| self.natural(value)).collect::<Result<Vec<_>, _>>()?;
            if values.iter().any(Number::is_negative) {
                return Err(Stop::Stray);
            }
            return assigned.iter().zip(values).try_for_each(|((place, _), value)| self.set(*place, value));
        }
        self.new_words.clear();
        for (_, value) in assigned {
            let word = self.word(value)?;
            self.new_words.push(word);
        }
        for (index, &(place, _)) in assigned.iter().enumerate() {
            let word = self.new_words[index];
            match place.offset().and_then(|offset| self.state.known_word(offset)) {
                Some(cell) => *cell = word as i64,
                None => self.set(place, word.into())?,
            }
        }
        Ok(())
    }

    #[inline]
    fn word(&mut self, expr: &Expr) -> Result<u64, Stop> {
        let mut sum = expr.constant as u64;
        for term in &expr.terms {
            let mut product = term.coefficient as u64;
            for atom in &term.factors {
                let known =
                    if let Atom::Read(Place::Cell(at)) = atom { self.state.known_word(*at).copied() } else { None };
                product = product.wrapping_mul(known.map_or_else(|| self.word_atom(atom), |word| Ok(word as u64))?);
            }
            sum = sum.wrapping_add(product);
        }
        Ok(self.program.cells.unsigned(sum as i64))
    }

    #[inline(never)]
    fn word_atom(&mut self, atom: &Atom) -> Result<u64, Stop> {
        let (function, arguments) = match atom {
            Atom::Read(place) => return Ok(self.get(*place)?.as_small().ok_or(Stop::Stray)? as u64),
            Atom::Big(_) => return Err(Stop::Stray),
            Atom::Apply(call) => (&call.0, &call.1),
        };
        let first = self.word(&arguments[0])?;
        Ok(match function {
            Function::Select => self.word(&arguments[1 + usize::from(first == 0)])?,
            Function::Table(entries) => *entries.get(first as usize).ok_or(Stop::Stray)? as u64,
            Function::Divide => first.checked_div(self.word(&arguments[1])?).unwrap_or(0),
            Function::Remainder => first.checked_rem(self.word(&arguments[1])?).unwrap_or(first),
            Function::Minimum => first.min(self.word(&arguments[1])?),
            Function::Clamp => first,
        })
    }

    fn natural(&mut self, expr: &Expr) -> Result<Number, Stop> {
        let mut sum = Number::Small(expr.constant);
        for term in &expr.terms {
            let mut product = Number::Small(term.coefficient);
            for atom in &term.factors {
                let factor = self.natural_atom(atom)?;
                self.spend((1 + product.extra_words()).saturating_mul(1 + factor.extra_words()))?;
                product = product.combine(&factor, i64::checked_mul, |a, b| a * b);
            }
            self.spend(sum.extra_words())?;
            sum = sum.combine(&product, i64::checked_add, |a, b| a + b);
        }
        Ok(sum)
    }

    fn natural_atom(&mut self, atom: &Atom) -> Result<Number, Stop> {
        let (function, arguments) = match atom {
            Atom::Read(place) => return self.get(*place),
            Atom::Big(number) => return Ok(BigInt::from((**number).clone()).into()),
            Atom::Apply(call) => (&call.0, &call.1),
        };
        let a = self.natural(&arguments[0])?;
        let b = match function {
            Function::Select => return self.natural(&arguments[1 + usize::from(a.is_zero())]),
            Function::Clamp | Function::Table(_) => return Ok(if a.is_negative() { Number::ZERO } else { a }),
            _ => self.natural(&arguments[1])?,
        };
        self.spend((1 + a.extra_words()).saturating_mul(1 + b.extra_words()))?;
        Ok(match function {
            Function::Divide if b.is_zero() => b,
            Function::Divide => a.combine(&b, i64::checked_div, |a, b| a / b),
            Function::Remainder if b.is_zero() => a,
            Function::Remainder => a.combine(&b, i64::checked_rem, |a, b| a % b),
            _ => a.combine(&b, |a, b| Some(a.min(b)), BigInt::min),
        })
    }
}
