//! Counts commands. Those of a straight run share one counter, also across a loop that can't end the
//! program. A loop whose trips can be worked out gets its count from outside, so that the passes can
//! still close it:
//!
//! ```text
//! while [0]              count 2 by [0]
//!   marker `-`      =>   while [0]
//!   [0] = [0] - 1          [0] = [0] - 1
//! ```

use super::commands::{Command, index_of};
use super::routines::{AFTER_SCAN, BEFORE_SCAN, COUNT, COUNT_NATIVE, Inspector, marked_commands};
use crate::ir::{Block, Cells, Expr, Format, Invocation, Kind, Op, Place, Program};

struct Counters<'a> {
    commands: &'a mut [Command],
    cells: Cells,
    inspector: Inspector,
    count: usize,
}

/// A native has a counter for its calls. A function of Brainfuck++ has three: for its calls, for its
/// commands with those of its callees, and for the counter of its `{`.
const SLOTS: usize = 256;

/// Gives the number of counters. Counter 0 is for commands that are not in the source, and those of
/// natives or functions follow it.
pub fn add(program: &mut Program, inspector: Inspector, commands: &mut [Command]) -> usize {
    let first = 1 + extra_counters(inspector);
    if inspector.is_interpreted {
        commands.iter_mut().zip(first..).for_each(|(command, counter)| command.counter = counter as u32);
        return first + commands.len();
    }
    let mut counters = Counters { commands, cells: program.cells, inspector, count: first };
    program.map_bodies(|body| counters.block(body).0);
    counters.count
}

fn extra_counters(inspector: Inspector) -> usize {
    if inspector.is_interpreted { 3 * SLOTS } else { inspector.native_call.map_or(0, |_| SLOTS) }
}

fn count(counter: usize, amount: Expr) -> Kind {
    Invocation::of(&COUNT).with_operand(amount).with_number(counter).into()
}

/// How far a body moves and what it adds to its first cell, if it only moves and adds constants.
fn plain_effect(body: &Block) -> Option<(i64, i64, bool)> {
    let (mut shift, mut change, mut writes) = (0, 0i64, false);
    for op in body.iter().filter(|op| marked_commands(&op.kind).is_none()) {
        match &op.kind {
            Kind::Move(by) => shift += by,
            Kind::Assign(assigned) => {
                let [(Place::Cell(0), value)] = &assigned[..] else { return None };
                (value.terms == Expr::cell(0).terms).then_some(())?;
                change = change.wrapping_add(if shift == 0 { value.constant } else { 0 });
                writes = true;
            }
            _ => return None,
        }
    }
    Some((shift, change, writes))
}

impl Counters<'_> {
    fn new_counter(&mut self) -> usize {
        self.count += 1;
        self.count - 1
    }

    fn assign(&mut self, marker: &Op, counter: usize) {
        let index = index_of(self.commands, marker.span).expect("every marker is in the table");
        self.commands[index].counter = counter as u32;
    }

    /// Whether what follows the op may run more or less often than the op itself.
    fn ends_run(&self, kind: &Kind) -> bool {
        match kind {
            Kind::Assign(_) | Kind::Fill { .. } | Kind::Move(_) | Kind::Write(_) => false,
            Kind::Step(_) | Kind::Go { .. } => self.inspector.moves_can_fail,
            Kind::Output { format, .. } => *format == Format::Character,
            _ => true,
        }
    }

    /// Also gives whether the block only computes, and ends on the cell where it starts.
    fn block(&mut self, block: Block) -> (Block, bool) {
        let (mut ops, mut current, mut shift, mut only_computes) = (Vec::new(), None, 0, true);
        for op in block.into_ops() {
            if marked_commands(&op.kind).is_some() {
                let counter = current.unwrap_or_else(|| self.new_counter());
                ops.extend(current.replace(counter).is_none().then(|| count(counter, Expr::ONE).at(op.span)));
                self.assign(&op, counter);
                ops.push(op);
            } else if let Some(kinds) = self.counted_from_outside(&op.kind) {
                only_computes &= !kinds.iter().any(|kind| matches!(kind, Kind::Runtime(it) if it.routine.is_barrier));
                ops.extend(kinds.into_iter().map(|kind| kind.at(op.span)));
            } else {
                if matches!(&op.kind, Kind::Runtime(call) if Some(call.routine) == self.inspector.native_call) {
                    ops.push(Kind::from(Invocation::of(&COUNT_NATIVE).with_operand(Expr::cell(0))).at(op.span));
                }
                let mut is_harmless_loop = matches!(op.kind, Kind::Loop { .. });
                let kind = op.kind.map_blocks(|inner| {
                    let (inner, only_computes) = self.block(inner);
                    is_harmless_loop &= only_computes;
                    inner
                });
                match kind {
                    Kind::Move(by) => shift += by,
                    Kind::Assign(_) => {}
                    _ => only_computes &= is_harmless_loop,
                }
                current = current.filter(|_| is_harmless_loop || !self.ends_run(&kind));
                ops.push(kind.at(op.span));
            }
        }
        (ops.into(), only_computes && shift == 0)
    }

    fn counted_from_outside(&mut self, kind: &Kind) -> Option<Vec<Kind>> {
        let (Kind::Loop { body, .. }, Cells::Words(_)) = (kind, self.cells) else { return None };
        let (cells, counter) = (self.cells, self.count);
        let kinds = match plain_effect(body)? {
            (0, change, _) => {
                let factor = cells.inverse(cells.wrap(change.wrapping_neg().into())?)?;
                vec![count(counter, cells.scale(&Expr::cell(0), factor)?), kind.clone()]
            }
            (shift, _, false) => {
                let after = Invocation { numbers: vec![counter as i64, shift], ..Invocation::of(&AFTER_SCAN) };
                vec![Invocation::of(&BEFORE_SCAN).into(), kind.clone(), after.into()]
            }
            _ => return None,
        };
        self.new_counter();
        body.iter().filter(|op| marked_commands(&op.kind).is_some()).for_each(|marker| self.assign(marker, counter));
        Some(kinds)
    }
}
