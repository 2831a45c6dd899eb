//! Tells which asset an unlisted file is for, from the file's folder and the number in its name.

use idformats::{Entry, Kind, State};

use crate::formats::{KMF_EXTENSION, MUSIC_RATES};
use crate::paths;
use crate::project::layout::names;
use crate::project::{Project, additions};

/// What an unlisted file is to the game's assets.
pub(super) enum Role<'a> {
    /// The file is another version of the asset that the manifest lists under this path.
    StandsInFor(&'a str),
    /// The file fills this free slot.
    Fills(&'a Entry),
    /// The file is no asset.
    None,
}

/// The extensions of the images that `pack` reads.
const IMAGE_EXTENSIONS: [&str; 3] = ["png", "bmp", "gif"];

/// Tells what the unlisted file at `path` is to the game's assets.
pub(super) fn role<'a>(project: &'a Project, path: &str) -> Role<'a> {
    match namesakes(project, path)[..] {
        [namesake] if can_stand_in(project, path, namesake) => Role::StandsInFor(namesake),
        [] => slot_to_fill(project, path).map_or(Role::None, Role::Fills),
        _ => Role::None,
    }
}

/// The listed files that the file at `path` may be meant to replace, since they have its folder and
/// its number.
pub(super) fn namesakes<'a>(project: &'a Project, path: &str) -> Vec<&'a str> {
    let Some(number) = names::number_in(path) else { return Vec::new() };
    let (folder, _) = paths::split(path);
    let mut namesakes = Vec::new();
    for asset in project.folder.manifest.assets() {
        if paths::split(asset.path).0 == folder && names::number_in(asset.path) == Some(number) {
            namesakes.push(asset.path);
        }
    }

    // Dave 2's single files share a number, and so do a raw level's planes. Then a file whose whole
    // name starts `path` is the likelier one, and after that a file which is missing.
    let lower_case_path = path.to_ascii_lowercase();
    prefer(&mut namesakes, |namesake| {
        lower_case_path.starts_with(&paths::stem(namesake).to_ascii_lowercase())
    });
    prefer(&mut namesakes, |namesake| project.folder.find(namesake).is_none());
    namesakes
}

/// Keeps only the preferred paths, unless none is preferred.
fn prefer(paths: &mut Vec<&str>, is_preferred: impl Fn(&str) -> bool) {
    if paths.iter().any(|path| is_preferred(path)) {
        paths.retain(|path| is_preferred(path));
    }
}

/// Whether this mod reads the file at `path` as another version of the listed file `namesake`.
fn can_stand_in(project: &Project, path: &str, namesake: &str) -> bool {
    let is_copy_beside_listed_file = paths::extension(path) == paths::extension(namesake)
        && project.folder.find(namesake).is_some();
    has_interchangeable_format(path, namesake)
        && !has_format_too_new_for_mod(project, path)
        && (!is_copy_beside_listed_file || project.corrections().reads_copies)
}

/// Whether the extensions of two files stand for the same kind of content.
pub(super) fn has_interchangeable_format(path: &str, other: &str) -> bool {
    paths::extension(path) == paths::extension(other)
        || (is_music(path) && is_music(other))
        || (is_image(path) && is_image(other))
}

/// Whether a file has the extension of an image that `pack` reads.
pub(super) fn is_image(path: &str) -> bool {
    IMAGE_EXTENSIONS.contains(&paths::extension(path).as_str())
}

fn is_music(path: &str) -> bool {
    can_hold(&paths::extension(path), Kind::Music)
}

/// Whether a file is a BMP, a GIF or a KMF song, in a mod so old that it does not read those.
fn has_format_too_new_for_mod(project: &Project, path: &str) -> bool {
    let corrections = project.corrections();
    match paths::extension(path).as_str() {
        "png" => false,
        KMF_EXTENSION => !corrections.reads_kmf_songs,
        _ => is_image(path) && !corrections.reads_bmp_and_gif,
    }
}

/// The free slot that the file at `path` fills, by the rules that this mod was written with.
pub(super) fn slot_to_fill<'a>(project: &'a Project, path: &str) -> Option<&'a Entry> {
    let slot = free_slot(project, path)?;
    let corrections = project.corrections();
    let is_name_accepted = has_gap_after_number(path) || corrections.reads_all_files_for_free_slots;
    let is_kind_accepted = slot.kind() != Kind::Raw || corrections.raw_files_fill_slots;
    if is_name_accepted && is_kind_accepted && !has_format_too_new_for_mod(project, path) {
        Some(slot)
    } else {
        None
    }
}

/// Whether something sets the number apart from the rest of a file's name.
fn has_gap_after_number(path: &str) -> bool {
    let (_, name) = paths::split(path);
    let after_number = name.trim_start_matches(|character: char| character.is_ascii_digit());
    after_number.starts_with(['_', '.', ' ', '-'])
}

/// The free or damaged slot that a file at this path is for, by today's rules.
pub fn free_slot<'a>(project: &'a Project, path: &str) -> Option<&'a Entry> {
    if let Some(added) = additions::entry_for(&project.game, path) {
        return Some(added);
    }
    let number = names::number_in(path)?;
    let extension = paths::extension(path);
    let (folder, _) = paths::split(path);
    project.game.entries().iter().find(|entry| {
        matches!(entry.state(), State::Absent | State::Damaged)
            && entry.index() == number
            && entry.is_in_files()
            && can_hold(&extension, entry.kind())
            && names::folder(&project.game, entry) == folder
    })
}

/// Whether a file with this extension can fill a free slot of this kind.
pub fn can_hold(extension: &str, kind: Kind) -> bool {
    match kind {
        Kind::Picture | Kind::MaskedPicture | Kind::Sprite | Kind::Wall => {
            IMAGE_EXTENSIONS.contains(&extension)
        }
        Kind::SoundPc | Kind::SoundAdlib => extension == "toml",
        Kind::Music => {
            extension == KMF_EXTENSION
                || MUSIC_RATES.iter().any(|(imf_extension, _)| *imf_extension == extension)
        }
        Kind::SoundDigital => extension == "wav",
        Kind::Level => extension == "tmx",
        Kind::Raw => extension == "bin",
        _ => false,
    }
}
