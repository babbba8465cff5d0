//! What a guard has to work out and to test, collected while its region is followed.

use crate::ir::{Anchor, Bindings, Condition, Coordinate, Expr, Origin, Position, Reach};
use crate::passes::analysis::edges::{Edges, Use};
use std::collections::{BTreeMap, BTreeSet};

const MOST_ANCHORS: usize = 24;
/// Used cells with a wider gap between them count apart, so that another anchor may lie there.
const WIDEST_GAP: i64 = 2;

#[derive(Clone)]
pub struct Claims {
    pub anchors: Vec<Anchor>,
    /// For each anchor, the cells that are used, and whether each is written.
    cells: Vec<BTreeMap<i64, bool>>,
    pub conditions: Vec<Condition>,
    /// The values that places are taken to start with.
    pub assumed: Bindings,
    /// The ids of the functions that are taken to be the likely ones.
    pub functions: BTreeSet<i64>,
    pub writes: bool,
    /// Whether the fast copy has temporaries or arrivals, which need a guard around them.
    pub needs_anchors: bool,
    pub has_guessed: bool,
    /// The lowest offset from the pointer of each array's element 0.
    pub arrays: Vec<i64>,
}

impl Default for Claims {
    fn default() -> Self {
        Self {
            anchors: vec![Anchor { position: Position::HERE, reach: None }],
            cells: vec![BTreeMap::new()],
            conditions: Vec::new(),
            assumed: Bindings::new(),
            functions: BTreeSet::new(),
            writes: false,
            needs_anchors: false,
            has_guessed: false,
            arrays: Vec::new(),
        }
    }
}

/// Stretches of used cells, and whether any cell of each is written.
fn stretches(cells: &BTreeMap<i64, bool>) -> Vec<(Reach, bool)> {
    let mut found: Vec<(Reach, bool)> = Vec::new();
    for (&offset, &is_written) in cells {
        match found.last_mut() {
            Some((reach, writes)) if offset - reach.high <= WIDEST_GAP => {
                (reach.high, *writes) = (offset, *writes || is_written);
            }
            _ => found.push((Reach::of(offset), is_written)),
        }
    }
    found
}

/// The least that `a - b` can be, if it has a least value.
fn least_difference(a: &Coordinate, b: &Coordinate) -> Option<i64> {
    let factor_in =
        |one: &Coordinate, value: &Expr| one.terms.iter().find(|term| term.0 == *value).map_or(0, |term| term.1);
    let only_grows = a.terms.iter().chain(&b.terms).all(|(value, _)| factor_in(a, value) >= factor_in(b, value));
    (a.origin == b.origin && only_grows).then_some(a.offset - b.offset)
}

impl Claims {
    /// Gives the position's anchor, and its offset from that.
    pub fn touch(&mut self, position: &Position, usage: Use, edges: &dyn Edges) -> Option<(u8, i64)> {
        let fits = |anchor: &Anchor| {
            let Position { track, index } = &anchor.position;
            *track == position.track && index.is_beside(&position.index)
        };
        let number = self.anchors.iter().position(fits).unwrap_or(self.anchors.len());
        if !edges.can_anchor(position, usage) || number == MOST_ANCHORS {
            return None;
        }
        if number == self.anchors.len() {
            self.anchors.push(Anchor { position: position.clone(), reach: None });
            self.cells.push(BTreeMap::new());
        }
        let anchor = &mut self.anchors[number];
        let offset = position.index.offset - anchor.position.index.offset;
        if usage >= Use::Visit {
            anchor.reach = Some(anchor.reach.map_or(Reach::of(offset), |reach| reach.union(Reach::of(offset))));
        }
        if matches!(usage, Use::Read | Use::Write | Use::Patch) {
            *self.cells[number].entry(offset).or_default() |= usage != Use::Read;
            self.writes |= usage != Use::Read;
        }
        Some((number as u8, offset))
    }

    pub fn require(&mut self, condition: Condition) {
        if !self.conditions.contains(&condition) {
            self.conditions.push(condition);
        }
    }

    /// Where the position of an anchor's cell is.
    pub fn position_of(&self, anchor: u8, offset: i64) -> Position {
        let mut position = self.anchors[usize::from(anchor)].position.clone();
        position.index.offset += offset;
        position
    }

    /// The offset of the last cell that has a place. `None` if some may lie anywhere among the data.
    pub fn last_named_cell(&self) -> Option<i64> {
        let may_be_data = |Position { track, index }: &Position| {
            *track == Coordinate::HERE && !matches!(index.origin, Origin::First | Origin::Code)
        };
        let mut others = self.anchors.iter().zip(&self.cells).skip(1);
        let has_others = others.any(|(anchor, cells)| may_be_data(&anchor.position) && !cells.is_empty());
        (!has_others).then(|| self.cells[0].keys().next_back().copied().unwrap_or(i64::MIN / 2))
    }

    /// The tests that no written cell has a second name.
    pub fn separations(&self, edges: &dyn Edges) -> Vec<Condition> {
        let mut tests = Vec::new();
        for (a, b) in (0..self.anchors.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (first, second) = (&self.anchors[a].position, &self.anchors[b].position);
            let exceeds = |a, b| least_difference(a, b).is_some_and(|least| least > 0);
            let is_other_track = exceeds(&first.track, &second.track) || exceeds(&second.track, &first.track);
            if is_other_track || first.index.is_beside(&second.index) && first.track == second.track {
                continue;
            }
            if edges.are_apart(first, second) || edges.are_apart(second, first) {
                continue;
            }
            for (mine, is_written) in stretches(&self.cells[a]) {
                for (theirs, _) in stretches(&self.cells[b]).into_iter().filter(|theirs| is_written || theirs.1) {
                    let overlap = Reach { low: theirs.low - mine.high, high: theirs.high - mine.low };
                    let is_right = least_difference(&first.index, &second.index).is_some_and(|d| d > overlap.high);
                    let is_left = least_difference(&second.index, &first.index).is_some_and(|d| -d < overlap.low);
                    tests.extend((!is_right && !is_left).then_some(Condition::Apart(a as u8, b as u8, overlap)));
                }
            }
        }
        tests
    }
}
