//! SFUL: its files are parsed, its names are resolved, and what can run becomes IR.

mod files;
mod names;
mod syntax;
mod translate;

pub use files::FileSystem;

use super::Language;
use crate::diagnostics::{Result, Warnings};
use crate::ir::Program;
use crate::source::Sources;
use std::path::Path;

pub fn parse(
    path: &Path,
    language: &Language,
    files: &dyn FileSystem,
    sources: &mut Sources,
    warnings: &mut Warnings,
) -> Result<Program> {
    let module = files::load(path, language, files, sources, warnings)?;
    let names = names::resolve(&module, sources, warnings);
    Ok(translate::translate(&module, &names))
}
