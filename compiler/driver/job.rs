//! One compilation, with its options checked against each other and their defaults settled.

use super::options::{Emit, Options, Underscore};
use crate::backend::{self, Backend};
use crate::diagnostics::{Diagnostic, Result};
use crate::dialects::{Dialect, Language};
use crate::natives::{self, Binding};
use crate::target::{System, TARGETS, Target};
use crate::{lower, passes};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub const STANDARD_STREAM: &str = "-";

/// How the runtime reaches the system.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Platform {
    Freestanding(System),
    /// Through the C library.
    Portable,
}

pub struct Job {
    pub source: PathBuf,
    pub language: Language,
    pub inputs: Vec<PathBuf>,
    pub bindings: Vec<Binding>,
    pub libraries: Vec<OsString>,
    pub library_folders: Vec<PathBuf>,
    /// `None` when the program is only checked or run.
    pub output: Option<PathBuf>,
    pub emit: Emit,
    pub runs: bool,
    pub level: u8,
    pub eval_steps: u64,
    pub max_memory: u64,
    pub backend: Backend,
    pub target: &'static Target,
    pub cpu: Option<String>,
    pub has_debug_info: bool,
}

impl Job {
    pub fn new(options: Options) -> Result<Self> {
        let source = options.source.clone().unwrap_or_default();
        let (language, target) = (language(&options, &source)?, target(&options)?);
        check_combinations(&options)?;
        let default_output = || (!options.run).then(|| default_output(&source, options.emit, target));
        Ok(Self {
            output: options.output.or_else(default_output).filter(|_| !options.check),
            source,
            language,
            inputs: options.inputs,
            bindings: options.bindings,
            libraries: options.libraries,
            library_folders: options.library_folders,
            emit: options.emit,
            runs: options.run,
            level: options.level,
            eval_steps: options.eval_steps,
            max_memory: options.max_memory,
            backend: options.backend.unwrap_or(Backend::DEFAULT),
            target,
            cpu: options.target_cpu,
            has_debug_info: options.has_debug_info,
        })
    }

    pub fn only_checks(&self) -> bool {
        self.output.is_none() && !self.runs
    }

    /// Natives share the C library with the program.
    pub fn platform(&self) -> Platform {
        if self.emit == Emit::C || self.language.has_natives {
            Platform::Portable
        } else {
            Platform::Freestanding(self.target.system)
        }
    }

    pub fn is_paged(&self) -> bool {
        !matches!(self.platform(), Platform::Portable | Platform::Freestanding(System::Wasi))
    }

    pub fn pass_settings(&self) -> passes::Settings {
        passes::Settings { level: self.level, eval_steps: self.eval_steps, max_memory: self.max_memory }
    }

    pub fn lowering_settings(&self) -> lower::Settings {
        lower::Settings {
            max_memory: self.max_memory,
            is_paged: self.is_paged(),
            optimises: self.level > 0,
            has_lines: self.has_debug_info,
        }
    }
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
    let restricted: [(bool, &str, &[&str]); 12] = [
        (options.cell_bits.is_some(), "--cell-bits", &["Brainfuck"]),
        (options.eof.is_some(), "--eof", &["Brainfuck", "BFLX", "BFPP", "Brainfuck++"]),
        (options.tape_size.is_some(), "--tape-size", &["Brainfuck", "BFPP"]),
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
    let is_linked_later = dialect == Dialect::Bfpp
        && (options.emit == Emit::C || (options.emit == Emit::Obj && options.target.is_none()));
    Ok(Language {
        dialect,
        cell_bits: options.cell_bits.unwrap_or(8),
        eof: options.eof,
        tape_size: options.tape_size,
        compat: options.compat,
        underscore_inserts: options.underscore == Some(Underscore::Insert),
        traces_interpreter: options.trace_interpreter,
        has_prelude: !options.no_prelude,
        has_natives: is_linked_later
            || !(options.inputs.is_empty() && options.bindings.is_empty() && options.libraries.is_empty()),
        include_folders: options.include_folders.clone(),
    })
}

fn target(options: &Options) -> Result<&'static Target> {
    let needs_none = options.check || matches!(options.emit, Emit::C | Emit::Ir);
    match &options.target {
        Some(name) => Target::named(name),
        None => Target::host().or(needs_none.then_some(&TARGETS[0])).ok_or_else(|| {
            Diagnostic::usage("this machine is not one of the targets")
                .hint("use `--emit c` and build the result, or choose a --target")
        }),
    }
}

fn check_combinations(options: &Options) -> Result<()> {
    let refuse = |message: &str, hint| Err(Diagnostic::usage(message).hint(hint));
    let bindings = &options.bindings;
    let writes_to_stdout = options.output.as_deref() == Some(Path::new(STANDARD_STREAM));
    if let Some((_, twice)) =
        bindings.iter().enumerate().find(|(index, new)| bindings[..*index].iter().any(|old| old.slot == new.slot))
    {
        refuse(&format!("--native gives slot {} twice", twice.slot), natives::FORM)
    } else if !cfg!(feature = "llvm") && (options.backend == Some(Backend::Llvm) || options.emit == Emit::LlvmIr) {
        Err(backend::without_llvm())
    } else if options.emit == Emit::LlvmIr && options.backend == Some(Backend::C) {
        refuse("the C back end cannot emit LLVM IR", "leave out `--backend c`")
    } else if options.run && options.emit != Emit::Exe {
        refuse("--run needs an executable", "leave out --emit")
    } else if writes_to_stdout && matches!(options.emit, Emit::Exe | Emit::Obj) {
        refuse("`-o -` is only for text", "name a file, or add `--emit c`, `asm`, `llvm-ir` or `ir`")
    } else {
        Ok(())
    }
}

fn default_output(source: &Path, emit: Emit, target: &Target) -> PathBuf {
    let ending = match emit {
        Emit::Exe => target.executable_ending(),
        Emit::Obj => "o",
        Emit::Asm => "s",
        Emit::LlvmIr => "ll",
        Emit::C => "c",
        Emit::Ir => "ir",
    };
    let stem = source.file_stem().filter(|stem| *stem != STANDARD_STREAM);
    let mut name = stem.unwrap_or(if ending.is_empty() { "a.out" } else { "a" }.as_ref()).to_owned();
    if !ending.is_empty() {
        name.push(format!(".{ending}"));
    }
    name.into()
}
