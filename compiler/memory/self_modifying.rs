//! Brainfuck++'s one array of code and data, and the submemories of its calls.
//!
//! The runtime starts each unit while its cells are unchanged, and publishes a view of the memory
//! for it. A guard admits the data around the pointer, the marked cell, cell 0, and code to read.

use crate::codegen::{Layout, Lowerer, Refusal, Shared, Spot};
use crate::eval::{Rules, State, Stop};
use crate::ir::{
    Anchor, Arrival, Axis, Cells, Coordinate, Cursor, Eof, Expr, Function, Invocation, Kind, Meaning, Origin, Place,
};
use crate::ir::{Position, Reach, Routine};
use crate::low_ir::{Builder, Label, Type, Value};
use crate::passes::analysis::edges::{Edges, TRACK_OF_FLAGS, TRACK_OF_LOCKS, Use};
use crate::probes::{Inspector, PROBE};

/// The first number of each of these is the cell at which its command was loaded.
const fn command(name: &'static str, meaning: Meaning) -> Routine {
    Routine { may_leave: true, meaning, ..Routine::barrier(name) }
}
pub static INSERT: Routine = command("bfx_self_insert", Meaning::Insert);
pub static REMOVE: Routine = command("bfx_self_remove", Meaning::Remove);
pub static CALL: Routine = command("bfx_self_call", Meaning::CloseList);
/// A `?` that leaves for the interpreter unless it goes where it is expected to.
pub static EXPECTED_JUMP: Routine = command("bfx_self_expected_jump", Meaning::ExpectCode);
/// A `?` that puts its label's number into [`LABEL`], or else leaves.
pub static JUMP: Routine = command("bfx_self_jump", Meaning::Opaque);
pub static HAND_OVER: Routine = command("bfx_self_hand_over", Meaning::SideExit);
pub static READ_CODE: Routine = Routine { meaning: Meaning::ReadCode, ..Routine::plain("bfx_self_read_code") };
/// These two get their cells when they are lowered.
static STORE_AND_LEAVE: Routine = command("bfx_self_store_and_leave", Meaning::SideExit);
static GIVE_UP: Routine = command("bfx_self_give_up", Meaning::SideExit);
pub static DEFINE: Routine = Routine { meaning: Meaning::DefineFunction, ..Routine::plain("bfx_self_define") };
pub static EMIT: Routine = Routine { meaning: Meaning::AddToList, ..Routine::plain("bfx_self_emit") };

pub static OPEN_LIST: Routine = Routine { meaning: Meaning::OpenList, ..Routine::plain("bfx_self_open_list") };
pub static CHECK_DIVISOR: Routine =
    Routine { meaning: Meaning::RefuseZero, has_site: true, ..Routine::plain("bfx_self_divided_by_zero") };
pub static RUN: Routine = Routine::barrier("bfx_self_run");

/// In a unit with jumps: the number of the label at which to go on, or 0 at the unit's end.
pub const LABEL: Place = Place::Register(1);

/// The commands whose change can change the meaning of others.
pub const STRUCTURE: &[u8] = b"[](){}#@";

const LOW: usize = 0;
const HIGH: usize = 1;

/// A stretch of the source that has native code.
pub struct Unit {
    pub procedure: u32,
    pub cells: std::ops::Range<u32>,
    /// The id that the function probably gets, or 0 if the unit is none.
    pub likely_id: u32,
    pub is_inner: bool,
    /// The cells at which it can be entered, from label 1 on.
    pub labels: Vec<u32>,
}

pub struct SelfModifying {
    /// What the memory starts with, from cell 1 on.
    pub image: Vec<u8>,
    pub code_length: usize,
    /// Whether the final `@` of the code is not in the source.
    pub has_added_end: bool,
    pub units: Vec<Unit>,
    pub functions: Vec<u32>,
    /// Whether native code tests for locks. If not, it avoids memory that has any.
    pub has_locks: bool,
    pub has_marks: bool,
    /// The cells whose commands native code reads at run time, in order.
    pub patchable: Vec<u32>,
    pub first_line: u32,
    pub is_utf8: bool,
    pub eof: Eof,
    pub underscore_inserts: bool,
    pub traces: bool,
}

impl Edges for SelfModifying {
    fn needs_guard(&self, reach: Reach, writes: bool) -> bool {
        writes || reach != Reach::of(0)
    }

