//! Brainfuck++ programs that rewrite, insert into, remove from and jump into their own code, also
//! from inside calls.

use super::Choices;
use super::tape::{at, block, ending, framed, walks};

/// Goes to a command nearby, does something there, and comes back.
fn edit(choices: &mut Choices) -> String {
    let distance = choices.between(-12, 16);
    let go = if distance < 0 { "<" } else { ">" }.repeat(distance.unsigned_abs() as usize);
    let action = choices.pick(&[
        "+", "-", "++", "--", "0", "4", ";", "\\", "\\3-----", "\\6-----", "!", ".", "M", "L", ",", "?", "2+++", "=",
        "+++++",
    ]);
    // Each `>` is a command itself, so only a scan for a zero byte gets far ahead of the `X`.
    match choices.below(4) {
        2 => format!("X[>]{go}\0{action}x"),
        3 => format!("X[>]{go}{action}x{}\0", choices.pick(&["", "+++", "[-]", "#.#", "(^)"])),
        _ => format!("X{go}{action}x"),
    }
}

fn call(choices: &mut Choices) -> String {
    let id = choices.pick(&["0+", "0+", "0++"]);
    if choices.one_in(3) {
        return format!("{id}>0{}<(^>^>)>.<<<", choices.pick(&["", "+", "+++"]));
    }
    let list = choices.several(4, |choices| {
        choices.pick(&["^", ">", ">^", ">^", "<", " ", "+^", "^^^^", ">0+(>)", "[^-]"]).to_owned()
    });
    let list = if choices.one_in(40) { "0-[^-]^" } else { &list };
    format!("{id}({list}>)")
}

/// A jump to an `x`: over code, back to a loop's start, or by a distance that is data.
fn jump(choices: &mut Choices, edits: bool) -> String {
    let skipped = choices.pick(&["", "+", ".", "[-]", "]", "[", "{}", "#+#"]);
    // `X` is 88, and so is the distance that `:` finds in it.
    let far = |before: &str| format!("{before}{skipped:<width$}x", width = 88 - before.len());
    match choices.below(6) {
        0 => far("X:?"),
        1 => format!("[-{}]", far("X:?")),
        2 => format!("[{}", far("X:?]+.")),
        3 => "0+++Xx>+.<-[X<<<<<<<?]".to_owned(),
        4 if edits => format!("0{}$X[>]\0!:?x+.x++.x", choices.pick(&["++++", "+++++++", "+++++", ","])),
        _ => format!("X[>]>>>>>>\0?{skipped:<5}x"),
    }
}

/// A short loop, so that its guard has to hold for iterations that move, mark, lock or call.
fn looped(choices: &mut Choices, edits: bool, calls: bool) -> String {
    let body = choices.several(4, |choices| {
        let commands = [
            "$",
            "=",
            "*",
            "M",
            "m",
            "!",
            "L",
            "l",
            "L+l",
            "+",
            "\\=;",
            "\\>\\+;<;",
            ";\\",
            "\\>;<",
            "X.x",
            "Xx",
            "x",
            ".",
            "M+$m",
        ];
        match choices.below(8) {
            6 if calls => at(3, &call(choices)),
            7 if edits => edit(choices),
            5 => format!("$>>!Xx:{}x<<", choices.pick(&["+", "=", "M", "L"])),
            _ => at(choices.between(0, 3), choices.pick(&commands)),
        }
    });
    format!("{}0+++[{body}-]", choices.pick(&["", "", ">L<", ">>M<<", "M", ">Xx<"]))
}

/// Functions whose cells are all at fixed places, so that a call can do without the runtime.
fn plain_function(choices: &mut Choices) -> String {
    let body = match choices.below(6) {
        5 => format!(">>{}^", [jump(choices, false), "?".to_owned()][choices.below(2)]),
        0 => ">>[-<(^>^>>>)>$<<<<=[-]]>>>>^".to_owned(),
        1 => ">>.[-<(^>^>)0<[-]]".to_owned() + choices.pick(&["", "^", "!^$"]),
        2 => ">$>=^m!^".to_owned(),
        3 => ">>M+<=^".to_owned(),
        _ => format!(">{}^", block(choices, 4, 1, &|choices| choices.pick(&["$", "=", "!", "*", "^", "/"]).to_owned())),
    };
    format!("{{{body}}}")
}

fn extra(choices: &mut Choices, edits: bool, calls: bool) -> String {
    match choices.below(13) {
        9 => jump(choices, edits),
        10 | 11 => looped(choices, edits, calls),
        0 | 1 if edits => edit(choices),
        2 | 3 if calls => call(choices),
        4 if edits => {
            let loose = ["[", "]", "(", ")", "{", "}", "#", "[{]}", "{[}]", "[(])", "0+{}", "x<;#", "0+++(>)"];
            let jumps = ["4>3-->3----->6--->4<<<<?", "4>3------->4<<?"];
            let edits_ahead = ["X[>]>>>\0+++++x", "X[>]>>\0---x", "X[>]\\3-x\0"];
            choices.pick(&[&loose[..], &jumps, &edits_ahead].concat()).to_owned()
        }
        5 => {
            let (stored, cell) = (choices.pick(&["3", "0+++", ","]), choices.pick(&["A", "", ","]));
            format!("{stored}$>{cell}{}.", choices.pick(&["!", "*", "=", "_", "/", "%"]))
        }
        _ => {
            let commands = [
                "$", "!", "*", "=", "_", "\\", ";", "M", "m", "L", "l", "3", "A", "^", "x", "0++:", "$/", "+$>%",
                "#+[#", "X.x", "L+l", "M>$<", "/", "%",
            ];
            let command = choices.pick(&commands);
            if choices.one_in(3) { at(choices.between(-1, 2), command) } else { command.to_owned() }
        }
    }
}

pub fn program(choices: &mut Choices) -> String {
    let edits = !choices.one_in(3);
    let mut function = |calls| {
        let body = block(choices, 5, 1, &|choices| extra(choices, edits, calls));
        format!(
            "{{{}{body}{}}}",
            choices.pick(&[">", ">>>", "", ">.>.", "X\\x>"]),
            choices.pick(&["^", "^", "", "^>^", "[^>]", "(^"])
        )
    };
    let mut functions = function(false) + &function(true);
    if choices.one_in(2) {
        functions = plain_function(choices) + &choices.several(1, plain_function);
    }
    let crossed = choices.pick(&["", "", "", "", "", "+[{]}", "[{]}"]);
    let own_commands = |choices: &mut Choices| extra(choices, edits, true);
    let body = match choices.below(9) {
        0..=3 => framed(choices, &own_commands),
        4 => own_commands(choices) + &walks(choices),
        // `:` moves by what was read, which is often 0.
        5 => format!(">,[>]>,$X>x:{}!{}", choices.pick(&["+", "=", "4"]), choices.pick(&["x.", "x>.", "xM<!."])),
        _ => choices.several(16, own_commands) + ending(choices),
    };
    // A loop that has changed itself stays in the interpreter to its end.
    let body = if edits && choices.one_in(3) { format!("+[X+x{body}0]") } else { body };
    let looped =
        if choices.one_in(3) { format!(">0+++[>>>{}{}x-]", call(choices), call(choices)) } else { String::new() };
    format!("{functions}{crossed}{body}{looped}{}", choices.pick(&["", "@", "@a.[-]b", "@\x01\x02+.@"]))
}
