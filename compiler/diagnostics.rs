//! Errors and warnings as data, and how they look on a terminal.

use crate::reading::{Class, Reading};
use crate::source::{SourceFile, Sources, Span};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// So that the messages fit a screen.
const MOST_WARNINGS: usize = 4;
const MOST_ERRORS: usize = 6;
/// A line up to this many characters is shown whole. Of a longer one, so many bytes on each side of the caret.
const LONGEST_WHOLE_LINE: usize = 100;
const CROP_RADIUS: usize = 36;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// A warning that `-Werror` leaves a warning, as it is only a guess, and came after that flag.
    Guess,
    Warning,
    Error,
    /// An error in the command line.
    Usage,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub span: Option<Span>,
    pub hint: Option<String>,
    /// What an outside tool said, which is shown first.
    pub details: String,
}

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

impl Diagnostic {
    fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, message: message.into(), span: None, hint: None, details: String::new() }
    }

    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    pub fn guess(message: impl Into<String>) -> Self {
        Self::new(Severity::Guess, message)
    }

    pub fn is_error(&self) -> bool {
        self.severity >= Severity::Error
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self::new(Severity::Usage, message)
    }

    /// A failed `action` on a file, such as "read".
    pub fn io(action: &str, path: &std::path::Path, error: &std::io::Error) -> Self {
        let cause = error.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        Self::error(format!("cannot {action} `{}`: {cause}", path.display()))
    }

    /// What the C compiler or the linker printed, although it succeeded.
    pub fn of_tool(messages: &str) -> Self {
        Self { details: messages.to_owned(), ..Self::warning("the C compiler or the linker has warnings") }
    }

    pub fn at(self, span: Span) -> Self {
        Self { span: Some(span), ..self }
    }

    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// The text has colour codes, which the stream that prints it strips where they don't belong.
    pub fn render(&self, sources: &Sources) -> String {
        let level = if !self.is_error() { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(&self.message));
        let mut columns = None;
        if let Some(span) = self.span {
            let (file, offset) = sources.locate(span);
            let (file, position) = (&sources.files[file], sources.position(span));
            let (text, caret) = cropped_line(file, offset);
            let caret_end = caret + text[caret..].chars().next().map_or(0, char::len_utf8);
            columns = Some((text[..caret].chars().count() + 1, position.column));
            let snippet = Snippet::source(text).path(&file.name).line_start(position.line as usize);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(caret..caret_end)));
        }
        if let Some(hint) = &self.hint {
            group = group.element(Level::HELP.message(hint));
        }
        let rendered = Renderer::styled().render(&[group]);
        // The renderer counts the column in the cropped line.
        let corrected = |(shown, real)| {
            let (title, rest) = rendered.split_once("--> ")?;
            Some(format!("{title}--> {}", rest.replacen(&format!(":{shown}\n"), &format!(":{real}\n"), 1)))
        };
        columns.and_then(corrected).unwrap_or(rendered)
    }
}

/// The part of a line around an offset, and where the offset lies in it.
fn cropped_line(file: &SourceFile, offset: usize) -> (String, usize) {
    let text = &file.text;
    let is_boundary = |at: usize| text.get(at).is_none_or(|&byte| file.starts_character(byte));
    let in_line = |byte: &&u8| **byte != b'\n';
    let line = text[..offset].iter().rev().take_while(in_line).chain(text[offset..].iter().take_while(in_line));
    let is_long = line.filter(|&&byte| file.starts_character(byte)).nth(LONGEST_WHOLE_LINE).is_some();
    let radius = if is_long { CROP_RADIUS } else { 4 * LONGEST_WHOLE_LINE };
    let (mut first, mut end) = (offset, offset);
    while first > 0 && text[first - 1] != b'\n' && (offset - first < radius || !is_boundary(first)) {
        first -= 1;
    }
    while end < text.len() && text[end] != b'\n' && (end - offset < radius || !is_boundary(end)) {
        end += 1;
    }
    let dots = |beyond: Option<&u8>| if beyond.is_some_and(|&byte| byte != b'\n') { "..." } else { "" };
    let before = dots(text[..first].last()).to_owned() + &String::from_utf8_lossy(&text[first..offset]);
    (format!("{before}{}{}", String::from_utf8_lossy(&text[offset..end]), dots(text.get(end))), before.len())
}

/// Collects what a front end finds in a source, and keeps only a screenful.
#[derive(Default)]
pub struct Findings {
    warnings: Vec<Diagnostic>,
    hidden_warnings: usize,
    pub errors: Vec<Diagnostic>,
    /// Only if someone has asked for it.
    pub reading: Option<Reading>,
    /// All that is reported, once there were too many errors and only the reading has gone on.
    final_report: Option<Vec<Diagnostic>>,
}

impl Findings {
    pub fn new(needs_reading: bool) -> Self {
        Self { reading: needs_reading.then(Reading::default), ..Self::default() }
    }

    pub fn note(&mut self, note: impl FnOnce(&mut Reading)) {
        if let Some(reading) = &mut self.reading {
            note(reading);
        }
    }

    pub fn classify(&mut self, start: Span, length: usize, class: Class) {
        self.note(|reading| reading.classify(start, length, class));
    }

    pub fn has_warnings(&self) -> bool {
        !self.warnings.is_empty()
    }

    pub fn warn(&mut self, warning: impl FnOnce() -> Diagnostic) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(warning());
        } else {
            self.hidden_warnings += 1;
        }
    }

    /// Notes an error after which the search for others can go on. It fails once there are too many.
    pub fn error(&mut self, error: Diagnostic) -> Result<()> {
        if self.errors.len() < MOST_ERRORS {
            self.errors.push(error);
            return Ok(());
        }
        let overflow = Diagnostic::error("there are more errors, which are not shown");
        if self.reading.is_none() {
            return Err(overflow);
        }
        if self.final_report.is_none() {
            self.final_report = Some([self.diagnostics(), vec![overflow]].concat());
        }
        Ok(())
    }

    /// Fails with the latest error, before the work that needs a sound source.
    pub fn stop_at_errors(&mut self) -> Result<()> {
        self.errors.pop().map_or(Ok(()), Err)
    }

    /// The warnings, and then the errors in the order of the source.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        if let Some(report) = &self.final_report {
            return report.clone();
        }
        let severity = self.warnings.last().map_or(Severity::Warning, |warning| warning.severity);
        let hidden = Diagnostic::new(severity, format!("{} more not shown", self.hidden_warnings));
        let mut errors = self.errors.clone();
        errors.sort_by_key(|error| (error.span.is_none(), error.span));
        self.warnings.iter().cloned().chain((self.hidden_warnings > 0).then_some(hidden)).chain(errors).collect()
    }
}

/// A hint with the names that are most like a mistyped one.
pub fn nearest<'a>(wrong: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let mut scored: Vec<_> = names.into_iter().map(|name| (strsim::jaro_winkler(wrong, name), name)).collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let best: Vec<_> = scored.iter().take(3).map(|(_, name)| format!("`{name}`")).collect();
    format!("the nearest names are {}", best.join(", "))
}
