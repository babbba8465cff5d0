//! Removes all that no output, error or loop of a SFUL program depends on: assignments, loads,
//! stores, tests, parameters, results and whole procedures.
//!
//! It marks from what has an effect, so values that only feed each other go too. Sound because a store
//! is kept if any load that is kept may read its cell, wherever in the program the two stand. A loop
//! always stays, as it may be endless.

use crate::ir::grid::WHOLE_GRID;
use crate::ir::{Block, Callee, Expr, Kind, Op, Place, Program, Region};
use crate::passes::analysis::alias::overlap;
use crate::passes::{Context, Rewrite};
use foldhash::{HashMap, HashSet};

/// A procedure's number, or `None` for the main block.
type Body = Option<u32>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    /// That the body runs at all.
    Run(Body),
    /// A test, a scope or a store, by its number in the order of the text.
    Op(usize),
    Temporary(Body, Place),
    Result(u32, usize),
    /// What is stored in this region.
    Cells(Region),
}

/// Says for each item which others it needs.
struct Graph<'a> {
    program: &'a Program,
    needs: HashMap<Item, Vec<Item>>,
    /// The stores to one known cell, and the others.
    stores: [HashMap<Region, Vec<Item>>; 2],
    op_count: usize,
}

fn is_one_cell(region: &Region) -> bool {
    region.iter().all(|reach| reach.low == reach.high)
}

impl Graph<'_> {
    fn add(&mut self, item: Item, needed: Item) {
        self.needs.entry(item).or_default().push(needed);
    }

    fn add_reads(&mut self, item: Item, body: Body, value: &Expr) {
        value.for_each_read(|place| self.add(item, Item::Temporary(body, place)));
    }

    fn add_block(&mut self, block: &Block, body: Body, around: Item) {
        block.iter().for_each(|op| self.add_op(&op.kind, body, around));
    }

    fn add_op(&mut self, kind: &Kind, body: Body, around: Item) {
        self.op_count += 1;
        let mut own = Item::Op(self.op_count);
        match kind {
            Kind::Assign(assigned) => {
                for (place, value) in assigned {
                    self.add(Item::Temporary(body, *place), around);
                    self.add_reads(Item::Temporary(body, *place), body, value);
                }
                return;
            }
            Kind::Load { to, from } => {
                own = Item::Temporary(body, *to);
                self.add(own, Item::Cells(from.bounds));
            }
            Kind::Store { to, .. } => {
                self.stores[usize::from(!is_one_cell(&to.bounds))].entry(to.bounds).or_default().push(own);
            }
            Kind::If { .. } | Kind::Scope { .. } => {}
            _ => self.add(Item::Run(body), own),
        }
        self.add(own, around);
        if let Kind::Call(call) = kind
            && let Callee::Procedure(number) = call.callee
        {
            self.add(own, Item::Run(Some(number)));
            for (&parameter, argument) in
                self.program.procedures[number as usize].parameters.iter().zip(&call.arguments)
            {
                self.add_reads(Item::Temporary(Some(number), parameter), body, argument);
            }
            for (index, &result) in call.results.iter().enumerate() {
                self.add(Item::Temporary(body, result), Item::Result(number, index));
            }
            return;
        }
        if kind.is_barrier() && *kind != Kind::Leave {
            self.add(own, Item::Cells(WHOLE_GRID));
        }
        kind.for_each_read(|place| self.add(own, Item::Temporary(body, place)));
        kind.blocks().for_each(|inner| self.add_block(inner, body, own));
    }

    /// Takes out the stores that a load from the region may see.
    fn take_stores(&mut self, region: &Region) -> Vec<Item> {
        let [exact, others] = &mut self.stores;
        let mut found: Vec<_> =
            others.extract_if(|written, _| overlap(written, region)).flat_map(|entry| entry.1).collect();
        match is_one_cell(region) {
            true => found.extend(exact.remove(region).into_iter().flatten()),
            false => found.extend(exact.extract_if(|written, _| overlap(written, region)).flat_map(|entry| entry.1)),
        }
        found
    }

    fn needed(mut self) -> HashSet<Item> {
        let (mut needed, mut pending) = (HashSet::default(), vec![Item::Run(None)]);
        while let Some(item) = pending.pop() {
            match item {
                _ if !needed.insert(item) => {}
                Item::Cells(region) => pending.extend(self.take_stores(&region)),
                _ => pending.extend(self.needs.remove(&item).into_iter().flatten()),
            }
        }
        needed
    }
}

