//! Finds the file that a path or a label means, for a command that writes a new version of an
//! asset.

use anyhow::{Result, bail, ensure};
use idformats::{Entry, Kind};

use super::Changes;
use crate::formats::media::{self, Format};
use crate::formats::suggestions;
use crate::paths;
use crate::project::additions;
use crate::project::inventory::{Part, State, slots};
use crate::project::layout::manifest::{self, ChunkRecord, Manifest};
use crate::project::transaction::Transaction;

/// Where a new version of an asset goes.
pub struct Destination<'a> {
    pub entry: &'a Entry,
    /// The path of the file to write.
    pub path: String,
    /// What the mod has for this asset now. A free slot may have nothing.
    pub part: Option<&'a Part<'a>>,
    /// Whether the asset is a wall's dark side, which is made along with the light one.
    pub is_shaded: bool,
}

impl<'a> Destination<'a> {
    /// The destination for an asset that the manifest lists.
    pub fn for_part(changes: &'a Changes<'a>, part: &'a Part<'a>) -> Result<Self> {
        let project = changes.project;
        let path = project.folder.find(part.write_path()).unwrap_or(part.write_path()).into();
        Ok(Self { entry: part.entry(project)?, path, part: Some(part), is_shaded: false })
    }

    /// Writes the new version, and removes the other files for the same slot.
    pub fn put(&self, transaction: &mut Transaction<'_>, bytes: Vec<u8>) {
        if let Some(part) = self.part {
            for other in part.paths().filter(|other| !other.eq_ignore_ascii_case(&self.path)) {
                transaction.remove(other);
            }
        }
        transaction.put(&self.path, bytes);
    }

    fn is_effect(&self) -> bool {
        matches!(self.entry.kind(), Kind::SoundPc | Kind::SoundAdlib)
    }
}

/// Finds the assets that the user means, and that a file of this `format` can become.
///
/// `shown` is the path or label as the user gave it, and `spellings` are the ways to read that, in
/// lower case. There is one result, unless a label means both forms of an effect or both sides of
/// a wall.
pub fn find<'a>(
    changes: &'a Changes<'a>,
    shown: &str,
    spellings: &[String],
    format: Format,
) -> Result<Vec<Destination<'a>>> {
    let mut found = find_listed(changes, spellings)?;
    if found.is_empty() {
        found = find_added(changes, spellings);
    }
    if found.is_empty() {
        found.extend(find_free_slot(changes, spellings));
    }
    let Some(first) = found.first() else {
        let remedy = suggest_name(&changes.project.folder.manifest, shown);
        bail!(
            "{shown} is not a file, a label or a free slot of this mod. {}",
            remedy.as_deref().unwrap_or("To see all labels, run extract preview")
        );
    };

    let fits = |destination: &Destination<'_>| format.medium().can_become(destination.entry.kind());
    ensure!(
        found.iter().any(fits),
        "the file is {}, which cannot become {}. {}",
        format.name(),
        first.path,
        media::how_to_make(first.entry.kind())
    );
    found.retain(fits);

    if let [first, second, ..] = &found[..] {
        let are_forms_of_an_effect = found.iter().all(Destination::is_effect);
        let are_sides_of_a_wall = found.len() == 2 && second.is_shaded;
        ensure!(
            are_forms_of_an_effect || are_sides_of_a_wall,
            "{shown} is the label of both {} and {}. Give one of these paths",
            first.path,
            second.path
        );
    }
    Ok(found)
}

/// Gives a sentence that proposes a label or path close to the unknown one, if there is any.
fn suggest_name(manifest: &Manifest, unknown: &str) -> Option<String> {
    let mut names = Vec::new();
    for asset in manifest.assets() {
        names.extend(asset.record.label.as_deref());
        names.push(asset.path);
    }
    suggestions::suggest(unknown, names)
}

