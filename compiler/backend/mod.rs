//! The back ends. Each only translates the low IR.

pub mod c;
#[cfg(feature = "any-llvm")]
pub mod llvm;

/// The version that a feature has chosen, or else the one that the tests use.
pub const LLVM_VERSION: u32 = match () {
    () if cfg!(feature = "llvm-18") => 18,
    () if cfg!(feature = "llvm-20") => 20,
    () if cfg!(feature = "llvm-21") => 21,
    () if cfg!(feature = "llvm-22") => 22,
    () if cfg!(feature = "llvm-23") => 23,
    () => 19,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Backend {
    /// Emit object code in process
    Llvm,
    /// Emit C99 for the C compiler
    C,
}

impl Backend {
    pub const DEFAULT: Self = if cfg!(feature = "any-llvm") { Self::Llvm } else { Self::C };
}

pub fn without_llvm() -> crate::diagnostics::Diagnostic {
    crate::diagnostics::Diagnostic::usage("this bfxc was built without LLVM")
        .hint("use `--backend c`, or install bfxc with its `llvm` feature")
}
