//! Everything around the pipeline that touches the outside world: the command line, files,
//! messages and signals.

mod address_space;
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
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    // With 0, rayon chooses.
    let threads = address_space::most_threads().map_or(0, |most| most.min(cores));
    pool(threads).or_else(|_| pool(1)).map_err(too_little)?.install(work)
}
