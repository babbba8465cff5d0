//! The ops that stand for markers, probes and counters.

use crate::ir::{Invocation, Kind, Meaning, Routine};

/// Its number is how many commands follow. It is 0 for a `#`.
static MARKER: Routine = Routine::barrier("bfx_marker");
/// Sets the variables that a debugger shows.
pub static STEP: Routine = Routine { meaning: Meaning::Step, ..Routine::barrier("bfx_step") };
pub static REFUSE_VARIABLE: Routine = Routine::plain("bfx_refuse_variable");
/// Adds the product of its operands to the counter with its number.
pub static COUNT: Routine = Routine { meaning: Meaning::Count, ..Routine::plain("bfx_count") };
/// Counts a call of the native in the slot that the operand names.
pub static COUNT_NATIVE: Routine = Routine::plain("bfx_count_native");
/// Around a scan. The second adds the distance, in steps of its last number, to a counter.
pub static BEFORE_SCAN: Routine = Routine::barrier("bfx_before_scan");
pub static AFTER_SCAN: Routine = Routine::barrier("bfx_after_scan");

/// The runtime's numbers for a probe that is at no command.
pub const ONLY_NOTE: i64 = -1;
pub const AT_END: i64 = -2;
pub const AT_CHECKPOINT: i64 = -3;

pub fn marker(commands: usize) -> Kind {
    Invocation::of(&MARKER).with_number(commands).into()
}

pub fn marked_commands(kind: &Kind) -> Option<u32> {
    match kind {
        Kind::Runtime(invocation) if *invocation.routine == MARKER => Some(invocation.numbers[0] as u32),
        _ => None,
    }
}

/// How a kind of memory is looked into.
#[derive(Clone, Copy)]
pub struct Inspector {
    /// The function that links the memory's file of `runtime-c/inspect/`.
    pub open: &'static str,
    pub probe: &'static Routine,
    pub moves_can_fail: bool,
    /// Whether an interpreter runs what is watched. The main block's markers then only list it.
    pub is_interpreted: bool,
    pub native_call: Option<&'static Routine>,
}

/// The probe of every memory whose pointer is an address.
pub static PROBE: Routine = Routine::barrier("bfx_probe");
