//! What the front ends share: brackets, and runs of one command.

use crate::diagnostics::{Diagnostic, Findings, Result};
use crate::ir::{Cells, Expr, Kind, Place};
use crate::source::{SourceFile, Span};

pub const DEEPEST_NESTING: usize = 10_000;

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error("the program nests more than 10,000 levels deep")
        .at(span)
        .hint("this is a limit of bfxc; flatten this part of the program")
}

fn partner(bracket: char) -> char {
    let pairs = [('[', ']'), ('(', ')'), ('{', '}')];
    pairs.iter().find_map(|&(a, b)| (bracket == a).then_some(b).or((bracket == b).then_some(a))).unwrap_or(bracket)
}

pub struct Open<T, Extra> {
    pub bracket: char,
    pub span: Span,
    pub extra: Extra,
    outer_items: Vec<T>,
    /// An inner bracket that, by the indentation, has taken the closer that was meant for this one.
    suspect: Option<Span>,
}

type Closed<T, Extra> = (Vec<T>, Open<T, Extra>);

/// Collects the items of nested blocks without recursion.
pub struct Nest<'a, T, Extra = ()> {
    file: &'a SourceFile,
    items: Vec<T>,
    pub open: Vec<Open<T, Extra>>,
    /// The closers of the brackets that an error has already named.
    excused: Vec<char>,
}

impl<'a, T, Extra> Nest<'a, T, Extra> {
    pub fn new(file: &'a SourceFile) -> Self {
        Self { file, items: Vec::new(), open: Vec::new(), excused: Vec::new() }
    }

    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    pub fn innermost(&self) -> Option<char> {
        self.open.last().map(|open| open.bracket)
    }

    pub fn begin(&mut self, bracket: char, span: Span, extra: Extra) -> Result<()> {
        if self.open.len() == DEEPEST_NESTING {
            return Err(too_deep(span));
        }
        self.open.push(Open { bracket, span, extra, outer_items: std::mem::take(&mut self.items), suspect: None });
        Ok(())
    }

    /// Closes the innermost bracket. It gives the items since then, and that bracket.
    pub fn close(&mut self) -> Option<Closed<T, Extra>> {
        let mut open = self.open.pop()?;
        Some((std::mem::replace(&mut self.items, std::mem::take(&mut open.outer_items)), open))
    }

    /// Notes when a closer that starts its line stands under the opener around the innermost one.
    fn note_indentation(&mut self, closer: Span) {
        let [.., outer, inner] = &mut self.open[..] else { return };
        let Some((blanks, true)) = self.file.indentation(closer) else { return };
        let blanks_before = |opener: Span| self.file.indentation(opener).map(|(blanks, _)| blanks);
        if blanks_before(outer.span) == Some(blanks) && blanks_before(inner.span) > Some(blanks) {
            outer.suspect =
                outer.suspect.or(inner.suspect).or(Some(inner.span).filter(|_| outer.bracket == inner.bracket));
        }
    }

    /// Closes the partner of `closer`, if it has one. One slip earns one error.
    pub fn end(&mut self, closer: char, span: Span, findings: &mut Findings) -> Result<Option<Closed<T, Extra>>> {
        let opener = partner(closer);
        if self.innermost() == Some(opener) {
            self.note_indentation(span);
            findings.note(|reading| reading.pairs.extend(self.open.last().map(|open| [open.span, span])));
            return Ok(self.close());
        }
        if self.excused.pop_if(|excused| *excused == closer).is_some() {
            return Ok(None);
        }
        let partner_depth = self.open.iter().rposition(|open| open.bracket == opener);
        let (Some(depth), Some(bracket)) = (partner_depth, self.innermost()) else {
            let error = Diagnostic::error(format!("this `{closer}` has no `{opener}` before it")).at(span);
            findings.error(error.hint(format!("remove it, or add the `{opener}` that it should close")))?;
            return Ok(None);
        };
        let error = Diagnostic::error(format!("this `{closer}` crosses an open `{bracket}`")).at(span);
        findings.error(error.hint(format!("close the `{bracket}` with `{}` first", partner(bracket))))?;
        self.excused.extend(self.open.drain(depth + 1..).map(|open| partner(open.bracket)));
        Ok(self.close())
    }

    pub fn finish(self, findings: &mut Findings) -> Result<Vec<T>> {
        for Open { bracket, span, suspect, .. } in self.open {
            let span = suspect.unwrap_or(span);
            let error = Diagnostic::error(format!("this `{bracket}` is never closed")).at(span);
            findings.error(error.hint(format!("add a `{}` where it should end", partner(bracket))))?;
        }
        Ok(self.items)
    }
}

/// How many of `+`, `-`, `>` or `<` stand in a row here. Any other command is a run of 1.
pub fn run_length(text: &[u8]) -> usize {
    match text[0] {
        first @ (b'+' | b'-' | b'>' | b'<') => text.iter().take_while(|&&byte| byte == first).count(),
        _ => 1,
    }
}

/// The amount by which a run of `+`, `-`, `>` or `<` changes a cell or the pointer.
pub fn signed(command: u8, length: usize) -> i64 {
    if matches!(command, b'+' | b'>') { length as i64 } else { -(length as i64) }
}

pub fn cell_plus(cells: Cells, amount: i64) -> Expr {
    Expr { constant: cells.wrap(amount.into()).unwrap_or(amount), ..Expr::cell(0) }
}

pub fn set_cell(value: Expr) -> Kind {
    Kind::set(Place::Cell(0), value)
}
