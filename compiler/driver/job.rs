//! One compilation, with its options checked against each other and their defaults settled.

use super::inputs::is_script;
use super::options::{Level, Options};
use super::output::is_stream;
use super::{conflicts, language, names};
use crate::backend::Backend;
use crate::codegen::Fuel;
use crate::diagnostics::{Diagnostic, Result};
use crate::dialects::{Dialect, Language};
use crate::observer::Warnings;
use crate::probes::Steps;
use crate::target::{System, TARGETS, Target};
use crate::toolchain::{self, Emit, Natives};
use crate::{codegen, natives, passes};
use std::path::{Path, PathBuf};

pub const STANDARD_STREAM: &str = "-";

pub enum Source {
    File(PathBuf),
    StandardInput,
    /// The text of `-e`.
    Code(Vec<u8>),
}

impl Source {
    pub fn at(path: PathBuf) -> Self {
        if path == Path::new(STANDARD_STREAM) { Self::StandardInput } else { Self::File(path) }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// What messages call it.
    pub fn name(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::StandardInput => Path::new("<stdin>"),
            Self::Code(_) => Path::new("<command line>"),
        }
    }
}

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
    pub language: Language,
    pub passes: passes::Settings,
    pub lowering: codegen::Settings,
    pub toolchain: toolchain::Settings,
}

impl Job {
    pub fn new(options: &Options, source: Source, native_files: &[PathBuf]) -> Result<Self> {
        let target = target(options)?;
        let language = language::of(options, &source, native_files, target)?;
        conflicts::refuse(options, native_files, target)?;
        let Options { max_memory, emit, .. } = *options;
        // The debugger shows all that -g would, and its page keeps the time.
        let has_debug_info = options.has_debug_info && emit != Emit::Debugger;
        let time_limit = options.time_limit.filter(|_| emit != Emit::Debugger);
        let is_for_size = options.level == Some(Level::Size);
        let level = if let Some(Level::Speed(level)) = options.level { level } else { 2 };
        let default_output = || (!options.run).then(|| names::default_output(source.path(), emit, target));
        let output = options.output.clone().or_else(default_output).filter(|_| !options.check);
        let rule_file = rule_file(options, output.as_deref())?;
        let name = match (&output, emit) {
            (Some(output), Emit::Lib) => toolchain::identifier(&names::library_name(output)),
            _ => options
                .title
                .clone()
                .unwrap_or_else(|| source.name().file_name().unwrap_or_default().to_string_lossy().into_owned()),
        };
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
        let toolchain = toolchain::Settings {
            emit,
            backend: options.backend.unwrap_or(Backend::DEFAULT),
            level,
            is_for_size,
            warnings: match (options.hides_warnings, options.fails_on_warnings) {
                (true, _) => Warnings::Hidden,
                (false, Some(true)) => Warnings::Fatal,
                _ => Warnings::Shown,
            },
            lists_headers: rule_file.is_some(),
            has_debug_info,
            is_stepped: language.probes.steps != Steps::Nowhere,
            target,
            wants_musl: options.target.as_ref().is_some_and(|name| name.to_ascii_lowercase().contains("musl")),
            cpu: options.target_cpu.clone(),
            natives: (language.has_natives && !emit.is_for_web()).then_some(natives),
            scripts,
            takes_keys: options.keys,
            time_limit: options.time_limit,
            reports_stops: has_debug_info || options.profile.is_some() || time_limit.is_some(),
            name,
        };
        // Compilers to and from WebAssembly take time and stack for each level of a nest.
        let deepest_nest = (target.system == System::Wasi).then_some(16);
        Ok(Self {
            has_default_output: options.output.is_none(),
            rule_file,
            companion: output.as_deref().and_then(|output| names::companion(output, emit)),
            output,
            source,
            runs: options.run,
            passes: passes::Settings {
                // An action is one command, which only in SFUL can have much to it.
                level: if language.probes.is_threaded && language.dialect != Dialect::Sful { 0 } else { level },
                is_for_size,
                explains: has_debug_info,
                is_stepped: toolchain.is_stepped,
                largest_function: if level == 0 { 400 } else { 1500 },
                deepest_nest: deepest_nest.unwrap_or(32),
                largest_unshared: match level {
                    _ if is_for_size => 0,
                    3 => 400_000,
                    _ => 20_000,
                },
                eval_steps: options.eval_steps,
                max_memory,
            },
            lowering: codegen::Settings {
                max_memory,
                flush: options.flush,
                drops_carriage_returns: options.crlf,
                is_paged: toolchain.is_paged(),
                pins_tape: toolchain.pins_tape(),
                has_signatures: toolchain.natives.as_ref().is_some_and(|natives| !natives.bindings.is_empty()),
                optimises: level > 0,
                is_for_size,
                has_lines: has_debug_info,
                fuel: match time_limit {
                    Some(_) if toolchain.lacks_timer() => Fuel::ForAllWork,
                    _ if emit.is_for_web() => Fuel::ForEndlessWork,
                    _ => Fuel::Unused,
                },
                time_limit,
                reports_stops: toolchain.reports_stops,
                takes_keys: options.keys && !emit.is_page(),
                deepest_nest,
                symbol_prefix: toolchain.symbol_prefix(),
            },
            language,
            toolchain,
        })
    }

    pub fn only_checks(&self) -> bool {
        self.output.is_none() && !self.runs
    }

    /// The output, unless that is the standard output.
    pub fn output_file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != Path::new(STANDARD_STREAM))
    }

    /// The warnings that the command line alone earns.
    pub fn slips(&self) -> Vec<Diagnostic> {
        let bindings = self.toolchain.natives.iter().flat_map(|natives| &natives.bindings);
        let of_files = [super::overwrite::misleading_name(self), self.files_left_out()];
        of_files.into_iter().flatten().chain(bindings.filter_map(natives::Binding::lost_truth)).collect()
    }

    /// Not every output holds the user's C. The manual says so, but silence would mislead.
    fn files_left_out(&self) -> Option<Diagnostic> {
        let holds_them = matches!(self.toolchain.emit, Emit::Exe | Emit::Lib);
        let file = self.toolchain.user_files().first().filter(|_| !holds_them)?;
        let warning = Diagnostic::warning(format!("`{}` is not part of this output", file.display()));
        Some(warning.hint("name it again when you link the program"))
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
