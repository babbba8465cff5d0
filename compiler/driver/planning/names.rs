//! The names of the output's files.

use super::paths::is_stream;
use crate::target::Target;
use crate::toolchain::Emit;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub fn default_output(source: Option<&Path>, emit: Emit, target: &Target) -> PathBuf {
    let ending = match emit {
        Emit::Exe => target.executable_ending(),
        Emit::Obj => "o",
        Emit::Asm => "s",
        Emit::LlvmIr => "ll",
        Emit::C => "c",
        Emit::Ir => "ir",
        Emit::Lib => "a",
        Emit::Js => "mjs",
        Emit::Html => "html",
        Emit::Debugger => "debug.html",
    };
    let stem = source.and_then(Path::file_stem);
    let mut name = OsString::from(if emit == Emit::Lib { "lib" } else { "" });
    name.push(stem.unwrap_or(if ending.is_empty() { "a.out" } else { "a" }.as_ref()));
    if !ending.is_empty() {
        name.push(format!(".{ending}"));
    }
    name.into()
}

/// The `NAME` of `libNAME.a`.
pub fn library_name(output: &Path) -> String {
    let stem = output.file_stem().unwrap_or_default().to_string_lossy();
    stem.strip_prefix("lib").filter(|name| !name.is_empty()).unwrap_or(&stem).to_owned()
}

/// Where C and TypeScript look for what describes the output. A stream or a device has no such place.
pub fn companion(output: &Path, emit: Emit) -> Option<PathBuf> {
    match emit {
        _ if is_stream(output) => None,
        Emit::Lib => Some(output.with_file_name(library_name(output) + ".h")),
        Emit::Js if output.extension() == Some("js".as_ref()) => Some(output.with_extension("d.ts")),
        Emit::Js => Some(output.with_extension("d.mts")),
        _ => None,
    }
}
