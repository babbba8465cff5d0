//! The C99 back end. Control flow is all `goto`, so brackets never nest as deep as the source's do,
//! and no compiler may assume that a loop ends.

use crate::low_ir::{Binary, Callee, Compare, Exit, Frequency, Function, Label, Module, Statement, Type, Value};
use std::collections::BTreeSet;
use std::fmt::{Display, Formatter, Result};

/// Some of a module's functions, as C that needs the declarations of `runtime.h` before it.
pub struct Source<'a> {
    pub module: &'a Module,
    pub functions: &'a [usize],
}

fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Pointer => "bfx_byte *",
        Type::Function => "bfx_entry_point ",
        Type::Int(8) => "uint8_t ",
        Type::Int(16) => "uint16_t ",
        Type::Int(32) => "uint32_t ",
        Type::Int(_) => "uint64_t ",
    }
}

/// The type through which memory is read or written.
fn type_in_memory(ty: Type) -> &'static str {
    if ty == Type::Pointer { "bfx_any_pointer " } else { type_name(ty) }
}

/// A string literal that holds only printable ASCII, and no trigraph.
fn quoted(text: &str) -> String {
    let escaped = |byte: u8| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", text.bytes().map(escaped).collect::<String>())
}

impl Display for Source<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let functions = self.functions.iter().map(|&index| &self.module.functions[index]);
        let (mut declared, mut data) = (BTreeSet::from_iter(self.functions.iter().copied()), BTreeSet::new());
        for function in functions {
            declared.extend(
                function
                    .callees()
                    .filter_map(|callee| if let Callee::Own(index) = callee { Some(index) } else { None }),
            );
            function.for_each_value(|value| match *value {
                Value::Function(index) => _ = declared.insert(index),
                Value::Data(index) => _ = data.insert(index),
                _ => {}
            });
        }
        for index in data {
            let data = &self.module.data[index];
            write!(f, "static const {}bfx_data_{index}[] = {{", type_name(data.element))?;
            // C has no empty arrays.
            let values = if data.values.is_empty() { &[0] } else { &data.values[..] };
            for (position, value) in values.iter().enumerate() {
                write!(f, "{}{value}u,", if position % 16 == 0 { "\n    " } else { " " })?;
            }
            writeln!(f, "\n}};")?;
        }
        for index in declared {
            self.heading(f, index)?;
            writeln!(f, ";")?;
        }
        self.functions.iter().try_for_each(|&index| self.function(f, index))
    }
}

impl Source<'_> {
    fn heading(&self, f: &mut Formatter, index: usize) -> Result {
        let function = &self.module.functions[index];
        // Inlining would rebuild the huge function that lowering has split.
        let attribute = if function.frequency == Frequency::Rare { "BFX_COLD" } else { "BFX_NOINLINE" };
        let parameters: Vec<_> =
            (0..function.parameter_count).map(|var| format!("{}v{var}", type_name(function.vars[var]))).collect();
        let parameters = if parameters.is_empty() { "void".to_owned() } else { parameters.join(", ") };
        write!(
            f,
            "{attribute} {}{}({parameters})",
            function.result.map_or("void ", type_name),
            self.module.function_name(index)
        )
    }

    fn function(&self, f: &mut Formatter, index: usize) -> Result {
        let function = &self.module.functions[index];
        let mut writer =
            Writer { module: self.module, function, line: None, is_read: vec![false; function.vars.len()] };
        let mut reads_stack = false;
        function.for_each_value(|value| match value {
            Value::Var(var) => writer.is_read[var.index as usize] = true,
            other => reads_stack |= *other == Value::StackPointer,
        });
        writer.line = function.lines().next().map(|position| (position.file, position.line));
        writeln!(f)?;
        // Otherwise its lines would count on from the function before it.
        if writer.line.is_none() && !self.module.files.is_empty() {
            writeln!(f, "#line 1 \"<bfxc>\"")?;
        }
        writer.mark_line(f)?;
        self.heading(f, index)?;
        write!(f, " {{")?;
        for (var, &ty) in function.vars.iter().enumerate() {
            match (var < function.parameter_count, writer.is_read[var]) {
                (true, false) => write!(f, " (void)v{var};")?,
                (false, true) => write!(f, " {}v{var} = 0;", type_name(ty))?,
                _ => {}
            }
        }
        writeln!(f, "{}", if reads_stack { " char here;" } else { "" })?;
        writer.blocks(f)?;
        writer.mark_line(f)?;
        writeln!(f, "}}")
    }
}

