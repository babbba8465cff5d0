//! Every message that a user can get, as a snapshot. `cargo insta review` updates them.

mod support;

use support::Folder;

/// Each entry is a file, its text, and the rest of a command line. Variables go before a ` ; `.
fn transcript(entries: &[(&str, &str, &str)]) -> String {
    let entry = |&(file, text, rest): &(&str, &str, &str)| {
        let folder = Folder::with(&[(file, text), ("out", "old")]);
        let (settings, rest) =
            rest.split_once(" ; ").map_or((String::new(), rest), |(settings, rest)| (format!("{settings} "), rest));
        let done = folder.sh(&format!("{settings}\"$BFXC\" {file} {rest}"));
        assert!(done.stdout.is_empty());
        assert_eq!(folder.read("out"), b"old");
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2, "{file} {rest} left a file");
        format!("$ {settings}bfxc {file} {rest}\n{}[status {}]\n\n", done.stderr, done.status)
    };
    entries.iter().map(entry).collect()
}

#[test]
fn source_errors() {
    let (long_line, deep) = ("é+".repeat(5000) + "]" + &"-".repeat(5000), "[".repeat(10_001));
    let text = transcript(&[
        ("p.b", "+\n\t[.", "-o out"),
        ("p.b", "#!/usr/bin/env bfxc\r\n+]", "-o out"),
        ("p.b", &long_line, "-o out"),
        ("p.b", &deep, "-o out"),
        ("p.bflx", "", "-o out"),
        ("p.bflx", "'abc", "-o out"),
        ("p.bflx", "'\\XG1'", "-o out"),
        ("p.bflx", "[@]", "-o out"),
        ("p.sful", "[(])", "-o out"),
        ("p.sful", "@a +", "-o out"),
        ("p.sful", "'\n", "-o out"),
        ("p.sful", "'nowhere.sful", "-o out"),
        ("p.sful", "", r"printf '@\xa1\xc1{+}' > p.sful; ; -o out"),
        ("p.txt", "+", "-o out"),
        ("p.b", "+]\n[[", "-o out"),
        ("p.b", &"]\n".repeat(20), "-o out"),
        ("p.bflx", "'\\xg'@]\n[", "-o out"),
        ("p.sful", "@{+}{[(}\n'a.sful\n'b.sful\n)]", "-o out"),
        ("p.b", "+[\n  >+[\n    -\n  <-\n]\n", "-o out"),
        ("p.b", "+[\n  >+[\n    -\n  ]\n", "-o out"),
    ]);
    insta::assert_snapshot!(text);
}

#[test]
fn warnings() {
    let text = transcript(&[
        ("p.bflx", "'a'(w!", "--check"),
        ("p.bflx", "+^n", "--check"),
        ("p.bfpp", "+!!", "--check"),
        ("p.sful", "5 +z@+{}", "--check"),
        ("p.sful", &"1 ".repeat(1_000_000), "--check"),
        ("p.sful", "", r"printf '\xc3\x97 * \xff' > p.sful; ; --check"),
        ("p.bpp", "+#.", "--check"),
        ("p.bpp", "}+[(", "--check"),
        ("p.bpp", "# add one\n+\n# print it\n.", "--check"),
        ("p.bpp", "# a comment\nof two lines #+.\n# another #", "--check"),
        ("p.bflx", "‘Hi’([w]", "--check"),
        ("p.bflx", "\"Hi\"([w]", "--check"),
        ("p.bflx", "'\\x41\"“.'(ww.", "--check"),
        ("p.bflx", "+++.", "--check"),
        ("p.sful", "6s 7× #", "--check"),
        ("p.sful", "21d# @d{$+$+}", "--check"),
        ("p.sful", "@a{d} @d{$+$+} a +[e @e{-}]", "--check"),
        ("p.sful", "6s", "--check --no-prelude"),
        ("p.bf", "; adds two cells\n++>+++[<+>-]<?\n", "--check"),
        ("p.bf", "+ ; sets tape[0]\n", "--check"),
        ("p.bf", "+?", "--check --dialect bf"),
        ("p.bf", "Is it prose? Yes; it is!\n+.", "--check"),
        ("p.b", "", "-o x.wasm; rm x.wasm"),
        ("p.b", "", "-o x.EXE; rm x.EXE"),
        ("p.b", "", "-o x.c; rm x.c"),
    ]);
    insta::assert_snapshot!(text);
}

