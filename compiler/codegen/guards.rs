//! Guards, and what the memories that are arrays of words share.

use super::{Lowerer, Refusal, Spot};
use crate::ir::{Anchor, Axis, Condition, Coordinate, Guard, Invocation, Origin, Reach};
use crate::low_ir::{Compare, Label, Value};

impl Lowerer<'_, '_> {
    pub(super) fn guard(&mut self, guard: &Guard) {
        let again = self.code.label();
        self.code.enter(again);
        let fast = |lowerer: &mut Self, slow| {
            for (number, anchor) in guard.anchors.iter().enumerate() {
                let spot = lowerer.admitted(anchor, Refusal { again, slow });
                lowerer.set_anchor(number, spot);
            }
            lowerer.fast_block(guard, slow);
        };
        self.fast_or_rare(fast, |lowerer| lowerer.rare_block(&guard.slow));
    }

    pub fn admitted(&mut self, anchor: &Anchor, refusal: Refusal) -> Spot {
        let layout = self.shared.layout;
        let spot = layout.locate(self, &anchor.position, refusal.slow);
        match anchor.reach {
            Some(reach) => layout.admit(self, anchor, reach, spot, refusal),
            None => spot,
        }
    }

    pub fn set_anchor(&mut self, number: usize, spot: Spot) {
        self.region.anchors.insert(number as u8, spot);
    }

    /// Tests the conditions of a guard whose anchors are set, and runs its fast copy.
    pub fn fast_block(&mut self, guard: &Guard, slow: Label) {
        guard.conditions.iter().for_each(|condition| self.expect_met(condition, slow));
        let was_rare = std::mem::replace(&mut self.is_rare, self.shared.settings.is_for_size);
        self.region.is_unsplittable = guard.fast.has_anchored_code();
        self.declare_temporaries(&guard.fast);
        self.block(&guard.fast);
        (self.is_rare, self.region) = (was_rare, Default::default());
    }

    fn expect_met(&mut self, condition: &Condition, otherwise: Label) {
        let layout = self.shared.layout;
        let test = match condition {
            Condition::Holds(place, value) => {
                let actual = self.read(*place);
                let expected = Value::int(actual.bits(), *value);
                actual.compare(Compare::Equal, expected)
            }
            Condition::Tests { value, is_zero: true } => self.word(value).equals_zero(),
            Condition::Tests { value, is_zero: false } => self.word(value).differs_from_zero(),
            Condition::Same(axis, a, b) => {
                let on_axis = |spot: Spot| if *axis == Axis::Track { spot.track } else { spot.index }.long();
                let a = on_axis(layout.locate(self, a, otherwise));
                a.compare(Compare::Equal, on_axis(layout.locate(self, b, otherwise)))
            }
            Condition::Apart(a, b, overlap) => {
                let distance = self.anchor(*a).address.long().minus(self.anchor(*b).address.long());
                let width = Value::from(self.shared.bytes(overlap.high - overlap.low));
                width.compare(Compare::Below, distance.minus(self.shared.bytes(overlap.low)))
            }
        };
        self.code.expect(test, otherwise);
    }

    pub fn anchor(&self, number: u8) -> Spot {
        self.region.anchors[&number].clone()
    }

    pub(super) fn indexed_access(&mut self, Invocation { operands, numbers, result, .. }: &Invocation) {
        let index = self.word(&operands[0]).long();
        let address = self.anchor(0).address.offset(numbers[0]).offset(index);
        match result {
            Some(place) => self.put(*place, address.load(self.cell_type())),
            None => {
                let value = self.word(&operands[1]);
                self.code.store(address, value);
            }
        }
    }

    /// What a coordinate adds to its origin, where cells are words.
    pub fn distance(&mut self, coordinate: &Coordinate) -> Value {
        let mut sum = Value::from(coordinate.offset);
        for (value, factor) in &coordinate.terms {
            sum = self.word(value).long().times(*factor).plus(sum);
        }
        sum
    }

    /// The spot of an index in an array of bytes, whose origin has this address.
    pub fn spot_in_array(&mut self, track: Value, origin: Value, index: &Coordinate) -> Spot {
        let distance = self.distance(index);
        let origin = self.code.keep(origin);
        let distance = self.code.keep(distance);
        // The number may be compared, although the address lies outside the array.
        Spot { track, index: origin.clone().long().plus(distance.clone()), address: origin.offset(distance) }
    }

    /// Goes on if the anchor's cells lie from `low` to before `high`, as its origin does.
    pub fn expect_between(&mut self, anchor: &Anchor, reach: Reach, spot: &Spot, ends: [Value; 2], otherwise: Label) {
        let (index, [low, high]) = (&anchor.position.index, ends);
        let may_go_left = index.offset + reach.low < 0 || index.terms.iter().any(|term| term.1 < 0);
        if may_go_left || !matches!(index.origin, Origin::Here | Origin::First) {
            self.code.expect(spot.index.clone().plus(reach.low).compare(Compare::AtLeast, low), otherwise);
        }
        self.code.expect(spot.index.clone().plus(reach.high).compare(Compare::Less, high), otherwise);
    }

    /// Tests that the cell at this offset is not beyond one end of an array.
    pub fn is_inside(&self, offset: i64, is_left: bool, end: Value) -> Value {
        let number = self.pointer.get().long().plus(self.shared.bytes(offset));
        number.compare(if is_left { Compare::AtLeast } else { Compare::Less }, end)
    }

    pub fn move_by(&mut self, by: i64) {
        self.code.set(self.pointer, self.address(by));
        self.shared.layout.after_move(self, by);
    }

    /// A step that only calls the runtime at an edge.
    pub fn step_or_call(&mut self, by: i64, call: impl FnOnce(&mut Self)) {
        let fast = |lowerer: &mut Self, outside| {
            lowerer.shared.layout.expect_within(lowerer, Reach::of(by), outside);
            lowerer.move_by(by);
        };
        self.fast_or_call(fast, call);
    }
}
