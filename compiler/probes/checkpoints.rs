//! A checkpoint is a probe at which an interrupt or the time limit can show the exact state. Each
//! read gets one, and so does each loop or Brainfuck++ call in which a program may spend long.
//!
//! ```text
//! while [0]                while [0]
//!   [1] = [1] + 1    =>      note_site()
//!                            probe
//!                            [1] = [1] + 1
//! ```

use super::routines::{AT_CHECKPOINT, Inspector};
use crate::ir::{Block, Invocation, Kind, Meaning, Program, Routine};
use crate::source::Span;
use std::collections::HashSet;

static NOTE_SITE: Routine = Routine { has_site: true, ..Routine::plain("bfx_note_site") };

/// A loop with a probe can't become arithmetic, so only those in `lasting` get one.
pub fn add_checkpoints(program: &mut Program, inspector: Inspector, lasting: &HashSet<Span>) {
    let probe = Invocation { numbers: vec![AT_CHECKPOINT], ..Invocation::of(inspector.probe) };
    let checkpoint = [Invocation::of(&NOTE_SITE).into(), probe.into()];
    program.map_bodies(|body| with_checkpoints(body, &checkpoint, lasting));
}

fn with_checkpoints(block: Block, checkpoint: &[Kind; 2], lasting: &HashSet<Span>) -> Block {
    let mut ops = Vec::new();
    for op in block.into_ops() {
        let here = || checkpoint.clone().map(|kind| kind.at(op.span)).into_iter();
        let kind = match op.kind.map_blocks(|inner| with_checkpoints(inner, checkpoint, lasting)) {
            Kind::Loop { test, body } if lasting.contains(&op.span) => {
                Kind::Loop { test, body: here().chain(body.into_ops()).collect() }
            }
            kind => kind,
        };
        if matches!(kind, Kind::Input { .. }) || kind.means(Meaning::CloseList) {
            ops.extend(here());
        }
        ops.push(kind.at(op.span));
    }
    ops.into()
}
