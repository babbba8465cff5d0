//! Parses one SFUL file into procedures: the file itself, and one for each definition.

use crate::diagnostics::{Diagnostic, Findings, Result};
use crate::dialects::nest::Nest;
use crate::reading::{self, Class, Definition};
use crate::source::{SourceFile, Span};
use num_bigint::BigUint;
use std::collections::HashMap;
use std::ops::Range;

const BUILT_IN: &str = "><v^cr+-=_n~.#&%!*'[](){}@$q,;0123456789";

pub fn is_built_in(character: char) -> bool {
    BUILT_IN.contains(character)
}

/// All the procedures of a program. The first is the main file's text, which takes no parameter.
#[derive(Default)]
pub struct Module {
    pub procedures: Vec<Procedure>,
    pub calls: Vec<Call>,
    pub includes: Vec<Include>,
}

#[derive(Default)]
pub struct Procedure {
    /// Its character, or its file.
    pub name: String,
    pub body: Vec<Node>,
    /// What matters to names, in the order of the text.
    pub events: Vec<Event>,
    /// Whether it asks for parameters that only the run can tell.
    pub needs_parameter_stack: bool,
}

pub struct Call {
    pub name: char,
    pub span: Span,
    /// Whether a definition of the name has surely been reached before.
    pub is_defined: bool,
}

pub struct Include {
    pub name: String,
    pub span: Span,
    /// Filled in when the file has been found.
    pub procedure: usize,
}

/// `is_certain` says that a run of the procedure reaches it exactly once.
#[derive(Clone, Copy)]
pub enum Event {
    Define { name: char, procedure: usize, is_certain: bool },
    Include { include: usize, is_certain: bool },
    Call(usize),
}

pub struct Node {
    pub command: Command,
    pub span: Span,
}

pub enum Command {
    Number(BigUint),
    /// Uses up the parameter, and does nothing else.
    Nothing,
    BuiltIn(char),
    /// A `$` that names one of the enclosing braces, counted from the innermost as 0.
    Enclosing(usize),
    /// With the place of its `]`.
    Loop(Vec<Node>, Span),
    IfZero(Vec<Node>),
    Anonymous {
        body: Vec<Node>,
        may_quit: bool,
    },
    Define {
        name: char,
        procedure: usize,
    },
    Call(usize),
    Include(usize),
    /// Runs this procedure, although no command of the source says so.
    Prelude(usize),
}

/// What holds inside the innermost bracket.
#[derive(Clone, Copy)]
struct Context {
    procedure: usize,
    /// How many parameters `$` can reach without leaving the procedure.
    parameters: usize,
    is_certain: bool,
    /// Whether a `q` came earlier in the innermost braces.
    may_have_quit: bool,
    /// Tells this bracket from the others at its depth.
    serial: usize,
}

enum Parameter {
    Default,
    Digits(String),
    Computed,
}

struct Parser<'a> {
    module: &'a mut Module,
    findings: &'a mut Findings,
    /// Each bracket keeps the context outside it, and the name that it defines.
    nest: Nest<'a, Node, (Context, Option<char>)>,
    context: Context,
    parameter: Parameter,
    parameter_span: Span,
    /// The depth and serial of the bracket in which each name was last defined.
    definitions: HashMap<char, (usize, usize)>,
    bracket_count: usize,
}

/// Parses a file into a procedure that is already in the module, and gives its new includes.
pub fn parse_file(
    file: &SourceFile,
    procedure: usize,
    module: &mut Module,
    findings: &mut Findings,
) -> Result<Range<usize>> {
    let first_include = module.includes.len();
    let context = Context {
        procedure,
        parameters: usize::from(procedure > 0),
        is_certain: true,
        may_have_quit: false,
        serial: 0,
    };
    let mut parser = Parser {
        module,
        findings,
        nest: Nest::new(file),
        context,
        parameter: Parameter::Default,
        parameter_span: Span::default(),
        definitions: HashMap::new(),
        bracket_count: 0,
    };
    let text = String::from_utf8_lossy(&file.text[file.start..]);
    let mut rest = text.chars();
    while let (offset, Some(character)) = (file.text.len() - rest.as_str().len(), rest.next()) {
        parser.character(character, file.span(offset), &mut rest)?;
    }
    let body = parser.nest.finish(parser.findings)?;
    module.procedures[procedure].body.extend(body);
    Ok(first_include..module.includes.len())
}

