/// What an [`Entry`](crate::Entry) holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Bytes with no known meaning.
    Raw,
    /// An image without transparency.
    Picture,
    /// An image with transparency.
    MaskedPicture,
    /// An image that moves.
    Sprite,
    /// All tiles of one kind.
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
    /// Texts and figures in the EXE.
    Settings,
    /// The game's 256 colours.
    Palette,
}
