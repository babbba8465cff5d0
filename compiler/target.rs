//! The machines that bfxc compiles for.

use crate::diagnostics::{Diagnostic, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    Linux,
    Wasi,
    Windows,
    Darwin,
}

impl System {
    pub fn title(self) -> &'static str {
        match self {
            Self::Linux => "Linux",
            Self::Wasi => "WebAssembly",
            Self::Windows => "Windows",
            Self::Darwin => "macOS",
        }
    }

    /// What else people call it.
    fn nicknames(self) -> &'static [&'static str] {
        match self {
            Self::Linux => &[],
            Self::Wasi => &["wasm", "webassembly", "emscripten"],
            Self::Windows => &["win32", "win64", "msvc"],
            Self::Darwin => &["apple", "mac", "osx"],
        }
    }

    /// The words for it in a triple, without their version numbers.
    fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::Linux => &["linux"],
            Self::Wasi => &["wasi", "wasip"],
            Self::Windows => &["windows", "mingw"],
            Self::Darwin => &["darwin", "macos", "macosx"],
        }
    }
}

/// Words that are less alike than this have nothing to do with each other.
const ALIKE: f64 = 0.8;

/// The architecture, and the other words without their version numbers.
fn words_of(triple: &str) -> (&str, Vec<&str>) {
    let (architecture, rest) = triple.split_once('-').unwrap_or((triple, ""));
    (
        architecture,
        rest.split('-').map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.')).collect(),
    )
}

/// A program, and the Debian package that has it.
pub type Package = (&'static str, &'static str);

#[derive(Debug, PartialEq, Eq)]
pub struct Target {
    pub name: &'static str,
    pub system: System,
    /// The spellings of the architecture. The first is Rust's.
    pub architectures: &'static [&'static str],
    pub llvm_triple: &'static str,
    pub llvm_cpu: &'static str,
    pub llvm_features: &'static str,
    pub llvm_abi: &'static str,
    /// What makes a C compiler agree with the features and the ABI above.
    pub c_flags: &'static [&'static str],
    /// The C compiler's option that chooses a CPU.
    pub cpu_option: &'static str,
    /// The usual cross compiler with a C library.
    pub cross_compiler: Package,
    pub emulator: Option<Package>,
}

const X86_64: Target = Target {
    name: "x86_64-unknown-linux-gnu",
    system: System::Linux,
    architectures: &["x86_64", "amd64", "x64"],
    llvm_triple: "x86_64-unknown-linux-gnu",
    llvm_cpu: "x86-64",
    // With these, LLVM survives the name of a CPU that it does not know.
    llvm_features: "+64bit,+sse2",
    llvm_abi: "",
    c_flags: &[],
    cpu_option: "-march",
    cross_compiler: ("x86_64-linux-gnu-gcc", "gcc-x86-64-linux-gnu"),
    emulator: Some(("qemu-x86_64", "qemu-user")),
};

const AARCH64: Target = Target {
    name: "aarch64-unknown-linux-gnu",
    architectures: &["aarch64", "arm64"],
    llvm_triple: "aarch64-unknown-linux-gnu",
    llvm_cpu: "generic",
    llvm_features: "+neon",
    cpu_option: "-mcpu",
    cross_compiler: ("aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu"),
    emulator: Some(("qemu-aarch64", "qemu-user")),
    ..X86_64
};

const CLANG: Package = ("clang", "clang-19");

