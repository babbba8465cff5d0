//! What a front end is asked to read, and what it gives.

use crate::ir::{Eof, Op, Program};
use crate::memory::Memory;
use crate::probes;
use crate::source::Span;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Dialect {
    /// Brainfuck (.b, .bf, .bfk, .brainfuck)
    Bf,
    /// BFLX, whichever revision the program uses (.bflx)
    Bflx,
    /// BFLX, revision 1
    Bflx1,
    /// BFLX, revision 2
    Bflx2,
    /// SFUL, with its 2D grid (.sful)
    Sful,
    /// BFPP, with native calls (.bfpp)
    Bfpp,
    /// Self-modifying Brainfuck++ (.bf++, .bpp)
    #[value(name = "bf++")]
    SelfModifying,
}

impl Dialect {
    pub fn of_file(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "b" | "bf" | "bfk" | "brainfuck" => Some(Self::Bf),
            "bflx" => Some(Self::Bflx),
            "sful" => Some(Self::Sful),
            "bfpp" => Some(Self::Bfpp),
            "bf++" | "bpp" => Some(Self::SelfModifying),
            _ => None,
        }
    }

    pub fn is_bflx(self) -> bool {
        matches!(self, Self::Bflx | Self::Bflx1 | Self::Bflx2)
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Bf => "Brainfuck",
            Self::Bflx | Self::Bflx1 | Self::Bflx2 => "BFLX",
            Self::Sful => "SFUL",
            Self::Bfpp => "BFPP",
            Self::SelfModifying => "Brainfuck++",
        }
    }
}

/// A dialect, and the options that change what its programs mean.
#[derive(Clone, Debug)]
pub struct Language {
    pub dialect: Dialect,
    /// Whether the user named the dialect, so that there is no doubt about it.
    pub is_named: bool,
    /// What the user wants to see of the run.
    pub probes: probes::Request,
    pub cell_bits: u32,
    pub eof: Option<Eof>,
    pub tape_size: Option<u64>,
    pub tape_wraps: bool,
    pub refuses_overflow: bool,
    pub has_bang_input: bool,
    pub is_unicode: bool,
    pub compat: bool,
    pub underscore_inserts: bool,
    pub traces_interpreter: bool,
    pub has_prelude: bool,
    pub has_natives: bool,
    /// Whether the output can take no natives in C.
    pub needs_natives_in_javascript: bool,
    pub include_folders: Vec<PathBuf>,
}

impl Language {
    /// The op that stands before a run of commands, if anyone asks where they are.
    pub(super) fn marker(&self, commands: usize, span: Span) -> Option<Op> {
        (self.probes.needs_markers() && !span.is_in_library()).then(|| probes::marker(commands).at(span))
    }

    /// For how many commands of a run its ops stand. Threaded code repeats those of one.
    pub(super) fn merged(&self, commands: usize) -> usize {
        if self.probes.is_threaded { 1 } else { commands }
    }
}

pub struct Parsed {
    pub program: Program,
    pub memory: Box<dyn Memory>,
}
