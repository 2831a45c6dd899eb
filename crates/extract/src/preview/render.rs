//! Makes the card of each asset, and renders the images and sounds that the card shows.

use std::collections::BTreeMap;

use anyhow::Result;
use idformats::asset::{
    Asset, DigitalSound, Image, Level, Palette, PcSound, Pixel, ScreenForm, Sprite,
};
use idformats::{Editor, Entry, Kind};

use super::card::{Card, Content, Hitbox, Status, View};
use super::difference::Difference;
use super::media::MediaFolder;
use super::{audio, level, screen};
use crate::formats::tiled::Tilesets;
use crate::formats::{Colors, Converter, animation, image_of, png, settings, wav};
use crate::project::changes::Edit;
use crate::project::layout::names;
use crate::words;

/// A sprite's origin and hitbox are stored in sixteenths of a pixel.
const UNITS_PER_PIXEL: f64 = 16.0;

/// Makes the cards of one mod. Threads can share it.
pub struct Renderer<'a> {
    pub converter: Converter<'a>,
    /// What the values in levels look like in the edited game.
    pub tilesets: Tilesets<'a>,
    pub media: MediaFolder<'a>,
    pub edits: &'a [Edit],
    /// The game with the edits.
    pub editor: &'a Editor<'a>,
    /// How long the game shows each sprite, by the sprite's label.
    pub frame_millis: BTreeMap<String, i64>,
    /// The colours in which the original game shows EGA art.
    pub original_ega_colors: Palette,
    /// The colours in which the edited game shows EGA art.
    pub ega_colors: Palette,
}

/// Whose tiles, pictures and colours an asset is shown with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Original,
    Mod,
}

