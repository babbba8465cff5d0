//! The passes that simplify values, and straight code.

pub mod evaluate;
pub mod if_conversion;
pub mod known_values;
pub mod merge;
pub mod output;
pub mod tables;
pub mod test_chains;
