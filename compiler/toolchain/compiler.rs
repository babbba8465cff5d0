//! Finds the C compiler, and knows what to tell it.

use super::{as_operand, first_installed, is_cpp, not_installed, run_tool, runtime};
use crate::diagnostics::{Diagnostic, Result};
use crate::driver::{Emit, Job, Platform, Reporter, Scratch};
use crate::target::{System, Target};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

pub const CLANG: [&str; 2] = ["clang-19", "clang"];
const HOST_COMPILERS: [&str; 2] = ["cc", "gcc"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Program,
    Runtime,
    User,
}

pub struct Compiler<'a> {
    job: &'a Job,
    scratch: &'a Scratch,
    reporter: &'a Reporter,
    program: PathBuf,
    is_from_environment: bool,
    /// Making it starts the compiler, which a warm cache can do without.
    tool: OnceLock<Result<cc::Tool, String>>,
}

/// The compiler for code that needs no C library, when `CC` names none.
pub fn default_freestanding(target: &Target) -> Result<PathBuf> {
    let for_host = || first_installed(&HOST_COMPILERS).filter(|_| target.is_host());
    first_installed(&CLANG).or_else(for_host).ok_or_else(|| not_installed("the C compiler", ("clang", "clang-19")))
}

fn default_hosted(target: &Target) -> Result<PathBuf> {
    let (found, package) = match target.cross_compiler {
        _ if target.is_host() => (first_installed(&[HOST_COMPILERS, CLANG].concat()), ("cc", "gcc")),
        ("clang", _) => (first_installed(&CLANG), target.cross_compiler),
        (name, _) => (first_installed(&[name]), target.cross_compiler),
    };
    found.ok_or_else(|| not_installed("the C compiler for natives,", package))
}

/// The program that `CC` starts with.
fn from_environment() -> Result<Option<PathBuf>> {
    let value = std::env::var("CC").unwrap_or_default();
    let Some(first_word) = value.split_whitespace().next() else { return Ok(None) };
    first_installed(&[value.trim(), first_word]).map(Some).ok_or_else(|| {
        Diagnostic::error(format!("cannot find the C compiler `{}`, which CC names", value.trim()))
            .hint("correct or unset CC; on Debian, the package `clang-19` or `gcc` has a C compiler")
    })
}

fn joined(option: &str, value: impl AsRef<std::ffi::OsStr>) -> OsString {
    [option.as_ref(), value.as_ref()].join(std::ffi::OsStr::new(""))
}

impl<'a> Compiler<'a> {
    pub fn find(job: &'a Job, scratch: &'a Scratch, reporter: &'a Reporter) -> Result<Self> {
        let new = |program, is_from_environment| Self {
            job,
            scratch,
            reporter,
            program,
            is_from_environment,
            tool: OnceLock::new(),
        };
        let has_natives = job.language.has_natives;
        if let Some(compiler) = from_environment()?.map(|program| new(program, true))
            && (job.target.is_host() || compiler.reaches_target()?)
        {
            return Ok(compiler);
        }
        Ok(new(if has_natives { default_hosted(job.target)? } else { default_freestanding(job.target)? }, false))
    }

    /// A `CC` that is meant for the host is passed over when compiling for another machine.
    fn reaches_target(&self) -> Result<bool> {
        if self.is_clang()? {
            return Ok(true);
        }
        let machine = self.run(self.tool()?.to_command().arg("-dumpmachine"), "");
        Ok(machine.map_or(true, |machine| Target::named(machine.trim()).ok().is_none_or(|target| !target.is_host())))
    }

    fn tool(&self) -> Result<&cc::Tool> {
        let make = || {
            let mut build = cc::Build::new();
            let host = Target::host().unwrap_or(self.job.target);
            build.target(self.job.target.name).host(host.name).opt_level(2).debug(false).out_dir(self.scratch.path());
            build.cargo_metadata(false).cargo_warnings(false).no_default_flags(true).warnings(false);
            if !self.is_from_environment {
                build.compiler(&self.program);
            }
            build.try_get_compiler().map_err(|error| error.to_string())
        };
        let cannot_use =
            |cause| Diagnostic::error(format!("cannot use the C compiler `{}`: {cause}", self.program.display()));
        self.tool.get_or_init(make).as_ref().map_err(cannot_use)
    }

    pub fn is_clang(&self) -> Result<bool> {
        Ok(self.tool()?.is_like_clang())
    }

    pub fn run(&self, command: &mut Command, failure: &str) -> Result<String> {
        run_tool(command, failure, self.scratch, self.reporter)
    }

