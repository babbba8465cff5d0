//! Programs in the eight classic commands, rich in the idioms that the passes look for, and in
//! near misses of them.

use super::{Case, Choices, Family, crossings};

/// Gives a piece of a dialect's own commands.
pub type Extra<'a> = &'a dyn Fn(&mut Choices) -> String;

/// Division, comparison, multiplication and sums.
const IDIOMS: [&str; 8] = [
    ">>[-]>[-]>[-]>[-]<<<<<[->-[>+>>]>[+[-<+>]>+>>]<<<<<]",
    ">>[-]>[-]>[-]>[-]<<<<<[->>+<-[>>>]>[[<+>-]>+>>]<<<<<]",
    "[->-[>+>>]>[+[-<+>]>+>>]<<<<<]",
    "[->>[-]+>[-]<<[->-]>[->+>]<<<]",
    "[>>[-]<[>+<-]>[<+>-[<+>-]<->]<<-]",
    "[>[->>+>+<<<]>>>[-<<<+>>>]<[<<->>[-]]<<<-]",
    "[[->+>+<<]>[-<+>]<-]",
    "[->+>[-]<[->+>+<<]>>[-<<+>>]<<<]",
];

fn signed(amount: i64, up: &str, down: &str) -> String {
    if amount < 0 { down } else { up }.repeat(amount.unsigned_abs() as usize)
}

fn go(by: i64) -> String {
    signed(by, ">", "<")
}

pub fn at(offset: i64, code: &str) -> String {
    format!("{}{code}{}", go(offset), go(-offset))
}

fn offset(choices: &mut Choices) -> i64 {
    choices.pick(&[1, 2, -1, 3, -2, 4, 1, 2, -3, 5])
}

fn add(choices: &mut Choices) -> String {
    signed(choices.pick(&[1, 2, -1, 3, 1, 5, -2, 9]), "+", "-")
}

fn additions(choices: &mut Choices) -> String {
    at(offset(choices), &add(choices)) + &choices.several(2, |choices| at(offset(choices), &add(choices)))
}

fn chain(choices: &mut Choices, innermost: &str) -> String {
    let (step, shared, is_uniform) = (choices.pick(&["-", "-", "+"]), additions(choices), choices.one_in(2));
    let levels = choices.below(6) + 2;
    let opened: String = (0..levels)
        .map(|_| format!("[{step}{}", if is_uniform { shared.clone() } else { additions(choices) }))
        .collect();
    format!("{opened}[{innermost}[-]]{}", "]".repeat(levels))
}

/// Arithmetic of the kind that closed forms are made of.
fn arithmetic(choices: &mut Choices) -> String {
    match choices.below(6) {
        0 => add(choices),
        1 => format!("[-]{}", choices.several(1, add)),
        2 => format!("[{}{}]", choices.pick(&["-", "-", "-", "-", "+", "---", "--", "+++++"]), additions(choices)),
        3 => {
            let (to, spare) = (offset(choices), choices.pick(&[6, 7, 3]));
            format!("[-{}{}]{}", at(to, &add(choices)), at(spare, "+"), at(spare, &format!("[-{}]", at(-spare, "+"))))
        }
        4 => format!("[{}[-]]", additions(choices)),
        _ => format!("[-{}]", at(offset(choices), "[-]+")),
    }
}

