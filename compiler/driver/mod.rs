//! Everything around the pipeline that touches the outside world: the command line, files,
//! messages and signals.

mod files;
mod information;
mod job;
mod options;
mod output;
mod reporter;
mod run;
mod scratch;

pub use files::Files;
pub use information::information;
pub use job::{Job, Platform};
pub use options::{Emit, Options};
pub use output::{deliver, print};
pub use reporter::Reporter;
pub use run::run_program;
pub use scratch::Scratch;
