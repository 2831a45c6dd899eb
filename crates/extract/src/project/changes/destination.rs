//! Which of a mod's files a path or label means, for a command that writes a new version of it.

use anyhow::{Result, bail, ensure};
use idformats::{Entry, Kind};

use super::Changes;
use crate::formats::media::{self, Format};
use crate::formats::nearest;
use crate::paths;
use crate::project::inventory::{Part, State, slots};
use crate::project::layout::manifest;
use crate::project::transaction::Transaction;

/// Where a new version of an asset goes.
pub struct Destination<'a> {
    pub entry: &'a Entry,
    pub path: String,
    /// What the mod has there now. A free slot may have nothing.
    pub part: Option<&'a Part<'a>>,
    /// Whether it is a wall's dark side, which is made along with the light one.
    pub is_shaded: bool,
}

impl<'a> Destination<'a> {
    /// The place of a listed asset.
    pub fn for_part(changes: &'a Changes<'a>, part: &'a Part<'a>) -> Result<Self> {
        let project = changes.project;
        let path = project.folder.find(part.write_path()).unwrap_or(part.write_path()).into();
        Ok(Self { entry: part.entry(project)?, path, part: Some(part), is_shaded: false })
    }

    /// Writes the new version, and takes out the other files for the same slot.
    pub fn put(&self, transaction: &mut Transaction<'_>, bytes: Vec<u8>) {
        let others = self.part.into_iter().flat_map(Part::paths);
        for other in others.filter(|other| !other.eq_ignore_ascii_case(&self.path)) {
            transaction.remove(other);
        }
        transaction.put(&self.path, bytes);
    }
}

/// `spellings` are in lower case. A label may mean both forms of an effect.
pub fn find<'a>(
    changes: &'a Changes<'a>,
    shown: &str,
    spellings: &[String],
    format: Format,
) -> Result<Vec<Destination<'a>>> {
    let mut found = listed(changes, spellings)?;
    if found.is_empty() {
        found.extend(free_slot(changes, spellings));
    }
    let Some((first, kind)) = found.first().map(|first| (first.path.clone(), first.entry.kind()))
    else {
        let manifest = &changes.project.folder.manifest;
        let names =
            manifest.assets().flat_map(|asset| [asset.record.label.as_deref(), Some(asset.path)]);
        let remedy = nearest::suggest(shown, names.flatten());
        bail!(
            "{shown} is no file, label or free slot of this mod. {}",
            remedy.as_deref().unwrap_or("The preview lists them")
        );
    };
    found.retain(|destination| format.medium().can_become(destination.entry.kind()));
    ensure!(
        !found.is_empty(),
        "the file is {}, which cannot become {first}. {}",
        format.name(),
        media::how_to_make(kind)
    );
    let is_effect = |destination: &Destination<'_>| {
        matches!(destination.entry.kind(), Kind::SoundPc | Kind::SoundAdlib)
    };
    if let [a, b, ..] = &found[..]
        && !found.iter().all(is_effect)
        && !(found.len() == 2 && b.is_shaded)
    {
        bail!("{shown} is the label of both {} and {}. Give one of these paths", a.path, b.path);
    }
    Ok(found)
}

/// The listed assets that have one of `spellings` as a path or a label, or else as the name that the
/// game holds for them.
fn listed<'a>(changes: &'a Changes<'a>, spellings: &[String]) -> Result<Vec<Destination<'a>>> {
    let is_named = |name: &str| spellings.contains(&name.to_ascii_lowercase());
    let mut found = Vec::new();
    let mut by_own_name = Vec::new();
    for part in changes.inventory.assets() {
        let Some(record) = part.record() else { continue };
        // An older mod's manifest lacks the labels that were added since.
        let label = record.label.as_deref().or_else(|| part.entry(changes.project).ok()?.label());
        let sheet = record.name.as_deref().filter(|_| record.kind == manifest::Kind::Tiles);
        let wall = label.filter(|_| record.kind == manifest::Kind::Wall);
        let light = wall.and_then(|label| label.strip_suffix("_light"));
        // The light side's own label leaves a dark side alone that has been edited.
        let is_shaded = wall.and_then(|label| label.strip_suffix("_dark")).is_some_and(|stem| {
            let is_free = part.state == State::Untouched;
            is_named(stem) || (is_named(&format!("{stem}_light")) && is_free)
        });
        let names = [part.listed_path(), label, sheet, light].into_iter().flatten();
        if is_shaded || part.paths().chain(names).any(is_named) {
            found.push(Destination { is_shaded, ..Destination::for_part(changes, part)? });
        } else if record.name.as_deref().is_some_and(is_named) {
            by_own_name.push(Destination::for_part(changes, part)?);
        }
    }
    Ok(if found.is_empty() { by_own_name } else { found })
}

/// The free slot that one of `spellings` is a path for.
fn free_slot<'a>(changes: &'a Changes<'a>, spellings: &[String]) -> Option<Destination<'a>> {
    let project = changes.project;
    let mut paths = spellings.iter().filter(|path| paths::stays_inside(path));
    let (entry, path) = paths.find_map(|path| Some((slots::free_slot(project, path)?, path)))?;
    // An image is always written as PNG.
    if ["bmp", "gif"].contains(&paths::extension(path).as_str()) {
        return None;
    }
    let path = project.folder.find(path).unwrap_or(path).to_owned();
    let part = changes.inventory.assets().find(|part| part.free_slot() == Some(entry));
    Some(Destination { entry, path, part, is_shaded: false })
}