fn piece(choices: &mut Choices, depth: usize, extra: Extra) -> String {
    let inner = |choices: &mut Choices| if depth == 0 { String::new() } else { block(choices, 4, depth - 1, extra) };
    match choices.below(27) {
        0 | 1 => add(choices),
        2 | 3 => go(offset(choices)),
        4 => ",".to_owned(),
        5 => choices.pick(&[".", ".", ".+.>.-.<."]).to_owned(),
        6..=8 => arithmetic(choices),
        9 | 10 => format!("[-{}]", choices.several(3, |choices| at(offset(choices), &arithmetic(choices)))),
        11 => format!("[{}]", go(choices.pick(&[1, -1, 2, -2, 3, -4, 8, 9]))),
        12 => format!("[{}{}]", at(choices.between(-1, 2), &arithmetic(choices)), go(offset(choices))),
        13 => {
            let innermost = inner(choices);
            chain(choices, &innermost)
        }
        14 => choices.pick(&IDIOMS).to_owned(),
        15 => format!("[{}[-]]", inner(choices)),
        16 => format!("[-{}]", at(offset(choices), &inner(choices))),
        17 => long_scans(choices),
        18 => choice_in_pointer(choices, extra),
        19 => walks(choices),
        22 => round_trips(choices),
        23 => crossings::crossing(choices),
        24 => round_trips(choices),
        25 => compiled_test(choices, extra),
        26 if choices.one_in(3) => dispatch(choices, extra),
        _ => extra(choices),
    }
}

/// A run of cells that is long enough for a vector search, and a scan over it in each direction.
fn long_scans(choices: &mut Choices) -> String {
    let (step, count) = (choices.pick(&[1, 2, 1, 4, 8, 3]), choices.below(40));
    let (on, back) = (go(step), go(-step));
    format!("{}{back}[{back}]{on}+[{on}]", format!("[-]+{on}").repeat(count))
}

/// The two ways of a test, which meet again if the cells beside it were set up for that.
fn choice_in_pointer(choices: &mut Choices, extra: Extra) -> String {
    let way = |choices: &mut Choices| at(choices.pick(&[-1, -2, 3, 4, 1, 2]), &piece(choices, 0, extra));
    let flags = choices.pick(&[">[-]+>[-]<<", ">[-]+>[-]<<", ">[-]+>[-]<<", ">[-]+<", ">[-]++>[-]<<"]);
    let (then, otherwise) = (way(choices), way(choices));
    match choices.below(3) {
        0 => format!("{flags}[{then}>-]>[<{otherwise}>->]<<"),
        1 => format!("{flags}+[>-]>[-<{otherwise}>>]<<"),
        _ => format!("{flags}[>-]>[->+>[-]<[<-]<[<]{then}>]<<"),
    }
}

/// Lays out marked records, walks to and fro over them, and shows them.
pub fn walks(choices: &mut Choices) -> String {
    let (width, count) = (choices.between(3, 5), choices.between(0, 4));
    let record = |choices: &mut Choices| format!("[-]+,>,>{}{}", add(choices), go(width - 2));
    let records: String = (0..count).map(|_| record(choices)).collect();
    let field =
        |choices: &mut Choices| choices.pick(&[1, 2, 1, 2, 1, 2, 1 + width, 2 - width, 2 + width, width - 1, 0]);
    let work = |choices: &mut Choices| {
        let from = field(choices);
        let add_there = |choices: &mut Choices| at(field(choices) - from, &add(choices));
        let code = match choices.below(4) {
            // Only an exact copy visits these cells.
            0 => add(choices) + choices.pick(&["", "", "", ">>>>>>+-<<<<<<", "[->>>>>>>><<<<<<<<]", "<<<<<>>>>>"]),
            1 => {
                let (digit, carry) = (add_there(choices), add_there(choices));
                format!("[-{digit}[-{digit}[-{digit}[-{carry}[-{digit}]]]]]")
            }
            _ => format!("[-{}]", add_there(choices)),
        };
        at(from, &code)
    };
    let mut source = format!("[-]{}{records}[-]{}", go(width), choices.pick(&["", "", "", ","]));
    let turns = choices.between(3, 6);
    for step in [-width, width].into_iter().cycle().take(turns as usize) {
        source += &format!("{}[{}{}]", go(step), choices.several(2, work), go(step));
    }
    let cells = (count + 1) * width;
    source + &go(if turns % 2 == 0 { -cells } else { 0 }) + &".>".repeat(cells as usize + 2)
}

