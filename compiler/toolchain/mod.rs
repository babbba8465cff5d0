//! Turns the low IR into the file that was asked for, with a back end and the outside tools.

mod cache;
mod compiler;
mod cpu;
mod link;
mod runtime;

pub use link::missing_tool;
pub use runtime::HEADER;

use crate::backend::{self, Backend};
use crate::diagnostics::{Diagnostic, Result};
use crate::driver::{Emit, Job, Reporter, Scratch};
use crate::low::Module;
use crate::natives::{Setup, bindings_in_c};
use crate::target::System;
use compiler::{Compiler, Role};
use rayon::prelude::*;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The least size of a part that is worth a core of its own, for each back end.
const SMALLEST_LLVM_PART: usize = 600;
const SMALLEST_C_PART: usize = 2000;

pub struct Toolchain<'a> {
    job: &'a Job,
    scratch: &'a Scratch,
    reporter: &'a Reporter,
}

enum Piece {
    Program(usize, Range<usize>),
    Runtime(&'static str),
    User(usize),
}

impl<'a> Toolchain<'a> {
    pub fn new(job: &'a Job, scratch: &'a Scratch, reporter: &'a Reporter) -> Result<Self> {
        let toolchain = Self { job, scratch, reporter };
        toolchain.check_cpu()?;
        Ok(toolchain)
    }

    /// The bytes of the output.
    pub fn build(&self, module: &Module) -> Result<Vec<u8>> {
        let path = match self.job.emit {
            Emit::C => return Ok(runtime::single_file(module, self.job).into_bytes()),
            Emit::Exe => self.executable(module)?,
            Emit::Obj if self.job.target.system == System::Linux => self.combined_object(module)?,
            _ => {
                let compiler = (self.job.backend == Backend::C).then(|| self.compiler()).transpose()?;
                self.compile_part(module, 0, module.whole(), compiler.as_ref())?
            }
        };
        std::fs::read(&path).map_err(|error| Diagnostic::io("read", &path, &error))
    }

    fn compiler(&self) -> Result<Compiler<'a>> {
        runtime::unpack(self.scratch)?;
        Compiler::find(self.job, self.scratch, self.reporter)
    }

    fn executable(&self, module: &Module) -> Result<PathBuf> {
        let compiler = self.compiler()?;
        let linker = (!self.job.language.has_natives).then(|| link::Linker::find(self.job.target)).transpose()?;
        let objects = self.objects(module, &compiler)?;
        self.reporter.phase("link", || match linker {
            Some(linker) => linker.link(&objects, self),
            None => self.link_with_natives(&objects, &compiler),
        })
    }

    fn combined_object(&self, module: &Module) -> Result<PathBuf> {
        let compiler = self.compiler()?;
        let mut objects = self.objects(module, &compiler)?;
        objects.extend(
            self.job.language.has_natives.then(|| self.bindings_object(Setup::Optional, &compiler)).transpose()?,
        );
        link::Linker::find(self.job.target)?.combine(&objects, self)
    }

    /// Compiles the program, the runtime and the user's files on all cores.
    fn objects(&self, module: &Module, compiler: &Compiler) -> Result<Vec<PathBuf>> {
        let smallest = if self.job.backend == Backend::C { SMALLEST_C_PART } else { SMALLEST_LLVM_PART };
        let parts = module.parts(smallest).into_iter().enumerate().map(|(index, part)| Piece::Program(index, part));
        let runtime = runtime::files_for(module, self.job.platform()).into_iter().map(Piece::Runtime);
        let user_files = (0..self.job.inputs.len()).filter(|_| self.job.emit == Emit::Exe).map(Piece::User);
        let pieces: Vec<_> = parts.chain(runtime).chain(user_files).collect();
        let compile = |piece: &Piece| {
            let object = match piece {
                Piece::Program(index, part) => self.compile_part(module, *index, part.clone(), Some(compiler)),
                Piece::Runtime(name) => self.runtime_object(name, compiler),
                Piece::User(index) => self.user_object(*index, compiler),
            };
            self.reporter.advance(pieces.len());
            object
        };
        // Collecting all results first reports the same error for any number of cores.
        self.reporter
            .phase("generate code", || pieces.par_iter().with_max_len(1).map(compile).collect::<Vec<_>>())
            .into_iter()
            .collect()
    }

