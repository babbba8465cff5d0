//! Makes a program of each dialect from a list of choices.

mod arithmetic;
mod bflx_variables;
mod changing_code;
mod crossings;
mod self_modifying;
mod sful;
mod sful_variables;
mod tape;

/// Slot 7 is empty. The others also change the next cell, behind the optimiser's back.
pub const NATIVES: &str = "#include <bfx.h>
static uint8_t mix(bfx_machine *m, const uint8_t args[8]) {
    *bfx_cells(m, bfx_pointer(m) + 1, 1) += 3;
    return (uint8_t)(args[0] + 2 * args[7]);
}
void bfx_setup(bfx_machine *m) {
    for (int slot = 0; slot < 256; slot++) bfx_bind(m, (uint8_t)slot, slot == 7 ? 0 : mix);
    *bfx_cells(m, 0, 1) = 2;
}
";

const UNICODE: [&str; 2] = ["--cell-bits=32 --unicode", "--cell-bits=64 --unicode"];
const RINGS: [&str; 3] = ["--tape-wrap --tape-size=3", "--tape-wrap --tape-size=11", "--tape-wrap --tape-size=40"];

/// Once it is used up, every choice is the first.
pub struct Choices<'a>(pub &'a [u8]);

impl Choices<'_> {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0.split_off_first().map_or(0, |&byte| usize::from(byte) % bound)
    }

    pub fn between(&mut self, low: i64, high: i64) -> i64 {
        low + self.below((high - low + 1) as usize) as i64
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// Up to `most` pieces in a row.
    fn several(&mut self, most: usize, mut piece: impl FnMut(&mut Self) -> String) -> String {
        (0..self.below(most + 1)).map(|_| piece(self)).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Brainfuck,
    Bflx,
    Bfpp,
    Sful,
    SelfModifying,
    Arithmetic,
    /// Brainfuck with the conventions of other tools.
    Conventions,
}

#[derive(Debug)]
pub struct Case {
    pub family: Family,
    pub flags: Vec<String>,
    pub has_natives: bool,
    pub source: String,
    pub input: Vec<u8>,
}

impl Case {
    pub fn has_flag(&self, name: &str) -> bool {
        self.flags.iter().any(|flag| flag == name)
    }

    /// The program without what `--bang-input` cuts off, and all that it can read.
    pub fn code_and_input(&self) -> (&str, Vec<u8>) {
        let split = self.source.split_once('!').filter(|_| self.has_flag("--bang-input"));
        let (code, given) = split.unwrap_or((&self.source, ""));
        let all = [given.as_bytes(), &self.input].concat();
        let is_kept = |&at: &usize| !(self.has_flag("--crlf") && all[at..].starts_with(b"\r\n"));
        (code, (0..all.len()).filter(is_kept).map(|at| all[at]).collect())
    }

    pub fn option(&self, name: &str) -> Option<&str> {
        self.flags.iter().find_map(|flag| flag.strip_prefix(name)?.strip_prefix('='))
    }
}

impl Family {
    pub const ALL: [Self; 9] = [
        Self::Sful,
        Self::Brainfuck,
        Self::Bflx,
        Self::Bfpp,
        Self::Sful,
        Self::SelfModifying,
        Self::SelfModifying,
        Self::Arithmetic,
        Self::Conventions,
    ];

    pub fn file(self) -> &'static str {
        ["program.b", "program.bflx", "program.bfpp", "program.sful", "program.bpp", "program.sful", "program.b"]
            [self as usize]
    }

    pub fn generate(self, choices: &mut Choices) -> Case {
        let options: &[&[&str]] = match self {
            Self::Brainfuck => &[
                &["", "", "", "--cell-bits=16", "--cell-bits=32", "--cell-bits=64"],
                &["", "", "", "--tape-size=14", "--tape-size=40"],
            ],
            Self::Conventions => &[
                &["", "", "", "--cell-bits=16", "--cell-bits=64", UNICODE[0], UNICODE[1]],
                &["", "", "--tape-size=40", RINGS[0], RINGS[1], RINGS[2]],
                &["--overflow=error", ""],
                &["", "", "--bang-input"],
            ],
            Self::Bflx => &[&["--dialect=bflx2", "--dialect=bflx1"], &["", "", "--compat"]],
            Self::Bfpp => &[&["", "", "--compat"], &["", "", "--tape-size=16"]],
            Self::Sful => &[&["--no-prelude"]],
            Self::SelfModifying => &[&["", "", "--underscore=insert"], &["", "--trace-interpreter"]],
            Self::Arithmetic => &[],
        };
        let eof: &[&str] =
            if self.file().ends_with(".sful") { &[""] } else { &["", "", "--eof=keep", "--eof=zero", "--eof=max"] };
        let flags = options
            .iter()
            .chain([&eof, &&["", "", "", "--crlf"][..]])
            .flat_map(|values| choices.pick(values).split_whitespace())
            .map(String::from)
            .collect();
        let has_natives = self == Self::Bfpp && choices.one_in(6);
        let input = (0..choices.below(12))
            .flat_map(|_| match choices.below(12) {
                11 => choices.pick(&["×", "€", "😀", "\r\n", "\r", "\r\r\n"]).into(),
                _ => vec![choices.pick(&[0, 0, 0, 1, 1, 2, 3, 3, 5, 7, 10, 12, 43, 0x97, 0xc3, 0xe2, 255])],
            })
            .collect();
        let mut case = Case { family: self, flags, has_natives, source: String::new(), input };
        case.source = match self {
            Self::Sful if choices.one_in(2) => sful_variables::program(choices),
            Self::Sful => sful::program(choices),
            Self::Bflx if case.has_flag("--dialect=bflx2") && choices.one_in(2) => bflx_variables::program(choices),
            Self::SelfModifying if choices.one_in(8) => crossings::program(choices),
            Self::SelfModifying if choices.one_in(2) => changing_code::program(choices),
            Self::SelfModifying => self_modifying::program(choices),
            Self::Arithmetic => arithmetic::program(choices),
            _ => tape::program(&case, choices),
        };
        if case.has_flag("--bang-input") {
            case.source += choices.pick(&["!\x02\x05", "!é]!\x03", "!", ""]);
        }
        case
    }
}
