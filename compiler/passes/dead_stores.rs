//! Removes stores that nothing reads, and the tests and scopes that are then empty.
//!
//! Sound because a place counts as dead only if every path from there overwrites it, or ends the
//! program, before reading it. An empty loop stays, as it may be endless.

use super::{Context, Rewrite};
use crate::ir::{Block, Footprint, Kind, Op, Place};
use std::collections::BTreeSet;

const MOST_EXCEPTIONS: usize = 96;

/// Either all places are dead or none, with exceptions.
#[derive(Clone, Default)]
struct Dead {
    are_all: bool,
    /// Cells are keyed by their offset plus `pointer`.
    exceptions: BTreeSet<Place>,
    pointer: i64,
}

impl Dead {
    fn contains(&self, place: Place) -> bool {
        self.are_all != self.exceptions.contains(&place.shifted(self.pointer))
    }

    fn set(&mut self, place: Place, is_dead: bool) {
        if is_dead == self.are_all {
            self.exceptions.remove(&place.shifted(self.pointer));
        } else if self.exceptions.insert(place.shifted(self.pointer)) && self.exceptions.len() > MOST_EXCEPTIONS {
            *self = Self::default();
        }
    }

    /// Keeps what is dead before any number of runs of the block.
    fn revive_reads_of(&mut self, block: &Block) {
        match block.accesses().filter(|_| block.is_balanced()) {
            Some(accesses) => accesses.reads.iter().for_each(|&place| self.set(place, false)),
            None => *self = Self::default(),
        }
    }
}

pub fn run(block: Block, context: &Context) -> Block {
    sweep(block, Dead { are_all: context.is_whole_run, ..Dead::default() }, context)
}

fn sweep(block: Block, mut dead: Dead, context: &Context) -> Block {
    let mut result = Vec::with_capacity(block.len());
    for Op { mut kind, span } in block.into_ops().into_iter().rev() {
        match &mut kind {
            Kind::Assign(assigned) => {
                assigned
                    .extract_if(.., |(place, _)| dead.contains(*place))
                    .for_each(|_| context.tally.count(Rewrite::DeadStore));
                assigned.iter().for_each(|(place, _)| dead.set(*place, true));
            }
            Kind::Move(by) => dead.pointer -= *by,
            Kind::Loop { at, .. } | Kind::Scan { at, .. } => dead.set(Place::Cell(*at), false),
            Kind::Input { to, .. } => dead.set(*to, false),
            Kind::Act { action, .. } if action.footprint() == Footprint::Register => dead.set(Place::Register, false),
            Kind::Act { action, .. } if action.footprint() == Footprint::AnyCell => dead = Dead::default(),
            _ => {}
        }
        let after = matches!(kind, Kind::If { .. } | Kind::Guard { .. } | Kind::Scope { .. }).then(|| dead.clone());
        kind.blocks().for_each(|inner| dead.revive_reads_of(inner));
        if kind.is_barrier() || matches!(kind, Kind::Scan { .. }) {
            dead = Dead::default();
        }
        let kind = kind.map_blocks(|inner| sweep(inner, after.as_ref().unwrap_or(&dead).clone(), context));
        kind.operands().for_each(|operand| operand.for_each_read(|place| dead.set(place, false)));
        let is_empty = match &kind {
            Kind::Assign(assigned) => assigned.is_empty(),
            Kind::If { .. } | Kind::Repeat { .. } | Kind::Scope { .. } => kind.blocks().all(|inner| inner.is_empty()),
            _ => false,
        };
        result.extend((!is_empty).then(|| kind.at(span)));
    }
    result.into_iter().rev().collect()
}
