//! Collects the settings of one file as a family finds them, and writes their edits to the EXE.
//!
//! A setting's name has the form `section.key`, such as `start.lives`. If the section is a number,
//! the setting belongs to the level in that slot.

use std::collections::BTreeMap;
use std::ops::Range;

use super::figure::Figure;
use super::pattern::Code;
use super::unit::Unit;
use crate::asset::{Setting, SettingEdit, Value};
use crate::engine::pages::text_width;
use crate::engine::region::{
    Output, Region, Typeface, glyph_warning, text_bytes, text_patch, text_setting, wrong_asset,
};
use crate::{Error, Result};

/// How many names of missing settings go on one line of the file's comment.
const MISSING_NAMES_PER_LINE: usize = 4;

/// The name of a setting and its unit. A pattern marks the place of the figure with the same name.
pub(crate) type Field = (&'static str, Unit);

/// The settings of one file.
#[derive(Default)]
pub(crate) struct Sheet {
    found: Vec<(Setting, Storage)>,
    /// The names of the settings that could not be found in this EXE.
    missing: Vec<String>,
    /// For each section that has been renamed, the name that it had before.
    former_sections: BTreeMap<String, String>,
}

impl Sheet {
    /// Starts a sheet with the figure that `code` has learnt for each of `fields`.
    pub fn from_fields(code: &Code<'_>, fields: &[Field]) -> Self {
        let mut sheet = Self::default();
        for (name, unit) in fields {
            sheet.add(name, unit, code.figure(name));
        }
        sheet
    }

    /// Adds a setting for one figure. If the figure was not found, the setting is left out.
    pub fn add(&mut self, name: &str, unit: &Unit, figure: Option<Figure>) {
        self.add_list(name, unit, [figure]);
    }

    /// Adds a setting whose value is a list of figures, or a plain value if there is only one.
    /// If any of the figures was not found, the setting is left out.
    pub fn add_list(
        &mut self,
        name: &str,
        unit: &Unit,
        figures: impl IntoIterator<Item = Option<Figure>>,
    ) {
        let Some(figures) = figures.into_iter().collect::<Option<Vec<Figure>>>() else {
            self.leave_out(name);
            return;
        };
        let Some(value) = show_figures(unit, &figures) else {
            self.leave_out(name);
            return;
        };

        let max_stored = figures.iter().map(Figure::max_value).min().unwrap_or(0);
        let unit = unit.limited_to(max_stored);
        let setting = Setting {
            note: Some(unit.describe()),
            labels: unit.labels(),
            role: unit.role,
            ..with_name(Setting::new(None, "", value), name)
        };
        self.found.push((setting, Storage::Figures { unit, figures }));
    }

    /// Adds a setting for a text.
    pub fn add_text(&mut self, name: &str, text: ColumnText) {
        let setting = with_name(text_setting(None, "", &text.bytes, Some(text.room)), name);
        self.found.push((setting, Storage::Text(text)));
    }

    /// Notes that a setting, or a whole section, could not be found. The file's comment lists it.
    pub fn leave_out(&mut self, name: &str) {
        self.missing.push(name.into());
    }

    /// Notes that earlier releases wrote `section` under another name, which must still be read.
    pub fn note_former_section(&mut self, section: &str, former_name: &str) {
        self.former_sections.insert(section.into(), former_name.into());
    }

    /// Makes the region for the file called `name`, which starts with the comment `about`.
    /// Returns `None` if no setting was found.
    pub fn into_region(mut self, name: &str, about: &str) -> Option<Region> {
        self.group_by_section();
        for (setting, _) in &mut self.found {
            if let Some(section) = &setting.section {
                setting.former_section = self.former_sections.get(section).cloned();
            }
        }
        let about = self.comment_with_missing_names(about);
        let (settings, storages): (Vec<Setting>, Vec<Storage>) = self.found.into_iter().unzip();
        let figure_places = storages.iter().flat_map(Storage::spans).collect();

        let region = Region::from_settings(name, about, settings, move |edits, output| {
            write_edits(&storages, edits, output)
        })?;
        Some(Region { figure_places, left_out: self.missing, ..region })
    }

    /// Moves the settings of each section together. The sections keep the order in which their
    /// first settings were added.
    fn group_by_section(&mut self) {
        let mut first_positions = BTreeMap::new();
        for (position, (setting, _)) in self.found.iter().enumerate() {
            first_positions.entry(setting.section.clone()).or_insert(position);
        }
        self.found.sort_by_cached_key(|(setting, _)| first_positions[&setting.section]);
    }

    fn comment_with_missing_names(&self, about: &str) -> String {
        let mut comment = about.to_owned();
        if !self.missing.is_empty() {
            comment += "\nThese settings are left out, because extract cannot tell where this EXE \
                        has them:";
        }
        for names in self.missing.chunks(MISSING_NAMES_PER_LINE) {
            comment += "\n  ";
            comment += &names.join(", ");
        }
        comment
    }
}

/// The value that a modder sees for `figures`, or `None` if they cannot be shown.
fn show_figures(unit: &Unit, figures: &[Figure]) -> Option<Value> {
    match figures {
        [] => None,
        [only] => unit.show(only.value),
        several => Some(Value::List(several.iter().map(|figure| figure.value).collect())),
    }
}

/// Gives a setting the key, and the section or level, that `name` says.
fn with_name(setting: Setting, name: &str) -> Setting {
    let (section, key) = name.split_once('.').expect("a name has a section");
    let key = key.to_owned();
    match section.parse() {
        Ok(level) => Setting { level: Some(level), section: None, key, ..setting },
        Err(_) => Setting { level: None, section: Some(section.into()), key, ..setting },
    }
}

/// Writes each edited setting to the storage with its index. The error lists every edit that cannot
/// be stored.
fn write_edits(
    storages: &[Storage],
    edits: &[SettingEdit<'_>],
    output: &mut Output<'_>,
) -> Result<()> {
    let mut errors = Vec::new();
    for &SettingEdit { index, setting } in edits {
        if let Err(error) = storages[index].write(setting, output) {
            errors.push(error);
        }
    }
    Error::gather(errors)
}

/// Where and how the EXE holds the value of a setting.
enum Storage {
    Figures { unit: Unit, figures: Vec<Figure> },
    Text(ColumnText),
}

impl Storage {
    /// The bytes that hold the value.
    fn spans(&self) -> Vec<Range<usize>> {
        match self {
            Self::Figures { figures, .. } => figures.iter().flat_map(Figure::spans).collect(),
            Self::Text(text) => vec![text.span()],
        }
    }

    fn write(&self, setting: &Setting, output: &mut Output<'_>) -> Result<()> {
        match self {
            Self::Figures { unit, figures } => write_figures(unit, figures, setting, output),
            Self::Text(text) => text.write(setting, output),
        }
    }
}

/// Adds the patches that give `figures` the values of an edited setting.
fn write_figures(
    unit: &Unit,
    figures: &[Figure],
    setting: &Setting,
    output: &mut Output<'_>,
) -> Result<()> {
    let values: Vec<Value> = match &setting.value {
        Value::List(numbers) => numbers.iter().copied().map(Value::Number).collect(),
        value => vec![value.clone()],
    };
    if values.len() != figures.len() {
        return Err(wrong_asset());
    }

    for (value, figure) in values.iter().zip(figures) {
        // An unedited value is not checked, because a script may have set it out of range.
        if unit.show(figure.value).as_ref() == Some(value) {
            continue;
        }
        let stored = unit.store(value).ok_or_else(|| unit.wrong_value(setting, value))?;
        output.patches.extend(figure.patches(stored));
    }
    Ok(())
}

/// A text in the EXE that the game prints in a column of a table.
pub(crate) struct ColumnText {
    pub address: usize,
    /// The text before any edit.
    pub bytes: Vec<u8>,
    /// How many characters fit, without the closing 0.
    pub room: usize,
    pub column: Column,
}

/// The place on the screen where the game prints a text, with something else to its right.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    /// The path of the mod's file that has the text, for a warning to name.
    pub file: &'static str,
    /// Which of the game's fonts the text is printed in, counted from 0.
    pub font: usize,
    /// The column's width in pixels.
    pub width: usize,
}

impl ColumnText {
    /// The bytes of the text's room, with the closing 0.
    fn span(&self) -> Range<usize> {
        self.address..self.address + self.room + 1
    }

    fn write(&self, setting: &Setting, output: &mut Output<'_>) -> Result<()> {
        let new = text_bytes(setting, &self.bytes, self.room)?;

        let font = output.fonts.get(self.column.font);
        let fonts: &[Typeface] = font.map_or(&[], std::slice::from_ref);
        output.warnings.extend(glyph_warning(setting, fonts, &self.bytes, &new));
        if let Some(font) = font {
            output.warnings.extend(self.width_warning(setting, font, &new));
        }

        output.patches.push(text_patch(self.address, new, self.room));
        Ok(())
    }

    /// A warning if the `new` text is too wide for its column. A game whose own text was wider than
    /// the column must have made room for that, so its width is allowed too.
    fn width_warning(&self, setting: &Setting, font: &Typeface, new: &[u8]) -> Option<String> {
        let allowed_width = self.column.width.max(text_width(&font.original, &self.bytes));
        let width = text_width(&font.edited, new);
        if width <= allowed_width {
            return None;
        }

        let file = self.column.file;
        let title = setting.title();
        Some(format!(
            "{file}: {title} is {width} pixels wide, and its column has {allowed_width}. The game \
             may print it over the next column. Shorten the text"
        ))
    }
}
