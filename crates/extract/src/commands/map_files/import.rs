//! Takes the levels of a `.map` file or a WAD into a mod.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use idformats::Entry;
use idformats::asset::wdc::{self, Map};
use idformats::asset::{Asset, Level};

use super::{check_game, current_level, level_entry, part_for};
use crate::commands::{report, running};
use crate::formats::{Notes, text, tiled};
use crate::project::Project;
use crate::project::changes::destination::Destination;
use crate::project::changes::{self, Changes, Reading};
use crate::project::layout::names;
use crate::project::transaction::{Transaction, WriteAccess};
use crate::{disk, paths, ui};

/// The number of planes that the game stores for a level.
const PLANE_COUNT: usize = 3;
/// The width and the height of every level of the DOS game.
const LEVEL_SIDE: usize = 64;
/// The most characters in a level's name.
const MAX_NAME_LEN: usize = 15;

/// Makes the levels in `file` maps of the mod.
///
/// The first goes into the slot that `target` names, and the others into the slots after it. Without
/// a target, each level goes where a WAD says.
pub fn import(access: &WriteAccess, file: &Path, target: Option<&Path>) -> Result<()> {
    let project = Project::open(access)?;
    check_game(&project)?;
    let shown = file.display();
    let maps = wdc::read(&disk::read(file)?).map_err(|error| {
        anyhow!("{shown}: {error}. Save the level again from WDC, or ask for a whole copy")
    })?;
    let changes = changes::find_what_fits(&project, Reading::LENIENT)?;
    let slots = choose_slots(&changes, &maps, target).with_context(|| shown.to_string())?;

    let mut transaction = Transaction::new(access, Some(&project.folder.manifest));
    let mut lines = Vec::new();
    for (map, slot) in maps.iter().zip(slots) {
        let path = ui::with_warnings(|warnings| {
            import_map(&changes, map, slot, &mut transaction, warnings)
        });
        let path = path.with_context(|| format!("{shown}: level {slot}"))?;
        lines.push(format!("Wrote {path} from {shown}"));
    }
    let receipt = transaction.commit(&format!("import {}", report::file_name(file)))?;
    report::print(&lines, &receipt)
}

/// Gives the slot for each of the `maps`.
fn choose_slots(changes: &Changes<'_>, maps: &[Map], target: Option<&Path>) -> Result<Vec<usize>> {
    const REMEDY: &str = "Add --as and the number or file of the level to replace";

    if let Some(target) = target {
        // A number may be that of a free slot.
        let first: usize = match target.to_string_lossy().parse() {
            Ok(number) => number,
            Err(_) => running::level_number(changes, target)?.context(REMEDY)?,
        };
        return Ok((0..maps.len()).map(|position| first.saturating_add(position)).collect());
    }
    let mut slots = Vec::new();
    for map in maps {
        let slot =
            map.slot.with_context(|| format!("it does not say where a level goes. {REMEDY}"))?;
        ensure!(!slots.contains(&slot), "it has two levels for slot {slot}. {REMEDY}");
        slots.push(slot);
    }
    Ok(slots)
}

/// Writes one level as the map for `slot`, and gives the map's path.
fn import_map(
    changes: &Changes<'_>,
    map: &Map,
    slot: usize,
    transaction: &mut Transaction<'_>,
    warnings: &mut Vec<String>,
) -> Result<String> {
    let project = changes.project;
    let entry = level_entry(project, slot)?;
    let old = current_level(changes, entry);
    let level = fit_to_slot(map, old.as_ref(), slot, warnings)?;

    let part = part_for(changes, entry);
    let path = match part {
        Some(part) if part.record().is_some() => Destination::for_part(changes, part)?.path,
        Some(part) => part.path().into(),
        None => names::path(&project.game, entry, "tmx", true),
    };
    let has_tilesets = project.folder.find(&tiled::tileset_path("walls")).is_some();
    ensure!(
        has_tilesets && paths::extension(&path) == "tmx",
        "this mod does not have its levels as maps for Tiled. Unpack the game again, without --raw \
         and with its levels"
    );

    let (width, height) = (level.width(), level.height());
    if (width, height) != (LEVEL_SIDE, LEVEL_SIDE) {
        warnings.push(format!(
            "level {slot} is {width}x{height}, which the DOS game cannot play. Pack with --target \
             ecwolf"
        ));
    }

    let asset = Asset::Level(level);
    let source = write_map(project, entry, &asset, &path)?;
    // The game never sees the modder's own layers, such as notes, so they stay.
    let old_bytes = project.folder.read(&path)?.unwrap_or_default();
    let with_notes = tiled::with_additions(&source, &String::from_utf8_lossy(&old_bytes));
    let destination = Destination { entry, path, part, is_shaded: false };
    destination.put(transaction, with_notes.unwrap_or(source).into_bytes());
    Ok(destination.path)
}

/// Gives the level in `map` the planes and the name that the game can store in the place of `old`.
fn fit_to_slot(
    map: &Map,
    old: Option<&Level>,
    slot: usize,
    warnings: &mut Vec<String>,
) -> Result<Level> {
    let level = &map.level;
    if !(PLANE_COUNT..level.planes().len()).all(|index| is_blank(level, index)) {
        warnings.push(format!(
            "level {slot} has {} planes, and the game stores only {PLANE_COUNT}. The others are \
             left out",
            level.planes().len()
        ));
    }
    let planes = (0..PLANE_COUNT).map(|index| plane_to_store(level, index, old)).collect();

    let full_name = if map.keeps_name { old.map_or("", Level::name) } else { level.name() };
    let mut name = full_name.to_owned();
    // The stored name may fill its field, but a new one needs room for its closing 0.
    if old.map(Level::name) != Some(full_name) && full_name.chars().count() > MAX_NAME_LEN {
        name = full_name.chars().take(MAX_NAME_LEN).collect();
        warnings.push(format!(
            "a name has at most {MAX_NAME_LEN} characters, so level {slot} is called {name:?}"
        ));
    }
    Ok(Level::new(&name, level.width(), level.height(), planes)?)
}

/// Gives one plane of the imported `level`. A plane that the `old` level omits stays omitted, unless
/// there is something in it.
fn plane_to_store(level: &Level, index: usize, old: Option<&Level>) -> Option<Vec<u16>> {
    if is_blank(level, index) && old.is_some_and(|old| old.plane(index).is_none()) {
        return None;
    }
    match level.plane(index) {
        Some(values) => Some(values.to_vec()),
        None => Some(vec![0; level.width() * level.height()]),
    }
}

/// Whether a level lacks this plane, or has only zeros in it.
fn is_blank(level: &Level, plane: usize) -> bool {
    level.plane(plane).is_none_or(|values| values.iter().all(|&value| value == 0))
}

/// Gives the text of the map for a level. Fails if the mod's tilesets cannot hold its values.
fn write_map(project: &Project, entry: &Entry, level: &Asset, path: &str) -> Result<String> {
    let mut converter = project.converter();
    converter.tilesets.corrections = project.corrections();
    let bytes = converter.write(entry, level, path)?;

    let mut notes = Notes::default();
    // A free slot has no original.
    let original = project.game.read(entry).ok();
    let account = project.allowance.account(path);
    let read_back = converter.read(entry, original.as_ref(), account, &bytes, &mut notes)?;
    ensure!(
        read_back == *level,
        "this mod's tilesets have no tiles for its third plane. If the mod is from an earlier \
         release, first run: extract upgrade {}",
        paths::quoted(&project.folder.root)
    );
    text::decode(&bytes)
}
