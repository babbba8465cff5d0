//! Which temporaries are live around each op: those that some way from there reads before it assigns them.

use crate::ir::{Block, Kind, Meaning, Op, Place};
use std::collections::BTreeSet;
use std::rc::Rc;

pub type Places = Rc<BTreeSet<Place>>;

/// A block, with what is live in it.
pub struct Flow<'a> {
    pub live_in: Places,
    pub nodes: Vec<Node<'a>>,
}

pub struct Node<'a> {
    pub op: &'a Op,
    /// For a loop, this is live at each of its tests.
    pub live_before: Places,
    pub live_after: Places,
    /// The ways of a test, or the body of a loop or a scope.
    pub blocks: Vec<Flow<'a>>,
    /// What a loop's body reads before it assigns it.
    exposed: Places,
}

#[derive(Clone, Copy, PartialEq)]
enum Depth {
    IntoLoops,
    AroundLoops,
}

impl<'a> Flow<'a> {
    /// `results` are live at the end.
    pub fn of(ops: &'a [Op], results: &[Place]) -> Self {
        let (mut flow, results) = (Self::with_exposed_reads(ops), Rc::new(results.iter().copied().collect()));
        flow.propagate(&results, &results, Depth::IntoLoops);
        flow
    }

    /// The block with each op replaced for which `rewrite` has something better. It gets the inner ops first.
    pub fn rewritten(&self, rewrite: &mut impl FnMut(&Kind, &Node) -> Option<Vec<Op>>) -> Block {
        let mut ops = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let mut inner = node.blocks.iter();
            let kind = node.op.kind.clone().map_blocks(|old| inner.next().map_or(old, |flow| flow.rewritten(rewrite)));
            match rewrite(&kind, node) {
                Some(replacement) => ops.extend(replacement),
                None => ops.push(kind.at(node.op.span)),
            }
        }
        ops.into()
    }

    /// A loop's own reads don't depend on what follows it, so no loop needs a second round.
    fn with_exposed_reads(ops: &'a [Op]) -> Self {
        let none = Places::default();
        let node = |op: &'a Op| {
            let blocks = op.kind.blocks().filter(|_| !matches!(op.kind, Kind::Repeat { .. }));
            let mut blocks: Vec<_> = blocks.map(|block| Self::with_exposed_reads(block)).collect();
            let mut exposed = none.clone();
            if let Kind::Loop { .. } = op.kind {
                blocks[0].propagate(&none, &none, Depth::AroundLoops);
                exposed = blocks[0].live_in.clone();
            }
            Node { op, live_before: none.clone(), live_after: none.clone(), blocks, exposed }
        };
        Self { nodes: ops.iter().map(node).collect(), live_in: none }
    }

    fn propagate(&mut self, at_end: &Places, at_leave: &Places, depth: Depth) {
        self.live_in = at_end.clone();
        for node in self.nodes.iter_mut().rev() {
            node.propagate(&self.live_in, at_leave, depth);
            self.live_in = node.live_before.clone();
        }
    }
}

fn add(live: &mut Places, place: Place) {
    if !live.contains(&place) {
        Rc::make_mut(live).insert(place);
    }
}

fn add_all(live: &mut Places, more: &Places) {
    more.iter().for_each(|&place| add(live, place));
}

impl Node<'_> {
    fn propagate(&mut self, after: &Places, at_leave: &Places, depth: Depth) {
        let (kind, mut live) = (&self.op.kind, after.clone());
        match kind {
            Kind::Leave => live = at_leave.clone(),
            Kind::If { .. } => {
                self.blocks.iter_mut().for_each(|way| way.propagate(after, at_leave, depth));
                live = self.blocks[1].live_in.clone();
                add_all(&mut live, &self.blocks[0].live_in);
            }
            Kind::Scope { .. } => {
                self.blocks[0].propagate(after, after, depth);
                live = self.blocks[0].live_in.clone();
            }
            Kind::Loop { test, body } => {
                add(&mut live, *test);
                add_all(&mut live, &self.exposed);
                if body.may_leave() {
                    add_all(&mut live, at_leave);
                }
                if depth == Depth::IntoLoops {
                    self.blocks[0].propagate(&live, at_leave, depth);
                }
            }
            _ if kind.means(Meaning::Fail) => live = Places::default(),
            _ => kind.for_each_assigned(|place| _ = Rc::make_mut(&mut live).remove(&place)),
        }
        kind.operands().for_each(|operand| operand.for_each_read(|place| add(&mut live, place)));
        (self.live_before, self.live_after) = (live, after.clone());
    }
}
