//! One compilation, with its options checked against each other and their defaults settled.

use super::paths::{is_script, is_standard_stream, is_stream};
use super::source::Source;
use super::{conflicts, language, names, slips};
use crate::backend::Backend;
use crate::codegen::Fuel;
use crate::diagnostics::{Diagnostic, Result};
use crate::dialects::{Dialect, Language};
use crate::driver::options::{Level, Options};
use crate::observer::Warnings;
use crate::probes::Steps;
use crate::target::{System, TARGETS, Target};
use crate::toolchain::{self, Emit, Natives};
use crate::{codegen, passes, pipeline};
use std::path::{Path, PathBuf};

pub struct Job {
    pub source: Source,
    /// `None` when the program is only checked or run.
    pub output: Option<PathBuf>,
    pub has_default_output: bool,
    /// Where a header or type declarations go.
    pub companion: Option<PathBuf>,
    /// Where the rule for make goes.
    pub rule_file: Option<PathBuf>,
    pub runs: bool,
    pub settings: pipeline::Settings,
}

impl Job {
    pub fn new(options: &Options, source: Source, native_files: &[PathBuf]) -> Result<Self> {
        let target = target(options)?;
        let language = language::of(options, &source, native_files, target)?;
        conflicts::refuse(options, native_files, target)?;
        let default_output = || (!options.run).then(|| names::default_output(source.path(), options.emit, target));
        let output = options.output.clone().or_else(default_output).filter(|_| !options.check);
        let rule_file = rule_file(options, output.as_deref())?;
        let name = match (&output, options.emit, &options.title) {
            (Some(output), Emit::Lib, _) => toolchain::identifier(&names::library_name(output)),
            (_, _, Some(title)) => title.clone(),
            _ => source.name().file_name().unwrap_or_default().to_string_lossy().into_owned(),
        };
        let toolchain = toolchain_settings(options, &language, native_files, target, name);
        let settings = pipeline::Settings {
            only_checks: output.is_none() && !options.run,
            slips: slips::of(output.as_deref(), &toolchain),
            passes: pass_settings(options, &language, &toolchain),
            lowering: lowering_settings(options, &toolchain),
            language,
            toolchain,
        };
        Ok(Self {
            has_default_output: options.output.is_none(),
            rule_file,
            companion: output.as_deref().and_then(|output| names::companion(output, options.emit)),
            output,
            source,
            runs: options.run,
            settings,
        })
    }

    /// The output, unless that is the standard output.
    pub fn output_file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !is_standard_stream(path))
    }
}

fn toolchain_settings(
    options: &Options,
    language: &Language,
    native_files: &[PathBuf],
    target: &'static Target,
    name: String,
) -> toolchain::Settings {
    let (scripts, files) = native_files.iter().cloned().partition(|path| is_script(path));
    let natives = Natives {
        files,
        bindings: options.bindings.clone(),
        c_flags: options.c_flags.clone(),
        libraries: options.libraries.clone(),
        library_folders: options.library_folders.clone(),
        include_folders: options.include_folders.clone(),
        is_static: options.is_static,
    };
    // The debugger shows all that -g would, and its page keeps the time.
    let is_debugger = options.emit == Emit::Debugger;
    toolchain::Settings {
        emit: options.emit,
        backend: options.backend.unwrap_or(Backend::DEFAULT),
        level: if let Some(Level::Speed(level)) = options.level { level } else { 2 },
        is_for_size: options.level == Some(Level::Size),
        warnings: match (options.hides_warnings, options.fails_on_warnings) {
            (true, _) => Warnings::Hidden,
            (false, Some(true)) => Warnings::Fatal,
            _ => Warnings::Shown,
        },
        lists_headers: options.writes_rule || options.rule_file.is_some(),
        has_debug_info: options.has_debug_info && !is_debugger,
        is_stepped: language.probes.steps != Steps::Nowhere,
        target,
        wants_musl: options.target.as_ref().is_some_and(|name| name.to_ascii_lowercase().contains("musl")),
        cpu: options.target_cpu.clone(),
        natives: (language.has_natives && !options.emit.is_for_web()).then_some(natives),
        scripts,
        takes_keys: options.keys,
        time_limit: options.time_limit,
        reports_stops: !is_debugger
            && (options.has_debug_info || options.profile.is_some() || options.time_limit.is_some()),
        name,
    }
}

