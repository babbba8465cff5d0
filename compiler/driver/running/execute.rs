//! One job, from its source to its output.

use super::files::Files;
use super::output::deliver_product;
use super::overwrite::protect_existing_files;
use super::program::run_program;
use super::reporter::Reporter;
use super::rule;
use crate::diagnostics::Result;
use crate::driver::planning::Job;
use crate::pipeline;
use crate::source::Sources;
use std::process::ExitCode;

/// Gives the program's status, if it has run.
pub fn execute(job: &Job, sources: &mut Sources, reporter: &Reporter) -> Result<Option<ExitCode>> {
    let files = Files::new(job)?;
    let source = files.read_source(&job.source)?;
    protect_existing_files(job)?;
    reporter.start_progress();
    let Some(product) = pipeline::build(&job.settings, job.source.name(), &source, &files, sources, reporter)? else {
        return Ok(None);
    };
    if job.output_file().is_none() {
        reporter.end_progress();
    }
    let rule = rule::text(job, &files.paths_read(), &product.headers)?;
    deliver_product(&product, rule.as_deref(), job)?;
    if !job.runs {
        return Ok(None);
    }
    reporter.end_progress();
    run_program(&product.bytes, job.settings.toolchain.target, reporter).map(Some)
}
