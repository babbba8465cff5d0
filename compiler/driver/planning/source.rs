//! Where a program comes from.

use super::paths::is_standard_stream;
use std::path::{Path, PathBuf};

pub enum Source {
    File(PathBuf),
    StandardInput,
    /// The text of `-e`.
    Code(Vec<u8>),
}

impl Source {
    pub fn at(path: PathBuf) -> Self {
        if is_standard_stream(&path) { Self::StandardInput } else { Self::File(path) }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// What messages call it.
    pub fn name(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::StandardInput => Path::new("<stdin>"),
            Self::Code(_) => Path::new("<command line>"),
        }
    }
}
