//! Converts one file for one slot: chooses the conversion, and says what it lost.

use anyhow::{Result, anyhow, ensure};
use idformats::asset::{Asset, Image, Pixel, Sprite, Tiles};
use idformats::{Engine, Entry, Kind};
use image::RgbaImage;

use super::bank::Bank;
use super::photo::{self, Scaling, Size, Style};
use super::{capture, effect, recording, replay, score, song};
use crate::formats::allowance::Allowance;
use crate::formats::media::{self, Format, Medium};
use crate::formats::{Converter, image_of, modid, music_rate, tile_sheet};
use crate::words;

/// The width and height of an image for an empty slot that demands no size.
const EMPTY_SLOT_SIDE: usize = 64;
/// The largest size that an added picture or sprite is given.
const SCREEN: Size = Size { width: 320, height: 200 };
/// The games store an image's width in steps of this many pixels.
const WIDTH_STEP: usize = 8;
/// How bright a wall's dark side is, compared with its light side.
const DARK_SIDE_PERCENT: u16 = 70;
/// A sprite that the game cannot hold is made smaller in steps of this many percent.
const SHRINK_STEP_PERCENT: u8 = 5;
/// A sprite is never made smaller than this.
const MIN_SPRITE_PERCENT: u8 = 30;

/// How an image is made to fit.
#[derive(clap::Args)]
pub struct Framing {
    /// Mix the palette's colours to come closer to the image's
    #[arg(long)]
    dither: bool,
    /// Fill the slot, and cut off what does not fit. This is the default, except for sprites
    #[arg(long)]
    crop: bool,
    /// Show the whole image, with a margin. This is the default for sprites
    #[arg(long, conflicts_with = "crop")]
    fit: bool,
}

impl Framing {
    /// The style for an image that goes into `entry`.
    fn style_for(&self, entry: &Entry) -> Style {
        let shows_all = self.fit || (entry.kind() == Kind::Sprite && !self.crop);
        Style {
            scaling: if shows_all { Scaling::Fit } else { Scaling::Crop },
            dither: self.dither,
            has_transparency: entry.is_masked(),
        }
    }
}

/// A file that is being imported, with all that it takes to convert it.
pub struct Job<'a> {
    pub converter: Converter<'a>,
    /// The file's name, as warnings show it.
    pub file_name: &'a str,
    pub bytes: Vec<u8>,
    pub format: Format,
    /// The instruments with which a MIDI file is played.
    pub bank: Bank,
    pub framing: &'a Framing,
}

/// The asset that a file has become.
pub struct Converted {
    pub asset: Asset,
    /// The end of the report's line about this asset, which says what was lost. It is empty, or
    /// starts with a colon.
    pub remark: String,
}

