//! Finds a document's dialect and flags, from the command line, the editor and the text itself.

use crate::diagnostics::Result;
use crate::dialects::Dialect;
use crate::driver::options::Options;
use crate::driver::planning::{job_for, options_for_one_source};
use crate::pipeline;
use clap::ValueEnum;
use serde_json::Value;
use std::path::Path;

pub struct Settings {
    /// Those beside `--lsp`. They hold where nothing else gives flags.
    pub of_command_line: Options,
    /// The editor's `flags`: a list of words, or an object with such a list for each dialect.
    pub flags: Value,
}

fn dialect_of_language(id: &str) -> Option<Dialect> {
    match id.to_ascii_lowercase().as_str() {
        "brainfuck" => Some(Dialect::Bf),
        "brainfuck++" | "brainfuckpp" | "bpp" => Some(Dialect::SelfModifying),
        name => Dialect::from_str(name, true).ok(),
    }
}

/// Those after `bfxc` on a first line like `#!/usr/bin/env -S bfxc --dialect sful --run`.
fn flags_of_shebang(text: &str) -> Vec<String> {
    let line = text.trim_start_matches('\u{feff}').strip_prefix("#!").and_then(|rest| rest.split(['\n', '\r']).next());
    let words = line.and_then(shlex::split).unwrap_or_default().into_iter();
    words.skip_while(|word| !word.ends_with("bfxc")).skip(1).filter(|word| word != "--run").collect()
}

impl Settings {
    fn flags_for(&self, dialect: Option<Dialect>) -> Vec<String> {
        let is_for_dialect = |key: &str| dialect_of_language(key).map(Dialect::title) == dialect.map(Dialect::title);
        let flags = match &self.flags {
            Value::Object(by_dialect) => by_dialect.iter().find(|(key, _)| is_for_dialect(key)).map(|(_, flags)| flags),
            flags => Some(flags),
        };
        match flags {
            Some(Value::String(line)) => shlex::split(line).unwrap_or_default(),
            Some(Value::Array(words)) => words.iter().filter_map(Value::as_str).map(str::to_owned).collect(),
            _ => Vec::new(),
        }
    }

    /// A `--dialect` comes first, then the ending, and then the editor's name for the language.
    pub fn for_document(&self, path: &Path, language_id: &str, text: &str) -> Result<pipeline::Settings> {
        let (shebang, by_ending) = (flags_of_shebang(text), Dialect::of_file(path));
        let by_language = dialect_of_language(language_id).filter(|_| by_ending.is_none());
        let dialect = options_for_one_source(&shebang)?.dialect.or(by_ending).or(by_language);
        let flags = [self.flags_for(dialect), shebang].concat();
        let mut options = if flags.is_empty() { self.of_command_line.clone() } else { options_for_one_source(&flags)? };
        options.dialect = options.dialect.or(by_language);
        options.check = true;
        job_for(path, &options).map(|job| job.settings)
    }
}
