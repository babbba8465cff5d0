//! What the toolchain is asked to build.

use crate::backend::Backend;
use crate::natives::Binding;
use crate::observer::Warnings;
use crate::target::{System, Target};
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Emit {
    /// An executable
    Exe,
    /// An object file
    Obj,
    /// Assembly
    Asm,
    /// LLVM IR as text
    LlvmIr,
    /// One C99 file, runtime included
    C,
    /// The optimised tape IR
    Ir,
    /// A static library, and its C header
    Lib,
    /// An ES module, and its type declarations
    Js,
    /// A web page
    Html,
    /// A web page that steps through the program, forwards and backwards
    Debugger,
}

impl Emit {
    pub fn is_for_web(self) -> bool {
        self == Self::Js || self.is_page()
    }

    pub fn is_page(self) -> bool {
        matches!(self, Self::Html | Self::Debugger)
    }
}

/// The user's own code, which a BFPP program calls.
#[derive(Clone, Default)]
pub struct Natives {
    pub files: Vec<PathBuf>,
    pub bindings: Vec<Binding>,
    /// For the user's files alone.
    pub c_flags: Vec<OsString>,
    /// Their names, and between them flags for the linker, whose order matters.
    pub libraries: Vec<OsString>,
    pub library_folders: Vec<PathBuf>,
    pub include_folders: Vec<PathBuf>,
    pub is_static: bool,
}

/// Tells a flag among the libraries from a name.
pub fn is_link_flag(word: &OsStr) -> bool {
    word == "-pthread" || word.as_encoded_bytes().starts_with(b"-Wl,")
}

#[derive(Clone)]
pub struct Settings {
    pub emit: Emit,
    pub backend: Backend,
    pub level: u8,
    pub is_for_size: bool,
    pub warnings: Warnings,
    /// Whether the product names the headers of the user's files.
    pub lists_headers: bool,
    pub has_debug_info: bool,
    /// Whether it is built for stepping in a debugger, which would stop at each page fault.
    pub is_stepped: bool,
    pub target: &'static Target,
    /// Whether the target was spelt with `musl`, which matters only to natives.
    pub wants_musl: bool,
    pub cpu: Option<String>,
    /// `Some` if natives are linked in, now or later by the user.
    pub natives: Option<Natives>,
    /// The modules with natives in JavaScript.
    pub scripts: Vec<PathBuf>,
    pub takes_keys: bool,
    pub time_limit: Option<Duration>,
    /// Whether the runtime has more to do at an interrupt or a time limit than to flush.
    pub reports_stops: bool,
    /// A page's title, or what a library's names start with.
    pub name: String,
}

impl Settings {
    /// Whether the runtime shares the C library's streams and its way out with other code.
    pub fn uses_c_library(&self) -> bool {
        self.emit == Emit::C || (self.natives.is_some() && self.emit != Emit::Lib)
    }

    /// Whether the tape grows by page faults. Outside Windows, a native could take their handler away.
    pub fn is_paged(&self) -> bool {
        let can_be_paged = !matches!(self.emit, Emit::C | Emit::Lib) && self.target.system != System::Wasi;
        can_be_paged && !self.is_stepped && !self.pins_tape()
    }

    /// Whether the tape gets all its room at the start, so that it stays in place without faults.
    pub fn pins_tape(&self) -> bool {
        let is_unix = matches!(self.target.system, System::Linux | System::Darwin);
        is_unix && self.natives.is_some() && !matches!(self.emit, Emit::C | Emit::Lib)
    }

    /// Whether a cancelled thread can unwind from a callback to the host. On ARMv7, that would take a library.
    pub fn lets_host_unwind(&self) -> bool {
        self.emit == Emit::Lib && self.target.system == System::Linux && self.target.architectures[0] != "arm"
    }

    /// Whether the runtime may have no timer, so that the code has to count down to a look at the clock.
    pub fn lacks_timer(&self) -> bool {
        matches!(self.emit, Emit::C | Emit::Lib) || self.target.system == System::Wasi
    }

    /// The macros that bring the code of an option into the runtime.
    pub fn runtime_macros(&self) -> impl Iterator<Item = &'static str> {
        let macros = [
            (self.takes_keys && !self.emit.is_page(), "BFX_KEYS"),
            (self.time_limit.is_some() && self.emit != Emit::Debugger, "BFX_TIME_LIMIT"),
            (self.emit == Emit::Debugger, "BFX_DEBUGGER"),
            (self.reports_stops, "BFX_STOPS"),
        ];
        macros.into_iter().filter_map(|(is_needed, name)| is_needed.then_some(name))
    }

    /// What keeps one library's symbols apart from another's.
    pub fn symbol_prefix(&self) -> String {
        if self.emit == Emit::Lib { format!("{}_", self.name) } else { String::new() }
    }

    pub fn user_files(&self) -> &[PathBuf] {
        self.natives.as_ref().map_or(&[], |natives| &natives.files)
    }
}
