//! Runs the start of the program at compile time, and replaces it by its output and its state.
//!
//! Sound because the evaluator stops before input, an error, or anything else that it can't know,
//! and only whole top-level ops and whole iterations of top-level loops are replaced.

use super::{Rewrite, Settings, Tally};
use crate::eval::{Limits, Machine, Stop, Value};
use crate::ir::{Cells, Kind, Op, Program};
use num_bigint::BigInt;

/// What the evaluator may hold, and how much of that an executable may have to set up again.
const MOST_MEMORY: u64 = 1 << 26;
const MOST_RESTORED: u64 = 1 << 20;
/// Keeps the executable of a program that prints for ever small.
const MOST_OUTPUT: usize = 1 << 16;

pub fn run(program: &mut Program, settings: &Settings, tally: &Tally) {
    // A run that comes near its memory limit is left to find that out by itself.
    let limits =
        Limits { steps: settings.eval_steps, memory: MOST_MEMORY.min(settings.max_memory / 4), output: MOST_OUTPUT };
    let rest = if program.cells == Cells::Naturals {
        evaluated::<BigInt>(program, limits, tally)
    } else {
        evaluated::<u64>(program, limits, tally)
    };
    if let Some(rest) = rest {
        program.main = rest.into();
    }
}

/// Does the next top-level piece of work. `rest` holds the ops still to run, the next one last.
fn advance<'a, V: Value>(machine: &mut Machine<'a, V>, rest: &mut Vec<&'a Op>) -> Result<(), Stop> {
    let op = rest.pop().ok_or(Stop::Left)?;
    match (&op.kind, machine.branch(&op.kind)?) {
        (Kind::Loop { .. }, Some(body)) => {
            rest.push(op);
            machine.run(body)
        }
        (Kind::Loop { .. }, None) => Ok(()),
        (_, Some(taken)) => {
            rest.extend(taken.iter().rev());
            Ok(())
        }
        (_, None) => machine.run(std::slice::from_ref(op)),
    }
}

/// A first run finds out how far it gets, and a second one stops there, so nothing needs undoing.
fn evaluated<V: Value>(program: &Program, limits: Limits, tally: &Tally) -> Option<Vec<Op>> {
    let start = || (Machine::<V>::new(program, limits, None), Vec::from_iter(program.main.iter().rev()));
    let span = program.main.first()?.span;
    let (mut machine, mut rest) = start();
    let mut pieces = 0;
    loop {
        match advance(&mut machine, &mut rest) {
            Ok(()) => pieces += usize::from(machine.memory_used() <= MOST_RESTORED),
            Err(Stop::Left) => {
                tally.count(Rewrite::EvaluatedWhole);
                return Some(Vec::from_iter(machine.into_output().map(|write| write.at(span))));
            }
            Err(_) if pieces == 0 => return None,
            Err(_) => break,
        }
    }
    (machine, rest) = start();
    (0..pieces).try_for_each(|_| advance(&mut machine, &mut rest)).ok()?;
    tally.count(Rewrite::EvaluatedStart);
    let state = machine.restoring_ops();
    let start = machine.into_output().into_iter().chain(state).map(|kind| kind.at(span));
    Some(start.chain(rest.into_iter().rev().cloned()).collect())
}
