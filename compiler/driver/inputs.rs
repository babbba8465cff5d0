//! Sorts the files of a command line into sources and natives, and makes a job of each source.

use super::job::{Job, STANDARD_STREAM, Source};
use super::options::Options;
use crate::diagnostics::{Diagnostic, Result};
use crate::dialects::Dialect;
use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// The endings of the sources of natives, and of what a compiler makes of them.
pub const NATIVE_SOURCES: [&str; 9] = ["c", "h", "cc", "cpp", "cxx", "c++", "hpp", "m", "mjs"];
const NATIVE_PRODUCTS: [&str; 8] = ["js", "s", "o", "obj", "a", "lib", "so", "dylib"];

pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

pub fn is_script(path: &Path) -> bool {
    ["mjs", "js"].contains(&&*ending(path))
}

fn is_plainly_source(path: &Path) -> bool {
    Dialect::of_file(path).is_some() || path == Path::new(STANDARD_STREAM)
}

/// The sources, and the files with natives.
fn sorted(options: &Options) -> (Vec<PathBuf>, Vec<PathBuf>) {
    let files = &options.files;
    let needs_source = options.code.is_empty() && !files.iter().any(|path| is_plainly_source(path));
    let is_bfpp = |path: &PathBuf| options.dialect.or(Dialect::of_file(path)) == Some(Dialect::Bfpp);
    // A linker takes files of any name.
    let links_the_rest = files.iter().any(is_bfpp);
    let (mut sources, mut natives) = (Vec::new(), Vec::new());
    for (index, path) in files.iter().enumerate() {
        let is_native = links_the_rest || [&NATIVE_SOURCES[..], &NATIVE_PRODUCTS].concat().contains(&&*ending(path));
        let is_source = is_plainly_source(path) || !is_native || (needs_source && index == 0);
        if is_source { &mut sources } else { &mut natives }.push(path.clone());
    }
    (sources, natives)
}

/// One job for each source, or the reason why that source can have none.
pub fn jobs(options: &Options) -> Result<Vec<Result<Job>>> {
    let (paths, natives) = sorted(options);
    if !options.code.is_empty() {
        if let Some(path) = paths.first() {
            let error = Diagnostic::usage(format!("-e gives the program, so `{}` is one too many", path.display()));
            return Err(error.hint("name a source, or use -e, but not both"));
        }
        let code = options.code.join(OsStr::new("\n")).into_encoded_bytes();
        return Ok(vec![Job::new(options, Source::Code(code), &natives)]);
    }
    let for_one_source = [
        (options.output.is_some(), "-o"),
        (options.run, "--run"),
        (options.rule_file.is_some(), "-MF"),
        (options.profile.is_some(), "--profile"),
    ];
    if let Some((_, option)) = for_one_source.iter().find(|(is_given, _)| *is_given && paths.len() > 1) {
        let error = Diagnostic::usage(format!("{option} is for one source, but there are {}", paths.len()));
        return Err(error.hint("run bfxc once for each"));
    }
    let jobs: Vec<_> = paths.into_iter().map(|path| Job::new(options, Source::at(path), &natives)).collect();
    refuse_shared_outputs(&jobs).map(|()| jobs)
}

fn refuse_shared_outputs(jobs: &[Result<Job>]) -> Result<()> {
    let mut makers = HashMap::new();
    for job in jobs.iter().flatten() {
        for output in job.output.iter().chain(&job.rule_file) {
            let Some(other) = makers.insert(output, job).filter(|_| jobs.len() > 1) else { continue };
            let [first, second, output] = [other.source.name(), job.source.name(), output].map(Path::display);
            let error = Diagnostic::usage(format!("`{first}` and `{second}` would both become `{output}`"));
            return Err(error.hint("compile them one by one, with -o"));
        }
    }
    Ok(())
}
