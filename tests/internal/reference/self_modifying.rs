//! Brainfuck++. It pairs the brackets anew for every bracket that it meets.

use super::{Case, End, State, World};

#[derive(Clone, Copy, Default)]
struct Cell {
    value: u8,
    is_locked: bool,
    /// Its offset in the source's code, and its value there.
    origin: Option<(usize, u8)>,
}

/// A memory, where 0 is the main one, and an index.
type Place = (usize, usize);

#[derive(Default)]
struct Frame {
    pointer: Place,
    saved: Place,
    storage: Place,
    next: usize,
    /// The id and the arguments of each open call.
    calls: Vec<(u8, Vec<u8>)>,
    results: Vec<u8>,
}

struct Machine<'a> {
    case: &'a Case,
    world: &'a mut World,
    memories: Vec<Vec<Cell>>,
    frames: Vec<Frame>,
    functions: Vec<usize>,
    code_end: usize,
    has_end_marker: bool,
}

fn cells(values: impl IntoIterator<Item = u8>) -> Vec<Cell> {
    values.into_iter().map(|value| Cell { value, ..Cell::default() }).collect()
}

pub fn run(case: &Case, world: &mut World) -> Result<(), End> {
    let mut text = case.source.as_bytes().to_vec();
    let hashes = |range: &[u8]| range.iter().filter(|&&byte| byte == b'#').count();
    let marker =
        (0..text.len()).find(|&at| text[at] == b'@' && (hashes(&text[..at]) % 2 == 0 || hashes(&text[at..]) == 0));
    let code_end = marker.unwrap_or(text.len()) + 2;
    text.extend(marker.is_none().then_some(b'@'));
    let frame = Frame { pointer: (0, code_end), saved: (0, code_end), next: 1, ..Frame::default() };
    let mut memories = vec![cells([0].into_iter().chain(text))];
    memories[0][1..code_end].iter_mut().enumerate().for_each(|(offset, cell)| cell.origin = Some((offset, cell.value)));
    let mut machine =
        Machine { case, world, memories, frames: vec![frame], functions: Vec::new(), code_end, has_end_marker: true };
    let end = std::iter::repeat_with(|| machine.step()).find_map(Result::err).unwrap();
    if matches!(end, End::Finished) {
        machine.dump();
    }
    Err(end)
}

