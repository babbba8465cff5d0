//! `bfxc::compile`, as a build script or an editor calls it.

mod support;

use support::{Folder, SAMPLES};

#[test]
fn it_gives_what_the_command_writes() {
    let (folder, (name, source)) = (Folder::with(&SAMPLES), SAMPLES[2]);
    let kinds = [
        ("exe", "a", ""),
        ("c", "a.c", ""),
        ("html", "a.html", ""),
        ("js", "a.mjs", "a.d.mts"),
        ("lib", "liba.a", "a.h"),
    ];
    for (kind, output, companion) in kinds {
        folder.sh(&format!("bfxc --emit {kind} {name}")).text();
        let compiled = bfxc::compile(name, source, &["--emit", kind]);
        assert!(compiled.output == Some(folder.read(output)) && compiled.messages.is_empty(), "{kind}");
        assert_eq!(compiled.companion.map(String::into_bytes), (!companion.is_empty()).then(|| folder.read(companion)));
    }
}

#[test]
fn messages_are_data() {
    let compiled = bfxc::compile("-odd.sful", "5 +\né]", &[]);
    let places: Vec<_> = compiled.messages.iter().map(|one| (one.is_error, one.line, one.column)).collect();
    assert_eq!((compiled.output, places), (None, vec![(false, Some(1), Some(1)), (true, Some(2), Some(2))]));
    assert!(compiled.messages.iter().all(|one| one.file.as_deref() == Some("-odd.sful") && one.hint.is_some()));
    for (flag, cause) in
        [("--run", "something else"), ("--help", "something else"), ("--man", "something else"), ("--odd", "'--odd'")]
    {
        let compiled = bfxc::compile("a.b", "", &[flag]);
        assert!(compiled.output.is_none() && compiled.messages[0].text.contains(cause), "{compiled:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn it_handles_no_signal() {
    assert!(bfxc::compile("a.b", ",.", &[]).output.is_some());
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:\t")).unwrap();
    let hang_up_interrupt_and_terminate = 1 | 1 << 1 | 1 << 14;
    assert_eq!(u64::from_str_radix(caught, 16).unwrap() & hang_up_interrupt_and_terminate, 0);
}
