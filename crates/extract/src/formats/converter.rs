//! Picks the writer or the reader for each kind of asset.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use idformats::asset::{Asset, Image, Music, Palette, Sprite};
use idformats::{Editor, Entry, Game, Kind};

use super::allowance::Account;
use super::media::{self, Format};
use super::tiled::{self, Tilesets};
use super::{
    Colors, IMF_RATE, Notes, color_matching, decoded_image, effects, image_of, modid, music_rate,
    palette, png, settings, text, tile_sheet, wav,
};

/// Writes one game's assets as the files of a mod, and reads those files back.
pub struct Converter<'a> {
    /// The original game.
    pub game: &'a Game,
    /// The game with the edits that the written files are to show.
    pub content: Arc<Editor<'a>>,
    /// The tilesets that the levels refer to.
    pub tilesets: Tilesets<'a>,
    /// Whether a colour outside the palette is read as the nearest colour, and not as an error.
    pub takes_nearest_color: bool,
    /// The mod's palette, if it was edited. Images may be painted in its colours or in the game's.
    pub palette: Option<Palette>,
    /// Whether a file of settings gets a warning if it lacks a key. One that an earlier release
    /// wrote never had the newer keys.
    pub expects_all_settings: bool,
    /// Whether a BMP file in one of ModId's layouts is read as such, and not as a plain image.
    pub reads_modid_bitmaps: bool,
}

impl<'a> Converter<'a> {
    /// A converter whose files show the original game.
    pub fn new(game: &'a Game) -> Self {
        Self::with_edits(game, game.edit())
    }

    /// A converter whose files show the edits in `content`.
    pub fn with_edits(game: &'a Game, content: Editor<'a>) -> Self {
        let content = Arc::new(content);
        let tilesets = Tilesets::new(game, Arc::clone(&content));
        Self {
            game,
            content,
            tilesets,
            takes_nearest_color: false,
            palette: None,
            expects_all_settings: true,
            reads_modid_bitmaps: true,
        }
    }

    /// The edited palette, if it replaces the palette that `entry` is shown with.
    pub fn edited_palette(&self, entry: &Entry) -> Option<&Palette> {
        let edited = self.palette.as_ref()?;
        let palette_entry =
            self.game.program_entries().iter().find(|other| other.kind() == Kind::Palette)?;
        (self.game.palette(entry) == self.game.palette(palette_entry)).then_some(edited)
    }

    /// The palette that the packed game shows `entry` with.
    pub fn current_palette(&self, entry: &Entry) -> Palette {
        match self.edited_palette(entry) {
            Some(edited) => edited.clone(),
            None => self.game.palette(entry),
        }
    }

