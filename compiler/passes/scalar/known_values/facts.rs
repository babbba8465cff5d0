//! What is known of the places at one point of a program.

use crate::ir::{Atom, Block, Expr, Function, Place, Term};
use std::collections::BTreeMap;

/// Every branch copies the facts, so they are kept few.
const MOST_FACTS: usize = 96;
/// How many zeros are sought at the end of a block that moves the pointer.
const MOST_RESTORED: usize = 4;

#[derive(Clone, PartialEq)]
pub enum Fact {
    /// A constant.
    Is(Expr),
    NonZero,
    /// 0 or 1.
    Flag,
    Unknown,
}

impl Fact {
    fn is_flag(&self) -> bool {
        matches!(self, Self::Flag) || matches!(self, Self::Is(value) if matches!(value.as_constant(), Some(0 | 1)))
    }
}

static ZERO: Fact = Fact::Is(Expr::ZERO);

#[derive(Clone, Default)]
pub struct Facts {
    /// Cells are keyed by their offset plus `pointer`, so that a move costs nothing.
    known: BTreeMap<Place, Fact>,
    pointer: i64,
    others_are_zero: bool,
}

impl Facts {
    pub fn at_start(is_zeroed: bool) -> Self {
        Self { others_are_zero: is_zeroed, ..Self::default() }
    }

    pub fn get(&self, place: Place) -> &Fact {
        let is_zero = self.others_are_zero && matches!(place, Place::Cell(_) | Place::Register(_));
        self.known.get(&place.shifted(self.pointer)).unwrap_or(if is_zero { &ZERO } else { &Fact::Unknown })
    }

    pub fn is_zero(&self, place: Place) -> bool {
        *self.get(place) == ZERO
    }

    pub fn set(&mut self, place: Place, fact: Fact) {
        let key = place.shifted(self.pointer);
        if fact == Fact::Unknown && !self.others_are_zero {
            self.known.remove(&key);
            return;
        }
        self.known.insert(key, fact);
        if self.known.len() > MOST_FACTS {
            self.others_are_zero = false;
            let distance =
                |place: &Place| place.offset().map_or(0, |offset| offset.abs_diff(key.offset().unwrap_or(0)));
            let farthest = self.known.keys().copied().max_by_key(distance);
            self.known.retain(|place, fact| Some(*place) != farthest && *fact != Fact::Unknown);
        }
    }

    pub fn assign(&mut self, place: Place, value: &Expr) {
        self.set(place, if value.terms.is_empty() { Fact::Is(value.clone()) } else { Fact::Unknown });
    }

    pub fn assign_all(&mut self, assigned: &[(Place, Expr)]) {
        let flags = assigned.iter().filter(|(_, value)| !value.terms.is_empty() && self.is_flag(value));
        let flags: Vec<_> = flags.map(|(place, _)| *place).collect();
        assigned.iter().for_each(|(place, value)| self.assign(*place, value));
        flags.into_iter().for_each(|place| self.set(place, Fact::Flag));
    }

    /// Whether the value is known to be 0 or 1.
    pub fn is_flag(&self, value: &Expr) -> bool {
        let atom = match (value.terms.as_slice(), value.constant) {
            ([], constant) => return constant == 0 || constant == 1,
            ([Term { factors, coefficient: 1 }], 0) | ([Term { factors, coefficient: -1 }], 1) => factors,
            _ => return false,
        };
        atom.iter().all(|atom| match atom {
            Atom::Read(place) => self.get(*place).is_flag(),
            Atom::Apply(call) => call.0 == Function::Select && call.1[1..].iter().all(|side| self.is_flag(side)),
            Atom::Big(_) => false,
        })
    }

    pub fn assume(&mut self, test: &Expr, is_non_zero: bool) {
        match test.as_place() {
            // A write to any cell may change the marked one.
            None | Some(Place::Marked) => {}
            Some(place) if !is_non_zero => self.set(place, ZERO.clone()),
            Some(place) if *self.get(place) == Fact::Unknown => self.set(place, Fact::NonZero),
            Some(place) if *self.get(place) == Fact::Flag => self.set(place, Fact::Is(Expr::ONE)),
            Some(_) => {}
        }
    }

    pub fn move_by(&mut self, by: i64) {
        self.pointer += by;
    }

    pub fn forget_memory(&mut self) {
        self.others_are_zero = false;
        self.known.clear();
    }

    /// At either end of a fast block.
    pub fn forget_anchored(&mut self) {
        self.known.retain(|place, _| !matches!(place, Place::Anchored(..) | Place::Temporary(_)));
    }

    /// Keeps what holds after any number of runs of the block.
    pub fn forget_changes_of(&mut self, block: &Block) {
        let Some(accesses) = block.accesses().filter(|_| block.is_balanced()) else {
            let offsets = self.known.keys().filter_map(|key| key.shifted(-self.pointer).offset());
            let zeros = offsets.filter(|&at| self.is_zero(Place::Cell(at))).take(MOST_RESTORED);
            let restored: Vec<_> = zeros.filter(|&at| block.ends_with_zero_in(Place::Cell(at))).collect();
            self.forget_memory();
            return restored.into_iter().for_each(|at| self.assign(Place::Cell(at), &Expr::ZERO));
        };
        for (&place, written) in &accesses.writes {
            let is_kept = |value: &Expr| value.as_constant().is_some_and(|value| written.keeps(value));
            if !matches!(self.get(place), Fact::Is(value) if is_kept(value)) {
                let stays_flag = self.get(place).is_flag() && (written.keeps(0) || written.keeps(1));
                self.set(place, if stays_flag { Fact::Flag } else { Fact::Unknown });
            }
        }
    }

    /// What holds whichever of the two is true.
    pub fn join(&self, other: &Self) -> Self {
        let mut both = Self::at_start(self.others_are_zero && other.others_are_zero);
        let places = [self, other].into_iter().flat_map(|side| side.known.keys().map(|key| key.shifted(-side.pointer)));
        // Once the facts overflow and the others stop counting as zero, all that remain still hold.
        for place in places {
            let fact = self.get(place);
            let weaker = if fact.is_flag() && other.get(place).is_flag() { Fact::Flag } else { Fact::Unknown };
            both.set(place, if fact == other.get(place) { fact.clone() } else { weaker });
        }
        both
    }
}

pub fn is_non_zero(value: &Expr, facts: &Facts) -> Option<bool> {
    let known_place = || value.as_place().filter(|&place| *facts.get(place) == Fact::NonZero).map(|_| true);
    value.as_constant().map(|constant| constant != 0).or_else(known_place)
}
