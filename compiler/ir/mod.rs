//! The tape IR: structured code over cells, whose positions are values. Every dialect becomes this.

mod algebra;
mod block;
mod check;
mod expr;
pub mod grid;
mod guard;
mod op;
mod place;
mod position;
mod print;
mod routine;
mod trip;
mod verify;

pub use algebra::{Bindings, Cells};
pub use block::Block;
pub use check::Check;
pub use expr::{Atom, Expr, Function, Term};
pub use grid::{Address, Region};
pub use guard::{Arrival, Guard};
pub use op::{Call, Callee, Eof, Format, Kind, Op};
pub use place::{Axis, Place, SPECULATION_RADIUS, are_near};
pub use position::{Anchor, Condition, Coordinate, Cursor, Origin, Position, Reach};
pub use print::HEADING;
pub use routine::{Invocation, LOAD_INDEXED, Meaning, Routine, STORE_INDEXED};
pub use trip::{Leg, ROUND_TRIPS, trips_as_loop};
pub use verify::verify;

#[derive(Clone)]
pub struct Program {
    pub cells: Cells,
    pub main: Block,
    pub procedures: Vec<Procedure>,
    /// Whether a message may name one of several equal ops, which then must not become one.
    pub tells_equal_ops_apart: bool,
    /// What it reads before the standard input.
    pub given_input: Vec<u8>,
}

#[derive(Clone)]
pub struct Procedure {
    /// For a debugger's frames.
    pub name: String,
    pub role: Role,
    pub is_in_library: bool,
    pub body: Block,
    /// The temporaries that get its arguments, and those that hold its results at its end.
    pub parameters: Vec<Place>,
    pub results: Vec<Place>,
}

impl Procedure {
    pub fn new(name: String, role: Role, body: Block) -> Self {
        let is_in_library = body.first().is_some_and(|op| op.span.is_in_library());
        Self { name, role, is_in_library, body, parameters: Vec::new(), results: Vec::new() }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// One of SFUL's. As the front end gives it, its one parameter is local 0.
    Called,
    /// It calls the definition that one of SFUL's names has, and that call does not count as deeper.
    Dispatcher,
    /// A part of a program, which was split off. A call of it does not count as deeper.
    Piece,
    /// The runtime starts it. Mostly, the stretch before it has just ended.
    Stretch,
    /// The runtime starts it, on a memory of its own.
    Function,
    /// A loop inside one of those, which the runtime starts when that can't run as a whole.
    InnerLoop,
    /// It has only temporaries.
    Pure,
}

impl Program {
    pub fn new(cells: Cells, main: Block) -> Self {
        Self { cells, main, procedures: Vec::new(), tells_equal_ops_apart: true, given_input: Vec::new() }
    }

    pub fn bodies(&self) -> impl Iterator<Item = &Block> {
        std::iter::once(&self.main).chain(self.procedures.iter().map(|procedure| &procedure.body))
    }

    pub fn map_bodies(&mut self, mut rewrite: impl FnMut(Block) -> Block) {
        let bodies = self.procedures.iter_mut().map(|procedure| &mut procedure.body);
        std::iter::once(&mut self.main).chain(bodies).for_each(|body| *body = rewrite(std::mem::take(body)));
    }

    pub fn size(&self) -> usize {
        self.bodies().map(Block::size).sum()
    }

    /// Whether it only writes constant text, and so needs no memory.
    pub fn only_writes(&self) -> bool {
        self.main.iter().all(|op| matches!(op.kind, Kind::Write(_)))
    }

    /// Visits every op, outer ones first.
    pub fn for_each_op(&self, mut visit: impl FnMut(&Op)) {
        self.bodies().for_each(|body| body.for_each_op(&mut visit));
    }
}
