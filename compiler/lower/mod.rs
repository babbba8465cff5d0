//! Lowers the tape IR to the low IR. Only this stage knows how tapes and the grid lie in memory,
//! and which functions the runtime has.

mod actions;
mod control;
mod edges;
mod entry;
mod grid;
mod io;
mod naturals;
mod outline;
mod procedures;
mod scans;
mod words;

use crate::ir::{Block, Cells, Kind, Op, Program};
use crate::low::{self, Builder, Data, Label, Module, Statement, Type, Value, Var};
use crate::source::{Position, Sources, Span};
use std::collections::{BTreeMap, HashMap};

/// In a larger program, unrolling costs more time in the back end than it can save.
const LARGEST_UNROLLED_PROGRAM: usize = 20_000;

/// In the order of the runtime's `BFX_FLUSH_` constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Flush {
    /// In blocks, but before any wait, and within a moment on a terminal
    Auto,
    /// Also at each line end
    Line,
    /// Each byte at once
    Byte,
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub flush: Flush,
    pub max_memory: u64,
    /// Whether the tape grows by page faults, so that moves need no test.
    pub is_paged: bool,
    pub optimises: bool,
    pub has_lines: bool,
}

pub fn lower(program: &Program, sources: &Sources, settings: Settings) -> Module {
    let mut shared = Shared {
        program,
        sources,
        settings,
        functions: vec![None; program.procedures.len()],
        function_indices: HashMap::new(),
        data: Numbering::default(),
        sites: Numbering::default(),
        deepest_outline: 0,
        unrolls: settings.optimises && program.bodies().map(Block::size).sum::<usize>() <= LARGEST_UNROLLED_PROGRAM,
    };
    for (index, body) in program.procedures.iter().enumerate() {
        shared.functions[index] = Some(outline::procedure(&mut shared, body, Some(index as u32)));
    }
    entry::add(&mut shared);
    let file_names = sources.files.iter().filter(|_| settings.has_lines).map(|file| file.name.clone());
    Module {
        functions: shared.functions.into_iter().flatten().collect(),
        data: shared.data.into_items(),
        file_names: file_names.collect(),
    }
}

/// Gives equal items the same number.
struct Numbering<T>(HashMap<T, usize>);

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T: Eq + std::hash::Hash> Numbering<T> {
    fn number(&mut self, item: T) -> usize {
        let next = self.0.len();
        *self.0.entry(item).or_insert(next)
    }

    fn into_items(self) -> Vec<T> {
        self.0.into_iter().map(|(item, number)| (number, item)).collect::<BTreeMap<_, _>>().into_values().collect()
    }
}

/// What the functions of a module share.
struct Shared<'a> {
    program: &'a Program,
    sources: &'a Sources,
    settings: Settings,
    /// The procedures come first, and have their places before they are lowered.
    functions: Vec<Option<low::Function>>,
    /// By hash, to find a function that exists already.
    function_indices: HashMap<u64, usize>,
    data: Numbering<Data>,
    sites: Numbering<Position>,
    deepest_outline: usize,
    unrolls: bool,
}

impl Shared<'_> {
    fn data(&mut self, bits: u32, values: impl IntoIterator<Item = impl Into<u64>>) -> Value {
        Value::Data(
            self.data.number(Data { element: Type::Int(bits), values: values.into_iter().map(Into::into).collect() }),
        )
    }

    fn is_grid(&self) -> bool {
        self.program.cells == Cells::Naturals
    }

    /// On the grid, the pointer is the column.
    fn pointer_type(&self) -> Type {
        if self.is_grid() { Type::LONG } else { Type::Pointer }
    }

    fn cell_bits(&self) -> u32 {
        match self.program.cells {
            Cells::Words(bits) => bits,
            Cells::Naturals => 64,
        }
    }

    fn bytes(&self, cells: i64) -> i64 {
        cells * i64::from(self.cell_bits() / 8)
    }
}

/// Lowers ops into one function.
struct Lowerer<'a, 'b> {
    shared: &'b mut Shared<'a>,
    code: Builder,
    pointer: Var,
    /// How many more of SFUL's calls may nest.
    depth: Value,
    locals: BTreeMap<u32, Value>,
    /// Copies of the runtime's variables, which are loaded again after a call that can change them.
    cached: Vec<Var>,
    /// The cells that the current loop keeps in variables.
    promoted: BTreeMap<i64, Var>,
    /// Where leaving the innermost scope goes.
    scope_end: Label,
    /// Whether the code seldom runs, so that small is better than fast.
    is_rare: bool,
    /// Only a short innermost loop gains enough from an inline write to pay for its size.
    writes_inline: bool,
    is_in_copied_procedure: bool,
    /// The size of the ops that the function has so far.
    size: usize,
    outline_depth: usize,
    span: Span,
}

impl Lowerer<'_, '_> {
    /// The current op's position, for the runtime's messages.
    fn site(&mut self) -> Value {
        let position = self.shared.sources.position(self.span);
        (self.shared.sites.number(position) as i64 + 1).into()
    }

    fn may_unroll(&self) -> bool {
        self.shared.unrolls && !self.is_rare
    }

    fn begin_op(&mut self, op: &Op) {
        self.span = op.span;
        self.size += 1;
        if self.shared.settings.has_lines {
            self.code.push(Statement::Line(self.shared.sources.position(op.span)));
        }
    }

    /// Lowers the ops into this function, whatever their size.
    fn inline(&mut self, mut ops: &[Op]) {
        while let Some(op) = ops.first() {
            let mark = self.code.mark();
            self.begin_op(op);
            let count = if self.shared.is_grid() { self.natural_statements(ops) } else { self.output_run(ops) };
            if count == 0 {
                self.op(op);
            }
            self.code.release(mark);
            ops = &ops[count.max(1)..];
        }
    }

    fn op(&mut self, op: &Op) {
        match &op.kind {
            Kind::Assign(assigned) => self.assign_words(assigned),
            Kind::Require(_) => unreachable!("requirements are natural statements"),
            Kind::Fill { at, values } => self.fill(*at, values),
            Kind::Move(by) => self.move_by(*by),
            Kind::Step(by) => self.step(*by),
            Kind::Store { value, commands } => self.store(value, *commands),
            Kind::Loop { at, body } => self.while_loop(*at, body),
            Kind::If { test, then, otherwise } => self.if_else(test, then, otherwise),
            Kind::Repeat { count, body } => self.repeat(count, body),
            Kind::Scan { at, step, at_edge } => self.scan(*at, *step, at_edge),
            Kind::Guard { reach, fast, slow } => self.guard(*reach, fast, slow),
            Kind::Scope { local, value, body } => self.scope(*local, value, body),
            Kind::Leave => self.code.leave_by(low::Exit::Jump(self.scope_end)),
            Kind::Write(bytes) => self.write(bytes),
            Kind::Output { value, format } => self.output(value, *format),
            Kind::Input { to, eof } => self.input(*to, *eof),
            Kind::Act { action, operand } => self.act(*action, operand),
        }
    }

    /// Builds a fast path that can jump to its label, and the rare path that starts there.
    fn fast_or_rare(&mut self, fast: impl FnOnce(&mut Self, Label), rare: impl FnOnce(&mut Self)) {
        let (otherwise, done) = (self.code.label(), self.code.label());
        fast(self, otherwise);
        self.code.exit(low::Exit::Jump(done), otherwise);
        rare(self);
        self.code.enter(done);
    }
}
