//! What someone meets who has never used bfxc: the man page, and the hints for a first wrong try.

mod support;

use clap::CommandFactory;
use support::Folder;

#[test]
fn man_shows_what_each_option_does() {
    let page = Folder::with(&[])
        .sh("bfxc --man > bfxc.1; MANWIDTH=400 LC_ALL=C man --no-hyphenation --no-justification -l bfxc.1")
        .text();
    let letters = |text: &str| text.replace(|character: char| !character.is_alphanumeric(), "");
    let command = bfxc::Options::command();
    for argument in command.get_arguments().filter(|argument| !argument.is_hide_set()) {
        assert!(letters(&page).contains(&letters(&argument.get_help().unwrap().to_string())), "{}", argument.get_id());
    }
}

#[test]
fn the_habits_of_other_tools_get_the_right_command() {
    let folder = Folder::with(&[("hi.b", "+."), ("hi.bfpp", "!"), ("input.txt", "")]);
    let tries = [
        ("run hi.b", "write `bfxc --run hi.b`"),
        ("help", "write `bfxc --help`"),
        ("--run hi.b input.txt", "`bfxc --run hi.b < input.txt`"),
        ("--run hi.bfpp input.txt", "`bfxc --run hi.bfpp < input.txt`"),
        ("--emit wasm hi.b", "--target wasm32-wasi"),
        ("--emit debugger --trace hi.b", "set a breakpoint"),
    ];
    for (words, hint) in tries {
        let done = folder.sh(&format!("bfxc {words}"));
        assert!(!done.stderr.contains("'asm'") && !folder.path("hi").exists());
        done.fails(2, hint);
    }
    assert!(folder.sh("bfxc --emit html hi.bfpp").stderr.contains("name a .mjs file"));
}

#[test]
fn a_source_may_still_be_called_run() {
    assert_eq!(Folder::with(&[("run", "3+#")]).sh("bfxc --dialect sful --run run").text(), "3");
}

#[test]
fn a_short_line_is_shown_whole() {
    let line = format!("{}<] and a remark after it", "+".repeat(45));
    let folder = Folder::with(&[("a.bfpp", &line), ("b.bfpp", &line.replace(']', ""))]);
    folder.sh("bfxc a.bfpp").fails(1, &format!("| {line}\n"));
    folder.sh("bfxc -g --run b.bfpp").fails(70, &format!("    {}\n", line.replace(']', "")));
}
