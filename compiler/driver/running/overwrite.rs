//! Refuses an output that would replace the user's work.

use crate::diagnostics::{Diagnostic, Result};
use crate::dialects::Dialect;
use crate::driver::planning::Job;
use crate::driver::planning::paths::{NATIVE_SOURCES, ending};
use crate::template::HTML_HEADING;
use crate::toolchain::{C_HEADING, Emit, JS_HEADING};
use crate::{ir, low_ir, source};
use std::io::Read;
use std::path::Path;

/// An archive, ELF, WebAssembly, Windows and macOS.
const MAGIC_NUMBERS: [&[u8]; 5] = [b"!<arch>\n", b"\x7fELF", b"\0asm", b"MZ", b"\xcf\xfa\xed\xfe"];

/// Enough to tell text from other bytes.
const SAMPLE_SIZE: u64 = 8192;

/// What is there now, as far as it matters.
#[derive(PartialEq)]
enum Existing {
    /// Nothing, an empty file, a device, or what a compiler wrote.
    Replaceable,
    Text {
        is_native: bool,
    },
    OtherBytes,
}

fn examine(path: &Path) -> std::io::Result<Existing> {
    if !path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
        return Ok(Existing::Replaceable);
    }
    let (mut file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
    file.by_ref().take(SAMPLE_SIZE).read_to_end(&mut bytes)?;
    if bytes.contains(&0) && MAGIC_NUMBERS.iter().any(|magic| bytes.starts_with(magic)) {
        return Ok(Existing::Replaceable);
    }
    if bytes.contains(&0) && source::utf16_encoding(&bytes).is_none() {
        return Ok(Existing::OtherBytes);
    }
    file.read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let defines_entry = [format!("{}:", low_ir::ENTRY_NAME), format!("@{}()", low_ir::ENTRY_NAME)];
    let is_ours = [C_HEADING, JS_HEADING, HTML_HEADING].iter().any(|heading| text.starts_with(heading))
        || defines_entry.iter().any(|definition| text.contains(definition))
        || text.starts_with(ir::HEADING);
    Ok(if is_ours { Existing::Replaceable } else { Existing::Text { is_native: text.contains("bfx.h") } })
}

pub fn protect_existing_files(job: &Job) -> Result<()> {
    job.output_file().map_or(Ok(()), |output| protect(output, !job.has_default_output, job.settings.toolchain.emit))?;
    let others =
        [(&job.settings.language.probes.profile, "the profile", "--profile"), (&job.rule_file, "the rule", "-MF")];
    for (path, what, option) in others {
        let Some(path) = path else { continue };
        let is_source = job.source.path().is_some_and(|source| same_file::is_same_file(path, source).unwrap_or(false));
        if is_source || protect(path, true, Emit::Exe).is_err() {
            let message = format!("{what} would overwrite the source of a program, `{}`", path.display());
            return Err(Diagnostic::usage(message).hint(format!("give {option} another name")));
        }
    }
    job.rule_file.as_deref().map_or(Ok(()), protect_other_text)?;
    job.companion.as_deref().map_or(Ok(()), |companion| protect(companion, false, job.settings.toolchain.emit))
}

/// The language D has the ending of rules too. A rule's first line has a colon, and ends no statement.
fn protect_other_text(rule_file: &Path) -> Result<()> {
    let old = if rule_file.is_file() { std::fs::read(rule_file).unwrap_or_default() } else { Vec::new() };
    let first_line = old.split(|&byte| byte == b'\n').next().unwrap_or_default();
    if old.is_empty() || (first_line.contains(&b':') && !first_line.contains(&b';')) {
        return Ok(());
    }
    let message = format!("the rule would overwrite `{}`, which holds something else", rule_file.display());
    Err(Diagnostic::usage(message).hint("choose another name with -MF, or remove the file first"))
}

fn protect(output: &Path, is_named_by_user: bool, emit: Emit) -> Result<()> {
    let existing = examine(output).map_err(|error| Diagnostic::io("read", output, &error))?;
    let real_path = output.canonicalize().unwrap_or_else(|_| output.to_owned());
    let is_dialect = Dialect::of_file(output).or(Dialect::of_file(&real_path)).is_some();
    let is_source = match existing {
        Existing::Replaceable => return Ok(()),
        Existing::Text { is_native } if NATIVE_SOURCES.contains(&ending(&real_path).as_str()) => {
            is_native || emit != Emit::C
        }
        _ => is_dialect,
    };
    let what = if is_source {
        "the source of a program"
    } else if !is_named_by_user && existing != Existing::OtherBytes {
        "a text file that bfxc did not write"
    } else {
        return Ok(());
    };
    Err(Diagnostic::usage(format!("the output would overwrite `{}`, which is {what}", output.display()))
        .hint("choose another name with -o, or remove the file first"))
}
