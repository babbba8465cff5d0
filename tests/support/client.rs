//! A client of the language server.

use super::{BFXC, Folder};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

pub struct Client {
    server: Child,
    output: BufReader<ChildStdout>,
    root: String,
    diagnostics: HashMap<String, Vec<Value>>,
}

pub fn position(line: usize, character: usize) -> Value {
    json!({ "line": line, "character": character })
}

impl Client {
    /// The server finds no tool, and its cache is in the folder.
    pub fn start(folder: &Folder, options: Value) -> Self {
        let mut command = Command::new(which::which("timeout").unwrap());
        command
            .args(["180", BFXC, "--lsp"])
            .current_dir(folder.path(""))
            .env("PATH", "")
            .env("XDG_CACHE_HOME", folder.path("cache"));
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (output, root) =
            (BufReader::new(server.stdout.take().unwrap()), format!("file://{}", folder.path("").display()));
        let mut client = Self { server, output, root, diagnostics: HashMap::new() };
        client.request("initialize", json!({ "capabilities": {}, "initializationOptions": options })).unwrap();
        client
    }

    pub fn uri(&self, name: &str) -> String {
        format!("{}{name}", self.root)
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        Message::from(Notification::new(method.to_owned(), parameters))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    /// The next answer, as plain JSON, since that to a malformed message has no id.
    pub fn receive(&mut self) -> Value {
        loop {
            let mut header = String::new();
            (0..2).for_each(|_| _ = self.output.read_line(&mut header).unwrap());
            let length = header.trim().strip_prefix("Content-Length: ").expect("the server has ended").parse().unwrap();
            let message: Value = serde_json::from_reader(self.output.by_ref().take(length)).unwrap();
            let Some(uri) = message["params"]["uri"].as_str() else { return message };
            self.diagnostics.insert(uri.to_owned(), message["params"]["diagnostics"].as_array().unwrap().clone());
        }
    }

    /// Gives the result, or the error's message.
    pub fn request(&mut self, method: &str, parameters: Value) -> Result<Value, String> {
        Message::from(Request::new(1.into(), method.to_owned(), parameters))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
        let answer = self.receive();
        answer.get("result").cloned().ok_or_else(|| answer["error"]["message"].as_str().unwrap().to_owned())
    }

    pub fn open(&mut self, name: &str, language: &str, text: &str) {
        let item = json!({ "uri": self.uri(name), "languageId": language, "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub fn edit(&mut self, name: &str, start: Value, end: Value, text: &str) {
        let changes = json!([{ "range": { "start": start, "end": end }, "text": text }]);
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": { "uri": self.uri(name), "version": 2 }, "contentChanges": changes }),
        );
    }

    pub fn try_to_ask(&mut self, method: &str, name: &str, mut parameters: Value) -> Result<Value, String> {
        parameters["textDocument"] = json!({ "uri": self.uri(name) });
        self.request(&format!("textDocument/{method}"), parameters)
    }

    pub fn ask(&mut self, method: &str, name: &str, line: usize, character: usize) -> Value {
        let range = json!({ "start": position(0, 0), "end": position(line, character) });
        self.try_to_ask(method, name, json!({ "position": position(line, character), "range": range })).unwrap()
    }

    /// The server reports them before it answers any later request.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.request("nothing", Value::Null).unwrap_err();
        self.diagnostics.get(&self.uri(name)).cloned().unwrap_or_default()
    }

    pub fn end(mut self) -> Option<i32> {
        self.request("shutdown", Value::Null).unwrap();
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}
