//! Text-in, text-out tests of the passes, one file a pass in `tests/passes`.
//!
//! A case is a `=== title` line, a line with a file ending and any flags, the source, `--- passes`,
//! and the IR after them. A title that starts with "keeps" also asserts that the last pass changes
//! nothing, and any other that it changes something. `BLESS=1` writes the IR into the files.

use crate::passes::{PASSES, Tally};
use std::path::Path;

fn rerun(case: &str) -> String {
    let (title, rest) = case.split_once('\n').unwrap();
    let (command, rest) = rest.split_once('\n').unwrap();
    let (source, rest) = rest.split_once("\n--- ").unwrap();
    let names = rest.lines().next().unwrap();
    let mut words = command.split(' ');
    let file = format!("program{}", words.next().unwrap());
    let mut subject = super::Subject::parse(super::job(&file, words), source.as_bytes()).unwrap();
    let mut before_last = String::new();
    for name in names.split(' ') {
        before_last = subject.program.to_string();
        subject.run_pass(name, &Tally::default());
    }
    let program = subject.program;
    assert_eq!(before_last == program.to_string(), title.starts_with("keeps"), "{title}:\n{program}");
    format!("=== {title}\n{command}\n{source}\n--- {names}\n{program}\n")
}

#[test]
fn every_pass_gives_the_recorded_ir() {
    for (name, _) in PASSES {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/passes/{name}.txt"));
        let recorded = std::fs::read_to_string(&path).unwrap();
        assert!(recorded.contains("=== keeps"), "{name} has no case that it must leave alone");
        let actual: String = recorded.split("=== ").skip(1).map(rerun).collect();
        if std::env::var_os("BLESS").is_some() {
            std::fs::write(&path, &actual).unwrap();
        } else {
            recorded.split("=== ").zip(actual.split("=== ")).for_each(|(a, b)| assert_eq!(a.trim(), b.trim()));
        }
    }
}
