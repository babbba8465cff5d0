//! `--native 'SLOT=SIGNATURE'`: its syntax, and the C that binds such functions.

const MOST_PARAMETERS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Type {
    Void,
    Byte,
    Int,
    Text,
}

impl Type {
    fn parse(name: &str) -> Result<Self, String> {
        match name.trim() {
            "void" => Ok(Self::Void),
            "u8" => Ok(Self::Byte),
            "int" => Ok(Self::Int),
            "str" => Ok(Self::Text),
            "" => Err("a type is missing".to_owned()),
            other => Err(format!("`{other}` is not a type")),
        }
    }

    fn in_c(self) -> &'static str {
        match self {
            Self::Void => "void",
            Self::Byte => "uint8_t",
            Self::Int => "int",
            Self::Text => "const char *",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub slot: u8,
    result: Type,
    pub name: String,
    parameters: Vec<Type>,
}

pub const FORM: &str = "the form is 'SLOT=RESULT NAME(TYPES)', as in '5=void init_window(u8, u8)',\n\
    with a slot from 0 to 255, a result of void, u8 or int,\n\
    and up to eight parameters of u8, int or str";

impl Binding {
    /// The error is the cause alone.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (slot, signature) = text.split_once('=').ok_or("the `=` after the slot is missing")?;
        let slot = slot.trim().parse().map_err(|_| format!("`{}` is not a slot", slot.trim()))?;
        let (head, list) = signature.split_once('(').ok_or("the `(` after the name is missing")?;
        let list = list.trim_end().strip_suffix(')').ok_or("it does not end with `)`")?.trim();
        let (result, name) = head.trim().rsplit_once(char::is_whitespace).ok_or("the result or the name is missing")?;
        if name.starts_with(|c: char| c.is_ascii_digit())
            || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        {
            return Err(format!("`{name}` is not the name of a C function"));
        }
        if name == "main" {
            return Err(format!("the name `{name}` belongs to bfxc's runtime"));
        }
        let listed = list.split(',').filter(|_| !matches!(list, "" | "void")).map(Type::parse);
        let binding = Self {
            slot,
            result: Type::parse(result)?,
            name: name.to_owned(),
            parameters: listed.collect::<Result<_, _>>()?,
        };
        if binding.result == Type::Text {
            Err("a result cannot be `str`".to_owned())
        } else if binding.parameters.contains(&Type::Void) {
            Err("a parameter cannot be `void`".to_owned())
        } else if binding.parameters.len() > MOST_PARAMETERS {
            Err(format!("it has {} parameters", binding.parameters.len()))
        } else {
            Ok(binding)
        }
    }

    /// The function is declared under another name, as a header may know it with other types.
    fn wrapper(&self) -> String {
        let Self { slot, result, name, parameters } = self;
        let types: Vec<_> = parameters.iter().map(|ty| ty.in_c()).collect();
        let types = if types.is_empty() { "void".to_owned() } else { types.join(", ") };
        let copies: String =
            (0..parameters.len()).map(|index| format!("    const uint8_t a{index} = p[-1 - {index}];\n")).collect();
        let argument = |(index, ty): (usize, &Type)| match ty {
            Type::Text => format!("(char *)bfx_cells(&bfx_the_machine, a{index}, 1)"),
            _ => format!("a{index}"),
        };
        let call = format!(
            "bfx_function_{slot}({})",
            parameters.iter().enumerate().map(argument).collect::<Vec<_>>().join(", ")
        );
        let body =
            if *result == Type::Void { format!("{call};\n    return 0;") } else { format!("return (uint8_t){call};") };
        format!(
            "#ifndef BFX_HAS_SYMBOL_NAMES\n#define bfx_function_{slot} {name}\n#endif\n\
             {} bfx_function_{slot}({types}) BFX_SYMBOL(\"{name}\");\n\
             static uint64_t bfx_slot_{slot}(bfx_byte *p) {{\n{copies}    (void)p;\n    {body}\n}}\n",
            result.in_c()
        )
    }
}

/// What the bindings assume of the user's `bfx_setup`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setup {
    Defined,
    Absent,
    /// The user links the files later, so it is unknown.
    Optional,
}

/// C that needs the declarations of `natives.h` before it.
pub fn bindings_in_c(bindings: &[Binding], setup: Setup) -> String {
    let wrappers: String = bindings.iter().map(Binding::wrapper).collect();
    let binds: String =
        bindings.iter().map(|Binding { slot, .. }| format!("    bfx_slots[{slot}].at = bfx_slot_{slot};\n")).collect();
    let default = if setup == Setup::Optional { "BFX_DEFAULT_SETUP\n" } else { "" };
    let call = if setup == Setup::Absent { "" } else { "    bfx_setup(&bfx_the_machine);\n" };
    format!("{wrappers}{default}void bfx_bind_all(void) {{\n{binds}{call}}}\n")
}
