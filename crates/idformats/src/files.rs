//! A game's folder in memory. This crate reads from it, and never from the file system.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::{Result, bytes};

/// A game's files in memory, by name.
///
/// Names keep their letter case, but [`get`](Self::get) ignores it, as DOS does. A file in a
/// subfolder has `/` in its name. A game's archives are looked for only outside subfolders.
///
/// A clone is cheap, because it shares the files' bytes.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Files(BTreeMap<String, Arc<Vec<u8>>>);

impl Files {
    /// Makes an empty set of files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file. If there is one with exactly this name, in the same letter case, it is
    /// replaced.
    pub fn insert(&mut self, name: impl Into<String>, bytes: Vec<u8>) {
        self.0.insert(name.into(), Arc::new(bytes));
    }

    /// The content of the file with this name in any letter case. An exact match comes first.
    pub fn get(&self, name: &str) -> Option<&[u8]> {
        self.find(name).map(|(_, bytes)| bytes)
    }

    /// Each file's name and content, in the order of the names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.0.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice()))
    }

    /// Finds a file as [`get`](Self::get) does, and gives its name as it is stored too.
    pub(crate) fn find(&self, name: &str) -> Option<(&str, &[u8])> {
        if let Some((stored_name, bytes)) = self.0.get_key_value(name) {
            return Some((stored_name, bytes.as_slice()));
        }
        self.iter().find(|(stored_name, _)| stored_name.eq_ignore_ascii_case(name))
    }

    /// Writes `new_bytes` at `offset` into the file of exactly this name. The file cannot grow.
    pub(crate) fn overwrite(&mut self, name: &str, offset: usize, new_bytes: &[u8]) -> Result<()> {
        let file = self.0.entry(name.into()).or_default();
        bytes::overwrite(Arc::make_mut(file).as_mut_slice(), offset, new_bytes)
    }

    /// Takes out the file of exactly this name.
    pub(crate) fn remove(&mut self, name: &str) -> Option<Vec<u8>> {
        self.0.remove(name).map(Arc::unwrap_or_clone)
    }

    /// The name and content of each file that is not in a subfolder.
    pub(crate) fn top_level(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.iter().filter(|(name, _)| !name.contains('/'))
    }

    /// Adds a file, or replaces the one with this name in any letter case and keeps its name.
    pub(crate) fn replace(&mut self, name: &str, bytes: Vec<u8>) {
        let stored_name = match self.find(name) {
            Some((stored_name, _)) => stored_name.to_owned(),
            None => name.to_owned(),
        };
        self.insert(stored_name, bytes);
    }
}

impl<N: Into<String>> FromIterator<(N, Vec<u8>)> for Files {
    fn from_iter<I: IntoIterator<Item = (N, Vec<u8>)>>(files: I) -> Self {
        Self(files.into_iter().map(|(name, bytes)| (name.into(), Arc::new(bytes))).collect())
    }
}

/// Splits a file name at its last dot, and gives the stem and the extension in upper case. A name
/// without a dot has an empty extension.
pub(crate) fn split_name(name: &str) -> (String, String) {
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    (stem.to_ascii_uppercase(), extension.to_ascii_uppercase())
}
