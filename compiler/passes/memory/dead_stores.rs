//! Removes stores that nothing reads, and the tests that are then empty.
//!
//! Sound because a place counts as dead only if every path from there overwrites it, or ends the
//! program, before reading it. An empty loop stays, as it may be endless.

use crate::ir::{Block, Kind, Op, Place};
use crate::passes::{Context, Rewrite};
use std::collections::BTreeSet;

const MOST_EXCEPTIONS: usize = 96;

/// Either all places are dead or none, with exceptions. An anchored cell is dead only as an exception:
/// outside its guard it has another name, under which it may be read.
#[derive(Clone, Default)]
struct Dead {
    are_all: bool,
    /// Cells are keyed by their offset plus `pointer`.
    exceptions: BTreeSet<Place>,
    pointer: i64,
}

impl Dead {
    fn contains(&self, place: Place) -> bool {
        let is_listed = self.exceptions.contains(&place.shifted(self.pointer));
        match place {
            Place::Anchored(..) => is_listed,
            _ => self.are_all != is_listed,
        }
    }

    fn set(&mut self, place: Place, is_dead: bool) {
        if is_dead == (self.are_all && !matches!(place, Place::Anchored(..))) {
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
    let mut dead = Dead { are_all: context.is_whole_run || context.results.is_some(), ..Dead::default() };
    context.results.into_iter().flatten().for_each(|&result| dead.set(result, false));
    sweep(block, dead, context)
}

/// A temporary ends with its guard, so one that the fast block never reads is dead all through it.
fn without_unread_temporaries(fast: Block, context: &Context) -> Block {
    fn remove(block: Block, unread: &BTreeSet<Place>) -> Block {
        let convert = |Op { mut kind, span }| {
            if let Kind::Assign(assigned) = &mut kind {
                assigned.retain(|(place, _)| !unread.contains(place));
            }
            (kind != Kind::Assign(Vec::new())).then(|| kind.map_blocks(|inner| remove(inner, unread)).at(span))
        };
        block.into_ops().into_iter().filter_map(convert).collect()
    }
    let mut unread = BTreeSet::new();
    fast.for_each_op(&mut |op| {
        if let Kind::Assign(assigned) = &op.kind {
            unread.extend(assigned.iter().map(|one| one.0).filter(|place| matches!(place, Place::Temporary(_))));
        }
    });
    if unread.is_empty() {
        return fast;
    }
    fast.for_each_op(&mut |op| op.kind.for_each_read(|place| _ = unread.remove(&place)));
    unread.iter().for_each(|_| context.tally.count(Rewrite::DeadStore));
    remove(fast, &unread)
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
            Kind::Guard(guard) => guard.fast = without_unread_temporaries(std::mem::take(&mut guard.fast), context),
            _ => {}
        }
        if matches!(kind, Kind::Loop { .. } | Kind::Scan { .. } | Kind::Input { .. }) {
            kind.for_each_read(|place| dead.set(place, false));
        }
        let after = matches!(kind, Kind::If { .. } | Kind::Guard(_)).then(|| dead.clone());
        kind.blocks().for_each(|inner| dead.revive_reads_of(inner));
        if kind.is_barrier() || matches!(kind, Kind::Scan { .. }) {
            dead = Dead::default();
        }
        let kind = kind.map_blocks(|inner| sweep(inner, after.as_ref().unwrap_or(&dead).clone(), context));
        kind.for_each_read(|place| dead.set(place, false));
        if kind.operands().any(|operand| operand.reads(Place::Marked)) {
            dead = Dead::default();
        }
        let is_empty = match &kind {
            Kind::Assign(assigned) => assigned.is_empty(),
            Kind::If { .. } | Kind::Repeat { .. } => kind.blocks().all(|inner| inner.is_empty()),
            _ => false,
        };
        result.extend((!is_empty).then(|| kind.at(span)));
    }
    result.into_iter().rev().collect()
}
