//! A program's input and output: terminals, pipes and signals, on every kind of runtime.

mod support;

use support::{Folder, on_terminal};

const PRINT_A: &str = "++++++++[>++++++++<-]>+.";

/// Each makes `./a` of `a.b`: with system calls alone, with natives, and as C for Linux and for POSIX.
const BUILDS: [&str; 6] = [
    "bfxc --eval-steps 0 a.b",
    "bfxc --eval-steps 0 --backend c -O3 a.b",
    "bfxc --dialect bfpp --native '9=int abs(int)' a.b",
    "bfxc --dialect bfpp --native '9=int abs(int)' --target x86_64-linux-musl a.b",
    "bfxc --emit c a.b; cc -std=c99 -O2 -o a a.c",
    "bfxc --emit c --dialect bfpp a.b; tcc -o a a.c",
];

fn on_every_runtime(source: &str, check: impl Fn(&Folder, &str)) {
    for build in BUILDS.into_iter().filter(|build| cfg!(target_arch = "x86_64") || !build.contains("x86_64")) {
        let folder = Folder::with(&[("a.b", source)]);
        folder.sh(build).text();
        check(&folder, build);
    }
}

#[test]
fn a_failed_write_is_an_error_and_a_closed_pipe_is_not() {
    on_every_runtime("+[.]", |folder, _| {
        folder.sh("./a > /dev/full").fails(70, "cannot write");
        for setting in ["", "trap '' PIPE;"] {
            let done = folder.sh(&format!("{setting} ./a | head -c 1; exit ${{PIPESTATUS[0]}}"));
            assert_eq!((done.status, done.stderr.as_str()), (141, ""));
        }
    });
}

#[test]
fn a_prompt_appears_before_the_program_waits() {
    on_every_runtime("+++++++[->+++++++++<]>.,.,.", |folder, _| {
        let script = "mkfifo in out; ./a < in > out & exec 3> in 4< out
                      for answer in y z; do read -N1 shown <&4; printf %s \"$shown\"; printf $answer >&3; done; cat <&4";
        assert_eq!(folder.sh(script).text(), "?yz");
    });
}

#[test]
fn short_and_interrupted_transfers_lose_nothing() {
    const DRIVER: &str = "
import os, signal, subprocess, threading
data = bytes(range(1, 256)) * 2000
(their_in, our_out), (our_in, their_out) = os.pipe(), os.pipe()
os.set_blocking(their_in, False); os.set_blocking(their_out, False)
child = subprocess.Popen('./a', stdin=their_in, stdout=their_out)
os.close(their_in); os.close(their_out)
def feed():
    for start in range(0, len(data), 777):
        os.write(our_out, data[start:start + 777])
        child.send_signal(signal.SIGSTOP); child.send_signal(signal.SIGCONT)
    os.close(our_out)
threading.Thread(target=feed).start()
print(b''.join(iter(lambda: os.read(our_in, 99), b'')) == data, child.wait())";
    on_every_runtime(",[.[-],]", |folder, build| {
        assert_eq!(folder.run(&["python3", "-c", DRIVER], b"").text(), "True 0\n", "{build}");
    });
}

#[test]
fn a_handler_of_the_natives_does_not_end_a_write() {
    const TICKING: &str = "#include <signal.h>
#include <sys/time.h>
static void nothing(int signal) { (void)signal; }
void bfx_setup(void *m) {
    struct sigaction action = {.sa_handler = nothing};
    struct itimerval often = {{0, 500}, {0, 500}};
    (void)m, sigaction(SIGALRM, &action, 0), setitimer(ITIMER_REAL, &often, 0);
}";
    let folder = Folder::with(&[("a.bfpp", "-[>-[>++++[.-]<-]<-]"), ("n.c", TICKING)]);
    assert_eq!(folder.sh("bfxc a.bfpp n.c; set -o pipefail; ./a | (sleep 0.2; wc -c)").text(), "260100\n");
}

/// ncurses and SDL install their handlers only where they find none.
#[test]
fn natives_find_the_signals_free_and_may_take_them() {
    const TAKING: &str = "#include <signal.h>
#include <unistd.h>
int take(void) {
    const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGSEGV};
    int free = 0;
    for (int i = 0; i < 4; i++) free += signal(numbers[i], _exit) == SIG_DFL;
    return '0' + free;
}";
    let far = format!("[-]-[[-{}+{}]{0}-]+.", ">".repeat(900), "<".repeat(900));
    let folder = Folder::with(&[("a.bfpp", &format!(".!.{far}")), ("n.c", TAKING)]);
    let script = "bfxc a.bfpp n.c --native '0=int take()'; env --default-signal ./a";
    assert_eq!(folder.sh(script).text(), "\x004\x01");
}

#[test]
fn copying_takes_few_system_calls() {
    on_every_runtime(",[.[-],]", |folder, build| {
        let script = "seq 100000 > in; strace -o log -e trace=write ./a < in > out; cmp in out; wc -l < log";
        assert!(folder.sh(script).text().trim().parse::<u32>().unwrap() < 1000, "{build}");
    });
}

