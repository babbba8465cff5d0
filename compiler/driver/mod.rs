//! Everything around the pipeline that touches the outside world, in layers. Each uses only those before it:
//!
//! 1. `options` reads the command line.
//! 2. `planning` makes a job of each source.
//! 3. `running` carries a job out.
//! 4. `command`, `in_memory` and `server` are the three ways in.

mod address_space;
mod command;
mod in_memory;
mod information;
mod options;
mod planning;
mod running;
mod server;
mod threads;

pub use command::run;
pub use in_memory::{Compilation, compile};
pub use options::Options;
#[cfg(any(test, fuzzing))]
pub use planning::{Job, jobs};
pub use running::Message;
#[cfg(test)]
pub use running::{Files, deliver};
