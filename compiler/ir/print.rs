//! The text form of the IR, which `--emit ir` and the tests of passes show.

use super::{Atom, Block, Expr, Function, Kind, Place, Program};
use std::fmt::{Display, Formatter, Result};

const MOST_ENTRIES_SHOWN: usize = 16;

/// Deeper blocks are not indented further, so that the text stays linear in the program's size.
const DEEPEST_INDENT: usize = 40;

impl Display for Place {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Cell(offset) => write!(f, "[{offset}]"),
            Self::Register => write!(f, "register"),
            Self::Local(number) => write!(f, "${number}"),
        }
    }
}

fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

fn lower_case(item: impl std::fmt::Debug) -> String {
    format!("{item:?}").to_lowercase()
}

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Read(place) => place.fmt(f),
            Self::Big(number) => number.fmt(f),
            Self::Apply(call) => match &call.0 {
                Function::Table(entries) => {
                    let (shown, rest) = entries.split_at(entries.len().min(MOST_ENTRIES_SHOWN));
                    write!(
                        f,
                        "table({}; {}{})",
                        call.1[0],
                        joined(shown, " "),
                        if rest.is_empty() { "" } else { " ..." }
                    )
                }
                function => write!(f, "{}({})", lower_case(function), joined(&call.1, ", ")),
            },
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let terms = self.terms.iter().map(|term| (term.coefficient, joined(&term.factors, "*")));
        let constant = (self.constant != 0 || self.terms.is_empty()).then(|| (self.constant, String::new()));
        for (index, (coefficient, factors)) in terms.chain(constant).enumerate() {
            f.write_str([["", "-"], [" + ", " - "]][usize::from(index > 0)][usize::from(coefficient < 0)])?;
            match (coefficient.unsigned_abs(), factors.as_str()) {
                (size, "") => write!(f, "{size}")?,
                (1, _) => write!(f, "{factors}")?,
                (size, _) => write!(f, "{size}*{factors}")?,
            }
        }
        Ok(())
    }
}

fn heading(kind: &Kind) -> String {
    match kind {
        Kind::Assign(assigned) => joined(assigned.iter().map(|(place, value)| format!("{place} = {value}")), ", "),
        Kind::Fill { at, values } => format!("fill [{at}] {}", joined(values, " ")),
        Kind::Move(by) => format!("move {by}"),
        Kind::Step(by) => format!("step {by}"),
        Kind::Store { value, .. } => format!("store {value}"),
        Kind::Require(value) => format!("require {value} >= 0"),
        Kind::Loop { at, .. } => format!("while [{at}]"),
        Kind::If { test, .. } => format!("if {test}"),
        Kind::Repeat { count, .. } => format!("repeat {count}"),
        Kind::Scan { at, step, .. } => format!("scan [{at}] by {step}"),
        Kind::Guard { reach, .. } => format!("guard [{}] to [{}]", reach.low, reach.high),
        Kind::Scope { local, value, .. } => format!("scope ${local} = {value}"),
        Kind::Leave => "leave".to_owned(),
        Kind::Write(bytes) => format!("write \"{}\"", bytes.escape_ascii()),
        Kind::Output { value, format } => format!("output {value} as {}", lower_case(format)),
        Kind::Input { to, eof } => format!("input {to}, eof {}", lower_case(eof)),
        Kind::Act { action, operand } if *operand == Expr::ZERO => format!("{action:?}"),
        Kind::Act { action, operand } => format!("{action:?} with {operand}"),
    }
}

fn print_block(f: &mut Formatter, block: &Block, depth: usize) -> Result {
    let indent = "  ".repeat(depth.min(DEEPEST_INDENT));
    for op in block.iter() {
        writeln!(f, "{indent}{}", heading(&op.kind))?;
        for (index, inner) in op.kind.blocks().enumerate() {
            if index > 0 && !inner.is_empty() {
                writeln!(f, "{indent}else")?;
            }
            print_block(f, inner, depth + 1)?;
        }
    }
    Ok(())
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> Result {
        print_block(f, &self.main, 0)?;
        for (index, body) in self.procedures.iter().enumerate() {
            writeln!(f, "procedure {index}")?;
            print_block(f, body, 1)?;
        }
        Ok(())
    }
}
