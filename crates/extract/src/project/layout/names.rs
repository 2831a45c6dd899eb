//! Gives each asset its folder and its file name in the mod.

use idformats::{Entry, Files, Format, Game, Kind, OpenOptions};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::formats::sprite_file::SpriteKey;
use crate::formats::tiled;
use crate::paths;

/// The folder with the game's files, as they were before any edit.
pub const ORIGINAL: &str = "original";
/// The folder with the texts and figures from the EXE.
pub const PROGRAM: &str = "program";
/// The folder with the files that the game's script loads, in a mod of a fan mod.
pub const PROGRAM_FILES: &str = "program/files";
/// The folder with the files that a patch makes the game open, and that the original lacks.
pub const EXTRA_FILES: &str = "files/extra";
/// The folder with the modder's own scripts.
pub const PATCHES: &str = "patches";
/// The name of each folder that holds added assets. It lies among the files of their kind.
pub const ADDED: &str = "added";
/// The folder that `extract preview` writes. It is no part of the mod.
pub const PREVIEW: &str = "preview";
/// The folder with all that `extract` remembers between runs. It is no part of the mod.
pub const STATE: &str = ".extract";
/// The name of the file that holds the figures of the sprites in its folder.
pub const SPRITE_FILE: &str = "sprites.toml";
/// The game's colours, for paint programs. `pack` does not read this file.
pub const PALETTE_FILE: &str = "graphics/palette.gpl";

/// The files of the assets in the EXE are numbered from here, which no chunk's number reaches.
const FIRST_IN_PROGRAM: usize = 9000;
/// The most characters of a name from the game that go into a file name.
const MAX_SLUG_LEN: usize = 32;

/// A part of a game that can be unpacked alone.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    clap::ValueEnum,
    Serialize,
    Deserialize,
    JsonSchema,
)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "Part")]
pub enum GamePart {
    Graphics,
    Audio,
    Levels,
    Program,
}

impl GamePart {
    /// The formats of the archives that hold none of the parts in `only`. An empty `only` stands
    /// for all parts.
    pub fn formats_outside(only: &[Self]) -> Vec<Format> {
        if only.is_empty() {
            return Vec::new();
        }
        let parts_by_format: [(Format, &[Self]); 4] = [
            (Format::Graphics, &[Self::Graphics]),
            (Format::Audio, &[Self::Audio]),
            (Format::Maps, &[Self::Levels]),
            (Format::Vswap, &[Self::Graphics, Self::Audio]),
        ];
        let mut outside = Vec::new();
        for (format, parts) in parts_by_format {
            if !parts.iter().any(|part| only.contains(part)) {
                outside.push(format);
            }
        }
        outside
    }

    /// Whether the EXE may hold any of the parts in `only`.
    pub fn may_be_in_program(only: &[Self], game: &Game) -> bool {
        only.is_empty() || only.contains(&Self::Program) || game.engine().has_art_in_program()
    }

    /// The part of the game that an entry belongs to.
    pub fn containing(game: &Game, entry: &Entry) -> Self {
        let Some(archive) = game.archive(entry.file()) else {
            return match entry.kind() {
                Kind::SoundPc => Self::Audio,
                Kind::Picture | Kind::Tiles | Kind::Font => Self::Graphics,
                _ => Self::Program,
            };
        };
        match (entry.kind(), archive.format()) {
            (Kind::Level, _) => Self::Levels,
            (_, Format::Audio) | (Kind::SoundDigital | Kind::Raw, Format::Vswap) => Self::Audio,
            _ => Self::Graphics,
        }
    }
}

/// Whether the user has asked for the archive `file`. If GAME was one archive, only that one is
/// asked for, and otherwise all are.
pub fn is_asked_for(options: &OpenOptions, file: &str) -> bool {
    options.archive.as_ref().is_none_or(|only| only.eq_ignore_ascii_case(file))
}

/// Gives each of the game's files with its path in the mod.
pub fn originals(files: &Files) -> impl Iterator<Item = (String, &[u8])> {
    files.iter().map(|(name, bytes)| (format!("{ORIGINAL}/{name}"), bytes))
}

/// The number that an entry's file name starts with.
pub fn number(entry: &Entry) -> usize {
    if let Some(addition) = entry.addition() {
        return addition.number;
    }
    if entry.is_in_program() {
        return FIRST_IN_PROGRAM + entry.index();
    }
    match (entry.kind(), entry.part()) {
        // Dave 2 keeps many sprites in one chunk.
        (Kind::Sprite, Some(sprite_number)) => sprite_number,
        _ => entry.index(),
    }
}

/// What `sprites.toml` calls the sprite in `entry`.
pub fn sprite_key(entry: &Entry) -> SpriteKey {
    match entry.addition() {
        Some(addition) => SpriteKey::Label(addition.label.clone()),
        None => SpriteKey::Number(number(entry)),
    }
}

/// The number that the file name in `path` starts with, if it starts with one.
pub fn number_in(path: &str) -> Option<usize> {
    let (_, name) = paths::split(path);
    let digit_count = name.bytes().take_while(u8::is_ascii_digit).count();
    name[..digit_count].parse().ok()
}

