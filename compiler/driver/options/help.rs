//! What `--help` and the man page say beside the options.

use super::habits;
use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use std::io::Write;

/// `-h`, which fits a screen of 24 lines.
const COMMON: [(&str, &str); 12] = [
    ("-o FILE", "Where to write [default: the source's stem]"),
    ("-e CODE", "The program itself, in place of a file"),
    ("--run", "Run the program"),
    ("--emit KIND", "exe, c, lib, js, html, debugger and more [default: exe]"),
    ("--dialect NAME", "bf, bflx, sful, bfpp or bf++ [default: by the ending]"),
    ("--cell-bits BITS", "8, 16, 32 or 64, for Brainfuck [default: 8]"),
    ("--eof RULE", "What a read does at the end of input: keep, 0 or -1"),
    ("-O0 to -O3, -Os", "How much to optimise, or for size [default: -O2]"),
    ("--target TRIPLE", "The machine to compile for [default: this one]"),
    ("-g", "Explain run-time errors in full, and prepare for gdb"),
    ("--dump-at PLACE", "Print the state at LINE[:COLUMN], or at the `end`"),
    ("--profile FILE", "Count the commands that run, into a page or an lcov file"),
];

const EXAMPLES: [(&str, &str); 6] = [
    ("bfxc -o hello hello.bflx", "Compile a program"),
    ("bfxc --run -e '++++++++[>++++++++<-]>+.'", "Run one line of Brainfuck"),
    ("bfxc --run --dump-at end primes.b", "Run a program, and look at its tape"),
    ("bfxc --target aarch64-linux-gnu life.b", "Compile for another machine"),
    ("bfxc game.bfpp natives.c -lSDL2", "Link native functions"),
    ("bfxc --emit html sieve.sful", "Make a web page"),
];

const STATUSES: [(&str, &str); 4] = [
    ("0", "Success"),
    ("1", "A compile or link error"),
    ("2", "Wrong usage"),
    ("70", "A run-time error of the compiled program. With --run, the status is the program's"),
];

const ENVIRONMENT: [(&str, &str); 5] = [
    ("CC, CFLAGS, CPPFLAGS", "The C compiler for the runtime and for natives, and more flags for it"),
    ("XDG_CACHE_HOME, HOME", "Compiled runtime objects are kept in bfxc or .cache/bfxc there"),
    ("TMPDIR", "Where the temporary folder goes"),
    ("RAYON_NUM_THREADS", "How many cores compile. The output is the same for any number"),
    ("NO_COLOR", "Turns the colours of --color auto off"),
];

const SECTIONS: [(&str, &[(&str, &str)]); 4] = [
    ("As in a C compiler", &habits::DESCRIPTIONS),
    ("Exit status", &STATUSES),
    ("Environment", &ENVIRONMENT),
    ("Examples", &EXAMPLES),
];

pub fn with_help(command: Command) -> Command {
    let header = *command.get_styles().get_header();
    let section = |(title, rows): (&str, &[(&str, &str)])| {
        let width = rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
        let lines: String = rows.iter().map(|(name, meaning)| format!("  {name:width$}  {meaning}\n")).collect();
        format!("{header}{title}:{header:#}\n{lines}")
    };
    let long = SECTIONS.map(section).join("\n");
    command
        .after_long_help(long)
        .after_help(section(("Common options", &COMMON)))
        .mut_args(|it| it.hide_short_help(true))
}

pub fn man_page(command: Command, page: &mut dyn Write) -> std::io::Result<()> {
    // clap_mangen leaves out the text of each option that `-h` hides.
    let man =
        Man::new(command.mut_args(|argument| argument.hide_short_help(false))).title("BFXC").manual("User Commands");
    man.render_title(page)?;
    let mut parts = Vec::new();
    man.render_name_section(&mut parts)?;
    let mut roff = Roff::new();
    roff.control("SH", ["SYNOPSIS"]).text([bold("bfxc"), roman(" [OPTIONS] FILE...")]);
    roff.to_writer(&mut parts)?;
    man.render_description_section(&mut parts)?;
    man.render_options_section(&mut parts)?;
    let mut roff = Roff::new();
    for (title, rows) in SECTIONS {
        roff.control("SH", [title.to_uppercase().as_str()]);
        for &(name, meaning) in rows {
            roff.control("TP", []).text([bold(name)]).text([roman(meaning)]);
        }
    }
    roff.control("SH", ["SEE ALSO"])
        .text([roman("The manual, in /usr/share/doc/bfxc or the folder docs of the source")]);
    roff.to_writer(&mut parts)?;
    page.write_all(&parts)
}
