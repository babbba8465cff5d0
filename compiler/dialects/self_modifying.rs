//! Brainfuck++. The code as it is loaded becomes units: each top-level loop, each stretch between
//! them, and each function's body. The runtime runs a unit natively while its cells are unchanged.

use super::Language;
use super::nest::{DEEPEST_NESTING, cell_plus, run_length, signed, too_deep};
use super::slips::is_meant_as_line_comment;
use crate::diagnostics::{Diagnostic, Result, Warnings};
use crate::ir::{Action, Block, Cells, Eof, Expr, Format, Function, Image, Kind, Memory, Op, Place, Program};
use crate::source::{SourceFile, Span};
use std::ops::Range;

/// The offset of the `#` that closes the comment which opens here.
fn comment_end(text: &[u8], start: usize) -> Option<usize> {
    text[start + 1..].iter().position(|&byte| byte == b'#').map(|distance| start + 1 + distance)
}

/// The offset of the first `@` outside a closed comment.
fn end_marker(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    while *text.get(at)? != b'@' {
        at = 1 + if text[at] == b'#' { comment_end(text, at).unwrap_or(at) } else { at };
    }
    Some(at)
}

struct Unit {
    range: Range<usize>,
    is_function: bool,
    /// The offset of a `^` that ends the function.
    last_result: Option<usize>,
    body: Block,
}

struct Parser<'a> {
    file: &'a SourceFile,
    language: &'a Language,
    /// Without the final `@`.
    code: &'a [u8],
    /// For a bracket its partner, for a `#` the comment's last byte, and otherwise the byte itself.
    partners: Vec<u32>,
    units: Vec<Unit>,
}

