//! The flags that people bring from C compilers. clap can't read them, so they are respelt first:
//!
//! ```text
//! -c -O -MF deps -DX -Wl,-s    =>    --emit=obj -O2 --MF deps --c-flag=-DX -l=-Wl,-s
//! ```

use clap::Command;
use std::ffi::{OsStr, OsString};

/// For `--help` and the man page.
pub const DESCRIPTIONS: [(&str, &str); 8] = [
    ("-c, -S", "The same as --emit obj and --emit asm"),
    ("-MD", "Also write a rule for make or ninja, in the output's name with .d"),
    ("-MF FILE", "Write that rule into this file"),
    ("-Werror", "Make each warning an error, except that of prose which runs"),
    ("-static", "Also link the C library of natives statically"),
    ("-D, -U, -isystem, -W...", "Go to the compiler of natives (BFPP)"),
    ("-pthread", "Goes to the compiler and the linker of natives (BFPP)"),
    ("-Wl,...", "Goes to the linker of natives, in its place among the -l (BFPP)"),
];

/// A flag and what it becomes. The rule of `-MD` has all that `-MMD` and `-MP` ask for.
const EQUIVALENTS: [(&str, &[&str]); 9] = [
    ("-c", &["--emit=obj"]),
    ("-S", &["--emit=asm"]),
    ("-MD", &["--MD"]),
    ("-MMD", &["--MD"]),
    ("-MP", &[]),
    ("-Werror", &["--Werror=true"]),
    ("-Wno-error", &["--Werror=false"]),
    ("-static", &["--static"]),
    ("-pthread", &["--c-flag=-pthread", "-l=-pthread"]),
];

/// The start of a flag whose value may be the next word, and what stands before that value.
const WITH_VALUES: [(&str, &str); 4] =
    [("-MF", "--MF="), ("-D", "--c-flag=-D"), ("-U", "--c-flag=-U"), ("-isystem", "--c-flag=-isystem")];

pub fn needs_value(flag: &str) -> bool {
    WITH_VALUES.iter().any(|entry| entry.0 == flag)
}

fn prefixed(prefix: &str, rest: &OsStr) -> OsString {
    [prefix.as_ref(), rest].join(OsStr::new(""))
}

fn strip_prefix<'a>(word: &'a OsStr, prefix: &str) -> Option<&'a OsStr> {
    clap_lex::OsStrExt::strip_prefix(word, prefix)
}

/// Whether the word is an option of the command that takes the next word as its value.
fn takes_next_word(word: &str, command: &Command) -> bool {
    let mut with_values = command.get_arguments().filter(|argument| argument.get_action().takes_values());
    if let Some(name) = word.strip_prefix("--") {
        return with_values.any(|argument| argument.get_long() == Some(name));
    }
    let letters: Vec<_> = with_values.filter_map(clap::Arg::get_short).collect();
    word.starts_with('-') && word.find(&letters[..]) == Some(word.len() - 1)
}

fn is_level(word: &OsString) -> bool {
    word == "s" || word.to_str().is_some_and(|word| word.parse::<u8>().is_ok())
}

/// The first word is the program's name.
pub fn respelt(words: Vec<OsString>, command: &Command) -> Vec<OsString> {
    let mut words = words.into_iter().peekable();
    let mut result = Vec::from_iter(words.next());
    while let Some(word) = words.next() {
        let text = word.to_string_lossy().into_owned();
        let with_value = WITH_VALUES.iter().find_map(|(start, new)| Some((strip_prefix(&word, start)?, new)));
        if let Some((_, equivalent)) = EQUIVALENTS.iter().find(|entry| entry.0 == text) {
            result.extend(equivalent.iter().map(OsString::from));
        } else if let Some((value, prefix)) = with_value {
            let value = if value.is_empty() { words.next() } else { Some(value.to_owned()) };
            result.push(value.map_or(word, |value| prefixed(prefix, &value)));
        } else if text.starts_with("-Wl,") {
            result.push(prefixed("-l=", &word));
        } else if text.starts_with("-W") {
            result.push(prefixed("--c-flag=", &word));
        } else if text == "-O" && !words.peek().is_some_and(is_level) {
            result.push("-O2".into());
        } else {
            result.push(word);
            let values = if text == "--" { usize::MAX } else { takes_next_word(&text, command).into() };
            result.extend(words.by_ref().take(values));
        }
    }
    result
}
