//! Global value numbering for SFUL. It runs the program on symbols, and writes it anew as it goes.
//!
//! ```text
//! t1 = 3                      t9 = load [1, 3]
//! t2 = load [1, t1]           store [1, 4] = t9 + 1
//! store [1, t1 + 1] = t2 + 1      =>
//! t2 = load [1, 4]            output t9 + 1 as decimal
//! if t2
//!   output t2 as decimal
//! ```
//!
//! A symbol is a new temporary that is assigned in one place, and a value is a sum of symbols. So the
//! result is in SSA form, with each phi written as an assignment at the end of the ways that meet.
//! Constants fold, a load gets what was stored, and a test goes if the inequalities decide it.
//!
//! Sound because all that the state knows holds on every way to its point. `joins`, `loops` and
//! `calls` say how that is kept where ways meet.

mod calls;
mod joins;
mod loops;
mod state;
mod values;

use crate::ir::grid::LAST_POSITION;
use crate::ir::{Address, Expr, Kind, Meaning, Op, Place, Program, Reach, Region};
use crate::passes::analysis::inequalities::Range;
use crate::passes::analysis::liveness::{Flow, Node};
use crate::passes::{Context, Rewrite};
use crate::source::Span;
use foldhash::HashMap;
use state::State;
use std::collections::BTreeSet;

/// The ops that may be followed: this many, and some for each op of the program. After that, each
/// loop and each procedure is followed once more, with no assumption about it.
const FUEL: usize = 400_000;
const FUEL_FOR_EACH_OP: usize = 20;

pub fn run(program: &mut Program, context: &Context) {
    number(program, false, context);
}

/// Also makes the rewrites that would hide something from other passes: an address uses a sum that has
/// been computed, and a difference becomes a minimum.
pub fn run_last(program: &mut Program, context: &Context) {
    number(program, true, context);
}

fn number(program: &mut Program, is_last_run: bool, context: &Context) {
    let old = program.clone();
    let flows: Vec<_> = old.procedures.iter().map(|procedure| Flow::of(&procedure.body, &procedure.results)).collect();
    let main = Flow::of(&old.main, &[]);
    let mut numbering = Numbering {
        context,
        is_last_run,
        state: State::default(),
        out: Vec::new(),
        span: Span::default(),
        exits: Vec::new(),
        writes: BTreeSet::new(),
        next_symbol: 0,
        definitions: HashMap::default(),
        plans: HashMap::default(),
        procedures: calls::Procedures::new(&old.procedures, &flows),
        fuel: FUEL + FUEL_FOR_EACH_OP * old.size(),
    };
    program.main = numbering.whole_program(&main).into();
    program.procedures = numbering.procedures.into_rewritten();
}

struct Numbering<'a> {
    context: &'a Context<'a>,
    is_last_run: bool,
    state: State,
    /// The new ops of the block in hand.
    out: Vec<Op>,
    span: Span,
    /// The states in which the innermost scope is left, in the order of its `leave` ops.
    exits: Vec<State>,
    /// Where the procedure in hand may store.
    writes: BTreeSet<Region>,
    next_symbol: u32,
    /// What each symbol stands for that is the result of a function.
    definitions: HashMap<Place, Expr>,
    /// What has been found to change in each loop.
    plans: HashMap<*const Node<'a>, loops::Plan>,
    procedures: calls::Procedures<'a>,
    fuel: usize,
}

/// The new ops for a block, and the state at their end.
struct Way {
    ops: Vec<Op>,
    state: State,
}

impl<'a> Numbering<'a> {
    fn emit(&mut self, kind: Kind) {
        self.out.push(kind.at(self.span));
    }

    fn count(&self, rewrite: Rewrite) {
        self.context.tally.count(rewrite);
    }

    fn new_symbol(&mut self) -> Place {
        self.next_symbol += 1;
        Place::Temporary(self.next_symbol - 1)
    }

    /// Runs `build` from another state, and leaves the one in hand as it is.
    fn way_from(&mut self, start: State, build: impl FnOnce(&mut Self)) -> Way {
        let (outer_ops, outer_state) = (std::mem::take(&mut self.out), std::mem::replace(&mut self.state, start));
        let span = self.span;
        build(self);
        self.span = span;
        Way { ops: std::mem::replace(&mut self.out, outer_ops), state: std::mem::replace(&mut self.state, outer_state) }
    }

