//! Advises the modder on a file that `pack` does not read.
//!
//! A file that looks like the modder's work always gets advice, so that no edit is lost in silence.

use idformats::{Entry, Kind};

use super::slots::{self, has_interchangeable_format, is_image};
use super::{Inventory, scripts};
use crate::formats::media::{self, Format};
use crate::formats::tiled;
use crate::paths;
use crate::project::Project;
use crate::project::layout::names::{self, PATCHES};
use crate::project::layout::{allowed_files, hash};

/// The extensions of the files that `import` takes.
const IMPORTABLE: [&str; 14] = [
    "png", "bmp", "gif", "jpg", "jpeg", "webp", "wav", "mp3", "ogg", "oga", "flac", "mid", "midi",
    "dro",
];
/// The endings that editors add to the name of a file's earlier version.
const BACKUP_ENDINGS: [&str; 4] = ["~", ".bak", ".orig", ".old"];
/// Stands for the value of `--as` in a proposed command, where that value is not known.
const UNKNOWN_TARGET: &str = "PATH";

/// Says what the modder should do about an unread file, if the file may be meant as an edit.
pub(super) fn for_unread_file(
    project: &Project,
    inventory: &Inventory<'_>,
    path: &str,
) -> Option<String> {
    if scripts::looks_like_script(project, path) {
        return Some(script_advice(project));
    }
    // Such a file is a problem, and needs no advice as well.
    if project.refused_additions.iter().any(|refused| refused.path == path) {
        return None;
    }
    if let Some(kind) = names::kind_added_in(&paths::split(path).0.to_ascii_lowercase()) {
        return added_file_advice(project, path, kind);
    }
    // The advice that says most is tried first.
    let namesakes = slots::namesakes(project, path);
    import_advice(project, path, &namesakes)
        .or_else(|| namesake_advice(project, path, &namesakes))
        .or_else(|| filled_slot_advice(project, inventory, path))
        .or_else(|| place_advice(path).map(Into::into))
        .or_else(|| misnamed_advice(project, path))
}

/// Says why a file in a folder `added` is not read, if it may be meant as an asset of that `kind`.
fn added_file_advice(project: &Project, path: &str, kind: Kind) -> Option<String> {
    let extension = paths::extension(path);
    let root = paths::quoted(&project.folder.root);
    if slots::can_hold(&extension, kind) {
        return Some(format!(
            "this mod is from a release that could not add assets, so the file is not read. Move \
             it out of the mod, run extract upgrade {root}, and put it back"
        ));
    }
    IMPORTABLE.contains(&extension.as_str()).then(|| {
        format!("pack does not read this format. To convert the file, give it to extract import {root} with --add")
    })
}

/// Says how to have a script applied.
fn script_advice(project: &Project) -> String {
    let remedy = if project.corrections().applies_patches {
        "with a name that ends in .pat"
    } else {
        "and run extract upgrade"
    };
    format!("this script is not applied. Put it in {PATCHES}/, {remedy}")
}

/// Gives the `import` command for a file that `pack` cannot read as it is. `namesakes` are the
/// listed files with the same folder and number.
fn import_advice(project: &Project, path: &str, namesakes: &[&str]) -> Option<String> {
    let extension = paths::extension(path);
    if !IMPORTABLE.contains(&extension.as_str()) || path.starts_with(names::ORIGINAL) {
        return None;
    }
    // In these two cases the fault lies in the file's name, and not in its format.
    let has_listed_format =
        namesakes.iter().any(|namesake| paths::extension(namesake) == extension);
    let is_image_for_free_slot =
        namesakes.is_empty() && names::number_in(path).is_some() && is_image(path);
    if has_listed_format || is_image_for_free_slot {
        return None;
    }

    // A file that cannot be read cannot be imported either.
    let Ok(Some(bytes)) = project.folder.read(path) else { return None };
    let format = Format::detect(&bytes)?;
    let target = match namesakes {
        [namesake] if format.medium().can_become(listed_kind(project, namesake)) => namesake,
        [_] => return None,
        _ => guess_import_target(project, path)?,
    };

    let root = &project.folder.root;
    let hint =
        if target == UNKNOWN_TARGET { ", where PATH is the file that it replaces" } else { "" };
    Some(format!(
        "pack does not read this {} file. Convert it with: extract import {} {} --as {}{hint}",
        format.name(),
        paths::quoted(root),
        paths::quoted(&root.join(path)),
        paths::quoted(target.as_ref())
    ))
}

/// Gives the label that a file is named after. Without one, a file among the images or sounds gives
/// [`UNKNOWN_TARGET`], and any other file is not taken for an edit.
fn guess_import_target<'a>(project: &'a Project, path: &str) -> Option<&'a str> {
    let stem = paths::stem(paths::split(path).1).to_ascii_lowercase();
    let manifest = &project.folder.manifest;
    let mut labels = manifest.chunks().filter_map(|(_, record)| record.label.as_deref());
    if let Some(label) = labels.find(|label| *label == stem) {
        return Some(label);
    }
    let is_among_assets = path.starts_with("audio") || path.starts_with("graphics");
    is_among_assets.then_some(UNKNOWN_TARGET)
}

/// The kind of the asset that the manifest lists at this path. An unknown one counts as raw.
fn listed_kind(project: &Project, listed: &str) -> Kind {
    let mut assets = project.folder.manifest.assets();
    let Some(asset) = assets.find(|asset| asset.path == listed) else { return Kind::Raw };
    project.entry(asset.archive, asset.record).map_or(Kind::Raw, Entry::kind)
}

