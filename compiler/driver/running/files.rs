//! Reads the input files, and sees to it that the output is none of them.

use crate::diagnostics::{Diagnostic, Result};
use crate::dialects::FileSystem;
use crate::driver::planning::{Job, Source};
use crate::source::MAX_SOURCE_SIZE;
use same_file::Handle;
use std::cell::RefCell;
use std::io::Read;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Files {
    /// The regular files that the output and the rule would replace.
    replaced: Vec<Handle>,
    paths_read: RefCell<Vec<PathBuf>>,
}

impl Files {
    pub fn new(job: &Job) -> Result<Self> {
        let outputs = job.output_file().into_iter().chain(job.rule_file.as_deref()).filter(|path| path.is_file());
        let files = Self { replaced: outputs.flat_map(Handle::from_path).collect(), ..Self::default() };
        for input in job.settings.toolchain.user_files().iter().chain(&job.settings.toolchain.scripts) {
            if input.metadata().map_err(|error| Diagnostic::io("read", input, &error))?.is_file() {
                files.refuse_as_output(Handle::from_path(input), input)?;
            }
        }
        Ok(files)
    }

    pub fn read_source(&self, source: &Source) -> Result<Vec<u8>> {
        match source {
            Source::File(path) => self.read(path),
            Source::Code(code) => Ok(code.clone()),
            Source::StandardInput => {
                self.refuse_as_output(Handle::stdin(), source.name())?;
                read_limited(std::io::stdin(), source.name())
            }
        }
    }

    /// The source and its includes.
    pub fn paths_read(&self) -> Vec<PathBuf> {
        self.paths_read.borrow().clone()
    }

    fn refuse_as_output(&self, input: std::io::Result<Handle>, path: &Path) -> Result<()> {
        if input.is_ok_and(|input| self.replaced.contains(&input)) {
            let message = format!("the output would overwrite the input `{}`", path.display());
            return Err(Diagnostic::usage(message).hint("choose another name with -o"));
        }
        Ok(())
    }
}

fn read_limited(reader: impl Read, path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader
        .take(MAX_SOURCE_SIZE as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| Diagnostic::io("read", path, &error))?;
    refuse_if_too_large(&bytes, path).map(|()| bytes)
}

pub fn refuse_if_too_large(bytes: &[u8], path: &Path) -> Result<()> {
    if bytes.len() > MAX_SOURCE_SIZE {
        return Err(
            Diagnostic::error(format!("`{}` is larger than 64 MiB", path.display())).hint("this is a limit of bfxc")
        );
    }
    Ok(())
}

impl FileSystem for Files {
    fn identify(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok().filter(|path| !path.is_dir())
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>> {
        let file = std::fs::File::open(path).map_err(|error| Diagnostic::io("read", path, &error))?;
        self.refuse_as_output(file.try_clone().and_then(Handle::from_file), path)?;
        self.paths_read.borrow_mut().push(path.to_owned());
        read_limited(file, path)
    }
}