impl Parser<'_> {
    fn span(&self, at: usize) -> Span {
        self.file.span(self.file.start + at)
    }

    fn partner(&self, at: usize) -> usize {
        self.partners[at] as usize
    }

    fn pair(&mut self, warnings: &mut Warnings) {
        let mut open: [Vec<u32>; 3] = Default::default();
        let (mut at, mut unpaired) = (0, Vec::new());
        while let Some(&byte) = self.code.get(at) {
            if byte == b'#' {
                let end = self.comment_end(at, warnings);
                self.partners[at] = end as u32;
                at = end;
            } else if let Some(kind) = b"[({".iter().position(|&opener| opener == byte) {
                open[kind].push(at as u32);
            } else if let Some(kind) = b"])}".iter().position(|&closer| closer == byte) {
                match open[kind].pop() {
                    Some(opener) => self.partners.swap(at, opener as usize),
                    None => unpaired.push(at as u32),
                }
            }
            at += 1;
        }
        unpaired.extend(open.concat());
        unpaired.sort_unstable();
        for at in unpaired.into_iter().map(|at| at as usize) {
            warnings.add(|| {
                Diagnostic::warning(format!("this `{}` has no partner, so it does nothing", char::from(self.code[at])))
                    .at(self.span(at))
                    .hint("add its partner before the `@`, or put it between two `#` if it is prose")
            });
        }
    }

    fn comment_end(&self, start: usize, warnings: &mut Warnings) -> usize {
        let mut warn = |message| {
            let hint = "a comment does not end with its line: end it with another `#`";
            warnings.add(|| Diagnostic::warning(message).at(self.span(start)).hint(hint));
        };
        let Some(end) = comment_end(self.code, start) else {
            warn("this comment is never closed, so it hides the rest of the code");
            return self.code.len() - 1;
        };
        if is_meant_as_line_comment(&self.code[start..end], &self.code[end + 1..]) {
            warn("this comment hides all up to the `#` of a later line, and the text after that runs as code");
        }
        end
    }

    fn check_nesting(&self) -> Result<()> {
        let mut depth = 0;
        for at in (0..self.code.len()).filter(|&at| self.partner(at) != at && self.code[at] != b'#') {
            depth = if self.partner(at) > at { depth + 1 } else { depth - 1 };
            if depth > DEEPEST_NESTING {
                return Err(too_deep(self.span(at)));
            }
        }
        Ok(())
    }

    /// Where the item that starts here ends: a run, a comment, a definition or a whole loop.
    fn item_end(&self, at: usize, loops: &[bool]) -> usize {
        match self.code[at] {
            b'#' | b'{' => self.partner(at) + 1,
            b'[' if loops[at] => self.partner(at) + 1,
            _ => at + run_length(&self.code[at..]),
        }
    }

    /// Marks each `[` whose `]` lies in the same function, as only those can be native loops.
    fn find_loops(&self) -> Vec<bool> {
        let mut loops = vec![false; self.code.len()];
        let (mut functions, mut owners) = (Vec::new(), Vec::new());
        for at in (0..self.code.len()).filter(|&at| self.partner(at) != at) {
            match self.code[at] {
                b'{' => functions.push(at),
                b'}' => drop(functions.pop()),
                b'[' => owners.push(functions.last().copied()),
                b']' => loops[self.partner(at)] = owners.pop() == Some(functions.last().copied()),
                _ => {}
            }
        }
        loops
    }

    fn split_into_units(&mut self) {
        let loops = self.find_loops();
        let (mut first, mut at) = (0, 0);
        while at < self.code.len() {
            let end = self.item_end(at, &loops);
            if loops[at] {
                self.add_unit(first..at, false, &loops);
                self.add_unit(at..end, false, &loops);
                first = end;
            }
            at = end;
        }
        self.add_unit(first..at, false, &loops);
    }

    fn add_unit(&mut self, range: Range<usize>, is_function: bool, loops: &[bool]) {
        let mut body = self.block(range.clone(), loops).into_ops();
        let mut last_result = None;
        if let Some(last @ Op { kind: Kind::Act { action: Action::Emit, .. }, .. }) =
            body.last_mut().filter(|_| is_function)
        {
            last.kind = Kind::set(Place::Register, Expr::cell(0));
            last_result = range.clone().rfind(|&at| self.span(at) == last.span);
        }
        // The interpreter would enter such a unit at its `[`, and get it straight back.
        let only_hands_over = matches!(body.first(), Some(Op { kind: Kind::Act { action: Action::HandOver, .. }, .. }));
        if is_function || !(range.is_empty() || only_hands_over) {
            self.units.push(Unit { range, is_function, last_result, body: body.into() });
        }
    }

    /// A short list that only moves and emits changes no cell, so its `)` can read them all.
    fn plain_call(&self, at: usize) -> Option<Vec<Op>> {
        let end = Some(self.partner(at)).filter(|&end| self.code[at] == b'(' && end > at)?;
        let (mut steps, mut cells, mut pointer) = (Vec::new(), vec![0], 0);
        for (at, &command) in self.code.iter().enumerate().take(end).skip(at + 1) {
            match command {
                b'>' | b'<' => {
                    pointer += signed(command, 1);
                    steps.push(Kind::Step(signed(command, 1)).at(self.span(at)));
                }
                b'^' => cells.push(pointer),
                _ if command.is_ascii_whitespace() => {}
                _ => return None,
            }
        }
        let mut offsets = [0; 8];
        for (index, cell) in cells.iter().enumerate() {
            *offsets.get_mut(index)? = i8::try_from(cell - pointer).ok()?;
        }
        steps.push(Kind::act(Action::CallWith { offsets, count: cells.len() as u8 - 1 }).at(self.span(end)));
        Some(steps)
    }

    fn block(&mut self, range: Range<usize>, loops: &[bool]) -> Block {
        let (mut ops, mut at) = (Vec::new(), range.start);
        while at < range.end {
            let (end, is_paired) = (self.item_end(at, loops), self.partner(at) != at);
            if let Some(call) = self.plain_call(at).filter(|_| self.partner(at) < range.end) {
                ops.extend(call);
                at = self.partner(at) + 1;
                continue;
            }
            let kinds = match self.code[at] {
                b'[' if loops[at] => vec![Kind::Loop { at: 0, body: self.block(at + 1..end - 1, loops) }],
                b'[' | b']' if is_paired => vec![Kind::act(Action::HandOver)],
                b'{' if is_paired => {
                    self.add_unit(at + 1..end - 1, true, loops);
                    vec![by_runtime(end - at)]
                }
                b'(' if is_paired => vec![Kind::Act { action: Action::OpenCall, operand: Expr::cell(0) }],
                b')' if is_paired => vec![Kind::act(Action::CloseCall)],
                command => simple_command(command, end - at, self.language),
            };
            ops.extend(kinds.into_iter().map(|kind| kind.at(self.span(at))));
            at = end;
        }
        ops.into()
    }
}

