//! Where each place lives: in memory, or for a while in a variable.

use super::Lowerer;
use crate::ir::{Block, Kind, Op, Place, are_near};
use crate::low_ir::{Frequency, Type, Value, Var};
use std::collections::{BTreeMap, BTreeSet};

/// A loop up to this size keeps up to this many places in variables. Under anchors, which a back
/// end can't tell apart, there is more to gain.
const LARGEST_PROMOTING_LOOP: usize = 120;
const MOST_PROMOTED: usize = 10;
const MOST_PROMOTED_UNDER_ANCHORS: usize = 32;

/// Each register that the ops mention, and whether they may write it.
pub fn registers_in(ops: &[Op]) -> BTreeMap<Place, bool> {
    let mut found = BTreeMap::new();
    let mut visit = |op: &Op| {
        op.kind.for_each_read(|place| _ = found.entry(place).or_insert(false));
        op.kind.for_each_assigned(|place| _ = found.insert(place, true));
    };
    for op in ops {
        visit(op);
        op.kind.blocks().for_each(|inner| inner.for_each_op(&mut visit));
    }
    found.retain(|place, _| matches!(place, Place::Register(_)));
    found
}

fn without_side_exits(block: &Block) -> Block {
    let convert = |op: &Op| {
        let is_test = matches!(op.kind, Kind::If { .. });
        let way = |inner: Block| {
            if is_test && inner.never_reaches_end() { Block::default() } else { without_side_exits(&inner) }
        };
        op.kind.clone().map_blocks(way).at(op.span)
    };
    block.iter().map(convert).collect()
}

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

    fn variable_of(&self, place: Place) -> Option<Var> {
        self.region.variables.get(&place).or(self.registers.get(&place)).copied()
    }

    /// Keeps the registers of these ops in variables for the whole function.
    pub(super) fn cache_registers(&mut self, ops: &[Op]) {
        if self.shared.caches_registers && self.frequency != Frequency::Rare {
            self.registers =
                registers_in(ops).into_keys().map(|place| (place, self.code.variable(Type::BYTE))).collect();
            self.load_registers(self.registers.clone().into_keys());
        }
    }

    pub(super) fn load_registers(&mut self, places: impl IntoIterator<Item = Place>) {
        for place in places {
            if let Some(&var) = self.registers.get(&place) {
                self.code.set(var, self.address_of(place).load(Type::BYTE));
            }
        }
    }

    pub(super) fn store_registers(&mut self, places: impl IntoIterator<Item = Place>) {
        for place in places {
            if let Some(&var) = self.registers.get(&place) {
                self.code.store(self.address_of(place), var.get());
            }
        }
    }

    pub fn read(&mut self, place: Place) -> Value {
        match self.variable_of(place) {
            Some(var) => var.get(),
            None => {
                self.shared.layout.read(self, place).unwrap_or_else(|| self.address_of(place).load(self.cell_type()))
            }
        }
    }

    pub fn put(&mut self, place: Place, value: Value) {
        match self.variable_of(place) {
            Some(var) => self.code.set(var, value),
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
        let promoted = match self.region.is_unsplittable && body.may_leave() {
            true => self.places_to_promote(test, &without_side_exits(body)),
            false => self.places_to_promote(test, body),
        };
        for &(place, _) in &promoted {
            let (var, value) = (self.code.temporary(self.cell_type()), self.read(place));
            self.code.set(var, value);
            self.region.variables.insert(place, var);
        }
        if promoted.is_empty() {
            return lower(self);
        }
        self.region.promoted = promoted;
        lower(self);
        self.end_promotion();
    }

    fn end_promotion(&mut self) {
        for (place, is_written) in std::mem::take(&mut self.region.promoted) {
            if let Some(var) = self.region.variables.remove(&place).filter(|_| is_written) {
                self.put(place, var.get());
            }
        }
    }

    /// One way of a test. If it is a side exit, it needs all cells in memory.
    pub(super) fn way(&mut self, ops: &Block) {
        if self.region.promoted.is_empty() || !ops.never_reaches_end() {
            return self.block(ops);
        }
        let (variables, promoted) = (self.region.variables.clone(), self.region.promoted.clone());
        self.end_promotion();
        self.block(ops);
        (self.region.variables, self.region.promoted) = (variables, promoted);
    }

    /// Each place, and whether the loop writes it.
    fn places_to_promote(&self, test: Place, body: &Block) -> Vec<(Place, bool)> {
        let is_anchored = self.region.is_unsplittable;
        let is_candidate = self.shared.settings.optimises
            && self.region.promoted.is_empty()
            && (is_anchored || body.size() <= LARGEST_PROMOTING_LOOP)
            && body.is_balanced()
            && !self.has_run_of_outputs(body)
            && !body.any_op(&mut |kind| matches!(kind, Kind::Move(_) | Kind::Fill { .. }));
        let Some(accesses) = is_candidate.then(|| body.accesses()).flatten() else { return Vec::new() };
        let in_memory = accesses
            .places()
            .filter(|place| matches!(place, Place::Cell(_) | Place::Anchored(..) | Place::Register(_)))
            .filter(|place| !self.registers.contains_key(place));
        let places: Vec<_> = in_memory.map(|place| (place, accesses.writes.contains_key(&place))).collect();
        let most = if is_anchored { MOST_PROMOTED_UNDER_ANCHORS } else { MOST_PROMOTED };
        if places.len() <= most && are_near(test, places.iter().map(|one| one.0)) { places } else { Vec::new() }
    }
}
