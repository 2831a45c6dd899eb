//! Which asset a file is for, if the manifest does not list it. Its folder and number tell.

use idformats::{Entry, Kind, State};

use crate::formats::MUSIC_RATES;
use crate::paths;
use crate::project::Project;
use crate::project::layout::names;

/// What an unlisted file is to the game's assets.
pub(super) enum Role<'a> {
    /// It is another version of the asset that the manifest lists under this path.
    StandsInFor(&'a str),
    /// It fills this empty slot.
    Fills(&'a Entry),
    None,
}

const IMAGES: [&str; 3] = ["png", "bmp", "gif"];

pub(super) fn role<'a>(project: &'a Project, path: &str) -> Role<'a> {
    match namesakes(project, path)[..] {
        [namesake] if stands_in(project, path, namesake) => Role::StandsInFor(namesake),
        [] => slot_to_fill(project, path).map_or(Role::None, Role::Fills),
        _ => Role::None,
    }
}

/// The extensions of the files that can fill an empty slot of this kind.
fn extensions(kind: Kind) -> Vec<&'static str> {
    match kind {
        Kind::Picture | Kind::MaskedPicture | Kind::Sprite | Kind::Wall => IMAGES.to_vec(),
        Kind::SoundPc | Kind::SoundAdlib => vec!["toml"],
        Kind::Music => MUSIC_RATES.map(|(extension, _)| extension).to_vec(),
        Kind::Level => vec!["tmx"],
        _ => Vec::new(),
    }
}

/// The free slot that a file fills, in a folder of this format.
pub(super) fn slot_to_fill<'a>(project: &'a Project, path: &str) -> Option<&'a Entry> {
    let corrections = project.corrections();
    free_slot(project, path).filter(|entry| {
        (has_gap(path) || corrections.reads_all_files_for_free_slots)
            && !is_too_new(project, path)
            && (entry.kind() != Kind::Raw || corrections.raw_files_fill_slots)
    })
}

/// The listed files that `path` may be meant as, by its folder and number.
pub(super) fn namesakes<'a>(project: &'a Project, path: &str) -> Vec<&'a str> {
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

/// Whether a file has a format that `namesake` could be replaced with.
pub(super) fn is_like(path: &str, namesake: &str) -> bool {
    let is_music = |path| extensions(Kind::Music).contains(&paths::extension(path).as_str());
    paths::extension(path) == paths::extension(namesake)
        || (is_music(path) && is_music(namesake))
        || (is_image(path) && is_image(namesake))
}

pub(super) fn is_image(path: &str) -> bool {
    IMAGES.contains(&paths::extension(path).as_str())
}

fn is_too_new(project: &Project, path: &str) -> bool {
    !project.corrections().reads_bmp_and_gif && is_image(path) && paths::extension(path) != "png"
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

/// The empty slot that a file of this name is for.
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