/// A blank is a call like any other character, but hardly ever has a definition.
fn class_of(character: char) -> Class {
    match character {
        '0'..='9' => Class::Number,
        _ if character == '*' || character.is_whitespace() => Class::Comment,
        _ if is_built_in(character) => Class::Command,
        _ => Class::Procedure,
    }
}

fn take_rest_of_line<'a>(rest: &mut std::str::Chars<'a>) -> &'a str {
    let (line, after) = rest.as_str().split_at(rest.as_str().find('\n').unwrap_or(rest.as_str().len()));
    *rest = after.chars();
    line
}

/// Halving keeps the time of a number with millions of digits far below quadratic.
fn parse_decimal(digits: &[u8]) -> BigUint {
    if digits.len() <= 1000 {
        return BigUint::parse_bytes(digits, 10).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    parse_decimal(high) * BigUint::from(10u8).pow(low.len() as u32) + parse_decimal(low)
}

impl Parser<'_> {
    fn push(&mut self, command: Command, span: Span) {
        self.nest.push(Node { command, span });
    }

    fn procedure(&mut self) -> &mut Procedure {
        &mut self.module.procedures[self.context.procedure]
    }

    fn is_certain(&self) -> bool {
        self.context.is_certain && !self.context.may_have_quit
    }

    fn character(&mut self, character: char, span: Span, rest: &mut std::str::Chars) -> Result<()> {
        self.findings.classify(span, character.len_utf8(), class_of(character));
        match (character, &mut self.parameter) {
            ('\n', _) => {}
            ('0'..='9', Parameter::Digits(digits)) => digits.push(character),
            ('0'..='9', _) => (self.parameter, self.parameter_span) = (Parameter::Digits(character.into()), span),
            _ => {
                let parameter = std::mem::replace(&mut self.parameter, Parameter::Default);
                if let Parameter::Digits(digits) = &parameter {
                    self.push(Command::Number(parse_decimal(digits.as_bytes())), self.parameter_span);
                }
                self.command(character, &parameter, span, rest)?;
            }
        }
        Ok(())
    }

    fn command(
        &mut self,
        character: char,
        parameter: &Parameter,
        span: Span,
        rest: &mut std::str::Chars,
    ) -> Result<()> {
        if "&%!$;".contains(character) {
            (self.parameter, self.parameter_span) = (Parameter::Computed, span);
        }
        let command = match character {
            '[' | '(' | '{' => return self.begin(character, None, span),
            ']' | ')' | '}' => return self.end(character, span),
            '@' => return self.begin_definition(span, rest),
            '\'' => self.include(take_rest_of_line(rest), span)?,
            '$' => self.dollar(parameter),
            '*' => {
                take_rest_of_line(rest);
                Command::Nothing
            }
            _ if is_built_in(character) => {
                self.context.may_have_quit |= character == 'q';
                self.procedure().needs_parameter_stack |= character == '~';
                Command::BuiltIn(character)
            }
            _ => {
                if character.is_whitespace() && !matches!(parameter, Parameter::Default) {
                    let warning = Diagnostic::warning("the space after this parameter uses it up");
                    self.findings
                        .warn(|| warning.at(self.parameter_span).hint("put the command right after it, as in `5+`"));
                }
                self.call(character, span)
            }
        };
        self.push(command, span);
        Ok(())
    }

    fn dollar(&mut self, parameter: &Parameter) -> Command {
        let depth = match parameter {
            Parameter::Default => Some(1),
            Parameter::Digits(digits) => digits.parse().ok(),
            Parameter::Computed => None,
        };
        match depth.filter(|depth| (1..=self.context.parameters).contains(depth)) {
            Some(depth) => Command::Enclosing(depth - 1),
            None => {
                self.procedure().needs_parameter_stack = true;
                Command::BuiltIn('$')
            }
        }
    }

    fn call(&mut self, name: char, span: Span) -> Command {
        let serial_at = |depth: usize| match self.nest.open.get(depth) {
            Some(open) => Some(open.extra.0.serial),
            None => (depth == self.nest.open.len()).then_some(self.context.serial),
        };
        let is_defined = self.definitions.get(&name).is_some_and(|&(depth, serial)| serial_at(depth) == Some(serial));
        let call = self.module.calls.len();
        self.module.calls.push(Call { name, span, is_defined });
        self.findings.note(|reading| reading.calls.push(reading::Call { name, span, procedure: None }));
        self.procedure().events.push(Event::Call(call));
        Command::Call(call)
    }

    fn include(&mut self, line: &str, span: Span) -> Result<Command> {
        let name = line.trim();
        self.findings.classify(span.plus(1 + line.len() - line.trim_start().len()), name.len(), Class::Path);
        if name.is_empty() {
            let hint = "write the file's name on the same line, as in `'./lib/math.sful`";
            self.findings.error(Diagnostic::error("this `'` names no file").at(span).hint(hint))?;
            return Ok(Command::Nothing);
        }
        let (include, is_certain) = (self.module.includes.len(), self.is_certain());
        self.module.includes.push(Include { name: name.to_owned(), span, procedure: 0 });
        self.procedure().events.push(Event::Include { include, is_certain });
        Ok(Command::Include(include))
    }

    fn begin_definition(&mut self, span: Span, rest: &mut std::str::Chars) -> Result<()> {
        let mut after = rest.clone();
        let (Some(name), Some('{')) = (after.next(), after.next()) else {
            let hint = "a definition is `@`, one character and `{`, with nothing between them, as in `@a{+}`";
            return self.findings.error(Diagnostic::error("this `@` does not start a definition").at(span).hint(hint));
        };
        *rest = after;
        self.findings.note(|reading| {
            let definition = Definition { name, span, procedure: self.module.procedures.len() };
            reading.classify(definition.name_span(), name.len_utf8(), Class::Procedure);
            reading.classify(definition.brace(), 1, Class::Command);
            reading.definitions.push(definition);
        });
        if is_built_in(name) {
            let warning = Diagnostic::warning(format!("`{name}` is built in, so this definition has no effect"));
            self.findings.warn(|| warning.at(span).hint("choose another name"));
        }
        self.definitions.insert(name, (self.nest.open.len(), self.context.serial));
        self.begin('{', Some(name), span)
    }

    fn begin(&mut self, bracket: char, name: Option<char>, span: Span) -> Result<()> {
        let (outer, is_certain) = (self.context, self.is_certain());
        self.nest.begin(bracket, span, (outer, name))?;
        self.bracket_count += 1;
        let inner = Context { serial: self.bracket_count, may_have_quit: false, ..outer };
        self.context = match (bracket, name) {
            ('{', None) => Context { parameters: outer.parameters + 1, is_certain, ..inner },
            (_, None) => Context { is_certain: false, ..inner },
            (_, Some(name)) => {
                let procedure = self.module.procedures.len();
                self.module.procedures.push(Procedure { name: name.into(), ..Procedure::default() });
                if !is_built_in(name) {
                    self.procedure().events.push(Event::Define { name, procedure, is_certain });
                }
                Context { procedure, parameters: 1, is_certain: true, ..inner }
            }
        };
        Ok(())
    }

    fn end(&mut self, bracket: char, span: Span) -> Result<()> {
        let Some((body, open)) = self.nest.end(bracket, span, self.findings)? else { return Ok(()) };
        let (outer, name) = open.extra;
        let inner = std::mem::replace(&mut self.context, outer);
        self.context.may_have_quit |= inner.may_have_quit && bracket != '}';
        let command = match (bracket, name) {
            (']', _) => Command::Loop(body, span),
            (')', _) => Command::IfZero(body),
            (_, None) => Command::Anonymous { body, may_quit: inner.may_have_quit },
            (_, Some(name)) => {
                self.module.procedures[inner.procedure].body = body;
                Command::Define { name, procedure: inner.procedure }
            }
        };
        self.push(command, open.span);
        Ok(())
    }
}
