//! SFUL, without includes.

use super::{Case, End, State, World};
use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};
use std::collections::HashMap;

struct Machine<'a> {
    text: Vec<char>,
    world: &'a mut World,
    cells: HashMap<[i64; 2], BigInt>,
    /// The row and the column.
    at: [i64; 2],
    parameters: Vec<BigInt>,
    definitions: HashMap<char, usize>,
}

pub fn run(case: &Case, world: &mut World) -> Result<(), End> {
    let text = case.source.chars().collect();
    let mut machine =
        Machine { text, world, cells: HashMap::new(), at: [0; 2], parameters: Vec::new(), definitions: HashMap::new() };
    machine.run_from(0)?;
    machine.dump();
    Ok(())
}

impl Machine<'_> {
    /// The generator's comments hold no brackets.
    fn partner(&self, mut at: usize, direction: isize) -> usize {
        let mut depth = 0;
        loop {
            depth += i32::from("[({".contains(self.text[at])) - i32::from("])}".contains(self.text[at]));
            if depth == 0 {
                return at;
            }
            at = at.wrapping_add_signed(direction);
        }
    }

    fn dump(&mut self) {
        let mut state =
            State { heading: vec![format!("row {}, column {}", self.at[0], self.at[1])], ..State::default() };
        let parameters: String = self.parameters.iter().rev().take(16).map(|value| format!(" {value}")).collect();
        let more = if self.parameters.len() > 16 { " ..." } else { "" };
        state.heading.extend((!parameters.is_empty()).then(|| format!("parameters{parameters}{more}")));
        self.cells.entry(self.at).or_default();
        self.cells.iter().for_each(|(at, value)| state.add(format!("row {}", at[0]), at[1], value, *at == self.at));
        self.world.sight.states.push(state);
    }

    fn call(&mut self, start: usize, parameter: BigInt) -> Result<(), End> {
        if self.parameters.len() > 100 {
            return Err(End::TooLong);
        }
        self.parameters.push(parameter);
        self.run_from(start)?;
        self.parameters.pop();
        Ok(())
    }

    fn go(&mut self, axis: usize, to: BigInt) -> Result<(), End> {
        self.at[axis] = to.to_i64().filter(|&to| to >= 0).ok_or(End::Failed)?;
        Ok(())
    }

    fn set(&mut self, value: BigInt) -> Result<(), End> {
        if value.bits() > 2000 {
            return Err(End::TooLong);
        }
        if value < BigInt::ZERO {
            return Err(End::Failed);
        }
        self.cells.insert(self.at, value);
        Ok(())
    }

    fn run_from(&mut self, mut next: usize) -> Result<(), End> {
        let (mut pending, mut is_in_number) = (BigInt::from(1), false);
        while let Some(&command) = self.text.get(next) {
            self.world.tick()?;
            let here = next;
            next += 1;
            if let Some(digit) = command.to_digit(10) {
                pending = if is_in_number { pending * 10 + digit } else { digit.into() };
                is_in_number = true;
            }
            if command.is_ascii_digit() || command == '\n' {
                continue;
            }
            is_in_number = false;
            let is_blank = command.is_whitespace() && !self.definitions.contains_key(&command);
            if !is_blank && !")}*".contains(command) && self.world.visit(Some(here)) {
                self.dump();
            }
            let n = std::mem::replace(&mut pending, 1.into());
            let (cell, [row, column]) = (self.cells.get(&self.at).cloned().unwrap_or_default(), self.at);
            match command {
                '>' => self.go(1, column + n)?,
                '<' => self.go(1, column - n)?,
                'c' => self.go(1, n)?,
                'v' => self.go(0, row + n)?,
                '^' => self.go(0, row - n)?,
                'r' => self.go(0, n)?,
                '+' => self.set(cell + n)?,
                '-' => self.set(cell - n)?,
                '=' => self.set(n)?,
                '_' | 'n' => self
                    .world
                    .print(if command == '_' { " " } else { "\n" }.repeat(n.to_u8().ok_or(End::TooLong)?.into())),
                '.' => self.world.print(cell.to_u32().and_then(char::from_u32).ok_or(End::Failed)?),
                '#' => self.world.print(cell),
                ',' => {
                    let code = self.world.read_character().into();
                    self.set(code)?;
                }
                ';' => pending = self.world.read_character().into(),
                '&' => pending = column.into(),
                '%' => pending = row.into(),
                '!' => pending = cell,
                '$' => {
                    let index = n.to_usize().and_then(|depth| self.parameters.len().checked_sub(depth));
                    pending = index.and_then(|index| self.parameters.get(index)).ok_or(End::Failed)?.clone();
                }
                '*' => next += self.text[next..].iter().take_while(|&&c| c != '\n').count(),
                '[' | '(' if cell.is_zero() == (command == '[') => next = self.partner(here, 1) + 1,
                ']' if !cell.is_zero() => next = self.partner(here, -1) + 1,
                '{' => {
                    self.call(next, n)?;
                    next = self.partner(here, 1) + 1;
                }
                '@' => {
                    self.definitions.insert(self.text[next], next + 2);
                    next = self.partner(next + 1, 1) + 1;
                }
                '}' | 'q' => break,
                name => self.definitions.get(&name).copied().map_or(Ok(()), |start| self.call(start, n))?,
            }
        }
        Ok(())
    }
}
