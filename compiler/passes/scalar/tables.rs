//! Looks up, in a loop, what takes several steps to compute from one 8-bit cell.
//!
//! Sound because the table holds the value of those terms for each of the cell's 256 values.

use crate::ir::{Atom, Bindings, Block, Cells, Expr, Function, Kind, Op, Place};
use crate::passes::{Context, Rewrite};

/// Fewer functions than this are as fast as a load.
const FEWEST_FUNCTIONS: usize = 3;

pub fn run(block: Block, context: &Context) -> Block {
    let is_worth_it = context.cells == Cells::BYTES && !context.settings.is_for_size;
    if is_worth_it { tabulate_block(block, false, context) } else { block }
}

fn tabulate_block(block: Block, is_repeated: bool, context: &Context) -> Block {
    let convert = |Op { mut kind, span }| {
        kind.for_each_operand(|value| {
            if is_repeated && let Some(shorter) = tabulated(value) {
                context.tally.count(Rewrite::Table);
                *value = shorter;
            }
        });
        let repeats = is_repeated || matches!(kind, Kind::Loop { .. } | Kind::Repeat { .. });
        kind.map_blocks(|inner| tabulate_block(inner, repeats, context)).at(span)
    };
    block.into_ops().into_iter().map(convert).collect()
}

fn count_functions(value: &Expr) -> usize {
    let count_in = |atom: &Atom| match atom {
        Atom::Apply(call) => 1 + call.1.iter().map(count_functions).sum::<usize>(),
        _ => 0,
    };
    value.atoms().map(count_in).sum()
}

/// The place whose minimum the value takes. Choices alone stay, as other passes see through them.
fn limited_place(value: &Expr) -> Option<Place> {
    value.atoms().find_map(|atom| match atom {
        Atom::Apply(call) if call.0 == Function::Minimum => {
            call.1[0].atoms().find_map(|atom| Expr::from(atom.clone()).as_place())
        }
        Atom::Apply(call) => call.1.iter().find_map(limited_place),
        _ => None,
    })
}

fn tabulated(value: &Expr) -> Option<Expr> {
    let (cells, place) = (Cells::BYTES, limited_place(value)?);
    let mut part = value.clone();
    part.terms.retain(|term| !Expr { terms: vec![term.clone()], constant: 0 }.reads_any(&mut |read| read != place));
    if count_functions(&part) < FEWEST_FUNCTIONS {
        return None;
    }
    let entry = |index| cells.substitute(&part, &Bindings::from([(place, cells.number(index))]))?.as_constant();
    let table = Function::Table((0..256).map(entry).collect::<Option<_>>()?);
    cells.add(&cells.subtract(value, &part)?, &cells.apply(table, vec![place.into()])?)
}
