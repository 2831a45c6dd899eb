//! `MOD/preview/index.html`: a static page that shows and plays everything in a mod.

mod audio;
mod level;
mod media;
mod sections;

use std::path::PathBuf;

use anyhow::Result;
use askama::Template;
use idformats::Entry;
use idformats::asset::{Asset, DigitalSound, Image, Palette, Pixel, Sprite};
use rayon::prelude::*;

use crate::formats::{Colors, png};
use crate::formats::{Converter, image_of, wav};
use crate::project::Project;
use crate::project::changes::finding::{Budget, Finding};
use crate::project::changes::{Changes, Edit};
use crate::project::layout::names;
use crate::{disk, paths, ui};
use media::Media;
use sections::Section;

#[derive(Template)]
#[template(path = "preview.html")]
struct Page<'a> {
    title: String,
    edited: usize,
    problems: &'a [Finding],
    warnings: &'a [Finding],
    sections: Vec<Section<'a>>,
    /// The path and text of each of the modder's scripts.
    patches: Vec<(&'a str, String)>,
}

struct Item {
    entry: Entry,
    path: String,
    /// `edited`, `added`, or nothing.
    change: &'static str,
    current: View,
    original: Option<View>,
    remarks: Vec<Remark>,
    budgets: Vec<Budget>,
}

/// A finding, beside the file that it is about.
struct Remark {
    /// `problem` or `warning`.
    class: &'static str,
    finding: Finding,
}

impl Remark {
    const NONE: &[Self] = &[];

    /// A level may have thousands of faulty cells, and so many marks would only hide it.
    fn marked_cells(&self) -> &[(usize, usize)] {
        &self.finding.cells[..self.finding.cells.len().min(200)]
    }
}

struct View {
    /// Its size or length, in words.
    detail: String,
    content: Content,
}

/// Whose art and colours an asset is shown with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Original,
    Mod,
}

enum Content {
    /// The hitbox is its left, top, width and height in pixels.
    Image {
        src: String,
        width: usize,
        height: usize,
        hitbox: Option<[f64; 4]>,
    },
    Level {
        src: String,
        width: usize,
        height: usize,
        columns: usize,
        rows: usize,
    },
    Audio(String),
    Text(String),
    /// A slot that holds a sound of no length.
    Empty,
    Nothing,
}

impl Item {
    fn annotate(&mut self, changes: &Changes<'_>) {
        for (class, findings) in [("problem", &changes.problems), ("warning", &changes.warnings)] {
            let own = findings.iter().filter(|finding| finding.path.as_ref() == Some(&self.path));
            self.remarks.extend(own.map(|finding| Remark { class, finding: finding.clone() }));
        }
        self.budgets
            .extend(changes.budgets.iter().filter(|budget| budget.path == self.path).cloned());
    }

    /// What to call it, besides its number.
    fn title(&self) -> &str {
        self.entry.label().or(self.entry.name()).unwrap_or_default()
    }

    fn number(&self) -> String {
        match self.entry.is_in_program() {
            true => {
                names::number_in(&self.path).map(|number| number.to_string()).unwrap_or_default()
            }
            false => self.entry.index().to_string(),
        }
    }

    fn file_name(&self) -> &str {
        paths::split(&self.path).1
    }
}

pub struct Written {
    pub page: PathBuf,
    pub rendered: usize,
    pub reused: usize,
}