/// Compilers to and from WebAssembly take time and stack for each level of a nest.
fn deepest_nest(target: &Target) -> Option<usize> {
    (target.system == System::Wasi).then_some(16)
}

fn pass_settings(options: &Options, language: &Language, toolchain: &toolchain::Settings) -> passes::Settings {
    let &toolchain::Settings { level, is_for_size, .. } = toolchain;
    passes::Settings {
        // An action of threaded code is one command, which only in SFUL can have much to it.
        level: if language.probes.is_threaded && language.dialect != Dialect::Sful { 0 } else { level },
        is_for_size,
        explains: toolchain.has_debug_info,
        is_stepped: toolchain.is_stepped,
        largest_function: if level == 0 { 400 } else { 1500 },
        deepest_nest: deepest_nest(toolchain.target).unwrap_or(32),
        largest_unshared: match level {
            _ if is_for_size => 0,
            3 => 400_000,
            _ => 20_000,
        },
        eval_steps: options.eval_steps,
        max_memory: options.max_memory,
    }
}

fn lowering_settings(options: &Options, toolchain: &toolchain::Settings) -> codegen::Settings {
    let time_limit = options.time_limit.filter(|_| toolchain.reports_stops);
    codegen::Settings {
        max_memory: options.max_memory,
        flush: options.flush,
        drops_carriage_returns: options.crlf,
        is_paged: toolchain.is_paged(),
        pins_tape: toolchain.pins_tape(),
        has_signatures: toolchain.natives.as_ref().is_some_and(|natives| !natives.bindings.is_empty()),
        optimises: toolchain.level > 0,
        is_for_size: toolchain.is_for_size,
        has_lines: toolchain.has_debug_info,
        fuel: match time_limit {
            Some(_) if toolchain.lacks_timer() => Fuel::ForAllWork,
            _ if options.emit.is_for_web() => Fuel::ForEndlessWork,
            _ => Fuel::Unused,
        },
        time_limit,
        reports_stops: toolchain.reports_stops,
        takes_keys: options.keys && !options.emit.is_page(),
        deepest_nest: deepest_nest(toolchain.target),
        symbol_prefix: toolchain.symbol_prefix(),
    }
}

fn rule_file(options: &Options, output: Option<&Path>) -> Result<Option<PathBuf>> {
    if !options.writes_rule && options.rule_file.is_none() {
        return Ok(None);
    }
    let Some(output) = output.filter(|&output| !is_stream(output)) else {
        return Err(Diagnostic::usage("a rule for make needs a file as its target").hint("name the output with -o"));
    };
    let rule_file = options.rule_file.clone().unwrap_or_else(|| output.with_extension("d"));
    if rule_file == output {
        return Err(Diagnostic::usage("the rule would overwrite the output").hint("give it another name with -MF"));
    }
    Ok(Some(rule_file))
}

fn target(options: &Options) -> Result<&'static Target> {
    let needs_none = options.check || matches!(options.emit, Emit::C | Emit::Ir);
    let unfit = |output: &str, hint| Err(Diagnostic::usage(format!("{output} cannot have this --target")).hint(hint));
    match &options.target {
        Some(name) => match (Target::named(name)?, options.emit) {
            (target, Emit::Lib) if target.system == System::Wasi => {
                unfit("a library", "use `--emit js` for WebAssembly")
            }
            (target, emit) if emit.is_for_web() && target.system != System::Wasi => {
                unfit("a module or a page", "leave it out: they always hold WebAssembly")
            }
            (target, _) => Ok(target),
        },
        None if options.emit.is_for_web() => Target::named("wasm32-wasi"),
        None => Target::host().or(needs_none.then_some(&TARGETS[0])).ok_or_else(|| {
            Diagnostic::usage("this machine is not one of the targets")
                .hint("use `--emit c` and build the result, or choose a --target")
        }),
    }
}
