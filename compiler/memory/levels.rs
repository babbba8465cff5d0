//! BFLX's levels: tapes that wrap on the left and grow on the right, each with its own index.

use crate::codegen::{Layout, Lowerer, Refusal, Shared, Spot};
use crate::eval::{Rules, State, Stop};
use crate::ir::{Anchor, Arrival, Axis, Cells, Coordinate, Cursor, Kind, Origin, Position, Reach};
use crate::low_ir::{Binary, Builder, Compare, Label, Type, Value};
use crate::passes::analysis::edges::{Edges, Use};
use crate::probes::{Inspector, PROBE};

/// The runtime's `bfx_level`, and the offsets of its fields. This many empty ones lie beyond each
/// end of their array, so a level that does not exist has no cells.
const LEVEL_SIZE: i64 = 32;
const POINTER: i64 = 0;
const FIRST_CELL: i64 = 8;
const END: i64 = 16;
const SPARE_LEVELS: i64 = 16;

/// The cached variables.
const LEVEL: usize = 0;
const LOW: usize = 1;
const HIGH: usize = 2;

const CURRENT_LEVEL: Value = Value::Global("bfx_current_level");
const BOTTOM_LEVEL: Value = Value::Global("bfx_bottom_level");
const TOP_LEVEL: Value = Value::Global("bfx_top_level");
const CELL_COST: u64 = 8;

pub struct Levels;

impl Edges for Levels {
    fn can_anchor(&self, position: &Position, _: Use) -> bool {
        position.track.fixed_from(Origin::Here).is_some_and(|levels| levels.abs() <= SPARE_LEVELS)
    }
}

impl Rules for Levels {
    fn indices(&self) -> Reach {
        Reach::of(0)
    }

    fn tracks_keep_their_index(&self) -> bool {
        true
    }

    fn go(&self, state: &mut State, axis: Axis, target: i64) -> Result<(), Stop> {
        if axis == Axis::Track {
            let count = (state.tracks.len() as i64).max(target + 1);
            (state.tracks.len() as i64..count).try_for_each(|number| state.find_or_add(number).map(drop))?;
            state.current = target.rem_euclid(count) as usize;
            return Ok(());
        }
        state.charge(CELL_COST * (target - state.track().indices.high).max(0) as u64)?;
        let level = state.track_mut();
        level.indices.high = level.indices.high.max(target);
        level.pointer = target.rem_euclid(level.indices.high + 1);
        Ok(())
    }

    fn restoring_ops(&self, state: &State, _: Cells) -> Vec<Kind> {
        let change_level =
            |by| (by != 0).then(|| Kind::go(Cursor::Pointer(Axis::Track), Coordinate::new(Origin::Here, by)));
        let mut ops = Vec::new();
        for level in &state.tracks {
            ops.extend(change_level(level.number.signum()));
            ops.extend((level.indices.high > 0).then_some(Kind::Step(level.indices.high)));
            ops.extend(level.filling_ops(level.indices.high));
        }
        ops.extend(change_level(state.current as i64 + 1 - state.tracks.len() as i64));
        ops
    }
}

fn field(level: &Value, offset: i64) -> Value {
    level.clone().offset(offset).load(Type::Pointer)
}

fn level_at(lowerer: &Lowerer, track: &Coordinate) -> Value {
    match track.origin {
        Origin::Here => lowerer.cached[LEVEL].get(),
        Origin::First => BOTTOM_LEVEL.load(Type::Pointer),
        _ => TOP_LEVEL.load(Type::Pointer),
    }
    .offset(LEVEL_SIZE * track.offset)
}

fn cache_level(lowerer: &mut Lowerer, level: Value) {
    let cached = lowerer.cached.clone();
    lowerer.code.set(cached[LEVEL], level);
    lowerer.code.set(cached[LOW], field(&cached[LEVEL].get(), FIRST_CELL));
    lowerer.code.set(cached[HIGH], field(&cached[LEVEL].get(), END));
}

fn enter_level(lowerer: &mut Lowerer, level: Value) {
    lowerer.code.store(lowerer.cached[LEVEL].get().offset(POINTER), lowerer.pointer.get());
    cache_level(lowerer, level);
    lowerer.code.store(CURRENT_LEVEL, lowerer.cached[LEVEL].get());
    lowerer.code.set(lowerer.pointer, field(&lowerer.cached[LEVEL].get(), POINTER));
}

fn change_level(lowerer: &mut Lowerer, by: &Coordinate, missing: Label) {
    let (current, bytes) = (lowerer.cached[LEVEL].get(), lowerer.distance(by).times(LEVEL_SIZE));
    let (goes_up, bytes) = (by.terms.first().map_or(by.offset, |term| term.1) > 0, lowerer.code.keep(bytes));
    let (target, end) = (current.clone().long().plus(bytes.clone()), if goes_up { TOP_LEVEL } else { BOTTOM_LEVEL });
    let end = end.load(Type::Pointer).long();
    lowerer.code.expect(
        if goes_up { end.compare(Compare::AtLeast, target) } else { target.compare(Compare::AtLeast, end) },
        missing,
    );
    enter_level(lowerer, current.offset(bytes));
}

