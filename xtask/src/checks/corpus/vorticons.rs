//! Checks Keen 1 to 3 against `expected.tsv`, which lies beside their folders.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use idformats::asset::{Asset, Image};
use idformats::{Format, Game};

use super::expected::short_hash;
use crate::support::files::read_files;

fn indices<'a>(images: impl IntoIterator<Item = &'a Image>) -> Vec<u8> {
    let pixels = images.into_iter().flat_map(Image::pixels);
    pixels.map(|pixel| pixel.color + 16 * u8::from(pixel.transparent)).collect()
}

fn bytes<'a>(words: impl IntoIterator<Item = &'a u16>) -> Vec<u8> {
    words.into_iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// Compares both ways, so that an asset too many fails as well.
pub fn expected_rows(folder: &Path, table: &Path) -> Result<Option<String>> {
    let Ok(text) = std::fs::read_to_string(table) else { return Ok(None) };
    let game = Game::open(read_files(folder)?.into_iter().collect())?;
    let mut found = BTreeSet::new();
    for entry in game.entries() {
        let index = entry.index();
        let name = entry.name().unwrap_or_default();
        let size = |image: &Image| format!("{}x{}", image.width(), image.height());
        let is_latch = game.archive(entry.file()).context("no archive")?.format() == Format::Latch;
        let (head, content) = match game.read(entry) {
            Ok(Asset::Picture(image)) if is_latch => {
                (format!("picture\t{index}\t{}", size(&image)), indices([&image]))
            }
            Ok(Asset::Picture(image)) => {
                (format!("screen\t{name}\t{}", size(&image)), indices([&image]))
            }
            Ok(Asset::Sprite(sprite)) => {
                (format!("sprite\t{index}\t{}", size(&sprite.image)), indices([&sprite.image]))
            }
            Ok(Asset::Tiles(all)) => {
                (format!("{name}\tall\t{}", all.tiles.len()), indices(all.tiles.iter().flatten()))
            }
            Ok(Asset::Level(level)) => (
                format!("level\t{index}\t{}x{}", level.width(), level.height()),
                bytes(level.planes().iter().flatten().flatten()),
            ),
            Ok(Asset::TimerSound(sound)) => {
                (format!("sound\t{index}\t{}", sound.divisors.len()), bytes(&sound.divisors))
            }
            _ => continue,
        };
        found.insert(format!("{head}\t{}", short_hash(&content)));
    }
    let rows: BTreeSet<String> = text.lines().skip(1).map(Into::into).collect();
    let differing = rows.symmetric_difference(&found).next();
    ensure!(differing.is_none(), "expected.tsv and the game differ at {differing:?}");
    Ok(Some(format!("{} rows of expected.tsv", rows.len())))
}
