//! Turns a loop that only moves into a scan, which lowering makes fast.
//!
//! Sound because that is the definition of a scan. Where the tape has edges, the loop itself is
//! kept to finish a scan that meets one.

use crate::ir::{Block, Kind, Op, Place};
use crate::passes::{Context, Rewrite, replace_each};

/// A tape with edges has enough zeros beyond them to stop a scan with steps up to this size.
const LONGEST_STEP_OVER_AN_EDGE: i64 = 32;

pub fn run(ops: Vec<Op>, context: &Context) -> Vec<Op> {
    replace_each(ops, |op| {
        let Kind::Loop { test: Place::Cell(at), body } = &op.kind else { return None };
        let (step, at_edge, rewrite) = match **body {
            [Op { kind: Kind::Move(step), .. }] if !context.edges.has_edges() => {
                (step, Block::default(), Rewrite::Scan)
            }
            [Op { kind: Kind::Step(step), .. }] if step.abs() <= LONGEST_STEP_OVER_AN_EDGE => {
                (step, vec![op.clone()].into(), Rewrite::ScanWithEdge)
            }
            _ => return None,
        };
        context.tally.count(rewrite);
        Some(vec![Kind::Scan { at: *at, step, at_edge }.at(op.span)])
    })
}