    /// The colours of an entry's PNG file. `written` is the art that the file is written from.
    fn colors<'i>(&self, entry: &Entry, written: impl IntoIterator<Item = &'i Image>) -> Colors {
        // Sheets need transparency for their empty cells.
        let has_transparency =
            entry.is_masked() || matches!(entry.kind(), Kind::Tiles | Kind::Font);
        Colors::new(self.game.palette(entry), has_transparency, written)
            .with_edited_palette(self.edited_palette(entry))
    }

    /// The bytes of an asset's file.
    ///
    /// `path` is where the file will be in the mod. A level needs it to link to its tilesets.
    pub fn write(&self, entry: &Entry, asset: &Asset, path: &str) -> Result<Vec<u8>> {
        if let Asset::Tiles(tiles) = asset {
            let size = tile_sheet::tile_sheet_size(tiles);
            let colors = self.colors(entry, tiles.tiles.iter().flatten());
            return png::write_strips(size, tile_sheet::rows_from_tiles(tiles), &colors);
        }
        if let Some(image) = image_of(asset) {
            return png::write(&image, &self.colors(entry, [&*image]));
        }
        Ok(match asset {
            Asset::Raw(bytes) => bytes.clone(),
            Asset::Text(text) => text.clone().into_bytes(),
            Asset::PcSound(sound) => effects::write_pc(sound).into_bytes(),
            Asset::AdlibSound(sound) => effects::write_adlib(sound)?.into_bytes(),
            Asset::TimerSound(sound) => effects::write_timer(sound).into_bytes(),
            Asset::Settings(values) => settings::write(values)?.into_bytes(),
            Asset::Palette(colors) => palette::write(colors).into_bytes(),
            Asset::DigitalSound(sound) => wav::write(sound)?,
            Asset::Music(song) => song.to_imf_of_any_length(),
            Asset::Level(level) => tiled::write_level(level, entry.index(), &self.tilesets, path),
            _ => bail!("this kind of asset has no file format"),
        })
    }

    /// Reads a PNG, BMP or GIF file as indices into the game's palette.
    ///
    /// Where a colour could stand for several indices, the pixel in `original` decides.
    pub fn read_image(
        &self,
        bytes: &[u8],
        colors: &Colors,
        original: Option<&Image>,
        account: Account<'_>,
        notes: &mut Notes,
    ) -> Result<Image> {
        let file = decoded_image::read(bytes, account, notes)?;
        Ok(color_matching::to_game_image(&file, colors, original, self.takes_nearest_color, notes))
    }

    /// Reads a file as the asset for `entry`. What the file does not say is taken from `original`.
    ///
    /// A fault that stops the reading is returned. All other faults are added to `notes`.
    pub fn read(
        &self,
        entry: &Entry,
        original: Option<&Asset>,
        account: Account<'_>,
        bytes: &[u8],
        notes: &mut Notes,
    ) -> Result<Asset> {
        refuse_foreign_format(entry.kind(), bytes, account.path)?;
        account.spend(bytes.len())?;
        if self.reads_modid_bitmaps {
            let slot = modid::Slot::new(self.game, entry, original);
            if let Some(asset) = slot.read_in_place(bytes, account, &mut notes.warnings)? {
                return Ok(asset);
            }
        }

        let old_image = original.and_then(image_of);
        let mut read_image = || {
            let colors = self.colors(entry, old_image.as_deref());
            self.read_image(bytes, &colors, old_image.as_deref(), account, notes)
        };
        Ok(match (entry.kind(), original) {
            (Kind::Raw, _) => Asset::Raw(bytes.to_vec()),
            (Kind::Picture | Kind::MaskedPicture | Kind::Wall, _) => Asset::Picture(read_image()?),
            (Kind::Sprite, Some(Asset::Sprite(old))) => {
                let mut sprite = old.clone();
                sprite.image = read_image()?;
                Asset::Sprite(sprite)
            }
            (Kind::Sprite, _) => Asset::Sprite(Sprite::new(read_image()?)),
            (_, Some(Asset::Tiles(old))) => {
                Asset::Tiles(tile_sheet::to_tiles(&read_image()?, old, entry)?)
            }
            (Kind::Font, Some(Asset::Font(old))) => {
                Asset::Font(tile_sheet::to_font(&read_image()?, old, notes)?)
            }
            (Kind::Text, _) => Asset::Text(text::decode(bytes)?),
            (_, Some(Asset::TimerSound(old))) => {
                Asset::TimerSound(effects::read_timer(&text::decode(bytes)?, old)?)
            }
            (_, Some(Asset::Settings(old))) => {
                let source = text::decode(bytes)?;
                Asset::Settings(settings::read(&source, old, self.expects_all_settings, notes)?)
            }
            (Kind::Palette, _) => Asset::Palette(palette::read(bytes)?),
            (Kind::SoundPc, _) => Asset::PcSound(effects::read_pc(&text::decode(bytes)?)?),
            (Kind::SoundAdlib, _) => Asset::AdlibSound(effects::read_adlib(&text::decode(bytes)?)?),
            (Kind::SoundDigital, _) => Asset::DigitalSound(wav::read(bytes, account)?),
            (Kind::Music, _) => Asset::Music(read_song(bytes, account.path, original)?),
            (Kind::Level, _) => {
                let old = match original {
                    Some(Asset::Level(old)) => Some(old),
                    _ => None,
                };
                let source = text::decode(bytes)?;
                let slot = entry.index();
                Asset::Level(tiled::read_level(&source, slot, &self.tilesets, old, account, notes)?)
            }
            _ => bail!("the game has no asset in this slot that the file could replace"),
        })
    }
}

/// Reads an IMF file, at the rate that the extension of `path` stands for. A KMF file is
/// known by its content, and states its own rate.
fn read_song(bytes: &[u8], path: &str, original: Option<&Asset>) -> Result<Music> {
    if Music::is_kmf(bytes) {
        return Ok(Music::from_kmf(bytes)?);
    }
    let rate = music_rate(path);
    // The reader has to guess whether a file starts with a length word. An unchanged file must not
    // depend on that guess.
    if let Some(Asset::Music(old)) = original
        && old.rate() == rate
        && old.to_imf_of_any_length() == bytes
    {
        return Ok(old.clone());
    }
    Ok(Music::from_imf(bytes, rate)?)
}

/// Fails, with advice, if the file holds a known format that `pack` does not read as this `kind`.
fn refuse_foreign_format(kind: Kind, bytes: &[u8], path: &str) -> Result<()> {
    let Some(format) = Format::detect(bytes) else { return Ok(()) };
    if !needs_converting(kind, format, bytes) {
        return Ok(());
    }
    let name = format.name();
    ensure!(
        format.medium().can_become(kind),
        "it is really {name}, which cannot become this kind of asset. {}",
        media::how_to_make(kind)
    );
    bail!(
        "it is really {name}, which must be converted first. Move the file out of the mod, and \
         run: extract import MOD FILE --as {path}"
    );
}

/// Whether a file that looks like `format` cannot be read directly as an asset of this `kind`.
fn needs_converting(kind: Kind, format: Format, bytes: &[u8]) -> bool {
    match kind {
        Kind::Picture
        | Kind::MaskedPicture
        | Kind::Sprite
        | Kind::Wall
        | Kind::Tiles
        | Kind::Font => !matches!(format, Format::Png | Format::Bmp | Format::Gif),
        Kind::SoundDigital => format != Format::Wav,
        // A song's length word may look like the first bytes of another format.
        Kind::Music => Music::from_imf(bytes, IMF_RATE).is_err(),
        Kind::SoundPc | Kind::SoundAdlib => format == Format::Midi,
        _ => false,
    }
}
