//! Natural numbers of any size: a word below 2^63, or else a counted reference to a big one.
//!
//! A statement is tried on words first. Failing that, the runtime works it out from a formula in
//! postfix form, which takes far less code than a call for each operation would.

use super::layout::expect_current_cell;
use super::small::Small;
use crate::codegen::{Lowerer, Numbers};
use crate::ir::{Atom, Expr, Format, Function, Kind, Op, Place};
use crate::low_ir::{Type, Value};
use crate::source::Span;
use std::collections::{BTreeMap, BTreeSet};

const MOST_REQUIREMENTS: usize = 8;

/// The runtime's `bfx_step` constants. A step has its argument above its low byte.
#[derive(Clone, Copy)]
enum Step {
    End,
    /// The next word is a small number.
    Constant,
    /// Pushes the operand with this index.
    Copy,
    /// The same, and hands it over, so that it can be changed in place.
    Take,
    Release,
    /// Pops what was taken, a minimum and a value. The argument is the site.
    Require,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Minimum,
    Select,
}

/// Requirements, and then values that replace those of some places.
struct Statement<'a> {
    /// Each with what it has taken.
    requirements: Vec<([&'a Expr; 2], Span)>,
    values: Vec<&'a Expr>,
    replaced: Vec<Place>,
}

impl Statement<'_> {
    fn expressions(&self) -> Vec<&Expr> {
        self.requirements.iter().flat_map(|(values, _)| *values).chain(self.values.iter().copied()).collect()
    }

    fn places(&self) -> BTreeSet<Place> {
        let mut places = BTreeSet::from_iter(self.replaced.iter().copied());
        self.expressions().iter().for_each(|value| value.for_each_read(|place| _ = places.insert(place)));
        places
    }

    /// Hands the values to `deliver`, with the current cell's address if that is at hand.
    fn lower(&self, lowerer: &mut Lowerer, deliver: impl Fn(&mut Lowerer, Vec<Value>, Option<Value>)) {
        let by_runtime = |lowerer: &mut Lowerer| {
            let values = Formula::default().run(self, lowerer);
            deliver(lowerer, values, None);
        };
        if self.expressions().iter().any(|value| value.has_big_numbers()) {
            return by_runtime(lowerer);
        }
        let on_words = |lowerer: &mut Lowerer, otherwise| {
            let places = self.places();
            let cell = places.contains(&Place::Cell(0)).then(|| expect_current_cell(lowerer, otherwise));
            let mut inputs = BTreeMap::new();
            for place in places {
                let value = cell.clone().filter(|_| place == Place::Cell(0)).map(|address| address.load(Type::LONG));
                let value = value.unwrap_or_else(|| lowerer.read(place));
                inputs.insert(place, lowerer.code.keep(value));
            }
            let mut small = Small::expect(lowerer, &inputs, &self.expressions(), otherwise);
            for ([required, _], _) in &self.requirements {
                let value = small.value(lowerer, required);
                lowerer.code.expect(value.at_least_zero(), otherwise);
            }
            let values = self.values.iter().map(|value| small.value(lowerer, value)).collect();
            deliver(lowerer, values, cell);
        };
        lowerer.fast_or_call(on_words, by_runtime);
    }
}

#[derive(Default)]
struct Formula {
    steps: Vec<u64>,
    operands: Vec<Atom>,
    /// For each operand, the index of the last step that pushes it.
    last_uses: BTreeMap<usize, usize>,
}

impl Formula {
    fn push(&mut self, step: Step, argument: usize) {
        self.steps.push((argument as u64) << 8 | step as u64);
    }

    fn operand(&mut self, atom: &Atom) -> usize {
        self.operands.iter().position(|other| other == atom).unwrap_or_else(|| {
            self.operands.push(atom.clone());
            self.operands.len() - 1
        })
    }

    fn constant(&mut self, number: i64) {
        self.steps.extend([Step::Constant as u64, number as u64]);
    }

    /// A difference stops at 0.
    fn value(&mut self, expr: &Expr) {
        self.sum_of_sign(expr, 1);
        if !expr.has_no_minus() {
            self.sum_of_sign(expr, -1);
            self.push(Step::Subtract, 0);
        }
    }

    fn sum_of_sign(&mut self, expr: &Expr, sign: i64) {
        self.constant((sign * expr.constant).max(0));
        for term in expr.terms.iter().filter(|term| term.coefficient.signum() == sign) {
            self.constant(term.coefficient.abs());
            for factor in &term.factors {
                self.atom(factor);
                self.push(Step::Multiply, 0);
            }
            self.push(Step::Add, 0);
        }
    }

    fn atom(&mut self, atom: &Atom) {
        let Atom::Apply(call) = atom else {
            let operand = self.operand(atom);
            self.last_uses.insert(operand, self.steps.len());
            return self.push(Step::Copy, operand);
        };
        call.1.iter().for_each(|argument| self.value(argument));
        match call.0 {
            Function::Minimum => self.push(Step::Minimum, 0),
            Function::Divide => self.push(Step::Divide, 0),
            Function::Remainder => self.push(Step::Remainder, 0),
            Function::Select => self.push(Step::Select, 0),
            Function::Clamp | Function::Table(_) => {}
        }
    }

