//! Where each place lives: in memory, or for a while in a variable.

use super::Lowerer;
use crate::ir::{Block, Kind, Place, are_near};
use crate::low_ir::{Type, Value};
use std::collections::BTreeSet;

/// A loop up to this size keeps up to this many places in variables. Under anchors, which a back
/// end can't tell apart, there is more to gain.
const LARGEST_PROMOTING_LOOP: usize = 120;
const MOST_PROMOTED: usize = 10;
const MOST_PROMOTED_UNDER_ANCHORS: usize = 32;

impl Lowerer<'_, '_> {
    pub fn address(&self, offset: i64) -> Value {
        self.pointer.get().offset(self.shared.bytes(offset))
    }

    fn address_of(&self, place: Place) -> Value {
        match place {
            Place::Cell(offset) => self.address(offset),
            Place::Anchored(anchor, offset) => self.anchor(anchor).address.offset(self.shared.bytes(offset)),
            Place::Register(number) => Value::Global("bfx_registers").offset(8 * i64::from(number)),
            _ => unreachable!("{place} has no address"),
        }
    }

    pub fn cell_type(&self) -> Type {
        Type::Int(self.shared.cell_bits())
    }

    pub fn read(&mut self, place: Place) -> Value {
        match self.region.variables.get(&place) {
            Some(var) => var.get(),
            None => {
                self.shared.layout.read(self, place).unwrap_or_else(|| self.address_of(place).load(self.cell_type()))
            }
        }
    }

    pub fn put(&mut self, place: Place, value: Value) {
        match self.region.variables.get(&place) {
            Some(&var) => self.code.set(var, value),
            None => self.code.store(self.address_of(place), value),
        }
    }

    /// Gives each of the block's temporaries a variable.
    pub(super) fn declare_temporaries(&mut self, block: &Block) {
        let mut places = BTreeSet::new();
        if self.region.is_unsplittable {
            block.for_each_op(&mut |op| op.kind.for_each_place(|place| _ = places.insert(place)));
        }
        places.into_iter().for_each(|place| self.declare(place));
    }

    pub(super) fn declare(&mut self, place: Place) {
        if matches!(place, Place::Temporary(_)) && !self.region.variables.contains_key(&place) {
            let var = self.code.temporary(self.cell_type());
            self.code.set(var, Value::int(self.shared.cell_bits(), 0));
            self.region.variables.insert(place, var);
        }
    }

    /// Keeps the places of a small balanced loop in variables while `lower` runs.
    pub(super) fn with_promoted_places(&mut self, test: Place, body: &Block, lower: impl FnOnce(&mut Self)) {
        let promoted = self.places_to_promote(test, body);
        for &(place, _) in &promoted {
            let (var, value) = (self.code.temporary(self.cell_type()), self.read(place));
            self.code.set(var, value);
            self.region.variables.insert(place, var);
        }
        let was_promoting = self.region.is_promoting;
        self.region.is_promoting |= !promoted.is_empty();
        lower(self);
        self.region.is_promoting = was_promoting;
        for (place, is_written) in promoted {
            if let Some(var) = self.region.variables.remove(&place).filter(|_| is_written) {
                self.put(place, var.get());
            }
        }
    }

    /// Each place, and whether the loop writes it.
    fn places_to_promote(&self, test: Place, body: &Block) -> Vec<(Place, bool)> {
        let is_anchored = self.region.is_unsplittable;
        let is_candidate = self.shared.settings.optimises
            && !self.region.is_promoting
            && (is_anchored || body.size() <= LARGEST_PROMOTING_LOOP)
            && body.is_balanced()
            && !self.has_run_of_outputs(body)
            && !body.any_op(&mut |kind| matches!(kind, Kind::Move(_) | Kind::Fill { .. }));
        let Some(accesses) = is_candidate.then(|| body.accesses()).flatten() else { return Vec::new() };
        let in_memory = accesses
            .places()
            .filter(|place| matches!(place, Place::Cell(_) | Place::Anchored(..) | Place::Register(_)));
        let places: Vec<_> = in_memory.map(|place| (place, accesses.writes.contains_key(&place))).collect();
        let most = if is_anchored { MOST_PROMOTED_UNDER_ANCHORS } else { MOST_PROMOTED };
        if places.len() <= most && are_near(test, places.iter().map(|one| one.0)) { places } else { Vec::new() }
    }
}
