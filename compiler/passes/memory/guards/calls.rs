//! Calls of functions whose ids can be guessed. The callee's memory becomes temporaries: of the
//! region itself if the callee is small, and otherwise of a pure procedure.
//!
//! A pure procedure has no guard that could fail. It is made for the values of the arguments that
//! it needs to know, such as its own id, and each caller has to show that they hold.

use super::Tier;
use super::region::Region;
use super::state::{Frame, Key, Tracked};
use crate::ir::{Bindings, Block, Call, Callee, Coordinate, Cursor, Expr, Invocation, Kind, Meaning, Op, Origin};
use crate::ir::{Place, Position, Procedure, Program, Role};
use crate::passes::analysis::edges::Use;
use crate::passes::analysis::traversal::{Stop, Traversal, test_of};
use crate::passes::{Context, Rewrite};
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet, HashSet};

/// A frame's temporaries are its cells, the slots of its lists, and a few more.
const CELLS: u32 = 128;
const SLOTS: u32 = 32;
const SCRATCH: u32 = CELLS + SLOTS;
const STORAGE: u32 = SCRATCH + 1;
const FIRST_SHIFT: u32 = STORAGE + 1;
pub const FRAME_SIZE: u32 = 200;

const LARGEST_UNFOLDED: usize = 150;
const DEEPEST_UNFOLDING: usize = 4;
const LARGEST_PURE: usize = 1500;
const MOST_PURE: usize = 64;
const MOST_ROUNDS: usize = 4;
/// A call whose ways differ more often than this is left to the runtime.
const MOST_FORKS: usize = 8;
/// The results come back in one machine word.
const MOST_RESULTS: usize = 7;
const MOST_ARGUMENTS: usize = 8;

/// What a caller of a pure procedure has to know and to show.
#[derive(Clone, PartialEq)]
struct Contract {
    id: i64,
    argument_count: usize,
    result_count: usize,
    known_arguments: Bindings,
    functions: BTreeSet<i64>,
    needs_first_cell_marked: bool,
}

/// Hands a call's results to its caller.
type GiveBack<'a, Region> = &'a dyn Fn(&mut Region, &[Place], &mut Vec<Op>) -> Option<()>;

type LikelyArguments = BTreeMap<Place, i64>;

/// The functions of a program, and the pure procedures that have been made of them.
pub struct Functions {
    by_id: Vec<Procedure>,
    use_storage: bool,
    first_number: usize,
    pure: RefCell<Vec<(Contract, Block)>>,
    failures: RefCell<HashSet<(i64, usize, LikelyArguments)>>,
}

/// The calls that a region is in the middle of.
#[derive(Default)]
pub struct Calls {
    unfolding: Vec<i64>,
    pub touched: BTreeSet<u32>,
    /// How many more times the innermost call may be followed along both ways of a test.
    forks_left: usize,
    /// `Some` while the region is the body of a pure procedure.
    pub likely_arguments: Option<LikelyArguments>,
    needs_first_cell_marked: bool,
}

fn temporaries(first: u32, count: usize) -> impl Iterator<Item = Place> {
    (first..).take(count).map(Place::Temporary)
}

impl Functions {
    pub fn of(program: &Program, context: &Context) -> Self {
        let numbers = context.edges.likely_functions().iter();
        let by_id: Vec<_> = numbers.map(|&number| program.procedures[number as usize].clone()).collect();
        let mut uses_storage = |kind: &Kind| {
            matches!(kind, Kind::CheckedStore { to: Place::Marked, .. } | Kind::Go { cursor: Cursor::Mark, .. })
                || kind.operands().any(|operand| operand.reads(Place::Marked))
        };
        Self {
            use_storage: by_id.iter().any(|function| function.body.any_op(&mut uses_storage)),
            by_id,
            first_number: program.procedures.len(),
            pure: RefCell::default(),
            failures: RefCell::default(),
        }
    }

    fn with_id(&self, id: i64) -> Option<&Procedure> {
        self.by_id.get(usize::try_from(id - 1).ok()?)
    }