pub static TARGETS: [Target; 8] = [
    X86_64,
    AARCH64,
    Target {
        name: "riscv64gc-unknown-linux-gnu",
        architectures: &["riscv64", "riscv64gc"],
        llvm_triple: "riscv64-unknown-linux-gnu",
        llvm_cpu: "generic-rv64",
        llvm_features: "+64bit,+m,+a,+f,+d,+c",
        llvm_abi: "lp64d",
        c_flags: &["-march=rv64gc", "-mabi=lp64d"],
        cross_compiler: ("riscv64-linux-gnu-gcc", "gcc-riscv64-linux-gnu"),
        emulator: Some(("qemu-riscv64", "qemu-user")),
        ..AARCH64
    },
    Target {
        name: "armv7-unknown-linux-gnueabihf",
        architectures: &["arm", "armv7", "armv7a", "armv7l", "armhf"],
        llvm_triple: "armv7-unknown-linux-gnueabihf",
        llvm_features: "+vfp3d16,-neon",
        c_flags: &["-marm", "-mfpu=vfpv3-d16"],
        cross_compiler: ("arm-linux-gnueabihf-gcc", "gcc-arm-linux-gnueabihf"),
        emulator: Some(("qemu-arm", "qemu-user")),
        ..AARCH64
    },
    Target {
        name: "wasm32-wasip1",
        system: System::Wasi,
        architectures: &["wasm32"],
        llvm_triple: "wasm32-unknown-wasi",
        llvm_features: "",
        cross_compiler: CLANG,
        emulator: Some(("node", "nodejs")),
        ..AARCH64
    },
    Target {
        name: "x86_64-pc-windows-gnu",
        system: System::Windows,
        llvm_triple: "x86_64-w64-windows-gnu",
        cross_compiler: ("x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64"),
        emulator: Some(("wine", "wine")),
        ..X86_64
    },
    Target {
        name: "aarch64-apple-darwin",
        system: System::Darwin,
        llvm_triple: "arm64-apple-macosx11.0.0",
        llvm_cpu: "apple-m1",
        cross_compiler: CLANG,
        emulator: None,
        ..AARCH64
    },
    Target {
        name: "x86_64-apple-darwin",
        system: System::Darwin,
        llvm_triple: "x86_64-apple-macosx11.0.0",
        cross_compiler: CLANG,
        emulator: None,
        ..X86_64
    },
];

impl Target {
    pub fn host() -> Option<&'static Self> {
        Self::named(&format!("{}-{}", std::env::consts::ARCH, std::env::consts::OS)).ok()
    }

    pub fn named(name: &str) -> Result<&'static Self> {
        TARGETS.iter().find(|target| target.is_spelt(&name.to_ascii_lowercase())).ok_or_else(|| {
            let hint = format!("the nearest is `{}`; --list-targets shows all", Self::nearest(name).name);
            Diagnostic::usage(format!("unknown target `{name}`")).hint(hint)
        })
    }

    /// Each word of the name counts for the targets that have one like it. The system counts most.
    fn nearest(name: &str) -> &'static Self {
        let name = name.to_ascii_lowercase();
        let likeness = |known: &[&str]| {
            let pairs = name.split(['-', '/', ' ']).flat_map(|word| known.iter().map(move |other| (word, other)));
            pairs.map(|(word, other)| strsim::jaro_winkler(word, other)).filter(|&it| it > ALIKE).fold(0.0, f64::max)
        };
        let score = |target: &Self| {
            2.0 * likeness(&[target.system.spellings(), target.system.nicknames()].concat())
                + likeness(target.architectures)
        };
        TARGETS.iter().fold(&TARGETS[0], |best, target| if score(target) > score(best) { target } else { best })
    }

    /// Whether a compiler's triple has this architecture and system, whatever its vendor is.
    pub fn is_meant_by(&self, triple: &str) -> bool {
        let (architecture, words) = words_of(triple);
        self.architectures.contains(&architecture) && words.iter().any(|word| self.system.spellings().contains(word))
    }

    fn is_spelt(&self, name: &str) -> bool {
        let others: &[&str] = match self.system {
            System::Linux if self.architectures[0] == "arm" => &["gnueabihf", "musleabihf"],
            System::Linux => &["gnu", "musl"],
            System::Wasi => &[],
            System::Windows => &["gnu", "gnullvm", "w"],
            System::Darwin => &["apple"],
        };
        let known = [self.system.spellings(), others, &["unknown", "pc", "redhat", "suse", "alpine"]].concat();
        let is_later_wasi = name.contains("wasip") && !name.ends_with("wasip1");
        self.is_meant_by(name) && words_of(name).1.iter().all(|word| known.contains(word)) && !is_later_wasi
    }

    pub fn is_host(&self) -> bool {
        Self::host() == Some(self)
    }

    pub fn executable_ending(&self) -> &'static str {
        match self.system {
            System::Wasi => "wasm",
            System::Windows => "exe",
            System::Linux | System::Darwin => "",
        }
    }
}
