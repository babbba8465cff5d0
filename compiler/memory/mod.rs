//! The kinds of memory. Each says what the passes may assume of it, how it runs at compile time,
//! and how it lies in the machine's memory. No other part of the compiler tells them apart.

pub mod grid;
pub mod levels;
pub mod self_modifying;
pub mod tape;

use crate::codegen::Layout;
use crate::passes::analysis::edges::Edges;

pub trait Memory: Edges + Layout {}

impl<T: Edges + Layout> Memory for T {}
