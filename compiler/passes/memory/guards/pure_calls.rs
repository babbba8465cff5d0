//! Calls a large or recursive function as a pure procedure: one that has only temporaries, and no
//! guard that could fail.
//!
//! Such a procedure is made for the values of the arguments that it needs to know, such as the id by
//! which it calls itself. Its [`Contract`] lists those, and each caller has to show that they hold.

use super::functions::Contract;
use super::region::Region;
use super::state::{CELLS, FRAME_SIZE, Key, LikelyArguments, STORAGE, Tracked, temporaries};
use crate::ir::{Bindings, Block, Call, Callee, Coordinate, Expr, Kind, Meaning, Op, Origin, Place, Position};
use crate::passes::Rewrite;
use crate::passes::analysis::edges::Use;
use std::cell::Cell;
use std::collections::BTreeSet;

const LARGEST_PURE: usize = 1500;
const MOST_PURE: usize = 64;
const MOST_ROUNDS: usize = 4;
/// The results come back in one machine word.
const MOST_RESULTS: usize = 7;
const MOST_ARGUMENTS: usize = 8;

/// The results that a function has if each `^` outside its lists and loops runs once.
fn likely_result_count(body: &Block) -> usize {
    let (mut depth, mut count) = (0, 0);
    for op in body.iter() {
        let Kind::Runtime(invocation) = &op.kind else { continue };
        match invocation.routine.meaning {
            Meaning::OpenList => depth += 1,
            Meaning::CloseList => depth -= 1,
            Meaning::AddToList if depth == 0 => count += 1,
            _ => {}
        }
    }
    count
}