    fn compile_part(
        &self,
        module: &Module,
        index: usize,
        part: Range<usize>,
        compiler: Option<&Compiler>,
    ) -> Result<PathBuf> {
        let name = format!("program-{index}.{}", if self.job.emit == Emit::Asm { "s" } else { "o" });
        match compiler.filter(|_| self.job.backend == Backend::C) {
            Some(compiler) => {
                let text = format!("#include \"runtime.h\"\n{}", backend::c::Source { module, part });
                compiler.compile(
                    &self.scratch.write(&format!("program-{index}.c"), text.as_bytes())?,
                    &name,
                    Role::Program,
                )
            }
            None => self.scratch.write(&name, &self.compile_with_llvm(module, part)?),
        }
    }

    #[cfg(feature = "llvm")]
    fn compile_with_llvm(&self, module: &Module, part: Range<usize>) -> Result<Vec<u8>> {
        use backend::llvm::{Form, Settings, compile};
        let form = match self.job.emit {
            Emit::Asm => Form::Assembly,
            Emit::LlvmIr => Form::Text,
            _ => Form::Object,
        };
        compile(
            module,
            part,
            form,
            &Settings { target: self.job.target, cpu: self.job.cpu.as_deref(), level: self.job.level },
        )
    }

    #[cfg(not(feature = "llvm"))]
    fn compile_with_llvm(&self, _: &Module, _: Range<usize>) -> Result<Vec<u8>> {
        Err(backend::without_llvm())
    }

    fn runtime_object(&self, file: &str, compiler: &Compiler) -> Result<PathBuf> {
        let name = format!("runtime-{}.o", file.replace('/', "-"));
        let entry = cache::Entry::new([file, runtime::fingerprint(), &compiler.fingerprint()]);
        if let Some(object) = entry.load() {
            return self.scratch.write(&name, &object);
        }
        let path = compiler.compile(&runtime::folder(self.scratch).join(file), &name, Role::Runtime)?;
        entry.save(&path);
        Ok(path)
    }

    fn user_object(&self, index: usize, compiler: &Compiler) -> Result<PathBuf> {
        let path = &self.job.inputs[index];
        match path.extension().and_then(|ending| ending.to_str()) {
            Some("c" | "s" | "S" | "m") => compiler.compile(path, &format!("user-{index}.o"), Role::User),
            _ if is_cpp(path) => compiler.compile(path, &format!("user-{index}.o"), Role::User),
            _ => Ok(as_operand(path)),
        }
    }

    fn bindings_object(&self, setup: Setup, compiler: &Compiler) -> Result<PathBuf> {
        let text = format!("#include \"natives.h\"\n{}", bindings_in_c(&self.job.bindings, setup));
        compiler.compile(&self.scratch.write("bindings.c", text.as_bytes())?, "bindings.o", Role::Runtime)
    }

    /// With --native, `bfx_setup` is optional, and only the linker can tell whether there is one.
    fn link_with_natives(&self, objects: &[PathBuf], compiler: &Compiler) -> Result<PathBuf> {
        let link = |setup| compiler.link(&[&[self.bindings_object(setup, compiler)?], objects].concat());
        if self.job.inputs.is_empty() && self.job.libraries.is_empty() {
            return link(Setup::Absent);
        }
        match link(Setup::Defined) {
            Err(error) if !self.job.bindings.is_empty() && error.details.contains("bfx_setup") => link(Setup::Absent),
            result => result,
        }
    }
}

fn is_cpp(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ["cc", "cpp", "cxx", "c++", "C"].iter().any(|known| ending == *known))
}

/// The path in a form that no tool takes for an option or a file of options.
fn as_operand(path: &Path) -> PathBuf {
    let is_special = matches!(path.as_os_str().as_encoded_bytes().first(), Some(b'-' | b'@'));
    if is_special { Path::new(".").join(path) } else { path.to_owned() }
}

/// Runs a tool, and gives what it printed. If it fails, that becomes the error's details.
fn run_tool(command: &mut Command, failure: &str, scratch: &Scratch, reporter: &Reporter) -> Result<String> {
    reporter.command(command);
    let output = command.env("TMPDIR", scratch.path()).stdin(std::process::Stdio::null()).output();
    let output = output.map_err(|error| Diagnostic::io("run", Path::new(command.get_program()), &error))?;
    let messages = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if output.status.success() {
        Ok(messages)
    } else {
        Err(Diagnostic { details: messages, ..Diagnostic::error(failure) })
    }
}

fn first_installed(names: &[&str]) -> Option<PathBuf> {
    names.iter().find_map(|name| which::which(name).ok())
}

pub fn not_installed(what: &str, (program, package): crate::target::Package) -> Diagnostic {
    Diagnostic::error(format!("cannot find {what} `{program}`"))
        .hint(format!("install it; on Debian, the package is `{package}`"))
}
