//! The shape of the main file: its tokens, its pairs of brackets and its long runs.

use super::analysis::{Analysis, Extent};
use crate::reading::Class;
use crate::source::Span;
use std::ops::Range;

/// A shorter run can be counted at a glance.
const SHORTEST_LONG_RUN: usize = 5;

/// The stretches of one class within a line, by their offsets. A comment has no blanks at its ends.
pub fn tokens(analysis: &Analysis) -> impl Iterator<Item = (Range<usize>, Class)> {
    let (text, classes) = (&analysis.main_file().text, analysis.reading.classes_of(analysis.main_file()));
    let mut next = 0;
    let stretches = std::iter::from_fn(move || {
        let (start, class) = (next, *classes.get(next)?);
        let length = classes[start..]
            .iter()
            .zip(&text[start..])
            .take_while(|&(&other, &byte)| other == class && byte != b'\n')
            .count();
        next += length.max(1);
        Some((start..start + length, class))
    });
    stretches.filter_map(|(mut range, class)| {
        if class == Class::Comment {
            range.start = range.end - text[range.clone()].trim_ascii_start().len();
            range.end = range.start + text[range.clone()].trim_ascii_end().len();
        }
        (!range.is_empty()).then_some((range, class))
    })
}

/// The two brackets of which this is one.
pub fn pair_at(analysis: &Analysis, span: Span) -> Option<[Span; 2]> {
    let reading = &analysis.reading;
    let definition =
        reading.definitions.iter().find(|definition| [definition.span, definition.brace()].contains(&span));
    let wanted = definition.map_or(span, |definition| definition.span);
    let &[opener, closer] = reading.pairs.iter().find(|pair| pair.contains(&wanted))?;
    let definition = reading.definitions.iter().find(|definition| definition.span == opener);
    Some([definition.map_or(opener, |definition| definition.brace()), closer])
}

/// The runs of `+`, `-`, `>` or `<` that are too long to count, among these offsets.
pub fn long_runs(analysis: &Analysis, within: Range<usize>) -> impl Iterator<Item = Extent> {
    let file = analysis.main_file();
    let is_wanted = move |range: &Range<usize>| range.end >= within.start && range.start <= within.end;
    let commands = tokens(analysis).filter(move |(range, class)| *class == Class::Command && is_wanted(range));
    commands.flat_map(move |(range, _)| {
        let mut next = range.start;
        file.text[range].chunk_by(u8::eq).filter_map(move |run| {
            next += run.len();
            (run.len() >= SHORTEST_LONG_RUN && b"+-<>".contains(&run[0]))
                .then(|| file.span(next - run.len())..file.span(next))
        })
    })
}
