//! Loops and tests.

use super::Lowerer;
use super::io::count_outputs;
use crate::ir::{Block, Expr, Kind, Op, Place, Reach};
use crate::low_ir::{Exit, Label, Type, Value};

const LARGEST_LOOP_WITH_INLINE_WRITES: usize = 120;
const LARGEST_UNROLLED_LOOP: usize = 12;
const LARGEST_MARKING_LOOP: usize = 4;
const COPIES: i64 = 4;

/// What a loop's body means for the code of the ops right in it.
#[derive(Default)]
pub struct Surroundings {
    /// Only a short innermost loop gains enough from an inline write to pay for its size.
    pub writes_inline: bool,
    pub is_innermost_loop: bool,
    /// How many loops of this function lie around the ops.
    pub loop_depth: usize,
}

/// A loop that goes equally far in each iteration.
struct Walk<'a> {
    /// The cells that the body's one guard tests, if that is all it has.
    reach: Option<Reach>,
    /// What runs within those cells.
    fast: &'a Block,
    step: i64,
}

fn as_walk(body: &Block) -> Option<Walk<'_>> {
    let (reach, fast) = match &**body {
        [Op { kind: Kind::Guard(guard), .. }] if guard.plain_reach().is_some() => (guard.plain_reach(), &guard.fast),
        _ => (None, body),
    };
    fast.shift().filter(|&step| step != 0).map(|step| Walk { reach, fast, step })
}

fn only_loops_in_scans(body: &Block) -> bool {
    body.iter().all(|op| match &op.kind {
        Kind::Scan { .. } => true,
        Kind::Guard(guard) => !guard.fast.has_loops(),
        Kind::Loop { .. } | Kind::Repeat { .. } => false,
        other => !other.blocks().any(Block::has_loops),
    })
}

impl Lowerer<'_, '_> {
    pub(super) fn while_loop(&mut self, test: Place, body: &Block) {
        let (top, done) = (self.code.label(), self.code.label());
        let first = self.read(test);
        self.code.continue_if(first.differs_from_zero(), done);
        self.with_promoted_places(test, body, |lowerer| {
            lowerer.code.enter(top);
            let walk = as_walk(body);
            if walk.is_some() {
                lowerer.untrace_pointer();
            }
            lowerer.begin_iteration(body);
            if let Some(walk) = walk {
                lowerer.unroll(test, body, walk, top, done);
            }
            lowerer.loop_body(body);
            let next = lowerer.read(test);
            lowerer.code.continue_if(next.equals_zero(), top);
        });
        self.code.enter(done);
    }

    /// A short loop that walks along the tape is unrolled, which makes its end easier to predict.
    /// Most copies share one test of the edges, and near an edge the loop goes on without them.
    fn unroll(&mut self, test: Place, body: &Block, Walk { reach, fast, step }: Walk, top: Label, done: Label) {
        let is_short = fast.size() <= LARGEST_UNROLLED_LOOP && !fast.has_loops() && count_outputs(fast) == 0;
        if !is_short || !self.may_unroll() || fast.has_anchored_code() {
            return;
        }
        // A walk to the left that only marks its cells tends to be short, and to end beside the edge.
        let only_marks = reach == Some(Reach { low: step, high: 0 }) && fast.size() <= LARGEST_MARKING_LOOP;
        let near_edge = reach.filter(|_| !only_marks).map(|reach| {
            let near_edge = self.code.label();
            self.shared.layout.expect_within(self, reach.union(reach.shifted(step * (COPIES - 1))), near_edge);
            near_edge
        });
        for _ in i64::from(near_edge.is_none())..COPIES {
            self.loop_body(if only_marks { body } else { fast });
            let next = self.read(test);
            self.code.continue_if(next.differs_from_zero(), done);
        }
        if let Some(near_edge) = near_edge {
            self.code.exit(Exit::Jump(top), near_edge);
        }
    }

    /// For the head of a walk. LLVM would take long to split its pointer into a base and an index,
    /// which only slows it down. Other loops would lose the cells that it keeps in registers.
    pub(super) fn untrace_pointer(&mut self) {
        if self.shared.settings.optimises {
            self.code.set(self.pointer, self.pointer.get().untraced());
        }
    }

    fn loop_body(&mut self, body: &Block) {
        let writes_inline =
            body.size() <= LARGEST_LOOP_WITH_INLINE_WRITES && !body.has_loops() && !self.has_run_of_outputs(body);
        let loop_depth = self.surroundings.loop_depth + 1;
        let inner = Surroundings { writes_inline, is_innermost_loop: only_loops_in_scans(body), loop_depth };
        let outer = std::mem::replace(&mut self.surroundings, inner);
        self.block(body);
        self.surroundings = outer;
    }

    pub(super) fn if_else(&mut self, test: &Expr, then: &Block, otherwise: &Block) {
        let (if_zero, done) = (self.code.label(), self.code.label());
        let value = self.word(test);
        if otherwise.is_empty() && then.never_reaches_end() {
            let exit = self.code.label();
            self.code.exit(Exit::Branch { test: value.equals_zero(), yes: done, no: exit, is_likely: true }, exit);
        } else {
            self.code.continue_if(value.differs_from_zero(), if otherwise.is_empty() { done } else { if_zero });
        }
        self.way(then);
        self.code.exit(Exit::Jump(done), if_zero);
        self.way(otherwise);
        self.code.enter(done);
    }

    pub(super) fn repeat(&mut self, count: Value, body: &Block) {
        let (top, done, left) = (self.code.label(), self.code.label(), self.code.temporary(Type::LONG));
        self.code.set(left, count.long());
        self.code.enter(top);
        self.code.continue_if(left.get().differs_from_zero(), done);
        self.code.set(left, left.get().minus(1));
        self.begin_iteration(&Block::default());
        self.loop_body(body);
        self.code.exit(Exit::Jump(top), done);
    }
}
