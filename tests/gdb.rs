//! What `-g` gives to a real gdb.

mod support;

use support::{BACKENDS, Folder};

/// Runs gdb on each back end's build, with and without -O0. The expected texts must come in order.
fn debug(name: &str, source: &str, commands: &[&str], expected: &[&str]) {
    let folder = Folder::with(&[(name, source)]);
    let commands: String = commands.iter().map(|command| format!(" -ex '{command}'")).collect();
    for (backend, level) in BACKENDS.iter().flat_map(|backend| [(backend, ""), (backend, "-O0")]) {
        let script =
            format!("bfxc -g {level} --backend {backend} -o program {name}; gdb -nx -batch {commands} program 2>&1");
        let log = folder.sh(&script).text();
        let rest = expected.iter().try_fold(log.as_str(), |rest, text| Some(rest.split_once(text)?.1));
        let is_sound = ["??", "SIGSEGV", "Backtrace stopped"].iter().all(|sign| !log.contains(sign));
        assert!(rest.is_some() && is_sound, "{backend} {level}: expected {expected:?} in\n{log}");
    }
}

#[test]
fn brainfuck_stops_at_lines_and_not_at_the_growth_of_its_tape() {
    let source = format!("+++[>++<-]>\n+\n<<-\n{}+\n.\n", ">".repeat(200_000));
    let commands =
        ["break p.b:2", "run", "p cell", "p pointer", "bt", "next", "next", "p pointer", "p cell", "continue"];
    debug(
        "p.b",
        &source,
        &commands,
        &["2\t+", "$1 = 6", "$2 = 1", "main (", "3\t<<-", "$3 = -1", "$4 = 255", "exited normally"],
    );
}

#[test]
fn bfpp_stops_when_a_watched_cell_changes() {
    let commands = ["break p.bfpp:2", "run", "p cell", "bt", "watch -l tape[2]", "continue"];
    debug("p.bfpp", "++\n>+\n>-\n?\n", &commands, &["$1 = 2", "main (", "p.bfpp:2", "New value = 255"]);
}

#[test]
fn bflx_has_a_level_and_an_index() {
    let commands = ["break p.bflx:3", "run", "p level", "p index", "p cell", "bt", "watch level", "continue"];
    debug("p.bflx", "'ab'^\n>>+\nn\nv\nn\n", &commands, &["$1 = 1", "$2 = 2", "$3 = 1", "p.bflx:3", "New value = 0"]);
}

#[test]
fn sful_has_a_frame_for_each_call_and_shows_its_library() {
    let source = "'./lib/math.sful\n@a{\n 0÷\n}\n@b{\n 2v6s a\n}\nb\n";
    let commands = [
        "break p.sful:3",
        "run",
        "p row",
        "p column",
        "p cell",
        "bt",
        "break bfx_begin_error",
        "continue",
        "bt",
        "list math.sful:23,23",
    ];
    let expected = [
        "$1 = 2",
        "$2 = 2",
        "$3 = 6",
        "a (",
        "p.sful:3",
        "b (",
        "p.sful:6",
        "main (",
        "p.sful:8",
        "math.sful:23",
        "division by zero",
    ];
    debug("p.sful", source, &commands, &expected);
}

#[test]
fn brainfuck_plus_plus_has_a_sound_backtrace() {
    let commands = ["break p.bpp:2", "run", "p cell", "p pointer", "bt"];
    let expected = ["$1 = 64", "$2 = 1", "function_1 (", "p.bpp:2", "main (", "p.bpp:4"];
    debug("p.bpp", "{>\n+^\n}\n(>4^)\n", &commands, &expected);
}

#[cfg(feature = "any-llvm")]
#[test]
fn the_variables_are_locals() {
    let script = "bfxc -g p.b; gdb -nx -batch -ex 'break p.b:2' -ex run -ex 'info locals' p";
    let log = Folder::with(&[("p.b", ">+++\n.")]).sh(script).text();
    assert!(log.contains("pointer = 1\n") && log.contains("cell = 3\n"), "{log}");
}

#[test]
fn gdb_steps_through_the_source() {
    let folder = Folder::with(&[("a.b", ",\n+\n.\n,\n.\n")]);
    for backend in BACKENDS {
        let script = format!(
            "bfxc -g -O0 --backend {backend} a.b; gdb -nx -batch -ex 'break a.b:3' -ex run -ex next -ex next ./a"
        );
        let log = folder.sh(&script).text();
        assert!(log.contains("3\t.\n4\t,\n") && log.contains("5\t.\n"), "{log}");
    }
}

#[test]
fn the_spelling_of_a_target_does_not_change_its_debug_build() {
    let folder = Folder::with(&[("p.b", ",+\n.\n")]);
    let sizes = ["wasm32-wasi", "WASM32-WASI"].map(|target| {
        folder.sh(&format!("bfxc -g --target {target} -o p.wasm p.b"));
        folder.read("p.wasm").len()
    });
    assert_eq!(sizes[0], sizes[1]);
}

#[test]
fn the_cell_can_be_set_and_no_other_variable() {
    let programs =
        [("p.b", "+\n.\n"), ("p.bfpp", "+\n.\n"), ("p.bflx", "+\nw\n"), ("p.sful", "+\n.\n"), ("p.bpp", "+\n.\n")];
    for (name, source) in programs {
        let at_write = format!("break {name}:2");
        debug(name, source, &[&at_write, "run", "set var cell=65", "continue"], &["A[Inferior"]);
    }
    debug("p.b", "+\n.\n", &["break p.b:2", "run", "set var pointer=3", "continue"], &["only `cell` can be set"]);
    debug(
        "p.sful",
        "+\n#\n",
        &["break p.sful:2", "run", "set var cell=-4", "continue"],
        &["only `cell`", "1[Inferior"],
    );
    debug("p.bpp", "X\n.\n", &["break p.bpp:2", "run", "set var cell=65", "continue"], &["only `cell`", "X[Inferior"]);
}

#[test]
fn a_recorded_run_goes_backwards() {
    let commands = ["break p.b:2", "run", "record", "next", "next", "p cell", "reverse-next", "p cell"];
    debug("p.b", "+\n++\n+++\n.\n", &commands, &["$1 = 6", "3\t+++", "$2 = 3"]);
}
