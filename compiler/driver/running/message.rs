//! A diagnostic as the library and `--message-format json` give it.

use crate::diagnostics::Diagnostic;
use crate::source::Sources;

/// A warning or an error.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// Whether it kept the output from being made.
    pub is_error: bool,
    /// The cause in one line. What a C compiler or a linker said follows on further lines.
    pub text: String,
    /// What to do about it.
    pub hint: Option<String>,
    /// The source file, if the message has a place.
    pub file: Option<String>,
    /// From 1.
    pub line: Option<u32>,
    /// From 1, in characters.
    pub column: Option<u32>,
}

impl Message {
    pub(in crate::driver) fn new(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        let position = diagnostic.span.map(|span| sources.position(span));
        Self {
            is_error: diagnostic.is_error(),
            text: format!("{}\n{}", diagnostic.message, diagnostic.details).trim_end().to_owned(),
            hint: diagnostic.hint.clone(),
            file: position.map(|position| sources.files[position.file].name.clone()),
            line: position.map(|position| position.line),
            column: position.map(|position| position.column),
        }
    }
}
