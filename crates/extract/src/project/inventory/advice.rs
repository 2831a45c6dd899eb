//! What to say of a file that `pack` does not read. One that looks like work always gets a word.

use idformats::{Entry, Kind};

use super::slots::{self, is_image, is_like};
use super::{Inventory, scripts};
use crate::formats::media::{self, Format};
use crate::formats::tiled;
use crate::paths;
use crate::project::Project;
use crate::project::layout::names::{self, PATCHES};
use crate::project::layout::{allowed_files, hash};

/// The extensions of what `import` takes.
const FOREIGN: [&str; 13] =
    ["png", "bmp", "gif", "jpg", "jpeg", "webp", "wav", "mp3", "ogg", "oga", "flac", "mid", "midi"];
/// What editors add to the name of an earlier version.
const BACKUP_ENDINGS: [&str; 4] = ["~", ".bak", ".orig", ".old"];

/// What the modder should do about a file, if it may be meant as an edit.
pub(super) fn for_unread_file(
    project: &Project,
    inventory: &Inventory<'_>,
    path: &str,
) -> Option<String> {
    if scripts::looks_like_script(project, path) {
        let remedy = if project.corrections().applies_patches {
            "with a name that ends in .pat"
        } else {
            "and run extract upgrade"
        };
        return Some(format!("this script is not applied. Put it in {PATCHES}/, {remedy}"));
    }
    let namesakes = slots::namesakes(project, path);
    import_advice(project, path, &namesakes)
        .or_else(|| namesake_advice(project, path, &namesakes))
        .or_else(|| rival_advice(project, inventory, path))
        .or_else(|| place_advice(path).map(Into::into))
        .or_else(|| misnamed_advice(project, path))
}

/// Names the file that fills the same empty slot, in a mod that reads only the first.
fn rival_advice(project: &Project, inventory: &Inventory<'_>, path: &str) -> Option<String> {
    let slot = slots::slot_to_fill(project, path)?;
    let first = inventory.assets().find(|part| part.free_slot() == Some(slot))?.path();
    Some(format!("{first} fills that slot already. Give this file another number"))
}

/// Why a file does not stand in for the listed ones of its number.
fn namesake_advice(project: &Project, path: &str, namesakes: &[&str]) -> Option<String> {
    Some(match namesakes {
        [] => return None,
        [namesake] if is_like(path, namesake) => {
            format!("pack reads {namesake}, not this file. To use it, save it under that name")
        }
        [namesake] => {
            let remedy = media::how_to_make(kind_of(project, namesake));
            format!("pack reads {namesake}, not this file. {remedy}")
        }
        [first, ..] => format!(
            "several files have its number, so pack does not read it. Start its name like the one \
             that it replaces, such as {}",
            paths::split(first).1
        ),
    })
}

fn kind_of(project: &Project, listed: &str) -> Kind {
    let found = project.folder.manifest.assets().find(|asset| asset.path == listed);
    let entry = found.and_then(|asset| project.entry(asset.archive, asset.record).ok());
    entry.map_or(Kind::Raw, Entry::kind)
}

/// The command that converts a file which `pack` cannot read as it is.
fn import_advice(project: &Project, path: &str, namesakes: &[&str]) -> Option<String> {
    let extension = paths::extension(path);
    let is_plain = namesakes.iter().any(|namesake| paths::extension(namesake) == extension)
        || (namesakes.is_empty() && names::number_in(path).is_some() && is_image(path));
    if !FOREIGN.contains(&extension.as_str()) || is_plain || path.starts_with(names::ORIGINAL) {
        return None;
    }
    let format = Format::of(&project.folder.read(path).ok()??)?;
    if let [namesake] = namesakes
        && !format.medium().can_become(kind_of(project, namesake))
    {
        return None;
    }
    let format = format.name();
    let stem = paths::stem(paths::split(path).1).to_ascii_lowercase();
    let mut labels =
        project.folder.manifest.chunks().filter_map(|(_, record)| record.label.as_deref());
    let target = match namesakes {
        [namesake] => namesake,
        _ => labels
            .find(|label| *label == stem)
            .or(["audio", "graphics"].iter().any(|top| path.starts_with(top)).then_some("PATH"))?,
    };
    let [root, file] = [project.folder.root.clone(), project.folder.root.join(path)]
        .map(|path| paths::quoted(&path));
    let hint = if target == "PATH" { ", where PATH is the file that it replaces" } else { "" };
    Some(format!(
        "pack does not read this {format} file. Convert it with: extract import {root} {file} \
         --as {}{hint}",
        paths::quoted(target.as_ref())
    ))
}

