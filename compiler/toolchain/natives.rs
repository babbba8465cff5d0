//! Compiles the user's natives and their bindings, and links them with the target's C library.

use super::compiler::{Compiler, Role, is_cpp};
use super::tools::{as_operand, joined};
use super::workspace::Toolchain;
use super::{Emit, Natives, is_link_flag};
use crate::diagnostics::{Diagnostic, Result};
use crate::natives::{Setup, bindings_in_c, definitions_in};
use crate::target::System;
use std::path::{Path, PathBuf};
use std::process::Command;

fn is_source(path: &Path) -> bool {
    matches!(path.extension().and_then(|ending| ending.to_str()), Some("c" | "s" | "S" | "m")) || is_cpp(path)
}

pub fn user_object_name(index: usize) -> String {
    format!("user-{index}.o")
}

impl Compiler<'_> {
    /// An object or an archive stays as it is.
    pub fn user_object(&self, index: usize, path: &Path) -> Result<PathBuf> {
        if is_source(path) { self.compile(path, &user_object_name(index), Role::User) } else { Ok(as_operand(path)) }
    }

    /// Holds the bindings against what the file defines. A compiler without DWARF tells nothing.
    pub fn check_definitions(&self, path: &Path) -> Result<()> {
        let Toolchain { settings, observer, .. } = self.toolchain;
        let bindings = settings.natives.as_ref().map_or(&[][..], |natives| &natives.bindings);
        if bindings.is_empty() || !is_source(path) {
            return Ok(());
        }
        let object = self.compile(path, "described.o", Role::Described).and_then(|object| super::read(&object));
        for definition in object.ok().and_then(|object| definitions_in(&object)).unwrap_or_default() {
            for binding in bindings.iter().filter(|binding| binding.name == definition.name) {
                definition.compare(binding, path, settings.target)?.iter().for_each(|warning| observer.tell(warning));
            }
        }
        Ok(())
    }

    pub fn bindings_object(&self, natives: &Natives, setup: Setup) -> Result<PathBuf> {
        let text = format!("#include \"natives.h\"\n{}", bindings_in_c(&natives.bindings, setup));
        self.compile(&self.toolchain.scratch.write("bindings.c", text.as_bytes())?, "bindings.o", Role::Runtime)
    }

    /// With --native, `bfx_setup` is optional, and only the linker can tell whether there is one.
    pub fn link_with_natives(&self, objects: &[PathBuf], natives: &Natives) -> Result<PathBuf> {
        let link = |setup| self.link(&[&[self.bindings_object(natives, setup)?], objects].concat(), natives);
        if natives.files.is_empty() && natives.libraries.iter().all(|word| is_link_flag(word)) {
            return link(Setup::Absent);
        }
        match link(Setup::Defined) {
            Err(error) if !natives.bindings.is_empty() && error.details.contains("bfx_setup") => link(Setup::Absent),
            result => result,
        }
    }

    /// A failed link or a missing system header may have a deeper cause. Any other error stands.
    pub fn real_cause(&self, error: Diagnostic) -> Diagnostic {
        let is_about_users_code = error.message.starts_with(super::compiler::FAILED_ON_FILE)
            && !error.details.lines().any(|line| line.contains("include") && line.contains('<'));
        if is_about_users_code { error } else { self.missing_c_library().unwrap_or(error) }
    }

    /// An error if not even the smallest C program can be built.
    fn missing_c_library(&self) -> Option<Diagnostic> {
        let Toolchain { settings, scratch, .. } = self.toolchain;
        let source = scratch.write("smallest.c", b"#include <stdio.h>\nint main(void) { return getchar(); }\n").ok()?;
        let mut command = self.link_command().ok()?;
        command.args((settings.emit == Emit::Lib).then_some("-c"));
        let failure = self.toolchain.run(command.arg(&source).arg("-o").arg(source.with_extension("out")), "").err()?;
        let what = match settings.target.system {
            System::Wasi => "on Debian, install `wasi-libc` and `libclang-rt-19-dev-wasm32`",
            System::Windows => "on Debian, install `gcc-mingw-w64-x86-64`",
            System::Darwin => "install the macOS SDK of Xcode's command line tools, and name its folder in SDKROOT",
            System::Linux if settings.target.is_host() => "on Debian, install `libc6-dev`",
            System::Linux => "on Debian, install the target's `libc6-dev-ARCH-cross`",
        };
        self.toolchain.observer.detail(&|| failure.details.clone());
        let compiler = self.choice.program.display();
        let message = format!("natives need the C library of {}, and `{compiler}` finds none", settings.target.name);
        Some(Diagnostic::error(message).hint(format!("{what}; -v shows what the compiler said")))
    }

    fn link_command(&self) -> Result<Command> {
        let (target, mut command) = (self.toolchain.settings.target, self.command()?);
        // This machine's own linker knows nothing of Mach-O.
        let needs_lld = target.system == System::Darwin && !cfg!(target_os = "macos") && self.is_clang()?;
        command.args(needs_lld.then_some("-fuse-ld=lld"));
        Ok(command)
    }

    fn link(&self, objects: &[PathBuf], natives: &Natives) -> Result<PathBuf> {
        let Toolchain { settings, scratch, .. } = self.toolchain;
        let (system, output, mut command) =
            (settings.target.system, scratch.path().join("program.exe"), self.link_command()?);
        command.args(objects).arg("-o").arg(&output).args((!settings.has_debug_info).then_some("-s"));
        command.args(natives.library_folders.iter().flat_map(|folder| ["-L".into(), as_operand(folder)]));
        command.args(
            natives.libraries.iter().map(|word| if is_link_flag(word) { word.clone() } else { joined("-l", word) }),
        );
        // These are what a C++ compiler would add by itself.
        if natives.files.iter().any(|file| is_cpp(file)) || natives.libraries.iter().any(|name| name == "stdc++") {
            let has_llvms_library = matches!(system, System::Darwin | System::Wasi);
            command.args([if has_llvms_library { "-lc++" } else { "-lstdc++" }, "-lm"]);
        }
        command.args((settings.wants_musl || natives.is_static).then_some("-static"));
        command.arg(match system {
            System::Darwin => "-Wl,-dead_strip",
            System::Windows => "-Wl,--no-insert-timestamp",
            System::Linux | System::Wasi => "-Wl,--gc-sections",
        });
        let hint =
            "natives need a C file that defines `bfx_setup`, or --native, and every library that they use, with -l";
        self.toolchain.run_aloud(&mut command, "linking failed").map_err(|error| error.hint(hint))?;
        Ok(output)
    }
}
