//! Writes the output, so that a file appears whole or not at all.

use super::job::STANDARD_STREAM;
use crate::diagnostics::{Diagnostic, Result};
use crate::toolchain::without_interruption;
use std::io::{self, Write};
use std::path::Path;

pub fn print(bytes: &[u8]) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::io("write", Path::new("<stdout>"), &error))
        }
        _ => Ok(()),
    }
}

pub fn deliver(bytes: &[u8], path: &Path, is_executable: bool) -> Result<()> {
    if path == Path::new(STANDARD_STREAM) {
        return print(bytes);
    }
    // A name for an open descriptor means that very file, which a rename would cut loose.
    let is_descriptor =
        ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|name| path.starts_with(name));
    let result = if is_descriptor || path.metadata().is_ok_and(|file| !file.is_file()) {
        std::fs::OpenOptions::new()
            .append(is_descriptor)
            .write(true)
            .open(path)
            .and_then(|mut file| file.write_all(bytes))
    } else {
        without_interruption(|| replace(bytes, &path.canonicalize().unwrap_or_else(|_| path.to_owned()), is_executable))
    };
    result.map_err(|error| Diagnostic::io("write", path, &error))
}

fn replace(bytes: &[u8], path: &Path, is_executable: bool) -> io::Result<()> {
    let create = |path: &Path| {
        let mut options = std::fs::OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, if is_executable { 0o777 } else { 0o666 });
        options.write(true).create_new(true).open(path)
    };
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().prefix(".bfxc-").make_in(folder, create)?;
    file.as_file_mut().write_all(bytes)?;
    file.into_temp_path().persist(path).map_err(|error| error.error)
}
