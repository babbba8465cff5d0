//! SFUL programs, with numbers on both sides of every limit of the fast paths.

use super::Choices;

fn parameter(choices: &mut Choices) -> &'static str {
    choices.pick(&["", "", "", "2", "3", "0", "7", "!", "&", "%", "12"])
}

fn huge(choices: &mut Choices) -> &'static str {
    let numbers = [
        "2147483648",
        "4294967295",
        "4611686018427387903",
        "4611686018427387904",
        "9223372036854775807",
        "9223372036854775808",
        "18446744073709551615",
        "18446744073709551616",
        "340282366920938463463374607431768211455",
        "1000000000000",
    ];
    choices.pick(&numbers)
}

fn at(choices: &mut Choices, code: &str) -> String {
    let distance = choices.pick(&["", "", "2", "3", "300"]);
    if choices.one_in(4) { format!("<{code}>") } else { format!("{distance}>{code}{distance}<") }
}

fn change(choices: &mut Choices, braces: usize) -> String {
    let amount = match choices.below(8) {
        0 if braces > 0 => format!("{}$", choices.between(1, braces as i64)),
        1 if braces > 0 => "$".to_owned(),
        2 => huge(choices).to_owned(),
        _ => parameter(choices).to_owned(),
    };
    amount + choices.pick(&["+", "+", "+", "=", "=", "+", "-"])
}

/// Works at another position, which may be this very one, and comes back.
fn elsewhere(choices: &mut Choices, depth: usize, braces: usize) -> String {
    let work = |choices: &mut Choices, braces| match choices.below(3) {
        2 if depth > 0 => block(choices, 3, depth - 1, braces),
        _ => change(choices, braces),
    };
    let visit = match choices.below(4) {
        0 => choices.pick(&["v+^", "2v!+2^", "v>3=<^", "^+v", "1024v+1024^", "v[-^+v]^", "70000v+70000^"]).to_owned(),
        1 => format!("!{{$>{}$<}}", work(choices, braces + 1)),
        2 => format!("!{{$v{}$^}}", work(choices, braces + 1)),
        _ => {
            let there = choices.pick(&["0r0c", "3c", "4r", "3$c", "3$r", "$c", "2$r$c", "!c", "1c!c", "3$c!r"]);
            format!("!{{&{{%{{{there}{}$r2$c}}}}}}", work(choices, braces + 3))
        }
    };
    match choices.below(4) {
        0 => visit,
        1 => format!("[-{visit}]"),
        _ => format!("{}=[-{visit}]", choices.pick(&["3", "5", "12"])),
    }
}

/// A table in another row, whose index comes from a cell that the loop may change.
fn indexed(choices: &mut Choices, braces: usize) -> String {
    let (row, entry) = (choices.pick(&["9r", "0r", "4r", "$r"]), change(choices, braces + 3));
    let next = choices.pick(&["+", "2+", "", "!+", "1=", "40+"]);
    format!("7=[->{next}!{{&{{%{{{row}3$c{entry}#$r2$c}}}}}}<]")
}

/// Leaves a trail of cells, so that rows are added and grow, and follows it back.
fn walk(choices: &mut Choices, braces: usize) -> String {
    let (on, back) = choices.pick(&[("v", "^"), (">", "<"), ("v>", "<^"), ("500v", "500^"), ("9>", "9<")]);
    let (count, work) = (choices.pick(&["3", "20", "70"]), change(choices, braces));
    format!("0={on}{count}=[!{{{on}$=-}}]{back}[{work}#{back}]")
}

fn turning_big(choices: &mut Choices) -> String {
    let (start, step) = (choices.pick(&["3", "2147483648", "9223372036854775800"]), huge(choices));
    let grow = choices.pick(&["!+", "3+", "!{v$+^}", "!{$+$+}v+^", "!{2>$=2<}+"]);
    format!(
        ">{start}=<{}=[->{grow}{}<]>#<",
        choices.pick(&["4", "70"]),
        ["".to_owned(), format!("{step}+")][choices.below(2)]
    )
}

/// The prelude's way to keep temporaries, spelt out, as these programs go without it.
fn with_temporaries(choices: &mut Choices, braces: usize) -> String {
    const LIBRARY: &str = "@s{0c1=1c3=2c$=}@m{1c!c$<}@C{1c!{2$+$c}}@R{&{1c2$-!{3$=[-!{2$c$>0=}1c]$=}$c}}";
    let work = choices.several(4, |choices| {
        let column = choices.pick(&["m", "2m", "3m"]);
        match choices.below(4) {
            0 => format!("{column}[-{}+{column}]", choices.pick(&["m", "2m", "3m"])),
            1 => format!("{column}!{{m$+}}#"),
            _ => format!("{column}{}", change(choices, braces)),
        }
    });
    let set_up = choices.pick(&["5s", "5s", "!s", "5s7C", ""]);
    format!("{LIBRARY}{set_up}{}", [format!("2C{work}2Rm#"), format!("m[-3C{work}3Rm]")][choices.below(2)])
}

