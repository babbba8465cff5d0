//! Splits the program into functions of bounded size, so that the back ends' time grows linearly.
//! Slow paths become functions too, and identical functions are shared.

use super::Lowerer;
use super::places::registers_in;
use crate::ir::Op;
use crate::low_ir::{Callee, Exit, Frequency, Statement, Type, Value};
use std::collections::BTreeMap;

const LARGEST_FUNCTION: usize = 400;
/// Less than this is not worth a call.
const SMALLEST_FUNCTION: usize = 24;
const MOST_CALLS: usize = 64;

/// Set while the functions of one scope return early.
const LEAVING: Value = Value::Global("bfx_leaving");

fn size_of(ops: &[Op]) -> usize {
    ops.iter().map(|op| op.kind.usual_size()).sum()
}

impl Lowerer<'_, '_> {
    /// Lowers the ops here if they fit, and otherwise as calls.
    pub(super) fn block(&mut self, ops: &[Op]) {
        let total = size_of(ops);
        let can_be_split = self.region.promoted.is_empty() && !self.region.is_unsplittable && total > SMALLEST_FUNCTION;
        if can_be_split && self.shared.settings.deepest_nest == Some(self.surroundings.loop_depth) {
            return self.call_outlined(ops, self.frequency);
        }
        if !can_be_split || self.size + total <= LARGEST_FUNCTION {
            return self.inline(ops);
        }
        let largest_piece = LARGEST_FUNCTION.max(total / MOST_CALLS);
        let mut rest = ops;
        while !rest.is_empty() {
            let mut size = 0;
            let fitting = rest.iter().take_while(|op| {
                size += op.kind.usual_size();
                size <= largest_piece
            });
            let (piece, after) = rest.split_at(fitting.count().max(1));
            // An op that is too large by itself has to be opened somewhere.
            let is_opened_here = piece.len() == 1 && size > LARGEST_FUNCTION && self.size < LARGEST_FUNCTION / 2;
            let is_overfull = self.size > 2 * LARGEST_FUNCTION;
            if is_opened_here || size_of(piece) <= if is_overfull { 1 } else { SMALLEST_FUNCTION } {
                self.inline(piece);
            } else {
                self.call_outlined(
                    piece,
                    if self.is_rare { Frequency::Rare } else { self.frequency.min(Frequency::Seldom) },
                );
            }
            rest = after;
        }
    }

    pub fn rare_block(&mut self, ops: &[Op]) {
        if !ops.is_empty() {
            self.call_outlined(ops, Frequency::Rare);
        }
    }

    fn call_outlined(&mut self, ops: &[Op], frequency: Frequency) {
        let outline_depth = self.outline_depth + 1;
        self.shared.deepest_outline = self.shared.deepest_outline.max(outline_depth);
        let registers = if self.shared.caches_registers { registers_in(ops) } else { BTreeMap::new() };
        let written = registers.iter().filter(|(_, is_written)| **is_written).map(|(&place, _)| place);
        self.store_registers(registers.keys().copied());
        let mut inner = Lowerer { outline_depth, ..Lowerer::on_memory(self.shared, frequency, ops) };
        if ops.len() == 1 {
            inner.inline(ops)
        } else {
            inner.block(ops)
        }
        let (done, left) = (inner.code.label(), inner.scope_end);
        inner.code.exit(Exit::Jump(done), left);
        inner.code.store(LEAVING, Value::int(8, 1));
        inner.code.enter(done);
        inner.store_registers(written.clone());
        inner.code.leave_by(Exit::Return(Some(inner.pointer.get())));
        let function = inner.code.finish();

        let arguments = vec![self.pointer.get()];
        let callee = Callee::Own(self.shared.add_function(function));
        self.code.push(Statement::Call { result: Some(self.pointer), callee, arguments });
        self.size += 1;
        self.reload();
        self.load_registers(written);
        if ops.iter().any(|op| op.kind.may_leave()) {
            self.leave_if_asked();
        }
    }

    pub fn leave_if_asked(&mut self) {
        let leaves_to_runtime = self.shared.layout.is_driven_by_runtime();
        self.fast_or_rare(
            |lowerer, leaving| lowerer.code.expect(LEAVING.load(Type::BYTE).equals_zero(), leaving),
            |lowerer| {
                // The runtime reads the flag too.
                if !leaves_to_runtime {
                    lowerer.code.store(LEAVING, Value::int(8, 0));
                }
                lowerer.code.leave_by(Exit::Jump(lowerer.scope_end));
            },
        );
    }
}
