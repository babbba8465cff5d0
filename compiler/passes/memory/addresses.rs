//! Takes the pointer out of a SFUL program. Its row and its column become temporaries, each access
//! becomes a load or a store, and each error becomes a test with a failing way.
//!
//! ```text
//! go index first + 3            t2 = load [t0, 3]
//! require [0] - 2 >= 0    =>    if clamp(-t2 + 2)
//! [0] = [0] - 2                   fail_to_subtract(t2, 2)
//!                               t2 = t2 - 2
//!                               store [t0, 3] = t2
//! ```
//!
//! Sound because it only spells out what each op means. The runtime's stacks of parameters and calls
//! are the exception: they are built just around the ops that can look at them.

use crate::ir::grid;
use crate::ir::{Address, Atom, Axis, Block, Call, Cells, Coordinate, Cursor, Expr, Format, Invocation, Kind, Meaning};
use crate::ir::{Op, Origin, Place, Program, Routine};
use crate::passes::Context;
use crate::passes::analysis::inequalities::Condition;
use crate::source::Span;

/// Where ways meet, and across calls, these hold the row, the column and a copy of the current cell.
const POINTER: [Place; 3] = [Place::Temporary(0), Place::Temporary(1), CELL];
const CELL: Place = Place::Temporary(2);
const FIRST_REGISTER: u32 = 3;
/// From here on, locals and frames take turns.
const FIRST_LOCAL: u32 = 5;

/// Each call and each error repeats the pushes that are put off. Beyond this many, they are made.
const MOST_PENDING_FRAMES: usize = 32;

const NATURALS: Cells = Cells::Naturals;

fn temporary_of_local(local: u32) -> Place {
    Place::Temporary(FIRST_LOCAL + 2 * local)
}

pub fn run(program: &mut Program, context: &Context) {
    let start = POINTER.map(|place| (place, Expr::ZERO));
    let mut main = Resolver::new(context);
    main.emit(Kind::Assign(start.to_vec()));
    main.position = [Expr::ZERO, Expr::ZERO];
    main.scope(&program.main);
    program.main = main.out.into();
    for procedure in program.procedures.iter_mut() {
        let mut resolver = Resolver::new(context);
        resolver.scope(&procedure.body);
        resolver.settle();
        procedure.body = resolver.out.into();
        procedure.parameters = [temporary_of_local(0)].into_iter().chain(POINTER).collect();
        procedure.results = POINTER.to_vec();
    }
}

/// A push onto one of the runtime's stacks.
struct Frame {
    push: Invocation,
    span: Span,
    /// The frames before this index were on the stacks when it was opened.
    made_before: usize,
}

struct Resolver<'a> {
    context: &'a Context<'a>,
    /// Each is a constant, or its own temporary plus a constant.
    position: [Expr; 2],
    has_cell: bool,
    frames: Vec<Frame>,
    /// How many of the frames are really on the stacks.
    made: usize,
    out: Vec<Op>,
    span: Span,
}

impl<'a> Resolver<'a> {
    fn new(context: &'a Context) -> Self {
        let (position, span) = ([POINTER[0].into(), POINTER[1].into()], Span::default());
        Self { context, position, has_cell: true, frames: Vec::new(), made: 0, out: Vec::new(), span }
    }

    fn emit(&mut self, kind: impl Into<Kind>) {
        self.out.push(kind.into().at(self.span));
    }

    fn cell(&mut self) -> Expr {
        if !std::mem::replace(&mut self.has_cell, true) {
            self.emit(Kind::load(CELL, Address::new(self.position.clone())));
        }
        CELL.into()
    }

    fn store_cell(&mut self) {
        self.has_cell = true;
        self.emit(Kind::store(Address::new(self.position.clone()), CELL.into()));
    }

    fn settle_axis(&mut self, axis: usize) {
        let value = std::mem::replace(&mut self.position[axis], POINTER[axis].into());
        if value != self.position[axis] {
            self.emit(Kind::set(POINTER[axis], value));
        }
    }

    /// Brings the temporaries of the pointer up to date.
    fn settle(&mut self) {
        self.cell();
        (0..2).for_each(|axis| self.settle_axis(axis));
    }

    fn place(place: Place) -> Place {
        match place {
            Place::Register(number) => Place::Temporary(FIRST_REGISTER + u32::from(number)),
            Place::Local(local) => temporary_of_local(local),
            Place::Coordinate(axis) => POINTER[axis as usize],
            _ => CELL,
        }
    }

    fn value(&mut self, value: &Expr) -> Expr {
        value.for_each_read(|place| match place {
            Place::Cell(_) => _ = self.cell(),
            Place::Coordinate(axis) => self.settle_axis(axis as usize),
            _ => {}
        });
        let renamed = |atom: &Atom| if let Atom::Read(place) = atom { Some(Self::place(*place).into()) } else { None };
        NATURALS.replace(value, &renamed).expect("different places get different temporaries")
    }

