//! The files that belong to no single chunk: the palette, the sprites' figures, and the tilesets.

use std::collections::BTreeMap;

use anyhow::Result;
use idformats::{Entry, Kind};

use super::entry::UnpackedEntry;
use crate::formats::{Converter, palette, sprite_file, tiled};
use crate::paths;
use crate::project::layout::manifest::{SideFile, SideRole};
use crate::project::layout::{hash, names};

pub struct Side {
    role: SideRole,
    pub path: String,
    pub bytes: Vec<u8>,
}

impl Side {
    pub fn record(&self) -> SideFile {
        SideFile { path: self.path.clone(), role: self.role, hash: hash::of(&self.bytes) }
    }
}

/// All that go with these items.
pub fn of_items(converter: &Converter<'_>, items: &[UnpackedEntry]) -> Result<Vec<Side>> {
    let mut files = of_art(converter, items);
    if items.iter().any(|item| item.file.is_some() && item.entry.kind() == Kind::Level) {
        let image_path =
            |entry: &Entry| Some(items.iter().find(|item| item.entry == *entry)?.path()?.into());
        files.extend(tilesets(converter, image_path)?);
    }
    Ok(files)
}

pub fn of_art(converter: &Converter<'_>, items: &[UnpackedEntry]) -> Vec<Side> {
    palette_file(converter, items).into_iter().chain(sprite_files(items)).collect()
}

fn palette_file(converter: &Converter<'_>, items: &[UnpackedEntry]) -> Option<Side> {
    let is_art = |item: &&UnpackedEntry| {
        item.file.is_some()
            && !item.entry.is_in_program()
            && converter.game.palette(&item.entry).colors().len() > 2
            && matches!(item.entry.kind(), Kind::Picture | Kind::Sprite | Kind::Tiles | Kind::Wall)
    };
    let colors = converter.game.palette(&items.iter().rfind(is_art)?.entry);
    let bytes = palette::write(&colors).into_bytes();
    Some(Side { role: SideRole::Reference, path: names::PALETTE_FILE.into(), bytes })
}

/// One for each folder of sprites.
fn sprite_files(items: &[UnpackedEntry]) -> Vec<Side> {
    let mut folders: BTreeMap<&str, BTreeMap<usize, &str>> = BTreeMap::new();
    for item in items {
        if let (Some(path), Some(section)) = (item.path(), &item.section) {
            let sections = folders.entry(paths::split(path).0).or_default();
            sections.insert(names::number(&item.entry), section);
        }
    }
    let file = |(folder, sections): (&str, BTreeMap<usize, &str>)| Side {
        role: SideRole::Sprites,
        path: format!("{folder}/{}", names::SPRITE_FILE),
        bytes: sprite_file::write(sections.into_values()).into_bytes(),
    };
    folders.into_iter().map(file).collect()
}

/// `image_path` says where an entry's PNG is, if it has one.
pub fn tilesets(
    converter: &Converter<'_>,
    image_path: impl Fn(&Entry) -> Option<String>,
) -> Result<Vec<Side>> {
    let mut copies = BTreeMap::new();
    let tilesets = tiled::write_tilesets(&converter.tilesets, |entry| {
        if let Some(path) = image_path(entry) {
            return Ok(path);
        }
        // The graphics were not unpacked, but the levels should still look like the game.
        let path = format!("{}/icons/{:04}.png", tiled::FOLDER, entry.index());
        copies.extend(UnpackedEntry::new(converter, entry, |_| path.clone())?.file);
        Ok(path)
    })?;

    let side = |(path, bytes): (String, Vec<u8>)| {
        let is_tileset = paths::extension(&path) == "tsx";
        Side { role: if is_tileset { SideRole::Tileset } else { SideRole::Reference }, path, bytes }
    };
    Ok(tilesets.into_iter().chain(copies).map(side).collect())
}
