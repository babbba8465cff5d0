//! How the fast copy finds a cell. The runtime keeps three kinds of windows onto the grid up to date:
//!
//! - A pin holds the address of one cell at a constant position.
//! - An access to a constant row has a window of its own, onto the cells that it last used.
//! - Any other row is looked up in the table of rows.

use super::fast::Fast;
use super::known::remember;
use super::{Function, is_plain, key_of};
use crate::codegen::Shared;
use crate::ir::grid::LAST_POSITION;
use crate::ir::{Address, Block, Expr, Kind};
use crate::low_ir::{Binary, Builder, Compare, Type, Value};
use crate::passes::analysis::liveness::Node;
use std::collections::{BTreeMap, BTreeSet};

/// The runtime's `bfx_window`, and the offsets of its fields.
const WINDOW_SIZE: i64 = 32;
const ROW: i64 = 0;
const FIRST: i64 = 8;
const LENGTH: i64 = 16;
const CELLS: i64 = 24;

/// The runtime has this many pins, and as many windows. Further accesses use the table of rows.
const MOST_WINDOWS: i64 = 512;
const FOLDED_BITS: i64 = 27;
/// So many rows are looked up before a loop, and any others in it.
const MOST_INVARIANT_ROWS: usize = 4;

/// The pins and the windows that the program uses.
#[derive(Default)]
pub struct Tables {
    pins: BTreeMap<[i64; 2], i64>,
    /// Window 0 is for all accesses that have none of their own.
    last_window: i64,
}

impl Tables {
    pub fn open(shared: &mut Shared, name_count: u32, code: &mut Builder) {
        let Self { pins, last_window } = std::mem::take(&mut shared.tables);
        code.call("bfx_grid_open", [i64::from(name_count).into(), (last_window + 1).into()]);
        for ([row, column], number) in pins {
            code.call("bfx_grid_pin", [number, row, column].map(Value::from));
        }
    }
}

/// A run of a row's cells.
#[derive(Clone, PartialEq)]
pub struct Window {
    first: Value,
    length: Value,
    cells: Value,
}

impl Window {
    fn at(address: &Value) -> Self {
        let field = |offset, ty| address.clone().offset(offset).load(ty);
        Self { first: field(FIRST, Type::LONG), length: field(LENGTH, Type::LONG), cells: field(CELLS, Type::Pointer) }
    }
}

impl Function<'_, '_> {
    /// The address in memory of a name's cell, or of one that has a pin.
    pub fn fixed_cell(&self, address: &Address) -> Option<Value> {
        if let Some(slot) = address.as_name() {
            return Some(Value::Global("bfx_names").load(Type::Pointer).offset(8 * slot));
        }
        let number = self.lowerer.shared.tables.pins.get(&address.as_constant()?)?;
        Some(Window::at(&Value::Global("bfx_pins").offset(WINDOW_SIZE * number)).cells)
    }
}

impl Fast<'_, '_, '_> {
    /// Goes on if the cell is in memory and holds a plain word, and gives its address there.
    pub fn cell(&mut self, address: &Address, node: &Node) -> Value {
        if let Some((_, found)) = self.known.cells.iter().find(|(known, _)| known == address) {
            return found.clone();
        }
        let pins = &mut self.function.lowerer.shared.tables.pins;
        let next_pin = pins.len() as i64;
        if let Some(position) =
            address.as_constant().filter(|[row, column]| *row >= 0 && *column >= 0 && next_pin < MOST_WINDOWS)
        {
            pins.entry(position).or_insert(next_pin);
        }
        let found = self.function.fixed_cell(address).unwrap_or_else(|| self.cell_in_window(address, node));
        let found = self.lasting(found);
        self.expect(is_plain(found.clone().load(Type::LONG)));
        remember(&mut self.known.cells, (address.clone(), found.clone()));
        found
    }

    fn lasting(&mut self, value: Value) -> Value {
        let variable = self.code().variable(value.ty());
        self.code().set(variable, value);
        variable.get()
    }

    fn cell_in_window(&mut self, address: &Address, node: &Node) -> Value {
        let ([row, column], tables) = (&address.position, &mut self.function.lowerer.shared.tables);
        let window = if row.as_constant().is_some() && tables.last_window + 1 < MOST_WINDOWS {
            tables.last_window += 1;
            self.function.windows.insert(key_of(node), tables.last_window);
            Window::at(&Value::Global("bfx_windows").offset(WINDOW_SIZE * tables.last_window))
        } else {
            self.window_of_row(row, true)
        };
        let index = self.coordinate(column).minus(window.first);
        let index = self.code().keep(index);
        self.expect(index.clone().compare(Compare::Below, window.length));
        for axis in address.position.iter().filter(|axis| axis.has_no_minus()) {
            self.known.assume_at_most(axis, LAST_POSITION as u64);
        }
        window.cells.offset(index.times(8))
    }

    /// The window is empty if another row has the slot, unless the row is needed at once.
    fn window_of_row(&mut self, row: &Expr, is_needed: bool) -> Window {
        if let Some((_, window)) = self.known.rows.iter().find(|(known, _)| known == row) {
            return window.clone();
        }
        let number = self.coordinate(row);
        let folded = number.clone().plus(number.clone().binary(Binary::ShiftRight, FOLDED_BITS));
        let index = folded.binary(Binary::And, Value::Global("bfx_row_mask").load(Type::LONG));
        let slot =
            self.code().keep(Value::Global("bfx_row_slots").load(Type::Pointer).offset(index.times(WINDOW_SIZE)));
        let is_own = slot.clone().offset(ROW).load(Type::LONG).compare(Compare::Equal, number);
        let Window { first, mut length, cells } = Window::at(&slot);
        if is_needed {
            self.expect(is_own);
        } else {
            length = is_own.select(length, 0.into());
        }
        let window = Window { first: self.lasting(first), length: self.lasting(length), cells: self.lasting(cells) };
        remember(&mut self.known.rows, (row.clone(), window.clone()));
        window
    }

    /// Before an innermost loop, looks up the computed rows that it does not change.
    pub fn find_invariant_rows(&mut self, body: &Block) {
        let (mut assigned, mut rows, mut has_calls) = (BTreeSet::new(), BTreeSet::new(), false);
        body.for_each_op(&mut |op| {
            op.kind.for_each_assigned(|place| _ = assigned.insert(place));
            rows.extend(op.kind.address().map(|address| address.position[0].clone()));
            has_calls |= matches!(op.kind, Kind::Call(_));
        });
        rows.retain(|row| {
            !has_calls && row.as_constant().is_none() && !row.reads_any(&mut |place| assigned.contains(&place))
        });
        rows.iter().take(MOST_INVARIANT_ROWS).for_each(|row| _ = self.window_of_row(row, false));
    }
}
