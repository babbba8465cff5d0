//! Everything around the pipeline that touches the outside world: the command line, files,
//! messages and signals.

mod files;
mod information;
mod job;
mod options;
mod output;
mod overwrite;
mod reporter;
mod run;
mod signals;

pub use files::Files;
pub use information::information;
pub use job::Job;
pub use options::Options;
pub use output::{deliver, print};
pub use overwrite::{misleading_name, protect_existing_file};
pub use reporter::Reporter;
pub use run::run_program;
pub use signals::watch as watch_signals;
