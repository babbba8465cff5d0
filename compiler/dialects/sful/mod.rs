//! SFUL: its files are parsed, its names are resolved, and what can run becomes IR.

mod files;
mod names;
mod syntax;
mod translate;

pub use files::{FileSystem, LIBRARY, NoFiles};
pub use syntax::is_built_in;

use super::{Language, Parsed};
use crate::diagnostics::{Diagnostic, Findings, Result};
use crate::source::Sources;
use files::GUESSED_ENCODING;
use names::Target;
use std::path::Path;

pub fn parse(
    path: &Path,
    language: &Language,
    files: &dyn FileSystem,
    sources: &mut Sources,
    findings: &mut Findings,
) -> Result<Parsed> {
    let loaded = files::load(path, language, files, sources, findings);
    findings.errors.iter_mut().for_each(|error| *error = blaming_encoding(error.clone(), sources));
    let module = loaded.map_err(|error| blaming_encoding(error, sources))?;
    let mut names = names::resolve(&module, sources, findings);
    findings.note(|reading| {
        for (call, target) in reading.calls.iter_mut().zip(&names.targets) {
            call.procedure = if let Some(Target::Procedure(procedure)) = *target { Some(procedure) } else { None };
        }
    });
    // A profile also lists the commands that can never run.
    if language.probes.needs_markers() {
        names.is_reached.fill(true);
    }
    Ok(translate::translate(&module, &names, language))
}

/// In another code page, one character reads as two, or its second byte as a bracket.
fn blaming_encoding(error: Diagnostic, sources: &Sources) -> Diagnostic {
    match error.span.filter(|&span| sources.files[sources.locate(span).0].is_guessed) {
        Some(_) => {
            let usual = error.hint.clone().unwrap_or_default();
            error.hint(format!("{GUESSED_ENCODING}\n{usual}"))
        }
        None => error,
    }
}
