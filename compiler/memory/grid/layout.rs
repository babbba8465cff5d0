//! Finds cells through the runtime's table of rows. A row's slot shows one run of its cells, and
//! the runtime is asked for any other.

use super::Grid;
use super::big::Naturals;
use super::small::small_distance;
use super::walks::Walk;
use crate::codegen::{Layout, Lowerer, Numbers, Refusal, Shared, Spot};
use crate::ir::{Anchor, Arrival, Axis, Coordinate, Cursor, Guard, Origin, Place, Position, Reach};
use crate::low_ir::{Binary, Builder, Compare, Label, Type, Value};
use crate::probes::Inspector;

/// The runtime's `bfx_row_slot`, and the offsets of its fields.
const SLOT_SIZE: i64 = 32;
const ROW_FIELD: i64 = 0;
const WINDOW_FIELDS: [(i64, Type); 3] = [(8, Type::LONG), (16, Type::LONG), (24, Type::Pointer)];
/// The table has at least this many slots, and half as many spare ones beyond each end.
const FEWEST_SLOTS: i64 = 1024;
const FOLDED_BITS: i64 = 27;

/// The cached variables: the current row, its slot, and the first column, length and cells of that.
const ROW: usize = 0;
const SLOT: usize = 1;
const WINDOW: usize = 2;

const CURRENT_ROW: Value = Value::Global("bfx_row");

pub fn slot_of(row: Value) -> Value {
    let table = Value::Global("bfx_row_slots").load(Type::Pointer);
    let index = match row {
        Value::Int(_, number) if number < FEWEST_SLOTS as u64 => row,
        _ => {
            let folded = row.clone().plus(row.binary(Binary::ShiftRight, FOLDED_BITS));
            folded.binary(Binary::And, Value::Global("bfx_row_mask").load(Type::LONG))
        }
    };
    table.offset(index.times(SLOT_SIZE))
}

pub fn window_of(slot: &Value) -> [Value; 3] {
    WINDOW_FIELDS.map(|(offset, ty)| slot.clone().offset(offset).load(ty))
}

fn is_slot_of(slot: &Value, row: Value) -> Value {
    slot.clone().offset(ROW_FIELD).load(Type::LONG).compare(Compare::Equal, row)
}

fn cache_row(lowerer: &mut Lowerer, row: Value) {
    let cached = lowerer.cached.clone();
    lowerer.code.set(cached[ROW], row);
    lowerer.code.set(cached[SLOT], slot_of(cached[ROW].get()));
    let [first, length, cells] = window_of(&cached[SLOT].get());
    let length = lowerer.code.keep(length);
    let length = is_slot_of(&cached[SLOT].get(), cached[ROW].get()).select(length, 0.into());
    cached[WINDOW..].iter().zip([first, length, cells]).for_each(|(&var, value)| lowerer.code.set(var, value));
}

fn move_pointer(lowerer: &mut Lowerer, axis: Axis, to: Value) {
    if axis == Axis::Index {
        return lowerer.code.set(lowerer.pointer, to);
    }
    cache_row(lowerer, to);
    lowerer.code.store(CURRENT_ROW, lowerer.cached[ROW].get());
}

pub fn pointer_on(lowerer: &Lowerer, axis: Axis) -> Value {
    if axis == Axis::Track { lowerer.cached[ROW].get() } else { lowerer.pointer.get() }
}

fn coordinate(lowerer: &mut Lowerer, axis: Axis, of: &Coordinate, otherwise: Label) -> Value {
    let distance = small_distance(lowerer, of, otherwise);
    lowerer.code.keep(if of.origin == Origin::Here { pointer_on(lowerer, axis).plus(distance) } else { distance })
}

/// Goes on if the window has these cells around the column, and gives that column's address.
fn expect_in_window(lowerer: &mut Lowerer, window: [Value; 3], column: Value, reach: Reach, otherwise: Label) -> Value {
    let [first, length, cells] = window;
    let index = lowerer.code.keep(column.minus(first));
    for end in [reach.low].into_iter().chain((reach.high > reach.low).then_some(reach.high)) {
        lowerer.code.expect(index.clone().plus(end).compare(Compare::Below, length.clone()), otherwise);
    }
    cells.offset(index.times(8))
}

fn current_window(lowerer: &Lowerer) -> [Value; 3] {
    [0, 1, 2].map(|field| lowerer.cached[WINDOW + field].get())
}

/// Goes on if the current cell is at hand, and gives its address.
pub fn expect_current_cell(lowerer: &mut Lowerer, otherwise: Label) -> Value {
    expect_cells_around(lowerer, Reach::of(0), otherwise)
}

pub fn expect_cells_around(lowerer: &mut Lowerer, reach: Reach, otherwise: Label) -> Value {
    expect_in_window(lowerer, current_window(lowerer), lowerer.pointer.get(), reach, otherwise)
}

