//! What to say about the character under the mouse.

use super::analysis::{Analysis, Extent};
use super::{arithmetic, commands, names};
use crate::dialects::Dialect;
use crate::reading::Class;
use crate::source::Span;

/// The text is Markdown. The user's own words in it are escaped.
pub fn hover(analysis: &Analysis, span: Span) -> Option<(Extent, String)> {
    let extent = analysis.character_at(span);
    let character = String::from_utf8_lossy(analysis.text(&extent)).chars().next()?;
    let language = &analysis.settings.language;
    let meaning_of = |command| commands::meaning(command, language, analysis.reading.is_first_revision);
    let meaning = match analysis.reading.class_at(span) {
        Class::Comment => return None,
        Class::Command | Class::Number => meaning_of(character)?,
        Class::Literal | Class::Path => meaning_of('\'')?,
        Class::Procedure => about_procedure(analysis, span),
        Class::Data if language.has_bang_input => "This is the start of the program's input.".to_owned(),
        Class::Data => "This is data. The pointer starts on its first byte.".to_owned(),
    };
    let dialect = match language.dialect {
        Dialect::Bflx | Dialect::Bflx1 | Dialect::Bflx2 => {
            format!("BFLX, revision {}", if analysis.reading.is_first_revision { 1 } else { 2 })
        }
        dialect => dialect.title().to_owned(),
    };
    let of_loop = innermost_loop(analysis, span).and_then(|text| arithmetic::describe(text, analysis));
    let heading = format!("**{}** in {dialect}", escaped(&character.to_string()));
    Some((extent, [heading, meaning].into_iter().chain(of_loop).collect::<Vec<_>>().join("\n\n")))
}

fn escaped(text: &str) -> String {
    let is_special = |character: &char| "\\`*_[]<>#&!|~$".contains(*character);
    text.chars()
        .flat_map(|character| [Some('\\').filter(|_| is_special(&character)), Some(character)])
        .flatten()
        .collect()
}

fn about_procedure(analysis: &Analysis, span: Span) -> String {
    const MOST_DEFINITIONS: usize = 4;
    let definitions = names::definitions_of(analysis, span);
    let texts = definitions.iter().take(MOST_DEFINITIONS).map(|definition| {
        let (file, line) = (analysis.file_of(definition.span), analysis.sources.position(definition.span).line);
        let name = std::path::Path::new(&file.name).file_name().unwrap_or_default().to_string_lossy();
        let comment = names::comment_on(definition, file, &analysis.reading);
        escaped(format!("{comment}\n\nDefined on line {line} of {name}.").trim_start())
    });
    let text = Vec::from_iter(texts).join("\n\n");
    if text.is_empty() { "No procedure has this name, so the call does nothing.".to_owned() } else { text }
}

/// An inner pair closes first.
fn innermost_loop(analysis: &Analysis, span: Span) -> Option<&[u8]> {
    let around = analysis.reading.pairs.iter().filter(|[opener, closer]| (*opener..=*closer).contains(&span));
    around.map(|&[opener, closer]| analysis.text(&(opener..closer.plus(1)))).find(|text| text.starts_with(b"["))
}
