//! Brainfuck++. The code as it is loaded becomes units: each top-level loop, each stretch between
//! them, and each function's body. The runtime runs a unit natively while its cells are unchanged.

mod commands;
mod jumps;
mod patches;
mod text;

use super::{Language, Parsed};
use crate::diagnostics::{Findings, Result};
use crate::ir::{Block, Cells, Coordinate, Cursor, Eof, Expr, Function, Invocation, Kind, Op, Place, Procedure};
use crate::ir::{Program, Role};
use crate::memory::self_modifying::{self as memory, LABEL, SelfModifying, Unit};
use crate::reading::Class;
use crate::source::SourceFile;
use commands::{REGISTER, go_back, simple_command, store};
use jumps::{Jumps, landing};
use patches::Foresight;
use std::collections::{HashSet, VecDeque};
use std::ops::Range;
use text::{Text, cell_of, end_marker, is_command};

/// With more top-level loops than this, neighbours share a unit.
const MOST_LOOPS: usize = 64;

/// In a program that changes its code, inner loops are compiled once more, on their own, up to this size in all.
const SIZE_OF_INNER_LOOPS: usize = 2000;

struct Translator<'a> {
    text: Text<'a>,
    language: &'a Language,
    /// The jumps of the unit in hand.
    jumps: Jumps,
    /// The bodies that have yet to become units, in the order in which they probably get their ids.
    functions: VecDeque<Range<usize>>,
    function_count: usize,
}

pub fn parse(file: &SourceFile, language: &Language, findings: &mut Findings) -> Result<Parsed> {
    let source = &file.text[file.start..];
    let mut image = source.strip_suffix(b"\n").unwrap_or(source).to_vec();
    let marker = end_marker(&image).unwrap_or_else(|| {
        image.push(b'@');
        image.len() - 1
    });
    let has_added_end = source.get(marker) != Some(&b'@');
    if !has_added_end {
        findings.classify(file.span(file.start + marker), 1, Class::Command);
        findings.classify(file.span(file.start + marker + 1), image.len() - marker - 1, Class::Data);
    }
    let mut text = Text::new(file, &image[..marker], findings)?;
    let Foresight { patches, changes_code } = patches::foresee(&text);
    let patchable = patches.keys().map(|&at| cell_of(at) as u32).collect();
    text.patches = patches;
    let mut translator =
        Translator { text, language, jumps: Jumps::default(), functions: VecDeque::new(), function_count: 0 };
    let (mut procedures, mut units, mut functions) = (Vec::new(), Vec::new(), Vec::new());
    let mut stretches = translator.stretches().into_iter();
    loop {
        let number = procedures.len() as u32;
        let (range, role) = if let Some(range) = stretches.next() {
            (range, Role::Stretch)
        } else if let Some(range) = translator.functions.pop_front() {
            functions.push(number);
            (range, Role::Function)
        } else {
            break;
        };
        let (body, labels) = translator.unit(range.clone());
        let likely_id = if role == Role::Function { functions.len() as u32 } else { 0 };
        units.push(Unit {
            procedure: number,
            cells: cell_of(range.start) as u32..cell_of(range.end) as u32,
            likely_id,
            is_inner: false,
            labels,
        });
        let name = if role == Role::Function { format!("function_{likely_id}") } else { "main".to_owned() };
        procedures.push(Procedure::new(name, role, body));
    }

    for (range, body) in if changes_code { translator.inner_loops(&units) } else { Vec::new() } {
        let (procedure, cells) = (procedures.len() as u32, cell_of(range.start) as u32..cell_of(range.end) as u32);
        units.push(Unit { procedure, labels: vec![cells.start], cells, likely_id: 0, is_inner: true });
        procedures.push(Procedure::new("main".to_owned(), Role::InnerLoop, body));
    }

    let mut main = translator.all_markers(!has_added_end);
    main.push(Kind::from(Invocation::of(&memory::RUN)).at(file.span(file.start)));
    let program = Program { procedures, ..Program::new(Cells::BYTES, main.into()) };
    let (mut has_locks, mut has_marks) = (false, false);
    program.for_each_op(|op| {
        has_locks |= matches!(op.kind, Kind::CheckedStore { to: Place::Lock, .. });
        has_marks |= matches!(&op.kind, Kind::Go { cursor: Cursor::Mark, to } if **to == Coordinate::HERE);
    });
    functions.truncate(255);
    let memory = SelfModifying {
        image,
        code_length: marker + 1,
        has_added_end,
        units,
        functions,
        has_locks,
        has_marks,
        patchable,
        first_line: if file.start > 0 { 2 } else { 1 },
        is_utf8: file.is_utf8,
        eof: language.eof.unwrap_or(Eof::Keep),
        underscore_inserts: language.underscore_inserts,
        traces: language.traces_interpreter,
    };
    Ok(Parsed { program, memory: Box::new(memory) })
}

