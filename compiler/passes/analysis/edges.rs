//! What the passes need to know of a kind of memory.

use crate::eval::Rules;
use crate::ir::{Expr, Invocation, Position, Reach};

/// Where a memory has locks or functions, these tracks lie beside that of its cells.
pub const TRACK_OF_LOCKS: i64 = 1;
/// Cell n is 1 while the function with id n is the likely one, unchanged. Cell 0 is 1 while a
/// caller may remember a position among the cells around the pointer.
pub const TRACK_OF_FLAGS: i64 = 2;
/// This flag is 1 once a patch needs the runtime. Those after it are 1 once a guess about an array has failed.
pub const FLAG_OF_PATCHES: i64 = 256;
pub const FLAG_COUNT: i64 = 512;

/// What a fast block does at a position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    /// It only works out where that is.
    Locate,
    /// The pointer passes it.
    Visit,
    Read,
    Write,
    /// It writes a command that is read anew each time it runs.
    Patch,
    /// The pointer or the mark stays there.
    Rest,
}

pub trait Edges: Rules {
    /// Without edges, there are no steps and no guards.
    fn has_edges(&self) -> bool {
        true
    }

    /// Whether a region that has only this reach from the pointer has anything to test.
    fn needs_guard(&self, reach: Reach, _writes: bool) -> bool {
        reach != Reach::of(0)
    }

    /// Whether a step to the right may end up further left.
    fn is_ring(&self) -> bool {
        false
    }

    /// Whether it has edges, but a step to the right at most adds cells.
    fn only_grows_to_the_right(&self) -> bool {
        true
    }

    /// Whether a guard can admit the position for this use.
    fn can_anchor(&self, _: &Position, _: Use) -> bool {
        true
    }

    /// Whether admitted cells at these two origins can never be the same.
    fn are_apart(&self, _: &Position, _: &Position) -> bool {
        false
    }

    /// Whether the pointer starts on the first cell.
    fn starts_at_first(&self) -> bool {
        true
    }

    /// What a cell holds unless the program has changed it.
    fn likely_value(&self, _: &Position) -> Option<i64> {
        None
    }

    fn has_locks(&self) -> bool {
        false
    }

    /// If not, the mark stays on the first cell.
    fn has_marks(&self) -> bool {
        false
    }

    /// For a patch: what is not zero if only the runtime may write this value, and the side exit that has it do so.
    fn exit_for_patch(&self, _value: &Expr, _commands: u32) -> Option<(Expr, Invocation)> {
        None
    }

    /// A side exit that sets this flag, and leaves the command in hand to an interpreter.
    fn exit_for_good(&self, _flag: i64) -> Option<Invocation> {
        None
    }

    /// The procedure that each id from 1 on probably names.
    fn likely_functions(&self) -> &[u32] {
        &[]
    }
}
