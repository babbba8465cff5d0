//! What the later stages need to know about a program's probes.

use super::commands::{self, Command};
use super::profile::{self, Counted, Template};
use super::request::Request;
use super::routines::Inspector;
use super::threading::Instruction;
use crate::reading::Reading;
use crate::source::{Sources, Span};
use std::collections::BTreeSet;
use std::ops::Range;

/// The tables that the probes need at run time.
pub struct Inspection {
    pub request: Request,
    /// Sorted by their place.
    pub commands: Vec<Command>,
    pub counter_count: usize,
    pub(super) inspector: Inspector,
    /// It is there after the passes, as it tells what they have done.
    pub profile: Option<Template>,
    /// Empty unless the program is threaded.
    pub instructions: Vec<Instruction>,
}

impl Inspection {
    pub fn watches(&self, spans: Range<Span>) -> bool {
        let is_within = |command: &Command| spans.contains(&command.span);
        let Request { traces, is_debugger, .. } = self.request;
        traces || is_debugger || self.profile.is_some() || self.commands.iter().any(is_within)
    }

    /// What the runtime calls an instruction's command: for the debugger its address, and otherwise its index.
    pub fn label_of(&self, instruction: &Instruction) -> usize {
        match self.request.is_debugger {
            true => instruction.span.address(),
            false => commands::index_of(&self.commands, instruction.span).unwrap_or(0),
        }
    }

    pub fn prepare_profile(&mut self, remaining_work: &BTreeSet<Span>, reading: &Reading, sources: &Sources) {
        let Some(path) = &self.request.profile else { return };
        commands::mark_arithmetic(&mut self.commands, remaining_work);
        let counted =
            Counted { commands: &self.commands, counter_count: self.counter_count, inspector: self.inspector };
        self.profile = Some(profile::template(path, counted, reading, sources));
    }
}
