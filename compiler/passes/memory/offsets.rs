//! Replaces moves by offsets, so that the pointer changes only where it must.
//!
//! Sound because the real pointer is always the IR's pointer plus the offset in hand. A block that
//! can be skipped or repeated ends with the offset that it started with, and an op that depends on
//! the exact pointer gets it.

use crate::ir::{Block, Kind, Op, SPECULATION_RADIUS};
use crate::passes::Context;
use crate::source::Span;

pub fn run(block: Block, context: &Context) -> Block {
    rebased(block, 0, false, context)
}

/// The block without any move, if it ends where it starts.
pub fn of_balanced(block: Block, context: &Context) -> Option<Block> {
    block.is_balanced().then(|| rebased(block, 0, true, context))
}

fn rebased(block: Block, start: i64, is_balanced: bool, context: &Context) -> Block {
    let span = block.last().map(|op| op.span).unwrap_or_default();
    let (mut ops, end) = rebase(block, start, is_balanced, context);
    push_move(&mut ops, end - start, span);
    ops.into()
}

fn push_move(ops: &mut Vec<Op>, by: i64, span: Span) {
    ops.extend((by != 0).then(|| Kind::Move(by).at(span)));
}

/// Gives the ops and the offset that is left in hand.
fn rebase(block: Block, mut offset: i64, is_balanced: bool, context: &Context) -> (Vec<Op>, i64) {
    let mut result = Vec::with_capacity(block.len());
    for Op { mut kind, span } in block.into_ops() {
        if let Kind::Move(by) = kind {
            offset += by;
            continue;
        }
        let may_meet_an_edge = kind.is_barrier() || (context.edges.has_edges() && !kind.is_balanced());
        // A tape on the heap has to be as much wider as the offsets reach.
        let is_far = !is_balanced && offset.abs() > SPECULATION_RADIUS;
        if may_meet_an_edge || is_far {
            push_move(&mut result, std::mem::take(&mut offset), span);
        }
        kind.shift(offset);
        let kind = kind.map_blocks(|inner| {
            let is_balanced = inner.is_balanced();
            rebased(inner, offset, is_balanced, context)
        });
        result.push(kind.at(span));
    }
    (result, offset)
}
