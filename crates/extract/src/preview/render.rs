//! Turns each asset into what the page shows or plays.

use std::collections::BTreeMap;

use anyhow::Result;
use idformats::asset::{Asset, DigitalSound, Image, Level, Palette, Pixel, Sprite};
use idformats::{Editor, Entry, Kind};

use super::card::{Content, Item, Side, View};
use super::difference::Difference;
use super::media::Media;
use super::{audio, level};
use crate::formats::{Colors, Converter, animation, image_of, png, wav};
use crate::project::changes::Edit;
use crate::project::layout::names;
use crate::words;

pub struct Renderer<'a> {
    pub converter: Converter<'a>,
    pub media: Media<'a>,
    pub edits: &'a [Edit],
    pub editor: &'a Editor<'a>,
    pub durations: BTreeMap<String, i64>,
}

impl Renderer<'_> {
    fn edit_of(&self, entry: &Entry) -> Option<(&Edit, &Asset)> {
        self.edits.iter().find_map(|edit| {
            edit.asset.as_ref().filter(|(other, _)| other == entry).map(|(_, asset)| (edit, asset))
        })
    }

    pub fn item(&self, entry: &Entry, path: &str) -> Result<Item> {
        let original = self.converter.game.read(entry).ok();
        let edit = original.as_ref().zip(self.edit_of(entry));
        let difference =
            edit.map(|(old, (_, new))| Difference::of(&self.converter, entry, old, new));
        let millis = entry.label().and_then(|label| self.durations.get(label).copied());
        let original_view = |asset: &Asset| self.view(entry, asset, Side::Original, None);
        let (change, path, current, original) = match (self.edit_of(entry), &original) {
            (Some((edit, asset)), _) => {
                // The edit may be in a file that stands in for the listed one.
                let path = if names::number_in(&edit.path).is_some() { &edit.path } else { path };
                let before = original.as_ref().map(original_view).transpose()?;
                (
                    if edit.added { "added" } else { "edited" },
                    path,
                    self.view(entry, asset, Side::Mod, None)?,
                    before,
                )
            }
            (None, Some(asset)) if self.edits.iter().any(|edit| edit.path == path) => {
                let unreadable =
                    View { detail: "cannot be read".into(), content: Content::Nothing };
                ("edited", path, unreadable, Some(original_view(asset)?))
            }
            (None, Some(asset)) => {
                ("", path, self.view(entry, asset, Side::Mod, Some(path))?, None)
            }
            (None, None) => {
                ("", path, View { detail: String::new(), content: Content::Nothing }, None)
            }
        };
        Ok(Item {
            entry: entry.clone(),
            path: path.into(),
            change,
            current,
            original,
            remarks: Vec::new(),
            budgets: Vec::new(),
            difference: difference.unwrap_or_default(),
            millis: millis.unwrap_or(animation::USUAL_MILLIS),
        })
    }

    fn render(&self, image: &Image, colors: &Colors) -> Result<String> {
        self.store(png::write(image, colors)?)
    }

    fn store(&self, png: Vec<u8>) -> Result<String> {
        self.media.get(&png, "png", || Ok(png.clone()))
    }

    fn level(&self, entry: &Entry, map: &Level, side: Side) -> Result<View> {
        let game = self.converter.game;
        let tilesets = &self.converter.tilesets;
        let art = |entry: &Entry| {
            self.edit_of(entry)
                .filter(|_| side == Side::Mod)
                .map(|(_, asset)| asset.clone())
                .or_else(|| game.read(entry).ok())
        };
        let sheet = tilesets.planes().iter().find_map(|plane| plane.legend.sheet.as_ref());
        let palette = self.palette(sheet.unwrap_or(entry), side);
        let image = level::draw(map, entry.index(), tilesets, palette.colors().len(), &art);
        let content = Content::Level {
            src: self.render(&image, &Colors::new(palette, false, None))?,
            width: image.width(),
            height: image.height(),
            columns: map.width(),
            rows: map.height(),
        };
        Ok(View { detail: format!("{}×{} cells", map.width(), map.height()), content })
    }

    fn palette(&self, entry: &Entry, side: Side) -> Palette {
        match side {
            Side::Mod => self.converter.current_palette(entry),
            Side::Original => self.converter.game.palette(entry),
        }
    }

    fn text(&self, entry: &Entry, text: &str, side: Side) -> Result<View> {
        let editor = if side == Side::Mod { self.editor } else { &self.converter.content };
        let pages = editor.help_pages(entry);
        let mut entries = self.converter.game.entries().iter();
        let Some(picture) =
            entries.find(|e| e.kind() == Kind::Picture).filter(|_| !pages.is_empty())
        else {
            let detail = words::count(text.lines().count(), "line");
            return Ok(View { detail, content: Content::Text(text.into()) });
        };
        let colors = Colors::new(self.palette(picture, side), false, None);
        let sources = pages.iter().map(|page| self.render(page, &colors)).collect::<Result<_>>()?;
        Ok(View {
            detail: words::count(pages.len(), "page"),
            content: Content::Pages(sources, text.into()),
        })
    }

    /// `file` is a file of the mod that shows the asset as it is.
    fn view(&self, entry: &Entry, asset: &Asset, side: Side, file: Option<&str>) -> Result<View> {
        let source = || self.converter.write(entry, asset, "");
        if let Some(image) = image_of(asset) {
            let src = match file {
                _ if let Some(palette) =
                    self.converter.edited_palette(entry).filter(|_| side == Side::Mod) =>
                {
                    self.render(&image, &Colors::new(palette.clone(), true, Some(&image)))?
                }
                Some(path) => format!("../{path}"),
                None => self.store(source()?)?,
            };
            let (width, height) = (image.width(), image.height());
            let hitbox = if let Asset::Sprite(sprite) = asset { hitbox(sprite) } else { None };
            return Ok(View {
                detail: format!("{width}×{height}"),
                content: Content::Image { src, width, height, hitbox },
            });
        }
        let sound = |seconds: f64, render: &dyn Fn() -> Vec<i16>| {
            let src = self.media.get(format!("{asset:?}").as_bytes(), "wav", || {
                wav::write_samples(audio::RATE, render())
            })?;
            Ok(View { detail: format!("{seconds:.1} s"), content: Content::Audio(src) })
        };
        let effect_seconds =
            |notes: &[u8]| notes.len() as f64 / f64::from(idformats::asset::PcSound::RATE);
        let note = |detail: String| Ok(View { detail, content: Content::Nothing });
        let empty = || Ok(View { detail: "empty".into(), content: Content::Empty });
        match asset {
            Asset::PcSound(effect) if effect.notes.is_empty() => empty(),
            Asset::AdlibSound(effect) if effect.notes.is_empty() => empty(),
            Asset::Music(song) if song.ticks() == 0 => empty(),
            Asset::PcSound(effect) => {
                sound(effect_seconds(&effect.notes), &|| audio::pc_sound(effect))
            }
            Asset::AdlibSound(effect) => {
                sound(effect_seconds(&effect.notes), &|| audio::adlib_sound(effect))
            }
            Asset::Music(song) => {
                sound(song.ticks() as f64 / f64::from(song.rate()), &|| audio::music(song))
            }
            Asset::DigitalSound(samples) => {
                let src = self.media.get(&samples.0, "wav", source)?;
                let seconds = samples.0.len() as f64 / f64::from(DigitalSound::RATE);
                Ok(View { detail: format!("{seconds:.1} s"), content: Content::Audio(src) })
            }
            Asset::Level(map) => self.level(entry, map, side),
            Asset::Text(text) => self.text(entry, text, side),
            Asset::TimerSound(effect) if effect.divisors.iter().all(|&n| n == 0) => empty(),
            Asset::TimerSound(effect) => {
                sound(effect.divisors.len() as f64 / f64::from(effect.rate), &|| {
                    audio::timer_sound(effect)
                })
            }
            Asset::Settings(settings) => Ok(View {
                detail: words::count(settings.items.len(), "value"),
                content: Content::Text(crate::formats::settings::write(settings)?),
            }),
            Asset::Palette(palette) => {
                let swatches =
                    Image::from_fn(64, 64, |x, y| Pixel::opaque((y / 4 * 16 + x / 4) as u8));
                let src = self.render(&swatches, &Colors::new(palette.clone(), false, None))?;
                let content = Content::Image { src, width: 64, height: 64, hitbox: None };
                Ok(View { detail: "256 colours".into(), content })
            }
            Asset::Raw(bytes) => note(words::count(bytes.len(), "byte")),
            _ => note(String::new()),
        }
    }
}

/// The game's right and bottom edges are the last pixels inside the box.
fn hitbox(sprite: &Sprite) -> Option<[f64; 4]> {
    let [left, top, right, bottom] = sprite.hitbox?.map(|edge| f64::from(edge) / 16.0);
    let [x, y] = sprite.origin.unwrap_or_default().map(|offset| f64::from(offset) / 16.0);
    Some([left - x, top - y, (right - left + 1.0).max(0.0), (bottom - top + 1.0).max(0.0)])
}
