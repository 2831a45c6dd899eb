//! Writes and reads `sprites.toml`, which holds each sprite's figures: origin, hitbox and shifts.
//!
//! ```toml
//! [0130]
//! origin = [0, -1.5]
//! hitbox = [4, 0, 19, 31]
//! shifts = 4
//! ```
//!
//! The section of an added sprite has its label in place of a number.
//!
//! The file counts in pixels, and the games count in units of a sixteenth of a pixel.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::Result;
use idformats::asset::Sprite;
use serde::Deserialize;
use toml::Spanned;

use super::Notes;
use super::text::{self, LineIndex};

/// How many of the games' units of position make one pixel.
pub(super) const UNITS_PER_PIXEL: i32 = 16;

/// The id of the rule that warns of a file with no sections.
pub const EMPTY_RULE: &str = "empty-figures";

/// The comment at the top of the file.
const HEADER: &str = "\
# Each section belongs to the sprite whose file name starts with the section's number.
# Distances are in pixels from the actor's position. The smallest step is 1/16 pixel (0.0625).
";

/// The comment that explains a key, at the top of a file that has this key.
struct KeyHelp {
    key: &'static str,
    meaning: &'static str,
}

const KEY_HELP: [KeyHelp; 3] = [
    KeyHelp {
        key: "origin",
        meaning: "[x, y]: where the game draws the top left corner of the image.",
    },
    KeyHelp {
        key: "hitbox",
        meaning: "[left, top, right, bottom]: the box that the game uses for collisions.",
    },
    KeyHelp {
        key: "shifts",
        meaning: "1, 2 or 4: a higher number gives smoother movement, but takes more memory.",
    },
];

/// What a section's heading calls its sprite.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum SpriteKey {
    /// The number that the name of the sprite's file starts with.
    Number(usize),
    /// The label of an added sprite, in lower case.
    Label(String),
}

impl SpriteKey {
    /// Reads a heading. Gives `None` if it is neither a number nor could be a label.
    fn parse(heading: &str) -> Option<Self> {
        if heading.starts_with(|first: char| first.is_ascii_alphabetic()) {
            return Some(Self::Label(heading.to_ascii_lowercase()));
        }
        heading.parse().ok().map(Self::Number)
    }
}

impl fmt::Display for SpriteKey {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(formatter, "{number:04}"),
            Self::Label(label) => formatter.write_str(label),
        }
    }
}

/// The figures that the file gives for one sprite, in the game's units.
#[derive(Debug, Default)]
pub struct Figures {
    /// The line and column at which the sprite's section starts, for messages.
    pub place: String,
    origin: Option<[i16; 2]>,
    hitbox: Option<[i16; 4]>,
    shifts: Option<u16>,
}

impl Figures {
    /// Gives a sprite these figures. A figure that the file leaves out stays as it is.
    ///
    /// Fails with the key of the first figure that this game's sprites do not have.
    pub fn apply(&self, sprite: &mut Sprite) -> Result<(), &'static str> {
        set_figure(&mut sprite.origin, self.origin, "origin")?;
        set_figure(&mut sprite.hitbox, self.hitbox, "hitbox")?;
        set_figure(&mut sprite.shifts, self.shifts, "shifts")
    }

    /// Gives an added sprite these figures. The game chooses each figure that the file leaves out.
    pub fn give_to_added(&self, sprite: &mut Sprite) {
        (sprite.origin, sprite.hitbox, sprite.shifts) = (self.origin, self.hitbox, self.shifts);
    }
}

/// Replaces a sprite's figure if there is a `new` one. Fails with `key` if the sprite has none.
fn set_figure<T>(
    figure: &mut Option<T>,
    new: Option<T>,
    key: &'static str,
) -> Result<(), &'static str> {
    let Some(new) = new else { return Ok(()) };
    let Some(figure) = figure else { return Err(key) };
    *figure = new;
    Ok(())
}

/// One section as it is typed, in pixels.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Section {
    origin: Option<Spanned<Vec<f64>>>,
    hitbox: Option<Spanned<Vec<f64>>>,
    shifts: Option<u16>,
}

/// The sections of a file by their headings, which should each be a [`SpriteKey`].
type Sections = BTreeMap<Spanned<String>, Section>;

/// Writes the section for one sprite. Returns `None` in a game that stores no figures.
pub fn write_section(key: &SpriteKey, label: Option<&str>, sprite: &Sprite) -> Option<String> {
    let hitbox = sprite.hitbox?;

    let mut section = String::from("\n");
    if let Some(label) = label {
        section += &format!("# {label}\n");
    }
    section += &format!("[{key}]\n");
    if let Some(origin) = sprite.origin {
        section += &format!("origin = {}\n", list_in_pixels(&origin));
    }
    section += &format!("hitbox = {}\n", list_in_pixels(&hitbox));
    if let Some(shifts) = sprite.shifts {
        section += &format!("shifts = {shifts}\n");
    }
    Some(section)
}

/// Writes figures in the game's units as a TOML list of pixels.
fn list_in_pixels(figures: &[i16]) -> String {
    let pixels: Vec<String> = figures
        .iter()
        .map(|&units| (f64::from(units) / f64::from(UNITS_PER_PIXEL)).to_string())
        .collect();
    format!("[{}]", pixels.join(", "))
}

