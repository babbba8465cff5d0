//! Turns the SFUL procedures that can run into IR. Anonymous ones become scopes.

use super::names::{Names, Target};
use super::syntax::{Command, Module, Node};
use crate::dialects::nest::set_cell;
use crate::ir::{Action, Axis, Block, Cells, Direction, Eof, Expr, Format, Kind, Memory, Op, Place, Program};
use crate::source::Span;

/// A longer move is no step, which keeps sums of offsets far from overflowing.
const LONGEST_STEP: i64 = 1 << 24;

struct Translator<'a> {
    module: &'a Module,
    names: &'a Names,
    /// For each of the module's procedures, its number in the IR if it needs one.
    numbers: Vec<Option<u32>>,
    has_parameter_stack: bool,
    /// The parameters of the enclosing braces, innermost last.
    parameters: Vec<Expr>,
}

pub fn translate(module: &Module, names: &Names) -> Program {
    let reached =
        || module.procedures.iter().zip(&names.is_reached).filter(|(_, is_reached)| **is_reached).map(|pair| pair.0);
    let mut count = 0..;
    let numbers = names
        .is_reached
        .iter()
        .enumerate()
        .map(|(index, &is_reached)| (is_reached && index > 0).then(|| count.next())?);
    let mut translator = Translator {
        module,
        names,
        numbers: numbers.collect(),
        has_parameter_stack: reached().any(|procedure| procedure.needs_parameter_stack),
        parameters: Vec::new(),
    };
    let main = translator.block(&module.procedures[0].body);
    let procedures = reached().skip(1).map(|procedure| translator.named_procedure(&procedure.body)).collect();
    Program { procedures, dynamic_names: names.slots.len() as u32, ..Program::new(Cells::Naturals, Memory::Grid, main) }
}

impl Translator<'_> {
    fn named_procedure(&mut self, body: &[Node]) -> Block {
        let mut ops = Vec::new();
        // A `q` must not skip the pop of the parameter, so then it needs a scope to leave.
        let needs_scope = self.has_parameter_stack;
        self.procedure(
            body,
            Place::Local(0).into(),
            needs_scope,
            body.first().map(|node| node.span).unwrap_or_default(),
            &mut ops,
        );
        ops.into()
    }

    fn procedure(&mut self, body: &[Node], value: Expr, needs_scope: bool, span: Span, ops: &mut Vec<Op>) {
        let local = self.parameters.len() as u32 + 1;
        let can_change = value.reads_any(&mut |place| !matches!(place, Place::Local(_)));
        if self.has_parameter_stack {
            ops.push(Kind::Act { action: Action::PushParameter, operand: value.clone() }.at(span));
        }
        self.parameters.push(if can_change { Place::Local(local).into() } else { value.clone() });
        if can_change || needs_scope {
            let (value, body) = (if can_change { value } else { Expr::ZERO }, self.block(body));
            ops.push(Kind::Scope { local, value, body }.at(span));
        } else {
            self.append(body, ops);
        }
        self.parameters.pop();
        ops.extend(self.has_parameter_stack.then(|| Kind::act(Action::PopParameter).at(span)));
    }

    fn block(&mut self, nodes: &[Node]) -> Block {
        let mut ops = Vec::new();
        self.append(nodes, &mut ops);
        ops.into()
    }

    fn append(&mut self, nodes: &[Node], ops: &mut Vec<Op>) {
        let mut next_parameter = Expr::ONE;
        for &Node { ref command, span } in nodes {
            let parameter = std::mem::replace(&mut next_parameter, Expr::ONE);
            let kinds = match command {
                Command::Nothing => continue,
                Command::Number(number) => {
                    next_parameter = number.clone().into();
                    continue;
                }
                Command::Enclosing(depth) => {
                    next_parameter = self.parameters[self.parameters.len() - 1 - depth].clone();
                    continue;
                }
                Command::Anonymous { body, may_quit } => {
                    self.procedure(body, parameter, *may_quit, span, ops);
                    continue;
                }
                Command::BuiltIn(character) => built_in(*character, parameter, &mut next_parameter, span),
                Command::Loop(body) => vec![Kind::Loop { at: 0, body: self.block(body) }],
                Command::IfZero(body) => {
                    vec![Kind::If { test: Expr::cell(0), then: Block::default(), otherwise: self.block(body) }]
                }
                Command::Define { name, procedure } => {
                    Vec::from_iter(self.definition(*name, *procedure).map(Kind::act))
                }
                Command::Include(include) => {
                    self.call(Target::Procedure(self.module.includes[*include].procedure), ' ', parameter)
                }
                Command::Call(call) => self.call(
                    self.names.targets[*call].unwrap_or(Target::Undefined),
                    self.module.calls[*call].name,
                    parameter,
                ),
            };
            ops.extend(kinds.into_iter().map(|kind| kind.at(span)));
        }
    }

    /// A definition that no call can meet may stay out of the table.
    fn definition(&self, name: char, procedure: usize) -> Option<Action> {
        Some(Action::Define { name: *self.names.slots.get(&name)?, procedure: self.numbers[procedure]? })
    }

    fn call(&self, target: Target, name: char, operand: Expr) -> Vec<Kind> {
        let action = match target {
            Target::Undefined => None,
            Target::Procedure(procedure) => self.numbers[procedure].map(|procedure| Action::Call { procedure }),
            Target::Table => Some(Action::CallName { name: self.names.slots[&name] }),
        };
        Vec::from_iter(action.map(|action| Kind::Act { action, operand }))
    }
}

