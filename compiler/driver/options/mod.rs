//! The command line. Its comments are the text of `--help` and of the man page.

mod habits;
mod help;
mod usage;

pub use help::man_page;
pub use usage::{usage_error, value_among};

use crate::backend::Backend;
use crate::codegen::Flush;
use crate::dialects::Dialect;
use crate::ir::Eof;
use crate::natives::{self, Binding};
use crate::probes::DumpPlace;
use crate::toolchain::Emit;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Command, CommandFactory, FromArgMatches, ValueEnum, ValueHint};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

const MESSAGES: &str = "Messages";
const LANGUAGE: &str = "Language";
const CODE: &str = "Code generation";
const DEBUGGING: &str = "Debugging";
const NATIVES: &str = "Native functions (BFPP)";
const INFORMATION: &str = "Information";

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Underscore {
    /// `_` subtracts and `\` inserts
    Subtract,
    /// `_` inserts and `\` subtracts
    Insert,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Overflow {
    /// The cell goes on from the other end of its range
    Wrap,
    /// It is a run-time error
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Speed(u8),
    Size,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    /// With the line of the source
    Human,
    /// One object a line, with severity, message, file, line, column and hint
    Json,
}

/// Compile Brainfuck, BFLX, SFUL, BFPP and Brainfuck++ into fast executables
#[derive(Clone, Debug, Args)]
#[command(version, arg_required_else_help = true, args_override_self = true, max_term_width = 100)]
pub struct Options {
    /// Sources, of which each gets its own output, or `-` for standard input. For BFPP, also C, C++
    /// and .mjs files, objects and archives with native functions
    #[arg(value_name = "FILE", required_unless_present_any = ["information", "code", "lsp"], value_hint = ValueHint::FilePath)]
    pub(in crate::driver) files: Vec<PathBuf>,
    /// A line of the program itself, in place of a source. It is Brainfuck without --dialect
    #[arg(short = 'e', value_name = "CODE", allow_hyphen_values = true)]
    pub(in crate::driver) code: Vec<OsString>,
    /// Where to write, or `-` for standard output [default: the source's stem]
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true)]
    pub(in crate::driver) output: Option<PathBuf>,
    /// What to produce
    #[arg(long, value_name = "KIND", default_value = "exe")]
    pub(in crate::driver) emit: Emit,
    /// The title of a page [default: the source's name]
    #[arg(long, value_name = "TEXT")]
    pub(in crate::driver) title: Option<String>,
    /// Run the program, in an emulator if it is for another machine
    #[arg(long)]
    pub(in crate::driver) run: bool,
    /// Only report errors and warnings
    #[arg(long, conflicts_with = "run")]
    pub(in crate::driver) check: bool,
    /// Serve an editor on the standard streams, as a language server
    #[arg(long, conflicts_with_all = ["files", "code", "run", "information"])]
    pub(in crate::driver) lsp: bool,
    /// Many editors add this to the command of a language server.
    #[arg(long, hide = true, requires = "lsp")]
    stdio: bool,

    /// Print no warnings
    #[arg(short = 'w', help_heading = MESSAGES)]
    pub(in crate::driver) hides_warnings: bool,
    /// When messages have colours
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = MESSAGES)]
    pub(in crate::driver) color: ColorChoice,
    /// How the compiler's messages look
    #[arg(long, value_name = "FORM", default_value = "human", help_heading = MESSAGES)]
    pub(in crate::driver) message_format: MessageFormat,
    /// Print each outside command and the time of each phase
    #[arg(short, long, help_heading = MESSAGES)]
    pub(in crate::driver) verbose: bool,

    /// The language [default: by the file's ending]
    #[arg(long, value_name = "NAME", ignore_case = true, help_heading = LANGUAGE)]
    pub(in crate::driver) dialect: Option<Dialect>,
    /// The size of a cell (Brainfuck) [default: 8]
    #[arg(long, value_name = "BITS", help_heading = LANGUAGE)]
    #[arg(value_parser = PossibleValuesParser::new(["8", "16", "32", "64"]).try_map(|bits| bits.parse::<u32>()))]
    pub(in crate::driver) cell_bits: Option<u32>,
    /// What reading does at the end of input (not SFUL) [default: keep; in BFLX, zero]
    #[arg(long, value_name = "RULE", allow_negative_numbers = true, help_heading = LANGUAGE)]
    pub(in crate::driver) eof: Option<Eof>,
    /// A fixed tape, which it is an error to leave (Brainfuck, BFPP)
    #[arg(long, value_name = "CELLS", value_parser = parse_tape_size, help_heading = LANGUAGE)]
    pub(in crate::driver) tape_size: Option<u64>,
    /// Join the ends of the fixed tape (Brainfuck)
    #[arg(long, requires = "tape_size", help_heading = LANGUAGE)]
    pub(in crate::driver) tape_wrap: bool,
    /// What `+` does on the largest value, and `-` on 0 (Brainfuck) [default: wrap]
    #[arg(long, value_name = "RULE", help_heading = LANGUAGE)]
    pub(in crate::driver) overflow: Option<Overflow>,
    /// End the program at the first `!`, and read what follows as the start of the input (Brainfuck)
    #[arg(long, help_heading = LANGUAGE)]
    pub(in crate::driver) bang_input: bool,
    /// Read and write UTF-8 characters, with cells of 32 or 64 bits (Brainfuck)
    #[arg(long, help_heading = LANGUAGE)]
    pub(in crate::driver) unicode: bool,
    /// Drop each CR before an LF from the input
    #[arg(long, help_heading = LANGUAGE)]
    pub(in crate::driver) crlf: bool,
    /// The most memory that the program may use, in bytes or with K, M or G
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = parse_size, help_heading = LANGUAGE)]
    pub(in crate::driver) max_memory: u64,
    /// End the program with an error once it has run this long, not counting its waits for input
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true, help_heading = LANGUAGE)]
    pub(in crate::driver) time_limit: Option<Duration>,
    /// On a terminal or a page, give the program each key at once, and don't show it
    #[arg(long, help_heading = LANGUAGE)]
    pub(in crate::driver) keys: bool,
    /// When the program writes its output
    #[arg(long, value_name = "WHEN", default_value = "auto", help_heading = LANGUAGE)]
    pub(in crate::driver) flush: Flush,
    /// Follow the author's interpreter where it contradicts the specification (BFLX, BFPP)
    #[arg(long, help_heading = LANGUAGE)]
    pub(in crate::driver) compat: bool,
    /// What `_` does (Brainfuck++) [default: subtract]
    #[arg(long, value_name = "MEANING", help_heading = LANGUAGE)]
    pub(in crate::driver) underscore: Option<Underscore>,
    /// Also look here for includes (SFUL) and C headers (BFPP)
    #[arg(short = 'I', value_name = "FOLDER", value_hint = ValueHint::DirPath, help_heading = LANGUAGE)]
    pub(in crate::driver) include_folders: Vec<PathBuf>,
    /// Leave out the procedures s, m, C, R and D (SFUL)
    #[arg(long, help_heading = LANGUAGE)]
    pub(in crate::driver) no_prelude: bool,

    /// How much to optimise, from 0 to 3, or `s` for the smallest executable [default: 2]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = parse_level, help_heading = CODE)]
    pub(in crate::driver) level: Option<Level>,
    /// The budget for running the input-free start at compile time; 0 turns that off
    #[arg(long, value_name = "STEPS", default_value_t = 2_000_000, help_heading = CODE)]
    pub(in crate::driver) eval_steps: u64,
    /// The code generator [default: llvm, or c in a build without LLVM]
    #[arg(long, value_name = "NAME", help_heading = CODE)]
    pub(in crate::driver) backend: Option<Backend>,
    /// The machine to compile for [default: this one]
    #[arg(long, value_name = "TRIPLE", help_heading = CODE)]
    pub(in crate::driver) target: Option<String>,
    /// A CPU's name, or `native` [default: the target's baseline]
    #[arg(long, value_name = "CPU", help_heading = CODE)]
    pub(in crate::driver) target_cpu: Option<String>,

    /// Explain run-time errors in full, and add what gdb and perf need
    #[arg(short = 'g', help_heading = DEBUGGING)]
    pub(in crate::driver) has_debug_info: bool,
    /// Print the state before the command at [FILE:]LINE[:COLUMN], at `end`, or at each `#`
    #[arg(long = "dump-at", value_name = "PLACE", value_parser = DumpPlace::parse, help_heading = DEBUGGING)]
    pub(in crate::driver) dumps: Vec<DumpPlace>,
    /// Print each command that runs, with the pointer and the cell
    #[arg(long, help_heading = DEBUGGING)]
    pub(in crate::driver) trace: bool,
    /// Count the commands that run, into a page (.html) or else an lcov file
    #[arg(long, value_name = "FILE", help_heading = DEBUGGING)]
    pub(in crate::driver) profile: Option<PathBuf>,
    /// Make the program report each switch to the interpreter on stderr (Brainfuck++)
    #[arg(long, help_heading = DEBUGGING)]
    pub(in crate::driver) trace_interpreter: bool,

    /// Bind a C function, as in '5=void init_window(u8, u8)'
    #[arg(long = "native", value_name = "SLOT=SIGNATURE", value_parser = parse_binding, help_heading = NATIVES)]
    pub(in crate::driver) bindings: Vec<Binding>,
    /// Link a library
    #[arg(short = 'l', value_name = "NAME", help_heading = NATIVES)]
    pub(in crate::driver) libraries: Vec<OsString>,
    /// Also look here for libraries
    #[arg(short = 'L', value_name = "FOLDER", value_hint = ValueHint::DirPath, help_heading = NATIVES)]
    pub(in crate::driver) library_folders: Vec<PathBuf>,

    /// List the targets, and whether this machine can link and run each
    #[arg(long, group = "information", help_heading = INFORMATION)]
    pub(in crate::driver) list_targets: bool,
    /// Print bfx.h, for compiling natives separately
    #[arg(long, group = "information", help_heading = INFORMATION)]
    pub(in crate::driver) print_header: bool,
    /// Print the completions for a shell
    #[arg(long, value_name = "SHELL", group = "information", help_heading = INFORMATION)]
    pub(in crate::driver) completions: Option<clap_complete::Shell>,
    /// Print the man page
    #[arg(long, group = "information", help_heading = INFORMATION)]
    pub(in crate::driver) man: bool,

    // These are what `habits` respells its flags into.
    #[arg(long = "MD", hide = true)]
    pub(in crate::driver) writes_rule: bool,
    #[arg(long = "MF", value_name = "FILE", hide = true)]
    pub(in crate::driver) rule_file: Option<PathBuf>,
    #[arg(long = "Werror", hide = true)]
    pub(in crate::driver) fails_on_warnings: Option<bool>,
    #[arg(long = "static", hide = true)]
    pub(in crate::driver) is_static: bool,
    #[arg(long = "c-flag", hide = true)]
    pub(in crate::driver) c_flags: Vec<OsString>,
}

