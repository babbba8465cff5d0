//! Brainfuck, and BFPP, which adds three commands, line comments and a left edge to it.

use super::nest::{Nest, cell_plus, run_length, set_cell, signed};
use super::{Dialect, Language, Parsed, slips};
use crate::diagnostics::{Diagnostic, Findings, Result};
use crate::ir::{Block, Cells, Check, Eof, Expr, Format, Invocation, Kind, Op, Place, Program};
use crate::memory::tape::{self, Tape};
use crate::probes::DumpPlace;
use crate::reading::Class;
use crate::source::{SourceFile, Span};
use foldhash::HashMap;

const COMPAT_TAPE_SIZE: u64 = 30_000;

fn tape_of(language: &Language) -> Tape {
    let size = language.tape_size.or(language.compat.then_some(COMPAT_TAPE_SIZE));
    match size {
        Some(size) if language.tape_wraps => Tape::Ring { size },
        None if language.dialect == Dialect::Bf => Tape::Endless,
        _ => Tape::Edged { size },
    }
}

/// The text up to the end of the program, and the input that follows it.
fn split_at_bang<'a>(file: &'a SourceFile, language: &Language) -> (&'a [u8], &'a [u8]) {
    match file.bytes().take_while(|_| language.has_bang_input).find(|&(_, byte)| byte == b'!') {
        Some((bang, _)) => (&file.text[..bang], &file.text[bang + 1..]),
        None => (&file.text, &[]),
    }
}

/// Each command with its span and the length of its run.
fn commands<'a>(file: &'a SourceFile, language: &Language) -> impl Iterator<Item = (u8, Span, usize)> + use<'a> {
    let (is_bfpp, probes) = (language.dialect == Dialect::Bfpp, &language.probes);
    // A profile has to tell which command of a run failed.
    let can_fail = language.refuses_overflow || matches!(tape_of(language), Tape::Edged { .. });
    let splits_runs = probes.splits_runs() || (probes.profile.is_some() && can_fail);
    let (text, _) = split_at_bang(file, language);
    let has_hashes = probes.dumps.contains(&DumpPlace::Hashes);
    let (mut next, known): (_, &[u8]) = (file.start, if is_bfpp { b"+-<>[].,?$!" } else { b"+-<>[].," });
    std::iter::from_fn(move || {
        loop {
            let (offset, rest) = (next, &text[next..]);
            let command = *rest.first()?;
            let is_comment = is_bfpp && command == b';';
            next += match is_comment {
                true => rest.iter().take_while(|&&byte| byte != b'\n').count(),
                false if splits_runs => 1,
                false => run_length(rest),
            };
            if known.contains(&command) || (has_hashes && command == b'#') {
                return Some((command, file.span(offset), next - offset));
            }
        }
    })
}

/// Finds the bracket errors of a huge source before any memory goes into its ops.
fn check_brackets(file: &SourceFile, language: &Language, findings: &mut Findings) -> Result<()> {
    let mut nest = Nest::<()>::new(file);
    let input = split_at_bang(file, language).1;
    findings.classify(file.span(file.text.len() - input.len()), input.len(), Class::Data);
    for (command, span, length) in commands(file, language) {
        findings.classify(span, length, Class::Command);
        match command {
            b'[' => nest.begin('[', span, ())?,
            b']' => drop(nest.end(']', span, findings)?),
            _ => {}
        }
    }
    nest.finish(findings)?;
    findings.stop_at_errors()
}

/// A command and the length of its run, or `[` and the number of a loop's body.
type Item = (u8, usize);

struct Translator<'a> {
    language: &'a Language,
    cells: Cells,
    memory: Tape,
    bodies: Vec<Block>,
    /// The number of each body so far, if equal loops may share one. No message tells them apart.
    known_bodies: Option<HashMap<Vec<Item>, usize>>,
}

