//! Sorts the files of a command line into sources and natives, and makes a job of each source.

use super::job::Job;
use super::paths::{NATIVE_PRODUCTS, NATIVE_SOURCES, ending, is_standard_stream};
use super::source::Source;
use crate::diagnostics::{Diagnostic, Result};
use crate::dialects::Dialect;
use crate::driver::options::{Options, usage_error};
use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

fn is_plainly_source(path: &Path) -> bool {
    Dialect::of_file(path).is_some() || is_standard_stream(path)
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

/// Other tools have subcommands, such as `cargo run`.
fn refuse_subcommand(options: &Options) -> Result<()> {
    let Some(word) = options.files.first().filter(|word| !word.is_file()) else { return Ok(()) };
    let instead = match word.to_str() {
        Some("build" | "compile") => "",
        Some("debug") => " --emit debugger",
        Some("check") => " --check",
        Some("help") => " --help",
        Some("lsp") => " --lsp",
        Some("run") => " --run",
        Some("version") => " --version",
        _ => return Ok(()),
    };
    let files: String = options.files[1..].iter().map(|file| format!(" {}", file.display())).collect();
    let error = Diagnostic::usage(format!("bfxc has options, but no command `{}`", word.display()));
    Err(error.hint(format!("write `bfxc{instead}{files}`")))
}

/// A file after the program that is probably meant as its input.
fn input_among<'a>(options: &Options, sources: &'a [PathBuf], natives: &'a [PathBuf]) -> Option<&'a PathBuf> {
    let mut after_program = sources.iter().skip(usize::from(options.code.is_empty()));
    let is_text = |path: &&PathBuf| ["txt", "in"].contains(&&*ending(path));
    after_program.find(|path| !is_plainly_source(path)).or(natives.iter().find(is_text))
}

/// One job for each source, or the reason why that source can have none.
pub fn jobs(options: &Options) -> Result<Vec<Result<Job>>> {
    refuse_subcommand(options)?;
    let (paths, natives) = sorted(options);
    if let Some(input) = input_among(options, &paths, &natives).filter(|_| options.run) {
        let program = if options.code.is_empty() { paths[0].display().to_string() } else { "-e ...".to_owned() };
        let error = Diagnostic::usage(format!("`{}` is no program, and a program takes no arguments", input.display()));
        return Err(error.hint(format!("to make it the input, write `bfxc --run {program} < {}`", input.display())));
    }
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

/// The options for a source that is not on the command line. Any files among the flags have natives.
pub fn options_for_one_source(flags: &[impl AsRef<str>]) -> Result<Options> {
    let no_output = || Diagnostic::usage("these flags ask for something else than a compilation");
    // The source's real name may look like a flag.
    let words = ["bfxc", "source"].into_iter().chain(flags.iter().map(AsRef::as_ref));
    let mut options = Options::from_words(words).map_err(|error| usage_error(&error).unwrap_or_else(no_output))?;
    let writes_rule = options.writes_rule || options.rule_file.is_some();
    if options.run || options.compiles_nothing() || writes_rule || !options.code.is_empty() {
        return Err(no_output());
    }
    options.files.remove(0);
    Ok(options)
}

pub fn job_for(source: &Path, options: &Options) -> Result<Job> {
    Job::new(options, Source::at(source.to_owned()), &options.files)
}
