//! Input and output.

use super::Lowerer;
use crate::ir::{Block, Eof, Expr, Format, Kind, Op, Place};
use crate::low_ir::{Binary, Compare, Type, Value};

const SHORTEST_RUN: usize = 4;
const END_OF_ASCII: i64 = 128;
const NEXT_INPUT: Value = Value::Global("bfx_input_next");

pub fn count_outputs(block: &Block) -> usize {
    let mut count = 0;
    block.for_each_op(&mut |op| count += usize::from(matches!(op.kind, Kind::Output { .. } | Kind::Write(_))));
    count
}

impl Lowerer<'_, '_> {
    pub(super) fn input(&mut self, to: Place, eof: Eof, format: Format) {
        let at_end = match eof {
            Eof::Keep => self.read(to).long(),
            Eof::Zero => 0.into(),
            Eof::Max => (-1).into(),
        };
        let value = self.next_input(at_end, format);
        self.put(to, value.resize(self.shared.cell_bits()));
    }

    fn has_inline_io(&self) -> bool {
        self.surroundings.writes_inline && self.shared.settings.optimises && !self.is_rare
    }

    /// In a short loop, a byte that waits in the buffer needs no call.
    pub(super) fn next_input(&mut self, at_end: Value, format: Format) -> Value {
        let name = if format == Format::Character { "bfx_get_character" } else { "bfx_get" };
        if !self.has_inline_io() || self.shared.settings.drops_carriage_returns {
            return self.code.call_for(Type::LONG, name, [at_end]);
        }
        let value = self.code.temporary(Type::LONG);
        let from_buffer = |lowerer: &mut Self, otherwise| {
            let next = lowerer.code.keep(NEXT_INPUT.load(Type::LONG));
            let end = Value::Global("bfx_input_end").load(Type::LONG);
            lowerer.code.expect(next.clone().compare(Compare::Below, end), otherwise);
            lowerer.code.set(value, Value::Global("bfx_input").offset(next.clone()).load(Type::BYTE).long());
            if format == Format::Character {
                lowerer.code.expect(value.get().compare(Compare::Below, END_OF_ASCII), otherwise);
            }
            lowerer.code.store(NEXT_INPUT, next.plus(1));
        };
        self.fast_or_rare(from_buffer, |lowerer| lowerer.code.call_into(value, name, [at_end]));
        value.get()
    }

    pub(super) fn output(&mut self, value: Value, format: Format) {
        match format {
            Format::Byte => self.put_byte(value),
            Format::Character => self.put_character(value.long()),
            Format::Decimal { least_digits } => {
                self.code.call("bfx_put_decimal_byte", [value.long(), i64::from(least_digits).into()])
            }
            Format::Hex { upper_case } => {
                let (digits, byte) =
                    (if upper_case { b"0123456789ABCDEF" } else { b"0123456789abcdef" }, self.code.keep(value.long()));
                let digits = self.shared.data(8, digits.iter().copied());
                for digit in [byte.clone().binary(Binary::ShiftRight, 4), byte.binary(Binary::And, 15)] {
                    self.put_byte(digits.clone().offset(digit).load(Type::BYTE));
                }
            }
        }
    }

    pub(super) fn put_character(&mut self, code: Value) {
        let (code, site) = (self.code.keep(code), self.site());
        let by_call = |lowerer: &mut Self| lowerer.code.call("bfx_put_character", [code.clone(), site]);
        if !self.has_inline_io() {
            return by_call(self);
        }
        let as_ascii = |lowerer: &mut Self, otherwise| {
            lowerer.code.expect(code.clone().compare(Compare::Below, END_OF_ASCII), otherwise);
            lowerer.put_byte(code.clone());
        };
        self.fast_or_rare(as_ascii, by_call);
    }

    /// Whether the block may have a run of outputs, which reads its cells from memory.
    pub(super) fn has_run_of_outputs(&self, block: &Block) -> bool {
        count_outputs(block) >= SHORTEST_RUN
    }

    /// Lowers a long run of outputs, each a cell plus a constant, as one call with a table.
    /// Gives their number.
    pub(super) fn output_run(&mut self, ops: &[Op]) -> usize {
        let item = |op: &Op| match &op.kind {
            Kind::Output { value, format: Format::Byte } => {
                let offset = Expr { constant: 0, ..value.clone() }.as_place()?.offset()?;
                Some(u32::from(i16::try_from(offset).ok()? as u16) << 8 | u32::from(value.constant as u8))
            }
            _ => None,
        };
        let items: Vec<_> = ops.iter().map_while(item).collect();
        if items.len() < SHORTEST_RUN || !self.region.promoted.is_empty() || self.shared.cell_bits() != 8 {
            return 0;
        }
        let table = self.shared.data(32, items.iter().copied());
        self.code.call("bfx_put_cells", [self.pointer.get(), table, (items.len() as i64).into()]);
        items.len()
    }

    pub(super) fn write(&mut self, bytes: &[u8]) {
        match *bytes {
            [] => {}
            [byte] => self.put_byte(Value::Int(8, byte.into())),
            _ => {
                let text = self.shared.data(8, bytes.iter().copied());
                self.code.call("bfx_put_bytes", [text, (bytes.len() as i64).into()]);
            }
        }
    }

    pub(super) fn put_byte(&mut self, byte: Value) {
        if !self.has_inline_io() {
            return self.code.call("bfx_put", [byte.long()]);
        }
        let length = self.code.keep(Value::Global("bfx_output_length").load(Type::LONG));
        self.code.publish(Value::Global("bfx_output").offset(length.clone()), byte.resize(8));
        self.code.publish(Value::Global("bfx_output_length"), length.clone().plus(1));
        let has_room = length.plus(1).compare(Compare::Below, Value::Global("bfx_output_limit").load(Type::LONG));
        self.code.call_unless(has_room, "bfx_spill", []);
    }
}
