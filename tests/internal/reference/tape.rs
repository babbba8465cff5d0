//! Brainfuck, BFPP and BFLX.

use super::{Case, End, Family, State, World};
use std::collections::HashMap;

enum Node {
    Command(u8),
    Literal(Vec<u8>),
    /// With the offset of its `]`.
    Loop(Vec<Placed>, usize),
    Repeat(Box<Placed>),
}

type Placed = (usize, Node);

fn parse_one(text: &mut &[u8], case: &Case) -> Option<Placed> {
    let offset_of = |text: &[u8]| text.as_ptr() as usize - case.source.as_ptr() as usize;
    let offset = offset_of(text);
    let is_first_revision = case.option("--dialect") == Some("bflx1");
    let (is_bflx, quote) = (case.family == Family::Bflx, if is_first_revision { b'$' } else { b'\'' });
    let take_until = |text: &mut &[u8], end| {
        std::iter::from_fn(|| text.split_off_first().copied().filter(|&byte| byte != end)).collect::<Vec<_>>()
    };
    let node = match *text.split_off_first()? {
        b']' => return None,
        b'[' => Node::Loop(std::iter::from_fn(|| parse_one(text, case)).collect(), offset_of(text) - 1),
        b';' if case.family == Family::Bfpp => {
            take_until(text, b'\n');
            Node::Command(b' ')
        }
        b'@' if is_bflx => Node::Repeat(Box::new(parse_one(text, case)?)),
        byte if is_bflx && byte == quote => Node::Literal(
            String::from_utf8(take_until(text, quote)).unwrap().replace("\\x3", "\x03").replace("\\X02", "\x02").into(),
        ),
        b'!' if is_first_revision => Node::Command(b'w'),
        b'^' if is_first_revision => Node::Command(b'v'),
        b'v' if is_first_revision => Node::Command(b'^'),
        b'T' | b'_' | b'x' | b'X' if is_first_revision => Node::Command(b' '),
        byte => Node::Command(byte),
    };
    Some((offset, node))
}

#[derive(Default)]
struct Level {
    cells: HashMap<i64, u64>,
    pointer: i64,
    last: i64,
}

struct Machine<'a> {
    case: &'a Case,
    world: &'a mut World,
    levels: Vec<Level>,
    level: usize,
    registers: [u64; 10],
    register: usize,
    mask: u64,
    size: Option<i64>,
}

pub fn run(case: &Case, world: &mut World) -> Result<(), End> {
    let mut text = case.code_and_input().0.as_bytes();
    let nodes: Vec<_> = std::iter::from_fn(|| parse_one(&mut text, case)).collect();
    let mask = u64::MAX >> (64 - case.option("--cell-bits").map_or(8, |bits| bits.parse().unwrap()));
    let bfpp_size = (case.family == Family::Bfpp).then(|| if case.has_flag("--compat") { 30_000 } else { i64::MAX });
    let size = case.option("--tape-size").map(|size| size.parse().unwrap()).or(bfpp_size);
    let mut machine =
        Machine { case, world, levels: vec![Level::default()], level: 0, registers: [0; 10], register: 0, mask, size };
    machine.set(if case.has_natives { 2 } else { 0 });
    nodes.iter().try_for_each(|node| machine.run(node))?;
    machine.dump();
    Ok(())
}

