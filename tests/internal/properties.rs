//! Random programs do the same in a plain reference interpreter, in the evaluator after each pass,
//! and as executables. `SOAK_SECONDS` makes them run that long, with fresh seeds and on all targets.
//! `SOAK_FAMILY`, such as `Sful`, picks one family of programs.

use super::Subject;
use super::generate::{Case, Choices, Family, NATIVES};
use super::reference::{self, Outcome};
use crate::eval::{Limits, Machine, Stop};
use crate::ir::{self, Cells, Program};
use crate::passes::{self, Rewrite, Tally};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::cell::Cell;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const SANITIZERS: [&str; 3] = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-O1"];

fn soak_time() -> Option<Duration> {
    Some(Duration::from_secs(std::env::var("SOAK_SECONDS").ok()?.parse().unwrap()))
}

fn wanted_family() -> String {
    std::env::var("SOAK_FAMILY").unwrap_or_default()
}

pub fn runner(cases: u32) -> TestRunner {
    let rng_seed = if soak_time().is_some() { RngSeed::Random } else { RngSeed::Fixed(1) };
    TestRunner::new(Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_time: 60_000,
        max_shrink_iters: 20_000,
        ..Config::default()
    })
}

/// Checks every case that the reference can finish. A smaller list of choices gives a simpler
/// case, so proptest's shrinking of the list shrinks the program.
pub fn for_all(families: &[Family], count: u32, check: impl Fn(&Case, &Outcome, &mut Choices) -> Result<(), String>) {
    let (start, checked) = (Instant::now(), Cell::new(0));
    let wanted = wanted_family();
    let families = Vec::from_iter(families.iter().copied().filter(|it| format!("{it:?}").starts_with(&wanted)));
    if families.is_empty() {
        return;
    }
    let strategy = (prop::sample::select(families), any::<[u8; 8]>(), prop::collection::vec(any::<u8>(), 0..900));
    while checked.get() == 0 || soak_time().is_some_and(|time| start.elapsed() < time) {
        let result = runner(count).run(&strategy, |(family, settings, choices)| {
            let case = family.generate(&mut Choices(&choices));
            let Some(expected) = reference::run(&case) else { return Ok(()) };
            checked.set(checked.get() + 1);
            check(&case, &expected, &mut Choices(&settings))
                .map_err(|fault| TestCaseError::fail(format!("{fault}\nexpected {expected:?}\n{case:?}")))
        });
        if let Err(error) = result {
            panic!("{}", error.to_string().split("minimal failing input").next().unwrap());
        }
    }
    println!("{} programs checked", checked.get());
    assert!(checked.get() >= count / 3, "too many programs never end");
}

fn evaluate(subject: &Subject, input: &[u8]) -> Result<Option<Outcome>, String> {
    let (program, limits) = (&subject.program, Limits { steps: 20_000_000, memory: 1 << 26, output: usize::MAX });
    let mut machine = Machine::new(program, &*subject.memory, limits, Some(input));
    let status = match machine.run(&program.main) {
        Ok(()) | Err(Stop::Left) => 0,
        Err(Stop::Failed) => 70,
        Err(Stop::Stray) => return Err("an access outside the memory".to_owned()),
        // Only a call into the runtime, or a grid that is too wide for the evaluator, excuses it.
        Err(Stop::Unknown) if program.cells == Cells::Naturals => return Ok(None),
        Err(Stop::Unknown) if ["native", "self_run"].iter().any(|name| program.to_string().contains(name)) => {
            return Ok(None);
        }
        Err(Stop::Unknown) => return Err("it does not end".to_owned()),
    };
    Ok(Some(Outcome { stdout: machine.state.output, status }))
}

/// The evaluator can't run Brainfuck++, so there only the verifier checks each pass.
fn check_each_pass(case: &Case, expected: &Outcome, settings: &mut Choices, tally: &Tally) -> Result<(), String> {
    if case.has_natives {
        return Ok(());
    }
    let steps = settings.pick(&["0", "30", "300", "3000", "5000000"]);
    let mut flags = vec!["--eval-steps", steps];
    let level = if case.family == Family::Sful { settings.pick(&["-O2", "-O2", "-O2", "-Os", "-g"]) } else { "-O3" };
    flags.push(level);
    let mut job = super::job(case.family.file(), case.flags.iter().map(String::as_str).chain(flags.iter().copied()));
    (job.settings.passes.largest_function, job.settings.passes.deepest_nest) =
        settings.pick(&[(1500, 32), (1500, 32), (30, 32), (2, 1)]);
    let mut subject = Subject::parse(job, case.source.as_bytes()).map_err(|error| error.message)?;
    let check = |subject: &Subject, before: &Program| {
        ir::verify(&subject.program, subject.memory.has_edges())?;
        match evaluate(subject, &case.code_and_input().1) {
            Ok(actual) if actual.as_ref().is_none_or(|actual| actual == expected) => Ok(()),
            actual => Err(format!("with {flags:?}, a pass made of\n{before}this:\n{}got {actual:?}", subject.program)),
        }
    };
    let mut verdict = check(&subject, &subject.program);
    passes::pipeline(subject.program.cells, &{ subject.job.settings.passes }, &mut |passes| {
        let rewrites = tally.total();
        for &pass in passes {
            let before = subject.program.clone();
            subject.run_pass(pass, tally);
            if verdict.is_ok() && !subject.program.bodies().eq(before.bodies()) {
                verdict = check(&subject, &before);
            }
        }
        tally.total() > rewrites
    });
    verdict
}

