//! The warning of prose that runs.

mod support;

use support::{Folder, project};

fn warnings(name: &str, source: &str) -> Vec<String> {
    let messages = bfxc::compile(name, source, &["--check"]).messages.into_iter();
    messages
        .map(|message| format!("{}:{} {}", message.line.unwrap_or(0), message.column.unwrap_or(0), message.text))
        .collect()
}

#[test]
fn a_word_that_runs_earns_one_warning_a_line() {
    let expected = [
        "1:6 `now` looks like prose, but its `nw` runs as code",
        "2:9 `text` looks like prose, but its `x` runs as code",
    ];
    assert_eq!(warnings("a.bflx", "'a'( now write it\n+ the text."), expected);
    assert_eq!(warnings("a.bpp", "+. Double it"), ["1:4 `Double` looks like prose, but its `Dl` runs as code"]);
}

#[test]
fn code_and_harmless_prose_earn_none() {
    let bflx = ["'now write' w", "[ now write ] +[-][ the text ]", "+ a harmless idea", "wn vw nNxX Tw", "+now+"];
    let self_modifying = ["#Double it#", "+@Double it", "Xx Ml Lm A BE FACE", "+ then go on"];
    for (name, sources) in [("a.bflx", &bflx[..]), ("a.bpp", &self_modifying)] {
        sources.iter().for_each(|source| assert_eq!(warnings(name, source), [""; 0], "{source}"));
    }
}

#[test]
fn it_is_only_a_guess_so_it_fails_no_build() {
    let done = Folder::with(&[("a.bflx", "+ now")]).sh("bfxc -Werror --check a.bflx; bfxc -w --check a.bflx");
    assert!(done.status == 0 && done.stderr.matches("warning: `now`").count() == 1, "{done:?}");
}

#[test]
fn the_examples_and_the_benchmarks_earn_none() {
    let script = format!(
        "cd '{}'; bfxc --check examples/*.{{bflx,bf++}} benchmarks/*/*.{{bflx,bf++}} 2>&1",
        project("").display()
    );
    assert!(!Folder::with(&[]).sh(&script).text().contains("looks like prose"));
}
