//! The compiler and its programs at their limits, and in a hostile environment.

mod support;

use support::{BACKENDS, Folder, SAMPLES};

/// The compiler's cap on memory, in KiB.
const CAPPED: &str = "ulimit -v 4000000";

fn nested(open: &str, middle: &str, close: &str, depth: usize) -> String {
    format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn ten_thousand_levels_compile_and_run() {
    let programs = [
        ("a.b", format!("+{}", nested("[>+", "[-]++++++++[>++++++++<-]>+.[-]<", "<-]", 9_999))),
        ("a.bfpp", format!("+{}", nested("[", "[-]++++++++[>++++++++<-]>+.<", "]", 9_999))),
        ("a.bflx", format!("+#{}(w", nested("@", "'A'", "", 10_000))),
        ("a.sful", format!("65={}", nested("!{", ".", "}", 10_000))),
        ("a.bpp", format!("+{}", nested("[", "4+.0", "]", 10_000))),
    ];
    for (name, source) in programs {
        for backend in BACKENDS {
            let script = format!("{CAPPED}; bfxc --run --eval-steps 0 -O1 --backend {backend} {name}");
            assert_eq!(Folder::with(&[(name, &source)]).sh(&script).text(), "A", "{name} {backend}");
        }
    }
}

#[test]
fn deeper_nesting_of_any_kind_is_refused() {
    let kinds = [
        ("b", "[", "]"),
        ("bfpp", "[", "]"),
        ("bflx", "@", ""),
        ("sful", "@a{", "}"),
        ("sful", "(", ")"),
        ("bpp", "{", "}"),
        ("bpp", "(", ")"),
    ];
    for (ending, open, close) in kinds {
        let name = format!("a.{ending}");
        Folder::with(&[(&name, &nested(open, "+", close, 10_001))])
            .sh(&format!("{CAPPED}; bfxc {name}"))
            .fails(1, "10,000 levels");
    }
    let folder = Folder::with(&[("10001.sful", "")]);
    (0..=10_000).for_each(|number| folder.write(format!("{number}.sful"), format!("'{}.sful", number + 1)));
    folder.sh("bfxc 0.sful").fails(1, "10,000 levels");
    assert_eq!(folder.sh("bfxc --check 1.sful").text(), "");
}

#[test]
fn a_huge_or_endless_source_is_refused() {
    let folder = Folder::with(&[("a.sful", "'big.b")]);
    folder.sh("truncate -s 65M big.b; bfxc big.b").fails(1, "larger than 64 MiB");
    folder.sh("bfxc a.sful").fails(1, "larger than 64 MiB");
    folder.sh(&format!("{CAPPED}; yes + | bfxc --dialect bf -")).fails(1, "larger than 64 MiB");
}

#[test]
fn a_million_errors_print_a_screenful() {
    let done = Folder::with(&[("a.b", &"]".repeat(1_000_000))]).sh("bfxc a.b");
    assert!(done.status == 1 && done.stderr.lines().count() < 50, "{done:?}");
}

#[test]
fn evaluation_gives_up_on_huge_numbers() {
    let folder = Folder::with(&[("a.sful", "'./lib/math.sful\n3s[²]")]);
    assert!(folder.sh(&format!("{CAPPED}; bfxc --emit ir -o - a.sful")).text().contains("while "));
}

#[test]
fn endless_output_does_not_bloat_the_executable() {
    let folder = Folder::with(&[("a.b", "+[.]")]);
    assert_eq!(folder.sh("bfxc a.b; ./a | head -c 200000 | tr -cd '\\1' | wc -c").text(), "200000\n");
    assert!(folder.read("a").len() < 80_000);
}

#[test]
fn programs_start_and_run_out_under_an_address_space_limit() {
    let hungry = [("h.b", "+[<+]"), ("h.bflx", "+[>+]"), ("h.sful", "+[>+]"), ("h.bfpp", "+[>+]"), ("h.bpp", "+[>+]")];
    let folder = Folder::with(&[SAMPLES, hungry].concat());
    let limited = |name: &str| folder.sh(&format!("bfxc --eval-steps 0 -o program {name}; ulimit -v 65536; ./program"));
    SAMPLES.iter().for_each(|(name, _)| assert_eq!(limited(name).text(), "A"));
    hungry.iter().for_each(|(name, _)| limited(name).fails(70, "out of memory"));
    folder.write("deep.sful", "@a{a+}a");
    limited("deep.sful").fails(70, "recursion");
}

#[test]
fn endless_loops_stay_endless() {
    let folder = Folder::with(&[("a.b", "+[]"), ("b.b", ",+[--]"), ("c.sful", "+[+]"), ("d.bpp", "L+[-]@a")]);
    for backend in BACKENDS {
        let script = format!("for f in *.*; do bfxc --backend {backend} -o p $f; timeout 0.3 ./p || echo $?; done");
        assert_eq!(folder.sh(&script).text(), "124\n".repeat(4));
    }
}

#[test]
fn a_higher_address_space_limit_never_leaves_less() {
    let folder = Folder::with(&[("a.sful", "@a{(a)}+a 10000000=[-!{>$=}]#")]);
    let script = "bfxc a.sful; for limit in 500000 1052000 1100000; do (ulimit -v $limit; ./a); done";
    assert_eq!(folder.sh(script).text(), "000");
}

#[test]
fn a_small_build_fits_half_a_gigabyte_and_any_higher_limit() {
    let script = "for limit in 500000 700000 1100000 1500000 2500000 9000000; do
                      (ulimit -v $limit; echo x | RAYON_NUM_THREADS=16 bfxc --run -e ,.)
                  done";
    assert_eq!(Folder::with(&[]).sh(script).text(), "xxxxxx");
}

#[test]
fn the_cache_is_optional_and_checked() {
    let folder = Folder::with(&SAMPLES);
    let script = "
        env -u XDG_CACHE_HOME HOME=/dev/null/home bfxc --run a.b
        export XDG_CACHE_HOME=$PWD/cache
        for n in $(seq 20); do bfxc -o p$n a.b & done; wait
        for n in $(seq 20); do cmp p1 p$n; done; ./p20
        for f in cache/bfxc/*; do printf damage | dd of=$f bs=1 seek=200 conv=notrunc status=none; done
        bfxc --run a.b
        for f in cache/bfxc/*; do : > $f; done
        bfxc --run a.b";
    assert_eq!(folder.sh(script).text(), "AAAA");
}

#[test]
fn an_interrupted_compiler_leaves_nothing() {
    let slow_compiler = "#!/bin/sh\ntouch \"$MARK\"\nexec sleep 3\n";
    let folder = Folder::with(&[SAMPLES[0], ("slow", slow_compiler), ("a", "old")]);
    let script = "
        chmod +x slow; mkdir tmp
        MARK=$PWD/started CC=$PWD/slow TMPDIR=$PWD/tmp bfxc a.b -o a &
        until [ -e started ]; do sleep 0.05; done
        kill $!; wait $! || echo $?; ls -A tmp; cat a";
    assert_eq!(folder.sh(script).text(), "143\nold");
}

#[test]
fn the_output_never_replaces_an_input_or_a_pipe() {
    let folder = Folder::with(&[SAMPLES[0], SAMPLES[3], ("n.c", ""), ("m.sful", "'i.sful"), ("i.sful", "")]);
    let attempts = [
        "ln -s a.b soft; bfxc a.b -o soft",
        "ln a.b hard; bfxc a.b -o hard",
        "bfxc --dialect bf - -o a.b < a.b",
        "bfxc a.bfpp n.c -o n.c",
        "bfxc m.sful -o i.sful",
    ];
    attempts.iter().for_each(|attempt| folder.sh(attempt).fails(2, "would overwrite"));
    let script = "mkfifo pipe; cat pipe > copy & bfxc a.b -o pipe; wait; test -p pipe; chmod +x copy; ./copy";
    assert_eq!(folder.sh(script).text(), "A");
}

#[test]
fn any_file_name_works() {
    let script = r#"for name in 'a b' "it's \"x\"" -dash @at $'\xff\n\xfe'; do
        printf '?<' > "./$name.bfpp"; echo 'void bfx_setup(void *m) {}' > "./$name.c"
        bfxc -g --backend BACKEND -- "$name.bfpp" "$name.c"; "./$name" || echo $?
    done"#;
    for backend in BACKENDS {
        assert_eq!(Folder::with(&[]).sh(&script.replace("BACKEND", backend)).text(), "[dp=0] 0\n70\n".repeat(5));
    }
}

#[test]
fn every_form_of_a_source_file_reads_the_same() {
    for (name, text) in SAMPLES {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let texts = [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            format!("\u{feff}{text}"),
            text.trim_end().to_owned(),
            format!("#!/bin/[.\n{text}"),
            format!("#! \t/bin/[.\n{text}"),
        ];
        let wide = [&texts[0], &texts[2]].map(|text| [utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]);
        let wide = wide.concat();
        for bytes in texts.map(String::into_bytes).into_iter().chain(wide) {
            let folder = Folder::with(&[]);
            folder.write(name, bytes);
            assert_eq!(folder.sh(&format!("bfxc --run {name}")).text(), "A");
        }
    }
}
