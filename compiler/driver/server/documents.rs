//! The texts that the editor has open, and what the compiler makes of each.

use super::places::{Places, identity_of, offset_in, path_of, path_of_file, uri_of};
use super::settings::Settings;
use crate::diagnostics::{Diagnostic, Result};
use crate::dialects::{Dialect, FileSystem};
use crate::driver::running::{Files, refuse_if_too_large};
use crate::editor::Analysis;
use crate::source::Span;
use serde_json::{Value, json};
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub struct Document {
    pub text: String,
    pub version: Value,
    identity: PathBuf,
    language_id: String,
    /// It is made when it is first needed after a change.
    analysis: OnceCell<Result<Analysis>>,
}

pub struct Documents {
    /// By their URIs.
    pub open: BTreeMap<String, Document>,
    settings: Settings,
}

/// An include sees the text in the editor, and otherwise a plain file. A pipe could hang the server.
impl FileSystem for Documents {
    fn identify(&self, path: &Path) -> Option<PathBuf> {
        Some(identity_of(path)).filter(|identity| self.find(identity).is_some() || identity.is_file())
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>> {
        match self.find(&identity_of(path)) {
            Some((_, document)) => Ok(document.text.clone().into_bytes()),
            None => Files::default().read(path),
        }
    }
}

impl Documents {
    pub fn new(settings: Settings) -> Self {
        Self { open: BTreeMap::new(), settings }
    }

    fn find(&self, identity: &Path) -> Option<(&String, &Document)> {
        self.open.iter().find(|(_, document)| document.identity == identity)
    }

    pub fn set_flags(&mut self, flags: Value) {
        self.settings.flags = flags;
        self.open.values_mut().for_each(|document| _ = document.analysis.take());
    }

    /// For any change of a file, which a SFUL program may include.
    pub fn forget_includes(&mut self) {
        let is_sful = |analysis: &Result<Analysis>| {
            analysis.as_ref().is_ok_and(|it| it.settings.language.dialect == Dialect::Sful)
        };
        for document in self.open.values_mut().filter(|document| document.analysis.get().is_some_and(is_sful)) {
            document.analysis.take();
        }
    }

    pub fn add(&mut self, item: &Value) -> Option<()> {
        let (uri, text) = (item["uri"].as_str()?, item["text"].as_str()?.to_owned());
        let (identity, language_id) =
            (identity_of(&path_of(uri)), item["languageId"].as_str().unwrap_or_default().to_owned());
        let document =
            Document { text, version: item["version"].clone(), identity, language_id, analysis: OnceCell::new() };
        self.open.insert(uri.to_owned(), document);
        Some(())
    }

    pub fn change(&mut self, item: &Value, changes: &Value) -> Option<()> {
        let document = self.open.get_mut(item["uri"].as_str()?)?;
        document.version = item["version"].clone();
        document.analysis.take();
        for change in changes.as_array()? {
            let offset = |end: &str| offset_in(document.text.as_bytes(), &change["range"][end]);
            let (start, end) =
                if change["range"].is_null() { (0, document.text.len()) } else { (offset("start")?, offset("end")?) };
            document.text.replace_range(start.min(end)..start.max(end), change["text"].as_str()?);
        }
        Some(())
    }

    fn analyse<'a>(&self, uri: &str, document: &'a Document) -> &'a Result<Analysis> {
        document.analysis.get_or_init(|| {
            let path = path_of(uri);
            let settings = self.settings.for_document(&path, &document.language_id, &document.text)?;
            refuse_if_too_large(document.text.as_bytes(), &path)?;
            Ok(Analysis::new(settings, &path, document.text.as_bytes(), self))
        })
    }

    /// Nothing for a document that is not open, or that can't be read at all.
    pub fn analysis(&self, uri: &str) -> Option<(&Analysis, Places<'_>)> {
        let document = self.open.get(uri)?;
        self.analyse(uri, document).as_ref().ok().map(|analysis| (analysis, Places::new(analysis, &document.text)))
    }

    /// The URI of the span's file, spelt as the editor does. `main_uri` is that of the analysis.
    pub fn uri_at(&self, main_uri: &str, analysis: &Analysis, span: Span) -> Option<String> {
        if analysis.sources.locate(span).0 == 0 {
            return Some(main_uri.to_owned());
        }
        let identity = path_of_file(analysis.file_of(span))?;
        Some(self.find(&identity).map_or_else(|| uri_of(&identity), |(uri, _)| uri.clone()))
    }

    /// For each open document, and for each included file that has any.
    pub fn diagnostics(&self) -> BTreeMap<String, Vec<Value>> {
        let start = json!({ "line": 0, "character": 0 });
        let whole_file = json!({ "start": start, "end": start });
        let mut all = BTreeMap::from_iter(self.open.keys().map(|uri| (uri.clone(), Vec::new())));
        let mut add = |uri: String, range: Value, diagnostic: &Diagnostic| {
            let hint = diagnostic.hint.as_ref().map(|hint| format!("\n{hint}")).unwrap_or_default();
            let (severity, message) =
                (if diagnostic.is_error() { 1 } else { 2 }, format!("{}{hint}", diagnostic.message));
            let (known, new) = (
                all.entry(uri).or_default(),
                json!({ "range": range, "severity": severity, "source": "bfxc", "message": message }),
            );
            known.extend((!known.contains(&new)).then_some(new));
        };
        for (uri, document) in &self.open {
            if let Err(error) = self.analyse(uri, document) {
                add(uri.clone(), whole_file.clone(), error);
            }
            let Some((analysis, places)) = self.analysis(uri) else { continue };
            for diagnostic in &analysis.diagnostics {
                let place_of =
                    |span| Some((self.uri_at(uri, analysis, span)?, places.range(&analysis.character_at(span))));
                let (uri, range) =
                    diagnostic.span.and_then(place_of).unwrap_or_else(|| (uri.clone(), whole_file.clone()));
                add(uri, range, diagnostic);
            }
        }
        all
    }
}
