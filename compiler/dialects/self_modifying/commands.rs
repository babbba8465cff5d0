//! What each command does that neither jumps nor has a partner.

use crate::dialects::Language;
use crate::dialects::nest::{cell_plus, signed};
use crate::ir::{Axis, Cells, Coordinate, Cursor, Eof, Expr, Format, Function, Invocation, Kind, Origin, Place};
use crate::memory::self_modifying::{CHECK_DIVISOR, EMIT, INSERT, REMOVE};

/// Holds a value on its way to a cell, which may be locked.
pub const REGISTER: Place = Place::Register(0);

const POINTER: Cursor = Cursor::Pointer(Axis::Index);

pub fn store(to: Place, value: Expr, commands: usize) -> Kind {
    Kind::CheckedStore { to, value: Box::new(value), commands: commands as u32 }
}

pub fn go_back() -> Kind {
    Kind::go(POINTER, Coordinate::new(Origin::Saved, 0))
}

/// `cell` is where the command was loaded, and `length` that of its run.
pub fn simple_command(command: u8, cell: usize, length: usize, language: &Language) -> Vec<Kind> {
    let (cells, current, storage) = (Cells::BYTES, Expr::cell(0), Expr::from(Place::Marked));
    let set = |value: Option<Expr>| store(Place::Cell(0), value.expect("two atoms can be combined"), length);
    let divide = |function| {
        let check = Invocation::of(&CHECK_DIVISOR).with_operand(storage.clone());
        vec![check.into(), set(cells.apply(function, vec![current.clone(), storage.clone()]))]
    };
    let kind = match command {
        b'+' | b'-' => set(Some(cell_plus(cells, signed(command, length)))),
        b'>' | b'<' => Kind::Step(signed(command, length)),
        b'.' => Kind::Output { value: current, format: Format::Byte },
        b',' => {
            let input = Kind::Input { to: REGISTER, eof: language.eof.unwrap_or(Eof::Keep), format: Format::Byte };
            return vec![Kind::set(REGISTER, current), input, set(Some(REGISTER.into()))];
        }
        b'0'..=b'9' => set(Some(cells.number(16 * u64::from(command - b'0')))),
        b'A'..=b'F' => set(Some(cells.number(16 * u64::from(command - b'A' + 10)))),
        b'$' => store(Place::Marked, current, 1),
        b'!' => set(Some(storage)),
        b'=' => set(cells.add(&current, &storage)),
        b'*' => set(cells.multiply(&current, &storage)),
        b'/' => return divide(Function::Divide),
        b'%' => return divide(Function::Remainder),
        b'_' | b'\\' if (command == b'_') != language.underscore_inserts => set(cells.subtract(&current, &storage)),
        b'_' | b'\\' => Invocation::of(&INSERT).with_number(cell).into(),
        b';' => Invocation::of(&REMOVE).with_number(cell).into(),
        b'L' | b'l' => store(Place::Lock, Expr::constant((command == b'L').into()), 1),
        b'M' => Kind::go(Cursor::Mark, Coordinate::HERE),
        b'm' => Kind::go(Cursor::Mark, Coordinate::new(Origin::First, 0)),
        b'X' => {
            return vec![
                Kind::go(Cursor::Saved, Coordinate::HERE),
                Kind::go(POINTER, Coordinate::new(Origin::Code, cell as i64)),
            ];
        }
        b'x' => go_back(),
        // A signed byte is that byte plus 128, taken as unsigned, less 128.
        b':' => Kind::go(
            POINTER,
            Coordinate { offset: -128, ..Coordinate::computed(Origin::Here, cell_plus(cells, 128), 1) },
        ),
        b'^' => Invocation::of(&EMIT).with_operand(current).with_number(cell).into(),
        _ => return Vec::new(),
    };
    vec![kind]
}
