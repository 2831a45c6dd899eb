use std::collections::BTreeMap;

/// A game's files in memory, by name. Names keep their letter case and match in any.
///
/// A file in a subfolder has `/` in its name. Archives are looked for at the top only.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Files(BTreeMap<String, Vec<u8>>);

impl Files {
    /// No files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, or replaces the one of exactly this name.
    pub fn insert(&mut self, name: impl Into<String>, bytes: Vec<u8>) {
        self.0.insert(name.into(), bytes);
    }

    /// A file's bytes.
    pub fn get(&self, name: &str) -> Option<&[u8]> {
        self.find(name).map(|(_, bytes)| bytes)
    }

    /// Every name with its bytes, in the order of the names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.0.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice()))
    }

    /// A file's own spelling of its name, and its bytes.
    pub(crate) fn find(&self, name: &str) -> Option<(&str, &[u8])> {
        let exact = self.0.get_key_value(name).map(|(name, bytes)| (name.as_str(), &bytes[..]));
        exact.or_else(|| self.iter().find(|(other, _)| other.eq_ignore_ascii_case(name)))
    }

    pub(crate) fn overwrite(&mut self, name: &str, offset: usize, new: &[u8]) -> crate::Result<()> {
        crate::bytes::overwrite(self.0.entry(name.into()).or_default(), offset, new)
    }

    pub(crate) fn remove(&mut self, name: &str) -> Option<Vec<u8>> {
        self.0.remove(name)
    }

    pub(crate) fn top(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.iter().filter(|(name, _)| !name.contains('/'))
    }

    /// Like [`insert`](Self::insert), but an existing file keeps its spelling.
    pub(crate) fn replace(&mut self, name: &str, bytes: Vec<u8>) {
        let name = self.find(name).map_or(name, |(name, _)| name).to_owned();
        self.insert(name, bytes);
    }
}

impl<N: Into<String>> FromIterator<(N, Vec<u8>)> for Files {
    fn from_iter<I: IntoIterator<Item = (N, Vec<u8>)>>(files: I) -> Self {
        Self(files.into_iter().map(|(name, bytes)| (name.into(), bytes)).collect())
    }
}

/// The stem and the extension, in upper case.
pub(crate) fn split_name(name: &str) -> (String, String) {
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    (stem.to_ascii_uppercase(), extension.to_ascii_uppercase())
}
