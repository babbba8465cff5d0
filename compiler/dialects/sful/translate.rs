//! Turns the SFUL procedures that can run into IR. Anonymous ones become scopes.

use super::names::{Names, Target, all_definitions};
use super::syntax::{self, Command, Module, Node};
use crate::dialects::nest::set_cell;
use crate::dialects::{Language, Parsed};
use crate::ir::{Address, Procedure, Program, Role, grid};
use crate::ir::{
    Axis, Block, Callee, Cells, Coordinate, Cursor, Eof, Expr, Format, Invocation, Kind, Op, Origin, Place,
};
use crate::memory::grid::{DEBUG, Grid};
use crate::passes::analysis::dispatch::binary_search;
use crate::source::Span;
use std::collections::BTreeMap;

/// Holds what `;` has read, or a parameter that had to be looked up.
const REGISTER: Place = Place::Register(0);

/// Says which definition a name has: 1 for its first, and 0 for none.
const DEFINITION: Place = Place::Register(1);
/// A name with more definitions gets a procedure that chooses between them, and is not inlined.
const MOST_CHOICES_AT_A_CALL: usize = 8;

struct Translator<'a> {
    module: &'a Module,
    names: &'a Names,
    language: &'a Language,
    /// For each of the module's procedures, its number in the IR if it needs one.
    numbers: Vec<Option<u32>>,
    /// For each name that is looked up at run time, the numbers of its definitions in ascending order.
    definitions: BTreeMap<char, Vec<u32>>,
    /// The names that have a procedure to choose a definition, and its number.
    dispatchers: BTreeMap<char, u32>,
    has_parameter_stack: bool,
    /// The parameters of the enclosing braces, innermost last.
    parameters: Vec<Expr>,
}

pub fn translate(module: &Module, names: &Names, language: &Language) -> Parsed {
    let reached =
        || module.procedures.iter().zip(&names.is_reached).filter(|(_, is_reached)| **is_reached).map(|pair| pair.0);
    let mut count = 0..;
    let numbers: Vec<_> = names
        .is_reached
        .iter()
        .enumerate()
        .map(|(index, &is_reached)| (is_reached && index > 0).then(|| count.next())?)
        .collect();
    let mut definitions = BTreeMap::<_, Vec<_>>::new();
    for (name, procedures) in all_definitions(module).into_iter().filter(|(name, _)| names.slots.contains_key(name)) {
        definitions.entry(name).or_default().extend(procedures.into_iter().filter_map(|procedure| numbers[procedure]));
    }
    definitions.values_mut().for_each(|numbers| numbers.sort_unstable());
    let with_many = definitions.iter().filter(|(_, numbers)| numbers.len() > MOST_CHOICES_AT_A_CALL);
    let dispatchers = with_many.map(|(&name, _)| name).zip(count).collect();
    let mut translator = Translator {
        module,
        names,
        language,
        numbers,
        definitions,
        dispatchers,
        has_parameter_stack: language.probes.shows_state()
            || reached().any(|procedure| procedure.needs_parameter_stack),
        parameters: Vec::new(),
    };
    let main = translator.block(&module.procedures[0].body);
    let called = |procedure: &syntax::Procedure| {
        Procedure::new(procedure.name.clone(), Role::Called, translator.named_procedure(&procedure.body))
    };
    let mut procedures: Vec<_> = reached().skip(1).map(called).collect();
    for &name in translator.dispatchers.keys() {
        let span = main.first().map(|op| op.span).unwrap_or_default();
        let body =
            translator.choice_of_definition(name, &Place::Local(0).into(), span).into_iter().map(|kind| kind.at(span));
        procedures.push(Procedure::new(name.into(), Role::Dispatcher, body.collect()));
    }
    let program = Program { procedures, ..Program::new(Cells::Naturals, main) };
    Parsed { program, memory: Box::new(Grid { dynamic_names: names.slots.len() as u32 }) }
}

