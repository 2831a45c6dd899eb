//! What is known of one game: its title, its versions, and what can run it.

use crate::corrections::Corrections;

/// A stock EXE: the length of its unpacked image, and its version. The version is empty if the EXE
/// states none.
type StockExe = (usize, &'static str);

/// Tells whether one particular correction applies.
type HasCorrection = fn(Corrections) -> bool;

/// One game of a family.
pub(crate) struct Profile {
    /// The extension of the data files, such as `CK4`.
    pub id: &'static str,
    pub title: &'static str,
    /// The game's stock EXEs.
    pub versions: &'static [StockExe],
    /// The versions that count as stock, and match a script's `%version`, only if a correction
    /// applies.
    pub later_versions: &'static [(&'static str, HasCorrection)],
    /// Further stock EXEs, which CKPatch does not know.
    pub unpatched_versions: &'static [StockExe],
    /// The command-line switches that the EXE must be started with.
    pub switches: &'static str,
    /// Numbers of graphics chunks, each with the version of the game that has so many.
    pub layouts: &'static [(usize, &'static str)],
    /// The usual name of the EXE, if the archives' tables are inside it.
    pub exe_name: Option<&'static str>,
    /// Whether CKPatch can run the game. If so, the versions are named as CKPatch names them.
    pub has_ckpatch: bool,
    /// The version that published patches are written for.
    pub patched_version: Option<&'static str>,
    /// The versions that Omnispeak runs.
    pub omnispeak_versions: &'static [&'static str],
    /// The number of background tiles. It decides where they end if sparse chunks leave that open.
    pub background_tiles: Option<usize>,
}

impl Profile {
    /// A game of which nothing is known but its extension, its title and its stock EXEs.
    pub const fn new(id: &'static str, title: &'static str, versions: &'static [StockExe]) -> Self {
        Self {
            id,
            title,
            versions,
            later_versions: &[],
            unpatched_versions: &[],
            switches: "",
            layouts: &[],
            exe_name: None,
            has_ckpatch: false,
            patched_version: None,
            omnispeak_versions: &[],
            background_tiles: None,
        }
    }

    /// Whether one of the game's stock EXEs has an image of this length.
    pub fn is_stock(&self, image_len: usize) -> bool {
        self.versions.iter().chain(self.unpatched_versions).any(|(len, _)| *len == image_len)
    }

    /// Names the version of the game that has `chunk_count` graphics chunks. If several versions
    /// have that many, the one string names them all, joined by "or".
    pub fn version_of_layout(&self, chunk_count: usize) -> Option<&'static str> {
        let (_, version) = self.layouts.iter().find(|(count, _)| *count == chunk_count)?;
        Some(version)
    }

    /// The version that a script's `%version` is compared with, in an EXE of this length.
    pub fn version_for_scripts(
        &self,
        image_len: usize,
        corrections: Corrections,
    ) -> Option<&'static str> {
        find_version(self.versions, image_len).filter(|_| self.is_known(image_len, corrections))
    }

    /// Whether an EXE of this length is a stock one that is known with these corrections.
    pub fn is_known(&self, image_len: usize, corrections: Corrections) -> bool {
        let version = self.version(image_len);
        let mut later_versions = self.later_versions.iter();
        let is_too_new = later_versions
            .any(|&(later, has_correction)| Some(later) == version && !has_correction(corrections));
        self.is_stock(image_len) && !is_too_new
    }

    /// The version of the stock EXE whose image has this length, if that EXE states one.
    pub fn version(&self, image_len: usize) -> Option<&'static str> {
        find_version(self.versions, image_len).or(find_version(self.unpatched_versions, image_len))
    }
}

fn find_version(exes: &[StockExe], image_len: usize) -> Option<&'static str> {
    let &(_, version) = exes.iter().find(|(len, _)| *len == image_len)?;
    if version.is_empty() { None } else { Some(version) }
}
