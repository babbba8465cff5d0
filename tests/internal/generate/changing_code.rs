//! Brainfuck++ with patches, arrays and calls whose ways differ, and with code in the data that changes
//! while it runs: its own next command, a bracket, a `#` or an `@`, and by insertion and removal.

use super::Choices;
use super::tape::at;

const COMMANDS: &[u8] = b"+-=_*/%$!.03A<> +-=*z[]#@,x:ML^;\\(){}";

fn set_to(byte: u8) -> String {
    format!("{:X}{}", byte / 16, "+".repeat(usize::from(byte % 16)))
}

/// Puts a command into the storage. It may differ from one iteration to the next.
fn new_command(choices: &mut Choices) -> String {
    let most = if choices.one_in(3) { COMMANDS.len() } else { 20 };
    let constant = set_to(choices.pick(&COMMANDS[..most]));
    let value = match choices.below(4) {
        0 => format!("<<<$>>>{constant}="),
        1 => format!("{constant},"),
        _ => constant,
    };
    at(3, &format!("{value}$"))
}

/// Changes a command before or after itself, and runs it.
fn patch(choices: &mut Choices) -> String {
    let (write, loaded) = (
        choices.pick(&["!", "!", "!", "+", "--", ",", "3", "\\", ";"]),
        choices.pick(&["=", "+", " ", "0", ">", "[-]"]),
    );
    let (command, operand) = (new_command(choices), choices.pick(&["", ">$<", "$"]));
    match choices.below(4) {
        0 => format!("{command}>>{loaded}X{}{write}x<<", "<".repeat(choices.below(2) + 1)),
        1 => format!("{command}>>++{loaded}++X<<<{write}x<<"),
        _ => format!("{command}{:<88}{loaded}.<<", format!("X:{write}x>{operand}>")),
    }
}

/// The array starts among the variables, or beyond them. Some indices are negative.
fn element(choices: &mut Choices) -> String {
    let index = choices.pick(&["$>!", "$>!", ">,", ">0++", ">0-", "$>!--", ">"]);
    let work = choices.pick(&["+", "$", "!", "=.", "+>+", "[-<+>]", "/", "$>!", "M", "[>]"]);
    let (save, back) = choices.pick(&[("", ">>"), ("", ">>"), ("Xx", "<")]);
    format!("{index}{save}:{}{work}x{back}", ">".repeat(choices.pick(&[9, 9, 0, 2, 40])))
}

fn function(choices: &mut Choices) -> String {
    const PARTS: [&str; 14] = [
        ">", ">$", "[=$>]<", "[>]<", "[^>]", "[^0]", "^", "[<]", "L+^l", "L[-]", ">[>]+[<]", "$:^x", "[>>]", ">>>>[-^]",
    ];
    format!("{{>{}^}}", choices.several(4, |choices| choices.pick(&PARTS).to_owned()))
}

fn statement(choices: &mut Choices) -> String {
    const PLAIN: [&str; 12] = [
        ">+<",
        ">>[-<+>]<<",
        ">.<",
        ">,<",
        "$>>=<<",
        ">[-]<",
        ">>>+[>]<[<]",
        ">>[->+<]<<",
        ">>[+<++>]<<",
        "#+#",
        ">L<",
        ">>M<<",
    ];
    match choices.below(8) {
        0..=2 => patch(choices),
        3 | 4 => element(choices),
        5 => format!(">>>>0+(<<<<^>{}>>>).>.>.<<<<<<", choices.pick(&["^", "", "^^", "[^0]"])),
        _ => choices.pick(&PLAIN).to_owned(),
    }
}

fn looped(choices: &mut Choices) -> String {
    format!("0+++[{}-]", choices.several(4, statement))
}

pub fn program(choices: &mut Choices) -> String {
    let (function, code) =
        (function(choices), format!("{}{}.>.>.>.>>>>>>.>.>.", looped(choices), choices.several(1, looped)));
    match choices.below(4) {
        // The code lies in the data, and works on the cells behind it.
        0 | 1 => {
            let end = choices.pick(&["@", "@", "", "]@"]);
            format!("{function}0>[>]>>>Xx<<<<[<]>?@ x>>{code}{end}")
        }
        // Nothing can foresee this change, after which the loop is no native code.
        2 => format!("{function}0>>>>>>>>+[X[<]>>>>>>>>>>{}x<<<<<<{code}x0]", choices.pick(&["+", "2", ";", "\\"])),
        _ => format!("{function}0>>{code}"),
    }
}