pub fn run(program: &mut Program, context: &Context) {
    let mut graph = Graph { program, needs: HashMap::default(), stores: Default::default(), op_count: 0 };
    graph.add_block(&program.main, None, Item::Run(None));
    for (procedure, number) in program.procedures.iter().zip(0..) {
        // A store in a procedure that nothing calls must not bring it back.
        graph.add_block(&procedure.body, Some(number), Item::Op(0));
        for (index, &result) in procedure.results.iter().enumerate() {
            graph.add(Item::Result(number, index), Item::Temporary(Some(number), result));
        }
    }
    let needed = graph.needed();
    let is_parameter_needed = |number: u32, place: &Place| needed.contains(&Item::Temporary(Some(number), *place));
    let parameters = program.procedures.iter().zip(0..).map(|(procedure, number)| {
        procedure.parameters.iter().map(|place| is_parameter_needed(number, place)).collect()
    });
    let mut sweep = Sweep { context, needed: &needed, parameters: parameters.collect(), op_count: 0 };
    program.main = sweep.block(std::mem::take(&mut program.main), None);
    for (procedure, number) in program.procedures.iter_mut().zip(0..) {
        procedure.body = sweep.block(std::mem::take(&mut procedure.body), Some(number));
        if !needed.contains(&Item::Run(Some(number))) {
            procedure.body = Block::default();
        }
        procedure.parameters.retain(|place| is_parameter_needed(number, place));
        sweep.keep_needed_results(&mut procedure.results, number);
    }
}

struct Sweep<'a> {
    context: &'a Context<'a>,
    needed: &'a HashSet<Item>,
    /// For each procedure, whether each parameter is needed.
    parameters: Vec<Vec<bool>>,
    op_count: usize,
}

impl Sweep<'_> {
    fn keep_needed_results(&self, results: &mut Vec<Place>, procedure: u32) {
        let mut indices = 0..;
        results.retain(|_| indices.next().is_some_and(|index| self.needed.contains(&Item::Result(procedure, index))));
    }

    fn block(&mut self, block: Block, body: Body) -> Block {
        block.into_ops().into_iter().filter_map(|Op { kind, span }| Some(self.op(kind, body)?.at(span))).collect()
    }

    fn op(&mut self, kind: Kind, body: Body) -> Option<Kind> {
        self.op_count += 1;
        let mut is_needed = self.needed.contains(&Item::Op(self.op_count));
        let mut kind = kind.map_blocks(|inner| self.block(inner, body));
        let is_read = |place: Place| self.needed.contains(&Item::Temporary(body, place));
        match &mut kind {
            Kind::Assign(assigned) => {
                assigned.retain(|(place, value)| is_read(*place) && value.as_place() != Some(*place));
                is_needed = !assigned.is_empty();
            }
            Kind::Load { to, .. } => is_needed = is_read(*to),
            Kind::Store { .. } if !is_needed => self.context.tally.count(Rewrite::UnreadStore),
            Kind::Call(call) => {
                let Callee::Procedure(number) = call.callee else { unreachable!("SFUL has no other calls") };
                let mut parameters = self.parameters[number as usize].iter();
                call.arguments.retain(|_| parameters.next() == Some(&true));
                self.keep_needed_results(&mut call.results, number);
            }
            _ => {}
        }
        is_needed.then_some(kind)
    }
}
