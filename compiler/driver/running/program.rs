//! `--run`: starts the program, in an emulator if need be, and passes on its status.

use super::output::deliver;
use super::signals;
use crate::diagnostics::{Diagnostic, Result};
use crate::observer::Observer;
use crate::target::{System, Target};
use crate::toolchain::{Scratch, not_installed};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus};

/// `None` if the target needs no emulator.
pub fn emulator(target: &Target) -> Result<Option<PathBuf>> {
    match target.emulator {
        _ if target.is_host() => Ok(None),
        Some(package) => which::which(package.0).map(Some).map_err(|_| not_installed("the emulator", package)),
        None => Err(Diagnostic::error(format!("this machine cannot run programs for {}", target.name))
            .hint("compile it without --run, and copy it there")),
    }
}

pub fn run_program(executable: &[u8], target: &Target, observer: &dyn Observer) -> Result<ExitCode> {
    let (emulator, scratch) = (emulator(target)?, Scratch::new()?);
    let path = scratch.path().join("program").with_extension(target.executable_ending());
    deliver(executable, &path, true)?;
    #[cfg(target_os = "linux")]
    if emulator.is_none() && Path::new("/proc/self/fd").exists() {
        return become_program(&path, scratch);
    }
    let mut command = Command::new(emulator.as_ref().unwrap_or(&path));
    match target.system {
        System::Wasi => drop(command.args(["--no-warnings", "-e", include_str!("run-wasi.cjs")])),
        System::Windows if std::env::var_os("WINEDEBUG").is_none() => drop(command.env("WINEDEBUG", "-all")),
        // Natives need the target's C library, which Debian keeps under the cross compiler's name.
        System::Linux if emulator.is_some() && std::env::var_os("QEMU_LD_PREFIX").is_none() => {
            command.env("QEMU_LD_PREFIX", Path::new("/usr").join(target.cross_compiler.0.trim_end_matches("-gcc")));
        }
        _ => {}
    }
    command.args(emulator.is_some().then_some(&path));
    observer.command(&command);
    let status = signals::run_in_our_place(&mut command)
        .map_err(|error| Diagnostic::io("run", Path::new(command.get_program()), &error))?;
    Ok(ExitCode::from(as_shell_reports(status)))
}

/// Replaces this process, so that signals reach the program, and nothing is left to clean up.
#[cfg(target_os = "linux")]
fn become_program(path: &Path, scratch: Scratch) -> Result<ExitCode> {
    use std::os::{fd::AsRawFd, unix::process::CommandExt};
    let file = std::fs::File::open(path).map_err(|error| Diagnostic::io("read", path, &error))?;
    drop(scratch);
    let error = Command::new(format!("/proc/self/fd/{}", file.as_raw_fd())).arg0("program").exec();
    Err(Diagnostic::io("run", path, &error).hint("set TMPDIR to a folder from which programs may run"))
}

fn as_shell_reports(status: ExitStatus) -> u8 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal as u8;
    }
    status.code().unwrap_or(1) as u8
}
