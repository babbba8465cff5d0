//! Loops that walk over the grid. Their rows are found once, with how far the walk may go in them:
//!
//! ```text
//! start:  if the cell is zero, end
//!         admit the anchors that stay or that walk along, and work out the room around them
//! next:   admit the other anchors, and run the fast copy
//!         if the pointer has left the room, go to start
//!         if the cell is not zero, go to next
//! ```

use super::layout::{expect_cells_around, pointer_on, slot_of, window_of};
use crate::codegen::{Lowerer, Refusal, Spot};
use crate::ir::{Anchor, Axis, Coordinate, Cursor, Guard, Kind, Origin, Place, Reach};
use crate::low_ir::{Compare, Exit, Type, Value, Var};

#[derive(Clone, Copy, PartialEq)]
enum Gait {
    Stays,
    /// It keeps its row, and its distance from the pointer's column.
    WalksAlong,
    /// It has to be found anew in each iteration.
    Jumps,
}

pub struct Walk<'a> {
    guard: &'a Guard,
    changes_row: bool,
}

/// How many columns the pointer may go to the left and to the right of where it starts.
struct Room {
    start: Value,
    sides: [Var; 2],
}

impl<'a> Walk<'a> {
    pub fn of(guard: &'a Guard) -> Option<Self> {
        let Kind::Arrive(arrivals) = &guard.fast.last()?.kind else { return None };
        let changes_row = arrivals.iter().any(|arrival| arrival.cursor == Cursor::Pointer(Axis::Track));
        Some(Self { guard, changes_row })
    }

    fn gait(&self, anchor: &Anchor) -> Gait {
        let (track, index) = (&anchor.position.track, &anchor.position.index);
        let mut can_change = |place| !matches!(place, Place::Local(_));
        let mut is_steady = |one: &Coordinate| !one.terms.iter().any(|term| term.0.reads_any(&mut can_change));
        let keeps_row = is_steady(track) && (track.origin == Origin::First || !self.changes_row);
        match index.origin {
            _ if !keeps_row || !is_steady(index) || anchor.reach.is_none() => Gait::Jumps,
            Origin::First => Gait::Stays,
            _ => Gait::WalksAlong,
        }
    }

    pub fn lower(&self, lowerer: &mut Lowerer) {
        let [start, again, next, slow, done] = [(); 5].map(|()| lowerer.code.label());
        let (refusal, column) = (Refusal { again, slow }, lowerer.pointer.get());
        lowerer.code.enter(start);
        let cell = lowerer.read(Place::Cell(0));
        lowerer.code.continue_if(cell.differs_from_zero(), done);
        lowerer.code.enter(again);

        let mut anchors = self.guard.anchors.clone();
        let pointer_reach = anchors[0].reach.unwrap_or_default().union(Reach::of(0));
        anchors[0].reach = Some(pointer_reach);
        let room = Room::unlimited(lowerer);
        let current_cell = lowerer.code.temporary(Type::Pointer);
        for (number, anchor) in
            anchors.iter().enumerate().filter(|(number, one)| *number == 0 || self.gait(one) != Gait::Jumps)
        {
            let spot = lowerer.admitted(anchor, refusal);
            let spot = match (self.gait(anchor), anchor.reach) {
                (Gait::WalksAlong, Some(reach)) => room.follow(lowerer, spot, reach),
                (Gait::Stays, _) => spot,
                _ => {
                    lowerer.code.set(current_cell, spot.address);
                    Spot { track: pointer_on(lowerer, Axis::Track), index: column.clone(), address: current_cell.get() }
                }
            };
            lowerer.set_anchor(number, spot);
        }
        let has_room = anchors.iter().any(|one| self.gait(one) == Gait::WalksAlong).then(|| room.test(lowerer));
        let walking_cell = lowerer.anchor(0).address;

        lowerer.code.enter(next);
        lowerer.burn_fuel();
        for (number, anchor) in anchors.iter().enumerate().skip(1).filter(|(_, one)| self.gait(one) == Gait::Jumps) {
            let spot = lowerer.admitted(anchor, refusal);
            lowerer.set_anchor(number, spot);
        }
        self.hold_still(lowerer, anchors.len());
        lowerer.fast_block(self.guard, slow);
        has_room.into_iter().for_each(|test| lowerer.code.expect(test, start));
        if self.changes_row {
            let address = expect_cells_around(lowerer, pointer_reach, start);
            lowerer.code.set(current_cell, address);
        }
        lowerer.code.continue_if(walking_cell.load(Type::LONG).equals_zero(), next);
        lowerer.code.exit(Exit::Jump(done), slow);
        lowerer.rare_block(&self.guard.slow);
        lowerer.code.exit(Exit::Jump(start), done);
    }

    /// The fast copy ends by moving the pointer, from which some of the spots are worked out.
    fn hold_still(&self, lowerer: &mut Lowerer, anchor_count: usize) {
        for number in 0..anchor_count {
            let Spot { track, index, address } = lowerer.anchor(number as u8);
            let [track, index, address] = [track, index, address].map(|value| lowerer.code.keep(value));
            lowerer.set_anchor(number, Spot { track, index, address });
        }
    }
}

impl Room {
    fn unlimited(lowerer: &mut Lowerer) -> Self {
        let sides = [(); 2].map(|()| lowerer.code.temporary(Type::LONG));
        sides.iter().for_each(|&side| lowerer.code.set(side, i64::MAX.into()));
        Self { start: lowerer.code.keep(lowerer.pointer.get()), sides }
    }

    /// Narrows the room to the run of cells in which an anchor has just been admitted, and gives
    /// that anchor's spot for any column.
    fn follow(&self, lowerer: &mut Lowerer, spot: Spot, reach: Reach) -> Spot {
        let (slot, column) = (lowerer.code.keep(slot_of(spot.track.clone())), lowerer.pointer.get());
        let [first, length, _] = window_of(&slot);
        let index = lowerer.code.keep(spot.index.clone().minus(first));
        let limits = [index.clone().plus(reach.low), length.minus(index).minus(reach.high + 1)];
        for (side, limit) in self.sides.into_iter().zip(limits) {
            let limit = lowerer.code.keep(limit);
            lowerer.code.set(side, limit.clone().compare(Compare::Below, side.get()).select(limit, side.get()));
        }
        let (address, gone) = (lowerer.code.keep(spot.address), column.minus(self.start.clone()));
        Spot { track: spot.track, index: spot.index.plus(gone.clone()), address: address.offset(gone.times(8)) }
    }

    /// Whether the pointer is still in the room.
    fn test(&self, lowerer: &mut Lowerer) -> Value {
        let ([left, right], column) = (self.sides.map(Var::get), lowerer.pointer.get());
        let first = lowerer.code.keep(column.clone().minus(left.clone()));
        let width = lowerer.code.keep(left.plus(right).plus(1));
        column.minus(first).compare(Compare::Below, width)
    }
}