impl Machine<'_> {
    fn here(&mut self) -> &mut Level {
        &mut self.levels[self.level]
    }

    fn cell(&mut self, offset: i64) -> &mut u64 {
        let level = self.here();
        level.cells.entry(level.pointer + offset).or_default()
    }

    fn set(&mut self, value: u64) {
        *self.cell(0) = value & self.mask;
    }

    fn step(&mut self, by: i64) -> Result<(), End> {
        let (wraps, size) = (self.case.family == Family::Bflx, self.size);
        let ring = size.filter(|_| self.case.has_flag("--tape-wrap"));
        let level = self.here();
        let by = ring.map_or(by, |size| (level.pointer + by).rem_euclid(size) - level.pointer);
        level.pointer = if wraps && level.pointer + by < 0 { level.last } else { level.pointer + by };
        level.last = level.last.max(level.pointer);
        if size.is_some_and(|size| !(0..size).contains(&level.pointer)) { Err(End::Failed) } else { Ok(()) }
    }

    fn dump(&mut self) {
        let (mut state, is_bflx, pointer) = (State::default(), self.case.family == Family::Bflx, self.here().pointer);
        self.cell(0);
        for (number, level) in self.levels.iter().enumerate() {
            let row = if is_bflx { format!("level {number}") } else { "value".to_owned() };
            level
                .cells
                .iter()
                .for_each(|(&index, value)| state.add(&row, index, value, (number, index) == (self.level, pointer)));
        }
        let show = |(number, value): (usize, &u64)| {
            if number == self.register { format!(" [{value}]") } else { format!(" {value}") }
        };
        let registers = format!("registers{}", String::from_iter(self.registers.iter().enumerate().map(show)));
        state.heading = match is_bflx {
            true => vec![
                format!("level {}, index {pointer}, length {}", self.level, self.levels[self.level].last + 1),
                registers,
            ],
            false => vec![format!("pointer {pointer}")],
        };
        self.world.sight.states.push(state);
    }

    fn visit(&mut self, offset: usize) {
        if self.world.visit(Some(offset)) {
            self.dump();
        }
    }

    fn run(&mut self, (offset, node): &Placed) -> Result<(), End> {
        self.world.tick()?;
        let commands: &[u8] = match self.case.family {
            Family::Bflx => b"+-<>^vT_()~0123456789#%?wnNxX",
            Family::Bfpp => b"+-<>.,?$!",
            _ => b"+-<>.,",
        };
        if !matches!(node, Node::Command(command) if !commands.contains(command)) {
            self.visit(*offset);
        }
        match node {
            Node::Command(command) => self.command(*command)?,
            Node::Literal(bytes) => bytes.iter().try_for_each(|&byte| {
                self.set(byte.into());
                self.step(1)
            })?,
            Node::Repeat(node) => (0..self.registers[self.register]).try_for_each(|_| self.run(node))?,
            Node::Loop(body, end) => {
                while *self.cell(0) != 0 {
                    self.world.tick()?;
                    body.iter().try_for_each(|node| self.run(node))?;
                    self.visit(*end);
                }
            }
        }
        Ok(())
    }

    fn command(&mut self, command: u8) -> Result<(), End> {
        let (value, compat) = (*self.cell(0), self.case.has_flag("--compat"));
        let (refuses_overflow, is_unicode) =
            (self.case.option("--overflow").is_some(), self.case.has_flag("--unicode"));
        match (command, self.case.family) {
            (b'+', _) if refuses_overflow && value == self.mask => return Err(End::Failed),
            (b'-', _) if refuses_overflow && value == 0 => return Err(End::Failed),
            (b'.', _) if is_unicode => {
                self.world.print(value.try_into().ok().and_then(char::from_u32).ok_or(End::Failed)?)
            }
            (b',', _) if is_unicode && !self.world.input.is_empty() => {
                let code = self.world.read_character();
                self.set(code);
            }
            (b'+', _) => self.set(value.wrapping_add(1)),
            (b'-', _) => self.set(value.wrapping_sub(1)),
            (b'>', _) => self.step(1)?,
            (b'<', _) => self.step(-1)?,
            (_, Family::Bflx) => self.bflx_command(command, value, compat)?,
            (b'.', _) => self.world.stdout.extend([value as u8].into_iter().chain(compat.then_some(b'\n'))),
            (b',', _) => {
                let value = self.world.read(value, self.case.option("--eof").unwrap_or("keep"));
                self.set(value);
            }
            (b'?', Family::Bfpp) => {
                let pointer = self.here().pointer;
                self.world.print(format!("[dp={pointer}] {value}\n"));
            }
            (b'$', Family::Bfpp) if compat => self.here().pointer = 0,
            (b'$', Family::Bfpp) => *self.here() = Level::default(),
            (b'!', Family::Bfpp)
                if !self.case.has_natives || value == 7 || Some(self.levels[0].pointer + 1) == self.size =>
            {
                return Err(End::Failed);
            }
            (b'!', Family::Bfpp) => {
                *self.cell(1) = (*self.cell(1) + 3) % 256;
                let result = *self.cell(-1) + 2 * *self.cell(-8);
                self.set(result);
            }
            _ => {}
        }
        Ok(())
    }

    fn bflx_command(&mut self, command: u8, value: u64, compat: bool) -> Result<(), End> {
        match command {
            b'^' => {
                self.level += 1;
                self.levels.resize_with(self.levels.len().max(self.level + 1), Level::default);
            }
            b'v' => self.level = self.level.checked_sub(1).unwrap_or(self.levels.len() - 1),
            b'T' => self.level = self.levels.len() - 1,
            b'_' => self.level = 0,
            b'(' => self.here().pointer = 0,
            b')' => self.here().pointer = self.here().last,
            b'~' => self.set(!value),
            b'0'..=b'9' => self.register = usize::from(command - b'0'),
            b'#' => self.registers[self.register] = value,
            b'%' => self.set(self.registers[self.register]),
            b'?' => {
                let value = self.world.read(value, self.case.option("--eof").unwrap_or("zero"));
                self.set(value);
            }
            b'w' => self.world.stdout.push(value as u8),
            b'n' => self.world.print(value),
            b'N' => self.world.print(format!("{value:03}")),
            b'x' => self.world.print(format!("{value:02x}")),
            b'X' => self.world.print(format!("{value:02X}")),
            _ => {}
        }
        if b"?w".contains(&command) || (compat && b"nNxX".contains(&command)) { self.step(1) } else { Ok(()) }
    }
}
