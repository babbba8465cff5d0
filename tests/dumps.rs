//! How dumps and traces look beside the output. `tests/internal/inspection.rs` checks what they say.

mod support;

use support::Folder;

#[test]
fn a_report_starts_its_own_line_only_where_it_meets_the_output() {
    let folder = Folder::with(&[("p.bflx", "'Hi'([w]?")]);
    let dump = "p.bflx: state at the end\n";
    assert!(folder.sh("bfxc --run --dump-at end p.bflx 2>&1").text().starts_with(&format!("Hi\n{dump}")));
    let apart = folder.sh("bfxc --run --dump-at end p.bflx");
    assert!(apart.stderr.starts_with(dump) && apart.stdout == b"Hi", "{apart:?}");
}

#[test]
fn a_long_row_hides_no_other() {
    let long = format!("'{}'", "a".repeat(2000));
    let programs = [
        ("p.bflx", format!("'first'^'second'^{long}"), ["level 0", "'f'", "level 1", "'d'", "level 2"]),
        ("p.sful", "70=v100=v2000=[!{>$=-}]".to_owned(), ["row 0", "'F'", "row 1", "'d'", "row 2"]),
    ];
    for (name, source, expected) in programs {
        let stderr = Folder::with(&[(name, &source)]).sh(&format!("bfxc --run --dump-at end {name}")).stderr;
        assert!(expected.iter().all(|text| stderr.contains(text)) && stderr.contains("more cells"), "{stderr}");
    }
}

#[test]
fn a_trace_leaves_definitions_out() {
    let done = Folder::with(&[("p.sful", "@a{+}@b{a}\nb")]).sh("bfxc --run --trace p.sful");
    assert_eq!(done.stderr, "2:1\tb\t[0, 0] = 0\n1:9\ta\t[0, 0] = 0\n1:4\t+\t[0, 0] = 0\n");
}

#[test]
fn an_error_in_a_traced_run_names_its_own_command() {
    let done = Folder::with(&[("p.bfpp", "><\n><<<")]).sh("bfxc --run --trace p.bfpp");
    assert!(done.stderr.contains("2:3\t<\t[0] = 0\np.bfpp:2:3: error: the pointer moved left"), "{done:?}");
}

#[test]
fn equal_commands_of_a_trace_share_their_code() {
    let folder = Folder::with(&[("p.b", &"+++>-<[.]".repeat(3000))]);
    assert!(folder.sh("bfxc --trace --emit ir -o - p.b").text().lines().count() < 40);
}
