//! Turns each BFLX cell that is only ever reached at a known position into a register. The pointer
//! then moves only for the other cells.
//!
//! ```text
//! step 2
//! [0] = [0] + 1                  r13 = r13 + 1
//! r0 = [0]                       r0 = r13
//! go track here + 1        =>    go track here + 1
//! go index first                 go index first + r0
//! go index here + r0             output [0] as byte
//! output [0] as byte
//! ```
//!
//! Sound because the [`survey`] knows the lowest index that each level has at any other access, and
//! only cells below that are taken. [`rewrite`] says when the real pointer has to catch up.

mod choices;
mod constants;
mod position;
mod rewrite;
mod survey;

use crate::ir::{Kind, Place, Program};
use crate::passes::{Context, Rewrite};
use std::cmp::Reverse;
use survey::Survey;

/// The front end has the registers below these, and a debugger's steps have the last one. Where there
/// are more cells, those outside the deepest loops stay in their levels.
const REGISTERS: std::ops::Range<u8> = 13..255;

pub fn run(program: &mut Program, context: &Context) {
    let mut looks_at_memory = |kind: &Kind| matches!(kind, Kind::Runtime(_)) && kind.is_barrier();
    if !context.edges.tracks_keep_their_index() || program.main.any_op(&mut looks_at_memory) {
        return;
    }
    program.main = choices::resolved(&program.main, context).unwrap_or(program.main.clone());
    let Some(survey) = Survey::of(&program.main) else { return };
    let mut cells: Vec<_> = survey.candidates().collect();
    if cells.is_empty() {
        return;
    }
    cells.sort_by_key(|&(cell, depth)| (Reverse(depth), cell));
    let variables = cells.into_iter().zip(REGISTERS).map(|((cell, _), number)| (cell, Place::Register(number)));
    let variables = variables.inspect(|_| context.tally.count(Rewrite::CellInRegister)).collect();
    program.main = rewrite::with_variables(&program.main, &survey, &variables);
}