    fn can_anchor(&self, position: &Position, usage: Use) -> bool {
        let index = &position.index;
        match index.origin {
            _ if position.track.offset == TRACK_OF_FLAGS => true,
            Origin::Here | Origin::Saved => true,
            Origin::First | Origin::Mark => index.fixed_from(index.origin) == Some(0),
            Origin::Code if usage == Use::Patch => {
                self.patchable.iter().any(|&cell| index.fixed_from(Origin::Code) == Some(cell.into()))
            }
            Origin::Code => usage <= Use::Read && (1..=self.code_length as i64).contains(&index.offset),
            Origin::Last | Origin::Temporary(_) => false,
        }
    }

    fn are_apart(&self, a: &Position, b: &Position) -> bool {
        let (a, b) = (a.index.origin, b.index.origin);
        (a == Origin::Code && b != Origin::Code) || (a == Origin::First && matches!(b, Origin::Here | Origin::Saved))
    }

    fn starts_at_first(&self) -> bool {
        false
    }

    fn likely_value(&self, position: &Position) -> Option<i64> {
        let cell = position.index.fixed_from(Origin::Code).filter(|_| position.track == Coordinate::HERE)?;
        Cells::BYTES.wrap((*self.image.get(usize::try_from(cell - 1).ok()?)?).into())
    }

    fn has_locks(&self) -> bool {
        self.has_locks
    }

    fn has_marks(&self) -> bool {
        self.has_marks
    }

    fn exit_for_patch(&self, value: &Expr, commands: u32) -> Option<(Expr, Invocation)> {
        let is_structure = Function::Table((0..=u8::MAX).map(|byte| STRUCTURE.contains(&byte).into()).collect());
        let test = match value.as_constant() {
            Some(byte) => Expr::constant(STRUCTURE.contains(&(byte as u8)).into()),
            None => Cells::BYTES.apply(is_structure, vec![value.clone()])?,
        };
        Some((test, Invocation::of(&STORE_AND_LEAVE).with_operand(value.clone()).with_number(commands as usize)))
    }

    fn exit_for_good(&self, flag: i64) -> Option<Invocation> {
        Some(Invocation::of(&GIVE_UP).with_number(flag as usize))
    }

    fn likely_functions(&self) -> &[u32] {
        &self.functions
    }
}

/// It is never run at compile time.
impl Rules for SelfModifying {
    fn indices(&self) -> Reach {
        Reach::of(0)
    }

    fn go(&self, _: &mut State, _: Axis, _: i64) -> Result<(), Stop> {
        Err(Stop::Unknown)
    }

    fn restoring_ops(&self, _: &State, _: Cells) -> Vec<Kind> {
        Vec::new()
    }
}

fn published(name: &'static str) -> Value {
    Value::Global(name).load(Type::Pointer)
}

/// The index at which the current command was loaded.
fn command_cell(lowerer: &Lowerer) -> usize {
    let (file, offset) = lowerer.shared.sources.locate(lowerer.span);
    offset - lowerer.shared.sources.files[file].start + 1
}

impl Layout for SelfModifying {
    fn is_driven_by_runtime(&self) -> bool {
        true
    }

    fn started_procedures(&self) -> Vec<u32> {
        self.units.iter().map(|unit| unit.procedure).collect()
    }

    fn open(&self, shared: &mut Shared, code: &mut Builder) -> Value {
        let flags = [self.underscore_inserts, self.is_utf8, self.has_locks, self.has_marks, self.has_added_end];
        let flags = (0..).zip(flags).map(|(bit, is_set)| i64::from(is_set) << bit).sum();
        let at_end = match self.eof {
            Eof::Keep => -1,
            Eof::Zero => 0,
            Eof::Max => 255,
        };
        let numbers = [self.image.len() as i64, self.code_length as i64, self.first_line.into(), flags, at_end];
        code.call(
            "bfx_self_load",
            [&[shared.data(8, self.image.iter().copied())], &numbers.map(Value::from)[..]].concat(),
        );
        if self.traces {
            code.call("bfx_trace_switches", []);
        }
        if !self.patchable.is_empty() {
            let cells = shared.data(32, self.patchable.iter().copied());
            code.call("bfx_self_set_patchable", [cells, (self.patchable.len() as i64).into()]);
        }
        let mut entries = Vec::new();
        let (file, inspection) = (&shared.sources.files[0], shared.inspection);
        let span_of = |cell: u32| file.span(file.start + cell as usize - 1);
        // A function's unit stands for its `}` too.
        let spans = |unit: &Unit| span_of(unit.cells.start)..span_of(unit.cells.end + u32::from(unit.likely_id > 0));
        let is_native = |unit: &&Unit| inspection.is_none_or(|inspection| !inspection.watches(spans(unit)));
        for (number, unit) in (0..).zip(self.units.iter().filter(is_native)) {
            let numbers = [unit.cells.start, unit.cells.end, unit.likely_id, unit.is_inner.into()];
            let numbers = numbers.map(|number| i64::from(number).into());
            code.call(
                "bfx_self_add_unit",
                [&numbers[..], &[Value::Function(shared.function_of(unit.procedure))]].concat(),
            );
            entries.extend(unit.labels.iter().zip(1..).map(|(&cell, label)| [cell, number, label]));
        }
        entries.sort_unstable();
        code.call("bfx_self_set_entries", [shared.data(32, entries.concat()), (entries.len() as i64).into()]);
        Value::Global("bfx_registers")
    }

