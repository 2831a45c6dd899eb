//! Chooses the files that go into a shared mod: its author's work, and nothing of the game.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};

use super::{Contents, Share};
use crate::formats::{text, tiled};
use crate::paths;
use crate::project::changes::Changes;
use crate::project::inventory::{Key, Part, State};
use crate::project::layout::manifest::{self, Manifest, SideFile, SideRole};
use crate::project::layout::{allowed_files, hash};
use crate::project::unpacking::pristine;

/// What goes into a shared mod, and what does not.
pub struct Selection {
    /// Every file of the zip.
    pub contents: Contents,
    /// The modder's files that are left out, since `pack` does not read them and they are no notes.
    pub left_out: Vec<String>,
}

/// Chooses and reads the files of the shared mod.
///
/// An edit that is a copy of one of the game's files is only named in `share.json`, so that the
/// zip holds none of the game's bytes.
pub fn select(changes: &Changes<'_>) -> Result<Selection> {
    let folder = &changes.project.folder;
    let manifest = manifest_with_current_names(changes);
    let game_files = paths_by_hash(&manifest);
    let shared_paths = paths_to_share(changes)?;

    let mut contents = Contents::new();
    let mut copies = BTreeMap::new();
    for &path in &shared_paths {
        ensure!(
            allowed_files::is_plain_path(path),
            "{path} has a name that Windows refuses or misreads, or that is hidden. Rename it"
        );
        let bytes = folder.read(path)?.with_context(|| {
            format!("{path} was removed while the mod was being read. Run the command again")
        })?;
        if let Some(source) = game_files.get(hash::of_bytes(&bytes).as_str())
            && source != path
        {
            copies.insert(path.to_owned(), source.clone());
            continue;
        }
        ensure!(
            !allowed_files::is_program(&bytes),
            "{path} is a program, and a shared mod may not hold programs. Move the file out of the \
             mod"
        );
        contents.insert(path.into(), bytes);
    }

    let share = Share { share_version: super::VERSION, copies };
    contents.insert(super::FILE.into(), serde_json::to_vec_pretty(&share)?);
    contents.insert(manifest::FILE.into(), manifest.to_bytes()?);
    Ok(Selection { contents, left_out: left_out_files(changes, &shared_paths) })
}

/// The path of each asset and each file in `original/`, by the hash that it has without edits.
fn paths_by_hash(manifest: &Manifest) -> BTreeMap<&str, String> {
    let mut paths = BTreeMap::new();
    for asset in manifest.assets() {
        if let Some(hash) = &asset.record.hash {
            paths.insert(hash.as_str(), asset.path.to_owned());
        }
    }
    for original in &manifest.original {
        paths.insert(original.hash.as_str(), original.path());
    }
    paths
}

/// The mod's notes, and the files without which it would pack to other bytes or not open in Tiled.
fn paths_to_share<'a>(changes: &Changes<'a>) -> Result<BTreeSet<&'a str>> {
    let pristine = pristine::files(changes.project)?;
    let mut paths = BTreeSet::new();
    for part in &changes.inventory.parts {
        match part.key {
            Key::Asset(_) => {
                let edited = part.files.iter().filter(|file| file.state == State::Edited);
                paths.extend(edited.map(|file| file.path));
            }
            Key::SideFile(side) => {
                if part.state == State::Edited || is_new_to_receiver(changes, side, &pristine)? {
                    paths.insert(part.path());
                    paths.extend(
                        tileset_images(part).filter(|path| allowed_files::is_mod_file(path)),
                    );
                }
            }
            Key::Script | Key::Note => paths.extend(part.paths()),
            Key::ExtraFile(extra) if changes.project.folder.find(&extra.path).is_some() => {
                paths.insert(part.path());
            }
            Key::ExtraFile(_) | Key::Stray => {}
        }
    }
    Ok(paths)
}

/// The modder's images that belong to a side file. Only a tileset has any.
fn tileset_images<'a>(side_file: &Part<'a>) -> impl Iterator<Item = &'a str> {
    side_file.paths().skip(1)
}

/// The strays and the tilesets' images that are not among `shared_paths`.
fn left_out_files(changes: &Changes<'_>, shared_paths: &BTreeSet<&str>) -> Vec<String> {
    let mut unread: Vec<&str> = changes.inventory.unread().map(Part::path).collect();
    for part in &changes.inventory.parts {
        if matches!(part.key, Key::SideFile(_)) {
            unread.extend(tileset_images(part));
        }
    }
    unread.into_iter().filter(|path| !shared_paths.contains(path)).map(Into::into).collect()
}

/// Whether Tiled needs a side file that the receiver's game cannot give: one that was written for
/// the edits, or a tileset that has gained tiles.
fn is_new_to_receiver(changes: &Changes<'_>, side: &SideFile, pristine: &Contents) -> Result<bool> {
    let folder = &changes.project.folder;
    let Some(original) = pristine.get(&side.path) else {
        return Ok(allowed_files::is_mod_file(&side.path) && folder.find(&side.path).is_some());
    };
    if side.role != SideRole::Tileset {
        return Ok(false);
    }

    let Some(current) = folder.read(&side.path)? else { return Ok(false) };
    let current_tiles = tiled::pictured_tiles(&text::decode(&current)?);
    let original_tiles = tiled::pictured_tiles(&text::decode(original)?);
    Ok(!current_tiles.is_subset(&original_tiles))
}

/// Gives the mod's manifest with the names that the modder has given to its files. A file that was
/// only renamed is not shared, so its name would be lost otherwise.
fn manifest_with_current_names(changes: &Changes<'_>) -> Manifest {
    let mut manifest = changes.project.folder.manifest.clone();
    let records = manifest.archives.iter_mut().flat_map(|archive| &mut archive.chunks);
    let listed_paths = records.filter_map(|record| record.path.as_mut());
    // The inventory has the listed assets first, in the manifest's order.
    for (listed, part) in listed_paths.zip(changes.inventory.assets()) {
        let dot_and_extension = &listed[paths::stem(listed).len()..];
        let renamed = format!("{}{dot_and_extension}", paths::stem(part.path()));
        if allowed_files::is_plain_path(&renamed) {
            *listed = renamed;
        }
    }
    manifest
}
