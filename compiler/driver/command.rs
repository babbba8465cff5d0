//! The `bfxc` command: from its options to its exit status.

use super::files::Files;
use super::information::information;
use super::output::{deliver_product, print};
use super::overwrite::protect_existing_files;
use super::reporter::Reporter;
use super::run::run_program;
use super::{Job, Options, on_large_stack, signals};
use crate::diagnostics::{Result, Severity};
use crate::observer::Observer;
use crate::source::Sources;
use std::process::ExitCode;

/// Does what the `bfxc` command does with these options, and gives its exit status.
///
/// Like the command, it prints to stderr and handles the signals that end a process. With `--run`
/// on Linux, the program replaces the process.
pub fn run(options: Options) -> ExitCode {
    let (reporter, mut sources) = (Reporter::new(&options), Sources::default());
    let result = on_large_stack(|| match information(&options) {
        Some(text) => print(&text).map(|()| ExitCode::SUCCESS),
        None => execute(&Job::new(options)?, &mut sources, &reporter),
    });
    reporter.end_progress();
    result.unwrap_or_else(|error| {
        reporter.report(&error, &sources);
        ExitCode::from(if error.severity == Severity::Usage { 2 } else { 1 })
    })
}

fn execute(job: &Job, sources: &mut Sources, reporter: &Reporter) -> Result<ExitCode> {
    signals::watch();
    let files = Files::new(job)?;
    let source = files.read_source(job)?;
    protect_existing_files(job)?;
    reporter.start_progress();
    let Some(product) = crate::build(job, &source, &files, sources, reporter)? else { return Ok(ExitCode::SUCCESS) };
    reporter.end_progress();
    deliver_product(&product, job)?;
    if job.runs { run_program(&product.bytes, job.toolchain.target, reporter) } else { Ok(ExitCode::SUCCESS) }
}
