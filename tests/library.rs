//! `--emit lib`, as a host in C or C++ meets it.

mod support;

use support::{BACKENDS, Folder, SAMPLES};

const DEEP: &str = ",@a{(q)-a+}500000=a#";

const PRINTING: &str = r#"#include <stdio.h>
static inline int print(void *user, int stream, const uint8_t *bytes, size_t count) {
    return !user && printf("%d:%.*s", stream, (int)count, (const char *)bytes) < 0;
}
"#;

fn host(headers: &[&str], rest: &str) -> String {
    headers.iter().map(|name| format!("#include \"{name}.h\"\n")).collect::<String>() + PRINTING + rest
}

#[test]
fn ten_thousand_runs_of_each_dialect_leak_nothing() {
    let folder = Folder::with(&[
        ("tape.b", ",+[>+<-]>."),
        ("levels.bflx", "?'abc'^'def'v([w]"),
        ("grid.sful", ",@a{(q)-v99999999999999999999+^a}9=av#0=-"),
        ("calls.sful", ",@a{(q)-a+}9=a"),
        ("natives.bfpp", ",+!<"),
        ("code.bf++", ",{L^}(>+^)<X\\x0$/"),
    ]);
    let main = "int main(void) {
        const bfx_host silent = {0, 0, 0};
        long sum = 0;
        for (int i = 0; i < 10000; i++)
            sum += tape_run(&silent) + levels_run(&silent) + grid_run(&silent) + natives_run(&silent) + code_run(&silent);
        sum += calls_run(&silent);
        return printf(\"%ld\", sum) < 0;
    }";
    folder.write("host.c", host(&["tape", "levels", "grid", "calls", "natives", "code"], main));
    // Under the limit, stacks that were never unmapped would leave no room for the last run, which must succeed.
    let script = "for file in *.b *.bflx *.sful *.bf++; do bfxc --emit lib $file; done
                  bfxc --emit lib natives.bfpp --native '1=int abs(int)'
                  clang-19 -fsanitize=address host.c lib*.a; ASAN_OPTIONS=detect_leaks=1:quarantine_size_mb=1 ./a.out
                  cc host.c lib*.a; ulimit -v 4000000; ./a.out";
    let done = folder.sh(script);
    assert_eq!(done.stderr, "");
    assert_eq!(done.text(), "21000002100000");
}