impl Translator<'_> {
    fn named_procedure(&mut self, body: &[Node]) -> Block {
        let only_defines = |node: &Node| matches!(node.command, Command::Nothing | Command::Define { .. });
        if body.iter().all(only_defines) {
            return self.block(body);
        }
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
            ops.push(Kind::from(Invocation::of(&grid::PUSH_PARAMETER).with_operand(value.clone())).at(span));
        }
        self.parameters.push(if can_change { Place::Local(local).into() } else { value.clone() });
        if can_change || needs_scope {
            let (value, body) = (if can_change { value } else { Expr::ZERO }, self.block(body));
            ops.push(Kind::Scope { local, value, body }.at(span));
        } else {
            self.append(body, ops);
        }
        self.parameters.pop();
        ops.extend(self.has_parameter_stack.then(|| Kind::from(Invocation::of(&grid::POP_PARAMETER)).at(span)));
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
            let is_command = match command {
                Command::Nothing | Command::Number(_) | Command::Prelude(_) => false,
                Command::Call(call) => !self.module.calls[*call].name.is_whitespace() || self.has_target(*call),
                _ => true,
            };
            ops.extend(self.language.marker(1, span).filter(|_| is_command));
            let kinds = match command {
                Command::Nothing => continue,
                Command::Number(number) => {
                    next_parameter = number.clone().into();
                    continue;
                }
                // Threaded code has no locals: they would have to last from one action to the next.
                Command::Enclosing(depth) if self.language.probes.is_threaded => {
                    built_in('$', Expr::constant(*depth as i64 + 1), &mut next_parameter, span)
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
                Command::Loop(body, end) => {
                    let body = self.block(body).into_ops().into_iter().chain(self.language.marker(1, *end));
                    vec![Kind::Loop { test: Place::Cell(0), body: body.collect() }]
                }
                Command::Prelude(procedure) => self.call(Target::Procedure(*procedure), ' ', parameter, span),
                Command::IfZero(body) => vec![Kind::unless(Expr::cell(0), self.block(body))],
                Command::Define { name, procedure } => Vec::from_iter(self.definition(*name, *procedure)),
                Command::Include(include) => {
                    self.call(Target::Procedure(self.module.includes[*include].procedure), ' ', parameter, span)
                }
                Command::Call(call) => self.call(
                    self.names.targets[*call].unwrap_or(Target::Undefined),
                    self.module.calls[*call].name,
                    parameter,
                    span,
                ),
            };
            ops.extend(kinds.into_iter().map(|kind| kind.at(span)));
        }
    }

    fn has_target(&self, call: usize) -> bool {
        self.names.targets[call].is_some_and(|target| target != Target::Undefined)
    }

    /// A definition that no call can meet may stay out of the table.
    fn definition(&self, name: char, procedure: usize) -> Option<Kind> {
        let index = self.definitions.get(&name)?.binary_search(&self.numbers[procedure]?).ok()?;
        Some(Kind::store(Address::of_name(self.names.slots[&name]), Expr::constant(index as i64 + 1)))
    }

    fn call(&self, target: Target, name: char, operand: Expr, span: Span) -> Vec<Kind> {
        let callee = match target {
            Target::Undefined => None,
            Target::Procedure(procedure) => self.numbers[procedure],
            Target::Table if self.dispatchers.contains_key(&name) => Some(self.dispatchers[&name]),
            Target::Table => return self.choice_of_definition(name, &operand, span),
        };
        Vec::from_iter(callee.map(|number| Kind::call(Callee::Procedure(number), operand)))
    }

    fn choice_of_definition(&self, name: char, operand: &Expr, span: Span) -> Vec<Kind> {
        let numbers = self.definitions.get(&name).into_iter().flatten();
        let calls = numbers.map(|&number| vec![Kind::call(Callee::Procedure(number), operand.clone()).at(span)]);
        let choice = binary_search(DEFINITION, [Vec::new()].into_iter().chain(calls).collect(), span);
        let look_up = Kind::load(DEFINITION, Address::of_name(self.names.slots[&name]));
        [look_up].into_iter().chain(choice.into_iter().map(|op| op.kind)).collect()
    }
}

fn built_in(character: char, parameter: Expr, next_parameter: &mut Expr, span: Span) -> Vec<Kind> {
    let cell = Expr::cell(0);
    let go = |axis, origin, factor: i64| {
        let to = match parameter.as_constant() {
            Some(amount) => Coordinate::new(origin, factor * amount),
            None => Coordinate::computed(origin, parameter.clone(), factor),
        };
        Kind::go(Cursor::Pointer(axis), to)
    };
    let repeated =
        |byte: u8| Kind::Repeat { count: parameter.clone(), body: vec![Kind::Write(vec![byte]).at(span)].into() };
    match character {
        '!' => *next_parameter = cell.clone(),
        '&' => *next_parameter = Place::Coordinate(Axis::Index).into(),
        '%' => *next_parameter = Place::Coordinate(Axis::Track).into(),
        '$' | ';' => *next_parameter = REGISTER.into(),
        _ => {}
    }
    let kind = match character {
        '>' => go(Axis::Index, Origin::Here, 1),
        '<' => go(Axis::Index, Origin::Here, -1),
        'c' => go(Axis::Index, Origin::First, 1),
        'v' => go(Axis::Track, Origin::Here, 1),
        '^' => go(Axis::Track, Origin::Here, -1),
        'r' => go(Axis::Track, Origin::First, 1),
        '=' => set_cell(parameter),
        '+' => set_cell(Cells::Naturals.add(&cell, &parameter).expect("two atoms have a sum")),
        '-' => {
            let difference = Cells::Naturals.subtract(&cell, &parameter).expect("two atoms have a difference");
            return vec![Kind::Require(difference.clone(), Box::new(parameter)), set_cell(difference)];
        }
        '_' => repeated(b' '),
        'n' => repeated(b'\n'),
        '.' => Kind::Output { value: cell, format: Format::Character },
        '#' => Kind::Output { value: cell, format: Format::Decimal { least_digits: 1 } },
        '~' => Invocation::of(&DEBUG).into(),
        '$' => Invocation::of(&grid::LOOK_UP_PARAMETER).with_operand(parameter).giving(REGISTER).into(),
        ',' => Kind::Input { to: Place::Cell(0), eof: Eof::Zero, format: Format::Character },
        ';' => Kind::Input { to: REGISTER, eof: Eof::Zero, format: Format::Character },
        'q' => Kind::Leave,
        _ => return Vec::new(),
    };
    vec![kind]
}
