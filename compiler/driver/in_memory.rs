//! The compiler as a function, for build scripts and editors.

use super::files::{Files, refuse_if_too_large};
use super::job::Source;
use super::reporter::usage_error;
use super::{Job, Options, on_large_stack};
use crate::diagnostics::{Diagnostic, Result, Severity};
use crate::observer::Observer;
use crate::source::Sources;
use crate::toolchain::Product;
use clap::Parser;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// What [`compile`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compilation {
    /// What `bfxc` would write. It is `None` after an error, and with `--check`.
    pub output: Option<Vec<u8>>,
    /// The header of `--emit lib`, or the type declarations of `--emit js`.
    pub companion: Option<String>,
    /// The warnings and errors, in the order in which `bfxc` would print them.
    pub messages: Vec<Message>,
}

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
    pub(super) fn new(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        let position = diagnostic.span.map(|span| sources.position(span));
        Self {
            is_error: diagnostic.severity != Severity::Warning,
            text: format!("{}\n{}", diagnostic.message, diagnostic.details).trim_end().to_owned(),
            hint: diagnostic.hint.clone(),
            file: position.map(|position| sources.files[position.file].name.clone()),
            line: position.map(|position| position.line),
            column: position.map(|position| position.column),
        }
    }
}

#[derive(Default)]
struct Collector(Mutex<Vec<Message>>);

impl Observer for Collector {
    fn report(&self, diagnostic: &Diagnostic, sources: &Sources) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(Message::new(diagnostic, sources));
    }
}

/// Compiles a source in memory. It prints nothing, handles no signals, and writes no output file.
///
/// `name` stands for the source in messages, and its ending chooses the dialect. `flags` are those
/// of the command line, and `-o` only names a library. Includes and natives are read from disk.
///
/// ```
/// let compiled = bfxc::compile("hello.bflx", "'Hi'([w]", &["--emit", "c"]);
/// assert!(compiled.output.is_some() && compiled.messages.is_empty());
///
/// let broken = bfxc::compile("broken.b", "+\n+]", &["--check"]);
/// let error = &broken.messages[0];
/// assert_eq!((error.is_error, error.line, error.column), (true, Some(2), Some(2)));
/// ```
pub fn compile(name: impl AsRef<Path>, source: impl AsRef<[u8]>, flags: &[&str]) -> Compilation {
    let (name, source) = (name.as_ref(), source.as_ref());
    let (collector, mut sources) = (Collector::default(), Sources::default());
    let result = on_large_stack(|| {
        let job = job(name, flags)?;
        refuse_if_too_large(source, name)?;
        crate::build(&job, source, &Files::default(), &mut sources, &collector)
    });
    let product = result.inspect_err(|error| collector.report(error, &sources)).ok().flatten();
    let (output, companion) = product.map_or((None, None), |Product { bytes, companion, .. }| (Some(bytes), companion));
    Compilation { output, companion, messages: collector.0.into_inner().unwrap_or_else(PoisonError::into_inner) }
}

fn job(name: &Path, flags: &[&str]) -> Result<Job> {
    let no_output = || Diagnostic::usage("these flags ask for something else than a compilation");
    // The name may look like a flag.
    let mut options = Options::try_parse_from([&["bfxc", "source"], flags].concat())
        .map_err(|error| usage_error(&error).unwrap_or_else(no_output))?;
    let writes_rule = options.writes_rule || options.rule_file.is_some();
    if options.run || options.asks_for_information() || writes_rule || !options.code.is_empty() {
        return Err(no_output());
    }
    let native_files = options.files.split_off(1);
    Job::new(&options, Source::at(name.to_owned()), &native_files)
}
