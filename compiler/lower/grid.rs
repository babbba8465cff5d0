//! SFUL's grid. Code reaches the cells in the row's window itself, and asks the runtime
//! for any other.

use super::Lowerer;
use crate::ir::{Axis, Direction, Expr, Place, Reach};
use crate::low::{Binary, Compare, Label, Type, Value};

/// The fields of the runtime's `bfx_window`, which take 8 bytes each. They are what is cached.
const WINDOW_FIELDS: [Type; 4] = [Type::LONG, Type::LONG, Type::LONG, Type::Pointer];
const ROW: usize = 0;
const FIRST: usize = 1;
const LENGTH: usize = 2;
const CELLS: usize = 3;
const WINDOW_COUNT: i64 = 256;

const CURRENT_WINDOW: Value = Value::Global("bfx_current_window");
pub const REGISTER: Value = Value::Global("bfx_natural_register");

impl Lowerer<'_, '_> {
    pub(super) fn reload_window(&mut self) {
        if self.cached.is_empty() {
            self.cached = WINDOW_FIELDS.iter().map(|&ty| self.code.temporary(ty)).collect();
        }
        self.cache_window(&CURRENT_WINDOW);
    }

    fn cache_window(&mut self, window: &Value) {
        for (field, &var) in (0..).zip(&self.cached) {
            self.code.set(var, window.clone().offset(8 * field).load(var.ty));
        }
    }

    /// Goes on if the window has these cells, and gives the address of the first.
    pub(super) fn expect_in_window(&mut self, reach: Reach, otherwise: Label) -> Value {
        let index = self.code.keep(self.pointer.get().minus(self.cached[FIRST]).plus(reach.low));
        for end in [0].into_iter().chain((reach.high > reach.low).then_some(reach.high - reach.low)) {
            self.code.expect(index.clone().plus(end).compare(Compare::Below, self.cached[LENGTH]), otherwise);
        }
        self.cached[CELLS].get().offset(index.times(8))
    }

    /// The place's value, which it keeps.
    pub(super) fn borrow(&mut self, place: Place) -> Value {
        let offset = match place {
            Place::Local(local) => return self.locals[&local].clone(),
            Place::Register => return self.code.keep(REGISTER.load(Type::LONG)),
            Place::Cell(offset) => offset,
        };
        let value = self.code.temporary(Type::LONG);
        let fast = |lowerer: &mut Self, outside| {
            let address = lowerer.expect_in_window(Reach::of(offset), outside);
            lowerer.code.set(value, address.load(Type::LONG));
        };
        self.fast_or_call(fast, |lowerer| {
            lowerer.code.call_into(value, "bfx_grid_read", [lowerer.pointer.get().plus(offset)]);
            lowerer.reload();
        });
        value.get()
    }

    /// Hands a value over to a place. The caller reloads the window.
    pub(super) fn give(&mut self, place: Place, value: Value) {
        match place.offset() {
            Some(offset) => self.code.call("bfx_grid_write", [self.pointer.get().plus(offset), value]),
            None => self.code.call("bfx_set_register", [value]),
        }
    }

    pub(super) fn fail_off_the_grid(&mut self, unless: Value, is_row: bool, is_negative: bool) {
        let arguments = [i64::from(is_row).into(), i64::from(is_negative).into(), self.site()];
        self.code.fail_unless(unless, "bfx_off_the_grid", arguments);
    }

    fn grid_pointer(&self, axis: Axis) -> Value {
        if axis == Axis::Row { self.cached[ROW].get() } else { self.pointer.get() }
    }

    pub(super) fn locate(&mut self, axis: Axis) {
        let old = self.borrow(Place::Register);
        self.drop_natural(old);
        self.code.store(REGISTER, self.grid_pointer(axis));
    }

    /// The valid pointers are just the small numbers, so one sign test finds every error.
    pub(super) fn go(&mut self, axis: Axis, direction: Direction, amount: &Expr) {
        let amount = self.with_natural(amount, |_, amount| amount);
        let target = self.code.keep(match direction {
            Direction::To => amount.clone(),
            Direction::Forward => self.grid_pointer(axis).plus(amount.clone()),
            Direction::Back => self.grid_pointer(axis).minus(amount.clone()),
        });
        let signs =
            if matches!(amount, Value::Int(..)) { target.clone() } else { target.clone().binary(Binary::Or, amount) };
        if !matches!(signs, Value::Int(..)) {
            self.fail_off_the_grid(signs.at_least_zero(), axis == Axis::Row, direction == Direction::Back);
        }
        if axis == Axis::Column {
            return self.code.set(self.pointer, target);
        }
        let slot = target.clone().binary(Binary::And, WINDOW_COUNT - 1);
        let window = self.code.keep(Value::Global("bfx_windows").offset(slot.times(8 * WINDOW_FIELDS.len() as i64)));
        let is_this_row = window.clone().load(Type::LONG).compare(Compare::Equal, target.clone());
        self.code.call_unless(is_this_row, "bfx_grid_evict", [target.clone()]);
        self.cache_window(&window);
        self.code.set(self.cached[ROW], target);
        for (field, var) in (0..).zip(&self.cached) {
            self.code.store(CURRENT_WINDOW.offset(8 * field), var.get());
        }
    }
}
