/// One game of a family.
pub(crate) struct Profile {
    /// The extension of the data files.
    pub id: &'static str,
    pub title: &'static str,
    /// CKPatch's name for each version, by the length of the EXE's image.
    pub versions: &'static [(usize, &'static str)],
    /// The versions that Omnispeak runs.
    pub omnispeak: &'static [&'static str],
    /// Decides where background tiles end if sparse chunks leave it open.
    pub background_tiles: Option<usize>,
}

impl Profile {
    pub const fn new(id: &'static str, title: &'static str) -> Self {
        Self { id, title, versions: &[], omnispeak: &[], background_tiles: None }
    }

    pub fn version(&self, image_len: usize) -> Option<&'static str> {
        self.versions.iter().find(|(len, _)| *len == image_len).map(|(_, version)| *version)
    }
}
