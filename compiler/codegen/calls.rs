//! Procedures, and the calls of them and of the runtime's routines.

use super::{Lowerer, Shared};
use crate::ir::{self, Block, Call, Invocation, Kind, Op, Place, Procedure, Role};
use crate::low_ir::{Binary, Callee, Compare, Exit, Frequency, Function, Statement, Type, Value};

/// How many more calls may nest, where no parameter says so.
pub const CALLS_LEFT: Value = Value::Global("bfx_calls_left");

/// The calls of a procedure after which it has nothing left to do.
fn tail_calls(block: &Block, own: ir::Callee, found: &mut Vec<*const Op>) {
    match block.last() {
        Some(op @ Op { kind: Kind::Call(call), .. }) if call.callee == own => found.push(op),
        Some(Op { kind: kind @ Kind::If { .. }, .. }) => kind.blocks().for_each(|way| tail_calls(way, own, found)),
        _ => {}
    }
}

pub fn lower_procedure(shared: &mut Shared, number: u32) -> Function {
    let Procedure { name, role, body } = &shared.program.procedures[number as usize];
    shared.procedure_name = name;
    let Role::Pure { parameters, results } = role else { return lower_body(shared, body, Some(number)) };
    let mut types = vec![Type::BYTE; parameters.len()];
    types.push(Type::LONG);
    let (mut lowerer, variables) = Lowerer::new(shared, &types, Type::LONG, Frequency::Usual, body);
    lowerer.depth = variables[parameters.len()].get();
    lowerer.region.variables.extend(parameters.iter().copied().zip(variables));
    lowerer.region.is_unsplittable = true;
    results.iter().for_each(|&result| lowerer.declare(result));
    lowerer.declare_temporaries(body);
    lowerer.block(body);
    let mut packed = Value::from(0);
    for (byte, &result) in results.iter().enumerate() {
        packed = packed.binary(Binary::Or, lowerer.read(result).long().times(1 << (8 * byte)));
    }
    lowerer.code.leave_by(Exit::Return(Some(packed)));
    lowerer.code.finish()
}

/// The main block, or a procedure that works on the memory. That owns its parameter, local 0.
pub fn lower_body(shared: &mut Shared, body: &Block, number: Option<u32>) -> Function {
    let is_piece = number.is_some_and(|number| shared.program.procedures[number as usize].role == Role::Piece);
    let mut lowerer =
        Lowerer::on_memory(shared, &[0], if is_piece { Frequency::Seldom } else { Frequency::Usual }, body);
    let top = lowerer.code.label();
    lowerer.code.enter(top);
    if let Some(number) = number.filter(|_| lowerer.shared.settings.optimises && !lowerer.shared.settings.has_lines) {
        let mut calls = Vec::new();
        tail_calls(body, ir::Callee::Procedure(number), &mut calls);
        lowerer.tail_calls = calls.into_iter().map(|call| (call, top)).collect();
    }
    lowerer.block(body);
    lowerer.code.enter(lowerer.scope_end);
    if let Some(parameter) = lowerer.locals.get(&0).filter(|_| number.is_some()).cloned() {
        lowerer.shared.layout.numbers().release(&mut lowerer, parameter);
    }
    lowerer.code.leave_by(Exit::Return(Some(lowerer.pointer.get())));
    lowerer.code.finish()
}

impl Lowerer<'_, '_> {
    /// The stack has a test of its own, for where memory is short.
    fn expect_depth(&mut self, uses_stack: bool) -> Value {
        let site = self.site();
        self.burn_fuel();
        self.code.fail_unless(self.depth.clone().differs_from_zero(), "bfx_too_deep", [site.clone()]);
        if uses_stack {
            let limit = Value::Global("bfx_stack_limit").load(Type::LONG);
            self.code.fail_unless(Value::StackPointer.compare(Compare::AtLeast, limit), "bfx_too_deep", [site]);
        }
        self.depth.clone().minus(1)
    }