impl Job<'_> {
    /// Fails if the game cannot be packed with `asset` in the place of `entry`.
    pub fn check_packs(&self, entry: &Entry, asset: &Asset) -> Result<()> {
        let message_only = |error: idformats::Error| anyhow!("{}", error.message());
        let mut editor = self.converter.game.edit();
        editor.set_unchecked(entry, asset).map_err(message_only)?;
        editor.pack(&editor.options_for_any_target()).map_err(message_only)?;
        Ok(())
    }

    /// Converts the file to an asset for `entry`, whose file in the mod is `path`.
    ///
    /// `old` is the asset that is being replaced. An image gets its size, and an effect its
    /// priority.
    pub fn convert(
        &self,
        entry: &Entry,
        old: Option<Asset>,
        path: &str,
        warnings: &mut Vec<String>,
    ) -> Result<Converted> {
        match self.format.medium() {
            Medium::Image(_) => {
                if let Some(asset) = self.read_modid_bitmap(entry, old.as_ref(), warnings)? {
                    return Ok(Converted { asset, remark: ": ModId's, as it is".into() });
                }
                let source = self.decode_image(warnings)?;
                self.convert_image(&source, entry, old, warnings)
            }
            Medium::Recording => {
                let sound = recording::read(self.bytes.clone(), self.format)?;
                Ok(Converted { asset: Asset::DigitalSound(sound), remark: String::new() })
            }
            Medium::Score if entry.kind() == Kind::Music => {
                self.convert_to_song(music_rate(path), warnings)
            }
            Medium::Score => self.convert_to_effect(entry, old, warnings),
            Medium::Capture => self.replay_capture(music_rate(path), warnings),
        }
    }

    /// Converts the image to the dark side of a wall.
    pub fn convert_to_dark_side(
        &self,
        entry: &Entry,
        warnings: &mut Vec<String>,
    ) -> Result<Converted> {
        let mut source = self.decode_image(warnings)?;
        for pixel in source.pixels_mut() {
            let [rgb @ .., _alpha] = &mut pixel.0;
            for channel in rgb {
                *channel = (u16::from(*channel) * DARK_SIDE_PERCENT / 100) as u8;
            }
        }
        let Converted { asset, remark } = self.convert_image(&source, entry, None, warnings)?;
        Ok(Converted { asset, remark: remark + ", darkened" })
    }

    /// Cuts the image into tiles without scaling it, and puts them on the sheet `tiles`.
    ///
    /// The image's top left tile gets the number `first`, and the others keep their places around
    /// it.
    pub fn place_tiles(
        &self,
        entry: &Entry,
        mut tiles: Tiles,
        first: usize,
        warnings: &mut Vec<String>,
    ) -> Result<Converted> {
        let image = self.read_piece_of_sheet(entry, &tiles, warnings)?;
        let size = Size { width: image.width(), height: image.height() };
        let Tiles { size: side, columns: sheet_columns, .. } = tiles;
        let is_whole_tiles = size.width.is_multiple_of(side) && size.height.is_multiple_of(side);
        ensure!(
            is_whole_tiles && size.width <= sheet_columns * side,
            "the image is {size}, but it must consist of whole tiles of {side}x{side}, with at \
             most {sheet_columns} in a row. Resize its canvas"
        );

        let (columns, rows) = (size.width / side, size.height / side);
        let tile_count = columns * rows;
        let tile_number =
            |column: usize, row: usize| first.saturating_add(row * sheet_columns + column);
        let last = if tile_count == 0 { first } else { tile_number(columns - 1, rows - 1) };
        if entry.can_gain_tiles() && (tiles.tiles.len()..=u16::MAX.into()).contains(&last) {
            tiles.tiles.resize((last + 1).next_multiple_of(sheet_columns), None);
        }
        ensure!(
            last < tiles.tiles.len(),
            "the image would reach tile {last}, but the sheet's last tile is {}. Use a lower \
             number with --at",
            tiles.tiles.len() - 1
        );

        for row in 0..rows {
            for column in 0..columns {
                let tile = image.crop(column * side, row * side, side, side);
                if self.format != Format::Bmp || !modid::is_placeholder(&tile) {
                    tiles.tiles[tile_number(column, row)] = Some(tile);
                }
            }
        }
        let remark = format!(": {}, from {first} to {last}", words::count(tile_count, "tile"));
        Ok(Converted { asset: Asset::Tiles(tiles), remark })
    }

    /// Converts the MIDI file to a song of `rate` ticks a second.
    fn convert_to_song(&self, rate: u32, warnings: &mut Vec<String>) -> Result<Converted> {
        let score = score::read(&self.bytes)?;
        let song = song::play(&score, &self.bank, rate);
        if let Some(seconds) = song.cut_at_seconds {
            warnings.push(format!(
                "only the first {seconds:.0} seconds fit a song's 64 KB. To fit more, remove \
                 tracks or pitch bends from the MIDI file"
            ));
        }
        let remark = format!(
            ": {}, of which {} dropped and {} shortened",
            words::count(song.note_count, "note"),
            song.dropped_notes,
            song.shortened_notes
        );
        Ok(Converted { asset: Asset::Music(song.music), remark })
    }

    /// Converts DOSBox's capture to a song of `rate` ticks a second.
    fn replay_capture(&self, rate: u32, warnings: &mut Vec<String>) -> Result<Converted> {
        let song = replay::to_song(&capture::read(&self.bytes)?, rate)?;
        warnings
            .extend(song.warnings.iter().map(|warning| format!("{}: {warning}", self.file_name)));
        let mut remark = format!(": {:.1} seconds", song.music.ticks() as f64 / f64::from(rate));
        if let Some(voice) = song.new_home_of_voice_0 {
            remark += &format!(", with voice 0 moved to voice {voice}");
        }
        Ok(Converted { asset: Asset::Music(song.music), remark })
    }

    /// Reads the file without scaling it, if it is one of ModId's bitmaps.
    fn read_modid_bitmap(
        &self,
        entry: &Entry,
        old: Option<&Asset>,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Asset>> {
        let game = self.converter.game;
        let allowance = Allowance::new(game);
        let mut remarks = Vec::new();
        let slot = modid::Slot::new(game, entry, old);
        let asset = slot.recognise(&self.bytes, allowance.account(self.file_name), &mut remarks)?;
        warnings.extend(remarks.iter().map(|remark| format!("{}: {remark}", self.file_name)));
        Ok(asset)
    }

    /// Matches the image's colours to those of a sheet of `tiles`, without scaling it.
    fn read_piece_of_sheet(
        &self,
        entry: &Entry,
        tiles: &Tiles,
        warnings: &mut Vec<String>,
    ) -> Result<Image> {
        let game = self.converter.game;
        let allowance = Allowance::new(game);
        let sheet = Asset::Tiles(tiles.clone());
        let slot = modid::Slot::new(game, entry, Some(&sheet));
        if let Some(image) =
            slot.recognise_piece_of_sheet(&self.bytes, allowance.account(self.file_name))?
        {
            return Ok(image);
        }
        let source = self.decode_image(warnings)?;
        let palette = self.converter.current_palette(entry);
        let style = Style { scaling: Scaling::Crop, ..self.framing.style_for(entry) };
        Ok(photo::convert(&source, Size::of_source(&source), &palette, &style, 1.0))
    }

    /// Converts the MIDI file to the kind of effect that `entry` holds.
    fn convert_to_effect(
        &self,
        entry: &Entry,
        old: Option<Asset>,
        warnings: &mut Vec<String>,
    ) -> Result<Converted> {
        let template = match old {
            Some(old) => old,
            None if entry.kind() == Kind::SoundPc => Asset::PcSound(Default::default()),
            None => Asset::AdlibSound(Default::default()),
        };
        let score = score::read(&self.bytes)?;
        let (mut asset, dropped_notes) = effect::from_score(&score, &self.bank, template)?;

        let fits = |candidate: &Asset| self.check_packs(entry, candidate).is_ok();
        if let Some(warning) = effect::cut_to_fit(&mut asset, fits) {
            warnings.push(warning);
        }
        let remark = format!(": {} dropped", words::count(dropped_notes, "note"));
        Ok(Converted { asset, remark })
    }

    /// Decodes the image file, and warns if it is an animation.
    fn decode_image(&self, warnings: &mut Vec<String>) -> Result<RgbaImage> {
        let check_size = |size| media::check_pixels(size, photo::MAX_PIXELS);
        let source = media::read_image(&self.bytes, self.format, check_size)?;
        if media::is_animated(&self.bytes, self.format) {
            warnings.push(format!("{}: {}", self.file_name, media::ANIMATION_WARNING));
        }
        Ok(source)
    }

    /// Scales `source` to the size of `old`, and makes the kind of asset that `entry` holds.
    fn convert_image(
        &self,
        source: &RgbaImage,
        entry: &Entry,
        old: Option<Asset>,
        warnings: &mut Vec<String>,
    ) -> Result<Converted> {
        let is_keen = self.converter.game.engine() == Engine::Keen;
        let may_have_any_size = entry.kind() == Kind::Picture || is_keen;
        if entry.addition().is_some() && old.is_none() && may_have_any_size {
            return Ok(self.convert_at_own_size(source, entry));
        }
        let size = match old.as_ref().and_then(image_of) {
            Some(image) => Size { width: image.width(), height: image.height() },
            None => {
                let side = entry.canvas_side().unwrap_or(EMPTY_SLOT_SIDE);
                Size { width: side, height: side }
            }
        };
        let style = self.framing.style_for(entry);
        if let Some(warning) = shape_warning(Size::of_source(source), size, entry.kind(), &style) {
            warnings.push(format!("{}: {warning}", self.file_name));
        }
        if entry.kind() == Kind::Sprite {
            return Ok(self.convert_to_sprite(source, entry, size, &style));
        }

        let palette = self.converter.current_palette(entry);
        let mut image = photo::convert(source, size, &palette, &style, 1.0);
        let asset = match &old {
            Some(Asset::Tiles(old_tiles)) => {
                clear_spare_cells(&mut image, old_tiles);
                Asset::Tiles(tile_sheet::to_tiles(&image, old_tiles, entry)?)
            }
            _ => Asset::Picture(image),
        };
        Ok(Converted { asset, remark: format!(": {size}") })
    }

    /// Makes an added picture or sprite that is as large as `source`, if that fits on the screen.
    fn convert_at_own_size(&self, source: &RgbaImage, entry: &Entry) -> Converted {
        let size = size_on_screen(Size::of_source(source));
        let style = Style { scaling: Scaling::Crop, ..self.framing.style_for(entry) };
        let palette = self.converter.current_palette(entry);
        let scaled = photo::convert(source, size, &palette, &style, 1.0);

        let size = Size { width: size.width.next_multiple_of(WIDTH_STEP), ..size };
        let margin = if entry.is_masked() { Pixel::CLEAR } else { Pixel::opaque(0) };
        let mut image = Image::filled(size.width, size.height, margin);
        image.paste(0, 0, &scaled);
        let asset = match entry.kind() {
            Kind::Sprite => Asset::Sprite(Sprite::new(image)),
            _ => Asset::Picture(image),
        };
        Converted { asset, remark: format!(": {size}") }
    }

    /// Makes a sprite of `size`, and shrinks its image until the game can hold it. Wolfenstein, for
    /// one, has no room for a sprite that fills its whole canvas.
    fn convert_to_sprite(
        &self,
        source: &RgbaImage,
        entry: &Entry,
        size: Size,
        style: &Style,
    ) -> Converted {
        let palette = self.converter.current_palette(entry);
        let mut percent: u8 = 100;
        let asset = loop {
            let image = photo::convert(source, size, &palette, style, f32::from(percent) / 100.0);
            let asset = Asset::Sprite(Sprite::new(image));
            if percent <= MIN_SPRITE_PERCENT || self.check_packs(entry, &asset).is_ok() {
                break asset;
            }
            percent -= SHRINK_STEP_PERCENT;
        };

        let remark = if percent < 100 {
            format!(": {size}, at {percent}% so that it fits")
        } else {
            format!(": {size}")
        };
        Converted { asset, remark }
    }
}

