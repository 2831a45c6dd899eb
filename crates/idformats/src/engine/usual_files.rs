//! What `unpack` usually finds in a family's EXE, so that it can explain why a file is missing.

use super::fields::{GAMEPLAY, HIGH_SCORES, OBJECTS, STATES};
use super::texts::TEXTS;
use crate::Kind;

/// A file, or a group of files, that a stock EXE gives a mod.
#[derive(Clone, Copy)]
pub(crate) struct UsualFile {
    /// What a message calls the file.
    pub title: &'static str,
    pub evidence: Evidence,
}

/// How to tell that a [`UsualFile`] was found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// The EXE has an entry of this name.
    Named(&'static str),
    /// The EXE has an entry of this kind.
    Any(Kind),
    /// The game has tile properties, which may also lie in a file of their own.
    TileProperties,
}

impl UsualFile {
    pub const LEVELS: Self = Self::new("program/levels.toml", Evidence::Named("levels"));
    pub const TEXTS: Self = Self::new("program/texts.toml", Evidence::Named(TEXTS));
    pub const GAMEPLAY: Self = Self::new("program/gameplay.toml", Evidence::Named(GAMEPLAY));
    pub const STATES: Self = Self::new("program/states.toml", Evidence::Named(STATES));
    pub const OBJECTS: Self = Self::new("program/objects.toml", Evidence::Named(OBJECTS));
    pub const HIGH_SCORES: Self =
        Self::new("program/high_scores.toml", Evidence::Named(HIGH_SCORES));
    pub const PALETTE: Self = Self::new("program/palette.gpl", Evidence::Any(Kind::Palette));
    pub const SIGN_ON: Self = Self::new("the sign-on picture", Evidence::Named("sign_on"));
    pub const PICTURES: Self = Self::new("the EXE's pictures", Evidence::Any(Kind::Picture));
    pub const SMALL_TILES: Self = Self::new("the 8x8 tiles", Evidence::Any(Kind::Tiles));
    pub const FONT: Self = Self::new("the font", Evidence::Any(Kind::Font));
    pub const SOUNDS: Self = Self::new("the sounds", Evidence::Any(Kind::SoundPc));
    pub const LONG_TEXTS: Self = Self::new("the long texts", Evidence::Any(Kind::Text));
    pub const TILE_PROPERTIES: Self = Self::new("the tile properties", Evidence::TileProperties);

    const fn new(title: &'static str, evidence: Evidence) -> Self {
        Self { title, evidence }
    }
}
