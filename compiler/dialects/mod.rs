//! The front ends. Each turns source text into the tape IR, and spells out every rule of its
//! dialect there, so that no later stage needs to know the source language.

mod bflx;
mod brainfuck;
mod language;
mod nest;
mod prose;
mod self_modifying;
mod sful;
mod slips;

pub use language::{Dialect, Language, Parsed};
pub use sful::{FileSystem, LIBRARY, NoFiles, is_built_in};

use crate::diagnostics::Findings;
use crate::source::{Legacy, Sources};
use std::path::Path;

/// It gives nothing if there is an error among the findings.
pub fn parse(
    path: &Path,
    bytes: &[u8],
    language: &Language,
    files: &dyn FileSystem,
    sources: &mut Sources,
    findings: &mut Findings,
) -> Option<Parsed> {
    let legacy = if language.dialect == Dialect::Sful { Legacy::Windows1252 } else { Legacy::Bytes };
    sources.add(path.display().to_string(), bytes, legacy);
    let file = &sources.files[0];
    let hint_for_prose = match language.dialect {
        Dialect::Bflx | Dialect::Bflx1 | Dialect::Bflx2 => {
            Some("BFLX has no comment mark: put prose into a loop that is skipped, such as one at the start")
        }
        Dialect::SelfModifying => Some("put a `#` before the prose, and another after it"),
        _ => None,
    };
    let hint_for_prose = hint_for_prose.filter(|_| prose::words(file).next().is_some());
    if hint_for_prose.is_some() {
        findings.reading.get_or_insert_default();
    }
    let parsed = match language.dialect {
        Dialect::Bf | Dialect::Bfpp => brainfuck::parse(file, language, findings),
        Dialect::Bflx | Dialect::Bflx1 | Dialect::Bflx2 => bflx::parse(file, language, findings),
        Dialect::SelfModifying => self_modifying::parse(file, language, findings),
        Dialect::Sful => sful::parse(path, language, files, sources, findings),
    };
    let parsed = parsed.map_err(|error| findings.errors.push(error)).ok();
    if let Some(hint) = hint_for_prose {
        prose::warn_of_prose(&sources.files[0], hint, findings);
    }
    parsed
}
