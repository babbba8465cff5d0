//! The text of a profile, with a hole for each count that the program fills in when it ends.

use super::commands::{Command, first_byte, index_of};
use super::routines::Inspector;
use crate::reading::Reading;
use crate::source::Sources;
use crate::template::{self, escape_html, inlined_script};
use serde_json::json;
use std::collections::HashMap;
use std::path::Path;

/// In place of a counter: how many holes since the last of these have a count that is not zero.
const HITS: u32 = u32::MAX;

pub struct Template {
    /// A zero byte is a hole.
    pub text: String,
    /// The counter of each hole.
    pub holes: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Counted<'a> {
    pub commands: &'a [Command],
    pub counter_count: usize,
    pub inspector: Inspector,
}

pub fn template(path: &Path, counted: Counted, reading: &Reading, sources: &Sources) -> Template {
    let is_page = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("html"));
    if is_page { page(counted, reading, sources) } else { lcov(counted.commands, sources) }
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

fn page(counted: Counted, reading: &Reading, sources: &Sources) -> Template {
    let (name, counter_count) = (&sources.files[0].name, counted.counter_count);
    let scripts = [
        include_str!("../../runtime-js/loading.js"),
        include_str!("../../runtime-js/unpack.js"),
        include_str!("../../runtime-js/elements.js"),
        include_str!("../../runtime-js/profile/counts.js"),
        include_str!("../../runtime-js/profile/procedures.js"),
        include_str!("../../runtime-js/profile/source.js"),
        include_str!("../../runtime-js/profile/page.js"),
    ];
    let parts = [
        ("TITLE", escape_html(name)),
        ("DATA", template::packed(data(counted, reading, sources).to_string().as_bytes())),
        ("COUNTS", vec!["\0"; counter_count].join(",")),
        ("SCRIPT", scripts.map(inlined_script).concat()),
    ];
    Template {
        text: template::page(&format!("Profile of {name}"), include_str!("../../runtime-js/profile/page.html"), &parts),
        holes: (0..counter_count as u32).collect(),
    }
}

/// `runtime-js/profile/counts.js` describes it.
fn data(counted: Counted, reading: &Reading, sources: &Sources) -> serde_json::Value {
    let commands = counted.commands;
    let text_of = |file: &crate::source::SourceFile| match file.is_utf8 {
        _ if file.is_bundled => String::new(),
        true => String::from_utf8_lossy(&file.text).into_owned(),
        false => file.text.iter().map(|&byte| char::from(byte)).collect(),
    };
    let files: Vec<_> = sources.files.iter().map(|file| json!({ "name": file.name, "text": text_of(file) })).collect();
    let places = Vec::from_iter(commands.iter().map(|command| sources.position(command.span)));
    let column = |value: &dyn Fn(usize) -> i64| steps_between((0..commands.len()).map(value));

    let closers = HashMap::<_, _>::from_iter(reading.pairs.iter().map(|&[opener, closer]| (opener, closer)));
    let (mut procedures, mut numbers) = (Vec::new(), HashMap::new());
    for definition in &reading.definitions {
        let Some(first) = index_of(commands, definition.span) else { continue };
        let end = commands.partition_point(|command| command.span < closers[&definition.span]);
        numbers.insert(definition.procedure, procedures.len());
        procedures.push(json!({ "name": definition.name, "first": first, "end": end }));
    }
    let calls = reading.calls.iter().filter_map(|call| {
        let callee = match call.procedure {
            Some(procedure) => json!(numbers.get(&procedure)?),
            None => json!(call.name),
        };
        Some(json!([index_of(commands, call.span)?, callee]))
    });
    let calls_natives = commands.iter().any(|command| first_byte(command.span, sources) == b'!');
    json!({
        "files": files,
        "commands": {
            "file": column(&|index| places[index].file as i64),
            "line": column(&|index| places[index].line.into()),
            "column": column(&|index| places[index].column.into()),
            "weight": column(&|index| commands[index].weight.into()),
            "counter": column(&|index| commands[index].counter.into()),
            "loop": column(&|index| commands[index].in_loop.map_or(-1, |bracket| bracket as i64)),
            "isArithmetic": column(&|index| commands[index].is_arithmetic.into()),
        },
        "procedures": procedures,
        "calls": Vec::from_iter(calls),
        "hasNatives": counted.inspector.native_call.is_some() && calls_natives,
        "hasFunctions": counted.inspector.is_interpreted,
    })
}

/// Each number as its difference from the one before, which compresses far better.
fn steps_between(numbers: impl Iterator<Item = i64>) -> Vec<i64> {
    numbers.scan(0, |previous, number| Some(number - std::mem::replace(previous, number))).collect()
}
