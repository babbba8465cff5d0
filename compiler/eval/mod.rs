//! Runs the tape IR within limits: at compile time, and in tests as the meaning of each op.

mod actions;
mod memory;
mod restore;
mod value;

pub use value::{Value, formatted};

use crate::ir::{Atom, Block, Cells, Eof, Expr, Function, Kind, Op, Place, Program, Reach};
use memory::Rows;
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

pub struct Machine<'a, V> {
    program: &'a Program,
    steps_left: u64,
    most_output: usize,
    depth: usize,
    input: Option<&'a [u8]>,
    pub output: Vec<u8>,
    rows: Rows<'a, V>,
    register: V,
    /// BFLX's registers, of which the selected one is stale.
    registers: [V; 10],
    selected: u8,
    /// Innermost last, so that a procedure's own hide those of its callers.
    locals: Vec<(u32, V)>,
    parameters: Vec<V>,
    definitions: BTreeMap<u32, u32>,
}

impl<'a, V: Value> Machine<'a, V> {
    /// Without input, it stops at the first read.
    pub fn new(program: &'a Program, limits: Limits, input: Option<&'a [u8]>) -> Self {
        Self {
            program,
            steps_left: limits.steps,
            most_output: limits.output,
            depth: 0,
            input,
            output: Vec::new(),
            rows: Rows::new(&program.memory, limits.memory),
            register: V::zero(),
            registers: std::array::from_fn(|_| V::zero()),
            selected: 0,
            locals: Vec::new(),
            parameters: Vec::new(),
            definitions: BTreeMap::new(),
        }
    }

    pub fn memory_used(&self) -> u64 {
        self.rows.used
    }

    /// The op that writes the output so far, if there is any.
    pub fn into_output(self) -> Option<Kind> {
        (!self.output.is_empty()).then_some(Kind::Write(self.output))
    }

    fn spend(&mut self, steps: u64) -> Result<(), Stop> {
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(Stop::Unknown)?;
        Ok(())
    }

    fn get(&self, place: Place) -> Result<V, Stop> {
        match place {
            Place::Cell(offset) => self.rows.get(offset),
            Place::Register => Ok(self.register.clone()),
            Place::Local(number) => {
                self.locals.iter().rfind(|local| local.0 == number).map(|local| local.1.clone()).ok_or(Stop::Stray)
            }
        }
    }

    fn set(&mut self, place: Place, value: V) -> Result<(), Stop> {
        match place {
            Place::Cell(offset) => return self.rows.set(offset, value),
            _ => self.register = value,
        }
        Ok(())
    }

    fn value(&mut self, expr: &Expr) -> Result<V, Stop> {
        let mut sum = V::from_coefficient(expr.constant);
        for term in &expr.terms {
            let mut product = V::from_coefficient(term.coefficient);
            for atom in &term.factors {
                let factor = self.atom(atom)?;
                self.spend((1 + product.extra_words()).saturating_mul(1 + factor.extra_words()))?;
                product = product.times(&factor);
            }
            sum = sum.plus(&product);
        }
        Ok(sum.wrapped(self.program.cells))
    }

    fn atom(&mut self, atom: &Atom) -> Result<V, Stop> {
        let (function, arguments) = match atom {
            Atom::Read(place) => return self.get(*place),
            Atom::Big(number) => return Ok(V::from_big(number)),
            Atom::Apply(call) => (&call.0, &call.1),
        };
        let a = self.value(&arguments[0])?;
        let b = match function {
            Function::Select => return self.value(&arguments[1 + usize::from(a.is_zero())]),
            Function::Clamp => return Ok(a.max(V::zero())),
            Function::Table(entries) => {
                return a
                    .to_usize()
                    .and_then(|index| entries.get(index))
                    .map(|&entry| V::from_coefficient(entry))
                    .ok_or(Stop::Stray);
            }
            _ => self.value(&arguments[1])?,
        };
        self.spend(a.extra_words().saturating_mul(b.extra_words()))?;
        Ok(match function {
            Function::Divide if b.is_zero() => b,
            Function::Divide => a / b,
            Function::Remainder if b.is_zero() => a,
            Function::Remainder => a % b,
            _ => a.min(b),
        })
    }

