//! The commands of single dialects, most of which are one call of the runtime.

use super::Lowerer;
use crate::ir::{Action, Expr, LevelMove, Place};
use crate::low::{Type, Value};

impl Lowerer<'_, '_> {
    pub(super) fn act(&mut self, action: Action, operand: &Expr) {
        let pointer = self.pointer.get();
        match action {
            Action::Level(way) => self.move_in_levels(way),
            Action::SelectRegister(number) => self.code.call("bfx_select_register", [i64::from(number).into()]),

            Action::Dump => self.code.call("bfx_tape_dump", [pointer]),
            Action::Reset { clears } => {
                if clears {
                    self.code.call("bfx_tape_clear", []);
                }
                self.move_to(self.low_edge());
            }
            Action::SetUpNatives => {
                let site = self.site();
                self.code.call_into(self.pointer, "bfx_set_up_natives", [site]);
                self.reload();
            }
            Action::CallNative => {
                let site = self.site();
                self.code.call_into(self.pointer, "bfx_call_native", [pointer, site]);
                self.reload();
            }

            Action::Go(axis, direction) => self.go(axis, direction, operand),
            Action::Locate(axis) => self.locate(axis),
            Action::Call { procedure } => self.call_procedure(procedure, operand),
            Action::Define { name, procedure } => {
                self.code.call("bfx_define", [i64::from(name).into(), Value::Function(procedure as usize)])
            }
            Action::CallName { name } => {
                let arguments = [pointer, self.own(operand), self.depth.clone(), i64::from(name).into(), self.site()];
                self.call_with_new_pointer("bfx_call_name", arguments);
            }
            Action::PushParameter => {
                self.with_natural(operand, |lowerer, value| lowerer.code.call("bfx_push_parameter", [value]))
            }
            Action::PopParameter => self.code.call("bfx_pop_parameter", []),
            Action::LookUpParameter => self.with_natural(operand, |lowerer, depth| {
                let site = lowerer.site();
                lowerer.code.call("bfx_look_up_parameter", [depth, site]);
            }),
            Action::Debug => self.code.call("bfx_debug", [pointer]),

            Action::AddUnit { procedure, first, end, is_function, result_cell } => {
                let numbers = [first, end, is_function.into(), result_cell].map(|number| i64::from(number).into());
                self.code.call("bfx_self_add_unit", [&numbers[..], &[Value::Function(procedure as usize)]].concat());
            }
            Action::RunImage => self.code.call("bfx_self_run", []),
            Action::LoadStorage => {
                self.put(Place::Register, Value::Global("bfx_storage").load(Type::Pointer).load(Type::BYTE))
            }
            Action::CheckDivisor => {
                let divisor = self.word(operand);
                self.code.fail_unless(divisor.differs_from_zero(), "bfx_self_divided_by_zero", [self.command_cell()]);
            }
            Action::OpenCall => {
                let id = self.word(operand);
                self.code.call("bfx_self_open_call", [id.long()]);
            }
            Action::Emit => {
                let value = self.word(operand);
                self.code.call("bfx_self_emit", [value.long(), self.command_cell()]);
            }
            Action::CloseCall => self.call_with_new_pointer("bfx_self_call", [pointer, self.command_cell()]),
            Action::Command { length } => {
                self.call_with_new_pointer("bfx_self_command", [pointer, self.command_cell(), i64::from(length).into()])
            }
            Action::CallWith { offsets, count } => self.call_with(&offsets[..=usize::from(count)]),
            Action::SetStorage => return self.set_storage(),
            Action::HandOver => self.code.call("bfx_self_hand_over", [self.command_cell()]),
        }
        if action.may_leave() {
            self.leave_if_asked();
        }
    }

    fn call_with(&mut self, offsets: &[i8]) {
        let cell = |offset: i8| self.read(Place::Cell(offset.into())).long();
        let count = Value::from(offsets.len() as i64 - 1);
        let list = (1..)
            .zip(&offsets[1..])
            .fold(count, |list, (byte, &offset)| list.plus(cell(offset).times(1 << (8 * byte))));
        self.call_with_new_pointer(
            "bfx_self_call_with",
            [self.pointer.get(), self.command_cell(), cell(offsets[0]), list],
        );
    }

    fn set_storage(&mut self) {
        let fast = |lowerer: &mut Self, special| {
            let storage = lowerer.code.keep(Value::Global("bfx_plain_storage").load(Type::Pointer));
            lowerer.code.expect(storage.clone().long().differs_from_zero(), special);
            lowerer.code.store(storage, lowerer.read(Place::Cell(0)));
        };
        self.fast_or_rare(fast, |lowerer| lowerer.act(Action::Command { length: 1 }, &Expr::ZERO));
    }

    /// Moves the pointer to a cell of its own array.
    fn move_to(&mut self, address: Value) {
        self.code.set(self.pointer, self.pointer.get().offset(address.minus(self.pointer.get().long())));
    }

    fn move_in_levels(&mut self, way: LevelMove) {
        let name = match way {
            LevelMove::FirstCell => return self.move_to(self.low_edge()),
            LevelMove::LastCell => return self.move_to(self.high_edge().minus(1)),
            LevelMove::Next => "bfx_level_next",
            LevelMove::Previous => "bfx_level_previous",
            LevelMove::Top => "bfx_level_top",
            LevelMove::Bottom => "bfx_level_bottom",
        };
        self.call_with_new_pointer(name, [self.pointer.get()]);
    }
}
