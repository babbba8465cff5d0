//! The one tape of Brainfuck and of BFPP.

use crate::codegen::{Layout, Lowerer, Refusal, Shared, Spot};
use crate::eval::{Number, Rules, State, Stop};
use crate::ir::{
    Anchor, Axis, Block, Cells, Coordinate, Cursor, Invocation, Kind, Place, Position, Program, ROUND_TRIPS, Reach,
    Routine,
};
use crate::low_ir::{Binary, Builder, Callee, Compare, Label, Statement, Type, Value};
use crate::passes::analysis::edges::Edges;
use crate::probes::{AFTER_SCAN, BEFORE_SCAN, Inspector, PROBE};
use std::collections::HashMap;

/// Writes the pointer and the cell.
pub static DUMP: Routine = Routine::barrier("bfx_tape_dump");
/// Goes to cell 0. If its number is 1, it also clears the tape.
pub static RESET: Routine = Routine::barrier("bfx_tape_reset");
/// Fills the slots. The user's `bfx_setup` may write cells too.
pub static SET_UP_NATIVES: Routine = Routine { has_site: true, ..Routine::barrier("bfx_set_up_natives") };
pub static CALL_NATIVE: Routine = Routine { has_site: true, ..Routine::barrier("bfx_call_native") };

/// The cached variables. The last two are for a tape on the heap.
const CACHED: [&str; 4] = ["bfx_low", "bfx_high", "bfx_covered_low", "bfx_covered_high"];
const LOW: usize = 0;
const HIGH: usize = 1;
const COVERED_LOW: usize = 2;
const COVERED_HIGH: usize = 3;

const ORIGIN: Value = Value::Global("bfx_origin");
const SCAN_START: Value = Value::Global("bfx_scan_start");

const LONGEST_TAPE: u64 = 1 << 48;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tape {
    Endless,
    /// Leaving cells 0 to `size - 1` is an error.
    Edged {
        size: Option<u64>,
    },
    /// Cell 0 follows cell `size - 1`.
    Ring {
        size: u64,
    },
}

impl Edges for Tape {
    fn has_edges(&self) -> bool {
        *self != Self::Endless
    }

    fn is_ring(&self) -> bool {
        matches!(self, Self::Ring { .. })
    }

    fn only_grows_to_the_right(&self) -> bool {
        *self == Self::Edged { size: None }
    }

    fn needs_guard(&self, reach: Reach, _: bool) -> bool {
        reach.low < 0 || (reach.high > 0 && *self != Self::Edged { size: None })
    }
}

impl Rules for Tape {
    fn indices(&self) -> Reach {
        match *self {
            Self::Endless => Reach { low: i64::MIN, high: i64::MAX },
            Self::Edged { size } => Reach { low: 0, high: size.unwrap_or(LONGEST_TAPE).min(LONGEST_TAPE) as i64 - 1 },
            Self::Ring { size } => Self::Edged { size: Some(size) }.indices(),
        }
    }

    fn go(&self, state: &mut State, _: Axis, target: i64) -> Result<(), Stop> {
        let target = if self.is_ring() { target.rem_euclid(self.indices().high + 1) } else { target };
        state.track_mut().pointer = Some(target).filter(|&index| self.indices().contains(index)).ok_or(Stop::Failed)?;
        Ok(())
    }

    fn invoke(&self, state: &mut State, invocation: &Invocation, _: &[Number]) -> Result<Number, Stop> {
        let pointer = state.track().pointer;
        if *invocation.routine == DUMP {
            let cell = state.get(state.current, pointer)?.to_big();
            state.output.extend(format!("[dp={pointer}] {cell}\n").bytes());
        } else if *invocation.routine == RESET {
            state.track_mut().pointer = 0;
            if invocation.numbers == [1] {
                state.track_mut().clear();
            }
        } else {
            return Err(Stop::Unknown);
        }
        Ok(Number::ZERO)
    }

    fn restoring_ops(&self, state: &State, _: Cells) -> Vec<Kind> {
        state.track().filling_ops(0)
    }
}

/// How far the pointer can go between two accesses. Every loop tests a cell, so no move counts twice.
fn longest_jump(block: &Block, program: &Program, of_pieces: &mut HashMap<u32, i64>) -> i64 {
    let mut jump = 0;
    block.for_each_op(&mut |op| {
        let of_piece = |number: u32| {
            let known = of_pieces.get(&number).copied();
            let jump =
                known.unwrap_or_else(|| longest_jump(&program.procedures[number as usize].body, program, of_pieces));
            *of_pieces.entry(number).or_insert(jump)
        };
        jump += match op.kind {
            Kind::Move(by) | Kind::Step(by) => by.abs(),
            _ => op.kind.named_procedures().map(of_piece).max().unwrap_or(0),
        };
    });
    jump
}

