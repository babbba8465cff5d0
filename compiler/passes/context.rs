//! What every pass is given beside the code.

use super::analysis::edges::Edges;
use super::tally::Tally;
use crate::ir::{Cells, Place};

#[derive(Clone, Copy)]
pub struct Settings {
    pub level: u8,
    pub is_for_size: bool,
    /// Whether an error shows its source line, its calls and the state.
    pub explains: bool,
    /// Whether a debugger can stop at each line, and has a frame for each call.
    pub is_stepped: bool,
    /// A larger SFUL procedure, or one with a deeper nest of loops, is split.
    pub largest_function: usize,
    pub deepest_nest: usize,
    /// Dispatch cases that are larger than this in all share their repeated phrases.
    pub largest_unshared: usize,
    pub eval_steps: u64,
    pub max_memory: u64,
}

impl Settings {
    /// A debugger sets a breakpoint in only one of a function's copies of a line.
    pub fn copies_code(&self) -> bool {
        !self.is_stepped
    }
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub cells: Cells,
    pub edges: &'a dyn Edges,
    pub tally: &'a Tally,
    /// Whether the code starts on zeroed memory, and nothing runs after it.
    pub is_whole_run: bool,
    /// In a procedure that has results: all that matters at its end.
    pub results: Option<&'a [Place]>,
}

impl<'a> Context<'a> {
    pub fn new(cells: Cells, edges: &'a dyn Edges, settings: &'a Settings, tally: &'a Tally) -> Self {
        Self { settings, cells, edges, tally, is_whole_run: false, results: None }
    }
}
