//! What the user has asked to see of a run.

use super::commands::DumpPlace;
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub dumps: Vec<DumpPlace>,
    pub traces: bool,
    pub profile: Option<PathBuf>,
    /// Whether the program prints the profile's total and hottest loops.
    pub summarises: bool,
    /// Whether an error shows its source line, its calls and the state.
    pub explains: bool,
    /// Whether a program that is stopped from outside shows its state too.
    pub has_checkpoints: bool,
    pub steps: Steps,
    /// Whether the output is the page of the debugger.
    pub is_debugger: bool,
    /// Whether the program becomes threaded code, in place of getting probes.
    pub is_threaded: bool,
}

/// Where a debugger's variables are brought up to date.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Steps {
    #[default]
    Nowhere,
    AtEachLine,
    AtEachCommand,
}

impl Request {
    /// Whether it needs the table of commands at run time.
    fn watches_commands(&self) -> bool {
        self.traces || self.profile.is_some() || self.dumps.iter().any(|place| *place != DumpPlace::End)
    }

    pub fn needs_markers(&self) -> bool {
        self.watches_commands() || self.steps != Steps::Nowhere || self.is_threaded
    }

    /// Whether the output shows the source as the front end has read it.
    pub fn needs_reading(&self) -> bool {
        self.is_debugger || self.profile.is_some()
    }

    /// Whether each command of a run like `+++` needs its own marker.
    pub fn splits_runs(&self) -> bool {
        (self.traces && !self.is_threaded) || self.dumps.iter().any(DumpPlace::has_column)
    }

    pub fn shows_state(&self) -> bool {
        self.explains || self.is_debugger || !self.dumps.is_empty()
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.needs_markers() && !self.shows_state()
    }
}