/// The low IR divides only unsigned numbers, so a negative index is first moved far to the right.
fn index_of_pointer(lowerer: &Lowerer) -> Value {
    let (offset, size) =
        (lowerer.pointer.get().long().minus(ORIGIN.load(Type::Pointer).long()), lowerer.shared.bytes(1));
    if size == 1 { offset } else { offset.plus(size << 48).binary(Binary::Divide, size).minus(1 << 48) }
}

impl Tape {
    /// A step on a ring, by less than its size.
    fn go_round(&self, lowerer: &mut Lowerer, by: i64) {
        let straight = |lowerer: &mut Lowerer, beyond| {
            self.expect_within(lowerer, Reach::of(by), beyond);
            lowerer.move_by(by);
        };
        lowerer.fast_or_rare(straight, |lowerer| {
            let other_way = lowerer.shared.bytes(by - by.signum() * (self.indices().high + 1));
            lowerer.call_with_new_pointer("bfx_tape_cover", [lowerer.pointer.get().long().plus(other_way)]);
        });
    }
}

impl Layout for Tape {
    fn open(&self, shared: &mut Shared, code: &mut Builder) -> Value {
        if shared.program.only_writes() {
            return Value::Global("bfx_registers");
        }
        let mut reach = 0;
        shared.program.for_each_op(|op| {
            op.kind.for_each_place(|place| reach = reach.max(place.offset().map_or(0, i64::abs)));
            reach = reach.max(match &op.kind {
                Kind::Fill { at, values } => at.abs() + values.len() as i64,
                Kind::Scan { at, step, .. } => at.abs() + step.abs(),
                Kind::Runtime(trip) if *trip.routine == ROUND_TRIPS => {
                    trip.numbers.iter().map(|number| number.abs()).sum()
                }
                _ => 0,
            });
        });
        let jump = longest_jump(&shared.program.main, shared.program, &mut HashMap::new());
        let size = if self.has_edges() { self.indices().high + 1 } else { 0 };
        let sizes = [reach + 1, jump + reach, size].map(|cells| shared.bytes(cells).into());
        let origin = code.call_for(Type::Pointer, "bfx_tape_open", sizes);
        if !shared.settings.pins_tape {
            return origin;
        }
        code.call("bfx_tape_pin", []);
        ORIGIN.load(Type::Pointer)
    }

    fn inspector(&self) -> Inspector {
        let moves_can_fail = matches!(self, Self::Edged { .. });
        let native_call = moves_can_fail.then_some(&CALL_NATIVE);
        Inspector { open: "bfx_inspect_tape", probe: &PROBE, moves_can_fail, is_interpreted: false, native_call }
    }