    pub fn into_procedures(self) -> Vec<Procedure> {
        let storage = self.use_storage.then_some(Place::Temporary(STORAGE));
        let procedure = |(contract, body): (Contract, Block)| Procedure {
            parameters: temporaries(1, contract.argument_count).chain(storage).collect(),
            results: temporaries(CELLS, contract.result_count).chain(storage).collect(),
            ..Procedure::new("function".to_owned(), Role::Pure, body)
        };
        self.pure.take().into_iter().map(procedure).collect()
    }
}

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
    fn claimed_constant(&mut self, place: Place, fallback: Option<i64>) -> Option<i64> {
        let value = self.with_guessed_values(&self.value_of(place)?, false)?;
        if let (Some(unknown), Some(constant), Tier::Bold) = (value.as_place(), fallback, self.tier) {
            self.claims.has_guessed = true;
            self.claims.assumed.insert(unknown, Expr::constant(constant));
            return fallback;
        }
        value.as_constant()
    }

    fn close_list(&mut self, fast: &mut Vec<Op>) -> Option<()> {
        let (start, span, functions) = (self.state.frame.open_lists.pop()?, self.span, &self.planner.functions);
        let arguments: Vec<_> = (start + 1..self.state.frame.slots_in_use).map(|number| self.slot(number)).collect();
        let id = self.claimed_constant(self.slot(start), (functions.by_id.len() == 1).then_some(1))?;
        let body = &functions.with_id(id)?.body;
        self.claims.functions.insert(id);
        let mut calls_on = |kind: &Kind| matches!(kind, Kind::Runtime(it) if it.routine.meaning == Meaning::CloseList);
        let is_small = body.size() <= LARGEST_UNFOLDED && self.calls.unfolding.len() < DEEPEST_UNFOLDING;
        let may_recurse =
            self.calls.unfolding.contains(&id) || (functions.by_id.len() == 1 && body.any_op(&mut calls_on));
        let give_back = |region: &mut Self, results: &[Place], fast: &mut Vec<Op>| {
            (region.state.frame.slots_in_use, region.span) = (start, span);
            region.store_results(results, fast)
        };
        if is_small && !may_recurse {
            return self.unfold(id, body, &arguments, &give_back, fast);
        }
        let results = self.call_pure(id, &arguments, fast)?;
        give_back(self, &results, fast)
    }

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

    /// Follows a function's body on a fresh frame, whose cells from 1 on have been set, and gives its
    /// fast copy. Each way through it ends with `give_back`, in the caller's frame.
    fn run_function(
        &mut self,
        id: i64,
        body: &Block,
        first: u32,
        argument_count: usize,
        give_back: GiveBack<Self>,
    ) -> Option<Vec<Op>> {
        let frame = Frame { first_temporary: first, is_function: true, ..Frame::default() };
        let (caller, cursors) = (std::mem::replace(&mut self.state.frame, frame), self.state.cursors.clone());
        let start = Tracked::moved_to(Coordinate::new(Origin::Temporary(first), 0));
        self.state.cursors.extend([(Key::Index(0), start.clone()), (Key::Saved, start)]);
        self.note(Place::Temporary(first), Some(self.cells.number(argument_count as u64)));
        let at_end = |region: &mut Self, fast: &mut Vec<Op>| {
            let callee = std::mem::replace(&mut region.state.frame, caller.clone());
            region.state.cursors = cursors.clone();
            region.state.locked.retain(|cell| cell.origin != Origin::Temporary(first));
            (callee.open_lists.is_empty() && region.state.shifts.is_empty()).then_some(())?;
            give_back(region, &Vec::from_iter(temporaries(first + CELLS, callee.slots_in_use as usize)), fast)
        };
        let outer_forks = std::mem::replace(&mut self.calls.forks_left, MOST_FORKS);
        self.calls.unfolding.push(id);
        let fast = self.each_way(Traversal::through(body), &at_end);
        self.calls.unfolding.pop();
        self.calls.forks_left = outer_forks;

        let others = self.calls.touched.range(first + 1 + argument_count as u32..first + CELLS);
        let mut cleared = vec![(Place::Temporary(first), self.cells.number(argument_count as u64))];
        cleared.extend(others.map(|&number| (Place::Temporary(number), Expr::ZERO)));
        Some([vec![Kind::Assign(cleared).at(self.span)], fast?].concat())
    }

    /// Where the ways of a test or of a loop can't meet, as after `[>]` or `[^0]`, each goes on by itself
    /// to the end of the call. The fresh cells beyond the arguments are zero, so such loops end soon.
    fn each_way(
        &mut self,
        mut route: Traversal,
        at_end: &dyn Fn(&mut Self, &mut Vec<Op>) -> Option<()>,
    ) -> Option<Vec<Op>> {
        let mut fast = Vec::new();
        loop {
            let rest = route.next_in_a_row();
            let op = match route.next_stop() {
                None => return at_end(self, &mut fast).map(|()| fast),
                Some(Stop::Move(by)) => {
                    self.op(&Kind::Step(by).at(self.span), &mut fast)?;
                    continue;
                }
                Some(Stop::At(op)) if test_of(&op.kind).is_none() => {
                    self.next(std::slice::from_ref(op), &mut fast)?;
                    continue;
                }
                Some(Stop::At(op)) => match self.attempt(&mut fast, |region, fast| region.next(&rest, fast)) {
                    Some(count) => {
                        (1..count).for_each(|_| _ = route.next_stop());
                        continue;
                    }
                    None => op,
                },
                Some(Stop::Again(op)) => op,
            };
            let test = self.renamed(&test_of(&op.kind)?)?;
            if let Some(constant) = test.as_constant() {
                self.fuel = self.fuel.checked_sub(1)?;
                route.choose(op, constant != 0);
                continue;
            }
            self.calls.forks_left = self.calls.forks_left.checked_sub(1)?;
            let before = self.state.clone();
            let mut way = |is_non_zero: bool| {
                let mut route = route.clone();
                self.state = before.clone();
                test.as_place()
                    .filter(|_| !is_non_zero)
                    .into_iter()
                    .for_each(|place| self.note(place, Some(Expr::ZERO)));
                route.choose(op, is_non_zero);
                Some((self.each_way(route, at_end)?, std::mem::take(&mut self.state)))
            };
            let ways = [way(true)?, way(false)?];
            self.rewrites.push(Rewrite::ForkedCall);
            fast.push(self.after_ways(test, ways)?.at(op.span));
            return Some(fast);
        }
    }

    fn unfold(
        &mut self,
        id: i64,
        body: &Block,
        arguments: &[Place],
        give_back: GiveBack<Self>,
        fast: &mut Vec<Op>,
    ) -> Option<()> {
        let first = self.state.frame.first_temporary + FRAME_SIZE;
        let passed: Vec<_> =
            temporaries(first + 1, arguments.len()).zip(arguments.iter().map(|&it| it.into())).collect();
        fast.extend((!passed.is_empty()).then(|| self.assign(passed).at(self.span)));
        fast.extend(self.run_function(id, body, first, arguments.len(), give_back)?);
        self.rewrites.push(Rewrite::UnfoldedCall);
        Some(())
    }

    fn call_pure(&mut self, id: i64, arguments: &[Place], fast: &mut Vec<Op>) -> Option<Vec<Place>> {
        let functions = &self.planner.functions;
        let mut likely = LikelyArguments::new();
        for (parameter, &argument) in temporaries(1, arguments.len()).zip(arguments) {
            let value = self.value_of(argument).and_then(|value| self.with_guessed_values(&value, true));
            likely.extend(value.and_then(|value| Some((parameter, value.as_constant()?))));
        }
        let (number, contract) = self.pure_procedure(id, arguments.len(), likely)?;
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

    fn pure_procedure(&self, id: i64, argument_count: usize, likely: LikelyArguments) -> Option<(usize, Contract)> {
        let functions = &self.planner.functions;
        let suits = |contract: &Contract| {
            let agrees =
                |(place, value): (&Place, &Expr)| likely.get(place).is_none_or(|&guess| guess == value.constant);
            (contract.id, contract.argument_count) == (id, argument_count)
                && contract.known_arguments.iter().all(agrees)
        };
        let existing = functions.pure.borrow().iter().position(|(contract, _)| suits(contract));
        let (number, key) = (functions.pure.borrow().len(), (id, argument_count, likely.clone()));
        if existing.is_none() && number < MOST_PURE && !functions.failures.borrow().contains(&key) {
            let made = self.make_pure(id, argument_count, &likely, number);
            if made.is_none() {
                functions.pure.borrow_mut().truncate(number);
                functions.failures.borrow_mut().insert(key);
            }
        }
        let number = existing.unwrap_or(number);
        functions.pure.borrow().get(number).map(|(contract, _)| (number, contract.clone()))
    }

    /// A recursive call has to trust the contract before it is complete, so this goes on until the
    /// body needs just what the contract says.
    fn make_pure(&self, id: i64, argument_count: usize, likely: &LikelyArguments, number: usize) -> Option<()> {
        let functions = &self.planner.functions;
        let body = &functions.with_id(id).filter(|_| argument_count <= MOST_ARGUMENTS)?.body;
        let mut contract = Contract {
            id,
            argument_count,
            result_count: likely_result_count(body),
            known_arguments: Bindings::new(),
            functions: BTreeSet::new(),
            needs_first_cell_marked: false,
        };
        for _ in 0..MOST_ROUNDS {
            functions.pure.borrow_mut().splice(number.., [(contract.clone(), Block::default())]);
            let mut region = self.with_same_guesses()?;
            region.calls.likely_arguments = Some(likely.clone());
            (region.claims.assumed, region.span) = (contract.known_arguments.clone(), self.span);
            temporaries(1, argument_count).for_each(|parameter| region.note(parameter, Some(parameter.into())));
            region.note(Place::Temporary(STORAGE), None);
            region.state.cursors.insert(Key::Mark, Tracked::moved_to(Coordinate::new(Origin::Temporary(STORAGE), 0)));
            let result_count = Cell::new(None);
            let has_same_count = |_: &mut Self, results: &[Place], _: &mut Vec<Op>| {
                result_count.replace(Some(results.len())).is_none_or(|other| other == results.len()).then_some(())
            };
            let fast = region.run_function(id, body, 0, argument_count, &has_same_count)?;
            let result_count = result_count.get()?;
            let found = Contract {
                result_count,
                known_arguments: region.claims.assumed,
                functions: region.claims.functions,
                needs_first_cell_marked: region.calls.needs_first_cell_marked,
                ..contract.clone()
            };
            if std::mem::replace(&mut contract, found) == contract {
                let fast =
                    Some(Block::from(fast)).filter(|it| it.size() <= LARGEST_PURE && result_count <= MOST_RESULTS)?;
                functions.pure.borrow_mut()[number].1 = fast;
                return Some(());
            }
        }
        None
    }
}
