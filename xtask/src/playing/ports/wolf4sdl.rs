//! The scenes for Wolf4SDL.

use std::fs;

use anyhow::Result;

use super::{Scene, tones};
use crate::emulator::stripes::{ART, LEVEL, SPRITE, TITLE};
use crate::modding::{Indexed, Mod, add_copy, sine_wav};

/// Space makes an effect, and Control a recording. That drowns all else, so it comes seldom.
const KEYS: [&str; 16] = {
    let mut keys = ["space"; 16];
    keys[7] = "Control_L";
    keys
};

const EDITS: Scene = Scene {
    name: "wolf4sdl-edits",
    game: "wolf3d-1.4",
    edit: edit_everything,
    level: Some(0),
    keys: &KEYS,
    stripes: &[LEVEL, ART, SPRITE, TITLE],
    has_barred_text: false,
    tones: &[tones::SONG, tones::EFFECT, tones::RECORDING],
    sample_rate: 44_100,
};

pub(super) const SCENES: &[Scene] = &[EDITS];
/// The scenes for a build that uses one addition of each kind.
pub(super) const GROWN_SCENES: &[Scene] =
    &[Scene { name: "wolf4sdl-additions", edit: add_everything, ..EDITS }];

/// The planes of a level.
const WALLS: usize = 0;
const OBJECTS: usize = 1;
/// In the first level, the player looks east at a dead guard and a door.
const DEAD_GUARD: (usize, usize) = (31, 57);
const DOOR: (usize, usize) = (32, 57);
const ADDED_WALL: usize = 50;
const ADDED_OBJECT: usize = 72;
const SIDE: usize = 64;

/// Edits an asset of each kind, with a sprite and a recording that DOS could not take.
fn edit_everything(edited: &Mod) -> Result<()> {
    add_wall(edited)?;
    paint_door(edited)?;
    Indexed::edit(&edited.labelled("guard_dead")?, |image| SPRITE.paint(image, 0, 0, SIDE))?;
    Indexed::edit(&edited.labelled("status_bar")?, paint_status_bar)?;
    // The picture fills the sprite's whole canvas, so the guard moves aside to leave the door in view.
    let mut level = edited.level(0)?;
    let guard = level.at(OBJECTS, DEAD_GUARD);
    level.put(OBJECTS, DEAD_GUARD, 0);
    level.put(OBJECTS, (DEAD_GUARD.0, DEAD_GUARD.1 + 1), guard);
    level.put(WALLS, (DOOR.0, DOOR.1 - 1), ADDED_WALL);
    level.save()?;

    for song in edited.of_kind("music") {
        fs::write(song, tones::song())?;
    }
    tones::mark_wolfenstein_sounds(edited, &long_recording())
}

/// Adds an asset of each kind.
fn add_everything(edited: &Mod) -> Result<()> {
    add_wall(edited)?;
    let picture = add_copy(&edited.labelled("status_bar")?, "0001_new.png")?;
    Indexed::edit(&picture, paint_status_bar)?;
    let sprite = add_copy(&edited.labelled("hans_dead")?, "0001_new.png")?;
    Indexed::edit(&sprite, |image| SPRITE.paint(image, 16, 40, 24))?;
    paint_door(edited)?;
    let mut level = edited.level(0)?;
    level.put(OBJECTS, DEAD_GUARD, ADDED_OBJECT);
    level.put(WALLS, (DOOR.0, DOOR.1 - 1), ADDED_WALL);
    level.save()?;

    for (kind, name, bytes) in [
        ("music", "0001_new.wlf", tones::song()),
        ("sound_adlib", "0001_new.toml", tones::effect().into_bytes()),
        ("sound_digital", "0001_new.wav", long_recording()),
    ] {
        fs::write(add_copy(&edited.of_kind(kind)[0], name)?, bytes)?;
    }
    Ok(())
}

fn add_wall(edited: &Mod) -> Result<()> {
    // The derived dark side would not have the stripes' colours.
    for name in ["0050_new.png", "0050_new_dark.png"] {
        let side = add_copy(&edited.labelled("door_light")?, name)?;
        Indexed::edit(&side, |wall| LEVEL.paint(wall, 0, 0, SIDE))?;
    }
    Ok(())
}

fn paint_door(edited: &Mod) -> Result<()> {
    for side in ["door_light", "door_dark"] {
        Indexed::edit(&edited.labelled(side)?, |door| ART.paint(door, 0, 0, SIDE))?;
    }
    Ok(())
}

fn paint_status_bar(bar: &mut Indexed) {
    TITLE.paint(bar, 0, 0, 32);
}

/// A recording that is longer than the 9.3 seconds of DOS.
fn long_recording() -> Vec<u8> {
    sine_wav(tones::RECORDING, 10)
}
