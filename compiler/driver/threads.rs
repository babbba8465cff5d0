//! The threads that a compilation runs on.

use super::address_space;
use crate::diagnostics::{Diagnostic, Result};

/// Every stage recurses as deep as the source nests, which the front ends limit.
const STACK_SIZE: usize = 256 << 20;

/// The work, and what it hands to other cores, runs on threads whose stacks are large enough.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = |threads| rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).num_threads(threads).build();
    let too_little = |error| Diagnostic::error(format!("there is too little memory to start: {error}"));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    // With 0, rayon chooses.
    let threads = address_space::most_threads().map_or(0, |most| most.min(cores));
    pool(threads).or_else(|_| pool(1)).map_err(too_little)?.install(work)
}
