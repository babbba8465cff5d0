//! Integers of any size. One test finds that all inputs are so small that words can't overflow,
//! and otherwise the runtime does the arithmetic. A big number has its top bit set.

use super::Lowerer;
use super::grid::REGISTER;
use super::words::Evaluated;
use crate::ir::{Atom, Expr, Function, Kind, Op, Place, Reach};
use crate::low::{Binary, Compare, Label, Type, Value};
use std::collections::{BTreeSet, HashMap};

/// Cells that lie farther apart are seldom in one window.
const WIDEST_REACH: i64 = 256;
const MOST_REQUIREMENTS: usize = 8;

/// An upper bound on the size of the value and of everything on the way to it.
fn bound(expr: &Expr, largest_input: u128) -> u128 {
    let of_atom = |atom: &Atom| match atom {
        Atom::Read(_) => largest_input,
        Atom::Big(_) => u128::MAX,
        Atom::Apply(call) => call.1.iter().map(|argument| bound(argument, largest_input)).max().unwrap_or(0),
    };
    expr.terms.iter().fold(expr.constant.unsigned_abs().into(), |sum: u128, term| {
        sum.saturating_add(
            term.factors.iter().map(of_atom).fold(term.coefficient.unsigned_abs().into(), u128::saturating_mul),
        )
    })
}

/// How many bits the inputs may have for all the values to fit words.
fn safe_bits(values: &[&Expr]) -> Option<u32> {
    (1..=63).rev().find(|bits| values.iter().all(|value| bound(value, (1 << bits) - 1) < 1 << 63))
}

impl Lowerer<'_, '_> {
    /// Lowers the requirements and the assignment that the ops start with, and gives their number.
    pub(super) fn natural_statements(&mut self, ops: &[Op]) -> usize {
        let requirements =
            ops.iter().take(MOST_REQUIREMENTS).take_while(|op| matches!(op.kind, Kind::Require(_))).count();
        let assigned = match ops.get(requirements).map(|op| &op.kind) {
            Some(Kind::Assign(assigned)) => assigned.as_slice(),
            _ => &[],
        };
        let group = &ops[..requirements + usize::from(!assigned.is_empty())];
        let values: Vec<_> = group.iter().flat_map(|op| op.kind.operands()).collect();
        if self.is_rare {
            group.iter().for_each(|op| self.statement_by_runtime(op));
        } else if !group.is_empty() {
            let fast = |lowerer: &mut Self, otherwise| {
                let Some((mut evaluated, addresses)) = lowerer.expect_small(&values, assigned, otherwise) else {
                    return;
                };
                for required in &values[..requirements] {
                    let value = lowerer.polynomial(required, &mut evaluated);
                    lowerer.code.expect(value.at_least_zero(), otherwise);
                }
                for (place, value) in assigned {
                    let value = lowerer.polynomial(value, &mut evaluated);
                    lowerer.code.store(addresses[place].clone(), value);
                }
            };
            self.fast_or_rare(fast, |lowerer| lowerer.rare_block(group));
            self.size += values.len();
        }
        group.len()
    }

    /// Goes on if the inputs and the old values are at hand and small, and gives them with their
    /// addresses. `None` means that it never goes on.
    fn expect_small(
        &mut self,
        values: &[&Expr],
        assigned: &[(Place, Expr)],
        otherwise: Label,
    ) -> Option<(Evaluated, HashMap<Place, Value>)> {
        let mut places: BTreeSet<_> = assigned.iter().map(|(place, _)| *place).collect();
        values.iter().for_each(|value| value.for_each_read(|place| _ = places.insert(place)));
        let reach = places.iter().filter_map(|place| place.offset()).map(Reach::of).reduce(Reach::union);
        let Some(bits) = safe_bits(values).filter(|_| reach.is_none_or(|reach| reach.high - reach.low <= WIDEST_REACH))
        else {
            self.code.leave_by(crate::low::Exit::Jump(otherwise));
            return None;
        };
        let first = reach.map(|reach| (self.expect_in_window(reach, otherwise), reach.low));
        let (mut evaluated, mut addresses, mut all_bits) = (Evaluated::new(), HashMap::new(), Value::from(0));
        for place in places {
            let value = match (place, &first) {
                (Place::Local(_), _) => self.borrow(place),
                (_, first) => {
                    let cell = place
                        .offset()
                        .zip(first.as_ref())
                        .map(|(offset, (first, low))| first.clone().offset(8 * (offset - low)));
                    let address = cell.unwrap_or(REGISTER);
                    addresses.insert(place, address.clone());
                    self.code.keep(address.load(Type::LONG))
                }
            };
            all_bits = all_bits.binary(Binary::Or, value.clone());
            evaluated.insert(Atom::Read(place), value);
        }
        self.code.expect(all_bits.compare(Compare::Below, Value::Int(64, 1 << bits)), otherwise);
        Some((evaluated, addresses))
    }

