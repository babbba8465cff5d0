//! The ops. Front ends emit exact ones, and the guards pass adds the unchecked ones.

use super::{
    Address, Arrival, Bindings, Block, Cells, Check, Coordinate, Cursor, Expr, Guard, Invocation, Meaning, Place,
};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum Eof {
    /// Leave the cell as it is
    Keep,
    /// Store 0. It can be written `0`
    #[value(alias = "0")]
    Zero,
    /// Store the cell's largest value. It can be written `-1`
    #[value(alias = "-1")]
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Byte,
    Character,
    Decimal { least_digits: u8 },
    Hex { upper_case: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Procedure(u32),
    /// A pure procedure, which touches nothing but the call's results.
    Pure(u32),
    /// One of several pieces that follow each other. With more than one, the argument says which.
    Piece {
        first: u32,
        count: u32,
    },
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Expr>,
    pub results: Vec<Place>,
}

#[derive(Clone, Eq)]
pub struct Op {
    pub kind: Kind,
    pub span: Span,
}

/// Ops that do the same are equal, wherever they stand in the source.
impl PartialEq for Op {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl std::hash::Hash for Op {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.kind.hash(state);
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Evaluates every value, and then stores them. The places are sorted and distinct.
    Assign(Vec<(Place, Expr)>),
    /// Sets consecutive cells.
    Fill {
        at: i64,
        values: Vec<u64>,
    },
    /// A write that a lock may stop, or that may change the code and so leave for the interpreter.
    /// It stands for a run of adjacent commands.
    CheckedStore {
        to: Place,
        value: Box<Expr>,
        commands: u32,
    },
    /// An error if the value is negative. The second is what was subtracted, for the message.
    Require(Expr, Box<Expr>),
    Check(Box<Check>),
    Load {
        to: Place,
        from: Box<Address>,
    },
    Store {
        to: Box<Address>,
        value: Expr,
    },

    /// Moves the pointer, and tests nothing.
    Move(i64),
    /// The most common `Go`: from the pointer, by a constant.
    Step(i64),
    /// Moves a cursor as the dialect says: it may fail, wrap or grow the memory.
    Go {
        cursor: Cursor,
        to: Box<Coordinate>,
    },
    Guard(Box<Guard>),
    /// Moves cursors to the anchors of the guard around it, and tests nothing.
    Arrive(Vec<Arrival>),

    /// Runs while the place is not zero.
    Loop {
        test: Place,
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
    /// Gives a local its value for the length of the body.
    Scope {
        local: u32,
        value: Expr,
        body: Block,
    },
    /// Leaves the innermost scope, or else the procedure or the program.
    Leave,
    Call(Box<Call>),

    Write(Vec<u8>),
    Output {
        value: Expr,
        format: Format,
    },
    /// Reads a byte or a character.
    Input {
        to: Place,
        eof: Eof,
        format: Format,
    },
    Runtime(Box<Invocation>),
}

impl From<Invocation> for Kind {
    fn from(invocation: Invocation) -> Self {
        Self::Runtime(Box::new(invocation))
    }
}

impl From<Check> for Kind {
    fn from(check: Check) -> Self {
        Self::Check(Box::new(check))
    }
}

impl From<Guard> for Kind {
    fn from(guard: Guard) -> Self {
        Self::Guard(Box::new(guard))
    }
}

impl Kind {
    pub fn at(self, span: Span) -> Op {
        Op { kind: self, span }
    }

    pub fn set(place: Place, value: Expr) -> Self {
        Self::Assign(vec![(place, value)])
    }

    pub fn when(test: Expr, then: impl Into<Block>) -> Self {
        Self::If { test, then: then.into(), otherwise: Block::default() }
    }

    pub fn unless(test: Expr, otherwise: impl Into<Block>) -> Self {
        Self::If { test, then: Block::default(), otherwise: otherwise.into() }
    }

    pub fn load(to: Place, from: Address) -> Self {
        Self::Load { to, from: Box::new(from) }
    }

    pub fn store(to: Address, value: Expr) -> Self {
        Self::Store { to: Box::new(to), value }
    }

    /// A scope that only has the purpose of being left.
    pub fn exitable(body: impl Into<Block>) -> Self {
        Self::Scope { local: 0, value: Expr::ZERO, body: body.into() }
    }

    pub fn address(&self) -> Option<&Address> {
        match self {
            Self::Load { from: address, .. } | Self::Store { to: address, .. } => Some(address),
            _ => None,
        }
    }

    pub fn means(&self, meaning: Meaning) -> bool {
        matches!(self, Self::Runtime(invocation) if invocation.routine.meaning == meaning)
    }

    pub fn go(cursor: Cursor, to: Coordinate) -> Self {
        Self::Go { cursor, to: Box::new(to) }
    }

    pub fn call(callee: Callee, argument: Expr) -> Self {
        Self::Call(Box::new(Call { callee, arguments: vec![argument], results: Vec::new() }))
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (first, second) = match self {
            Self::Loop { body, .. } | Self::Repeat { body, .. } | Self::Scope { body, .. } => (Some(body), None),
            Self::Scan { at_edge, .. } => (Some(at_edge), None),
            Self::If { then, otherwise, .. } => (Some(then), Some(otherwise)),
            Self::Guard(guard) => (Some(&guard.fast), Some(&guard.slow)),
            _ => (None, None),
        };
        first.into_iter().chain(second)
    }

    /// The procedures that the op may call, or whose address it takes.
    pub fn named_procedures(&self) -> std::ops::Range<u32> {
        let (first, count) = match self {
            Self::Call(call) => match call.callee {
                Callee::Procedure(number) | Callee::Pure(number) => (number, 1),
                Callee::Piece { first, count } => (first, count),
            },
            Self::Runtime(invocation) => invocation.procedure.map_or((0, 0), |number| (number, 1)),
            _ => (0, 0),
        };
        first..first + count
    }

    pub fn map_blocks(mut self, mut rewrite: impl FnMut(Block) -> Block) -> Self {
        let mut apply = |block: &mut Block| *block = rewrite(std::mem::take(block));
        match &mut self {
            Self::Loop { body, .. } | Self::Repeat { body, .. } | Self::Scope { body, .. } => apply(body),
            Self::Scan { at_edge, .. } => apply(at_edge),
            Self::If { then, otherwise, .. } => [then, otherwise].into_iter().for_each(apply),
            Self::Guard(guard) => [&mut guard.fast, &mut guard.slow].into_iter().for_each(apply),
            _ => {}
        }
        self
    }

    /// The expressions that the op evaluates before it does anything else. A guard's are its own.
    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        let (mut assigned, mut terms, mut list, mut last): (&[_], &[_], &[_], _) = (&[], &[], &[], None);
        match self {
            Self::Require(value, taken) => {
                (list, last) = (std::slice::from_ref(value), taken.as_constant().is_none().then_some(&**taken));
            }
            Self::Check(check) => (list, last) = (&check.factors, Some(&check.room)),
            Self::Assign(all) => assigned = all,
            Self::Load { from, .. } => list = &from.position,
            Self::Store { to, value } => (list, last) = (&to.position, Some(value)),
            Self::Go { to, .. } => terms = &to.terms,
            Self::CheckedStore { value, .. } => list = std::slice::from_ref(&**value),
            Self::Scope { value, .. } | Self::Output { value, .. } => list = std::slice::from_ref(value),
            Self::If { test: one, .. } | Self::Repeat { count: one, .. } => {
                list = std::slice::from_ref(one);
            }
            Self::Call(call) => list = &call.arguments,
            Self::Runtime(invocation) => list = &invocation.operands,
            _ => {}
        }
        assigned.iter().map(|(_, value)| value).chain(terms.iter().map(|(value, _)| value)).chain(list).chain(last)
    }

    pub fn for_each_operand(&mut self, mut change: impl FnMut(&mut Expr)) {
        match self {
            Self::Assign(assigned) => assigned.iter_mut().for_each(|(_, value)| change(value)),
            Self::Go { to, .. } => to.terms.iter_mut().for_each(|(value, _)| change(value)),
            Self::CheckedStore { value, .. } => change(value),
            Self::Load { from, .. } => from.position.iter_mut().for_each(change),
            Self::Store { to, value } => to.position.iter_mut().chain([value]).for_each(change),
            Self::Require(value, taken) => [value, &mut **taken].into_iter().for_each(change),
            Self::Check(check) => check.factors.iter_mut().chain([&mut check.room]).for_each(change),
            Self::Scope { value, .. } | Self::Output { value, .. } => change(value),
            Self::If { test: one, .. } | Self::Repeat { count: one, .. } => change(one),
            Self::Call(call) => call.arguments.iter_mut().for_each(change),
            Self::Runtime(invocation) => invocation.operands.iter_mut().for_each(change),
            _ => {}
        }
    }

    /// The op with each operand rewritten, unless that fails for one. Its blocks stay as they are.
    pub fn map_operands(&self, mut rewrite: impl FnMut(&Expr) -> Option<Expr>) -> Option<Self> {
        let (mut kind, mut fits) = (self.clone(), true);
        kind.for_each_operand(|operand| match rewrite(operand) {
            Some(rewritten) => *operand = rewritten,
            None => fits = false,
        });
        fits.then_some(kind)
    }

    /// Visits the places that the op itself reads, apart from its blocks.
    pub fn for_each_read(&self, mut visit: impl FnMut(Place)) {
        self.operands().for_each(|operand| operand.for_each_read(&mut visit));
        match self {
            Self::Guard(guard) => guard.for_each_read(visit),
            Self::Loop { test: place, .. } | Self::Input { to: place, .. } => visit(*place),
            Self::Scan { at, .. } => visit(Place::Cell(*at)),
            _ => {}
        }
    }

    /// Visits the places that the op itself reads or assigns.
    pub fn for_each_place(&self, mut visit: impl FnMut(Place)) {
        self.for_each_read(&mut visit);
        self.for_each_assigned(visit);
    }

    pub fn for_each_assigned(&self, mut visit: impl FnMut(Place)) {
        self.results().iter().copied().for_each(&mut visit);
        if let Self::Assign(assigned) = self {
            assigned.iter().for_each(|(place, _)| visit(*place));
        }
    }

    /// The places that get a value which no expression tells.
    pub fn results(&self) -> &[Place] {
        match self {
            Self::Input { to, .. } | Self::Load { to, .. } => std::slice::from_ref(to),
            Self::Call(call) => &call.results,
            Self::Runtime(invocation) => invocation.result.as_slice(),
            _ => &[],
        }
    }

    /// Adds to the offsets in the op, but not to those in its blocks. It is not for barriers.
    pub fn shift(&mut self, by: i64) {
        self.for_each_operand(|operand| operand.shift(by));
        let shift = |place: &mut Place| *place = place.shifted(by);
        match self {
            Self::Assign(assigned) => assigned.iter_mut().for_each(|(place, _)| shift(place)),
            Self::Fill { at, .. } | Self::Scan { at, .. } => *at += by,
            Self::Loop { test: place, .. } | Self::Input { to: place, .. } => shift(place),
            Self::Call(call) => call.results.iter_mut().for_each(shift),
            Self::Runtime(invocation) => invocation.result.iter_mut().for_each(shift),
            _ => {}
        }
    }

    fn own_size(&self) -> usize {
        match self {
            Self::Guard(guard) => guard.anchors.len(),
            _ => self.operands().map(|operand| 1 + operand.size() / 3).sum::<usize>().max(1),
        }
    }

    /// A measure of how much code the op becomes.
    pub fn size(&self) -> usize {
        self.own_size() + self.blocks().map(Block::size).sum::<usize>()
    }

    /// The same, without the blocks that only run near an edge.
    pub fn usual_size(&self) -> usize {
        self.own_size()
            + match self {
                Self::Guard(guard) => guard.fast.usual_size(),
                Self::Scan { .. } => 0,
                _ => self.blocks().map(Block::usual_size).sum(),
            }
    }

    /// Whether the op, apart from its blocks, depends on where exactly the pointer is, and may
    /// put it anywhere and touch any cell.
    pub fn is_barrier(&self) -> bool {
        match self {
            Self::Step(_) | Self::Go { .. } | Self::CheckedStore { .. } | Self::Guard(_) | Self::Leave => true,
            Self::Arrive(arrivals) => arrivals.iter().any(|arrival| matches!(arrival.cursor, Cursor::Pointer(_))),
            Self::Scan { at_edge, .. } => !at_edge.is_empty(),
            Self::Call(call) => !matches!(call.callee, Callee::Pure(_)),
            Self::Runtime(invocation) => invocation.routine.is_barrier,
            _ => false,
        }
    }

    /// Whether it is a check or a count: it reads its operands, and the program can't see its effect.
    pub fn is_instrumentation(&self) -> bool {
        match self {
            Self::Runtime(invocation) => invocation.routine.meaning == Meaning::Count,
            _ => matches!(self, Self::Check(_)),
        }
    }

    /// Whether the op has an error of its own, apart from its moves and calls.
    pub fn may_refuse_value(&self) -> bool {
        matches!(self, Self::Require(..) | Self::Check(_) | Self::Output { format: Format::Character, .. })
    }

    /// Whether the op can leave the scope that it is in.
    pub fn may_leave(&self) -> bool {
        match self {
            Self::Leave | Self::CheckedStore { .. } => true,
            Self::Runtime(invocation) => invocation.routine.may_leave,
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

impl Cells {
    /// The op with each operand substituted, if all the results pass the test. Its blocks stay as they are.
    pub fn substitute_operands(self, kind: &Kind, bindings: &Bindings, test: impl Fn(&Expr) -> bool) -> Option<Kind> {
        kind.map_operands(|operand| self.substitute(operand, bindings).filter(&test))
    }
}
