//! Follows what the places of a region hold, and rewrites expressions for its fast copy.

use super::planner::Tier;
use super::region::Region;
use super::state::State;
use crate::ir::{Bindings, Expr, Kind, Place};
use crate::passes::analysis::edges::Use;

const LARGEST_VALUE: usize = 24;

impl Region<'_> {
    /// What a place of the fast copy holds now, in terms of the region's start.
    pub fn value_of(&self, place: Place) -> Option<Expr> {
        self.value_in(&self.state, place)
    }

    pub fn value_in(&self, state: &State, place: Place) -> Option<Expr> {
        let value = match (state.values.get(&place), place) {
            (Some(value), _) => value.clone()?,
            (None, Place::Temporary(_)) => Expr::ZERO,
            (None, _) => place.into(),
        };
        self.cells.substitute(&value, &self.claims.assumed)
    }

    pub fn evaluated(&self, renamed: &Expr) -> Option<Expr> {
        let (mut bindings, mut is_known) = (Bindings::new(), true);
        renamed.for_each_read(|place| match self.value_of(place) {
            Some(value) => _ = bindings.insert(place, value),
            None => is_known = false,
        });
        self.cells.substitute(renamed, &bindings).filter(|value| is_known && value.size() <= LARGEST_VALUE)
    }

    pub fn note(&mut self, place: Place, value: Option<Expr>) {
        self.state.values.insert(place, value);
    }

    /// Both sides are in terms of the fast copy's places.
    pub fn assign(&mut self, mut assigned: Vec<(Place, Expr)>) -> Kind {
        assigned.sort_by_key(|one| one.0);
        let values: Vec<_> = assigned.iter().map(|(place, value)| (*place, self.evaluated(value))).collect();
        self.state.values.extend(values);
        Kind::Assign(assigned)
    }

    /// An exact op's expression, as the fast copy has to write it.
    pub fn renamed(&mut self, exact: &Expr) -> Option<Expr> {
        let mut reads = Vec::new();
        exact.for_each_read(|place| reads.push(place));
        let mut bindings = Bindings::new();
        for place in reads {
            let renamed = self.place_for(place, Use::Read)?.into();
            let constant = self.evaluated(&renamed).filter(|value| value.terms.is_empty());
            bindings.insert(place, constant.unwrap_or(renamed));
        }
        self.cells.substitute(exact, &bindings)
    }

    /// The value without the places that a guess can tell. With `is_free`, nothing is claimed.
    pub fn with_guessed_values(&mut self, value: &Expr, is_free: bool) -> Option<Expr> {
        let mut guessed = Bindings::new();
        value.for_each_read(|place| {
            let position = match place {
                Place::Cell(offset) => Some(self.claims.position_of(0, offset)),
                Place::Anchored(anchor, offset) => Some(self.claims.position_of(anchor, offset)),
                _ => None,
            };
            let of_survey = || self.guesses.value_of(place, position.as_ref(), self.planner);
            let of_memory = position.as_ref().and_then(|position| self.edges.likely_value(position));
            let guess = match &self.calls.likely_arguments {
                Some(arguments) => arguments.get(&place).copied(),
                None => of_memory.or_else(|| of_survey().filter(|_| self.tier == Tier::Bold)),
            };
            guessed.extend(guess.map(|number| (place, Expr::constant(number))));
        });
        let simpler = self.cells.substitute(value, &guessed)?;
        if !is_free {
            self.claims.has_guessed |= !guessed.is_empty();
            self.claims.assumed.extend(guessed);
        }
        Some(simpler)
    }
}