/// Carries a count over marked cells and back. Some trips change a mark, or end elsewhere.
fn round_trips(choices: &mut Choices) -> String {
    let (on, back) = choices.pick(&[(">>", "<<"), (">", "<"), (">>>", "<<<")]);
    let marks = choices.below(4);
    let road = format!("{on}[-]{}{on}[-]{}", format!("{on}[-]+").repeat(marks), back.repeat(marks + 2));
    let (load, cargo) =
        (choices.pick(&["-", "-", "-", "+", "--"]), at(choices.pick(&[1, 1, -1, 0, -2, 2]), &add(choices)));
    format!("{road}[{load}{on}{on}[{on}]{cargo}{back}[{back}]{back}{}]", choices.pick(&["", "", "", ">"]))
}

/// What compilers write for a carry, a borrow, a comparison and an `if`.
fn compiled_test(choices: &mut Choices, extra: Extra) -> String {
    // This sets the next cell but one to whether the current one is zero.
    const IS_ZERO: &str = ">[-]>[-]+<<[->+>[-]<<]>[-<+>]<";
    let event = at(choices.pick(&[1, 2, -2]), choices.pick(&["+", "[-]+", "--", "[-]"]));
    match choices.below(4) {
        0 => format!("[->{}{IS_ZERO}>>[-{event}]<<<]", choices.pick(&["+", "-", "--"])),
        1 => format!("[->{IS_ZERO}>>[-{event}]<<{}<]", choices.pick(&["-", "+"])),
        2 => format!("[->{IS_ZERO}>>[-<<+>>{event}]<<-<]"),
        _ => format!(
            "{IS_ZERO}>>[{}{}]<<",
            at(offset(choices), &piece(choices, 0, extra)),
            choices.pick(&["-", "-", "+"])
        ),
    }
}

/// A chain of cases, of which the one that the cell names runs. They repeat each other's phrases.
fn dispatch(choices: &mut Choices, extra: Extra) -> String {
    let phrases = [(); 3].map(|()| at(choices.pick(&[4, 5, -3]), &format!("+>++<{}.", piece(choices, 0, extra))));
    let (test, end) = choices.pick(&[(">>-<<[>]>+[->+", "]<<-"), (">[-]>[-]+<<[->+>[-]<<]>[-<+>]>[-", "]<<-")]);
    let case = |number: usize| format!("{test}{}{}{end}", phrases[number % 3], phrases[number / 2 % 3]);
    let cases: String = (0..choices.pick(&[17, 20, 15, 40])).map(case).collect();
    format!("{}{}{cases}", choices.pick(&[">[-]>[-]<<", ">[-]>[-]<<", ""]), choices.pick(&[",", "", "[-]+++"]))
}

/// Arithmetic on cells that start away from zero, so that it often stays within their range.
fn near_the_limits(choices: &mut Choices) -> String {
    let fill = |choices: &mut Choices| {
        choices.pick(&[",", "", "", ",+"]).to_owned() + &"+".repeat(choices.pick(&[0, 1, 3, 9, 60, 130, 240])) + ">"
    };
    let start: String = (0..9).map(|_| fill(choices)).collect();
    let work = |choices: &mut Choices| match choices.below(4) {
        0 => format!("[-{}]", choices.several(3, |choices| at(offset(choices), &arithmetic(choices)))),
        1 => arithmetic(choices),
        2 => choices.pick(&IDIOMS).to_owned(),
        _ => piece(choices, 1, &|_| ">".to_owned()),
    };
    format!("{start}<<<<<<{}<<<{}", work(choices) + &choices.several(1, work), ".>".repeat(11))
}

pub fn block(choices: &mut Choices, most: usize, depth: usize, extra: Extra) -> String {
    choices.several(most, |choices| piece(choices, depth, extra))
}

/// A dump keeps every store alive, so most programs show less: one cell, one test, or nothing.
pub fn ending(choices: &mut Choices) -> &'static str {
    const DUMP: &str = ".>.>.>.>.>.>.<<<<<<<.<.";
    choices.pick(&[DUMP, DUMP, "", ".>.>[.>]", ".", ".", ">.", "[[-]+.-]", ".,."])
}

