//! Runs the tape IR within limits: at compile time, and in tests as the meaning of each op.

mod number;
mod positions;
mod state;
mod values;

pub use number::{Number, formatted};
pub use state::{Rules, State};

use crate::ir::{
    Axis, Block, Call, Callee, Cells, Eof, Expr, Format, Invocation, Kind, Meaning, Op, Place, Program, ROUND_TRIPS,
    Reach, trips_as_loop,
};
use std::collections::BTreeMap;

/// Blocks and calls together, which bounds the evaluator's own recursion.
const DEEPEST: usize = 1000;

#[derive(Clone, Copy)]
pub struct Limits {
    /// One for each op, and for each word of work on a big number or byte of output.
    pub steps: u64,
    pub memory: u64,
    pub output: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The innermost scope, procedure or the program was left.
    Left,
    /// A run-time error.
    Failed,
    /// The result depends on the outside world, or lies beyond the limits.
    Unknown,
    /// An access outside the memory, which correct IR never makes.
    Stray,
}

pub struct Machine<'a> {
    program: &'a Program,
    rules: &'a dyn Rules,
    pub state: State,
    steps_left: u64,
    most_output: usize,
    depth: usize,
    input: Option<&'a [u8]>,
    /// Innermost last, so that a procedure's own hide those of its callers.
    locals: Vec<(u32, Number)>,
    /// The track and the index of each anchor of the latest guard.
    anchors: Vec<(i64, i64)>,
    /// Those of the running procedure.
    temporaries: BTreeMap<u32, Number>,
    /// The values of the assignment in hand. It is kept to save an allocation in each step.
    new_words: Vec<u64>,
}

impl<'a> Machine<'a> {
    /// Without input, it stops at the first read.
    pub fn new(program: &'a Program, rules: &'a dyn Rules, limits: Limits, input: Option<&'a [u8]>) -> Self {
        Self {
            program,
            rules,
            state: State::new(rules, limits.memory),
            steps_left: limits.steps,
            most_output: limits.output,
            depth: 0,
            input,
            locals: Vec::new(),
            anchors: Vec::new(),
            temporaries: BTreeMap::new(),
            new_words: Vec::new(),
        }
    }

    pub fn steps_left(&self) -> u64 {
        self.steps_left
    }

    pub fn memory_used(&self) -> u64 {
        self.state.memory_used
    }

    /// The op that writes the output so far, if there is any.
    pub fn into_output(self) -> Option<Kind> {
        (!self.state.output.is_empty()).then_some(Kind::Write(self.state.output))
    }

    /// The ops that take a fresh run to this state.
    pub fn restoring_ops(&self) -> Vec<Kind> {
        let (mut ops, cells) = (self.rules.restoring_ops(&self.state, self.program.cells), self.program.cells);
        let registers = self.state.registers.iter().filter(|(_, value)| !value.is_zero());
        ops.extend(registers.map(|(&number, value)| Kind::set(Place::Register(number), value.to_expr(cells))));
        let temporaries = self.temporaries.iter().filter(|_| cells == Cells::Naturals);
        ops.extend(temporaries.map(|(&number, value)| Kind::set(Place::Temporary(number), value.to_expr(cells))));
        ops
    }

    fn spend(&mut self, steps: u64) -> Result<(), Stop> {
        let is_allowed = steps <= self.steps_left;
        self.steps_left = self.steps_left.saturating_sub(steps);
        if is_allowed { Ok(()) } else { Err(Stop::Unknown) }
    }

    /// Whether the test of a branch or a loop is not zero.
    pub fn holds(&mut self, test: &Expr) -> Result<bool, Stop> {
        self.spend(1)?;
        Ok(!self.value(test)?.is_zero())
    }

    pub fn run(&mut self, ops: &[Op]) -> Result<(), Stop> {
        self.depth += 1;
        let result =
            if self.depth > DEEPEST { Err(Stop::Unknown) } else { ops.iter().try_for_each(|op| self.run_op(&op.kind)) };
        self.depth -= 1;
        result
    }

    fn run_scope(&mut self, local: u32, value: Number, body: &Block) -> Result<(), Stop> {
        self.locals.push((local, value));
        let result = self.run(body);
        self.locals.pop();
        if result == Err(Stop::Left) { Ok(()) } else { result }
    }

