//! Walks along the tape, where the facts tell that a cell beside their start is zero.

use super::facts::Facts;
use crate::ir::{Block, Expr, Guard, Kind, Op, Place, Reach};
use crate::passes::analysis::walk::Walk;
use crate::passes::{Context, Rewrite};

fn walk_of(op: &Op) -> Option<Walk> {
    match &op.kind {
        Kind::Scan { at, step, at_edge } if at_edge.is_empty() => Some(Walk::scan(*at, *step)),
        Kind::Loop { test: Place::Cell(at), body } => Walk::new(*at, body, Block::default()),
        _ => None,
    }
}

/// A scan takes at most one step if the next cell is zero. The guard of that step may then be dropped.
pub fn as_test_if_short(Op { kind, span }: Op, facts: &Facts, context: &Context) -> Kind {
    match kind {
        Kind::Scan { step, at_edge, .. } if !at_edge.is_empty() && facts.is_zero(Place::Cell(step)) => {
            context.tally.count(Rewrite::ShortScan);
            let reach = Reach::of(0).union(Reach::of(step));
            let once = Guard::around_pointer(reach, vec![Kind::Move(step).at(span)].into(), at_edge);
            Kind::If { test: Expr::cell(0), then: vec![Kind::from(once).at(span)].into(), otherwise: Block::default() }
        }
        other => other,
    }
}

/// Fuses walks on the endless tape. Gives what replaces the first few ops, and how many those are.
pub fn fused(ops: &[Op], facts: &Facts, context: &Context) -> Option<(Vec<Op>, usize)> {
    let (first, rest) = ops.split_first()?;
    let mut walk = walk_of(first).filter(|walk| facts.is_zero(Place::Cell(walk.at - walk.step)))?;
    let mut count = 1;
    for pair in rest.chunks_exact(2) {
        let with_pair = || walk.fused(walk_of(&pair[0])?, walk.step, &walk_of(&pair[1])?);
        let Some(longer) = with_pair() else { break };
        context.tally.count(Rewrite::FusedWalks);
        (walk, count) = (longer, count + 2);
    }
    let kind = match walk.is_scan() {
        true => first.kind.clone(),
        false => Kind::Loop { test: Place::Cell(walk.at), body: walk.body(first.span) },
    };
    (count > 1).then(|| (vec![kind.at(first.span)], count))
}
