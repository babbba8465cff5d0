//! Splits the program into functions of bounded size, so that the back ends' time grows linearly.
//! Slow paths become functions too, and identical functions are shared.

use super::{Lowerer, Shared};
use crate::ir::{Block, Op, Place};
use crate::low::{Builder, Callee, Exit, Function, Statement, Type, Value};
use crate::source::Span;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

const LARGEST_FUNCTION: usize = 400;
/// Less than this is not worth a call.
const SMALLEST_FUNCTION: usize = 24;
const MOST_CALLS: usize = 64;

/// Set while the functions of one scope return early.
const LEAVING: Value = Value::Global("bfx_leaving");

fn size_of(ops: &[Op]) -> usize {
    ops.iter().map(|op| op.kind.size()).sum()
}

/// The parameters are the pointer and, on the grid, the locals and then the depth.
fn lowerer<'a, 'b>(shared: &'b mut Shared<'a>, locals: &[u32], is_rare: bool, span: Span) -> Lowerer<'a, 'b> {
    let mut types = vec![shared.pointer_type()];
    types.resize(if shared.is_grid() { locals.len() + 2 } else { 1 }, Type::LONG);
    let (mut code, parameters) = Builder::new(&types, Some(types[0]), is_rare);
    if shared.settings.has_lines {
        code.push(Statement::Line(shared.sources.position(span)));
    }
    let mut lowerer = Lowerer {
        pointer: parameters[0],
        depth: parameters[parameters.len() - 1].get(),
        locals: locals.iter().zip(&parameters[1..]).map(|(&local, var)| (local, var.get())).collect(),
        cached: Vec::new(),
        promoted: BTreeMap::new(),
        scope_end: code.label(),
        is_rare,
        writes_inline: false,
        is_in_copied_procedure: false,
        size: 0,
        outline_depth: 0,
        span,
        shared,
        code,
    };
    lowerer.reload();
    lowerer
}

fn first_span(ops: &[Op]) -> Span {
    ops.first().map(|op| op.span).unwrap_or_default()
}

pub fn procedure(shared: &mut Shared, body: &Block, number: Option<u32>) -> Function {
    let mut lowerer = lowerer(shared, &[0], false, first_span(body));
    lowerer.procedure_body(body, number);
    lowerer.code.leave_by(Exit::Return(Some(lowerer.pointer.get())));
    lowerer.code.finish()
}

impl Shared<'_> {
    pub fn add_function(&mut self, function: Function) -> usize {
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(&function);
        match self.function_indices.get(&hash) {
            Some(&index) if self.functions[index].as_ref() == Some(&function) => index,
            _ => {
                self.function_indices.insert(hash, self.functions.len());
                self.functions.push(Some(function));
                self.functions.len() - 1
            }
        }
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn has_room(&self) -> bool {
        self.size < LARGEST_FUNCTION
    }

    /// Lowers the ops here if they fit, and otherwise as calls.
    pub(super) fn block(&mut self, ops: &[Op]) {
        let total = size_of(ops);
        if total <= SMALLEST_FUNCTION || self.size + total <= LARGEST_FUNCTION || !self.promoted.is_empty() {
            return self.inline(ops);
        }
        let largest_piece = LARGEST_FUNCTION.max(total / MOST_CALLS);
        let mut rest = ops;
        while !rest.is_empty() {
            let mut size = 0;
            let fitting = rest.iter().take_while(|op| {
                size += op.kind.size();
                size <= largest_piece
            });
            let (piece, after) = rest.split_at(fitting.count().max(1));
            // An op that is too large by itself has to be opened somewhere.
            let is_opened_here = piece.len() == 1 && size > LARGEST_FUNCTION && self.size < LARGEST_FUNCTION / 2;
            let is_overfull = self.size > 2 * LARGEST_FUNCTION;
            if is_opened_here || size_of(piece) <= if is_overfull { 1 } else { SMALLEST_FUNCTION } {
                self.inline(piece);
            } else {
                self.call_outlined(piece, self.is_rare);
            }
            rest = after;
        }
    }

    pub(super) fn rare_block(&mut self, ops: &[Op]) {
        if !ops.is_empty() {
            self.call_outlined(ops, true);
        }
    }

    /// The locals from outside that the ops read.
    fn locals_read_by(&self, ops: &[Op]) -> Vec<u32> {
        let mut found = BTreeSet::new();
        let mut note_reads = |op: &Op| {
            for operand in op.kind.operands() {
                operand.for_each_read(|place| {
                    found.extend(if let Place::Local(local) = place { Some(local) } else { None })
                });
            }
        };
        for op in ops.iter().filter(|_| !self.locals.is_empty()) {
            note_reads(op);
            op.kind.blocks().for_each(|block| block.for_each_op(&mut note_reads));
        }
        found.into_iter().filter(|local| self.locals.contains_key(local)).collect()
    }

    fn call_outlined(&mut self, ops: &[Op], is_rare: bool) {
        let (locals, outline_depth) = (self.locals_read_by(ops), self.outline_depth + 1);
        self.shared.deepest_outline = self.shared.deepest_outline.max(outline_depth);
        let mut inner = Lowerer { outline_depth, ..lowerer(self.shared, &locals, is_rare, first_span(ops)) };
        if ops.len() == 1 {
            inner.inline(ops)
        } else {
            inner.block(ops)
        }
        let (done, left) = (inner.code.label(), inner.scope_end);
        inner.code.exit(Exit::Jump(done), left);
        inner.code.store(LEAVING, Value::int(8, 1));
        inner.code.enter(done);
        inner.code.leave_by(Exit::Return(Some(inner.pointer.get())));
        let function = inner.code.finish();

        let mut arguments = vec![self.pointer.get()];
        arguments.extend(locals.iter().map(|local| self.locals[local].clone()));
        arguments.extend(self.shared.is_grid().then(|| self.depth.clone()));
        let callee = Callee::Own(self.shared.add_function(function));
        self.code.push(Statement::Call { result: Some(self.pointer), callee, arguments });
        self.size += 1;
        self.reload();
        if ops.iter().any(|op| op.kind.may_leave()) {
            self.leave_if_asked();
        }
    }

    pub(super) fn leave_if_asked(&mut self) {
        let is_grid = self.shared.is_grid();
        self.fast_or_rare(
            |lowerer, leaving| lowerer.code.expect(LEAVING.load(Type::BYTE).equals_zero(), leaving),
            |lowerer| {
                // Brainfuck++ leaves all the way to the runtime, which reads the flag too.
                if is_grid {
                    lowerer.code.store(LEAVING, Value::int(8, 0));
                }
                lowerer.code.leave_by(Exit::Jump(lowerer.scope_end));
            },
        );
    }
}