impl Renderer<'_> {
    /// Makes the card for `entry`, whose file in the mod is `path`. The card has no findings yet.
    pub fn card(&self, entry: &Entry, path: &str) -> Result<Card> {
        // Reading fails for an empty slot or a damaged chunk, and then there is no original to
        // show.
        let original = self.converter.game.read(entry).ok();
        if let Some((edit, asset)) = self.find_edit(entry) {
            // The edit may be in a file that stands in for the listed one.
            let path = if names::number_in(&edit.path).is_some() { &edit.path } else { path };
            let status = if edit.added { Status::Added } else { Status::Edited };
            let card = self.edited_card(entry, path, original.as_ref(), asset)?;
            return Ok(Card { status, ..card });
        }
        let Some(original) = original else {
            return Ok(self.plain_card(entry, path, caption_only("")));
        };

        // A file that is edited, but has given no asset, could not be read.
        if self.edits.iter().any(|edit| edit.path == path) {
            return Ok(Card {
                status: Status::Edited,
                original: Some(self.view(entry, &original, Side::Original, None)?),
                ..self.plain_card(entry, path, caption_only("cannot be read"))
            });
        }
        let view = self.view(entry, &original, Side::Mod, Some(path))?;
        Ok(self.plain_card(entry, path, view))
    }

    /// A card that shows `edited` beside `original`, with their differences.
    fn edited_card(
        &self,
        entry: &Entry,
        path: &str,
        original: Option<&Asset>,
        edited: &Asset,
    ) -> Result<Card> {
        let mut difference = Difference::default();
        let mut original_view = None;
        if let Some(original) = original {
            difference = Difference::between(&self.converter, entry, original, edited);
            original_view = Some(self.view(entry, original, Side::Original, None)?);
        }
        let current = self.view(entry, edited, Side::Mod, None)?;
        Ok(Card { original: original_view, difference, ..self.plain_card(entry, path, current) })
    }

    /// The card of an untouched asset, which shows only `current`.
    fn plain_card(&self, entry: &Entry, path: &str, current: View) -> Card {
        let frame_millis = entry.label().and_then(|label| self.frame_millis.get(label).copied());
        Card {
            entry: entry.clone(),
            path: path.to_owned(),
            status: Status::Untouched,
            current,
            original: None,
            difference: Difference::default(),
            remarks: Vec::new(),
            budgets: Vec::new(),
            frame_millis: frame_millis.unwrap_or(animation::DEFAULT_FRAME_MILLIS),
        }
    }

    /// The edit that replaces `entry`, and the new asset.
    fn find_edit(&self, entry: &Entry) -> Option<(&Edit, &Asset)> {
        self.edits.iter().find_map(|edit| match &edit.asset {
            Some((edited_entry, asset)) if edited_entry == entry => Some((edit, asset)),
            _ => None,
        })
    }

    /// Renders one version of an asset.
    ///
    /// `mod_file` is a file of the mod that holds exactly this asset. If that is an image, the page
    /// can link to it, and no copy is needed.
    fn view(
        &self,
        entry: &Entry,
        asset: &Asset,
        side: Side,
        mod_file: Option<&str>,
    ) -> Result<View> {
        if let Some(image) = image_of(asset) {
            let url = self.image_url(entry, asset, &image, side, mod_file)?;
            return Ok(image_view(url, asset, &image));
        }
        if is_empty_sound(asset) {
            return Ok(View { caption: "empty".into(), content: Content::EmptySound });
        }
        match asset {
            Asset::PcSound(effect) => {
                let seconds = duration(effect.notes.len(), PcSound::RATE);
                self.synthesized_view(asset, seconds, || audio::play_pc_sound(effect))
            }
            Asset::AdlibSound(effect) => {
                let seconds = duration(effect.notes.len(), PcSound::RATE);
                self.synthesized_view(asset, seconds, || audio::play_adlib_sound(effect))
            }
            Asset::TimerSound(effect) => {
                let seconds = duration(effect.divisors.len(), effect.rate);
                self.synthesized_view(asset, seconds, || audio::play_timer_sound(effect))
            }
            Asset::Music(song) => {
                let seconds = song.ticks() as f64 / f64::from(song.rate());
                self.synthesized_view(asset, seconds, || audio::play_music(song))
            }
            Asset::DigitalSound(DigitalSound(samples)) => {
                let write_wav = || self.converter.write(entry, asset, "");
                let url = self.media.get_or_render(samples, "wav", write_wav)?;
                Ok(audio_view(url, duration(samples.len(), DigitalSound::RATE)))
            }
            Asset::Level(level) => self.level_view(entry, level, side),
            Asset::Text(text) => self.text_view(entry, text, side),
            Asset::Settings(values) => Ok(View {
                caption: words::count(values.items.len(), "value"),
                content: Content::Text(settings::write(values)?),
            }),
            Asset::Palette(palette) => self.palette_view(palette),
            Asset::Raw(bytes) => Ok(self.raw_view(entry, bytes)),
            _ => Ok(caption_only("")),
        }
    }

    /// The URL of a PNG file that shows `image`, the image of `asset`.
    fn image_url(
        &self,
        entry: &Entry,
        asset: &Asset,
        image: &Image,
        side: Side,
        mod_file: Option<&str>,
    ) -> Result<String> {
        // If the colours are edited, even an untouched file no longer shows what the game does.
        let palette = self.palette(entry, side);
        if palette != self.converter.game.palette(entry) {
            let has_transparency = true;
            let colors = Colors::new(palette, has_transparency, Some(image));
            return self.store_image(image, &colors);
        }
        match mod_file {
            Some(path) => Ok(format!("../{path}")),
            None => self.store_png(&self.converter.write(entry, asset, "")?),
        }
    }

    /// The view of a sound that must be played on an emulated speaker or chip. `play` is called
    /// only if no earlier run has rendered this `asset`.
    fn synthesized_view(
        &self,
        asset: &Asset,
        seconds: f64,
        play: impl FnOnce() -> Vec<i16>,
    ) -> Result<View> {
        // The debug form holds all of the asset's fields, so it tells any two sounds apart.
        let source = format!("{asset:?}");
        let write_wav = || wav::write_samples(audio::SAMPLE_RATE, play());
        let url = self.media.get_or_render(source.as_bytes(), "wav", write_wav)?;
        Ok(audio_view(url, seconds))
    }

    fn level_view(&self, entry: &Entry, level: &Level, side: Side) -> Result<View> {
        let tilesets = match side {
            Side::Mod => &self.tilesets,
            Side::Original => &self.converter.tilesets,
        };
        let first_sheet = tilesets.planes().iter().find_map(|plane| plane.legend.sheet.as_ref());
        let palette = self.palette(first_sheet.unwrap_or(entry), side);
        let read_asset = |art: &Entry| self.read_asset(art, side);
        let image =
            level::draw(level, entry.index(), tilesets, palette.colors().len(), &read_asset);

        let (columns, rows) = (level.width(), level.height());
        let content = Content::Level {
            url: self.store_image(&image, &opaque_colors(palette))?,
            width: image.width(),
            height: image.height(),
            columns,
            rows,
            links: level::links(level, entry.index(), tilesets),
        };
        Ok(View { caption: format!("{columns}×{rows} cells"), content })
    }

    /// Shows a help text as the pages that the game draws, and any other text as it is.
    fn text_view(&self, entry: &Entry, text: &str, side: Side) -> Result<View> {
        let editor = match side {
            Side::Mod => self.editor,
            Side::Original => &self.converter.content,
        };
        let pages = editor.help_pages(entry);
        // Help pages are drawn in the colours of the game's pictures.
        let entries = self.converter.game.entries();
        if !pages.is_empty()
            && let Some(picture) = entries.iter().find(|entry| entry.kind() == Kind::Picture)
        {
            let colors = opaque_colors(self.palette(picture, side));
            let urls =
                pages.iter().map(|page| self.store_image(page, &colors)).collect::<Result<_>>()?;
            let content = Content::HelpPages { urls, source: text.to_owned() };
            return Ok(View { caption: words::count(pages.len(), "page"), content });
        }
        let caption = words::count(text.lines().count(), "line");
        Ok(View { caption, content: Content::Text(text.to_owned()) })
    }

    /// Shows the bytes as a screen of text if the game has one in this entry.
    fn raw_view(&self, entry: &Entry, bytes: &[u8]) -> View {
        let caption = words::count(bytes.len(), "byte");
        if let Some(Asset::Raw(original)) = self.read_asset(entry, Side::Original)
            && let Some(form) = ScreenForm::detect(&original)
        {
            let rows = form.rows(bytes).iter().map(|row| screen::runs(row)).collect();
            return View { caption, content: Content::Screen(rows) };
        }
        caption_only(&caption)
    }

    /// Shows a palette as a grid with a small square for each colour.
    fn palette_view(&self, palette: &Palette) -> Result<View> {
        const SQUARES_PER_ROW: usize = 16;
        const SQUARE_SIDE: usize = 4;
        const SIDE: usize = SQUARES_PER_ROW * SQUARE_SIDE;

        let grid = Image::from_fn(SIDE, SIDE, |x, y| {
            let color = y / SQUARE_SIDE * SQUARES_PER_ROW + x / SQUARE_SIDE;
            Pixel::opaque(color as u8)
        });
        let url = self.store_image(&grid, &opaque_colors(palette.clone()))?;
        let content = Content::Image { url, width: SIDE, height: SIDE, hitbox: None };
        Ok(View { caption: "256 colours".into(), content })
    }

    /// The asset that `side` has for `entry`. An empty slot or a damaged chunk gives `None`.
    fn read_asset(&self, entry: &Entry, side: Side) -> Option<Asset> {
        if side == Side::Mod
            && let Some((_, edited)) = self.find_edit(entry)
        {
            return Some(edited.clone());
        }
        self.converter.game.read(entry).ok()
    }

    /// The colours in which `side` shows `entry`.
    fn palette(&self, entry: &Entry, side: Side) -> Palette {
        let (palette, ega_colors) = match side {
            Side::Mod => (self.converter.current_palette(entry), &self.ega_colors),
            Side::Original => (self.converter.game.palette(entry), &self.original_ega_colors),
        };
        let is_ega = palette.colors().len() == ega_colors.colors().len();
        if is_ega { ega_colors.clone() } else { palette }
    }

    /// Puts `image` into the media folder as a PNG file, and gives its URL.
    fn store_image(&self, image: &Image, colors: &Colors) -> Result<String> {
        self.store_png(&png::write(image, colors)?)
    }

    fn store_png(&self, png: &[u8]) -> Result<String> {
        self.media.get_or_render(png, "png", || Ok(png.to_vec()))
    }
}

