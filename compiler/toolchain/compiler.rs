//! What to tell the C compiler.

use super::choice::Choice;
use super::tools::{as_operand, joined};
use super::workspace::{RENAMES, Toolchain, header_list_beside};
use super::{Emit, runtime, small};
use crate::diagnostics::Result;
use crate::observer::Warnings;
use crate::target::System;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const FAILED_ON_FILE: &str = "the C compiler failed on";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Program {
        is_quick: bool,
    },
    Runtime,
    /// The runtime's variables for a debugger.
    Variables,
    /// The runtime's functions for code generators.
    Helpers,
    User,
    /// The user's file again, only for the DWARF that describes its functions.
    Described,
}

impl Role {
    fn is_ours(self) -> bool {
        !matches!(self, Self::User | Self::Described)
    }
}

pub struct Compiler<'a> {
    pub toolchain: &'a Toolchain<'a>,
    pub choice: Choice,
    /// Whether the linker generates the runtime's code.
    pub leaves_bitcode: bool,
}

pub fn is_cpp(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ["cc", "cpp", "cxx", "c++", "C"].iter().any(|known| ending == *known))
}

impl Compiler<'_> {
    pub fn is_clang(&self) -> Result<bool> {
        Ok(self.toolchain.invocation(&self.choice)?.is_clang)
    }

    /// Differs whenever the command for the runtime's objects could.
    pub fn fingerprint(&self) -> String {
        let settings = self.toolchain.settings;
        // What `native` means depends on the machine, and a home folder can be shared.
        let machine =
            (settings.cpu.as_deref() == Some("native")).then(|| std::fs::read_to_string("/etc/machine-id").ok());
        let choices = (self.choice.fingerprint(), settings.target, self.clang_target(), machine);
        format!("{:?}", (choices, self.flags(Role::Runtime), self.flags(Role::Variables)))
    }

    /// For natives on the host, clang knows best which C library there is.
    fn clang_target(&self) -> Option<String> {
        let settings = self.toolchain.settings;
        let triple = settings.target.llvm_triple;
        match settings.natives {
            Some(_) if settings.wants_musl => Some(triple.replace("gnu", "musl")),
            Some(_) if settings.target.is_host() => None,
            _ => Some(triple.to_owned()),
        }
    }

    /// A command that compiles for the target's baseline.
    pub fn command(&self) -> Result<Command> {
        let invocation = self.toolchain.invocation(&self.choice)?;
        let mut command = invocation.command();
        command.args(self.clang_target().filter(|_| invocation.is_clang).map(|triple| format!("--target={triple}")));
        command.args(self.toolchain.settings.target.c_flags);
        Ok(command)
    }

    fn flags(&self, role: Role) -> Vec<String> {
        let settings = self.toolchain.settings;
        let level = match role {
            Role::Program { is_quick: true } | Role::Described => "0".to_owned(),
            _ if settings.is_for_size => if self.choice.is_named_clang() { "z" } else { "s" }.to_owned(),
            Role::Runtime | Role::Variables | Role::Helpers => "2".to_owned(),
            _ => settings.level.to_string(),
        };
        let mut flags = vec![format!("-O{level}")];
        flags.extend(settings.cpu.iter().map(|cpu| format!("{}={cpu}", settings.target.cpu_option)));
        let mut add_if = |is_needed: bool, added: &str| {
            flags.extend(added.split(' ').filter(|_| is_needed).map(str::to_owned));
        };
        let (is_ours, is_freestanding) = (role.is_ours(), !settings.uses_c_library());
        add_if(!matches!(role, Role::Runtime | Role::Helpers) && settings.has_debug_info, "-g -gdwarf-4");
        add_if(is_ours, "-std=gnu99 -w -fno-ident -fno-lto -ffunction-sections -fdata-sections -fno-stack-protector");
        add_if(matches!(role, Role::Program { .. }), "-fno-tree-vectorize -fno-tree-slp-vectorize");
        // A tail call would drop its caller from a backtrace.
        add_if(matches!(role, Role::Program { .. }) && settings.has_debug_info, "-fno-optimize-sibling-calls");
        add_if(role == Role::User && settings.warnings == Warnings::Hidden, "-w");
        add_if(role == Role::User && settings.warnings == Warnings::Fatal, "-Werror");
        // The host's linker may not know this compiler's bitcode, and the archive's index would miss it.
        add_if(role == Role::User && settings.emit == Emit::Lib, "-fno-lto");
        add_if(role == Role::Described, "-w -g -gdwarf-4 -fno-lto");
        let (is_unix, is_library) =
            (matches!(settings.target.system, System::Linux | System::Darwin), settings.emit == Emit::Lib);
        add_if(is_unix && !small::is_bare_elf(settings), if is_library { "-fPIC" } else { "-fPIE" });
        add_if(small::is_bare_elf(settings), "-fno-pie");
        add_if(role == Role::Runtime && self.leaves_bitcode, "-flto");
        add_if(is_ours && is_library, "-DBFX_ON_HOST -fvisibility=hidden");
        add_if(is_ours && settings.emit.is_for_web(), "-DBFX_ON_JAVASCRIPT");
        add_if(is_ours && settings.is_paged(), "-DBFX_PAGED");
        add_if(is_ours && !is_freestanding, "-DBFX_SHARES_STDIO");
        add_if(is_ours && (is_freestanding || !self.choice.is_hosted), "-ffreestanding");
        add_if(is_ours && is_freestanding, "-DBFX_FREESTANDING");
        add_if(
            is_ours && is_freestanding && !settings.has_debug_info && !settings.lets_host_unwind(),
            "-fno-asynchronous-unwind-tables -fno-unwind-tables",
        );
        let unwinds = settings.has_debug_info
            && settings.target.system == System::Linux
            && settings.target.architectures[0] != "arm";
        add_if(is_ours && unwinds, "-DBFX_UNWINDS -fasynchronous-unwind-tables");
        add_if(is_ours && settings.lets_host_unwind(), "-fasynchronous-unwind-tables");
        let starts_itself = is_freestanding && settings.emit != Emit::Obj && settings.target.system != System::Darwin;
        add_if(is_ours && (starts_itself || is_library), "-DBFX_HAS_OWN_ENTRY");
        add_if(is_ours && settings.emit == Emit::Obj, "-DBFX_LINKED_BY_USER");
        settings.runtime_macros().for_each(|name| add_if(is_ours, &format!("-D{name}")));
        flags
    }

    /// Gives the path of the result, which has this name in the scratch folder.
    pub fn compile(&self, source: &Path, name: &str, role: Role) -> Result<PathBuf> {
        let Toolchain { settings, scratch, unpacked, .. } = self.toolchain;
        unpacked.get_or_init(|| runtime::unpack(scratch)).clone()?;
        let (mut command, output) = (self.command()?, scratch.path().join(name));
        command.args(self.flags(role)).arg(if settings.emit == Emit::Asm { "-S" } else { "-c" });
        if role.is_ours() && !self.is_clang()? {
            // Otherwise gcc turns the loop in memset into a call of memset.
            command.arg("-fno-tree-loop-distribute-patterns");
        }
        for folder in std::env::current_dir().into_iter().chain([scratch.path().to_owned()]) {
            command.arg([joined("-fdebug-prefix-map=", folder), ".".into()].join(OsStr::new("=")));
        }
        if settings.emit == Emit::Lib {
            command.arg("-include").arg(scratch.path().join(RENAMES));
        }
        command.arg(joined("-I", runtime::header_folder(scratch)));
        match settings.natives.as_ref().filter(|_| !role.is_ours()) {
            Some(natives) => {
                let folders = natives.include_folders.iter().flat_map(|folder| ["-I".into(), as_operand(folder)]);
                command.args(folders).args(&natives.c_flags)
            }
            None => command.arg(joined("-I", runtime::folder(scratch))),
        };
        if role == Role::User && settings.lists_headers {
            command.args(["-MD", "-MF"]).arg(header_list_beside(&output));
        }
        // A C++ compiler would take a `.c` file for C++, and change its names.
        command.args((source.extension() == Some(OsStr::new("c"))).then_some("-xc"));
        let failure = match role {
            Role::User => format!("{FAILED_ON_FILE} `{}`", source.display()),
            _ => format!("the C compiler `{}` failed", self.choice.program.display()),
        };
        self.toolchain.run_aloud(command.arg(as_operand(source)).arg("-o").arg(&output), &failure)?;
        Ok(output)
    }
}
