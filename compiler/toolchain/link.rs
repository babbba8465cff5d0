//! Links programs that need no C library, by starting the linker itself.

use super::compiler::default_freestanding;
use super::{Toolchain, first_installed, not_installed, run_tool, runtime};
use crate::diagnostics::{Diagnostic, Result};
use crate::target::{System, Target};
use std::path::PathBuf;
use std::process::Command;

pub struct Linker(PathBuf);

/// What this machine lacks to link for the target.
pub fn missing_tool(target: &Target) -> Option<Diagnostic> {
    default_freestanding(target).err().or_else(|| Linker::find(target).err())
}

impl Linker {
    pub fn find(target: &Target) -> Result<Self> {
        let name = match target.system {
            System::Linux => "ld.lld",
            System::Wasi => "wasm-ld",
            System::Windows => "lld-link",
            System::Darwin => "ld64.lld",
        };
        let of_host = || first_installed(&["ld"]).filter(|_| target.is_host() && target.system != System::Windows);
        let found = first_installed(&[&format!("{name}-19"), name]).or_else(of_host);
        found.map(Self).ok_or_else(|| not_installed("the linker", (name, "lld-19")))
    }

    /// It runs in the scratch folder, so that no path of that can end up in the output.
    fn run<'a>(
        &self,
        flags: impl IntoIterator<Item = &'a str>,
        objects: &[PathBuf],
        toolchain: &Toolchain,
    ) -> Result<()> {
        let mut command = Command::new(std::path::absolute(&self.0).unwrap_or_else(|_| self.0.clone()));
        command.current_dir(toolchain.scratch.path()).env("ZERO_AR_DATE", "1");
        command.args(flags).args(objects.iter().filter_map(|object| object.file_name()));
        run_tool(&mut command, "linking failed", toolchain.scratch, toolchain.reporter).map(drop)
    }

    pub fn link(&self, objects: &[PathBuf], toolchain: &Toolchain) -> Result<PathBuf> {
        let target = toolchain.job.target;
        let stub = |name: &str| toolchain.scratch.write(name, runtime::text(&format!("platform/{name}")).as_bytes());
        let (flags, stripped, with_lines) = match target.system {
            System::Linux => (
                "-static --gc-sections --build-id=none -z noexecstack -z noseparate-code -z norelro -o program",
                "-s",
                "",
            ),
            System::Wasi => ("--fatal-warnings --stack-first -z stack-size=2097152 -o program", "-s", ""),
            System::Windows => {
                stub("kernel32.def")?;
                self.run(["/def:kernel32.def", "/machine:x64", "/out:kernel32.lib"], &[], toolchain)?;
                // The stack's size is also in the platform file.
                let flags = "/lldmingw /entry:bfx_entry /subsystem:console /stack:0x20000000 \
                             /opt:ref /Brepro /out:program kernel32.lib";
                (flags, "", "/debug:dwarf")
            }
            System::Darwin => {
                stub("libSystem.tbd")?;
                (
                    "-platform_version macos 11.0 11.0 -dead_strip -o program libSystem.tbd",
                    "-x -S -exported_symbol _main",
                    "-oso_prefix .",
                )
            }
        };
        let architecture = (target.system == System::Darwin)
            .then(|| ["-arch", target.llvm_triple.split('-').next().unwrap_or_default()]);
        let symbols = if toolchain.job.has_debug_info { with_lines } else { stripped };
        self.run(
            [flags, symbols].into_iter().flat_map(str::split_whitespace).chain(architecture.into_iter().flatten()),
            objects,
            toolchain,
        )?;
        Ok(toolchain.scratch.path().join("program"))
    }

    /// Makes one ELF object of several.
    pub fn combine(&self, objects: &[PathBuf], toolchain: &Toolchain) -> Result<PathBuf> {
        self.run(["-r", "-o", "combined.o"], objects, toolchain)?;
        Ok(toolchain.scratch.path().join("combined.o"))
    }
}
