//! The types of `--native`, and the check of a binding against its definition.

mod support;

use support::Folder;

const FUNCTIONS: &str = r#"#include <stdint.h>
#include <stdio.h>
#include <string.h>
typedef const uint8_t byte;
void init_window(byte width, byte height) { printf("%dx%d ", width, height); }
int32_t wide(uint16_t a, int8_t b, uint32_t c) { printf("%u %d %lu ", a, b, (unsigned long)c); return -2; }
void fill(void *to, int flag) { memset(to, 'a' + flag, 256); }
_Bool is_odd(unsigned n) { return n % 2; }
double half(double x) { return x / 2; }
"#;

fn run(program: &str, input: &[u8], signature: &str, more: &str) -> support::Done {
    let folder = Folder::with(&[("p.bfpp", program), ("f.c", FUNCTIONS)]);
    folder.run(&["bash", "-ec", &format!("bfxc --run p.bfpp f.c --native '0={signature}' {more}")], input)
}

fn quietly(program: &str, input: &[u8], signature: &str) -> String {
    let done = run(program, input, signature, "");
    assert_eq!(done.stderr, "");
    done.text()
}

#[test]
fn signatures_are_read_as_people_write_them() {
    assert_eq!(quietly(",>,>!", &[3, 200], "void init_window(byte width, byte height)"), "200x3 ");
    assert_eq!(quietly(",>,>!", &[3, 200], " void init_window( const unsigned char, uint8_t byte ) ;"), "200x3 ");
    assert_eq!(quietly(",>!?", b"a", "bool isalpha(int c)"), "[dp=1] 1\n");
    assert_eq!(quietly(",>!?", b"1", "bool isalpha(int)"), "[dp=1] 0\n");
    assert_eq!(quietly(",>!?", b"1", "_Bool is_odd(unsigned n)"), "[dp=1] 1\n");
    assert_eq!(quietly(",>,>>>!?", b"42", "int atoi(const char*text)"), "[dp=4] 42\n");
    assert_eq!(quietly(&format!(",>,>!{}.>?", ">".repeat(256)), &[9, 3], "void fill(buffer, bool)"), "b[dp=259] 0\n");
    assert!(run("", b"", "int isalpha(int)", "").stderr.contains("'0=bool isalpha(int)'"));
    run("", b"", "void f(unsigned long)", "").fails(2, "`unsigned long` is not a type");
}

#[test]
fn wide_numbers_have_their_low_byte_nearest_the_pointer() {
    let (program, input, signature) = (",>,>,>,>,>,>,>!?>>>?>?", [128, 0, 0, 1, 255, 1, 2], "i32 wide(u16, i8, u32)");
    let expected = "258 -1 2147483649 [dp=7] 254\n[dp=10] 255\n[dp=11] 0\n";
    for target in ["", "--target wasm32-wasi", "--target x86_64-windows"] {
        assert_eq!(run(program, &input, signature, target).text(), expected, "{target}");
    }
    assert_eq!(quietly("!", b"", signature), "0 0 0 ");
    run(program, &input, signature, "--tape-size 10").fails(70, "past the end of the tape");
    run("!", b"", "void fill(buffer, bool)", "--tape-size 255").fails(70, "past the end of the tape");
}

#[test]
fn a_definition_that_differs_is_named() {
    for more in ["", "--target wasm32-wasi", "--target x86_64-windows", "--target aarch64-linux"] {
        run("", b"", "void init_window(u8)", more).fails(1, "`init_window` has 2 parameters in f.c:5, but 1");
    }
    run("", b"", "void fill(u8, int)", "").fails(1, "parameter 1 of `fill` is a pointer in f.c:7");
    run("", b"", "void half(int)", "").fails(1, "a floating-point number");
    let narrower = run(",>,>!", &[3, 200], "void init_window(int, u8)", "");
    assert!(
        narrower.stderr.starts_with("warning: parameter 1 of `init_window` is an integer of 8 bits"),
        "{narrower:?}"
    );
    assert_eq!(narrower.text(), "200x3 ");
    assert!(run("", b"", "bool is_odd(int)", "").stderr.contains("write `_Bool`"));
}

#[test]
fn a_result_that_needs_room_is_refused() {
    let folder =
        Folder::with(&[("p.bfpp", "!"), ("f.c", "struct s { long a[9]; } f(int a) { return (struct s){{a}}; }")]);
    folder.sh("bfxc p.bfpp f.c --native '0=int f(int)'").fails(1, "error: the result of `f` is a struct");
}

#[test]
fn definitions_are_found_in_headers_and_namespaces() {
    let folder = Folder::with(&[
        ("p.bfpp", "!"),
        ("inner.h", "\n\nint f(double a) { return a; }\n"),
        ("outer.c", "#include \"inner.h\"\n"),
        ("spaced.cpp", "namespace n { extern \"C\" int f(double a) { return a; } }"),
        ("moved.cpp", "extern \"C\" int f(int &&a) { return a; }"),
    ]);
    folder.sh("bfxc p.bfpp outer.c --native '0=int f(int)'").fails(1, "inner.h:3");
    folder.sh("CC=gcc bfxc p.bfpp spaced.cpp --native '0=int f(int)'").fails(1, "a floating-point number");
    folder.sh("bfxc p.bfpp moved.cpp --native '0=int f(buffer)'").text();
}

#[test]
fn a_mistake_in_c_is_not_blamed_on_the_c_library() {
    let folder = Folder::with(&[("p.bfpp", "!"), ("f.c", "int f(int a) { return a }")]);
    folder.sh("bfxc --emit lib --target arm64-apple-macos p.bfpp f.c --native '0=int f(int)'").fails(1, "expected ';'");
}

#[test]
fn a_missing_c_library_is_named() {
    run("", b"", "int abs(int)", "--target arm64-apple-macos").fails(1, "macOS SDK");
    let folder = Folder::with(&[("p.bfpp", "!")]);
    folder.sh("CFLAGS=-nostdlibinc bfxc p.bfpp --target wasm32-wasi --native '0=int abs(int)'").fails(1, "`wasi-libc`");
}
