//! A loop that only adds and scans, as a table of legs for the runtime.

use super::{Block, Expr, Kind, Place, Routine};

/// Runs the loop that its numbers describe, three for each leg.
pub static ROUND_TRIPS: Routine = Routine::barrier("bfx_round_trips");

/// In the order of the runtime's constants. Each has an offset and an amount.
#[derive(Clone, Copy)]
pub enum Leg {
    /// The last one. It moves by the amount, and then tests the cell.
    Turn,
    Add,
    Scan,
}

/// The loop that these numbers stand for.
pub fn trips_as_loop(numbers: &[i64]) -> Kind {
    let leg = |leg: &[i64]| match *leg {
        [kind, at, constant] if kind == Leg::Add as i64 => {
            Kind::set(Place::Cell(at), Expr { constant, ..Expr::cell(at) })
        }
        [kind, at, step] if kind == Leg::Scan as i64 => Kind::Scan { at, step, at_edge: Block::default() },
        _ => Kind::Move(leg[2]),
    };
    let body = numbers.chunks(3).map(|numbers| leg(numbers).at(Default::default())).collect();
    Kind::Loop { test: Place::Cell(numbers[numbers.len() - 2]), body }
}
