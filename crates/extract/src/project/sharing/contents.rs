//! Chooses what of a mod is its author's own.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use idformats::asset::Asset;
use idformats::exe::{ExeFormat, Executable};

use super::{Contents, Share, may_travel};
use crate::paths;
use crate::project::changes::{Changes, Edit};
use crate::project::layout::manifest::{self, Manifest};
use crate::project::layout::{hash, names};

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
    let listed = manifest.files().filter_map(|(path, hash)| Some((hash?, path.to_owned())));
    let unedited: BTreeMap<&str, String> = listed.chain(originals).collect();

    let mut contents = Contents::new();
    let mut copies = BTreeMap::new();
    let (notes, others): (Vec<&str>, Vec<&str>) =
        changes.strays.iter().map(|stray| stray.path.as_str()).partition(|path| is_note(path));
    for path in needed(changes)?.iter().map(String::as_str).chain(notes) {
        ensure!(
            may_travel(path),
            "{path} has a name that Windows refuses, or that is hidden. Rename it"
        );
        let bytes = folder.read(path)?.with_context(|| format!("{path} has gone"))?;
        if let Some(source) = unedited.get(hash::of(&bytes).as_str()) {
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
        if may_travel(&renamed) {
            *listed = renamed;
        }
    }
    manifest
}

/// A README, a licence and the like, at the top of the mod.
fn is_note(path: &str) -> bool {
    !path.contains('/')
        && may_travel(path)
        && ["txt", "md", ""].contains(&paths::extension(path).as_str())
}

fn is_program(bytes: &[u8]) -> bool {
    match Executable::parse(bytes) {
        Ok(executable) => executable.format() != ExeFormat::Blob,
        // A packer that cannot be undone, and not a chunk that starts with the same two letters.
        Err(error) => error.kind() == idformats::ErrorKind::Unsupported,
    }
}