fn built_in(character: char, parameter: Expr, next_parameter: &mut Expr, span: Span) -> Vec<Kind> {
    let cell = Expr::cell(0);
    let with_parameter = |action| Kind::Act { action, operand: parameter.clone() };
    let repeated =
        |byte: u8| Kind::Repeat { count: parameter.clone(), body: vec![Kind::Write(vec![byte]).at(span)].into() };
    if "&%$;".contains(character) {
        *next_parameter = Place::Register.into();
    }
    let kind = match (character, parameter.as_constant()) {
        ('>', Some(by @ 1..=LONGEST_STEP)) => Kind::Step(by),
        ('<', Some(by @ 1..=LONGEST_STEP)) => Kind::Step(-by),
        ('>', _) => with_parameter(Action::Go(Axis::Column, Direction::Forward)),
        ('<', _) => with_parameter(Action::Go(Axis::Column, Direction::Back)),
        ('c', _) => with_parameter(Action::Go(Axis::Column, Direction::To)),
        ('v', _) => with_parameter(Action::Go(Axis::Row, Direction::Forward)),
        ('^', _) => with_parameter(Action::Go(Axis::Row, Direction::Back)),
        ('r', _) => with_parameter(Action::Go(Axis::Row, Direction::To)),
        ('=', _) => set_cell(parameter),
        ('+', _) => set_cell(Cells::Naturals.add(&cell, &parameter).expect("two atoms have a sum")),
        ('-', _) => {
            let difference = Cells::Naturals.subtract(&cell, &parameter).expect("two atoms have a difference");
            return vec![Kind::Require(difference.clone()), set_cell(difference)];
        }
        ('_', _) => repeated(b' '),
        ('n', _) => repeated(b'\n'),
        ('.', _) => Kind::Output { value: cell, format: Format::Character },
        ('#', _) => Kind::Output { value: cell, format: Format::Decimal { least_digits: 1 } },
        ('~', _) => Kind::act(Action::Debug),
        ('&', _) => Kind::act(Action::Locate(Axis::Column)),
        ('%', _) => Kind::act(Action::Locate(Axis::Row)),
        ('$', _) => with_parameter(Action::LookUpParameter),
        (',', _) => Kind::Input { to: Place::Cell(0), eof: Eof::Zero },
        (';', _) => Kind::Input { to: Place::Register, eof: Eof::Zero },
        ('q', _) => Kind::Leave,
        _ => {
            *next_parameter = cell;
            return Vec::new();
        }
    };
    vec![kind]
}
