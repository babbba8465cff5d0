//! `--keys` on a pseudo-terminal.

mod support;

use support::{Folder, on_terminal, project};

/// Writes the code of each key and a space, until the end of input. It fails on `!`.
const ECHO: &str = "'./lib/compare.sful\n82s . ,[ # _ !{ 33= $≟ [ 2- ] } , ]";
const BUILDS: [&str; 4] = [
    "bfxc --keys -o p p.sful",
    "bfxc --keys -g --time-limit 60 --backend c -o p p.sful",
    "bfxc --keys --emit c p.sful && cc -DBFX_ON_POSIX -o p p.c",
    "bfxc --keys --target aarch64-linux-gnu -o arm p.sful && printf '#!/bin/sh\\nexec qemu-aarch64 ./arm' > p && chmod +x p",
];
/// The shell outlives the program, so that the terminal can still be looked at.
const RUN: &str = "ulimit -c 0; trap : INT QUIT; sh -c 'echo $$ > pid; exec ./p'; echo status $?; sleep 60";

fn on_every_build(check: impl Fn(&Folder)) {
    for build in BUILDS {
        let folder = Folder::with(&[("p.sful", ECHO)]);
        folder.sh(build).text();
        check(&folder);
    }
}

#[test]
fn each_key_comes_at_once_and_is_not_shown() {
    on_every_build(|folder| {
        on_terminal(
            folder,
            &["<R", ">x", "<120 ", ">\r", "<10 ", ">\x1b[A", "<27 91 65 ", ">z\x04", "<122 status 0", "restored"],
            RUN,
        );
        assert_eq!(folder.sh(r"printf 'a\4b' | ./p").text(), "R97 4 98 ");
    });
}

#[test]
fn the_terminal_is_restored_after_an_error_and_each_signal() {
    let signals =
        [("HUP", 1), ("INT", 2), ("QUIT", 3), ("ABRT", 6), ("USR1", 10), ("SEGV", 11), ("PIPE", 13), ("TERM", 15)];
    on_every_build(|folder| {
        on_terminal(folder, &["<R", "raw", ">!", "<status 70", "restored"], RUN);
        on_terminal(folder, &["<R", "raw", ">\x03", "<status 130", "restored"], RUN);
        for (name, number) in signals {
            on_terminal(
                folder,
                &["<R", "raw", &format!("!{name}"), &format!("<status {}", 128 + number), "restored"],
                RUN,
            );
        }
    });
}

#[test]
fn the_terminal_is_restored_at_the_time_limit_and_at_a_natives_exit() {
    let folder = Folder::with(&[("p.b", ",[]"), ("p.bfpp", ",[-]+++>+!")]);
    for (build, status) in [
        ("bfxc --keys --time-limit 0.1 p.b", "<status 70"),
        ("bfxc --keys p.bfpp --native '1=void exit(int)'", "<status 3"),
    ] {
        folder.sh(build).text();
        on_terminal(&folder, &["raw", ">x", status, "restored"], RUN);
    }
}

#[test]
fn the_game_plays_around_a_suspension() {
    let folder = Folder::with(&[]);
    folder.sh(&format!("bfxc --keys -o p '{}'", project("examples/2048.sful").display())).text();
    let moves = "\x1b[D\x1b[B\x1b[C\x1b[B".repeat(2);
    let steps = [
        "<Score 0",
        "raw",
        ">\x1a",
        "<suspended",
        "restored",
        ">\n",
        "raw",
        &format!(">{moves}"),
        "<Score 16",
        ">q",
        "<status 0",
        "restored",
    ];
    on_terminal(&folder, &steps, "set -m; ./p; echo suspended; read line; fg; echo status $?; sleep 60");
}

#[test]
fn the_game_ends_when_no_move_is_left() {
    let game = project("examples/2048.sful");
    let shown = Folder::with(&[]).run(&["bfxc", "--run", game.to_str().unwrap()], "ABCD".repeat(500).as_bytes()).text();
    assert!(shown.ends_with(" No move is left.\n"));
}

#[test]
fn it_is_refused_where_it_cannot_work() {
    let folder = Folder::with(&[("p.b", ",")]);
    for flags in ["--emit lib", "--emit js", "--target wasm32-wasi"] {
        folder.sh(&format!("bfxc --keys {flags} p.b")).fails(2, "--keys cannot be honoured");
    }
    folder.sh("bfxc --title Game p.b").fails(2, "--title is only for a page");
}
