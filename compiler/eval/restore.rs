//! Writes the ops that take a fresh run to the evaluator's state.

use super::memory::Row;
use super::{Machine, Value};
use crate::ir::{Action, Axis, Direction, Expr, Kind, LevelMove, Memory, Place, SPECULATION_RADIUS};

/// A longer run of zeros starts a new fill.
const WIDEST_GAP: i64 = 64;

fn go_to(axis: Axis, target: i64) -> Kind {
    Kind::Act { action: Action::Go(axis, Direction::To), operand: Expr::constant(target) }
}

/// Sets the cells of a tape whose pointer is at `pointer`, and moves to the row's own pointer.
fn fill<V: Value>(row: &Row<V>, mut pointer: i64, ops: &mut Vec<Kind>) {
    let mut move_to = |index: i64, ops: &mut Vec<Kind>| {
        ops.extend((index != pointer).then_some(Kind::Move(index - pointer)));
        pointer = index;
    };
    let belong_together =
        |a: &(i64, &V), b: &(i64, &V)| b.0 - a.0 <= WIDEST_GAP && a.0 / SPECULATION_RADIUS == b.0 / SPECULATION_RADIUS;
    for cells in row.non_zero_cells().chunk_by(belong_together) {
        let mut values = Vec::new();
        for (index, value) in cells {
            values.resize((index - cells[0].0) as usize, 0);
            values.extend(value.to_u64());
        }
        move_to(cells[0].0, ops);
        ops.push(Kind::Fill { at: 0, values });
    }
    move_to(row.pointer, ops);
}

impl<V: Value> Machine<'_, V> {
    pub fn restoring_ops(&self) -> Vec<Kind> {
        let (mut ops, rows, cells) = (Vec::new(), &self.rows, self.program.cells);
        match rows.shape {
            Memory::Levels => self.restore_levels(&mut ops),
            Memory::Grid => self.restore_grid(&mut ops),
            _ => fill(&rows.current, 0, &mut ops),
        }
        if !self.register.is_zero() || *rows.shape == Memory::Levels {
            ops.push(Kind::set(Place::Register, self.register.to_expr(cells)));
        }
        ops
    }

    fn restore_levels(&self, ops: &mut Vec<Kind>) {
        for (&number, level) in self.rows.all() {
            ops.extend((number > 0).then(|| Kind::act(Action::Level(LevelMove::Next))));
            ops.extend((level.length > 1).then_some(Kind::Step(level.length - 1)));
            fill(level, level.length - 1, ops);
        }
        ops.extend((self.rows.number..self.rows.last_number()).map(|_| Kind::act(Action::Level(LevelMove::Previous))));
        for (number, value) in (0..).zip(&self.registers).filter(|(_, value)| !value.is_zero()) {
            ops.extend([
                Kind::act(Action::SelectRegister(number)),
                Kind::set(Place::Register, value.to_expr(self.program.cells)),
            ]);
        }
        ops.push(Kind::act(Action::SelectRegister(self.selected)));
    }

    fn restore_grid(&self, ops: &mut Vec<Kind>) {
        let cells = self.program.cells;
        for (&number, row) in self.rows.all() {
            for (index, (column, value)) in row.non_zero_cells().into_iter().enumerate() {
                ops.extend((index == 0).then(|| go_to(Axis::Row, number)));
                ops.push(Kind::set(Place::Cell(column), value.to_expr(cells)));
            }
        }
        ops.extend([go_to(Axis::Row, self.rows.number), go_to(Axis::Column, self.rows.current.pointer)]);
        ops.extend(self.definitions.iter().map(|(&name, &procedure)| Kind::act(Action::Define { name, procedure })));
        ops.extend(
            self.parameters
                .iter()
                .map(|value| Kind::Act { action: Action::PushParameter, operand: value.to_expr(cells) }),
        );
    }
}
