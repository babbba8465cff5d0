//! The files of `--profile`, and what a program without probes is spared.

mod support;

use support::{Folder, SAMPLES};

const FAILING: &str = "; comment\n+++[\n  -.\n]\n<\n+\n";
const COUNTS: &str = "TN:\nSF:p.bfpp\nDA:2,1\nDA:3,3\nDA:4,3\nDA:5,1\nDA:6,0\nLF:5\nLH:4\nend_of_record\n";

#[test]
fn an_error_still_leaves_counts_that_genhtml_reads() {
    let folder = Folder::with(&[("p.bfpp", FAILING)]);
    for target in
        ["", "--target wasm32-wasi", "--target x86_64-windows", "--target armv7-linux", "--target riscv64-linux"]
    {
        let done = folder.sh(&format!("rm -f é.info; bfxc --run p.bfpp --profile é.info {target}"));
        assert!(done.stderr.ends_with("p.bfpp: 14 commands ran\np.bfpp:2:4: 10 in this loop (71%)\n"), "{done:?}");
        assert_eq!((done.status, done.stdout, folder.read("é.info")), (70, vec![2, 1, 0], COUNTS.into()), "{target}");
    }
    assert!(folder.sh("genhtml -o report é.info").text().contains("4 of 5 lines"));
}

#[test]
fn probes_work_in_every_kind_of_output() {
    let folder = Folder::with(&SAMPLES);
    folder.write("host.c", "int a_run(void *); int main(void) { return a_run(0); }");
    for (file, _) in SAMPLES {
        let script = format!(
            "flags='{file} -g --dump-at end --trace'; bfxc $flags --profile 0.info; ./a 2> 0.log
             bfxc $flags --profile 1.info --emit c; cc -std=c99 -pedantic -Wall -Wextra -Werror a.c; ./a.out 2> 1.log
             bfxc $flags --profile 2.info --emit lib; cc host.c liba.a; ./a.out 2> 2.log
             bfxc $flags --emit js; node --input-type=module -e 'import {{ run }} from \"./a.mjs\"; await run()' 2> 3.log
             bfxc $flags --profile 4.info --target arm64-apple-macos; bfxc $flags --profile 4.info --target armv7-linux
             grep -q 'state at the end' 0.log; for n in 1 2 3; do cmp 0.log $n.log; done; cmp 0.info 1.info; cmp 0.info 2.info"
        );
        assert_eq!(folder.sh(&script).text(), "AAAA", "{file}");
    }
}

#[test]
fn a_profile_that_cannot_be_written_costs_no_output() {
    for path in ["missing/p.info", "/dev/full"] {
        let done = Folder::with(&SAMPLES).sh(&format!("bfxc a.b --profile {path}; ./a"));
        assert_eq!(done.stderr, format!("a.b: warning: cannot write the profile `{path}`\n"));
        assert_eq!(done.text(), "A");
    }
}

#[test]
fn counting_leaves_loops_to_the_optimiser() {
    let folder = Folder::with(&[("p.b", "-[->+<]>[>]")]);
    let done = folder.sh("bfxc --run p.b --cell-bits 32 --profile p.info; bfxc p.b --profile p.info --emit ir -o -");
    assert!(
        done.stderr
            .starts_with("p.b: 21474836481 commands ran\np.b: 21474836476 of them in loops that became arithmetic"),
        "{done:?}"
    );
    assert!(!done.text().contains("while"));
}

#[test]
fn a_program_without_probes_links_none_of_them() {
    for (file, _) in SAMPLES {
        let symbols = Folder::with(&SAMPLES).sh(&format!("bfxc --emit obj --eval-steps 0 {file}; nm a.o")).text();
        assert!(
            symbols.contains("bfx_start")
                && ["bfx_probe", "bfx_show_state", "bfx_counts"].iter().all(|name| !symbols.contains(name))
        );
    }
}