pub fn write(project: &Project, changes: &Changes<'_>) -> Result<Written> {
    let root = &project.folder.root;
    let renderer = Renderer {
        converter: Converter { palette: edited_palette(changes), ..Converter::new(&project.game) },
        media: Media::new(root),
        edits: &changes.edits,
    };
    let mut wanted: Vec<(&Entry, &str)> = Vec::new();
    for (file, record) in project.folder.manifest.chunks() {
        wanted.extend(
            record
                .path
                .as_deref()
                .map(|path| anyhow::Ok((project.entry(file, record)?, changes.current_path(path))))
                .transpose()?,
        );
    }
    wanted.extend(
        changes
            .edits
            .iter()
            .filter(|edit| edit.added)
            .filter_map(|edit| Some((&edit.asset.as_ref()?.0, edit.path.as_str()))),
    );

    let bar = ui::progress("Rendering", wanted.len());
    let items = wanted
        .into_par_iter()
        .with_max_len(1)
        .map(|(entry, path)| renderer.item(entry, path).inspect(|_| bar.inc(1)));
    let items: Result<Vec<Item>> = items.collect();
    bar.finish_and_clear();
    let mut items = items?;
    items.iter_mut().for_each(|item| item.annotate(changes));

    let scripts = changes
        .edits
        .iter()
        .filter(|edit| paths::extension(&edit.path) == "pat" && edit.asset.is_none());
    let source = |path: &str| crate::formats::text::decode(&project.folder.read(path).ok()??).ok();
    let patches: Vec<_> =
        scripts.map(|edit| (&*edit.path, source(&edit.path).unwrap_or_default())).collect();
    let page = Page {
        title: project.folder.manifest.game.to_string(),
        edited: items.iter().filter(|item| !item.change.is_empty()).count() + patches.len(),
        patches,
        problems: &changes.problems,
        warnings: &changes.warnings,
        sections: sections::arrange(&items),
    };
    let path = disk::prepare(root, &format!("{}/index.html", names::PREVIEW))?;
    disk::write_file(&path, page.render()?.as_bytes())?;
    let (rendered, reused) = renderer.media.finish()?;
    Ok(Written { page: path, rendered, reused })
}

fn edited_palette(changes: &Changes<'_>) -> Option<Palette> {
    changes.edits.iter().find_map(|edit| match &edit.asset {
        Some((_, Asset::Palette(palette))) => Some(palette.clone()),
        _ => None,
    })
}

struct Renderer<'a> {
    converter: Converter<'a>,
    media: Media<'a>,
    edits: &'a [Edit],
}

impl Renderer<'_> {
    fn edit_of(&self, entry: &Entry) -> Option<(&Edit, &Asset)> {
        self.edits.iter().find_map(|edit| {
            edit.asset.as_ref().filter(|(other, _)| other == entry).map(|(_, asset)| (edit, asset))
        })
    }

    fn item(&self, entry: &Entry, path: &str) -> Result<Item> {
        let original = self.converter.game.read(entry).ok();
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
        })
    }

    fn render(&self, image: &Image, colors: &Colors) -> Result<String> {
        let png = png::write(image, colors)?;
        self.media.get(&png, "png", || Ok(png.clone()))
    }

    /// `file` is a file of the mod that shows the
    /// asset as it is.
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
                None => source().and_then(|png| self.media.get(&png, "png", || Ok(png.clone())))?,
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
            Asset::Level(map) => {
                let game = self.converter.game;
                let tilesets = &self.converter.tilesets;
                let art = |entry: &Entry| {
                    self.edit_of(entry)
                        .filter(|_| side == Side::Mod)
                        .map(|(_, asset)| asset.clone())
                        .or_else(|| game.read(entry).ok())
                };
                let sheet = tilesets.planes().iter().find_map(|plane| plane.legend.sheet.as_ref());
                let edited =
                    self.converter.edited_palette(entry).filter(|_| side == Side::Mod).cloned();
                let palette = edited.unwrap_or_else(|| game.palette(sheet.unwrap_or(entry)));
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
            Asset::Text(text) => Ok(View {
                detail: ui::count(text.lines().count(), "line"),
                content: Content::Text(text.clone()),
            }),
            Asset::TimerSound(effect) if effect.divisors.iter().all(|&n| n == 0) => empty(),
            Asset::TimerSound(effect) => {
                sound(effect.divisors.len() as f64 / f64::from(effect.rate), &|| {
                    audio::timer_sound(effect)
                })
            }
            Asset::Settings(settings) => Ok(View {
                detail: ui::count(settings.items.len(), "value"),
                content: Content::Text(crate::formats::settings::write(settings)?),
            }),
            Asset::Palette(palette) => {
                let swatches =
                    Image::from_fn(64, 64, |x, y| Pixel::opaque((y / 4 * 16 + x / 4) as u8));
                let src = self.render(&swatches, &Colors::new(palette.clone(), false, None))?;
                let content = Content::Image { src, width: 64, height: 64, hitbox: None };
                Ok(View { detail: "256 colours".into(), content })
            }
            Asset::Raw(bytes) => note(ui::count(bytes.len(), "byte")),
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
