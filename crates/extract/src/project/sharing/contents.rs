//! Chooses what of a mod is its author's own.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use idformats::asset::Asset;

use super::{Contents, Share};
use crate::formats::{text, tiled};
use crate::paths;
use crate::project::changes::{Changes, Edit};
use crate::project::layout::allowed_files::{self, is_note, is_program};
use crate::project::layout::manifest::{self, Manifest, SideRole};
use crate::project::layout::{hash, names};
use crate::project::unpacking::pristine;

pub struct Selection {
    pub contents: Contents,
    /// Files that are neither read by `pack` nor notes.
    pub left_out: Vec<String>,
}

pub fn select(changes: &Changes<'_>) -> Result<Selection> {
    let folder = &changes.project.folder;
    let manifest = with_current_names(changes);
    let originals = manifest
        .original
        .iter()
        .map(|original| (original.hash.as_str(), format!("{}/{}", names::ORIGINAL, original.file)));
    let listed = manifest
        .assets()
        .filter_map(|(_, record, path)| Some((record.hash.as_deref()?, path.to_owned())));
    let unedited: BTreeMap<&str, String> = listed.chain(originals).collect();

    let mut contents = Contents::new();
    let mut copies = BTreeMap::new();
    let mut needed = needed(changes)?;
    needed.extend(grown_tilesets(changes)?);
    let strays = changes.strays.iter().map(|stray| stray.path.as_str());
    let (notes, others): (Vec<&str>, Vec<&str>) =
        strays.filter(|path| !needed.contains(*path)).partition(|path| is_note(path));
    for path in needed.iter().map(String::as_str).chain(notes) {
        ensure!(
            allowed_files::is_plain(path),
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
    Ok(Selection { contents, left_out: others.into_iter().map(Into::into).collect() })
}

/// The files without which the mod would pack to other bytes.
fn needed(changes: &Changes<'_>) -> Result<BTreeSet<String>> {
    let folder = &changes.project.folder;
    let mut needed: BTreeSet<String> = changes.edits.iter().map(|edit| edit.path.clone()).collect();
    for edit in changes.edits.iter().filter(|edit| changes_figures(changes, edit)) {
        let path = format!("{}/{}", paths::split(&edit.path).0, names::SPRITE_FILE);
        let hash =
            folder.manifest.files().find(|(listed, _)| *listed == path).and_then(|(_, hash)| hash);
        needed.extend(folder.read_changed(&path, hash)?.map(|_| path));
    }
    // What is unlisted, and neither an asset nor a stray, is loaded by a patch.
    let is_known = |path: &&str| {
        changes.strays.iter().any(|stray| stray.path == *path)
            || changes.unlisted_assets.iter().any(|(own, _)| own == path)
    };
    needed.extend(folder.unlisted().into_iter().filter(|path| !is_known(path)).map(Into::into));
    Ok(needed)
}

/// The tilesets that have gained tiles, and their new images. Tiled needs them to open the levels.
fn grown_tilesets(changes: &Changes<'_>) -> Result<Vec<String>> {
    let project = changes.project;
    let pristine = pristine::files(project)?;
    let sides = || project.folder.manifest.side_files.iter();
    // The receiver's game cannot give those that were written for the edits.
    let own = sides()
        .filter(|side| !pristine.contains_key(&side.path) && allowed_files::is_part(&side.path));
    let mut grown: Vec<String> =
        own.filter_map(|side| project.folder.find(&side.path)).map(Into::into).collect();
    let touched =
        sides().filter(|side| side.role == SideRole::Tileset).map(|side| side.path.as_str());
    for path in touched {
        let source = text::decode(&project.folder.read(path)?.unwrap_or_default())?;
        let old = text::decode(pristine.get(path).map_or(&[], Vec::as_slice))?;
        if tiled::pictured_tiles(&source).is_subset(&tiled::pictured_tiles(&old)) {
            continue;
        }
        let strays = changes.strays.iter().map(|stray| &stray.path);
        let is_shown =
            |path: &&String| allowed_files::is_part(path) && source.contains(paths::split(path).1);
        grown.extend(strays.filter(is_shown).cloned().chain([path.into()]));
    }
    Ok(grown)
}

fn changes_figures(changes: &Changes<'_>, edit: &Edit) -> bool {
    let Some((entry, Asset::Sprite(new))) = &edit.asset else { return false };
    let Ok(Asset::Sprite(old)) = changes.project.game.read(entry) else { return true };
    (old.origin, old.hitbox, old.shifts) != (new.origin, new.hitbox, new.shifts)
}

/// A file that was only renamed does not travel, so the manifest takes its name along.
fn with_current_names(changes: &Changes<'_>) -> Manifest {
    let mut manifest = changes.project.folder.manifest.clone();
    let records = manifest.archives.iter_mut().flat_map(|archive| &mut archive.chunks);
    for listed in records.filter_map(|record| record.path.as_mut()) {
        let extension = &listed[paths::stem(listed).len()..];
        let renamed = format!("{}{extension}", paths::stem(changes.current_path(listed)));
        if allowed_files::is_plain(&renamed) {
            *listed = renamed;
        }
    }
    manifest
}
