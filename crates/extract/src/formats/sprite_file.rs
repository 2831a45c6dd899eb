//! `sprites.toml`: each sprite's origin, hitbox and shifts, in pixels.

use std::collections::BTreeMap;

use anyhow::Result;
use idformats::asset::Sprite;
use serde::Deserialize;
use toml::Spanned;

use super::{Notes, text};

/// The games count in sixteenths of a pixel.
const UNITS: f64 = 16.0;

pub const EMPTY_RULE: &str = "empty-figures";

const HEADER: &str =
    "# Each section is the sprite whose file starts with that number. Figures are in pixels.\n";
/// Each key, and what it means.
const KEYS: [(&str, &str); 3] = [
    ("origin", "[x, y]: where the image is drawn, from the actor's position"),
    ("hitbox", "[left, top, right, bottom]: the edges that collide, from the actor's position"),
    ("shifts", "1, 2 or 4: more move more smoothly, and take more memory"),
];

/// One sprite's figures, in the game's units. What the file leaves out stays as it was.
#[derive(Debug, Default)]
pub struct Figures {
    /// The line and column at which its section starts.
    pub place: String,
    origin: Option<[i16; 2]>,
    hitbox: Option<[i16; 4]>,
    shifts: Option<u16>,
}

impl Figures {
    /// Fails with the name of a figure that this game's sprites do not have.
    pub fn apply(&self, sprite: &mut Sprite) -> Result<(), &'static str> {
        fn set<T: Copy>(
            old: &mut Option<T>,
            new: Option<T>,
            name: &'static str,
        ) -> Result<(), &'static str> {
            if new.is_some() {
                *old = old.ok_or(name).map(|_| new)?;
            }
            Ok(())
        }
        set(&mut sprite.origin, self.origin, "origin")?;
        set(&mut sprite.hitbox, self.hitbox, "hitbox")?;
        set(&mut sprite.shifts, self.shifts, "shifts")
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Section {
    origin: Option<Spanned<Vec<f64>>>,
    hitbox: Option<Spanned<Vec<f64>>>,
    shifts: Option<u16>,
}

/// A sprite's section, if its game stores any figures.
pub fn section(number: usize, label: Option<&str>, sprite: &Sprite) -> Option<String> {
    let list = |name: &str, units: &[i16]| {
        let pixels: Vec<String> =
            units.iter().map(|&unit| (f64::from(unit) / UNITS).to_string()).collect();
        format!("{name} = [{}]\n", pixels.join(", "))
    };
    let origin = sprite.origin.map(|origin| list("origin", &origin)).unwrap_or_default();
    let shifts = sprite.shifts.map(|shifts| format!("shifts = {shifts}\n")).unwrap_or_default();
    let label = label.map(|label| format!("# {label}\n")).unwrap_or_default();
    Some(format!("\n{label}[{number:04}]\n{origin}{}{shifts}", list("hitbox", &sprite.hitbox?)))
}

pub fn write<'a>(sections: impl IntoIterator<Item = &'a str>) -> String {
    let sections: String = sections.into_iter().collect();
    let taken = KEYS.iter().filter(|(key, _)| sections.contains(&format!("\n{key} = ")));
    let help: String = taken.map(|(key, meaning)| format!("# {key}  {meaning}\n")).collect();
    format!("{HEADER}{help}{sections}")
}

pub fn read(text: &str, notes: &mut Notes) -> Result<BTreeMap<usize, Figures>> {
    let mut all = BTreeMap::new();
    let lines = text::Lines::of(text);
    for (key, section) in text::from_toml::<BTreeMap<Spanned<String>, Section>>(text)? {
        let place = lines.place(key.span());
        let Some(number) = key.get_ref().parse().ok().filter(|number| !all.contains_key(number))
        else {
            notes.add_error(|| {
                format!("{place}: [{}] must be a sprite's number, given once", key.get_ref())
            });
            continue;
        };
        let origin = units(section.origin, text, notes);
        let hitbox = units(section.hitbox, text, notes);
        all.insert(number, Figures { place, origin, hitbox, shifts: section.shifts });
    }
    Ok(all)
}

/// Compares the sections with the `numbers` of the sprites that there are.
pub fn check(all: &BTreeMap<usize, Figures>, numbers: &[usize], notes: &mut Notes) {
    for (number, figures) in all.iter().filter(|(number, _)| !numbers.contains(number)) {
        notes.add_error(|| {
            format!("{}: there is no sprite {number}. Mend the number", figures.place)
        });
    }
    if all.is_empty() && notes.errors.is_empty() {
        let count = numbers.len();
        let message = format!(
            "it lists 0 of {count} sprites, so all keep the original's figures, and any that you \
             changed are lost. Bring back your copy, or use extract restore"
        );
        notes.broken_rules.push((EMPTY_RULE, message));
    }
}

fn units<const N: usize>(
    pixels: Option<Spanned<Vec<f64>>>,
    text: &str,
    notes: &mut Notes,
) -> Option<[i16; N]> {
    let pixels = pixels?;
    let exact =
        |pixel: &f64| Some((pixel * UNITS) as i16).filter(|&unit| f64::from(unit) == pixel * UNITS);
    let units = pixels
        .get_ref()
        .iter()
        .map(exact)
        .collect::<Option<Vec<i16>>>()
        .and_then(|units| units.try_into().ok());
    if units.is_none() {
        notes.add_error(|| {
            let place = text::place(text, pixels.span());
            format!("{place}: give {N} figures from -2048 to 2047, in steps of 1/16 pixel (0.0625)")
        });
    }
    units
}

/// The file with another origin for one sprite. All else stays as it was typed.
pub fn with_origin(file: &str, number: usize, origin: [i16; 2]) -> Result<String> {
    let [x, y] = origin.map(|units| f64::from(units) / UNITS);
    let list = format!("[{x}, {y}]");
    let sections: BTreeMap<Spanned<String>, Section> = text::from_toml(file)?;
    let mut file = file.to_owned();
    match sections.into_iter().find(|(key, _)| key.get_ref().parse() == Ok(number)) {
        Some((_, Section { origin: Some(old), .. })) => file.replace_range(old.span(), &list),
        Some((key, _)) => {
            let end =
                file[key.span().end..].find('\n').map_or(file.len(), |at| key.span().end + at);
            file.insert_str(end, &format!("\norigin = {list}"));
        }
        None => file += &format!("\n[{number:04}]\norigin = {list}\n"),
    }
    Ok(file)
}
