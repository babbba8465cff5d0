//! The warnings that the command line alone earns.

use super::paths::ending;
use crate::diagnostics::Diagnostic;
use crate::natives::Binding;
use crate::target::System;
use crate::toolchain::{Emit, Settings};
use std::path::Path;

pub fn of(output: Option<&Path>, settings: &Settings) -> Vec<Diagnostic> {
    let bindings = settings.natives.iter().flat_map(|natives| &natives.bindings);
    let of_files = [output.and_then(|output| misleading_name(output, settings)), files_left_out(settings)];
    of_files.into_iter().flatten().chain(bindings.filter_map(Binding::lost_truth)).collect()
}

/// Not every output holds the user's C. The manual says so, but silence would mislead.
fn files_left_out(settings: &Settings) -> Option<Diagnostic> {
    let holds_them = matches!(settings.emit, Emit::Exe | Emit::Lib);
    let file = settings.user_files().first().filter(|_| !holds_them)?;
    let warning = Diagnostic::warning(format!("`{}` is not part of this output", file.display()));
    Some(warning.hint("name it again when you link the program"))
}

/// For `-o x.wasm` and the like, when the option that would make it so is missing.
fn misleading_name(output: &Path, settings: &Settings) -> Option<Diagnostic> {
    let system = settings.target.system;
    let option = match ending(output).as_str() {
        _ if settings.emit != Emit::Exe => return None,
        "wasm" if system != System::Wasi => "--target wasm32-wasi",
        "exe" if system != System::Windows => "--target x86_64-windows",
        "c" => "--emit c",
        "o" => "--emit obj",
        "s" => "--emit asm",
        "ll" => "--emit llvm-ir",
        "a" => "--emit lib",
        "js" | "mjs" => "--emit js",
        "html" => "--emit html",
        _ => return None,
    };
    let message = format!("`{}` will be a {} executable, whatever its name says", output.display(), system.title());
    Some(Diagnostic::warning(message).hint(format!("add `{option}` if that is what you meant")))
}
