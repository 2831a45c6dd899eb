//! The scenes for Omnispeak.

use std::fs;

use anyhow::{Context, Result};

use super::{Scene, tones};
use crate::emulator::stripes::{ART, LEVEL, SPRITE, TITLE};
use crate::modding::{Indexed, Mod, Tileset, add_copy};

const ADDITIONS: Scene = Scene {
    name: "omnispeak-additions",
    game: "keen4-1.4",
    edit: add_everything,
    level: Some(1),
    keys: &["Left"],
    stripes: &[LEVEL, ART, SPRITE],
    has_barred_text: false,
    tones: &[tones::SONG, tones::EFFECT],
    sample_rate: 49_716,
};

pub(super) const SCENES: &[Scene] = &[
    ADDITIONS,
    Scene { name: "omnispeak-keen5-additions", game: "keen5", ..ADDITIONS },
    Scene {
        name: "omnispeak-level-name",
        edit: rename_level,
        keys: &["Return"],
        stripes: &[],
        has_barred_text: true,
        tones: &[],
        ..ADDITIONS
    },
    Scene {
        name: "omnispeak-title",
        edit: repaint_title_and_move_it,
        level: None,
        keys: &["space"],
        stripes: &[TITLE],
        tones: &[],
        ..ADDITIONS
    },
];

/// The planes of a level.
const BACKGROUND: usize = 0;
const FOREGROUND: usize = 1;
const INFO: usize = 2;
const KEEN_STARTS: [usize; 2] = [1, 2];
/// The actor that is worth 100 points.
const FIRST_ITEM: usize = 61;
const TILE_SIDE: usize = 16;

/// Keen has an added sprite, and starts among added tiles, on an item that makes an added sound. An
/// added song plays, and an added picture moves every later chunk.
fn add_everything(edited: &Mod) -> Result<()> {
    add_picture(edited)?;
    let sprite = add_copy(&edited.labelled("keen_die_1")?, "0001_new.png")?;
    Indexed::edit(&sprite, |image| {
        image.scale_to(32, 32);
        SPRITE.paint(image, 0, 0, 32);
    })?;
    for side in ["sprite_left", "sprite_right"] {
        edited.set("states", "keen_stand_right", side, "\"new\"")?;
    }

    fs::write(add_copy(&edited.of_kind("music")[0], "0001_new.imf")?, tones::song())?;
    edited.set("levels", "1", "song", "\"new\"")?;
    let effect = add_copy(&edited.of_kind("sound_adlib")[0], "0001_new.toml")?;
    fs::write(effect, tones::effect())?;
    // Each episode has its own name for the item.
    let gameplay = edited.root.join("program/gameplay.toml");
    let with_new_sound = fs::read_to_string(&gameplay)?.replace("\"get_points\"", "\"new\"");
    fs::write(gameplay, with_new_sound)?;

    let mut level = edited.level(1)?;
    let (x, y) = level.find(INFO, &KEEN_STARTS).context("the level has no start")?;
    for (plane, sheet, stripes) in
        [(BACKGROUND, "background", LEVEL), (FOREGROUND, "foreground", ART)]
    {
        let new_tile = Tileset::open(&edited.root, plane)?.count();
        Indexed::edit(&edited.labelled(sheet)?, |sheet| {
            let new_row = sheet.height();
            let clear = sheet.transparent().unwrap_or_default();
            sheet.pixels.extend(vec![clear; TILE_SIDE * sheet.width]);
            stripes.paint(sheet, 0, new_row, TILE_SIDE);
        })?;
        // Each plane gets a row of its own above Keen, which no old foreground tile may hide.
        let row = y - 2 - plane;
        for column in x - 1..=x + 1 {
            level.put(FOREGROUND, (column, row), 0);
            level.put(plane, (column, row), new_tile);
        }
    }
    level.put(INFO, (x - 1, y), FIRST_ITEM);
    level.save()
}

fn add_picture(edited: &Mod) -> Result<()> {
    add_copy(&edited.labelled("title")?, "0001_new.png").map(drop)
}

/// The level's name is made of a letter that is repainted as bars, which no stock screen has.
fn rename_level(edited: &Mod) -> Result<()> {
    const LETTER: u8 = b'~';
    const LETTERS_IN_A_ROW: usize = 16;
    const WHITE: u8 = 1;

    let name = char::from(LETTER).to_string().repeat(12);
    edited.set("levels", "1", "name", &format!("\"{name}\""))?;
    Indexed::edit(&edited.of_kind("font")[0], |font| {
        let (cell_width, cell_height) =
            (font.width / LETTERS_IN_A_ROW, font.height() / LETTERS_IN_A_ROW);
        let left = usize::from(LETTER) % LETTERS_IN_A_ROW * cell_width;
        let top = usize::from(LETTER) / LETTERS_IN_A_ROW * cell_height;
        font.paint(left, top, cell_height, |_, y| if y / 2 % 2 == 0 { WHITE } else { 0 });
    })
}

/// The title lies before the added picture, and the intro's words and the demos after it.
fn repaint_title_and_move_it(edited: &Mod) -> Result<()> {
    add_picture(edited)?;
    Indexed::edit(&edited.labelled("title")?, |image| TITLE.paint(image, 16, 16, 64))
}
