//! The temporary folder of a compilation, which goes away even when a signal ends the compiler.

use crate::diagnostics::{Diagnostic, Result};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The folders that exist. The signal thread keeps the lock until the process has ended.
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn lock() -> MutexGuard<'static, Vec<PathBuf>> {
    #[cfg(unix)]
    {
        static WATCHING: std::sync::Once = std::sync::Once::new();
        WATCHING.call_once(watch_signals);
    }
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes a signal wait until the work is done.
pub fn without_interruption<T>(work: impl FnOnce() -> T) -> T {
    let _held = lock();
    work()
}

#[cfg(unix)]
fn watch_signals() {
    let is_ignored = |signal| {
        // SAFETY: all zeros are a valid `sigaction`, and without a new action the call only reads.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
        }
    };
    let watched = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    let Ok(mut signals) = signal_hook::iterator::Signals::new(watched) else { return };
    std::thread::spawn(move || {
        for signal in &mut signals {
            let folders = lock();
            for folder in folders.iter() {
                // A tool that is still running may add a file meanwhile.
                let _ = (0..10).find(|_| std::fs::remove_dir_all(folder).is_ok());
            }
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Result<Self> {
        let mut folders = lock();
        let folder = tempfile::Builder::new().prefix("bfxc-").tempdir().map_err(|error| {
            Diagnostic::io("create a folder in", &std::env::temp_dir(), &error)
                .hint("set TMPDIR to a folder that can be written")
        })?;
        folders.push(folder.path().to_owned());
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.path().join(name);
        let write = || {
            std::fs::create_dir_all(path.parent().unwrap_or(self.path())).and_then(|()| std::fs::write(&path, bytes))
        };
        without_interruption(write).map_err(|error| Diagnostic::io("write", &path, &error))?;
        Ok(path)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut folders = lock();
        let _ = std::fs::remove_dir_all(self.path());
        folders.retain(|folder| folder != self.path());
    }
}
