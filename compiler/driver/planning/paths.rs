//! What the name of a file says about it.

use std::path::Path;

/// The endings of the sources of natives, and of what a compiler makes of them.
pub const NATIVE_SOURCES: [&str; 9] = ["c", "h", "cc", "cpp", "cxx", "c++", "hpp", "m", "mjs"];
pub const NATIVE_PRODUCTS: [&str; 8] = ["js", "s", "o", "obj", "a", "lib", "so", "dylib"];

pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

pub fn is_script(path: &Path) -> bool {
    ["mjs", "js"].contains(&&*ending(path))
}

/// `-` stands for the standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// A name for an open descriptor means that very file, which a rename would cut loose.
pub fn is_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|name| path.starts_with(name))
}

/// Whether it is written into, and not replaced.
pub fn is_stream(path: &Path) -> bool {
    is_standard_stream(path) || is_descriptor(path) || path.metadata().is_ok_and(|file| !file.is_file())
}