/// Writes cells of one row in no order, so that its segments touch, overlap and join, and shows them.
fn scattered(choices: &mut Choices) -> String {
    let spread = choices.pick(&[1, 1, 2, 8]);
    let columns: Vec<_> = (0..choices.between(4, 24)).map(|_| 8 + spread * choices.below(250)).collect();
    let [writes, reads] =
        ["+", "#"].map(|command| String::from_iter(columns.iter().map(|at| format!("{at}c{command}"))));
    format!("&{{{writes}{reads}$c}}")
}

fn piece(choices: &mut Choices, depth: usize, braces: usize) -> String {
    let inner =
        |choices: &mut Choices, braces| if depth == 0 { String::new() } else { block(choices, 5, depth - 1, braces) };
    let changes = |choices: &mut Choices| {
        choices.several(3, |choices| {
            let code = change(choices, braces);
            at(choices, &code)
        })
    };
    match choices.below(33) {
        0..=2 => change(choices, braces),
        3 => {
            choices.pick(&[">", ">", "<", "2>", "v", "v^", "^", "4c", "2r", "0r", "!>", "256v", "3c", "9>"]).to_owned()
        }
        4 => choices.pick(&["#_", "#n", "2_", ",", ";+", "65=.", ".", " ", "\n", "* no\n", "5 "]).to_owned(),
        5 | 6 => {
            format!("{}[{}{}]", choices.pick(&["", "6=", ","]), choices.pick(&["-", "-", "-", "2-"]), changes(choices))
        }
        7 => format!("({})", inner(choices, braces)),
        8 | 9 => format!(
            "{}{{{}}}",
            choices.pick(&["", "!", "!", "&", "4", "18446744073709551616"]),
            inner(choices, braces + 1)
        ),
        10 => format!("@{}{{{}}}", choices.pick(&["a", "b", "λ"]), inner(choices, 1)),
        11 | 12 => format!("{}{}", parameter(choices), choices.pick(&["a", "b", "λ"])),
        13 => choices.pick(&["(q)", "(q)", "[q]", "{2$+}", "{!$}", "{q}", "@b{2$+}5{b}"]).to_owned(),
        14 => format!("3=[->{}<]", inner(choices, braces)),
        15 => {
            let idioms = [
                "[->-(3=>+<)<]",
                "!{9=>$=<[->-($=>+<)<]}",
                "{[->(q)-<]}",
                "[->>+<(>-<+)-<]",
                "5=[-!{>$+<}]",
                ">3=<[->-(3=>+<)<]",
                "{[-(q)>+<]>}",
                "{(>q)-[<q]v}",
                "4=[->[->2+<]>[-<+>]2<]",
            ];
            choices.pick(&idioms).to_owned()
        }
        16 => format!("@r{{$=(q)-{}!r}}4r", changes(choices)).replace('r', "d"),
        17 => format!("&{{{}c{}#$c}}", huge(choices), changes(choices)),
        18 => format!("{}=[-!{{{}>$=}}]", choices.pick(&["40", "150"]), choices.pick(&["", "3", "20"])),
        19 => format!("{}={}+{}-#_0=", huge(choices), huge(choices), huge(choices)),
        // Cells that are far apart and then joined, in rows that share a slot of the cache.
        20 => format!(
            "&{{9=[-!{{700>$=}}]{}$c60=[-!{{{}>$=}}]6300c#$c}}",
            choices.pick(&["", "256v+256^"]),
            choices.pick(&["25", "60"])
        ),
        21..=23 => elsewhere(choices, depth, braces),
        24 => indexed(choices, braces),
        25 => walk(choices, braces),
        26 => turning_big(choices),
        27 | 28 => with_temporaries(choices, braces),
        29 => scattered(choices),
        30 | 31 => at_computed_distance(choices) + choices.pick(&["", "#", "#0=", "(n)"]),
        _ => format!("&{{90c40=[-!{{{}<$=}}]$c}}", choices.pick(&["", "2"])),
    }
}

fn block(choices: &mut Choices, most: usize, depth: usize, braces: usize) -> String {
    choices.several(most, |choices| piece(choices, depth, braces))
}

/// Changes a cell at a distance that only the run can tell, and that is often 0.
fn at_computed_distance(choices: &mut Choices) -> String {
    let (on, back) = choices.pick(&[("$>", "$<"), ("$v", "$^"), ("$>$v", "$<$^"), ("$>>", "<$<"), ("$c", "0c")]);
    format!("{}{{{on}{}{back}}}", choices.pick(&[";", ";", "!", "&", "%"]), change(choices, 1))
}

/// A dump keeps every store alive, so most programs show less.
fn ending(choices: &mut Choices) -> &'static str {
    choices.pick(&["#_>#_>#_>#_4<#", "#_>#_>#_>#_4<#", "#", "#", "v#", "(n)", "(7=)#", "-", "", "#,#"])
}

pub fn program(choices: &mut Choices) -> String {
    let (start, end) = (choices.pick(&["3>,>,>5=2<", "4v2>,>9=<", ">;=>,", ""]), ending(choices));
    let last = choices.several(2, at_computed_distance);
    let most = choices.pick(&[14, 14, 2]);
    let body = block(choices, most, 3, 0).repeat(choices.pick(&[1, 1, 1, 1, 1, 2, 20]));
    format!("{start}{body}{last}{end}")
}
