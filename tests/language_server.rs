//! `--lsp`, through its protocol and through a real editor.

mod support;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Value, json};
use support::client::{Client, position};
use support::{Folder, SAMPLES, project};

const TWICE: &str = "* Adds its parameter twice.\n@𝕥{$+$+}\n";

fn session(name: &str, text: &str) -> (Folder, Client) {
    let folder = Folder::with(&[("twice.sful", TWICE)]);
    let mut client = Client::start(&folder, Value::Null);
    client.open(name, "", text);
    (folder, client)
}

fn lines_of(text: &str) -> Vec<String> {
    text.replace("\r\n", "\n").split(['\n', '\r']).map(str::to_owned).collect()
}

fn numbers(value: &Value) -> Vec<usize> {
    serde_json::from_value(value.clone()).unwrap()
}

/// Each token as the first letter of its type, and its text.
fn tokens(client: &mut Client, name: &str, text: &str) -> Vec<String> {
    let data = numbers(&client.ask("semanticTokens/full", name, 0, 0)["data"]);
    let (lines, mut line, mut column) = (lines_of(text), 0, 0);
    let describe = |token: &[usize]| {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let units = Vec::from_iter(lines[line].encode_utf16());
        format!("{}:{}", &"cknsfpd"[token[3]..][..1], String::from_utf16(&units[column..column + token[2]]).unwrap())
    };
    data.chunks(5).map(describe).collect()
}

fn hover(name: &str, text: &str, character: usize) -> String {
    session(name, text).1.ask("hover", name, 0, character)["contents"]["value"].as_str().unwrap_or_default().to_owned()
}

