//! The back ends. Each only translates the low IR.

pub mod c;
#[cfg(feature = "llvm")]
pub mod llvm;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Backend {
    /// Emit object code in process
    Llvm,
    /// Emit C99 for the C compiler
    C,
}

impl Backend {
    pub const DEFAULT: Self = if cfg!(feature = "llvm") { Self::Llvm } else { Self::C };
}

pub fn without_llvm() -> crate::diagnostics::Diagnostic {
    crate::diagnostics::Diagnostic::usage("this bfxc was built without LLVM")
        .hint("use `--backend c`, or install bfxc with its `llvm` feature")
}
