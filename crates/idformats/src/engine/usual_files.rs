//! What `unpack` usually finds in a family's EXE, so that it can explain why a file is missing.

use super::fields::{GAMEPLAY, HIGH_SCORES, STATES};
use super::texts::TEXTS;
use crate::Kind;

/// A file, or a group of files, that a stock EXE gives a mod.
#[derive(Clone, Copy)]
pub(crate) struct UsualFile {
    /// What a message calls the file.
    pub title: &'static str,
    pub sign: Sign,
}

/// How to tell that a [`UsualFile`] was found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sign {
    /// The EXE has an entry of this name.
    Named(&'static str),
    /// The EXE has an entry of this kind.
    Any(Kind),
    /// The game has tile properties, which may also lie in a file of their own.
    TileProperties,
}

impl UsualFile {
    pub const LEVELS: Self = Self::new("program/levels.toml", Sign::Named("levels"));
    pub const TEXTS: Self = Self::new("program/texts.toml", Sign::Named(TEXTS));
    pub const GAMEPLAY: Self = Self::new("program/gameplay.toml", Sign::Named(GAMEPLAY));
    pub const STATES: Self = Self::new("program/states.toml", Sign::Named(STATES));
    pub const HIGH_SCORES: Self = Self::new("program/high_scores.toml", Sign::Named(HIGH_SCORES));
    pub const PALETTE: Self = Self::new("program/palette.gpl", Sign::Any(Kind::Palette));
    pub const SIGN_ON: Self = Self::new("the sign-on picture", Sign::Named("sign_on"));
    pub const PICTURES: Self = Self::new("the EXE's pictures", Sign::Any(Kind::Picture));
    pub const SMALL_TILES: Self = Self::new("the 8x8 tiles", Sign::Any(Kind::Tiles));
    pub const FONT: Self = Self::new("the font", Sign::Any(Kind::Font));
    pub const SOUNDS: Self = Self::new("the sounds", Sign::Any(Kind::SoundPc));
    pub const LONG_TEXTS: Self = Self::new("the long texts", Sign::Any(Kind::Text));
    pub const TILE_PROPERTIES: Self = Self::new("the tile properties", Sign::TileProperties);

    const fn new(title: &'static str, sign: Sign) -> Self {
        Self { title, sign }
    }
}
