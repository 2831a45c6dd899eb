//! `import` and `export` of single levels, as WDC's `.map` files and ECWolf's WADs.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use idformats::asset::wdc::{self, Map};
use idformats::asset::{Asset, Level};
use idformats::{Engine, Entry, Kind};

use super::named_output::NamedOutputs;
use super::{report, running};
use crate::formats::{Notes, text, tiled};
use crate::project::Project;
use crate::project::changes::destination::Destination;
use crate::project::changes::{self, Changes, Reading};
use crate::project::inventory::Part;
use crate::project::layout::names;
use crate::project::transaction::{Transaction, WriteAccess};
use crate::{disk, paths, ui, words};

/// So many bytes tell the format of a file of levels.
const SIGNATURE_LEN: usize = 4;
/// The number of planes that the game stores for a level.
const PLANE_COUNT: usize = 3;
/// The width and the height of every level of the DOS game.
const LEVEL_SIDE: usize = 64;
/// The most characters in a level's name.
const MAX_NAME_LEN: usize = 15;

/// Whether a file's name is that of a `.map` file or a WAD.
pub fn has_extension(path: &Path) -> bool {
    matches!(paths::extension(&report::file_name(path)).as_str(), "map" | "wad")
}

/// Whether a file to import holds levels, to judge by its name or its first bytes.
pub fn is_map_file(path: &Path) -> Result<bool> {
    Ok(has_extension(path) || wdc::is_map_file(&disk::read_start(path, SIGNATURE_LEN)?))
}

/// Writes the `levels`, given by their numbers or files, to the file `output`.
pub fn export(access: &WriteAccess, levels: &[String], output: &Path, force: bool) -> Result<()> {
    let project = Project::open(access)?;
    let changes = changes::find(&project, Reading::LENIENT)?;
    check_game(&project)?;

    let mut chosen = Vec::new();
    for typed in levels {
        let slot = running::level_number(&changes, Path::new(typed))?
            .with_context(|| format!("{typed} is a tileset. Give a level's number or file"))?;
        let entry = level_entry(&project, slot)?;
        if let Some(problem) = part_for(&changes, entry).and_then(|part| changes.problem_in(part)) {
            bail!("{problem}");
        }
        let level = current_level(&changes, entry).context("the level cannot be read")?;
        chosen.push((slot, level));
    }

    let name = report::file_name(output);
    let bytes = if paths::extension(&name) == "wad" {
        wdc::write_wad(&chosen.iter().map(|(slot, level)| (*slot, level)).collect::<Vec<_>>())?
    } else {
        wdc::write_maps(&chosen.iter().map(|(_, level)| level).collect::<Vec<_>>())?
    };

    let mut outputs = NamedOutputs::new(access, &project.folder.manifest);
    if output.exists() && disk::read(output)? != bytes {
        ensure!(
            force,
            "{} exists, and may hold your work. Choose another name, or add --force",
            output.display()
        );
        outputs.keep_old(output)?;
    }
    outputs.add(output, bytes)?;
    let receipt = outputs.write(&format!("export {name}"))?;
    let line = format!("Wrote {} to {}", words::count(chosen.len(), "level"), output.display());
    report::print(&[line], &receipt)
}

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

fn check_game(project: &Project) -> Result<()> {
    ensure!(
        project.game.engine() == Engine::Wolfenstein,
        "a .map or .wad file holds levels of Wolfenstein, and this is a mod of {}. To pass a level \
         on, use extract share",
        project.folder.manifest.game
    );
    Ok(())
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
    let is_blank =
        |index: usize| level.plane(index).unwrap_or_default().iter().all(|&value| value == 0);

    let mut planes = Vec::new();
    for index in 0..PLANE_COUNT {
        // A plane that the old level omits stays omitted, unless there is something in it.
        let is_omitted = is_blank(index) && old.is_some_and(|old| old.plane(index).is_none());
        let blank = vec![0; level.width() * level.height()];
        planes.push((!is_omitted).then(|| level.plane(index).map_or(blank, <[u16]>::to_vec)));
    }
    if !(PLANE_COUNT..level.planes().len()).all(is_blank) {
        warnings.push(format!(
            "level {slot} has {} planes, and the game stores only {PLANE_COUNT}. The others are \
             left out",
            level.planes().len()
        ));
    }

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

/// Gives the text of the map for a level. Fails if the mod's tilesets cannot hold its values.
fn write_map(project: &Project, entry: &Entry, level: &Asset, path: &str) -> Result<String> {
    let mut converter = project.converter();
    converter.tilesets.corrections = project.corrections();
    let bytes = converter.write(entry, level, path)?;

    let mut notes = Notes::default();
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

fn level_entry(project: &Project, slot: usize) -> Result<&Entry> {
    let mut entries = project.game.entries().iter().filter(|entry| entry.kind() == Kind::Level);
    let slot_count = entries.clone().count();
    entries.find(|entry| entry.index() == slot).with_context(|| {
        format!("the game has {slot_count} slots for levels, counted from 0. Choose a lower number")
    })
}

/// The mod's files for a level, if it has any. In a raw mod, these are those of its first plane.
fn part_for<'a>(changes: &'a Changes<'a>, level: &Entry) -> Option<&'a Part<'a>> {
    let is_in_slot = |entry: &Entry| entry.file() == level.file() && entry.index() == level.index();
    changes.inventory.assets().find(|part| part.entry(changes.project).is_ok_and(is_in_slot))
}

/// The level with the modder's edits, or `None` if its slot is free.
fn current_level(changes: &Changes<'_>, entry: &Entry) -> Option<Level> {
    match changes.editor.read(entry) {
        Ok(Asset::Level(level)) => Some(level),
        _ => None,
    }
}
