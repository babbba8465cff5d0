//! Hands a loop that carries a count along the tape, one unit in each trip, to the runtime.
//!
//! ```text
//! while [0]
//!   [0] = [0] - 1
//!   scan [4] by 8        =>    if [0]
//!   [5] = [5] + 1                round_trips(legs...)
//!   scan [-4] by -8
//! ```
//!
//! Sound because the runtime makes the trips leg by leg. Only when it has seen that a trip comes
//! back, and changes no cell that it tests, does it add for all the remaining trips at once.

use crate::ir::{Block, Cells, Expr, Invocation, Kind, Leg, Op, Place, ROUND_TRIPS};
use crate::passes::{Context, Rewrite, replace_each};

/// The runtime has room for this many.
const MOST_LEGS: usize = 24;
const FARTHEST: i64 = 1 << 20;

pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    if context.cells != Cells::BYTES || context.edges.has_edges() {
        return ops;
    }
    replace_each(ops, |op| {
        let Kind::Loop { test: test @ Place::Cell(counter), body } = &op.kind else { return None };
        let numbers =
            legs_of(*counter, body)?.into_iter().flat_map(|(leg, at, amount)| [leg as i64, at, amount]).collect();
        context.tally.count(Rewrite::RoundTrips);
        let trips = Kind::from(Invocation { numbers, ..Invocation::of(&ROUND_TRIPS) }).at(op.span);
        Some(vec![Kind::when((*test).into(), vec![trips]).at(op.span)])
    })
}

fn legs_of(counter: i64, body: &Block) -> Option<Vec<(Leg, i64, i64)>> {
    let (mut legs, mut shift, mut directions) = (Vec::new(), 0, [false; 2]);
    for op in body.iter().filter(|_| body.size() <= 2 * MOST_LEGS) {
        match &op.kind {
            Kind::Move(by) => shift += by,
            Kind::Scan { at, step, .. } => {
                directions[usize::from(*step < 0)] = true;
                legs.push((Leg::Scan, shift + at, *step));
            }
            Kind::Assign(assigned) => {
                for (place, value) in assigned {
                    let adds = Expr { constant: 0, ..value.clone() }.as_place() == Some(*place);
                    legs.push((Leg::Add, shift + place.offset().filter(|_| adds)?, value.constant));
                }
            }
            _ => return None,
        }
    }
    // Without a count to carry, the trips would all be made one by one, and more slowly than here.
    let mut before_leaving = legs.iter().take_while(|leg| matches!(leg.0, Leg::Add));
    before_leaving.find(|&&(_, at, amount)| at == counter && amount == -1)?;
    legs.push((Leg::Turn, counter, shift));
    let is_near = |&(_, at, amount): &(Leg, i64, i64)| at.abs() < FARTHEST && amount.abs() < FARTHEST;
    (directions == [true; 2] && legs.len() <= MOST_LEGS && legs.iter().all(is_near)).then_some(legs)
}
