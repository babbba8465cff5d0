//! The passes that join or cut procedures.

pub mod early_exits;
pub mod inline;
pub mod outlining;
pub mod splitting;
pub mod stepless_loops;
