//! The optimiser. `order.rs` lists the passes. Each has its own file, which opens with why its rewrite is sound.

pub mod analysis;
mod context;
pub mod loops;
pub mod memory;
mod order;
mod pass;
pub mod procedures;
pub mod scalar;
mod tally;
mod trial;

pub use context::{Context, Settings};
pub use loops::closing::CLOSE_LOOPS;
pub use order::optimise;
pub use pass::{Pass, replace_each};
pub use tally::{Rewrite, Tally};
pub use trial::{lasting_loops, remaining_work};
#[cfg(test)]
pub use {loops::closing::CONVERT_TESTS, order::pipeline, pass::run_passes};
