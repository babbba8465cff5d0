//! Warns of a word of prose that runs, in the two dialects that have letters among their commands.
//!
//! Code has no use for a letter that is no command. So a word counts as prose if it stands on its own,
//! is spelt as prose is, and has a vowel that does nothing.

use crate::diagnostics::{Diagnostic, Findings};
use crate::reading::{Class, Reading};
use crate::source::{SourceFile, Span};
use std::collections::HashMap;
use std::ops::Range;

const LONGEST_WORD: usize = 24;

/// The runs of letters that look like words, wherever they stand.
pub fn words(file: &SourceFile) -> impl Iterator<Item = Range<usize>> {
    let (text, mut next) = (&file.text, file.start);
    let runs = text[file.start..].chunk_by(|a, b| a.is_ascii_alphabetic() && b.is_ascii_alphabetic());
    runs.filter_map(move |run| {
        let word = next..next + run.len();
        next = word.end;
        let is_spelt_as_prose = (2..=LONGEST_WORD).contains(&run.len())
            && (run[1..].iter().all(u8::is_ascii_lowercase) || run.iter().all(u8::is_ascii_uppercase));
        let is_apart_before = || text[..word.start].last().is_none_or(u8::is_ascii_whitespace);
        let is_apart_after = || {
            let mut after = text[word.end..].iter().skip_while(|byte| b".,:;!?".contains(byte)).take(1);
            after.all(u8::is_ascii_whitespace)
        };
        (is_spelt_as_prose && is_apart_before() && is_apart_after() && run.iter().any(is_vowel)).then_some(word)
    })
}

fn is_vowel(letter: &u8) -> bool {
    b"aeiouy".contains(&letter.to_ascii_lowercase())
}

/// A loop at the start, or right after another, is never entered. It is the classic place for a comment.
fn skipped_loops(file: &SourceFile, reading: &Reading) -> Vec<Range<Span>> {
    let closers = HashMap::<_, _>::from_iter(reading.pairs.iter().map(|&[opener, closer]| (opener, closer)));
    let (mut loops, mut is_cell_zero) = (Vec::<Range<Span>>::new(), true);
    for (offset, byte) in file.bytes().filter(|&(offset, _)| reading.class_at(file.span(offset)) != Class::Comment) {
        let span = file.span(offset);
        if byte == b'[' && is_cell_zero && loops.last().is_none_or(|skipped| skipped.end < span) {
            loops.extend(closers.get(&span).map(|&closer| span..closer));
        }
        is_cell_zero = byte == b']' && reading.class_at(span) == Class::Command;
    }
    loops
}

/// At most one warning a line. Any other warning tells the cause better.
pub fn warn_of_prose(file: &SourceFile, hint: &str, findings: &mut Findings) {
    let Some(reading) = findings.reading.take_if(|_| findings.errors.is_empty()) else { return };
    let (skipped, mut next_line) = (skipped_loops(file, &reading), 0);
    let runs = |offset: &usize| matches!(reading.class_at(file.span(*offset)), Class::Command | Class::Number);
    let is_quiet = findings.has_warnings();
    for word in words(file).filter(|_| !is_quiet) {
        let Some(first) = word.clone().find(runs).map(|offset| file.span(offset)) else { continue };
        let is_skipped =
            skipped.get(skipped.partition_point(|it| it.end < first)).is_some_and(|it| it.contains(&first));
        let has_idle_vowel = word.clone().any(|offset| is_vowel(&file.text[offset]) && !runs(&offset));
        if word.start < next_line || is_skipped || !has_idle_vowel {
            continue;
        }
        next_line = word.end + file.text[word.end..].iter().take_while(|&&byte| byte != b'\n').count();
        findings.warn(|| {
            let commands = String::from_iter(word.clone().filter(runs).map(|offset| char::from(file.text[offset])));
            let word = String::from_utf8_lossy(&file.text[word]);
            Diagnostic::guess(format!("`{word}` looks like prose, but its `{commands}` runs as code"))
                .at(first)
                .hint(hint)
        });
    }
    findings.reading = Some(reading);
}
