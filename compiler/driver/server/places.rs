//! The protocol's places: URIs, and positions in lines and UTF-16 units.

use crate::editor::{Analysis, Extent};
use crate::source::{SourceFile, Span};
use crate::toolchain::keep_readable;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::{Value, json};
use std::cell::{Cell, OnceCell};
use std::path::{Path, PathBuf};

const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A text that has no file yet goes by what follows the scheme.
pub fn path_of(uri: &str) -> PathBuf {
    let rest = uri.strip_prefix("file://").or(uri.split_once(':').map(|(_, rest)| rest)).unwrap_or(uri);
    let path = percent_decode_str(rest).decode_utf8_lossy();
    PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path })
}

/// A file of the bundled library is put into the cache, as an editor can only show what exists.
pub fn path_of_file(file: &SourceFile) -> Option<PathBuf> {
    let name = if file.is_bundled { keep_readable(&file.name, &file.text)? } else { file.name.clone() };
    Some(identity_of(Path::new(&name)))
}

/// The same for all paths that lead to one file, whether it has been saved or not.
pub fn identity_of(path: &Path) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize()
        .ok()
        .or_else(in_real_folder)
        .or(std::path::absolute(path).ok())
        .unwrap_or_else(|| path.to_owned())
}

pub fn uri_of(path: &Path) -> String {
    let path = path.to_string_lossy();
    let path = if cfg!(windows) {
        format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"))
    } else {
        path.into_owned()
    };
    format!("file://{}", percent_encode(path.as_bytes(), ESCAPED_IN_PATHS))
}

/// The UTF-16 units of some UTF-8.
pub fn units_in(text: &[u8]) -> usize {
    if text.is_ascii() {
        return text.len();
    }
    text.iter().map(|&byte| usize::from(byte >> 6 != 0b10) + usize::from(byte >= 0xf0)).sum()
}

/// A position beyond the end of its line or of the text means that end. A line ends in LF, CR or both.
pub fn offset_in(text: &[u8], position: &Value) -> Option<usize> {
    let (line, mut units) = (position["line"].as_u64()?, position["character"].as_u64()?);
    let line_end =
        |start: usize| start + text[start..].iter().take_while(|&&byte| byte != b'\n' && byte != b'\r').count();
    let mut offset = 0;
    for _ in 0..line {
        offset = line_end(offset);
        if offset == text.len() {
            return Some(offset);
        }
        offset += if text[offset..].starts_with(b"\r\n") { 2 } else { 1 };
    }
    let end = line_end(offset);
    while let Some(left) = text[offset..end].first().and_then(|&byte| units.checked_sub(units_in(&[byte]) as u64)) {
        (offset, units) = (offset + 1, left);
    }
    Some(offset)
}

/// Turns the compiler's spans into positions, and back.
pub struct Places<'a> {
    analysis: &'a Analysis,
    /// An editor may count a byte-order mark, which the compiler drops.
    has_mark: bool,
    /// For each file, the offset at which each line starts.
    line_starts: Vec<OnceCell<Vec<usize>>>,
    /// The file, the offset and the column of the latest position.
    latest: Cell<(usize, usize, usize)>,
}

impl<'a> Places<'a> {
    pub fn new(analysis: &'a Analysis, text: &str) -> Self {
        Self {
            analysis,
            has_mark: text.starts_with('\u{feff}'),
            line_starts: vec![OnceCell::new(); analysis.sources.files.len()],
            latest: Cell::default(),
        }
    }

    pub fn units_before_text(&self) -> usize {
        self.has_mark.into()
    }

    /// In the main file.
    pub fn offset(&self, position: &Value) -> Option<usize> {
        let skipped = if position["line"] == 0 { self.units_before_text() as u64 } else { 0 };
        let position =
            json!({ "line": position["line"], "character": position["character"].as_u64()?.saturating_sub(skipped) });
        offset_in(&self.analysis.main_file().text, &position)
    }

    /// The line, and the offset of its start.
    pub fn line_of(&self, span: Span) -> (usize, usize) {
        let (number, offset) = self.analysis.sources.locate(span);
        let starts = self.line_starts[number].get_or_init(|| {
            let line_ends =
                self.analysis.sources.files[number].text.iter().enumerate().filter(|(_, byte)| **byte == b'\n');
            [0].into_iter().chain(line_ends.map(|(end, _)| end + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset) - 1;
        (line, starts[line])
    }

    pub fn position(&self, span: Span) -> Value {
        let ((number, offset), (line, start)) = (self.analysis.sources.locate(span), self.line_of(span));
        let skipped = if (number, line) == (0, 0) { self.units_before_text() } else { 0 };
        // Spans mostly come in order, so that even a very long line is counted only once.
        let (counted, units) = match self.latest.get() {
            (file, earlier, units) if file == number && (start..=offset).contains(&earlier) => (earlier, units),
            _ => (start, 0),
        };
        let units = units + units_in(&self.analysis.sources.files[number].text[counted..offset]);
        self.latest.set((number, offset, units));
        json!({ "line": line, "character": skipped + units })
    }

    pub fn range(&self, extent: &Extent) -> Value {
        json!({ "start": self.position(extent.start), "end": self.position(extent.end) })
    }
}
