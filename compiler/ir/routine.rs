//! Calls into the runtime. Each kind of memory declares its own routines.

use super::{Expr, Place};

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Routine {
    /// The C function. It takes the pointer if it is a barrier, then the operands, the numbers,
    /// the procedure and the site. A barrier gives the new pointer, and any other its result.
    pub name: &'static str,
    /// Whether it needs the exact pointer, and may change that and any cell.
    pub is_barrier: bool,
    /// Whether it may ask the running code to return to the runtime. Only a barrier may, as all
    /// cells must then be in memory.
    pub may_leave: bool,
    pub has_site: bool,
    pub meaning: Meaning,
}

impl Routine {
    /// One that only reads its operands.
    pub const fn plain(name: &'static str) -> Self {
        Self { name, is_barrier: false, may_leave: false, has_site: false, meaning: Meaning::Opaque }
    }

    pub const fn barrier(name: &'static str) -> Self {
        Self { is_barrier: true, ..Self::plain(name) }
    }
}

/// What a routine does when nothing rare happens, for those that a fast block can do without.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    Opaque,
    /// Nothing, unless the operand is zero: that is an error.
    RefuseZero,
    /// Opens a gap for a zero cell at the pointer.
    Insert,
    /// Removes the cell at the pointer.
    Remove,
    /// Nothing, if the pointer is on the code cell that the last number names.
    ExpectCode,
    /// Gives a function's id, which is probably the last number.
    DefineFunction,
    /// Starts the list of a call to the function whose id is the operand.
    OpenList,
    /// Adds the operand to the innermost list, or else to the function's results.
    AddToList,
    /// Calls with the innermost list. The count of results, and those, are written at the pointer.
    CloseList,
    /// Gives what the code cell with the last number holds now.
    ReadCode,
    /// Leaves the rest to the interpreter. A `Leave` follows it.
    SideExit,
    /// Loads or stores a cell that no place of its guard names. That lies as far from the guard's
    /// first anchor as the number and the first operand say.
    Indexed,
    /// Puts the operand on a stack that only routines and errors look at.
    Push,
    /// Takes the last one off that stack.
    Pop,
    /// Ends the program with an error.
    Fail,
    /// Lets a debugger stop.
    Step,
    /// Adds the product of the operands, which does not wrap, to a counter that only the program's end looks at.
    Count,
}

pub static LOAD_INDEXED: Routine = Routine { meaning: Meaning::Indexed, ..Routine::plain("bfx_load_indexed") };
pub static STORE_INDEXED: Routine = Routine { meaning: Meaning::Indexed, ..Routine::plain("bfx_store_indexed") };

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Invocation {
    pub routine: &'static Routine,
    pub operands: Vec<Expr>,
    /// Constants that need not fit a cell.
    pub numbers: Vec<i64>,
    /// One whose address the routine takes.
    pub procedure: Option<u32>,
    pub result: Option<Place>,
}

impl Invocation {
    pub fn of(routine: &'static Routine) -> Self {
        Self { routine, operands: Vec::new(), numbers: Vec::new(), procedure: None, result: None }
    }

    pub fn with_operand(mut self, operand: Expr) -> Self {
        self.operands.push(operand);
        self
    }

    pub fn with_number(mut self, number: usize) -> Self {
        self.numbers.push(number as i64);
        self
    }

    pub fn giving(self, result: Place) -> Self {
        Self { result: Some(result), ..self }
    }
}
