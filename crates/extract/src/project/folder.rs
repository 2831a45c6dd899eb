//! A mod folder's files. Only what one listing found to be an ordinary file is ever read, so no
//! path or link can reach outside.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use walkdir::WalkDir;

use super::layout::hash;
use super::layout::manifest::{self, Manifest};
use super::layout::names::{ORIGINAL, PREVIEW};
use super::output::{journal, replaced};
use crate::{disk, paths};

/// Tiled's own files.
const SETTINGS: [&str; 2] = [".tiled-session", ".tiled-project"];

pub struct Folder {
    /// As the user gave it.
    pub root: PathBuf,
    pub manifest: Manifest,
    /// Each path, and whether it is an ordinary file.
    listing: BTreeMap<String, bool>,
}

impl Folder {
    pub fn open(root: &Path) -> Result<Self> {
        journal::finish(root)?;
        let path = root.join(manifest::FILE);
        ensure!(
            path.is_file(),
            "{} is not a mod folder: it has no {}. Make one with extract unpack",
            root.display(),
            manifest::FILE
        );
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
        if let Some(link) = way.find(|part| self.listing.get(*part) == Some(&false)) {
            bail!(
                "{link} is a link or a special file, which a mod may not use. Put the file \
                 itself in its place"
            );
        }
        found.map(|path| disk::read(&self.root.join(path))).transpose()
    }

    /// A file's content, unless it was deleted or is still what `unpack` wrote.
    pub fn read_changed(&self, path: &str, hash: Option<&str>) -> Result<Option<Vec<u8>>> {
        Ok(self.read(path)?.filter(|bytes| !hash::is_untouched(bytes, hash)))
    }

    /// Takes a file out of the mod. Returns what to tell the modder.
    pub fn set_aside(&self, path: &str) -> Result<String> {
        let copy = replaced::keep(&self.root, path, &self.read(path)?.unwrap_or_default())?;
        std::fs::remove_file(self.root.join(path))
            .with_context(|| format!("cannot remove {path}"))?;
        Ok(format!("Moved {path} to {copy}"))
    }

    /// The listed files that can be read, and are still what `unpack` wrote.
    pub fn untouched(&self) -> HashSet<String> {
        let is_untouched = |&(path, hash): &(&str, Option<&str>)| {
            self.read(path).ok().flatten().is_some_and(|bytes| hash::is_untouched(&bytes, hash))
        };
        let listed: Vec<_> = self.manifest.files().collect();
        listed.into_par_iter().filter(is_untouched).map(|(path, _)| path.into()).collect()
    }

    /// The path and hash of every file that `unpack` wrote, besides the manifest.
    pub fn written(&self) -> impl Iterator<Item = (String, Option<&str>)> {
        let originals = self
            .manifest
            .original
            .iter()
            .map(|o| (format!("{ORIGINAL}/{}", o.file), Some(o.hash.as_str())));
        self.manifest.files().map(|(path, hash)| (path.to_owned(), hash)).chain(originals)
    }

    /// Files that the manifest does not know.
    pub fn unlisted(&self) -> Vec<&str> {
        let mut unlisted: BTreeSet<&str> = self.listing.keys().map(String::as_str).collect();
        for path in self.written().map(|(path, _)| path).chain([manifest::FILE.into()]) {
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

fn list(root: &Path) -> Result<BTreeMap<String, bool>> {
    let skipped = |item: &walkdir::DirEntry| {
        let name = item.file_name().as_encoded_bytes();
        item.depth() == 1 && (name.starts_with(b".") || name == PREVIEW.as_bytes())
    };
    let mut listing = BTreeMap::new();
    for item in WalkDir::new(root).min_depth(1).into_iter().filter_entry(|item| !skipped(item)) {
        let item = item?;
        if !item.file_type().is_dir() {
            listing.insert(
                paths::below(root, item.path()).unwrap_or_default(),
                item.file_type().is_file(),
            );
        }
    }
    Ok(listing)
}
