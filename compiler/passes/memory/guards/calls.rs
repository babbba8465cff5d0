//! Brainfuck++'s calls inside a region. Each value of a list goes into a temporary, its slot:
//!
//! ```text
//! (>^)      slot 0 = [0]       the function's id
//!           slot 1 = [1]       an argument
//!           the call           see `unfolding.rs` for a small function, and `pure_calls.rs` for any other
//!           [1] = 1, [2] = r   the count of its results, and those
//! ```
//!
//! This works only if the id can be guessed. The guard then tests that guess, and that the function is unchanged.

use super::planner::Tier;
use super::region::Region;
use super::state::{CELLS, FIRST_SHIFT, FRAME_SIZE, SCRATCH, SLOTS, STORAGE};
use crate::ir::{Coordinate, Expr, Invocation, Kind, Meaning, Op, Origin, Place, Position};
use crate::passes::analysis::edges::Use;

const LARGEST_UNFOLDED: usize = 150;
const DEEPEST_UNFOLDING: usize = 4;

impl Region<'_> {
    pub fn scratch_temporary(&self) -> Place {
        Place::Temporary(self.state.frame.first_temporary + SCRATCH)
    }

    pub fn temporary_for_shift(&self, number: u32) -> u32 {
        self.state.frame.first_temporary + FIRST_SHIFT + number
    }

    pub fn temporary_cell(&mut self, first: u32, index: &Coordinate) -> Option<Place> {
        let offset = u32::try_from(index.fixed_from(index.origin)?).ok().filter(|&offset| offset < CELLS)?;
        self.calls.touched.insert(first + offset);
        Some(Place::Temporary(first + offset))
    }

    /// A pure procedure has no cell but the marked one, so its callers must have marked the first.
    pub fn first_cell_in_pure_call(&mut self) -> Coordinate {
        self.calls.needs_first_cell_marked = true;
        Coordinate::new(Origin::Temporary(STORAGE), 0)
    }

    pub fn invoke(&mut self, invocation: &Invocation, fast: &mut Vec<Op>) -> Option<()> {
        let meaning = invocation.routine.meaning;
        match meaning {
            Meaning::Insert | Meaning::Remove => self.shift(meaning == Meaning::Insert, fast),
            Meaning::ExpectCode => {
                (self.pointer()?.index.fixed_from(Origin::Code) == invocation.numbers.last().copied()).then_some(())
            }
            Meaning::ReadCode if !self.state.frame.is_function => {
                let index = Coordinate::new(Origin::Code, *invocation.numbers.last()?);
                let command = self.cell(&Position { track: Coordinate::HERE, index }, Use::Read)?;
                fast.push(self.assign(vec![(invocation.result?, command.into())]).at(self.span));
                Some(())
            }
            Meaning::SideExit => {
                fast.extend(self.side_exit(invocation.clone())?);
                self.state.is_unreachable = true;
                Some(())
            }
            Meaning::OpenList => {
                self.state.frame.open_lists.push(self.state.frame.slots_in_use);
                self.add_to_list(&invocation.operands[0], fast)
            }
            Meaning::AddToList if self.state.frame.is_function || !self.state.frame.open_lists.is_empty() => {
                self.add_to_list(&invocation.operands[0], fast)
            }
            Meaning::CloseList if self.state.shifts.is_empty() => self.close_list(fast),
            Meaning::RefuseZero | Meaning::Count | Meaning::Opaque if !invocation.routine.is_barrier => {
                let operands =
                    invocation.operands.iter().map(|operand| self.renamed(operand)).collect::<Option<_>>()?;
                let result = invocation.result.map_or(Some(None), |place| self.overwritten(place).map(Some))?;
                fast.push(Kind::from(Invocation { operands, result, ..invocation.clone() }).at(self.span));
                Some(())
            }
            _ => None,
        }
    }

    fn slot(&self, number: u32) -> Place {
        Place::Temporary(self.state.frame.first_temporary + CELLS + number)
    }

    fn add_to_list(&mut self, exact: &Expr, fast: &mut Vec<Op>) -> Option<()> {
        let number = Some(self.state.frame.slots_in_use).filter(|&number| number < SLOTS)?;
        let value = self.renamed(exact)?;
        fast.push(self.assign(vec![(self.slot(number), value)]).at(self.span));
        self.state.frame.slots_in_use += 1;
        self.claims.needs_anchors = true;
        Some(())
    }

    /// The constant that a place is then claimed to hold. For want of a guess, it is the one given.
    pub fn claimed_constant(&mut self, place: Place, fallback: Option<i64>) -> Option<i64> {
        let value = self.with_guessed_values(&self.value_of(place)?, false)?;
        if let (Some(unknown), Some(constant), Tier::Bold) = (value.as_place(), fallback, self.tier) {
            self.claims.has_guessed = true;
            self.claims.assumed.insert(unknown, Expr::constant(constant));
            return fallback;
        }
        value.as_constant()
    }

    /// The `)`, which makes the call.
    fn close_list(&mut self, fast: &mut Vec<Op>) -> Option<()> {
        let (slot_of_id, span, functions) = (self.state.frame.open_lists.pop()?, self.span, &self.planner.functions);
        let arguments: Vec<_> =
            (slot_of_id + 1..self.state.frame.slots_in_use).map(|number| self.slot(number)).collect();
        let is_only_function = functions.by_id.len() == 1;
        let id = self.claimed_constant(self.slot(slot_of_id), is_only_function.then_some(1))?;
        let body = &functions.with_id(id)?.body;
        self.claims.functions.insert(id);

        let is_small = body.size() <= LARGEST_UNFOLDED && self.calls.unfolding.len() < DEEPEST_UNFOLDING;
        let makes_calls = || body.any_op(&mut |kind| kind.means(Meaning::CloseList));
        let may_recurse = self.calls.unfolding.contains(&id) || (is_only_function && makes_calls());
        let give_back = |region: &mut Self, results: &[Place], fast: &mut Vec<Op>| {
            region.state.frame.slots_in_use = slot_of_id;
            region.span = span;
            region.store_results(results, fast)
        };
        if is_small && !may_recurse {
            return self.unfold(id, body, &arguments, &give_back, fast);
        }
        let results = self.call_pure(id, &arguments, fast)?;
        give_back(self, &results, fast)
    }

    /// Writes their count and then the results from the pointer on, and forgets the callee's temporaries.
    fn store_results(&mut self, results: &[Place], fast: &mut Vec<Op>) -> Option<()> {
        let mut position = self.pointer()?;
        for value in [self.cells.number(results.len() as u64)].into_iter().chain(results.iter().map(|&it| it.into())) {
            self.store(&position, value, Use::Write, fast)?;
            position.index.offset += 1;
        }
        let own_temporaries = self.state.frame.first_temporary + FRAME_SIZE;
        self.state.values.retain(|place, _| !matches!(place, Place::Temporary(number) if *number >= own_temporaries));
        Some(())
    }
}
