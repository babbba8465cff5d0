//! Input, and the output of bytes.

use super::Lowerer;
use crate::ir::{Block, Eof, Expr, Format, Kind, Op, Place};
use crate::low_ir::{Compare, Type, Value};

const SHORTEST_RUN: usize = 4;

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
        self.call_into_place(to, if format == Format::Character { "bfx_get_character" } else { "bfx_get" }, [at_end]);
    }

    /// Whether the block may have a run of outputs, which reads its cells from memory.
    pub(super) fn has_run_of_outputs(&self, block: &Block) -> bool {
        self.pointer.ty == Type::Pointer && count_outputs(block) >= SHORTEST_RUN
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
        if items.len() < SHORTEST_RUN || self.region.is_promoting || self.shared.cell_bits() != 8 {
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
        if !self.surroundings.writes_inline || !self.shared.settings.optimises || self.is_rare {
            return self.code.call("bfx_put", [byte.long()]);
        }
        let length = self.code.keep(Value::Global("bfx_output_length").load(Type::LONG));
        self.code.publish(Value::Global("bfx_output").offset(length.clone()), byte.resize(8));
        self.code.publish(Value::Global("bfx_output_length"), length.clone().plus(1));
        let has_room = length.plus(1).compare(Compare::Below, Value::Global("bfx_output_limit").load(Type::LONG));
        self.code.call_unless(has_room, "bfx_spill", []);
    }
}
