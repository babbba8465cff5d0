//! What the IR has for SFUL's grid: the addresses of loads and stores, and the runtime's routines.

use super::{Cells, Expr, Meaning, Reach, Routine};
use num_bigint::BigUint;
use std::cmp::Ordering;

/// The last row, and the last column.
pub const LAST_POSITION: i64 = i64::MAX;
/// No window of the runtime shows a row or a column beyond this, so a short move from one stays on the grid.
pub const LAST_IN_WINDOW: u64 = 1 << 62;
/// No arithmetic gives this number, so only [`Address::of_name`] leads to this row.
const ROW_OF_NAMES: i64 = i64::MIN;

/// A rectangle of cells: its rows, and then its columns.
pub type Region = [Reach; 2];

pub const WHOLE_GRID: Region = [Reach { low: 0, high: LAST_POSITION }; 2];

/// A cell of the grid. An address that lies off the grid reads as 0, and a store of 0 there does nothing.
#[derive(Clone)]
pub struct Address {
    /// The row, and then the column.
    pub position: [Expr; 2],
    /// Where it is known to lie whenever its op runs. That is no part of what makes two addresses equal.
    pub bounds: Region,
}

impl Address {
    pub fn new(position: [Expr; 2]) -> Self {
        let bounds = position.each_ref().map(|value| match value.as_constant() {
            Some(constant) => Reach::of(constant),
            None => Reach { low: if value.has_no_minus() { value.constant } else { 0 }, high: LAST_POSITION },
        });
        Self { position, bounds }
    }

    /// The hidden cell that says which definition a name has at the moment.
    pub fn of_name(slot: u32) -> Self {
        Self::new([Expr::constant(ROW_OF_NAMES), Expr::constant(slot.into())])
    }

    pub fn as_name(&self) -> Option<i64> {
        self.as_constant().filter(|[row, _]| *row == ROW_OF_NAMES).map(|[_, slot]| slot)
    }

    pub fn as_constant(&self) -> Option<[i64; 2]> {
        Some([self.position[0].as_constant()?, self.position[1].as_constant()?])
    }
}

impl PartialEq for Address {
    fn eq(&self, other: &Self) -> bool {
        self.position == other.position
    }
}

impl Eq for Address {}

impl PartialOrd for Address {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Address {
    fn cmp(&self, other: &Self) -> Ordering {
        self.position.cmp(&other.position)
    }
}

impl std::hash::Hash for Address {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.position.hash(state);
    }
}

/// What is positive just if the position is beyond the last. The bound is an atom, which leaves the
/// constant room for any offset.
pub fn excess_over_last(position: &Expr) -> Option<Expr> {
    let end = Expr::from(BigUint::from(LAST_POSITION as u64 + 1));
    Cells::Naturals.add(&Cells::Naturals.subtract(position, &end)?, &Expr::ONE)
}

const fn meaning(name: &'static str, meaning: Meaning) -> Routine {
    Routine { meaning, ..Routine::plain(name) }
}

const fn failure(name: &'static str) -> Routine {
    Routine { has_site: true, ..meaning(name, Meaning::Fail) }
}

/// It takes what the cell holds, and what is taken from it.
pub static FAIL_TO_SUBTRACT: Routine = failure("bfx_fail_to_subtract");
/// It takes the position and the amount. Its numbers say whether that is a row, and the move's sign.
pub static FAIL_TO_MOVE: Routine = failure("bfx_off_the_grid");
pub static FAIL_TO_WRITE: Routine = failure("bfx_refuse_character");

/// The parameters of the running procedures, for a `$` that only the run can settle.
pub static PUSH_PARAMETER: Routine = meaning("bfx_push_parameter", Meaning::Push);
pub static POP_PARAMETER: Routine = meaning("bfx_pop_parameter", Meaning::Pop);
pub static LOOK_UP_PARAMETER: Routine = Routine { has_site: true, ..Routine::plain("bfx_look_up_parameter") };

/// The chain of calls that `-g` shows. It takes the parameter, and the bytes of the procedure's name.
pub static ENTER_CALL: Routine = Routine { has_site: true, ..meaning("bfx_enter_call", Meaning::Push) };
pub static LEAVE_CALL: Routine = meaning("bfx_leave_call", Meaning::Pop);

/// Tells an error that may follow where the pointer is. Like every barrier, it may read any cell.
pub static NOTE_POINTER: Routine = Routine::barrier("bfx_note_pointer");
/// Gives a debugger's variables the row, the column and the cell. Its result is the cell, which may have been set.
pub static SHOW_POINTER: Routine = meaning("bfx_show_pointer", Meaning::Step);
/// Says whether a loop that starts with the operand runs without stopping for a debugger.
pub static SKIPS_STEPS: Routine = Routine::plain("bfx_skips_steps");

/// The routine that undoes a push.
pub fn pop_for(push: &Routine) -> &'static Routine {
    if *push == ENTER_CALL { &LEAVE_CALL } else { &POP_PARAMETER }
}