    fn statement_by_runtime(&mut self, op: &Op) {
        self.begin_op(op);
        if let Kind::Assign(assigned) = &op.kind {
            let values: Vec<_> = assigned.iter().map(|(_, value)| self.computed(value)).collect();
            assigned.iter().zip(values).for_each(|((place, _), value)| self.give(*place, value));
            self.reload();
        } else if let Kind::Require(value) = &op.kind {
            let arguments = [self.sum_of_sign(value, 1), self.sum_of_sign(value, -1), self.site()];
            self.code.call("bfx_require", arguments);
        }
    }

    fn combine(&mut self, name: &'static str, a: Value, b: Value) -> Value {
        match (name, a, b) {
            ("bfx_add", Value::Int(_, 0), same)
            | ("bfx_subtract", same, Value::Int(_, 0))
            | ("bfx_multiply", Value::Int(_, 1), same) => same,
            (_, a, b) => self.code.call_for(Type::LONG, name, [a, b]),
        }
    }

    /// The value as the runtime computes it, for the caller to use up.
    fn computed(&mut self, expr: &Expr) -> Value {
        let (positive, negative) = (self.sum_of_sign(expr, 1), self.sum_of_sign(expr, -1));
        self.combine("bfx_subtract", positive, negative)
    }

    fn sum_of_sign(&mut self, expr: &Expr, sign: i64) -> Value {
        let mut sum = Value::from((sign * expr.constant).max(0));
        for term in expr.terms.iter().filter(|term| term.coefficient.signum() == sign) {
            let mut product = Value::from(term.coefficient.abs());
            for factor in &term.factors {
                let factor = self.computed_atom(factor);
                product = self.combine("bfx_multiply", product, factor);
            }
            sum = self.combine("bfx_add", sum, product);
        }
        sum
    }

    fn computed_atom(&mut self, atom: &Atom) -> Value {
        match atom {
            Atom::Read(place) => {
                let value = self.borrow(*place);
                self.code.call_for(Type::LONG, "bfx_retain", [value])
            }
            Atom::Big(number) => {
                let limbs = number.to_u32_digits();
                let arguments = [self.shared.data(32, limbs.iter().copied()), (limbs.len() as i64).into()];
                self.code.call_for(Type::LONG, "bfx_natural_from_limbs", arguments)
            }
            Atom::Apply(call) => {
                let first = self.computed(&call.1[0]);
                let name = match call.0 {
                    Function::Minimum => "bfx_minimum",
                    Function::Divide => "bfx_divide",
                    Function::Remainder => "bfx_remainder",
                    // The runtime's difference is clamped already.
                    _ => return first,
                };
                let second = self.computed(&call.1[1]);
                self.combine(name, first, second)
            }
        }
    }

    pub(super) fn drop_natural(&mut self, value: Value) {
        if !matches!(value, Value::Int(..)) {
            self.code.call_unless(value.clone().at_least_zero(), "bfx_drop", [value]);
        }
    }

    /// The value, for the caller to use up or drop.
    pub(super) fn own(&mut self, expr: &Expr) -> Value {
        if let Some(constant) = expr.as_constant() {
            return constant.max(0).into();
        }
        if let Some(place) = expr.as_place() {
            let value = self.borrow(place);
            self.code.call_unless(value.clone().at_least_zero(), "bfx_hold", [value.clone()]);
            return value;
        }
        let value = self.code.temporary(Type::LONG);
        let fast = |lowerer: &mut Self, otherwise| {
            if let Some((mut evaluated, _)) = lowerer.expect_small(&[expr], &[], otherwise) {
                let small = lowerer.polynomial(expr, &mut evaluated);
                lowerer.code.set(value, small);
            }
        };
        self.fast_or_call(fast, |lowerer| {
            let any = lowerer.computed(expr);
            lowerer.code.set(value, any);
        });
        value.get()
    }

    /// Lends the value to code that changes no cell before it is done with it.
    pub(super) fn with_natural<T>(&mut self, expr: &Expr, lend: impl FnOnce(&mut Self, Value) -> T) -> T {
        if let Some(place) = expr.as_place() {
            let value = self.borrow(place);
            return lend(self, value);
        }
        let value = self.own(expr);
        let result = lend(self, value.clone());
        self.drop_natural(value);
        result
    }
}
