//! All that the compiler writes to stderr: diagnostics, `-v`, and progress on a terminal.

use super::Options;
use crate::diagnostics::Diagnostic;
use crate::observer::Observer;
use crate::source::Sources;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::{IsTerminal, Write};
use std::time::Duration;

const PROGRESS_DELAY: Duration = Duration::from_secs(1);

pub struct Reporter {
    is_verbose: bool,
    bar: ProgressBar,
}

impl Reporter {
    pub fn new(options: &Options) -> Self {
        Self { is_verbose: options.verbose, bar: ProgressBar::hidden() }
    }

    /// From now on, a compilation that takes long shows how far it is.
    pub fn start_progress(&self) {
        let Ok(style) = ProgressStyle::with_template("{spinner} {prefix} {msg} ({elapsed})") else { return };
        if std::io::stderr().is_terminal() {
            let bar = self.bar.clone().with_style(style);
            std::thread::spawn(move || {
                std::thread::sleep(PROGRESS_DELAY);
                if !bar.is_finished() {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(100));
                }
            });
        }
    }

    pub fn end_progress(&self) {
        self.bar.finish_and_clear();
    }

    fn print(&self, text: &str) {
        self.bar.suspend(|| _ = anstream::stderr().write_all(text.as_bytes()));
    }
}

impl Observer for Reporter {
    fn report(&self, diagnostic: &Diagnostic, sources: &Sources) {
        self.print(&format!("{}{}\n", diagnostic.details, diagnostic.render(sources)));
    }

    fn tool_said(&self, messages: &str) {
        self.print(messages);
    }

    fn begin_phase(&self, name: &'static str) {
        self.bar.set_prefix(name);
        self.bar.set_message("");
    }

    fn advance(&self, total: usize) {
        self.bar.inc(1);
        self.bar.set_message(format!("{}/{total}", self.bar.position()));
    }

    fn detail(&self, text: &dyn Fn() -> String) {
        if self.is_verbose {
            self.print(&format!("bfxc: {}\n", text()));
        }
    }
}
