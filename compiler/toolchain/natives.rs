//! Compiles the user's natives and their bindings, and links them with the target's C library.

use super::compiler::{Compiler, Role, is_cpp};
use super::tools::{as_operand, joined};
use super::{Natives, Toolchain};
use crate::diagnostics::Result;
use crate::natives::{Setup, bindings_in_c, definitions_in};
use crate::target::System;
use std::path::{Path, PathBuf};

fn is_source(path: &Path) -> bool {
    matches!(path.extension().and_then(|ending| ending.to_str()), Some("c" | "s" | "S" | "m")) || is_cpp(path)
}

impl Compiler<'_> {
    /// An object or an archive stays as it is.
    pub fn user_object(&self, index: usize, path: &Path) -> Result<PathBuf> {
        if is_source(path) { self.compile(path, &format!("user-{index}.o"), Role::User) } else { Ok(as_operand(path)) }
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
                definition.compare(binding, path)?.into_iter().for_each(|warning| observer.warn(warning));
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
        if natives.files.is_empty() && natives.libraries.is_empty() {
            return link(Setup::Absent);
        }
        match link(Setup::Defined) {
            Err(error) if !natives.bindings.is_empty() && error.details.contains("bfx_setup") => link(Setup::Absent),
            result => result,
        }
    }

    fn link(&self, objects: &[PathBuf], natives: &Natives) -> Result<PathBuf> {
        let Toolchain { settings, scratch, .. } = self.toolchain;
        let (system, output, mut command) =
            (settings.target.system, scratch.path().join("program.exe"), self.command()?);
        command.args(objects).arg("-o").arg(&output).args((!settings.has_debug_info).then_some("-s"));
        command.args(natives.library_folders.iter().flat_map(|folder| ["-L".into(), as_operand(folder)]));
        command.args(natives.libraries.iter().map(|library| joined("-l", library)));
        // These are what a C++ compiler would add by itself.
        if natives.files.iter().any(|file| is_cpp(file)) || natives.libraries.iter().any(|name| name == "stdc++") {
            let has_llvms_library = matches!(system, System::Darwin | System::Wasi);
            command.args([if has_llvms_library { "-lc++" } else { "-lstdc++" }, "-lm"]);
        }
        command.args(settings.wants_musl.then_some("-static"));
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