    fn collect(&mut self, build: impl FnOnce(&mut Self)) -> Block {
        let (outer, span) = (std::mem::take(&mut self.out), self.span);
        build(self);
        self.span = span;
        std::mem::replace(&mut self.out, outer).into()
    }

    fn way(&mut self, block: &Block) -> Block {
        self.collect(|resolver| {
            block.iter().for_each(|op| resolver.op(op));
            resolver.settle();
        })
    }

    fn scope(&mut self, body: &Block) {
        if body.may_leave() {
            let body = self.way(body);
            self.emit(Kind::exitable(body));
        } else {
            body.iter().for_each(|op| self.op(op));
        }
    }

    fn op(&mut self, op: &Op) {
        self.span = op.span;
        match &op.kind {
            Kind::Go { cursor, to } => self.go(usize::from(*cursor == Cursor::Pointer(Axis::Index)), to),
            Kind::Assign(assigned) => {
                let value = self.value(&assigned[0].1);
                self.emit(Kind::set(CELL, value));
                self.store_cell();
            }
            Kind::Require(_, taken) => {
                let operands = [self.cell(), self.value(taken)];
                let missing = NATURALS.subtract(&operands[1], &operands[0]).expect("two atoms have a difference");
                self.fail_if_positive(missing, &grid::FAIL_TO_SUBTRACT, &operands, &[]);
            }
            Kind::Load { to, from } => self.emit(Kind::Load { to: Self::place(*to), from: from.clone() }),
            Kind::Input { to, eof, format } => {
                self.emit(Kind::Input { to: Self::place(*to), eof: *eof, format: *format });
                if let Place::Cell(_) = to {
                    self.store_cell();
                }
            }
            Kind::If { test, then, otherwise } => {
                let test = self.value(test);
                self.settle();
                let (then, otherwise) = (self.way(then), self.way(otherwise));
                self.emit(Kind::If { test, then, otherwise });
            }
            Kind::Loop { body, .. } => {
                self.settle();
                let body = self.way(body);
                self.emit(Kind::Loop { test: CELL, body });
            }
            Kind::Scope { local, value, body } => {
                let value = self.value(value);
                self.out.extend((*local > 0).then(|| Kind::set(temporary_of_local(*local), value).at(op.span)));
                self.scope(body);
            }
            Kind::Leave => {
                self.settle();
                self.emit(Kind::Leave);
            }
            Kind::Call(call) => self.call(call),
            Kind::Runtime(invocation) => self.invoke(invocation),
            kind => {
                let kind = kind.map_operands(|operand| Some(self.value(operand))).expect("no operand fails");
                if matches!(kind, Kind::Output { format: Format::Character, .. }) && self.context.settings.explains {
                    self.check_character();
                }
                self.emit(kind);
            }
        }
    }

    fn go(&mut self, axis: usize, to: &Coordinate) {
        let (amount, sign) = match to.terms.first() {
            Some((value, factor)) => (self.value(value), *factor),
            None => (Expr::constant(to.offset.abs()), if to.offset < 0 { -1 } else { 1 }),
        };
        let sign = if to.origin == Origin::Here { sign } else { 0 };
        let target_from = |start: &Expr| match sign {
            0 => Some(amount.clone()),
            _ => NATURALS.add(start, &NATURALS.scale(&amount, sign)?),
        };
        let excess_of = |target: &Expr| match sign {
            -1 => NATURALS.scale(target, -1),
            _ if target.terms.is_empty() => Some(Expr::ZERO),
            _ => grid::excess_over_last(target),
        };
        if target_from(&self.position[axis]).and_then(|target| excess_of(&target)).is_none() {
            self.settle_axis(axis);
        }
        let target = target_from(&self.position[axis]).expect("a temporary and an atom have a sum");
        let excess = excess_of(&target).expect("the amount is no constant beyond the last position");
        self.fail_if_positive(
            excess,
            &grid::FAIL_TO_MOVE,
            &[self.position[axis].clone(), amount.clone()],
            &[1 - axis as i64, sign],
        );
        (self.position[axis], self.has_cell) = (target, false);
        if amount.as_constant().is_none() {
            self.settle_axis(axis);
        }
    }

    fn failure(&mut self, routine: &'static Routine, operands: &[Expr], numbers: &[i64]) -> Block {
        self.collect(|resolver| {
            if resolver.context.settings.explains {
                resolver.push_frames(resolver.made);
                resolver.note_pointer();
            }
            resolver.emit(Invocation {
                operands: operands.to_vec(),
                numbers: numbers.to_vec(),
                ..Invocation::of(routine)
            });
        })
    }

