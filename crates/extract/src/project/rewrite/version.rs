//! A file that the modder has touched, and what it means to the game.

use anyhow::Result;
use idformats::Entry;
use idformats::asset::Asset;

use crate::formats::allowance::Allowance;
use crate::formats::{Converter, Notes, text, toml_file};
use crate::project::changes::Changes;

/// One source's file for a part.
pub struct Version<'a> {
    /// Its path in its own mod.
    pub path: &'a str,
    pub bytes: Vec<u8>,
    /// Whether it is from the first source, whose folder the new mod takes the place of.
    pub is_mine: bool,
}

impl<'a> Version<'a> {
    /// `None` if the file was deleted.
    pub fn read(source: &Changes<'_>, path: &'a str, is_mine: bool) -> Result<Option<Self>> {
        Ok(source.project.folder.read(path)?.map(|bytes| Self { path, bytes, is_mine }))
    }

    /// What to call it in a message.
    pub fn name(&self) -> String {
        format!("{} {}", if self.is_mine { "your" } else { "their" }, self.path)
    }

    /// Whether it has pixels that are no colour of the game's palette.
    pub fn has_foreign_colors(&self, converter: &Converter<'_>, entry: &Entry) -> bool {
        let strict =
            Converter { palette: converter.palette.clone(), ..Converter::new(converter.game) };
        read(converter, entry, self.path, &self.bytes).is_some()
            && read(&strict, entry, self.path, &self.bytes).is_none()
    }
}

/// The asset in a file, unless the file has a fault.
fn read(converter: &Converter<'_>, entry: &Entry, path: &str, bytes: &[u8]) -> Option<Asset> {
    // A free slot has no original.
    let original = converter.game.read(entry).ok();
    let mut notes = Notes::default();
    let allowance = Allowance::new(converter.game);
    let asset =
        converter.read(entry, original.as_ref(), allowance.account(path), bytes, &mut notes);
    asset.ok().filter(|_| notes.errors.is_empty())
}

/// Whether `bytes`, as the file at `path`, would give an entry the content `wanted`.
pub fn means(
    converter: &Converter<'_>,
    entry: &Entry,
    wanted: &Asset,
    path: &str,
    bytes: &[u8],
) -> bool {
    match (read(converter, entry, path, bytes), wanted) {
        (None, _) => false,
        // A sprite's figures are in another file.
        (Some(Asset::Sprite(found)), Asset::Sprite(wanted)) => found.image == wanted.image,
        (Some(found), _) if found == *wanted => true,
        // A song may be stored at another rate than its file has.
        (Some(found), _) => {
            let mut trial = converter.game.edit();
            trial.set_unchecked(entry, &found).is_ok() && trial.read(entry).as_ref() == Ok(wanted)
        }
    }
}

/// `start`, a TOML file, with the values of `wanted` and the comments of all `versions`. `pristine`
/// is what `unpack` writes. If nothing had to change, the bytes are those of `start`.
pub fn combine_toml(
    start: &[u8],
    versions: &[&Version<'_>],
    wanted: &[u8],
    pristine: &[u8],
) -> Result<Vec<u8>> {
    let before = text::decode(start)?;
    let pristine = text::decode(pristine)?;
    let mut file = toml_file::with_values(&before, &text::decode(wanted)?, &pristine)?;
    for version in versions {
        file = toml_file::with_comments(&file, &text::decode(&version.bytes)?, &pristine)?;
    }
    Ok(if file == before { start.to_vec() } else { text::encode_like(&file, start) })
}
