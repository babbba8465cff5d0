//! How the fast copy finds a cell. The runtime keeps three kinds of windows onto the grid up to date:
//!
//! - A pin holds the address of one cell at a constant position.
//! - An access to a constant row has a window of its own, onto the cells that it last used.
//! - Any other row is looked up in the table of rows.

use super::fast::{Fast, as_test_for_error};
use super::known::{Found, remember};
use super::{FIRST_HANDLE, Function, key_of, sides_of};
use crate::codegen::Shared;
use crate::ir::grid::LAST_IN_WINDOW;
use crate::ir::{Address, Block, Expr, Kind, Reach};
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

/// One test of the range serves the accesses among so many ops whose columns are no further apart than this.
const MOST_OPS_AHEAD: usize = 32;
const WIDEST_GROUP: i64 = 4;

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
    /// Entry n says at how many of its cells a group can start that has n further cells.
    lengths: Vec<Value>,
    cells: Value,
}

impl Window {
    fn at(address: &Value) -> Self {
        let field = |offset, ty| address.clone().offset(offset).load(ty);
        Self {
            first: field(FIRST, Type::LONG),
            lengths: lengths_for_groups(field(LENGTH, Type::LONG)),
            cells: field(CELLS, Type::Pointer),
        }
    }
}

fn lengths_for_groups(length: Value) -> Vec<Value> {
    let less = |by: i64| length.clone().compare(Compare::Below, by).select(0.into(), length.clone().minus(by));
    [length.clone()].into_iter().chain((1..=WIDEST_GROUP).map(less)).collect()
}

/// The accesses that surely follow this one, and lie beside it in its row. Also gives their offsets from it.
fn group_of<'a>(address: &'a Address, following: &[Node<'a>]) -> (Vec<&'a Address>, Reach) {
    let ([row, column], mut group, mut reach) = (&address.position, Vec::new(), Reach::of(0));
    for Node { op, .. } in following.iter().take(MOST_OPS_AHEAD) {
        if let Some(other) =
            op.kind.address().filter(|it| it.position[0] == *row && it.position[1].terms == column.terms)
            && let Some(offset) = other.position[1].constant.checked_sub(column.constant)
            && (reach.high - WIDEST_GROUP..=reach.low + WIDEST_GROUP).contains(&offset)
        {
            reach = reach.union(Reach::of(offset));
            group.push(other);
        }
        let mut goes_on = matches!(op.kind, Kind::Assign(_) | Kind::Load { .. } | Kind::Store { .. });
        op.kind.for_each_assigned(|place| goes_on &= !row.reads(place) && !column.reads(place));
        if !goes_on && as_test_for_error(&op.kind).is_none() {
            break;
        }
    }
    (group, reach)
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
    /// For the access that the nodes start with. Goes on if the cell is in memory and holds less than
    /// `end`, and gives its address there.
    pub fn cell(&mut self, address: &Address, end: u64, nodes: &[Node]) -> Value {
        let index = self.known.cells.iter().position(|cell| cell.address == *address);
        let mut cell = match index {
            Some(index) => self.known.cells.remove(index),
            None => Found { address: address.clone(), pointer: self.find_cell(address, nodes), is_plain: false },
        };
        if !std::mem::replace(&mut cell.is_plain, true) || end < FIRST_HANDLE {
            self.expect(cell.pointer.clone().load(Type::LONG).compare(Compare::Below, Value::Int(64, end)));
        }
        remember(&mut self.known.cells, cell.clone());
        cell.pointer
    }

    fn find_cell(&mut self, address: &Address, nodes: &[Node]) -> Value {
        let pins = &mut self.function.lowerer.shared.tables.pins;
        let next_pin = pins.len() as i64;
        if let Some(position) =
            address.as_constant().filter(|[row, column]| *row >= 0 && *column >= 0 && next_pin < MOST_WINDOWS)
        {
            pins.entry(position).or_insert(next_pin);
        }
        match self.function.fixed_cell(address) {
            Some(pointer) => self.lasting(pointer),
            None => self.cell_in_window(address, nodes),
        }
    }

    fn lasting(&mut self, value: Value) -> Value {
        let variable = self.code().variable(value.ty());
        self.code().set(variable, value);
        variable.get()
    }

    fn cell_in_window(&mut self, address: &Address, nodes: &[Node]) -> Value {
        let ([row, column], tables) = (&address.position, &mut self.function.lowerer.shared.tables);
        let window = if row.as_constant().is_some() && tables.last_window + 1 < MOST_WINDOWS {
            tables.last_window += 1;
            self.function.windows.insert(key_of(&nodes[0]), tables.last_window);
            Window::at(&Value::Global("bfx_windows").offset(WINDOW_SIZE * tables.last_window))
        } else {
            self.window_of_row(row, true)
        };
        let (group, reach) = group_of(address, nodes);
        let index = self.coordinate(column).plus(reach.low).minus(window.first);
        let index = self.code().keep(index.untraced());
        self.expect(index.clone().compare(Compare::Below, window.lengths[(reach.high - reach.low) as usize].clone()));
        for [added, taken] in address.position.iter().map(sides_of) {
            if let Some(offset) = taken.as_constant() {
                self.known.assume_at_most(&added, LAST_IN_WINDOW + offset as u64);
            }
        }
        let lowest = self.lasting(window.cells.offset(index.times(8)));
        let pointer_to =
            |other: &Address| lowest.clone().offset(8 * (other.position[1].constant - column.constant - reach.low));
        for other in group.into_iter().filter(|other| *other != address) {
            remember(
                &mut self.known.cells,
                Found { address: other.clone(), pointer: pointer_to(other), is_plain: false },
            );
        }
        pointer_to(address)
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
        let Window { first, mut lengths, cells } = Window::at(&slot);
        if is_needed {
            self.expect(is_own);
        } else {
            lengths = lengths_for_groups(is_own.select(lengths[0].clone(), 0.into()));
        }
        let lengths = lengths.into_iter().map(|length| self.lasting(length.untraced())).collect();
        let window = Window { first: self.lasting(first), lengths, cells: self.lasting(cells) };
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
