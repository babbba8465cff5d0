//! The passes that turn loops into arithmetic, or into faster loops.

pub mod accelerate;
pub mod carry_loops;
pub mod closed_form;
pub mod closing;
pub mod counting;
pub mod fusion;
pub mod rerolling;
pub mod scans;
pub mod single_trip;
pub mod summary;
pub mod zero_crossing;
