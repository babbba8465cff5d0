//! Checks `--target-cpu` first, as LLVM would only warn of an unknown name, or abort.

use super::Toolchain;
use crate::diagnostics::{Diagnostic, Result, nearest};

impl Toolchain<'_> {
    pub(super) fn check_cpu(&self) -> Result<()> {
        let (Some(cpu), target) = (&self.job.cpu, self.job.target) else { return Ok(()) };
        if cpu == "native" {
            let hint = "name a CPU of the target instead";
            let refusal = || {
                Diagnostic::usage(format!("`native` is this machine's CPU, which does not run {}", target.name))
                    .hint(hint)
            };
            return if crate::target::Target::host().is_some_and(|host| host.architectures == target.architectures) {
                Ok(())
            } else {
                Err(refusal())
            };
        }
        let compiler = self.compiler()?;
        let empty = self.scratch.write("cpu.c", b"")?;
        let mut probe = compiler.command()?;
        probe.arg(format!("{}={cpu}", target.cpu_option)).arg("-fsyntax-only").arg(empty);
        // Modifiers like `+sve` mean something to the C compiler alone.
        let is_plain = !cpu.is_empty() && cpu != "help" && !cpu.contains('+');
        let messages = match compiler.run(&mut probe, "") {
            Ok(_) if is_plain => return Ok(()),
            Ok(_) => String::new(),
            Err(error) => error.details,
        };
        // Clang lists the names on request, and gcc in its error.
        let listing = if compiler.is_clang()? {
            compiler.run(compiler.command()?.arg("--print-supported-cpus"), "")?
        } else {
            messages
        };
        let indented = listing.lines().filter(|line| line.starts_with('\t'));
        let listed = listing.lines().filter_map(|line| line.split_once("are: ")?.1.split(';').next());
        let names = indented.chain(listed).flat_map(str::split_whitespace).filter(|name| name != cpu);
        Err(Diagnostic::usage(format!("unknown CPU `{cpu}` for {}", target.name)).hint(nearest(cpu, names)))
    }
}
