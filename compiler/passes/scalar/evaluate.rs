//! Runs the start of the program at compile time, and replaces it by its output and its state.
//!
//! Sound because the evaluator stops before input, an error, or anything else that it can't know,
//! and only whole top-level ops and whole iterations of top-level loops are replaced.

use crate::eval::{Limits, Machine, Stop};
use crate::ir::{Kind, Op, Program};
use crate::passes::{Context, Rewrite};

/// What the evaluator may hold, and how much of that an executable may have to set up again.
const MOST_MEMORY: u64 = 1 << 22;
const MOST_RESTORED: u64 = 1 << 20;
/// Keeps the executable of a program that prints for ever small.
const MOST_OUTPUT: usize = 1 << 16;
/// For the smallest executable, the output replaces only a whole program that is likely to be larger.
const BYTES_OF_RUNTIME: usize = 500;
const BYTES_OF_AN_OP: usize = 8;

/// A program that runs on and on gains only from its set-up. It is not worth doing more twice.
const MOST_REPEATED_STEPS: u64 = 200_000;

pub fn run(program: &mut Program, context: &Context) {
    // A run that comes near its memory limit is left to find that out by itself.
    let memory = MOST_MEMORY.min(context.settings.max_memory / 4);
    let own_size = BYTES_OF_RUNTIME + BYTES_OF_AN_OP * program.size();
    let output = if context.settings.is_for_size { own_size } else { MOST_OUTPUT };
    let limits = Limits { steps: context.settings.eval_steps, memory, output };
    if let Some(rest) = evaluated(program, limits, context) {
        program.main = rest.into();
    }
}

/// Does the next top-level piece of work. `rest` holds the ops still to run, the next one last.
fn advance<'a>(machine: &mut Machine<'a>, rest: &mut Vec<&'a Op>) -> Result<(), Stop> {
    let op = rest.pop().ok_or(Stop::Left)?;
    match &op.kind {
        Kind::Loop { test, body } if machine.holds(&(*test).into())? => {
            rest.push(op);
            machine.run(body)
        }
        Kind::If { test, then, otherwise } => {
            rest.extend(if machine.holds(test)? { then } else { otherwise }.iter().rev());
            Ok(())
        }
        // A fast block with anchors can't be left half done.
        Kind::Guard(guard) if !guard.fast.has_anchored_code() => {
            rest.extend(if machine.admits(guard)? { &guard.fast } else { &guard.slow }.iter().rev());
            Ok(())
        }
        _ => machine.run(std::slice::from_ref(op)),
    }
}

/// A first run finds out how far it gets, and a second one stops there, so nothing needs undoing.
fn evaluated(program: &Program, limits: Limits, context: &Context) -> Option<Vec<Op>> {
    let start = || (Machine::new(program, context.edges, limits, None), Vec::from_iter(program.main.iter().rev()));
    let span = program.main.first()?.span;
    let (mut machine, mut rest) = start();
    let (mut pieces, mut early_pieces) = (0, 0);
    loop {
        match advance(&mut machine, &mut rest) {
            Ok(()) if machine.memory_used() > MOST_RESTORED => {}
            Ok(()) => {
                pieces += 1;
                early_pieces += usize::from(limits.steps - machine.steps_left() <= MOST_REPEATED_STEPS);
            }
            Err(Stop::Left) => {
                context.tally.count(Rewrite::EvaluatedWhole);
                return Some(Vec::from_iter(machine.into_output().map(|write| write.at(span))));
            }
            Err(_) => break,
        }
    }
    let pieces = Some(if machine.steps_left() == 0 { early_pieces } else { pieces })
        .filter(|&count| count > 0 && !context.settings.is_for_size)?;
    (machine, rest) = start();
    (0..pieces).try_for_each(|_| advance(&mut machine, &mut rest)).ok()?;
    context.tally.count(Rewrite::EvaluatedStart);
    let state = machine.restoring_ops();
    let start = machine.into_output().into_iter().chain(state).map(|kind| kind.at(span));
    Some(start.chain(rest.into_iter().rev().cloned()).collect())
}
