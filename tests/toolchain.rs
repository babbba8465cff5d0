//! The user's C compiler, flags and natives, and the files that lie around.

mod support;

use support::{Folder, SAMPLES, project};

const NATIVES: &str = "#include <bfx.h>
static uint8_t answer(bfx_machine *m, const uint8_t args[8]) { return (uint8_t)(42 + args[0] + bfx_pointer(m)); }
void bfx_setup(bfx_machine *m) { bfx_bind(m, 0, answer); }
";
const ANSWER: &str = "[dp=0] 42\n";

fn with_natives() -> Folder {
    Folder::with(&[("a.bfpp", "!?"), ("n.c", NATIVES), ("n.cpp", NATIVES), ("b.b", SAMPLES[0].1)])
}

#[test]
fn natives_come_from_objects_archives_and_cpp() {
    let script = "bfxc --print-header > bfx.h; cc -I. -fPIC -c n.c; ar rc libn.a n.o; rm bfx.h
                  for natives in n.o libn.a '-L. -ln' n.cpp \"libn.a --native=1=int\\tabs(int)\"; do
                      IFS=' '; bfxc --run a.bfpp $(printf %b \"$natives\")
                  done
                  bfxc --run --target aarch64-linux-gnu a.bfpp n.c
                  bfxc --emit obj a.bfpp; cc a.o n.o; ./a.out";
    assert_eq!(with_natives().sh(script).text(), ANSWER.repeat(7));
}

#[test]
fn an_object_for_a_named_target_keeps_its_natives() {
    let script = "bfxc --print-header > bfx.h; machine=$(uname -m)
                  bfxc --emit obj --target $machine-linux-gnu a.bfpp; cc -I. a.o n.c; ./a.out
                  mkdir bin; ln -s $(command -v clang-19 ld.lld-19) bin
                  PATH=$PWD/bin $BFXC --emit obj --target aarch64-linux a.bfpp
                  aarch64-linux-gnu-gcc -static -I. a.o n.c; qemu-aarch64 a.out";
    assert_eq!(with_natives().sh(script).text(), ANSWER.repeat(2));
    assert!(with_natives().sh("bfxc --emit obj a.bfpp n.c").stderr.contains("`n.c` is not part"));
}

#[test]
fn a_musl_target_gets_musl_or_an_error() {
    let folder = with_natives();
    let script = "bfxc --target $(uname -m)-linux-musl a.bfpp n.c; ./a; grep -c GLIBC a || true";
    assert_eq!(folder.sh(script).text(), format!("{ANSWER}0\n"));
    folder.sh("bfxc --target riscv64-linux-musl a.bfpp n.c").fails(1, "riscv64-linux-musl-gcc");
}

#[test]
fn natives_on_webassembly_hold_little_memory() {
    let folder = with_natives();
    folder.write("n.c", NATIVES.replace("bfx_bind(", "bfx_cells(m, 0, 1); bfx_bind("));
    let peak = format!(
        "import resource, subprocess
subprocess.run(['node', '--no-warnings', '{}', 'a.wasm'])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss < 512 * 1024)",
        project("compiler/driver/running/run-wasi.cjs").display()
    );
    folder.sh("bfxc --target wasm32-wasi a.bfpp n.c").text();
    assert_eq!(folder.run(&["python3", "-c", &peak], b"").text(), format!("{ANSWER}True\n"));
}

#[test]
fn webassembly_survives_growing_its_memory() {
    let folder = Folder::with(&[("a.sful", "3000000=[-!{>$=}_]#")]);
    assert_eq!(folder.sh("bfxc --run --flush byte --target wasm32-wasi a.sful | tr -d ' '").text(), "0");
}

#[test]
fn the_users_c_errors_and_warnings_are_the_tools_own() {
    let careless = "#include <stdio.h>\nvoid bfx_setup(void *m) { int *p = 5L; if (!m) tmpnam((char *)p); }\n";
    let folder = Folder::with(&[("a.bfpp", "!"), ("bad.c", "int x = ;"), ("careless.c", careless)]);
    folder.sh("bfxc a.bfpp bad.c").fails(1, "bad.c:1:9");
    folder.sh("bfxc a.bfpp --native '0=void nowhere()'").fails(1, "nowhere");
    folder.sh("CFLAGS=-Werror bfxc a.bfpp careless.c").fails(1, "careless.c:2");
    assert!(!folder.path("a").exists());
    let done = folder.sh("CFLAGS=-Wno-error=int-conversion bfxc a.bfpp careless.c");
    assert!(done.status == 0 && done.stderr.contains("careless.c:2") && done.stderr.contains("tmpnam"), "{done:?}");
}

