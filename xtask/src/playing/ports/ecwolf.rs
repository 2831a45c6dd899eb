//! The scenes for ECWolf. Each turns the first level into one small room.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{Scene, tones};
use crate::emulator::stripes::{ART, LEVEL, SPRITE, Stripes, TITLE};
use crate::modding::{Indexed, Level, Mod, add_copy, replace, sine_wav};

const EDITS: Scene = Scene {
    name: "ecwolf-edits",
    game: "wolf3d-1.4",
    edit: edit_everything,
    level: Some(0),
    keys: &["Control_L", "space"],
    stripes: &[LEVEL, SPRITE, ART, TITLE],
    has_barred_text: false,
    tones: &[tones::SONG, tones::EFFECT, tones::RECORDING],
    sample_rate: 44_100,
};
const ADDITIONS: Scene = Scene {
    name: "ecwolf-additions",
    edit: |edited| add_everything(edited, "nothing_happens"),
    tones: &[tones::SONG, tones::RECORDING],
    ..EDITS
};
const SETTINGS: Scene = Scene {
    name: "ecwolf-settings",
    edit: change_settings,
    stripes: &[TITLE, LEVEL],
    tones: &[tones::SONG],
    ..EDITS
};
const FULL_GAME: &str = "wolf3d-activision";

pub(super) const SCENES: &[Scene] = &[
    EDITS,
    ADDITIONS,
    SETTINGS,
    Scene { name: "ecwolf-full-edits", game: FULL_GAME, ..EDITS },
    Scene { name: "ecwolf-full-additions", game: FULL_GAME, ..ADDITIONS },
    Scene { name: "ecwolf-full-settings", game: FULL_GAME, ..SETTINGS },
];

/// The scenes for a pk3 that is packed without ECWolf's names, which cannot carry an effect.
pub(super) const NAMELESS_SCENES: &[Scene] = &[
    Scene { name: "ecwolf-nameless-edits", tones: ADDITIONS.tones, ..EDITS },
    Scene {
        name: "ecwolf-nameless-additions",
        edit: |edited| add_everything(edited, "pistol_fire"),
        ..ADDITIONS
    },
    Scene { name: "ecwolf-nameless-settings", ..SETTINGS },
];

/// The layers of a level.
const WALLS: usize = 0;
const OBJECTS: usize = 1;
const FLOORS: usize = 3;

/// The room's cells run from 10 to 14 each way, and the player looks north from its south wall.
const ROOM: std::ops::RangeInclusive<usize> = 10..=14;
const START: (usize, usize) = (12, 14);
const WALL_AHEAD: (usize, usize) = (12, 9);
const WALL_TO_THE_LEFT: (usize, usize) = (10, 9);
const LEFT: (usize, usize) = (11, 11);
const RIGHT: (usize, usize) = (13, 11);

const STONE_WALL: usize = 1;
const AREA: usize = 108;
const START_FACING_NORTH: usize = 19;
const BARREL: usize = 24;
const ADDED_OBJECT: usize = 72;
const SIDE: usize = 64;
/// Among the first 16 colours, a bright one lies this far after its dark one.
const BRIGHT: u8 = 8;

/// Writes a script into `folder` that starts ECWolf, and gives its path. No `ecwolf.pk3` lies beside
/// the script, so `extract` must do without the names.
pub(super) fn without_names(program: &Path, folder: &Path) -> Result<PathBuf> {
    let script = folder.join("ecwolf");
    let program = fs::canonicalize(program)?;
    fs::write(&script, format!("#!/bin/sh\nexec '{}' \"$@\"\n", program.display()))?;
    fs::set_permissions(&script, fs::metadata(&program)?.permissions())?;
    Ok(script)
}

/// Edits a wall, an object's sprite, a weapon, a picture, a song, an effect and a recording.
fn edit_everything(edited: &Mod) -> Result<()> {
    let mut level = empty_room(edited)?;
    level.put(WALLS, WALL_AHEAD, 2);
    level.put(OBJECTS, LEFT, BARREL);
    level.save()?;
    Indexed::edit(&light_side(edited, 2)?, |wall| LEVEL.paint(wall, 0, 0, SIDE))?;
    paint_object(&edited.labelled("green_barrel")?, SPRITE)?;
    Indexed::edit(&edited.labelled("pistol_ready")?, |weapon| ART.paint(weapon, 24, 48, 16))?;
    Indexed::edit(&edited.labelled("status_bar")?, |bar| TITLE.paint(bar, 56, 4, 32))?;

    fs::write(edited.labelled("get_them")?, tones::song())?;
    tones::mark_wolfenstein_sounds(edited, &recording())
}

