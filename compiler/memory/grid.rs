//! SFUL's grid of natural numbers. The pointer is a row and a column, each from 0 to 2^63 - 1.

use crate::codegen::{Layout, Shared, Tables};
use crate::eval::{Number, Rules, State, Stop};
use crate::ir::grid::{LAST_POSITION, LOOK_UP_PARAMETER, POP_PARAMETER, PUSH_PARAMETER};
use crate::ir::{Address, Axis, Cells, Expr, Invocation, Kind, Reach, Routine};
use crate::low_ir::{Builder, Value};
use crate::passes::analysis::edges::Edges;
use crate::probes::Inspector;

static PROBE: Routine = Routine::barrier("bfx_probe_grid");
pub static DEBUG: Routine = Routine::barrier("bfx_debug");

pub struct Grid {
    /// How many names are looked up at run time.
    pub dynamic_names: u32,
}

impl Edges for Grid {}

impl Rules for Grid {
    fn indices(&self) -> Reach {
        Reach { low: 0, high: LAST_POSITION }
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
            _ => return Err(Stop::Unknown),
        }
        Ok(Number::ZERO)
    }

    fn restoring_ops(&self, state: &State, cells: Cells) -> Vec<Kind> {
        let mut ops = Vec::new();
        for row in state.by_number.values().map(|&index| &state.tracks[index]) {
            for (column, value) in row.non_zero_cells() {
                ops.push(Kind::store(Address::new([row.number, column].map(Expr::constant)), value.to_expr(cells)));
            }
        }
        let push = |value: &Number| Invocation::of(&PUSH_PARAMETER).with_operand(value.to_expr(cells)).into();
        ops.extend(state.parameters.iter().map(push));
        ops
    }
}

impl Layout for Grid {
    fn open(&self, shared: &mut Shared, code: &mut Builder) -> Value {
        if !shared.program.only_writes() {
            Tables::open(shared, self.dynamic_names, code);
        }
        0.into()
    }

    fn inspector(&self) -> Inspector {
        Inspector {
            open: "bfx_inspect_grid",
            probe: &PROBE,
            moves_can_fail: true,
            is_interpreted: false,
            native_call: None,
        }
    }

    fn variables(&self) -> &'static [&'static str] {
        &["bfx_shown_row", "bfx_shown_column", "bfx_shown_cell"]
    }
}