impl Machine<'_> {
    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().unwrap()
    }

    fn cell(&mut self, (memory, index): Place) -> &mut Cell {
        let memory = &mut self.memories[memory];
        memory.resize(memory.len().max(index + 1), Cell::default());
        &mut memory[index]
    }

    fn write(&mut self, place: Place, value: u8) {
        let cell = self.cell(place);
        cell.value = if cell.is_locked { cell.value } else { value };
    }

    fn dump(&mut self) {
        let Frame { pointer, saved, storage, .. } = *self.frame();
        let [at, back, mark] = [pointer, saved, storage]
            .map(|(memory, index)| format!("{index}{}", if memory > 0 { " in a call" } else { "" }));
        let heading = format!("pointer {at}, saved {back}, storage mark {mark}, storage {}", self.cell(storage).value);
        let mut state = State { heading: vec![heading], ..State::default() };
        self.cell(pointer);
        for (memory, cells) in self.memories.iter().enumerate() {
            for (index, cell) in cells.iter().enumerate() {
                let is_code = memory == 0 && (1..self.code_end).contains(&index);
                let row = match (memory, index) {
                    (0, 0) => "storage".to_owned(),
                    (0, _) => if is_code { "code" } else { "data" }.to_owned(),
                    _ => format!("call {memory}"),
                };
                let is_changed = is_code && cell.origin.is_none_or(|(_, loaded)| loaded != cell.value);
                let marks = [(is_changed, " changed"), (cell.is_locked, " locked")]
                    .map(|(is_set, mark)| if is_set { mark } else { "" })
                    .concat();
                if !is_code || !marks.is_empty() || (memory, index) == pointer {
                    state.add(row, index as i64, format!("{}{marks}", cell.value), (memory, index) == pointer);
                }
            }
        }
        self.world.sight.states.push(state);
    }

    fn comment_end(&self, start: usize) -> usize {
        if !(1..self.code_end).contains(&start) {
            return start;
        }
        (start + 1..self.code_end)
            .find(|&at| self.memories[0][at].value == b'#')
            .unwrap_or(start.max(self.code_end - 1 - usize::from(self.has_end_marker)))
    }

    fn partner(&mut self, bracket: usize) -> Result<Option<usize>, End> {
        let pair =
            [b"[]", b"()", b"{}"].into_iter().find(|pair| pair.contains(&self.memories[0][bracket].value)).unwrap();
        (0..self.memories[0].len() / 200).try_for_each(|_| self.world.tick())?;
        let (mut open, mut at) = (Vec::new(), 1);
        while let Some(Cell { value, .. }) = self.memories[0].get(at) {
            match *value {
                b'#' => at = self.comment_end(at),
                b'@' => open.clear(),
                byte if byte == pair[0] => open.push(at),
                byte if byte == pair[1] => match open.pop() {
                    Some(opener) if opener == bracket || at == bracket => return Ok(Some(opener + at - bracket)),
                    _ => {}
                },
                _ => {}
            }
            at += 1;
        }
        Ok(None)
    }

    fn shift(&mut self, inserts: bool) {
        let pointer @ (memory, index) = self.frame().pointer;
        if inserts {
            self.memories[memory].insert(index, Cell::default());
        } else if self.cell(pointer).is_locked {
            return;
        } else {
            self.memories[memory].remove(index);
        }
        let follow = |of: usize, at: &mut usize| {
            if of == memory && (*at > index || (inserts && *at == index)) {
                *at = if inserts { *at + 1 } else { *at - 1 };
            }
        };
        for frame in &mut self.frames {
            [&mut frame.pointer, &mut frame.saved, &mut frame.storage]
                .into_iter()
                .for_each(|place| follow(place.0, &mut place.1));
            follow(0, &mut frame.next);
        }
        self.functions.iter_mut().for_each(|start| follow(0, start));
        if memory == 0 && index < self.code_end {
            self.has_end_marker &= inserts || index + 1 < self.code_end;
            self.code_end = if inserts { self.code_end + 1 } else { (self.code_end - 1).max(1) };
        }
        self.cell((0, 0)).origin = None;
        self.frame().pointer = pointer;
    }

    fn go(&mut self, by: isize) -> Result<(), End> {
        self.frame().pointer.1 = self.frame().pointer.1.checked_add_signed(by).ok_or(End::Failed)?;
        Ok(())
    }

    fn step(&mut self) -> Result<(), End> {
        self.world.tick()?;
        let Frame { pointer, saved, storage, next: here, .. } = *self.frame();
        let mut command = self.memories[0].get(here).ok_or(End::Finished)?.value;
        self.frame().next += 1;
        let origin = self.memories[0][here].origin;
        let is_added_end = command == b'@' && origin.is_some_and(|(offset, _)| offset == self.case.source.len());
        let is_command = b"<>+-.,^$!?0123456789ABCDEF_\\;*/=%XxMmLl:[](){}@".contains(&command) && !is_added_end;
        if is_command && self.world.visit(origin.map(|(offset, _)| offset)) {
            self.dump();
        }
        if self.case.option("--underscore") == Some("insert") && b"_\\".contains(&command) {
            command ^= b'_' ^ b'\\';
        }
        let (value, stored) = (self.cell(pointer).value, self.cell(storage).value);
        match command {
            b'>' => self.go(1)?,
            b'<' => self.go(-1)?,
            b':' => self.go((value as i8).into())?,
            b'+' => self.write(pointer, value.wrapping_add(1)),
            b'-' => self.write(pointer, value.wrapping_sub(1)),
            b'.' => self.world.stdout.push(value),
            b',' => {
                let value = self.world.read(value.into(), self.case.option("--eof").unwrap_or("keep"));
                self.write(pointer, value as u8);
            }
            b'0'..=b'9' | b'A'..=b'F' => self.write(pointer, 16 * char::from(command).to_digit(16).unwrap() as u8),
            b'$' => self.write(storage, value),
            b'!' => self.write(pointer, stored),
            b'=' => self.write(pointer, value.wrapping_add(stored)),
            b'_' => self.write(pointer, value.wrapping_sub(stored)),
            b'*' => self.write(pointer, value.wrapping_mul(stored)),
            b'/' => self.write(pointer, value.checked_div(stored).ok_or(End::Failed)?),
            b'%' => self.write(pointer, value.checked_rem(stored).ok_or(End::Failed)?),
            b'\\' | b';' => self.shift(command == b'\\'),
            b'L' | b'l' => self.cell(pointer).is_locked = command == b'L',
            b'M' => self.frame().storage = pointer,
            b'm' => self.frame().storage = (0, 0),
            b'X' => (self.frame().saved, self.frame().pointer) = (pointer, (0, here)),
            b'x' => self.frame().pointer = saved,
            b'?' if pointer.0 != 0 => return Err(End::Failed),
            b'?' => self.frame().next = pointer.1,
            b'#' => self.frame().next = self.comment_end(here) + 1,
            b'@' => return Err(End::Finished),
            b'^' => self.emit(value)?,
            b'[' | b']' | b'(' | b')' | b'{' | b'}' => {
                if let Some(partner) = self.partner(here)? {
                    self.bracket(command, here, partner, value)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn emit(&mut self, value: u8) -> Result<(), End> {
        let is_in_call = self.frames.len() > 1;
        let frame = self.frame();
        let Some(list) = frame.calls.last_mut().map(|call| &mut call.1).or(is_in_call.then_some(&mut frame.results))
        else {
            return Ok(());
        };
        list.push(value);
        if list.len() > 255 { Err(End::Failed) } else { Ok(()) }
    }

    fn bracket(&mut self, command: u8, here: usize, partner: usize, value: u8) -> Result<(), End> {
        match command {
            b'[' | b']' if (value == 0) == (command == b'[') => self.frame().next = partner + 1,
            b'{' => {
                self.functions.extend((!self.functions.contains(&here)).then_some(here));
                let id = self.functions.iter().position(|&start| start == here).unwrap() + 1;
                let pointer = self.frame().pointer;
                self.frame().next = partner + 1;
                self.write(pointer, u8::try_from(id).map_err(|_| End::Failed)?);
            }
            b'(' => self.frame().calls.push((value, Vec::new())),
            b')' => {
                let Some((id, arguments)) = self.frame().calls.pop() else { return Ok(()) };
                let next = self.functions.get(usize::from(id).wrapping_sub(1)).ok_or(End::Failed)? + 1;
                let (start, storage) = ((self.memories.len(), 0), self.frame().storage);
                self.memories.push(cells([arguments.len() as u8].into_iter().chain(arguments)));
                self.frames.push(Frame { pointer: start, saved: start, storage, next, ..Frame::default() });
                // WebAssembly can't go much deeper.
                if self.frames.len() > 200 {
                    return Err(End::TooLong);
                }
            }
            b'}' if self.frames.len() > 1 => {
                let results = self.frames.pop().unwrap().results;
                self.memories.pop();
                let (memory, first) = self.frame().pointer;
                (first..)
                    .zip([results.len() as u8].into_iter().chain(results))
                    .for_each(|(index, value)| self.write((memory, index), value));
            }
            _ => {}
        }
        Ok(())
    }
}
