//! Makes the files that belong to no single chunk: the palette, the sprites' figures and the
//! tilesets.

use std::collections::BTreeMap;

use anyhow::Result;
use idformats::{Entry, Kind};

use super::entry::UnpackedEntry;
use crate::formats::sprite_file::SpriteKey;
use crate::formats::{Converter, palette, sprite_file, tiled};
use crate::paths;
use crate::project::layout::manifest::{SideFile, SideRole};
use crate::project::layout::{hash, names};

/// A side file that is ready to be written.
pub struct NewSideFile {
    pub role: SideRole,
    pub path: String,
    pub bytes: Vec<u8>,
}

impl NewSideFile {
    /// The file's record in the manifest.
    pub fn record(&self) -> SideFile {
        SideFile { path: self.path.clone(), role: self.role, hash: hash::of_bytes(&self.bytes) }
    }
}

/// Makes all side files that go with these entries.
pub fn for_entries(
    converter: &Converter<'_>,
    entries: &[UnpackedEntry],
) -> Result<Vec<NewSideFile>> {
    let mut files = for_graphics(converter, entries);
    let has_maps = entries
        .iter()
        .any(|unpacked| unpacked.file.is_some() && unpacked.entry.kind() == Kind::Level);
    if has_maps {
        files.extend(tilesets(converter, |entry| path_among(entries, entry))?);
    }
    Ok(files)
}

/// The path of an entry's file, if the entry is among `entries` and has a file.
fn path_among(entries: &[UnpackedEntry], entry: &Entry) -> Option<String> {
    let unpacked = entries.iter().find(|unpacked| unpacked.entry == *entry)?;
    unpacked.path().map(Into::into)
}

/// Makes the palette and the sprite files that go with these entries.
pub fn for_graphics(converter: &Converter<'_>, entries: &[UnpackedEntry]) -> Vec<NewSideFile> {
    palette_file(converter, entries).into_iter().chain(sprite_files(entries)).collect()
}

/// Makes the palette for paint programs, with the colours of the last coloured image in an archive.
fn palette_file(converter: &Converter<'_>, entries: &[UnpackedEntry]) -> Option<NewSideFile> {
    let image = entries.iter().rfind(|unpacked| is_colored_image(converter, unpacked))?;
    let bytes = palette::write(&converter.game.palette(&image.entry)).into_bytes();
    Some(NewSideFile { role: SideRole::Reference, path: names::PALETTE_FILE.into(), bytes })
}

/// Whether an entry is an image from an archive, has a file, and has more than two colours.
fn is_colored_image(converter: &Converter<'_>, unpacked: &UnpackedEntry) -> bool {
    let entry = &unpacked.entry;
    unpacked.file.is_some()
        && !entry.is_in_program()
        && converter.game.palette(entry).colors().len() > 2
        && matches!(entry.kind(), Kind::Picture | Kind::Sprite | Kind::Tiles | Kind::Wall)
}

/// Makes a `sprites.toml` for each folder of sprites, with its sections in the order of their
/// numbers. Those of the added sprites come last.
fn sprite_files(entries: &[UnpackedEntry]) -> Vec<NewSideFile> {
    let mut sections_by_folder: BTreeMap<&str, BTreeMap<SpriteKey, &str>> = BTreeMap::new();
    for unpacked in entries {
        if let (Some(path), Some(section)) = (unpacked.path(), &unpacked.sprite_section) {
            let (mut folder, _) = paths::split(path);
            if unpacked.entry.addition().is_some() {
                (folder, _) = paths::split(folder);
            }
            let sections = sections_by_folder.entry(folder).or_default();
            sections.insert(names::sprite_key(&unpacked.entry), section);
        }
    }

    let mut files = Vec::new();
    for (folder, sections) in sections_by_folder {
        files.push(NewSideFile {
            role: SideRole::Sprites,
            path: format!("{folder}/{}", names::SPRITE_FILE),
            bytes: sprite_file::write(sections.into_values()).into_bytes(),
        });
    }
    files
}

/// Makes the tilesets and the other files that Tiled needs to show the maps. `image_path` gives
/// the path of an entry's PNG file, if the mod has one.
pub fn tilesets(
    converter: &Converter<'_>,
    image_path: impl Fn(&Entry) -> Option<String>,
) -> Result<Vec<NewSideFile>> {
    let mut image_copies = BTreeMap::new();
    let tiled_files = tiled::write_tilesets(&converter.tilesets, |entry| {
        if let Some(path) = image_path(entry) {
            return Ok(path);
        }
        if entry.addition().is_some() {
            return Ok(names::path(converter.game, entry, "png", true));
        }
        // The graphics were not unpacked, but the levels should still look like the game.
        let path = format!("{}/icons/{:04}.png", tiled::FOLDER, entry.index());
        if let Some(copy) = UnpackedEntry::new(converter, entry, |_| path.clone())?.file {
            image_copies.insert(copy.path, copy.bytes);
        }
        Ok(path)
    })?;

    let mut files = Vec::new();
    for (path, bytes) in tiled_files.into_iter().chain(image_copies) {
        let is_tileset = paths::extension(&path) == "tsx";
        let role = if is_tileset { SideRole::Tileset } else { SideRole::Reference };
        files.push(NewSideFile { role, path, bytes });
    }
    Ok(files)
}
