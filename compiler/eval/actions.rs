//! What the commands of single dialects do in the evaluator.

use super::{Machine, Stop, Value};
use crate::ir::{Action, Axis, Direction, LevelMove};

impl<V: Value> Machine<'_, V> {
    pub(super) fn act(&mut self, action: Action, operand: V) -> Result<(), Stop> {
        match action {
            Action::Level(way) => self.move_in_levels(way)?,
            Action::SelectRegister(number) => {
                self.registers[usize::from(self.selected)] = self.register.clone();
                self.register = self.registers[usize::from(number)].clone();
                self.selected = number;
            }
            Action::Dump => {
                self.write(format!("[dp={}] {}\n", self.rows.current.pointer, self.rows.get(0)?).as_bytes())?
            }
            Action::Reset { clears } => {
                self.rows.current.pointer = 0;
                if clears {
                    self.rows.clear();
                }
            }
            Action::Go(axis, direction) => self.go(axis, direction, &operand)?,
            Action::Locate(axis) => self.register = (self.pointer(axis) as u64).into(),
            Action::Call { procedure } => self.call(procedure, operand)?,
            Action::Define { name, procedure } => drop(self.definitions.insert(name, procedure)),
            Action::CallName { name } => {
                self.definitions.get(&name).copied().map_or(Ok(()), |procedure| self.call(procedure, operand))?
            }
            Action::PushParameter => self.parameters.push(operand),
            Action::PopParameter => drop(self.parameters.pop()),
            Action::LookUpParameter => {
                let depth = operand.to_usize().and_then(|depth| depth.checked_sub(1));
                self.register =
                    depth.and_then(|depth| self.parameters.iter().nth_back(depth)).ok_or(Stop::Failed)?.clone();
            }
            _ => return Err(Stop::Unknown),
        }
        Ok(())
    }

    fn move_in_levels(&mut self, way: LevelMove) -> Result<(), Stop> {
        let rows = &mut self.rows;
        match way {
            LevelMove::Next => rows.enter(rows.number + 1)?,
            LevelMove::Previous if rows.number > 0 => rows.enter(rows.number - 1)?,
            LevelMove::Previous | LevelMove::Top => rows.enter(rows.last_number())?,
            LevelMove::Bottom => rows.enter(0)?,
            LevelMove::FirstCell => rows.current.pointer = 0,
            LevelMove::LastCell => rows.current.pointer = rows.current.length - 1,
        }
        Ok(())
    }

    fn pointer(&self, axis: Axis) -> i64 {
        if axis == Axis::Row { self.rows.number } else { self.rows.current.pointer }
    }

    fn go(&mut self, axis: Axis, direction: Direction, amount: &V) -> Result<(), Stop> {
        let target = amount.to_i64().and_then(|amount| match direction {
            Direction::To => Some(amount),
            Direction::Forward => self.pointer(axis).checked_add(amount),
            Direction::Back => self.pointer(axis).checked_sub(amount),
        });
        let target = target.filter(|&target| target >= 0).ok_or(Stop::Failed)?;
        match axis {
            Axis::Row => self.rows.enter(target)?,
            Axis::Column => self.rows.current.pointer = target,
        }
        Ok(())
    }

    fn call(&mut self, procedure: u32, parameter: V) -> Result<(), Stop> {
        self.run_scope(0, parameter, &self.program.procedures[procedure as usize])
    }
}
