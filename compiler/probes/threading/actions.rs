//! The actions of threaded code: what each distinct command does. They are compiled like any program.

use crate::ir::grid::{POP_PARAMETER, PUSH_PARAMETER};
use crate::ir::{Axis, Bindings, Block, Cells, Coordinate, Cursor, Expr, Invocation, Kind, Meaning, Op, Origin};
use crate::ir::{Place, Procedure, Program, Role, Routine};
use crate::passes::analysis::dispatch::binary_search;
use crate::source::Span;
use std::collections::{BTreeSet, HashMap};

static ADD_ACTION: Routine = Routine::plain("bfx_add_action");
static RUN_THREADED: Routine = Routine::barrier("bfx_run_threaded");
/// Adds its number to the debugger's steps. It leaves instead if that would go too far.
pub static TAKE_STEPS: Routine = Routine { may_leave: true, ..Routine::barrier("bfx_take_steps") };
static KEEP_COUNT: Routine = Routine::plain("bfx_keep_count");

/// SFUL's values that last from one action to the next. The number is one of the [`Kept`].
static KEEP: Routine = Routine::plain("bfx_keep");
static RECALL: Routine = Routine::plain("bfx_recall");
/// Takes the pointer. It is a barrier, so that the action has stored all its cells before.
static KEEP_POINTER: Routine = Routine::barrier("bfx_keep_pointer");
/// The passes expect a push and its pop in one block, which these two are not.
static LONE_PUSH: Routine = Routine { meaning: Meaning::Opaque, ..PUSH_PARAMETER };
static LONE_POP: Routine = Routine { meaning: Meaning::Opaque, ..POP_PARAMETER };

/// In the order of the runtime's.
#[derive(Clone, Copy)]
enum Kept {
    Test,
    Action,
    Row,
    Column,
    FirstRegister,
    SecondRegister,
}

const REGISTERS: [(Place, Kept); 2] =
    [(Place::Register(0), Kept::FirstRegister), (Place::Register(1), Kept::SecondRegister)];
/// It holds only the parameter of the next command, so it is free for that of a call.
const PARAMETER: Place = REGISTERS[0].0;

fn keep(value: Expr, slot: Kept) -> Kind {
    Invocation::of(&KEEP).with_operand(value).with_number(slot as usize).into()
}

fn recall(slot: Kept, to: Place) -> Kind {
    Invocation::of(&RECALL).with_number(slot as usize).giving(to).into()
}

pub fn keep_count(count: Expr) -> Kind {
    Invocation::of(&KEEP_COUNT).with_operand(count).into()
}

pub fn keep_test(test: Expr, span: Span) -> Op {
    let [then, otherwise] = [Expr::ONE, Expr::ZERO].map(|verdict| vec![keep(verdict, Kept::Test).at(span)].into());
    Kind::If { test, then, otherwise }.at(span)
}

pub fn pass_parameter(value: Expr) -> Kind {
    keep(value, REGISTERS[0].1)
}

/// One op that does the same as so many of this one, if it is that of `+`, `-`, `>` or `<`.
pub fn repeated(op: &Op, times: u32, cells: Cells) -> Option<Op> {
    let times = i64::from(times);
    let kind = match &op.kind {
        Kind::Move(by) => Kind::Move(by * times),
        Kind::Step(by) => Kind::Step(by * times),
        Kind::Assign(assigned) => {
            let [(Place::Cell(0), value)] = &assigned[..] else { return None };
            (value.terms == Expr::cell(0).terms).then_some(())?;
            Kind::set(Place::Cell(0), Expr { constant: cells.wrap((value.constant * times).into())?, ..value.clone() })
        }
        _ => return None,
    };
    Some(kind.at(op.span))
}

/// A loop whose every trip is so many commands.
pub fn counted_loop(trip: Vec<Op>, commands: u32, span: Span) -> Op {
    let take_steps = Kind::from(Invocation::of(&TAKE_STEPS).with_number(commands as usize)).at(span);
    Kind::Loop { test: Place::Cell(0), body: [take_steps].into_iter().chain(trip).collect() }.at(span)
}