    fn block(&mut self, flow: &'a Flow<'a>) {
        for node in &flow.nodes {
            if self.state.is_unreachable {
                return;
            }
            (self.span, self.fuel) = (node.op.span, self.fuel.saturating_sub(1));
            if !node.blocks.is_empty() {
                self.state.values.retain(|place, _| node.live_before.contains(place));
            }
            self.op(node);
        }
    }

    fn op(&mut self, node: &'a Node<'a>) {
        match &node.op.kind {
            Kind::Assign(assigned) => {
                let values: Vec<_> = assigned.iter().map(|(place, value)| (*place, self.kept_value(value))).collect();
                values.into_iter().for_each(|(place, value)| self.state.assign(place, value));
            }
            Kind::Load { to, from } => {
                let value = self.address(from).map_or(Expr::ZERO, |address| self.load(address));
                self.state.assign(*to, value);
            }
            Kind::Store { to, value } => {
                let value = self.kept_value(value);
                self.address(to).into_iter().for_each(|address| self.store(address, value.clone()));
            }
            Kind::If { test, .. } => self.branch(test, node),
            Kind::Loop { test, .. } => self.while_loop(*test, node),
            Kind::Scope { .. } => self.scope(node),
            Kind::Leave => {
                self.emit(Kind::Leave);
                self.exits.push(std::mem::replace(&mut self.state, State::unreachable()));
            }
            Kind::Call(call) => self.call(call),
            other => self.other_op(other.clone()),
        }
    }

    /// For input, output and the runtime's routines, none of which changes a cell.
    fn other_op(&mut self, mut kind: Kind) {
        kind.for_each_operand(|operand| {
            let value = self.value(operand);
            *operand = self.shortened(&value);
        });
        match &mut kind {
            Kind::Input { to, .. } => {
                *to = self.result_for(*to);
                self.state.facts.narrow(*to, Range { high: Some(char::MAX as i128), ..Range::NATURAL });
            }
            Kind::Runtime(invocation) => invocation.result = invocation.result.map(|place| self.result_for(place)),
            _ => {}
        }
        self.state.is_unreachable |= kind.means(Meaning::Fail);
        self.emit(kind);
    }

    fn result_for(&mut self, old: Place) -> Place {
        let symbol = self.new_symbol();
        self.state.assign(old, symbol.into());
        symbol
    }

    /// `None` if it lies off the grid.
    fn address(&mut self, old: &Address) -> Option<Address> {
        if old.as_name().is_some() {
            return Some(old.clone());
        }
        let mut address = Address::new(old.position.each_ref().map(|value| self.value(value)));
        for ((value, bounds), old_bounds) in address.position.iter().zip(&mut address.bounds).zip(old.bounds) {
            if let Some(constant) = value.as_constant() {
                (constant >= 0).then_some(())?;
                continue;
            }
            let on_grid = |end: i128| end.clamp(0, LAST_POSITION.into()) as i64;
            let Range { low, high } = self.state.facts.range(value);
            let (low, high) = (low.map_or(0, on_grid), high.map_or(LAST_POSITION, on_grid));
            *bounds = Reach { low: low.max(old_bounds.low), high: high.min(old_bounds.high) };
        }
        Some(address)
    }

    fn as_written(&self, address: &Address) -> Address {
        let write = |axis: &Expr| if self.is_last_run { self.shortened(axis) } else { axis.clone() };
        Address { position: address.position.each_ref().map(write), bounds: address.bounds }
    }

    fn load(&mut self, address: Address) -> Expr {
        if let Some(known) = self.state.cell(&address) {
            self.count(Rewrite::ForwardedLoad);
            return known;
        }
        let symbol = self.new_symbol();
        self.emit(Kind::load(symbol, self.as_written(&address)));
        self.state.remember(address, symbol.into());
        symbol.into()
    }

    fn store(&mut self, address: Address, value: Expr) {
        if self.state.cell(&address).is_some_and(|known| known == value) {
            return self.count(Rewrite::RedundantStore);
        }
        self.emit(Kind::store(self.as_written(&address), self.shortened(&value)));
        self.writes.insert(address.bounds);
        self.state.store(address, value);
    }
}
