//! The program's entry: it sets up the runtime and the memory, and then runs the main block.

use super::calls::{CALLS_LEFT, lower_function};
use super::{Fuel, Shared};
use crate::ir::{Cells, Role};
use crate::low_ir::{Builder, Callee, Exit, Frequency, Statement, Type, Value};
use crate::source::Span;
use std::collections::{BTreeSet, HashMap};

/// For an engine whose stack can't be measured: what a call takes beside 8 bytes a variable.
const FRAME_OVERHEAD: usize = 128;
const RUNTIME_FRAMES: usize = 512;

/// Lowers all that the program can reach. The entry becomes the last function.
pub fn add(shared: &mut Shared) {
    let (program, layout) = (shared.program, shared.layout);
    let main = lower_function(shared, None);
    let main = shared.add_function(main);
    layout.started_procedures().into_iter().for_each(|number| _ = shared.function_of(number));
    while let Some((number, index)) = shared.waiting.pop() {
        shared.functions[index] = Some(lower_function(shared, Some(number)));
    }

    let is_piece = |number: &u32| program.procedures[*number as usize].role == Role::Piece;
    let is_threaded = shared.inspection.is_some_and(|inspection| inspection.request.is_threaded);
    let are_only_actions = is_threaded && program.cells != Cells::Naturals;
    let recurses = !(are_only_actions || shared.procedures.keys().all(is_piece)) || layout.is_driven_by_runtime();
    let (mut code, _) = Builder::new(&[], None, Frequency::Usual);
    let depth = if recurses { depth_limit(shared, main, &mut code) } else { 0.into() };
    let pointer = layout.open(shared, &mut code);
    let argument = if program.cells == Cells::Naturals { depth } else { pointer };
    if program.cells == Cells::Naturals && is_threaded {
        code.call("bfx_run_threaded_grid", [Value::Function(main), argument]);
    } else {
        let result = Some(code.temporary(argument.ty()));
        code.push(Statement::Call { result, callee: Callee::Own(main), arguments: vec![argument] });
    }
    code.call("bfx_finish", []);
    let run = shared.add_function(code.finish());

    let (mut code, _) = Builder::new(&[], None, Frequency::Usual);
    let (sites, settings) = (std::mem::take(&mut shared.sites).into_items(), shared.settings);
    let (mut texts, name_offsets) = file_names(shared, &sites);
    let sites = site_table(shared, &sites, &name_offsets, &mut texts);
    let file_names = shared.data(8, texts);
    code.call("bfx_start", [Value::Int(64, settings.max_memory), (settings.flush as i64).into(), file_names, sites]);
    if settings.takes_keys {
        code.call("bfx_take_keys", []);
    }
    if settings.fuel != Fuel::Unused {
        code.call("bfx_refuel", []);
    }
    if settings.drops_carriage_returns {
        code.call("bfx_drop_carriage_returns", []);
    }
    if !program.given_input.is_empty() && !program.only_writes() {
        let bytes = shared.data(8, program.given_input.iter().copied());
        code.call("bfx_give_input", [bytes, (program.given_input.len() as i64).into()]);
    }
    // A program that only writes has no memory to look into.
    if let Some(inspection) = shared.inspection.filter(|it| !program.only_writes() || it.profile.is_some()) {
        super::probes::open(inspection, &name_offsets, shared, &mut code);
    }
    if settings.reports_stops {
        let time_limit = settings.time_limit.map_or(0, |limit| limit.as_nanos() as i64);
        let has_checkpoints = shared.inspection.is_some_and(|inspection| inspection.request.has_checkpoints);
        code.call("bfx_open_stops", [time_limit.into(), i64::from(has_checkpoints).into()]);
    }
    if recurses {
        code.call("bfx_system_run_deep", [Value::Function(run)]);
    } else {
        code.push(Statement::Call { result: None, callee: Callee::Own(run), arguments: Vec::new() });
    }
    code.leave_by(Exit::Return(None));
    shared.functions.push(Some(code.finish()));
}

fn depth_limit(shared: &Shared, main: usize, code: &mut Builder) -> Value {
    let nesting =
        shared.functions.iter().enumerate().filter(|(index, _)| *index != main).flat_map(|(_, function)| function);
    let most_vars = nesting.map(|function| function.vars.len()).max().unwrap_or(0);
    let of_runtime = if shared.layout.is_driven_by_runtime() { RUNTIME_FRAMES } else { 0 };
    let frame_size = (FRAME_OVERHEAD + 8 * most_vars) * shared.deepest_outline.max(1) + of_runtime;
    code.call("bfx_limit_depth", [(frame_size as i64).into()]);
    CALLS_LEFT.load(Type::LONG)
}

/// The runtime's `bfx_file_names`, and where each file's lies in it. Only those in use are there.
fn file_names(shared: &Shared, sites: &[Span]) -> (Vec<u8>, Vec<u32>) {
    let (sources, mut names) = (shared.sources, Vec::new());
    let in_use: BTreeSet<_> = sites.iter().map(|&span| sources.locate(span).0).chain([0]).collect();
    let explains = shared.inspection.is_some_and(|inspection| inspection.request.explains);
    let mut offsets = Vec::new();
    for (index, file) in sources.files.iter().enumerate() {
        offsets.push(names.len() as u32);
        if shared.inspection.is_some() || in_use.contains(&index) {
            names.extend(file.name.bytes().chain([0]));
        }
        if explains {
            names.extend(file.text.iter().map(|&byte| if byte == 0 { b' ' } else { byte }).chain([0]));
        }
    }
    (names, offsets)
}

/// The runtime's `bfx_sites`. Site 0 is the main file as a whole. The library's causes join the texts.
fn site_table(shared: &mut Shared, sites: &[Span], name_offsets: &[u32], texts: &mut Vec<u8>) -> Value {
    let (sources, numbers) = (shared.sources, HashMap::<_, _>::from_iter(sites.iter().zip(1..)));
    let mut table = vec![0; 5];
    for &span in sites {
        let (place, caller) = (sources.position(span), span.caller().map_or(0, |caller| numbers[&caller]));
        let mut library_cause = 0;
        if span.is_in_library() {
            library_cause = texts.len() as u32;
            texts.extend(sources.cause_in_library(span).unwrap_or_default().bytes().chain([0]));
        }
        table.extend([name_offsets[place.file], place.line, place.column, caller, library_cause]);
    }
    shared.data(32, table)
}
