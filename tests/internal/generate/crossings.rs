//! Counted loops on a tape in which something happens when a second cell reaches zero: comparisons,
//! differences, carries and divisions, and near misses of them.
//!
//! The cells are the counter, the watched one, two for scratch, and three for results and divisors.

use super::Choices;
use super::tape::at;

/// Some work that starts and ends on the watched cell.
fn work(choices: &mut Choices) -> String {
    const ON_RESULTS: [&str; 9] = ["+", "+", "+", "-", "[-]", "[-]+", "+++", "[->+<]", "[-<+>]"];
    choices.several(2, |choices| at(choices.between(3, 5), choices.pick(&ON_RESULTS)))
}

fn event(choices: &mut Choices) -> String {
    let own = choices.pick(&[
        "",
        "+",
        "+++",
        "++++++++++",
        "<[-]>",
        "<[-]>",
        ">>>>>[-<<<<<+>>>>>>+<]>[-<+>]<<<<<<",
        ">>>[-<<<+>>>]<<<+",
        "<->",
        "<+>++",
        "-",
    ]);
    format!("{own}{}", work(choices))
}

pub fn crossing(choices: &mut Choices) -> String {
    const DIVISIONS: [&str; 2] = ["[->-[>+>>]>[+[-<+>]>+>>]<<<<<]", "[->>+<-[>>>]>[[<+>-]>+>>]<<<<<]"];
    let (count, before) =
        (choices.pick(&["-", "-", "-", "-", "+", "--"]), choices.pick(&["-", "", "-", "", "+", "--"]));
    let (always, usual) = (work(choices), format!("{}{}", choices.pick(&["", "-", "", "-", "+"]), work(choices)));
    let event = event(choices);
    match choices.below(5) {
        0 => choices.pick(&DIVISIONS).to_owned(),
        1 => format!("[{count}>{before}{always}>+<[>-<[->>+<<]]>>[-<<+>>]<[-<{event}>]<<]"),
        _ => format!("[{count}>{before}{always}>+<[{usual}>-]>[<{event}>->]<<<]"),
    }
}

/// A few of them on fresh cells, of which the compiler knows some and reads others.
pub fn program(choices: &mut Choices) -> String {
    const VALUES: [&str; 9] = ["", ",", "+", "++", "+++", "++++++++++", ",+", "--", ",++"];
    const SCRATCH: [&str; 12] = ["", "", "", "", "", "", "", "", "", "", ",", "+"];
    let one = |choices: &mut Choices| {
        let start = [&[",", ",", ",+++++++++++", "-"][..], &VALUES, &SCRATCH, &SCRATCH, &SCRATCH, &SCRATCH, &VALUES];
        let start: String = start.iter().map(|values| format!("{}>", choices.pick(values))).collect();
        let code = format!("{start}<<<<<<<{}.>.>.>.>.>.>.<<<<<<", crossing(choices));
        if choices.one_in(4) { format!("[-]++[->{code}<]") } else { code + &">".repeat(choices.pick(&[8, 0])) }
    };
    format!("{}{}{}", choices.pick(&["", ">", ">>>"]), one(choices), choices.several(2, one))
}
