//! The kinds of thing that a game holds.

/// What an [`Entry`](crate::Entry) holds. This is known without decoding the entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Bytes with no known meaning.
    Raw,
    /// An image without transparency.
    Picture,
    /// An image with transparency.
    MaskedPicture,
    /// An image of an actor or an object, which is drawn over the level.
    Sprite,
    /// All tiles of one kind, such as the background tiles.
    Tiles,
    /// A font.
    Font,
    /// A Wolfenstein wall texture.
    Wall,
    /// A help or story text.
    Text,
    /// An effect for the PC speaker.
    SoundPc,
    /// An effect for the AdLib card.
    SoundAdlib,
    /// A digitised sound.
    SoundDigital,
    /// A song.
    Music,
    /// A level.
    Level,
    /// Named texts and numbers that lie in the EXE.
    Settings,
    /// The 256 colours of a VGA game.
    Palette,
}
