//! What the passes find out about code. Nothing here rewrites it.

pub mod edges;
pub mod induction;
pub mod instrumentation;
pub mod paths;
pub mod traversal;
pub mod walk;
