//! Lowers SFUL. A number is a word that holds either its value, or the handle of a big number.
//!
//! Code that may run often has two copies, which share their variables:
//!
//! - The [`fast`] copy works on plain words, and on cells that it can find by itself. It tests that
//!   before an op has any effect, and otherwise jumps to the other copy.
//! - The [`slow`] copy calls the runtime for each operation, and counts the references to big numbers.
//!   It tries the fast copy again at the head of each loop.
//!
//! Both do the same arithmetic, so a failed test costs only a constant factor.

mod cells;
mod effects;
mod fast;
mod known;
mod slow;
mod words;

pub use cells::Tables;

use super::{Lowerer, Shared};
use crate::ir::{Block, Callee, Expr, Kind, Place, Role, Term};
use crate::low_ir::{self, Binary, Compare, Exit, Frequency, Label, Statement, Type, Value, Var};
use crate::passes::analysis::liveness::{Flow, Node};
use foldhash::{HashMap, HashSet};

/// The words from here on are handles. One instruction of x86-64 can compare with it, or with the word below.
const FIRST_HANDLE: u64 = 0xffff_ffff_8000_0001;

/// The places at which the copies meet, at one op.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Point {
    /// In the slow copy, before the op.
    Start,
    /// In the slow copy, when the op has set its results, or a loop's test has failed.
    End,
    /// The head of a loop, which both copies share so that it has one entry.
    Head,
    SlowTest,
}

/// How a piece is called.
#[derive(Clone, Copy, Default)]
pub struct Caller {
    runs_once: bool,
    /// How many pieces lie between the procedure and the callee, that one included.
    pieces: usize,
}

/// The temporaries that only the fast copy after a loop needs to be plain words. The loop can't change them.
struct LoopNeeds {
    others: Vec<Place>,
    has_big_others: Var,
}

/// What the two copies of one function share.
struct Function<'a, 'b> {
    lowerer: Lowerer<'a, 'b>,
    role: Role,
    caller: Caller,
    parameters: &'a [Place],
    variables: HashMap<Place, Var>,
    labels: HashMap<(usize, Point), Label>,
    /// Not zero at the head of a loop that the slow copy has jumped to.
    came_slowly: Var,
    loops: HashMap<usize, LoopNeeds>,
    /// The number of the runtime's window for each access that has its own.
    windows: HashMap<usize, i64>,
    /// The calls that jump to the `start` instead.
    tail_calls: HashSet<usize>,
    start: Label,
}

/// Equal ops may share their memory, but their nodes don't.
fn key_of(node: &Node) -> usize {
    std::ptr::from_ref(node).addr()
}

/// The value as a difference of two sums without a minus.
fn sides_of(value: &Expr) -> [Expr; 2] {
    [1, -1].map(|sign| {
        let terms = value.terms.iter().filter(|term| term.coefficient.signum() == sign);
        let terms = terms.map(|term| Term { coefficient: term.coefficient.abs(), ..term.clone() });
        Expr { terms: terms.collect(), constant: (sign * value.constant).max(0) }
    })
}

fn is_plain(word: Value) -> Value {
    word.compare(Compare::Below, Value::Int(64, FIRST_HANDLE))
}