/// Finds the listed assets that have one of `spellings` as their path or label. If there are none,
/// the names that the game holds for its assets are tried.
fn find_listed<'a>(changes: &'a Changes<'a>, spellings: &[String]) -> Result<Vec<Destination<'a>>> {
    let mut found = Vec::new();
    let mut found_by_game_name = Vec::new();
    for part in changes.inventory.assets() {
        let Some(record) = part.record() else { continue };
        let label = current_label(changes, part, record);
        let is_shaded = record.kind == manifest::Kind::Wall
            && label.is_some_and(|label| is_dark_side_meant(part, label, spellings));

        let mut names = part.paths().chain(part.listed_path()).chain(label);
        let is_meant = names.any(|name| is_among(name, spellings))
            || short_name(record, label).is_some_and(|name| is_among(name, spellings));
        if is_shaded || is_meant {
            found.push(Destination { is_shaded, ..Destination::for_part(changes, part)? });
        } else if record.name.as_deref().is_some_and(|name| is_among(name, spellings)) {
            found_by_game_name.push(Destination::for_part(changes, part)?);
        }
    }
    Ok(if found.is_empty() { found_by_game_name } else { found })
}

fn is_among(name: &str, spellings: &[String]) -> bool {
    spellings.contains(&name.to_ascii_lowercase())
}

/// An asset's label. An older mod's manifest lacks the labels that were added since, so the game is
/// asked too.
fn current_label<'a>(
    changes: &'a Changes<'a>,
    part: &Part<'a>,
    record: &'a ChunkRecord,
) -> Option<&'a str> {
    if let Some(label) = &record.label {
        return Some(label);
    }
    // A chunk that the game lacks has no label. Naming it by its path reports the fault.
    part.entry(changes.project).ok()?.label()
}

/// One more name that counts as a label: a tile sheet's name, or a wall's label without `_light`.
fn short_name<'a>(record: &'a ChunkRecord, label: Option<&'a str>) -> Option<&'a str> {
    match record.kind {
        manifest::Kind::Tiles => record.name.as_deref(),
        manifest::Kind::Wall => label?.strip_suffix("_light"),
        _ => None,
    }
}

/// Whether the wall with this label is a dark side that is to be made along with its light side.
///
/// The wall's bare name always means both sides. The light side's label means the dark side too,
/// unless the modder has touched that.
fn is_dark_side_meant(part: &Part<'_>, label: &str, spellings: &[String]) -> bool {
    let Some(wall) = label.strip_suffix("_dark") else { return false };
    is_among(wall, spellings)
        || (is_among(&format!("{wall}_light"), spellings) && part.state == State::Untouched)
}

/// Finds the added assets that have one of `spellings` as their label.
fn find_added<'a>(changes: &'a Changes<'a>, spellings: &[String]) -> Vec<Destination<'a>> {
    let game = &changes.project.game;
    let mut found = Vec::new();
    for entry in game.entries().iter().filter(|entry| entry.addition().is_some()) {
        if entry.name().is_some_and(|label| is_among(label, spellings)) {
            let part = changes.inventory.assets().find(|part| part.free_slot() == Some(entry));
            let path = additions::path_for(game, entry);
            found.push(Destination { entry, path, part, is_shaded: false });
        }
    }
    found
}

/// Finds the free slot that one of `spellings` is a path for.
fn find_free_slot<'a>(changes: &'a Changes<'a>, spellings: &[String]) -> Option<Destination<'a>> {
    let project = changes.project;
    for path in spellings.iter().filter(|path| paths::stays_inside(path)) {
        let Some(entry) = slots::free_slot(project, path) else { continue };
        // An image is always written as PNG.
        if matches!(paths::extension(path).as_str(), "bmp" | "gif") {
            return None;
        }
        let path = project.folder.find(path).unwrap_or(path).to_owned();
        let part = changes.inventory.assets().find(|part| part.free_slot() == Some(entry));
        return Some(Destination { entry, path, part, is_shaded: false });
    }
    None
}
