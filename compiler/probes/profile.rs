//! The text of a profile, with a hole for each count that the program fills in when it ends.

use super::Command;
use crate::source::Sources;
use crate::template::{self, escape_html, inlined_script, json_for_script};
use serde_json::json;
use std::path::Path;

/// In place of a counter: how many holes since the last of these have a count that is not zero.
const HITS: u32 = u32::MAX;

pub struct Template {
    /// A zero byte is a hole.
    pub text: String,
    /// The counter of each hole.
    pub holes: Vec<u32>,
}

pub fn template(path: &Path, commands: &[Command], counter_count: usize, sources: &Sources) -> Template {
    let is_page = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("html"));
    if is_page { page(commands, counter_count, sources) } else { lcov(commands, sources) }
}

/// A line's count is that of its first command.
fn lcov(commands: &[Command], sources: &Sources) -> Template {
    let counted = commands.iter().filter(|command| command.weight > 0);
    let mut lines: Vec<_> = counted.map(|command| (sources.position(command.span), command.counter)).collect();
    lines.dedup_by_key(|(position, _)| (position.file, position.line));
    let (mut text, mut holes) = (String::from("TN:\n"), Vec::new());
    for of_file in lines.chunk_by(|a, b| a.0.file == b.0.file) {
        text += &format!("SF:{}\n", sources.files[of_file[0].0.file].name.replace(char::is_control, "?"));
        text.extend(of_file.iter().map(|(position, _)| format!("DA:{},\0\n", position.line)));
        text += &format!("LF:{}\nLH:\0\nend_of_record\n", of_file.len());
        holes.extend(of_file.iter().map(|&(_, counter)| counter).chain([HITS]));
    }
    Template { text, holes }
}

/// `runtime-js/profile.js` describes the data.
fn page(commands: &[Command], counter_count: usize, sources: &Sources) -> Template {
    let text_of = |file: &crate::source::SourceFile| match file.is_utf8 {
        _ if file.is_bundled => String::new(),
        true => String::from_utf8_lossy(&file.text).into_owned(),
        false => file.text.iter().map(|&byte| char::from(byte)).collect(),
    };
    let files: Vec<_> = sources.files.iter().map(|file| json!({ "name": file.name, "text": text_of(file) })).collect();
    let row = |command: &Command| {
        let place = sources.position(command.span);
        json!([place.file, place.line, place.column, command.weight, command.counter, command.in_loop])
    };
    let data = json!({ "files": files, "commands": Vec::from_iter(commands.iter().map(row)) });
    let name = &sources.files[0].name;
    let parts = [
        ("TITLE", escape_html(name)),
        ("DATA", json_for_script(&data)),
        ("COUNTS", vec!["\0"; counter_count].join(",")),
        ("SCRIPT", inlined_script(include_str!("../../runtime-js/profile.js"))),
    ];
    Template {
        text: template::page(&format!("Profile of {name}"), include_str!("../../runtime-js/profile.html"), &parts),
        holes: (0..counter_count as u32).collect(),
    }
}
