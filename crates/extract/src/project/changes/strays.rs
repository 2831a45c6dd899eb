//! Files that the manifest does not know: new assets, renamed ones, and mistakes.

use idformats::{Entry, Kind, State};

use crate::formats::media::{self, Format};
use crate::formats::{MUSIC_RATES, tiled};
use crate::paths;
use crate::project::Project;
use crate::project::layout::names;

#[derive(Default)]
pub struct Unlisted<'a> {
    /// Files that fill an empty slot.
    pub added: Vec<(&'a str, &'a Entry)>,
    /// Files that stand in for a listed one, with that one's path.
    pub stand_ins: Vec<(&'a str, &'a str)>,
    pub strays: Vec<Stray>,
}

/// A file that `pack` does not read.
#[derive(Debug, serde::Serialize)]
pub struct Stray {
    pub path: String,
    /// What to do about it, if it looks like an edit.
    pub advice: Option<String>,
}

const IMAGES: [&str; 3] = ["png", "bmp", "gif"];
/// The extensions of what `import` takes.
const FOREIGN: [&str; 13] =
    ["png", "bmp", "gif", "jpg", "jpeg", "webp", "wav", "mp3", "ogg", "oga", "flac", "mid", "midi"];

fn extensions(kind: Kind) -> Vec<&'static str> {
    match kind {
        Kind::Picture | Kind::MaskedPicture | Kind::Sprite | Kind::Wall => IMAGES.to_vec(),
        Kind::SoundPc | Kind::SoundAdlib => vec!["toml"],
        Kind::Music => MUSIC_RATES.map(|(extension, _)| extension).to_vec(),
        Kind::Level => vec!["tmx"],
        _ => Vec::new(),
    }
}

pub fn sort(project: &Project) -> Unlisted<'_> {
    let mut unlisted = Unlisted::default();
    for path in project.folder.unlisted() {
        let namesakes = namesakes(project, path);
        let advice = match namesakes[..] {
            [namesake] if stands_in(project, path, namesake) => {
                unlisted.stand_ins.push((path, namesake));
                continue;
            }
            _ if let Some(advice) = import_advice(project, path, &namesakes) => Some(advice),
            [] if let Some(entry) = slot_to_fill(project, path) => {
                let first = unlisted.added.iter().find(|(_, other)| *other == entry);
                // Format 1 read only the first, and the others must not start to count.
                let Some((first, _)) =
                    first.filter(|_| !project.corrections().reads_all_files_for_free_slots)
                else {
                    unlisted.added.push((path, entry));
                    continue;
                };
                Some(format!("{first} fills that slot already. Give this file another number"))
            }
            _ => namesake_advice(project, path, &namesakes).or(advice(path).map(Into::into)),
        };
        unlisted.strays.push(Stray { path: path.into(), advice });
    }
    unlisted
}

/// The free slot that a file fills, in a folder of this format.
fn slot_to_fill<'a>(project: &'a Project, path: &str) -> Option<&'a Entry> {
    let corrections = project.corrections();
    free_slot(project, path).filter(|entry| {
        (has_gap(path) || corrections.reads_all_files_for_free_slots)
            && !is_too_new(project, path)
            && (entry.kind() != Kind::Raw || corrections.raw_files_fill_slots)
    })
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

/// The listed files that `path` may be meant as, by its folder and number.
fn namesakes<'a>(project: &'a Project, path: &str) -> Vec<&'a str> {
    let place = |path| (paths::split(path).0, names::number_in(path));
    let listed = project.folder.manifest.chunks().filter_map(|(_, record)| record.path.as_deref());
    let mut namesakes: Vec<&str> =
        listed.filter(|&namesake| place(namesake) == place(path)).collect();
    if place(path).1.is_none() {
        return Vec::new();
    }
    // Dave's single files and a raw level's planes share a number.
    let lower = path.to_ascii_lowercase();
    let starts_it =
        |namesake: &&str| lower.starts_with(&paths::stem(namesake).to_ascii_lowercase());
    let is_missing = |namesake: &&str| project.folder.find(namesake).is_none();
    for narrow in [&starts_it as &dyn Fn(&&str) -> bool, &is_missing] {
        if namesakes.iter().any(narrow) {
            namesakes.retain(narrow);
        }
    }
    namesakes
}

fn kind_of(project: &Project, listed: &str) -> Kind {
    let found = project.folder.manifest.assets().find(|(.., path)| *path == listed);
    let entry = found.and_then(|(file, record, _)| project.entry(file, record).ok());
    entry.map_or(Kind::Raw, Entry::kind)
}

/// Whether a file has a format that `namesake` could be replaced with.
fn is_like(path: &str, namesake: &str) -> bool {
    let is_music = |path| extensions(Kind::Music).contains(&paths::extension(path).as_str());
    paths::extension(path) == paths::extension(namesake)
        || (is_music(path) && is_music(namesake))
        || (is_image(path) && is_image(namesake))
}

fn is_image(path: &str) -> bool {
    IMAGES.contains(&paths::extension(path).as_str())
}

fn is_too_new(project: &Project, path: &str) -> bool {
    !project.corrections().reads_bmp_and_gif && is_image(path) && paths::extension(path) != "png"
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

/// Whether a stray would be read in a folder of today's format.
pub fn would_count(project: &Project, path: &str) -> bool {
    match namesakes(project, path)[..] {
        [namesake] => is_like(path, namesake),
        [] => free_slot(project, path).is_some(),
        _ => false,
    }
}

fn stands_in(project: &Project, path: &str, namesake: &str) -> bool {
    let is_copy = paths::extension(path) == paths::extension(namesake)
        && project.folder.find(namesake).is_some();
    is_like(path, namesake)
        && !is_too_new(project, path)
        && (!is_copy || project.corrections().reads_copies)
}

/// Whether something sets the number apart from the rest of the name.
fn has_gap(path: &str) -> bool {
    let after = paths::split(path).1.trim_start_matches(|c: char| c.is_ascii_digit());
    after.starts_with(['_', '.', ' ', '-'])
}

pub fn free_slot<'a>(project: &'a Project, path: &str) -> Option<&'a Entry> {
    let number = names::number_in(path)?;
    let extension = paths::extension(path);
    project.game.entries().iter().find(|entry| {
        matches!(entry.state(), State::Absent | State::Damaged)
            && entry.index() == number
            && (extensions(entry.kind()).contains(&extension.as_str())
                || (entry.kind() == Kind::Raw && extension == "bin"))
            && names::folder(&project.game, entry) == paths::split(path).0
    })
}

fn advice(path: &str) -> Option<&'static str> {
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
