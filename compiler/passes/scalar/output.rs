//! Turns the output of constants into text, and joins neighbouring texts.
//!
//! Sound because the same bytes come out in the same order. Text moves only past assignments,
//! which neither fail nor wait.

use crate::eval::formatted;
use crate::ir::{Cells, Kind, Op};
use crate::passes::{Context, Rewrite};

const LONGEST_REPEATED_TEXT: u64 = 256;

fn constant_text(kind: &Kind, cells: Cells) -> Option<Vec<u8>> {
    let number = |value: &crate::ir::Expr| {
        value
            .as_constant()
            .filter(|&constant| constant >= 0 || cells != Cells::Naturals)
            .map(|constant| cells.unsigned(constant))
    };
    match kind {
        Kind::Output { value, format } => formatted(&number(value)?.into(), *format),
        Kind::Repeat { count, body } => match (&**body, number(count)?) {
            ([Op { kind: Kind::Write(text), .. }], count)
                if count.saturating_mul(text.len() as u64) <= LONGEST_REPEATED_TEXT =>
            {
                Some(text.repeat(count as usize))
            }
            _ => None,
        },
        _ => None,
    }
}

pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    let mut result: Vec<Op> = Vec::with_capacity(ops.len());
    let mut open_text: Option<usize> = None;
    for mut op in ops {
        if let Some(text) = constant_text(&op.kind, context.cells) {
            context.tally.count(Rewrite::ConstantOutput);
            op.kind = Kind::Write(text);
        }
        match (&op.kind, open_text.map(|index| &mut result[index].kind)) {
            (Kind::Write(text), Some(Kind::Write(earlier))) => {
                context.tally.count(Rewrite::MergedOutput);
                earlier.extend(text);
                continue;
            }
            (Kind::Write(_), _) => open_text = Some(result.len()),
            (Kind::Assign(_), _) => {}
            _ => open_text = None,
        }
        result.push(op);
    }
    result
}
