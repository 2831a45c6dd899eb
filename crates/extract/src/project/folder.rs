//! A mod's files, on the disk or in memory.
//!
//! The folder is listed once, when it is opened. Only a path that was an ordinary file in that
//! listing is ever read, so no path or link can reach outside the mod.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use rayon::prelude::*;
use walkdir::WalkDir;

use super::layout::hash;
use super::layout::manifest::{self, Manifest};
use super::layout::names::{ORIGINAL, PREVIEW};
use super::transaction::{FileChanges, ReadAccess};
use crate::{disk, paths};

/// The endings of the files in which Tiled keeps its settings.
const TILED_SETTINGS: [&str; 2] = [".tiled-session", ".tiled-project"];

/// Files by their path in the mod.
pub type Contents = BTreeMap<String, Vec<u8>>;

/// A mod's manifest and files. [`Project`](super::Project) adds the game to them.
pub struct Folder {
    /// The mod folder, as the user gave it. For a mod in memory, it is where the mod is to go.
    pub root: PathBuf,
    pub manifest: Manifest,
    /// Every file of the mod, by its path from `root`.
    listing: BTreeMap<String, Stored>,
}

/// Where a file's content is.
#[derive(Clone)]
enum Stored {
    OnDisk,
    InMemory(Arc<[u8]>),
    /// A link or a device, which is never read.
    Special,
}

impl Folder {
    /// Reads the manifest of the mod on the disk, and lists the mod's files.
    pub fn open(access: &ReadAccess) -> Result<Self> {
        let root = access.root();
        let path = root.join(manifest::FILE);
        if !path.is_file() {
            return Err(lacks_manifest(root));
        }
        ensure!(
            !path.is_symlink(),
            "{} is a link. Put the file itself in its place",
            path.display()
        );

        let (manifest, listing) = rayon::join(
            || Manifest::parse(&disk::read(&path)?).with_context(|| path.display().to_string()),
            || list_files(root).with_context(|| format!("cannot read {}", root.display())),
        );
        Ok(Self { root: root.into(), manifest: manifest?, listing: listing? })
    }

    /// Makes a mod that is not on the disk. `contents` is every file but the manifest.
    pub fn in_memory(root: &Path, manifest: Manifest, contents: &Contents) -> Self {
        let mut folder = Self { root: root.into(), manifest, listing: BTreeMap::new() };
        for (path, bytes) in contents {
            folder.insert(path, bytes);
        }
        folder
    }

    /// Gives this mod as it would be with another manifest and these changes. The disk is not
    /// touched.
    pub fn with_changes(&self, manifest: Manifest, changes: &FileChanges) -> Self {
        let mut folder = Self { root: self.root.clone(), manifest, listing: self.listing.clone() };
        for (path, bytes) in changes {
            if let Some(bytes) = bytes {
                folder.insert(path, bytes);
            } else {
                folder.listing.remove(path);
            }
        }
        folder
    }

    /// Adds a file in memory, unless the listing of a folder on the disk would skip it.
    fn insert(&mut self, path: &str, bytes: &[u8]) {
        if !is_outside_the_mod(first_component(path)) {
            self.listing.insert(path.into(), Stored::InMemory(bytes.into()));
        }
    }

    /// Whether the mod's top has a folder of this name with a file in it. A file of that name
    /// counts too.
    pub fn has_folder(&self, name: &str) -> bool {
        self.listing.keys().any(|path| first_component(path).eq_ignore_ascii_case(name))
    }

    /// Gives a file's path as it is spelled on the disk, or `None` if there is no such file.
    /// A program may have saved the file in another letter case.
    pub fn find(&self, path: &str) -> Option<&str> {
        if let Some((exact, _)) = self.listing.get_key_value(path) {
            return Some(exact);
        }
        self.listing.keys().map(String::as_str).find(|other| other.eq_ignore_ascii_case(path))
    }

    /// Gives a file's content, or `None` if there is no such file. Fails if the file is a link, or
    /// lies behind one.
    pub fn read(&self, path: &str) -> Result<Option<Vec<u8>>> {
        let found = self.find(path);
        let parent_folders = path.match_indices('/').map(|(end, _)| &path[..end]);
        for step in parent_folders.chain(found) {
            if let Some(Stored::Special) = self.listing.get(step) {
                bail!(
                    "{step} is a link or a special file, which a mod may not use. Put the file \
                     itself in its place"
                );
            }
        }

        let Some(found) = found else { return Ok(None) };
        match &self.listing[found] {
            Stored::InMemory(bytes) => Ok(Some(bytes.to_vec())),
            _ => disk::read(&self.root.join(found)).map(Some),
        }
    }

    /// Gives a file's content, or `None` if the file is missing or is still what `unpack` wrote.
    /// `written_hash` is the file's hash in the manifest.
    pub fn read_if_changed(
        &self,
        path: &str,
        written_hash: Option<&str>,
    ) -> Result<Option<Vec<u8>>> {
        Ok(self.read(path)?.filter(|bytes| !hash::is_untouched(bytes, written_hash)))
    }

