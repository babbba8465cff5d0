//! Optimises a copy of the program, to learn which loops the optimiser can do nothing about.

use super::{Context, Tally, optimise};
use crate::ir::{Block, Cells, Kind, Program};
use crate::source::Span;
use std::collections::HashSet;

/// The user's loops that still go through every iteration.
pub fn lasting_loops(program: &Program, context: &Context) -> HashSet<Span> {
    let (mut copy, tally) = (program.clone(), Tally::default());
    optimise(&mut copy, &Context { tally: &tally, ..*context });
    let mut loops = HashSet::new();
    copy.bodies().for_each(|body| collect_loops(body, &mut loops));
    // On bytes, a shortcut saves no more than 255 iterations.
    if program.cells != Cells::BYTES {
        tally.shortened_loops().iter().filter_map(|span| span.users_command()).for_each(|span| _ = loops.remove(&span));
    }
    loops
}

/// A guard's slow copy has every loop as it was.
fn collect_loops(block: &Block, loops: &mut HashSet<Span>) {
    for op in block.iter() {
        if matches!(op.kind, Kind::Loop { .. }) && !op.span.is_in_library() {
            loops.extend(op.span.users_command());
        }
        match &op.kind {
            Kind::Guard(guard) => collect_loops(&guard.fast, loops),
            Kind::Scan { .. } => {}
            kind => kind.blocks().for_each(|inner| collect_loops(inner, loops)),
        }
    }
}