/// The main block, or a procedure. It takes how many more calls may nest, and then its parameters.
pub fn lower(shared: &mut Shared, number: Option<u32>) -> low_ir::Function {
    let procedure = number.map(|number| &shared.program.procedures[number as usize]);
    let (body, parameters, results): (&Block, &[Place], &[Place]) = match procedure {
        Some(procedure) => (&procedure.body, &procedure.parameters, &procedure.results),
        None => (&shared.program.main, &[], &[]),
    };
    let caller = match number {
        Some(number) => shared.callers.get(&number).copied().unwrap_or_default(),
        None => Caller { runs_once: true, pieces: 0 },
    };
    shared.procedure_name = procedure.map_or("main", |procedure| &procedure.name);
    let has_fast_copy = shared.settings.optimises && !shared.settings.is_for_size && !shared.is_stepped();
    let is_seldom = caller.runs_once && caller.pieces > 0 && !body.has_loops();
    let frequency = if is_seldom { Frequency::Seldom } else { Frequency::Usual };

    let types = vec![Type::LONG; 1 + parameters.len()];
    let (mut lowerer, arguments) = Lowerer::new(shared, &types, Type::LONG, frequency, body);
    lowerer.depth = arguments[0].get();
    let mut function = Function {
        role: procedure.map_or(Role::Piece, |procedure| procedure.role),
        caller,
        parameters,
        variables: parameters.iter().copied().zip(arguments[1..].iter().copied()).collect(),
        labels: HashMap::default(),
        came_slowly: lowerer.code.variable(Type::LONG),
        loops: HashMap::default(),
        windows: HashMap::default(),
        tail_calls: HashSet::default(),
        start: lowerer.code.label(),
        lowerer,
    };
    let flow = Flow::of(body, results);
    if let Some(number) = number.filter(|_| has_fast_copy && !function.lowerer.shared.settings.has_lines) {
        function.find_tail_calls(&flow, Callee::Procedure(number), results.to_vec());
    }
    function.lowerer.code.enter(function.start);
    for &place in flow.live_in.iter().filter(|place| !parameters.contains(place)) {
        function.set(place, 0.into());
    }
    let slow_start = function.lowerer.code.label();
    if has_fast_copy {
        fast::lower(&mut function, &flow, results, slow_start);
    }
    function.lowerer.code.enter(slow_start);
    slow::lower(&mut function, &flow, results);
    function.lowerer.code.finish()
}

impl Function<'_, '_> {
    fn variable(&mut self, place: Place) -> Var {
        *self.variables.entry(place).or_insert_with(|| self.lowerer.code.variable(Type::LONG))
    }

    fn get(&mut self, place: Place) -> Value {
        self.variable(place).get()
    }

    fn set(&mut self, place: Place, value: Value) {
        let variable = self.variable(place);
        self.lowerer.code.set(variable, value);
    }

    fn label(&mut self, node: &Node, point: Point) -> Label {
        *self.labels.entry((key_of(node), point)).or_insert_with(|| self.lowerer.code.label())
    }

    fn begin(&mut self, node: &Node) {
        self.lowerer.span = node.op.span;
        if self.lowerer.starts_line(node.op) {
            self.lowerer.code.push(Statement::Line(self.lowerer.shared.sources.position(node.op.span)));
        }
    }

    /// Not zero if one of these is big.
    fn any_big(&mut self, places: &[Place]) -> Value {
        let mut found = Value::from(0);
        for &place in places {
            let is_big = Value::Int(64, FIRST_HANDLE).compare(Compare::AtMost, self.get(place));
            found = self.lowerer.code.keep(found.binary(Binary::Or, is_big.long()));
        }
        found
    }

    /// The first result is the function's own, and the others go through the registers.
    fn finish(&mut self, results: &[Place]) {
        for (index, &place) in results.iter().enumerate().skip(1) {
            let value = self.get(place);
            self.lowerer.code.store(effects::result_register(index), value);
        }
        let first = results.first().map_or(0.into(), |&place| self.get(place));
        self.lowerer.code.leave_by(Exit::Return(Some(first)));
    }

    /// Finds the calls of itself whose results the procedure only hands on. `wanted` hold those at the end.
    fn find_tail_calls(&mut self, flow: &Flow, own: Callee, mut wanted: Vec<Place>) -> Option<()> {
        for node in flow.nodes.iter().rev() {
            match &node.op.kind {
                Kind::Assign(assigned) => {
                    for place in &mut wanted {
                        *place =
                            assigned.iter().find(|one| one.0 == *place).map_or(Some(*place), |one| one.1.as_place())?;
                    }
                    continue;
                }
                Kind::Call(call) if call.callee == own && call.results == wanted => {
                    _ = self.tail_calls.insert(key_of(node))
                }
                Kind::If { .. } => {
                    node.blocks.iter().for_each(|way| _ = self.find_tail_calls(way, own, wanted.clone()))
                }
                _ => {}
            }
            break;
        }
        Some(())
    }
}
