//! With `-g`, makes the state exact wherever an error can strike, and keeps the chain of calls.
//! A move needs nothing: it is a barrier, and tells its error where the pointer was.

use super::routines::Inspector;
use crate::ir::grid::{ENTER_CALL, LEAVE_CALL};
use crate::ir::{Block, Cells, Expr, Invocation, Kind, Op, Program, Role};
use crate::source::Sources;

pub fn prepare(program: &mut Program, note: &Kind, inspector: Inspector, sources: &Sources) {
    if program.cells != Cells::Naturals {
        return program.map_bodies(|body| with_notes(body, false, note, inspector));
    }
    // SFUL gets its notes when the pointer is taken out of it.
    let called = program.procedures.iter_mut().filter(|procedure| procedure.role != Role::Dispatcher);
    for body in called.map(|procedure| &mut procedure.body).chain([&mut program.main]) {
        *body = with_chain_of_calls(std::mem::take(body), sources);
    }
}

fn with_chain_of_calls(block: Block, sources: &Sources) -> Block {
    let mut ops = Vec::new();
    for Op { kind, span } in block.into_ops() {
        if let Kind::Call(call) = &kind {
            let name = super::commands::packed_character(span, sources) as usize;
            let enter = Invocation::of(&ENTER_CALL).with_operand(call.arguments[0].clone()).with_number(name);
            ops.extend([enter.into(), kind, Invocation::of(&LEAVE_CALL).into()].map(|kind: Kind| kind.at(span)));
        } else {
            ops.push(kind.map_blocks(|inner| with_chain_of_calls(inner, sources)).at(span));
        }
    }
    ops.into()
}

fn with_notes(block: Block, is_loop: bool, note: &Kind, inspector: Inspector) -> Block {
    let mut ops = Vec::new();
    for (index, Op { kind, span }) in block.into_ops().into_iter().enumerate() {
        let can_fail = match &kind {
            // A probe would keep the loop from closing, and `[-` can't fail.
            Kind::Check(check) => !(is_loop && index == 0 && check.non_zero_value() == Some(&Expr::cell(0))),
            Kind::Runtime(call) => call.routine.has_site || (inspector.is_interpreted && !call.routine.is_barrier),
            _ => kind.may_refuse_value(),
        };
        ops.extend(can_fail.then(|| note.clone().at(span)));
        let is_loop = matches!(kind, Kind::Loop { .. });
        ops.push(kind.map_blocks(|inner| with_notes(inner, is_loop, note, inspector)).at(span));
    }
    ops.into()
}
