//! The flags that people bring from C compilers, and builds with make and ninja.

mod support;

use serde_json::{Value, json};
use support::{BACKENDS, CROSS_TARGETS, Folder, project};

const PRINTS_A: &str = "++++++++[>++++++++<-]>+.";
const NATIVE: &str = "#include \"odd $name#.h\"\nint letter(void) { return LETTER; }\n";

#[test]
fn code_on_the_command_line_runs() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.sh("bfxc --run -e '-[----->+<]>--.'").text(), "1");
    assert_eq!(folder.sh("bfxc --run --dialect sful -e '* a comment' -e '7+#'").text(), "7");
    // A value is never taken for a flag.
    assert_eq!(folder.sh("bfxc -e -c -e -Wall -e -O -e '[+>+++++++++++<]>.' -o -static; ./-static").text(), "!");
    assert_eq!(folder.sh(&format!("bfxc -e '{PRINTS_A}'; ./a.out")).text(), "A");
    assert_eq!(folder.sh("bfxc --run --eof -1 -e ',+[.]' ; bfxc --run --eof 0 -e '+,[.]'").text(), "");
}

#[test]
fn each_of_several_sources_is_tried() {
    let folder = Folder::with(&[("a.BFK", PRINTS_A), ("bad.b", "["), ("c.brainfuck", PRINTS_A), ("d.sful", "5+#")]);
    folder.sh("bfxc a.BFK bad.b missing.b c.brainfuck d.sful").fails(1, "missing.b");
    assert_eq!(folder.sh("./a; ./c; ./d; test ! -e bad").text(), "AA5");
    let refused = folder.sh("bfxc --no-prelude a.BFK c.brainfuck");
    assert_eq!((refused.status, refused.stderr.matches("error").count()), (2, 1));
}

#[test]
fn short_flags_choose_the_output_and_the_level() {
    let folder = Folder::with(&[("a.b", ",[->++<]>.")]);
    folder.sh("bfxc -c a.b; cc -o linked a.o; bfxc -S a.b; grep -q bfx_program a.s").text();
    assert_eq!(folder.sh("printf ! | ./linked").text(), "B");
    let ir = |flags: &str| folder.sh(&format!("bfxc --emit ir -o - {flags}")).text();
    assert_eq!(ir("-O0 -O a.b"), ir("a.b -O2"));
    assert_eq!(ir("-O 0 a.b"), ir("a.b -O0"));
    assert_ne!(ir("a.b -O0"), ir("a.b -O"));
}

#[test]
fn the_smallest_executable_fits_a_page() {
    let folder = Folder::with(&[("echo.bflx", "?<w")]);
    for backend in BACKENDS {
        assert_eq!(folder.sh(&format!("bfxc -Os --backend {backend} echo.bflx; printf xy | ./echo")).text(), "x");
        assert!(folder.read("echo").len() <= 4096 || !cfg!(target_arch = "x86_64"));
    }
    for target in CROSS_TARGETS {
        assert_eq!(folder.sh(&format!("printf xy | bfxc -Os --target {target} --run echo.bflx")).text(), "x");
    }
    assert_eq!(folder.sh("CC=gcc bfxc -Os echo.bflx; printf xy | ./echo").text(), "x");
}

/// Code for size calls more helpers, such as ARM's for shifts.
#[test]
fn big_numbers_work_for_size_on_every_target() {
    let program = "'./lib/math.sful\n17583723943982243706446003553130424924061371735162880s 987654321987654321987÷ #";
    let folder = Folder::with(&[("a.sful", program)]);
    for target in CROSS_TARGETS {
        for backend in BACKENDS {
            let script = format!("bfxc -Os --eval-steps 0 --backend {backend} --target {target} --run a.sful");
            assert_eq!(folder.sh(&script).text(), "17803520475255957253565652229427");
        }
    }
}

