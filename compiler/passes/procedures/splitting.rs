//! Cuts a SFUL procedure that is too large or too deep into pieces, so that the later passes and the
//! back ends take time in proportion to the program.
//!
//! Sound because a piece takes each live temporary that it mentions, and gives back each one that it
//! assigns and that is still live. If it may leave the scope around it, it also says whether it has.

use crate::ir::{Block, Call, Callee, Expr, Kind, Op, Place, Procedure, Program, Role};
use crate::passes::analysis::liveness::{Flow, Node, Places};
use crate::passes::{Context, Rewrite};
use std::collections::BTreeSet;

/// Less than this is not worth a call.
const SMALLEST_PIECE: usize = 24;
const MOST_PIECES_OF_A_BLOCK: usize = 64;
const DEEPEST_BLOCK: usize = 64;
/// C99 promises 127 parameters. Ops that need more stay where they are.
const MOST_VALUES: usize = 100;

/// Before the optimiser, whose work on one procedure grows a little faster than its size.
pub fn for_optimiser(program: &mut Program, context: &Context) {
    split(program, 40 * context.settings.largest_function, context);
}

pub fn for_back_end(program: &mut Program, context: &Context) {
    split(program, context.settings.largest_function, context);
}

fn split(program: &mut Program, largest: usize, context: &Context) {
    let (mut pieces, first_number) = (Vec::new(), program.procedures.len());
    let mut cut = |name: &str, body: &Block, results: &[Place]| {
        let next_flag = body.first_free_temporary();
        let mut splitter = Splitter { context, largest, name, pieces: &mut pieces, first_number, next_flag };
        Block::from(splitter.nodes(&Flow::of(body, results).nodes, Depth::default(), &Places::default()))
    };
    program.main = cut("main", &program.main, &[]);
    for procedure in program.procedures.iter_mut().filter(|procedure| procedure.role != Role::Dispatcher) {
        procedure.body = cut(&procedure.name, &procedure.body, &procedure.results);
    }
    program.procedures.append(&mut pieces);
}

/// How far inside its function a block lies.
#[derive(Clone, Copy, Default)]
struct Depth {
    blocks: usize,
    loops: usize,
}

struct Splitter<'a> {
    context: &'a Context<'a>,
    largest: usize,
    name: &'a str,
    pieces: &'a mut Vec<Procedure>,
    first_number: usize,
    next_flag: u32,
}

fn size_of(nodes: &[Node]) -> usize {
    nodes.iter().map(|node| node.op.kind.size()).sum()
}

impl Splitter<'_> {
    fn nodes(&mut self, nodes: &[Node], depth: Depth, at_leave: &Places) -> Vec<Op> {
        let total = size_of(nodes);
        if total > SMALLEST_PIECE
            && (depth.blocks >= DEEPEST_BLOCK || depth.loops >= self.context.settings.deepest_nest)
        {
            return self.piece(nodes, at_leave);
        }
        let (largest_run, mut result, mut rest) = (self.largest.max(total / MOST_PIECES_OF_A_BLOCK), Vec::new(), nodes);
        while !rest.is_empty() {
            let mut size = 0;
            let fitting = rest.iter().take_while(|node| {
                size += node.op.kind.size();
                size <= largest_run
            });
            let run;
            (run, rest) = rest.split_at(fitting.count().max(1));
            let is_one_large_op = run.len() == 1 && size_of(run) > self.largest && total - size_of(run) < self.largest;
            if total <= self.largest || is_one_large_op || size_of(run) <= SMALLEST_PIECE.min(self.largest / 2) {
                result.extend(run.iter().map(|node| self.opened(node, depth, at_leave)));
            } else {
                result.extend(self.piece(run, at_leave));
            }
        }
        result
    }

    fn opened(&mut self, node: &Node, depth: Depth, at_leave: &Places) -> Op {
        let (kind, mut flows) = (&node.op.kind, node.blocks.iter());
        let inside =
            Depth { blocks: depth.blocks + 1, loops: depth.loops + usize::from(matches!(kind, Kind::Loop { .. })) };
        let at_leave = if let Kind::Scope { .. } = kind { &node.live_after } else { at_leave };
        kind.clone()
            .map_blocks(|old| flows.next().map_or(old, |flow| self.nodes(&flow.nodes, inside, at_leave).into()))
            .at(node.op.span)
    }

    fn piece(&mut self, nodes: &[Node], at_leave: &Places) -> Vec<Op> {
        let (span, last) = (nodes[0].op.span, &nodes[nodes.len() - 1]);
        let mut body = Block::from(self.nodes(nodes, Depth::default(), at_leave));
        let (mut mentioned, mut assigned) = (BTreeSet::new(), BTreeSet::new());
        body.for_each_op(&mut |op| {
            op.kind.for_each_place(|place| _ = mentioned.insert(place));
            op.kind.for_each_assigned(|place| _ = assigned.insert(place));
        });
        let parameters: Vec<_> = mentioned.intersection(&nodes[0].live_before).copied().collect();
        assigned.retain(|place| last.live_after.contains(place) || (body.may_leave() && at_leave.contains(place)));
        let mut results = Vec::from_iter(assigned);
        // A failing way stays visible, as the ops after it count on it.
        if parameters.len().max(results.len()) >= MOST_VALUES || body.ends_in_failure() {
            return body.into_ops();
        }

        let mut leaving = None;
        if body.may_leave() {
            let has_left = Place::Temporary(self.next_flag);
            self.next_flag += 1;
            let through = body.iter().cloned().chain([Kind::set(has_left, Expr::ZERO).at(span)]);
            body = vec![Kind::set(has_left, Expr::ONE).at(span), Kind::exitable(Block::from_iter(through)).at(span)]
                .into();
            results.push(has_left);
            leaving = Some(Kind::when(has_left.into(), vec![Kind::Leave.at(span)]).at(span));
        }
        self.context.tally.count(Rewrite::SplitPiece);
        let callee = Callee::Procedure((self.first_number + self.pieces.len()) as u32);
        let call = Call {
            callee,
            arguments: parameters.iter().map(|&place| place.into()).collect(),
            results: results.clone(),
        };
        self.pieces.push(Procedure { parameters, results, ..Procedure::new(self.name.to_owned(), Role::Piece, body) });
        [Kind::Call(Box::new(call)).at(span)].into_iter().chain(leaving).collect()
    }
}