/// In BFLX, changes a cell at a distance that a register holds, which is often 0.
fn at_computed_distance(choices: &mut Choices) -> String {
    let (on, back) = choices.pick(&[("(@>", "("), ("@>", "@<"), ("@^", "_"), ("^(@>", "(v"), ("@<", "")]);
    let distance = choices.pick(&["T?<#", "?<#", "#", "", "'a long one'(?<#"]);
    format!("{distance}{on}{}{back}", choices.pick(&["+", "%+", "~", "[-]", "[->+<]"]))
}

/// Fills some cells, runs the body, and shows some of the result.
pub fn framed(choices: &mut Choices, extra: Extra) -> String {
    let fill = |choices: &mut Choices| format!("{}>", choices.pick(&[",", ",", "+++", "", "+"]));
    let start =
        ">".repeat(choices.pick(&[4, 4, 0, 1, 8])) + &(0..4).map(|_| fill(choices)).collect::<String>() + "<<<<";
    // Many copies make a program large enough to be split into functions.
    let body = block(choices, 14, 2, extra).repeat(choices.pick(&[1, 1, 1, 1, 1, 1, 2, 25]));
    format!("{start}{body}{}", ending(choices))
}

pub fn program(case: &Case, choices: &mut Choices) -> String {
    let extras: &[&str] = match case.family {
        Family::Bfpp if case.has_natives => &["?", "!", "!", "$>>>>", "; [\n"],
        Family::Bfpp => &["?", "?", "?", "$>>>>", "$", "; ]\n", "[!]"],
        Family::Bflx => &[
            "^",
            "v",
            "T",
            "_",
            "(",
            ")",
            "~",
            "#",
            "%",
            "3",
            "0#",
            "#@+",
            "@~",
            "@>",
            "@<",
            "@'a'",
            "@[-]",
            "#@@-",
            "n",
            "N",
            "x",
            "X",
            "w",
            "?",
            "'\\x3\\X02'",
            "'a long one'(",
            "#@[->+<]",
            "^>+v",
            "@%",
            "[-^+v]",
            "[-^^>+<vv]",
            "[-v+^]",
            "[-^>v]",
            "[-#^(@>+v]",
            "[-#@>+@<]",
            "#^(@>%v",
            "^(v[-^+>v]",
            "[-(+)]",
            "[-^)+>v]",
            "[-T+_]",
            "1#2[-%1]#",
            "[1-]#0%",
            "[-3#^%v4]",
            "^^^'abc'vvv",
            "@^",
            "@v",
        ],
        _ => &["+", ">", "<", "-", "."],
    };
    if case.option("--overflow").is_some() && !choices.one_in(3) {
        return near_the_limits(choices);
    }
    if case.family == Family::Brainfuck && choices.one_in(3) {
        return if choices.one_in(2) { format!(">>>>>>>>,{}<.<.+[<]>.", long_scans(choices)) } else { walks(choices) };
    }
    let source = match choices.one_in(6) {
        true => go(choices.pick(&[0, 0, 1, 5])) + &walks(choices) + choices.pick(extras) + ".",
        false if choices.one_in(3) => crossings::program(choices),
        false if case.family == Family::Bflx && choices.one_in(3) => {
            let piece = |choices: &mut Choices| choices.pick(extras).to_owned() + &at_computed_distance(choices);
            at_computed_distance(choices) + &choices.several(2, piece) + ending(choices)
        }
        false => framed(choices, &|choices| choices.pick(extras).to_owned()),
    };
    match case.option("--dialect") {
        None => source,
        Some("bflx2") => source.replace('.', "n").replace(',', "?<"),
        Some(_) => source.replace('.', "!<").replace(',', "?<").replace('\'', "$").replace('w', "!"),
    }
}
