//! Lowers the tape IR to the low IR. How a memory lies in the machine's is up to its [`Layout`].

mod calls;
mod control;
mod entry;
mod fuel;
mod guards;
mod io;
mod layout;
mod naturals;
mod places;
mod probes;
mod scans;
mod shared;
mod splitting;
mod words;

pub use layout::{Layout, Refusal, Spot};
pub use naturals::Tables;
pub use shared::Shared;

use crate::ir::{Axis, Coordinate, Cursor, Kind, Meaning, Op, Origin, Place, Program};
use crate::low_ir::{Builder, Exit, Frequency, Label, Module, Statement, Type, Value, Var};
use crate::probes::Inspection;
use crate::source::{Position, Sources, Span};
use std::collections::BTreeMap;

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

/// What counts down to a look at the clock, for a host that has no timer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fuel {
    Unused,
    /// Calls, and the loops that may never end.
    ForEndlessWork,
    /// Walks and scans too, and long bodies count for more.
    ForAllWork,
}

pub struct Settings {
    pub flush: Flush,
    /// Whether a CR before an LF is dropped from the input.
    pub drops_carriage_returns: bool,
    pub max_memory: u64,
    /// Whether the tape grows by page faults, so that moves need no test.
    pub is_paged: bool,
    /// Whether a tape that is not paged stays in place all the same.
    pub pins_tape: bool,
    /// Whether `--native` fills any slot. If not, all natives are bound through `bfx.h`.
    pub has_signatures: bool,
    pub optimises: bool,
    pub is_for_size: bool,
    pub has_lines: bool,
    pub fuel: Fuel,
    pub time_limit: Option<std::time::Duration>,
    /// Whether the runtime has more to do at an interrupt or a time limit than to flush.
    pub reports_stops: bool,
    pub takes_keys: bool,
    /// How many loops may nest in one function, where an engine runs the code.
    pub deepest_nest: Option<usize>,
    pub symbol_prefix: String,
}

pub fn lower(
    program: &Program,
    layout: &dyn Layout,
    inspection: Option<&Inspection>,
    sources: &Sources,
    settings: &Settings,
) -> Module {
    let mut shared = Shared::new(program, layout, inspection, sources, settings);
    entry::add(&mut shared);
    shared.into_module()
}

/// What holds inside a guard's fast block, or inside a loop that keeps places in variables.
#[derive(Default)]
struct Region {
    anchors: BTreeMap<u8, Spot>,
    variables: BTreeMap<Place, Var>,
    /// Whether it has anchors or temporaries, which no other function could reach.
    is_unsplittable: bool,
    /// The cells that a loop keeps in variables, and whether it writes each.
    promoted: Vec<(Place, bool)>,
}

/// Lowers ops into one function.
pub struct Lowerer<'a, 'b> {
    pub shared: &'b mut Shared<'a>,
    pub code: Builder,
    pub pointer: Var,
    /// The layout's copies of the runtime's state.
    pub cached: Vec<Var>,
    pub span: Span,
    /// Whether the code seldom runs, so that small is better than fast.
    pub is_rare: bool,
    frequency: Frequency,
    surroundings: control::Surroundings,
    region: Region,
    /// The registers that the function keeps in variables.
    registers: BTreeMap<Place, Var>,
    /// Where leaving the innermost scope goes.
    scope_end: Label,
    /// How many more calls may nest.
    depth: Value,
    /// Where a profile's counters are.
    counts: Option<Value>,
    /// The size of the ops that the function has so far.
    size: usize,
    /// How many functions that were split off lie between the procedure and this one.
    outline_depth: usize,
}

impl<'a, 'b> Lowerer<'a, 'b> {
    /// Starts a function for these ops. Also gives its parameters, of which the first is the pointer.
    fn new(
        shared: &'b mut Shared<'a>,
        parameters: &[Type],
        result: Type,
        frequency: Frequency,
        ops: &[Op],
    ) -> (Self, Vec<Var>) {
        let (mut code, parameters) = Builder::new(parameters, Some(result), frequency);
        let span = ops.first().map(|op| op.span).unwrap_or_default();
        if shared.settings.has_lines {
            code.set_name(shared.procedure_name);
            let position = shared.sources.position(span);
            let has_line = !shared.is_stepped() || span.is_in_library();
            code.push(Statement::Line(if has_line { position } else { Position { line: 0, ..position } }));
        }
        let has_profile = shared.inspection.is_some_and(|inspection| inspection.profile.is_some());
        let lowerer = Self {
            pointer: parameters[0],
            cached: shared.layout.cached_types().iter().map(|&ty| code.temporary(ty)).collect(),
            span,
            is_rare: frequency == Frequency::Rare || shared.settings.is_for_size,
            frequency,
            surroundings: control::Surroundings::default(),
            region: Region::default(),
            registers: BTreeMap::new(),
            scope_end: code.label(),
            depth: calls::CALLS_LEFT.load(Type::LONG),
            counts: has_profile.then(|| code.keep(Value::Global("bfx_counts").load(Type::Pointer))),
            size: 0,
            outline_depth: 0,
            shared,
            code,
        };
        (lowerer, parameters)
    }

