//! Answers the requests about a document.

use super::documents::Documents;
use super::places::{Places, units_in};
use crate::editor::{self, Analysis, Extent};
use crate::reading::Class;
use crate::source::Span;
use lsp_server::ErrorCode;
use serde_json::{Map, Value, json};
use std::collections::{BTreeMap, HashMap, HashSet};

/// The type of token for each [`Class`], in its order.
const TOKEN_TYPES: [&str; 7] = ["comment", "keyword", "number", "string", "function", "namespace", "variable"];
const INCREMENTAL_SYNC: u8 = 2;
const FUNCTION_SYMBOL: u8 = 12;
const FUNCTION_COMPLETION: u8 = 3;

type Refusal = (ErrorCode, String);
pub type Answer = Result<Value, Refusal>;

pub fn capabilities() -> Value {
    json!({
        "textDocumentSync": { "openClose": true, "change": INCREMENTAL_SYNC, "save": true },
        "semanticTokensProvider": { "legend": { "tokenTypes": TOKEN_TYPES, "tokenModifiers": [] }, "full": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "completionProvider": {},
        "foldingRangeProvider": true,
        "documentHighlightProvider": true,
        "inlayHintProvider": true,
    })
}

struct Request<'a> {
    documents: &'a Documents,
    uri: &'a str,
    analysis: &'a Analysis,
    places: Places<'a>,
    parameters: &'a Value,
}

pub fn answer(method: &str, parameters: &Value, documents: &Documents) -> Answer {
    let handler: fn(&Request) -> Answer = match method.strip_prefix("textDocument/") {
        Some("semanticTokens/full") => |request| Ok(request.tokens()),
        Some("hover") => |request| request.hover(),
        Some("definition") => |request| request.definition(),
        Some("references") => |request| request.references(),
        Some("prepareRename") => |request| request.prepare_rename(),
        Some("rename") => |request| request.rename(),
        Some("documentSymbol") => |request| Ok(request.symbols()),
        Some("completion") => |request| request.completion(),
        Some("foldingRange") => |request| Ok(request.folds()),
        Some("documentHighlight") => |request| request.highlights(),
        Some("inlayHint") => |request| request.hints(),
        _ => return Err((ErrorCode::MethodNotFound, format!("bfxc does not know `{method}`"))),
    };
    let uri = parameters["textDocument"]["uri"].as_str().ok_or_else(|| missing("document"))?;
    let Some((analysis, places)) = documents.analysis(uri) else { return Ok(Value::Null) };
    handler(&Request { documents, uri, analysis, places, parameters })
}

fn missing(what: &str) -> Refusal {
    (ErrorCode::InvalidParams, format!("the request names no {what}"))
}

