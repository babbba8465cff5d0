//! Reads messages. lsp-server's own reader ends at the first one that is malformed.

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{BufRead, Read, Write};

const LENGTH_HEADER: &[u8] = b"content-length:";
/// Several times the largest source. A longer message has a wrong header.
const LONGEST_MESSAGE: u64 = 1 << 30;

/// A message, or the answer to what was none.
pub type Incoming = Result<Message, Value>;

/// `None` at the end of input. After a wrong length, it finds the next header in the middle of a line.
fn next_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        if let Some(start) =
            line.windows(LENGTH_HEADER.len()).rposition(|name| name.eq_ignore_ascii_case(LENGTH_HEADER))
        {
            let digits = String::from_utf8_lossy(&line[start + LENGTH_HEADER.len()..]);
            length = digits.trim().parse().ok().filter(|&length| length <= LONGEST_MESSAGE);
        } else if let Some(length) = length.filter(|_| line.trim_ascii().is_empty()) {
            let mut body = Vec::new();
            return input.take(length).read_to_end(&mut body).ok().map(|_| body);
        }
    }
}

/// An editor's text may hold half of a surrogate pair, which JSON can spell but Rust can't hold.
fn without_lone_surrogates(json: &str) -> String {
    let unit_at = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(start) = rest.find('\\') {
        mended += &rest[..start];
        rest = &rest[start..];
        let (length, is_lone) = match unit_at(rest) {
            Some(0xd800..0xdc00) if unit_at(&rest[6..]).is_some_and(|next| (0xdc00..0xe000).contains(&next)) => {
                (12, false)
            }
            Some(0xd800..0xe000) => (6, true),
            _ => (if rest.starts_with("\\\\") { 2 } else { 1 }, false),
        };
        mended += if is_lone { "\\ufffd" } else { &rest[..length] };
        rest = &rest[length..];
    }
    mended + rest
}

pub fn receive(input: &mut impl BufRead) -> Option<Incoming> {
    let body = next_body(input)?;
    let refusal = |id: &Value, code: ErrorCode, message: String| json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message } });
    let mended = |_| serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(&body)));
    Some(match serde_json::from_slice::<Value>(&body).or_else(mended) {
        Err(error) => Err(refusal(&Value::Null, ErrorCode::ParseError, error.to_string())),
        Ok(value) => {
            let id = value["id"].clone();
            let is_whole = |message: &Message| !matches!(message, Message::Notification(_)) || id.is_null();
            let message = serde_json::from_value(value).ok().filter(is_whole);
            message.ok_or_else(|| refusal(&id, ErrorCode::InvalidRequest, "this is no message of JSON-RPC".to_owned()))
        }
    })
}

/// An editor that has gone has closed the input too, which ends the server.
pub fn send(message: Incoming) {
    let mut output = std::io::stdout().lock();
    _ = match message {
        Ok(message) => message.write(&mut output),
        Err(refusal) => {
            let text = refusal.to_string();
            write!(output, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| output.flush())
        }
    };
}