struct Writer<'a> {
    module: &'a Module,
    function: &'a Function,
    line: Option<(usize, u32)>,
    is_read: Vec<bool>,
}

impl Writer<'_> {
    fn mark_line(&self, f: &mut Formatter) -> Result {
        self.line.map_or(Ok(()), |(file, line)| writeln!(f, "#line {line} {}", quoted(&self.module.files[file].name)))
    }

    fn text(&self, f: &mut Formatter, statement: std::fmt::Arguments) -> Result {
        self.mark_line(f)?;
        writeln!(f, "    {statement};")
    }

    fn blocks(&mut self, f: &mut Formatter) -> Result {
        let blocks = &self.function.blocks;
        let mut is_jumped_to = vec![false; blocks.len()];
        for (index, block) in blocks.iter().enumerate() {
            block.exit.targets().filter(|to| to.0 != index + 1).for_each(|to| is_jumped_to[to.0] = true);
        }
        for (index, block) in blocks.iter().enumerate() {
            if is_jumped_to[index] {
                self.mark_line(f)?;
                writeln!(f, "b{index}:;")?;
            }
            block.statements.iter().try_for_each(|statement| self.statement(f, statement))?;
            self.exit(f, &block.exit, Label(index + 1))?;
        }
        Ok(())
    }

    fn statement(&mut self, f: &mut Formatter, statement: &Statement) -> Result {
        let c = |value| C(self.module, value);
        match statement {
            // A C compiler would warn of this assignment.
            Statement::Set(var, Value::Untraced(pointer)) if **pointer == var.get() => Ok(()),
            Statement::Set(var, value) => self.text(f, format_args!("v{} = {}", var.index, c(value))),
            Statement::Store { address, value, is_volatile } => {
                let (qualifier, ty) = (if *is_volatile { "volatile " } else { "" }, type_in_memory(value.ty()));
                self.text(f, format_args!("*({ty}{qualifier}*)(void *){} = {}", c(address), c(value)))
            }
            Statement::Call { result, callee, arguments } => {
                let mut arguments: Vec<_> = arguments.iter().map(|argument| c(argument).to_string()).collect();
                let name = match *callee {
                    Callee::FirstArgument => arguments.remove(0),
                    Callee::BoundNative => "BFX_CALL_BOUND".to_owned(),
                    Callee::Own(index) => self.module.function_name(index),
                    Callee::Runtime(name) => name.to_owned(),
                };
                let result =
                    result.filter(|var| self.is_read[var.index as usize]).map(|var| format!("v{} = ", var.index));
                self.text(f, format_args!("{}{name}({})", result.unwrap_or_default(), arguments.join(", ")))
            }
            Statement::Line(position) => {
                self.line = Some((position.file, position.line));
                Ok(())
            }
        }
    }

    fn exit(&self, f: &mut Formatter, exit: &Exit, next: Label) -> Result {
        match *exit {
            Exit::Jump(to) if to == next => Ok(()),
            Exit::Jump(to) => self.text(f, format_args!("goto b{}", to.0)),
            Exit::Branch { ref test, yes, no, is_likely } => {
                let test = C(self.module, test);
                let test = if is_likely { format!("BFX_LIKELY{test}") } else { test.to_string() };
                let (not, taken, other) = if yes == next { ("!", no, yes) } else { ("", yes, no) };
                if taken != next {
                    self.text(f, format_args!("if ({not}{test}) goto b{}", taken.0))?;
                }
                self.exit(f, &Exit::Jump(other), next)
            }
            Exit::Switch(ref value, ref labels) => {
                let cases = labels.iter().enumerate().filter(|(_, to)| **to != next);
                let cases: String = cases.map(|(number, to)| format!(" case {number}: goto b{};", to.0)).collect();
                self.text(f, format_args!("switch ({}) {{{cases} }}", C(self.module, value)))
            }
            Exit::Return(Some(ref value)) => self.text(f, format_args!("return {}", C(self.module, value))),
            Exit::Unreachable if self.function.result.is_some() => self.text(f, format_args!("return 0")),
            Exit::Return(None) | Exit::Unreachable => self.text(f, format_args!("return")),
        }
    }
}

