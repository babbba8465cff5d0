//! Finds out what the optimiser leaves of the user's loops.

use super::{Context, Tally, optimise};
use crate::ir::{Block, Cells, Kind, Meaning, Op, Program};
use crate::source::Span;
use std::collections::{BTreeSet, HashSet};

/// The user's loops that still go through every iteration, in an optimised copy of the program.
pub fn lasting_loops(program: &Program, context: &Context) -> HashSet<Span> {
    let (mut copy, tally) = (program.clone(), Tally::default());
    optimise(&mut copy, &Context { tally: &tally, ..*context });
    let mut loops = HashSet::new();
    for_each_usual_op(&copy, |op| {
        let is_users_loop = matches!(op.kind, Kind::Loop { .. }) && !op.span.is_in_library();
        loops.extend(op.span.users_command().filter(|_| is_users_loop));
    });
    // On bytes, a shortcut saves no more than 255 iterations.
    if program.cells != Cells::BYTES {
        tally.shortened_loops().iter().filter_map(|span| span.users_command()).for_each(|span| _ = loops.remove(&span));
    }
    loops
}

/// Where an optimised program still loops, calls, reads or writes. All else is arithmetic.
pub fn remaining_work(program: &Program, tally: Tally) -> BTreeSet<Span> {
    let (mut work, shortened) = (BTreeSet::new(), HashSet::<_>::from_iter(tally.shortened_loops()));
    for_each_usual_op(program, |op| {
        let is_work = match &op.kind {
            Kind::Loop { .. } => !shortened.contains(&op.span),
            Kind::Runtime(invocation) => {
                invocation.routine.is_barrier && invocation.routine.meaning != Meaning::SideExit
            }
            Kind::Scan { .. } | Kind::Call(_) | Kind::Input { .. } | Kind::Output { .. } | Kind::Write(_) => true,
            _ => false,
        };
        work.extend([op.span.users_command(), op.span.caller()].into_iter().flatten().filter(|_| is_work));
    });
    work
}

/// Leaves out what only runs beside an edge or fails. A guard's slow copy has every loop as it was.
fn for_each_usual_op(program: &Program, mut visit: impl FnMut(&Op)) {
    fn in_block(block: &Block, visit: &mut impl FnMut(&Op)) {
        for op in block.iter().filter(|_| !block.ends_in_failure() || block.has_loops()) {
            visit(op);
            match &op.kind {
                Kind::Guard(guard) => in_block(&guard.fast, visit),
                Kind::Scan { .. } => {}
                kind => kind.blocks().for_each(|inner| in_block(inner, visit)),
            }
        }
    }
    program.bodies().for_each(|body| in_block(body, &mut visit));
}
