//! Runs the built `bfxc` and its programs in a temporary folder.
#![allow(dead_code, reason = "each test file uses a part of this")]

pub mod client;

use std::ffi::OsStr;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const BFXC: &str = env!("CARGO_BIN_EXE_bfxc");
pub const BACKENDS: &[&str] = if cfg!(feature = "any-llvm") { &["llvm", "c"] } else { &["c"] };
/// The other machines whose programs run here.
pub const CROSS_TARGETS: [&str; 5] =
    ["aarch64-linux-gnu", "riscv64-linux-gnu", "armv7-linux-gnueabihf", "wasm32-wasi", "x86_64-windows"];

/// A program of each dialect that prints `A`.
pub const SAMPLES: [(&str, &str); 5] = [
    ("a.b", "++++++++[>++++++++<-]\n>+. é\n"),
    ("a.bflx", "'A\né'\n(w\n"),
    ("a.sful", "* é\n@×{$+}\n65\n×.\n"),
    ("a.bfpp", "; é?\n++++++++[>++++++++<-]\n>+.\n"),
    ("a.bf++", "#é#\n[.>]@A\n"),
];

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[derive(Debug)]
pub struct Done {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Done {
    /// Asserts success, and gives the output as text.
    #[track_caller]
    pub fn text(self) -> String {
        assert_eq!(self.status, 0, "{}{}", String::from_utf8_lossy(&self.stdout), self.stderr);
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    #[track_caller]
    pub fn fails(self, status: i32, message: &str) {
        assert!(self.status == status && self.stderr.contains(message), "expected {status} and {message:?}: {self:?}");
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The cap on time turns a hang into a failure.
    pub fn run(&self, words: &[impl AsRef<OsStr>], stdin: &[u8]) -> Done {
        let mut input = tempfile::tempfile().unwrap();
        input.write_all(stdin).and_then(|()| input.rewind()).unwrap();
        let folders = [Path::new(BFXC).parent().unwrap().to_owned()].into_iter();
        let path =
            std::env::join_paths(folders.chain(std::env::split_paths(&std::env::var_os("PATH").unwrap()))).unwrap();
        let mut command = Command::new("timeout");
        command
            .arg("180")
            .args(words)
            .current_dir(&self.0)
            .env("PATH", path)
            .env("BFXC", BFXC)
            .env_remove("CC")
            .stdin(input);
        let output = command.output().unwrap();
        Done {
            status: output.status.code().unwrap_or(-1),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// Runs a script that stops at its first failure, with `bfxc` on its PATH.
    pub fn sh(&self, script: &str) -> Done {
        self.run(&["bash", "-ec", script], b"")
    }
}

/// `terminal.py` explains the steps.
pub fn on_terminal(folder: &Folder, steps: &[&str], command: &str) {
    let driver = project("tests/support/terminal.py");
    folder.run(&[&["python3", driver.to_str().unwrap()], steps, &["--", "sh", "-c", command]].concat(), b"").text();
}
