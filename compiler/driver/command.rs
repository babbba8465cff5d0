//! The `bfxc` command: from its options to its exit status.

use super::files::Files;
use super::information::information;
use super::output::{deliver_product, print};
use super::overwrite::protect_existing_files;
use super::reporter::Reporter;
use super::run::run_program;
use super::{Job, Options, inputs, on_large_stack, rule, signals};
use crate::diagnostics::Result;
use crate::observer::Observer;
use crate::source::Sources;
use std::process::ExitCode;

/// Does what the `bfxc` command does with these options, and gives its exit status.
///
/// Like the command, it prints to stderr and handles the signals that end a process. With `--run`
/// on Linux, the program replaces the process.
pub fn run(options: Options) -> ExitCode {
    let reporter = Reporter::new(options.color, options.message_format, options.verbose);
    let result = on_large_stack(|| {
        if let Some(text) = information(&options) {
            return print(&text).map(|()| None);
        }
        signals::watch();
        let mut status_of_run = None;
        for job in inputs::jobs(&options)? {
            let mut sources = Sources::default();
            let result = job.and_then(|job| execute(&job, &mut sources, &reporter));
            status_of_run = result.inspect_err(|error| reporter.report(error, &sources)).unwrap_or_default();
        }
        Ok(status_of_run)
    });
    reporter.end_progress();
    let status_of_run = result.inspect_err(|error| reporter.report(error, &Sources::default())).unwrap_or_default();
    status_of_run.unwrap_or(reporter.status().into())
}

/// Gives the program's status, if it has run.
fn execute(job: &Job, sources: &mut Sources, reporter: &Reporter) -> Result<Option<ExitCode>> {
    let files = Files::new(job)?;
    let source = files.read_source(&job.source)?;
    protect_existing_files(job)?;
    reporter.start_progress();
    let Some(product) = crate::build(job, &source, &files, sources, reporter)? else { return Ok(None) };
    if job.output_file().is_none() {
        reporter.end_progress();
    }
    let rule = rule::text(job, &files.paths_read(), &product.headers)?;
    deliver_product(&product, rule.as_deref(), job)?;
    if !job.runs {
        return Ok(None);
    }
    reporter.end_progress();
    run_program(&product.bytes, job.toolchain.target, reporter).map(Some)
}