impl Region<'_> {
    /// Gives the temporaries that hold the results.
    pub fn call_pure(&mut self, id: i64, arguments: &[Place], fast: &mut Vec<Op>) -> Option<Vec<Place>> {
        let functions = &self.planner.functions;
        let mut likely = LikelyArguments::new();
        for (parameter, &argument) in temporaries(1, arguments.len()).zip(arguments) {
            let value = self.value_of(argument).and_then(|value| self.with_guessed_values(&value, true));
            likely.extend(value.and_then(|value| Some((parameter, value.as_constant()?))));
        }
        let (number, contract) = self.pure_procedure(id, arguments.len(), likely)?;

        // The guard has to show what the procedure takes for granted.
        for (parameter, &argument) in temporaries(1, arguments.len()).zip(arguments) {
            if let Some(needed) = contract.known_arguments.get(&parameter).map(|value| value.constant) {
                self.claimed_constant(argument, Some(needed)).filter(|&constant| constant == needed)?;
            }
        }
        self.claims.functions.extend(contract.functions);
        let storage =
            if functions.use_storage { Some(self.passed_storage(contract.needs_first_cell_marked)?) } else { None };

        let first_result = self.state.frame.first_temporary + FRAME_SIZE + CELLS;
        let results: Vec<_> = temporaries(first_result, contract.result_count).collect();
        let call = Call {
            callee: Callee::Pure((functions.first_number + number) as u32),
            arguments: arguments.iter().copied().chain(storage).map(Expr::from).collect(),
            results: results.iter().copied().chain(storage).collect(),
        };
        call.results.iter().for_each(|&place| self.note(place, None));
        fast.push(Kind::Call(Box::new(call)).at(self.span));
        self.rewrites.push(Rewrite::PureCall);
        Some(results)
    }

    /// The marked cell, which goes into a pure call and comes back as one more result.
    fn passed_storage(&mut self, must_be_first: bool) -> Option<Place> {
        let marked = Position { track: Coordinate::HERE, index: self.resolved(Key::Mark)? };
        let first = match self.calls.likely_arguments {
            Some(_) if must_be_first => self.first_cell_in_pure_call(),
            _ => Coordinate::new(Origin::First, 0),
        };
        let place = self.cell(&marked, Use::Write).filter(|_| !must_be_first || marked.index == first)?;
        (self.lock_of(&marked)? == Expr::ZERO).then_some(place)
    }

    /// The number and the contract of a procedure that suits such a call. It is made if there is none yet.
    fn pure_procedure(&self, id: i64, argument_count: usize, likely: LikelyArguments) -> Option<(usize, Contract)> {
        let functions = &self.planner.functions;
        let agrees = |(place, value): (&Place, &Expr)| likely.get(place).is_none_or(|&guess| guess == value.constant);
        for (number, (contract, _)) in functions.pure.borrow().iter().enumerate() {
            if contract.id == id
                && contract.argument_count == argument_count
                && contract.known_arguments.iter().all(agrees)
            {
                return Some((number, contract.clone()));
            }
        }
        let (number, attempt) = (functions.pure.borrow().len(), (id, argument_count, likely.clone()));
        if number >= MOST_PURE || functions.failures.borrow().contains(&attempt) {
            return None;
        }
        let made = self.make_pure(id, argument_count, &likely, number);
        if made.is_none() {
            functions.pure.borrow_mut().truncate(number);
            functions.failures.borrow_mut().insert(attempt);
        }
        Some((number, made?))
    }

    /// A recursive call has to trust the contract before it is complete. So this starts with one that
    /// asks for nothing, and goes on until the body needs just what the contract says.
    fn make_pure(&self, id: i64, argument_count: usize, likely: &LikelyArguments, number: usize) -> Option<Contract> {
        let functions = &self.planner.functions;
        let body = &functions.with_id(id).filter(|_| argument_count <= MOST_ARGUMENTS)?.body;
        let mut trusted = Contract {
            id,
            argument_count,
            result_count: likely_result_count(body),
            known_arguments: Bindings::new(),
            functions: BTreeSet::new(),
            needs_first_cell_marked: false,
        };
        for _ in 0..MOST_ROUNDS {
            // The procedures that were made in the last round have trusted the old contract.
            functions.pure.borrow_mut().truncate(number);
            functions.pure.borrow_mut().push((trusted.clone(), Block::default()));
            let (fast, needed) = self.translate_pure(body, &trusted, likely)?;
            if needed == trusted {
                let fits = fast.size() <= LARGEST_PURE && needed.result_count <= MOST_RESULTS;
                functions.pure.borrow_mut()[number].1 = fits.then_some(fast)?;
                return Some(needed);
            }
            trusted = needed;
        }
        None
    }

    /// Follows the body in a region of its own, and gives its fast copy and the contract that this needs.
    fn translate_pure(&self, body: &Block, trusted: &Contract, likely: &LikelyArguments) -> Option<(Block, Contract)> {
        let mut region = self.with_same_guesses()?;
        region.span = self.span;
        region.calls.likely_arguments = Some(likely.clone());
        region.claims.assumed = trusted.known_arguments.clone();
        for parameter in temporaries(1, trusted.argument_count) {
            region.note(parameter, Some(parameter.into()));
        }
        region.note(Place::Temporary(STORAGE), None);
        region.state.cursors.insert(Key::Mark, Tracked::moved_to(Coordinate::new(Origin::Temporary(STORAGE), 0)));

        // Every way through the function has to give the same count of results.
        let result_count = Cell::new(None);
        let count_results = |_: &mut Self, results: &[Place], _: &mut Vec<Op>| {
            let of_other_way = result_count.replace(Some(results.len()));
            of_other_way.is_none_or(|count| count == results.len()).then_some(())
        };
        let fast = region.run_function(trusted.id, body, 0, trusted.argument_count, &count_results)?;
        let needed = Contract {
            result_count: result_count.get()?,
            known_arguments: region.claims.assumed,
            functions: region.claims.functions,
            needs_first_cell_marked: region.calls.needs_first_cell_marked,
            ..trusted.clone()
        };
        Some((fast.into(), needed))
    }
}