impl Layout for Grid {
    fn numbers(&self) -> &'static dyn Numbers {
        &Naturals
    }

    /// The pointer is the column.
    fn pointer_type(&self) -> Type {
        Type::LONG
    }

    fn open(&self, shared: &mut Shared, code: &mut Builder) -> Value {
        if !shared.program.only_writes() {
            code.call("bfx_grid_open", [i64::from(self.dynamic_names).into()]);
        }
        0.into()
    }

    fn inspector(&self) -> Inspector {
        Inspector { open: "bfx_inspect_grid", probe: &super::PROBE, moves_can_fail: true, is_interpreted: false }
    }

    fn variables(&self) -> &'static [&'static str] {
        &["bfx_shown_row", "bfx_shown_column", "bfx_shown_cell"]
    }

    fn values_of_variables(&self, lowerer: &mut Lowerer) -> Vec<Value> {
        let cell = lowerer.read(Place::Cell(0));
        let cell = cell.clone().at_least_zero().select(cell, (-1).into());
        vec![pointer_on(lowerer, Axis::Track), pointer_on(lowerer, Axis::Index), cell]
    }

    fn cached_types(&self) -> &'static [Type] {
        &[Type::LONG, Type::Pointer, Type::LONG, Type::LONG, Type::Pointer]
    }

    fn reload(&self, lowerer: &mut Lowerer) {
        cache_row(lowerer, CURRENT_ROW.load(Type::LONG));
    }

    fn read(&self, lowerer: &mut Lowerer, place: Place) -> Option<Value> {
        match place {
            Place::Coordinate(axis) => Some(pointer_on(lowerer, axis)),
            Place::Cell(_) => {
                let value = lowerer.code.temporary(Type::LONG);
                let fast = |lowerer: &mut Lowerer, missing| {
                    let address = expect_current_cell(lowerer, missing);
                    lowerer.code.set(value, address.load(Type::LONG));
                };
                lowerer.fast_or_call(fast, |lowerer| {
                    lowerer.code.call_into(value, "bfx_grid_read", [lowerer.pointer.get()]);
                    lowerer.reload();
                });
                Some(value.get())
            }
            _ => None,
        }
    }

    /// The valid pointers are just the small numbers, so one sign test finds every error.
    fn go(&self, lowerer: &mut Lowerer, cursor: Cursor, to: &Coordinate) {
        let Cursor::Pointer(axis) = cursor else { unreachable!("the grid has no marks") };
        let (amount, is_back) = match to.terms.first() {
            Some((value, factor)) => (lowerer.plain_value(value), *factor < 0),
            None => (to.offset.abs().into(), to.offset < 0),
        };
        let start = if to.origin == Origin::Here { pointer_on(lowerer, axis) } else { 0.into() };
        let target =
            lowerer.code.keep(start.binary(if is_back { Binary::Subtract } else { Binary::Add }, amount.clone()));
        let signs = if matches!(amount, Value::Int(..)) {
            target.clone()
        } else {
            target.clone().binary(Binary::Or, amount.clone())
        };
        if !matches!(signs, Value::Int(..)) {
            let sign = i64::from(to.origin == Origin::Here) * if is_back { -1 } else { 1 };
            let arguments =
                [lowerer.pointer.get(), i64::from(axis == Axis::Track).into(), sign.into(), amount, lowerer.site()];
            lowerer.code.fail_unless(signs.at_least_zero(), "bfx_off_the_grid", arguments);
        }
        move_pointer(lowerer, axis, target);
    }

    fn locate(&self, lowerer: &mut Lowerer, position: &Position, otherwise: Label) -> Spot {
        let [track, index] =
            [Axis::Track, Axis::Index].map(|axis| coordinate(lowerer, axis, position.on(axis), otherwise));
        Spot { track, index, address: Value::Global("bfx_registers") }
    }

    fn admit(&self, lowerer: &mut Lowerer, anchor: &Anchor, reach: Reach, spot: Spot, refusal: Refusal) -> Spot {
        let address = lowerer.code.temporary(Type::Pointer);
        let from_slot = |lowerer: &mut Lowerer, missing| {
            let window = if anchor.position.track == Coordinate::HERE {
                current_window(lowerer)
            } else {
                let rows_away =
                    anchor.position.track.fixed_from(Origin::Here).filter(|rows| rows.abs() <= FEWEST_SLOTS / 2);
                let nearby = rows_away.map(|rows| lowerer.cached[SLOT].get().offset(SLOT_SIZE * rows));
                let slot = lowerer.code.keep(nearby.unwrap_or_else(|| slot_of(spot.track.clone())));
                lowerer.code.expect(is_slot_of(&slot, spot.track.clone()), missing);
                window_of(&slot)
            };
            let found = expect_in_window(lowerer, window, spot.index.clone(), reach, missing);
            lowerer.code.set(address, found);
        };
        lowerer.fast_or_rare(from_slot, |lowerer| {
            let arguments =
                [spot.track.clone(), spot.index.clone().plus(reach.low), (reach.high - reach.low + 1).into()];
            let first = lowerer.code.call_for(Type::Pointer, "bfx_grid_admit", arguments);
            lowerer.reload();
            lowerer.code.continue_if(first.clone().long().differs_from_zero(), refusal.slow);
            let has_grown = first.clone().long().compare(Compare::Equal, CURRENT_ROW.long());
            let found = lowerer.code.label();
            lowerer.code.continue_if(has_grown, found);
            lowerer.code.retry(refusal.again);
            lowerer.code.enter(found);
            lowerer.code.set(address, first.offset(-8 * reach.low));
        });
        Spot { address: address.get(), ..spot }
    }

    fn walk(&self, lowerer: &mut Lowerer, guard: &Guard) -> bool {
        Walk::of(guard).filter(|_| !lowerer.is_rare).map(|walk| walk.lower(lowerer)).is_some()
    }

    fn expect_valid(&self, lowerer: &mut Lowerer, axis: Axis, from: &Coordinate, reach: Reach, otherwise: Label) {
        let base = coordinate(lowerer, axis, from, otherwise);
        let ends = base.clone().plus(reach.low).binary(Binary::Or, base.plus(reach.high));
        lowerer.code.expect(ends.at_least_zero(), otherwise);
    }

    fn arrive(&self, lowerer: &mut Lowerer, arrival: &Arrival) {
        let spot = lowerer.anchor(arrival.anchor);
        match arrival.cursor {
            Cursor::Pointer(Axis::Track) => move_pointer(lowerer, Axis::Track, spot.track),
            _ => move_pointer(lowerer, Axis::Index, spot.index.plus(arrival.offset)),
        }
    }
}
