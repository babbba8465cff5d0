//! Writes the output, so that a file appears whole or not at all.

use crate::diagnostics::{Diagnostic, Result};
use crate::driver::planning::Job;
use crate::driver::planning::paths::{is_descriptor, is_standard_stream, is_stream};
use crate::toolchain::{Emit, Product, without_interruption};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

pub fn print(bytes: &[u8]) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::io("write", Path::new("<stdout>"), &error))
        }
        _ => Ok(()),
    }
}

struct File<'a> {
    path: &'a Path,
    bytes: &'a [u8],
    #[cfg_attr(not(unix), expect(dead_code, reason = "only Unix has a mode for it"))]
    is_executable: bool,
}

pub fn deliver_product(product: &Product, rule: Option<&[u8]>, job: &Job) -> Result<()> {
    let is_executable = job.settings.toolchain.emit == Emit::Exe;
    let main = job.output.as_deref().map(|path| File { path, bytes: &product.bytes, is_executable });
    let companion = job.companion.as_deref().zip(product.companion.as_deref());
    let companion = companion.map(|(path, text)| File { path, bytes: text.as_bytes(), is_executable: false });
    let rule = job.rule_file.as_deref().zip(rule).map(|(path, bytes)| File { path, bytes, is_executable: false });
    deliver_all(main.into_iter().chain(companion).chain(rule).collect())
}

pub fn deliver(bytes: &[u8], path: &Path, is_executable: bool) -> Result<()> {
    deliver_all(vec![File { path, bytes, is_executable }])
}

/// No file is replaced before all are written.
fn deliver_all(files: Vec<File>) -> Result<()> {
    let failed = |file: &File, error| Diagnostic::io("write", file.path, &error);
    let (streams, regular): (Vec<_>, Vec<_>) = files.iter().partition(|file| is_stream(file.path));
    for file in streams {
        if is_standard_stream(file.path) {
            print(file.bytes)?;
        } else {
            let stream = std::fs::OpenOptions::new().append(is_descriptor(file.path)).write(true).open(file.path);
            stream.and_then(|mut stream| stream.write_all(file.bytes)).map_err(|error| failed(file, error))?;
        }
    }
    without_interruption(|| {
        let staged = regular.iter().map(|file| stage(file).map_err(|error| failed(file, error)));
        for (file, (temporary, real_path)) in regular.iter().zip(staged.collect::<Result<Vec<_>>>()?) {
            temporary.persist(real_path).map_err(|error| failed(file, error.error))?;
        }
        Ok(())
    })
}

/// Writes the bytes beside the file that they are to replace, and gives both paths.
fn stage(file: &File) -> io::Result<(TempPath, PathBuf)> {
    let create = |path: &Path| {
        let mut options = std::fs::OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, if file.is_executable { 0o777 } else { 0o666 });
        options.write(true).create_new(true).open(path)
    };
    let real_path = file.path.canonicalize().unwrap_or_else(|_| file.path.to_owned());
    let folder = real_path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let mut temporary = tempfile::Builder::new().prefix(".bfxc-").make_in(folder, create)?;
    temporary.as_file_mut().write_all(file.bytes)?;
    Ok((temporary.into_temp_path(), real_path))
}
