//! The tape IR: structured code over cells at offsets from a pointer. Every dialect becomes this.

mod action;
mod algebra;
mod block;
mod expr;
mod print;
mod verify;

pub use action::{Action, Axis, Direction, Footprint, LevelMove};
pub use algebra::{Bindings, Cells};
pub use block::{Accesses, Block, Reach};
pub use expr::{Atom, Expr, Function, Place, Term};
pub use print::HEADING;
pub use verify::verify;

use crate::source::Span;

/// How far from a cell that the program reaches an access that it would skip may lie.
/// An endless tape has that much room beyond its memory limit.
pub const SPECULATION_RADIUS: i64 = 4096;

#[derive(Clone)]
pub struct Program {
    pub cells: Cells,
    pub memory: Memory,
    pub main: Block,
    /// SFUL's procedures, whose parameter is local 0, and the units of Brainfuck++.
    pub procedures: Vec<Block>,
    /// How many of SFUL's names are looked up at run time.
    pub dynamic_names: u32,
}

/// What lies around the pointer, and so what a [`Kind::Step`] does and a [`Kind::Guard`] tests.
#[derive(Clone, PartialEq)]
pub enum Memory {
    /// No edges, so no steps and no guards.
    Endless,
    /// Leaving cells 0 to `size - 1` is an error.
    Edged { size: Option<u64> },
    /// Tapes that wrap on the left and grow on the right.
    Levels,
    /// Rows with the columns 0 to 2^63 - 1.
    Grid,
    /// Code and data in one array. A guard admits only unlocked data.
    SelfModifying(Image),
}

/// The memory that a Brainfuck++ program starts with, from cell 1 on.
#[derive(Clone, PartialEq)]
pub struct Image {
    pub bytes: Vec<u8>,
    pub code_length: usize,
    pub first_line: u32,
    pub is_utf8: bool,
    pub eof: Eof,
    pub underscore_inserts: bool,
    pub traces: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Eof {
    /// Leave the cell as it is
    Keep,
    /// Store 0
    Zero,
    /// Store the cell's largest value
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Byte,
    Character,
    Decimal { least_digits: u8 },
    Hex { upper_case: bool },
}

#[derive(Clone)]
pub struct Op {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone)]
pub enum Kind {
    /// Evaluates every value, and then stores them. The places are sorted and distinct.
    Assign(Vec<(Place, Expr)>),
    /// Sets consecutive cells.
    Fill {
        at: i64,
        values: Vec<u64>,
    },
    /// Moves the pointer, and tests nothing.
    Move(i64),
    /// Moves the pointer as the dialect says: it may fail, wrap or grow the memory.
    Step(i64),
    /// Brainfuck++'s write to the current cell, which may be locked or code. It stands for
    /// a run of adjacent commands, and may leave for the interpreter.
    Store {
        value: Expr,
        commands: u32,
    },
    /// An error if the value is negative.
    Require(Expr),
    /// Runs while the cell is not zero.
    Loop {
        at: i64,
        body: Block,
    },
    If {
        test: Expr,
        then: Block,
        otherwise: Block,
    },
    Repeat {
        count: Expr,
        body: Block,
    },
    /// Moves by `step` while the cell is not zero. Before a move that a guard would refuse, it
    /// runs `at_edge` in place of the rest.
    Scan {
        at: i64,
        step: i64,
        at_edge: Block,
    },
    /// Runs `fast` only if all cells in reach are plain memory. Either block does the same.
    Guard {
        reach: Reach,
        fast: Block,
        slow: Block,
    },
    /// Gives a local its value for the length of the body.
    Scope {
        local: u32,
        value: Expr,
        body: Block,
    },
    /// Leaves the innermost scope, or else the procedure or the program.
    Leave,
    Write(Vec<u8>),
    Output {
        value: Expr,
        format: Format,
    },
    /// Reads a byte, or a character into a natural cell.
    Input {
        to: Place,
        eof: Eof,
    },
    /// What only one dialect has.
    Act {
        action: Action,
        operand: Expr,
    },
}

impl Kind {
    pub fn at(self, span: Span) -> Op {
        Op { kind: self, span }
    }

    pub fn set(place: Place, value: Expr) -> Self {
        Self::Assign(vec![(place, value)])
    }

    pub fn when(test: Expr, then: Vec<Op>) -> Self {
        Self::If { test, then: then.into(), otherwise: Block::default() }
    }

