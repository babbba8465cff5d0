//! BFLX, in both of its revisions.

mod registers;

use super::nest::{Nest, cell_plus, run_length, set_cell, signed};
use super::slips::{BflxSlips, warn_of_long_hex_escape};
use super::{Dialect, Language, Parsed};
use crate::diagnostics::{Diagnostic, Findings, Result};
use crate::ir::{Axis, Cells, Coordinate, Cursor, Eof, Expr, Format, Kind, Op, Origin, Place, Program};
use crate::memory::levels::Levels;
use crate::reading::Class;
use crate::source::{SourceFile, Span};
use registers::{SELECTED, SELECTION};

/// How a revision spells the commands on which the two differ.
struct Revision {
    quote: u8,
    write: u8,
    next_level: u8,
    previous_level: u8,
    /// The commands that the other revision takes for comments.
    own_commands: &'static [u8],
}

const FIRST: Revision =
    Revision { quote: b'$', write: b'!', next_level: b'v', previous_level: b'^', own_commands: b"$!" };
const SECOND: Revision =
    Revision { quote: b'\'', write: b'w', next_level: b'^', previous_level: b'v', own_commands: b"'wT_xX" };

impl Revision {
    /// The first of these bytes that stands outside this revision's literals.
    fn find(&self, file: &SourceFile, wanted: &[u8]) -> Option<Span> {
        let (mut is_inside, mut is_escaped) = (false, false);
        let found = file.bytes().find(|&(_, byte)| {
            let was_outside = !is_inside;
            is_inside ^= byte == self.quote && !is_escaped;
            is_escaped = is_inside && byte == b'\\' && !is_escaped;
            was_outside && wanted.contains(&byte)
        });
        found.map(|(offset, _)| file.span(offset))
    }
}

fn detect(file: &SourceFile, findings: &mut Findings) -> &'static Revision {
    let mut warn = |message, span| {
        let hint = "say which one you mean with `--dialect bflx1` or `--dialect bflx2`";
        findings.warn(|| Diagnostic::warning(message).at(span).hint(hint));
    };
    match (SECOND.find(file, FIRST.own_commands), FIRST.find(file, SECOND.own_commands)) {
        (Some(_), None) => return &FIRST,
        (Some(span), Some(_)) => warn("the program mixes both BFLX revisions; in revision 2, this is a comment", span),
        (None, Some(_)) => {}
        (None, None) => {
            if let Some(span) = SECOND.find(file, b"^v") {
                warn("`^` and `v` swap meanings between the BFLX revisions; assuming revision 2", span);
            }
        }
    }
    &SECOND
}

/// The bytes of the literal that starts at `start`, and the offset after it.
fn literal(file: &SourceFile, start: usize, findings: &mut Findings) -> Result<(Vec<u64>, usize)> {
    let (text, quote) = (&file.text, file.text[start]);
    let (mut values, mut at) = (Vec::new(), start + 1);
    loop {
        let (value, length) = match text[at..] {
            [] => {
                findings.classify(file.span(start), at - start, Class::Literal);
                let hint = format!("end it with `{}`", char::from(quote));
                return Err(Diagnostic::error("this literal is never closed").at(file.span(start)).hint(hint));
            }
            [byte, ..] if byte == quote => return Ok((values, at + 1)),
            [b'\\', byte, ..] if byte == quote || byte == b'\\' => (byte.into(), 2),
            [b'\\', x @ (b'x' | b'X'), ..] => {
                let count = if x == b'x' { 1 } else { 2 };
                let add_digit = |sum, &digit: &u8| Some(16 * sum + u64::from(char::from(digit).to_digit(16)?));
                let value = text.get(at + 2..at + 2 + count).and_then(|digits| digits.iter().try_fold(0, add_digit));
                let hint = r"`\x` takes one hex digit and `\X` two, as in `\xA` and `\X1B`";
                if x == b'x' && value.is_some() {
                    warn_of_long_hex_escape(file, at, findings);
                }
                if value.is_none() {
                    findings.error(Diagnostic::error("bad hex escape").at(file.span(at)).hint(hint))?;
                }
                value.map_or((0, 2), |value| (value, 2 + count))
            }
            [byte, ..] => (byte.into(), 1),
        };
        values.push(value);
        at += length;
    }
}