#[derive(Default)]
pub struct Actions {
    bodies: Vec<Vec<Op>>,
    numbers: HashMap<Vec<Op>, u32>,
}

impl Actions {
    pub fn number(&mut self, ops: Vec<Op>) -> u32 {
        *self.numbers.entry(ops).or_insert_with_key(|ops| {
            self.bodies.push(ops.clone());
            self.bodies.len() as u32 - 1
        })
    }

    pub fn count(&self) -> usize {
        self.bodies.len()
    }

    pub fn put_into(self, program: &mut Program) {
        if program.cells == Cells::Naturals { self.into_main_block(program) } else { self.into_procedures(program) }
    }

    /// The main block hands them to the runtime, and starts that. All ops get the same span, so that
    /// errors have only one site, which the runtime keeps at the current command.
    fn into_procedures(self, program: &mut Program) {
        let (span, mut main) = (Span::default(), Vec::new());
        for (number, body) in (0..).zip(self.bodies) {
            let body = body.into_iter().map(|op| op.kind.at(span)).collect();
            program.procedures.push(Procedure::new(String::new(), Role::Stretch, body));
            main.push(Kind::from(Invocation { procedure: Some(number), ..Invocation::of(&ADD_ACTION) }).at(span));
        }
        main.push(Kind::from(Invocation::of(&RUN_THREADED)).at(span));
        program.main = main.into();
    }

    /// SFUL's passes need to see every call of the library, and choose the procedures' parameters
    /// themselves. So its main block does the one action that the runtime asks for.
    fn into_main_block(self, program: &mut Program) {
        let (span, register) = (Span::default(), REGISTERS[0].0);
        let go = |axis| Kind::go(Cursor::Pointer(axis), Coordinate::computed(Origin::First, register.into(), 1));
        let start = [
            recall(Kept::Row, register),
            go(Axis::Track),
            recall(Kept::Column, register),
            go(Axis::Index),
            recall(Kept::Action, register),
        ];
        let ways = Vec::from_iter(self.bodies.into_iter().map(self_contained));
        let end = Kind::from(Invocation::of(&KEEP_POINTER)).at(span);
        let choice = binary_search(register, ways, span);
        program.main = start.into_iter().map(|kind| kind.at(span)).chain(choice).chain([end]).collect();
    }
}

/// One of SFUL's actions, between the ops that recall and keep the registers that it uses.
fn self_contained(ops: Vec<Op>) -> Vec<Op> {
    let body = Block::from_iter(ops.into_iter().map(without_frames));
    let (mut read, mut assigned) = (BTreeSet::new(), BTreeSet::new());
    body.for_each_op(&mut |op| {
        op.kind.for_each_read(|place| _ = read.insert(place));
        op.kind.for_each_assigned(|place| _ = assigned.insert(place));
    });
    let among = |places: BTreeSet<Place>| REGISTERS.into_iter().filter(move |(place, _)| places.contains(place));
    let before = among(read).map(|(place, slot)| recall(slot, place).at(Span::default()));
    let after = among(assigned).map(|(place, slot)| keep(place.into(), slot).at(Span::default()));
    before.chain(body.into_ops()).chain(after).collect()
}

/// For an op that has left its procedure.
fn without_frames(Op { kind, span }: Op) -> Op {
    let mut kind = with_parameter_in_register(kind);
    if let Kind::Runtime(invocation) = &mut kind {
        match invocation.routine.meaning {
            Meaning::Push => invocation.routine = &LONE_PUSH,
            Meaning::Pop => invocation.routine = &LONE_POP,
            _ => {}
        }
    }
    kind.at(span)
}

fn with_parameter_in_register(mut kind: Kind) -> Kind {
    let bindings = Bindings::from([(Place::Local(0), PARAMETER.into())]);
    kind.for_each_operand(|operand| {
        *operand = Cells::Naturals.substitute(operand, &bindings).expect("it stays as small")
    });
    let in_block =
        |block: Block| block.into_ops().into_iter().map(|op| with_parameter_in_register(op.kind).at(op.span)).collect();
    kind.map_blocks(in_block)
}