    fn inspector(&self) -> Inspector {
        Inspector {
            open: "bfx_inspect_self",
            probe: &PROBE,
            moves_can_fail: true,
            is_interpreted: true,
            native_call: None,
        }
    }

    fn variables(&self) -> &'static [&'static str] {
        &["bfx_shown_pointer", "bfx_shown_tape", "bfx_shown_cell"]
    }

    fn values_of_variables(&self, lowerer: &mut Lowerer) -> Vec<Value> {
        let (cells, pointer) = (published("bfx_cells_of_locks"), lowerer.pointer.get());
        vec![pointer.clone().long().minus(cells.clone().long()), cells, pointer.load(Type::BYTE).long()]
    }

    fn cached_types(&self) -> &'static [Type] {
        &[Type::LONG; 2]
    }

    fn reload(&self, lowerer: &mut Lowerer) {
        for (&var, name) in lowerer.cached.iter().zip(["bfx_low", "bfx_high"]) {
            lowerer.code.set(var, Value::Global(name).load(Type::LONG));
        }
    }

    fn read(&self, _: &mut Lowerer, place: Place) -> Option<Value> {
        (place == Place::Marked).then(|| published("bfx_storage").load(Type::BYTE))
    }

    fn store(&self, lowerer: &mut Lowerer, to: Place, value: &Expr, commands: u32) {
        let name = match to {
            Place::Lock => "bfx_self_lock",
            Place::Marked => "bfx_self_store_marked",
            _ => "bfx_self_store",
        };
        let arguments = [
            lowerer.pointer.get(),
            lowerer.word(value).long(),
            (command_cell(lowerer) as i64).into(),
            i64::from(commands).into(),
        ];
        lowerer.code.call(name, arguments);
        lowerer.leave_if_asked();
    }

    fn go(&self, lowerer: &mut Lowerer, cursor: Cursor, to: &Coordinate) {
        let call = |lowerer: &mut Lowerer| {
            let (name, distance) = match (cursor, to.origin) {
                (Cursor::Saved, _) => ("bfx_self_save", None),
                (Cursor::Mark, Origin::Here) => ("bfx_self_mark", None),
                (Cursor::Mark, _) => ("bfx_self_mark_first", None),
                (_, Origin::Saved) => ("bfx_self_go_back", None),
                (_, Origin::Code) => ("bfx_self_go_to_command", None),
                _ => ("bfx_self_step", Some(lowerer.distance(to))),
            };
            let arguments = [lowerer.pointer.get(), (command_cell(lowerer) as i64).into()].into_iter().chain(distance);
            lowerer.call_with_new_pointer(name, Vec::from_iter(arguments));
        };
        match (cursor, to.fixed_from(Origin::Here)) {
            (Cursor::Pointer(_), Some(by)) => lowerer.step_or_call(by, call),
            _ => call(lowerer),
        }
    }

    fn edge_test(&self, lowerer: &Lowerer, offset: i64, is_left: bool) -> Option<Value> {
        Some(lowerer.is_inside(offset, is_left, lowerer.cached[if is_left { LOW } else { HIGH }].get()))
    }

    /// The pointer itself may be outside. Then a test of either edge fails.
    fn expect_within(&self, lowerer: &mut Lowerer, reach: Reach, otherwise: Label) {
        for (offset, is_left, is_needed) in
            [(reach.low, true, reach.low < 0), (reach.high, false, reach.high > 0 || reach.low >= 0)]
        {
            if let Some(test) = self.edge_test(lowerer, offset, is_left).filter(|_| is_needed) {
                lowerer.code.expect(test, otherwise);
            }
        }
    }

    /// A spot's track is the address of its cell's lock.
    fn locate(&self, lowerer: &mut Lowerer, position: &Position, _: Label) -> Spot {
        let origin = match position.index.origin {
            _ if position.track.offset == TRACK_OF_FLAGS => Value::Global("bfx_self_flags"),
            Origin::Here => lowerer.pointer.get(),
            Origin::Saved => published("bfx_saved"),
            Origin::Mark => published("bfx_storage"),
            Origin::Code => published("bfx_code"),
            _ => published("bfx_first_cell"),
        };
        let mut spot = lowerer.spot_in_array(0.into(), origin, &position.index);
        let lock = match position.index.origin {
            Origin::Mark => published("bfx_storage_lock"),
            Origin::First => published("bfx_first_lock"),
            _ => published("bfx_locks").offset(spot.index.clone().minus(published("bfx_cells_of_locks").long())),
        };
        if self.has_locks {
            spot.track = lowerer.code.keep(lock);
        }
        if position.track.offset == TRACK_OF_LOCKS {
            (spot.index, spot.address) = (spot.track.clone().long(), spot.track.clone());
        }
        spot
    }

    fn admit(&self, lowerer: &mut Lowerer, anchor: &Anchor, reach: Reach, spot: Spot, refusal: Refusal) -> Spot {
        let window = [LOW, HIGH].map(|end| lowerer.cached[end].get());
        let mut expect_plain =
            |flag| lowerer.code.expect(Value::Global(flag).load(Type::BYTE).differs_from_zero(), refusal.slow);
        match anchor.position.index.origin {
            // A lock is there if its cell is.
            _ if anchor.position.track != Coordinate::HERE => {}
            Origin::Mark => expect_plain("bfx_storage_is_plain"),
            Origin::First => expect_plain("bfx_first_is_plain"),
            Origin::Saved => lowerer.expect_between(anchor, reach, &spot, window, refusal.slow),
            Origin::Code => {
                let code = [published("bfx_first_cell").long().plus(1), published("bfx_code_end").long()];
                lowerer.expect_between(anchor, reach, &spot, code, refusal.slow);
            }
            _ => {
                let inside = |lowerer: &mut Lowerer, outside| match anchor.position == Position::HERE {
                    true => self.expect_within(lowerer, reach, outside),
                    false => lowerer.expect_between(anchor, reach, &spot, window, outside),
                };
                lowerer.fast_or_rare(inside, |lowerer| widen(lowerer, &spot, reach, refusal));
            }
        }
        spot
    }

    fn arrive(&self, lowerer: &mut Lowerer, arrival: &Arrival) {
        let spot = lowerer.anchor(arrival.anchor);
        let address = spot.address.offset(arrival.offset);
        match arrival.cursor {
            Cursor::Saved => lowerer.code.store(Value::Global("bfx_saved"), address),
            Cursor::Mark => {
                lowerer.code.store(Value::Global("bfx_storage"), address);
                lowerer.code.store(Value::Global("bfx_storage_is_plain"), Value::int(8, 1));
                if self.has_locks {
                    lowerer.code.store(Value::Global("bfx_storage_lock"), spot.track.offset(arrival.offset));
                }
            }
            _ => lowerer.code.set(lowerer.pointer, address),
        }
    }

    fn invoke(&self, lowerer: &mut Lowerer, invocation: &Invocation) {
        match (invocation.routine, invocation.result) {
            (routine, _) if *routine == CHECK_DIVISOR => {
                let (divisor, site) = (lowerer.word(&invocation.operands[0]), lowerer.site());
                lowerer.code.fail_unless(divisor.differs_from_zero(), CHECK_DIVISOR.name, [site]);
            }
            (routine, Some(place)) if *routine == READ_CODE => {
                lowerer.put(place, published("bfx_code").offset(invocation.numbers[0]).load(Type::BYTE));
            }
            (routine, _) if [&STORE_AND_LEAVE, &GIVE_UP].contains(&routine) => {
                lowerer.call_routine(&invocation.clone().with_number(command_cell(lowerer)));
            }
            _ => lowerer.call_routine(invocation),
        }
    }
}

/// The data ends only where nothing has been needed yet, so the runtime can often add cells.
fn widen(lowerer: &mut Lowerer, spot: &Spot, reach: Reach, refusal: Refusal) {
    let offset = |end: i64| spot.index.clone().minus(lowerer.pointer.get().long()).plus(end);
    let arguments = [lowerer.pointer.get(), offset(reach.low), offset(reach.high)];
    let widened = lowerer.code.call_for(Type::Pointer, "bfx_self_widen", arguments);
    lowerer.code.continue_if(widened.clone().long().differs_from_zero(), refusal.slow);
    lowerer.code.set(lowerer.pointer, widened);
    lowerer.reload();
    lowerer.code.retry(refusal.again);
}
