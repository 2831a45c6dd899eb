use crate::corrections::Corrections;

/// Asks for one correction.
type Needs = fn(Corrections) -> bool;

/// One game of a family.
pub(crate) struct Profile {
    /// The extension of the data files.
    pub id: &'static str,
    pub title: &'static str,
    /// Each stock EXE: the length of its image, and its version, if it states one.
    pub versions: &'static [(usize, &'static str)],
    /// The `versions` that a script's `%version` meets only with a correction.
    pub later_versions: &'static [(&'static str, Needs)],
    /// Further stock EXEs, which CKPatch does not know.
    pub unpatched_versions: &'static [(usize, &'static str)],
    /// What its EXE must be started with.
    pub switches: &'static str,
    /// The versions that its number of graphics chunks tells apart.
    pub layouts: &'static [(usize, &'static str)],
    /// The usual name of its EXE, if that holds the tables.
    pub program: Option<&'static str>,
    /// Whether CKPatch runs it. The versions then have CKPatch's names.
    pub ckpatch: bool,
    /// The versions that Omnispeak runs.
    pub omnispeak: &'static [&'static str],
    /// Decides where background tiles end if sparse chunks leave it open.
    pub background_tiles: Option<usize>,
}

impl Profile {
    pub const fn new(
        id: &'static str,
        title: &'static str,
        versions: &'static [(usize, &'static str)],
    ) -> Self {
        Self {
            id,
            title,
            versions,
            later_versions: &[],
            unpatched_versions: &[],
            switches: "",
            layouts: &[],
            program: None,
            ckpatch: false,
            omnispeak: &[],
            background_tiles: None,
        }
    }

    pub fn is_stock(&self, image_len: usize) -> bool {
        self.versions.iter().chain(self.unpatched_versions).any(|(len, _)| *len == image_len)
    }

    /// One version, or several with `or` between them.
    pub fn version_of_layout(&self, chunks: usize) -> Option<&'static str> {
        self.layouts.iter().find(|(count, _)| *count == chunks).map(|(_, version)| *version)
    }

    /// The version that a script's `%version` meets.
    pub fn version_as_of(
        &self,
        image_len: usize,
        corrections: Corrections,
    ) -> Option<&'static str> {
        let version = named(self.versions, image_len)?;
        let mut later = self.later_versions.iter();
        later.all(|(other, needs)| *other != version || needs(corrections)).then_some(version)
    }

    pub fn version(&self, image_len: usize) -> Option<&'static str> {
        named(self.versions, image_len).or(named(self.unpatched_versions, image_len))
    }
}

fn named(versions: &[(usize, &'static str)], image_len: usize) -> Option<&'static str> {
    let (_, version) = versions.iter().find(|(len, _)| *len == image_len)?;
    Some(*version).filter(|version| !version.is_empty())
}
