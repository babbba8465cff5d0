//! What the front ends share: brackets, and runs of one command.

use crate::diagnostics::{Diagnostic, Result};
use crate::ir::{Cells, Expr, Kind, Place};
use crate::source::Span;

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
}

/// Collects the items of nested blocks without recursion.
pub struct Nest<T, Extra = ()> {
    items: Vec<T>,
    pub open: Vec<Open<T, Extra>>,
}

impl<T, Extra> Default for Nest<T, Extra> {
    fn default() -> Self {
        Self { items: Vec::new(), open: Vec::new() }
    }
}

impl<T, Extra> Nest<T, Extra> {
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
        self.open.push(Open { bracket, span, extra, outer_items: std::mem::take(&mut self.items) });
        Ok(())
    }

    /// Gives the items since the partner of `closer`, and that partner.
    pub fn end(&mut self, closer: char, span: Span) -> Result<(Vec<T>, Open<T, Extra>)> {
        let opener = partner(closer);
        match self.open.pop() {
            Some(mut open) if open.bracket == opener => {
                Ok((std::mem::replace(&mut self.items, std::mem::take(&mut open.outer_items)), open))
            }
            Some(Open { bracket, .. }) => {
                Err(Diagnostic::error(format!("this `{closer}` crosses an open `{bracket}`"))
                    .at(span)
                    .hint(format!("close the `{bracket}` with `{}` first", partner(bracket))))
            }
            None => Err(Diagnostic::error(format!("this `{closer}` has no `{opener}` before it"))
                .at(span)
                .hint(format!("remove it, or add the `{opener}` that it should close"))),
        }
    }

    pub fn finish(self) -> Result<Vec<T>> {
        let Some(Open { bracket, span, .. }) = self.open.last() else { return Ok(self.items) };
        Err(Diagnostic::error(format!("this `{bracket}` is never closed"))
            .at(*span)
            .hint(format!("add a `{}` where it should end", partner(*bracket))))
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
