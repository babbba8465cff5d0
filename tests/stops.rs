//! Programs that never end: `--time-limit`, and what `-g` and `--profile` make of an interrupt or a full memory.

mod support;

use support::Folder;

const OUT_OF_TIME: &str = "error: out of time: the program has reached its time limit of 0.1 s";

/// Each writes an `A`, and then spends its time in another kind of work.
const ENDLESS: [(&str, &str); 9] = [
    ("loop.b", "++++++++[>++++++++<-]>+.[]"),
    ("scans.b", "++++++++[>++++++++<-]>+.[[>]+[<]>]"),
    ("loop.bflx", "'A'(w([]"),
    ("loop.bfpp", "++++++++[>++++++++<-]>+.[>+<]"),
    ("loop.sful", "65=.[+]"),
    ("calls.sful", "@f{ $= (q) - !f $= - !f } 65=. !f"),
    ("product.sful", "'./lib/math.sful\n65s. [²]"),
    ("loop.bf++", "4+.[]"),
    ("edits.bf++", "4+.[X\\;x]"),
];

fn expect_time_limit(build_and_run: &str) {
    let folder = Folder::with(&ENDLESS);
    folder.write("host.c", "#include \"p.h\"\nint main(void) { return p_run(0) == 70 ? 70 : 1; }");
    folder.write("host.mjs", "import { run } from './p.mjs'; process.exitCode = await run();");
    for (name, _) in ENDLESS {
        let done = folder.sh(&build_and_run.replace("BFXC", &format!("bfxc --time-limit 0.1 {name}")));
        assert_eq!(done.stdout, b"A", "{name}: {}", done.stderr);
        done.fails(70, OUT_OF_TIME);
    }
}

#[test]
fn the_time_limit_stops_an_executable() {
    expect_time_limit("BFXC --run");
    expect_time_limit("BFXC --run -g");
}

#[test]
fn the_time_limit_stops_other_targets() {
    expect_time_limit("BFXC --run --target wasm32-wasi");
    let folder = Folder::with(&ENDLESS);
    for target in ["armv7-linux-gnueabihf", "riscv64-linux-gnu", "x86_64-windows-gnu"] {
        folder.sh(&format!("bfxc --time-limit 0.1 --run --target {target} loop.b")).fails(70, OUT_OF_TIME);
    }
    folder.sh("bfxc --time-limit 1 --keys -g --target aarch64-apple-darwin loop.b").text();
}

#[test]
fn the_time_limit_needs_no_signal() {
    expect_time_limit("BFXC --emit lib -o libp.a && cc -o host host.c libp.a && ./host");
    expect_time_limit("BFXC --emit js -o p.mjs && node host.mjs");
    Folder::with(&ENDLESS)
        .sh("bfxc --time-limit 0.1 --emit c loop.b && cc -DBFX_ON_C99 loop.c && ./a.out")
        .fails(70, OUT_OF_TIME);
}

#[test]
fn waits_for_input_do_not_count_but_a_stuck_reader_does() {
    let folder = Folder::with(&[("cat.b", ",.,."), ("flood.b", "+[.]")]);
    folder.sh("bfxc --time-limit 1 cat.b; bfxc --time-limit 0.1 flood.b").text();
    assert_eq!(folder.sh("(printf a; sleep 1.5; printf b) | ./cat").text(), "ab");
    folder.sh("mkfifo unread; ./flood 1<> unread").fails(70, OUT_OF_TIME);
}

#[test]
fn a_limit_must_be_a_positive_number() {
    let folder = Folder::with(&[("p.b", "")]);
    for limit in ["0", "-1", "nan", "inf", "1s", "''"] {
        folder.sh(&format!("bfxc --time-limit {limit} p.b")).fails(2, "expected a number of seconds above 0");
    }
    assert_eq!(folder.sh("bfxc --time-limit 1e30 --run p.b").text(), "");
}