impl Translator<'_> {
    fn marker(&self, at: usize) -> Option<Op> {
        let byte = self.text.code[at];
        self.language.marker(1, self.text.span(at)).filter(|_| byte != b'#' && is_command(byte))
    }

    /// One for each command as it is loaded, for the interpreter's table.
    fn all_markers(&self, has_end_marker: bool) -> Vec<Op> {
        let (mut markers, mut at, end) = (Vec::new(), 0, self.text.code.len());
        while at < end && self.language.probes.needs_markers() {
            markers.extend(self.marker(at));
            at = if self.text.code[at] == b'#' { self.text.item_end(at) } else { at + 1 };
        }
        markers.extend(self.language.marker(1, self.text.span(end)).filter(|_| has_end_marker));
        markers
    }

    /// The units of the top level. A jump may go from any of them to any other, so then it has one.
    fn stretches(&self) -> Vec<Range<usize>> {
        let (text, whole) = (&self.text, 0..self.text.code.len());
        let jumps = Jumps::within(text, whole.clone());
        let loops: Vec<_> = text.items(whole.clone()).filter(|item| text.is_loop(item.start)).collect();
        let mut cuts = vec![whole.start];
        for group in loops.chunks(loops.len().div_ceil(MOST_LOOPS).max(1)).filter(|_| jumps.labels.is_empty()) {
            cuts.extend([group[0].start, group[group.len() - 1].end]);
        }
        cuts.retain(|&cut| jumps.targets.range(..cut).next_back().is_none_or(|(_, &to)| landing(text, to).1 <= cut));
        cuts.push(whole.end);
        cuts.windows(2).map(|pair| pair[0]..pair[1]).filter(|range| !range.is_empty()).collect()
    }

    /// The loops at which no unit can be entered yet, the shortest first, with their code.
    fn inner_loops(&mut self, units: &[Unit]) -> Vec<(Range<usize>, Block)> {
        let entries: HashSet<_> = units.iter().flat_map(|unit| &unit.labels).collect();
        let is_inner = |&at: &usize| self.text.is_loop(at) && !entries.contains(&(cell_of(at) as u32));
        let mut loops: Vec<_> =
            (0..self.text.code.len()).filter(is_inner).map(|at| at..self.text.item_end(at)).collect();
        loops.sort_by_key(Range::len);
        self.jumps = Jumps::default();
        let (mut found, mut size) = (Vec::new(), 0);
        for range in loops {
            let code = &self.text.code[range.clone()];
            size += code.iter().filter(|&&byte| is_command(byte) && !b"<>+-".contains(&byte)).count();
            if size > SIZE_OF_INNER_LOOPS {
                break;
            }
            // The interpreter has instructions of its own for a loop that only moves and adds.
            let is_simple = code[1..code.len() - 1].iter().all(|&byte| !is_command(byte) || b"<>+-".contains(&byte));
            if !is_simple && !code.iter().any(|byte| b"{?".contains(byte)) {
                found.push((range.clone(), self.block(range)));
            }
        }
        found
    }

    /// Gives the unit's code, and the cells at which that can be entered.
    fn unit(&mut self, range: Range<usize>) -> (Block, Vec<u32>) {
        self.jumps = Jumps::within(&self.text, range.clone());
        let mut labels = self.jumps.labels.clone();
        let body = if labels.is_empty() {
            labels.push(range.start);
            self.block(range)
        } else {
            let ends = labels.iter().skip(1).copied().chain([range.end]);
            let pieces: Vec<_> = labels.iter().zip(ends).map(|(&start, end)| self.piece(start..end)).collect();
            let span = self.text.span(range.start);
            vec![Kind::Loop { test: LABEL, body: dispatch(pieces, 1, span) }.at(span)].into()
        };
        (body, labels.into_iter().map(|at| cell_of(at) as u32).collect())
    }

    fn block(&mut self, range: Range<usize>) -> Block {
        let (mut ops, mut at) = (Vec::new(), range.start);
        while at < range.end {
            let end = self.text.item_end(at).min(range.end);
            ops.extend(self.marker(at));
            if let Some(&target) = self.jumps.targets.get(&at) {
                at = self.foreseen_jump(at, target, &mut ops);
            } else {
                ops.extend(self.item(at..end).into_iter().map(|kind| kind.at(self.text.span(at))));
                at = end;
            }
        }
        ops.into()
    }

    /// Adds the jump to the ops, and the `x` on which it lands. Gives where the code goes on.
    fn foreseen_jump(&self, at: usize, target: usize, ops: &mut Vec<Op>) -> usize {
        let jump = Invocation::of(&memory::EXPECTED_JUMP).with_number(cell_of(at)).with_number(cell_of(target));
        ops.push(Kind::from(jump).at(self.text.span(at)));
        let (goes_back, next) = landing(&self.text, target);
        ops.extend(goes_back.then(|| go_back().at(self.text.span(next - 1))));
        next
    }

    /// The code from one label on, up to the first command that chooses another.
    fn piece(&mut self, range: Range<usize>) -> Block {
        let (text, mut end) = (&self.text, range.start);
        let is_opened_bracket = |at: usize| match text.code[at] {
            b'[' => text.is_loop(at) && text.partner(at) >= range.end,
            b']' => text.is_loop(text.partner(at)),
            _ => false,
        };
        while end < range.end && text.code[end] != b'?' && !is_opened_bracket(end) {
            end = text.item_end(end).min(range.end);
        }
        let mut ops = self.block(range.start..end).into_ops();
        let span = self.text.span(end);
        let go_to = |at| Kind::set(LABEL, Cells::BYTES.number(self.jumps.number_of(at) as u64)).at(span);
        let last = match self.jumps.targets.get(&end) {
            _ if end == range.end => go_to(end),
            Some(&target) => go_to(self.foreseen_jump(end, target, &mut ops)),
            None if self.text.code[end] == b'?' => {
                Kind::from(Invocation::of(&memory::JUMP).with_number(cell_of(end))).at(span)
            }
            None => {
                let (opener, closer) = (end.min(self.text.partner(end)), end.max(self.text.partner(end)));
                let [then, otherwise] = [opener, closer].map(|bracket| vec![go_to(bracket + 1)].into());
                Kind::If { test: Expr::cell(0), then, otherwise }.at(span)
            }
        };
        ops.into_iter().chain([last]).collect()
    }

    fn item(&mut self, item: Range<usize>) -> Vec<Kind> {
        let (at, is_paired) = (item.start, self.text.partner(item.start) != item.start);
        let command = |routine| Invocation::of(routine).with_number(cell_of(at));
        if let Some(&may_move) = self.text.patches.get(&at) {
            return patches::patched_command(at, self.text.code[at], may_move, self.text.span(at), self.language);
        }
        let kind = match self.text.code[at] {
            b'[' if self.text.is_loop(at) => {
                Kind::Loop { test: Place::Cell(0), body: self.block(at + 1..item.end - 1) }
            }
            b'[' | b']' if is_paired => return vec![command(&memory::HAND_OVER).into(), Kind::Leave],
            b'?' => command(&memory::JUMP).into(),
            b'{' if is_paired => {
                self.functions.push_back(at + 1..item.end - 1);
                self.function_count += 1;
                let define = command(&memory::DEFINE).with_number(self.function_count).giving(REGISTER);
                return vec![define.into(), store(Place::Cell(0), REGISTER.into(), item.len())];
            }
            b'(' if is_paired => Invocation::of(&memory::OPEN_LIST).with_operand(Expr::cell(0)).into(),
            b')' if is_paired => command(&memory::CALL).into(),
            byte => return simple_command(byte, cell_of(at), item.len(), self.language),
        };
        vec![kind]
    }
}

/// Chooses among the pieces, whose labels count from `first`, by halving.
fn dispatch(mut pieces: Vec<Block>, first: usize, span: crate::source::Span) -> Block {
    if pieces.len() == 1 {
        return pieces.remove(0);
    }
    let later = pieces.split_off(pieces.len() / 2);
    let middle = first + pieces.len();
    let test = Cells::BYTES.apply(Function::Divide, vec![LABEL.into(), Cells::BYTES.number(middle as u64)]);
    let (then, otherwise) = (dispatch(later, middle, span), dispatch(pieces, first, span));
    vec![Kind::If { test: test.expect("one atom has a quotient"), then, otherwise }.at(span)].into()
}
