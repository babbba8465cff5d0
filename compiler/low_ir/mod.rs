//! The low IR: integers, loads, stores, calls and branches. It knows no dialect and no tape.

mod builder;
mod parts;
mod tidy;
mod value;

pub use builder::Builder;
pub use parts::Part;
pub use value::{Binary, Compare, Type, Value, Var};

use crate::source::Position;
use std::collections::BTreeSet;

/// The one function that the runtime calls. It is the module's last.
pub const ENTRY_NAME: &str = "bfx_program";

#[derive(Default)]
pub struct Module {
    pub functions: Vec<Function>,
    pub data: Vec<Data>,
    /// The source files that line statements refer to. Empty without debug information.
    pub files: Vec<File>,
    /// The runtime's pointers to the variables that a debugger shows.
    #[cfg_attr(not(feature = "any-llvm"), expect(dead_code, reason = "C can't make locals of them"))]
    pub variables: &'static [&'static str],
    /// Whether calls nest so deeply that an engine's stack has no room for unoptimised frames.
    pub needs_small_frames: bool,
    /// Comes before the name of every symbol, the runtime's too.
    pub symbol_prefix: String,
}

pub struct File {
    pub name: String,
    /// The text of a file that is inside the compiler.
    pub bundled_text: Option<Vec<u8>>,
}

/// A constant array of integers.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Data {
    pub element: Type,
    pub values: Vec<u64>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Function {
    /// What a debugger calls it. Empty without debug information.
    pub name: String,
    /// The type of each variable. The parameters come first.
    pub vars: Vec<Type>,
    pub parameter_count: usize,
    pub result: Option<Type>,
    /// The first is the entry, and nothing jumps to it.
    pub blocks: Vec<BasicBlock>,
    pub frequency: Frequency,
    /// Whether a rare path goes back to a test that has failed, which looks like a loop.
    pub has_retries: bool,
}

/// How often a function is expected to run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Frequency {
    Usual,
    /// One of very many cases, or a part of those.
    Seldom,
    /// Only when a fast path fails.
    Rare,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Label(pub usize);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct BasicBlock {
    pub statements: Vec<Statement>,
    pub exit: Exit,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Callee {
    Own(usize),
    Runtime(&'static str),
    /// The function whose address is the first argument.
    FirstArgument,
    /// The same, for a function of the type that `bfx.h` gives a native.
    BoundNative,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Statement {
    Set(Var, Value),
    Store {
        address: Value,
        value: Value,
        /// Whether a signal handler reads it, so that it must happen, and in order.
        is_volatile: bool,
    },
    Call {
        result: Option<Var>,
        callee: Callee,
        arguments: Vec<Value>,
    },
    /// What follows belongs to this place in the source.
    Line(Position),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub enum Exit {
    Jump(Label),
    Branch {
        test: Value,
        yes: Label,
        no: Label,
        is_likely: bool,
    },
    /// To the label that the value numbers.
    Switch(Value, Vec<Label>),
    Return(Option<Value>),
    #[default]
    Unreachable,
}

impl Exit {
    pub fn targets(&self) -> impl Iterator<Item = Label> {
        let (many, last) = match self {
            Self::Jump(to) => (&[][..], Some(*to)),
            Self::Branch { yes, no, .. } => (std::slice::from_ref(yes), Some(*no)),
            Self::Switch(_, labels) => (&labels[..], None),
            Self::Return(_) | Self::Unreachable => (&[][..], None),
        };
        many.iter().copied().chain(last)
    }
}

impl Function {
    /// Visits every value, and the parts of each.
    pub fn for_each_value(&self, mut visit: impl FnMut(&Value)) {
        for block in &self.blocks {
            for statement in &block.statements {
                match statement {
                    Statement::Set(_, value) => value.for_each_part(&mut visit),
                    Statement::Store { address, value, .. } => {
                        [address, value].iter().for_each(|value| value.for_each_part(&mut visit))
                    }
                    Statement::Call { arguments, .. } => {
                        arguments.iter().for_each(|value| value.for_each_part(&mut visit))
                    }
                    Statement::Line(_) => {}
                }
            }
            if let Exit::Branch { test: value, .. } | Exit::Switch(value, _) | Exit::Return(Some(value)) = &block.exit {
                value.for_each_part(&mut visit);
            }
        }
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.blocks.iter().flat_map(|block| &block.statements)
    }

    pub fn callees(&self) -> impl Iterator<Item = Callee> {
        self.statements().filter_map(|statement| match statement {
            Statement::Call { callee, .. } => Some(*callee),
            _ => None,
        })
    }

    /// Line 0 is no line.
    pub fn lines(&self) -> impl Iterator<Item = Position> {
        self.statements().filter_map(|statement| match statement {
            Statement::Line(position) => Some(*position),
            _ => None,
        })
    }

    fn size(&self) -> usize {
        self.blocks.iter().map(|block| 1 + block.statements.len()).sum()
    }
}

impl Module {
    pub fn function_name(&self, index: usize) -> String {
        let spell = |c: char| {
            if c.is_ascii_alphanumeric() || c == '_' { c.to_string() } else { format!("u{:x}", u32::from(c)) }
        };
        match self.functions[index].name.as_str() {
            _ if index + 1 == self.functions.len() => self.symbol(ENTRY_NAME),
            "" => self.symbol(&format!("bfx_code_{index}")),
            name => self.symbol(&format!("bfx_code_{index}_{}", String::from_iter(name.chars().map(spell)))),
        }
    }

    pub fn symbol(&self, name: &str) -> String {
        format!("{}{name}", self.symbol_prefix)
    }

    pub fn runtime_calls(&self) -> BTreeSet<&'static str> {
        let name = |callee| match callee {
            Callee::Runtime(name) => Some(name),
            _ => None,
        };
        self.functions.iter().flat_map(Function::callees).filter_map(name).collect()
    }

    pub fn size(&self) -> usize {
        self.functions.iter().map(Function::size).sum()
    }

    pub fn whole(&self) -> Part {
        Part { functions: (0..self.functions.len()).collect(), is_quick: false }
    }
}