    /// Gives the statement's values. The old values of the replaced places are used up.
    fn run(mut self, statement: &Statement, lowerer: &mut Lowerer) -> Vec<Value> {
        for ([required, taken], span) in &statement.requirements {
            self.sum_of_sign(required, 1);
            self.sum_of_sign(required, -1);
            self.value(taken);
            self.push(Step::Require, lowerer.shared.site_of(*span));
        }
        statement.values.iter().for_each(|value| self.value(value));
        statement.replaced.iter().for_each(|&place| _ = self.operand(&Atom::Read(place)));
        for (index, atom) in std::mem::take(&mut self.operands).iter().enumerate() {
            let is_owned = !matches!(atom, Atom::Read(place) if !statement.replaced.contains(place));
            let value = match atom {
                Atom::Read(Place::Cell(_)) if is_owned => {
                    lowerer.code.call_for(Type::LONG, "bfx_grid_take", [lowerer.pointer.get()])
                }
                Atom::Read(Place::Cell(_)) => {
                    lowerer.code.call_for(Type::LONG, "bfx_grid_read", [lowerer.pointer.get()])
                }
                Atom::Read(place) => lowerer.read(*place),
                Atom::Big(number) => {
                    let arguments =
                        [lowerer.shared.big_constant(number), (number.iter_u32_digits().len() as i64).into()];
                    lowerer.code.call_for(Type::LONG, "bfx_natural_from_digits", arguments)
                }
                Atom::Apply(_) => unreachable!("a function is no operand"),
            };
            lowerer.code.store(Value::Global("bfx_operands").offset(8 * index as i64), value);
            match self.last_uses.get(&index) {
                Some(&last) if is_owned => self.steps[last] = (index as u64) << 8 | Step::Take as u64,
                None => self.push(Step::Release, index),
                Some(_) => {}
            }
        }
        self.push(Step::End, 0);
        let steps = lowerer.shared.data(64, self.steps);
        lowerer.code.call("bfx_compute", [steps]);
        if statement.places().contains(&Place::Cell(0)) {
            lowerer.reload();
        }
        let result = |index| Value::Global("bfx_results").offset(8 * index as i64).load(Type::LONG);
        (0..statement.values.len()).map(result).collect()
    }
}

/// For a place whose old value has been used up.
fn put(lowerer: &mut Lowerer, place: Place, value: Value, cell: Option<Value>) {
    match (place, cell) {
        (Place::Cell(_), Some(address)) => lowerer.code.store(address, value),
        (Place::Cell(_), None) => {
            lowerer.code.call("bfx_grid_write", [lowerer.pointer.get(), value]);
            lowerer.reload();
        }
        _ => lowerer.put(place, value),
    }
}

pub struct Naturals;

impl Numbers for Naturals {
    fn statements(&self, lowerer: &mut Lowerer, ops: &[Op]) -> usize {
        let required = ops.iter().take(MOST_REQUIREMENTS).map_while(|op| match &op.kind {
            Kind::Require(value, taken) => Some(([value, &**taken], op.span)),
            _ => None,
        });
        let requirements: Vec<_> = required.collect();
        // An assignment takes the old values out of their cells, where an error would miss them.
        let must_keep_cells = !requirements.is_empty() && lowerer.shared.inspection.is_some();
        let assigned = match ops.get(requirements.len()).map(|op| &op.kind) {
            Some(Kind::Assign(assigned)) if !must_keep_cells => assigned.as_slice(),
            _ => &[],
        };
        let count = requirements.len() + usize::from(!assigned.is_empty());
        let (replaced, values) = assigned.iter().map(|(place, value)| (*place, value)).unzip();
        if count > 0 {
            Statement { requirements, values, replaced }.lower(lowerer, |lowerer, values, cell| {
                assigned.iter().zip(values).for_each(|((place, _), value)| put(lowerer, *place, value, cell.clone()));
            });
        }
        count
    }

    fn own(&self, lowerer: &mut Lowerer, value: &Expr) -> Value {
        if let Some(constant) = value.as_constant() {
            return constant.max(0).into();
        }
        let owned = lowerer.code.temporary(Type::LONG);
        if let Some(place) = value.as_place() {
            let value = lowerer.read(place);
            lowerer.code.set(owned, value);
            lowerer.code.call_unless(owned.get().at_least_zero(), "bfx_hold", [owned.get()]);
        } else {
            let statement = Statement { requirements: Vec::new(), values: vec![value], replaced: Vec::new() };
            statement.lower(lowerer, |lowerer, mut values, _| lowerer.code.set(owned, values.remove(0)));
        }
        owned.get()
    }

    fn release(&self, lowerer: &mut Lowerer, value: Value) {
        if !matches!(value, Value::Int(..)) {
            lowerer.code.call_unless(value.clone().at_least_zero(), "bfx_drop", [value]);
        }
    }

    fn give(&self, lowerer: &mut Lowerer, place: Place, value: Value) {
        if !matches!(place, Place::Cell(_)) {
            let old = lowerer.read(place);
            self.release(lowerer, old);
        }
        put(lowerer, place, value, None);
    }

    fn output(&self, lowerer: &mut Lowerer, value: Value, format: Format) {
        if format == Format::Character {
            let site = lowerer.site();
            lowerer.code.call("bfx_put_character", [value, site]);
        } else {
            lowerer.code.call("bfx_put_natural", [value]);
        }
    }
}
