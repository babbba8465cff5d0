//! The probes that are no calls, and the tables of those that are.

use super::{Lowerer, Shared};
use crate::ir::{Invocation, Kind, Op, Reach};
use crate::low_ir::{Binary, Builder, Compare, Statement, Type, Value};
use crate::probes::{self, Command, DumpPlace, Inspection, Instruction, REFUSE_VARIABLE};

impl Lowerer<'_, '_> {
    /// Gives whether the invocation was a probe of this kind.
    pub(super) fn inline_probe(&mut self, invocation: &Invocation) -> bool {
        if *invocation.routine == probes::COUNT {
            let factors: Vec<_> = invocation.operands.iter().map(|factor| self.word(factor).long()).collect();
            self.count(invocation.numbers[0], factors.into_iter().fold(1.into(), Value::times));
        } else if *invocation.routine == probes::STEP {
            let values = self.shared.layout.values_of_variables(self);
            let changed_cell = self.step(values);
            self.take_changed_cell(changed_cell);
        } else if *invocation.routine == probes::TAKE_STEPS {
            let [steps, limit] = ["bfx_steps", "bfx_free_until"].map(Value::Global);
            let later = self.code.keep(steps.clone().load(Type::LONG).plus(invocation.numbers[0]));
            self.code.expect(limit.load(Type::LONG).compare(Compare::AtLeast, later.clone()), self.scope_end);
            self.code.store(steps, later);
        } else {
            return false;
        }
        true
    }

    /// Where there are steps, nothing may bring a breakpoint before its line's step. The passes may
    /// have moved any op there, except a call.
    pub(super) fn starts_line(&self, op: &Op) -> bool {
        let is_call = match &op.kind {
            Kind::Runtime(invocation) => invocation.routine.is_barrier && *invocation.routine != probes::STEP,
            kind => matches!(kind, Kind::Call(_)),
        };
        self.shared.settings.has_lines && (!self.shared.is_stepped() || is_call || op.span.is_in_library())
    }

    pub fn count(&mut self, counter: i64, amount: Value) {
        let address = self.counts.clone().expect("only a profile has counters").offset(8 * counter);
        // An interrupt may read it at any time.
        self.code.publish(address.clone(), address.load(Type::LONG).plus(amount));
    }

    /// The variables are set before the line starts, so that they are right at its breakpoint. The
    /// last is the cell, which a debugger may set. This gives what it holds then, and whether that is new.
    pub(super) fn step(&mut self, values: Vec<Value>) -> (Value, Value) {
        let addresses = self.shared.layout.variables().iter().map(|name| Value::Global(name).load(Type::Pointer));
        let mut variables = Vec::from_iter(addresses.zip(values.into_iter().map(|value| self.code.keep(value))));
        for (address, value) in &variables {
            self.code.publish(address.clone(), value.clone());
        }
        self.code.push(Statement::Line(self.shared.sources.position(self.span)));
        // The line needs an instruction of its own, whatever the passes have left of it.
        self.code.publish(Value::Global("bfx_registers").offset(8 * 255), 0.into());

        let (address_of_cell, old_cell) = variables.pop().expect("every memory shows its cell");
        let mut changes = Value::from(0);
        for (address, value) in variables.into_iter().filter(|(_, value)| value.ty() == Type::LONG) {
            changes = changes.binary(Binary::Or, address.volatile_load().minus(value));
        }
        self.code.call_unless(changes.equals_zero(), REFUSE_VARIABLE.name, []);
        let cell = self.code.keep(address_of_cell.volatile_load());
        (cell.clone(), cell.compare(Compare::NotEqual, old_cell))
    }

    /// Only the runtime may write a cell that is not plain memory, such as Brainfuck++'s code.
    fn take_changed_cell(&mut self, (value, is_new): (Value, Value)) {
        let store = |lowerer: &mut Self, refused| {
            lowerer.shared.layout.expect_within(lowerer, Reach::of(0), refused);
            lowerer.code.store(lowerer.pointer.get(), value.resize(lowerer.shared.cell_bits()));
        };
        self.fast_or_rare(
            |lowerer, changed| lowerer.code.expect(is_new.long().equals_zero(), changed),
            |lowerer| lowerer.fast_or_rare(store, |lowerer| lowerer.code.call(REFUSE_VARIABLE.name, [])),
        );
    }
}

/// The first is the lowest.
fn bits(flags: impl IntoIterator<Item = bool>) -> u32 {
    (0..).zip(flags).map(|(bit, is_set)| u32::from(is_set) << bit).sum()
}

/// The runtime's `bfx_instruction`.
fn instruction_row(instruction: &Instruction, inspection: &Inspection) -> [u32; 7] {
    let &Instruction { operation, commands, depth, action, operand, has_shortcut, .. } = instruction;
    [operation as u32, commands, inspection.label_of(instruction) as u32, depth, action, operand, has_shortcut.into()]
}

/// `name_offsets` says where each file's name lies among the runtime's.
pub fn open(inspection: &Inspection, name_offsets: &[u32], shared: &mut Shared, code: &mut Builder) {
    let (request, sources) = (&inspection.request, shared.sources);
    // The runtime's `bfx_command`.
    let row = |command: &Command| {
        let (place, (file, offset)) = (sources.position(command.span), sources.locate(command.span));
        let (character, cell) =
            (probes::packed_character(command.span, sources), offset - sources.files[file].start + 1);
        let marks = bits([command.is_dumped, command.is_traced, command.is_arithmetic]);
        let in_loop = command.in_loop.map_or(0, |index| index as u32 + 1);
        let name = name_offsets[file];
        [name, place.line, place.column, character, cell as u32, command.weight, command.counter, marks, in_loop]
    };
    let commands = shared.data(32, inspection.commands.iter().flat_map(row));
    let flags = [
        request.traces,
        request.explains,
        request.dumps.contains(&DumpPlace::End),
        request.summarises,
        request.has_checkpoints,
    ];
    code.call("bfx_inspect_open", [i64::from(bits(flags)).into(), commands, (inspection.commands.len() as i64).into()]);
    code.call(shared.layout.inspector().open, [shared.bytes(1).into()]);
    if request.is_debugger {
        code.call("bfx_debugger_open", [(sources.files[0].start as i64).into()]);
    }
    if request.is_threaded {
        let instructions = &inspection.instructions;
        let table =
            shared.data(32, instructions.iter().flat_map(|instruction| instruction_row(instruction, inspection)));
        let counts = [instructions.len() as i64, shared.program.procedures.len() as i64, shared.bytes(1)];
        code.call("bfx_threaded_open", [&[table][..], &counts.map(Value::from)].concat());
    }

    if let Some((template, path)) = inspection.profile.as_ref().zip(request.profile.as_ref()) {
        let path = shared.data(8, path.as_os_str().as_encoded_bytes().iter().copied().chain([0]));
        let (text, holes) = (shared.data(8, template.text.bytes()), shared.data(32, template.holes.iter().copied()));
        let [counters, length] =
            [inspection.counter_count, template.text.len()].map(|number| Value::from(number as i64));
        code.call("bfx_profile_open", [counters, path, text, length, holes]);
    }
}
