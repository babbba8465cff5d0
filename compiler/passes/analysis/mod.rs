//! What the passes find out about code. Nothing here rewrites it.

pub mod alias;
pub mod choice;
pub mod dispatch;
pub mod edges;
pub mod induction;
pub mod inequalities;
pub mod instrumentation;
pub mod iterations;
pub mod liveness;
pub mod paths;
pub mod traversal;
pub mod walk;
