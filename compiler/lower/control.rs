//! Loops, tests and scopes.

use super::Lowerer;
use super::io::SHORTEST_RUN;
use crate::ir::{Block, Expr, Kind, Op, Place, SPECULATION_RADIUS};
use crate::low::{Exit, Label, Type, Value};

/// A loop up to this size keeps up to this many cells in variables.
const LARGEST_PROMOTING_LOOP: usize = 120;
const MOST_PROMOTED: usize = 10;

const LARGEST_UNROLLED_LOOP: usize = 12;
const COPIES: i64 = 4;

fn count_outputs(block: &Block) -> usize {
    let mut count = 0;
    block.for_each_op(&mut |op| count += usize::from(matches!(op.kind, Kind::Output { .. } | Kind::Write(_))));
    count
}

impl Lowerer<'_, '_> {
    /// For a natural, the value is good only for comparing with small numbers.
    fn plain_value(&mut self, expr: &Expr) -> Value {
        if self.shared.is_grid() { self.with_natural(expr, |_, value| value) } else { self.word(expr) }
    }

    pub(super) fn while_loop(&mut self, at: i64, body: &Block) {
        let (top, done) = (self.code.label(), self.code.label());
        let first = self.plain_value(&Expr::cell(at));
        self.code.continue_if(first.differs_from_zero(), done);
        let promoted = self.cells_to_promote(at, body);
        for &(offset, _) in &promoted {
            let var = self.code.temporary(Type::Int(self.shared.cell_bits()));
            self.code.set(var, self.read(Place::Cell(offset)));
            self.promoted.insert(offset, var);
        }
        self.code.enter(top);
        self.unroll(at, body, top, done);
        self.loop_body(body);
        let next = self.plain_value(&Expr::cell(at));
        self.code.continue_if(next.equals_zero(), top);
        for (offset, is_written) in promoted {
            if let Some(var) = self.promoted.remove(&offset).filter(|_| is_written) {
                self.put(Place::Cell(offset), var.get());
            }
        }
        self.code.enter(done);
    }

    /// A short loop that walks along the tape is unrolled, which makes its end easier to predict.
    /// The copies share one test of the edges, and near an edge the loop goes on without them.
    fn unroll(&mut self, at: i64, body: &Block, top: Label, done: Label) {
        let (reach, fast) = match &**body {
            [Op { kind: Kind::Guard { reach, fast, .. }, .. }] => (Some(*reach), fast),
            _ => (None, body),
        };
        let Some(step) = fast.shift().filter(|&step| step != 0) else { return };
        let is_short = fast.size() <= LARGEST_UNROLLED_LOOP && !fast.has_loops() && count_outputs(fast) == 0;
        if !is_short || !self.may_unroll() || self.shared.is_grid() {
            return;
        }
        let near_edge = reach.map(|reach| {
            let near_edge = self.code.label();
            self.expect_within(reach.union(reach.shifted(step * (COPIES - 1))), near_edge);
            near_edge
        });
        for _ in i64::from(near_edge.is_none())..COPIES {
            self.loop_body(fast);
            let next = self.plain_value(&Expr::cell(at));
            self.code.continue_if(next.differs_from_zero(), done);
        }
        if let Some(near_edge) = near_edge {
            self.code.exit(Exit::Jump(top), near_edge);
        }
    }

    fn loop_body(&mut self, body: &Block) {
        let is_short = body.size() <= LARGEST_PROMOTING_LOOP && !body.has_loops() && count_outputs(body) < SHORTEST_RUN;
        let outer = std::mem::replace(&mut self.writes_inline, is_short);
        self.block(body);
        self.writes_inline = outer;
    }

    /// Each cell of a small balanced loop, and whether the loop writes it.
    fn cells_to_promote(&self, at: i64, body: &Block) -> Vec<(i64, bool)> {
        let is_candidate = self.shared.settings.optimises && !self.shared.is_grid() && self.promoted.is_empty();
        if !is_candidate
            || body.size() > LARGEST_PROMOTING_LOOP
            || !body.is_balanced()
            || count_outputs(body) >= SHORTEST_RUN
        {
            return Vec::new();
        }
        let mut uses_addresses = false;
        body.for_each_op(&mut |op| uses_addresses |= matches!(op.kind, Kind::Move(_) | Kind::Fill { .. }));
        let Some(accesses) = body.accesses().filter(|_| !uses_addresses) else { return Vec::new() };
        let cells: Vec<_> = accesses
            .places()
            .filter_map(|place| Some((place.offset()?, accesses.writes.contains_key(&place))))
            .collect();
        let fits =
            cells.len() <= MOST_PROMOTED && cells.iter().all(|(offset, _)| (offset - at).abs() <= SPECULATION_RADIUS);
        if fits { cells } else { Vec::new() }
    }

    pub(super) fn if_else(&mut self, test: &Expr, then: &Block, otherwise: &Block) {
        let (if_zero, done) = (self.code.label(), self.code.label());
        let value = self.plain_value(test);
        self.code.continue_if(value.differs_from_zero(), if otherwise.is_empty() { done } else { if_zero });
        self.block(then);
        self.code.exit(Exit::Jump(done), if_zero);
        self.block(otherwise);
        self.code.enter(done);
    }

    /// A big count reads as at least 2^63, which no run can tell from the real one.
    pub(super) fn repeat(&mut self, count: &Expr, body: &Block) {
        let (top, done, left) = (self.code.label(), self.code.label(), self.code.temporary(Type::LONG));
        let count = self.plain_value(count);
        self.code.set(left, count.long());
        self.code.enter(top);
        self.code.continue_if(left.get().differs_from_zero(), done);
        self.code.set(left, left.get().minus(1));
        self.loop_body(body);
        self.code.exit(Exit::Jump(top), done);
    }

    pub(super) fn scope(&mut self, local: u32, value: &Expr, body: &Block) {
        let (value, end) = (self.own(value), self.code.label());
        let outer_end = std::mem::replace(&mut self.scope_end, end);
        self.locals.insert(local, value.clone());
        self.block(body);
        self.locals.remove(&local);
        self.scope_end = outer_end;
        self.code.enter(end);
        self.drop_natural(value);
    }
}