/// Joins sections to a whole file, under a comment that explains the keys that they use.
pub fn write<'a>(sections: impl IntoIterator<Item = &'a str>) -> String {
    let sections: String = sections.into_iter().collect();
    let mut file = String::from(HEADER);
    for KeyHelp { key, meaning } in KEY_HELP {
        if sections.contains(&format!("\n{key} = ")) {
            file += &format!("# {key}  {meaning}\n");
        }
    }
    file + &sections
}

/// Reads the figures in a file, by their sprites.
///
/// A wrong heading or figure is left out, and becomes an error in `notes`.
pub fn read(source: &str, notes: &mut Notes) -> Result<BTreeMap<SpriteKey, Figures>> {
    let sections: Sections = text::from_toml(source)?;
    let lines = LineIndex::new(source);
    let mut by_sprite = BTreeMap::new();
    for (heading, section) in sections {
        let place = lines.place(heading.span().start);
        let heading = heading.get_ref();
        match SpriteKey::parse(heading) {
            Some(key) if !by_sprite.contains_key(&key) => {
                let origin = read_list(section.origin, &lines, notes);
                let hitbox = read_list(section.hitbox, &lines, notes);
                by_sprite.insert(key, Figures { place, origin, hitbox, shifts: section.shifts });
            }
            _ => notes.add_error(|| {
                format!(
                    "{place}: [{heading}] is not a sprite's number, or that sprite has another \
                     section. Give each section the number of a different sprite"
                )
            }),
        }
    }
    Ok(by_sprite)
}

/// Whether the file has a section for a sprite. A file that cannot be read has none.
pub fn has_section(source: &str, key: &SpriteKey) -> bool {
    read(source, &mut Notes::default()).is_ok_and(|by_sprite| by_sprite.contains_key(key))
}

/// Converts a list of `N` figures to the game's units. A wrong list gives `None`, and an error.
fn read_list<const N: usize>(
    list: Option<Spanned<Vec<f64>>>,
    lines: &LineIndex<'_>,
    notes: &mut Notes,
) -> Option<[i16; N]> {
    let list = list?;
    let figures = to_exact_units(list.get_ref());
    if figures.is_none() {
        notes.add_error(|| {
            let place = lines.place(list.span().start);
            format!("{place}: give {N} numbers from -2048 to 2047, in steps of 1/16 pixel (0.0625)")
        });
    }
    figures
}

/// Returns `None` unless there are `N` figures, and the game's units can hold each exactly.
fn to_exact_units<const N: usize>(pixels: &[f64]) -> Option<[i16; N]> {
    if pixels.len() != N {
        return None;
    }
    let mut figures = [0; N];
    for (figure, pixels) in figures.iter_mut().zip(pixels) {
        let units = pixels * f64::from(UNITS_PER_PIXEL);
        *figure = units as i16;
        if f64::from(*figure) != units {
            return None;
        }
    }
    Some(figures)
}

/// Reports each section that is for none of the `sprites`, and a file with no sections.
pub fn check(by_sprite: &BTreeMap<SpriteKey, Figures>, sprites: &[SpriteKey], notes: &mut Notes) {
    for (key, Figures { place, .. }) in by_sprite {
        match key {
            _ if sprites.contains(key) => {}
            SpriteKey::Number(number) => notes.add_error(|| {
                format!(
                    "{place}: there is no sprite {number}. Use the number at the start of the \
                     sprite's file name"
                )
            }),
            // The section stays behind when its sprite is taken out of the mod.
            SpriteKey::Label(label) => notes.add_warning(|| {
                format!(
                    "{place}: [{label}] is ignored, since no added sprite has that label. Remove \
                     the section. For a sprite of the game, use the number of its file"
                )
            }),
        }
    }
    if by_sprite.is_empty() && notes.errors.is_empty() {
        let count = sprites.len();
        let message = format!(
            "it lists 0 of {count} sprites, so every sprite gets its values from the original \
             game, and your changes to them are lost. Put back your copy of this file, or get the \
             original with extract restore"
        );
        notes.broken_rules.push((EMPTY_RULE, message));
    }
}

/// A copy of the file in which one sprite has another origin. All else stays as it was typed.
pub fn with_origin(source: &str, key: &SpriteKey, origin: [i16; 2]) -> Result<String> {
    let list = list_in_pixels(&origin);
    let sections: Sections = text::from_toml(source)?;
    let is_its_heading = |heading: &str| SpriteKey::parse(heading).as_ref() == Some(key);
    let found = sections.into_iter().find(|(heading, _)| is_its_heading(heading.get_ref()));

    let mut file = source.to_owned();
    match found {
        Some((_, Section { origin: Some(old), .. })) => file.replace_range(old.span(), &list),
        Some((heading, _)) => {
            let heading_end = heading.span().end;
            let line_end = match file[heading_end..].find('\n') {
                Some(distance) => heading_end + distance,
                None => file.len(),
            };
            file.insert_str(line_end, &format!("\norigin = {list}"));
        }
        None => file += &format!("\n[{key}]\norigin = {list}\n"),
    }
    Ok(file)
}