    fn variables(&self) -> &'static [&'static str] {
        &["bfx_shown_pointer", "bfx_shown_tape", "bfx_shown_cell"]
    }

    fn values_of_variables(&self, lowerer: &mut Lowerer) -> Vec<Value> {
        vec![index_of_pointer(lowerer), ORIGIN.load(Type::Pointer), lowerer.read(Place::Cell(0)).long()]
    }

    fn cached_types(&self) -> &'static [Type] {
        &[Type::LONG; 4]
    }

    fn reload(&self, lowerer: &mut Lowerer) {
        for (&var, name) in lowerer.cached.iter().zip(CACHED) {
            lowerer.code.set(var, Value::Global(name).load(Type::LONG));
        }
    }

    fn go(&self, lowerer: &mut Lowerer, _: Cursor, to: &Coordinate) {
        if self.is_ring() {
            return self.go_round(lowerer, to.offset % (self.indices().high + 1));
        }
        if let Some(test) = self.edge_test(lowerer, to.offset, to.offset < 0) {
            let arguments = [index_of_pointer(lowerer), to.offset.into(), lowerer.site()];
            lowerer.code.fail_unless(test, "bfx_off_the_tape", arguments);
        }
        lowerer.move_by(to.offset);
    }

    /// A tape on the heap grows when the pointer leaves the part that is covered.
    fn after_move(&self, lowerer: &mut Lowerer, direction: i64) {
        let stays_covered = direction < 0 && matches!(self, Self::Edged { .. });
        if !lowerer.shared.settings.is_paged && !stays_covered {
            let end = lowerer.cached[if direction < 0 { COVERED_LOW } else { COVERED_HIGH }].get();
            let test = lowerer.is_inside(0, direction < 0, end);
            lowerer.fast_or_rare(
                |lowerer, outside| lowerer.code.expect(test, outside),
                |lowerer| lowerer.call_with_new_pointer("bfx_tape_cover", [lowerer.pointer.get().long()]),
            );
        }
    }

    fn edge_test(&self, lowerer: &Lowerer, offset: i64, is_left: bool) -> Option<Value> {
        let has_edge = self.has_edges() && (is_left || *self != Self::Edged { size: None });
        has_edge.then(|| lowerer.is_inside(offset, is_left, lowerer.cached[if is_left { LOW } else { HIGH }].get()))
    }

    fn locate(&self, lowerer: &mut Lowerer, _: &Position, _: Label) -> Spot {
        Spot { track: 0.into(), index: lowerer.pointer.get().long(), address: lowerer.pointer.get() }
    }

    fn admit(&self, lowerer: &mut Lowerer, _: &Anchor, reach: Reach, spot: Spot, refusal: Refusal) -> Spot {
        self.expect_within(lowerer, reach, refusal.slow);
        spot
    }

    /// While no output waits, a native is called straight from its slot. That needs a tape that can't move.
    fn invoke(&self, lowerer: &mut Lowerer, invocation: &Invocation) {
        if *invocation.routine == BEFORE_SCAN {
            return lowerer.code.store(SCAN_START, index_of_pointer(lowerer));
        }
        if let (true, &[counter, step]) = (*invocation.routine == AFTER_SCAN, &invocation.numbers[..]) {
            let distance = index_of_pointer(lowerer).minus(SCAN_START.load(Type::LONG)).times(step.signum());
            return lowerer.count(counter, distance.binary(Binary::Divide, step.abs()));
        }
        if *invocation.routine == ROUND_TRIPS {
            let legs = lowerer.shared.data(32, invocation.numbers.iter().map(|&number| number as u32));
            return lowerer.call_with_new_pointer(ROUND_TRIPS.name, [lowerer.pointer.get(), legs]);
        }
        let settings = lowerer.shared.settings;
        if *invocation.routine != CALL_NATIVE || !(settings.is_paged || settings.pins_tape) {
            return lowerer.call_routine(invocation);
        }
        lowerer.fast_or_call(call_native, |lowerer| lowerer.call_routine(invocation));
    }
}

fn call_native(lowerer: &mut Lowerer, otherwise: Label) {
    let (pointer, site, is_bound) = (lowerer.pointer.get(), lowerer.site(), !lowerer.shared.settings.has_signatures);
    let table = Value::Global(if is_bound { "bfx_the_machine" } else { "bfx_slots" });
    let slot = table.clone().offset(pointer.clone().load(Type::BYTE).long().times(8));
    let entry = lowerer.code.keep(slot.load(Type::Function));
    lowerer.code.expect(entry.clone().long().compare(Compare::NotEqual, 0), otherwise);
    lowerer.code.expect(Value::Global("bfx_output_length").load(Type::LONG).equals_zero(), otherwise);
    let (callee, arguments, result) = match is_bound {
        true => (Callee::BoundNative, vec![entry, table, copy_arguments(lowerer)], Type::BYTE),
        false => (Callee::FirstArgument, vec![entry, pointer.clone()], Type::LONG),
    };
    let result = lowerer.code.temporary(result);
    lowerer.code.store(Value::Global("bfx_native_cell"), pointer.clone());
    lowerer.code.publish(Value::Global("bfx_native_site"), site);
    lowerer.code.push(Statement::Call { result: Some(result), callee, arguments });
    lowerer.code.publish(Value::Global("bfx_native_site"), 0.into());
    lowerer.code.store(pointer, result.get().resize(8));
}

/// The cells have just been stored one by one, so one wide load of them would stall. That is why each
/// store is one that a back end can't merge.
fn copy_arguments(lowerer: &mut Lowerer) -> Value {
    let array = Value::Global("bfx_native_arguments");
    let cells: Vec<_> = (1..=8).map(|distance| lowerer.read(Place::Cell(-distance))).collect();
    let cells: Vec<_> = cells.into_iter().map(|cell| lowerer.code.keep(cell)).collect();
    (0..).zip(cells).for_each(|(index, cell)| lowerer.code.publish(array.clone().offset(index), cell));
    array
}
