//! One source, as `--check` sees it.

use crate::diagnostics::{Diagnostic, Findings};
use crate::dialects::{self, FileSystem};
use crate::observer::{Judge, Observer};
use crate::pipeline::Settings;
use crate::reading::Reading;
use crate::source::{SourceFile, Sources, Span};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// Some bytes of one file.
pub type Extent = Range<Span>;

pub struct Analysis {
    pub settings: Settings,
    pub sources: Sources,
    pub reading: Reading,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Default)]
struct Collector(Mutex<Vec<Diagnostic>>);

impl Observer for Collector {
    fn report(&self, diagnostic: &Diagnostic, _: &Sources) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(diagnostic.clone());
    }
}

impl Analysis {
    pub fn new(settings: Settings, name: &Path, source: &[u8], files: &dyn FileSystem) -> Self {
        let (mut sources, mut findings, collector) = (Sources::default(), Findings::new(true), Collector::default());
        dialects::parse(name, source, &settings.language, files, &mut sources, &mut findings);
        let judge = Judge::new(&collector, settings.toolchain.warnings);
        settings.slips.iter().chain(&findings.diagnostics()).for_each(|diagnostic| judge.report(diagnostic, &sources));
        let diagnostics = collector.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        Self { settings, sources, reading: findings.reading.unwrap_or_default(), diagnostics }
    }

    pub fn main_file(&self) -> &SourceFile {
        &self.sources.files[0]
    }

    pub fn file_of(&self, span: Span) -> &SourceFile {
        &self.sources.files[self.sources.locate(span).0]
    }

    /// The character that starts here. It is empty at the end of a file.
    pub fn character_at(&self, span: Span) -> Extent {
        let file = self.file_of(span);
        span..span.plus(file.character(file.offset_of(span)).len())
    }

    pub fn text(&self, extent: &Extent) -> &[u8] {
        let file = self.file_of(extent.start);
        &file.text[file.offset_of(extent.start)..file.offset_of(extent.end)]
    }
}
