//! Brainfuck++ programs that rewrite, insert into, remove from and jump into their own code, also
//! from inside calls.

use super::Choices;
use super::tape::{at, block, framed};

/// Goes to a command nearby, does something there, and comes back.
fn edit(choices: &mut Choices) -> String {
    let distance = choices.between(-12, 16);
    let go = if distance < 0 { "<" } else { ">" }.repeat(distance.unsigned_abs() as usize);
    let action = choices.pick(&[
        "+", "-", "++", "--", "0", "4", ";", "\\", "\\3-----", "\\6-----", "!", ".", "M", "L", ",", "?", "2+++", "=",
        "+++++",
    ]);
    format!("X{go}{action}x")
}

fn call(choices: &mut Choices) -> String {
    let id = choices.pick(&["0+", "0+", "0++"]);
    let list = choices.several(4, |choices| {
        choices.pick(&["^", ">", ">^", ">^", "<", " ", "+^", "^^^^", ">0+(>)", "[^-]"]).to_owned()
    });
    format!("{id}({list}>)")
}

fn extra(choices: &mut Choices, edits: bool, calls: bool) -> String {
    match choices.below(8) {
        0 | 1 if edits => edit(choices),
        2 | 3 if calls => call(choices),
        4 if edits => choices
            .pick(&["[", "]", "(", ")", "{", "}", "#", "[{]}", "{[}]", "[(])", "0+{}", "4>3-->3----->6--->4<<<<?"])
            .to_owned(),
        _ => {
            let commands = [
                "$", "!", "*", "=", "_", "\\", ";", "M", "m", "L", "l", "3", "A", "^", "x", "0++:", "$/", "+$>%",
                "#+[#", "X.x", "L+l", "M>$<",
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
            choices.pick(&[">", ">>>", "", ">.>."]),
            choices.pick(&["^", "^", "", "^>^", "[^>]", "(^"])
        )
    };
    let functions = function(false) + &function(true);
    let body = framed(choices, &|choices| extra(choices, edits, true));
    let looped =
        if choices.one_in(3) { format!(">0+++[>>>{}{}x-]", call(choices), call(choices)) } else { String::new() };
    format!("{functions}{body}{looped}{}", choices.pick(&["", "@", "@a.[-]b", "@\x01\x02+.@"]))
}
