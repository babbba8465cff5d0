//! Warnings of what is legal, but is seldom what its author meant.

use crate::diagnostics::{Diagnostic, Findings};
use crate::source::SourceFile;

/// A Brainfuck file in which all prose follows a `;`, and which BFPP would read differently.
pub fn warn_of_bfpp_in_brainfuck(file: &SourceFile, findings: &mut Findings) {
    let (mut is_in_comment, mut first_difference) = (false, None);
    for (offset, byte) in file.bytes() {
        is_in_comment = byte != b'\n' && (is_in_comment || byte == b';');
        let (is_classic, is_bfpps) = (b"+-<>[].,".contains(&byte), b"!?$".contains(&byte));
        if !(is_in_comment || is_classic || is_bfpps || byte.is_ascii_whitespace()) {
            return;
        }
        if if is_in_comment { is_classic } else { is_bfpps } {
            first_difference.get_or_insert((offset, is_in_comment));
        }
    }
    let Some((offset, is_in_comment)) = first_difference else { return };
    let (command, span) = (char::from(file.text[offset]), file.span(offset));
    let meaning = if is_in_comment { "runs, although it follows a `;`" } else { "is a comment" };
    findings.warn(|| {
        Diagnostic::warning(format!("this file looks like BFPP, but is read as Brainfuck, where `{command}` {meaning}"))
            .at(span)
            .hint("add `--dialect bfpp`, or `--dialect bf` if it is Brainfuck")
    });
}

/// Collects what BFLX takes for comments, but other languages would not.
#[derive(Default)]
pub struct BflxSlips {
    wrong_quote: Option<usize>,
    first_dot: Option<usize>,
    pub has_write: bool,
}

impl BflxSlips {
    pub fn note_comment(&mut self, file: &SourceFile, offset: usize) {
        let rest = &file.text[offset..];
        let is_typographic = match file.is_utf8 {
            true => ["‘", "’", "“", "”", "„"].iter().any(|quote| rest.starts_with(quote.as_bytes())),
            false => (0x91..=0x94).contains(&rest[0]),
        };
        if is_typographic || rest[0] == b'"' {
            self.wrong_quote.get_or_insert(offset);
        } else if rest[0] == b'.' {
            self.first_dot.get_or_insert(offset);
        }
    }

    pub fn report(self, file: &SourceFile, quote: char, write: char, findings: &mut Findings) {
        if let Some(offset) = self.wrong_quote {
            let warning = Diagnostic::warning("this quote starts no literal, so the text after it runs as code");
            findings.warn(|| warning.at(file.span(offset)).hint(format!("a literal is written {quote}so{quote}")));
        }
        if let Some(offset) = self.first_dot.filter(|_| !self.has_write) {
            let warning = Diagnostic::warning("`.` is a comment in BFLX, and this program writes nothing");
            findings.warn(|| warning.at(file.span(offset)).hint(format!("`{write}` writes a byte, and `?` reads one")));
        }
    }
}

/// For a `\x` at this offset, whose one digit is followed by another.
pub fn warn_of_long_hex_escape(file: &SourceFile, offset: usize, findings: &mut Findings) {
    if let Some(&[first, second]) = file.text.get(offset + 2..offset + 4)
        && second.is_ascii_hexdigit()
    {
        let (first, second) = (char::from(first), char::from(second));
        let warning = Diagnostic::warning(format!("`\\x` takes one digit, so the `{second}` after it is text"));
        let hint = format!("write `\\X{first}{second}` for one byte, or `\\X0{first}{second}` for two");
        findings.warn(|| warning.at(file.span(offset)).hint(hint));
    }
}

/// Whether a Brainfuck++ comment runs over a line end, up to a `#` that prose follows.
pub fn is_meant_as_line_comment(comment: &[u8], after: &[u8]) -> bool {
    let rest_of_line = || after.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let is_prose = |letters: &[u8]| letters.iter().all(|byte| byte.is_ascii_lowercase() && !b"lmx".contains(byte));
    comment.contains(&b'\n') && !rest_of_line().contains(&b'#') && rest_of_line().windows(2).any(is_prose)
}
