//! Typed values for what a game's chunks hold: images, fonts, texts, sounds, music and levels.
//!
//! [`Game::read`](crate::Game::read) decodes an entry into an [`Asset`], and
//! [`Editor::set`](crate::Editor::set) encodes one again. The types are the same for every game,
//! however that game stores them.

pub(crate) mod cell_text;
pub(crate) mod dave;
mod font;
mod image;
pub(crate) mod intro;
pub(crate) mod kind;
pub(crate) mod latch;
mod level;
mod music;
pub(crate) mod palette;
pub(crate) mod planar;
mod settings;
mod sound;
pub(crate) mod sprite;
pub(crate) mod text;
pub(crate) mod text_screen;
mod tile_properties;
mod tiles;
// This serves the command line, and is not part of the API.
pub(crate) mod tli;
#[doc(hidden)]
pub mod wdc;

pub use font::Font;
pub use image::{Image, Pixel};
pub use level::Level;
pub use music::Music;
pub use palette::Palette;
pub(crate) use settings::{Role, SettingEdit};
pub use settings::{Setting, Settings, Value};
pub use sound::{AdlibSound, DigitalSound, Instrument, Operator, PcSound, TimerSound};
pub use sprite::Sprite;
#[doc(hidden)]
pub use text_screen::{ScreenCell, ScreenForm};
pub use tile_properties::TileProperties;
pub use tiles::Tiles;

/// The content of one [`Entry`](crate::Entry).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Asset {
    /// Decoded bytes with no known meaning.
    Raw(Vec<u8>),
    /// A picture, a masked picture or a wall.
    Picture(Image),
    /// A sprite of any of the games.
    Sprite(Sprite),
    /// All tiles of one kind, such as the background tiles.
    Tiles(Tiles),
    /// A font.
    Font(Font),
    /// A help or story text, with `\n` line ends.
    Text(String),
    /// An effect for the PC speaker.
    PcSound(PcSound),
    /// An effect for the AdLib card.
    AdlibSound(AdlibSound),
    /// A digitised sound.
    DigitalSound(DigitalSound),
    /// A song.
    Music(Music),
    /// A level.
    Level(Level),
    /// An effect for the PC speaker, in the older form of Keen 1 to 3 and Dave 2.
    TimerSound(TimerSound),
    /// Named texts and numbers that lie in the EXE.
    Settings(Settings),
    /// The 256 colours of a VGA game.
    Palette(Palette),
}