impl CommandFactory for Options {
    fn command() -> Command {
        help::with_help(Self::augment_args(Command::new("bfxc")))
    }

    fn command_for_update() -> Command {
        help::with_help(Self::augment_args_for_update(Command::new("bfxc")))
    }
}

impl Options {
    /// The first word is the program's name.
    pub(in crate::driver) fn from_words(
        words: impl IntoIterator<Item = impl Into<OsString>>,
    ) -> Result<Self, clap::Error> {
        let mut command = Self::command();
        let words = habits::respelt(words.into_iter().map(Into::into).collect(), &command);
        let matches = command.try_get_matches_from_mut(&words);
        Self::from_arg_matches(&matches.map_err(|error| usage::explained(error, &words, &command))?)
    }

    pub(in crate::driver) fn compiles_nothing(&self) -> bool {
        self.lsp || self.list_targets || self.print_header || self.completions.is_some() || self.man
    }
}

fn parse_binding(text: &str) -> Result<Binding, String> {
    Binding::parse(text).map_err(|cause| format!("{cause}\n\n{}", natives::FORM))
}

fn parse_level(text: &str) -> Result<Level, &'static str> {
    match (text, text.parse()) {
        ("s" | "z", _) => Ok(Level::Size),
        (_, Ok(level @ 0..=3)) => Ok(Level::Speed(level)),
        _ => Err("expected 0, 1, 2, 3 or s"),
    }
}

fn parse_tape_size(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|&cells| cells > 0).ok_or("expected a number of cells, at least 1")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    const A_CENTURY: f64 = 3e9;
    let seconds = text.parse::<f64>().ok().filter(|seconds| seconds.is_finite() && *seconds > 0.0);
    let seconds = seconds.ok_or("expected a number of seconds above 0, such as 10 or 0.5")?;
    Ok(Duration::from_secs_f64(seconds.clamp(1e-6, A_CENTURY)))
}

fn parse_size(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = unit.trim().to_ascii_uppercase();
    let unit = unit.strip_suffix("IB").filter(|unit| !unit.is_empty()).or(unit.strip_suffix('B')).unwrap_or(&unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == unit);
    let size = digits.parse::<u64>().ok().zip(power).and_then(|(count, power)| count.checked_mul(1 << (10 * power)));
    size.filter(|&size| size > 0).ok_or("expected a size above 0, such as 65536, 512K, 64M or 2G")
}
