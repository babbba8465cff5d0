//! The dumps, counts and traces of random programs agree with the reference interpreters.

use super::generate::{Case, Choices, Family};
use super::properties::{check_run, compile, for_all};
use super::reference::{self, Outcome, Sight, State, Watched};
use base64::prelude::{BASE64_STANDARD, Engine};
use std::collections::BTreeMap;

/// Beyond these, a dump leaves cells out, or a run takes long.
const MOST_CELLS: usize = 290;
const MOST_DUMPS: u64 = 200;
const LONGEST_TRACE: u64 = 5000;

/// The line and the column of each character.
fn places(source: &str) -> Vec<(u64, u64)> {
    let after = |(line, column), c| if c == '\n' { (line + 1, 1) } else { (line, column + 1) };
    source.chars().scan((1, 1), |next, c| Some(std::mem::replace(next, after(*next, c)))).collect()
}

/// The entries of a line of a table, each with its offset. Two spaces part them.
fn entries(line: &str) -> Vec<(usize, &str)> {
    let entries = line.split("  ").map(str::trim).filter(|entry| !entry.is_empty());
    entries.map(|entry| (entry.as_ptr().addr() - line.as_ptr().addr(), entry)).collect()
}

fn without_character(entry: &str) -> String {
    entry.find(" '").map_or(entry.to_owned(), |at| [&entry[..at], &entry[at + 4..]].concat())
}

fn parse_state(lines: &[&str]) -> State {
    let (mut state, mut indices) = (State::default(), BTreeMap::new());
    for line in lines {
        let entries = entries(line);
        if let Some((name, digits)) = line.trim().split_once(" = ").filter(|_| line.starts_with("  big")) {
            let named = state.cells.values_mut().filter(|value| value.trim_matches(['[', ']']) == name);
            named.for_each(|value| *value = value.replace(name, digits));
        } else if ["cell", "index", "column"].contains(&entries[0].1) {
            indices =
                entries[1..].iter().map(|(at, index)| (*at, index.trim_matches(['[', ']']).parse().unwrap())).collect();
        } else if !indices.is_empty() {
            let cell = |(at, value): &(usize, &str)| ((entries[0].1.to_owned(), indices[at]), without_character(value));
            state.cells.extend(entries[1..].iter().map(cell));
        } else if !line.starts_with("  code") && !line.starts_with("    ") {
            state.heading.push(line.trim().to_owned());
        }
    }
    state
}

fn dumps_in(stderr: &str) -> Vec<State> {
    let lines: Vec<_> = stderr.lines().collect();
    let reports = lines.chunk_by(|_, next| next.starts_with("  "));
    reports.filter(|report| report[0].contains(": state ")).map(|report| parse_state(&report[1..])).collect()
}

fn check_counts(page: &str, case: &Case, sight: &Sight) -> Result<(), String> {
    let script = |id: &str| {
        page.split(&format!("<script id=\"{id}\"")).nth(1).unwrap().split(['>']).skip(1).collect::<Vec<_>>().join(">")
    };
    let [data, counts] = ["data", "counts"].map(|id| script(id).split("</script").next().unwrap().to_owned());
    let counts: Vec<u64> = counts.split(',').map(|count| count.parse().unwrap()).collect();
    let data = miniz_oxide::inflate::decompress_to_vec_zlib(&BASE64_STANDARD.decode(data).unwrap()).unwrap();
    let (data, places) = (serde_json::from_slice::<serde_json::Value>(&data).unwrap(), places(&case.source));
    let (mut actual, mut row) = (BTreeMap::from([(None, counts[0])]), [0u64; 4]);
    for index in 0..data["commands"]["line"].as_array().unwrap().len() {
        for (sum, field) in row.iter_mut().zip(["line", "column", "weight", "counter"]) {
            *sum = sum.wrapping_add_signed(data["commands"][field][index].as_i64().unwrap());
        }
        let [line, column, weight, counter] = row;
        actual.extend((column..column + weight).map(|column| (Some((line, column)), counts[counter as usize])));
    }
    let mut expected = BTreeMap::new();
    for (offset, count) in &sight.counts {
        // Brainfuck++ can make a command of a cell that was none.
        let is_listed = |place: &(u64, u64)| case.family != Family::SelfModifying || actual.contains_key(&Some(*place));
        *expected.entry(offset.and_then(|offset| places.get(offset).copied()).filter(is_listed)).or_insert(0) += count;
    }
    actual.retain(|_, count| *count > 0);
    if actual == expected { Ok(()) } else { Err(format!("counted {actual:?}\nand not {expected:?}")) }
}

