//! The settings that keep a mod whole in git.
//!
//! Without them, git on Windows converts the line ends of every file that looks like text.

use std::path::Path;

use super::hash;
use crate::disk::NewFile;

/// The settings that a new mod gets.
pub const FILES: [NewFile<'static>; 2] = [
    (".gitattributes", b"# The game needs its bytes as they are, line ends included.\n* -text\n"),
    (".gitignore", b"# Not needed to pack.\n/.extract/\n/preview/\n*.tiled-session\n"),
];

/// The files of settings that the mod at `root` lacks. Those that it has are the modder's, and
/// stay.
pub fn missing_files(root: &Path) -> impl Iterator<Item = NewFile<'_>> {
    FILES.into_iter().filter(move |(name, _)| !root.join(name).is_file())
}

/// Whether `path` is the path of one of the [`FILES`].
pub fn is_settings_file(path: &str) -> bool {
    FILES.iter().any(|(name, _)| *name == path)
}

/// The path and the hash of each of the [`FILES`].
pub fn hashes() -> impl Iterator<Item = (String, String)> {
    FILES.into_iter().map(|(name, bytes)| (name.into(), hash::of_bytes(bytes)))
}