#[test]
fn warnings_can_be_hidden_or_fatal() {
    let unused = "int f(void) { int unused; return 0; }";
    let folder = Folder::with(&[("a.sful", "5 +#"), ("n.bfpp", "!"), ("n.c", unused)]);
    folder.sh("bfxc -Werror a.sful").fails(1, "error: the space after this parameter uses it up [-Werror]");
    assert!(!folder.path("a").exists());
    assert_eq!(folder.sh("bfxc -w -Werror -Wall a.sful 2>&1; ./a").text(), "1");
    let with_native = |flags| folder.sh(&format!("bfxc n.bfpp n.c --native '0=int f()' -Wall {flags}"));
    with_native("").fails(0, "unused");
    with_native("-Werror").fails(1, "unused");
    with_native("-Werror -Wno-error").fails(0, "unused");
    assert_eq!(with_native("-w").stderr, "");
}

#[test]
fn colour_follows_the_flag() {
    let folder = Folder::with(&[("a.b", "]")]);
    for rest in ["a.b", "--no-such-flag"] {
        assert!(folder.sh(&format!("NO_COLOR=1 bfxc --color always {rest}")).stderr.contains('\x1b'));
        assert!(!folder.sh(&format!("CLICOLOR_FORCE=1 bfxc --color=never {rest}")).stderr.contains('\x1b'));
    }
}