/// The colours for an image that has no transparent pixels.
fn opaque_colors(palette: Palette) -> Colors {
    Colors::new(palette, false, None)
}

fn caption_only(caption: &str) -> View {
    View { caption: caption.to_owned(), content: Content::Nothing }
}

/// The view of `image`, the image of `asset`, whose file is at `url`.
fn image_view(url: String, asset: &Asset, image: &Image) -> View {
    let (width, height) = (image.width(), image.height());
    let hitbox = match asset {
        Asset::Sprite(sprite) => hitbox_in_image(sprite),
        _ => None,
    };
    let content = Content::Image { url, width, height, hitbox };
    View { caption: format!("{width}×{height}"), content }
}

/// Where a sprite's hitbox lies in its image. The game measures both from the actor's position.
fn hitbox_in_image(sprite: &Sprite) -> Option<Hitbox> {
    let to_pixels = |units: i16| f64::from(units) / UNITS_PER_PIXEL;
    let [left, top, right, bottom] = sprite.hitbox?.map(to_pixels);
    let [image_left, image_top] = sprite.origin.unwrap_or_default().map(to_pixels);
    // The game's right and bottom edges are the last pixels inside the box.
    Some(Hitbox {
        left: left - image_left,
        top: top - image_top,
        width: (right - left + 1.0).max(0.0),
        height: (bottom - top + 1.0).max(0.0),
    })
}

fn audio_view(url: String, seconds: f64) -> View {
    View { caption: format!("{seconds:.1} s"), content: Content::Audio { url } }
}

/// How many seconds `count` notes or samples last, at `rate` of them a second.
fn duration(count: usize, rate: u32) -> f64 {
    count as f64 / f64::from(rate)
}

/// Whether `asset` is an effect or a song that only fills its slot, and has nothing to play.
fn is_empty_sound(asset: &Asset) -> bool {
    match asset {
        Asset::PcSound(effect) => effect.notes.is_empty(),
        Asset::AdlibSound(effect) => effect.notes.is_empty(),
        Asset::TimerSound(effect) => effect.divisors.iter().all(|&divisor| divisor == 0),
        Asset::Music(song) => song.ticks() == 0,
        _ => false,
    }
}
