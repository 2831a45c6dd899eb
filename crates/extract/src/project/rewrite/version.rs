//! A file that the modder has touched, and what it means to the game.

use anyhow::Result;
use idformats::asset::Asset;
use idformats::{Entry, Kind};

use crate::formats::allowance::Allowance;
use crate::formats::{Converter, Notes, settings, text, tiled, toml_file};
use crate::project::changes::Changes;

/// One source's file for a part.
pub struct Version<'a> {
    /// The file's path in the source.
    pub path: &'a str,
    pub bytes: Vec<u8>,
    /// Whether the source is the first one, whose folder the new mod replaces.
    pub is_mine: bool,
    /// Whether the source was written with all of today's settings.
    had_all_settings: bool,
}

impl<'a> Version<'a> {
    /// Reads a source's file. Gives `None` if the file was deleted.
    pub fn read(source: &Changes<'_>, path: &'a str, is_mine: bool) -> Result<Option<Self>> {
        let had_all_settings = source.project.corrections().settings_were_complete;
        let bytes = source.project.folder.read(path)?;
        Ok(bytes.map(|bytes| Self { path, bytes, is_mine, had_all_settings }))
    }

    /// Whether this is a file of settings from an earlier release that lacks some of today's keys.
    /// Kept as it is, it would hide them from the modder.
    pub fn lacks_newer_settings(&self, converter: &Converter<'_>, entry: &Entry) -> bool {
        if self.had_all_settings || entry.kind() != Kind::Settings {
            return false;
        }
        let Ok(Asset::Settings(today)) = converter.game.read(entry) else { return false };
        let Ok(source) = text::decode(&self.bytes) else { return false };
        // The only warning of that reader is the one for a lacking key.
        let mut notes = Notes::default();
        settings::read(&source, &today, true, &mut notes).is_ok() && !notes.warnings.is_empty()
    }

    /// What a message calls the file, such as `their levels/0001.tmx`.
    pub fn name(&self) -> String {
        let owner = if self.is_mine { "your" } else { "their" };
        format!("{owner} {}", self.path)
    }

    /// Whether the file is an image that can only be read by taking the nearest colours of the
    /// palette. `converter` is one that takes those.
    pub fn has_foreign_colors(&self, converter: &Converter<'_>, entry: &Entry) -> bool {
        let strict =
            Converter { palette: converter.palette.clone(), ..Converter::new(converter.game) };
        read_asset(converter, entry, self.path, &self.bytes).is_some()
            && read_asset(&strict, entry, self.path, &self.bytes).is_none()
    }

    /// Adds to the map or tileset `target` what the modder has added to this version in Tiled, such
    /// as a layer of notes. Warns if an addition is not kept.
    ///
    /// `target` only changes if `is_acceptable` agrees to the result. `pristine` is the file that
    /// `unpack` writes, whose content is no addition.
    pub fn pass_on_additions(
        &self,
        target: &mut Vec<u8>,
        pristine: &[u8],
        is_acceptable: impl Fn(&str) -> bool,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let donor = text::decode(&self.bytes)?;
        if let Some(extended) = tiled::with_additions(&text::decode(target)?, &donor)
            && is_acceptable(&extended)
        {
            *target = extended.into_bytes();
        }

        let known = [text::decode(target)?, text::decode(pristine)?];
        if let Some(lost) = tiled::first_missing_addition(&donor, &known) {
            warnings.push(format!("{lost} in {} is not kept", self.name()));
        }
        Ok(())
    }
}

/// Reads `bytes` as the file at `path` for an entry. Gives `None` if the file has a fault.
fn read_asset(converter: &Converter<'_>, entry: &Entry, path: &str, bytes: &[u8]) -> Option<Asset> {
    // A free slot has no original.
    let original = converter.game.read(entry).ok();
    let mut notes = Notes::default();
    let allowance = Allowance::new(converter.game);
    match converter.read(entry, original.as_ref(), allowance.account(path), bytes, &mut notes) {
        Ok(asset) if notes.errors.is_empty() => Some(asset),
        _ => None,
    }
}

/// Whether `bytes`, as the file at `path`, would give an entry the content `wanted`.
pub fn gives_content(
    converter: &Converter<'_>,
    entry: &Entry,
    wanted: &Asset,
    path: &str,
    bytes: &[u8],
) -> bool {
    let Some(found) = read_asset(converter, entry, path, bytes) else { return false };
    if let (Asset::Sprite(found), Asset::Sprite(wanted)) = (&found, wanted) {
        // A sprite's figures are in another file.
        return found.image == wanted.image;
    }
    if found == *wanted {
        return true;
    }
    // Storing an asset may change it. A song may be stored at another rate than its file has.
    let mut trial = converter.game.edit();
    trial.set_unchecked(entry, &found).is_ok() && trial.read(entry).as_ref() == Ok(wanted)
}

/// Gives the TOML file `start` the values of the file `wanted`, and the comments of all `versions`.
///
/// `pristine` is the file that `unpack` writes, whose comments are not the modder's. If nothing has
/// to change, the result has exactly the bytes of `start`.
pub fn combine_toml(
    start: &[u8],
    versions: &[&Version<'_>],
    wanted: &[u8],
    pristine: &[u8],
) -> Result<Vec<u8>> {
    let before = text::decode(start)?;
    let pristine = text::decode(pristine)?;
    let mut combined = toml_file::with_values(&before, &text::decode(wanted)?, &pristine)?;
    for version in versions {
        combined = toml_file::with_comments(&combined, &text::decode(&version.bytes)?, &pristine)?;
    }
    Ok(if combined == before { start.to_vec() } else { text::encode_like(&combined, start) })
}