/// Advice that follows from a file's folder, number and extension.
fn place_advice(path: &str) -> Option<&'static str> {
    if paths::extension(path) == "tmx" {
        Some(
            "pack does not read it. A new level goes in levels/, and its name starts with a free \
             slot's number",
        )
    } else if path.starts_with(names::PROGRAM) && paths::extension(path) == "gpl" {
        Some("pack does not read it. Only Wolfenstein's EXE has a palette, in program/palette.gpl")
    } else if paths::split(path).0 == tiled::FOLDER && names::number_in(path).is_some() {
        Some(media::how_to_make(Kind::Level))
    } else if path.starts_with(names::ORIGINAL) {
        Some("it is no part of the original game, so pack leaves it out")
    } else if names::number_in(path).is_some() && path.contains('/') {
        Some("the game has no free slot of that number and kind, so pack does not read it")
    } else {
        None
    }
}

/// Advice for a file that has nearly the name of one that counts, or that lies among such files.
fn misnamed_advice(project: &Project, path: &str) -> Option<String> {
    let name = paths::split(path).1.to_ascii_lowercase();
    if BACKUP_ENDINGS.iter().any(|ending| name.ends_with(ending)) {
        return None;
    }
    let manifest = &project.folder.manifest;
    if let Some((listed, hash)) = manifest.files().find(|(listed, _)| resembles(path, listed)) {
        let is_work = holds_other_bytes(project, path, listed, hash);
        return is_work.then(|| {
            format!("pack reads {listed}, not this file. To use it, save it under that name")
        });
    }
    if let Some(original) =
        manifest.original.iter().find(|own| own.file.eq_ignore_ascii_case(&name))
        && project.game.archive(&original.file).is_some()
    {
        let is_work = holds_other_bytes(project, path, &original.path(), Some(&original.hash));
        return is_work.then(|| {
            "pack writes this file of the game itself, and does not read yours. To make edits of \
             it, use extract unpack with --base"
                .into()
        });
    }
    let is_prose = paths::extension(path) == "txt" && !path.starts_with("texts/");
    if is_prose || paths::extension(path) == "md" {
        None
    } else if scripts::is_among_patches(path) {
        Some("no script loads it. Name it in a %patchfile, or move it away".into())
    } else if path.contains('/') && allowed_files::is_mod_file(path) {
        Some(
            "pack does not read it, since the mod has no file of that name. Give it the name of \
             the file that it replaces, or move it away"
                .into(),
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
    let stem = paths::stem(listed_name).to_ascii_lowercase();
    let Some((before, after)) = name.split_once(&stem) else { return false };
    let is_whole_word = !before.ends_with(|last: char| last.is_ascii_alphanumeric())
        && !after.starts_with(|first: char| first.is_ascii_digit());
    let has_extension = after.contains(&format!(".{}", paths::extension(listed)));
    let is_saved_as_text = folder == listed_folder && after == ".txt";
    is_whole_word && (has_extension || is_saved_as_text)
}

/// Whether a file is more than a copy of `listed`, as that is now or as `unpack` wrote it.
fn holds_other_bytes(project: &Project, path: &str, listed: &str, written: Option<&str>) -> bool {
    match project.folder.read(path) {
        Ok(Some(bytes)) => {
            !hash::is_untouched(&bytes, written)
                && !matches!(project.folder.read(listed), Ok(Some(current)) if current == bytes)
        }
        _ => true,
    }
}
