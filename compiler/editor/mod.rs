//! What an editor wants to know about a source. All of it comes from the front ends' reading, and
//! none of it knows a protocol.

mod analysis;
mod arithmetic;
mod commands;
mod completion;
mod hover;
mod names;
mod structure;

pub use analysis::{Analysis, Extent};
pub use completion::completions;
pub use hover::hover;
pub use names::{comment_on, definitions_of, name_at, refuse_renaming, uses_of};
pub use structure::{long_runs, pair_at, tokens};
