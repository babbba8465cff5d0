//! The runtime's sources, which are embedded, and which of them a program needs.

use super::{Emit, Scratch, Settings, cache};
use crate::diagnostics::Result;
use crate::low_ir::Module;
use crate::target::System;
use std::path::PathBuf;
use std::sync::LazyLock;

macro_rules! embedded {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../runtime-c/", $name)))),*] };
}

pub const HEADER: &str = include_str!("../../runtime-c/bfx.h");

/// The one file that gets debug information.
pub const VARIABLES: &str = "inspect/variables.c";
/// What code generators call by themselves, and so must be machine code before they run.
pub const HELPERS: &str = "freestanding.c";

const FILES: &[(&str, &str)] = embedded![
    "platform/choice.h",
    "bfx.h",
    "interface/base.h",
    "interface/system.h",
    "interface/machine.h",
    "interface/error.h",
    "interface/output.h",
    "interface/input.h",
    "interface/unicode.h",
    "interface/stop.h",
    "interface/heap.h",
    "interface/tape.h",
    "interface/levels.h",
    "interface/slots.h",
    "interface/natural.h",
    "interface/grid.h",
    "interface/self.h",
    "interface/inspect.h",
    "runtime.h",
    "streams.h",
    "natives.h",
    "machine.c",
    "error.c",
    "output.c",
    "input.c",
    "clock.c",
    "fuel.c",
    "stop.c",
    "keys.c",
    "heap.c",
    "freestanding.c",
    "tape.c",
    "trips.c",
    "scan.c",
    "levels.c",
    "natives.c",
    "natives-setup.c",
    "natural/natural.h",
    "natural/wide.c",
    "natural/limbs.c",
    "natural/product.c",
    "natural/quotient.c",
    "natural/natural.c",
    "natural/decimal.c",
    "unicode.c",
    "grid/grid.h",
    "grid/segments.c",
    "grid/windows.c",
    "grid/cells.c",
    "grid/procedures.c",
    "self-modifying/state.h",
    "self-modifying/blocks.h",
    "self-modifying/messages.c",
    "self-modifying/watches.c",
    "self-modifying/memory.c",
    "self-modifying/brackets.c",
    "self-modifying/view.c",
    "self-modifying/units.c",
    "self-modifying/calls.c",
    "self-modifying/decoder.c",
    "self-modifying/blocks.c",
    "self-modifying/interpreter.c",
    "self-modifying/native.c",
    "inspect/inspect.h",
    "inspect/probes.c",
    "inspect/table.c",
    "inspect/profile.c",
    "inspect/switches.c",
    "inspect/variables.c",
    "inspect/debugger.h",
    "inspect/debugger.c",
    "inspect/threaded.c",
    "inspect/memory/tape.c",
    "inspect/memory/levels.c",
    "inspect/memory/grid.c",
    "inspect/memory/self.c",
    "inspect/views/tape.c",
    "inspect/views/levels.c",
    "inspect/views/grid.c",
    "inspect/views/self.c",
    "platform/stack.h",
    "platform/linux.c",
    "platform/posix.c",
    "platform/unix.h",
    "platform/unix_keys.h",
    "platform/darwin.c",
    "platform/windows.c",
    "platform/wasi.c",
    "platform/javascript.h",
    "platform/javascript.c",
    "platform/javascript-natives.c",
    "platform/wasm.h",
    "platform/host.h",
    "platform/host-stack.c",
    "platform/host.c",
    "platform/c99.c",
    "platform/kernel32.def",
    "platform/libSystem.tbd",
];

/// If the program calls a function whose name starts like the first, it needs the files whose
/// names start like the others.
const NEEDS: [(&str, &[&str]); 23] = [
    (
        "bfx_start",
        &["platform/choice.h", "interface/", "runtime.h", "streams.h", "machine.c", "error.c", "output.c", "input.c"],
    ),
    ("bfx_refuel", &["fuel.c"]),
    ("bfx_open_stops", &["clock.c", "fuel.c", "stop.c"]),
    ("bfx_take_keys", &["keys.c"]),
    ("bfx_tape_open", &["tape.c"]),
    ("bfx_put_character", &["unicode.c"]),
    ("bfx_get_character", &["unicode.c"]),
    ("bfx_round_trips", &["trips.c"]),
    ("bfx_scan_", &["scan.c"]),
    ("bfx_levels_open", &["heap.c", "levels.c"]),
    ("bfx_set_up_natives", &["bfx.h", "natives"]),
    ("bfx_call_native", &["bfx.h", "natives."]),
    ("bfx_grid_open", &["heap.c", "natural/", "unicode.c", "grid/"]),
    ("bfx_self_load", &["heap.c", "self-modifying/"]),
    ("bfx_trace_switches", &["clock.c", "inspect/switches.c"]),
    ("bfx_inspect_open", &["inspect/inspect.h", "inspect/probes.c", "inspect/table.c"]),
    ("bfx_threaded_open", &["heap.c", "inspect/debugger.h", "inspect/threaded.c"]),
    ("bfx_debugger_open", &["inspect/debugger."]),
    ("bfx_profile_open", &["inspect/profile.c"]),
    ("bfx_inspect_tape", &["inspect/memory/tape.c", "tape.c"]),
    ("bfx_inspect_levels", &["inspect/memory/levels.c", "heap.c", "levels.c"]),
    ("bfx_inspect_grid", &["inspect/memory/grid.c", "heap.c", "natural/", "grid/"]),
    ("bfx_inspect_self", &["inspect/memory/self.c"]),
];