impl Request<'_> {
    fn offset(&self, position: &Value) -> Result<usize, Refusal> {
        self.places.offset(position).ok_or_else(|| missing("position"))
    }

    fn span(&self) -> Result<Span, Refusal> {
        Ok(self.analysis.main_file().span(self.offset(&self.parameters["position"])?))
    }

    /// A cursor stands between two characters, and may mean the one before it.
    fn near_cursor<T>(&self, find: impl Fn(Span) -> Option<T>) -> Result<Option<T>, Refusal> {
        let (file, offset) = (self.analysis.main_file(), self.offset(&self.parameters["position"])?);
        let before = (0..offset).rfind(|&at| file.starts_character(file.text[at]));
        Ok([Some(offset), before].into_iter().flatten().find_map(|offset| find(file.span(offset))))
    }

    fn name(&self) -> Result<Option<(Span, char)>, Refusal> {
        self.near_cursor(|span| Some((span, editor::name_at(self.analysis, span)?)))
    }

    fn is_in_main_file(&self, span: Span) -> bool {
        self.analysis.sources.locate(span).0 == 0
    }

    fn location(&self, extent: &Extent) -> Option<Value> {
        Some(
            json!({ "uri": self.documents.uri_at(self.uri, self.analysis, extent.start)?, "range": self.places.range(extent) }),
        )
    }

    /// Each token has five numbers, and its place counts from that of the one before.
    fn tokens(&self) -> Value {
        let (text, mut data) = (&self.analysis.main_file().text, Vec::new());
        let (mut previous_start, mut previous_end, mut skipped) = (0, 0, self.places.units_before_text());
        for (range, class) in editor::tokens(self.analysis) {
            let line_ends = (previous_end..range.start).filter(|&at| text[at] == b'\n');
            let columns = match line_ends.clone().next_back() {
                Some(line_end) => units_in(&text[line_end + 1..range.start]),
                None => skipped + units_in(&text[previous_start..range.start]),
            };
            data.extend([line_ends.count(), columns, units_in(&text[range.clone()]), class as usize, 0]);
            (previous_start, previous_end, skipped) = (range.start, range.end, 0);
        }
        Value::Object(Map::from_iter([("data".to_owned(), data.into())]))
    }

    fn hover(&self) -> Answer {
        let as_json = |(extent, text)| json!({ "range": self.places.range(&extent), "contents": { "kind": "markdown", "value": text } });
        Ok(editor::hover(self.analysis, self.span()?).map(as_json).into())
    }

    /// From a name to its definitions, from an include to its file, and from a bracket to its partner.
    fn definition(&self) -> Answer {
        let Analysis { reading, sources, .. } = self.analysis;
        let targets = self.near_cursor(|span| {
            let latest_include = reading.includes.iter().rfind(|(quote, _)| *quote <= span);
            let include = latest_include.filter(|(quote, _)| *quote == span || reading.class_at(span) == Class::Path);
            let on_same_line = include.filter(|(quote, _)| self.places.line_of(*quote) == self.places.line_of(span));
            if let Some(&(_, file)) = on_same_line {
                return Some(vec![sources.files[file].span(0)]);
            }
            if editor::name_at(self.analysis, span).is_some() {
                return Some(
                    editor::definitions_of(self.analysis, span)
                        .iter()
                        .map(|definition| definition.name_span())
                        .collect(),
                );
            }
            editor::pair_at(self.analysis, span)
                .map(|[opener, closer]| vec![if span == closer { opener } else { closer }])
        })?;
        Ok(targets.into_iter().flatten().filter_map(|span| self.location(&self.analysis.character_at(span))).collect())
    }

    /// The same request, for each open document that is this one or includes it.
    fn for_each_program(&self) -> impl Iterator<Item = Request<'_>> {
        let all = self.documents.open.keys().filter_map(|uri| {
            let (analysis, places) = self.documents.analysis(uri)?;
            Some(Request { uri, analysis, places, ..*self })
        });
        all.filter(|other| {
            let mut own_files = other.analysis.sources.files.iter().filter(|file| !file.is_bundled);
            own_files
                .any(|file| self.documents.uri_at(other.uri, other.analysis, file.span(0)).as_deref() == Some(self.uri))
        })
    }

    fn uses_of(&self, name: char, with_definitions: bool) -> Vec<Value> {
        let (mut locations, mut seen) = (Vec::new(), HashSet::new());
        for program in self.for_each_program() {
            let uses = editor::uses_of(program.analysis, name, with_definitions);
            locations.extend(
                uses.iter().filter_map(|extent| program.location(extent)).filter(|new| seen.insert(new.to_string())),
            );
        }
        locations
    }

    fn references(&self) -> Answer {
        let with_definitions = self.parameters["context"]["includeDeclaration"] != false;
        Ok(self.name()?.map(|(_, name)| self.uses_of(name, with_definitions)).into())
    }

    fn refuse_renaming(&self, name: char, new_name: &str) -> Result<(), Refusal> {
        let verdict =
            self.for_each_program().try_for_each(|program| editor::refuse_renaming(program.analysis, name, new_name));
        verdict.map_err(|reason| (ErrorCode::RequestFailed, reason))
    }

    fn prepare_rename(&self) -> Answer {
        let Some((span, name)) = self.name()? else { return Ok(Value::Null) };
        self.refuse_renaming(name, &name.to_string())?;
        Ok(self.places.range(&self.analysis.character_at(span)))
    }

    fn rename(&self) -> Answer {
        let Some((_, name)) = self.name()? else { return Ok(Value::Null) };
        let new_name = self.parameters["newName"].as_str().ok_or_else(|| missing("new name"))?;
        self.refuse_renaming(name, new_name)?;
        let mut changes = BTreeMap::<_, Vec<_>>::new();
        for location in self.uses_of(name, true) {
            let uri = location["uri"].as_str().unwrap_or_default().to_owned();
            changes.entry(uri).or_default().push(json!({ "range": location["range"], "newText": new_name }));
        }
        Ok(json!({ "changes": changes }))
    }

    fn symbols(&self) -> Value {
        let (reading, file) = (&self.analysis.reading, self.analysis.main_file());
        let closers = HashMap::<_, _>::from_iter(reading.pairs.iter().map(|&[opener, closer]| (opener, closer)));
        let own = reading.definitions.iter().filter(|definition| self.is_in_main_file(definition.span));
        Value::from_iter(own.map(|definition| {
            let end = closers.get(&definition.span).copied().unwrap_or(definition.brace()).plus(1);
            json!({
                "name": if definition.name.is_whitespace() { format!("{:?}", definition.name) } else { definition.name.into() },
                "detail": editor::comment_on(definition, file, reading),
                "kind": FUNCTION_SYMBOL,
                "range": self.places.range(&(definition.span..end)),
                "selectionRange": self.places.range(&(definition.name_span()..definition.brace())),
            })
        }))
    }

    fn completion(&self) -> Answer {
        let (file, offset) = (self.analysis.main_file(), self.offset(&self.parameters["position"])?);
        let edit = |start, end, text: String| json!({ "range": self.places.range(&(file.span(start)..file.span(end))), "newText": text });
        let items = editor::completions(self.analysis, offset).into_iter().enumerate().map(|(rank, completion)| {
            json!({
                "label": completion.name,
                "kind": FUNCTION_COMPLETION,
                "detail": completion.comment,
                "filterText": if completion.keyword.is_empty() { completion.name.into() } else { completion.keyword },
                "sortText": format!("{rank:06}"),
                "textEdit": edit(offset - completion.typed, offset, completion.name.into()),
                "additionalTextEdits": Vec::from_iter(completion.include.map(|line| edit(file.start, file.start, line))),
            })
        });
        // Each further letter changes how much of the text an item replaces.
        Ok(json!({ "isIncomplete": true, "items": Vec::from_iter(items) }))
    }

    /// Of the pairs that open on one line, the outermost folds.
    fn folds(&self) -> Value {
        let own = self.analysis.reading.pairs.iter().filter(|pair| self.is_in_main_file(pair[0]));
        let lines = own.map(|pair| pair.map(|span| self.places.line_of(span).0)).filter(|[first, last]| first < last);
        let outermost = BTreeMap::from_iter(lines.map(|[first, last]| (first, last)));
        outermost.into_iter().map(|(first, last)| json!({ "startLine": first, "endLine": last })).collect()
    }

    fn highlights(&self) -> Answer {
        let extents = self.near_cursor(|span| match editor::name_at(self.analysis, span) {
            Some(name) => Some(editor::uses_of(self.analysis, name, true)),
            None => {
                Some(editor::pair_at(self.analysis, span)?.map(|bracket| self.analysis.character_at(bracket)).to_vec())
            }
        })?;
        let own = extents.into_iter().flatten().filter(|extent| self.is_in_main_file(extent.start));
        Ok(own.map(|extent| json!({ "range": self.places.range(&extent) })).collect())
    }

    fn hints(&self) -> Answer {
        let range = &self.parameters["range"];
        let runs = editor::long_runs(self.analysis, self.offset(&range["start"])?..self.offset(&range["end"])?);
        Ok(runs.map(|run| json!({ "position": self.places.position(run.end), "label": self.analysis.text(&run).len().to_string(), "paddingLeft": true })).collect())
    }
}