/// The first cell of a track, and the address after its last.
fn ends(lowerer: &Lowerer, track: &Coordinate) -> [Value; 2] {
    match *track == Coordinate::HERE {
        true => [LOW, HIGH].map(|end| lowerer.cached[end].get()),
        false => [FIRST_CELL, END].map(|end| field(&level_at(lowerer, track), end)),
    }
}

impl Layout for Levels {
    fn open(&self, shared: &mut Shared, code: &mut Builder) -> Value {
        match shared.program.only_writes() {
            true => Value::Global("bfx_registers"),
            false => code.call_for(Type::Pointer, "bfx_levels_open", []),
        }
    }

    fn inspector(&self) -> Inspector {
        Inspector {
            open: "bfx_inspect_levels",
            probe: &PROBE,
            moves_can_fail: false,
            is_interpreted: false,
            native_call: None,
        }
    }

    fn variables(&self) -> &'static [&'static str] {
        &["bfx_shown_level", "bfx_shown_index", "bfx_shown_tape", "bfx_shown_cell"]
    }

    fn values_of_variables(&self, lowerer: &mut Lowerer) -> Vec<Value> {
        let ([level, first], pointer) = ([LEVEL, LOW].map(|var| lowerer.cached[var].get()), lowerer.pointer.get());
        let bottom = BOTTOM_LEVEL.load(Type::Pointer);
        let number = level.long().minus(bottom.long()).binary(Binary::Divide, LEVEL_SIZE);
        vec![number, pointer.clone().long().minus(first.clone().long()), first, pointer.load(Type::BYTE).long()]
    }

    fn cached_types(&self) -> &'static [Type] {
        &[Type::Pointer; 3]
    }

    fn reload(&self, lowerer: &mut Lowerer) {
        cache_level(lowerer, CURRENT_LEVEL.load(Type::Pointer));
    }

    fn go(&self, lowerer: &mut Lowerer, cursor: Cursor, to: &Coordinate) {
        let call = |name| {
            move |lowerer: &mut Lowerer| {
                let arguments = [lowerer.pointer.get(), lowerer.distance(to)];
                lowerer.call_with_new_pointer(name, arguments);
            }
        };
        let is_level = cursor == Cursor::Pointer(Axis::Track);
        match to.origin {
            Origin::Here if is_level => {
                lowerer.fast_or_call(|lowerer, missing| change_level(lowerer, to, missing), call("bfx_change_level"))
            }
            _ if is_level => enter_level(lowerer, level_at(lowerer, to)),
            Origin::Here if to.terms.is_empty() => lowerer.step_or_call(to.offset, call("bfx_level_step")),
            Origin::Here => call("bfx_level_step")(lowerer),
            Origin::First => {
                lowerer.code.set(lowerer.pointer, lowerer.cached[LOW].get());
                if to.fixed_from(Origin::First) != Some(0) {
                    Layout::go(self, lowerer, cursor, &Coordinate { origin: Origin::Here, ..to.clone() });
                }
            }
            _ => lowerer.code.set(lowerer.pointer, lowerer.cached[HIGH].get().offset(-1)),
        }
    }

    fn edge_test(&self, lowerer: &Lowerer, offset: i64, is_left: bool) -> Option<Value> {
        Some(lowerer.is_inside(offset, is_left, lowerer.cached[if is_left { LOW } else { HIGH }].get().long()))
    }

    fn locate(&self, lowerer: &mut Lowerer, position: &Position, _: Label) -> Spot {
        let level = lowerer.code.keep(level_at(lowerer, &position.track));
        let [first, end] = ends(lowerer, &position.track);
        let origin = match position.index.origin {
            Origin::Here if position.track == Coordinate::HERE => lowerer.pointer.get(),
            Origin::Here => field(&level, POINTER),
            Origin::First => first,
            _ => end,
        };
        let offset = position.index.offset - i64::from(position.index.origin == Origin::Last);
        lowerer.spot_in_array(level, origin, &Coordinate { offset, ..position.index.clone() })
    }

    fn admit(&self, lowerer: &mut Lowerer, anchor: &Anchor, reach: Reach, spot: Spot, refusal: Refusal) -> Spot {
        if anchor.position == Position::HERE {
            self.expect_within(lowerer, reach, refusal.slow);
            return spot;
        }
        let [first, end] = ends(lowerer, &anchor.position.track).map(Value::long);
        let index = &anchor.position.index;
        // Each level that exists has its first cell, and that of its index.
        if reach == Reach::of(0) && index.fixed_from(index.origin) == Some(0) {
            if anchor.position.track != Coordinate::HERE {
                lowerer.code.expect(end.differs_from_zero(), refusal.slow);
            }
            return spot;
        }
        lowerer.expect_between(anchor, reach, &spot, [first, end], refusal.slow);
        spot
    }

    fn arrive(&self, lowerer: &mut Lowerer, arrival: &Arrival) {
        let spot = lowerer.anchor(arrival.anchor);
        match arrival.cursor {
            Cursor::Pointer(Axis::Track) => enter_level(lowerer, spot.track),
            Cursor::Pointer(Axis::Index) => lowerer.code.set(lowerer.pointer, spot.address.offset(arrival.offset)),
            _ => lowerer.code.store(spot.track.offset(POINTER), spot.address.offset(arrival.offset)),
        }
    }
}
