//! How a compilation tells its caller what is going on. It prints nothing by itself.

use crate::diagnostics::Diagnostic;
use crate::source::Sources;
use std::process::Command;
use std::time::Instant;

pub trait Observer: Sync {
    fn report(&self, diagnostic: &Diagnostic, sources: &Sources);
    /// What the C compiler or the linker printed, although it succeeded.
    fn tool_said(&self, messages: &str) {
        let warning = Diagnostic::warning("the C compiler or the linker has warnings");
        self.report(&Diagnostic { details: messages.to_owned(), ..warning }, &Sources::default());
    }
    fn begin_phase(&self, _name: &'static str) {}
    /// One of the phase's pieces of work is done.
    fn advance(&self, _total: usize) {}
    /// What only `-v` shows.
    fn detail(&self, _text: &dyn Fn() -> String) {}
}

impl dyn Observer + '_ {
    /// A warning that has no place in the source.
    pub fn warn(&self, warning: Diagnostic) {
        self.report(&warning, &Sources::default());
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
