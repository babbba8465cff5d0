//! The passes that work out where cells lie.

pub mod dead_stores;
pub mod guards;
pub mod offsets;
pub mod redundant_guards;
