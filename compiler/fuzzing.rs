//! The entry for fuzzers. Only builds for tests and for `cargo fuzz` have it.

use crate::diagnostics::{Findings, Result};
use crate::dialects::{self, FileSystem};
use crate::driver::{Job, Options, jobs};
use crate::source::Sources;
use crate::{codegen, ir, natives, passes, probes};
use clap::Parser;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

const COMMANDS: [&str; 19] = [
    "a.b",
    "a.b --cell-bits 64 --tape-size 9",
    "a.b --overflow error --bang-input",
    "a.b --cell-bits 32 --unicode --crlf --tape-size 5 --tape-wrap",
    "a.b --cell-bits 64 --overflow error --profile p",
    "a.sful -Os",
    "a.bflx",
    "a.bflx --dialect bflx1",
    "a.sful",
    "a.sful --no-prelude",
    "a.bfpp",
    "a.bpp",
    "a.b -g --profile p.html",
    "a.bflx --trace --dump-at end",
    "a.sful -g --profile p --dump-at end",
    "a.bpp -g --trace",
    "a.sful --emit debugger",
    "a.bflx --emit debugger",
    "a.bpp --emit debugger",
];

/// The one file `a` holds the source again.
struct OneFile<'a>(&'a [u8]);

impl FileSystem for OneFile<'_> {
    fn identify(&self, path: &Path) -> Option<PathBuf> {
        (path == Path::new("a")).then(|| path.to_owned())
    }

    fn read(&self, _: &Path) -> Result<Vec<u8>> {
        Ok(self.0.to_vec())
    }
}

/// The first byte chooses the dialect. The rest is the source, and also the text of a `--native`,
/// and a command line.
pub fn compile_anything(bytes: &[u8]) {
    static JOBS: LazyLock<[Job; COMMANDS.len()]> = LazyLock::new(|| {
        COMMANDS.map(|command| {
            let options = Options::parse_from(format!("bfxc --eval-steps 2000 {command}").split(' '));
            jobs(&options).unwrap().remove(0).unwrap()
        })
    });
    let Some((&choice, source)) = bytes.split_first() else { return };
    _ = probes::DumpPlace::parse(&String::from_utf8_lossy(source));
    if let Ok(binding) = natives::Binding::parse(&String::from_utf8_lossy(source)) {
        assert!(natives::bindings_in_c(&[binding], natives::Setup::Absent).is_ascii());
    }
    if let Ok(options) = Options::try_parse_from(format!("bfxc {}", String::from_utf8_lossy(source)).split(' ')) {
        _ = jobs(&options);
    }
    let job = &JOBS[usize::from(choice) % JOBS.len()];
    let (mut sources, mut findings) = (Sources::default(), Findings::new(job.settings.language.probes.needs_reading()));
    if let Some(dialects::Parsed { mut program, memory }) = dialects::parse(
        job.source.name(),
        source,
        &job.settings.language,
        &OneFile(source),
        &mut sources,
        &mut findings,
    ) {
        let mut inspection =
            probes::place(&mut program, memory.inspector(), &job.settings.language.probes, &sources).unwrap();
        let (cells, tally) = (program.cells, passes::Tally::default());
        passes::optimise(&mut program, &passes::Context::new(cells, &*memory, &job.settings.passes, &tally));
        assert_eq!(ir::verify(&program, memory.has_edges()), Ok(()));
        if let (Some(inspection), Some(reading)) = (&mut inspection, &findings.reading) {
            inspection.prepare_profile(&passes::remaining_work(&program, tally), reading, &sources);
            if inspection.request.is_debugger {
                inspection.listing(reading, &sources);
            }
        }
        let module = codegen::lower(&program, &*memory, inspection.as_ref(), &sources, &job.settings.lowering);
        assert!(module.runtime_calls().contains("bfx_start") && findings.errors.is_empty());
    }
    for diagnostic in findings.diagnostics() {
        assert!(diagnostic.span.is_some() || diagnostic.message.ends_with("not shown"));
        assert!(!diagnostic.render(&sources).is_empty());
    }
}
