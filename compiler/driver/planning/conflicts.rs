//! The options that can't go together.

use super::paths::{is_script, is_standard_stream};
use crate::backend::{self, Backend};
use crate::diagnostics::{Diagnostic, Result};
use crate::driver::options::Options;
use crate::natives;
use crate::target::{System, Target};
use crate::toolchain::Emit;
use std::path::PathBuf;

pub fn refuse(options: &Options, native_files: &[PathBuf], target: &Target) -> Result<()> {
    let refuse = |message: &str, hint| Err(Diagnostic::usage(message).hint(hint));
    let (bindings, cell_bits) = (&options.bindings, options.cell_bits.unwrap_or(8));
    let has_c_natives =
        !bindings.is_empty() || !options.libraries.is_empty() || native_files.iter().any(|path| !is_script(path));
    let writes_to_stdout = options.output.as_deref().is_some_and(is_standard_stream);
    if let Some((_, twice)) =
        bindings.iter().enumerate().find(|(index, new)| bindings[..*index].iter().any(|old| old.slot == new.slot))
    {
        refuse(&format!("--native gives slot {} twice", twice.slot), natives::FORM)
    } else if !cfg!(feature = "any-llvm") && (options.backend == Some(Backend::Llvm) || options.emit == Emit::LlvmIr) {
        Err(backend::without_llvm())
    } else if options.emit == Emit::LlvmIr && options.backend == Some(Backend::C) {
        refuse("the C back end cannot emit LLVM IR", "leave out `--backend c`")
    } else if options.unicode && cell_bits < 32 {
        refuse("--unicode needs cells that can hold any character", "add `--cell-bits 32`")
    } else if options.tape_wrap && options.tape_size > Some(options.max_memory / u64::from(cell_bits / 8)) {
        refuse(
            "the ring of --tape-wrap is larger than the program's memory",
            "lower --tape-size, or raise --max-memory",
        )
    } else if options.run && options.emit != Emit::Exe {
        refuse("--run needs an executable", "leave out --emit")
    } else if let Some(script) = native_files.iter().find(|path| is_script(path) && !options.emit.is_for_web()) {
        refuse(&format!("`{}` has natives in JavaScript", script.display()), "add `--emit js` or `--emit html`")
    } else if options.emit == Emit::Debugger && (options.trace || !options.dumps.is_empty()) {
        refuse("the debugger prints no dumps or traces", "set a breakpoint on its page, which shows the state")
    } else if options.emit.is_for_web() && options.profile.is_some() {
        refuse("a module or a page cannot write a profile", "profile the program as an executable")
    } else if options.profile.is_some() && options.profile == options.output {
        refuse("the profile would overwrite the program", "give --profile another name")
    } else if options.emit.is_for_web() && has_c_natives {
        refuse(
            "a module or a page cannot have natives in C",
            "write them in a .mjs file, or use `--target wasm32-wasi`",
        )
    } else if options.keys && matches!(options.emit, Emit::Lib | Emit::Js) {
        refuse(
            "--keys cannot be honoured in a library or a module: the terminal is the host's",
            "let the host take the keys, and pass them on as the input",
        )
    } else if options.keys && target.system == System::Wasi && !options.emit.is_page() {
        refuse(
            "--keys cannot be honoured on WASI, which has no control of the terminal",
            "choose another --target, or `--emit html`",
        )
    } else if options.title.is_some() && !options.emit.is_page() {
        refuse("--title is only for a page", "add `--emit html`")
    } else if writes_to_stdout && matches!(options.emit, Emit::Exe | Emit::Obj | Emit::Lib) {
        refuse("`-o -` is only for text", "name a file, or add `--emit c`, `asm`, `llvm-ir` or `ir`")
    } else {
        Ok(())
    }
}
