//! Finds the game's entries for the images of a ModId export.

use idformats::{Addition, Entry, Format, Game, Kind};

use crate::formats::modid::file_name::{Series, Sheet};
use crate::paths;

pub const ALL_SERIES: [Series; 4] =
    [Series::Fonts, Series::Pictures, Series::MaskedPictures, Series::Sprites];
pub const ALL_SHEETS: [Sheet; 4] =
    [Sheet::Small, Sheet::SmallMasked, Sheet::Background, Sheet::Foreground];

/// The entries of the archives that ModId exports, without those that the mod adds.
pub fn exported_entries(game: &Game) -> impl Iterator<Item = &Entry> {
    // Of a game with both EGA and CGA graphics, the first archive is taken.
    let archives = [Format::Graphics, Format::Latch, Format::Sprites]
        .map(|format| game.archives().iter().find(|archive| archive.format() == format));
    game.entries().iter().filter(move |entry| {
        entry.is_in_files()
            && archives.iter().flatten().any(|archive| archive.file() == entry.file())
    })
}

/// The game's entries for a series, in the order of ModId's numbers.
pub fn series(game: &Game, series: Series) -> Vec<&Entry> {
    exported_entries(game).filter(|entry| entry.kind() == kind_of(series)).collect()
}

pub fn kind_of(series: Series) -> Kind {
    match series {
        Series::Fonts => Kind::Font,
        Series::Pictures => Kind::Picture,
        Series::MaskedPictures => Kind::MaskedPicture,
        Series::Sprites => Kind::Sprite,
    }
}

/// The label that an image gets if its `number` is beyond the game's own. A later import of the same
/// project finds the image by it.
pub fn label_of_addition(series: Series, number: usize) -> String {
    let word = if series == Series::Sprites { "sprite" } else { "picture" };
    format!("modid_{word}_{number}")
}

/// The entry that the mod has added for the image with this number.
pub fn added(game: &Game, series: Series, number: usize) -> Option<&Entry> {
    let label = label_of_addition(series, number);
    let is_meant =
        |addition: &Addition| addition.kind == kind_of(series) && addition.label == label;
    game.entries().iter().find(|entry| entry.addition().is_some_and(is_meant))
}

pub fn sheet(game: &Game, sheet: Sheet) -> Option<&Entry> {
    let names: &[&str] = match sheet {
        Sheet::Small => &["8x8"],
        Sheet::SmallMasked => &["8x8_masked"],
        // Keen 1 to 3 have only one sheet.
        Sheet::Background => &["background", "tiles"],
        Sheet::Foreground => &["foreground"],
    };
    exported_entries(game).find(|entry| {
        entry.kind() == Kind::Tiles && entry.name().is_some_and(|name| names.contains(&name))
    })
}

/// The screen of Keen 1 to 3 whose file has this name.
pub fn screen<'a>(game: &'a Game, name: &str) -> Option<&'a Entry> {
    game.entries().iter().find(|entry| {
        entry.kind() == Kind::Picture && paths::stem(entry.file()).eq_ignore_ascii_case(name)
    })
}