    pub fn act(action: Action) -> Self {
        Self::Act { action, operand: Expr::ZERO }
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (first, second) = match self {
            Self::Loop { body, .. } | Self::Repeat { body, .. } | Self::Scope { body, .. } => (Some(body), None),
            Self::Scan { at_edge, .. } => (Some(at_edge), None),
            Self::If { then: a, otherwise: b, .. } | Self::Guard { fast: a, slow: b, .. } => (Some(a), Some(b)),
            _ => (None, None),
        };
        first.into_iter().chain(second)
    }

    pub fn map_blocks(mut self, mut rewrite: impl FnMut(Block) -> Block) -> Self {
        let mut apply = |block: &mut Block| *block = rewrite(std::mem::take(block));
        match &mut self {
            Self::Loop { body, .. } | Self::Repeat { body, .. } | Self::Scope { body, .. } => apply(body),
            Self::Scan { at_edge, .. } => apply(at_edge),
            Self::If { then: a, otherwise: b, .. } | Self::Guard { fast: a, slow: b, .. } => {
                apply(a);
                apply(b);
            }
            _ => {}
        }
        self
    }

    /// The expressions that the op evaluates before it does anything else.
    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        let (assigned, single) = match self {
            Self::Assign(assigned) => (assigned.as_slice(), None),
            Self::Store { value, .. } | Self::Scope { value, .. } | Self::Output { value, .. } => {
                (&[][..], Some(value))
            }
            Self::Require(one) | Self::If { test: one, .. } | Self::Repeat { count: one, .. } => (&[][..], Some(one)),
            Self::Act { operand, .. } => (&[][..], Some(operand)),
            _ => (&[][..], None),
        };
        assigned.iter().map(|(_, value)| value).chain(single)
    }

    pub fn for_each_operand(&mut self, mut change: impl FnMut(&mut Expr)) {
        match self {
            Self::Assign(assigned) => assigned.iter_mut().for_each(|(_, value)| change(value)),
            Self::Store { value, .. } | Self::Scope { value, .. } | Self::Output { value, .. } => change(value),
            Self::Require(one) | Self::If { test: one, .. } | Self::Repeat { count: one, .. } => change(one),
            Self::Act { operand, .. } => change(operand),
            _ => {}
        }
    }

    /// Adds to the offsets in the op, but not to those in its blocks.
    pub fn shift(&mut self, by: i64) {
        self.for_each_operand(|operand| operand.shift(by));
        match self {
            Self::Assign(assigned) => assigned.iter_mut().for_each(|(place, _)| *place = place.shifted(by)),
            Self::Fill { at, .. } | Self::Loop { at, .. } | Self::Scan { at, .. } => *at += by,
            Self::Input { to, .. } => *to = to.shifted(by),
            _ => {}
        }
    }

    /// A measure of how much code the op becomes.
    pub fn size(&self) -> usize {
        let operands = self.operands().map(|operand| 1 + operand.size() / 3).sum::<usize>();
        operands.max(1) + self.blocks().map(Block::size).sum::<usize>()
    }

    /// Whether the op, apart from its blocks, depends on where exactly the pointer is, and may
    /// put it anywhere and touch any cell.
    pub fn is_barrier(&self) -> bool {
        match self {
            Self::Step(_) | Self::Store { .. } | Self::Guard { .. } | Self::Leave => true,
            Self::Scan { at_edge, .. } => !at_edge.is_empty(),
            Self::Act { action, .. } => action.footprint() == Footprint::Everything,
            _ => false,
        }
    }

    /// Whether the op can leave the scope that it is in.
    pub fn may_leave(&self) -> bool {
        match self {
            Self::Leave | Self::Store { .. } => true,
            Self::Act { action, .. } => action.may_leave(),
            Self::Scope { .. } => false,
            _ => self.blocks().any(Block::may_leave),
        }
    }

    /// Whether the op, if it is no move, ends with the pointer where it was and reaches cells
    /// only at fixed offsets.
    pub fn is_balanced(&self) -> bool {
        !self.is_barrier() && !matches!(self, Self::Scan { .. }) && self.blocks().all(Block::is_balanced)
    }
}

impl Program {
    pub fn new(cells: Cells, memory: Memory, main: Block) -> Self {
        Self { cells, memory, main, procedures: Vec::new(), dynamic_names: 0 }
    }

    pub fn bodies(&self) -> impl Iterator<Item = &Block> {
        std::iter::once(&self.main).chain(&self.procedures)
    }

    /// Visits every op, outer ones first.
    pub fn for_each_op(&self, mut visit: impl FnMut(&Op)) {
        self.bodies().for_each(|body| body.for_each_op(&mut visit));
    }
}
