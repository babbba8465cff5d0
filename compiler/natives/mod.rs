//! `--native 'SLOT=SIGNATURE'`: its syntax, the C that binds such a function, and whether the
//! function's definition agrees.

mod definitions;
mod signature;
mod wrapper;

pub use definitions::definitions_in;
pub use signature::{Binding, FORM};
pub use wrapper::{Setup, bindings_in_c};
