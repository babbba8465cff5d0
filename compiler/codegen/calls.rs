//! Procedures, and the calls of them and of the runtime's routines.

use super::{Lowerer, Shared};
use crate::ir::{self, Block, Call, Cells, Invocation, Procedure, Role};
use crate::low_ir::{Binary, Callee, Compare, Exit, Frequency, Function, Statement, Type, Value};

/// How many more calls may nest, where no parameter says so.
pub const CALLS_LEFT: Value = Value::Global("bfx_calls_left");

/// The main block, or a procedure.
pub fn lower_function(shared: &mut Shared, number: Option<u32>) -> Function {
    if shared.program.cells == Cells::Naturals {
        return super::naturals::lower(shared, number);
    }
    let Some(procedure) = number.map(|number| &shared.program.procedures[number as usize]) else {
        return lower_body(shared, &shared.program.main, Frequency::Usual);
    };
    shared.procedure_name = &procedure.name;
    match procedure.role {
        Role::Pure => lower_pure(shared, procedure),
        Role::Piece => lower_body(shared, &procedure.body, Frequency::Seldom),
        _ => lower_body(shared, &procedure.body, Frequency::Usual),
    }
}

fn lower_pure(shared: &mut Shared, Procedure { body, parameters, results, .. }: &Procedure) -> Function {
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

fn lower_body(shared: &mut Shared, body: &Block, frequency: Frequency) -> Function {
    let mut lowerer = Lowerer::on_memory(shared, frequency, body);
    lowerer.block(body);
    lowerer.code.enter(lowerer.scope_end);
    lowerer.code.leave_by(Exit::Return(Some(lowerer.pointer.get())));
    lowerer.code.finish()
}

impl Lowerer<'_, '_> {
    /// The stack has a test of its own, for where memory is short.
    pub(super) fn expect_depth(&mut self, uses_stack: bool) -> Value {
        let site = self.site();
        self.burn_for_call();
        self.code.fail_unless(self.depth.clone().differs_from_zero(), "bfx_too_deep", [site.clone()]);
        if uses_stack {
            let limit = Value::Global("bfx_stack_limit").load(Type::LONG);
            self.code.fail_unless(Value::StackPointer.compare(Compare::AtLeast, limit), "bfx_too_deep", [site]);
        }
        self.depth.clone().minus(1)
    }

    pub(super) fn call(&mut self, call: &Call) {
        let mut arguments: Vec<_> = call.arguments.iter().map(|argument| self.word(argument)).collect();
        let number = match call.callee {
            ir::Callee::Piece { first, count } => return self.call_piece(first..first + count, arguments.pop()),
            ir::Callee::Pure(number) => number,
            ir::Callee::Procedure(_) => unreachable!("only SFUL has these calls"),
        };
        let result = self.code.temporary(Type::LONG);
        arguments.push(self.expect_depth(true));
        let callee = Callee::Own(self.shared.function_of(number));
        self.code.push(Statement::Call { result: Some(result), callee, arguments });
        for (byte, &place) in (0..).zip(&call.results) {
            self.put(place, result.get().binary(Binary::ShiftRight, 8 * byte).resize(8));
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

    pub fn call_with_new_pointer(&mut self, name: &'static str, arguments: impl Into<Vec<Value>>) {
        self.code.call_into(self.pointer, name, arguments);
        self.reload();
    }

    pub fn call_routine(&mut self, invocation: &Invocation) {
        let Invocation { routine, operands, numbers, procedure, result } = invocation;
        let mut arguments = Vec::from_iter(routine.is_barrier.then(|| self.pointer.get()));
        arguments.extend(operands.iter().map(|operand| self.word(operand).long()));
        arguments.extend(numbers.iter().map(|&number| Value::from(number)));
        arguments.extend(procedure.map(|number| Value::Function(self.shared.function_of(number))));
        arguments.extend(routine.has_site.then(|| self.site()));
        match *result {
            _ if routine.is_barrier => self.call_with_new_pointer(routine.name, arguments),
            Some(place) => {
                let value = self.code.call_for(Type::LONG, routine.name, arguments);
                self.put(place, value.resize(self.shared.cell_bits()));
            }
            None => self.code.call(routine.name, arguments),
        }
        if routine.may_leave {
            self.leave_if_asked();
        }
    }
}
