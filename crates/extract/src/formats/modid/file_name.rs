//! Tells from a file's name what ModId has exported to it.
//!
//! A name starts with the extension of the game's files, as `ck4_sprite_0012.bmp` does. A demo has
//! that at the end instead, as in `demo0.ck4`.

/// What one file of an export holds.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Content {
    /// One of a row of images. The number counts from 0 within its series.
    Numbered(Series, usize),
    Sheet(Sheet),
    /// The hitboxes and origins of the sprites.
    SpriteList,
    /// A screen of Keen 1 to 3. The name is that of the game's file for it.
    Screen(String),
    /// A chunk that the `.def` file has given this name.
    Named(NamedKind, String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Series {
    Fonts,
    Pictures,
    MaskedPictures,
    Sprites,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sheet {
    Small,
    SmallMasked,
    Background,
    Foreground,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum NamedKind {
    Text,
    /// A screen of coloured characters, such as the one that the game quits to.
    TextScreen,
    /// One of the two large words in Keen's intro.
    IntroWord,
    Demo,
    Other,
}

/// A name that ModId could have given a file. Both fields are in lower case.
#[derive(Debug, PartialEq, Eq)]
pub struct FileName {
    /// The extension of the game's files, such as `ck4`.
    pub game: String,
    pub content: Content,
}

impl Content {
    /// The name that ModId gives this file, in the game whose files have the extension `game`.
    pub fn file_name(&self, game: &str) -> String {
        let game = game.to_ascii_lowercase();
        let is_keen_1_to_3 = ["ck1", "ck2", "ck3"].contains(&game.as_str());
        let rest = match self {
            Self::Numbered(Series::Fonts, 0) if is_keen_1_to_3 => "font.bmp".into(),
            Self::Numbered(Series::Fonts, number) => format!("fon_{number:04}.bmp"),
            Self::Numbered(Series::Pictures, number) => format!("pic_{number:04}.bmp"),
            Self::Numbered(Series::MaskedPictures, number) => format!("picm_{number:04}.bmp"),
            Self::Numbered(Series::Sprites, number) => format!("sprite_{number:04}.bmp"),
            Self::Sheet(Sheet::Small) => "tile8.bmp".into(),
            Self::Sheet(Sheet::SmallMasked) => "tile8m.bmp".into(),
            Self::Sheet(Sheet::Background) => "tile16.bmp".into(),
            Self::Sheet(Sheet::Foreground) => "tile16m.bmp".into(),
            Self::SpriteList => "sprites.txt".into(),
            Self::Screen(name) => format!("extern_{name}.bmp"),
            Self::Named(NamedKind::Text, name) => format!("txt_{name}.txt"),
            Self::Named(NamedKind::TextScreen, name) => format!("ansi_{name}.bin"),
            Self::Named(NamedKind::IntroWord, name) => format!("terminator_{name}.bmp"),
            Self::Named(NamedKind::Other, name) => format!("misc_{name}.bin"),
            Self::Named(NamedKind::Demo, name) => return format!("demo{name}.{game}"),
        };
        format!("{game}_{rest}")
    }
}

/// The longest extension that a DOS file can have.
const MAX_GAME_LEN: usize = 3;

/// Reads a file's name, in any letter case. Gives `None` if ModId writes no such file.
pub fn parse(name: &str) -> Option<FileName> {
    let name = name.to_ascii_lowercase();
    let (stem, extension) = name.rsplit_once('.')?;
    if let Some(demo) = stem.strip_prefix("demo")
        && demo.starts_with(|character: char| character.is_ascii_digit())
    {
        let content = Content::Named(NamedKind::Demo, demo.into());
        return Some(FileName { game: extension.into(), content });
    }

    let (game, rest) = stem.split_once('_')?;
    if !(1..=MAX_GAME_LEN).contains(&game.len()) {
        return None;
    }
    Some(FileName { game: game.into(), content: parse_content(rest, extension)? })
}

/// Reads the part of a name that follows the game's extension.
fn parse_content(stem: &str, extension: &str) -> Option<Content> {
    let Some((word, detail)) = stem.split_once('_') else {
        return Some(match (stem, extension) {
            ("tile8", "bmp") => Content::Sheet(Sheet::Small),
            ("tile8m", "bmp") => Content::Sheet(Sheet::SmallMasked),
            ("tile16", "bmp") => Content::Sheet(Sheet::Background),
            ("tile16m", "bmp") => Content::Sheet(Sheet::Foreground),
            // Keen 1 to 3 have only one font.
            ("font", "bmp") => Content::Numbered(Series::Fonts, 0),
            ("sprites", "txt") => Content::SpriteList,
            _ => return None,
        });
    };
    Some(match (word, extension) {
        ("fon", "bmp") => Content::Numbered(Series::Fonts, parse_number(detail)?),
        ("pic", "bmp") => Content::Numbered(Series::Pictures, parse_number(detail)?),
        ("picm", "bmp") => Content::Numbered(Series::MaskedPictures, parse_number(detail)?),
        ("sprite", "bmp") => Content::Numbered(Series::Sprites, parse_number(detail)?),
        ("extern", "bmp") => Content::Screen(detail.into()),
        ("terminator", "bmp") => Content::Named(NamedKind::IntroWord, detail.into()),
        ("txt", "txt") => Content::Named(NamedKind::Text, detail.into()),
        ("ansi", "bin") => Content::Named(NamedKind::TextScreen, detail.into()),
        ("misc", "bin") => Content::Named(NamedKind::Other, detail.into()),
        _ => return None,
    })
}

/// Reads the four digits of an image's number.
fn parse_number(digits: &str) -> Option<usize> {
    if digits.len() != 4 || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    digits.parse().ok()
}
