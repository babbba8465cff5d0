//! The server's loop. It takes the messages in order, and reports errors whenever it has caught up.

use super::documents::Documents;
use super::requests::{self, Answer};
use super::settings::Settings;
use super::transport::{self, Incoming};
use crate::driver::options::Options;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

#[derive(PartialEq)]
enum Phase {
    BeforeInitialize,
    Serving,
    AfterShutdown,
}

struct Session {
    phase: Phase,
    documents: Documents,
    /// The diagnostics that the editor has for each URI.
    published: BTreeMap<String, Vec<Value>>,
    /// The URIs that have changed since. With none, something else has changed that may matter.
    changed: Option<BTreeSet<String>>,
}

pub fn serve(options: &Options) -> ExitCode {
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let mut input = std::io::stdin().lock();
        std::iter::from_fn(|| transport::receive(&mut input)).try_for_each(|incoming| sender.send(incoming).ok())
    });
    let documents = Documents::new(Settings { of_command_line: options.clone(), flags: Value::Null });
    let mut session = Session { phase: Phase::BeforeInitialize, documents, published: BTreeMap::new(), changed: None };
    let mut queue = VecDeque::new();
    loop {
        queue.extend(receiver.try_iter());
        if queue.is_empty() {
            session.publish();
        }
        match queue.pop_front().or_else(|| receiver.recv().ok()) {
            Some(Ok(Message::Request(request))) => session.respond(&request, is_cancelled(&request, &queue)),
            Some(Ok(Message::Notification(notice))) if notice.method != "exit" => session.take_notice(&notice),
            Some(Ok(Message::Response(_))) => {}
            Some(Err(refusal)) => transport::send(Err(refusal)),
            _ => return if session.phase == Phase::AfterShutdown { ExitCode::SUCCESS } else { ExitCode::FAILURE },
        }
    }
}

fn is_cancelled(request: &Request, queue: &VecDeque<Incoming>) -> bool {
    let cancels =
        |notice: &Notification| notice.method == "$/cancelRequest" && notice.params["id"] == json!(request.id);
    queue.iter().any(|incoming| matches!(incoming, Ok(Message::Notification(notice)) if cancels(notice)))
}

/// Editors differ in whether they put a server's settings under its name.
fn flags_among(settings: &Value) -> Option<Value> {
    settings.get("bfxc").unwrap_or(settings).get("flags").cloned()
}

impl Session {
    fn respond(&mut self, request: &Request, is_cancelled: bool) {
        self.publish();
        let id = request.id.clone();
        transport::send(Ok(Message::Response(match self.answer(request, is_cancelled) {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        })));
    }

    fn answer(&mut self, Request { method, params, .. }: &Request, is_cancelled: bool) -> Answer {
        match (&self.phase, method.as_str()) {
            (Phase::BeforeInitialize, "initialize") => {
                self.phase = Phase::Serving;
                self.documents.set_flags(flags_among(&params["initializationOptions"]).unwrap_or_default());
                let about = json!({ "name": "bfxc", "version": env!("CARGO_PKG_VERSION") });
                Ok(json!({ "capabilities": requests::capabilities(), "serverInfo": about }))
            }
            (Phase::BeforeInitialize, _) => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".to_owned()))
            }
            (Phase::AfterShutdown, _) | (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, format!("it is too late for `{method}`")))
            }
            (_, "shutdown") => {
                self.phase = Phase::AfterShutdown;
                Ok(Value::Null)
            }
            _ if is_cancelled => Err((ErrorCode::RequestCanceled, "the request has been cancelled".to_owned())),
            _ => catch_unwind(AssertUnwindSafe(|| requests::answer(method, params, &self.documents)))
                .unwrap_or_else(|_| Err((ErrorCode::InternalError, "this is a fault of bfxc".to_owned()))),
        }
    }

    /// A notification has no answer, so one that is malformed is only dropped.
    fn take_notice(&mut self, Notification { method, params }: &Notification) {
        let (item, documents) = (&params["textDocument"], &mut self.documents);
        match method.as_str() {
            _ if self.phase != Phase::Serving => return,
            "textDocument/didOpen" => _ = documents.add(item),
            "textDocument/didChange" => _ = documents.change(item, &params["contentChanges"]),
            "textDocument/didClose" => _ = item["uri"].as_str().map(|uri| documents.open.remove(uri)),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {}
            "workspace/didChangeConfiguration" => match flags_among(&params["settings"]) {
                Some(flags) => documents.set_flags(flags),
                None => return,
            },
            _ => return,
        }
        documents.forget_includes();
        self.changed.get_or_insert_default().extend(item["uri"].as_str().map(str::to_owned));
    }

    fn publish(&mut self) {
        let Some(changed) = self.changed.take() else { return };
        let Ok(now) = catch_unwind(AssertUnwindSafe(|| self.documents.diagnostics())) else { return };
        for uri in BTreeSet::from_iter(self.published.keys().chain(now.keys())) {
            if !changed.contains(uri) && self.published.get(uri) == now.get(uri) {
                continue;
            }
            let mut parameters = json!({ "uri": uri, "diagnostics": now.get(uri).unwrap_or(&Vec::new()) });
            if let Some(document) = self.documents.open.get(uri).filter(|document| document.version.is_number()) {
                parameters["version"] = document.version.clone();
            }
            transport::send(Ok(Notification::new("textDocument/publishDiagnostics".to_owned(), parameters).into()));
        }
        self.published = now;
    }
}