pub fn text(name: &str) -> &'static str {
    FILES.iter().find(|file| file.0 == name).expect("the file is embedded").1
}

pub fn fingerprint() -> &'static str {
    static HASH: LazyLock<String> =
        LazyLock::new(|| cache::hash_of(FILES.iter().map(|file| file.1).chain([env!("CARGO_PKG_VERSION")])));
    &HASH
}

/// Headers come before the files that use them.
fn needed(module: &Module, platform: &[&str]) -> Vec<&'static str> {
    let calls = module.runtime_calls();
    let is_called = |prefix: &str| calls.iter().any(|call| call.starts_with(prefix));
    let of_program = NEEDS.iter().filter(|need| is_called(need.0)).flat_map(|need| need.1);
    let prefixes: Vec<_> = platform.iter().copied().chain(of_program.copied()).collect();
    FILES.iter().map(|file| file.0).filter(|name| prefixes.iter().any(|&prefix| name.starts_with(prefix))).collect()
}

/// The files to compile. With a C library, `platform/choice.h` may pick POSIX, as under a sanitizer.
pub fn files_for(module: &Module, settings: &Settings) -> Vec<&'static str> {
    let own = match settings.target.system {
        // With the natives of JavaScript, or without.
        _ if settings.emit.is_for_web() && module.runtime_calls().contains("bfx_set_up_natives") => {
            "platform/javascript"
        }
        _ if settings.emit.is_for_web() => "platform/javascript.c",
        System::Linux => "platform/linux.c",
        System::Wasi => "platform/wasi.c",
        System::Windows => "platform/windows.c",
        System::Darwin => "platform/darwin.c",
    };
    let other = if settings.uses_c_library() { "platform/posix.c" } else { HELPERS };
    let for_debugger = if settings.has_debug_info { VARIABLES } else { own };
    let mut files = needed(module, &[own, other, for_debugger]);
    if settings.emit == Emit::Debugger {
        let view_of = |file: &&str| Some(format!("inspect/views/{}", file.strip_prefix("inspect/memory/")?));
        let view = files.iter().find_map(view_of);
        files.extend(FILES.iter().map(|file| file.0).find(|&name| Some(name) == view.as_deref()));
    }
    files.into_iter().filter(|name| name.ends_with(".c")).collect()
}

pub fn files_for_any_system(module: &Module) -> Vec<&'static str> {
    let platforms =
        ["stack", "linux", "posix", "unix", "windows", "wasi", "wasm", "c99"].map(|name| format!("platform/{name}"));
    needed(module, &platforms.each_ref().map(String::as_str))
}

pub fn files_for_library(module: &Module) -> Vec<&'static str> {
    needed(module, &["platform/stack", "platform/host"])
}

/// The files as one text.
pub fn joined(files: &[&str]) -> String {
    let lines = |name| text(name).lines().filter(|line| !line.starts_with("#include \"")).chain([""]);
    files.iter().copied().flat_map(lines).flat_map(|line| [line, "\n"]).collect()
}

pub fn folder(scratch: &Scratch) -> PathBuf {
    scratch.path().join("runtime")
}

/// Holds `bfx.h` alone, so that no other name hides a header of the user's.
pub fn header_folder(scratch: &Scratch) -> PathBuf {
    scratch.path().join("include")
}

pub fn unpack(scratch: &Scratch) -> Result<()> {
    scratch.write("include/bfx.h", HEADER.as_bytes())?;
    FILES.iter().try_for_each(|(name, text)| scratch.write(&format!("runtime/{name}"), text.as_bytes()).map(drop))
}