fn by_runtime(length: usize) -> Kind {
    Kind::act(Action::Command { length: length as u32 })
}

fn simple_command(command: u8, length: usize, language: &Language) -> Vec<Kind> {
    let (cells, cell, register) = (Cells::BYTES, Expr::cell(0), Expr::from(Place::Register));
    let store = |value| Kind::Store { value, commands: length as u32 };
    let with_storage = |value: Option<Expr>| {
        let check = matches!(command, b'/' | b'%')
            .then(|| Kind::Act { action: Action::CheckDivisor, operand: register.clone() });
        [Some(Kind::act(Action::LoadStorage)), check, value.map(store)].into_iter().flatten().collect()
    };
    let divided = |function| cells.apply(function, vec![cell.clone(), register.clone()]);
    match command {
        b'+' | b'-' => vec![store(cell_plus(cells, signed(command, length)))],
        b'>' | b'<' => vec![Kind::Step(signed(command, length))],
        b'.' => vec![Kind::Output { value: cell, format: Format::Byte }],
        b',' => {
            let input = Kind::Input { to: Place::Register, eof: language.eof.unwrap_or(Eof::Keep) };
            vec![Kind::set(Place::Register, cell), input, store(register)]
        }
        b'0'..=b'9' => vec![store(cells.number(16 * u64::from(command - b'0')))],
        b'A'..=b'F' => vec![store(cells.number(16 * u64::from(command - b'A' + 10)))],
        b'!' => with_storage(Some(register.clone())),
        b'=' => with_storage(cells.add(&cell, &register)),
        b'_' | b'\\' if (command == b'_') != language.underscore_inserts => {
            with_storage(cells.subtract(&cell, &register))
        }
        b'*' => with_storage(cells.multiply(&cell, &register)),
        b'/' => with_storage(divided(Function::Divide)),
        b'%' => with_storage(divided(Function::Remainder)),
        b'^' => vec![Kind::Act { action: Action::Emit, operand: cell }],
        b'$' => vec![Kind::act(Action::SetStorage)],
        b'_' | b'\\' | b';' | b'?' | b':' | b'X' | b'x' | b'M' | b'm' | b'L' | b'l' => vec![by_runtime(1)],
        _ => Vec::new(),
    }
}

pub fn parse(file: &SourceFile, language: &Language, warnings: &mut Warnings) -> Result<Program> {
    let text = &file.text[file.start..];
    let mut bytes = text.strip_suffix(b"\n").unwrap_or(text).to_vec();
    let marker = end_marker(&bytes).unwrap_or_else(|| {
        bytes.push(b'@');
        bytes.len() - 1
    });
    let partners = (0..marker as u32).collect();
    let mut parser = Parser { file, language, code: &bytes[..marker], partners, units: Vec::new() };
    parser.pair(warnings);
    parser.check_nesting()?;
    parser.split_into_units();

    let (mut units, start) = (parser.units, file.span(file.start));
    units.sort_by_key(|unit| unit.range.start);
    let cell = |offset: usize| offset as u32 + 1;
    let registrations = units.iter().zip(0..).map(|(unit, procedure)| Action::AddUnit {
        procedure,
        first: cell(unit.range.start),
        end: cell(unit.range.end),
        is_function: unit.is_function,
        result_cell: unit.last_result.map_or(0, cell),
    });
    let main = registrations.chain([Action::RunImage]).map(|action| Kind::act(action).at(start)).collect();
    let image = Image {
        bytes,
        code_length: marker + 1,
        first_line: if file.start > 0 { 2 } else { 1 },
        is_utf8: file.is_utf8,
        eof: language.eof.unwrap_or(Eof::Keep),
        underscore_inserts: language.underscore_inserts,
        traces: language.traces_interpreter,
    };
    let procedures = units.into_iter().map(|unit| unit.body).collect();
    Ok(Program { procedures, ..Program::new(Cells::BYTES, Memory::SelfModifying(image), main) })
}
