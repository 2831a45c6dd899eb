//! A mod's files, on the disk or in memory. Only what one listing found to be an ordinary file is
//! ever read, so no path or link can reach outside.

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

/// Tiled's own files.
const SETTINGS: [&str; 2] = [".tiled-session", ".tiled-project"];

/// Files by their path in the mod.
pub type Contents = BTreeMap<String, Vec<u8>>;

pub struct Folder {
    /// As the user gave it. For a mod in memory, it is where the mod is to go.
    pub root: PathBuf,
    pub manifest: Manifest,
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
            || list(root).with_context(|| format!("cannot read {}", root.display())),
        );
        Ok(Self { root: root.into(), manifest: manifest?, listing: listing? })
    }

    /// A mod that is not on the disk. `contents` is every file but the manifest.
    pub fn in_memory(root: &Path, manifest: Manifest, contents: &Contents) -> Self {
        let mut folder = Self { root: root.into(), manifest, listing: BTreeMap::new() };
        for (path, bytes) in contents {
            folder.insert(path, bytes);
        }
        folder
    }

    /// This mod as it would be with another manifest and these changes. The disk is not touched.
    pub fn with_changes(&self, manifest: Manifest, changes: &FileChanges) -> Self {
        let mut folder = Self { root: self.root.clone(), manifest, listing: self.listing.clone() };
        for (path, bytes) in changes {
            match bytes {
                Some(bytes) => folder.insert(path, bytes),
                None => drop(folder.listing.remove(path)),
            }
        }
        folder
    }

    fn insert(&mut self, path: &str, bytes: &[u8]) {
        if !is_outside_the_mod(path.split('/').next().unwrap_or(path)) {
            self.listing.insert(path.into(), Stored::InMemory(bytes.into()));
        }
    }

    /// Whether anything lies in the folder `name` at the mod's top, or has its name.
    pub fn has_folder(&self, name: &str) -> bool {
        let is_in_it = |path: &String| {
            path.split('/').next().is_some_and(|top| top.eq_ignore_ascii_case(name))
        };
        self.listing.keys().any(is_in_it)
    }

    /// The file's name as it is on the disk. A program may have saved it in another letter case.
    pub fn find(&self, path: &str) -> Option<&str> {
        let exact = self.listing.get_key_value(path).map(|(path, _)| path);
        exact
            .or_else(|| self.listing.keys().find(|other| other.eq_ignore_ascii_case(path)))
            .map(String::as_str)
    }

    /// A file's content, or `None` if it was deleted.
    pub fn read(&self, path: &str) -> Result<Option<Vec<u8>>> {
        let found = self.find(path);
        let mut way = path.match_indices('/').map(|(end, _)| &path[..end]).chain(found);
        if let Some(link) =
            way.find(|part| matches!(self.listing.get(*part), Some(Stored::Special)))
        {
            bail!(
                "{link} is a link or a special file, which a mod may not use. Put the file \
                 itself in its place"
            );
        }
        let Some(found) = found else { return Ok(None) };
        match &self.listing[found] {
            Stored::InMemory(bytes) => Ok(Some(bytes.to_vec())),
            _ => disk::read(&self.root.join(found)).map(Some),
        }
    }

    /// A file's content, unless it was deleted or is still what `unpack` wrote.
    pub fn read_if_changed(&self, path: &str, hash: Option<&str>) -> Result<Option<Vec<u8>>> {
        Ok(self.read(path)?.filter(|bytes| !hash::is_untouched(bytes, hash)))
    }

    /// The listed files that can be read, and are still what `unpack` wrote.
    pub fn untouched_files(&self) -> HashSet<String> {
        let is_untouched = |&(path, hash): &(&str, Option<&str>)| {
            self.read(path).ok().flatten().is_some_and(|bytes| hash::is_untouched(&bytes, hash))
        };
        let listed: Vec<_> = self.manifest.files().collect();
        listed.into_par_iter().filter(is_untouched).map(|(path, _)| path.into()).collect()
    }

    /// Files that the manifest does not know.
    pub fn unlisted_files(&self) -> Vec<&str> {
        let mut unlisted: BTreeSet<&str> = self.listing.keys().map(String::as_str).collect();
        let written = self.manifest.written().map(|(path, _)| path);
        let extra = self.manifest.extra_files.iter().map(|extra| extra.path.clone());
        for path in written.chain(extra).chain([manifest::FILE.into()]) {
            self.find(&path).map(|path| unlisted.remove(path));
        }
        let is_clutter = |path: &str| {
            let name = paths::split(path).1.to_ascii_lowercase();
            name.starts_with('.')
                || paths::is_clutter(path)
                || SETTINGS.iter().any(|end| name.ends_with(end))
        };
        unlisted.into_iter().filter(|path| !is_clutter(path)).collect()
    }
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
    let names = if has_labelled_files(root) { " --names" } else { "" };
    anyhow!(
        "{shown} has lost its {}. To make that again and keep every file as it is, run: extract \
         unpack {} -o {} --force{names}",
        manifest::FILE,
        paths::quoted(&original),
        paths::quoted(root)
    )
}

/// Whether a mod seems to have been unpacked with `--names`. Otherwise most sprites have only a
/// number, or the game's own name in capitals.
fn has_labelled_files(root: &Path) -> bool {
    // A mod without sprites shows no labels.
    let sprites = std::fs::read_dir(root.join("graphics/sprites")).into_iter().flatten().flatten();
    let names: Vec<String> =
        sprites.map(|item| item.file_name().to_string_lossy().into()).collect();
    let is_labelled = |name: &&String| {
        let after_number = paths::stem(name).split_once('_').map_or("", |(_, rest)| rest);
        after_number.starts_with(|first: char| first.is_ascii_lowercase())
    };
    2 * names.iter().filter(is_labelled).count() > names.len()
}

/// Whether the file or folder of this name, at the mod's top, is no part of the mod.
fn is_outside_the_mod(name: &str) -> bool {
    name.starts_with('.') || name == PREVIEW
}

fn list(root: &Path) -> Result<BTreeMap<String, Stored>> {
    let is_skipped = |item: &walkdir::DirEntry| {
        item.depth() == 1 && is_outside_the_mod(&item.file_name().to_string_lossy())
    };
    let mut listing = BTreeMap::new();
    for item in WalkDir::new(root).min_depth(1).into_iter().filter_entry(|item| !is_skipped(item)) {
        let item = item?;
        if item.file_type().is_dir() {
            continue;
        }
        let stored = if item.file_type().is_file() { Stored::OnDisk } else { Stored::Special };
        listing.insert(paths::below(root, item.path()).unwrap_or_default(), stored);
    }
    Ok(listing)
}
