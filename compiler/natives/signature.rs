//! Reads a signature as people write it, in bfxc's type names or in C's.

use crate::diagnostics::Diagnostic;

const MOST_PARAMETERS: usize = 8;

pub const FORM: &str = "the form is 'SLOT=RESULT NAME(TYPES)', as in '5=void init_window(byte width, byte height)',\n\
    with a slot from 0 to 255 and up to eight parameters. The types are u8, u16, u32, i8, i16,\n\
    i32, int and bool, void for a result, and str and buffer for a parameter";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Void,
    /// As many cells as it has bytes.
    Exact {
        bytes: usize,
        is_signed: bool,
    },
    /// One cell, as C's `int`.
    Int,
    /// Zero or not, as C's `int`.
    Truth,
    /// C's `_Bool`.
    CBool,
    Text,
    Buffer,
}

const fn exact(bytes: usize, is_signed: bool) -> Type {
    Type::Exact { bytes, is_signed }
}

/// Without `const`, and with a space before a `*`.
const SPELLINGS: [(Type, &[&str]); 12] = [
    (Type::Void, &["void"]),
    (exact(1, false), &["u8", "byte", "char", "unsigned char", "uint8_t"]),
    (exact(2, false), &["u16", "uint16_t", "unsigned short"]),
    (exact(4, false), &["u32", "uint32_t"]),
    (exact(1, true), &["i8", "int8_t", "signed char"]),
    (exact(2, true), &["i16", "int16_t", "short"]),
    (exact(4, true), &["i32", "int32_t"]),
    (Type::Int, &["int", "unsigned", "unsigned int", "signed", "signed int"]),
    (Type::Truth, &["bool"]),
    (Type::CBool, &["_Bool"]),
    (Type::Text, &["str", "char *", "unsigned char *", "uint8_t *", "byte *", "u8 *"]),
    (Type::Buffer, &["buffer", "void *"]),
];

/// A parameter can't be named like a word of a type, so `unsigned long` is no `unsigned`.
const OTHER_TYPE_WORDS: [&str; 3] = ["long", "float", "double"];

/// The functions of `<ctype.h>` whose "yes" is any number but 0.
const PREDICATES: &str =
    "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit";

fn words(text: &str) -> Vec<String> {
    text.replace('*', " * ").split_whitespace().filter(|word| *word != "const").map(str::to_owned).collect()
}

fn is_identifier(word: &str) -> bool {
    word.starts_with(|c: char| !c.is_ascii_digit()) && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

impl Type {
    fn spelt(words: &[String]) -> Option<Self> {
        let spelling = words.join(" ");
        SPELLINGS.iter().find(|(_, spellings)| spellings.contains(&spelling.as_str())).map(|entry| entry.0)
    }

    fn unknown(words: &[String]) -> String {
        if words.is_empty() { "a type is missing".to_owned() } else { format!("`{}` is not a type", words.join(" ")) }
    }

    /// A type, and perhaps a name.
    fn of_parameter(text: &str) -> Result<Self, String> {
        let words = words(text);
        let without_name = words.split_last().filter(|(name, _)| {
            let is_type = Self::spelt(std::slice::from_ref(name)).is_some_and(|ty| !ty.is_pointer());
            is_identifier(name) && !OTHER_TYPE_WORDS.contains(&name.as_str()) && (!is_type || *name == "byte")
        });
        Self::spelt(&words).or_else(|| Self::spelt(without_name?.1)).ok_or_else(|| Self::unknown(&words))
    }

    pub fn is_pointer(self) -> bool {
        matches!(self, Self::Text | Self::Buffer)
    }

    pub fn cells(self) -> usize {
        if let Self::Exact { bytes, .. } = self { bytes } else { 1 }
    }

    /// How many bytes it has in C, if it is an integer.
    pub fn width(self) -> Option<usize> {
        match self {
            Self::Exact { bytes, .. } => Some(bytes),
            Self::Int | Self::Truth => Some(4),
            Self::CBool => Some(1),
            Self::Void | Self::Text | Self::Buffer => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub slot: u8,
    pub result: Type,
    pub name: String,
    pub parameters: Vec<Type>,
}

impl Binding {
    /// The error is the cause alone.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (slot, signature) = text.split_once('=').ok_or("the `=` after the slot is missing")?;
        let slot = slot.trim().parse().map_err(|_| format!("`{}` is not a slot", slot.trim()))?;
        let (head, list) = signature.split_once('(').ok_or("the `(` after the name is missing")?;
        let list = list.trim_end().trim_end_matches(';').trim_end();
        let list = list.strip_suffix(')').ok_or("it does not end with `)`")?.trim();
        let head = words(head);
        let (name, result) =
            head.split_last().filter(|(_, result)| !result.is_empty()).ok_or("the result or the name is missing")?;
        if !is_identifier(name) {
            return Err(format!("`{name}` is not the name of a C function"));
        }
        if name == "main" {
            return Err(format!("the name `{name}` belongs to bfxc's runtime"));
        }
        let listed = list.split(',').filter(|_| !matches!(list, "" | "void")).map(Type::of_parameter);
        let binding = Self {
            slot,
            result: Type::spelt(result).ok_or_else(|| Type::unknown(result))?,
            name: name.clone(),
            parameters: listed.collect::<Result<_, _>>()?,
        };
        if binding.result.is_pointer() {
            Err(format!("a result cannot be `{}`", result.join(" ")))
        } else if binding.parameters.contains(&Type::Void) {
            Err("a parameter cannot be `void`".to_owned())
        } else if binding.parameters.len() > MOST_PARAMETERS {
            Err(format!("it has {} parameters", binding.parameters.len()))
        } else {
            Ok(binding)
        }
    }

    pub fn lost_truth(&self) -> Option<Diagnostic> {
        let Self { slot, name, .. } = self;
        (self.result == Type::Int && PREDICATES.split(' ').any(|predicate| predicate == name)).then(|| {
            Diagnostic::warning(format!(
                "only the low byte of the result of `{name}` is stored, which may be 0 for yes"
            ))
            .hint(format!("write --native '{slot}=bool {name}(int)'"))
        })
    }
}
