//! Gives each cell, lock and flag that a region uses its place in the fast copy.

use super::planner::Tier;
use super::region::Region;
use super::state::Key;
use crate::ir::{Coordinate, Expr, Kind, Op, Origin, Place, Position};
use crate::passes::Rewrite;
use crate::passes::analysis::edges::{FLAG_OF_PATCHES, TRACK_OF_FLAGS, TRACK_OF_LOCKS, Use};

const LONGEST_FILL: usize = 64;

fn beside(position: &Position, track: i64) -> Position {
    Position { track: Coordinate::new(Origin::Here, track), index: position.index.clone() }
}

impl Region<'_> {
    /// The place that the fast copy writes for this one.
    pub fn place(&mut self, exact: Place) -> Option<Place> {
        self.place_for(exact, Use::Write)
    }

    /// The same, when nothing is known of what is written.
    pub fn overwritten(&mut self, exact: Place) -> Option<Place> {
        let place = self.place(exact)?;
        self.note(place, None);
        Some(place)
    }

    pub fn place_for(&mut self, exact: Place, usage: Use) -> Option<Place> {
        match exact {
            // Only the first register is set before each use. The runtime sets the others.
            Place::Register(number) if self.state.frame.is_function => (number == 0).then(|| self.scratch_temporary()),
            Place::Register(_) => Some(exact),
            _ => {
                let position = self.position_of(exact)?;
                self.cell(&position, usage)
            }
        }
    }

    pub fn position_of(&mut self, exact: Place) -> Option<Position> {
        let Position { track, mut index } = self.pointer()?;
        match exact {
            Place::Cell(offset) => index.offset += offset,
            Place::Marked => return Some(Position { index: self.resolved(Key::Mark)?, track }),
            _ => return None,
        }
        Some(Position { track, index: self.unshifted(index)? })
    }

    pub fn cell(&mut self, position: &Position, usage: Use) -> Option<Place> {
        if let Origin::Temporary(first) = position.index.origin {
            return self.temporary_cell(first, &position.index);
        }
        Some(match self.claims.touch(position, usage, self.edges)? {
            (0, offset) => Place::Cell(offset),
            (anchor, offset) => Place::Anchored(anchor, offset),
        })
    }

    pub fn fill(&mut self, at: i64, values: &[u64]) -> Option<Kind> {
        (values.len() <= LONGEST_FILL).then_some(())?;
        let cell = |(offset, &value)| Some((self.place(Place::Cell(offset))?, self.cells.number(value)));
        let assigned = (at..).zip(values).map(cell).collect::<Option<_>>()?;
        Some(self.assign(assigned))
    }

    pub fn exact_store(&mut self, to: Place, value: &Expr, commands: u32, fast: &mut Vec<Op>) -> Option<()> {
        let value = self.renamed(value)?;
        if to != Place::Lock {
            let position = self.position_of(to)?;
            return match (to, position.index.origin) {
                (Place::Cell(_), Origin::Code) => self.patch(&position, value, commands, fast),
                _ => self.store(&position, value, Use::Write, fast),
            };
        }
        if let Origin::Temporary(_) = self.pointer()?.index.origin {
            return self.lock_temporary(&value);
        }
        let pointer = self.pointer().filter(|_| self.state.shifts.is_empty() && !self.state.frame.is_function)?;
        self.cell(&pointer, Use::Rest)?;
        let lock = self.cell(&beside(&pointer, TRACK_OF_LOCKS), Use::Write)?;
        fast.push(self.assign(vec![(lock, value)]).at(self.span));
        Some(())
    }

    /// In a call that is unfolded, the locks are known.
    fn lock_temporary(&mut self, is_locked: &Expr) -> Option<()> {
        let index = self.pointer()?.index;
        let is_own =
            index.origin == Origin::Temporary(self.state.frame.first_temporary) && self.state.shifts.is_empty();
        (is_own && self.state.frame.is_function).then_some(())?;
        self.state.locked.retain(|locked| *locked != index);
        self.state.locked.extend((*is_locked != Expr::ZERO).then_some(index));
        Some(())
    }

    fn patch(&mut self, position: &Position, value: Expr, commands: u32, fast: &mut Vec<Op>) -> Option<()> {
        let (needs_runtime, exit) = self.edges.exit_for_patch(&value, commands)?;
        self.require_flag(FLAG_OF_PATCHES, 0)?;
        if needs_runtime != Expr::ZERO {
            let exit = self.side_exit(exit).filter(|_| !needs_runtime.terms.is_empty())?;
            fast.push(Kind::when(needs_runtime, exit).at(self.span));
        }
        self.rewrites.push(Rewrite::Patch);
        self.store(position, value, Use::Patch, fast)
    }

    /// A write that a lock may stop.
    pub fn store(&mut self, position: &Position, value: Expr, usage: Use, fast: &mut Vec<Op>) -> Option<()> {
        let (place, lock) = (self.cell(position, usage)?, self.lock_of(position)?);
        if lock.as_constant().is_none() {
            self.note(place, None);
            fast.push(Kind::unless(lock, vec![Kind::set(place, value).at(self.span)]).at(self.span));
        } else if lock == Expr::ZERO {
            fast.push(self.assign(vec![(place, value)]).at(self.span));
        }
        Some(())
    }

    /// What is not zero if the cell is locked: a constant where that can be guessed.
    pub fn lock_of(&mut self, position: &Position) -> Option<Expr> {
        if !self.edges.has_locks() || matches!(position.index.origin, Origin::Temporary(_)) {
            return Some(Expr::constant(self.state.locked.contains(&position.index).into()));
        }
        let lock = self.cell(&beside(position, TRACK_OF_LOCKS), Use::Read)?;
        if self.tier == Tier::Bold && self.value_of(lock) == Some(lock.into()) {
            let likely = self.with_guessed_values(&lock.into(), true)?.as_constant().unwrap_or(0);
            self.claims.assumed.insert(lock, Expr::constant(likely));
            self.claims.has_guessed = true;
        }
        Some(self.value_of(lock).filter(|value| value.terms.is_empty()).unwrap_or(lock.into()))
    }

    pub fn require_flag(&mut self, number: i64, value: i64) -> Option<()> {
        let flag = Position { track: Coordinate::HERE, index: Coordinate::new(Origin::First, number) };
        let flag = self.cell(&beside(&flag, TRACK_OF_FLAGS), Use::Read)?;
        self.claims.assumed.insert(flag, Expr::constant(value));
        Some(())
    }
}
