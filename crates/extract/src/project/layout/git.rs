//! Keeps a mod whole in git, which on Windows converts the line ends of whatever looks like text.

use std::path::Path;

use super::hash;
use crate::disk::NewFile;

/// The settings that a new mod gets.
pub const FILES: [NewFile<'static>; 2] = [
    (".gitattributes", b"# The game needs its bytes as they are, line ends included.\n* -text\n"),
    (".gitignore", b"# Not needed to pack.\n/.extract/\n/preview/\n*.tiled-session\n"),
];

/// Git's settings for the mod at `root`. Those that it has are the modder's, and stay.
pub fn missing_files(root: &Path) -> impl Iterator<Item = NewFile<'_>> {
    FILES.into_iter().filter(move |(name, _)| !root.join(name).is_file())
}

pub fn is_settings_file(path: &str) -> bool {
    FILES.iter().any(|(name, _)| *name == path)
}

/// The path and hash of each of those files, as it is written.
pub fn hashes() -> impl Iterator<Item = (String, String)> {
    FILES.into_iter().map(|(name, bytes)| (name.into(), hash::of(bytes)))
}
