//! The program's entry: it sets up the runtime and the memory, and then runs the main block.

use super::{Shared, outline};
use crate::ir::{Eof, Image, Kind, Memory, Place};
use crate::low::{Builder, Callee, Exit, Statement, Type, Value};

/// For an engine whose stack can't be measured: what a call takes beside 8 bytes a variable.
const FRAME_OVERHEAD: usize = 128;
const RUNTIME_FRAMES: usize = 512;

pub fn add(shared: &mut Shared) {
    let program = shared.program;
    let main = outline::procedure(shared, &program.main, None);
    let main = shared.add_function(main);
    let (mut code, _) = Builder::new(&[], None, false);
    let arguments = open_memory(shared, &mut code);
    let result = Some(code.temporary(shared.pointer_type()));
    code.push(Statement::Call { result, callee: Callee::Own(main), arguments });
    code.call("bfx_finish", []);
    let run = shared.add_function(code.finish());

    let (mut code, _) = Builder::new(&[], None, false);
    let [file_names, sites] = site_tables(shared);
    code.call(
        "bfx_start",
        [Value::Int(64, shared.settings.max_memory), (shared.settings.flush as i64).into(), file_names, sites],
    );
    if program.procedures.is_empty() && !matches!(program.memory, Memory::SelfModifying(_)) {
        code.push(Statement::Call { result: None, callee: Callee::Own(run), arguments: Vec::new() });
    } else {
        code.call("bfx_system_run_deep", [Value::Function(run)]);
    }
    code.leave_by(Exit::Return(None));
    shared.functions.push(Some(code.finish()));
}

/// Gives the arguments of the main function.
fn open_memory(shared: &mut Shared, code: &mut Builder) -> Vec<Value> {
    let program = shared.program;
    let only_writes = program.main.iter().all(|op| matches!(op.kind, Kind::Write(_)));
    let no_tape = Value::Global("bfx_register");
    match &program.memory {
        Memory::Grid => {
            if program.dynamic_names > 0 {
                code.call("bfx_names_open", [i64::from(program.dynamic_names).into()]);
            }
            vec![0.into(), 0.into(), depth_limit(shared, code, 0)]
        }
        Memory::SelfModifying(image) => {
            load_image(image, shared, code);
            vec![no_tape]
        }
        _ if only_writes => vec![no_tape],
        Memory::Levels => vec![code.call_for(Type::Pointer, "bfx_levels_open", [])],
        Memory::Endless => vec![open_tape(0, shared, code)],
        Memory::Edged { size } => vec![open_tape(size.unwrap_or(u64::MAX).min(1 << 48) as i64, shared, code)],
    }
}

fn open_tape(size: i64, shared: &Shared, code: &mut Builder) -> Value {
    let (mut reach, mut jump) = (0, 0);
    let mut touch = |place: Place| reach = place.offset().map_or(reach, |offset| offset.abs().max(reach));
    shared.program.for_each_op(|op| {
        op.kind.operands().for_each(|operand| operand.for_each_read(&mut touch));
        match &op.kind {
            Kind::Assign(assigned) => assigned.iter().for_each(|(place, _)| touch(*place)),
            Kind::Fill { at, values } => touch(Place::Cell(at.abs() + values.len() as i64)),
            Kind::Loop { at, .. } => touch(Place::Cell(*at)),
            Kind::Scan { at, step, .. } => touch(Place::Cell(at.abs() + step.abs())),
            Kind::Input { to, .. } => touch(*to),
            // Every loop tests a cell, so no move happens twice between two accesses.
            Kind::Move(by) | Kind::Step(by) => jump += by.abs(),
            _ => {}
        }
    });
    code.call_for(
        Type::Pointer,
        "bfx_tape_open",
        [reach + 1, jump + reach, size].map(|cells| shared.bytes(cells).into()),
    )
}

fn depth_limit(shared: &Shared, code: &mut Builder, runtime_frames: usize) -> Value {
    let most_vars = shared.functions.iter().flatten().map(|function| function.vars.len()).max().unwrap_or(0);
    let frame_size = (FRAME_OVERHEAD + 8 * most_vars) * shared.deepest_outline.max(1) + runtime_frames;
    code.call_for(Type::LONG, "bfx_depth_limit", [(frame_size as i64).into()])
}

fn load_image(image: &Image, shared: &mut Shared, code: &mut Builder) {
    let flags = i64::from(image.traces) | i64::from(image.underscore_inserts) << 1 | i64::from(image.is_utf8) << 2;
    let at_end = match image.eof {
        Eof::Keep => -1,
        Eof::Zero => 0,
        Eof::Max => 255,
    };
    let mut arguments = vec![shared.data(8, image.bytes.iter().copied())];
    arguments.extend(
        [image.bytes.len() as i64, image.code_length as i64, image.first_line.into(), flags, at_end].map(Value::from),
    );
    arguments.push(depth_limit(shared, code, RUNTIME_FRAMES));
    code.call("bfx_self_load", arguments);
}

/// The names of the files that have sites, and the sites. Site 0 is the main file as a whole.
fn site_tables(shared: &mut Shared) -> [Value; 2] {
    let files = &shared.sources.files;
    let (mut names, mut offsets) = (Vec::new(), vec![None; files.len()]);
    let mut offset_of = |file: usize| {
        *offsets[file].get_or_insert_with(|| {
            let offset = names.len() as u32;
            names.extend(files[file].name.bytes().chain([0]));
            offset
        })
    };
    let mut sites = vec![offset_of(0), 0, 0];
    for position in std::mem::take(&mut shared.sites).into_items() {
        sites.extend([offset_of(position.file), position.line, position.column]);
    }
    [shared.data(8, names), shared.data(32, sites)]
}
