//! Chooses the C compiler: the one that `CC` names if it fits the target, or else the usual one.

use super::tools::{first_installed, llvm_tool, not_installed};
use super::workspace::Toolchain;
use super::{Emit, cache};
use crate::diagnostics::{Diagnostic, Result};
use crate::target::{System, Target};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

const HOST_COMPILERS: [&str; 2] = ["cc", "gcc"];

/// What compilers read by themselves.
const COMPILERS_OWN_VARIABLES: [&str; 6] =
    ["CPATH", "C_INCLUDE_PATH", "COMPILER_PATH", "GCC_EXEC_PREFIX", "CCC_OVERRIDE_OPTIONS", "SDKROOT"];

/// A C compiler, with the flags that the environment gives it.
pub struct Choice {
    pub program: PathBuf,
    /// Whether it has the headers of the target's C library.
    pub is_hosted: bool,
    is_from_environment: bool,
    /// All that the cc crate gets to see, and so all that its command can depend on.
    variables: BTreeMap<OsString, OsString>,
    /// Finding it starts the compiler, which a warm cache can do without.
    invocation: OnceLock<Result<Invocation, String>>,
}

pub struct Invocation {
    program: OsString,
    arguments: Vec<OsString>,
    pub is_clang: bool,
}

impl Invocation {
    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments);
        command
    }
}

fn relevant_variables() -> BTreeMap<OsString, OsString> {
    let is_relevant = |name: &str| {
        name.split('_').any(|part| ["CC", "CFLAGS", "CPPFLAGS"].contains(&part))
            || COMPILERS_OWN_VARIABLES.contains(&name)
    };
    std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_relevant)).collect()
}

/// The compiler for code that needs no C library, when `CC` names none.
pub fn default_freestanding(target: &Target) -> Result<PathBuf> {
    let for_host = || first_installed(&HOST_COMPILERS).filter(|_| target.is_host());
    llvm_tool("clang").or_else(for_host).ok_or_else(|| not_installed("the C compiler", ("clang", "clang-19")))
}

fn default_hosted(target: &Target, wants_musl: bool) -> Result<PathBuf> {
    if wants_musl && !(target.is_host() && cfg!(target_env = "musl")) {
        let cross = target.cross_compiler.0.replace("gnu", "musl");
        let found = first_installed(&[&cross]).or_else(|| first_installed(&["musl-gcc"]).filter(|_| target.is_host()));
        return found.ok_or_else(|| {
            Diagnostic::error(format!("cannot find the C compiler for natives with musl, `{cross}`"))
                .hint("name one in CC; on Debian, the package `musl-tools` has one for this machine")
        });
    }
    let (found, package) = match target.cross_compiler {
        _ if target.is_host() => (first_installed(&HOST_COMPILERS).or_else(|| llvm_tool("clang")), ("cc", "gcc")),
        ("clang", _) => (llvm_tool("clang"), target.cross_compiler),
        (name, _) => (first_installed(&[name]), target.cross_compiler),
    };
    found.ok_or_else(|| not_installed("the C compiler for natives,", package))
}

impl Choice {
    fn new(program: PathBuf, is_from_environment: bool, variables: BTreeMap<OsString, OsString>) -> Self {
        Self { program, is_hosted: true, is_from_environment, variables, invocation: OnceLock::new() }
    }

    fn from_environment() -> Result<Option<Self>> {
        let value = std::env::var("CC").unwrap_or_default();
        let Some(first_word) = value.split_whitespace().next() else { return Ok(None) };
        let program = first_installed(&[value.trim(), first_word]).ok_or_else(|| {
            Diagnostic::error(format!("cannot find the C compiler `{}`, which CC names", value.trim()))
                .hint("correct or unset CC; on Debian, the package `clang-19` or `gcc` has a C compiler")
        })?;
        Ok(Some(Self::new(program, true, relevant_variables())))
    }

    /// Clang, whatever the environment says.
    pub fn plain_clang() -> Option<Self> {
        llvm_tool("clang").map(|program| Self::new(program, false, BTreeMap::new()))
    }

    /// A guess that costs no start of the compiler.
    pub fn is_named_clang(&self) -> bool {
        self.program.file_name().is_some_and(|name| name.to_string_lossy().starts_with("clang"))
    }

    /// Differs whenever the compiler or its command could.
    pub fn fingerprint(&self) -> String {
        let stamp =
            |path: &Path| path.metadata().ok().map(|file| (path.canonicalize().ok(), file.len(), file.modified().ok()));
        let wrapped = std::env::var("CC").unwrap_or_default();
        let wrapped: Vec<_> = wrapped.split_whitespace().filter_map(|word| stamp(&first_installed(&[word])?)).collect();
        format!("{:?}", (&self.program, stamp(&self.program), wrapped, &self.variables, self.is_hosted))
    }
}

