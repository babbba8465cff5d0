//! An element of a Brainfuck++ array, which `:` goes to and `x` comes back from, becomes an indexed
//! load or store. So the region need not end there.
//!
//! ```text
//! go index here + [0]          if the index is negative, or leads to a cell that has a place
//! step 32               =>       give up, and leave
//! [0] = [0] + 1                t1 = load_indexed([0], 32)
//! go index saved               store_indexed([0], t1 + 1, 32)
//! ```
//!
//! Sound because the guard admits all that a positive index can reach, and the test keeps the element
//! apart from every place. Giving up sets a flag that the guard tests, so it happens only once.

use super::planner::Tier;
use super::region::Region;
use super::state::FRAME_SIZE;
use super::state::{Key, Tracked};
use crate::ir::{Axis, Block, Coordinate, Cursor, Expr, Function, Invocation, Kind, LOAD_INDEXED, Meaning, Op, Origin};
use crate::ir::{Place, STORE_INDEXED};
use crate::passes::Rewrite;
use crate::passes::analysis::edges::{FLAG_COUNT, FLAG_OF_PATCHES, Use};
use std::collections::BTreeMap;

/// A signed byte is below this if it is not negative.
const INDICES: i64 = 128;
/// The work on an element may use this many cells on each side of it.
const RADIUS: u32 = 8;
const LONGEST_WORK: usize = 24;
/// If the cells with places reach further into an array, the region ends before its access.
const DEEPEST_OVERLAP: i64 = 64;
/// From here on, a temporary for each array holds its least index that leads beyond all places.
const FIRST_LIMIT: u32 = 1 << 20;

/// The way to an element and back.
pub struct Excursion<'a> {
    /// The index, plus [`INDICES`].
    biased_index: &'a Expr,
    offset: i64,
    work: &'a [Op],
    pub op_count: usize,
}

impl<'a> Excursion<'a> {
    pub fn at_start_of(ops: &'a [Op]) -> Option<Self> {
        let Kind::Go { cursor: Cursor::Pointer(Axis::Index), to } = &ops[0].kind else { return None };
        let (Origin::Here, [(biased_index, 1)], true) = (to.origin, &to.terms[..], to.offset == -INDICES) else {
            return None;
        };
        let is_way_back = |op: &Op| matches!(&op.kind, Kind::Go { to, .. } if to.origin == Origin::Saved);
        let end = ops.iter().take(LONGEST_WORK).position(is_way_back)?;
        let (offset, work) = match &ops[1..end] {
            [Op { kind: Kind::Step(offset), .. }, work @ ..] => (*offset, work),
            work => (0, work),
        };
        let mut is_more = |kind: &Kind| match kind {
            Kind::Runtime(invocation) => invocation.routine.meaning != Meaning::RefuseZero,
            _ => matches!(kind, Kind::Go { .. }),
        };
        let is_plain = !Block::from(work.to_vec()).any_op(&mut is_more);
        is_plain.then_some(Self { biased_index, offset, work, op_count: end + 1 })
    }
}

