//! SFUL's grid of natural numbers. The pointer is a row and a column, each from 0 to 2^63 - 1.

mod big;
mod layout;
mod small;
mod walks;

use crate::eval::{Number, Rules, State, Stop};
use crate::ir::{Axis, Cells, Coordinate, Cursor, Invocation, Kind, Meaning, Origin, Place, Reach, Routine};
use crate::passes::analysis::edges::Edges;

/// Puts its procedure into the slot of the table of names that its number gives.
pub static DEFINE: Routine = Routine::plain("bfx_define");
/// The parameters of the running procedures, for a `$` that only the run can settle.
pub static PUSH_PARAMETER: Routine = Routine { meaning: Meaning::Push, ..Routine::plain("bfx_push_parameter") };
pub static POP_PARAMETER: Routine = Routine { meaning: Meaning::Pop, ..Routine::plain("bfx_pop_parameter") };
pub static LOOK_UP_PARAMETER: Routine = Routine { has_site: true, ..Routine::plain("bfx_look_up_parameter") };
static PROBE: Routine = Routine::barrier("bfx_probe_grid");
pub static DEBUG: Routine = Routine::barrier("bfx_debug");

pub struct Grid {
    /// How many names are looked up at run time.
    pub dynamic_names: u32,
}

impl Edges for Grid {
    fn has_arrays(&self) -> bool {
        false
    }
}

impl Rules for Grid {
    fn indices(&self) -> Reach {
        Reach { low: 0, high: i64::MAX }
    }

    fn is_sparse(&self) -> bool {
        true
    }

    fn go(&self, state: &mut State, axis: Axis, target: i64) -> Result<(), Stop> {
        let column = if axis == Axis::Index { target } else { state.track().pointer };
        if target < 0 {
            return Err(Stop::Failed);
        }
        if axis == Axis::Track {
            state.current = state.find_or_add(target)?;
        }
        state.track_mut().pointer = column;
        Ok(())
    }

    fn invoke(&self, state: &mut State, invocation: &Invocation, operands: &[Number]) -> Result<Number, Stop> {
        match (invocation.routine, operands) {
            (routine, [parameter]) if *routine == PUSH_PARAMETER => state.parameters.push(parameter.clone()),
            (routine, _) if *routine == POP_PARAMETER => _ = state.parameters.pop(),
            (routine, [depth]) if *routine == LOOK_UP_PARAMETER => {
                let depth = depth.as_small().and_then(|depth| usize::try_from(depth - 1).ok());
                return depth.and_then(|depth| state.parameters.iter().nth_back(depth)).cloned().ok_or(Stop::Failed);
            }
            _ => {
                _ = state.definitions.insert(
                    *invocation.numbers.first().ok_or(Stop::Unknown)? as u32,
                    invocation.procedure.ok_or(Stop::Unknown)?,
                )
            }
        }
        Ok(Number::ZERO)
    }

    fn restoring_ops(&self, state: &State, cells: Cells) -> Vec<Kind> {
        let go_to = |axis, target| Kind::go(Cursor::Pointer(axis), Coordinate::new(Origin::First, target));
        let mut ops = Vec::new();
        for row in state.by_number.values().map(|&index| &state.tracks[index]) {
            for (index, (column, value)) in row.non_zero_cells().into_iter().enumerate() {
                ops.extend((index == 0).then(|| go_to(Axis::Track, row.number)));
                ops.extend([go_to(Axis::Index, column), Kind::set(Place::Cell(0), value.to_expr(cells))]);
            }
        }
        ops.extend([go_to(Axis::Track, state.track().number), go_to(Axis::Index, state.track().pointer)]);
        ops.extend(state.definitions.iter().map(|(&slot, &procedure)| definition(slot, procedure)));
        let push = |value: &Number| Invocation::of(&PUSH_PARAMETER).with_operand(value.to_expr(cells)).into();
        ops.extend(state.parameters.iter().map(push));
        ops
    }
}

pub fn definition(slot: u32, procedure: u32) -> Kind {
    Invocation { procedure: Some(procedure), ..Invocation::of(&DEFINE).with_number(slot as usize) }.into()
}
