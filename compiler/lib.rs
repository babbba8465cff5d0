//! An optimising compiler for Brainfuck, BFLX, SFUL, BFPP and Brainfuck++.
//!
//! The library is the `bfxc` command: parse [`Options`] with clap, and [`run`] them.

mod backend;
mod diagnostics;
mod dialects;
mod driver;
mod eval;
mod ir;
mod low;
mod lower;
mod memory;
mod natives;
mod observer;
mod passes;
mod source;
mod target;
mod toolchain;

#[cfg(any(test, fuzzing))]
pub mod fuzzing;
#[cfg(test)]
#[path = "../tests/internal/mod.rs"]
mod tests;

pub use driver::Options;

use diagnostics::{Diagnostic, Result, Severity, Warnings};
use driver::{Files, Job, Reporter};
use observer::Observer;
use source::Sources;
use std::process::ExitCode;
use toolchain::Emit;

/// Every stage recurses as deep as the source nests, which the front ends limit.
const STACK_SIZE: usize = 256 << 20;

/// Does what the `bfxc` command does with these options, and gives its exit status.
///
/// Like the command, it prints to stderr and handles the signals that end a process. With `--run`
/// on Linux, the program replaces the process.
pub fn run(options: Options) -> ExitCode {
    on_large_stack(|| {
        let (reporter, mut sources) = (Reporter::new(&options), Sources::default());
        let result = match driver::information(&options) {
            Some(text) => driver::print(&text).map(|()| ExitCode::SUCCESS),
            None => Job::new(options).and_then(|job| execute(&job, &mut sources, &reporter)),
        };
        reporter.end_progress();
        result.unwrap_or_else(|error| {
            reporter.diagnostic(&error, &sources);
            ExitCode::from(if error.severity == Severity::Usage { 2 } else { 1 })
        })
    })
}

fn execute(job: &Job, sources: &mut Sources, reporter: &Reporter) -> Result<ExitCode> {
    driver::watch_signals();
    let Some(product) = compile(job, sources, reporter)? else { return Ok(ExitCode::SUCCESS) };
    reporter.end_progress();
    if let Some(path) = &job.output {
        driver::deliver(&product, path, job.toolchain.emit == Emit::Exe)?;
    }
    if job.runs { driver::run_program(&product, job.toolchain.target, reporter) } else { Ok(ExitCode::SUCCESS) }
}

/// The pipeline. It gives the output's bytes, unless the job is only to check the source.
fn compile(job: &Job, sources: &mut Sources, reporter: &Reporter) -> Result<Option<Vec<u8>>> {
    let files = Files::new(job)?;
    let (path, bytes) = files.read_source(&job.source)?;
    driver::protect_existing_file(job)?;
    reporter.start_progress();
    let observer: &dyn Observer = reporter;
    [driver::misleading_name(job), job.files_left_out()].into_iter().flatten().for_each(|slip| observer.warn(slip));

    let mut warnings = Warnings::default();
    let parsed =
        observer.phase("parse", || dialects::parse(path, &bytes, &job.language, &files, sources, &mut warnings));
    warnings.take().iter().for_each(|warning| reporter.diagnostic(warning, sources));
    let dialects::Parsed { mut program, memory } = parsed?;
    if job.only_checks() {
        return Ok(None);
    }

    let tally = passes::Tally::default();
    let context = passes::Context::new(program.cells, &*memory, &job.passes, &tally);
    observer.phase("optimise", || passes::optimise(&mut program, &context));
    tally.counts().iter().for_each(|(rewrite, count)| observer.detail(&|| format!("rewrite {rewrite:?}: {count}")));
    if job.toolchain.emit == Emit::Ir {
        return Ok(Some(format!("{}\n{program}", ir::HEADING).into_bytes()));
    }

    let module = observer.phase("lower", || lower::lower(&program, &*memory, sources, job.lowering));
    observer.detail(&|| format!("{} functions of size {}", module.functions.len(), module.size()));
    drop(program);
    toolchain::build(&module, &job.toolchain, observer).map(Some)
}

/// The work, and what it hands to other cores, runs on threads whose stacks are large enough.
fn on_large_stack(work: impl FnOnce() -> ExitCode + Send) -> ExitCode {
    let pool = |threads| rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).num_threads(threads).build();
    match pool(0).or_else(|_| pool(1)) {
        Ok(pool) => pool.install(work),
        Err(error) => {
            let error = Diagnostic::error(format!("there is too little memory to start: {error}"));
            anstream::eprintln!("{}", error.render(&Sources::default()));
            ExitCode::FAILURE
        }
    }
}
