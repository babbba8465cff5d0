//! Input and output.

use super::Lowerer;
use crate::ir::{Eof, Expr, Format, Kind, Op, Place};
use crate::low::{Compare, Type, Value};

pub const SHORTEST_RUN: usize = 4;

impl Lowerer<'_, '_> {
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
        if items.len() < SHORTEST_RUN || !self.promoted.is_empty() || self.shared.cell_bits() != 8 {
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

    fn put_byte(&mut self, byte: Value) {
        if !self.writes_inline || !self.shared.settings.optimises || self.is_rare {
            return self.code.call("bfx_put", [byte.long()]);
        }
        let length = self.code.keep(Value::Global("bfx_output_length").load(Type::LONG));
        self.code.publish(Value::Global("bfx_output").offset(length.clone()), byte.resize(8));
        self.code.publish(Value::Global("bfx_output_length"), length.clone().plus(1));
        let has_room = length.plus(1).compare(Compare::Below, Value::Global("bfx_output_limit").load(Type::LONG));
        self.code.call_unless(has_room, "bfx_spill", []);
    }

    pub(super) fn output(&mut self, value: &Expr, format: Format) {
        if self.shared.is_grid() {
            return self.with_natural(value, |lowerer, value| {
                if format == Format::Character {
                    let site = lowerer.site();
                    lowerer.code.call("bfx_put_character", [value, site]);
                } else {
                    lowerer.code.call("bfx_put_natural", [value]);
                }
            });
        }
        let value = self.word(value);
        match format {
            Format::Byte | Format::Character => self.put_byte(value),
            Format::Decimal { least_digits } => {
                self.code.call("bfx_put_decimal", [value.long(), i64::from(least_digits).into()])
            }
            Format::Hex { upper_case } => {
                self.code.call("bfx_put_hex", [value.long(), i64::from(if upper_case { b'A' } else { b'a' }).into()])
            }
        }
    }

    pub(super) fn input(&mut self, to: Place, eof: Eof) {
        if self.shared.is_grid() {
            let character = self.code.call_for(Type::LONG, "bfx_get_character", []);
            self.give(to, character);
            return self.reload();
        }
        let at_end = match eof {
            Eof::Keep => self.read(to).long(),
            Eof::Zero => 0.into(),
            Eof::Max => (-1).into(),
        };
        let value = self.code.call_for(Type::LONG, "bfx_get", [at_end]);
        self.put(to, value.resize(self.shared.cell_bits()));
    }
}