/// Says why a file does not stand in for the listed files with its folder and number.
fn namesake_advice(project: &Project, path: &str, namesakes: &[&str]) -> Option<String> {
    let advice = match namesakes {
        [] => return None,
        [namesake] if has_interchangeable_format(path, namesake) => save_as_advice(namesake),
        [namesake] => {
            let remedy = media::how_to_make(listed_kind(project, namesake));
            format!("pack reads {namesake}, not this file. {remedy}")
        }
        [first, ..] => format!(
            "several files have its number, so pack does not read this file. Start its name with \
             the name of the file that it replaces, such as {}",
            paths::split(first).1
        ),
    };
    Some(advice)
}

/// The advice for a file that only needs the name `listed` to be read.
fn save_as_advice(listed: &str) -> String {
    format!("pack reads {listed}, not this file. To use it, save it under that name")
}

/// Names the file that fills the same free slot. Only an old mod reads just the first such file.
fn filled_slot_advice(project: &Project, inventory: &Inventory<'_>, path: &str) -> Option<String> {
    let slot = slots::slot_to_fill(project, path)?;
    let first = inventory.assets().find(|part| part.free_slot() == Some(slot))?.path();
    Some(format!("{first} fills that slot already. Give this file another number"))
}

/// Gives the advice that follows from a file's folder, number and extension alone.
fn place_advice(path: &str) -> Option<&'static str> {
    let extension = paths::extension(path);
    let has_number = names::number_in(path).is_some();
    if extension == "tmx" {
        Some(
            "pack does not read it. A new level goes in levels/, and its name starts with a free \
             slot's number",
        )
    } else if path.starts_with(names::PROGRAM) && extension == "gpl" {
        Some("pack does not read it. Only Wolfenstein's EXE has a palette, in program/palette.gpl")
    } else if paths::split(path).0 == tiled::FOLDER && has_number {
        Some(media::how_to_make(Kind::Level))
    } else if path.starts_with(names::ORIGINAL) {
        Some("this file is not part of the original game, so pack leaves it out")
    } else if has_number && path.contains('/') {
        Some("the game has no free slot of that number and kind, so pack does not read it")
    } else {
        None
    }
}

/// Advises on a file that has nearly the name of one that `pack` reads, or that lies among such
/// files. Backups, exact copies and plain prose get no advice.
fn misnamed_advice(project: &Project, path: &str) -> Option<String> {
    let name = paths::split(path).1.to_ascii_lowercase();
    if BACKUP_ENDINGS.iter().any(|ending| name.ends_with(ending)) {
        return None;
    }

    let manifest = &project.folder.manifest;
    if let Some((listed, hash)) = manifest.files().find(|(listed, _)| resembles(path, listed)) {
        if is_mere_copy(project, path, listed, hash) {
            return None;
        }
        return Some(save_as_advice(listed));
    }

    let mut originals = manifest.original.iter();
    if let Some(original) = originals.find(|original| original.file.eq_ignore_ascii_case(&name))
        && project.game.archive(&original.file).is_some()
    {
        if is_mere_copy(project, path, &original.path(), Some(&original.hash)) {
            return None;
        }
        let advice = "pack writes this file of the game itself, and does not read your copy. To turn the \
             changes in your copy into edits, use extract unpack with --base";
        return Some(advice.into());
    }

    unknown_name_advice(path).map(Into::into)
}

/// Advises on a file whose name is like none of the mod's, if it lies where `pack` reads files.
fn unknown_name_advice(path: &str) -> Option<&'static str> {
    let extension = paths::extension(path);
    let is_prose = extension == "md" || (extension == "txt" && !path.starts_with("texts/"));
    if is_prose {
        None
    } else if scripts::is_among_patches(path) {
        Some("no script loads it. Name the file in a %patchfile command, or move it away")
    } else if path.contains('/') && allowed_files::is_mod_file(path) {
        Some(
            "pack does not read it, since the mod has no file of that name. Give it the name of \
             the file that it replaces, or move it away",
        )
    } else {
        None
    }
}

/// Whether `path` may be what a program or a person has made of the name `listed`, such as
/// `gameplay.toml.txt`, `gameplay (1).toml` or `Copy of 0131.png`.
fn resembles(path: &str, listed: &str) -> bool {
    let (folder, name) = paths::split(path);
    let (listed_folder, listed_name) = paths::split(listed);
    let name = name.to_ascii_lowercase();
    let listed_stem = paths::stem(listed_name).to_ascii_lowercase();
    let Some((before, after)) = name.split_once(&listed_stem) else { return false };

    let is_whole_word = !before.ends_with(|last: char| last.is_ascii_alphanumeric())
        && !after.starts_with(|first: char| first.is_ascii_digit());
    let has_extension = after.contains(&format!(".{}", paths::extension(listed)));
    let is_saved_as_text = folder == listed_folder && after == ".txt";
    is_whole_word && (has_extension || is_saved_as_text)
}

/// Whether the file at `path` is only a copy of `listed`, as that is now or as `unpack` wrote it.
fn is_mere_copy(project: &Project, path: &str, listed: &str, written_hash: Option<&str>) -> bool {
    // A file that cannot be read may hold work.
    let Ok(Some(bytes)) = project.folder.read(path) else { return false };
    hash::is_untouched(&bytes, written_hash) || project.folder.holds(listed, &bytes)
}