    fn fail_if_positive(&mut self, value: Expr, routine: &'static Routine, operands: &[Expr], numbers: &[i64]) {
        if value.as_constant().is_none_or(|constant| constant > 0) {
            let failure = self.failure(routine, operands, numbers);
            self.emit(Kind::when(Condition::positive(value).test(), failure));
        }
    }

    /// The runtime would refuse it too, but could not show the state.
    fn check_character(&mut self) {
        const LAST_BEFORE_SURROGATES: i64 = 0xd7ff;
        const LAST_SURROGATE: i64 = 0xdfff;
        let is_above = |code: i64| Condition::positive(Expr { constant: -code, ..CELL.into() }).test();
        let failure = self.failure(&grid::FAIL_TO_WRITE, &[CELL.into()], &[]);
        let tests =
            [Kind::unless(is_above(LAST_SURROGATE), failure.clone()), Kind::when(is_above(char::MAX as i64), failure)];
        self.emit(Kind::when(is_above(LAST_BEFORE_SURROGATES), tests.map(|test| test.at(self.span)).to_vec()));
    }

    fn note_pointer(&mut self) {
        if self.context.settings.explains {
            self.emit(Invocation { operands: self.position.to_vec(), ..Invocation::of(&grid::NOTE_POINTER) });
        }
    }

    fn push_frames(&mut self, from: usize) {
        self.out.extend(self.frames[from..].iter().map(|frame| Kind::from(frame.push.clone()).at(frame.span)));
    }

    fn pop_frames(&mut self, from: usize) {
        let pop = |frame: &Frame| Kind::from(Invocation::of(grid::pop_for(frame.push.routine))).at(frame.span);
        self.out.extend(self.frames[from..].iter().rev().map(pop));
    }

    /// For an op that may look at the stacks, or fail.
    fn emit_among_frames(&mut self, kind: impl Into<Kind>) {
        self.push_frames(self.made);
        self.note_pointer();
        self.emit(kind);
        self.pop_frames(self.made);
    }

    fn call(&mut self, call: &Call) {
        let parameter = self.value(&call.arguments[0]);
        self.settle();
        let arguments = [parameter].into_iter().chain(POINTER.map(Expr::from)).collect();
        self.emit_among_frames(Kind::Call(Box::new(Call {
            callee: call.callee,
            arguments,
            results: POINTER.to_vec(),
        })));
    }

    fn invoke(&mut self, invocation: &Invocation) {
        let operands = invocation.operands.iter().map(|operand| self.value(operand)).collect();
        let mut invocation = Invocation { operands, result: invocation.result.map(Self::place), ..invocation.clone() };
        match invocation.routine.meaning {
            Meaning::Push => self.open_frame(invocation),
            Meaning::Pop => self.close_frame(),
            Meaning::Step => {
                let operands = [self.position.to_vec(), vec![self.cell()]].concat();
                self.emit(Invocation { operands, ..Invocation::of(&grid::SHOW_POINTER).giving(CELL) });
                self.store_cell();
            }
            _ if invocation.routine.is_barrier => {
                invocation.operands = self.position.to_vec();
                self.emit_among_frames(invocation);
            }
            _ if *invocation.routine == grid::LOOK_UP_PARAMETER => match self.known_parameter(&invocation) {
                Some(assignment) => self.emit(assignment),
                None => self.emit_among_frames(invocation),
            },
            _ => self.emit(invocation),
        }
    }

    /// After inlining, a `$` that reaches into the caller often names one of this body's own frames.
    fn known_parameter(&self, look_up: &Invocation) -> Option<Kind> {
        let depth = usize::try_from(look_up.operands[0].as_constant()? - 1).ok()?;
        let mut parameters = self.frames.iter().rev().filter(|frame| *frame.push.routine == grid::PUSH_PARAMETER);
        Some(Kind::set(look_up.result?, parameters.nth(depth)?.push.operands[0].clone()))
    }

    fn open_frame(&mut self, mut push: Invocation) {
        if push.operands[0].as_constant().is_none() {
            let kept = Place::Temporary(FIRST_LOCAL + 2 * self.frames.len() as u32 + 1);
            self.emit(Kind::set(kept, std::mem::replace(&mut push.operands[0], kept.into())));
        }
        self.frames.push(Frame { push, span: self.span, made_before: self.made });
        if self.frames.len() - self.made > MOST_PENDING_FRAMES {
            self.push_frames(self.made);
            self.made = self.frames.len();
        }
    }

    fn close_frame(&mut self) {
        let made_before = self.frames.last().expect("each pop has its push").made_before;
        if self.made > made_before {
            self.pop_frames(made_before);
            self.made = made_before;
        }
        self.frames.pop();
    }
}
