//! SFUL as people write it: named variables, arrays, procedures and counting loops. The arrays overlap
//! the variables and each other, and the loops miss the usual idioms in small ways.

use super::Choices;

const NAMES: &str = "@a{1r0c}@b{1r1c}@d{1r2c}@e{1r3c}@f{0r1c}@A{1r$c}@B{2r$c}@C{$r1c}@D{1r$v1c$>}";

fn variable(choices: &mut Choices) -> &'static str {
    choices.pick(&["a", "b", "d", "e", "f"])
}

/// Goes to a variable, or to an element whose index is a variable or a constant.
fn cell(choices: &mut Choices) -> String {
    let array = choices.pick(&["A", "B", "B", "B", "C", "D"]);
    match choices.below(8) {
        5 => format!("{}{array}", choices.below(3)),
        6 | 7 => format!("{}!{array}{}", variable(choices), choices.pick(&["", "", "", ">", "v", "<", "2>"])),
        _ => variable(choices).to_owned(),
    }
}

fn constant(choices: &mut Choices) -> &'static str {
    choices.pick(&["", "", "0", "2", "3", "5", "7"])
}

/// What a counting loop may do, and still become arithmetic.
fn step(choices: &mut Choices, cells: &[String]) -> String {
    let [x, y, z] = [(); 3].map(|()| &cells[choices.below(cells.len())]);
    let amount = constant(choices);
    match choices.below(16) {
        0..=2 => format!("{x}{amount}+"),
        3 => format!("{x}(q)-"),
        4 => format!("{x}({y}{amount}=q)-"),
        5 => format!("{x}{amount}-"),
        6 => format!("{x}!{{{y}${}}}", choices.pick(&["+", "+", "=", "-"])),
        7 => format!("{x}{amount}="),
        8 => format!("{x}-({amount}={})", [format!("{y}+"), format!("{y}3={z}+"), String::new()][choices.below(3)]),
        9 => format!("{x}-({y}!{{{x}$=}}{z}+)"),
        10 => format!("{x}{{({amount}=q){}}}", choices.pick(&["0=", "0=", "-"])),
        11 => format!("{x}{{({y}+q)-}}"),
        12 => format!("{x}({y}{amount}+)"),
        13 => format!("{x}{{(q){y}{}}}", choices.pick(&["+", "2+", "0=", "-", "1="])),
        14 => format!("{x}!{{{y}{amount}+$-}}"),
        _ => format!("{x}[-{y}{amount}+{x}]"),
    }
}

fn counting_loop(choices: &mut Choices) -> String {
    let cells: Vec<_> = (0..choices.between(2, 4)).map(|_| cell(choices)).collect();
    let (counter, down) = (cell(choices), choices.pick(&["-", "-", "-", "-", "2-", "(q)-"]));
    let start = choices.several(2, |choices| format!("{}{}=", cells[choices.below(cells.len())], constant(choices)));
    let (steps, count) =
        (step(choices, &cells) + &choices.several(2, |choices| step(choices, &cells)), constant(choices));
    let body = if choices.one_in(3) { format!("{steps}{counter}{down}") } else { format!("{down}{steps}{counter}") };
    format!("{start}{{{counter}{}[{body}]}}", ["", "", ",", &format!("{count}+"), "20+"][choices.below(5)])
}

/// Multiplies, and divides the product.
fn modular_product(choices: &mut Choices) -> String {
    let (modulus, result) = (choices.pick(&["7=", "4=", ",+"]), choices.pick(&["b", "f"]));
    format!("d0=a!{{e$=}}[-b!{{d$+}}e]b{modulus}f0=b!{{d[-b-($=f+)d]}}{result}#")
}

/// The smaller of two numbers, or whether they are equal, by way of differences that stop at zero.
fn comparison(choices: &mut Choices) -> String {
    let difference = |to: &str, x: &str, y: &str| format!("{x}!{{{to}$=}}{y}!{{f$=}}[-{to}{{(q)-}}f]");
    let other = choices.pick(&["b", "b", "2B", "e"]);
    match choices.one_in(2) {
        true => format!("{}d!{{a$-}}a#", difference("d", "a", other)),
        false => format!("{}{}d!{{e$+}}(n)", difference("d", "a", other), difference("e", other, "a")),
    }
}

fn statement(choices: &mut Choices, depth: usize) -> String {
    let inner = |choices: &mut Choices| if depth == 0 { String::new() } else { block(choices, 4, depth - 1) };
    let (x, y) = (cell(choices), cell(choices));
    match choices.below(21) {
        20 => comparison(choices),
        0 => format!("{x}{}=", constant(choices)),
        1 => format!("{x},"),
        2 | 3 => format!("{x}#_"),
        4..=6 => step(choices, &[x, y]),
        7..=10 => counting_loop(choices),
        11 => format!("{x}({})", inner(choices)),
        12 => format!("{{{x}({}q){}}}", inner(choices), inner(choices)),
        13 | 14 => {
            let counter = choices.pick(&["7r", "7r", "8r", "b"]).replace('r', "r0c");
            format!("{counter}{}=[-{}{counter}]", choices.pick(&["2", "6", ";"]), inner(choices))
        }
        15 => format!("{x}{}{}", choices.pick(&["", "!", "3"]), choices.pick(&["P", "Q"])),
        16 => format!("{{{x}[{y}(q){}{x}(q)-]}}", inner(choices)),
        17 => modular_product(choices),
        18 => format!("{x}!{{{y}!{{{x}$=}}{y}$=}}"),
        _ => format!("{x}(@P{{{}}})", without_calls(&inner(choices))),
    }
}

fn without_calls(code: &str) -> String {
    code.split("@P").map(|part| part.replace(['P', 'Q'], " ")).collect::<Vec<_>>().join("@P")
}

fn block(choices: &mut Choices, most: usize, depth: usize) -> String {
    choices.several(most, |choices| statement(choices, depth))
}

pub fn program(choices: &mut Choices) -> String {
    let start = choices.pick(&["a,b,d,e,f,", "a,b,", "a,3+b,d7=f,", ""]);
    let end = choices.pick(&["a#_b#_d#_e#_f#_0B#_1B#_2B#", "a#_b#_d#_e#_f#", "b#", "1B#", "d(n)"]);
    let [plain, before, after] = [3, 2, 2].map(|most| without_calls(&block(choices, most, 1)));
    let recursive = format!("@Q{{9r0c$=(q)-!{{{before}$Q}}{after}}}");
    let most = choices.pick(&[10, 4, 2]);
    format!("{NAMES}@P{{{plain}}}{recursive}{start}{}{end}", block(choices, most, 2))
}
