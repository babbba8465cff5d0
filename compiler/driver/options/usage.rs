//! What to say of a command line that clap refuses.

use super::habits;
use crate::diagnostics::Diagnostic;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Command, ValueEnum};
use std::ffi::OsString;

/// What clap found, unless that is a request for help or for the version.
pub fn usage_error(error: &clap::Error) -> Option<Diagnostic> {
    let text = error.to_string();
    let cause = text.split("\n\n").next()?.strip_prefix("error: ")?;
    let hint = match (error.get(ContextKind::Suggested), error.get(ContextKind::SuggestedArg)) {
        (Some(ContextValue::StyledStrs(tips)), _) => tips.first().map(ToString::to_string),
        (_, similar) => similar.map(|option| format!("a similar option is '{option}'")),
    };
    Some(Diagnostic { hint, ..Diagnostic::usage(cause) })
}

/// The last value of an option, in a command line that has a fault elsewhere.
pub fn value_among<T: ValueEnum>(words: &[OsString], option: &str) -> Option<T> {
    let parts: Vec<_> = words.iter().filter_map(|word| word.to_str()).flat_map(|word| word.splitn(2, '=')).collect();
    parts.windows(2).rfind(|pair| pair[0] == option).and_then(|pair| T::from_str(pair[1], false).ok())
}

/// Replaces the tips of clap that would mislead.
pub fn explained(mut error: clap::Error, words: &[OsString], command: &Command) -> clap::Error {
    let text = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let asks_for_wasm =
        text(ContextKind::InvalidArg).starts_with("--emit") && text(ContextKind::InvalidValue).starts_with("was");
    if !asks_for_wasm {
        return with_whole_flag(error, words, command);
    }
    let tip = "WebAssembly is a target: use '--target wasm32-wasi', or for the web '--emit js' or '--emit html'";
    error.remove(ContextKind::SuggestedValue);
    error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    error
}

/// Names the whole of an unknown flag like `-fPIC`, and replaces clap's tip to take it for a file.
fn with_whole_flag(mut error: clap::Error, words: &[OsString], command: &Command) -> clap::Error {
    let (ErrorKind::UnknownArgument, Some(ContextValue::String(start))) =
        (error.kind(), error.get(ContextKind::InvalidArg).cloned())
    else {
        return error;
    };
    error.remove(ContextKind::Suggested);
    let mut words = words.iter().map(|word| word.to_string_lossy());
    let Some(word) = words.find(|word| word.starts_with(&start) && !start.starts_with("--")) else { return error };
    let tip = if habits::needs_value(&word) {
        format!("'{word}' needs a value")
    } else if command.get_arguments().any(|argument| argument.get_long() == word.get(1..)) {
        format!("this option has two dashes: '-{word}'")
    } else {
        "a flag for the C compiler goes into the variable CFLAGS".to_owned()
    };
    error.insert(ContextKind::InvalidArg, ContextValue::String(word.into_owned()));
    error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    error
}
