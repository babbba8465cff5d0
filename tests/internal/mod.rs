//! Tests that look inside the compiler. They are part of the library's own test build.

mod generate;
mod inspection;
mod pass_texts;
mod properties;
mod reference;
mod robustness;
mod stepping;

use crate::diagnostics::{Findings, Result};
use crate::dialects::Parsed;
use crate::driver::{Files, Job, Options};
use crate::ir::Program;
use crate::memory::Memory;
use crate::passes::{self, Context, Pass, Tally};
use crate::source::Sources;
use clap::Parser;

fn job<'a>(file: &'a str, flags: impl IntoIterator<Item = &'a str>) -> Job {
    crate::driver::jobs(&Options::parse_from(["bfxc", file].into_iter().chain(flags))).unwrap().remove(0).unwrap()
}

/// A program on its way through the passes.
struct Subject {
    job: Job,
    program: Program,
    memory: Box<dyn Memory>,
}

impl Subject {
    fn parse(job: Job, source: &[u8]) -> Result<Self> {
        let (files, mut sources, mut findings) = (Files::new(&job)?, Sources::default(), Findings::default());
        let parsed = crate::dialects::parse(
            job.source.name(),
            source,
            &job.settings.language,
            &files,
            &mut sources,
            &mut findings,
        );
        findings.stop_at_errors()?;
        let Parsed { mut program, memory } = parsed.unwrap();
        crate::probes::place(&mut program, memory.inspector(), &job.settings.language.probes, &sources)?;
        Ok(Self { job, program, memory })
    }

    fn run_pass(&mut self, pass: Pass, tally: &Tally) {
        // Even a small program has its phrases shared here.
        let settings = passes::Settings { largest_unshared: 0, ..self.job.settings.passes };
        let context = Context::new(self.program.cells, &*self.memory, &settings, tally);
        passes::run_passes(&[pass], &mut self.program, &context);
    }
}
