//! Makes a whole mod from a shared one and a copy of its game. The shared one may be a stranger's.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::received::{Received, forbidden_path};
use super::{Contents, Share, originals};
use crate::formats::tiled;
use crate::project::folder::Folder;
use crate::project::inventory::{Inventory, scripts};
use crate::project::layout::allowed_files;
use crate::project::layout::manifest::{Manifest, OriginalFile};
use crate::project::layout::names::{self, ORIGINAL};
use crate::project::layout::{git, hash};
use crate::project::unpacking::pristine;
use crate::project::{Project, added_tiles};
use crate::{paths, source};

/// A whole mod in memory.
pub struct Rebuilt {
    pub project: Project,
    /// Every file but the manifest.
    pub contents: Contents,
    /// The files that came with the shared mod, and that the whole mod does not have.
    pub left_out: Vec<String>,
}

impl Rebuilt {
    pub fn manifest(&self) -> &Manifest {
        &self.project.folder.manifest
    }
}

/// The receiver's copy of the game.
pub struct GameCopy<'a> {
    /// The game's folder, or its download.
    pub path: &'a Path,
    /// The executable, if it is not with the game.
    pub exe: Option<&'a Path>,
}

/// Makes the whole mod in memory. `root` is where the mod is to go, and what messages call it.
pub fn run(
    received: Received,
    game: &GameCopy<'_>,
    root: &Path,
    warnings: &mut Vec<String>,
) -> Result<Rebuilt> {
    let Received { mut manifest, share, mut contents, tiled_project, mut left_out } = received;
    let files = originals::find(&manifest, game.path, game.exe, warnings)?;
    manifest.original = files.iter().map(OriginalFile::from).collect();
    contents.extend(names::originals(&files).map(|(path, bytes)| (path, bytes.into())));

    let incomplete = open(root, &manifest, &contents)?;
    complete(&incomplete, &mut manifest, &mut contents, share.as_ref())?;
    drop(incomplete);

    left_out.retain(|path| !is_made_again(path, &contents, tiled_project.as_ref()));
    let mut project = open(root, &manifest, &contents)?;
    // A tileset is not shared just because its sheet has grown. A mod that is too large to read is
    // reported by the caller.
    let updates = added_tiles::updates_for(&project).unwrap_or_default();
    if !updates.is_empty() {
        contents.extend(updates.into_iter().filter_map(|(path, bytes)| Some((path, bytes?))));
        project = open(root, &manifest, &contents)?;
    }
    Ok(Rebuilt { project, contents, left_out })
}

/// Whether a received file that was not taken is worth no warning, since the whole mod gets its
/// own version. For Tiled's project, that holds only if the received one has the same bytes.
fn is_made_again(path: &str, contents: &Contents, received_project: Option<&Vec<u8>>) -> bool {
    if path == tiled::PROJECT {
        return received_project == contents.get(path);
    }
    git::is_settings_file(path) || (path.starts_with(ORIGINAL) && contents.contains_key(path))
}

/// Opens a mod that is in memory.
fn open(root: &Path, manifest: &Manifest, contents: &Contents) -> Result<Project> {
    source::check_file_count(contents.len())?;
    let mut lower_case_paths = BTreeSet::new();
    for path in contents.keys() {
        ensure!(
            lower_case_paths.insert(path.to_lowercase()),
            "it has two files called {path}, whose names differ only in upper and lower case. Ask \
             the mod's author to rename one"
        );
    }
    Project::new(Folder::in_memory(root, manifest.clone(), contents))
}

