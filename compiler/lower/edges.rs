//! Moves, and the edges of each kind of memory: steps, guards and Brainfuck++'s stores.

use super::Lowerer;
use crate::ir::{Block, Expr, Memory, Place, Reach};
use crate::low::{Compare, Exit, Label, Type, Value};

/// The order of the cached variables of a tape. The last two are for a tape on the heap.
const TAPE_STATE: [&str; 4] = ["bfx_low", "bfx_high", "bfx_covered_low", "bfx_covered_high"];

impl Lowerer<'_, '_> {
    /// Loads the cached variables. Those that nothing reads cost nothing.
    pub(super) fn reload(&mut self) {
        if self.shared.is_grid() {
            return self.reload_window();
        }
        if self.cached.is_empty() {
            self.cached = TAPE_STATE.iter().map(|_| self.code.temporary(Type::LONG)).collect();
        }
        for (&var, name) in self.cached.iter().zip(TAPE_STATE) {
            self.code.set(var, Value::Global(name).load(Type::LONG));
        }
    }

    pub(super) fn low_edge(&self) -> Value {
        self.cached[0].get()
    }

    pub(super) fn high_edge(&self) -> Value {
        self.cached[1].get()
    }

    fn number_of(&self, offset: i64) -> Value {
        self.pointer.get().long().plus(self.shared.bytes(offset))
    }

    /// Tests that the cell is not beyond the left or right edge, if there is one.
    pub(super) fn edge_test(&self, offset: i64, is_left: bool) -> Option<Value> {
        match (&self.shared.program.memory, is_left) {
            (Memory::Endless, _) | (Memory::Edged { size: None }, false) => None,
            (Memory::Grid, _) => Some(self.pointer.get().plus(offset).at_least_zero()),
            (_, true) => Some(self.number_of(offset).compare(Compare::AtLeast, self.low_edge())),
            (_, false) => Some(self.high_edge().compare(Compare::AtLeast, self.number_of(offset + 1))),
        }
    }

    pub(super) fn expect_within(&mut self, reach: Reach, otherwise: Label) {
        // Only Brainfuck++ lets the pointer itself be outside, and then a test of either edge fails.
        let tests_right =
            reach.high > 0 || (reach.low >= 0 && matches!(self.shared.program.memory, Memory::SelfModifying(_)));
        for (offset, is_left, is_needed) in [(reach.low, true, reach.low < 0), (reach.high, false, tests_right)] {
            if let Some(test) = self.edge_test(offset, is_left).filter(|_| is_needed) {
                self.code.expect(test, otherwise);
            }
        }
    }

    pub(super) fn move_by(&mut self, by: i64) {
        self.code.set(self.pointer, if self.shared.is_grid() { self.pointer.get().plus(by) } else { self.address(by) });
        self.cover(by);
    }

    /// Grows a tape that is on the heap, after a move in this direction.
    pub(super) fn cover(&mut self, direction: i64) {
        if self.shared.settings.is_paged
            || !matches!(self.shared.program.memory, Memory::Endless | Memory::Edged { .. })
        {
            return;
        }
        let test = if direction < 0 {
            self.number_of(0).compare(Compare::AtLeast, self.cached[2])
        } else {
            self.cached[3].get().compare(Compare::AtLeast, self.number_of(1))
        };
        self.fast_or_rare(
            |lowerer, outside| lowerer.code.expect(test, outside),
            |lowerer| {
                lowerer.call_with_new_pointer("bfx_tape_cover", [lowerer.number_of(0)]);
            },
        );
    }

    pub(super) fn call_with_new_pointer(&mut self, name: &'static str, arguments: impl Into<Vec<Value>>) {
        self.code.call_into(self.pointer, name, arguments);
        self.reload();
    }

    /// The index at which Brainfuck++ loaded the current command.
    pub(super) fn command_cell(&self) -> Value {
        let (file, offset) = self.shared.sources.locate(self.span);
        ((offset - self.shared.sources.files[file].start + 1) as i64).into()
    }

    pub(super) fn step(&mut self, by: i64) {
        let test = self.edge_test(by, by < 0);
        let (name, arguments) = match &self.shared.program.memory {
            Memory::Levels => ("bfx_level_step", vec![self.pointer.get(), by.into()]),
            Memory::SelfModifying(_) => ("bfx_self_step", vec![self.pointer.get(), by.into(), self.command_cell()]),
            memory => {
                match (test, memory) {
                    (Some(test), Memory::Grid) => self.fail_off_the_grid(test, false, by < 0),
                    (Some(test), _) => {
                        let site = self.site();
                        self.code.fail_unless(test, "bfx_off_the_tape", [by.into(), site]);
                    }
                    (None, _) => {}
                }
                return self.move_by(by);
            }
        };
        let fast = |lowerer: &mut Self, outside| {
            lowerer.code.expect(test.expect("this memory has two edges"), outside);
            lowerer.move_by(by);
        };
        self.fast_or_call(fast, |lowerer| lowerer.call_with_new_pointer(name, arguments));
    }

    /// In code that seldom runs, the call alone is enough.
    pub(super) fn fast_or_call(&mut self, fast: impl FnOnce(&mut Self, Label), call: impl FnOnce(&mut Self)) {
        if self.is_rare { call(self) } else { self.fast_or_rare(fast, call) }
    }

    pub(super) fn store(&mut self, value: &Expr, commands: u32) {
        let value = self.word(value);
        let fast = |lowerer: &mut Self, outside| {
            lowerer.expect_within(Reach::of(0), outside);
            lowerer.put(Place::Cell(0), value.clone());
        };
        self.fast_or_call(fast, |lowerer| {
            let arguments =
                [lowerer.pointer.get(), value.clone().long(), lowerer.command_cell(), i64::from(commands).into()];
            lowerer.code.call("bfx_self_store", arguments);
            lowerer.leave_if_asked();
        });
    }

    pub(super) fn guard(&mut self, reach: Reach, fast: &Block, slow: &Block) {
        let admitted = self.code.label();
        let fast_path = |lowerer: &mut Self, refused| {
            lowerer.expect_within(reach, refused);
            lowerer.code.enter(admitted);
            let was_rare = std::mem::take(&mut lowerer.is_rare);
            lowerer.block(fast);
            lowerer.is_rare = was_rare;
        };
        self.fast_or_rare(fast_path, |lowerer| {
            if matches!(lowerer.shared.program.memory, Memory::SelfModifying(_)) {
                lowerer.widen_window(reach, admitted);
            }
            lowerer.rare_block(slow);
        });
    }

    /// Brainfuck++'s edges only enclose some of the plain data, and can often be moved.
    fn widen_window(&mut self, reach: Reach, admitted: Label) {
        let widened = self.code.call_for(
            Type::Pointer,
            "bfx_self_widen",
            [self.pointer.get(), reach.low.into(), reach.high.into()],
        );
        let refused = self.code.label();
        self.code.continue_if(widened.clone().long().differs_from_zero(), refused);
        self.code.set(self.pointer, widened);
        self.reload();
        self.code.exit(Exit::Jump(admitted), refused);
    }
}