    /// Starts a function that takes the pointer, and gives it back.
    fn on_memory(shared: &'b mut Shared<'a>, frequency: Frequency, ops: &[Op]) -> Self {
        let (mut lowerer, _) = Self::new(shared, &[Type::Pointer], Type::Pointer, frequency, ops);
        lowerer.reload();
        lowerer.cache_registers(ops);
        lowerer
    }

    pub fn reload(&mut self) {
        self.shared.layout.reload(self);
    }

    /// The current op's position, for the runtime's messages.
    pub fn site(&mut self) -> Value {
        (self.shared.site_of(self.span) as i64).into()
    }

    fn may_unroll(&self) -> bool {
        self.shared.most_probes >= scans::UNROLLED && !self.is_rare && self.frequency != Frequency::Seldom
    }

    /// Lowers the ops into this function, whatever their size.
    fn inline(&mut self, mut ops: &[Op]) {
        while let Some(op) = ops.first() {
            let mark = self.code.mark();
            self.span = op.span;
            self.size += 1;
            if self.starts_line(op) {
                self.code.push(Statement::Line(self.shared.sources.position(op.span)));
            }
            let count = self.output_run(ops);
            if count == 0 {
                self.op(op);
            }
            self.code.release(mark);
            ops = &ops[count.max(1)..];
        }
    }

    fn op(&mut self, op: &Op) {
        let layout = self.shared.layout;
        match &op.kind {
            Kind::Assign(assigned) => self.assign(assigned),
            Kind::Require(..) | Kind::Load { .. } | Kind::Store { .. } | Kind::Scope { .. } => {
                unreachable!("only SFUL has these")
            }
            Kind::Check(check) => self.check(check),
            Kind::Fill { at, values } => self.fill(*at, values),
            Kind::CheckedStore { to, value, commands } => layout.store(self, *to, value, *commands),
            Kind::Move(by) => self.move_by(*by),
            Kind::Step(by) => layout.go(self, Cursor::Pointer(Axis::Index), &Coordinate::new(Origin::Here, *by)),
            Kind::Go { cursor, to } => layout.go(self, *cursor, to),
            Kind::Guard(guard) => self.guard(guard),
            Kind::Arrive(arrivals) => arrivals.iter().for_each(|arrival| layout.arrive(self, arrival)),
            Kind::Loop { test, body } => self.while_loop(*test, body),
            Kind::If { test, then, otherwise } => self.if_else(test, then, otherwise),
            Kind::Repeat { count, body } => {
                let count = self.word(count);
                self.repeat(count, body);
            }
            Kind::Scan { at, step, at_edge } => self.scan(*at, *step, at_edge),
            Kind::Leave => self.code.leave_by(Exit::Jump(self.scope_end)),
            Kind::Call(call) => self.call(call),
            Kind::Write(bytes) => self.write(bytes),
            Kind::Output { value, format } => {
                let value = self.word(value);
                self.output(value, *format);
            }
            Kind::Input { to, eof, format } => self.input(*to, *eof, *format),
            Kind::Runtime(invocation) if op.kind.means(Meaning::Indexed) => self.indexed_access(invocation),
            Kind::Runtime(invocation) => {
                if !self.inline_probe(invocation) {
                    layout.invoke(self, invocation);
                }
            }
        }
    }

    /// Builds a fast path that can jump to its label, and the rare path that starts there.
    pub fn fast_or_rare(&mut self, fast: impl FnOnce(&mut Self, Label), rare: impl FnOnce(&mut Self)) {
        let (otherwise, done) = (self.code.label(), self.code.label());
        fast(self, otherwise);
        self.code.exit(Exit::Jump(done), otherwise);
        rare(self);
        self.code.enter(done);
    }

    /// In code that seldom runs, the call alone is enough.
    pub fn fast_or_call(&mut self, fast: impl FnOnce(&mut Self, Label), call: impl FnOnce(&mut Self)) {
        if self.is_rare { call(self) } else { self.fast_or_rare(fast, call) }
    }
}
