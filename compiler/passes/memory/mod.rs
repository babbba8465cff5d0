//! The passes that work out where cells lie.

pub mod addresses;
pub mod dead_stores;
pub mod guards;
pub mod offsets;
pub mod overwritten_stores;
pub mod promotion;
pub mod redundant_guards;
pub mod variables;