    fn run_op(&mut self, kind: &Kind) -> Result<(), Stop> {
        self.spend(1)?;
        match kind {
            Kind::Assign(assigned) => self.assign(assigned)?,
            Kind::Fill { at, values } => {
                self.spend(values.len() as u64)?;
                (*at..).zip(values).try_for_each(|(offset, &value)| self.set(Place::Cell(offset), value.into()))?;
            }
            Kind::CheckedStore { .. } => return Err(Stop::Unknown),
            Kind::Require(value, _) if self.value(value)?.is_negative() => return Err(Stop::Failed),
            Kind::Require(..) => {}
            Kind::Check(check) => self.check(check)?,
            Kind::Load { to, from } => self.load(from).and_then(|value| self.set(*to, value))?,
            Kind::Store { to, value } => self.value(value).and_then(|value| self.store(to, value))?,
            Kind::Move(by) => self.state.track_mut().pointer = self.state.track().pointer.wrapping_add(*by),
            Kind::Step(by) => {
                let target = self.state.track().pointer.checked_add(*by).ok_or(Stop::Failed)?;
                self.rules.go(&mut self.state, Axis::Index, target)?;
            }
            Kind::Go { cursor, to } => self.go(*cursor, to)?,
            Kind::Guard(guard) => {
                self.admits(guard).and_then(|is| self.run(if is { &guard.fast } else { &guard.slow }))?
            }
            Kind::Arrive(arrivals) => arrivals.iter().try_for_each(|arrival| self.arrive(arrival))?,
            Kind::Loop { test, body } => {
                while !self.is_zero(*test)? {
                    self.spend(1)?;
                    self.run(body)?;
                }
            }
            Kind::If { test, then, otherwise } => {
                self.value(test).and_then(|value| self.run(if value.is_zero() { otherwise } else { then }))?;
            }
            Kind::Repeat { count, body } => {
                let count = self.value(count)?.as_small().ok_or(Stop::Unknown)? as u64;
                self.spend(count)?;
                (0..count).try_for_each(|_| self.run(body))?;
            }
            Kind::Scan { at, step, at_edge } => self.scan(*at, *step, at_edge)?,
            Kind::Scope { local, value, body } => {
                self.value(value).and_then(|value| self.run_scope(*local, value, body))?;
            }
            Kind::Leave => return Err(Stop::Left),
            Kind::Call(call) => self.call(call)?,
            Kind::Write(bytes) => self.write(bytes)?,
            Kind::Output { value, format } => {
                let value = self.value(value)?;
                self.spend(value.extra_words().saturating_pow(2))?;
                self.write(&formatted(&value, *format).ok_or(Stop::Failed)?)?;
            }
            Kind::Input { to, eof, format } => self.read(*to, *eof, *format)?,
            Kind::Runtime(trips) if *trips.routine == ROUND_TRIPS => {
                self.spend(trips.numbers.len() as u64)?;
                self.run_op(&trips_as_loop(&trips.numbers))?;
            }
            Kind::Runtime(_) if kind.means(Meaning::Fail) => return Err(Stop::Failed),
            Kind::Runtime(invocation) => self.invoke(invocation)?,
        }
        Ok(())
    }

    fn scan(&mut self, at: i64, step: i64, at_edge: &Block) -> Result<(), Stop> {
        while !self.is_zero(Place::Cell(at))? {
            let track = self.state.track();
            if !at_edge.is_empty() && !self.has_cells(track.number, track.pointer, Reach::of(step))? {
                return self.run(at_edge);
            }
            self.spend(1)?;
            self.state.track_mut().pointer += step;
        }
        Ok(())
    }

    fn call(&mut self, call: &Call) -> Result<(), Stop> {
        let procedure = match call.callee {
            Callee::Procedure(number) => &self.program.procedures[number as usize],
            Callee::Pure(_) => return Err(Stop::Unknown),
            Callee::Piece { first, .. } => {
                let which = call.arguments.first().map_or(Ok(Number::ZERO), |which| self.value(which))?;
                let piece = self.program.procedures.get(first as usize + which.as_small().ok_or(Stop::Stray)? as usize);
                return self.run(&piece.ok_or(Stop::Stray)?.body);
            }
        };
        let mut arguments =
            call.arguments.iter().map(|argument| self.value(argument)).collect::<Result<Vec<_>, _>>()?;
        // As the front end gives it, a procedure is a scope.
        if let Some(parameter) = arguments.pop_if(|_| procedure.parameters.is_empty()) {
            return self.run_scope(0, parameter, &procedure.body);
        }
        let callers = std::mem::take(&mut self.temporaries);
        procedure.parameters.iter().zip(arguments).try_for_each(|(&place, value)| self.set(place, value))?;
        self.run(&procedure.body)?;
        let results = procedure.results.iter().map(|&place| self.get(place)).collect::<Result<Vec<_>, _>>()?;
        self.temporaries = callers;
        call.results.iter().zip(results).try_for_each(|(&place, value)| self.set(place, value))
    }

    fn invoke(&mut self, invocation: &Invocation) -> Result<(), Stop> {
        let operands: Vec<_> =
            invocation.operands.iter().map(|operand| self.value(operand)).collect::<Result<_, _>>()?;
        let result = self.rules.invoke(&mut self.state, invocation, &operands)?;
        self.write(b"")?;
        invocation.result.map_or(Ok(()), |place| self.set(place, result))
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        self.spend(bytes.len() as u64)?;
        self.state.output.extend(bytes);
        if self.state.output.len() > self.most_output { Err(Stop::Unknown) } else { Ok(()) }
    }

    fn read(&mut self, to: Place, eof: Eof, format: Format) -> Result<(), Stop> {
        let (input, cells) = (self.input.ok_or(Stop::Unknown)?, self.program.cells);
        let character = input.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        let (value, length) = match (character.filter(|_| format == Format::Character), input.first(), eof) {
            (Some(character), ..) => (u64::from(character), character.len_utf8()),
            (None, Some(&byte), _) => (byte.into(), 1),
            (None, None, Eof::Keep) => return Ok(()),
            (None, None, Eof::Zero) => (0, 0),
            (None, None, Eof::Max) => (cells.unsigned(-1), 0),
        };
        self.input = Some(&input[length..]);
        self.set(to, value.into())
    }
}
