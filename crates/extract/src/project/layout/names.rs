//! Where each asset goes in the mod folder.

use idformats::{Engine, Entry, Files, Format, Game, Kind, OpenOptions};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::paths;

pub const ORIGINAL: &str = "original";
pub const PROGRAM: &str = "program";
/// The files that a mod's own script loads.
pub const PROGRAM_FILES: &str = "program/files";
/// The files that a patch makes the game open, and that the original lacks.
pub const EXTRA_FILES: &str = "files/extra";
pub const PATCHES: &str = "patches";
/// What comes from the EXE is numbered from here, which no chunk reaches.
const FIRST_IN_PROGRAM: usize = 9000;
pub const PREVIEW: &str = "preview";
/// What `extract` remembers between runs. It is no part of the mod.
pub const STATE: &str = ".extract";
pub const SPRITE_FILE: &str = "sprites.toml";
pub const PALETTE_FILE: &str = "graphics/palette.gpl";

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
pub enum Part {
    Graphics,
    Audio,
    Levels,
    Program,
}

impl Part {
    /// The archives that hold none of `only`, which is empty for all parts.
    pub fn formats_outside(only: &[Self]) -> Vec<Format> {
        let holders: [(Format, &[Self]); 4] = [
            (Format::Graphics, &[Self::Graphics]),
            (Format::Audio, &[Self::Audio]),
            (Format::Maps, &[Self::Levels]),
            (Format::Vswap, &[Self::Graphics, Self::Audio]),
        ];
        let is_outside =
            |parts: &[Self]| !only.is_empty() && !parts.iter().any(|p| only.contains(p));
        holders
            .into_iter()
            .filter(|(_, parts)| is_outside(parts))
            .map(|(format, _)| format)
            .collect()
    }

    /// Whether the EXE may hold any of `only`. Those of Keen 4 to 6 have no art or sound.
    pub fn may_be_in_program(only: &[Self], game: &Game) -> bool {
        only.is_empty() || only.contains(&Self::Program) || game.engine() != Engine::Keen
    }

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

/// Whether an archive is among those that were given as GAME.
pub fn is_asked_for(options: &OpenOptions, file: &str) -> bool {
    options.archive.as_ref().is_none_or(|only| only.eq_ignore_ascii_case(file))
}

/// The game's own files, by their paths in the mod.
pub fn originals(files: &Files) -> impl Iterator<Item = (String, &[u8])> {
    files.iter().map(|(name, bytes)| (format!("{ORIGINAL}/{name}"), bytes))
}

/// The number that an entry's file name starts with.
pub fn number(entry: &Entry) -> usize {
    if entry.is_in_program() {
        return FIRST_IN_PROGRAM + entry.index();
    }
    entry.part().filter(|_| entry.kind() == Kind::Sprite).unwrap_or(entry.index())
}

/// The number that a file name starts with.
pub fn number_in(path: &str) -> Option<usize> {
    paths::split(path).1.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

/// The folder for an entry's file.
pub fn folder(game: &Game, entry: &Entry) -> String {
    let file = entry.file();
    let format = game.archive(file).map(|archive| archive.format());
    let shared = match (entry.kind(), format) {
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
        (Kind::Level, _) => crate::formats::tiled::FOLDER,
        (Kind::Raw, None) => PROGRAM_FILES,
        (_, None) => PROGRAM,
        (_, Some(Format::Graphics)) => "graphics/raw",
        (_, Some(Format::Audio)) => "audio/raw",
        (_, Some(Format::Maps)) => "levels/raw",
        _ => return format!("files/{file}"),
    };
    if entry.is_in_program() {
        return shared.into();
    }
    // A second archive of a kind, such as CGA beside EGA, gets folders of its own.
    let numbered =
        matches!(format, Some(Format::Graphics | Format::Audio | Format::Maps | Format::Vswap));
    let stem = |name: &str| {
        slug(name.rsplit_once('.').map_or(name, |(stem, _)| stem)).to_ascii_lowercase()
    };
    let mut earlier =
        game.archives().iter().take_while(|other| other.files().all(|own| own != file));
    let second = earlier.any(|other| {
        if numbered { Some(other.format()) == format } else { stem(other.file()) == stem(file) }
    });
    if second { format!("files/{file}/{shared}") } else { shared.into() }
}

/// With `labelled`, a label takes the place of the name that the game holds.
pub fn path(game: &Game, entry: &Entry, extension: &str, labelled: bool) -> String {
    let name = match (entry.kind(), entry.part(), entry.name()) {
        (Kind::Settings | Kind::Palette, _, Some(name)) => {
            return format!("{PROGRAM}/{name}.{extension}");
        }
        // A file that the script loads is for the program that made it.
        (Kind::Raw, _, Some(name)) if entry.is_in_program() => {
            let (stem, extension) =
                paths::split(name).1.rsplit_once('.').unwrap_or((name, extension));
            let extension =
                Some(slug(extension)).filter(|own| !own.is_empty()).unwrap_or("bin".into());
            return format!("{}/{}_{}.{extension}", folder(game, entry), number(entry), slug(stem));
        }
        _ if let Some(label) = entry.label().filter(|_| labelled) => label.into(),
        (Kind::Raw, Some(plane), _) => format!("plane{plane}"),
        // A library's members have extensions of their own.
        (Kind::Raw, _, Some(name)) => slug(name.rsplit_once('.').map_or(name, |(stem, _)| stem)),
        (.., name) => slug(name.unwrap_or_default()),
    };
    let separator = if name.is_empty() { "" } else { "_" };
    format!("{}/{:04}{separator}{name}.{extension}", folder(game, entry), number(entry))
}

/// The letters and digits of a name, with `_` for whatever lies between them.
fn slug(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").chars().take(32).collect()
}
