//! Keeps the runtime's objects between runs. Any failure here only costs time.
//!
//! An entry is named by the hash of all that it depends on, starts with the hash of its contents,
//! and appears by a rename. So parallel runs are safe, and a damaged entry counts as missing.

use super::without_interruption;
use crate::diagnostics::Result;
use sha2::{Digest, Sha256};
use std::io::Write;
use std::path::{Path, PathBuf};

pub struct Entry(Option<PathBuf>);

pub fn hash_of<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let hash = parts.into_iter().fold(Sha256::new(), |hash, part| hash.chain_update(part).chain_update([0]));
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

fn folder() -> Option<PathBuf> {
    let absolute = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    Some(absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?.join("bfxc"))
}

impl Entry {
    pub fn new<'a>(dependencies: impl IntoIterator<Item = &'a str>) -> Self {
        Self(folder().map(|folder| folder.join(hash_of(dependencies))))
    }

    /// Covers the name too, so that an entry under a wrong name is refused.
    fn checksum(path: &Path, contents: &[u8]) -> Vec<u8> {
        Sha256::new()
            .chain_update(path.file_name().unwrap_or_default().as_encoded_bytes())
            .chain_update(contents)
            .finalize()
            .to_vec()
    }

    fn load(&self) -> Option<Vec<u8>> {
        let path = self.0.as_ref().filter(|path| path.is_file())?;
        let bytes = std::fs::read(path).ok()?;
        let (checksum, contents) = bytes.split_at_checked(Sha256::output_size())?;
        (checksum == Self::checksum(path, contents)).then(|| contents.to_vec())
    }

    fn save(&self, contents: &[u8]) -> Option<()> {
        let path = self.0.as_ref()?;
        write_whole(path, &[&Self::checksum(path, contents), contents].concat())
    }

    pub fn load_or_make(&self, make: impl FnOnce() -> Result<Vec<u8>>) -> Result<Vec<u8>> {
        self.load().map_or_else(|| make().inspect(|contents| _ = without_interruption(|| self.save(contents))), Ok)
    }
}

/// Keeps a text as a plain file with the last part of this name, and gives its path.
pub fn keep_readable(name: &str, text: &[u8]) -> Option<String> {
    let folder = folder()?.join(format!("lib-{}", &hash_of([&*String::from_utf8_lossy(text)])[..12]));
    let path = folder.join(Path::new(name).file_name()?);
    if std::fs::read(&path).ok().as_deref() != Some(text) {
        without_interruption(|| write_whole(&path, text))?;
    }
    path.into_os_string().into_string().ok()
}

fn write_whole(path: &Path, bytes: &[u8]) -> Option<()> {
    std::fs::create_dir_all(path.parent()?).ok()?;
    let mut file = tempfile::NamedTempFile::new_in(path.parent()?).ok()?;
    file.write_all(bytes).ok()?;
    file.persist(path).ok().map(drop)
}
