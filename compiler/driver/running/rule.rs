//! The rule of `-MD`, which tells make and ninja what an output was made from.

use crate::diagnostics::{Diagnostic, Result};
use crate::driver::planning::Job;
use std::path::{Path, PathBuf};

/// Before a character that can be escaped, make reads a pair of backslashes as one.
fn double_last_backslashes(name: &mut Vec<u8>) {
    let count = name.iter().rev().take_while(|&&byte| byte == b'\\').count();
    name.extend(std::iter::repeat_n(b'\\', count));
}

fn escaped(path: &Path) -> Result<Vec<u8>> {
    let mut name = Vec::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b'\n' | b'\t' | b';' | b'=' | b'|' => {
                let message = format!("make has no way to write the name `{}`", path.display());
                return Err(Diagnostic::error(message).hint("rename the file, or leave out -MD"));
            }
            b' ' | b'#' | b':' => {
                double_last_backslashes(&mut name);
                name.push(b'\\');
            }
            b'$' => name.push(b'$'),
            _ => {}
        }
        name.push(byte);
    }
    double_last_backslashes(&mut name);
    Ok(name)
}

/// Each file but the source also gets an empty rule, so that make goes on when it has been removed.
pub fn text(job: &Job, paths_read: &[PathBuf], headers: &[PathBuf]) -> Result<Option<Vec<u8>>> {
    let (Some(_), Some(output)) = (&job.rule_file, &job.output) else { return Ok(None) };
    let natives = job.settings.toolchain.user_files().iter().chain(&job.settings.toolchain.scripts);
    let (mut rule, mut empty_rules) = ([escaped(output)?, b":".into()].concat(), Vec::new());
    let mut seen = std::collections::HashSet::new();
    for path in paths_read.iter().chain(natives).chain(headers).filter(|&path| seen.insert(path)) {
        let name = escaped(path)?;
        rule.extend([b" \\\n  ", &name[..]].concat());
        if job.source.path() != Some(path) {
            empty_rules.extend([b"\n", &name[..], b":\n"].concat());
        }
    }
    Ok(Some([rule, b"\n".into(), empty_rules].concat()))
}
