//! Assets to the bytes of ordinary files, and back. Nothing here touches the disk or the terminal.

pub mod allowance;
pub mod animation;
mod colors;
mod decoded_image;
pub mod effects;
pub mod frames;
pub mod media;
pub mod nearest;
mod notes;
pub mod palette;
pub mod png;
pub mod settings;
pub mod sheet;
pub mod sheet_json;
pub mod sprite_file;
pub mod text;
pub mod tiled;
pub mod toml_file;
pub mod wav;

use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use idformats::asset::{Asset, Image, Music, Palette, Sprite};
use idformats::{Editor, Entry, Game, Kind};

pub use self::colors::Colors;
pub use self::notes::Notes;

use self::allowance::Account;
use self::media::Format;
use self::tiled::Tilesets;

/// Each kind of IMF file, and its ticks a second.
pub const MUSIC_RATES: [(&str, u32); 2] = [("imf", 560), ("wlf", 700)];

/// The rules about files, which the engines know nothing of.
pub const RULES: [&str; 2] = [sprite_file::EMPTY_RULE, tiled::OFFSET_RULE];

pub struct Converter<'a> {
    pub game: &'a Game,
    /// The game with the edits that its files are to show.
    pub content: Arc<Editor<'a>>,
    pub tilesets: Tilesets<'a>,
    /// Take the nearest colour for one outside the palette.
    pub nearest: bool,
    /// The edited palette. Images may be painted in its colours or in the game's.
    pub palette: Option<Palette>,
}

/// The extension of an asset's file.
pub fn extension(asset: &Asset) -> &'static str {
    match asset {
        Asset::Picture(_) | Asset::Sprite(_) | Asset::Tiles(_) | Asset::Font(_) => "png",
        Asset::Text(_) => "txt",
        Asset::PcSound(_) | Asset::AdlibSound(_) | Asset::TimerSound(_) | Asset::Settings(_) => {
            "toml"
        }
        Asset::Palette(_) => "gpl",
        Asset::DigitalSound(_) => "wav",
        Asset::Music(song) => MUSIC_RATES
            .iter()
            .find(|(_, rate)| *rate == song.rate())
            .map_or("imf", |(name, _)| name),
        Asset::Level(_) => "tmx",
        Asset::Raw(bytes) if bytes.starts_with(b"FORM") && bytes.get(8..12) == Some(b"ILBM") => {
            "lbm"
        }
        _ => "bin",
    }
}

/// The ticks a second in a song's file, by its extension.
pub fn music_rate(path: &str) -> u32 {
    let extension = crate::paths::extension(path);
    MUSIC_RATES.iter().find(|(own, _)| *own == extension).unwrap_or(&MUSIC_RATES[0]).1
}

fn needs_converting(kind: Kind, format: Format, bytes: &[u8]) -> bool {
    match kind {
        Kind::Picture
        | Kind::MaskedPicture
        | Kind::Sprite
        | Kind::Wall
        | Kind::Tiles
        | Kind::Font => !matches!(format, Format::Png | Format::Bmp | Format::Gif),
        Kind::SoundDigital => format != Format::Wav,
        // A song's length may look like another format's first bytes.
        Kind::Music => Music::from_imf(bytes, MUSIC_RATES[0].1).is_err(),
        Kind::SoundPc | Kind::SoundAdlib => format == Format::Midi,
        _ => false,
    }
}

/// An asset as the one image that its file shows.
pub fn image_of(asset: &Asset) -> Option<std::borrow::Cow<'_, Image>> {
    use std::borrow::Cow::{Borrowed, Owned};
    match asset {
        Asset::Picture(image) | Asset::Sprite(Sprite { image, .. }) => Some(Borrowed(image)),
        Asset::Tiles(tiles) => Some(Owned(sheet::of_tiles(tiles))),
        Asset::Font(font) => Some(Owned(sheet::of_font(font))),
        _ => None,
    }
}

impl<'a> Converter<'a> {
    pub fn new(game: &'a Game) -> Self {
        Self::with_edits(game, game.edit())
    }

    /// One whose files show the edits in `content`.
    pub fn with_edits(game: &'a Game, content: Editor<'a>) -> Self {
        let content = Arc::new(content);
        let tilesets = Tilesets::new(game, Arc::clone(&content));
        Self { game, content, tilesets, nearest: false, palette: None }
    }

    fn colors(&self, entry: &Entry, original: Option<&Image>) -> Colors {
        // Sheets need transparency for their empty cells.
        let transparency = entry.is_masked() || matches!(entry.kind(), Kind::Tiles | Kind::Font);
        Colors::new(self.game.palette(entry), transparency, original).or(self.edited_palette(entry))
    }

    /// The edited palette, if it is the one that `entry` is shown with.
    pub fn edited_palette(&self, entry: &Entry) -> Option<&Palette> {
        let edited = self.palette.as_ref()?;
        let own = self.game.program_entries().iter().find(|other| other.kind() == Kind::Palette)?;
        (self.game.palette(entry) == self.game.palette(own)).then_some(edited)
    }

