//! What all the steps of one build share, and what they make.

use super::scratch::Scratch;
use super::settings::Settings;
use crate::diagnostics::{Diagnostic, Result};
use crate::observer::Observer;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// In the scratch folder of a library: the macros that give the runtime's names their prefix.
pub const RENAMES: &str = "renames.h";

pub struct Toolchain<'a> {
    pub settings: &'a Settings,
    pub scratch: Scratch,
    /// How writing the runtime's sources went. With a warm cache, most builds never need them.
    pub unpacked: OnceLock<Result<()>>,
    pub observer: &'a dyn Observer,
}

pub struct Product {
    pub bytes: Vec<u8>,
    /// A library's header, or a module's type declarations.
    pub companion: Option<String>,
    /// Those that the user's C files include, if the settings ask for them.
    pub headers: Vec<PathBuf>,
}

impl From<Vec<u8>> for Product {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, companion: None, headers: Vec::new() }
    }
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|error| Diagnostic::io("read", path, &error))
}

/// Where the C compiler lists the headers that it has read for an object.
pub fn header_list_beside(object: &Path) -> PathBuf {
    object.with_extension("d")
}