#[test]
fn a_cpp_compiler_and_cpp_natives_work() {
    let folder = with_natives();
    let cosine = "#include <cmath>\nextern \"C\" int f(int x) { return int(42.5 * std::cos(x)); }\n";
    folder.write("cos.cpp", cosine);
    let script = "bfxc --run a.bfpp cos.cpp --native '0=int f(int)'
                  export CC=g++; bfxc --run a.bfpp n.c; bfxc --run b.b; bfxc --run --backend c b.b";
    assert_eq!(folder.sh(script).text(), ANSWER.repeat(2) + "AA");
}

#[test]
fn a_native_may_have_any_name_that_the_runtime_uses() {
    let script = r#"bfxc --emit c -o plain.c a.bfpp; cc -c plain.c
        names=$(nm plain.o | awk '$2 ~ /^[tbdr]$/ && $3 !~ /bfx_|[.]/ { print $3 }'; echo read write poll raise)
        slot=0; flags=(); : > call.bfpp
        for name in $names; do
            echo "unsigned char $name(void) { return 65; }" >> own.c
            flags+=(--native "$slot=u8 $name()")
            (printf '[-]'; head -c $slot /dev/zero | tr '\0' +; printf '!.') >> call.bfpp; slot=$((slot + 1))
        done
        bfxc --emit c call.bfpp "${flags[@]}"; cc -w -fno-builtin call.c own.c
        test $slot -gt 20; ./a.out > shown; test $(tr -cd A < shown | wc -c) = $slot"#;
    with_natives().sh(script).text();
}

#[test]
fn the_hosts_settings_stay_out_of_other_targets() {
    let folder = with_natives();
    let vendor = "#!/bin/sh\n[ \"$1\" = -dumpmachine ] && exec echo $(uname -m)-acme-linux-gnu\nexec gcc \"$@\"\n";
    folder.write("vendor-cc", vendor);
    let script = "chmod +x vendor-cc
                  for cc in tcc $PWD/vendor-cc aarch64-linux-gnu-gcc; do CC=$cc bfxc --run --target riscv64-linux b.b; done
                  CC=x86_64-w64-mingw32-gcc bfxc --run b.b
                  CFLAGS='-march=native -m64' bfxc --run --target riscv64-linux b.b";
    assert_eq!(folder.sh(script).text(), "AAAAA");
}

#[test]
fn the_cache_tells_every_flag_apart() {
    let script = "export XDG_CACHE_HOME=$PWD/cache
                  CPPFLAGS=-Dbfx_start=odd bfxc b.b 2> log || true; bfxc --run b.b";
    assert_eq!(with_natives().sh(script).text(), "A");
}

#[test]
fn gnu_ld_links_for_risc_v() {
    let script = "mkdir bin; ln -s $(command -v clang-19) bin
                  printf '#!/bin/sh\\nexec %s \"$@\"\\n' $(command -v riscv64-linux-gnu-ld) > bin/ld.lld; chmod +x bin/*
                  PATH=$PWD/bin $BFXC --target riscv64-linux --eval-steps 0 b.b; qemu-riscv64 b";
    assert_eq!(with_natives().sh(script).text(), "A");
}

#[cfg(all(feature = "any-llvm", target_arch = "x86_64"))]
#[test]
fn a_cpu_that_only_gcc_knows_is_refused() {
    with_natives().sh("bfxc --target-cpu nano a.bfpp n.c").fails(2, "unknown CPU `nano`");
}

#[test]
fn no_output_replaces_the_users_work() {
    let files =
        [("a.b", "+."), ("a.c", NATIVES), ("a", "#!/bin/sh\n"), ("a.s", "nop\n"), ("b.sful", "#"), ("m.c", "x")];
    let folder = Folder::with(&files);
    let attempts =
        ["--emit c", "", "--emit asm", "-o b.sful", "--emit c -o b.sful", "--emit c -o a.c", "-o m.c", "-o link"];
    folder.sh("ln -s b.sful link").text();
    attempts.iter().for_each(|flags| folder.sh(&format!("bfxc a.b {flags}")).fails(2, "would overwrite"));
    files.iter().for_each(|(name, text)| assert_eq!(folder.read(name), text.as_bytes()));
    assert_eq!(folder.sh("bfxc a.b -o a; ./a").text(), "\x01");
}

#[test]
fn every_output_replaces_itself_and_an_empty_file() {
    let kinds = if cfg!(feature = "any-llvm") { "exe obj asm c ir llvm-ir" } else { "exe obj asm c ir" };
    let script = format!(
        "touch a a.o a.s a.c a.ir a.ll
         for file in a.b a.sful a.bf++ a.bflx; do for kind in {kinds}; do bfxc --eval-steps 0 --emit $kind $file; done; done
         bfxc -o out.b a.b; bfxc -o out.b a.b; ./out.b"
    );
    assert_eq!(Folder::with(&SAMPLES).sh(&script).text(), "A");
}