/// A value as a C expression that binds as tightly as a cast.
struct C<'a>(&'a Module, &'a Value);

impl Display for C<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let c = |value| C(self.0, value);
        match self.1 {
            Value::Int(64, number) => write!(f, "UINT64_C({number})"),
            Value::Int(_, number) => write!(f, "{number}u"),
            Value::Var(var) => write!(f, "v{}", var.index),
            Value::Global(name) => write!(f, "(bfx_byte *)&{name}"),
            Value::Data(index) => write!(f, "(bfx_byte *)bfx_data_{index}"),
            Value::Function(index) => f.write_str(&self.0.function_name(*index)),
            Value::StackPointer => f.write_str("(uint64_t)BFX_STACK_POINTER(here)"),
            Value::Load(ty, address) => write!(f, "*({}*)(void *){}", type_in_memory(*ty), c(address)),
            Value::VolatileLoad(address) => write!(f, "*(volatile uint64_t *)(void *){}", c(address)),
            Value::Offset(parts) => match parts[1] {
                Value::Int(_, bytes) => write!(f, "({} + {})", c(&parts[0]), bytes as i64),
                _ => write!(f, "({} + (int64_t){})", c(&parts[0]), c(&parts[1])),
            },
            Value::Binary(operator, parts) => {
                let symbol = match operator {
                    Binary::ShiftRight => ">>",
                    Binary::Add => "+",
                    Binary::Subtract => "-",
                    Binary::Multiply => "*",
                    Binary::Divide => "/",
                    Binary::Remainder => "%",
                    Binary::And => "&",
                    Binary::Or => "|",
                };
                // Narrow operands would become signed ints, whose product can overflow.
                let widened = if self.1.bits() < 64 && *operator == Binary::Multiply { "1u * " } else { "" };
                write!(f, "({})({widened}{} {symbol} {})", type_name(self.1.ty()).trim(), c(&parts[0]), c(&parts[1]))
            }
            Value::Compare(relation, parts) => {
                let (symbol, cast) = match relation {
                    Compare::ProductFits => return write!(f, "(bfx_product_fits({}, {}))", c(&parts[0]), c(&parts[1])),
                    Compare::Equal => ("==", ""),
                    Compare::NotEqual => ("!=", ""),
                    Compare::Below => ("<", ""),
                    Compare::AtMost => ("<=", ""),
                    Compare::AtLeast => (">=", "(int64_t)"),
                    Compare::Less => ("<", "(int64_t)"),
                };
                write!(f, "({cast}{} {symbol} {cast}{})", c(&parts[0]), c(&parts[1]))
            }
            Value::Select(parts) => write!(f, "({} ? {} : {})", c(&parts[0]), c(&parts[1]), c(&parts[2])),
            Value::Untraced(pointer) => c(pointer).fmt(f),
            Value::Resize(bits, value) => {
                let through = if matches!(value.ty(), Type::Int(_)) { "" } else { "(uintptr_t)" };
                write!(f, "({}){through}{}", type_name(Type::Int(*bits)).trim(), c(value))
            }
        }
    }
}
