//! Links programs that need no C library, by starting the linker itself.

use super::choice::default_freestanding;
use super::tools::{first_installed, llvm_tool, not_installed};
use super::workspace::{Toolchain, read};
use super::{Emit, runtime, small};
use crate::diagnostics::{Diagnostic, Result};
use crate::target::{System, Target};
use std::path::PathBuf;
use std::process::Command;

/// The low bytes of the entry point in an ELF header.
const ELF_ENTRY: std::ops::Range<usize> = 24..28;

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
        let found = llvm_tool(name).or_else(of_host);
        found.map(Self).ok_or_else(|| not_installed("the linker", (name, "lld-19")))
    }

    fn is_lld(&self) -> bool {
        self.0
            .file_name()
            .map(|name| name.to_string_lossy())
            .is_some_and(|name| name.contains("lld") || name.contains("wasm-ld"))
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
        // Where a limit on memory keeps bfxc from having a thread for each core, it would stop lld.
        let is_limited =
            std::thread::available_parallelism().is_ok_and(|cores| rayon::current_num_threads() < cores.get());
        if is_limited && self.is_lld() {
            command.arg(if toolchain.settings.target.system == System::Windows { "/threads:1" } else { "--threads=1" });
        }
        command.args(flags).args(objects.iter().filter_map(|object| object.file_name()));
        toolchain.run_aloud(&mut command, "linking failed")
    }

    pub fn link(&self, objects: &[PathBuf], toolchain: &Toolchain) -> Result<PathBuf> {
        let target = toolchain.settings.target;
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
                let flags = "/lldmingw /entry:bfx_entry /subsystem:console /stack:0x4000000 \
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
        let symbols = if toolchain.settings.has_debug_info { with_lines } else { stripped };
        let for_size =
            if self.is_lld() && small::is_bare_elf(toolchain.settings) { "--no-rosegment --icf=all" } else { "" };
        // The debugger leaves the WebAssembly by exceptions, and so has to reset its stack.
        let exports = if toolchain.settings.emit == Emit::Debugger { "--export=__stack_pointer" } else { "" };
        self.run(
            [flags, symbols, for_size, exports]
                .into_iter()
                .flat_map(str::split_whitespace)
                .chain(architecture.into_iter().flatten()),
            objects,
            toolchain,
        )?;
        let program = toolchain.scratch.path().join("program");
        // An ELF linker only warns when it finds no entry point.
        if target.system == System::Linux && read(&program)?.get(ELF_ENTRY) == Some(&[0; 4]) {
            return Err(Diagnostic::error("linking failed: the program has no entry point").hint("check CC and CFLAGS"));
        }
        Ok(program)
    }

    /// Makes one ELF object of several.
    pub fn combine(&self, objects: &[PathBuf], toolchain: &Toolchain) -> Result<PathBuf> {
        self.run(["-r", "-o", "combined.o"], objects, toolchain)?;
        Ok(toolchain.scratch.path().join("combined.o"))
    }
}
