//! An optimising compiler for Brainfuck, BFLX, SFUL, BFPP and Brainfuck++.
//!
//! [`compile`] turns a source in memory into any kind of output, and prints nothing. [`run`] is the
//! `bfxc` command itself, for [`Options`] that clap has parsed.

mod backend;
mod codegen;
mod diagnostics;
mod dialects;
mod driver;
mod eval;
mod ir;
mod low_ir;
mod memory;
mod natives;
mod observer;
mod passes;
mod probes;
mod reading;
mod source;
mod target;
mod template;
mod toolchain;

#[cfg(any(test, fuzzing))]
pub mod fuzzing;
#[cfg(test)]
#[path = "../tests/internal/mod.rs"]
mod tests;

pub use driver::{Compilation, Message, Options, compile, run};

use diagnostics::{Findings, Result};
use dialects::FileSystem;
use driver::Job;
use observer::{Judge, Observer};
use source::Sources;
use toolchain::{Emit, Product};

/// The pipeline. It gives the output, unless it has reported an error or is only to check the source.
fn build(
    job: &Job,
    source: &[u8],
    files: &dyn FileSystem,
    sources: &mut Sources,
    observer: &dyn Observer,
) -> Result<Option<Product>> {
    let judge = Judge::new(observer, job.toolchain.warnings);
    let observer: &dyn Observer = &judge;
    job.slips().iter().for_each(|slip| observer.tell(slip));
    let mut findings = Findings::new(job.language.probes.needs_reading());
    let parse = || dialects::parse(job.source.name(), source, &job.language, files, sources, &mut findings);
    let parsed = observer.phase("parse", parse);
    findings.diagnostics().iter().for_each(|finding| observer.report(finding, sources));
    let Some(dialects::Parsed { mut program, memory }) = parsed else { return Ok(None) };
    let reading = findings.reading.unwrap_or_default();
    let mut inspection = probes::place(&mut program, memory.inspector(), &job.language.probes, sources)?;
    if job.only_checks() || judge.has_failed() {
        return Ok(None);
    }

    let tally = passes::Tally::default();
    let context = passes::Context::new(program.cells, &*memory, &job.passes, &tally);
    if job.language.probes.has_checkpoints {
        let lasting = passes::lasting_loops(&program, &context);
        probes::add_checkpoints(&mut program, memory.inspector(), &lasting);
    }
    observer.phase("optimise", || passes::optimise(&mut program, &context));
    tally.counts().iter().for_each(|(rewrite, count)| observer.detail(&|| format!("rewrite {rewrite:?}: {count}")));
    if job.toolchain.emit == Emit::Ir {
        return Ok(Some(format!("{}\n{program}", ir::HEADING).into_bytes().into()));
    }

    if let Some(inspection) = inspection.as_mut().filter(|inspection| inspection.request.profile.is_some()) {
        inspection.prepare_profile(&passes::remaining_work(&program, tally), &reading, sources);
    }
    let module =
        observer.phase("lower", || codegen::lower(&program, &*memory, inspection.as_ref(), sources, &job.lowering));
    observer.detail(&|| format!("{} functions of size {}", module.functions.len(), module.size()));
    drop(program);
    let mut product = toolchain::build(module, &job.toolchain, observer)?;
    if let Some(inspection) = inspection.filter(|inspection| inspection.request.is_debugger) {
        product = toolchain::debugger_page(&product.bytes, &inspection.listing(&reading, sources), &job.toolchain)?;
    }
    Ok((!judge.has_failed()).then_some(product))
}
