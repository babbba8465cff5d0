//! All that the compiler writes to stderr: diagnostics, `-v`, and progress on a terminal.

use super::message::Message;
use crate::diagnostics::{Diagnostic, Severity};
use crate::driver::options::{MessageFormat, usage_error, value_among};
use crate::observer::Observer;
use crate::source::Sources;
use clap::ColorChoice;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::collections::HashSet;
use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Mutex, Once, PoisonError};
use std::time::Duration;

const PROGRESS_DELAY: Duration = Duration::from_secs(1);

pub struct Reporter {
    color: ColorChoice,
    format: MessageFormat,
    is_verbose: bool,
    bar: ProgressBar,
    bar_is_started: Once,
    status: AtomicU8,
    /// A wrong option is wrong for each source, but once is enough to say so.
    usage_errors: Mutex<HashSet<String>>,
}

/// Ends the process with what clap has to say, in the form that the command line asks for.
pub fn exit_with(error: &clap::Error, words: &[OsString]) -> ! {
    let color = value_among(words, "--color").unwrap_or(ColorChoice::Auto);
    let reporter = Reporter::new(color, value_among(words, "--message-format").unwrap_or(MessageFormat::Human), false);
    match usage_error(error) {
        None => error.exit(),
        Some(error) if reporter.format == MessageFormat::Json => reporter.report(&error, &Sources::default()),
        Some(_) => reporter.print(&error.render().ansi().to_string()),
    }
    std::process::exit(error.exit_code())
}

fn json_line(severity: &str, Message { text, hint, file, line, column, .. }: Message) -> String {
    let object = serde_json::json!({
        "severity": severity, "message": text, "file": file, "line": line, "column": column, "hint": hint,
    });
    format!("{object}\n")
}

impl Reporter {
    pub fn new(color: ColorChoice, format: MessageFormat, is_verbose: bool) -> Self {
        let (status, usage_errors) = Default::default();
        Self {
            color,
            format,
            is_verbose,
            bar: ProgressBar::hidden(),
            bar_is_started: Once::new(),
            status,
            usage_errors,
        }
    }

    /// The exit status that the messages so far call for.
    pub fn status(&self) -> u8 {
        self.status.load(Ordering::Relaxed)
    }

    /// From now on, a compilation that takes long shows how far it is.
    pub fn start_progress(&self) {
        let Ok(style) = ProgressStyle::with_template("{spinner} {prefix} {msg} ({elapsed})") else { return };
        if !std::io::stderr().is_terminal() || self.format == MessageFormat::Json {
            return;
        }
        self.bar_is_started.call_once(|| {
            let bar = self.bar.clone().with_style(style);
            std::thread::spawn(move || {
                std::thread::sleep(PROGRESS_DELAY);
                if !bar.is_finished() {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(100));
                }
            });
        });
    }

    pub fn end_progress(&self) {
        self.bar.finish_and_clear();
    }

    fn print(&self, text: &str) {
        let choice = match self.color {
            ColorChoice::Auto => anstream::ColorChoice::Auto,
            ColorChoice::Always => anstream::ColorChoice::Always,
            ColorChoice::Never => anstream::ColorChoice::Never,
        };
        self.bar.suspend(|| _ = anstream::AutoStream::new(std::io::stderr(), choice).write_all(text.as_bytes()));
    }
}

impl Observer for Reporter {
    fn report(&self, diagnostic: &Diagnostic, sources: &Sources) {
        let (status, severity) = match diagnostic.severity {
            Severity::Guess | Severity::Warning => (0, "warning"),
            Severity::Error => (1, "error"),
            Severity::Usage => (2, "error"),
        };
        self.status.fetch_max(status, Ordering::Relaxed);
        let text = match self.format {
            MessageFormat::Human => format!("{}{}\n", diagnostic.details, diagnostic.render(sources)),
            MessageFormat::Json => json_line(severity, Message::new(diagnostic, sources)),
        };
        let mut usage_errors = self.usage_errors.lock().unwrap_or_else(PoisonError::into_inner);
        if diagnostic.severity != Severity::Usage || usage_errors.insert(text.clone()) {
            self.print(&text);
        }
    }

    fn tool_said(&self, messages: &str) {
        match self.format {
            MessageFormat::Human => self.print(messages),
            MessageFormat::Json => self.report(&Diagnostic::of_tool(messages), &Sources::default()),
        }
    }

    fn begin_phase(&self, name: &'static str) {
        self.bar.set_prefix(name);
        self.bar.set_message("");
        self.bar.set_position(0);
    }

    fn advance(&self, total: usize) {
        self.bar.inc(1);
        self.bar.set_message(format!("{}/{total}", self.bar.position()));
    }

    fn detail(&self, text: &dyn Fn() -> String) {
        match self.format {
            _ if !self.is_verbose => {}
            MessageFormat::Human => self.print(&format!("bfxc: {}\n", text())),
            MessageFormat::Json => {
                self.print(&json_line("note", Message::new(&Diagnostic::warning(text()), &Sources::default())));
            }
        }
    }
}
