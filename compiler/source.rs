//! Source files, decoded and normalised, and the positions in them that editors show.

use encoding_rs::Encoding;
use std::cell::OnceCell;

pub const MAX_SOURCE_SIZE: usize = 64 << 20;

/// Bytes between two checkpoints, which keep a position's look-up short on a long line.
const CHECKPOINT_DISTANCE: usize = 256;

/// The names of the library's files start with this.
pub const BUNDLED: &str = "<bundled>/";

/// A byte of one of the files in [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    byte: u32,
    /// [`IN_LIBRARY`], and below it 1 plus the byte of the user's call that this is a copy for.
    origin: u32,
}

const IN_LIBRARY: u32 = 1 << 31;

impl Span {
    /// Its number among the bytes of all files.
    pub fn address(self) -> usize {
        self.byte as usize
    }

    pub fn plus(self, bytes: usize) -> Self {
        Self { byte: self.byte + bytes as u32, ..self }
    }

    pub fn is_in_library(self) -> bool {
        self.origin & IN_LIBRARY != 0
    }

    pub fn caller(self) -> Option<Self> {
        Some(Self { byte: (self.origin & !IN_LIBRARY).checked_sub(1)?, origin: 0 })
    }

    /// The user's command that this is, or else the one that led here.
    pub fn users_command(self) -> Option<Self> {
        if self.is_in_library() { self.caller() } else { Some(Self { origin: 0, ..self }) }
    }

    /// For the copy of a procedure. It remembers the innermost of the user's calls.
    pub fn called_from(self, call: Self) -> Self {
        match self.caller().or(call.users_command()) {
            Some(caller) => Self { origin: self.origin & IN_LIBRARY | (caller.byte + 1), ..self },
            None => self,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub file: usize,
    pub line: u32,
    pub column: u32,
}

pub struct SourceFile {
    pub name: String,
    /// Without a byte-order mark, and with LF line ends.
    pub text: Vec<u8>,
    /// The offset of the first byte after a `#!` line.
    pub start: usize,
    pub is_utf8: bool,
    /// Whether it was read as Windows-1252, for want of a sign of its real encoding.
    pub is_guessed: bool,
    pub is_bundled: bool,
    first_span: u32,
    checkpoints: OnceCell<Vec<(u32, u32)>>,
}

impl SourceFile {
    pub fn span(&self, offset: usize) -> Span {
        Span { byte: self.first_span + offset as u32, origin: if self.is_bundled { IN_LIBRARY } else { 0 } }
    }

    pub fn offset_of(&self, span: Span) -> usize {
        (span.byte - self.first_span) as usize
    }

    /// The blanks at the start of the span's line, and whether only those come before the span.
    /// It gives nothing far into a long line, so that it takes constant time.
    pub fn indentation(&self, span: Span) -> Option<(usize, bool)> {
        let before = &self.text[..self.offset_of(span)];
        let near = &before[before.len().saturating_sub(CHECKPOINT_DISTANCE)..];
        let line = near.rsplit(|&byte| byte == b'\n').next().filter(|line| line.len() < CHECKPOINT_DISTANCE)?;
        let blanks = line.iter().take_while(|byte| b" \t".contains(byte)).count();
        Some((blanks, blanks == line.len()))
    }

    /// The program's bytes, each with its offset.
    pub fn bytes(&self) -> impl Iterator<Item = (usize, u8)> + Clone + '_ {
        self.text.iter().copied().enumerate().skip(self.start)
    }

    /// The bytes of the character at this offset.
    pub fn character(&self, offset: usize) -> &[u8] {
        let rest = &self.text[offset..];
        &rest[..rest.len().min(1 + rest.iter().skip(1).take_while(|&&byte| !self.starts_character(byte)).count())]
    }

    pub fn starts_character(&self, byte: u8) -> bool {
        !self.is_utf8 || byte >> 6 != 0b10
    }

    fn advance(&self, from: (u32, u32), bytes: &[u8]) -> (u32, u32) {
        bytes.iter().fold(from, |(line, column), &byte| match byte {
            b'\n' => (line + 1, 1),
            _ => (line, column + u32::from(self.starts_character(byte))),
        })
    }

    fn line_and_column(&self, offset: usize) -> (u32, u32) {
        let checkpoints = self.checkpoints.get_or_init(|| {
            let mut all = vec![(1, 1)];
            for chunk in self.text.chunks(CHECKPOINT_DISTANCE) {
                all.push(self.advance(all[all.len() - 1], chunk));
            }
            all
        });
        let index = offset / CHECKPOINT_DISTANCE;
        self.advance(checkpoints[index], &self.text[index * CHECKPOINT_DISTANCE..offset])
    }
}

/// How to read a file that is neither UTF-8 nor UTF-16.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Legacy {
    Bytes,
    Windows1252,
}