impl Region<'_> {
    pub fn excursion(&mut self, excursion: &Excursion, ops: &[Op], fast: &mut Vec<Op>) -> Option<()> {
        let may_try = self.tier == Tier::Bold && !self.edges.has_locks() && !self.state.frame.is_function;
        let here = self.pointer().filter(|_| may_try)?.index.fixed_from(Origin::Here)?;
        let flag = *self.array_flag.get_or_insert(self.planner.next_array_flag());
        let give_up = self.edges.exit_for_good(flag)?;
        self.span = ops[0].span;
        let biased = self.renamed(excursion.biased_index)?;
        let index = self.cells.subtract(&biased, &self.cells.number(INDICES as u64))?;
        let is_named = |index: i64| index < 0 || Some(here + excursion.offset + index) <= self.claims.last_named_cell();
        (!index.as_constant().is_some_and(is_named)).then_some(())?;
        let exit = self.side_exit(give_up)?;
        let (work, cells, [low, high]) = self.work_on_element(excursion.work)?;
        self.span = ops[0].span;

        let first = here + excursion.offset;
        self.state.cursors.insert(Key::Index(0), Tracked::moved_to(Coordinate::new(Origin::Here, first)));
        for end in [low.min(-excursion.offset), INDICES - 1 + high.max(-excursion.offset)] {
            self.place_for(Place::Cell(end), Use::Visit)?;
        }
        self.require_flag(flag, 0)?;
        let limit = Place::Temporary(FIRST_LIMIT + self.claims.arrays.len() as u32);
        self.claims.arrays.push(first + cells.keys().next().unwrap_or(&0));
        (self.claims.has_guessed, self.claims.writes) = (true, true);

        let (own_index, cell_type) = (self.scratch_temporary(), self.cells);
        let [excess, room] =
            [own_index.into(), cell_type.number(INDICES as u64)].map(|it| cell_type.subtract(&it, &limit.into()));
        let is_outside = cell_type.apply(Function::Divide, vec![excess?, room?])?;
        let access = |routine, offset| {
            Invocation { numbers: vec![first + offset], ..Invocation::of(routine) }.with_operand(own_index.into())
        };
        let loads = cells.iter().map(|(offset, (place, _))| access(&LOAD_INDEXED, offset).giving(*place).into());
        let written = cells.iter().filter(|(_, (_, is_written))| *is_written);
        let stores = written
            .map(|(offset, (place, _))| Kind::from(access(&STORE_INDEXED, offset).with_operand((*place).into())));
        let start = [Kind::set(own_index, index), Kind::when(is_outside, exit)].into_iter().chain(loads);
        fast.extend(start.map(|kind| kind.at(self.span)).chain(work).chain(stores.map(|kind| kind.at(self.span))));
        self.rewrites.push(Rewrite::IndexedAccess);
        self.op(&ops[excursion.op_count - 1], fast)
    }

    /// Follows the ops with temporaries for the cells. Gives their fast copy, each cell that they use and
    /// whether they write it, and the first and the last that they visit.
    #[expect(clippy::type_complexity, reason = "it has one caller, which names the parts")]
    fn work_on_element(&mut self, ops: &[Op]) -> Option<(Vec<Op>, BTreeMap<i64, (Place, bool)>, [i64; 2])> {
        let first = self.state.frame.first_temporary + FRAME_SIZE;
        let (nearby, offset_of) =
            (first..=first + 2 * RADIUS, |number: u32| i64::from(number - first) - i64::from(RADIUS));
        let element = Coordinate::new(Origin::Temporary(first), RADIUS.into());
        self.state.cursors.insert(Key::Index(0), Tracked::moved_to(element));
        nearby.clone().for_each(|number| self.note(Place::Temporary(number), None));
        let outer = std::mem::replace(&mut self.calls.touched, [first + RADIUS].into());
        let work = self.block(ops);
        let visited = std::mem::replace(&mut self.calls.touched, outer);
        self.state.values.retain(|place, _| !matches!(place, Place::Temporary(number) if *number >= first));
        let (work, low, high) =
            (Block::from(work?), *visited.first()?, *visited.last().filter(|it| nearby.contains(it))?);

        let mut cells = BTreeMap::new();
        let mut note = |place, is_written| match place {
            Place::Temporary(number) if nearby.contains(&number) => {
                cells.entry(offset_of(number)).or_insert((place, false)).1 |= is_written;
            }
            _ => {}
        };
        work.for_each_op(&mut |op| {
            op.kind.for_each_read(|place| note(place, false));
            op.kind.for_each_assigned(|place| note(place, true));
        });
        Some((work.into_ops(), cells, [low, high].map(offset_of)))
    }

    /// What sets the limits at the region's start, now that all its places are known.
    pub fn array_limits(&self) -> Option<Vec<(Place, Expr)>> {
        let limit = |(first, number): (&i64, u32)| {
            let overlap = (self.claims.last_named_cell()? - first + 1).max(0);
            (overlap <= DEEPEST_OVERLAP).then(|| (Place::Temporary(number), Expr::constant(overlap)))
        };
        self.claims.arrays.iter().zip(FIRST_LIMIT..).map(limit).collect()
    }
}

impl super::Planner<'_> {
    /// Regions share flags only if there are very many.
    fn next_array_flag(&self) -> i64 {
        let count = self.array_flags.replace(self.array_flags.get() + 1);
        FLAG_OF_PATCHES + 1 + count % (FLAG_COUNT - FLAG_OF_PATCHES - 1)
    }
}
