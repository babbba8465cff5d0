//! The names that can be typed in SFUL. Few keyboards have `×`, so a word stands for it: `mul` finds it.

use super::analysis::Analysis;
use super::names::comment_on;
use crate::diagnostics::Findings;
use crate::dialects::{self, Dialect, LIBRARY, NoFiles};
use crate::reading::{Class, Reading};
use crate::source::{BUNDLED, Sources};
use std::path::Path;

pub struct Completion {
    pub name: char,
    pub comment: String,
    /// The first word of the comment, and how many of its letters stand before the cursor.
    pub keyword: String,
    pub typed: usize,
    /// The line that has to be added for the name to be defined.
    pub include: Option<String>,
}

/// The program's own names, and then those of the library.
pub fn completions(analysis: &Analysis, offset: usize) -> Vec<Completion> {
    let (language, file) = (&analysis.settings.language, analysis.main_file());
    let before = &file.text[..offset];
    let is_in_text = |at: usize| match analysis.reading.class_at(file.span(at)) {
        Class::Comment => before[at] == b'*',
        class => class == Class::Path,
    };
    if language.dialect != Dialect::Sful || (0..offset).rev().take_while(|&at| before[at] != b'\n').any(is_in_text) {
        return Vec::new();
    }
    let (mut library, mut findings) = (Sources::default(), Findings::new(true));
    let includes: String = LIBRARY.iter().map(|(path, _)| format!("'./{path}\n")).collect();
    dialects::parse(Path::new(""), includes.as_bytes(), language, &NoFiles, &mut library, &mut findings);

    let mut found = Vec::<Completion>::new();
    let mut add_all = |sources: &Sources, reading: &Reading, is_included: bool| {
        for definition in &reading.definitions {
            if found.iter().any(|known| known.name == definition.name) {
                continue;
            }
            let file = &sources.files[sources.locate(definition.span).0];
            let comment = comment_on(definition, file, reading);
            let keyword =
                comment.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default().to_ascii_lowercase();
            let keyword = if definition.name.is_ascii_alphabetic() { definition.name.into() } else { keyword };
            let typed =
                (0..=keyword.len()).rfind(|&length| before.ends_with(&keyword.as_bytes()[..length])).unwrap_or(0);
            let include = file.name.strip_prefix(BUNDLED).filter(|_| !is_included).map(|path| format!("'./{path}\n"));
            found.push(Completion { name: definition.name, comment, keyword, typed, include });
        }
    };
    add_all(&analysis.sources, &analysis.reading, true);
    add_all(&library, &findings.reading.unwrap_or_default(), false);
    found.sort_by_key(|completion| std::cmp::Reverse(completion.typed));
    found
}
