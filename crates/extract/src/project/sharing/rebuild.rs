//! Makes a whole mod from a shared one and a copy of its game. The shared one may be a stranger's.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::received::{DISTRUST, Received};
use super::{Contents, Share, originals};
use crate::formats::tiled;
use crate::project::Project;
use crate::project::folder::Folder;
use crate::project::inventory::{Inventory, scripts};
use crate::project::layout::allowed_files;
use crate::project::layout::manifest::{Manifest, OriginalFile};
use crate::project::layout::names::{self, ORIGINAL};
use crate::project::layout::{git, hash};
use crate::project::unpacking::pristine;
use crate::{paths, source};

/// A whole mod in memory.
pub struct Rebuilt {
    pub project: Project,
    /// Every file but the manifest.
    pub contents: Contents,
    /// What was received and not taken.
    pub left_out: Vec<String>,
}

impl Rebuilt {
    pub fn manifest(&self) -> &Manifest {
        &self.project.folder.manifest
    }
}

/// The receiver's copy of the game.
pub struct GameCopy<'a> {
    pub path: &'a Path,
    /// The executable, if it is not with the game.
    pub exe: Option<&'a Path>,
}

/// Makes the whole mod in memory. Messages call it `root`.
pub fn run(
    received: Received,
    game: &GameCopy<'_>,
    root: &Path,
    warnings: &mut Vec<String>,
) -> Result<Rebuilt> {
    let Received { mut manifest, share, mut contents, project, mut left_out } = received;
    let files = originals::find(&manifest, game.path, game.exe, warnings)?;
    manifest.original = files.iter().map(OriginalFile::from).collect();
    contents.extend(names::originals(&files).map(|(path, bytes)| (path, bytes.into())));

    complete(&open(root, &manifest, &contents)?, &mut manifest, &mut contents, share)?;
    let is_made_again = |path: &str| match path {
        tiled::PROJECT => project.as_ref() == contents.get(path),
        _ => {
            git::is_settings_file(path)
                || (path.starts_with(ORIGINAL) && contents.contains_key(path))
        }
    };
    left_out.retain(|path| !is_made_again(path));
    Ok(Rebuilt { project: open(root, &manifest, &contents)?, contents, left_out })
}

fn open(root: &Path, manifest: &Manifest, contents: &Contents) -> Result<Project> {
    check_names(contents.keys())?;
    Project::new(Folder::in_memory(root, manifest.clone(), contents))
}

/// A file that the game's script loads keeps its extension, and may have no other.
fn check_extensions(project: &Project) -> Result<()> {
    let manifest = &project.folder.manifest;
    let is_the_games = |path: &str| {
        let found = manifest.assets().find(|asset| asset.path == path);
        let entry = found.and_then(|asset| project.entry(asset.archive, asset.record).ok());
        let usual = entry.map(|entry| names::path(&project.game, entry, "bin", false));
        usual.is_some_and(|usual| paths::extension(&usual) == paths::extension(path))
    };
    for (path, _) in manifest.files() {
        ensure!(
            allowed_files::is_mod_file(path) || path == tiled::PROJECT || is_the_games(path),
            "a mod may not have a file at {path}. {DISTRUST}"
        );
    }
    Ok(())
}

/// Adds the files that were not edited.
fn complete(
    project: &Project,
    manifest: &mut Manifest,
    contents: &mut Contents,
    share: Option<Share>,
) -> Result<()> {
    check_extensions(project)?;
    let mut unedited = pristine::files(project)?;
    unedited.retain(|path, _| manifest.files().any(|(listed, _)| listed == path));

    // Another release may write other bytes for the same content.
    let hash_of = |path: &str| {
        let own = project.folder.find(path).and_then(|path| contents.get(path));
        let bytes = unedited.get(path).filter(|bytes| own.is_none_or(|own| own == *bytes));
        bytes.map(|bytes| hash::of(bytes))
    };
    for record in manifest.archives.iter_mut().flat_map(|archive| &mut archive.chunks) {
        record.hash = record.path.as_deref().and_then(hash_of).or(record.hash.take());
    }
    for side in &mut manifest.side_files {
        side.hash = hash_of(&side.path).unwrap_or(side.hash.clone());
    }

    let mut total = 0;
    for (path, source) in share.iter().flat_map(|share| &share.copies) {
        let is_listed = || path != tiled::PROJECT && unedited.contains_key(path);
        let path = match allowed_files::is_mod_file(path) || is_listed() {
            true => path.clone(),
            false => Some(scripts::disarmed(path))
                .filter(|new| allowed_files::is_mod_file(new) && new.starts_with(names::PATCHES))
                .with_context(|| format!("a mod may not have a file at {path}. {DISTRUST}"))?,
        };
        let bytes = unedited.get(source).or(contents.get(source));
        let bytes = bytes.with_context(|| {
            format!("{path} should be a copy of {source}, which is no file of the game")
        })?;
        total += bytes.len();
        source::check_total(total)?;
        contents.insert(path, bytes.clone());
    }
    // In a folder, a file that is missing may have been renamed. A zip's manifest has the new name.
    let inventory = Inventory::take(project);
    let is_renamed = |path: &str| {
        share.is_none() && inventory.listed(path).is_some_and(|part| part.path() != path)
    };
    for (path, bytes) in unedited {
        if project.folder.find(&path).is_none() && !is_renamed(&path) {
            contents.entry(path).or_insert(bytes);
        }
    }
    // An older share left out the tilesets and icons that upgrade had added.
    manifest
        .side_files
        .retain(|side| contents.keys().any(|path| path.eq_ignore_ascii_case(&side.path)));
    Ok(())
}

fn check_names<'a>(paths: impl ExactSizeIterator<Item = &'a String>) -> Result<()> {
    source::check_count(paths.len())?;
    let mut seen = BTreeSet::new();
    for path in paths {
        ensure!(
            seen.insert(path.to_lowercase()),
            "it has two files called {path}, in other letter cases. Ask its author to rename one"
        );
    }
    Ok(())
}
