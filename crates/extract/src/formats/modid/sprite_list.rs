//! Reads ModId's `sprites.txt`, which has a line for each sprite.
//!
//! ```text
//! 6: [4, 0, 19, 31], [0, -2], 4
//! ```
//!
//! That is the sprite's number, its hitbox, its origin and its shifts. All are in whole pixels, and
//! the hitbox is measured from the image's corner, not from the actor's position.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use idformats::asset::Sprite;

use crate::formats::sprite_file::UNITS_PER_PIXEL;

/// What one line says, with distances in the game's units.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Line {
    origin: [i16; 2],
    /// The edges, measured from the actor's position.
    hitbox: [i16; 4],
    shifts: u16,
}

impl Line {
    /// Gives a sprite these figures. If they are what ModId has rounded the sprite's own to, the
    /// sprite keeps its exact ones.
    pub fn apply(&self, sprite: &mut Sprite) {
        sprite.shifts = Some(self.shifts);
        if !self.is_rounding_of(sprite) {
            sprite.origin = Some(self.origin);
            sprite.hitbox = Some(self.hitbox);
        }
    }

    fn is_rounding_of(&self, sprite: &Sprite) -> bool {
        let (Some(origin), Some(hitbox)) = (sprite.origin, sprite.hitbox) else { return false };
        in_pixels(origin, hitbox) == in_pixels(self.origin, self.hitbox)
    }
}

/// The hitbox and the origin as a line gives them.
fn in_pixels(origin: [i16; 2], hitbox: [i16; 4]) -> [i32; 6] {
    let [x, y] = origin.map(i32::from);
    let [left, top, right, bottom] = hitbox.map(i32::from);
    [left - x, top - y, right - x, bottom - y, x, y].map(|units| units.div_euclid(UNITS_PER_PIXEL))
}

/// Reads the lines, by the numbers of their sprites.
pub fn read(source: &str) -> Result<BTreeMap<usize, Line>> {
    /// DOS editors end a text with this character.
    const END_OF_FILE: char = '\x1A';

    let mut lines = BTreeMap::new();
    for (line_number, text) in (1..).zip(source.trim_end_matches(END_OF_FILE).lines()) {
        if text.trim().is_empty() {
            continue;
        }
        let (sprite, line) = read_line(text).with_context(|| format!("line {line_number}"))?;
        ensure!(
            lines.insert(sprite, line).is_none(),
            "line {line_number}: sprite {sprite} has a line already. Remove one of the two"
        );
    }
    Ok(lines)
}

fn read_line(text: &str) -> Result<(usize, Line)> {
    const FORM: &str = "it must have the form 6: [4, 0, 19, 31], [0, -2], 4. Correct it";
    const PUNCTUATION: &str = ":[,,,],[,],";

    let is_punctuation = |character: char| PUNCTUATION.contains(character);
    ensure!(text.matches(is_punctuation).collect::<String>() == PUNCTUATION, FORM);
    let fields = text.split(is_punctuation).map(str::trim).filter(|field| !field.is_empty());
    let numbers: Result<Vec<i16>, _> = fields.map(str::parse).collect();
    let Ok(&[sprite, left, top, right, bottom, x, y, shifts]) = numbers.as_deref() else {
        bail!(FORM);
    };

    let line = Line {
        origin: [to_units(x, 0)?, to_units(y, 0)?],
        hitbox: [to_units(left, x)?, to_units(top, y)?, to_units(right, x)?, to_units(bottom, y)?],
        shifts: u16::try_from(shifts).context(FORM)?,
    };
    Ok((usize::try_from(sprite).context(FORM)?, line))
}

fn to_units(pixels: i16, origin: i16) -> Result<i16> {
    let units = (i32::from(pixels) + i32::from(origin)) * UNITS_PER_PIXEL;
    i16::try_from(units).ok().context(
        "the origin and the hitbox must lie from -2048 to 2047 pixels. Use smaller numbers",
    )
}
