//! Plain interpreters of the source text, which share nothing with the compiler.

mod arithmetic;
mod self_modifying;
mod sful;
mod tape;

use super::generate::{Case, Family};
use std::collections::{BTreeMap, VecDeque};

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub stdout: Vec<u8>,
    pub status: i32,
}

/// What a dump shows.
#[derive(Debug, Default, PartialEq)]
pub struct State {
    /// The lines above the table, without Brainfuck++'s code.
    pub heading: Vec<String>,
    /// By the row's label and the index: the value, with its marks.
    pub cells: BTreeMap<(String, i64), String>,
}

impl State {
    fn add(&mut self, row: impl ToString, index: i64, value: impl ToString, has_pointer: bool) {
        let value = value.to_string();
        if has_pointer || value != "0" {
            self.cells.insert((row.to_string(), index), if has_pointer { format!("[{value}]") } else { value });
        }
    }
}

/// What can be seen of a run. Commands go by their character's offset, if they are in the source.
#[derive(Default)]
pub struct Sight {
    pub counts: BTreeMap<Option<usize>, u64>,
    /// Each command that has run, with the length of the output before it.
    pub trail: Vec<(Option<usize>, usize)>,
    /// Those that are watched, and then that at the end.
    pub states: Vec<State>,
    watched: Watched,
}

#[derive(Default)]
pub enum Watched {
    #[default]
    Nothing,
    /// The state before each run of this command.
    Command(usize),
    /// The state after each of these numbers of commands, if another follows.
    Steps(Vec<usize>),
}

enum End {
    Finished,
    Failed,
    TooLong,
}

struct World {
    input: VecDeque<u8>,
    stdout: Vec<u8>,
    steps_left: u32,
    sight: Sight,
}

impl World {
    fn tick(&mut self) -> Result<(), End> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(End::TooLong)?;
        Ok(())
    }

    /// Counts a command, and gives whether its state is wanted.
    fn visit(&mut self, offset: Option<usize>) -> bool {
        *self.sight.counts.entry(offset).or_default() += 1;
        self.sight.trail.push((offset, self.stdout.len()));
        match &self.sight.watched {
            Watched::Nothing => false,
            Watched::Command(watched) => offset == Some(*watched),
            Watched::Steps(steps) => steps.contains(&(self.sight.trail.len() - 1)),
        }
    }

    fn print(&mut self, text: impl ToString) {
        self.stdout.extend(text.to_string().bytes());
    }

    /// 0 at the end of input.
    fn read_character(&mut self) -> u64 {
        let input = self.input.make_contiguous();
        let (code, length) = match input.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) {
            Some(character) => (character.into(), character.len_utf8()),
            None => (input.first().map_or(0, |&byte| byte.into()), input.len().min(1)),
        };
        self.input.drain(..length);
        code
    }

    fn read(&mut self, old: u64, eof: &str) -> u64 {
        let at_end = match eof {
            "keep" => old,
            "zero" => 0,
            _ => u64::MAX,
        };
        self.input.pop_front().map_or(at_end, u64::from)
    }
}

/// `None` if the program runs too long.
pub fn run(case: &Case) -> Option<Outcome> {
    watch(case, Watched::Nothing).map(|(outcome, _)| outcome)
}

pub fn watch(case: &Case, watched: Watched) -> Option<(Outcome, Sight)> {
    let sight = Sight { watched, ..Sight::default() };
    let mut world = World { input: case.code_and_input().1.into(), stdout: Vec::new(), steps_left: 150_000, sight };
    let result = match case.family {
        Family::Sful => sful::run(case, &mut world),
        Family::SelfModifying => self_modifying::run(case, &mut world),
        Family::Arithmetic => arithmetic::run(case, &mut world),
        _ => tape::run(case, &mut world),
    };
    let status = match result {
        Ok(()) | Err(End::Finished) => 0,
        Err(End::Failed) => 70,
        Err(End::TooLong) => return None,
    };
    Some((Outcome { stdout: world.stdout, status }, world.sight))
}
