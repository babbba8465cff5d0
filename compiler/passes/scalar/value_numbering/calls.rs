//! Calls. A procedure is followed from the constants that all its calls so far agree on, and again
//! when a call takes one of those away. Its callers learn where it may store, and which constants it
//! leaves. That is how the library's `top` stays known all through a program.
//!
//! A recursive call takes what has been found so far, which at first is that it never returns. The
//! whole program is followed again for as long as such a call has assumed too much.

use super::state::State;
use super::{Numbering, Way};
use crate::ir::grid::WHOLE_GRID;
use crate::ir::{Address, Block, Call, Callee, Expr, Kind, Op, Place, Procedure, Reach, Region};
use crate::passes::Rewrite;
use crate::passes::analysis::alias::overlap;
use crate::passes::analysis::liveness::Flow;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// Bounds this pass's own recursion. Of a procedure further down a chain of calls, nothing is assumed.
const DEEPEST_CHAIN: usize = 24;
/// A procedure that stores in more regions than this counts as storing anywhere.
const MOST_REGIONS: usize = 128;
const ANYWHERE: Region = [Reach { low: i64::MIN, ..WHOLE_GRID[0] }, WHOLE_GRID[1]];

/// The arguments or results that are constants, by their index, and the cells that are.
#[derive(Clone, Default, PartialEq)]
struct Constants {
    values: BTreeMap<usize, i64>,
    cells: BTreeMap<Rc<Address>, i64>,
}

impl Constants {
    fn of(state: &State, values: &[Expr]) -> Self {
        let fixed = state.cells.keys().filter(|address| address.as_constant().is_some());
        Self {
            values: values
                .iter()
                .enumerate()
                .filter_map(|(index, value)| Some((index, value.as_constant()?)))
                .collect(),
            cells: fixed.filter_map(|address| Some((address.clone(), state.cell(address)?.as_constant()?))).collect(),
        }
    }

    /// Keeps what the other has too. Gives whether that has changed anything.
    fn meet(known: &mut Option<Self>, other: &Self) -> bool {
        let mut both = other.clone();
        if let Some(known) = known {
            both.values.retain(|index, value| known.values.get(index) == Some(value));
            both.cells.retain(|address, value| known.cells.get(address) == Some(value));
        }
        known.replace(both) != *known
    }

    fn put_into(&self, state: &mut State, places: &[Place]) {
        self.values.iter().for_each(|(&index, &value)| state.assign(places[index], Expr::constant(value)));
        self.cells.iter().for_each(|(address, &value)| state.remember((**address).clone(), Expr::constant(value)));
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Progress {
    #[default]
    Waiting,
    Started {
        has_recursed: bool,
    },
    Done,
}

#[derive(Default)]
struct Summary {
    /// `None` until it is called.
    at_entry: Option<Constants>,
    /// `None` until it is seen to return.
    at_exit: Option<Constants>,
    writes: BTreeSet<Region>,
    progress: Progress,
    rewritten: Option<Procedure>,
}

pub struct Procedures<'a> {
    old: &'a [Procedure],
    flows: &'a [Flow<'a>],
    summaries: Vec<Summary>,
    chain: usize,
    /// Those that lay too far down a chain.
    put_off: Vec<usize>,
    needs_another_round: bool,
}

impl<'a> Procedures<'a> {
    pub fn new(old: &'a [Procedure], flows: &'a [Flow<'a>]) -> Self {
        let summaries = old.iter().map(|_| Summary::default()).collect();
        Self { old, flows, summaries, chain: 0, put_off: Vec::new(), needs_another_round: false }
    }

    pub fn into_rewritten(self) -> Vec<Procedure> {
        let unused = |old: &Procedure| Procedure::new(old.name.clone(), old.role, Block::default());
        self.old
            .iter()
            .zip(self.summaries)
            .map(|(old, summary)| summary.rewritten.unwrap_or_else(|| unused(old)))
            .collect()
    }
}

impl<'a> Numbering<'a> {
    pub(super) fn whole_program(&mut self, main: &'a Flow<'a>) -> Vec<Op> {
        loop {
            self.procedures.summaries.iter_mut().for_each(|summary| summary.progress = Progress::Waiting);
            let Way { ops, .. } = self.way_from(State::default(), |numbering| numbering.block(main));
            while let Some(number) = self.procedures.put_off.pop() {
                if self.procedures.summaries[number].progress == Progress::Waiting {
                    self.procedure(number);
                }
            }
            if !std::mem::take(&mut self.procedures.needs_another_round) {
                return ops;
            }
        }
    }

