//! Loops, tests and scopes.

use super::Lowerer;
use crate::ir::{Block, Expr, Kind, Place, SPECULATION_RADIUS};
use crate::low::{Exit, Type, Value};

/// A loop up to this size keeps up to this many cells in variables.
const LARGEST_PROMOTING_LOOP: usize = 120;
const MOST_PROMOTED: usize = 10;

impl Lowerer<'_, '_> {
    /// For a natural, the value is good only for comparing with small numbers.
    fn plain_value(&mut self, expr: &Expr) -> Value {
        if self.shared.is_grid() { self.with_natural(expr, |_, value| value) } else { self.word(expr) }
    }

    pub(super) fn while_loop(&mut self, at: i64, body: &Block) {
        let (top, done) = (self.code.label(), self.code.label());
        let first = self.plain_value(&Expr::cell(at));
        self.code.continue_if(first.is_non_zero(), done);
        let promoted = self.cells_to_promote(at, body);
        for &(offset, _) in &promoted {
            let var = self.code.temporary(Type::Int(self.shared.cell_bits()));
            self.code.set(var, self.read(Place::Cell(offset)));
            self.promoted.insert(offset, var);
        }
        self.code.enter(top);
        self.loop_body(body);
        let next = self.plain_value(&Expr::cell(at));
        self.code.continue_if(next.is_zero(), top);
        for (offset, is_written) in promoted {
            if let Some(var) = self.promoted.remove(&offset).filter(|_| is_written) {
                self.put(Place::Cell(offset), var.get());
            }
        }
        self.code.enter(done);
    }

    fn loop_body(&mut self, body: &Block) {
        let is_inner = body.size() <= LARGEST_PROMOTING_LOOP && !body.has_loops();
        let was_inner = std::mem::replace(&mut self.is_in_inner_loop, is_inner);
        self.block(body);
        self.is_in_inner_loop = was_inner;
    }

    /// Each cell of a small balanced loop, and whether the loop writes it.
    fn cells_to_promote(&self, at: i64, body: &Block) -> Vec<(i64, bool)> {
        let is_candidate = self.shared.settings.optimises && !self.shared.is_grid() && self.promoted.is_empty();
        if !is_candidate || body.size() > LARGEST_PROMOTING_LOOP || !body.is_balanced() {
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
        self.code.continue_if(value.is_non_zero(), if otherwise.is_empty() { done } else { if_zero });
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
        self.code.continue_if(left.get().is_non_zero(), done);
        self.code.set(left, left.get().minus(1));
        self.loop_body(body);
        self.code.exit(Exit::Jump(top), done);
    }

    pub(super) fn scope(&mut self, local: u32, value: &Expr, body: &Block) {
        self.with_stable_natural(value, |lowerer, value| {
            let end = lowerer.code.label();
            let outer_end = std::mem::replace(&mut lowerer.scope_end, end);
            lowerer.locals.insert(local, value);
            lowerer.block(body);
            lowerer.locals.remove(&local);
            lowerer.scope_end = outer_end;
            lowerer.code.enter(end);
        });
    }
}