    /// Differs whenever the runtime's objects could, apart from their sources.
    pub fn fingerprint(&self) -> String {
        let stamp =
            |path: &Path| path.metadata().ok().map(|file| (path.canonicalize().ok(), file.len(), file.modified().ok()));
        let is_relevant = |name: &OsString| {
            name.to_str().is_some_and(|name| name.contains("CFLAGS") || name.split('_').any(|part| part == "CC"))
        };
        let mut variables: Vec<_> = std::env::vars_os().filter(|(name, _)| is_relevant(name)).collect();
        variables.sort();
        let wrapped = std::env::var("CC").unwrap_or_default();
        let wrapped: Vec<_> = wrapped.split_whitespace().filter_map(|word| stamp(&first_installed(&[word])?)).collect();
        // What `native` means depends on the machine, and a home folder can be shared.
        let machine =
            (self.job.cpu.as_deref() == Some("native")).then(|| std::fs::read_to_string("/etc/machine-id").ok());
        format!(
            "{:?}",
            (
                stamp(&self.program),
                wrapped,
                variables,
                self.job.target,
                &self.job.cpu,
                machine,
                self.flags(Role::Runtime)
            )
        )
    }

    /// A command that compiles for the target's baseline.
    pub fn command(&self) -> Result<Command> {
        let mut command = self.tool()?.to_command();
        let is_other_libc = self.job.language.has_natives && self.job.target.is_host();
        if self.is_clang()? && !is_other_libc {
            command.arg(format!("--target={}", self.job.target.llvm_triple));
        }
        command.args(self.job.target.c_flags);
        Ok(command)
    }

    fn flags(&self, role: Role) -> Vec<String> {
        let job = self.job;
        let level = if role == Role::Runtime { 2 } else { job.level };
        let mut flags = vec![format!("-O{level}")];
        flags.extend(job.cpu.iter().map(|cpu| format!("{}={cpu}", job.target.cpu_option)));
        let mut add = |added: &str| flags.extend(added.split(' ').map(str::to_owned));
        if role != Role::Runtime && job.has_debug_info {
            add("-g -gdwarf-4");
        }
        if role != Role::User {
            add("-std=gnu99 -w -fno-ident -fno-lto -ffunction-sections -fdata-sections -fno-stack-protector");
        }
        if role == Role::Program {
            add("-fno-tree-vectorize -fno-tree-slp-vectorize");
        }
        if matches!(job.target.system, System::Linux | System::Darwin) {
            add("-fPIE");
        }
        if role != Role::User && job.platform() != Platform::Portable {
            add("-DBFX_FREESTANDING -ffreestanding -fno-asynchronous-unwind-tables -fno-unwind-tables");
            add(if job.is_paged() { "-DBFX_PAGED" } else { "-UBFX_PAGED" });
            add(if job.emit == Emit::Obj { "-DBFX_LINKED_BY_USER" } else { "-UBFX_LINKED_BY_USER" });
        }
        flags
    }

    /// Gives the path of the result, which has this name in the scratch folder.
    pub fn compile(&self, source: &Path, name: &str, role: Role) -> Result<PathBuf> {
        let (mut command, output) = (self.command()?, self.scratch.path().join(name));
        command.args(self.flags(role)).arg(if self.job.emit == Emit::Asm { "-S" } else { "-c" });
        if role != Role::User && !self.is_clang()? {
            // Otherwise gcc turns the loop in memset into a call of memset.
            command.arg("-fno-tree-loop-distribute-patterns");
        }
        for folder in std::env::current_dir().into_iter().chain([self.scratch.path().to_owned()]) {
            command.arg([joined("-fdebug-prefix-map=", folder), ".".into()].join(std::ffi::OsStr::new("=")));
        }
        command.arg(joined("-I", runtime::header_folder(self.scratch)));
        if role == Role::User {
            command.args(self.job.language.include_folders.iter().flat_map(|folder| ["-I".into(), as_operand(folder)]));
        } else {
            command.arg(joined("-I", runtime::folder(self.scratch)));
        }
        let failure = match role {
            Role::User => format!("the C compiler failed on `{}`", source.display()),
            _ => format!("the C compiler `{}` failed", self.program.display()),
        };
        let messages = self.run(command.arg(as_operand(source)).arg("-o").arg(&output), &failure)?;
        self.reporter.print(&messages);
        Ok(output)
    }

    /// Links with the target's C library, and the user's libraries.
    pub fn link(&self, objects: &[PathBuf]) -> Result<PathBuf> {
        let (job, mut command) = (self.job, self.command()?);
        let output = self.scratch.path().join("program.exe");
        command.args(objects).arg("-o").arg(&output).args((!job.has_debug_info).then_some("-s"));
        command.args(job.library_folders.iter().flat_map(|folder| ["-L".into(), as_operand(folder)]));
        command.args(job.libraries.iter().map(|library| joined("-l", library)));
        if job.inputs.iter().any(|input| is_cpp(input)) {
            command.arg(if job.target.system == System::Darwin { "-lc++" } else { "-lstdc++" });
        }
        command.arg(match job.target.system {
            System::Darwin => "-Wl,-dead_strip",
            System::Windows => "-Wl,--no-insert-timestamp",
            System::Linux | System::Wasi => "-Wl,--gc-sections",
        });
        let hint =
            "natives need a C file that defines `bfx_setup`, or --native, and every library that they use, with -l";
        self.reporter.print(&self.run(&mut command, "linking failed").map_err(|error| error.hint(hint))?);
        Ok(output)
    }
}
