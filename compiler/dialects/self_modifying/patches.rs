//! Foresees which commands the program changes, so that native code can read those when it comes to them.
//!
//! It follows the pointer once through the text, as if each loop ran once. That need not be right: a
//! change that it misses is left to the interpreter, and a command that never changes only costs a test.

use super::commands::{REGISTER, simple_command, store};
use super::text::{Text, cell_of, is_command};
use crate::dialects::Language;
use crate::dialects::nest::signed;
use crate::ir::{Cells, Expr, Function, Invocation, Kind, Op, Place};
use crate::memory::self_modifying::{HAND_OVER, READ_CODE};
use crate::source::Span;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

/// Further commands that change are left to the interpreter.
const MOST_PATCHES: usize = 64;
/// The commands that a patch may always become, beside the digits and the comments.
const OPERATORS: &[u8] = b"=_*/%+-$!.";
const MOVES: &[u8] = b"<>";

#[derive(Default)]
pub struct Foresight {
    /// The offsets of the commands that are likely to change, and whether each may become a move.
    pub patches: BTreeMap<usize, bool>,
    /// Whether anything seems to write to the code at all.
    pub changes_code: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Spot {
    /// An offset from the start of the code.
    At(i64),
    InCode,
    Elsewhere,
}

struct Follower<'a> {
    text: &'a Text<'a>,
    pointer: Spot,
    saved: Spot,
    /// What has just been written at each offset, and to the storage.
    values: HashMap<i64, Option<u8>>,
    storage: Option<u8>,
    found: Foresight,
}

fn digit_of(command: u8) -> Option<u8> {
    b"0123456789ABCDEF".iter().position(|&digit| digit == command).map(|digit| digit as u8)
}

pub fn foresee(text: &Text) -> Foresight {
    let start = Spot::At(text.code.len() as i64 + 1);
    let mut follower = Follower {
        text,
        pointer: start,
        saved: start,
        values: HashMap::new(),
        storage: None,
        found: Foresight::default(),
    };
    follower.block(0..text.code.len());
    follower.found
}

impl Follower<'_> {
    fn offset_in_code(&self) -> Option<usize> {
        let Spot::At(offset) = self.pointer else { return None };
        usize::try_from(offset).ok().filter(|&offset| offset < self.text.code.len())
    }

    fn is_in_code(&self) -> bool {
        self.pointer == Spot::InCode || self.offset_in_code().is_some()
    }

    fn value(&self) -> Option<u8> {
        let Spot::At(offset) = self.pointer else { return None };
        self.values.get(&offset).copied().unwrap_or(self.offset_in_code().map(|offset| self.text.code[offset]))
    }

    fn go(&mut self, by: Option<i64>) {
        self.pointer = match (self.pointer, by) {
            (Spot::At(offset), Some(by)) => Spot::At(offset + by),
            _ if self.is_in_code() => Spot::InCode,
            _ => Spot::Elsewhere,
        };
    }

    fn write(&mut self, value: Option<u8>) {
        self.found.changes_code |= self.is_in_code();
        if let Spot::At(offset) = self.pointer {
            self.values.insert(offset, value);
        }
        let Some(offset) = self.offset_in_code().filter(|_| self.found.patches.len() < MOST_PATCHES) else { return };
        let loaded = self.text.code[offset];
        if !is_command(loaded) || digit_of(loaded).is_some() || [OPERATORS, MOVES].concat().contains(&loaded) {
            let is_move = MOVES.contains(&loaded) || value.is_some_and(|value| MOVES.contains(&value));
            *self.found.patches.entry(offset).or_default() |= is_move;
        }
    }

    fn block(&mut self, range: Range<usize>) {
        for item in self.text.items(range) {
            let (before, inside) = ((self.pointer, self.saved), item.start + 1..item.end - 1);
            match self.text.code[item.start] {
                command @ (b'<' | b'>') => self.go(Some(signed(command, item.len()))),
                b':' => self.go(self.value().map(|value| (value as i8).into())),
                b'X' => (self.saved, self.pointer) = (self.pointer, Spot::At(item.start as i64)),
                b'x' => self.pointer = self.saved,
                b'$' => self.storage = self.value(),
                b'!' => self.write(self.storage),
                command @ (b'+' | b'-') => {
                    self.write(self.value().map(|value| value.wrapping_add(signed(command, item.len()) as u8)));
                }
                b'=' | b'_' | b'\\' | b'*' | b'/' | b'%' | b',' => self.write(None),
                b';' | b'M' => self.found.changes_code |= self.is_in_code(),
                b'[' if self.text.is_loop(item.start) => {
                    self.block(inside);
                    if self.pointer != before.0 {
                        self.go(None);
                    }
                }
                b'{' if item.len() > 1 => {
                    (self.pointer, self.saved) = (Spot::Elsewhere, Spot::Elsewhere);
                    self.block(inside);
                    (self.pointer, self.saved) = before;
                }
                command => digit_of(command).into_iter().for_each(|digit| self.write(Some(16 * digit))),
            }
        }
    }
}

/// Does whichever command the cell holds by then. The one that it was loaded with is tried first.
pub fn patched_command(at: usize, loaded: u8, may_move: bool, span: Span, language: &Language) -> Vec<Kind> {
    let ops = |kinds: Vec<Kind>| Vec::from_iter(kinds.into_iter().map(|kind| kind.at(span)));
    let table = |entry: &dyn Fn(u8) -> u8| {
        let entries = (0..=u8::MAX).map(|byte| Cells::BYTES.number(entry(byte).into()).constant).collect();
        Expr::applied(Function::Table(entries), vec![REGISTER.into()])
    };
    let hand_over = ops(vec![Invocation::of(&HAND_OVER).with_number(cell_of(at)).into(), Kind::Leave]);
    let set_to_digit = store(Place::Cell(0), table(&|byte| 16 * digit_of(byte).unwrap_or(0)), 1);
    let mut choice = Kind::If {
        test: table(&|byte| digit_of(byte).is_some().into()),
        then: ops(vec![set_to_digit]).into(),
        otherwise: ops(vec![Kind::when(table(&|byte| is_command(byte).into()), hand_over)]).into(),
    };
    let subtraction = if language.underscore_inserts { b'\\' } else { b'_' };
    let moves = MOVES.iter().filter(|_| may_move);
    let mut commands: Vec<_> =
        OPERATORS.iter().chain(moves).map(|&it| if it == b'_' { subtraction } else { it }).collect();
    commands.sort_by_key(|&command| command != loaded);
    for &command in commands.iter().rev() {
        let own: Vec<Op> = ops(simple_command(command, cell_of(at), 1, language));
        let differs = Expr { constant: -i64::from(command), ..REGISTER.into() };
        choice = Kind::If { test: differs, then: ops(vec![choice]).into(), otherwise: own.into() };
    }
    vec![Invocation::of(&READ_CODE).with_number(cell_of(at)).giving(REGISTER).into(), choice]
}
