//! Finds the files that add assets to the game, and gives the game a slot for each.
//!
//! Such a file lies in a folder `added` beside the others of its kind, such as
//! `graphics/sprites/added/0001_lamp.png`. Its name is a number and then a label. The manifest does
//! not list it, so putting it there is all that it takes.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use idformats::{Addition, Entry, Game, Kind};

use super::folder::Folder;
use super::inventory::slots;
use super::layout::names;
use crate::{formats, paths};

/// What follows a wall's label in the name of the file for its dark side.
const DARK_SUFFIX: &str = "_dark";
/// The kind by which an added effect is known, whichever of its two forms has a file.
pub const EFFECT: Kind = Kind::SoundAdlib;

/// A file in a folder `added` that the game does not take.
pub struct RefusedFile {
    pub path: String,
    pub reason: String,
}

/// What the path of a file in a folder `added` says.
struct AddedFile {
    addition: Addition,
    /// The kind of the file's own content, which tells the two forms of an effect apart.
    kind: Kind,
    is_dark_side: bool,
}

/// Gives `game` a slot for each added file in `folder`. Returns the files that it cannot take.
pub fn add_to(game: &mut Game, folder: &Folder) -> Vec<RefusedFile> {
    let mut refused = Vec::new();
    let mut files = Vec::new();
    for path in folder.unlisted_files_in(names::ADDED) {
        match parse(path) {
            Some(Ok(file)) => files.push((path, file)),
            Some(Err(error)) => {
                refused.push(RefusedFile { path: path.into(), reason: error.to_string() })
            }
            None => {}
        }
    }
    // A dark side comes after its light side, which makes the slots of both.
    files.sort_by_key(|(_, file)| file.is_dark_side);

    let mut added = BTreeSet::new();
    for (path, AddedFile { addition, is_dark_side, .. }) in files {
        let identity = identity(&addition);
        // An effect has a file for each form. Any other second file is reported when it is read.
        if added.contains(&identity) {
            continue;
        }
        if is_dark_side {
            let reason = format!(
                "this is the dark side of a wall that the mod does not add. Add the light side as \
                 {:04}_{}.png",
                addition.number, addition.label
            );
            refused.push(RefusedFile { path: path.into(), reason });
        } else if let Err(error) = game.add(addition) {
            refused.push(RefusedFile { path: path.into(), reason: error.message().into() });
        } else {
            added.insert(identity);
        }
    }
    refused
}

/// The entry that the added file at `path` is for, if `game` has a slot for it.
pub fn entry_for<'a>(game: &'a Game, path: &str) -> Option<&'a Entry> {
    // A file whose name is wrong has been refused already.
    let AddedFile { addition, kind, is_dark_side } = parse(path)?.ok()?;
    let mut entries = game.entries().iter().filter(|entry| {
        entry.addition().is_some_and(|other| are_same(other, &addition)) && entry.kind() == kind
    });
    // A wall's dark side is the second of its two entries.
    entries.nth(usize::from(is_dark_side))
}

/// Each addition that `game` has a slot for.
pub fn list(game: &Game) -> Vec<&Addition> {
    // A wall and an effect have two entries each.
    let mut seen = BTreeSet::new();
    let additions = game.entries().iter().filter_map(Entry::addition);
    additions.filter(|addition| seen.insert(identity(addition))).collect()
}

/// Whether two additions are the same asset. The number tells that only for a wall, since otherwise
/// it merely orders the additions of one mod.
pub fn are_same(first: &Addition, second: &Addition) -> bool {
    first.kind == second.kind
        && first.label == second.label
        && (first.kind != Kind::Wall || first.number == second.number)
}

/// A value that two additions share if they [`are_same`].
fn identity(addition: &Addition) -> (Kind, String, Option<usize>) {
    let wall_number = (addition.kind == Kind::Wall).then_some(addition.number);
    (addition.kind, addition.label.clone(), wall_number)
}

/// The path at which the file of an added `entry` is written.
pub fn path_for(game: &Game, entry: &Entry) -> String {
    // The file gets the form that the others of its kind have, such as the rate of a song.
    let mut same_kind = game.entries().iter().filter(|other| other.kind() == entry.kind());
    let example = same_kind.find_map(|other| game.read(other).ok());
    names::path(game, entry, example.as_ref().map_or("png", formats::extension), true)
}

/// Reads the name of an added file. Gives `None` if `path` is not in a folder `added`, or if a file
/// with its extension cannot be an asset of that folder's kind.
fn parse(path: &str) -> Option<Result<AddedFile>> {
    let lower_case_path = path.to_ascii_lowercase();
    let (folder, name) = paths::split(&lower_case_path);
    let kind = names::kind_added_in(folder)?;
    if !slots::can_hold(&paths::extension(name), kind) {
        return None;
    }
    Some(parse_name(kind, paths::stem(name)))
}

fn parse_name(kind: Kind, stem: &str) -> Result<AddedFile> {
    const ADVICE: &str = "the name of an added file is a number and then a label, such as 0050_brick. Rename the file";

    let number = names::number_in(stem).context(ADVICE)?;
    let after_number = stem.trim_start_matches(|character: char| character.is_ascii_digit());
    let label = after_number.trim_start_matches(['_', '-', ' ']);
    ensure!(!label.is_empty(), ADVICE);

    let light_label = if kind == Kind::Wall { label.strip_suffix(DARK_SUFFIX) } else { None };
    let added_kind = if kind == Kind::SoundPc { EFFECT } else { kind };
    let addition = Addition::new(added_kind, number, light_label.unwrap_or(label));
    Ok(AddedFile { addition, kind, is_dark_side: light_label.is_some() })
}
