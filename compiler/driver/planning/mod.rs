//! Turns the options into jobs. It reads no source, and writes nothing.

mod conflicts;
mod inputs;
mod job;
mod language;
mod names;
pub mod paths;
mod slips;
mod source;

pub use inputs::{job_for, jobs, options_for_one_source};
pub use job::Job;
pub use source::Source;