#[test]
fn usage_errors() {
    let text = transcript(&[
        ("p.sful", "", "--cell-bits 16"),
        ("p.b", "", "natives.c"),
        ("p.b", "", "--max-memory lots"),
        ("p.b", "", "--tape-size 0"),
        ("p.b", "", "--tape-wrap"),
        ("p.b", "", "--tape-wrap --tape-size 9999 --max-memory 1K"),
        ("p.b", "", "--unicode"),
        ("p.bflx", "", "--overflow error"),
        ("p.b", "", "-DX"),
        ("p.b", "", "-e +"),
        ("p.b", "", "q.b --run"),
        ("p.b", "", "p.sful"),
        ("p.b", "", "-MD --check"),
        ("p.b", "", "-MF"),
        ("p.b", "", "-fPIC"),
        ("p.b", "", "-run"),
        ("p.b", "", "-O4"),
        ("p.b", "", "--target windows"),
        ("p.b", "", "--target x86_64-mac"),
        ("p.b", "", "-o ./p.b"),
        ("p.b", "", "-o -"),
        ("p.b", "", "--run --emit c"),
        ("p.b", "", "--target arch64-linux-gnu"),
        ("p.b", "", "--target aarch64-linux --target-cpu cortex-a533"),
        ("p.b", "", "--target wasm32-wasi --target-cpu native"),
        ("p.bfpp", "", "--native '256=void f()'"),
        ("p.bfpp", "", "--native '1=void f(float)'"),
        ("p.bfpp", "", "--native '1=void f(u8,u8,u8,u8,u8,u8,u8,u8,u8)'"),
        ("p.bfpp", "", "--native '1=void f()' --native '1=int g()'"),
    ]);
    insta::assert_snapshot!(text);
}

#[test]
fn missing_files_and_tools() {
    let text = transcript(&[
        ("p.bfpp", "", "missing.c"),
        ("p.b", "", "-o missing/out"),
        ("p.b", "", "PATH= ; -o out"),
        ("p.b", "", "CC=no-such-cc ; -o out"),
        ("p.b", "", "TMPDIR=/missing ; -o out"),
        ("p.bfpp", "", "PATH= ; --target riscv64-linux -lm"),
        ("p.b", "", "--target x86_64-apple-darwin --run"),
    ]);
    insta::assert_snapshot!(text);
}

#[test]
fn errors_and_dumps_that_show_the_state() {
    let far = "+>".repeat(400) + "é" + &" ".repeat(60) + &"<".repeat(401) + &" ".repeat(60);
    let text = transcript(&[
        ("p.sful", "'./lib/math.sful\n6s\n0÷", "--run"),
        ("p.sful", "'./lib/math.sful\n6s\n0÷", "--run -O0"),
        ("p.sful", "'./lib/math.sful\n6s\n0÷", "--run -g"),
        ("p.sful", ",@a{7+$-}\n3+ 99999999999999999999a", "--run"),
        ("p.sful", "3= 4-", "--run -g"),
        ("p.bpp", "X[>]<<-0@", "--run -g"),
        ("p.sful", "@a{-v!{72+>}^<\n\ta}\n30=5a", "--run -g -O2"),
        ("p.bpp", "{>\n^0$/}\nL(>4^)", "--run -g"),
        ("p.bfpp", &far, "--run -g"),
        ("p.b", "<->>-#", "--run --cell-bits 16 --dump-at '#'"),
        ("p.bflx", "'Hi'^++\n3#v", "--run --trace --dump-at 2:3"),
        ("p.bpp", "X<+>Lx>4X>>>>>>>>\\x?@@", "--run --dump-at end"),
        ("p.bpp", "?@+@", "--run --trace"),
        ("p.sful", "99999999999999999999=3v\n5{12>}", "--run --dump-at p.sful:2:3"),
        ("p.b", "+\n\n\n -", "--dump-at 3"),
        ("p.b", "+", "--dump-at q.b:1"),
        ("p.b", "+", "--dump-at '#'"),
        ("p.b", "+", "--dump-at 0"),
        ("p.sful", "+", "--dump-at '#'"),
        ("p.b", "+", "--profile p.b"),
        ("p.b", "+", "--profile p.info --emit js"),
    ]);
    insta::assert_snapshot!(text);
}

#[test]
fn run_time_errors() {
    let text = transcript(&[
        ("p.b", "+[>+]", "--run --max-memory 1M"),
        ("p.b", "\n>>", "--run --tape-size 2"),
        ("p.b", "+--", "--run --overflow error"),
        ("p.b", "+++[-\n>++++++++++[->+++++++++<]<]", "--run --overflow error -g"),
        ("p.b", "-.", "--run --cell-bits 32 --unicode"),
        ("p.bfpp", "<", "--run"),
        ("p.bfpp", "+++!", "--run -lm --native '1=int abs(int)'"),
        ("p.sful", "+2-", "--run"),
        ("p.sful", "^", "--run"),
        ("p.sful", "9223372036854775808c", "--run"),
        ("p.sful", "55296=.", "--run"),
        ("p.sful", "{2$}", "--run"),
        ("p.sful", "@a{a}a", "--run"),
        ("p.bpp", "/", "--run"),
        ("p.bpp", "é+()", "--run"),
        ("p.bpp", "{?}()", "--run"),
        ("p.bpp", "?@x<<<<", "--run"),
    ]);
    insta::assert_snapshot!(text);
}
