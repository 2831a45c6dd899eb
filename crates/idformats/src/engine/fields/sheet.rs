//! The settings of one file, as a family finds them.

use std::collections::BTreeMap;
use std::ops::Range;

use super::figure::Figure;
use super::pattern::Code;
use super::unit::Unit;
use crate::asset::{Font, Setting, Value};
use crate::engine::region::{
    Output, Region, Typeface, fill, glyph_doubt, text_bytes, text_setting, wrong_asset,
};
use crate::{Error, Result};

/// `section.key`, which is also its name in a pattern, and its unit.
pub(crate) type Field = (&'static str, Unit);

/// The settings of one file.
#[derive(Default)]
pub(crate) struct Sheet {
    found: Vec<(Setting, Target)>,
    missing: Vec<String>,
}

enum Target {
    Figures(Unit, Vec<Figure>),
    Text { at: usize, old: Vec<u8>, room: usize, column: Column },
}

/// The place on the screen where the game prints a text, with something else to its right.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    /// The file of the mod that has the text.
    pub file: &'static str,
    /// The font's place among the game's fonts.
    pub font: usize,
    /// In pixels.
    pub width: usize,
}

impl Sheet {
    pub fn of(code: &Code<'_>, fields: &[Field]) -> Self {
        let mut sheet = Self::default();
        fields.iter().for_each(|(name, unit)| sheet.add(name, unit, code.figure(name)));
        sheet
    }

    /// A number as the section is a level's slot.
    pub fn add(&mut self, name: &str, unit: &Unit, figure: Option<Figure>) {
        self.add_list(name, unit, [figure]);
    }

    pub fn add_list(
        &mut self,
        name: &str,
        unit: &Unit,
        figures: impl IntoIterator<Item = Option<Figure>>,
    ) {
        let figures: Vec<Figure> = figures.into_iter().collect::<Option<_>>().unwrap_or_default();
        let value = match &figures[..] {
            [] => None,
            [only] => unit.show(only.value),
            several => Some(Value::List(several.iter().map(|figure| figure.value).collect())),
        };
        let Some(value) = value else { return self.leave_out(name) };
        let unit = unit.up_to(figures.iter().map(Figure::most).min().unwrap_or(0));
        let setting = Setting {
            note: Some(unit.describe()),
            labels: unit.labels(),
            ..placed(name, Setting::new(None, "", value))
        };
        self.found.push((setting, Target::Figures(unit, figures)));
    }

    pub fn add_text(&mut self, name: &str, at: usize, old: &[u8], room: usize, column: Column) {
        let setting = placed(name, text_setting(None, "", old, Some(room)));
        self.found.push((setting, Target::Text { at, old: old.into(), room, column }));
    }

    pub fn leave_out(&mut self, name: &str) {
        self.missing.push(name.into());
    }

    /// `None` if nothing was found.
    pub fn region(mut self, name: &str, about: &str) -> Option<Region> {
        let mut sections = BTreeMap::new();
        for (place, (item, _)) in self.found.iter().enumerate() {
            sections.entry(item.section.clone()).or_insert(place);
        }
        self.found.sort_by_cached_key(|(item, _)| sections[&item.section]);
        let mut about = about.to_owned();
        if !self.missing.is_empty() {
            about += "\nThese are left out, since this EXE has no single answer for them:";
            about.extend(self.missing.chunks(4).map(|names| format!("\n  {}", names.join(", "))));
        }
        let (items, targets): (Vec<Setting>, Vec<Target>) = self.found.into_iter().unzip();
        let places = targets.iter().flat_map(Target::spans).collect();
        let region = Region::of_settings(name, about, items, move |changed, out| {
            Error::gather(changed.iter().filter_map(|&(i, new)| targets[i].write(new, out).err()))
        });
        Some(Region { places, ..region? })
    }
}

fn placed(name: &str, setting: Setting) -> Setting {
    let (section, key) = name.split_once('.').expect("a name has a section");
    let level = section.parse().ok();
    let section = level.is_none().then(|| section.into());
    Setting { level, section, key: key.into(), ..setting }
}

impl Column {
    /// A warning if `new` is too wide. A game whose own text was wider has made room for that.
    fn overflow_warning(
        self,
        title: &str,
        font: &Typeface,
        old: &[u8],
        new: &[u8],
    ) -> Option<String> {
        let room = self.width.max(text_width(&font.original, old));
        let width = text_width(&font.now, new);
        if width <= room {
            return None;
        }
        Some(format!(
            "{}: {title} is {width} pixels wide, and its column has {room}, so it may be printed \
             over what stands beside it. Shorten it",
            self.file
        ))
    }
}

/// The pixels that one line of text takes.
fn text_width(font: &Font, text: &[u8]) -> usize {
    let glyphs = text.iter().filter_map(|&byte| font.glyphs.get(usize::from(byte)));
    glyphs.map(|glyph| glyph.width()).sum()
}

impl Target {
    /// The bytes that hold the value.
    fn spans(&self) -> Vec<Range<usize>> {
        match self {
            Self::Text { at, room, .. } => std::iter::once(*at..at + room + 1).collect(),
            Self::Figures(_, figures) => figures.iter().flat_map(Figure::spans).collect(),
        }
    }

    fn write(&self, setting: &Setting, out: &mut Output<'_>) -> Result<()> {
        let title = setting.title();
        match self {
            &Self::Text { at, ref old, room, column } => {
                let new = text_bytes(setting, old, room)?;
                let font = out.fonts.get(column.font..=column.font).unwrap_or_default();
                out.warnings.extend(glyph_doubt(setting, font, old, &new));
                if let Some(typeface) = font.first() {
                    out.warnings.extend(column.overflow_warning(&title, typeface, old, &new));
                }
                out.patches.push(fill(at, new, room));
            }
            Self::Figures(unit, figures) => {
                let values = match &setting.value {
                    Value::List(numbers) => numbers.iter().copied().map(Value::Number).collect(),
                    value => vec![value.clone()],
                };
                if values.len() != figures.len() {
                    return Err(wrong_asset());
                }
                for (value, figure) in values.iter().zip(figures) {
                    // What a script has set may be out of range, and may stay so.
                    if unit.show(figure.value).as_ref() == Some(value) {
                        continue;
                    }
                    let stored = unit.store(value).ok_or_else(|| {
                        let wanted = unit.describe_for_error();
                        Error::invalid(format!("{title} is {value:.40}; it must be {wanted}"))
                    })?;
                    out.patches.extend(figure.patches(stored));
                }
            }
        }
        Ok(())
    }
}
