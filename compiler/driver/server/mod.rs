//! `--lsp`: the language server. It is a shell around `editor/`, and only speaks the protocol.

mod documents;
mod places;
mod requests;
mod session;
mod settings;
mod transport;

pub use session::serve;
