//! The probes that are no calls, and the tables of those that are.

use super::{Lowerer, Shared};
use crate::ir::{Invocation, Kind, Op};
use crate::low_ir::{Builder, Statement, Type, Value};
use crate::probes::{self, Command, DumpPlace, Inspection};

impl Lowerer<'_, '_> {
    /// Gives whether the invocation was a probe of this kind.
    pub(super) fn inline_probe(&mut self, invocation: &Invocation) -> bool {
        if *invocation.routine == probes::COUNT {
            let factors: Vec<_> = invocation.operands.iter().map(|factor| self.word(factor).long()).collect();
            self.count(invocation.numbers[0], factors.into_iter().fold(1.into(), Value::times));
        } else if *invocation.routine == probes::STEP {
            let values = self.shared.layout.values_of_variables(self);
            self.step(values);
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

    /// The variables are set before the line starts, so that they are right at its breakpoint.
    pub(super) fn step(&mut self, values: Vec<Value>) {
        for (variable, value) in self.shared.layout.variables().iter().zip(values) {
            self.code.publish(Value::Global(variable).load(Type::Pointer), value);
        }
        self.code.push(Statement::Line(self.shared.sources.position(self.span)));
        // The line needs an instruction of its own, whatever the passes have left of it.
        self.code.publish(Value::Global("bfx_registers").offset(8 * 255), 0.into());
    }
}

/// `name_offsets` says where each file's name lies among the runtime's.
pub fn open(inspection: &Inspection, name_offsets: &[u32], shared: &mut Shared, code: &mut Builder) {
    let (request, sources) = (&inspection.request, shared.sources);
    // The runtime's `bfx_command`.
    let row = |command: &Command| {
        let (place, (file, offset)) = (sources.position(command.span), sources.locate(command.span));
        let (character, cell) =
            (probes::packed_character(command.span, sources), offset - sources.files[file].start + 1);
        let (is_dumped, in_loop) = (command.is_dumped.into(), command.in_loop.map_or(0, |index| index as u32 + 1));
        let name = name_offsets[file];
        [name, place.line, place.column, character, cell as u32, command.weight, command.counter, is_dumped, in_loop]
    };
    let commands = shared.data(32, inspection.commands.iter().flat_map(row));
    let flags = [
        request.traces,
        request.explains,
        request.dumps.contains(&DumpPlace::End),
        request.summarises,
        request.has_checkpoints,
    ];
    let flags: i64 = (0..).zip(flags).map(|(bit, is_set)| i64::from(is_set) << bit).sum();
    code.call("bfx_inspect_open", [flags.into(), commands, (inspection.commands.len() as i64).into()]);
    code.call(shared.layout.inspector().open, [shared.bytes(1).into()]);

    if let Some((template, path)) = inspection.profile.as_ref().zip(request.profile.as_ref()) {
        let path = shared.data(8, path.as_os_str().as_encoded_bytes().iter().copied().chain([0]));
        let (text, holes) = (shared.data(8, template.text.bytes()), shared.data(32, template.holes.iter().copied()));
        let [counters, length] =
            [inspection.counter_count, template.text.len()].map(|number| Value::from(number as i64));
        code.call("bfx_profile_open", [counters, path, text, length, holes]);
    }
}
