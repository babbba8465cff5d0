//! The pipeline, from a source in memory to the output in memory.

use crate::diagnostics::{Diagnostic, Findings, Result};
use crate::dialects::{self, FileSystem, Language};
use crate::observer::{Judge, Observer};
use crate::source::Sources;
use crate::toolchain::{self, Emit, Product};
use crate::{codegen, ir, passes, probes};
use std::path::Path;

pub struct Settings {
    pub only_checks: bool,
    /// The warnings that the settings themselves earn.
    pub slips: Vec<Diagnostic>,
    pub language: Language,
    pub passes: passes::Settings,
    pub lowering: codegen::Settings,
    pub toolchain: toolchain::Settings,
}

/// It gives the output, unless it has reported an error or is only to check the source.
pub fn build(
    settings: &Settings,
    name: &Path,
    source: &[u8],
    files: &dyn FileSystem,
    sources: &mut Sources,
    observer: &dyn Observer,
) -> Result<Option<Product>> {
    let judge = Judge::new(observer, settings.toolchain.warnings);
    let observer: &dyn Observer = &judge;
    settings.slips.iter().for_each(|slip| observer.tell(slip));
    let mut findings = Findings::new(settings.language.probes.needs_reading());
    let parse = || dialects::parse(name, source, &settings.language, files, sources, &mut findings);
    let parsed = observer.phase("parse", parse);
    findings.diagnostics().iter().for_each(|finding| observer.report(finding, sources));
    let Some(dialects::Parsed { mut program, memory }) = parsed else { return Ok(None) };
    let reading = findings.reading.unwrap_or_default();
    let mut inspection = probes::place(&mut program, memory.inspector(), &settings.language.probes, sources)?;
    if settings.only_checks || judge.has_failed() {
        return Ok(None);
    }

    let tally = passes::Tally::default();
    let context = passes::Context::new(program.cells, &*memory, &settings.passes, &tally);
    if settings.language.probes.has_checkpoints {
        let lasting = passes::lasting_loops(&program, &context);
        probes::add_checkpoints(&mut program, memory.inspector(), &lasting);
    }
    observer.phase("optimise", || passes::optimise(&mut program, &context));
    tally.counts().iter().for_each(|(rewrite, count)| observer.detail(&|| format!("rewrite {rewrite:?}: {count}")));
    if settings.toolchain.emit == Emit::Ir {
        return Ok(Some(format!("{}\n{program}", ir::HEADING).into_bytes().into()));
    }

    if let Some(inspection) = inspection.as_mut().filter(|inspection| inspection.request.profile.is_some()) {
        inspection.prepare_profile(&passes::remaining_work(&program, tally), &reading, sources);
    }
    let module = observer
        .phase("lower", || codegen::lower(&program, &*memory, inspection.as_ref(), sources, &settings.lowering));
    observer.detail(&|| format!("{} functions of size {}", module.functions.len(), module.size()));
    drop(program);
    let mut product = toolchain::build(module, &settings.toolchain, observer)?;
    if let Some(inspection) = inspection.filter(|inspection| inspection.request.is_debugger) {
        product =
            toolchain::debugger_page(&product.bytes, &inspection.listing(&reading, sources), &settings.toolchain)?;
    }
    Ok((!judge.has_failed()).then_some(product))
}