    /// The colours that the packed game shows an entry in.
    pub fn current_palette(&self, entry: &Entry) -> Palette {
        self.edited_palette(entry).cloned().unwrap_or_else(|| self.game.palette(entry))
    }

    /// The file for an asset. `path` is where it will be, for the links in a level.
    pub fn write(&self, entry: &Entry, asset: &Asset, path: &str) -> Result<Vec<u8>> {
        if let Some(image) = image_of(asset) {
            return png::write(&image, &self.colors(entry, Some(&image)));
        }
        Ok(match asset {
            Asset::Raw(bytes) => bytes.clone(),
            Asset::Text(text) => text.clone().into_bytes(),
            Asset::PcSound(sound) => effects::write_pc(sound).into_bytes(),
            Asset::AdlibSound(sound) => effects::write_adlib(sound)?.into_bytes(),
            Asset::TimerSound(sound) => effects::write_timer(sound).into_bytes(),
            Asset::Settings(all) => settings::write(all)?.into_bytes(),
            Asset::Palette(colors) => palette::write(colors).into_bytes(),
            Asset::DigitalSound(sound) => wav::write(sound)?,
            Asset::Music(song) => song.to_imf()?,
            Asset::Level(level) => tiled::write_level(level, entry.index(), &self.tilesets, path),
            _ => bail!("this kind of asset has no file format"),
        })
    }

    pub fn read_image(
        &self,
        bytes: &[u8],
        colors: &Colors,
        original: Option<&Image>,
        account: Account<'_>,
        notes: &mut Notes,
    ) -> Result<Image> {
        let decoded = decoded_image::read(bytes, account, notes)?;
        Ok(colors::read(&decoded, colors, original, self.nearest, notes))
    }

    /// The asset in a file. Whatever the file leaves open is taken from `original`.
    pub fn read(
        &self,
        entry: &Entry,
        original: Option<&Asset>,
        account: Account<'_>,
        bytes: &[u8],
        notes: &mut Notes,
    ) -> Result<Asset> {
        let path = account.path;
        if let Some(format) =
            Format::of(bytes).filter(|&format| needs_converting(entry.kind(), format, bytes))
        {
            let name = format.name();
            ensure!(
                format.medium().can_become(entry.kind()),
                "it is really {name}, which cannot go here. {}",
                media::how_to_make(entry.kind())
            );
            bail!(
                "it is really {name}, which pack does not read here. Move it out of the mod, and \
                 convert it with: extract import MOD FILE --as {path}"
            );
        }
        account.spend(bytes.len())?;
        let old_image = original.and_then(image_of);
        let mut image = || {
            let colors = self.colors(entry, old_image.as_deref());
            self.read_image(bytes, &colors, old_image.as_deref(), account, notes)
        };
        Ok(match (entry.kind(), original) {
            (Kind::Raw, _) => Asset::Raw(bytes.to_vec()),
            (Kind::Picture | Kind::MaskedPicture | Kind::Wall, _) => Asset::Picture(image()?),
            (Kind::Sprite, Some(Asset::Sprite(old))) => {
                let mut sprite = old.clone();
                sprite.image = image()?;
                Asset::Sprite(sprite)
            }
            (Kind::Sprite, _) => Asset::Sprite(Sprite::new(image()?)),
            (_, Some(Asset::Tiles(old))) => {
                Asset::Tiles(sheet::to_tiles(&image()?, old, entry.is_masked())?)
            }
            (Kind::Font, Some(Asset::Font(old))) => {
                let font_sheet = image()?;
                Asset::Font(sheet::to_font(&font_sheet, old, notes)?)
            }
            (Kind::Text, _) => Asset::Text(text::decode(bytes)?),
            (_, Some(Asset::TimerSound(old))) => {
                Asset::TimerSound(effects::read_timer(&text::decode(bytes)?, old)?)
            }
            (_, Some(Asset::Settings(old))) => {
                Asset::Settings(settings::read(&text::decode(bytes)?, old, notes)?)
            }
            (Kind::Palette, _) => Asset::Palette(palette::read(bytes)?),
            (Kind::SoundPc, _) => Asset::PcSound(effects::read_pc(&text::decode(bytes)?)?),
            (Kind::SoundAdlib, _) => Asset::AdlibSound(effects::read_adlib(&text::decode(bytes)?)?),
            (Kind::SoundDigital, _) => Asset::DigitalSound(wav::read(bytes, account)?),
            (Kind::Music, _) => {
                let rate = music_rate(path);
                match original {
                    // The game's own bytes need no guessing about their length word.
                    Some(Asset::Music(old)) if old.rate() == rate && old.to_imf()? == bytes => {
                        Asset::Music(old.clone())
                    }
                    _ => Asset::Music(Music::from_imf(bytes, rate)?),
                }
            }
            (Kind::Level, _) => {
                let old = if let Some(Asset::Level(old)) = original { Some(old) } else { None };
                Asset::Level(tiled::read_level(
                    &text::decode(bytes)?,
                    entry.index(),
                    &self.tilesets,
                    old,
                    account,
                    notes,
                )?)
            }
            _ => bail!("the game has nothing there that this file could replace"),
        })
    }
}
