//! Checks `--target-cpu` first, as LLVM would only warn of an unknown name, or abort.

use super::Emit;
use super::choice::Choice;
use super::compiler::Compiler;
use super::workspace::Toolchain;
use crate::backend::Backend;
use crate::diagnostics::{Diagnostic, Result, nearest};
use crate::target::Target;

impl Toolchain<'_> {
    pub(super) fn check_cpu(&self) -> Result<()> {
        let (Some(cpu), target) = (&self.settings.cpu, self.settings.target) else { return Ok(()) };
        if cpu == "native" {
            if Target::host().is_some_and(|host| host.architectures == target.architectures) {
                return Ok(());
            }
            let message = format!("`native` is this machine's CPU, which does not run {}", target.name);
            return Err(Diagnostic::usage(message).hint("name a CPU of the target instead"));
        }
        let compiler = self.compiler()?;
        compiler.check_cpu(cpu)?;
        // gcc knows names that LLVM does not, and clang knows just those that it does.
        let uses_llvm = self.settings.backend == Backend::Llvm && self.settings.emit != Emit::C;
        match Choice::plain_clang() {
            Some(choice) if uses_llvm && !compiler.is_clang()? => Compiler { choice, ..compiler }.check_cpu(cpu),
            _ => Ok(()),
        }
    }
}

impl Compiler<'_> {
    fn check_cpu(&self, cpu: &str) -> Result<()> {
        let (toolchain, target) = (self.toolchain, self.toolchain.settings.target);
        let empty = toolchain.scratch.write("cpu.c", b"")?;
        let mut probe = self.command()?;
        probe.arg(format!("{}={cpu}", target.cpu_option)).arg("-fsyntax-only").arg(empty);
        // Modifiers like `+sve` mean something to the C compiler alone.
        let is_plain = !cpu.is_empty() && cpu != "help" && !cpu.contains('+');
        let messages = match toolchain.run(&mut probe, "") {
            Ok(_) if is_plain => return Ok(()),
            Ok(_) => String::new(),
            Err(error) => error.details,
        };
        // Clang lists the names on request, and gcc in its error.
        let listing =
            if self.is_clang()? { toolchain.run(self.command()?.arg("--print-supported-cpus"), "")? } else { messages };
        let indented = listing.lines().filter(|line| line.starts_with('\t'));
        let listed = listing.lines().filter_map(|line| line.split_once("are: ")?.1.split(';').next());
        let names = indented.chain(listed).flat_map(str::split_whitespace).filter(|name| *name != cpu);
        Err(Diagnostic::usage(format!("unknown CPU `{cpu}` for {}", target.name)).hint(nearest(cpu, names)))
    }
}