    /// The block that a test, a guard or a loop enters now.
    pub fn branch<'b>(&mut self, kind: &'b Kind) -> Result<Option<&'b Block>, Stop> {
        self.spend(1)?;
        Ok(match kind {
            Kind::Loop { at, body } => (!self.rows.get(*at)?.is_zero()).then_some(body),
            Kind::If { test, then, otherwise } => Some(if self.value(test)?.is_zero() { otherwise } else { then }),
            Kind::Guard { reach, fast, slow } => Some(if self.rows.admits(*reach) { fast } else { slow }),
            _ => None,
        })
    }

    pub fn run(&mut self, ops: &[Op]) -> Result<(), Stop> {
        self.depth += 1;
        let result =
            if self.depth > DEEPEST { Err(Stop::Unknown) } else { ops.iter().try_for_each(|op| self.run_op(&op.kind)) };
        self.depth -= 1;
        result
    }

    fn run_scope(&mut self, local: u32, value: V, body: &Block) -> Result<(), Stop> {
        self.locals.push((local, value));
        let result = self.run(body);
        self.locals.pop();
        if result == Err(Stop::Left) { Ok(()) } else { result }
    }

    fn run_op(&mut self, kind: &Kind) -> Result<(), Stop> {
        let mut entered = self.branch(kind)?;
        match kind {
            Kind::Loop { .. } => {
                while let Some(body) = entered {
                    self.run(body)?;
                    entered = self.branch(kind)?;
                }
            }
            Kind::If { .. } | Kind::Guard { .. } => entered.map_or(Ok(()), |taken| self.run(taken))?,
            Kind::Assign(assigned) => self.assign(assigned)?,
            Kind::Fill { at, values } => {
                self.spend(values.len() as u64)?;
                (*at..).zip(values).try_for_each(|(offset, &value)| self.rows.set(offset, value.into()))?;
            }
            Kind::Move(by) => self.rows.current.pointer = self.rows.current.pointer.wrapping_add(*by),
            Kind::Step(by) => self.rows.step(*by)?,
            Kind::Store { .. } => return Err(Stop::Unknown),
            Kind::Require(value) if self.value(value)? < V::zero() => return Err(Stop::Failed),
            Kind::Require(_) => {}
            Kind::Repeat { count, body } => {
                let count = self.value(count)?.to_u64().ok_or(Stop::Unknown)?;
                self.spend(count)?;
                (0..count).try_for_each(|_| self.run(body))?;
            }
            Kind::Scan { at, step, at_edge } => {
                while !self.rows.get(*at)?.is_zero() {
                    if !self.rows.admits(Reach::of(*step)) {
                        return self.run(at_edge);
                    }
                    self.spend(1)?;
                    self.rows.current.pointer += step;
                }
            }
            Kind::Scope { local, value, body } => {
                self.value(value).and_then(|value| self.run_scope(*local, value, body))?
            }
            Kind::Leave => return Err(Stop::Left),
            Kind::Write(bytes) => self.write(bytes)?,
            Kind::Output { value, format } => {
                let value = self.value(value)?;
                self.spend(value.extra_words().saturating_pow(2))?;
                self.write(&formatted(&value, *format).ok_or(Stop::Failed)?)?;
            }
            Kind::Input { to, eof } => self.read(*to, *eof)?,
            Kind::Act { action, operand } => self.value(operand).and_then(|operand| self.act(*action, operand))?,
        }
        Ok(())
    }

    fn assign(&mut self, assigned: &[(Place, Expr)]) -> Result<(), Stop> {
        let Some(((place, value), others)) = assigned.split_first() else { return Ok(()) };
        let value = self.value(value)?;
        self.assign(others)?;
        self.set(*place, value)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        self.spend(bytes.len() as u64)?;
        self.output.extend(bytes);
        if self.output.len() > self.most_output { Err(Stop::Unknown) } else { Ok(()) }
    }

    fn read(&mut self, to: Place, eof: Eof) -> Result<(), Stop> {
        let (input, cells) = (self.input.ok_or(Stop::Unknown)?, self.program.cells);
        let character = input.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        let (value, length) = match (character.filter(|_| cells == Cells::Naturals), input.first(), eof) {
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