/// Each as `file line:character`.
fn places(locations: &Value) -> Vec<String> {
    let describe = |location: &Value| {
        let (file, start) = (location["uri"].as_str().unwrap_or_default(), &location["range"]["start"]);
        format!("{} {}:{}", file.rsplit('/').next().unwrap(), start["line"], start["character"])
    };
    locations.as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn tokens_show_what_the_compiler_reads() {
    let programs: [(&str, &str, &[&str]); 7] = [
        ("a.b", "😀 add, then\r\n[-]", &["c:😀 add", "k:,", "c:then", "k:[-]"]),
        ("a.bfpp", "+!; no +\n?", &["k:+!", "c:; no +", "k:?"]),
        ("a.bflx", "now 'a\nb'3#", &["k:n", "c:o", "k:w", "s:'a", "s:b'", "n:3", "k:#"]),
        ("b.bflx", "$a$!w 'x", &["s:$a$", "k:!", "c:w 'x"]),
        (
            "a.sful",
            "' twice.sful\n@é{12𝕥}* [",
            &["k:'", "p:twice.sful", "k:@", "f:é", "k:{", "n:12", "f:𝕥", "k:}", "c:* ["],
        ),
        ("a.bpp", "\u{feff}Do #+# x@a+", &["n:D", "c:o #+#", "k:x@", "d:a+"]),
        ("broken.b", "]]]]]]]] a +", &["k:]]]]]]]]", "c:a", "k:+"]),
    ];
    for (name, text, expected) in programs {
        let folder = Folder::with(&[("twice.sful", TWICE)]);
        let mut client =
            Client::start(&folder, json!({ "flags": if name == "b.bflx" { "--dialect bflx1" } else { "" } }));
        client.open(name, "", text);
        assert_eq!(tokens(&mut client, name, text), expected, "{name}");
    }
}

#[test]
fn a_hover_knows_the_dialect_and_the_revision() {
    let cases = [
        ("a.bflx", "^w", "revision 2\n\nGoes to the next level"),
        ("a.bflx", "^!", "revision 1\n\nGoes to the previous level"),
        ("a.bfpp", "?", "Writes the pointer"),
        ("a.bpp", "D", "Sets the cell to 208"),
        ("a.b", ",", "the cell stays as it is"),
        ("a.sful", "s", "Sets up the row"),
        ("a.sful", "a@a{}* <b>", "\\<b\\>"),
    ];
    for (name, text, expected) in cases {
        assert!(hover(name, text, 0).contains(expected), "{text}: {}", hover(name, text, 0));
    }
    assert_eq!(hover("a.b", "a+", 0), "");
}

#[test]
fn every_command_has_a_hover() {
    let text = String::from_iter(('!'..='~').filter(|character| !"'*;#@$".contains(*character))) + "$;#";
    for name in ["a.b", "a.bfpp", "a.bflx", "a.sful", "a.bpp"] {
        let (_folder, mut client) = session(name, &text);
        let commands = tokens(&mut client, name, &text).into_iter().filter(|token| !token.starts_with('c'));
        for command in commands.flat_map(|token| Vec::from_iter(token[2..].chars())) {
            assert!(client.ask("hover", name, 0, text.find(command).unwrap()).is_object(), "{name}: {command}");
        }
    }
}

#[test]
fn a_hover_says_what_a_loop_computes() {
    let loops = [
        ("a.b", "[->+++<]", "It adds 3 times this cell to the next, and clears it."),
        ("a.bfpp", "[-]", "It clears this cell."),
        (
            "a.bpp",
            "[<->>>+<<-]",
            "It takes this cell from the previous, adds this cell to the cell 2 to the right, and clears this cell.",
        ),
        ("a.bflx", "[-^+v]w", "It adds this cell to the cell 1 level on, and clears it."),
        (
            "a.sful",
            "[- v2>500+2<^]",
            "It adds 500 times this cell to the cell 1 row down and 2 to the right, and clears it.",
        ),
        ("a.b", "[->[-]+<]", "Unless this cell is zero, it sets the next to 1, and clears this cell."),
        ("a.b", "[>[->+>+<<]>>[-<<+>>]<<<-]", "this cell times the next"),
    ];
    for (name, text, expected) in loops {
        assert!(hover(name, text, 0).contains(expected), "{text}: {}", hover(name, text, 0));
    }
    for (name, text) in
        [("a.b", "[>]"), ("a.b", "[.-]"), ("a.b", "[--]"), ("a.sful", "[3-]"), ("a.sful", "[-s]"), ("a.bflx", "[-#]")]
    {
        assert!(!hover(name, text, 0).contains("arithmetic"), "{text}");
    }
}

#[test]
fn names_lead_to_their_definitions_files_and_uses() {
    let (_folder, mut client) = session("a.sful", "'twice.sful\n'./lib/math.sful\n@a{𝕥}a @a{}𝕥2×a");
    let mut definition = |line, character| client.ask("definition", "a.sful", line, character);
    assert_eq!(places(&definition(0, 4)), ["twice.sful 0:0"]);
    assert_eq!(places(&definition(2, 3)), ["twice.sful 1:1"]);
    assert_eq!([places(&definition(2, 6)), places(&definition(2, 17))], [["a.sful 2:1"], ["a.sful 2:9"]]);
    let in_library = &definition(2, 15)[0];
    let library = std::fs::read_to_string(&in_library["uri"].as_str().unwrap()["file://".len()..]).unwrap();
    assert!(lines_of(&library)[in_library["range"]["start"]["line"].as_u64().unwrap() as usize].starts_with("@×{"));
    assert_eq!(places(&client.ask("references", "a.sful", 2, 3)), ["twice.sful 1:1", "a.sful 2:3", "a.sful 2:12"]);
    let symbols = client.ask("documentSymbol", "a.sful", 0, 0);
    assert_eq!(
        (&symbols[0]["name"], &symbols[0]["range"]["end"], &symbols[2]),
        (&json!("a"), &position(2, 6), &Value::Null)
    );
}

#[test]
fn a_renaming_reaches_the_includers_and_keeps_the_meaning() {
    let (_folder, mut client) = session("a.sful", "'twice.sful\n@a{𝕥}s");
    client.open("twice.sful", "", TWICE);
    let mut rename = |name, line, character, new| {
        client.try_to_ask("rename", name, json!({ "position": position(line, character), "newName": new }))
    };
    for (new, reason) in [("a", "in use"), ("+", "built in"), ("ab", "one character"), (" ", "visible")] {
        assert!(rename("twice.sful", 1, 1, new).unwrap_err().contains(reason));
    }
    assert!(rename("a.sful", 1, 6, "z").unwrap_err().contains("library"));
    let changes = rename("twice.sful", 1, 1, "t").unwrap()["changes"].clone();
    let edit =
        |start, end| json!([{ "range": { "start": position(1, start), "end": position(1, end) }, "newText": "t" }]);
    assert_eq!(changes, json!({ client.uri("a.sful"): edit(3, 5), client.uri("twice.sful"): edit(1, 3) }));
}

#[test]
fn a_word_completes_to_a_sign_of_the_library() {
    let (_folder, mut client) = session("a.sful", "6s 7mul\n* mul");
    let item = &client.ask("completion", "a.sful", 0, 7)["items"][0];
    assert_eq!(
        item["textEdit"],
        json!({ "range": { "start": position(0, 4), "end": position(0, 7) }, "newText": "×" })
    );
    assert_eq!(item["additionalTextEdits"][0]["newText"], "'./lib/math.sful\n");
    assert_eq!(client.ask("completion", "a.sful", 1, 5)["items"], json!([]));
}

#[test]
fn brackets_fold_and_match_and_long_runs_are_counted() {
    let (_folder, mut client) = session("a.bfpp", "[[ ; ]\n++++++++++++>>>>]\n] ; ------");
    assert_eq!(client.ask("foldingRange", "a.bfpp", 0, 0), json!([{ "startLine": 0, "endLine": 2 }]));
    assert_eq!(places(&client.ask("documentHighlight", "a.bfpp", 0, 1)), [" 0:1", " 1:16"]);
    assert_eq!(
        client.ask("inlayHint", "a.bfpp", 9, 0),
        json!([{ "position": position(1, 12), "label": "12", "paddingLeft": true }])
    );
}

#[test]
fn the_errors_of_an_include_follow_its_unsaved_text() {
    let (_folder, mut client) = session("a.sful", "'twice.sful\n𝕥");
    assert!(client.diagnostics("a.sful").is_empty());
    client.open("twice.sful", "", "@t{}");
    assert!(client.diagnostics("a.sful")[0]["message"].as_str().unwrap().contains("never defined"));
    client.edit("twice.sful", position(0, 0), position(0, 0), "]");
    assert_eq!((client.diagnostics("a.sful").len(), client.diagnostics("twice.sful").len()), (0, 1));
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": client.uri("twice.sful") } }));
    assert!(client.diagnostics("twice.sful").is_empty());
}

#[test]
fn the_dialect_and_the_flags_come_from_the_name_the_editor_or_the_text() {
    let folder = Folder::with(&[]);
    let mut client = Client::start(&folder, json!({ "flags": { "bf": ["--bang-input"] } }));
    let documents = [
        ("by-id", "sful", "(", "never closed"),
        ("by-shebang", "sh", "#!/usr/bin/env -S bfxc --dialect bflx --run\n'", "literal"),
        ("by-ending.bfpp", "sful", "(!", "native"),
        ("unknown", "text", "", "cannot tell the language"),
        ("pipe.sful", "", "'/dev/stdin", "cannot find"),
    ];
    for (name, language, text, expected) in documents {
        client.open(name, language, text);
        assert!(client.diagnostics(name)[0]["message"].as_str().unwrap().contains(expected), "{name}");
    }
    client.open("a.b", "", "+a!]");
    assert!(client.diagnostics("a.b").is_empty());
    for (flags, expected) in [(json!([]), "has no `[`"), (json!(["--nonsense"]), "unexpected argument")] {
        client.notify("workspace/didChangeConfiguration", json!({ "settings": { "bfxc": { "flags": flags } } }));
        assert!(client.diagnostics("a.b")[0]["message"].as_str().unwrap().contains(expected));
    }
}

#[test]
fn no_message_ends_the_server() {
    let (_folder, mut client) = session("a.b", "+");
    let framed = |body: &str| format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let malformed = [
        (framed("{oh"), -32700),
        (framed("[]"), -32600),
        (framed(r#"{"id":1.5,"method":"shutdown"}"#), -32600),
        (
            format!(
                "nonsense\r\n\r\nContent-Length: 99999999999999\r\n\r\n{{}}{}",
                framed(r#"{"id":2,"method":"textDocument/hover"}"#)
            ),
            -32602,
        ),
    ];
    for (bytes, code) in malformed {
        client.send_bytes(bytes.as_bytes());
        assert_eq!(client.receive()["error"]["code"], code, "{bytes}");
    }
    client.notify("textDocument/didChange", json!({ "textDocument": 3 }));
    client.notify("$/cancelRequest", json!({ "id": 77 }));
    let change = json!({ "textDocument": { "uri": client.uri("a.b") }, "contentChanges": [{ "text": "LONE]" }] });
    let notice = json!({ "method": "textDocument/didChange", "params": change });
    client.send_bytes(framed(&notice.to_string().replace("LONE", "\\ud83d\\\\\\ud83d\\ude00")).as_bytes());
    assert_eq!(client.diagnostics("a.b")[0]["range"]["start"], position(0, 4));
    assert_eq!(client.end(), Some(0));
}

#[test]
fn a_cancelled_request_and_a_source_past_the_limits_get_their_errors() {
    let (_folder, mut client) = session("deep.b", &"[".repeat(10_001));
    client.open("large.b", "", &" ".repeat((64 << 20) + 1));
    let request = json!({ "id": "late", "method": "textDocument/hover", "params": {} });
    let both = [request, json!({ "method": "$/cancelRequest", "params": { "id": "late" } })]
        .map(|message| message.to_string());
    client.send_bytes(both.map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len())).concat().as_bytes());
    // The server may have answered before it has seen the second.
    assert!([json!(-32800), json!(-32602)].contains(&client.receive()["error"]["code"]));
    for (name, expected) in [("deep.b", "10,000 levels"), ("large.b", "larger than 64 MiB")] {
        assert!(client.diagnostics(name)[0]["message"].as_str().unwrap().contains(expected));
    }
}

/// The place between two characters, as an editor counts it.
fn position_after(before: &str) -> (usize, usize) {
    let lines = lines_of(before);
    (lines.len() - 1, lines[lines.len() - 1].encode_utf16().count())
}

fn expected_diagnostics(folder: &Folder, name: &str, text: &str) -> Vec<Value> {
    let convert = |message: bfxc::Message| {
        let (line, column) = (message.line.unwrap_or(1) as usize - 1, message.column.unwrap_or(1) as usize - 1);
        let character: usize = lines_of(text)[line].chars().take(column).map(char::len_utf16).sum();
        let text = [message.text].into_iter().chain(message.hint).collect::<Vec<_>>().join("\n");
        json!([position(line, character), if message.is_error { 1 } else { 2 }, text])
    };
    bfxc::compile(folder.path(name), text, &["--check"]).messages.into_iter().map(convert).collect()
}

#[test]
fn after_random_edits_it_answers_and_its_errors_are_those_of_check() {
    const PIECES: [&str; 30] = [
        "[",
        "]",
        "]]]",
        "(",
        ")",
        "{",
        "}",
        "@",
        "@a{",
        "a",
        "'",
        "$",
        "#",
        "*",
        ";",
        "!",
        "\\x",
        "\n",
        "\r\n",
        " ",
        "12",
        "-",
        "+++++",
        "😀",
        "×",
        " now ",
        "'./lib/math.sful\n",
        "[->+<]",
        "^",
        "",
    ];
    const QUESTIONS: [&str; 8] = [
        "hover",
        "definition",
        "references",
        "completion",
        "documentHighlight",
        "documentSymbol",
        "foldingRange",
        "inlayHint",
    ];
    let edits = prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, prop::sample::select(&PIECES[..])), 40);
    for (name, sample) in SAMPLES {
        let config = Config { cases: 8, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
        let check = |edits: Vec<(prop::sample::Index, usize, &str)>| {
            let ((folder, mut client), mut text) = (session(name, sample), sample.to_owned());
            for (place, length, piece) in edits {
                let is_boundary = |&at: &usize| text.is_char_boundary(at) && !text[..at].ends_with('\r');
                let boundaries = Vec::from_iter((0..=text.len()).filter(is_boundary));
                let first = place.index(boundaries.len());
                let range = boundaries[first]..boundaries[(first + length).min(boundaries.len() - 1)];
                let [(line, character), end] = [range.start, range.end].map(|at| position_after(&text[..at]));
                client.edit(name, position(line, character), position(end.0, end.1), piece);
                text.replace_range(range, piece);
                let brief = |one: &Value| json!([one["range"]["start"], one["severity"], one["message"]]);
                let actual = Vec::from_iter(client.diagnostics(name).iter().map(brief));
                prop_assert_eq!(actual, expected_diagnostics(&folder, name, &text), "{:?}", text);
                tokens(&mut client, name, &text);
                QUESTIONS.iter().for_each(|question| _ = client.ask(question, name, line, character));
            }
            Ok(())
        };
        TestRunner::new(config).run(&edits, check).unwrap();
    }
}

#[test]
fn neovim_shows_an_error_a_hover_and_a_definition() {
    let folder = Folder::with(&[("main.sful", "'twice.sful\n3𝕥\n"), ("twice.sful", TWICE)]);
    let [setup, test] =
        ["editors/neovim.lua", "tests/editors/neovim.lua"].map(|name| project(name).display().to_string());
    let script = format!("HOME=$PWD SETUP='{setup}' nvim --headless --clean -n -c 'luafile {test}'");
    assert_eq!(folder.sh(&script).text(), "passed");
    let manual = std::fs::read_to_string(project("docs/editors.md")).unwrap();
    assert!(manual.contains(std::fs::read_to_string(setup).unwrap().split_once('\n').unwrap().1));
}

#[test]
fn the_extension_packs() {
    let script =
        format!("'{}' bfxc.vsix >&2; python3 -m zipfile -l bfxc.vsix", project("scripts/pack-extension").display());
    let listing = Folder::with(&[]).sh(&script).text();
    assert!(
        ["extension/extension.cjs", "extension/languages/sful.json"].iter().all(|name| listing.contains(name)),
        "{listing}"
    );
}
