//! An optimising compiler for Brainfuck, BFLX, SFUL, BFPP and Brainfuck++.
//!
//! [`compile`] turns a source in memory into any kind of output, and prints nothing. [`run`] is the
//! `bfxc` command itself, for [`Options`] that clap has parsed.

mod backend;
mod codegen;
mod diagnostics;
mod dialects;
mod driver;
mod editor;
mod eval;
mod ir;
mod low_ir;
mod memory;
mod natives;
mod observer;
mod passes;
mod pipeline;
mod probes;
mod reading;
mod source;
mod target;
mod template;
mod toolchain;

#[cfg(any(test, fuzzing))]
pub mod fuzzing;
#[cfg(test)]
#[path = "../tests/internal/mod.rs"]
mod tests;

pub use driver::{Compilation, Message, Options, compile, run};
