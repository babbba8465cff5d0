//! Seeing inside a running program: dumps, traces, profiles, and what `-g` adds.
//!
//! A front end puts a marker before each command. Before the passes, each marker becomes a probe,
//! a counter or nothing. A probe is a barrier, so the passes leave the state exact there.
//!
//! ```text
//! marker `-`            probe 7           the command is dumped or traced
//! [0] = [0] - 1    =>   count 3 by 1      it starts a straight run, whose commands share a counter
//! marker `>`            [0] = [0] - 1
//! move 1                move 1
//! ```

mod checkpoints;
mod commands;
mod counters;
mod errors;
mod listing;
mod profile;
mod threading;

pub use checkpoints::add_checkpoints;
pub use commands::{Command, DumpPlace};
pub use listing::ListedFile;
pub use profile::Template;
pub use threading::Instruction;

use crate::diagnostics::Result;
use crate::ir::{Block, Cells, Invocation, Kind, Meaning, Op, Program, Routine};
use crate::reading::Reading;
use crate::source::{Sources, Span};
use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;

/// Its number is how many commands follow. It is 0 for a `#`.
static MARKER: Routine = Routine::barrier("bfx_marker");
/// Sets the variables that a debugger shows.
pub static STEP: Routine = Routine { meaning: Meaning::Step, ..Routine::barrier("bfx_step") };
/// Adds the product of its operands to the counter with its number.
pub static COUNT: Routine = Routine { meaning: Meaning::Count, ..Routine::plain("bfx_count") };
/// Counts a call of the native in the slot that the operand names.
static COUNT_NATIVE: Routine = Routine::plain("bfx_count_native");
/// Around a scan. The second adds the distance, in steps of its last number, to a counter.
pub static BEFORE_SCAN: Routine = Routine::barrier("bfx_before_scan");
pub static AFTER_SCAN: Routine = Routine::barrier("bfx_after_scan");

/// The runtime's numbers for a probe that is at no command.
const ONLY_NOTE: i64 = -1;
const AT_END: i64 = -2;
const AT_CHECKPOINT: i64 = -3;

pub fn marker(commands: usize) -> Kind {
    Invocation::of(&MARKER).with_number(commands).into()
}

fn marked_commands(kind: &Kind) -> Option<u32> {
    match kind {
        Kind::Runtime(invocation) if *invocation.routine == MARKER => Some(invocation.numbers[0] as u32),
        _ => None,
    }
}

/// What the user has asked to see.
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

    fn is_empty(&self) -> bool {
        !self.needs_markers() && !self.shows_state()
    }
}

/// How a kind of memory is looked into.
#[derive(Clone, Copy)]
pub struct Inspector {
    /// The function that links the memory's file of `runtime-c/inspect/`.
    pub open: &'static str,
    pub probe: &'static Routine,
    pub moves_can_fail: bool,
    /// Whether an interpreter runs what is watched. The main block's markers then only list it.
    pub is_interpreted: bool,
    pub native_call: Option<&'static Routine>,
}

/// The probe of every memory whose pointer is an address.
pub static PROBE: Routine = Routine::barrier("bfx_probe");

/// The tables that the probes need at run time.
pub struct Inspection {
    pub request: Request,
    /// Sorted by their place.
    pub commands: Vec<Command>,
    pub counter_count: usize,
    inspector: Inspector,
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
        self.profile = Some(profile::template(path, self, reading, sources));
    }
}

/// Replaces the markers. It gives nothing if nothing has been asked for.
pub fn place(
    program: &mut Program,
    inspector: Inspector,
    request: &Request,
    sources: &Sources,
) -> Result<Option<Inspection>> {
    if request.is_empty() {
        return Ok(None);
    }
    let mut commands = if request.is_debugger { Vec::new() } else { commands::list(program, inspector, sources) };
    let line_starts = match request.steps {
        Steps::AtEachLine => commands::line_starts(&commands, program, sources),
        _ => Vec::new(),
    };
    request.dumps.iter().try_for_each(|place| place.mark(&mut commands, sources))?;
    // SFUL's definitions would only put off the start of a trace.
    let is_definition = |span| program.cells == Cells::Naturals && commands::first_byte(span, sources) == b'@';
    commands.iter_mut().for_each(|command| command.is_traced = request.traces && !is_definition(command.span));
    commands.retain(|command| command.is_traced || command.is_dumped || request.profile.is_some());
    if request.is_threaded {
        let instructions = threading::thread(program, request.is_debugger);
        return Ok(Some(Inspection {
            request: request.clone(),
            commands,
            counter_count: 0,
            inspector,
            profile: None,
            instructions,
        }));
    }
    let counter_count = request.profile.as_ref().map_or(0, |_| counters::add(program, inspector, &mut commands));

    let probe = |number: i64| Kind::from(Invocation { numbers: vec![number], ..Invocation::of(inspector.probe) });
    let probes_at = |span: Span| {
        let is_watched =
            |&index: &usize| !inspector.is_interpreted && (commands[index].is_traced || commands[index].is_dumped);
        let is_stepped = match request.steps {
            Steps::Nowhere => false,
            Steps::AtEachLine => line_starts.binary_search(&span).is_ok(),
            Steps::AtEachCommand => true,
        };
        let watch = commands::index_of(&commands, span).filter(is_watched).map(|index| probe(index as i64));
        is_stepped.then(|| Invocation::of(&STEP).into()).into_iter().chain(watch).collect()
    };
    if inspector.is_interpreted {
        program.main = replace_markers(std::mem::take(&mut program.main), &|_| Vec::new());
    }
    program.map_bodies(|body| replace_markers(body, &probes_at));
    if request.explains {
        errors::prepare(program, &probe(ONLY_NOTE), inspector, sources);
    }
    if request.dumps.contains(&DumpPlace::End) && !inspector.is_interpreted {
        program.main = ending_with(std::mem::take(&mut program.main), probe(AT_END));
    }
    Ok(Some(Inspection {
        request: request.clone(),
        commands,
        counter_count,
        inspector,
        profile: None,
        instructions: Vec::new(),
    }))
}

fn replace_markers(block: Block, replacement: &dyn Fn(Span) -> Vec<Kind>) -> Block {
    let mut ops = Vec::new();
    for Op { kind, span } in block.into_ops() {
        match marked_commands(&kind) {
            Some(_) => ops.extend(replacement(span).into_iter().map(|kind| kind.at(span))),
            None => ops.push(kind.map_blocks(|inner| replace_markers(inner, replacement)).at(span)),
        }
    }
    ops.into()
}

/// A `q` ends the program too, so it gets a scope to leave.
fn ending_with(main: Block, last: Kind) -> Block {
    let span = main.last().map(|op| op.span).unwrap_or_default();
    let ops = match main.may_leave() {
        true => vec![Kind::exitable(main).at(span)],
        false => main.into_ops(),
    };
    ops.into_iter().chain([last.at(span)]).collect()
}

/// The bytes of the character that stands here, the first lowest.
pub fn packed_character(span: Span, sources: &Sources) -> u32 {
    let (file, offset) = sources.locate(span);
    sources.files[file].character(offset).iter().rev().fold(0, |packed, &byte| packed << 8 | u32::from(byte))
}
