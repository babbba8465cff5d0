//! Text-in, text-out tests of the passes, one file a pass in `tests/passes`.
//!
//! A case is a `=== title` line, a line with a file ending and any flags, the source, `--- passes`,
//! and the IR after them. A title that starts with "keeps" also asserts that the last pass changes
//! nothing, and any other that it changes something. Passes after a `|` only make the result easier to
//! read. `BLESS=1` writes the IR into the files.

use crate::passes::Pass::{self, Body, Rules, Whole};
use crate::passes::{CLOSE_LOOPS, CONVERT_TESTS, Tally, loops, memory, procedures, scalar};
use std::path::Path;

const PASSES: [(&str, Pass); 35] = [
    ("accelerate", Rules(&[loops::accelerate::run])),
    ("addresses", Whole(memory::addresses::run)),
    ("carry-loops", Rules(&[loops::carry_loops::run])),
    ("counting", Body(loops::counting::run)),
    ("dead-code", Whole(scalar::dead_code::run)),
    ("dead-stores", Body(memory::dead_stores::run)),
    ("forward-substitution", Body(scalar::forward_substitution::run)),
    ("early-exits", Body(procedures::early_exits::run)),
    ("evaluate", Whole(scalar::evaluate::run)),
    ("fusion", Body(loops::fusion::run)),
    ("guards", Whole(memory::guards::run)),
    ("if-conversion", CONVERT_TESTS),
    ("inline", Whole(procedures::inline::run)),
    ("known-values", Body(scalar::known_values::run)),
    ("last-numbering", Whole(scalar::value_numbering::run_last)),
    ("loops", CLOSE_LOOPS),
    ("merge", Rules(&[scalar::merge::run])),
    ("offsets", Body(memory::offsets::run)),
    ("outlining", Whole(procedures::outlining::run)),
    ("output", Rules(&[scalar::output::run])),
    ("overwritten-stores", Body(memory::overwritten_stores::run)),
    ("promotion", Body(memory::promotion::run)),
    ("redundant-guards", Body(memory::redundant_guards::run)),
    ("rerolling", Whole(loops::rerolling::run)),
    ("scans", Rules(&[loops::scans::run])),
    ("single-trip", Rules(&[loops::single_trip::run])),
    ("skip-runs", Body(loops::counting::skip_runs)),
    ("splitting", Whole(procedures::splitting::for_back_end)),
    ("stepless-loops", Whole(procedures::stepless_loops::add)),
    ("tables", Body(scalar::tables::run)),
    ("test-chains", Body(scalar::test_chains::run)),
    ("value-numbering", Whole(scalar::value_numbering::run)),
    ("variables", Whole(memory::variables::run)),
    ("zero-crossing", Rules(&[loops::zero_crossing::run])),
    ("zero-tests", Body(scalar::zero_tests::run)),
];

/// Stands for the passes that bring SFUL to loads, stores and values.
const VALUES: &str = "inline addresses early-exits value-numbering overwritten-stores dead-code";
/// Stands for those that then turn its counting loops into arithmetic.
const CLOSED: &str = "promotion value-numbering dead-code counting early-exits value-numbering dead-code \
    counting early-exits value-numbering dead-code zero-tests value-numbering dead-code";
const LARGEST_FUNCTION: usize = 30;

fn rerun(case: &str) -> String {
    let (title, rest) = case.split_once('\n').unwrap();
    let (command, rest) = rest.split_once('\n').unwrap();
    let (source, rest) = rest.split_once("\n--- ").unwrap();
    let names = rest.lines().next().unwrap();
    let mut words = command.split(' ');
    let file = format!("program{}", words.next().unwrap());
    let mut subject = super::Subject::parse(super::job(&file, words), source.as_bytes()).unwrap();
    subject.job.settings.passes.largest_function = LARGEST_FUNCTION;
    let mut run = |names: &str| {
        let mut has_changed = false;
        for name in names.replace("sful", VALUES).replace("closed", CLOSED).split_whitespace() {
            let (before, (_, pass)) =
                (subject.program.to_string(), PASSES.into_iter().find(|it| it.0 == name).expect(name));
            subject.run_pass(pass, &Tally::default());
            has_changed = subject.program.to_string() != before;
        }
        has_changed
    };
    let (tested, tidying) = names.split_once('|').unwrap_or((names, ""));
    let has_changed = run(tested);
    run(tidying);
    let program = subject.program;
    assert_eq!(has_changed, !title.starts_with("keeps"), "{title}:\n{program}");
    format!("=== {title}\n{command}\n{source}\n--- {names}\n{program}\n")
}

#[test]
fn every_pass_gives_the_recorded_ir() {
    for (name, _) in PASSES {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/passes/{name}.txt"));
        let recorded = std::fs::read_to_string(&path).unwrap();
        let rewrites_all = name == "addresses";
        assert!(rewrites_all || recorded.contains("=== keeps"), "{name} has no case that it must leave alone");
        let actual: String = recorded.split("=== ").skip(1).map(rerun).collect();
        if std::env::var_os("BLESS").is_some() {
            std::fs::write(&path, &actual).unwrap();
        } else {
            recorded.split("=== ").zip(actual.split("=== ")).for_each(|(a, b)| assert_eq!(a.trim(), b.trim()));
        }
    }
}