    pub(super) fn call(&mut self, call: &Call) {
        let Callee::Procedure(number) = call.callee else { unreachable!("SFUL has no other calls") };
        let arguments: Vec<_> = call.arguments.iter().map(|argument| self.value(argument)).collect();
        self.prepare_callee(number as usize, &Constants::of(&self.state, &arguments));
        let arguments = arguments.iter().map(|argument| self.shortened(argument)).collect();
        let results = call.results.iter().map(|&place| self.result_for(place)).collect();
        self.emit(Kind::Call(Box::new(Call { callee: call.callee, arguments, results })));

        let summary = &self.procedures.summaries[number as usize];
        self.writes.extend(&summary.writes);
        self.state.cells.retain(|address, _| !summary.writes.iter().any(|region| overlap(region, &address.bounds)));
        match &summary.at_exit {
            Some(constants) => constants.put_into(&mut self.state, &call.results),
            None => self.state.is_unreachable = true,
        }
    }

    /// Makes the callee's summary hold for a call with these constants.
    fn prepare_callee(&mut self, number: usize, constants: &Constants) {
        let Procedures { summaries, chain, put_off, needs_another_round, .. } = &mut self.procedures;
        let (summary, gives_up) = (&mut summaries[number], self.fuel == 0 || *chain >= DEEPEST_CHAIN);
        let none = Constants::default();
        let has_lost_constants = Constants::meet(&mut summary.at_entry, if gives_up { &none } else { constants });
        match &mut summary.progress {
            Progress::Started { has_recursed } => {
                *has_recursed = true;
                *needs_another_round |= has_lost_constants;
            }
            Progress::Done if !has_lost_constants => {}
            progress if gives_up => {
                *progress = Progress::Waiting;
                (summary.at_exit, summary.writes) = (Some(Constants::default()), BTreeSet::from([ANYWHERE]));
                put_off.push(number);
            }
            _ => self.procedure(number),
        }
    }

    fn procedure(&mut self, number: usize) {
        let (old, flow) = (&self.procedures.old[number], &self.procedures.flows[number]);
        let mut new = old.clone();
        self.procedures.summaries[number].progress = Progress::Started { has_recursed: false };
        self.procedures.chain += 1;
        let (callers_writes, mut results) = (std::mem::take(&mut self.writes), Vec::new());
        let Way { ops, state } = self.way_from(State::default(), |numbering| {
            new.parameters = old.parameters.iter().map(|&place| numbering.result_for(place)).collect();
            let constants = numbering.procedures.summaries[number].at_entry.as_ref().expect("it has been called");
            constants.put_into(&mut numbering.state, &old.parameters);
            if !constants.cells.is_empty() {
                numbering.count(Rewrite::ConstantAcrossCall);
            }
            numbering.block(flow);
            results = old.results.iter().map(|&place| numbering.state.temporary(place)).collect();
            new.results = old.results.iter().map(|_| numbering.new_symbol()).collect();
            let copies = Vec::from_iter(
                new.results.iter().zip(&results).map(|(&place, value)| (place, numbering.shortened(value))),
            );
            if !copies.is_empty() && !numbering.state.is_unreachable {
                numbering.emit(Kind::Assign(copies));
            }
        });
        let writes = std::mem::replace(&mut self.writes, callers_writes);
        self.procedures.chain -= 1;

        let summary = &mut self.procedures.summaries[number];
        let mut has_changed =
            !state.is_unreachable && Constants::meet(&mut summary.at_exit, &Constants::of(&state, &results));
        if !summary.writes.contains(&ANYWHERE) && !writes.is_subset(&summary.writes) {
            summary.writes.extend(writes);
            if summary.writes.len() > MOST_REGIONS || self.fuel == 0 {
                summary.writes = BTreeSet::from([ANYWHERE]);
            }
            has_changed = true;
        }
        self.procedures.needs_another_round |=
            has_changed && summary.progress == (Progress::Started { has_recursed: true });
        (summary.progress, summary.rewritten) = (Progress::Done, Some(Procedure { body: ops.into(), ..new }));
    }
}
