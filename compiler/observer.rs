//! How a compilation tells its caller what is going on. It prints nothing by itself.

use crate::diagnostics::{Diagnostic, Severity};
use crate::source::Sources;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

pub trait Observer: Sync {
    fn report(&self, diagnostic: &Diagnostic, sources: &Sources);
    /// What the C compiler or the linker printed, although it succeeded.
    fn tool_said(&self, messages: &str) {
        self.report(&Diagnostic::of_tool(messages), &Sources::default());
    }
    fn begin_phase(&self, _name: &'static str) {}
    /// One of the phase's pieces of work is done.
    fn advance(&self, _total: usize) {}
    /// What only `-v` shows.
    fn detail(&self, _text: &dyn Fn() -> String) {}
}

impl dyn Observer + '_ {
    /// For a message that has no place in the source.
    pub fn tell(&self, diagnostic: &Diagnostic) {
        self.report(diagnostic, &Sources::default());
    }

    pub fn phase<T>(&self, name: &'static str, work: impl FnOnce() -> T) -> T {
        self.begin_phase(name);
        let start = Instant::now();
        let result = work();
        self.detail(&|| format!("{name}: {:.1} ms", start.elapsed().as_secs_f64() * 1000.0));
        result
    }

    pub fn command(&self, command: &Command) {
        self.detail(&|| {
            let words = std::iter::once(command.get_program()).chain(command.get_args());
            let words: Vec<_> = words.map(|word| word.to_string_lossy()).collect();
            shlex::try_join(words.iter().map(AsRef::as_ref)).unwrap_or_default()
        });
    }
}

/// What `-w` and `-Werror` make of warnings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Warnings {
    Shown,
    Hidden,
    Fatal,
}

/// Passes on all that it is told, with the rule for warnings applied, and keeps the verdict.
pub struct Judge<'a> {
    inner: &'a dyn Observer,
    warnings: Warnings,
    has_failed: AtomicBool,
}

impl<'a> Judge<'a> {
    pub fn new(inner: &'a dyn Observer, warnings: Warnings) -> Self {
        Self { inner, warnings, has_failed: AtomicBool::new(false) }
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed.load(Ordering::Relaxed)
    }
}

impl Observer for Judge<'_> {
    fn report(&self, diagnostic: &Diagnostic, sources: &Sources) {
        let mut diagnostic = diagnostic.clone();
        match (diagnostic.severity, self.warnings) {
            (Severity::Guess | Severity::Warning, Warnings::Hidden) => return,
            (Severity::Warning, Warnings::Fatal) => {
                diagnostic.severity = Severity::Error;
                diagnostic.message += " [-Werror]";
            }
            _ => {}
        }
        self.has_failed.fetch_or(diagnostic.is_error(), Ordering::Relaxed);
        self.inner.report(&diagnostic, sources);
    }

    /// The C compiler gets `-Werror` itself, and as with clang, a linker's warnings stay warnings.
    fn tool_said(&self, messages: &str) {
        if self.warnings != Warnings::Hidden {
            self.inner.tool_said(messages);
        }
    }

    fn begin_phase(&self, name: &'static str) {
        self.inner.begin_phase(name);
    }

    fn advance(&self, total: usize) {
        self.inner.advance(total);
    }

    fn detail(&self, text: &dyn Fn() -> String) {
        self.inner.detail(text);
    }
}