#[test]
fn every_pass_keeps_the_meaning_and_every_rewrite_is_reached() {
    let tally = Tally::default();
    let families = Vec::from_iter(Family::ALL.into_iter().filter(|&family| family != Family::Arithmetic));
    for_all(&families, 3400, |case, expected, settings| check_each_pass(case, expected, settings, &tally));
    let counts = tally.counts();
    println!("{counts:?}");
    let missed: Vec<_> = Rewrite::ALL.iter().filter(|rewrite| !counts.contains_key(rewrite)).collect();
    assert!(missed.is_empty() || !wanted_family().is_empty(), "no random program reached {missed:?}");
}

pub fn compile(case: &Case, flags: &[&str], folder: &Path) -> Result<Vec<u8>, String> {
    let natives = folder.join("natives.c");
    std::fs::write(&natives, NATIVES).unwrap();
    let natives = case.has_natives.then(|| natives.to_str().unwrap());
    let flags: Vec<_> = case.flags.iter().map(String::as_str).chain(natives).chain(flags.iter().copied()).collect();
    let compiled = crate::compile(case.family.file(), &case.source, &flags);
    compiled.output.ok_or_else(|| format!("{flags:?}: {:?}", compiled.messages))
}

/// Gives what the program wrote to stderr.
pub fn check_run(runner: &[&str], program: &Path, case: &Case, expected: &Outcome) -> Result<String, String> {
    let input = program.with_file_name("input");
    std::fs::write(&input, &case.input).unwrap();
    let mut command = Command::new("timeout");
    command.arg("20").args(runner).arg(program).env("ASAN_OPTIONS", "detect_leaks=0").env("WINEDEBUG", "-all");
    let output = loop {
        let output = command.stdin(Stdio::from(std::fs::File::open(&input).unwrap())).output().unwrap();
        // Another thread's child may hold the new file open for a moment.
        if !String::from_utf8_lossy(&output.stderr).contains("Text file busy") {
            break output;
        }
    };
    let actual = Outcome { stdout: output.stdout, status: output.status.code().unwrap_or(-1) };
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    if actual == *expected { Ok(stderr) } else { Err(format!("got {actual:?}: {stderr}")) }
}

fn optimisation(case: &Case, settings: &mut Choices) -> Vec<&'static str> {
    let lowest = if case.family == Family::Arithmetic { "-O1" } else { "-O0" };
    vec![
        settings.pick(&["-O2", "-O2", "-O2", lowest, "-O1", "-O3", "-Os"]),
        "--eval-steps",
        settings.pick(&["0", "0", "100", "5000000"]),
    ]
}

fn check_executable(
    backend: &'static str,
    case: &Case,
    expected: &Outcome,
    settings: &mut Choices,
) -> Result<(), String> {
    const WASI: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/compiler/driver/running/run-wasi.cjs");
    const TARGETS: [(&str, &[&str]); 5] = [
        ("aarch64-linux", &["qemu-aarch64"]),
        ("riscv64-linux", &["qemu-riscv64"]),
        ("armv7-linux", &["qemu-arm"]),
        ("wasm32-wasi", &["node", "--no-warnings", WASI]),
        ("x86_64-windows", &["wine"]),
    ];
    let (folder, mut flags) = (tempfile::tempdir().unwrap(), optimisation(case, settings));
    flags.extend(["--backend", backend]);
    flags.extend(settings.one_in(8).then_some("-g"));
    let target = (soak_time().is_some() && !case.has_natives && settings.one_in(5)).then(|| settings.pick(&TARGETS));
    flags.extend(target.iter().flat_map(|target| ["--target", target.0]));
    let program = folder.path().join("program.exe");
    crate::driver::deliver(&compile(case, &flags, folder.path())?, &program, true).unwrap();
    check_run(target.map_or(&[], |target| target.1), &program, case, expected)
        .map(drop)
        .map_err(|fault| format!("{flags:?}: {fault}"))
}

#[cfg(feature = "any-llvm")]
#[test]
fn executables_from_llvm_agree() {
    for_all(&Family::ALL, 220, |case, expected, settings| check_executable("llvm", case, expected, settings));
}

#[test]
fn executables_from_c_agree() {
    for_all(&Family::ALL, 70, |case, expected, settings| check_executable("c", case, expected, settings));
}

#[test]
fn emitted_c_agrees_under_the_sanitizers() {
    for_all(&Family::ALL, 24, |case, expected, settings| {
        let (folder, flags) =
            (tempfile::tempdir().unwrap(), [optimisation(case, settings), vec!["--emit", "c"]].concat());
        std::fs::write(folder.path().join("program.c"), compile(case, &flags, folder.path())?).unwrap();
        let mut command = Command::new("clang-19");
        command.current_dir(&folder).args(SANITIZERS).args([
            "-std=c99",
            "-Wall",
            "-Wextra",
            "-Werror",
            "-o",
            "program",
            "program.c",
        ]);
        command
            .arg(concat!("-I", env!("CARGO_MANIFEST_DIR"), "/runtime-c"))
            .args(case.has_natives.then_some("natives.c"));
        let built = command.output().unwrap();
        if !built.status.success() {
            return Err(String::from_utf8_lossy(&built.stderr).into_owned());
        }
        check_run(&[], &folder.path().join("program"), case, expected)
            .map(drop)
            .map_err(|fault| format!("{flags:?}: {fault}"))
    });
}
