//! The headers of the user's C files, from the rules for make that the C compiler writes.

use super::natives::user_object_name;
use super::workspace::{Toolchain, header_list_beside};
use std::ffi::OsString;
use std::path::PathBuf;

#[cfg(unix)]
fn as_name(bytes: Vec<u8>) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(bytes)
}

#[cfg(not(unix))]
fn as_name(bytes: Vec<u8>) -> OsString {
    String::from_utf8_lossy(&bytes).into_owned().into()
}

fn rest_after_backslashes(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&byte| byte == b'\\').count()..]
}

/// The names in a rule, without its target.
fn prerequisites(mut rule: &[u8]) -> Vec<PathBuf> {
    let mut words = vec![Vec::new()];
    while !rule.is_empty() {
        let (byte, length) = match *rule {
            [b'\\', b'\\', ..] if rest_after_backslashes(rule).starts_with(b" ") => (Some(b'\\'), 2),
            [b'\\', byte @ (b' ' | b'#' | b':'), ..] | [b'$', byte @ b'$', ..] => (Some(byte), 2),
            [b'\\', b'\n' | b'\r', ..] => (None, 2),
            _ => (Some(rule[0]).filter(|byte| !byte.is_ascii_whitespace()), 1),
        };
        match (byte, words.last_mut()) {
            (Some(byte), Some(word)) => word.push(byte),
            _ => words.push(Vec::new()),
        }
        rule = &rule[length..];
    }
    let names = words.into_iter().skip_while(|word| !word.ends_with(b":")).skip(1);
    names.filter(|name| !name.is_empty()).map(|name| as_name(name).into()).collect()
}

impl Toolchain<'_> {
    /// Without `bfx.h`, which is gone after the compilation. A file that was not compiled has no list.
    pub(super) fn headers(&self) -> Vec<PathBuf> {
        let list = |index| std::fs::read(header_list_beside(&self.scratch.path().join(user_object_name(index))));
        let all = (0..self.settings.user_files().len()).flat_map(list).flat_map(|rule| prerequisites(&rule));
        all.filter(|header| !header.starts_with(self.scratch.path())).collect()
    }
}
