//! The slow copy. Each live temporary owns one reference to its number, which goes when it dies.
//! The runtime's arithmetic uses up its operands, so a number that nothing else needs changes in place.

use super::{FIRST_HANDLE, Function, Point, key_of, sides_of};
use crate::ir::{self, Address, Atom, Expr, Kind, Meaning, Place};
use crate::low_ir::{Builder, Compare, Exit, Type, Value};
use crate::passes::analysis::inequalities::Condition;
use crate::passes::analysis::liveness::{Flow, Node};
use std::collections::{BTreeMap, BTreeSet};

struct Slow<'f, 'a, 'b> {
    function: &'f mut Function<'a, 'b>,
    /// The temporaries that die at the op in hand and still own their numbers, and how often it reads each.
    dying: BTreeMap<Place, usize>,
}

pub fn lower(function: &mut Function, flow: &Flow, results: &[Place]) {
    let mut slow = Slow { function, dying: BTreeMap::new() };
    slow.drop_dead(slow.function.parameters, &flow.live_in);
    slow.block(flow);
    slow.function.finish(results);
}

impl Slow<'_, '_, '_> {
    fn code(&mut self) -> &mut Builder {
        &mut self.function.lowerer.code
    }

    fn call(&mut self, name: &'static str, arguments: impl Into<Vec<Value>>) -> Value {
        self.code().call_for(Type::LONG, name, arguments)
    }

    fn release(&mut self, value: Value) {
        if !matches!(value, Value::Int(..)) {
            self.code().call("bfx_drop", [value]);
        }
    }

    fn drop_dead<'p>(&mut self, owners: impl IntoIterator<Item = &'p Place>, live: &BTreeSet<Place>) {
        for &place in owners.into_iter().filter(|place| !live.contains(place)) {
            let value = self.function.get(place);
            self.release(value);
        }
    }

    /// Lets the fast copy come in here, if it wants to.
    fn enter(&mut self, node: &Node, point: Point) {
        if let Some(&label) = self.function.labels.get(&(key_of(node), point)) {
            self.code().enter(label);
        }
    }

    fn block(&mut self, flow: &Flow) {
        for node in &flow.nodes {
            let mark = self.code().mark();
            self.enter(node, Point::Start);
            self.function.begin(node);
            match &node.op.kind {
                Kind::If { test, .. } => self.if_else(test, node),
                Kind::Loop { test, .. } => self.while_loop(*test, node),
                Kind::Scope { .. } => self.scope(&node.blocks[0]),
                Kind::Leave => self.function.lowerer.code.leave_by(Exit::Jump(self.function.lowerer.scope_end)),
                _ => self.op(node),
            }
            self.code().release(mark);
        }
    }

    fn if_else(&mut self, test: &Expr, node: &Node) {
        let (if_zero, done, test) = (self.code().label(), self.code().label(), self.test(test));
        self.code().continue_if(test, if_zero);
        for ((flow, way), next) in node.blocks.iter().zip(node.op.kind.blocks()).zip([if_zero, done]) {
            if !way.is_failing_way() {
                self.drop_dead(node.live_before.iter(), &flow.live_in);
            }
            self.block(flow);
            self.code().exit(Exit::Jump(done), next);
        }
    }

    fn while_loop(&mut self, test: Place, node: &Node) {
        let [slow_test, end] = [Point::SlowTest, Point::End].map(|point| self.function.label(node, point));
        let needs = self.function.loops.remove(&key_of(node));
        let head = needs.as_ref().map_or(slow_test, |_| self.function.label(node, Point::Head));
        let came_slowly = self.function.came_slowly;
        if let Some(needs) = &needs {
            let any_big = self.function.any_big(&needs.others);
            self.code().set(needs.has_big_others, any_big);
        }
        self.code().set(came_slowly, 1.into());
        self.code().exit(Exit::Jump(head), slow_test);
        let test = self.function.get(test);
        self.code().continue_if(test.differs_from_zero(), end);
        self.function.lowerer.span = node.op.span;
        self.function.lowerer.begin_iteration(node.op.kind.blocks().next().expect("a loop has a body"));
        self.drop_dead(node.live_before.iter(), &node.blocks[0].live_in);
        let runs_once = std::mem::replace(&mut self.function.caller.runs_once, false);
        self.block(&node.blocks[0]);
        self.function.caller.runs_once = runs_once;
        self.code().set(came_slowly, 1.into());
        self.code().retry(head);
        self.code().enter(end);
        self.drop_dead(node.live_before.iter(), &node.live_after);
    }

    fn scope(&mut self, body: &Flow) {
        let end = self.code().label();
        let outer = std::mem::replace(&mut self.function.lowerer.scope_end, end);
        self.block(body);
        self.function.lowerer.scope_end = outer;
        self.code().enter(end);
    }

    fn op(&mut self, node: &Node) {
        let (kind, mut assigned) = (&node.op.kind, Vec::new());
        kind.for_each_assigned(|place| assigned.push(place));
        for operand in kind.operands() {
            operand.for_each_read(|place| {
                if !node.live_after.contains(&place) || assigned.contains(&place) {
                    *self.dying.entry(place).or_default() += 1;
                }
            });
        }
        let results = match kind {
            Kind::Load { from, .. } => vec![self.load(from, node)],
            Kind::Store { to, value } => {
                self.store(to, value, node);
                Vec::new()
            }
            _ => {
                let operands = kind.operands().map(|operand| self.own(operand)).collect();
                if kind.means(Meaning::Fail) {
                    self.dying.clear();
                }
                self.drop_dying();
                if let Kind::Assign(_) = kind { operands } else { self.function.effect(node, operands, true) }
            }
        };
        self.drop_dying();
        assigned.iter().zip(results).for_each(|(&place, value)| self.function.set(place, value));
        self.enter(node, Point::End);
        self.drop_dead(&assigned, &node.live_after);
    }

    fn drop_dying(&mut self) {
        let dying = std::mem::take(&mut self.dying);
        self.drop_dead(dying.keys(), &BTreeSet::new());
    }

    /// The row, the column and the access's window.
    fn position(&mut self, address: &Address, node: &Node) -> Vec<Value> {
        let window = self.function.windows.get(&key_of(node)).copied().unwrap_or(0);
        address.position.iter().map(|axis| self.coordinate(axis)).chain([window.into()]).collect()
    }

    fn load(&mut self, from: &Address, node: &Node) -> Value {
        match self.function.fixed_cell(from) {
            Some(cell) => self.call("bfx_hold", [cell.load(Type::LONG)]),
            None => {
                let position = self.position(from, node);
                self.call("bfx_grid_load", position)
            }
        }
    }

    fn store(&mut self, to: &Address, value: &Expr, node: &Node) {
        let value = self.own(value);
        if let Some(cell) = self.function.fixed_cell(to) {
            self.release(cell.clone().load(Type::LONG));
            return self.code().store(cell, value);
        }
        let arguments = [self.position(to, node), vec![value]].concat();
        self.code().call("bfx_grid_store", arguments);
    }

    /// It is 2^63 or more, as a handle is, if it lies off the grid.
    fn coordinate(&mut self, value: &Expr) -> Value {
        match (Expr { constant: 0, ..value.clone() }.as_place(), value.constant) {
            _ if value.terms.is_empty() => value.constant.into(),
            (Some(place), offset @ -0x7fff_ffff..=0) => self.function.get(place).plus(offset),
            (Some(place), offset @ 1..) => {
                let base = self.function.get(place);
                base.clone().at_least_zero().select(base.plus(offset), (-1).into())
            }
            _ => {
                let sides = sides_of(value).map(|side| self.sum(&side));
                self.call("bfx_coordinate", sides)
            }
        }
    }

    fn test(&mut self, test: &Expr) -> Value {
        let Condition { value, is_for_positive, .. } = Condition::of_test(test);
        let sides = sides_of(&value);
        let [a, b] = sides.each_ref().map(|side| match side.as_place() {
            Some(place) => self.function.get(place),
            None => self.sum(side),
        });
        // A handle is more than every plain word.
        let has_constant = matches!(a, Value::Int(..)) || matches!(b, Value::Int(..));
        let (left, right) = if has_constant {
            (a.clone(), b.clone())
        } else {
            (self.call("bfx_order", [a.clone(), b.clone()]), 1.into())
        };
        let outcome = right.compare(if is_for_positive { Compare::Below } else { Compare::NotEqual }, left);
        let outcome = self.code().keep(outcome.long());
        for (side, value) in sides.iter().zip([a, b]) {
            if side.as_place().is_none() {
                self.release(value);
            }
        }
        outcome.differs_from_zero()
    }

    /// The value, or 0 if it is negative, for the caller to use up.
    fn own(&mut self, value: &Expr) -> Value {
        match sides_of(value).map(|side| self.sum(&side)) {
            [added, Value::Int(_, 0)] => added,
            sides => self.call("bfx_subtract", sides),
        }
    }

    fn sum(&mut self, sum: &Expr) -> Value {
        let mut total = Value::from(sum.constant);
        for term in &sum.terms {
            let mut product = Value::from(term.coefficient);
            for factor in &term.factors {
                let factor = self.atom(factor);
                product = if product == 1.into() { factor } else { self.call("bfx_multiply", [product, factor]) };
            }
            total = if total == 0.into() { product } else { self.call("bfx_add", [total, product]) };
        }
        total
    }

    fn atom(&mut self, atom: &Atom) -> Value {
        match atom {
            Atom::Read(place) => {
                let value = self.function.get(*place);
                if self.dying.get(place) == Some(&1) {
                    self.dying.remove(place);
                    return self.code().keep(value);
                }
                self.call("bfx_hold", [value])
            }
            Atom::Big(number) => match u64::try_from(&**number) {
                Ok(word @ ..FIRST_HANDLE) => Value::Int(64, word),
                _ => {
                    let digits = self.function.lowerer.shared.big_constant(number);
                    self.call("bfx_natural_from_digits", [digits, (number.iter_u32_digits().len() as i64).into()])
                }
            },
            Atom::Apply(call) => self.apply(&call.0, &call.1),
        }
    }

    fn apply(&mut self, function: &ir::Function, arguments: &[Expr]) -> Value {
        let name = match function {
            ir::Function::Clamp => return self.own(&arguments[0]),
            ir::Function::Select => {
                let (test, a, b) = (self.test(&arguments[0]), self.own(&arguments[1]), self.own(&arguments[2]));
                if !matches!((&a, &b), (Value::Int(..), Value::Int(..))) {
                    self.release(test.clone().select(b.clone(), a.clone()));
                }
                return self.code().keep(test.select(a, b));
            }
            ir::Function::Minimum => "bfx_minimum",
            ir::Function::Divide => "bfx_quotient",
            ir::Function::Remainder => "bfx_remainder",
            ir::Function::Table(_) => unreachable!("only words have tables"),
        };
        let arguments: Vec<_> = arguments.iter().map(|argument| self.own(argument)).collect();
        self.call(name, arguments)
    }
}
