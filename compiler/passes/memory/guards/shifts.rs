//! Cells that are inserted and removed within a region. Meanwhile, the others only change their
//! names, and once as many are removed as inserted, one assignment moves those that have to move.

use super::region::Region;
use super::state::{Key, Shift};
use crate::ir::{Condition, Coordinate, Expr, Op, Origin, Place, Position, Reach};
use crate::passes::Rewrite;
use crate::passes::analysis::edges::Use;

const MOST_SHIFTS: usize = 8;
const MOST_MOVED: i64 = 32;

fn at(offset: i64) -> Position {
    Position { track: Coordinate::HERE, index: Coordinate::new(Origin::Here, offset) }
}

impl Region<'_> {
    /// Where the cell that now has this index really is.
    pub fn unshifted(&self, mut index: Coordinate) -> Option<Coordinate> {
        for Shift { offset, inserted } in self.state.shifts.iter().rev() {
            match (inserted, index.fixed_from(Origin::Here)?.cmp(offset)) {
                (_, std::cmp::Ordering::Less) => {}
                (Some(temporary), std::cmp::Ordering::Equal) => {
                    return Some(Coordinate::new(Origin::Temporary(*temporary), 0));
                }
                (Some(_), _) => index.offset -= 1,
                (None, _) => index.offset += 1,
            }
        }
        Some(index)
    }

    pub fn shift(&mut self, inserts: bool, fast: &mut Vec<Op>) -> Option<()> {
        let offset =
            self.pointer()?.index.fixed_from(Origin::Here).filter(|_| self.state.shifts.len() < MOST_SHIFTS)?;
        let inserted = inserts.then(|| self.temporary_for_shift(self.state.shifts.len() as u32));
        fast.extend(inserted.map(|number| self.assign(vec![(Place::Temporary(number), Expr::ZERO)]).at(self.span)));
        self.state.shifts.push(Shift { offset, inserted });
        self.claims.needs_anchors = true;
        let insertions = self.state.shifts.iter().filter(|shift| shift.inserted.is_some()).count();
        if 2 * insertions == self.state.shifts.len() { self.settle_shifts(insertions as i64, fast) } else { Some(()) }
    }

    fn settle_shifts(&mut self, insertions: i64, fast: &mut Vec<Op>) -> Option<()> {
        let edited = self.state.shifts.iter().map(|shift| Reach::of(shift.offset)).reduce(Reach::union)?;
        let moved =
            Some(Reach { high: edited.high + insertions, ..edited }).filter(|it| it.high - it.low < MOST_MOVED)?;
        let mut assigned = Vec::new();
        for offset in moved.low..=moved.high {
            let source = Position { index: self.unshifted(at(offset).index)?, ..at(0) };
            let (to, from) = (self.cell(&at(offset), Use::Write)?, self.cell(&source, Use::Read)?);
            assigned.extend((to != from).then(|| (to, from.into())));
            self.lock_of(&at(offset)).filter(|lock| *lock == Expr::ZERO)?;
        }
        // A remembered position would have to follow its cell.
        self.require_flag(0, 0)?;
        for key in [Key::Saved, Key::Mark] {
            let index = self.state.cursor(key).at?;
            match (index.fixed_from(Origin::Here), index.origin) {
                (Some(offset), _) if moved.contains(offset) => return None,
                (Some(_), _) | (_, Origin::First | Origin::Code) => {}
                (None, _) => {
                    let (anchor, offset) = self.claims.touch(&Position { index, ..at(0) }, Use::Locate, self.edges)?;
                    self.claims.require(Condition::Apart(anchor, 0, moved.shifted(-offset)));
                }
            }
        }
        self.state.shifts.clear();
        self.rewrites.push(Rewrite::SettledShifts);
        fast.extend((!assigned.is_empty()).then(|| self.assign(assigned).at(self.span)));
        Some(())
    }
}
