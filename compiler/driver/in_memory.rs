//! The compiler as a function, for build scripts and editors.

use super::planning::{job_for, options_for_one_source};
use super::running::{Files, Message, refuse_if_too_large};
use super::threads::on_large_stack;
use crate::diagnostics::Diagnostic;
use crate::observer::Observer;
use crate::pipeline;
use crate::source::Sources;
use crate::toolchain::Product;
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
        let job = job_for(name, &options_for_one_source(flags)?)?;
        refuse_if_too_large(source, name)?;
        pipeline::build(&job.settings, job.source.name(), source, &Files::default(), &mut sources, &collector)
    });
    let product = result.inspect_err(|error| collector.report(error, &sources)).ok().flatten();
    let (output, companion) = product.map_or((None, None), |Product { bytes, companion, .. }| (Some(bytes), companion));
    Compilation { output, companion, messages: collector.0.into_inner().unwrap_or_else(PoisonError::into_inner) }
}