/// Adds to `contents` the files that were not shared because they were not edited, and brings
/// `manifest` up to date. `project` is the mod without those files.
fn complete(
    project: &Project,
    manifest: &mut Manifest,
    contents: &mut Contents,
    share: Option<&Share>,
) -> Result<()> {
    check_extensions(project)?;
    let mut unedited = pristine::files(project)?;
    unedited.retain(|path, _| manifest.files().any(|(listed, _)| listed == path));

    refresh_hashes(manifest, &project.folder, contents, &unedited);
    if let Some(share) = share {
        add_copies(share, contents, &unedited)?;
    }

    let inventory = Inventory::take(project);
    for (path, bytes) in unedited {
        // In a plain mod folder, a file that is missing may have been renamed. In a shared mod, the
        // manifest has the new name.
        let is_renamed =
            share.is_none() && inventory.listed(&path).is_some_and(|part| part.path() != path);
        if project.folder.find(&path).is_none() && !is_renamed {
            contents.entry(path).or_insert(bytes);
        }
    }

    // A zip from an older release lacks the tilesets and icons that `upgrade` had added.
    let has_file = |listed: &str| contents.keys().any(|path| path.eq_ignore_ascii_case(listed));
    manifest.side_files.retain(|side| has_file(&side.path));
    Ok(())
}

/// Fails if the manifest lists a file that a mod may not have. A file that the game's script loads
/// may have any extension, but only the one that it has in the game.
fn check_extensions(project: &Project) -> Result<()> {
    for (path, _) in project.folder.manifest.files() {
        let is_allowed = allowed_files::is_mod_file(path)
            || path == tiled::PROJECT
            || has_extension_from_game(project, path);
        ensure!(is_allowed, forbidden_path(path));
    }
    Ok(())
}

/// Whether the listed asset at `path` has the extension that `unpack` would give it as a raw file.
fn has_extension_from_game(project: &Project, path: &str) -> bool {
    let mut assets = project.folder.manifest.assets();
    let Some(asset) = assets.find(|asset| asset.path == path) else { return false };
    let Ok(entry) = project.entry(asset.archive, asset.record) else { return false };
    let labelled = false;
    let usual_path = names::path(&project.game, entry, "bin", labelled);
    paths::extension(&usual_path) == paths::extension(path)
}

/// Gives the manifest the hashes of the `unedited` files as they are written here, since the
/// author's release may have written other bytes for the same content.
///
/// A file that was received with other bytes keeps the author's hash.
fn refresh_hashes(
    manifest: &mut Manifest,
    folder: &Folder,
    received: &Contents,
    unedited: &Contents,
) {
    let new_hash = |path: &str| {
        let bytes = unedited.get(path)?;
        if let Some(found) = folder.find(path)
            && let Some(received_bytes) = received.get(found)
            && received_bytes != bytes
        {
            return None;
        }
        Some(hash::of_bytes(bytes))
    };
    for record in manifest.archives.iter_mut().flat_map(|archive| &mut archive.chunks) {
        if let Some(path) = &record.path
            && let Some(hash) = new_hash(path)
        {
            record.hash = Some(hash);
        }
    }
    for side in &mut manifest.side_files {
        if let Some(hash) = new_hash(&side.path) {
            side.hash = hash;
        }
    }
}

/// Adds the edits that `share.json` describes as copies of the game's files.
fn add_copies(share: &Share, contents: &mut Contents, unedited: &Contents) -> Result<()> {
    let mut total_size = 0;
    for (path, source) in &share.copies {
        let path = safe_path_for_copy(path, unedited)?;
        let bytes = unedited.get(source).or(contents.get(source)).with_context(|| {
            format!(
                "{path} should be a copy of {source}, but the game has no such file. Ask the mod's \
                 author to share the mod again"
            )
        })?;
        total_size += bytes.len();
        source::check_total_size(total_size)?;
        contents.insert(path, bytes.clone());
    }
    Ok(())
}

/// Gives the path at which a copy is written. A script's data with an unusual extension gets a name
/// that no system runs. Fails for any other path that a mod may not have.
fn safe_path_for_copy(path: &str, unedited: &Contents) -> Result<String> {
    if allowed_files::is_mod_file(path) || (path != tiled::PROJECT && unedited.contains_key(path)) {
        return Ok(path.into());
    }
    let disarmed = scripts::disarmed(path);
    let is_allowed = allowed_files::is_mod_file(&disarmed) && disarmed.starts_with(names::PATCHES);
    ensure!(is_allowed, forbidden_path(path));
    Ok(disarmed)
}
