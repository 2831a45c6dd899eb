//! One file, converted for one slot.

use anyhow::{Result, anyhow, ensure};
use idformats::asset::{Asset, Image, Pixel, Sprite, Tiles};
use idformats::{Entry, Kind};
use image::RgbaImage;

use super::bank::Bank;
use super::{effect, photo, recording, score, song};
use crate::formats::media::{self, Format, Medium};
use crate::formats::{Converter, image_of, music_rate, sheet};
use crate::words;

/// The side of a missing wall or sprite, which only Wolfenstein has.
const PAGE: usize = 64;
/// What is left of a colour on a wall's dark side, in percent.
const SHADE: u16 = 70;

/// How an image is made to fit.
#[derive(clap::Args)]
pub struct Framing {
    /// Mix the palette's colours to come closer to the image's
    #[arg(long)]
    dither: bool,
    /// Fill the slot, and cut off what is over; usual for pictures and walls
    #[arg(long)]
    crop: bool,
    /// Show all of the image, with a margin; usual for sprites
    #[arg(long, conflicts_with = "crop")]
    fit: bool,
}

pub struct Job<'a> {
    pub converter: Converter<'a>,
    /// The file's, for warnings.
    pub name: &'a str,
    pub bytes: Vec<u8>,
    pub format: Format,
    pub bank: Bank,
    pub framing: &'a Framing,
}

/// What a file has become.
pub struct Converted {
    pub asset: Asset,
    /// Follows the file's name in the report, and says what was lost.
    pub remark: String,
}