#[test]
fn json_messages_are_one_object_a_line() {
    let folder = Folder::with(&[("a\"b.sful", "5 +\n é]"), ("n.bfpp", ""), ("x.c", "oops"), ("y.c", "too")]);
    let messages = |rest: &str| -> Vec<Value> {
        let stderr = folder.sh(&format!("bfxc --message-format json --color always {rest}")).stderr;
        stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let found = messages("*.sful");
    let error = json!({
        "severity": "error", "message": "this `]` has no `[` before it", "file": "a\"b.sful", "line": 2, "column": 3,
        "hint": "remove it, or add the `[` that it should close",
    });
    assert_eq!((found.len(), &found[0]["severity"], &found[1]), (2, &json!("warning"), &error));
    assert_eq!(messages("--emot c")[0]["hint"], "a similar option is '--emit'");
    let of_tools = messages("-v n.bfpp x.c y.c");
    let errors: Vec<_> = of_tools.iter().filter(|message| message["severity"] == "error").collect();
    assert!(errors.len() == 2 && errors[1]["message"].as_str().unwrap().contains("y.c:1:1"), "{errors:?}");
}

#[test]
fn flags_reach_the_users_c_and_the_link() {
    let native = "#ifdef GONE\n#error\n#endif\nint letter(void) { return LETTER + _REENTRANT; }";
    let folder = Folder::with(&[("n.bfpp", "!."), ("n.c", native)]);
    let script = "bfxc n.c n.bfpp --native '0=int letter()' -D LETTER=64 -DGONE -U GONE -pthread -static \
                  -Wl,-Map=link.map -Wl,--start-group -lm -Wl,--end-group; ./n; grep -q letter link.map; ! ldd n";
    assert_eq!(folder.sh(script).text(), "A");
    let window = project("examples/window/window").display().to_string();
    for flags in ["sdl2-config", "pkg-config sdl2"] {
        let script = format!("bfxc '{window}.bfpp' '{window}.c' $({flags} --cflags --libs)");
        folder.sh(&format!("{script}; SDL_VIDEODRIVER=dummy WINDOW_SNAPSHOT=0 ./window; rm snapshot.bmp")).text();
    }
}

#[test]
fn a_native_reads_what_crlf_has_only_looked_at() {
    let script = r"printf '\rab' | bfxc --run --crlf --dialect bfpp -e ',!.,.' --native '13=int getchar()'";
    assert_eq!(Folder::with(&[]).sh(script).text(), "ab");
}

/// `build` brings both programs up to date, and prints the commands that it runs.
fn rebuilds_what_has_changed(build_file: (&str, &str), build: &str) {
    let folder = Folder::with(&[
        build_file,
        ("sum.sful", "'my lib/one.sful\n#"),
        ("my lib/one.sful", "'two.sful\n+"),
        ("my lib/two.sful", "2+"),
        ("game.bfpp", "!."),
        ("game.c", NATIVE),
        ("odd $name#.h", "#define LETTER 'A'\n"),
    ]);
    let after = |edit: &str| {
        let log = folder.sh(&format!("sleep 0.05; {edit}; {build}")).text();
        (log.matches("bfxc -MD").count(), folder.sh("./sum; ./game").text())
    };
    assert_eq!(after(":"), (2, "3A".into()));
    assert_eq!(after(":"), (0, "3A".into()));
    assert_eq!(after("echo 6+ > 'my lib/two.sful'"), (1, "7A".into()));
    assert_eq!(after("sed -i s/A/B/ odd*.h"), (1, "7B".into()));
    assert_eq!(after("sed -i 's/LETTER/LETTER + 1/' game.c"), (1, "7C".into()));
    assert_eq!(after("echo + > 'my lib/one.sful'; rm 'my lib/two.sful'"), (1, "1C".into()));
}

#[test]
fn make_rebuilds_after_a_change_to_an_include_a_c_file_or_its_header() {
    let rules = "all: sum game\nsum: sum.sful\n\tbfxc -MD $<\n\
                 game: game.bfpp\n\tbfxc -MD $< game.c --native '0=int letter()'\n-include *.d\n";
    rebuilds_what_has_changed(("Makefile", rules), "make");
}

#[test]
fn ninja_does_so_too() {
    let rules = "rule bfxc\n  command = bfxc -MD -MF $out.deps -o $out $in $more\n  depfile = $out.deps\n  deps = gcc\n\
                 build sum: bfxc sum.sful\nbuild game: bfxc game.bfpp\n  more = game.c --native '0=int letter()'\n";
    rebuilds_what_has_changed(("build.ninja", rules), "ninja");
}

#[test]
fn make_understands_a_name_with_a_backslash() {
    let rules = "out: m.sful\n\tbfxc --emit ir m.sful -o out -MD\n-include out.d\n";
    Folder::with(&[("a\\ b.sful", "+"), ("m.sful", "'a\\ b.sful\n"), ("Makefile", rules)]).sh("make; make -q").text();
}

#[test]
fn a_rule_replaces_only_a_rule() {
    let folder = Folder::with(&[("a.sful", "'part\n"), ("part", "a: +"), ("b.d", "import std.stdio : write;")]);
    folder.sh("bfxc -MD -o b a.sful").fails(2, "holds something else");
    folder.sh("bfxc -MF part a.sful").fails(2, "overwrite the input `part`");
    folder.sh("bfxc -MF a.sful a.sful").fails(2, "overwrite");
    assert_eq!(
        folder.sh("bfxc -w -c -MD a.sful; bfxc -w -c -MD a.sful; cat a.d").text(),
        "a.o: \\\n  a.sful \\\n  part\n\npart:\n"
    );
}

#[test]
fn the_short_help_fits_a_screen_and_the_man_page_has_the_rest() {
    let folder = Folder::with(&[]);
    let short = folder.sh("bfxc -h").text();
    assert!(short.lines().count() < 24 && short.lines().all(|line| line.chars().count() <= 80), "{short}");
    let (long, man) = (folder.sh("bfxc --help").text(), folder.sh("bfxc --man").text().replace("\\-", "-"));
    for option in short.split_whitespace().filter(|word| word.starts_with("--") && !word.ends_with("')")) {
        assert!(long.contains(option) && man.contains(option), "{option}");
    }
    for text in ["--tape-wrap", "-MD", ".SH ENVIRONMENT", ".SH \"EXIT STATUS\"", ".SH EXAMPLES"] {
        assert!(man.contains(text), "{text}");
    }
}

#[test]
fn the_debian_package_holds_a_working_compiler() {
    let folder = Folder::with(&[]);
    let script = format!(
        "package=$('{}' . \"$BFXC\"); dpkg-deb -x \"$package\" root; dpkg-deb -f \"$package\" Depends; cd root/usr
         test -s share/man/man1/bfxc.1.gz -a -s share/bash-completion/completions/bfxc
         zcat share/doc/bfxc/changelog.gz | grep -q '^ -- .* <.*@.*\\..*>  '
         bin/bfxc --run share/doc/bfxc/examples/hello.bflx",
        project("scripts/package").display()
    );
    let shown = folder.sh(&script).text();
    assert!(shown.contains("libc6") && shown.contains(", lld-") && shown.ends_with("Hello, world!\n"), "{shown}");
}
