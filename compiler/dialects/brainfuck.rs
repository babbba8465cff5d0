//! Brainfuck, and BFPP, which adds three commands, line comments and a left edge to it.

use super::nest::{Nest, cell_plus, run_length, set_cell, signed};
use super::{Dialect, Language, Parsed, slips};
use crate::diagnostics::{Diagnostic, Result, Warnings};
use crate::ir::{Cells, Eof, Expr, Format, Invocation, Kind, Place, Program};
use crate::memory::tape::{self, Tape};
use crate::source::{SourceFile, Span};

const COMPAT_TAPE_SIZE: u64 = 30_000;

/// Each command with its span and the length of its run.
fn commands(file: &SourceFile, is_bfpp: bool) -> impl Iterator<Item = (u8, Span, usize)> {
    let mut next = file.start;
    std::iter::from_fn(move || {
        let (offset, rest) = (next, &file.text[next..]);
        let command = *rest.first()?;
        let is_comment = is_bfpp && command == b';';
        let length = if is_comment { rest.iter().take_while(|&&byte| byte != b'\n').count() } else { run_length(rest) };
        next += length;
        Some((command, file.span(offset), length))
    })
}

/// Finds a bracket error in a huge source before any memory goes into its ops.
fn check_brackets(commands: impl Iterator<Item = (u8, Span, usize)>) -> Result<()> {
    let mut nest = Nest::<()>::default();
    for (command, span, _) in commands {
        match command {
            b'[' => nest.begin('[', span, ())?,
            b']' => drop(nest.end(']', span)?),
            _ => {}
        }
    }
    nest.finish().map(drop)
}

pub fn parse(file: &SourceFile, language: &Language, warnings: &mut Warnings) -> Result<Parsed> {
    let is_bfpp = language.dialect == Dialect::Bfpp;
    if !is_bfpp && !language.is_named {
        slips::warn_of_bfpp_in_brainfuck(file, warnings);
    }
    check_brackets(commands(file, is_bfpp))?;
    let cells = Cells::Words(language.cell_bits);
    let size = language.tape_size.or(language.compat.then_some(COMPAT_TAPE_SIZE));
    let memory = if is_bfpp || size.is_some() { Tape::Edged { size } } else { Tape::Endless };
    let mut lacks_natives = !language.has_natives;
    let mut nest = Nest::default();
    if language.has_natives {
        nest.push(Kind::from(Invocation::of(&tape::SET_UP_NATIVES)).at(file.span(file.start)));
    }
    for (command, span, length) in commands(file, is_bfpp) {
        let kind = match command {
            b'+' | b'-' => set_cell(cell_plus(cells, signed(command, length))),
            b'>' | b'<' if memory == Tape::Endless => Kind::Move(signed(command, length)),
            b'>' | b'<' => Kind::Step(signed(command, length)),
            b',' => Kind::Input { to: Place::Cell(0), eof: language.eof.unwrap_or(Eof::Keep) },
            b'.' => Kind::Output { value: Expr::cell(0), format: Format::Byte },
            b'[' => {
                nest.begin('[', span, ())?;
                continue;
            }
            b']' => {
                let (body, open) = nest.end(']', span)?;
                nest.push(Kind::Loop { test: Place::Cell(0), body: body.into() }.at(open.span));
                continue;
            }
            b'?' if is_bfpp => Invocation::of(&tape::DUMP).into(),
            b'$' if is_bfpp => Invocation::of(&tape::RESET).with_number((!language.compat).into()).into(),
            b'!' if is_bfpp => Invocation::of(&tape::CALL_NATIVE).into(),
            _ => continue,
        };
        nest.push(kind.at(span));
        if command == b'.' && language.compat {
            nest.push(Kind::Write(b"\n".to_vec()).at(span));
        }
        if command == b'!' && std::mem::take(&mut lacks_natives) {
            warnings.add(|| {
                Diagnostic::warning("`!` calls a native function, but none is bound")
                    .at(span)
                    .hint("name a C file that defines `bfx_setup`, or use --native '1=int toupper(int)'")
            });
        }
    }
    Ok(Parsed { program: Program::new(cells, nest.finish()?.into()), memory: Box::new(memory) })
}
