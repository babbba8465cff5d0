//! One compilation, with its options checked against each other and their defaults settled.

use super::names;
use super::options::{Options, Overflow, Underscore};
use crate::backend::{self, Backend};
use crate::diagnostics::{Diagnostic, Result};
use crate::dialects::{Dialect, Language};
use crate::probes::{DumpPlace, Request, Steps};
use crate::target::{System, TARGETS, Target};
use crate::toolchain::{self, Emit, Natives};
use crate::{lower, natives, passes};
use std::path::{Path, PathBuf};

pub const STANDARD_STREAM: &str = "-";

pub struct Job {
    pub source: PathBuf,
    /// `None` when the program is only checked or run.
    pub output: Option<PathBuf>,
    pub has_default_output: bool,
    /// Where a header or type declarations go.
    pub companion: Option<PathBuf>,
    pub runs: bool,
    pub language: Language,
    pub passes: passes::Settings,
    pub lowering: lower::Settings,
    pub toolchain: toolchain::Settings,
}

impl Job {
    pub fn new(options: Options) -> Result<Self> {
        let source = options.source.clone().unwrap_or_default();
        let (language, target) = (language(&options, &source)?, target(&options)?);
        check_combinations(&options)?;
        let Options { max_memory, emit, has_debug_info, .. } = options;
        let level = options.level.unwrap_or(2);
        let has_default_output = options.output.is_none();
        let default_output = || (!options.run).then(|| names::default_output(&source, emit, target));
        let output = options.output.or_else(default_output).filter(|_| !options.check);
        let name = match (&output, emit) {
            (Some(output), Emit::Lib) => toolchain::identifier(&names::library_name(output)),
            _ => shown_name(&source).file_name().unwrap_or_default().to_string_lossy().into_owned(),
        };
        let (scripts, files) = options.inputs.into_iter().partition(|path| is_script(path));
        let natives = Natives {
            files,
            bindings: options.bindings,
            libraries: options.libraries,
            library_folders: options.library_folders,
            include_folders: options.include_folders,
        };
        let toolchain = toolchain::Settings {
            emit,
            backend: options.backend.unwrap_or(Backend::DEFAULT),
            level,
            has_debug_info,
            is_stepped: language.probes.steps != Steps::Nowhere,
            target,
            wants_musl: options.target.is_some_and(|name| name.to_ascii_lowercase().contains("musl")),
            cpu: options.target_cpu,
            natives: (language.has_natives && !emit.is_for_web()).then_some(natives),
            scripts,
            name,
        };
        Ok(Self {
            has_default_output,
            companion: output.as_deref().and_then(|output| names::companion(output, emit)),
            output,
            source,
            runs: options.run,
            language,
            passes: passes::Settings {
                level,
                inlines: !has_debug_info,
                largest_unshared: if level < 3 { 20_000 } else { 400_000 },
                eval_steps: options.eval_steps,
                max_memory,
            },
            lowering: lower::Settings {
                max_memory,
                flush: options.flush,
                drops_carriage_returns: options.crlf,
                is_paged: toolchain.is_paged(),
                optimises: level > 0,
                has_lines: has_debug_info,
                burns_fuel: emit.is_for_web(),
                symbol_prefix: toolchain.symbol_prefix(),
            },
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

    /// What messages call the source.
    pub fn source_name(&self) -> &Path {
        shown_name(&self.source)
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

fn shown_name(source: &Path) -> &Path {
    if source == Path::new(STANDARD_STREAM) { Path::new("<stdin>") } else { source }
}

fn is_script(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("mjs") || ending.eq_ignore_ascii_case("js"))
}

fn dialect(options: &Options, source: &Path) -> Result<Dialect> {
    let hint = "name the language with --dialect: bf, bflx, sful, bfpp or bf++";
    options.dialect.or_else(|| Dialect::of_file(source)).ok_or_else(|| {
        if source == Path::new(STANDARD_STREAM) {
            Diagnostic::usage("standard input has no file ending to tell its language by").hint(hint)
        } else {
            Diagnostic::error(format!("cannot tell the language of `{}` by its ending", source.display())).hint(hint)
        }
    })
}

fn language(options: &Options, source: &Path) -> Result<Language> {
    let dialect = dialect(options, source)?;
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
        (!options.libraries.is_empty(), "-l", &["BFPP"]),
        (!options.library_folders.is_empty(), "-L", &["BFPP"]),
        (!options.inputs.is_empty(), "a second input file", &["BFPP"]),
    ];
    if let Some((_, option, titles)) =
        restricted.iter().find(|(is_given, _, titles)| *is_given && !titles.contains(&dialect.title()))
    {
        return Err(Diagnostic::usage(format!("{option} does not apply to {}", dialect.title()))
            .hint(format!("it is only for {}", titles.join(", "))));
    }
    // Whoever links the output later may bring natives of their own.
    let is_linked_later = dialect == Dialect::Bfpp && matches!(options.emit, Emit::C | Emit::Obj | Emit::Js);
    Ok(Language {
        dialect,
        is_named: options.dialect.is_some(),
        probes: probes(options),
        cell_bits: options.cell_bits.unwrap_or(8),
        eof: options.eof,
        tape_size: options.tape_size,
        tape_wraps: options.tape_wrap,
        refuses_overflow: options.overflow == Some(Overflow::Error),
        has_bang_input: options.bang_input,
        is_unicode: options.unicode,
        compat: options.compat,
        underscore_inserts: options.underscore == Some(Underscore::Insert),
        traces_interpreter: options.trace_interpreter,
        has_prelude: !options.no_prelude,
        has_natives: is_linked_later
            || !(options.inputs.is_empty() && options.bindings.is_empty() && options.libraries.is_empty()),
        include_folders: options.include_folders.clone(),
    })
}

fn probes(options: &Options) -> Request {
    let is_wasm = target(options).is_ok_and(|target| target.system == System::Wasi);
    let can_be_stepped = options.has_debug_info && matches!(options.emit, Emit::Exe | Emit::Obj) && !is_wasm;
    Request {
        dumps: options.dumps.clone(),
        traces: options.trace,
        profile: options.profile.clone(),
        summarises: options.run,
        explains: options.has_debug_info,
        // Whoever names a level beside -g wants its speed, as for perf.
        steps: match options.level {
            None if can_be_stepped => Steps::AtEachLine,
            Some(0) if can_be_stepped => Steps::AtEachCommand,
            _ => Steps::Nowhere,
        },
    }
}

fn target(options: &Options) -> Result<&'static Target> {
    let needs_none = options.check || matches!(options.emit, Emit::C | Emit::Ir);
    let unfit = |output: &str, hint| Err(Diagnostic::usage(format!("{output} cannot have this --target")).hint(hint));
    match &options.target {
        Some(name) => match (Target::named(name)?, options.emit) {
            (target, Emit::Lib) if target.system == System::Wasi => {
                unfit("a library", "use `--emit js` for WebAssembly")
            }
            (target, Emit::Js | Emit::Html) if target.system != System::Wasi => {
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

fn check_combinations(options: &Options) -> Result<()> {
    let refuse = |message: &str, hint| Err(Diagnostic::usage(message).hint(hint));
    let (bindings, cell_bits) = (&options.bindings, options.cell_bits.unwrap_or(8));
    let has_c_natives =
        !bindings.is_empty() || !options.libraries.is_empty() || options.inputs.iter().any(|path| !is_script(path));
    let writes_to_stdout = options.output.as_deref() == Some(Path::new(STANDARD_STREAM));
    if let Some((_, twice)) =
        bindings.iter().enumerate().find(|(index, new)| bindings[..*index].iter().any(|old| old.slot == new.slot))
    {
        refuse(&format!("--native gives slot {} twice", twice.slot), natives::FORM)
    } else if !cfg!(feature = "llvm") && (options.backend == Some(Backend::Llvm) || options.emit == Emit::LlvmIr) {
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
    } else if let Some(script) = options.inputs.iter().find(|path| is_script(path) && !options.emit.is_for_web()) {
        refuse(&format!("`{}` has natives in JavaScript", script.display()), "add `--emit js` or `--emit html`")
    } else if options.emit.is_for_web() && options.profile.is_some() {
        refuse("a module or a page cannot write a profile", "profile the program as an executable")
    } else if options.profile.is_some() && options.profile == options.output {
        refuse("the profile would overwrite the program", "give --profile another name")
    } else if options.emit.is_for_web() && has_c_natives {
        refuse(
            "a module or a page cannot have natives in C",
            "write them in a .mjs file, or use `--target wasm32-wasi`",
        )
    } else if writes_to_stdout && matches!(options.emit, Emit::Exe | Emit::Obj | Emit::Lib) {
        refuse("`-o -` is only for text", "name a file, or add `--emit c`, `asm`, `llvm-ir` or `ir`")
    } else {
        Ok(())
    }
}
