//! The table of the user's commands, and the places that `--dump-at` names in it.

use super::routines::{Inspector, marked_commands};
use crate::diagnostics::{Diagnostic, Result};
use crate::ir::{Block, Op, Program};
use crate::source::{Sources, Span};
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

pub struct Command {
    pub span: Span,
    /// The length of its run. It is 0 for a `#`.
    pub weight: u32,
    pub counter: u32,
    pub is_dumped: bool,
    pub is_traced: bool,
    /// Whether its innermost loop has become arithmetic.
    pub is_arithmetic: bool,
    /// The index of the `[` of the innermost loop that it is part of.
    pub in_loop: Option<usize>,
}

pub fn first_byte(span: Span, sources: &Sources) -> u8 {
    let (file, offset) = sources.locate(span);
    sources.files[file].text[offset]
}

/// The bytes of the character that stands here, the first lowest.
pub fn packed_character(span: Span, sources: &Sources) -> u32 {
    let (file, offset) = sources.locate(span);
    sources.files[file].character(offset).iter().rev().fold(0, |packed, &byte| packed << 8 | u32::from(byte))
}

pub fn list(program: &Program, inspector: Inspector, sources: &Sources) -> Vec<Command> {
    let mut commands = Vec::new();
    let mut add = |op: &Op| {
        let command = |weight| Command {
            span: op.span,
            weight,
            counter: 0,
            is_dumped: false,
            is_traced: false,
            is_arithmetic: false,
            in_loop: None,
        };
        commands.extend(marked_commands(&op.kind).map(command));
    };
    if inspector.is_interpreted {
        program.main.for_each_op(&mut add)
    } else {
        program.for_each_op(add)
    }
    commands.sort_by_key(|command| command.span);
    let mut open = Vec::new();
    for (index, command) in commands.iter_mut().enumerate() {
        let byte = first_byte(command.span, sources);
        open.extend((byte == b'[').then_some(index));
        command.in_loop = if byte == b']' { open.pop() } else { open.last().copied() };
    }
    commands
}

/// A loop has become arithmetic if none of the work that the passes have left lies between its brackets.
pub fn mark_arithmetic(commands: &mut [Command], remaining_work: &BTreeSet<Span>) {
    let mut verdicts = HashMap::new();
    // Backwards, the first command of each loop is its `]`.
    for index in (0..commands.len()).rev() {
        let Some(bracket) = commands[index].in_loop else { continue };
        let spans = commands[bracket].span..=commands[index].span;
        commands[index].is_arithmetic =
            *verdicts.entry(bracket).or_insert(remaining_work.range(spans).next().is_none());
    }
}

pub fn index_of(commands: &[Command], span: Span) -> Option<usize> {
    commands.binary_search_by_key(&span, |command| command.span).ok()
}

/// The first command of each line, and of each procedure.
pub fn line_starts(commands: &[Command], program: &Program, sources: &Sources) -> Vec<Span> {
    let mut spans: Vec<_> = commands.iter().map(|command| command.span).collect();
    spans.dedup_by_key(|span| {
        let position = sources.position(*span);
        (position.file, position.line)
    });
    let first_marker = |body: &Block| Some(body.iter().find(|op| marked_commands(&op.kind).is_some())?.span);
    let in_scope = |body: &Block| body.iter().flat_map(|op| op.kind.blocks()).find_map(first_marker);
    spans.extend(program.bodies().filter_map(|body| first_marker(body).or_else(|| in_scope(body))));
    spans.sort_unstable();
    spans
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DumpPlace {
    End,
    /// Each `#`.
    Hashes,
    At {
        file: Option<String>,
        line: u32,
        column: Option<u32>,
    },
}

impl DumpPlace {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let number = |text: &str| text.parse().ok().filter(|&number: &u32| number > 0);
        // The file's name may hold a colon too.
        let split = |text: &'_ str| {
            let (before, last) = text.rsplit_once(':').map_or((None, text), |(before, last)| (Some(before), last));
            Some((before.map(str::to_owned), number(last)?))
        };
        match (text, split(text)) {
            ("end", _) => Ok(Self::End),
            ("#", _) => Ok(Self::Hashes),
            (_, Some((before, last))) => Ok(match before.as_deref().and_then(split) {
                Some((file, line)) => Self::At { file, line, column: Some(last) },
                None => Self::At { file: before, line: last, column: None },
            }),
            _ => Err("expected [FILE:]LINE[:COLUMN], `end` or `#`, where lines and columns count from 1"),
        }
    }

    pub fn has_column(&self) -> bool {
        matches!(self, Self::At { column: Some(_), .. })
    }

    pub(super) fn mark(&self, commands: &mut [Command], sources: &Sources) -> Result<()> {
        match self {
            Self::End => {}
            Self::Hashes if commands.iter().all(|command| command.weight > 0) => {
                return Err(Diagnostic::usage("--dump-at names `#`, but the program has none")
                    .hint("put a `#` wherever you want to see the state"));
            }
            Self::Hashes => commands.iter_mut().for_each(|command| command.is_dumped |= command.weight == 0),
            Self::At { file, line, column } => {
                let file = file.as_deref().map_or(Ok(0), |name| file_named(name, sources))?;
                command_at(file, *line, *column, commands, sources)?.is_dumped = true;
            }
        }
        Ok(())
    }
}

fn file_named(name: &str, sources: &Sources) -> Result<usize> {
    let own = || sources.files.iter().enumerate().filter(|(_, file)| !file.is_bundled);
    let wanted = Path::new(name.strip_prefix("./").unwrap_or(name));
    let exact = own().find(|(_, file)| Path::new(&file.name) == wanted);
    exact.or_else(|| own().find(|(_, file)| Path::new(&file.name).ends_with(wanted))).map(|found| found.0).ok_or_else(
        || {
            let names: Vec<_> = own().take(8).map(|(_, file)| format!("`{}`", file.name)).collect();
            Diagnostic::usage(format!("--dump-at names `{name}`, which is no file of the program"))
                .hint(format!("its files are {}", names.join(", ")))
        },
    )
}

fn command_at<'a>(
    file: usize,
    line: u32,
    column: Option<u32>,
    commands: &'a mut [Command],
    sources: &Sources,
) -> Result<&'a mut Command> {
    let (source, wanted) = (&sources.files[file], column.map_or(line.to_string(), |column| format!("{line}:{column}")));
    let missing = Diagnostic::usage(format!("--dump-at names {}:{wanted}, which holds no command", source.name));
    let in_file = commands.iter_mut().filter(|command| command.weight > 0 && sources.locate(command.span).0 == file);
    let remoteness = |command: &Command| {
        let position = sources.position(command.span);
        let Some(column) = column else { return (position.line.abs_diff(line), 0) };
        // The digits of a parameter count as a part of the command after them.
        let before = &source.text[..sources.locate(command.span).1];
        let digits = before.iter().rev().take(99).take_while(|byte| byte.is_ascii_digit()).count() as u32;
        let is_on_it = (position.column - digits..=position.column).contains(&column);
        (position.line.abs_diff(line), if is_on_it { 0 } else { position.column.abs_diff(column) })
    };
    match in_file.min_by_key(|command| remoteness(command)) {
        Some(command) if remoteness(command) == (0, 0) => Ok(command),
        Some(command) => {
            let nearest = sources.position(command.span);
            Err(missing.at(command.span).hint(format!("the nearest one is at {}:{}", nearest.line, nearest.column)))
        }
        None => Err(missing.hint("the file has no command at all")),
    }
}
