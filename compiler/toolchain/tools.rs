//! Finds and runs outside programs.

use super::workspace::Toolchain;
use crate::backend::LLVM_VERSION;
use crate::diagnostics::{Diagnostic, Result};
use crate::target::Package;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const TOOL_VERSIONS: std::ops::RangeInclusive<u32> = 16..=40;

impl Toolchain<'_> {
    /// Runs a tool, and gives what it printed. If it fails, that becomes the error's details.
    pub(super) fn run(&self, command: &mut Command, failure: &str) -> Result<String> {
        self.observer.command(command);
        let output = command.env("TMPDIR", self.scratch.path()).stdin(Stdio::null()).output();
        let output = output.map_err(|error| Diagnostic::io("run", Path::new(command.get_program()), &error))?;
        let messages = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        if output.status.success() {
            Ok(messages)
        } else {
            Err(Diagnostic { details: messages, ..Diagnostic::error(failure) })
        }
    }

    /// The same, for a tool whose warnings the user should see.
    pub(super) fn run_aloud(&self, command: &mut Command, failure: &str) -> Result<()> {
        let messages = self.run(command, failure)?;
        if !messages.is_empty() {
            self.observer.tool_said(&messages);
        }
        Ok(())
    }
}

pub fn first_installed(names: &[&str]) -> Option<PathBuf> {
    names.iter().find_map(|name| which::which(name).ok())
}

/// One of LLVM's tools, which Debian names with its version. That of bfxc's own LLVM comes first.
pub fn llvm_tool(name: &str) -> Option<PathBuf> {
    let with_version = |version: u32| format!("{name}-{version}");
    let mut names =
        [with_version(LLVM_VERSION), name.to_owned()].into_iter().chain(TOOL_VERSIONS.rev().map(with_version));
    names.find_map(|name| which::which(name).ok())
}

pub fn not_installed(what: &str, (program, package): Package) -> Diagnostic {
    Diagnostic::error(format!("cannot find {what} `{program}`"))
        .hint(format!("install it; on Debian, the package is `{package}`"))
}

/// The path in a form that no tool takes for an option or a file of options.
pub fn as_operand(path: &Path) -> PathBuf {
    let is_special = matches!(path.as_os_str().as_encoded_bytes().first(), Some(b'-' | b'@'));
    if is_special { Path::new(".").join(path) } else { path.to_owned() }
}

pub fn joined(option: &str, value: impl AsRef<OsStr>) -> OsString {
    [option.as_ref(), value.as_ref()].join(OsStr::new(""))
}
