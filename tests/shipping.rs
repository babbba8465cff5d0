//! What users do with the output: ship it, link it, debug it and inspect it.

mod support;

use support::{BACKENDS, Folder, SAMPLES, project};

#[test]
fn a_hello_world_is_small_and_static() {
    let folder = Folder::with(&[]);
    let script = format!("bfxc '{}'; llvm-readelf-19 -lS hello", project("examples/hello.bflx").display());
    let headers = folder.sh(&script).text();
    assert!(
        headers.contains("LOAD") && ["INTERP", "DYNAMIC", ".symtab"].iter().all(|word| !headers.contains(word)),
        "{headers}"
    );
    assert!(folder.read("hello").len() <= 16 * 1024);
}

#[test]
fn every_target_links_the_same_bytes_anywhere() {
    let targets = Folder::with(&[]).sh("bfxc --list-targets").text();
    let formats = [
        "elf64-x86-64",
        "elf64-littleaarch64",
        "elf64-littleriscv",
        "elf32-littlearm",
        "wasm",
        "coff-x86-64",
        "mach-o arm64",
        "mach-o 64-bit x86-64",
    ];
    assert_eq!(targets.lines().count(), formats.len());
    for (index, (line, format)) in targets.lines().zip(formats).enumerate() {
        for (backend, debug) in BACKENDS.iter().zip(if index % 2 == 0 { ["-g", ""] } else { ["", "-g"] }) {
            let (target, file) = (line.split(' ').next().unwrap(), SAMPLES[index % SAMPLES.len()].0);
            let build = format!(
                "bfxc --target {target} --backend {backend} {debug} --eval-steps 0 -o out {file}
                 llvm-objdump-19 -h out"
            );
            let (here, there) = (Folder::with(&SAMPLES), Folder::with(&SAMPLES));
            assert!(here.sh(&build).text().contains(&format!("file format {format}")), "{build}");
            there.sh(&format!("export XDG_CACHE_HOME=$PWD/cache; {build}")).text();
            assert!(here.read("out") == there.read("out"), "{build}");
        }
    }
}

#[test]
fn every_dialect_links_for_macos() {
    for ((file, _), target) in
        SAMPLES.iter().flat_map(|sample| [(sample, "arm64-apple-macos"), (sample, "x86_64-apple-darwin")])
    {
        let script = format!(
            "bfxc --target {target} --eval-steps 0 -o out {file}; llvm-objdump-19 --macho --private-headers out"
        );
        let headers = Folder::with(&SAMPLES).sh(&script).text();
        assert!(
            headers.contains("LC_MAIN")
                && headers.contains("libSystem")
                && (headers.contains("LC_CODE_SIGNATURE") || target.starts_with("x86"))
        );
    }
}

#[test]
fn the_number_of_cores_does_not_change_the_bytes() {
    let source: String = (1..400).map(|n| format!(",[{}{}.]", ">".repeat(n % 37 + 1), "+".repeat(n % 41))).collect();
    for backend in BACKENDS {
        let script = format!(
            "for n in 1 5; do RAYON_NUM_THREADS=$n bfxc -v --backend {backend} -o p$n a.b 2> log; done
             cmp p1 p5; cat log"
        );
        assert!(Folder::with(&[("a.b", &source)]).sh(&script).text().contains("program-1.o"));
    }
}

#[test]
fn a_host_with_only_gcc_compiles_for_itself() {
    let script = "mkdir bin; for tool in gcc as ld; do ln -s $(command -v $tool) bin; done
                  for file in a.*; do PATH=$PWD/bin $BFXC --run --eval-steps 0 $file; done
                  PATH=$PWD/bin $BFXC --run --backend c --target-cpu native a.sful";
    assert_eq!(Folder::with(&SAMPLES).sh(script).text(), "AAAAAA");
}

#[test]
fn an_object_links_with_the_users_compiler() {
    let script = "for file in a.*; do bfxc --emit obj --eval-steps 0 -o host.o $file; cc -o host host.o; ./host; done
                  bfxc --emit obj --target aarch64-linux a.sful; aarch64-linux-gnu-gcc -static a.o; qemu-aarch64 a.out";
    assert_eq!(Folder::with(&SAMPLES).sh(script).text(), "AAAAAA");
}

#[test]
fn a_named_cpu_is_used() {
    for backend in BACKENDS {
        let script = format!(
            "bfxc --backend {backend} --target riscv64-linux --target-cpu sifive-u74 --run a.b
                              bfxc --backend {backend} --target armv7-linux --target-cpu cortex-a7 --emit asm -o - a.b"
        );
        let output = Folder::with(&SAMPLES).sh(&script).text();
        assert!(output.starts_with('A') && output.contains("cortex-a7"), "{output}");
    }
}

#[test]
fn the_command_describes_itself() {
    let folder = Folder::with(&[]);
    for command in ["--help", "--completions bash", "--completions zsh", "--man | tr -d '\\\\'"] {
        assert!(folder.sh(&format!("bfxc {command}")).text().contains("--target-cpu"), "{command}");
    }
}

#[test]
fn brainfuck_plus_plus_stays_native_until_its_code_changes() {
    let folder =
        Folder::with(&[("native.bpp", "X.x M4$m L+l \\; 0+: {^}(>)#a#X<<+x"), ("back.bpp", "X+x++[-X<<<<<<<<.x]X-")]);
    let traced = |file: &str| folder.run(&["bfxc", "--run", "--trace-interpreter", file], b"\x0c");
    let calls = traced(project("benchmarks/self-modifying/calls.bf++").to_str().unwrap());
    assert_eq!((calls.stdout, calls.stderr), (vec![144], String::new()));
    assert_eq!(traced("native.bpp").stderr, "");
    // Only native code can switch, so the second report shows that it had taken over again.
    assert_eq!(traced("back.bpp").stderr.matches("switched to the interpreter").count(), 2);
}

#[test]
fn the_trace_names_each_place_once_and_sums_up() {
    // The loop inserts a cell into itself and removes it again, 200 times.
    let folder = Folder::with(&[("often.bpp", "C++++++++[X\\;x-]")]);
    let traced = |file: &str| folder.run(&["bfxc", "--run", "--trace-interpreter", file], b"").stderr;
    let often = traced("often.bpp");
    let [place, summary] = often.lines().collect::<Vec<_>>()[..] else { panic!("{often}") };
    assert_eq!(place, "often.bpp:1:12: note: switched to the interpreter: `\\` changed the code");
    assert!(summary.ends_with("% of the run's time was interpreted, after 200 switches"), "{summary}");
}

#[test]
fn whole_bflx_programs_give_their_recorded_output() {
    for name in ["automaton", "ranks", "rc4"] {
        let stem = project(&format!("benchmarks/bflx/{name}"));
        let [input, output] = ["in", "out"].map(|ending| std::fs::read(stem.with_extension(ending)).unwrap());
        let done = Folder::with(&[]).run(&["bfxc", "--run", stem.with_extension("bflx").to_str().unwrap()], &input);
        assert!(done.stdout == output, "{name}: {}", done.stderr);
    }
}