fn check_trace(stderr: &str, case: &Case, sight: &Sight) -> Result<(), String> {
    let characters = Vec::from_iter(case.source.chars());
    let is_definition = |offset: usize| case.family == Family::Sful && characters[offset] == '@';
    let expected = sight.trail.iter().filter(|(offset, _)| !offset.is_some_and(is_definition)).count();
    let is_right = stderr.lines().filter(|line| line.contains("\t[")).count() == expected;
    if is_right { Ok(()) } else { Err(format!("{expected} commands ran, and the trace is {stderr}")) }
}

fn check(case: &Case, expected: &Outcome, settings: &mut Choices) -> Result<(), String> {
    let (_, sight) = reference::watch(case, Watched::Nothing).unwrap();
    let (folder, total) = (tempfile::tempdir().unwrap(), sight.counts.values().sum::<u64>());
    let (program, page) = (folder.path().join("program"), folder.path().join("profile.html"));
    let backend = if cfg!(feature = "any-llvm") && !settings.one_in(3) { "llvm" } else { "c" };
    let mut flags = vec!["--backend", backend, settings.pick(&["-O2", "-O2", "-O0"])];
    flags.extend(settings.one_in(6).then_some("-g"));
    let run = |more: &[&str]| {
        crate::driver::deliver(&compile(case, &[&flags, more].concat(), folder.path())?, &program, true).unwrap();
        check_run(&[], &program, case, expected).map_err(|fault| format!("{flags:?} {more:?}: {fault}"))
    };
    let traces = total <= LONGEST_TRACE && settings.one_in(4);
    let stderr = run(&[&["--profile", page.to_str().unwrap()][..], if traces { &["--trace"] } else { &[] }].concat())?;
    check_counts(&std::fs::read_to_string(&page).unwrap(), case, &sight)
        .map_err(|fault| format!("{flags:?}: {fault}"))?;
    // Without a profile, a tape is traced as threaded code.
    if traces {
        check_trace(&stderr, case, &sight)?;
        let alone = run(&["--trace"])?;
        let lines =
            |stderr: &'_ str| Vec::from_iter(stderr.lines().filter(|line| line.contains("\t[")).map(str::to_owned));
        if lines(&alone) != lines(&stderr) {
            return Err(format!("{flags:?}: the trace is\n{alone}\nand beside a profile\n{stderr}"));
        }
    }

    // In Brainfuck++, a cell that runs may have been no command in the source.
    let places = places(&case.source);
    let seldom = sight.counts.iter().filter(|(_, count)| **count <= MOST_DUMPS).filter_map(|(offset, _)| *offset);
    let candidates: Vec<_> = seldom.filter(|&offset| is_loaded_command(case, offset)).collect();
    let watched = (!candidates.is_empty()).then(|| candidates[candidates.len() * settings.below(256) / 256]);
    let states = reference::watch(case, watched.map_or(Watched::Nothing, Watched::Command)).unwrap().1.states;
    if states.iter().any(|state| state.cells.len() > MOST_CELLS) {
        return Ok(());
    }
    let place = watched.map_or("end".to_owned(), |offset| format!("{}:{}", places[offset].0, places[offset].1));
    let stderr = run(&["--dump-at", &place, "--dump-at", "end"])?;
    if dumps_in(&stderr) == states {
        Ok(())
    } else {
        Err(format!("{flags:?} at {place}: {stderr}\nand not {states:?}"))
    }
}

pub fn is_loaded_command(case: &Case, offset: usize) -> bool {
    let text = case.source.as_bytes();
    let is_in_comment = || text[..offset].iter().filter(|&&byte| byte == b'#').count() % 2 == 1;
    let is_command = |byte| b"<>+-.,^$!?0123456789ABCDEF_\\;*/=%XxMmLl:[](){}".contains(byte);
    case.family != Family::SelfModifying || (text.get(offset).is_some_and(is_command) && !is_in_comment())
}

#[test]
fn dumps_counts_and_traces_agree() {
    let families =
        [Family::Brainfuck, Family::Conventions, Family::Bflx, Family::Bfpp, Family::Sful, Family::SelfModifying];
    for_all(&families, 100, check);
}
