//! What a small loop of exact ops computes, apart from where its cells lie. The passes that follow the
//! pointer use this to see through the loop.
//!
//! ```text
//! while [0]
//!   [0] = [0] - 1
//!   step 2            =>    visits [0] to [2]
//!   [0] = [0] + 1           [0] = 0, [2] = [0] + [2]
//!   step -2
//! ```
//!
//! Sound where all the visited cells are plain memory, as a step is then a move, and a checked store an assignment.

use super::zero_crossing::{self, ClosedForm};
use crate::ir::{Block, Guard, Kind, Op, Place, Reach};
use crate::passes::analysis::paths::Condition;
use crate::passes::memory::offsets;
use crate::passes::{CLOSE_LOOPS, Context, Tally};
use foldhash::HashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// A larger loop is closed later, if at all, where its cells are already known.
const LARGEST_LOOP: usize = 100;

pub struct Summary {
    /// The cells that the loop may visit.
    pub reach: Reach,
    /// Whether its first iteration visits them all.
    pub is_reach_exact: bool,
    /// Whether each iteration plainly ends where it started.
    pub is_balanced: bool,
    /// What must hold at the start. Without that, the pointer may even end up elsewhere.
    pub conditions: Vec<Condition>,
    /// Assignments and tests, which do nothing if the loop is skipped.
    pub ops: Block,
}

#[derive(Default)]
pub struct Summaries(RefCell<HashMap<Kind, Option<Rc<Summary>>>>);

fn visiting(reach: Reach, fast: Block) -> Kind {
    Guard::around_pointer(reach, fast, Block::default()).into()
}

/// The ops without their guards. Adds what those admit to the reach.
fn unguarded(block: &Block, mut at: i64, reach: &mut Reach) -> Option<Block> {
    let (start, mut ops) = (at, Vec::new());
    for op in block.iter() {
        if let Kind::Guard(guard) = &op.kind {
            *reach = reach.union(guard.plain_reach()?.shifted(at));
            at += guard.fast.shift()?;
            ops.extend(guard.fast.iter().cloned());
            continue;
        }
        let mut blocks = op.kind.blocks().map(|inner| unguarded(inner, at, reach)).collect::<Option<Vec<_>>>()?;
        ops.push(op.kind.clone().map_blocks(|_| blocks.remove(0)).at(op.span));
    }
    (at == start).then(|| ops.into())
}

impl Summaries {
    pub fn of(&self, op: &Op, context: &Context) -> Option<Rc<Summary>> {
        if !matches!(op.kind, Kind::Loop { .. } | Kind::Repeat { .. }) || op.kind.size() > LARGEST_LOOP {
            return None;
        }
        if let Some(known) = self.0.borrow().get(&op.kind) {
            return known.clone();
        }
        let summary = self.summarise(op, &Context { tally: &Tally::default(), ..*context }).map(Rc::new);
        self.0.borrow_mut().insert(op.kind.clone(), summary.clone());
        summary
    }

    fn summarise(&self, op: &Op, context: &Context) -> Option<Summary> {
        let (whole, mut reach) = (self.with_plain_blocks(op, context)?, Reach::of(0));
        if let Some(balanced) = unguarded(&vec![whole.clone()].into(), 0, &mut reach) {
            let ops = CLOSE_LOOPS.rewrite(offsets::of_balanced(balanced, context)?, context);
            let summary = Summary { reach, is_reach_exact: false, is_balanced: true, conditions: Vec::new(), ops };
            return (!summary.ops.has_loops()).then_some(summary);
        }
        let Kind::Loop { test, body } = &whole.kind else { return None };
        let ClosedForm { conditions, ops, reaches: [a, b] } = zero_crossing::close(*test, body, op.span, context)?;
        let is_straight =
            !op.kind.blocks().flat_map(|body| body.iter()).any(|inner| self.may_skip_cells(inner, context));
        let (reach, is_reach_exact) = (a?.union(b?), a == b && is_straight);
        Some(Summary { reach, is_reach_exact, is_balanced: false, conditions, ops: ops.into() })
    }

    /// Whether it is or holds a closed loop, which only visits its cells if it runs.
    fn may_skip_cells(&self, op: &Op, context: &Context) -> bool {
        match self.of(op, context) {
            Some(summary) => summary.reach.high > 0,
            None => op.kind.blocks().flat_map(|body| body.iter()).any(|inner| self.may_skip_cells(inner, context)),
        }
    }

    fn with_plain_blocks(&self, op: &Op, context: &Context) -> Option<Op> {
        let plain = |block: &Block| block.iter().map(|inner| self.plain(inner, context)).collect::<Option<Block>>();
        let mut blocks = op.kind.blocks().map(plain).collect::<Option<Vec<_>>>()?;
        Some(op.kind.clone().map_blocks(|_| blocks.remove(0)).at(op.span))
    }

    /// The op as it is on plain memory. A guard stands for the cells that it visits.
    fn plain(&self, op: &Op, context: &Context) -> Option<Op> {
        let kind = match (&op.kind, self.of(op, context).filter(|summary| summary.conditions.is_empty())) {
            // The marked cell may be any of the others.
            (kind, _) if kind.operands().any(|value| value.reads(Place::Marked)) => return None,
            (_, Some(summary)) => visiting(summary.reach, summary.ops.clone()),
            (&Kind::Step(by), _) => {
                visiting(Reach::of(0).union(Reach::of(by)), vec![Kind::Move(by).at(op.span)].into())
            }
            (Kind::CheckedStore { to: to @ Place::Cell(_), value, .. }, _) => Kind::set(*to, (**value).clone()),
            (Kind::Assign(_), _) => op.kind.clone(),
            (Kind::Loop { .. } | Kind::If { .. }, _) => return self.with_plain_blocks(op, context),
            _ => return None,
        };
        Some(kind.at(op.span))
    }
}
