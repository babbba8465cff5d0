//! The passes that simplify values, and straight code.

pub mod dead_code;
pub mod evaluate;
pub mod forward_substitution;
pub mod if_conversion;
pub mod known_values;
pub mod merge;
pub mod output;
pub mod tables;
pub mod test_chains;
pub mod value_numbering;
pub mod zero_tests;
