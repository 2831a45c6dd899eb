//! Edits to how a game plays. Each makes art appear that the stock game would not show there.

use anyhow::Result;

use crate::emulator::stripes::{ART, SPRITE, Stripes};
use crate::modding::{Indexed, Mod};

fn paint_digit(edited: &Mod, digit: usize, stripes: Stripes) -> Result<()> {
    Indexed::edit(&edited.labelled(&format!("status_{digit}"))?, |image| {
        [0, 8].into_iter().for_each(|top| image.paint(0, top, 8, |_, y| stripes.at(y)));
    })
}

pub fn wolf_start(edited: &Mod) -> Result<()> {
    edited.set("gameplay", "start", "health", "77")?;
    edited.set("gameplay", "start", "ammo", "66")?;
    paint_digit(edited, 7, ART)?;
    paint_digit(edited, 6, SPRITE)
}

/// A guard stands in the cell ahead, with his back to the player.
pub fn wolf_guard(edited: &Mod) -> Result<()> {
    const GUARD_FACING_EAST: usize = 108;
    let mut level = edited.level(0)?;
    level.put(1, (30, 57), GUARD_FACING_EAST);
    level.save()?;
    edited.set("gameplay", "guard", "hit_points", "1")?;
    edited.set("gameplay", "guard", "points", "55")?;
    paint_digit(edited, 5, ART)
}

/// A dead guard lies ahead.
pub fn wolf_state(edited: &Mod) -> Result<()> {
    edited.set("states", "guard_dead", "sprite", "\"hans_dead\"")?;
    Indexed::edit(&edited.labelled("hans_dead")?, |image| SPRITE.paint(image, 16, 24, 32))
}

/// One pair of digits is too little to be seen, so both figures must have changed.
pub fn keen_start(edited: &Mod) -> Result<()> {
    const SEVEN: usize = 49;
    edited.set("gameplay", "start", "lives", "77")?;
    edited.set("gameplay", "start", "ammo", "77")?;
    Indexed::edit(&edited.labelled("8x8")?, |sheet| {
        ART.paint(sheet, SEVEN % 18 * 8, SEVEN / 18 * 8, 8);
    })
}

pub fn keen_state(edited: &Mod) -> Result<()> {
    for side in ["sprite_left", "sprite_right"] {
        edited.set("states", "keen_stand_right", side, "\"keen_die_1\"")?;
    }
    Indexed::edit(&edited.labelled("keen_die_1")?, |image| SPRITE.paint(image, 0, 0, 24))
}

/// Blue and green stripes on the title, which must show as the usual pair.
pub fn keen_colors(edited: &Mod) -> Result<()> {
    edited.set("gameplay", "colors", "blue", "\"light_magenta\"")?;
    edited.set("gameplay", "colors", "green", "\"light_green\"")?;
    let title = edited.labelled("title").or_else(|_| edited.labelled("TITLE"))?;
    Indexed::edit(&title, |image| image.paint(16, 16, 64, |_, y| 1 + (y / 4 % 2) as u8))
}
