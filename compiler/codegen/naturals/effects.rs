//! The ops that both copies do in the same way: input, output and calls.

use super::{Caller, Function, key_of};
use crate::ir::{Call, Callee, Format, Invocation, Kind, Meaning, Role};
use crate::low_ir::{self, Compare, Exit, Statement, Type, Value};
use crate::passes::analysis::liveness::Node;
use crate::probes::REFUSE_VARIABLE;

pub fn result_register(index: usize) -> Value {
    Value::Global("bfx_registers").offset(8 * index as i64)
}

impl Function<'_, '_> {
    /// Uses up the operands, and gives the results.
    pub fn effect(&mut self, node: &Node, operands: Vec<Value>, may_be_big: bool) -> Vec<Value> {
        let lowerer = &mut self.lowerer;
        match &node.op.kind {
            Kind::Call(call) => return self.call(call, node, operands),
            Kind::Input { format, .. } => return vec![lowerer.next_input(0.into(), *format)],
            Kind::Write(bytes) => lowerer.write(bytes),
            Kind::Output { format: Format::Character, .. } => lowerer.put_character(operands[0].clone()),
            Kind::Output { .. } => lowerer.code.call("bfx_put_natural", operands.clone()),
            // A handle is more than 2^63, which no run can tell from the real count.
            Kind::Repeat { body, .. } => lowerer.repeat(operands[0].clone(), body),
            Kind::Runtime(invocation) => match invocation.routine.meaning {
                Meaning::Count => {
                    let mut amount = Value::from(1);
                    for factor in operands.iter().cloned() {
                        let is_word = !may_be_big || matches!(factor, Value::Int(..));
                        amount = amount.times(if is_word {
                            factor
                        } else {
                            lowerer.code.call_for(Type::LONG, "bfx_low_word", [factor])
                        });
                    }
                    lowerer.count(invocation.numbers[0], amount);
                }
                Meaning::Step => {
                    let shown =
                        |value: &Value| value.clone().compare(Compare::AtLeast, 0).select(value.clone(), (-1).into());
                    let (value, is_new) = lowerer.step(operands.iter().map(shown).collect());
                    let fits = value.clone().compare(Compare::AtLeast, 0).long();
                    let is_taken = lowerer.code.keep(is_new.clone().long().times(fits));
                    lowerer.code.call_unless(
                        is_new.long().minus(is_taken.clone()).equals_zero(),
                        REFUSE_VARIABLE.name,
                        [],
                    );
                    return vec![lowerer.code.keep(is_taken.differs_from_zero().select(value, operands[2].clone()))];
                }
                _ => return self.invoke(invocation, operands),
            },
            _ => unreachable!("SFUL has no other ops"),
        }
        for operand in operands.into_iter().filter(|operand| may_be_big && !matches!(operand, Value::Int(..))) {
            self.lowerer.code.call("bfx_drop", [operand]);
        }
        Vec::new()
    }

    fn invoke(&mut self, invocation: &Invocation, mut arguments: Vec<Value>) -> Vec<Value> {
        let (routine, lowerer) = (invocation.routine, &mut self.lowerer);
        arguments.extend(invocation.numbers.iter().map(|&number| Value::from(number)));
        arguments.extend(routine.has_site.then(|| lowerer.site()));
        if invocation.result.is_some() {
            return vec![lowerer.code.call_for(Type::LONG, routine.name, arguments)];
        }
        lowerer.code.call(routine.name, arguments);
        if routine.meaning == Meaning::Fail {
            lowerer.code.leave_by(Exit::Unreachable);
        }
        Vec::new()
    }

    fn call(&mut self, call: &Call, node: &Node, mut arguments: Vec<Value>) -> Vec<Value> {
        let Callee::Procedure(number) = call.callee else { unreachable!("SFUL has no other calls") };
        let (shared, is_tail) = (&mut *self.lowerer.shared, self.tail_calls.contains(&key_of(node)));
        let callee = &shared.program.procedures[number as usize];
        let is_piece = callee.role == Role::Piece;
        if is_piece {
            let caller = Caller { pieces: self.caller.pieces + 1, ..self.caller };
            shared.deepest_outline = shared.deepest_outline.max(caller.pieces);
            shared.callers.entry(number).and_modify(|other| other.runs_once &= caller.runs_once).or_insert(caller);
        }
        let is_deeper = !is_piece && self.role != Role::Dispatcher;
        // An error in the library names the user's call that led there.
        let may_enter_library = callee.role == Role::Dispatcher || callee.is_in_library;
        if let Some(span) = node.op.span.users_command().filter(|_| may_enter_library && is_deeper) {
            let site = shared.site_of(span) as i64;
            self.lowerer.code.store(Value::Global("bfx_library_caller"), site.into());
        }
        let depth = if is_deeper { self.lowerer.expect_depth(!is_tail) } else { self.lowerer.depth.clone() };

        if is_tail {
            self.lowerer.code.set(self.lowerer.pointer, depth);
            self.parameters.iter().zip(arguments).for_each(|(&place, value)| self.set(place, value));
            self.lowerer.code.leave_by(Exit::Jump(self.start));
            return vec![0.into(); call.results.len()];
        }
        arguments.insert(0, depth);
        let (callee, code) = (low_ir::Callee::Own(self.lowerer.shared.function_of(number)), &mut self.lowerer.code);
        let first = code.temporary(Type::LONG);
        code.push(Statement::Call { result: Some(first), callee, arguments });
        let others = (1..call.results.len()).map(|index| code.keep(result_register(index).load(Type::LONG)));
        [first.get()].into_iter().chain(others).collect()
    }
}
