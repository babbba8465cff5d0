//! Guesses where the cursors are at each point of a program, and what some cells hold.
//!
//! This is constant propagation, which also keeps numbers that it knows only up to an unknown base.
//! That is enough to tell that a pointer comes back to a cell:
//!
//! ```text
//! op            the pointer    what is known
//! [>]           u              [u] = 0                 u is wherever the scan ends
//! >+++          u + 1          the same                nothing was known of [u + 1]
//! >2            u + 2          and [u + 2] = 32
//! [<.>-]        u + 2          only [u] = 0 and [u + 2] = 0
//! ```
//!
//! It need not be right, as a guard tests each guess that it uses. So it takes for granted that
//! positions with different bases are different cells.

mod knowledge;
mod propagation;
mod symbolic;

pub use knowledge::Guesses;
