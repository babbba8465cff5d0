//! Scans. Most are short, so a few cells are probed inline before the vector search is called.

use super::Lowerer;
use crate::ir::{Block, Place};
use crate::low_ir::{Compare, Exit, Label, Type};

/// In an innermost loop of a small program, in the rest of that, and in a large program.
const MANY_PROBES: i64 = 16;
const PROBES: i64 = 8;
const FEW_PROBES: i64 = 2;
/// How often a scan that vectors can't serve is unrolled.
pub const UNROLLED: i64 = 4;
/// The bytes that the runtime tests at once.
const VECTOR_SIZE: usize = 32;

fn vector_search(cell_bits: u32, stride: i64) -> Option<&'static str> {
    let names = match cell_bits {
        8 => ["bfx_scan_right_8", "bfx_scan_left_8"],
        16 => ["bfx_scan_right_16", "bfx_scan_left_16"],
        32 => ["bfx_scan_right_32", "bfx_scan_left_32"],
        _ => return None,
    };
    matches!(stride.abs(), 1 | 2 | 4 | 8).then_some(names[usize::from(stride < 0)])
}

impl Lowerer<'_, '_> {
    /// The zeros beyond an edge stop the search, so the edge is tested once, at the end.
    pub(super) fn scan(&mut self, at: i64, step: i64, at_edge: &Block) {
        let (start, layout) = (self.code.keep(self.pointer.get()), self.shared.layout);
        self.search(at, step, !at_edge.is_empty());
        self.burn_for_scan(&start, step);
        let Some(is_inside) = layout.edge_test(self, 0, step < 0) else { return layout.after_move(self, step) };
        let inside = |lowerer: &mut Self, outside| {
            lowerer.code.expect(is_inside, outside);
            layout.after_move(lowerer, step);
        };
        self.fast_or_rare(inside, |lowerer| {
            let has_moved = lowerer.pointer.get().long().compare(Compare::NotEqual, start.clone().long());
            lowerer.code.set(lowerer.pointer, has_moved.select(lowerer.address(-step), start));
            layout.after_move(lowerer, step);
            lowerer.rare_block(at_edge);
        });
    }

    fn search(&mut self, at: i64, step: i64, has_edge: bool) {
        let stride = self.shared.bytes(step);
        let (top, done) = (self.code.label(), self.code.label());
        self.code.enter(top);
        let Some(name) = vector_search(self.shared.cell_bits(), stride) else {
            self.untrace_pointer();
            self.probe(at, step, if self.may_unroll() { UNROLLED } else { 1 }, done);
            return self.code.exit(Exit::Jump(top), done);
        };
        // LLVM copies the test of an edge to the exit of each probe, so more of those cost too much.
        let probes = match (self.may_unroll(), self.surroundings.is_innermost_loop && !has_edge) {
            (true, true) => MANY_PROBES.min(self.shared.most_probes),
            (true, false) => PROBES.min(self.shared.most_probes),
            (false, _) => FEW_PROBES,
        };
        self.probe(at, step, probes, done);
        let lanes: i64 = (0..VECTOR_SIZE).step_by(stride.unsigned_abs() as usize).map(|byte| 1 << byte).sum();
        let found = self.code.call_for(Type::Pointer, name, [self.address(at), stride.abs().into(), lanes.into()]);
        self.code.set(self.pointer, found.offset(-self.shared.bytes(at)));
        self.code.enter(done);
    }

    fn probe(&mut self, at: i64, step: i64, count: i64, found: Label) {
        for _ in 0..count {
            let cell = self.read(Place::Cell(at));
            self.code.continue_if(cell.differs_from_zero(), found);
            self.code.set(self.pointer, self.address(step));
        }
    }
}
