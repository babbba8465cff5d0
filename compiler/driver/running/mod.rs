//! Carries a job out: it reads the inputs, reports messages, and writes or runs the output.

mod execute;
mod files;
mod message;
mod output;
mod overwrite;
mod program;
mod reporter;
mod rule;
pub mod signals;

pub use execute::execute;
pub use files::{Files, refuse_if_too_large};
pub use message::Message;
#[cfg(test)]
pub use output::deliver;
pub use output::print;
pub use program::emulator;
pub use reporter::{Reporter, exit_with};
