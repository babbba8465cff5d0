//! What the attempts to make a region have in common.

use super::functions::Functions;
use crate::passes::Context;
use crate::passes::loops::summary::Summaries;
use std::cell::Cell;

/// How much a guard may take on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tier {
    /// It guesses values, positions and locks, and that computed positions differ.
    Bold,
    /// It guesses nothing, so a region ends where two of its cells might be the same.
    Careful,
    /// For a single loop: it guesses only that positions differ.
    LastResort,
}

/// What all the regions of a program share.
pub struct Planner<'a> {
    pub context: &'a Context<'a>,
    pub functions: Functions,
    pub summaries: Summaries,
    /// Whether any op moves by more than a constant, so that values matter to positions.
    pub follows_values: bool,
    pub has_tiers: bool,
    /// The ops that all attempts together may still follow. After that, only small regions are tried.
    pub fuel: Cell<usize>,
    /// How many of the flags for arrays have been handed out.
    pub array_flags: Cell<i64>,
}