pub fn parse(file: &SourceFile, language: &Language, findings: &mut Findings) -> Result<Parsed> {
    let is_bfpp = language.dialect == Dialect::Bfpp;
    if !is_bfpp && !language.is_named && !language.has_bang_input {
        slips::warn_of_bfpp_in_brainfuck(file, findings);
    }
    check_brackets(file, language, findings)?;
    let memory = tape_of(language);
    let keeps_places = language.probes.explains || language.probes.needs_markers();
    let tells_equal_ops_apart = memory != Tape::Endless || language.refuses_overflow || language.is_unicode;
    let known_bodies = (!tells_equal_ops_apart && !keeps_places).then(HashMap::default);
    let cells = Cells::Words(language.cell_bits);
    let mut translator = Translator { language, cells, memory, bodies: Vec::new(), known_bodies };

    let (mut nest, mut lacks_natives) = (Nest::new(file), is_bfpp && !language.has_natives);
    for (command, span, length) in commands(file, language) {
        match command {
            b'[' => nest.begin('[', span, ())?,
            b']' => {
                if language.probes.needs_markers() {
                    nest.push(((b']', 1), span));
                }
                let (items, open) = nest.close().expect("the brackets have been checked");
                nest.push(((b'[', translator.number_of_body(items)), open.span));
            }
            _ => nest.push(((command, length), span)),
        }
        if command == b'!' && std::mem::take(&mut lacks_natives) {
            let hint = match language.needs_natives_in_javascript {
                true => "name a .mjs file that exports a table of natives as its default",
                false => "name a C file that defines `bfx_setup`, or use --native '1=int toupper(int)'",
            };
            findings.warn(|| Diagnostic::warning("`!` calls a native function, but none is bound").at(span).hint(hint));
        }
    }
    let set_up =
        language.has_natives.then(|| Kind::from(Invocation::of(&tape::SET_UP_NATIVES)).at(file.span(file.start)));
    let main = set_up.into_iter().chain(translator.ops(&nest.finish(findings)?)).collect();
    let given_input = split_at_bang(file, language).1.to_vec();
    let program = Program { tells_equal_ops_apart, given_input, ..Program::new(cells, main) };
    Ok(Parsed { program, memory: Box::new(memory) })
}

impl Translator<'_> {
    fn number_of_body(&mut self, items: Vec<(Item, Span)>) -> usize {
        let new = self.bodies.len();
        let number_among =
            |known: &mut HashMap<_, _>| *known.entry(items.iter().map(|item| item.0).collect()).or_insert(new);
        let number = self.known_bodies.as_mut().map_or(new, number_among);
        if number == new {
            self.bodies.push(self.ops(&items).into());
        }
        number
    }

    fn ops(&self, items: &[(Item, Span)]) -> Vec<Op> {
        let mut ops = Vec::with_capacity(items.len());
        for &(item, span) in items {
            let commands = match item {
                (b'[', _) => 1,
                (b'#', _) => 0,
                (_, length) => length,
            };
            ops.extend(self.language.marker(commands, span));
            let item = if item.0 == b'[' { item } else { (item.0, self.language.merged(item.1)) };
            if self.language.refuses_overflow && b"+-".contains(&item.0) {
                ops.push(Kind::from(Check::before_adding(signed(item.0, item.1), self.cells)).at(span));
            }
            ops.extend((!b"]#".contains(&item.0)).then(|| self.kind(item).at(span)));
            if item.0 == b'.' && self.language.compat {
                ops.push(Kind::Write(b"\n".to_vec()).at(span));
            }
        }
        ops
    }

    fn kind(&self, (command, number): Item) -> Kind {
        let format = if self.language.is_unicode { Format::Character } else { Format::Byte };
        match command {
            b'+' | b'-' => set_cell(cell_plus(self.cells, signed(command, number))),
            b'>' | b'<' if self.memory == Tape::Endless => Kind::Move(signed(command, number)),
            b'>' | b'<' => Kind::Step(signed(command, number)),
            b',' => Kind::Input { to: Place::Cell(0), eof: self.language.eof.unwrap_or(Eof::Keep), format },
            b'.' => Kind::Output { value: Expr::cell(0), format },
            b'[' => Kind::Loop { test: Place::Cell(0), body: self.bodies[number].clone() },
            b'?' => Invocation::of(&tape::DUMP).into(),
            b'$' => Invocation::of(&tape::RESET).with_number((!self.language.compat).into()).into(),
            _ => Invocation::of(&tape::CALL_NATIVE).into(),
        }
    }
}