/// Interrupts `./p` once it has written something, and gives its messages and its status.
fn interrupted(folder: &Folder, build: &str) -> String {
    let script = "import signal, subprocess as s, time
p = s.Popen('./p', stdin=s.PIPE, stdout=s.PIPE, stderr=s.PIPE, preexec_fn=lambda: signal.signal(2, signal.SIG_DFL))
p.stdout.read(1); time.sleep(0.3); p.send_signal(2)
print(p.stderr.read().decode(), p.wait(), sep='')";
    folder.sh(&format!("bfxc --flush byte -o p {build}")).text();
    folder.run(&["python3", "-c", script], b"").text()
}

#[test]
fn with_g_a_stopped_program_tells_where_it_is() {
    let programs = [
        ("p.b", "+++.>++\n>+[>[-]<]", ""),
        ("read.b", "+++.>,", ""),
        ("p.bflx", "+++w\n^++[]", ""),
        ("p.sful", "@a{ v $= [] }\n@b{ 7a }\n65=. 3b", ""),
        ("p.bf++", "{>+[]}.(>3^)", ""),
        ("edits.bf++", "+.>X\\;x+[]", ""),
        ("fast.sful", "65=. [+]", " -O2"),
    ];
    let mut text = String::new();
    for (name, source, flags) in programs {
        text += &format!(
            "$ {name}{flags}\n{}\n",
            interrupted(&Folder::with(&[(name, source)]), &format!("-g {name}{flags}"))
        );
    }
    let folder = Folder::with(&[("p.b", "+++>++\n>+[]"), ("p.sful", "@a{ v $= [] } 7a")]);
    for command in ["-g -O2 --time-limit 0.1 p.b", "-g -O2 --time-limit 0.1 p.sful"] {
        text += &format!("$ {command}\n{}\n", folder.sh(&format!("bfxc --run {command}")).stderr);
    }
    insta::assert_snapshot!(text);
}

#[test]
fn with_g_a_full_memory_tells_where_it_is() {
    let hungry = [("p.b", "\n+[>+]"), ("p.bflx", "\n+[^+]"), ("p.sful", "@a{\n+[>+] } 2a"), ("p.bf++", "\n+[>+]")];
    let folder = Folder::with(&hungry);
    for (name, _) in hungry {
        let message = folder.sh(&format!("bfxc -g -w --max-memory 1M --run {name}")).stderr;
        let start = format!("{name}:2:2: error: out of memory: the program has reached its limit of 1048576 bytes");
        assert!(message.starts_with(&start) && message.contains("state at that place\n  "), "{message}");
        assert!(message.contains("[1]") || message.contains("  1  "), "{message}");
        assert_eq!(message.contains("in `a`, called here with 2"), name == "p.sful");
    }
    folder.sh("bfxc p.sful; ulimit -v 100000; ./p").fails(70, "out of memory: the system has refused");
}

#[test]
fn a_checkpoint_leaves_arithmetic_alone() {
    let folder = Folder::with(&[("p.sful", "1000000000000000003= > 7= < [ - > - ( 7= > + < ) < ] 2> #")]);
    assert_eq!(folder.sh("bfxc -g --eval-steps 0 --time-limit 20 --run p.sful").text(), "142857142857142857");
}

#[test]
fn an_interrupt_still_writes_the_profile() {
    let folder = Folder::with(&[("p.b", "+.\n[\n>+<\n]")]);
    assert_eq!(interrupted(&folder, "--profile counts.info p.b"), "-2\n");
    let profile = String::from_utf8(folder.read("counts.info")).unwrap();
    let trips = profile.lines().find_map(|line| line.strip_prefix("DA:3,")).unwrap();
    assert!(profile.contains("DA:1,1\n") && trips.parse::<u64>().unwrap() > 1000, "{profile}");
}

#[test]
fn other_programs_link_none_of_this() {
    let folder = Folder::with(&[("p.sful", ",[.,]")]);
    let symbols = folder.sh("bfxc --emit obj p.sful && nm p.o").text();
    assert!(
        symbols.contains("bfx_start")
            && !["alarm", "fuel", "keys", "terminal_"].iter().any(|name| symbols.contains(name))
    );
}