/// What any command but a bracket, `@` or a literal does, or `None` for a comment.
fn simple_command(command: u8, length: usize, revision: &Revision, language: &Language) -> Option<Vec<Kind>> {
    let go = |axis, origin, offset| Kind::go(Cursor::Pointer(axis), Coordinate::new(origin, offset));
    let output = |format| Kind::Output { value: Expr::cell(0), format };
    let is_own = revision.own_commands.contains(&command);
    let kind = match command {
        b'+' | b'-' => set_cell(cell_plus(Cells::BYTES, signed(command, length))),
        b'>' | b'<' => Kind::Step(signed(command, length)),
        b'~' => set_cell(Cells::BYTES.complement(&Expr::cell(0))),
        b'(' => go(Axis::Index, Origin::First, 0),
        b')' => go(Axis::Index, Origin::Last, 0),
        b'T' if is_own => go(Axis::Track, Origin::Last, 0),
        b'_' if is_own => go(Axis::Track, Origin::First, 0),
        _ if command == revision.next_level => go(Axis::Track, Origin::Here, 1),
        _ if command == revision.previous_level => go(Axis::Track, Origin::Here, -1),
        b'0'..=b'9' => Kind::set(SELECTION, Expr::constant((command - b'0').into())),
        b'#' => Kind::set(SELECTED, Expr::cell(0)),
        b'%' => set_cell(SELECTED.into()),
        b'?' => Kind::Input { to: Place::Cell(0), eof: language.eof.unwrap_or(Eof::Zero), format: Format::Byte },
        _ if command == revision.write => output(Format::Byte),
        b'n' => output(Format::Decimal { least_digits: 1 }),
        b'N' => output(Format::Decimal { least_digits: 3 }),
        b'x' | b'X' if is_own => output(Format::Hex { upper_case: command == b'X' }),
        _ => return None,
    };
    let is_output = matches!(kind, Kind::Output { .. });
    let advances = command == b'?' || command == revision.write || (is_output && language.compat);
    Some([kind].into_iter().chain(advances.then_some(Kind::Step(1))).collect())
}

/// After a command, ends every `@` that was waiting for it.
fn end_multipliers(nest: &mut Nest<Op>) {
    while nest.innermost() == Some('@')
        && let Some((body, open)) = nest.close()
    {
        let times = |axis, by| Kind::go(Cursor::Pointer(axis), Coordinate::computed(Origin::Here, SELECTED.into(), by));
        let kind = match &*body {
            [Op { kind: Kind::Step(by), .. }] => times(Axis::Index, *by),
            [Op { kind: Kind::Go { cursor: Cursor::Pointer(Axis::Track), to }, .. }]
                if to.fixed_from(Origin::Here).is_some() =>
            {
                times(Axis::Track, to.offset)
            }
            _ => Kind::Repeat { count: SELECTED.into(), body: body.into() },
        };
        nest.push(kind.at(open.span));
    }
}

fn refuse_waiting_multiplier(nest: &mut Nest<Op>, findings: &mut Findings) -> Result<()> {
    let Some(span) = nest.open.last().filter(|open| open.bracket == '@').map(|open| open.span) else { return Ok(()) };
    end_multipliers(nest);
    let error = Diagnostic::error("this `@` has no command to repeat").at(span);
    findings.error(error.hint("put a command, a literal or a whole loop after it"))
}

pub fn parse(file: &SourceFile, language: &Language, findings: &mut Findings) -> Result<Parsed> {
    if file.start == file.text.len() {
        let hint = "a BFLX program has at least one byte";
        return Err(Diagnostic::error("the program is empty").at(file.span(file.start)).hint(hint));
    }
    let revision = match language.dialect {
        Dialect::Bflx1 => &FIRST,
        Dialect::Bflx2 => &SECOND,
        _ => detect(file, findings),
    };
    findings.note(|reading| reading.is_first_revision = revision.quote == FIRST.quote);
    let (mut nest, mut slips) = (Nest::new(file), BflxSlips::default());
    let mut next = file.start;
    while let Some(&command) = file.text.get(next) {
        let (offset, mut span) = (next, file.span(next));
        let length = if nest.innermost() == Some('@') || language.probes.splits_runs() {
            1
        } else {
            run_length(&file.text[offset..])
        };
        next += length;
        let mark =
            |nest: &mut Nest<Op>| language.marker(length, file.span(offset)).into_iter().for_each(|op| nest.push(op));
        let kinds = match command {
            b'[' | b'@' => {
                findings.classify(span, 1, Class::Command);
                mark(&mut nest);
                nest.begin(command.into(), span, ())?;
                continue;
            }
            b']' => {
                findings.classify(span, 1, Class::Command);
                refuse_waiting_multiplier(&mut nest, findings)?;
                mark(&mut nest);
                let Some((body, open)) = nest.end(']', span, findings)? else { continue };
                span = open.span;
                vec![Kind::Loop { test: Place::Cell(0), body: body.into() }]
            }
            _ if command == revision.quote => {
                let values;
                (values, next) = literal(file, offset, findings)?;
                findings.classify(span, next - offset, Class::Literal);
                let count = values.len() as i64;
                if count == 0 { Vec::new() } else { vec![Kind::Step(count), Kind::Fill { at: -count, values }] }
            }
            _ => match simple_command(command, language.merged(length), revision, language) {
                Some(kinds) => {
                    findings.classify(
                        span,
                        length,
                        if command.is_ascii_digit() { Class::Number } else { Class::Command },
                    );
                    kinds
                }
                None => {
                    slips.note_comment(file, offset);
                    continue;
                }
            },
        };
        if command != b']' {
            mark(&mut nest);
        }
        slips.has_write |= matches!(kinds.first(), Some(Kind::Output { .. }));
        kinds.into_iter().for_each(|kind| nest.push(kind.at(span)));
        end_multipliers(&mut nest);
    }
    slips.report(file, revision.quote.into(), revision.write.into(), findings);
    refuse_waiting_multiplier(&mut nest, findings)?;
    let ops = nest.finish(findings)?;
    findings.stop_at_errors()?;
    let main = registers::resolve(ops.into(), language.probes.shows_state());
    Ok(Parsed { program: Program::new(Cells::BYTES, main), memory: Box::new(Levels) })
}
