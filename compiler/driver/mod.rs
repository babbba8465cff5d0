//! Everything around the pipeline that touches the outside world: the command line, files,
//! messages and signals.

mod command;
mod conflicts;
mod files;
mod habits;
mod help;
mod in_memory;
mod information;
mod inputs;
mod job;
mod language;
mod names;
mod options;
mod output;
mod overwrite;
mod reporter;
mod rule;
mod run;
mod signals;

pub use command::run;
pub use in_memory::{Compilation, Message, compile};
#[cfg(any(test, fuzzing))]
pub use inputs::jobs;
pub use job::Job;
pub use options::Options;
#[cfg(test)]
pub use {files::Files, output::deliver};

use crate::diagnostics::{Diagnostic, Result};

/// Every stage recurses as deep as the source nests, which the front ends limit.
const STACK_SIZE: usize = 256 << 20;

/// The work, and what it hands to other cores, runs on threads whose stacks are large enough.
fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = |threads| rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).num_threads(threads).build();
    let too_little = |error| Diagnostic::error(format!("there is too little memory to start: {error}"));
    pool(0).or_else(|_| pool(1)).map_err(too_little)?.install(work)
}
