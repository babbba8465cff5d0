//! The program's entry: it sets up the runtime and the memory, and then runs the main block.

use super::Shared;
use super::calls::{CALLS_LEFT, lower_body, lower_procedure};
use crate::ir::Role;
use crate::low::{Builder, Callee, Exit, Frequency, Statement, Type, Value};

/// For an engine whose stack can't be measured: what a call takes beside 8 bytes a variable.
const FRAME_OVERHEAD: usize = 128;
const RUNTIME_FRAMES: usize = 512;

/// Lowers all that the program can reach. The entry becomes the last function.
pub fn add(shared: &mut Shared) {
    let (program, layout) = (shared.program, shared.layout);
    let main = lower_body(shared, &program.main, None);
    let main = shared.add_function(main);
    layout.started_procedures().into_iter().for_each(|number| _ = shared.function_of(number));
    while let Some((number, index)) = shared.waiting.pop() {
        shared.functions[index] = Some(lower_procedure(shared, number));
    }

    let is_piece = |number: &u32| program.procedures[*number as usize].role == Role::Piece;
    let recurses = !shared.procedures.keys().all(is_piece) || layout.is_driven_by_runtime();
    let (mut code, _) = Builder::new(&[], None, Frequency::Usual);
    let depth = if recurses { depth_limit(shared, &mut code) } else { 0.into() };
    let mut arguments = vec![layout.open(shared, &mut code)];
    arguments.extend(shared.has_locals().then(|| [0.into(), depth]).into_iter().flatten());
    let result = Some(code.temporary(layout.pointer_type()));
    code.push(Statement::Call { result, callee: Callee::Own(main), arguments });
    code.call("bfx_finish", []);
    let run = shared.add_function(code.finish());

    let (mut code, _) = Builder::new(&[], None, Frequency::Usual);
    let ([file_names, sites], settings) = (site_tables(shared), shared.settings);
    code.call("bfx_start", [Value::Int(64, settings.max_memory), (settings.flush as i64).into(), file_names, sites]);
    if recurses {
        code.call("bfx_system_run_deep", [Value::Function(run)]);
    } else {
        code.push(Statement::Call { result: None, callee: Callee::Own(run), arguments: Vec::new() });
    }
    code.leave_by(Exit::Return(None));
    shared.functions.push(Some(code.finish()));
}

fn depth_limit(shared: &Shared, code: &mut Builder) -> Value {
    let most_vars = shared.functions.iter().flatten().map(|function| function.vars.len()).max().unwrap_or(0);
    let of_runtime = if shared.layout.is_driven_by_runtime() { RUNTIME_FRAMES } else { 0 };
    let frame_size = (FRAME_OVERHEAD + 8 * most_vars) * shared.deepest_outline.max(1) + of_runtime;
    code.call("bfx_limit_depth", [(frame_size as i64).into()]);
    CALLS_LEFT.load(Type::LONG)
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