#[derive(Default)]
pub struct Sources {
    pub files: Vec<SourceFile>,
}

impl Sources {
    /// Gives the new file's index.
    pub fn add(&mut self, name: String, bytes: &[u8], legacy: Legacy) -> usize {
        let (text, is_guessed) = decode(bytes, legacy);
        let first_line_end = || text.iter().position(|&byte| byte == b'\n').map_or(text.len(), |end| end + 1);
        self.files.push(SourceFile {
            name,
            is_bundled: false,
            start: if starts_with_shebang(&text) { first_line_end() } else { 0 },
            is_utf8: std::str::from_utf8(&text).is_ok(),
            is_guessed,
            // One past the end has a span too, so that an empty file can be pointed at.
            first_span: self.files.last().map_or(0, |last| last.span(last.text.len() + 1).byte),
            checkpoints: OnceCell::new(),
            text,
        });
        self.files.len() - 1
    }

    /// The index of the span's file, and the offset in it.
    pub fn locate(&self, span: Span) -> (usize, usize) {
        let file = self.files.partition_point(|file| file.first_span <= span.byte) - 1;
        (file, self.files[file].offset_of(span))
    }

    /// The library words an error for itself, with `* error: CAUSE` on the line that fails.
    pub fn cause_in_library(&self, span: Span) -> Option<&str> {
        let (file, offset) = self.locate(span);
        let rest = self.files[file].is_bundled.then(|| &self.files[file].text[offset..])?;
        Some(std::str::from_utf8(rest).ok()?.lines().next()?.split_once("* error: ")?.1)
    }

    pub fn position(&self, span: Span) -> Position {
        let (file, offset) = self.locate(span);
        let (line, column) = self.files[file].line_and_column(offset);
        Position { file, line, column }
    }
}

fn starts_with_shebang(text: &[u8]) -> bool {
    text.strip_prefix(b"#!").is_some_and(|rest| rest.iter().find(|byte| !b" \t".contains(byte)) == Some(&b'/'))
}

/// UTF-16 has a mark, or zero bytes in over half of the even or the odd places and few of the others.
pub fn utf16_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        return (marked != encoding_rs::UTF_8).then_some(marked);
    }
    let pairs = bytes.len() / 2;
    let zeros_from = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = if bytes.contains(&0) { (zeros_from(0), zeros_from(1)) } else { (0, 0) };
    let shows_utf16 = |many: usize, few: usize| pairs > 1 && 2 * many > pairs && 8 * few <= many;
    let little_endian = || shows_utf16(odd, even).then_some(encoding_rs::UTF_16LE);
    shows_utf16(even, odd).then_some(encoding_rs::UTF_16BE).or_else(little_endian)
}

fn decode(bytes: &[u8], legacy: Legacy) -> (Vec<u8>, bool) {
    let utf16 = utf16_encoding(bytes);
    let bytes = &bytes[Encoding::for_bom(bytes).map_or(0, |(_, mark_length)| mark_length)..];
    let encoding = if let Some(utf16) = utf16 {
        utf16
    } else if legacy == Legacy::Windows1252 && std::str::from_utf8(bytes).is_err() {
        encoding_rs::WINDOWS_1252
    } else {
        return (with_lf_line_ends(bytes), false);
    };
    (with_lf_line_ends(encoding.decode_without_bom_handling(bytes).0.as_bytes()), encoding == encoding_rs::WINDOWS_1252)
}

fn with_lf_line_ends(bytes: &[u8]) -> Vec<u8> {
    let mut pieces = bytes.split(|&byte| byte == b'\r');
    let mut text = pieces.next().unwrap_or_default().to_vec();
    for piece in pieces {
        text.push(b'\n');
        text.extend_from_slice(piece.strip_prefix(b"\n").unwrap_or(piece));
    }
    text
}