/// The folder for an entry's file.
pub fn folder(game: &Game, entry: &Entry) -> String {
    let file = entry.file();
    let format = game.archive(file).map(|archive| archive.format());
    let Some(usual) = usual_folder(entry.kind(), format) else {
        return format!("files/{file}");
    };
    if entry.addition().is_some() {
        return format!("{usual}/{ADDED}");
    }
    if !entry.is_in_program() && is_second_of_its_kind(game, file, format) {
        return format!("files/{file}/{usual}");
    }
    usual.into()
}

/// The kind of the assets that are added in `folder`, if it is one of the folders for that.
pub fn kind_added_in(folder: &str) -> Option<Kind> {
    let (parent, name) = paths::split(folder);
    if name != ADDED {
        return None;
    }
    let kinds = [
        Kind::Wall,
        Kind::Sprite,
        Kind::Picture,
        Kind::SoundDigital,
        Kind::SoundPc,
        Kind::SoundAdlib,
        Kind::Music,
    ];
    kinds.into_iter().find(|&kind| usual_folder(kind, None) == Some(parent))
}

/// The folder for assets of this kind, from an archive of this format. `format` is `None` for
/// assets that lie in no archive. Gives `None` if such assets get a folder named after their file.
fn usual_folder(kind: Kind, format: Option<Format>) -> Option<&'static str> {
    let folder = match (kind, format) {
        (Kind::Picture, _) => "graphics/pictures",
        (Kind::MaskedPicture, _) => "graphics/masked_pictures",
        (Kind::Sprite, _) => "graphics/sprites",
        (Kind::Tiles, _) => "graphics/tiles",
        (Kind::Font, _) => "graphics/fonts",
        (Kind::Wall, _) => "graphics/walls",
        (Kind::Text, _) => "texts",
        (Kind::SoundPc, _) => "audio/pc",
        (Kind::SoundAdlib, _) => "audio/adlib",
        (Kind::SoundDigital, _) => "audio/digital",
        (Kind::Music, _) => "audio/music",
        (Kind::Level, _) => tiled::FOLDER,
        (Kind::Raw, None) => PROGRAM_FILES,
        (_, None) => PROGRAM,
        (_, Some(Format::Graphics)) => "graphics/raw",
        (_, Some(Format::Audio)) => "audio/raw",
        (_, Some(Format::Maps)) => "levels/raw",
        _ => return None,
    };
    Some(folder)
}

/// Whether an earlier archive of the game would give its assets the same paths as the archive
/// `file`, as EGA graphics do beside CGA graphics. The later archive then gets folders of its own.
fn is_second_of_its_kind(game: &Game, file: &str, format: Option<Format>) -> bool {
    let mut earlier_archives =
        game.archives().iter().take_while(|archive| !archive.files().any(|name| name == file));

    let has_numbered_chunks =
        matches!(format, Some(Format::Graphics | Format::Audio | Format::Maps | Format::Vswap));
    if has_numbered_chunks {
        return earlier_archives.any(|archive| Some(archive.format()) == format);
    }
    // The assets of the other formats are told apart by the names of their files.
    let stem = slug(without_extension(file));
    earlier_archives
        .any(|archive| slug(without_extension(archive.file())).eq_ignore_ascii_case(&stem))
}

/// The path of an entry's file, such as `graphics/sprites/0130_keen_stand_right.png`.
///
/// If `labelled` is set, the entry's label takes the place of the name that the game holds for it.
pub fn path(game: &Game, entry: &Entry, extension: &str, labelled: bool) -> String {
    match (entry.kind(), entry.name()) {
        (Kind::Settings | Kind::Palette, Some(name)) => format!("{PROGRAM}/{name}.{extension}"),
        (Kind::Raw, Some(name)) if entry.is_in_program() => {
            loaded_file_path(game, entry, name, extension)
        }
        _ => {
            let name = name_after_number(entry, labelled);
            let separator = if name.is_empty() { "" } else { "_" };
            format!("{}/{:04}{separator}{name}.{extension}", folder(game, entry), number(entry))
        }
    }
}

/// The path for the file `name` that the game's script loads. The file keeps its extension, so
/// that the program which made it can still open it.
fn loaded_file_path(game: &Game, entry: &Entry, name: &str, usual_extension: &str) -> String {
    let (_, file_name) = paths::split(name);
    let (stem, extension) = file_name.rsplit_once('.').unwrap_or((name, usual_extension));
    let mut extension = slug(extension);
    if extension.is_empty() {
        extension = "bin".into();
    }
    format!("{}/{}_{}.{extension}", folder(game, entry), number(entry), slug(stem))
}

/// The words that follow the number in an entry's file name. There may be none.
fn name_after_number(entry: &Entry, labelled: bool) -> String {
    if entry.addition().is_some() {
        return entry.name().unwrap_or_default().into();
    }
    if labelled && let Some(label) = entry.label() {
        return label.into();
    }
    match (entry.kind(), entry.part(), entry.name()) {
        (Kind::Raw, Some(plane), _) => format!("plane{plane}"),
        // A library's members have extensions of their own.
        (Kind::Raw, None, Some(name)) => slug(without_extension(name)),
        (_, _, Some(name)) => slug(name),
        (_, _, None) => String::new(),
    }
}

/// Gives what comes before the last dot of a name, or the whole name if it has no dot.
fn without_extension(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// Makes a name safe for a file. Its letters and digits stay, with one `_` for whatever lies
/// between them.
fn slug(name: &str) -> String {
    let words: Vec<&str> = name
        .split(|character: char| !character.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    words.join("_").chars().take(MAX_SLUG_LEN).collect()
}
