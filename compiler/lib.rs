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
mod natives;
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
use driver::{Emit, Files, Job, Reporter, Scratch};
use source::Sources;
use std::process::ExitCode;
use toolchain::Toolchain;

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
    let Some(product) = compile(job, sources, reporter)? else { return Ok(ExitCode::SUCCESS) };
    reporter.end_progress();
    if let Some(path) = &job.output {
        driver::deliver(&product, path, job.emit == Emit::Exe)?;
    }
    if job.runs { driver::run_program(&product, job, reporter) } else { Ok(ExitCode::SUCCESS) }
}

/// The pipeline. It gives the output's bytes, unless the job is only to check the source.
fn compile(job: &Job, sources: &mut Sources, reporter: &Reporter) -> Result<Option<Vec<u8>>> {
    let files = Files::new(job)?;
    let (path, bytes) = files.read_source(&job.source)?;
    reporter.start_progress();

    let mut warnings = Warnings::default();
    let parsed =
        reporter.phase("parse", || dialects::parse(path, &bytes, &job.language, &files, sources, &mut warnings));
    warnings.take().iter().for_each(|warning| reporter.diagnostic(warning, sources));
    let mut program = parsed?;
    if job.only_checks() {
        return Ok(None);
    }

    let tally = reporter.phase("optimise", || passes::optimise(&mut program, &job.pass_settings()));
    reporter.rewrites(&tally);
    if job.emit == Emit::Ir {
        return Ok(Some(program.to_string().into_bytes()));
    }

    let module = reporter.phase("lower", || lower::lower(&program, sources, job.lowering_settings()));
    drop(program);
    Toolchain::new(job, &Scratch::new()?, reporter)?.build(&module).map(Some)
}

fn on_large_stack(work: impl FnOnce() -> ExitCode + Send) -> ExitCode {
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => {
            let error = Diagnostic::error(format!("there is too little memory to start: {error}"));
            anstream::eprintln!("{}", error.render(&Sources::default()));
            ExitCode::FAILURE
        }
    })
}
