//! What each command does, in words.

use crate::dialects::{Dialect, Language};
use crate::ir::Eof;

/// Each entry has its commands, and what they do.
type Meanings = &'static [(&'static str, &'static str)];

const BRAINFUCK: Meanings = &[
    ("+", "Adds 1 to the cell."),
    ("-", "Takes 1 from the cell."),
    (">", "Moves the pointer one cell to the right."),
    ("<", "Moves the pointer one cell to the left."),
    ("[", "Starts a loop, which runs while the cell is not zero."),
    ("]", "Ends a loop. It goes back to its `[` if the cell is not zero."),
    (".", "Writes the cell as a byte."),
    (",", "Reads a byte into the cell."),
];

const UNICODE: Meanings =
    &[(".", "Writes the cell as a UTF-8 character."), (",", "Reads a UTF-8 character into the cell.")];

const BFPP: Meanings = &[
    (
        "!",
        "Calls the native function in the slot that the cell names, with the eight cells to its left. The result replaces the cell.",
    ),
    ("?", "Writes the pointer and the cell in decimal, on a line of their own."),
    ("$", "Zeroes the tape, and goes to cell 0."),
];

const BFPP_COMPAT: Meanings = &[("$", "Goes to cell 0."), (".", "Writes the cell as a byte, and then a line end.")];

const BFLX: Meanings = &[
    (">", "Moves the index one cell to the right. The level grows if it has to."),
    ("<", "Moves the index one cell to the left, or from the first cell to the last."),
    ("~", "Inverts every bit of the cell."),
    ("(", "Goes to the first cell of the level."),
    (")", "Goes to the last cell of the level."),
    ("^", "Goes to the next level, which is added if there is none."),
    ("v", "Goes to the previous level, or from the first to the last."),
    ("_", "Goes to the first level."),
    ("T", "Goes to the last level."),
    ("0123456789", "Selects the register with this number."),
    ("#", "Copies the cell to the selected register."),
    ("%", "Copies the selected register to the cell."),
    ("@", "Runs the next command as many times as the selected register says."),
    ("'$", "A literal. It stores each of its bytes, and moves right after each."),
    ("?", "Reads a byte into the cell, and moves right."),
    ("w!", "Writes the cell as a byte, and moves right."),
    ("n", "Writes the cell in decimal."),
    ("N", "Writes the cell in decimal, with three digits."),
    ("x", "Writes the cell as two hex digits, in lower case."),
    ("X", "Writes the cell as two hex digits, in upper case."),
];

const SFUL: Meanings = &[
    ("0123456789", "A number. It is n, the parameter of the next command, which is otherwise 1."),
    ("+", "Adds n to the cell."),
    ("-", "Takes n from the cell. A negative result is an error."),
    ("=", "Sets the cell to n."),
    (">", "Moves n columns to the right."),
    ("<", "Moves n columns to the left."),
    ("c", "Goes to column n."),
    ("v", "Moves n rows down."),
    ("^", "Moves n rows up."),
    ("r", "Goes to row n."),
    ("!", "Makes the cell the parameter of the next command."),
    ("&", "Makes the column the parameter of the next command."),
    ("%", "Makes the row the parameter of the next command."),
    ("$", "Makes the parameter of the n-th innermost running procedure that of the next command."),
    ("#", "Writes the cell in decimal."),
    ("_", "Writes n spaces."),
    ("n", "Writes n line ends."),
    (";", "Reads a UTF-8 character as the parameter of the next command."),
    ("()", "What is between these brackets runs once if the cell is zero."),
    ("{}", "What is between these braces is a procedure. Without a name, it runs at once, with the parameter n."),
    ("@", "Defines a procedure. Its name is the next character."),
    ("q", "Leaves the innermost procedure or file."),
    ("'", "Runs the file that the rest of the line names, as a procedure."),
    ("~", "Writes the parameters, the pointer, and the cells that are not zero."),
];

const SELF_MODIFYING: Meanings = &[
    ("$", "Copies the cell to the storage."),
    ("!", "Copies the storage to the cell."),
    ("=", "Adds the storage to the cell."),
    ("_", "Subtracts the storage from the cell."),
    ("*", "Multiplies the cell by the storage."),
    ("/", "Divides the cell by the storage."),
    ("%", "Sets the cell to its remainder, divided by the storage."),
    ("M", "Makes this cell the storage."),
    ("m", "Makes cell 0 the storage again."),
    (":", "Moves the pointer by the cell's signed value."),
    ("X", "Saves the pointer, and moves it to this very command."),
    ("x", "Moves the pointer back to where `X` has saved it."),
    ("\\", "Inserts a cell at the pointer."),
    (";", "Removes the cell at the pointer."),
    ("L", "Locks the cell against every change."),
    ("l", "Unlocks the cell."),
    ("?", "Goes on with the command at the pointer."),
    ("{", "Defines a function, and stores its id in the cell."),
    ("}", "Ends a function. The count of its results, and then those, go to the caller's pointer."),
    ("(", "Starts a call of the function whose id is in the cell."),
    (")", "Makes the call, with the arguments that `^` has collected."),
    ("^", "Adds the cell to the arguments inside `( )`, and otherwise to the function's results."),
    ("@", "Ends the program. What follows it is the first data."),
];

/// For a character that the front end has read as a command.
pub fn meaning(command: char, language: &Language, is_first_revision: bool) -> Option<String> {
    let tables: &[Meanings] = match language.dialect {
        Dialect::Bf if language.is_unicode => &[UNICODE, BRAINFUCK],
        Dialect::Bf => &[BRAINFUCK],
        Dialect::Bfpp if language.compat => &[BFPP_COMPAT, BFPP, BRAINFUCK],
        Dialect::Bfpp => &[BFPP, BRAINFUCK],
        Dialect::Bflx | Dialect::Bflx1 | Dialect::Bflx2 => &[BFLX, BRAINFUCK],
        Dialect::Sful => &[SFUL, UNICODE, BRAINFUCK],
        Dialect::SelfModifying => &[SELF_MODIFYING, BRAINFUCK],
    };
    let swapped = |a, b| {
        if command == a {
            b
        } else if command == b {
            a
        } else {
            command
        }
    };
    let spelling = match language.dialect {
        Dialect::SelfModifying if command.is_ascii_hexdigit() => {
            return Some(format!("Sets the cell to {}, which is 16 times this hex digit.", 16 * command.to_digit(16)?));
        }
        _ if language.underscore_inserts => swapped('_', '\\'),
        _ if is_first_revision => swapped('^', 'v'),
        _ => command,
    };
    let (_, text) = tables.iter().copied().flatten().find(|(commands, _)| commands.contains(spelling))?;
    Some([*text, remark(command, language)].join(" ").trim_end().to_owned())
}

/// What the options add.
fn remark(command: char, language: &Language) -> &'static str {
    let is_bflx = language.dialect.is_bflx();
    let default_eof = if is_bflx || language.dialect == Dialect::Sful { Eof::Zero } else { Eof::Keep };
    match (command, language.eof.unwrap_or(default_eof)) {
        ('n' | 'N' | 'x' | 'X', _) if is_bflx && language.compat => "Then it moves right.",
        _ if command != if is_bflx { '?' } else { ',' } => "",
        (_, Eof::Keep) => "At the end of input, the cell stays as it is.",
        (_, Eof::Zero) => "At the end of input, it stores 0.",
        (_, Eof::Max) => "At the end of input, it stores the cell's largest value.",
    }
}