    /// Whether the mod has a file at `path` that can be read, and that has exactly these bytes.
    pub fn holds(&self, path: &str, bytes: &[u8]) -> bool {
        matches!(self.read(path), Ok(Some(found)) if found == bytes)
    }

    /// The paths of the assets and side files that are still what `unpack` wrote.
    pub fn untouched_files(&self) -> HashSet<String> {
        let listed: Vec<_> = self.manifest.files().collect();
        listed
            .into_par_iter()
            .filter(|&(path, written_hash)| self.is_untouched(path, written_hash))
            .map(|(path, _)| path.into())
            .collect()
    }

    fn is_untouched(&self, path: &str, written_hash: Option<&str>) -> bool {
        match self.read(path) {
            Ok(Some(bytes)) => hash::is_untouched(&bytes, written_hash),
            // Such a file is read again when the edits are looked for, and is reported then.
            Ok(None) | Err(_) => false,
        }
    }

    /// The sorted paths of the files that the manifest does not list, without the clutter.
    pub fn unlisted_files(&self) -> Vec<&str> {
        let mut unlisted: BTreeSet<&str> = self.listing.keys().map(String::as_str).collect();
        let written = self.manifest.written_files().map(|(path, _)| path);
        let extra = self.manifest.extra_files.iter().map(|extra| extra.path.clone());
        for path in written.chain(extra).chain([manifest::FILE.into()]) {
            if let Some(found) = self.find(&path) {
                unlisted.remove(found);
            }
        }
        unlisted.into_iter().filter(|path| !is_clutter(path)).collect()
    }

    /// The files that lie directly in any folder with this `name`, apart from clutter. `unpack`
    /// writes no such folder, so none of them is listed in the manifest.
    pub fn unlisted_files_in(&self, name: &str) -> impl Iterator<Item = &str> {
        self.listing.keys().map(String::as_str).filter(move |path| {
            let (folder, _) = paths::split(path);
            paths::split(folder).1.eq_ignore_ascii_case(name) && !is_clutter(path)
        })
    }
}

/// Whether a file is hidden, or was left behind by a file manager or by Tiled.
fn is_clutter(path: &str) -> bool {
    let name = paths::split(path).1.to_ascii_lowercase();
    name.starts_with('.')
        || paths::is_clutter(path)
        || TILED_SETTINGS.iter().any(|ending| name.ends_with(ending))
}

/// Gives what comes before the first `/` of a path, or the whole path if it has none.
fn first_component(path: &str) -> &str {
    path.split_once('/').map_or(path, |(first, _)| first)
}

/// The error for a folder without a manifest.
fn lacks_manifest(root: &Path) -> anyhow::Error {
    let shown = root.display();
    let original = root.join(ORIGINAL);
    if !original.is_dir() {
        return anyhow!(
            "{shown} is not a mod folder: it has no {}. Make one with extract unpack",
            manifest::FILE
        );
    }
    let names_flag = if has_labelled_files(root) { " --names" } else { "" };
    anyhow!(
        "{shown} has lost its {}. To write a new one and keep all other files as they are, run: \
         extract unpack {} -o {} --force{names_flag}",
        manifest::FILE,
        paths::quoted(&original),
        paths::quoted(root)
    )
}

/// Whether a mod seems to have been unpacked with `--names`, since most of its sprites have labels.
fn has_labelled_files(root: &Path) -> bool {
    // A mod without sprites shows no labels.
    let Ok(listing) = std::fs::read_dir(root.join("graphics/sprites")) else { return false };
    // The answer only shapes a hint, so a file that cannot be listed is passed over.
    let names: Vec<String> =
        listing.flatten().map(|file| file.file_name().to_string_lossy().into()).collect();
    let labelled_count = names.iter().filter(|name| has_label(name)).count();
    2 * labelled_count > names.len()
}

/// Whether a file name has a label after its number. Labels are in lower case, while the names
/// that a game holds for its sprites are in capitals.
fn has_label(file_name: &str) -> bool {
    let Some((_, after_number)) = paths::stem(file_name).split_once('_') else { return false };
    after_number.starts_with(|first: char| first.is_ascii_lowercase())
}

/// Whether the file or folder of this name, at the mod's top, is no part of the mod.
fn is_outside_the_mod(name: &str) -> bool {
    name.starts_with('.') || name == PREVIEW
}

/// Lists the files of the mod at `root`, and follows no link.
fn list_files(root: &Path) -> Result<BTreeMap<String, Stored>> {
    let is_in_mod = |found: &walkdir::DirEntry| {
        found.depth() != 1 || !is_outside_the_mod(&found.file_name().to_string_lossy())
    };
    let mut listing = BTreeMap::new();
    for found in WalkDir::new(root).min_depth(1).into_iter().filter_entry(is_in_mod) {
        let found = found?;
        if found.file_type().is_dir() {
            continue;
        }
        let stored = if found.file_type().is_file() { Stored::OnDisk } else { Stored::Special };
        // The walk never leaves `root`, so every file has a path below it.
        listing.insert(paths::below(root, found.path()).unwrap_or_default(), stored);
    }
    Ok(listing)
}
