//! Keeps the mod's tilesets in step with its added assets, so that Tiled offers and shows them.

use anyhow::Result;
use idformats::Entry;

use super::changes::{self, Changes, Reading};
use super::layout::hash;
use super::layout::manifest::SideRole;
use super::transaction::{FileChanges, Transaction, WriteAccess};
use super::unpacking::side_files::{self, NewSideFile};
use super::{Project, additions};
use crate::formats::{Converter, text, tiled};

/// Gives the new content of each tileset whose added tiles are not those that the mod has now.
pub fn updates(changes: &Changes<'_>) -> Result<FileChanges> {
    let project = changes.project;
    let mut updates = FileChanges::new();
    if !may_have_stale_collection(project) && !has_stale_sheet(changes) {
        return Ok(updates);
    }

    for generated in generate_tilesets(changes)? {
        // A tileset that is missing or damaged is reported when the edits are looked for.
        let Some(path) = project.folder.find(&generated.path) else { continue };
        let Ok(Some(bytes)) = project.folder.read(path) else { continue };
        let Ok(current) = text::decode(&bytes) else { continue };
        let is_sheet = growing_sheets(project).any(|sheet| tileset_of(sheet) == generated.path);
        let update = if is_sheet { tiled::with_tiles_of_sheet } else { tiled::with_added_tiles };
        if let Some(updated) = update(&current, &text::decode(&generated.bytes)?) {
            updates.insert(path.into(), Some(text::encode_like(&updated, &bytes)));
        }
    }
    Ok(updates)
}

/// Gives the paths of the tilesets that differ from `unpack`'s only by the tiles of the mod's
/// additions. Nothing in these is the modder's work.
pub fn tilesets_without_work(changes: &Changes<'_>) -> Result<Vec<String>> {
    let project = changes.project;
    let mut paths = Vec::new();
    let has_taller_sheet =
        growing_sheets(project).any(|sheet| changes.editor.added_tile_count(sheet) > 0);
    if additions::list(&project.game).is_empty() && !has_taller_sheet {
        return Ok(paths);
    }
    for generated in generate_tilesets(changes)? {
        if let Some(path) = project.folder.find(&generated.path)
            && let Some(bytes) = project.folder.read(path)?
            && hash::is_untouched(&bytes, Some(&hash::of_bytes(&generated.bytes)))
        {
            paths.push(path.into());
        }
    }
    Ok(paths)
}

/// Makes the tilesets as `unpack` would write them for a game that has the mod's additions.
fn generate_tilesets(changes: &Changes<'_>) -> Result<Vec<NewSideFile>> {
    let project = changes.project;
    // Of all edits, only those to the EXE and a taller sheet decide which image a tile shows.
    let mut editor = project.game.edit();
    for (entry, asset) in changes.edits.iter().filter_map(|edit| edit.asset.as_ref()) {
        if entry.is_in_program() || changes.editor.added_tile_count(entry) > 0 {
            // An edit that is refused has been reported, and shows nowhere.
            let _ = editor.set_unchecked(entry, asset);
        }
    }
    let mut converter = Converter::with_edits(&project.game, editor);
    converter.tilesets.corrections = project.corrections();

    let mut files = side_files::tilesets(&converter, |entry| path_of(changes, entry))?;
    files.retain(|file| file.role == SideRole::Tileset);
    Ok(files)
}

/// Like [`updates`], for a mod whose files have not been read yet.
pub fn updates_for(project: &Project) -> Result<FileChanges> {
    if !may_have_stale_collection(project) && growing_sheets(project).next().is_none() {
        return Ok(FileChanges::new());
    }
    updates(&changes::find_what_fits(project, Reading::LENIENT)?)
}

/// Adds to `transaction` the updates that the tilesets need once the mod has `file_changes`.
pub fn follow(
    project: &Project,
    file_changes: &FileChanges,
    transaction: &mut Transaction<'_>,
) -> Result<()> {
    let folder = &project.folder;
    let changed = Project::new(folder.with_changes(folder.manifest.clone(), file_changes))?;
    amend_tilesets(&changed, transaction)
}

/// Brings the tilesets of the mod on the disk up to date. The modder has not asked for that, so
/// `undo` passes over it.
pub fn refresh(access: &WriteAccess) -> Result<()> {
    let project = Project::open(access)?;
    let mut transaction = Transaction::new(access, Some(&project.folder.manifest));
    amend_tilesets(&project, &mut transaction)?;
    transaction.commit_without_history()?;
    Ok(())
}

fn amend_tilesets(project: &Project, transaction: &mut Transaction<'_>) -> Result<()> {
    for (path, bytes) in updates_for(project)? {
        if let Some(bytes) = bytes {
            transaction.amend(&path, bytes);
        }
    }
    Ok(())
}

/// Whether the mod has an addition, or a tileset that shows one. Most have neither, and are spared
/// the making of tilesets.
fn may_have_stale_collection(project: &Project) -> bool {
    let has_additions = !additions::list(&project.game).is_empty();
    for side in &project.folder.manifest.side_files {
        if !tiled::may_show_additions(&side.path) {
            continue;
        }
        if has_additions {
            return true;
        }
        // A tileset that is missing or damaged is reported when the edits are looked for.
        if let Ok(Some(bytes)) = project.folder.read(&side.path)
            && tiled::shows_additions(&String::from_utf8_lossy(&bytes))
        {
            return true;
        }
    }
    false
}

/// Whether the tileset of a sheet lists another number of tiles than the sheet has now.
fn has_stale_sheet(changes: &Changes<'_>) -> bool {
    let project = changes.project;
    for sheet in growing_sheets(project) {
        let path = tileset_of(sheet);
        let added_count = changes.editor.added_tile_count(sheet);
        if added_count == 0 && project.is_untouched(&path) {
            continue;
        }
        // A tileset that is missing or damaged is reported when the edits are looked for.
        if let Ok(Some(bytes)) = project.folder.read(&path)
            && let Some(listed_count) = tiled::listed_tile_count(&String::from_utf8_lossy(&bytes))
            && listed_count != sheet.count() + added_count
        {
            return true;
        }
    }
    false
}

/// The game's sheets of tiles that a mod may make taller.
fn growing_sheets(project: &Project) -> impl Iterator<Item = &Entry> {
    project.game.entries().iter().filter(|entry| entry.can_gain_tiles())
}

fn tileset_of(sheet: &Entry) -> String {
    tiled::tileset_path(sheet.name().unwrap_or_default())
}

/// The path of the mod's file for an entry, if it has one.
fn path_of(changes: &Changes<'_>, entry: &Entry) -> Option<String> {
    Some(changes.part_for(entry)?.path().into())
}
