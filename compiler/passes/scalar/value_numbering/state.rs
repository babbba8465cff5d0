//! What value numbering knows at one point of the program.

use crate::ir::{Address, Cells, Expr, Place};
use crate::passes::analysis::alias::may_alias;
use crate::passes::analysis::inequalities::Inequalities;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Each branch copies the state. Beyond this many cells, the one on the highest row is loaded again.
const MOST_CELLS: usize = 128;
/// Beyond this many results, the oldest is computed again.
const MOST_RESULTS: usize = 48;

#[derive(Clone, Default)]
pub struct State {
    /// The value of each of the old temporaries.
    pub values: BTreeMap<Place, Rc<Expr>>,
    pub cells: BTreeMap<Rc<Address>, Rc<Expr>>,
    /// What has been computed, and the symbol that holds it.
    pub results: Vec<(Rc<Expr>, Place)>,
    pub facts: Inequalities,
    pub is_unreachable: bool,
}

/// Either of the two things that hold a value.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    Temporary(Place),
    Cell(Rc<Address>),
}

impl State {
    pub fn unreachable() -> Self {
        Self { is_unreachable: true, ..Self::default() }
    }

    /// A temporary that nothing has assigned is 0.
    pub fn temporary(&self, place: Place) -> Expr {
        self.values.get(&place).map_or(Expr::ZERO, |value| self.facts.with_constants(value))
    }

    pub fn cell(&self, address: &Address) -> Option<Expr> {
        self.cells.get(address).map(|value| self.facts.with_constants(value))
    }

    /// The value as it was set, without what later tests have told.
    pub fn get(&self, variable: &Variable) -> Option<Rc<Expr>> {
        match variable {
            Variable::Temporary(place) => Some(self.values.get(place).cloned().unwrap_or_else(|| Rc::new(Expr::ZERO))),
            Variable::Cell(address) => self.cells.get(address).cloned(),
        }
    }

    pub fn set(&mut self, variable: &Variable, value: Option<Rc<Expr>>) {
        match (variable, value) {
            (Variable::Temporary(place), Some(value)) => _ = self.values.insert(*place, value),
            (Variable::Temporary(place), None) => _ = self.values.remove(place),
            (Variable::Cell(address), Some(value)) => _ = self.cells.insert(address.clone(), value),
            (Variable::Cell(address), None) => _ = self.cells.remove(address),
        }
    }

    /// These temporaries, and the cells that are known.
    pub fn variables<'a>(&self, live: impl IntoIterator<Item = &'a Place>) -> Vec<Variable> {
        let temporaries = live.into_iter().map(|&place| Variable::Temporary(place));
        temporaries.chain(self.cells.keys().cloned().map(Variable::Cell)).collect()
    }

    pub fn assign(&mut self, place: Place, value: Expr) {
        self.values.insert(place, Rc::new(value));
    }

    pub fn remember(&mut self, address: Address, value: Expr) {
        if self.cells.len() >= MOST_CELLS {
            self.cells.pop_last();
        }
        self.cells.insert(Rc::new(address), Rc::new(value));
    }

    pub fn store(&mut self, address: Address, value: Expr) {
        self.cells.retain(|known, _| !may_alias(known, &address));
        self.remember(address, value);
    }

    pub fn result(&self, value: &Expr) -> Option<Place> {
        self.results.iter().rev().find(|result| *result.0 == *value).map(|result| result.1)
    }

    /// The value as an op should have it: with a symbol in place of a sum that has been computed.
    pub fn shortened(&self, value: &Expr) -> Expr {
        if value.terms.len() < 2 && value.terms.iter().all(|term| term.coefficient == 1) {
            return value.clone();
        }
        let is_part = |part: &Expr| part.terms.iter().all(|term| value.terms.contains(term));
        let is_work = |part: &Expr| part.terms.len() > 1 || part.terms.iter().any(|term| term.coefficient != 1);
        let parts = self.results.iter().filter(|(part, _)| is_work(part) && is_part(part));
        let shorter = parts
            .max_by_key(|(part, _)| (part.terms.len(), part.constant == value.constant))
            .and_then(|(part, symbol)| Cells::Naturals.add(&Cells::Naturals.subtract(value, part)?, &(*symbol).into()));
        shorter.unwrap_or_else(|| value.clone())
    }

    pub fn add_result(&mut self, value: Expr, symbol: Place) {
        if self.results.len() >= MOST_RESULTS {
            self.results.remove(0);
        }
        self.results.push((Rc::new(value), symbol));
    }
}