/// Scales a size down, if need be, until it fits on the screen. It keeps its shape.
fn size_on_screen(size: Size) -> Size {
    let width = size.width.min(SCREEN.width).min(size.width * SCREEN.height / size.height.max(1));
    let height = size.height * width / size.width.max(1);
    Size { width: width.max(1), height: height.max(1) }
}

/// Clears the cells that follow the last of `tiles` in the last row of `sheet`.
fn clear_spare_cells(sheet: &mut Image, tiles: &Tiles) {
    let blank_row = Image::filled(sheet.width(), tiles.size, Pixel::CLEAR);
    let first_spare = tiles.tiles.len();
    let (column, row) = (first_spare % tiles.columns, first_spare / tiles.columns);
    sheet.paste(column * tiles.size, row * tiles.size, &blank_row);
}

/// Gives a warning if an image of the size `source` can hardly be meant for a slot of this size.
fn shape_warning(source: Size, slot: Size, kind: Kind, style: &Style) -> Option<String> {
    // These compare the two ratios of width to height, without a division.
    let source_ratio = source.width * slot.height;
    let slot_ratio = slot.width * source.height;
    let is_other_shape = source_ratio > 2 * slot_ratio || slot_ratio > 2 * source_ratio;
    // ModId exports a sprite with one or two panels of the same size beside it.
    let has_panels =
        source.height == slot.height && [2 * slot.width, 3 * slot.width].contains(&source.width);

    let outcome = match kind {
        Kind::Sprite | Kind::MaskedPicture if has_panels => {
            "so the whole image is made to fit. ModId's files have a mask or a hitbox beside the \
             picture. If this file has them too, cut them off first"
        }
        Kind::Tiles if is_other_shape || source.width < slot.width => {
            "so the image is stretched over all the tiles. To change only a few tiles, add --at \
             with the number of the first tile"
        }
        _ if !is_other_shape => return None,
        _ => match style.scaling {
            Scaling::Fit => {
                "so the image fills less than half of the slot. To fill the whole slot, add \
                 --crop"
            }
            Scaling::Crop => {
                "so more than half of the image is cut off. To show the whole image, add --fit"
            }
        },
    };
    Some(format!("the image is {source}, but the slot is {slot}, {outcome}"))
}