#[test]
fn a_library_takes_nothing_of_the_process() {
    let folder = Folder::with(&[("deep.sful", DEEP), ("far.b", "+[>+]")]);
    let main = "#include <pthread.h>
    static void *work(void *user) {
        const bfx_host host = {user, 0, print};
        printf(\" %d \", deep_run(&host));
        printf(\"%d\", far_run(&host));
        return 0;
    }
    int main(void) {
        pthread_t thread;
        pthread_attr_t small;
        pthread_attr_init(&small);
        pthread_attr_setstacksize(&small, 256 * 1024);
        return pthread_create(&thread, &small, work, 0) || pthread_join(thread, 0);
    }";
    folder.write("host.c", host(&["deep", "far"], main));
    for backend in BACKENDS {
        let script = format!(
            "bfxc --emit lib --backend {backend} deep.sful; bfxc --emit lib --backend {backend} --max-memory 1M far.b
             cc -pthread host.c libdeep.a libfar.a; ./a.out
             cc -shared -o both.so -Wl,--whole-archive libdeep.a libfar.a -Wl,--no-whole-archive
             nm -D --defined-only --format=just-symbols both.so; nm -u libdeep.a libfar.a > needed"
        );
        let output = folder.sh(&script).text();
        assert!(output.starts_with("1:500000 0 2:far.b: error: out of memory"), "{output}");
        assert!(output.ends_with("\n70deep_run\nfar_run\n"), "{output}");
        let needed = String::from_utf8(folder.read("needed")).unwrap();
        assert!([" exit", " _exit", " sig", " abort"].iter().all(|name| !needed.contains(name)), "{needed}");
    }
}

#[test]
fn a_run_after_a_failed_throwing_or_refused_one_works() {
    let main = r#"
    static ptrdiff_t fail(void *, uint8_t *, size_t) { return -1; }
    static ptrdiff_t exaggerate(void *, uint8_t *, size_t count) { return ptrdiff_t(count + 1); }
    static ptrdiff_t give_up(void *, uint8_t *, size_t) { throw 1; }
    static int refuse(void *, int, const uint8_t *, size_t) { return 1; }
    static ptrdiff_t reenter(void *, uint8_t *bytes, size_t) {
        const bfx_host inner = {0, 0, print};
        *bytes = uint8_t(echo_run(&inner));
        return 1;
    }
    int main() {
        const bfx_host hosts[] = {{0, fail, print}, {0, exaggerate, print}, {0, give_up, print}, {0, 0, refuse}, {0, reenter, print}};
        for (const bfx_host &host : hosts) printf("=%d\n", echo_run(&host));
        return echo_run(0);
    }"#;
    let folder = Folder::with(&[("echo.sful", "@a{,.}a"), ("host.cpp", &host(&["echo"], main))]);
    let script = "bfxc --emit lib -O0 echo.sful; g++ -Wall -Wextra -Werror host.cpp libecho.a; echo z | ./a.out";
    let unread = "2:echo.sful: error: cannot read the input\n=70\n".repeat(3);
    assert_eq!(folder.sh(script).text(), unread + "=70\n2:error: this library is running already\n1:F=0\nz");
}

/// Both get a stack of their own.
const RECURSIVE: [(&str, &str); 2] = [("deep.sful", "@a{,(q).a}a"), ("code.bf++", ",.")];

#[test]
fn callbacks_run_on_the_hosts_stack() {
    let main = r#"#include <stdlib.h>
    static int distance(void *user, int stream, const uint8_t *bytes, size_t count) {
        return printf("%d", labs((char *)user - (char *)__builtin_frame_address(0)) < 65536) < 0;
    }
    static ptrdiff_t one_byte(void *user, uint8_t *bytes, size_t count) {
        distance(user, 0, 0, 0);
        return (*bytes = (*(char *)user)--);
    }
    int main(void) {
        char left = 1;
        const bfx_host host = {&left, one_byte, distance};
        return deep_run(&host) || (left = 1, code_run(&host));
    }"#;
    let folder = Folder::with(&RECURSIVE);
    folder.write("host.c", host(&["deep", "code"], main));
    let script = "libraries() { bfxc --emit lib $@ deep.sful; bfxc --emit lib $@ code.bf++; }
        libraries; cc host.c lib*.a; ./a.out
        libraries --target aarch64-linux; aarch64-linux-gnu-gcc -static host.c lib*.a; qemu-aarch64 a.out";
    assert_eq!(folder.sh(script).text(), "11111".repeat(2));
}

#[test]
fn a_callback_can_call_into_node() {
    // Node's interface is stable, so these few declarations spare its headers.
    let addon = r#"#include "deep.h"
    int napi_get_global(void *, void **), napi_get_named_property(void *, void *, const char *, void **);
    int napi_call_function(void *, void *, void *, size_t, void **, void **);
    static int bytes_left = 1;
    static ptrdiff_t one_byte(void *env, uint8_t *bytes, size_t count) { return (*bytes = bytes_left--); }
    static int greet(void *env, int stream, const uint8_t *bytes, size_t count) {
        void *global, *function, *result;
        return napi_get_global(env, &global) || napi_get_named_property(env, global, "greet", &function) ||
               napi_call_function(env, global, function, 0, 0, &result);
    }
    void *napi_register_module_v1(void *env, void *exports) {
        deep_run(&(bfx_host){env, one_byte, greet});
        return exports;
    }"#;
    let script = "bfxc --emit lib deep.sful; cc -shared -fPIC addon.c libdeep.a -o addon.node
                  node -e 'globalThis.greet = () => console.log(\"hi\"); require(\"./addon.node\")'";
    assert_eq!(Folder::with(&[RECURSIVE[0], ("addon.c", addon)]).sh(script).text(), "hi\n");
}

#[test]
fn a_cancelled_thread_ends_its_run() {
    let main = r#"extern "C" {
    #include "deep.h"
    }
    #include <pthread.h>
    #include <unistd.h>
    static ptrdiff_t wait_for_ever(void *, uint8_t *, size_t) { return pthread_cancel(pthread_self()), pause(); }
    static void *work(void *) {
        const bfx_host host = {0, wait_for_ever, 0};
        return deep_run(&host), nullptr;
    }
    int main() {
        pthread_t thread;
        void *result;
        return pthread_create(&thread, 0, work, 0) || pthread_join(thread, &result) || !result || deep_run(0);
    }"#;
    let folder = Folder::with(&[RECURSIVE[0], ("host.cpp", main)]);
    for backend in BACKENDS {
        let script = format!(
            "bfxc --emit lib --backend {backend} deep.sful; g++ -pthread host.cpp libdeep.a; echo on | ./a.out"
        );
        assert_eq!(folder.sh(&script).text(), "on\n");
    }
}

#[test]
fn a_signal_of_the_host_fails_no_read() {
    let main = "#include <signal.h>
    #include <unistd.h>
    static void nothing(int signal) {}
    int main(void) {
        sigaction(SIGALRM, &(struct sigaction){.sa_handler = nothing}, 0);
        ualarm(1000, 1000);
        return deep_run(0);
    }";
    let folder = Folder::with(&[RECURSIVE[0], ("host.c", &host(&["deep"], main))]);
    let script = "bfxc --emit lib deep.sful; cc host.c libdeep.a; (sleep 0.3; echo late) | ./a.out";
    assert_eq!(folder.sh(script).text(), "late\n");
}

#[test]
fn natives_survive_lto_and_touch_only_the_cells_that_they_use() {
    let natives = "#include <bfx.h>\nvoid bfx_setup(bfx_machine *m) { *bfx_cells(m, 0, 1) = 'A'; }";
    let main = "#include <sys/resource.h>
    int main(void) {
        struct rusage usage;
        return p_run(0) || getrusage(RUSAGE_SELF, &usage) || usage.ru_maxrss > 200000;
    }";
    let folder = Folder::with(&[("p.bfpp", "."), ("n.c", natives), ("host.c", &host(&["p"], main))]);
    // With that variable, calloc writes all of its block.
    let script = "CFLAGS=-flto bfxc --emit lib p.bfpp n.c; cc -flto host.c libp.a; MALLOC_PERTURB_=1 ./a.out";
    assert_eq!(folder.sh(script).text(), "A");
    let script = "echo 'int f(void) { return 1; }' > f.c; cc -flto -c f.c; bfxc --emit lib p.bfpp f.o";
    folder.sh(script).fails(1, "holds no machine code");
}

#[test]
fn every_native_target_has_libraries() {
    let folder = Folder::with(&[("deep.sful", DEEP), SAMPLES[4]]);
    folder.write("host.c", host(&["deep", "a"], "int main(void) { return deep_run(0) + a_run(0) + deep_run(0); }"));
    let script = r#"libraries() { bfxc --emit lib --target $1 deep.sful; bfxc --emit lib --target $1 a.bf++; }
        libraries aarch64-linux; aarch64-linux-gnu-gcc -static host.c lib*.a; qemu-aarch64 a.out
        libraries x86_64-windows; x86_64-w64-mingw32-gcc host.c lib*.a; wine a.exe
        for target in riscv64-linux armv7-linux arm64-apple-macos x86_64-apple-darwin; do
            libraries $target; llvm-nm-19 --print-armap libdeep.a | grep -c 'deep_run in'
        done"#;
    assert_eq!(folder.sh(script).text(), "500000A500000".repeat(2) + "1\n1\n1\n1\n");
    folder.sh("bfxc --emit lib --target wasm32-wasi deep.sful").fails(2, "--emit js");
}

#[test]
fn two_libraries_keep_their_own_natives() {
    let natives = |answer: u8| {
        format!(
            "#include <bfx.h>\nstatic uint8_t answer(bfx_machine *m, const uint8_t a[8]) {{ return {answer}; }}
             void bfx_setup(bfx_machine *m) {{ bfx_bind(m, 0, answer); }}"
        )
    };
    let main = host(&["one", "two"], "int main(void) { return one_run(0) + two_run(0); }");
    let folder = Folder::with(&[("p.bfpp", "!."), ("1.c", &natives(65)), ("2.c", &natives(66)), ("host.c", &main)]);
    let script =
        "bfxc --emit lib -o libone.a p.bfpp 1.c; bfxc --emit lib -o libtwo.a p.bfpp 2.c; cc host.c lib*.a; ./a.out";
    assert_eq!(folder.sh(script).text(), "AB");
    folder.sh("bfxc --print-header > bfx.h; cc -I. -c 1.c; bfxc --emit lib p.bfpp 1.o").fails(1, "name its C file");
}

#[test]
fn any_name_becomes_an_identifier_and_no_header_is_lost() {
    let folder = Folder::with(&[("p.b", "+++."), ("mine.h", "int mine;")]);
    for (name, function) in
        [("my-game", "my_game_run"), ("2048", "bfx_2048_run"), ("a*;b", "a__b_run"), ("bfx_self", "bfx_self_run")]
    {
        folder.write("host.c", host(&[name], &format!("int main(void) {{ return {function}(0); }}")));
        let build = format!("bfxc --emit lib -o 'lib{name}.a' p.b");
        assert_eq!(folder.sh(&format!("{build}; {build}; cc -Werror host.c 'lib{name}.a'; ./a.out")).text(), "\x03");
    }
    folder.sh("bfxc --emit lib -o libmine.a p.b").fails(2, "would overwrite `mine.h`");
    assert!(folder.read("mine.h") == b"int mine;" && !folder.path("libmine.a").exists());
}
