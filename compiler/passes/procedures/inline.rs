//! Copies SFUL's procedures into their callers, so that the later passes see through them.
//!
//! ```text
//! call procedure 0 with 3        scope $2 = 3
//! procedure 0              =>      [0] = [0] + $2
//!   [0] = [0] + $0
//! ```
//!
//! Sound because a procedure is a scope whose local is its parameter. The copy's locals get numbers
//! that no scope around it has.

use crate::ir::{Atom, Block, Call, Callee, Expr, Kind, Op, Place, Program, Role};
use crate::passes::{Context, Rewrite};
use crate::source::Span;

/// A larger procedure is copied only if it has one call.
const LARGEST_COPIED: usize = 1200;
/// All copies together may have this size, and as much again as the program has.
const BUDGET: usize = 16_000;
/// One of this size, such as the name of a variable, is copied even beyond the budget.
const LARGEST_FREE: usize = 10;
/// Under `-Os`, only those are copied that a counting loop is likely to call.
const LARGEST_COPIED_FOR_SIZE: usize = 48;
/// Bounds the recursion over the calls, and with the size of a copy, how much deeper code nests.
const DEEPEST_CHAIN: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Started,
    Done { weight: usize, can_be_copied: bool },
}

struct Inliner<'a> {
    program: &'a mut Program,
    context: &'a Context<'a>,
    progress: Vec<Progress>,
    call_counts: Vec<usize>,
    budget: usize,
}

pub fn run(program: &mut Program, context: &Context) {
    let (progress, budget) = (vec![Progress::Waiting; program.procedures.len()], BUDGET + program.size());
    let mut call_counts = vec![0; progress.len()];
    program.for_each_op(|op| op.kind.named_procedures().for_each(|number| call_counts[number as usize] += 1));
    let main = std::mem::take(&mut program.main);
    let mut inliner = Inliner { program, context, progress, call_counts, budget };
    inliner.program.main = inliner.block(main, 0, 0);
    (0..inliner.progress.len()).for_each(|number| inliner.procedure(number, 0));
    drop_unused(program);
}

/// The size, without what only `-g` and the probes add, so that they don't change what is copied.
pub fn weight_of(block: &Block) -> usize {
    let mut weight = 0;
    block.for_each_op(&mut |op| weight += usize::from(!matches!(op.kind, Kind::Runtime(_))));
    weight
}

impl Inliner<'_> {
    fn procedure(&mut self, number: usize, chain: usize) {
        let is_called = self.program.procedures[number].role == Role::Called;
        if self.progress[number] == Progress::Waiting && chain < DEEPEST_CHAIN && is_called {
            self.progress[number] = Progress::Started;
            let body = std::mem::take(&mut self.program.procedures[number].body);
            let body = self.block(body, 0, chain + 1);
            let own = Callee::Procedure(number as u32);
            let can_be_copied = !body.any_op(&mut |kind| matches!(kind, Kind::Call(call) if call.callee == own));
            self.progress[number] = Progress::Done { weight: weight_of(&body), can_be_copied };
            self.program.procedures[number].body = body;
        }
    }

    /// No scope around the block has a local above `last_local`.
    fn block(&mut self, block: Block, last_local: u32, chain: usize) -> Block {
        let convert = |Op { kind, span }| match kind {
            Kind::Call(call) => self.call(call, span, last_local + 1, chain).at(span),
            Kind::Scope { local, .. } => {
                kind.map_blocks(|body| self.block(body, local.max(last_local), chain)).at(span)
            }
            _ => kind.map_blocks(|inner| self.block(inner, last_local, chain)).at(span),
        };
        block.into_ops().into_iter().map(convert).collect()
    }

    fn call(&mut self, call: Box<Call>, span: Span, local: u32, chain: usize) -> Kind {
        let number = call_target(&call);
        self.procedure(number, chain);
        let Progress::Done { weight, can_be_copied: true } = self.progress[number] else { return Kind::Call(call) };
        let largest = match self.call_counts[number] {
            1 => usize::MAX,
            _ if self.context.settings.is_for_size => LARGEST_COPIED_FOR_SIZE,
            _ => LARGEST_COPIED,
        };
        let body = &self.program.procedures[number].body;
        // A body of probes alone has no weight, but copies of copies of it still add up.
        if weight.max(body.size() / 4) > LARGEST_FREE {
            if weight > largest || weight.max(body.size() / 4) > self.budget {
                return Kind::Call(call);
            }
            self.budget -= weight.max(body.size() / 4);
        }
        self.context.tally.count(Rewrite::InlinedProcedure);
        in_place_of(&call, span, body.clone(), local)
    }
}

pub fn call_target(call: &Call) -> usize {
    let Callee::Procedure(number) = call.callee else { unreachable!("SFUL has no other calls") };
    number as usize
}

/// No scope around the call has this local, or a higher one.
pub fn in_place_of(call: &Call, span: Span, body: Block, local: u32) -> Kind {
    Kind::Scope { local, value: call.arguments[0].clone(), body: copied(body, local, span) }
}

/// Adding the same to every local keeps the terms in order.
fn renumber(value: &mut Expr, by: u32) {
    for atom in value.terms.iter_mut().flat_map(|term| &mut term.factors) {
        match atom {
            Atom::Read(Place::Local(local)) => *local += by,
            Atom::Apply(call) => call.1.iter_mut().for_each(|argument| renumber(argument, by)),
            _ => {}
        }
    }
}

fn copied(block: Block, first_local: u32, call: Span) -> Block {
    let convert = |Op { mut kind, span }| {
        kind.for_each_operand(|operand| renumber(operand, first_local));
        if let Kind::Scope { local, .. } = &mut kind {
            *local += first_local;
        }
        kind.map_blocks(|inner| copied(inner, first_local, call)).at(span.called_from(call))
    };
    block.into_ops().into_iter().map(convert).collect()
}

/// Empties the procedures that nothing names any more, so that no time goes into them.
fn drop_unused(program: &mut Program) {
    let mut is_used = vec![false; program.procedures.len()];
    let mut pending = vec![&program.main];
    while let Some(body) = pending.pop() {
        body.for_each_op(&mut |op| {
            let named = op.kind.named_procedures().map(|number| number as usize);
            let new = named.filter(|&number| !std::mem::replace(&mut is_used[number], true));
            pending.extend(new.map(|number| &program.procedures[number].body));
        });
    }
    let unused = program.procedures.iter_mut().zip(is_used).filter(|(_, is_used)| !is_used);
    unused.for_each(|(procedure, _)| procedure.body = Block::default());
}