impl Job<'_> {
    pub fn check(&self, entry: &Entry, asset: &Asset) -> Result<()> {
        let mut editor = self.converter.game.edit();
        let packed =
            editor.set_unchecked(entry, asset).and_then(|()| editor.pack(&Default::default()));
        packed.map(drop).map_err(|error| anyhow!("{}", error.message()))
    }

    /// The file as an asset for `entry`, whose file in the mod is `path`. An image gets the size of
    /// `old`, and an effect its priority.
    pub fn convert(
        &self,
        entry: &Entry,
        old: Option<Asset>,
        path: &str,
        warnings: &mut Vec<String>,
    ) -> Result<Converted> {
        match (self.format.medium(), entry.kind()) {
            (Medium::Image(_), _) => self.image(&self.picture(warnings)?, entry, old, warnings),
            (Medium::Recording, _) => {
                let sound = recording::read(self.bytes.clone(), self.format)?;
                Ok(Converted { asset: Asset::DigitalSound(sound), remark: String::new() })
            }
            (Medium::Score, Kind::Music) => {
                let rate = music_rate(path);
                let song = song::play(&score::read(&self.bytes)?, &self.bank, rate);
                if let Some(seconds) = song.cut_at {
                    warnings.push(format!(
                        "only the first {seconds:.0} seconds fit a song's 64 KB. For more, take \
                         out tracks or pitch bends"
                    ));
                }
                let remark = format!(
                    ": {}, of which {} dropped and {} shortened",
                    words::count(song.notes, "note"),
                    song.dropped,
                    song.shortened
                );
                Ok(Converted { asset: Asset::Music(song.music), remark })
            }
            (Medium::Score, kind) => {
                let blank = if kind == Kind::SoundPc {
                    Asset::PcSound(Default::default())
                } else {
                    Asset::AdlibSound(Default::default())
                };
                let (mut asset, dropped) =
                    effect::adapt(&score::read(&self.bytes)?, &self.bank, old.unwrap_or(blank))?;
                warnings
                    .extend(effect::cut_to_fit(&mut asset, |cut| self.check(entry, cut).is_ok()));
                Ok(Converted {
                    asset,
                    remark: format!(": {} dropped", words::count(dropped, "note")),
                })
            }
        }
    }

    fn picture(&self, warnings: &mut Vec<String>) -> Result<RgbaImage> {
        let admit = |size| media::check_pixels(size, photo::MAX_PIXELS);
        let source = media::read_image(&self.bytes, self.format, admit)?;
        if media::is_animated(&self.bytes, self.format) {
            warnings.push(format!("{}: {}", self.name, media::ANIMATED));
        }
        Ok(source)
    }

    /// The image as the dark side of a wall.
    pub fn shade(&self, entry: &Entry, warnings: &mut Vec<String>) -> Result<Converted> {
        let mut source = self.picture(warnings)?;
        for channel in source.pixels_mut().flat_map(|pixel| &mut pixel.0[..3]) {
            *channel = (u16::from(*channel) * SHADE / 100) as u8;
        }
        let Converted { asset, remark } = self.image(&source, entry, None, warnings)?;
        Ok(Converted { asset, remark: remark + ", darkened" })
    }

    /// `tiles` with the image's cells on them, in the same shape, from tile `first`.
    pub fn lay(
        &self,
        entry: &Entry,
        mut tiles: Tiles,
        first: usize,
        warnings: &mut Vec<String>,
    ) -> Result<Converted> {
        let source = self.picture(warnings)?;
        let (width, height) = (source.width() as usize, source.height() as usize);
        let Tiles { size, columns, .. } = tiles;
        ensure!(
            width.is_multiple_of(size) && height.is_multiple_of(size) && width <= columns * size,
            "it is {width}x{height}, and must be whole tiles of {size}x{size}, at most {columns} \
             in a row. Resize its canvas"
        );
        let cells = (0..height / size).flat_map(|y| (0..width / size).map(move |x| (x, y)));
        let number = |(x, y): (usize, usize)| first.saturating_add(y * columns + x);
        let last = cells.clone().next_back().map_or(first, number);
        let count = tiles.tiles.len();
        ensure!(
            last < count,
            "it would reach tile {last}, and the last is {}. Give a lower --at",
            count - 1
        );
        let style =
            photo::Style { fit: false, dither: self.framing.dither, masked: entry.is_masked() };
        let image = photo::adapt(
            &source,
            (width, height),
            &self.converter.current_palette(entry),
            &style,
            1.0,
        );
        for (x, y) in cells.clone() {
            tiles.tiles[number((x, y))] = Some(image.crop(x * size, y * size, size, size));
        }
        let remark = format!(": {}, from {first} to {last}", words::count(cells.count(), "tile"));
        Ok(Converted { asset: Asset::Tiles(tiles), remark })
    }

    fn image(
        &self,
        source: &RgbaImage,
        entry: &Entry,
        old: Option<Asset>,
        warnings: &mut Vec<String>,
    ) -> Result<Converted> {
        let name = self.name;
        let size = old
            .as_ref()
            .and_then(image_of)
            .map_or((PAGE, PAGE), |image| (image.width(), image.height()));
        let palette = self.converter.current_palette(entry);
        let is_sprite = entry.kind() == Kind::Sprite;
        let style = photo::Style {
            fit: self.framing.fit || (is_sprite && !self.framing.crop),
            dither: self.framing.dither,
            masked: entry.is_masked(),
        };
        let own = (source.width() as usize, source.height() as usize);
        if let Some(doubt) = shape_doubt(own, size, entry.kind(), &style) {
            warnings.push(format!("{name}: {doubt}"));
        }
        let mut percent = 100_u8;
        loop {
            let mut image =
                photo::adapt(source, size, &palette, &style, f32::from(percent) / 100.0);
            let asset = match (&old, is_sprite) {
                (Some(Asset::Tiles(tiles)), _) => {
                    // A sheet's last row may have cells that are no tiles.
                    let blank = Image::filled(size.0, tiles.size, Pixel::CLEAR);
                    let count = tiles.tiles.len();
                    image.paste(
                        count % tiles.columns * tiles.size,
                        count / tiles.columns * tiles.size,
                        &blank,
                    );
                    Asset::Tiles(sheet::to_tiles(&image, tiles, entry.is_masked())?)
                }
                (_, true) => Asset::Sprite(Sprite::new(image)),
                _ => Asset::Picture(image),
            };
            // A Wolfenstein sprite cannot fill its canvas.
            if !is_sprite || percent <= 30 || self.check(entry, &asset).is_ok() {
                let shrunk = if percent < 100 {
                    format!(", at {percent}% so that it fits")
                } else {
                    String::new()
                };
                return Ok(Converted { asset, remark: format!(": {}x{}{shrunk}", size.0, size.1) });
            }
            percent -= 5;
        }
    }
}

/// A warning, if an image of size `own` can hardly be meant for a slot of this size.
fn shape_doubt(
    own: (usize, usize),
    slot: (usize, usize),
    kind: Kind,
    style: &photo::Style,
) -> Option<String> {
    let a = own.0 * slot.1;
    let b = own.1 * slot.0;
    let is_unlike = a.max(b) > 2 * a.min(b);
    // ModId exports a sprite with one or two panels of its size beside it.
    let has_panels = own.1 == slot.1 && [2 * slot.0, 3 * slot.0].contains(&own.0);
    let outcome = match kind {
        Kind::Sprite | Kind::MaskedPicture if has_panels => {
            "so all of it is made to fit. If it has a mask or a hitbox beside the image, as \
             ModId's files do, cut that off first"
        }
        Kind::Tiles if is_unlike || own.0 < slot.0 => {
            "so it is stretched over all the tiles. To change only a few, add --at and the first"
        }
        _ if !is_unlike => return None,
        _ if style.fit => "so it fills less than half of that. With --crop it fills all",
        _ => "so more than half of it is cut off. With --fit all of it shows",
    };
    Some(format!("it is {}x{}, and the slot is {}x{}, {outcome}", own.0, own.1, slot.0, slot.1))
}
