//! Tests that look inside the compiler. They are part of the library's own test build.

mod generate;
mod pass_texts;
mod properties;
mod reference;
mod robustness;

use crate::diagnostics::{Result, Warnings};
use crate::driver::{Files, Job, Options};
use crate::ir::Program;
use crate::source::Sources;
use clap::Parser;

fn job<'a>(file: &'a str, flags: impl IntoIterator<Item = &'a str>) -> Job {
    Job::new(Options::parse_from(["bfxc", file].into_iter().chain(flags))).unwrap()
}

fn parse(job: &Job, source: &[u8]) -> Result<Program> {
    let files = Files::new(job)?;
    crate::dialects::parse(
        &job.source,
        source,
        &job.language,
        &files,
        &mut Sources::default(),
        &mut Warnings::default(),
    )
}
