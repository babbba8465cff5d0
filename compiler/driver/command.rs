//! The `bfxc` command: from its options to its exit status.

use super::information::information;
use super::options::Options;
use super::running::{Reporter, execute, exit_with, print, signals};
use super::threads::on_large_stack;
use super::{planning, server};
use crate::observer::Observer;
use crate::source::Sources;
use clap::Parser;
use std::ffi::OsString;
use std::process::ExitCode;

impl Parser for Options {
    fn parse() -> Self {
        Self::parse_from(std::env::args_os())
    }

    fn try_parse() -> Result<Self, clap::Error> {
        Self::try_parse_from(std::env::args_os())
    }

    fn parse_from<I: IntoIterator<Item = T>, T: Into<OsString> + Clone>(words: I) -> Self {
        let words: Vec<OsString> = words.into_iter().map(T::into).collect();
        Self::try_parse_from(&words).unwrap_or_else(|error| exit_with(&error, &words))
    }

    fn try_parse_from<I: IntoIterator<Item = T>, T: Into<OsString> + Clone>(words: I) -> Result<Self, clap::Error> {
        Self::from_words(words)
    }
}

/// Does what the `bfxc` command does with these options, and gives its exit status.
///
/// Like the command, it prints to stderr and handles the signals that end a process. With `--run`
/// on Linux, the program replaces the process.
pub fn run(options: Options) -> ExitCode {
    let reporter = Reporter::new(options.color, options.message_format, options.verbose);
    let result = on_large_stack(|| {
        if let Some(text) = information(&options) {
            return print(&text).map(|()| None);
        }
        if options.lsp {
            return Ok(Some(server::serve(&options)));
        }
        signals::watch();
        let mut status_of_run = None;
        for job in planning::jobs(&options)? {
            let mut sources = Sources::default();
            let result = job.and_then(|job| execute(&job, &mut sources, &reporter));
            status_of_run = result.inspect_err(|error| reporter.report(error, &sources)).unwrap_or_default();
        }
        Ok(status_of_run)
    });
    reporter.end_progress();
    let status_of_run = result.inspect_err(|error| reporter.report(error, &Sources::default())).unwrap_or_default();
    status_of_run.unwrap_or(reporter.status().into())
}
