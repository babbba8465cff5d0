//! SFUL's names: where they are defined and used, and what their comments say.

use super::analysis::{Analysis, Extent};
use crate::dialects::is_built_in;
use crate::reading::{Class, Definition, Reading};
use crate::source::{SourceFile, Span};

/// The name that is called or defined here.
pub fn name_at(analysis: &Analysis, span: Span) -> Option<char> {
    let is_name = analysis.reading.class_at(span) == Class::Procedure;
    std::str::from_utf8(analysis.text(&analysis.character_at(span))).ok().filter(|_| is_name)?.chars().next()
}

/// The definition that stands here, or those that the call here may reach.
pub fn definitions_of(analysis: &Analysis, span: Span) -> Vec<&Definition> {
    let reading = &analysis.reading;
    match reading.calls.iter().find(|call| call.span == span) {
        Some(call) => reading.definitions_for(call).collect(),
        None => reading.definitions.iter().filter(|definition| definition.name_span() == span).collect(),
    }
}

/// In all files of the program. A name is looked up at run time, so all its uses belong together.
pub fn uses_of(analysis: &Analysis, name: char, with_definitions: bool) -> Vec<Extent> {
    let Reading { definitions, calls, .. } = &analysis.reading;
    let defined = definitions.iter().filter(|it| with_definitions && it.name == name).map(Definition::name_span);
    let called = calls.iter().filter(|call| call.name == name).map(|call| call.span);
    defined.chain(called).map(|span| analysis.character_at(span)).collect()
}

/// Why giving a name another would change what the program does.
pub fn refuse_renaming(analysis: &Analysis, name: char, new_name: &str) -> Result<(), String> {
    let mut characters = new_name.chars();
    match (characters.next(), characters.next()) {
        _ if uses_of(analysis, name, true).iter().any(|extent| extent.start.is_in_library()) => {
            Err(format!("`{name}` belongs to the bundled library"))
        }
        (None, _) | (_, Some(_)) => Err("a name is one character".to_owned()),
        (Some(new), _) if is_built_in(new) => Err(format!("`{new}` is built in")),
        (Some(new), _) if new.is_whitespace() || new.is_control() => Err("a name should be visible".to_owned()),
        (Some(new), _) if new != name && !uses_of(analysis, new, true).is_empty() => {
            Err(format!("`{new}` is in use already"))
        }
        _ => Ok(()),
    }
}

/// The comment at the end of the definition's first line, or else the lines of comment right above it.
pub fn comment_on(definition: &Definition, file: &SourceFile, reading: &Reading) -> String {
    let offset = file.offset_of(definition.span);
    let rest_of_line = |start: usize| file.text[start..].split(|&byte| byte == b'\n').next().unwrap_or_default();
    let without_star =
        |line: &[u8]| Some(String::from_utf8_lossy(line.trim_ascii().strip_prefix(b"*")?.trim_ascii()).into_owned());
    let mut on_line = offset..offset + rest_of_line(offset).len();
    if let Some(star) = on_line.find(|&at| file.text[at] == b'*' && reading.class_at(file.span(at)) == Class::Comment) {
        return without_star(rest_of_line(star)).unwrap_or_default();
    }
    let mut lines_before = file.text[..offset].rsplit(|&byte| byte == b'\n');
    let starts_line = lines_before.next().is_some_and(|before| before.trim_ascii().is_empty());
    let mut above = Vec::from_iter(lines_before.take_while(|_| starts_line).map_while(without_star));
    above.reverse();
    above.join(" ")
}
