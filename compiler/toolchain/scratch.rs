//! The temporary folder of a compilation, which goes away even when a signal ends the compiler.

use crate::diagnostics::{Diagnostic, Result};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The folders that exist.
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn lock() -> MutexGuard<'static, Vec<PathBuf>> {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes a signal wait until the work is done.
pub fn without_interruption<T>(work: impl FnOnce() -> T) -> T {
    let _held = lock();
    work()
}

/// For a signal. No folder can be made or written to until `end_process` returns.
#[cfg_attr(not(unix), allow(dead_code))]
#[cfg(unix)]
pub fn remove_scratch_folders(end_process: impl FnOnce()) {
    let folders = lock();
    for folder in folders.iter() {
        // A tool that is still running may add a file meanwhile.
        let _ = (0..10).find(|_| std::fs::remove_dir_all(folder).is_ok());
    }
    end_process();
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