    pub(super) fn call(&mut self, op: &Op, call: &Call) {
        let numbers = self.shared.layout.numbers();
        let mut arguments: Vec<_> = call.arguments.iter().map(|argument| numbers.own(self, argument)).collect();
        self.note_way_into_library(op, call);
        let (result, number) = match call.callee {
            ir::Callee::Piece { first, count } => return self.call_piece(first..first + count, arguments.pop()),
            ir::Callee::Named(slot) => {
                let arguments =
                    [self.pointer.get(), arguments.remove(0), self.depth.clone(), i64::from(slot).into(), self.site()];
                return self.call_with_new_pointer("bfx_call_name", arguments);
            }
            ir::Callee::Procedure(_) if self.tail_calls.contains_key(&std::ptr::from_ref(op)) => {
                return self.start_again(op, arguments.remove(0));
            }
            ir::Callee::Procedure(number) => {
                arguments.insert(0, self.pointer.get());
                (self.pointer, number)
            }
            ir::Callee::Pure(number) => (self.code.temporary(Type::LONG), number),
        };
        arguments.push(self.expect_depth(true));
        let callee = Callee::Own(self.shared.function_of(number));
        self.code.push(Statement::Call { result: Some(result), callee, arguments });
        for (byte, &place) in (0..).zip(&call.results) {
            self.put(place, result.get().binary(Binary::ShiftRight, 8 * byte).resize(8));
        }
        if result == self.pointer {
            self.reload();
        }
    }

    /// An error in the library names the user's call that led there.
    fn note_way_into_library(&mut self, op: &Op, call: &Call) {
        let may_enter_library = match call.callee {
            ir::Callee::Procedure(number) => {
                self.shared.program.procedures[number as usize].body.first().is_some_and(|op| op.span.is_in_library())
            }
            callee => matches!(callee, ir::Callee::Named(_)),
        };
        if let Some(span) = op.span.users_command().filter(|_| may_enter_library) {
            self.code.store(Value::Global("bfx_library_caller"), (self.shared.site_of(span) as i64).into());
        }
    }

    fn call_piece(&mut self, pieces: std::ops::Range<u32>, which: Option<Value>) {
        let (labels, done) = (Vec::from_iter(pieces.clone().map(|_| self.code.label())), self.code.label());
        let mut exit = which.map_or(Exit::Jump(labels[0]), |which| Exit::Switch(which, labels.clone()));
        for (number, label) in pieces.zip(labels) {
            self.code.exit(std::mem::replace(&mut exit, Exit::Jump(done)), label);
            let (callee, arguments) = (Callee::Own(self.shared.function_of(number)), vec![self.pointer.get()]);
            self.code.push(Statement::Call { result: Some(self.pointer), callee, arguments });
        }
        self.code.enter(done);
        self.reload();
    }

    fn start_again(&mut self, call: &Op, parameter: Value) {
        let (depth, parameter) = (self.expect_depth(false), self.code.keep(parameter));
        let (&Value::Var(depth_var), &Value::Var(parameter_var)) = (&self.depth, &self.locals[&0]) else {
            unreachable!("a procedure's parameters are variables")
        };
        self.shared.layout.numbers().release(self, parameter_var.get());
        self.code.set(parameter_var, parameter);
        self.code.set(depth_var, depth);
        self.code.leave_by(Exit::Jump(self.tail_calls[&std::ptr::from_ref(call)]));
    }

    pub fn call_with_new_pointer(&mut self, name: &'static str, arguments: impl Into<Vec<Value>>) {
        self.code.call_into(self.pointer, name, arguments);
        self.reload();
    }

    pub fn call_routine(&mut self, invocation: &Invocation) {
        let Invocation { routine, operands, numbers, procedure, result } = invocation;
        let mut arguments = Vec::from_iter(routine.is_barrier.then(|| self.pointer.get()));
        arguments.extend(operands.iter().map(|operand| self.shared.layout.numbers().own(self, operand).long()));
        arguments.extend(numbers.iter().map(|&number| Value::from(number)));
        arguments.extend(procedure.map(|number| Value::Function(self.shared.function_of(number))));
        arguments.extend(routine.has_site.then(|| self.site()));
        match *result {
            _ if routine.is_barrier => self.call_with_new_pointer(routine.name, arguments),
            Some(place) => self.call_into_place(place, routine.name, arguments),
            None => self.code.call(routine.name, arguments),
        }
        if routine.may_leave {
            self.leave_if_asked();
        }
    }

    pub fn call_into_place(&mut self, place: Place, name: &'static str, arguments: impl Into<Vec<Value>>) {
        let value = self.code.call_for(Type::LONG, name, arguments);
        self.shared.layout.numbers().give(self, place, value);
    }
}
