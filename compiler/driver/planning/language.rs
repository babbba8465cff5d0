//! What the options say about a source's language, and which of them apply to its dialect.

use super::source::Source;
use crate::diagnostics::{Diagnostic, Result};
use crate::dialects::{Dialect, Language};
use crate::driver::options::{Level, Options, Overflow, Underscore};
use crate::probes::{DumpPlace, Request, Steps};
use crate::target::{System, Target};
use crate::toolchain::{Emit, is_link_flag};
use std::path::PathBuf;

fn dialect(options: &Options, source: &Source) -> Result<Dialect> {
    let unknown = match (options.dialect, source) {
        (Some(dialect), _) => return Ok(dialect),
        (None, Source::Code(_)) => return Ok(Dialect::Bf),
        (None, Source::StandardInput) => Diagnostic::usage("standard input has no file ending to tell its language by"),
        (None, Source::File(path)) => match Dialect::of_file(path) {
            Some(dialect) => return Ok(dialect),
            None => Diagnostic::error(format!("cannot tell the language of `{}` by its ending", path.display())),
        },
    };
    Err(unknown.hint("name the language with --dialect: bf, bflx, sful, bfpp or bf++"))
}

fn refuse_foreign_options(options: &Options, native_files: &[PathBuf], dialect: Dialect) -> Result<()> {
    if let Some(file) = native_files.first().filter(|_| dialect != Dialect::Bfpp) {
        let message = format!("`{}` has native functions, which {} cannot call", file.display(), dialect.title());
        return Err(Diagnostic::usage(message).hint("if the program is in BFPP, add `--dialect bfpp`"));
    }
    let link_flag = options.libraries.iter().find(|word| is_link_flag(word));
    // A makefile may well give every compiler its warning flags.
    let c_flag = options.c_flags.iter().find(|flag| !flag.as_encoded_bytes().starts_with(b"-W"));
    let tool_flag = c_flag.or(link_flag).map(|flag| flag.to_string_lossy());
    let restricted: [(bool, &str, &[&str]); 17] = [
        (options.dumps.contains(&DumpPlace::Hashes), "`--dump-at #`", &["Brainfuck", "BFPP"]),
        (options.cell_bits.is_some(), "--cell-bits", &["Brainfuck"]),
        (options.eof.is_some(), "--eof", &["Brainfuck", "BFLX", "BFPP", "Brainfuck++"]),
        (options.tape_size.is_some(), "--tape-size", &["Brainfuck", "BFPP"]),
        (options.tape_wrap, "--tape-wrap", &["Brainfuck"]),
        (options.overflow.is_some(), "--overflow", &["Brainfuck"]),
        (options.bang_input, "--bang-input", &["Brainfuck"]),
        (options.unicode, "--unicode", &["Brainfuck"]),
        (options.compat, "--compat", &["BFLX", "BFPP"]),
        (options.underscore.is_some(), "--underscore", &["Brainfuck++"]),
        (options.trace_interpreter, "--trace-interpreter", &["Brainfuck++"]),
        (!options.include_folders.is_empty(), "-I", &["SFUL", "BFPP"]),
        (options.no_prelude, "--no-prelude", &["SFUL"]),
        (!options.bindings.is_empty(), "--native", &["BFPP"]),
        (tool_flag.is_some(), tool_flag.as_deref().unwrap_or_default(), &["BFPP"]),
        (!options.libraries.is_empty(), "-l", &["BFPP"]),
        (!options.library_folders.is_empty(), "-L", &["BFPP"]),
    ];
    if let Some((_, option, titles)) =
        restricted.iter().find(|(is_given, _, titles)| *is_given && !titles.contains(&dialect.title()))
    {
        return Err(Diagnostic::usage(format!("{option} does not apply to {}", dialect.title()))
            .hint(format!("it is only for {}", titles.join(", "))));
    }
    Ok(())
}

pub fn of(options: &Options, source: &Source, native_files: &[PathBuf], target: &Target) -> Result<Language> {
    let dialect = dialect(options, source)?;
    refuse_foreign_options(options, native_files, dialect)?;
    // Whoever links the output later may bring natives of their own.
    let is_linked_later = dialect == Dialect::Bfpp && matches!(options.emit, Emit::C | Emit::Obj | Emit::Js);
    Ok(Language {
        dialect,
        is_named: options.dialect.is_some(),
        probes: probes(options, dialect, target),
        cell_bits: options.cell_bits.unwrap_or(8),
        eof: options.eof,
        tape_size: options.tape_size,
        tape_wraps: options.tape_wrap,
        refuses_overflow: options.overflow == Some(Overflow::Error),
        has_bang_input: options.bang_input,
        is_unicode: options.unicode,
        compat: options.compat,
        underscore_inserts: options.underscore == Some(Underscore::Insert),
        traces_interpreter: options.trace_interpreter && options.emit != Emit::Debugger,
        has_prelude: !options.no_prelude,
        has_natives: is_linked_later
            || !(native_files.is_empty() && options.bindings.is_empty() && options.libraries.is_empty()),
        needs_natives_in_javascript: options.emit.is_for_web(),
        include_folders: options.include_folders.clone(),
    })
}

/// A long program is quicker to build as threaded code. But there the probes of other options have no place.
fn traces_threaded_code(options: &Options) -> bool {
    let needs_probes = |place: &DumpPlace| place.has_column() || *place == DumpPlace::Hashes;
    options.trace && !options.has_debug_info && options.profile.is_none() && !options.dumps.iter().any(needs_probes)
}

fn probes(options: &Options, dialect: Dialect, target: &Target) -> Request {
    if options.emit == Emit::Debugger {
        return Request { is_debugger: true, is_threaded: dialect != Dialect::SelfModifying, ..Request::default() };
    }
    let is_wasm = target.system == System::Wasi;
    let can_be_stepped = options.has_debug_info && matches!(options.emit, Emit::Exe | Emit::Obj) && !is_wasm;
    Request {
        dumps: options.dumps.clone(),
        traces: options.trace,
        profile: options.profile.clone(),
        summarises: options.run,
        explains: options.has_debug_info,
        // Whoever names a level beside -g wants its speed, as for perf.
        has_checkpoints: options.has_debug_info
            && (matches!(options.level, None | Some(Level::Speed(0))) || options.time_limit.is_some()),
        steps: match options.level {
            None if can_be_stepped => Steps::AtEachLine,
            Some(Level::Speed(0)) if can_be_stepped => Steps::AtEachCommand,
            _ => Steps::Nowhere,
        },
        is_debugger: false,
        is_threaded: traces_threaded_code(options) && !matches!(dialect, Dialect::Sful | Dialect::SelfModifying),
    }
}
