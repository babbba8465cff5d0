//! Compiles and runs the programs in `tests/cases`, on both back ends and on every target.
//!
//! A case is `=== name`, then any of `flags:`, `stdin:`, `stdout:`, `status:`, `stderr:` (a part of
//! it) and `needs: the optimiser`, and then each file after `--- its name`, the program first.
//! `⏎` is a line end, `⟦x0d⟧` a byte, and `⟦30*+>⟧` thirty times `+>`.
//! The expected results are model-written.

mod support;

use libtest_mimic::{Arguments, Trial};
use std::collections::HashMap;
use support::{BACKENDS, CROSS_TARGETS, Folder, project};

const SUITES: [&str; 6] = ["brainfuck", "bflx", "sful", "bfpp", "self-modifying", "sources"];
const C_COMPILERS: [&str; 4] = [
    "gcc -O2 -pedantic",
    "clang-19 -O2 -pedantic",
    "tcc",
    "clang-19 -fsanitize=address,undefined -fno-sanitize-recover=all",
];

#[derive(Clone)]
struct Case {
    name: String,
    fields: HashMap<String, Vec<u8>>,
    files: Vec<(String, Vec<u8>)>,
}

fn expand(text: &str) -> Vec<u8> {
    let text = text.replace('⏎', "\n");
    let pieces = text.split(['⟦', '⟧']).enumerate().map(|(index, piece)| match piece.split_once('*') {
        _ if index % 2 == 0 => piece.into(),
        Some((count, repeated)) => repeated.repeat(count.parse().unwrap()).into_bytes(),
        None => vec![u8::from_str_radix(&piece[1..], 16).unwrap()],
    });
    pieces.flatten().collect()
}

fn load(suite: &str) -> Vec<Case> {
    let text = std::fs::read_to_string(project(&format!("tests/cases/{suite}.cases"))).unwrap();
    let parse = |case: &str| {
        let mut sections = case.split("\n--- ");
        let mut head = sections.next().unwrap().lines();
        let name = format!("{suite}/{}", head.next().unwrap());
        let fields = head
            .map(|line| line.split_once(": ").unwrap())
            .map(|(key, value)| (key.to_owned(), expand(value)))
            .collect();
        let files = sections
            .map(|file| file.split_once('\n').unwrap())
            .map(|(name, text)| (name.to_owned(), expand(text)))
            .collect();
        Case { name, fields, files }
    };
    text.strip_prefix("=== ").unwrap().strip_suffix('\n').unwrap().split("\n=== ").map(parse).collect()
}

impl Case {
    fn bytes(&self, key: &str) -> &[u8] {
        self.fields.get(key).map_or(&[], Vec::as_slice)
    }

    fn text(&self, key: &str) -> &str {
        std::str::from_utf8(self.bytes(key)).unwrap()
    }

    /// `script` finds the compiler's arguments in "$@", and ends by running the program.
    fn check(&self, script: &str) {
        let folder = Folder::with(&[]);
        self.files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        let mut words = ["bash", "-ec", script, "bash", &self.files[0].0].map(String::from).to_vec();
        words.extend(shlex::split(self.text("flags")).unwrap());
        let done = folder.run(&words, self.bytes("stdin"));
        let status = self.text("status").parse().unwrap_or(0);
        let shown = |bytes: &[u8]| bytes.escape_ascii().to_string();
        assert_eq!((shown(&done.stdout), done.status), (shown(self.bytes("stdout")), status), "{}", done.stderr);
        assert!(
            done.stderr.contains(self.text("stderr")) && (status == 0 || done.stderr.contains("error: ")),
            "{}",
            done.stderr
        );
    }

    /// Each way to run the case. The costly ways take a sample, unless `ALL_CASES` is set.
    fn scripts(&self, index: usize) -> Vec<(String, String)> {
        let is_sampled =
            |every: usize, turn: usize| index % every == turn % every || std::env::var_os("ALL_CASES").is_some();
        let mut flags = vec![String::new()];
        for backend in BACKENDS {
            flags.push(format!("--backend {backend} --eval-steps 0"));
            let runs_unoptimised = self.bytes("needs").is_empty() && (*backend != "c" || is_sampled(2, 0));
            flags.extend(runs_unoptimised.then(|| format!("--backend {backend} -O0")));
        }
        let (has_natives, is_deep) = (self.name.contains("native-"), self.name.contains("deep-recursion"));
        for (turn, target) in CROSS_TARGETS.iter().enumerate().filter(|_| !has_natives) {
            let is_risky = ["recursion", "memory", "big-", "tape-grows", "scan-", "slot"]
                .iter()
                .any(|word| self.name.contains(word));
            if (is_sampled(16, 3 * turn) || is_risky) && !(is_deep && target.starts_with("wasm")) {
                flags.push(format!(
                    "--target {target} --eval-steps 0 --backend {}",
                    BACKENDS[index / 16 % BACKENDS.len()]
                ));
            }
        }
        let mut scripts: Vec<_> =
            flags.into_iter().map(|flags| (flags.clone(), format!("exec bfxc --run {flags} \"$@\""))).collect();
        for (turn, compiler) in C_COMPILERS.iter().enumerate() {
            // AddressSanitizer keeps the program on the usual stack.
            if (is_sampled(12, 3 * turn) || has_natives) && !(is_deep && compiler.contains("sanitize")) {
                let natives = self
                    .files
                    .iter()
                    .filter(|file| file.0.ends_with(".c"))
                    .map(|file| file.0.as_str())
                    .collect::<String>();
                let script = format!(
                    "bfxc --emit c --eval-steps 0 -o one.c \"$@\"; bfxc --print-header > bfx.h
                     {compiler} -std=c99 -Wall -Wextra -Werror -I. -c one.c
                     {compiler} -I. -w one.o {natives}; ASAN_OPTIONS=detect_leaks=0 exec ./a.out"
                );
                scripts.push((format!("--emit c, {compiler}"), script));
            }
        }
        let hosts = project("tests/hosts").display().to_string();
        if is_sampled(4, 0) || has_natives || is_deep || self.name.contains("slot") {
            // Natives print by themselves, so their program runs only once.
            let host = match has_natives {
                true => "echo 'int case_run(void *); int main(void) { return case_run(0); }' > host.c".to_owned(),
                false => format!("cp '{hosts}/twice.c' host.c"),
            };
            let script = format!(
                "bfxc --emit lib --eval-steps 0 -o libcase.a \"$@\"; {host}; cc host.c libcase.a -lm; exec ./a.out"
            );
            scripts.push(("--emit lib".to_owned(), script));
        }
        if is_sampled(4, 2) && !has_natives && !is_deep {
            let script = format!("bfxc --emit js --eval-steps 0 -o case.mjs \"$@\"; exec node '{hosts}/node.mjs'");
            scripts.push(("--emit js".to_owned(), script));
        }
        scripts
    }
}

fn main() -> std::process::ExitCode {
    let mut trials = Vec::new();
    for (index, case) in SUITES.into_iter().flat_map(load).enumerate() {
        for (way, script) in case.scripts(index) {
            let case = case.clone();
            trials.push(Trial::test(format!("{} [{way}]", case.name), move || {
                case.check(&script);
                Ok(())
            }));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
