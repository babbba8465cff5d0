//! SIGINT, SIGTERM and SIGHUP: they reach a program that `--run` has started, and leave no files.

use std::process::{Command, ExitStatus};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The process that `--run` waits for.
static CHILD: Mutex<Option<u32>> = Mutex::new(None);

fn child() -> MutexGuard<'static, Option<u32>> {
    CHILD.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs the command, which gets the signals in the meantime.
pub fn run_in_our_place(command: &mut Command) -> std::io::Result<ExitStatus> {
    let mut running = {
        let mut slot = child();
        let running = command.spawn()?;
        *slot = Some(running.id());
        running
    };
    let status = running.wait();
    *child() = None;
    status
}

#[cfg(not(unix))]
pub fn watch() {}

#[cfg(unix)]
pub fn watch() {
    static WATCHING: std::sync::Once = std::sync::Once::new();
    WATCHING.call_once(|| {
        let watched = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
        let Ok(mut signals) = signal_hook::iterator::Signals::new(watched) else { return };
        std::thread::spawn(move || signals.forever().for_each(handle));
    });
}

#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and without a new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(unix)]
fn handle(signal: i32) {
    match *child() {
        // SAFETY: the call takes only numbers.
        Some(process) => _ = unsafe { libc::kill(process as libc::pid_t, signal) },
        None => {
            crate::toolchain::remove_scratch_folders(|| _ = signal_hook::low_level::emulate_default_handler(signal))
        }
    }
}
