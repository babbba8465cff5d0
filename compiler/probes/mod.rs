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
mod inspection;
mod listing;
mod profile;
mod request;
mod routines;
mod threading;

pub use checkpoints::add_checkpoints;
pub use commands::{Command, DumpPlace, packed_character};
pub use inspection::Inspection;
pub use listing::ListedFile;
pub use request::{Request, Steps};
pub use routines::{AFTER_SCAN, BEFORE_SCAN, COUNT, Inspector, PROBE, REFUSE_VARIABLE, STEP, marker};
pub use threading::{Instruction, TAKE_STEPS};

use crate::diagnostics::Result;
use crate::ir::{Block, Cells, Invocation, Kind, Op, Program};
use crate::source::{Sources, Span};
use routines::{AT_END, ONLY_NOTE, marked_commands};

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
