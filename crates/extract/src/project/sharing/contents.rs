//! Chooses what of a mod is its author's own.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};

use super::{Contents, Share};
use crate::formats::{text, tiled};
use crate::paths;
use crate::project::changes::Changes;
use crate::project::inventory::{Key, Part, State};
use crate::project::layout::allowed_files::{self, is_program};
use crate::project::layout::hash;
use crate::project::layout::manifest::{self, Manifest, SideFile, SideRole};
use crate::project::unpacking::pristine;

pub struct Selection {
    pub contents: Contents,
    /// Files that are neither read by `pack` nor notes.
    pub left_out: Vec<String>,
}

pub fn select(changes: &Changes<'_>) -> Result<Selection> {
    let folder = &changes.project.folder;
    let manifest = with_current_names(changes);
    let originals =
        manifest.original.iter().map(|original| (original.hash.as_str(), original.path()));
    let listed = manifest
        .assets()
        .filter_map(|asset| Some((asset.record.hash.as_deref()?, asset.path.to_owned())));
    let unedited: BTreeMap<&str, String> = listed.chain(originals).collect();

    let mut contents = Contents::new();
    let mut copies = BTreeMap::new();
    let travelling = travelling_files(changes)?;
    for &path in &travelling {
        ensure!(
            allowed_files::is_plain_path(path),
            "{path} has a name that Windows refuses or misreads, or that is hidden. Rename it"
        );
        let bytes = folder.read(path)?.with_context(|| format!("{path} has gone"))?;
        if let Some(source) =
            unedited.get(hash::of(&bytes).as_str()).filter(|source| *source != path)
        {
            copies.insert(path.to_owned(), source.clone());
            continue;
        }
        ensure!(
            !is_program(&bytes),
            "{path} is a program, and a shared mod holds none. Take it out"
        );
        contents.insert(path.into(), bytes);
    }
    let share = Share { share_version: super::VERSION, copies };
    contents.insert(super::FILE.into(), serde_json::to_vec_pretty(&share)?);
    contents.insert(manifest::FILE.into(), manifest.to_bytes()?);
    let is_left_out = |path: &&str| !travelling.contains(path);
    let strays = changes.inventory.unread().map(Part::path).filter(is_left_out);
    let side_files =
        changes.inventory.parts.iter().filter(|part| matches!(part.key, Key::SideFile(_)));
    let images = side_files.flat_map(|part| part.paths().skip(1)).filter(is_left_out);
    Ok(Selection { contents, left_out: strays.chain(images).map(Into::into).collect() })
}

/// The files without which the mod would pack to other bytes or not open in Tiled, and its notes.
fn travelling_files<'a>(changes: &Changes<'a>) -> Result<BTreeSet<&'a str>> {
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
                    let images =
                        part.paths().skip(1).filter(|path| allowed_files::is_mod_file(path));
                    paths.extend(images.chain([part.path()]));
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
    let current = text::decode(&folder.read(&side.path)?.unwrap_or_default())?;
    Ok(!tiled::pictured_tiles(&current).is_subset(&tiled::pictured_tiles(&text::decode(original)?)))
}

/// A file that was only renamed does not travel, so the manifest takes its name along.
fn with_current_names(changes: &Changes<'_>) -> Manifest {
    let mut manifest = changes.project.folder.manifest.clone();
    let records = manifest.archives.iter_mut().flat_map(|archive| &mut archive.chunks);
    let listed_paths = records.filter_map(|record| record.path.as_mut());
    // The inventory has the listed assets first, in the manifest's order.
    for (listed, part) in listed_paths.zip(changes.inventory.assets()) {
        let extension = &listed[paths::stem(listed).len()..];
        let renamed = format!("{}{extension}", paths::stem(part.path()));
        if allowed_files::is_plain_path(&renamed) {
            *listed = renamed;
        }
    }
    manifest
}
