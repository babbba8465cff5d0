//! With `-g`, makes the state exact wherever an error can strike, and keeps the chain of calls.
//! A move needs nothing: it is a barrier, and tells its error where the pointer was.

use super::Inspector;
use crate::ir::{Block, Expr, Invocation, Kind, Op, Routine};
use crate::source::Sources;

/// It takes the parameter, and the bytes of the procedure's name.
static ENTER_CALL: Routine = Routine { has_site: true, ..Routine::plain("bfx_enter_call") };
static LEAVE_CALL: Routine = Routine::plain("bfx_leave_call");

pub fn prepare(body: Block, note: &Kind, inspector: Inspector, sources: &Sources) -> Block {
    Preparation { note, inspector, sources }.block(body, false)
}

struct Preparation<'a> {
    note: &'a Kind,
    inspector: Inspector,
    sources: &'a Sources,
}

impl Preparation<'_> {
    fn can_fail(&self, kind: &Kind) -> bool {
        match kind {
            Kind::Call(_) => true,
            Kind::Runtime(call) => call.routine.has_site || (self.inspector.is_interpreted && !call.routine.is_barrier),
            _ => kind.may_refuse_value(),
        }
    }

    fn block(&self, block: Block, is_loop: bool) -> Block {
        let mut ops = Vec::new();
        // A probe would keep a loop from closing. Those of the library can't fail, nor can `[-`.
        let is_safe_in_loop = |index: usize, op: &Op| {
            let takes_one = match &op.kind {
                Kind::Require(value, _) => *value == Expr { constant: -1, ..Expr::cell(0) },
                Kind::Check(check) => check.non_zero_value() == Some(&Expr::cell(0)),
                _ => false,
            };
            op.span.is_in_library() || (index == 0 && takes_one)
        };
        for (index, op) in block.into_ops().into_iter().enumerate() {
            let span = op.span;
            if self.can_fail(&op.kind) && !(is_loop && is_safe_in_loop(index, &op)) {
                ops.push(self.note.clone().at(span));
            }
            if let Kind::Call(call) = &op.kind {
                let name = super::packed_character(span, self.sources) as usize;
                let enter = Invocation::of(&ENTER_CALL).with_operand(call.arguments[0].clone()).with_number(name);
                ops.extend([Kind::from(enter).at(span), op, Kind::from(Invocation::of(&LEAVE_CALL)).at(span)]);
            } else {
                let is_loop = matches!(op.kind, Kind::Loop { .. });
                ops.push(op.kind.map_blocks(|inner| self.block(inner, is_loop)).at(span));
            }
        }
        ops.into()
    }
}