#[test]
fn natives_read_and_write_the_same_streams() {
    let folder = Folder::with(&[("a.bfpp", ",.[-]!>+!,.")]);
    let script = "printf abc | bfxc --run a.bfpp --native '0=int getchar()' --native '1=int putchar(int)'";
    assert_eq!(folder.sh(script).text(), "abc");
}

#[test]
fn a_terminal_shows_a_byte_without_a_line_end() {
    on_every_runtime(&format!("{PRINT_A}[]"), |folder, _| on_terminal(folder, &["<A"], "exec ./a"));
    let folder = Folder::with(&[("a.b", &format!("{PRINT_A}>-[>-[<<.>>-]<-]<+.[]"))]);
    for target in ["aarch64-linux", "x86_64-windows"] {
        on_terminal(&folder, &["<AB"], &format!("exec bfxc --run --target {target} --eval-steps 0 a.b"));
    }
    folder.write("b.b", format!("{PRINT_A}[]"));
    on_terminal(&folder, &["<A"], "exec bfxc --run --target wasm32-wasi b.b");
}

#[test]
fn a_terminal_can_be_read_again_after_its_end() {
    on_every_runtime(&format!("{PRINT_A},+.,+."), |folder, _| {
        on_terminal(folder, &["<A", ">\x04", "<B", ">x\n", "<y"], "exec ./a");
    });
}

/// Waits until the program `$!` has computed for a while, and so has set itself up.
const UNTIL_BUSY: &str = "until [ $(cut -d' ' -f14 /proc/$!/stat) -ge 3 ]; do sleep 0.02; done";

#[test]
fn a_signal_flushes_and_then_ends_the_program() {
    on_every_runtime(&format!("{PRINT_A}[]"), |folder, build| {
        let script = format!(
            "for signal in INT TERM HUP; do
                 env --default-signal ./a > log & {UNTIL_BUSY}
                 kill -$signal $!; wait $! || echo $? $(cat log)
             done
             env --ignore-signal=HUP ./a > log & {UNTIL_BUSY}; kill -HUP $!; sleep 0.1; kill $!; wait $! || echo $?"
        );
        assert_eq!(folder.sh(&script).text(), "130 A\n143 A\n129 A\n143\n", "{build}");
    });
}

#[test]
fn a_signal_ends_a_program_whose_reader_is_stuck() {
    on_every_runtime("+[.]", |folder, _| {
        let script =
            "mkfifo out; ./a > out & exec 3< out; head -c 1 <&3 > first; sleep 0.1; kill $!; wait $! || echo $?";
        assert_eq!(folder.sh(script).text(), "143\n");
    });
}

#[test]
fn a_signal_to_the_compiler_reaches_the_emulator() {
    let folder = Folder::with(&[("a.b", &format!("{PRINT_A}[]"))]);
    for target in ["aarch64-linux", "wasm32-wasi"] {
        let script = format!(
            "rm -f out; mkfifo out; bfxc --run --flush byte --target {target} a.b > out & exec 3< out
             head -c 1 <&3; kill $!; wait $! || echo $?; timeout 20 cat <&3"
        );
        assert_eq!(folder.sh(&script).text(), "A143\n");
    }
}

#[test]
fn the_flush_option_chooses_when_a_pipe_gets_the_output() {
    let folder = Folder::with(&[("a.bflx", "'a\\xAb'(www+[]")]);
    let script = format!(
        "for rule in auto line byte; do
             bfxc --flush $rule a.bflx; ./a > log & {UNTIL_BUSY}; kill -KILL $!; wc -c < log
         done"
    );
    assert_eq!(folder.sh(&script).text(), "0\n2\n3\n");
}

#[test]
fn a_tape_grows_although_its_signal_was_blocked() {
    let folder = Folder::with(&[("b.b", "+[>+]")]);
    folder.sh("bfxc --max-memory 1M b.b; env --block-signal=SEGV ./b").fails(70, "out of memory");
}

#[test]
fn windows_has_utf8_on_its_console_and_takes_a_closed_pipe_quietly() {
    let folder = Folder::with(&[("a.sful", "233=.,#_,#_63=.+[]"), ("b.b", "+[.]")]);
    let builds = [
        "bfxc --flush byte --target x86_64-windows a.sful; bfxc --target x86_64-windows b.b",
        "for f in a.sful b.b; do bfxc --emit c $f; x86_64-w64-mingw32-gcc -o ${f%.*}.exe ${f%.*}.c; done",
    ];
    for build in builds {
        folder.sh(build).text();
        on_terminal(&folder, &["<é", "raw", ">€\r", "<8364", "<10", "<?"], "LC_ALL=C.UTF-8 exec wine a.exe");
        let done = folder.sh("wine b.exe | head -c 1; exit ${PIPESTATUS[0]}");
        assert_eq!(done.status, 141, "{done:?}");
    }
}

#[test]
fn plain_c99_is_still_a_fallback() {
    let folder = Folder::with(&[("a.sful", "@a{,(q).a}a")]);
    let script = "bfxc --emit c a.sful; cc -std=c99 -pedantic -Wall -Werror -DBFX_ON_C99 a.c; printf é1 | ./a.out";
    assert_eq!(folder.sh(script).text(), "é1");
}
