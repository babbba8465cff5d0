//! The code as it is loaded: its comments, and how its brackets pair.

use crate::diagnostics::{Diagnostic, Findings, Result};
use crate::dialects::nest::{DEEPEST_NESTING, run_length, too_deep};
use crate::dialects::slips::is_meant_as_line_comment;
use crate::reading::Class;
use crate::source::{SourceFile, Span};
use std::collections::BTreeMap;
use std::ops::Range;

/// The offset of the `#` that closes the comment which opens here.
fn comment_end(text: &[u8], start: usize) -> Option<usize> {
    text[start + 1..].iter().position(|&byte| byte == b'#').map(|distance| start + 1 + distance)
}

/// The offset of the first `@` outside a closed comment.
pub fn end_marker(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    while *text.get(at)? != b'@' {
        at = 1 + if text[at] == b'#' { comment_end(text, at).unwrap_or(at) } else { at };
    }
    Some(at)
}

/// The index in the memory of the command at this offset in the code.
pub fn cell_of(offset: usize) -> usize {
    offset + 1
}

pub fn is_command(byte: u8) -> bool {
    b"<>+-.,[](){}^@#$!?0123456789ABCDEF_\\;*/=%XxMmLl:".contains(&byte)
}

pub struct Text<'a> {
    file: &'a SourceFile,
    /// Without the final `@`.
    pub code: &'a [u8],
    /// For a bracket its partner, for a `#` the comment's last byte, and otherwise the byte itself.
    partners: Vec<u32>,
    /// Marks each `[` whose `]` lies in the same function, as only those can be native loops.
    loops: Vec<bool>,
    /// The offsets of the commands that are likely to change, and whether each may become a move.
    pub patches: BTreeMap<usize, bool>,
}

impl<'a> Text<'a> {
    pub fn new(file: &'a SourceFile, code: &'a [u8], findings: &mut Findings) -> Result<Self> {
        let mut text = Self {
            file,
            code,
            partners: (0..code.len() as u32).collect(),
            loops: Vec::new(),
            patches: BTreeMap::new(),
        };
        text.pair(findings);
        text.check_nesting()?;
        text.loops = text.find_loops();
        Ok(text)
    }

    pub fn is_loop(&self, at: usize) -> bool {
        self.loops[at]
    }

    /// Where the item that starts here ends: a run, a comment, a definition or a whole loop.
    pub fn item_end(&self, at: usize) -> usize {
        match self.code[at] {
            b'#' | b'{' => self.partner(at) + 1,
            b'[' if self.is_loop(at) => self.partner(at) + 1,
            _ => {
                let end = self.patches.range(at..).next().map_or(self.code.len(), |(&patch, _)| patch.max(at + 1));
                at + run_length(&self.code[at..end])
            }
        }
    }

    pub fn may_be_command(&self, at: usize) -> bool {
        is_command(self.code[at]) || self.patches.contains_key(&at)
    }

    /// The items that make up a range.
    pub fn items(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let item_at = move |at: usize| (at < range.end).then(|| at..self.item_end(at).min(range.end));
        std::iter::successors(item_at(range.start), move |item| item_at(item.end))
    }

    /// The commands in a range and in its loops, but not those of its comments and functions.
    pub fn own_commands(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let after = |&at: &usize| Some(if b"#{".contains(&self.code[at]) { self.partner(at) + 1 } else { at + 1 });
        let start = Some(range.start).filter(|_| !range.is_empty());
        std::iter::successors(start, move |at| after(at).filter(|&next| next < range.end))
    }

    pub fn span(&self, at: usize) -> Span {
        self.file.span(self.file.start + at)
    }

    pub fn partner(&self, at: usize) -> usize {
        self.partners[at] as usize
    }

    fn pair(&mut self, findings: &mut Findings) {
        let mut open: [Vec<u32>; 3] = Default::default();
        let (mut at, mut unpaired) = (0, Vec::new());
        while let Some(&byte) = self.code.get(at) {
            if byte != b'#' && is_command(byte) {
                findings.classify(
                    self.span(at),
                    1,
                    if byte.is_ascii_hexdigit() { Class::Number } else { Class::Command },
                );
            }
            if byte == b'#' {
                let end = self.comment_end(at, findings);
                self.partners[at] = end as u32;
                at = end;
            } else if let Some(kind) = b"[({".iter().position(|&opener| opener == byte) {
                open[kind].push(at as u32);
            } else if let Some(kind) = b"])}".iter().position(|&closer| closer == byte) {
                match open[kind].pop() {
                    Some(opener) => {
                        self.partners.swap(at, opener as usize);
                        findings.note(|reading| reading.pairs.push([self.span(opener as usize), self.span(at)]));
                    }
                    None => unpaired.push(at as u32),
                }
            }
            at += 1;
        }
        unpaired.extend(open.concat());
        unpaired.sort_unstable();
        for at in unpaired.into_iter().map(|at| at as usize) {
            findings.warn(|| {
                Diagnostic::warning(format!("this `{}` has no partner, so it does nothing", char::from(self.code[at])))
                    .at(self.span(at))
                    .hint("add its partner before the `@`, or put it between two `#` if it is prose")
            });
        }
    }

    fn comment_end(&self, start: usize, findings: &mut Findings) -> usize {
        let mut warn = |message| {
            let hint = "a comment does not end with its line: end it with another `#`";
            findings.warn(|| Diagnostic::warning(message).at(self.span(start)).hint(hint));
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
}
