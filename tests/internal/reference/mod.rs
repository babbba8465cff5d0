//! Plain interpreters of the source text, which share nothing with the compiler.

mod arithmetic;
mod self_modifying;
mod sful;
mod tape;

use super::generate::{Case, Family};
use std::collections::VecDeque;

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub stdout: Vec<u8>,
    pub status: i32,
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
}

impl World {
    fn tick(&mut self) -> Result<(), End> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(End::TooLong)?;
        Ok(())
    }

    fn print(&mut self, text: impl ToString) {
        self.stdout.extend(text.to_string().bytes());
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
    let mut world = World { input: case.input.clone().into(), stdout: Vec::new(), steps_left: 150_000 };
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
    Some(Outcome { stdout: world.stdout, status })
}