impl Toolchain<'_> {
    pub(super) fn choose_compiler(&self) -> Result<Choice> {
        let (settings, mut variables) = (self.settings, relevant_variables());
        if let Some(named) = Choice::from_environment()? {
            if self.fits_target(&named)? {
                return Ok(named);
            }
            // Flags that were meant for the one compiler may mean nothing to the other.
            variables.retain(|name, _| name != "CFLAGS" && name != "CPPFLAGS");
        }
        let freestanding = || Ok((default_freestanding(settings.target)?, false));
        let (program, is_hosted) = match settings.natives {
            None => freestanding()?,
            Some(_) => match default_hosted(settings.target, settings.wants_musl) {
                Err(_) if settings.emit == Emit::Lib && settings.user_files().is_empty() => freestanding()?,
                Err(_)
                    if ![Emit::Exe, Emit::Lib].contains(&settings.emit) && settings.target.system == System::Linux =>
                {
                    freestanding()?
                }
                found => (found?, true),
            },
        };
        Ok(Choice { is_hosted, ..Choice::new(program, false, variables) })
    }

    /// Clang compiles for any target. Any other compiler says what it is for, or is for the host.
    fn fits_target(&self, named: &Choice) -> Result<bool> {
        let Toolchain { settings, .. } = self;
        let needs_musl = settings.wants_musl && settings.natives.is_some();
        let ask = || {
            let invocation = self.invocation(named)?;
            if invocation.is_clang {
                return Ok(vec![1]);
            }
            let machine = self.run(invocation.command().arg("-dumpmachine"), "").unwrap_or_default();
            let is_for_target = match machine.trim() {
                "" => settings.target.is_host(),
                triple => settings.target.is_meant_by(triple),
            };
            let has_musl = machine.contains("musl") || named.program.to_string_lossy().contains("musl");
            Ok(vec![u8::from(is_for_target && (has_musl || !needs_musl))])
        };
        let question = format!("fits {} {needs_musl}", settings.target.name);
        Ok(cache::Entry::new([question.as_str(), &named.fingerprint()]).load_or_make(ask)? == [1])
    }

    pub(super) fn invocation<'c>(&self, choice: &'c Choice) -> Result<&'c Invocation> {
        let cannot_use =
            |cause| Diagnostic::error(format!("cannot use the C compiler `{}`: {cause}", choice.program.display()));
        choice.invocation.get_or_init(|| self.find_invocation(choice)).as_ref().map_err(cannot_use)
    }

    fn find_invocation(&self, choice: &Choice) -> Result<Invocation, String> {
        let target = self.settings.target;
        let for_detection = std::env::vars_os().filter(|(name, _)| name == "PATH" || name == "HOME");
        let mut build = cc::Build::new();
        build.set_envs_snapshot(choice.variables.clone().into_iter().chain(for_detection));
        build.target(target.name).host(Target::host().unwrap_or(target).name).out_dir(self.scratch.path());
        build.opt_level(2).debug(false).cargo_metadata(false).cargo_warnings(false).no_default_flags(true);
        if !choice.is_from_environment {
            build.compiler(&choice.program);
        }
        // Without this, the crate adds `-Wall`. It then adds `-w` instead, which is taken out again.
        let tool = build.warnings(false).try_get_compiler().map_err(|error| error.to_string())?;
        let command = tool.to_command();
        let mut arguments: Vec<_> = command.get_args().map(OsString::from).collect();
        arguments.iter().position(|argument| argument == "-w").map(|index| arguments.remove(index));
        let mut invocation =
            Invocation { program: command.get_program().to_owned(), arguments, is_clang: tool.is_like_clang() };
        if !target.is_host() {
            self.drop_the_hosts_flags(&mut invocation);
        }
        Ok(invocation)
    }

    /// `CFLAGS=-march=native` is meant for this machine, and another's compiler refuses it.
    fn drop_the_hosts_flags(&self, invocation: &mut Invocation) {
        let Ok(empty) = self.scratch.write("probe.c", b"") else { return };
        let target = invocation.is_clang.then(|| format!("--target={}", self.settings.target.llvm_triple));
        invocation.arguments.retain(|flag| {
            let depends_on_cpu = ["-m", "-fcf-protection", "-fstack-clash"]
                .iter()
                .any(|start| flag.to_str().is_some_and(|flag| flag.starts_with(start) && flag != "-mllvm"));
            let mut probe = Command::new(&invocation.program);
            probe.args(&target).arg(flag).args(["-Werror", "-c", "-o"]).arg(empty.with_extension("o")).arg(&empty);
            !depends_on_cpu || (flag != "-m32" && flag != "-m64" && self.run(&mut probe, "").is_ok())
        });
    }
}