/// Adds a wall that DOS could not take, a floor, two objects, a song, and a recording for `effect`.
fn add_everything(edited: &Mod, effect: &str) -> Result<()> {
    for (name, stripes) in [("0070_wall.png", LEVEL), ("0050_floor.png", ART)] {
        let wall = add_copy(&light_side(edited, 1)?, name)?;
        Indexed::edit(&wall, |wall| stripes.paint(wall, 0, 0, SIDE))?;
    }
    for (name, stripes) in [("0001_new.png", SPRITE), ("0002_in_place.png", TITLE)] {
        paint_object(&add_copy(&edited.labelled("green_barrel")?, name)?, stripes)?;
    }
    edited.set("objects", "green_barrel", "sprite", "\"in_place\"")?;

    let mut level = empty_room(edited)?;
    level.put(WALLS, WALL_AHEAD, 70);
    level.put(OBJECTS, LEFT, ADDED_OBJECT);
    level.put(OBJECTS, RIGHT, BARREL);
    for y in ROOM {
        level.put(FLOORS, (START.0, y), light_page(50));
    }
    level.save()?;

    fs::write(add_copy(&edited.of_kind("music")[0], "0001_tune.wlf")?, tones::song())?;
    edited.set("levels", "0", "song", "\"tune\"")?;
    fs::write(add_copy(&edited.of_kind("sound_digital")[0], "0001_beep.wav")?, recording())?;
    let recordings = edited.root.join("program/recordings.toml");
    replace(&recordings, &format!("\n{effect} = "), &format!("\n{effect} = \"beep\" # was "))
}

/// Changes the level's ceiling and its song, and the palette.
fn change_settings(edited: &Mod) -> Result<()> {
    let mut level = empty_room(edited)?;
    level.put(WALLS, WALL_AHEAD, 2);
    level.put(WALLS, WALL_TO_THE_LEFT, 3);
    level.save()?;

    // The ceiling and the plain wall below it together make the edge of two stripes.
    let (upper, lower) = (TITLE.at(0), TITLE.at(4));
    edited.set("levels", "0", "ceiling", &upper.to_string())?;
    Indexed::edit(&light_side(edited, 2)?, |wall| wall.pixels.fill(lower))?;

    // This wall has the dark colours of its stripes, and only the palette makes them the bright ones.
    Indexed::edit(&light_side(edited, 3)?, |wall| {
        wall.paint(0, 0, SIDE, |_, y| LEVEL.at(y) - BRIGHT)
    })?;
    brighten_palette(edited, [LEVEL.at(0), LEVEL.at(4)])?;

    edited.set("levels", "0", "song", "\"suspense\"")?;
    Ok(fs::write(edited.labelled("suspense")?, tones::song())?)
}

/// Gives the dark entry for each of these bright `colors` the same shade as the bright one.
fn brighten_palette(edited: &Mod, colors: [u8; 2]) -> Result<()> {
    let path = edited.root.join("program/palette.gpl");
    let text = fs::read_to_string(&path)?;
    let mut lines: Vec<&str> = text.lines().collect();
    let is_color =
        |line: &&str| line.trim_start().starts_with(|first: char| first.is_ascii_digit());
    let first_color = lines.iter().position(is_color).context("the palette has no colours")?;
    for color in colors {
        lines[first_color + usize::from(color - BRIGHT)] = lines[first_color + usize::from(color)];
    }
    Ok(fs::write(&path, lines.join("\n"))?)
}

fn empty_room(edited: &Mod) -> Result<Level> {
    let mut level = edited.level(0)?;
    level.planes[WALLS].fill(STONE_WALL);
    level.planes[OBJECTS].fill(0);
    for (x, y) in ROOM.flat_map(|x| ROOM.map(move |y| (x, y))) {
        level.put(WALLS, (x, y), AREA);
    }
    level.put(OBJECTS, START, START_FACING_NORTH);
    Ok(level)
}

fn light_page(wall: usize) -> usize {
    2 * (wall - 1)
}

fn light_side(edited: &Mod, wall: usize) -> Result<PathBuf> {
    edited.path("vswap", light_page(wall) as u64)
}

fn paint_object(sprite: &Path, stripes: Stripes) -> Result<()> {
    Indexed::edit(sprite, |image| stripes.paint(image, 16, 32, 32))
}

fn recording() -> Vec<u8> {
    sine_wav(tones::RECORDING, 1)
}
