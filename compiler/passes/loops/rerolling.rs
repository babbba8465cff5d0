//! Rolls a dispatch chain into a loop: a row of cases with the same test between them, as compilers
//! write for a jump or for an array's element. The accelerate pass then skips to the right case.
//!
//! ```text
//! test; while [1] {A}          r0 = 3
//! test; while [1] {B}    =>    while r0
//! test; while [1] {C}            test; while [1] {call the piece that r0 names}
//!                                r0 = r0 - 1
//! ```
//!
//! Sound because each iteration is one link of the chain, and nothing else uses that register.

use crate::ir::{Block, Callee, Expr, Kind, Op, Place, Procedure, Program, Role};
use crate::passes::analysis::paths;
use crate::passes::loops::accelerate;
use crate::passes::memory::offsets;
use crate::passes::{CLOSE_LOOPS, Context, Rewrite, Tally};
use foldhash::HashMap;

const FEWEST_LINKS: usize = 16;
/// The count has to fit a cell.
const MOST_LINKS: usize = 255;
const LONGEST_LINK: usize = 40;

/// `count` links of `length` ops, which differ at most in the body of the loop at index `case`.
#[derive(Clone, Copy)]
struct Chain {
    length: usize,
    count: usize,
    case: Option<usize>,
}

struct Roller<'a> {
    context: &'a Context<'a>,
    procedures: &'a mut Vec<Procedure>,
    registers: std::ops::RangeInclusive<u8>,
    /// What each block has become, by its address, as the source may repeat it.
    done: HashMap<*const Op, Block>,
}

pub fn run(program: &mut Program, context: &Context) {
    if !context.settings.explains && !program.tells_equal_ops_apart {
        let mut roller =
            Roller { context, procedures: &mut program.procedures, registers: 0..=u8::MAX, done: HashMap::default() };
        program.main = roller.block(&program.main);
    }
}

pub fn piece(body: Block) -> Procedure {
    Procedure::new(String::new(), Role::Piece, body)
}

/// The chain with links of this length that the ops start with.
fn chain_at(ops: &[Op], length: usize) -> Chain {
    let (mut case, mut end) = (None, length);
    while end < ops.len().min(length * MOST_LINKS) {
        let (index, is_loop) = (end % length, |op: &Op| matches!(op.kind, Kind::Loop { test: Place::Cell(0), .. }));
        if ops[end] != ops[index] {
            if !is_loop(&ops[end]) || !is_loop(&ops[index]) || case.is_some_and(|case| case != index) {
                break;
            }
            case = Some(index);
        }
        end += 1;
    }
    Chain { length, count: end / length, case }
}

impl Roller<'_> {
    fn block(&mut self, block: &Block) -> Block {
        if block.size() < 2 * FEWEST_LINKS {
            return block.clone();
        }
        if let Some(known) = self.done.get(&block.as_ptr()) {
            return known.clone();
        }
        let (mut result, mut rest) = (Vec::with_capacity(block.len()), &**block);
        while !rest.is_empty() {
            let lengths = 2..=LONGEST_LINK.min(rest.len() / FEWEST_LINKS);
            let chain = lengths.map(|length| chain_at(rest, length)).find(|chain| chain.count >= FEWEST_LINKS);
            let taken;
            (taken, rest) = rest.split_at(chain.map_or(1, |chain| chain.length * chain.count));
            match chain.and_then(|chain| self.rolled(taken, chain)) {
                Some(rolled) => result.extend(rolled),
                None => result.extend(taken.iter().map(|op| self.op(op))),
            }
        }
        self.done.entry(block.as_ptr()).or_insert(result.into()).clone()
    }

    fn op(&mut self, op: &Op) -> Op {
        op.kind.clone().map_blocks(|body| self.block(&body)).at(op.span)
    }

    fn rolled(&mut self, ops: &[Op], chain: Chain) -> Option<[Op; 2]> {
        let (cells, span, counter) = (self.context.cells, ops[0].span, Place::Register(self.registers.clone().next()?));
        let links_to_come = Expr { constant: -1, ..counter.into() };
        let rolled_loop = |first: usize| {
            let mut link = ops[..chain.length].to_vec();
            if let Some(case) = chain.case {
                let callee = Callee::Piece { first: first as u32, count: chain.count as u32 };
                let call = Kind::call(callee, links_to_come.clone());
                link[case].kind = Kind::Loop { test: Place::Cell(0), body: vec![call.at(span)].into() };
            }
            link.push(Kind::set(counter, links_to_come.clone()).at(span));
            Kind::Loop { test: counter, body: link.into() }.at(span)
        };
        if !self.can_skip_links(rolled_loop(0)) {
            return None;
        }
        self.registers.next();
        self.context.tally.count(Rewrite::RolledChain);
        let mut cases = Vec::new();
        for link in ops.chunks(chain.length).rev() {
            cases.extend(
                chain.case.and_then(|case| link[case].kind.blocks().next()).map(|body| piece(self.block(body))),
            );
        }
        let first = self.procedures.len();
        self.procedures.extend(cases);
        Some([Kind::set(counter, cells.number(chain.count as u64)).at(span), rolled_loop(first)])
    }

    /// Whether a cell counts down beside the register. If not, the chain is better left as it is.
    fn can_skip_links(&self, rolled: Op) -> bool {
        let trial = Context { tally: &Tally::default(), is_whole_run: false, ..*self.context };
        let mut block = offsets::run(vec![rolled].into(), &trial);
        if block.size() > paths::LARGEST_BODY {
            return false;
        }
        block = CLOSE_LOOPS.rewrite(block, &trial);
        matches!(&*block, [Op { kind: Kind::Loop { test, body }, .. }] if accelerate::has_race(*test, body, trial.cells))
    }
}
