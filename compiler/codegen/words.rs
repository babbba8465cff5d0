//! Arithmetic on machine words.

use super::Lowerer;
use crate::ir::{Atom, Check, Expr, Function, Place};
use crate::low_ir::{Binary, Compare, Exit, Type, Value};
use std::collections::HashMap;

/// A longer fill is copied from constant data.
const LONGEST_STORED_FILL: usize = 8;

/// The atoms of one op that have been evaluated.
type Evaluated = HashMap<Atom, Value>;

impl Lowerer<'_, '_> {
    pub fn word(&mut self, expr: &Expr) -> Value {
        match expr.as_place() {
            Some(place) => self.read(place),
            None => self.polynomial(expr, &mut Evaluated::new()),
        }
    }

    /// Stores each value as soon as it is known, after saving what later values still need.
    pub(super) fn assign(&mut self, assigned: &[(Place, Expr)]) {
        let mut evaluated = Evaluated::new();
        // Before any store, a back end can still see what was just put into a register.
        for (_, value) in assigned {
            value.for_each_read(|place| {
                if matches!(place, Place::Register(_)) {
                    self.atom(&Atom::Read(place), &mut evaluated);
                }
            });
        }
        for (index, (place, value)) in assigned.iter().enumerate() {
            let value = self.polynomial(value, &mut evaluated);
            if assigned[index + 1..].iter().any(|(_, later)| later.reads(*place)) {
                self.atom(&Atom::Read(*place), &mut evaluated);
            }
            self.put(*place, value);
        }
    }

    pub(super) fn check(&mut self, check: &Check) {
        let (mut evaluated, failed, done) = (Evaluated::new(), self.code.label(), self.code.label());
        let mut word = |lowerer: &mut Self, value| {
            let value = lowerer.polynomial(value, &mut evaluated);
            lowerer.code.keep(value)
        };
        let room = word(self, &check.room);
        let factors: Vec<_> = check.real_factors().into_iter().map(|factor| word(self, factor)).collect();
        let bits = if factors.len() > 1 { 64 } else { room.bits() };
        let may_wrap = factors.len() as u32 * room.bits() > 64;
        for factor in factors.iter().filter(|_| may_wrap) {
            self.code.continue_if(factor.clone().differs_from_zero(), done);
        }
        let mut product = Value::int(bits, 1);
        for factor in factors.into_iter().map(|factor| factor.resize(bits)) {
            if may_wrap {
                self.code.expect(product.clone().compare(Compare::ProductFits, factor.clone()), failed);
            }
            product = self.code.keep(factor.times(product));
        }
        self.code.expect(product.compare(Compare::AtMost, room.resize(bits)), failed);
        self.code.exit(Exit::Jump(done), failed);
        let limit = if check.is_upward { Value::int(self.shared.cell_bits(), -1).long() } else { 0.into() };
        let site = self.site();
        self.code.call("bfx_overflow", [limit, site]);
        self.code.exit(Exit::Unreachable, done);
    }

    pub(super) fn fill(&mut self, at: i64, values: &[u64]) {
        let bits = self.shared.cell_bits();
        if values.len() <= LONGEST_STORED_FILL {
            return (at..)
                .zip(values)
                .for_each(|(offset, &value)| self.put(Place::Cell(offset), Value::Int(bits, value)));
        }
        let data = self.shared.data(bits, values.iter().copied());
        self.code.call("bfx_copy", [self.address(at), data, self.shared.bytes(values.len() as i64).into()]);
    }

    fn polynomial(&mut self, expr: &Expr, evaluated: &mut Evaluated) -> Value {
        let bits = self.shared.cell_bits();
        let mut terms: Vec<_> = expr.terms.iter().collect();
        terms.sort_by_key(|term| term.coefficient < 0);
        let mut sum = Value::int(bits, 0);
        for term in terms {
            let factors: Vec<_> = term.factors.iter().map(|factor| self.atom(factor, evaluated)).collect();
            let size = Value::int(bits, term.coefficient.wrapping_abs());
            let product = factors.into_iter().chain([size]).reduce(Value::times).expect("there is a coefficient");
            sum = sum.binary(if term.coefficient < 0 { Binary::Subtract } else { Binary::Add }, product);
        }
        sum.plus(Value::int(bits, expr.constant))
    }

    fn atom(&mut self, atom: &Atom, evaluated: &mut Evaluated) -> Value {
        if let Some(value) = evaluated.get(atom) {
            return value.clone();
        }
        let value = match atom {
            Atom::Read(place) => self.read(*place),
            Atom::Big(_) => unreachable!("big numbers are never computed in words"),
            Atom::Apply(call) => {
                let arguments = call.1.iter().map(|argument| {
                    let value = self.polynomial(argument, evaluated);
                    self.code.keep(value)
                });
                let arguments: Vec<_> = arguments.collect();
                self.apply(&call.0, &arguments)
            }
        };
        let value = self.code.keep(value);
        evaluated.insert(atom.clone(), value.clone());
        value
    }

    fn apply(&mut self, function: &Function, arguments: &[Value]) -> Value {
        let bits = self.shared.cell_bits();
        let (argument, zero) = (|index: usize| arguments[index].clone(), Value::int(bits, 0));
        let divided = |operator, by_zero| match argument(1) {
            Value::Int(_, 1..) => argument(0).binary(operator, argument(1)),
            divisor => {
                let safe_divisor = divisor.clone().equals_zero().select(Value::int(bits, 1), divisor.clone());
                divisor.equals_zero().select(by_zero, argument(0).binary(operator, safe_divisor))
            }
        };
        match function {
            Function::Minimum => argument(0).compare(Compare::Below, argument(1)).select(argument(0), argument(1)),
            Function::Divide => divided(Binary::Divide, zero),
            Function::Remainder => divided(Binary::Remainder, argument(0)),
            Function::Select => argument(0).differs_from_zero().select(argument(1), argument(2)),
            Function::Clamp => unreachable!("only naturals are clamped"),
            Function::Table(entries) => {
                let cells = self.shared.program.cells;
                let table = self.shared.data(bits, entries.iter().map(|&entry| cells.unsigned(entry)));
                table.offset(argument(0).long().times(self.shared.bytes(1))).load(Type::Int(bits))
            }
        }
    }
}
