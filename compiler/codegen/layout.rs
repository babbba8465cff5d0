//! What lowering asks of a kind of memory. SFUL's grid has no pointer, so it only answers the first questions.

use super::{Lowerer, Shared};
use crate::ir::{Anchor, Arrival, Coordinate, Cursor, Expr, Invocation, Place, Position, Reach};
use crate::low_ir::{Builder, Label, Type, Value};
use crate::probes::Inspector;

/// Where a position is at run time. What the two coordinates are is up to the memory.
#[derive(Clone)]
pub struct Spot {
    pub track: Value,
    pub index: Value,
    /// The cell's address, if the position has been admitted.
    pub address: Value,
}

/// Where a guard goes on when it can't admit an anchor.
#[derive(Clone, Copy)]
pub struct Refusal {
    /// After the memory has grown, which may have moved the other anchors.
    pub again: Label,
    pub slow: Label,
}

pub trait Layout {
    /// Whether the runtime starts the procedures. They then leave by returning to it.
    fn is_driven_by_runtime(&self) -> bool {
        false
    }

    /// Names the procedures that `open` hands to the runtime.
    fn started_procedures(&self) -> Vec<u32> {
        Vec::new()
    }

    /// Sets up the memory, and gives the pointer.
    fn open(&self, shared: &mut Shared, code: &mut Builder) -> Value;

    fn inspector(&self) -> Inspector;

    /// The runtime's pointers to the variables that a debugger shows, and their values now.
    fn variables(&self) -> &'static [&'static str];
    fn values_of_variables(&self, _: &mut Lowerer) -> Vec<Value> {
        Vec::new()
    }

    /// What a function keeps in variables of the runtime's state.
    fn cached_types(&self) -> &'static [Type] {
        &[]
    }

    /// Loads those again. Any that nothing reads cost nothing.
    fn reload(&self, _: &mut Lowerer) {}

    /// A place that only this memory knows how to find.
    fn read(&self, _: &mut Lowerer, _: Place) -> Option<Value> {
        None
    }

    fn store(&self, _: &mut Lowerer, _to: Place, _value: &Expr, _commands: u32) {
        unreachable!("only a memory with locks or code has stores")
    }

    fn go(&self, _: &mut Lowerer, _: Cursor, _to: &Coordinate) {
        unreachable!("this memory has no pointer")
    }

    /// Follows a move in this direction that no guard has admitted, or that has no need of one.
    fn after_move(&self, _: &mut Lowerer, _direction: i64) {}

    /// Tests that the cell at this offset is not beyond the left or right edge, if there is one.
    fn edge_test(&self, _: &Lowerer, _offset: i64, _is_left: bool) -> Option<Value> {
        None
    }

    /// Goes on if all these cells around the pointer are plain memory.
    fn expect_within(&self, lowerer: &mut Lowerer, reach: Reach, otherwise: Label) {
        for (offset, is_left) in [(reach.low.min(0), true), (reach.high.max(0), false)] {
            if let Some(test) = self.edge_test(lowerer, offset, is_left).filter(|_| offset != 0) {
                lowerer.code.expect(test, otherwise);
            }
        }
    }

    /// Works out a position, which need not exist. It goes to `otherwise` if that is hard.
    fn locate(&self, _: &mut Lowerer, _: &Position, _otherwise: Label) -> Spot {
        unreachable!("this memory has no guards")
    }

    /// Goes on if the anchor's cells are plain memory, and gives the spot with their address.
    fn admit(&self, _: &mut Lowerer, _: &Anchor, _: Reach, _: Spot, _: Refusal) -> Spot {
        unreachable!("this memory has no guards")
    }

    fn arrive(&self, _: &mut Lowerer, _: &Arrival) {
        unreachable!("this memory's pointer only takes steps")
    }

    /// A memory may have a quick way around one of its routines.
    fn invoke(&self, lowerer: &mut Lowerer, invocation: &Invocation) {
        lowerer.call_routine(invocation);
    }
}
