//! Converts assets to the bytes of ordinary files, and back. Nothing here touches the disk or the
//! terminal.
//!
//! Start at [`Converter`], which picks the module for each kind of asset.
//!
//! | Files | Modules |
//! | --- | --- |
//! | Images | `png` writes them. `decoded_image` reads them, and `color_matching` finds the game's palette indices. Both directions follow `colors` |
//! | Tiles and fonts | `tile_sheet` arranges them as one image |
//! | Sprite sheets for Aseprite | `sprite_sheet`, `sheet_json` and `animation` |
//! | Palettes | `palette` |
//! | Sounds | `wav` and `effects`. `opl_register` names the registers that songs write |
//! | Levels and tilesets | `tiled` |
//! | Mods for ECWolf | `pk3` |
//! | TOML | `settings` and `sprite_file`. `toml_file` changes a file that a modder has edited |
//! | Other programs' files | `media` recognises them. `modid` reads those that ModId exports |
//!
//! The readers share `text` to decode text, `notes` to report faults, `suggestions` to suggest
//! names, and `allowance` to limit their memory.

pub mod allowance;
pub mod animation;
mod color_matching;
mod colors;
mod converter;
mod decoded_image;
pub mod effects;
pub mod media;
pub mod modid;
mod notes;
pub mod opl_register;
pub mod palette;
pub mod pk3;
pub mod png;
pub mod settings;
pub mod sheet_json;
pub mod sprite_file;
pub mod sprite_sheet;
pub mod suggestions;
pub mod text;
pub mod tile_sheet;
pub mod tiled;
pub mod toml_file;
pub mod wav;

use std::borrow::Cow;

use idformats::asset::{Asset, Image, Sprite};

pub use self::colors::Colors;
pub use self::converter::Converter;
pub use self::notes::Notes;

/// The ticks a second in a song whose file has no other known extension.
const IMF_RATE: u32 = 560;

/// The extension of each kind of IMF file, and its ticks a second.
pub const MUSIC_RATES: [(&str, u32); 2] = [("imf", IMF_RATE), ("wlf", 700)];

/// The extension of a song in the KMF format, which is read but never written.
pub const KMF_EXTENSION: &str = "kmf";

/// The ids of the rules about a mod's files. All other rules belong to the engines.
pub const RULES: [&str; 2] = [sprite_file::EMPTY_RULE, tiled::OFFSET_RULE];

/// The extension of the file that an asset is written to.
pub fn extension(asset: &Asset) -> &'static str {
    match asset {
        Asset::Picture(_) | Asset::Sprite(_) | Asset::Tiles(_) | Asset::Font(_) => "png",
        Asset::Text(_) => "txt",
        Asset::PcSound(_) | Asset::AdlibSound(_) | Asset::TimerSound(_) | Asset::Settings(_) => {
            "toml"
        }
        Asset::Palette(_) => "gpl",
        Asset::DigitalSound(_) => "wav",
        Asset::Music(song) => music_extension(song.rate()),
        Asset::Level(_) => "tmx",
        Asset::Raw(bytes) if is_lbm_image(bytes) => "lbm",
        _ => "bin",
    }
}

fn is_lbm_image(bytes: &[u8]) -> bool {
    bytes.starts_with(b"FORM") && bytes.get(8..12) == Some(b"ILBM")
}

/// The extension for a song that has `rate` ticks a second.
fn music_extension(rate: u32) -> &'static str {
    let known = MUSIC_RATES.into_iter().find(|&(_, known_rate)| known_rate == rate);
    known.map_or("imf", |(extension, _)| extension)
}

/// The ticks a second in the song at `path`. The file's extension tells the rate.
pub fn music_rate(path: &str) -> u32 {
    let extension = crate::paths::extension(path);
    let known = MUSIC_RATES.into_iter().find(|&(known_extension, _)| known_extension == extension);
    known.map_or(IMF_RATE, |(_, rate)| rate)
}

/// The image that an asset's PNG file shows, or `None` if the asset is not art.
pub fn image_of(asset: &Asset) -> Option<Cow<'_, Image>> {
    match asset {
        Asset::Picture(image) | Asset::Sprite(Sprite { image, .. }) => Some(Cow::Borrowed(image)),
        Asset::Tiles(tiles) => Some(Cow::Owned(tile_sheet::from_tiles(tiles))),
        Asset::Font(font) => Some(Cow::Owned(tile_sheet::from_font(font))),
        _ => None,
    }
}
