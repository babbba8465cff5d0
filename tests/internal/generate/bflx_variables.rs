//! BFLX as people write it: variables at fixed places, arrays behind them and on other levels, and now
//! and then a command that shows how long a level is, or that loses track of the pointer.

use super::Choices;

fn variable(choices: &mut Choices) -> String {
    let level = choices.pick(&["_", "_", "_", "", "_^", "_^^"]);
    format!("{level}({}", ">".repeat(choices.below(5)))
}

/// Goes to a variable, or to a cell whose place depends on the run.
fn cell(choices: &mut Choices) -> String {
    const ELEMENTS: [&str; 12] =
        ["_(>>>>>@>", "_^^^(@>", "_^(>>@>", "_^^^@^(", "_@^", "_(>>@>@<", "_(>>>@<", "_)", "T(", "_(<", "_v", "_^^^>"];
    match choices.below(5) {
        4 => format!("{}#{}", variable(choices), choices.pick(&ELEMENTS)),
        _ => variable(choices),
    }
}

fn statement(choices: &mut Choices, depth: usize) -> String {
    let inner = |choices: &mut Choices| if depth == 0 { String::new() } else { block(choices, 4, depth - 1) };
    let (x, y) = (cell(choices), cell(choices));
    match choices.below(16) {
        0 | 1 => x + choices.pick(&["+", "++", "-", "[-]", "~", "?", "?<", "'\x01\x02'", "w"]),
        2 | 3 => x + "n",
        4 | 5 => format!("{x}1#0{y}1{}0", choices.pick(&["%", "@+", "@-"])),
        6 | 7 => format!("{0}[-{y}+{0}]", variable(choices)),
        8 | 9 => format!("{0}[{1}{0}[-]]", variable(choices), inner(choices)),
        10 | 11 => format!("_^^^^(++[-{}_^^^^(]", inner(choices)),
        12 => format!("{x}[-{}]", choices.pick(&[">+<", "^+v", "^>v", "^(@>+v", ">", "^", "#>@+<"])),
        13 => format!("{x}#@{}", choices.pick(&["'a'", "n", "[-]", "^", "v"])),
        14 => choices.pick(&[">", "<", "^", "v", ">>+", "^+"]).to_owned(),
        _ => format!("{x}[{}]", choices.pick(&[">", "<", ">>"])),
    }
}

fn block(choices: &mut Choices, most: usize, depth: usize) -> String {
    choices.several(most, |choices| statement(choices, depth))
}

pub fn program(choices: &mut Choices) -> String {
    let start = choices.pick(&["????", "??^??", "?", "^^^^_???", ""]);
    let end = choices.pick(&["_(n>n>n>n>n^(n>n>n", "n", "_(>n", "_)+(n>n>n>n>n>n>n", "T+_(n^(n^(n^(n^(n"]);
    let most = choices.pick(&[10, 5, 2]);
    format!("{start}{}{end}", block(choices, most, 2))
}
