//! Packs edited games, runs them in DOSBox, and looks for the edits on the screen.
//!
//! The last picture of each scene stays in target/playtest.

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use super::{dave, dave_scenes, edges, far_faults, gameplay};
use crate::emulator::dosbox::Dosbox;
use crate::emulator::stripes::{ART, LEVEL, SPRITE, Stripes, TITLE};
use crate::modding::{Indexed, Mod, add_copy, replace, sine_wav};
use crate::support::files::game_folder;
use crate::support::run::{self, Extract};

const PATIENCE: Duration = Duration::from_secs(60);

struct Scene {
    name: &'static str,
    game: &'static str,
    unpack: &'static str,
    edit: fn(&Mod) -> Result<()>,
    pack: &'static str,
    command: &'static str,
    /// Pressed now and then, to get past the menus.
    key: &'static str,
    /// What must be on the screen at one time. All other stripes must never be.
    expected: &'static [Stripes],
}

const KEEN_TITLE: Scene = Scene {
    name: "keen4-title",
    game: "keen4-1.4",
    unpack: "",
    edit: |m| m.paint("graphics", 109, |image| TITLE.paint(image, 16, 16, 64)),
    pack: "",
    command: "KEEN4E",
    key: "space",
    expected: &[TITLE],
};
const KEEN_RAW: Scene =
    Scene { name: "keen4-raw-title", unpack: "--raw", edit: raw_ega_title, ..KEEN_TITLE };
const WOLF_TITLE: Scene = Scene {
    name: "wolf-title",
    game: "wolf3d-1.4",
    edit: |m| m.paint("graphics", 99, |image| TITLE.paint(image, 16, 100, 64)),
    command: "WOLF3D",
    ..KEEN_TITLE
};
const DREAMS: Scene = Scene {
    name: "dreams-title",
    game: "keen-dreams-1.13",
    edit: dreams_title,
    command: "KDREAMS /DETOUR",
    ..KEEN_TITLE
};

const KEEN_LEVEL: Scene = Scene { command: "KEEN4E /TEDLEVEL 1", ..KEEN_TITLE };
const WOLF_LEVEL: Scene = Scene { command: "WOLF3D TEDLEVEL 0", key: "Control_L", ..WOLF_TITLE };

const SCENES: [Scene; 20] = [
    Scene { name: "keen4-start", edit: gameplay::keen_start, expected: &[ART], ..KEEN_LEVEL },
    Scene { name: "keen4-state", edit: gameplay::keen_state, expected: &[SPRITE], ..KEEN_LEVEL },
    Scene { name: "keen4-colors", edit: gameplay::keen_colors, ..KEEN_TITLE },
    Scene {
        name: "keen1-colors",
        game: "keen1-1.31",
        edit: gameplay::keen_colors,
        command: "KEEN1",
        ..KEEN_TITLE
    },
    Scene {
        name: "wolf-start",
        edit: gameplay::wolf_start,
        expected: &[ART, SPRITE],
        key: "space",
        ..WOLF_LEVEL
    },
    Scene { name: "wolf-guard", edit: gameplay::wolf_guard, expected: &[ART], ..WOLF_LEVEL },
    Scene { name: "wolf-state", edit: gameplay::wolf_state, expected: &[SPRITE], ..WOLF_LEVEL },
    KEEN_RAW,
    Scene { name: "keen4-raw-title-optimized", pack: "--optimize", ..KEEN_RAW },
    KEEN_TITLE,
    Scene {
        name: "keen4-level",
        edit: keen_level,
        command: "KEEN4E /TEDLEVEL 1",
        expected: &[ART, SPRITE, LEVEL],
        ..KEEN_TITLE
    },
    DREAMS,
    Scene { name: "dreams-title-rebuilt", pack: "--rebuild --optimize", ..DREAMS },
    Scene {
        name: "dreams-level",
        edit: dreams_level,
        pack: "--optimize",
        key: "Return",
        expected: &[ART],
        ..DREAMS
    },
    Scene { name: "wolf-added", edit: wolf_additions, expected: &[LEVEL, SPRITE], ..WOLF_LEVEL },
    Scene { name: "wolf-raw-title", unpack: "--raw", edit: raw_vga_title, ..WOLF_TITLE },
    WOLF_TITLE,
    Scene {
        name: "wolf-level",
        edit: wolf_level,
        command: "WOLF3D TEDLEVEL 0",
        expected: &[ART, SPRITE, LEVEL],
        ..WOLF_TITLE
    },
    Scene {
        name: "keen5-title",
        game: "keen5",
        edit: |m| Indexed::edit(&m.labelled("title")?, |image| TITLE.paint(image, 16, 16, 64)),
        command: "KEEN5E",
        ..KEEN_TITLE
    },
    Scene {
        name: "dave-level",
        game: "dave2",
        edit: dave_level,
        command: "DAVE",
        key: "Control_L",
        expected: &[SPRITE, LEVEL],
        ..KEEN_TITLE
    },
];

pub fn run(games: &Path, only: &str) -> Result<()> {
    let extract = Extract::build()?;
    let pictures = run::target_dir().join("playtest");

    let scenes: Vec<&Scene> = SCENES
        .iter()
        .filter(|scene| scene.name.contains(only) && game_folder(games, scene.game).is_some())
        .collect();
    let others = edges::run(&extract, games, only)?
        + far_faults::run(&extract, games, only)?
        + dave_scenes::run(&extract, games, only)?;
    ensure!(others + scenes.len() > 0, "no scene for these games is called {only}");
    for scene in scenes {
        let picture = pictures.join(format!("{}.png", scene.name));
        // On a busy machine a key can skip a screen before it is captured, so try slower keys too.
        let attempt = |rounds| play(scene, &extract, games, &picture, rounds);
        attempt(6)
            .or_else(|_| attempt(16))
            .with_context(|| format!("{}; see {}", scene.name, picture.display()))?;
        println!("{}: the edits are on the screen", scene.name);
    }
    Ok(())
}

fn play(
    scene: &Scene,
    extract: &Extract,
    games: &Path,
    picture: &Path,
    rounds_between_keys: usize,
) -> Result<()> {
    let edited = Mod::unpack(
        extract,
        &game_folder(games, scene.game).context("the game has gone")?,
        scene.unpack,
    )?;
    (scene.edit)(&edited)?;
    let dosbox = Dosbox::start(&edited.pack(scene.pack)?, scene.command)?;
    let mut round = 0;
    let seen = dosbox.watch(PATIENCE, picture, |screen| {
        let seen = [TITLE, ART, SPRITE, LEVEL].into_iter().filter(|stripes| stripes.are_on(screen));
        let (wanted, unwanted): (Vec<_>, Vec<_>) = seen.partition(|s| scene.expected.contains(s));
        ensure!(unwanted.is_empty(), "stock art passes for an edit, so this test proves nothing");
        round += 1;
        if round % rounds_between_keys == 0 {
            dosbox.press(scene.key)?;
        }
        Ok((wanted.len() == scene.expected.len()).then_some(()))
    });
    seen?.context("the edits never appeared")
}

/// Stripes over the top 32 rows of each of the four planes.
fn edit_planes(path: &Path, row_len: usize, byte: impl Fn(usize, u8) -> u8) -> Result<()> {
    let mut chunk = fs::read(path)?;
    for (plane, bytes) in chunk.chunks_mut(row_len * 200).enumerate() {
        bytes
            .chunks_mut(row_len)
            .take(32)
            .enumerate()
            .for_each(|(y, row)| row.fill(byte(plane, TITLE.at(y))));
    }
    Ok(fs::write(path, chunk)?)
}

fn ega_byte(plane: usize, color: u8) -> u8 {
    (color >> plane & 1) * 0xFF
}

fn raw_ega_title(edited: &Mod) -> Result<()> {
    edit_planes(&edited.path("graphics", 109)?, 40, ega_byte)
}

fn raw_vga_title(edited: &Mod) -> Result<()> {
    edit_planes(&edited.path("graphics", 99)?, 80, |_, color| color)
}

/// The title is an IFF picture in a library. Its body has each row's four planes in turn, in runs.
fn dreams_title(edited: &Mod) -> Result<()> {
    let path =
        edited.assets().find(|asset| asset.archive == "KDREAMS.CMP").context("no library")?.path;
    let old = fs::read(&path)?;
    let body = old.windows(4).position(|name| name == b"BODY").context("no BODY")? + 8;
    let mut end = body;
    let mut skipped = 0;
    while skipped < 32 * 4 * 40 {
        let (bytes, len) = match old[end].cast_signed() {
            count @ 0.. => (count as usize + 2, count as usize + 1),
            count => (2, usize::from(count.unsigned_abs()) + 1),
        };
        end += bytes;
        skipped += len;
    }
    let stripes: Vec<u8> = (0..32 * 4)
        .flat_map(|i| [(-39_i8).cast_unsigned(), ega_byte(i % 4, TITLE.at(i / 4))])
        .collect();
    let mut new = [&old[..body], &stripes, &old[end..]].concat();
    for start in [8, body] {
        let len = (new.len() - start) as u32;
        new[start - 4..start].copy_from_slice(&len.to_be_bytes());
    }
    Ok(fs::write(path, new)?)
}

/// Repaints the top rows of the sheet, which hold the plain tiles that fill the sky and the ground.
fn dreams_level(edited: &Mod) -> Result<()> {
    edited.paint("graphics", 370, |sheet| ART.paint(sheet, 0, 0, 96))
}

/// In Border Village, where Keen starts at the right edge.
fn keen_level(edited: &Mod) -> Result<()> {
    const SPARSE_TILE: usize = 1;
    let mut level = edited.level(1)?;
    let in_view = level.at(0, (104, 14));
    (101..104).for_each(|x| level.put(0, (x, 15), SPARSE_TILE));
    level.save()?;
    edited.paint("graphics", 523, |sheet| {
        ART.paint(sheet, in_view % 18 * 16, in_view / 18 * 16, 16);
        LEVEL.paint(sheet, SPARSE_TILE * 16, 0, 16);
    })?;
    // Keen standing, to the right and to the left. The stripes lie wholly above the old image.
    for sprite in [130, 138] {
        edited.paint("graphics", sprite, |image| {
            image.heighten(16, 16);
            SPRITE.paint(image, 0, 0, 16);
        })?;
        let section = format!("[0{sprite}]\norigin = [0, ");
        let figures = edited.root.join("graphics/sprites/sprites.toml");
        replace(&figures, &format!("{section}0]"), &format!("{section}-16]"))?;
    }
    // Every song becomes the longest one played twice.
    let songs = edited.of_kind("music");
    let longest = songs
        .iter()
        .map(fs::read)
        .collect::<Result<Vec<_>, _>>()?
        .into_iter()
        .max_by_key(Vec::len)
        .context("no songs")?;
    let records = &longest[2..][..u16::from_le_bytes([longest[0], longest[1]]).into()];
    songs.iter().try_for_each(|song| Ok(fs::write(song, records.repeat(2))?))
}

/// In the first cell: blue stone all round, a door ahead, and the pistol in hand.
fn wolf_level(edited: &Mod) -> Result<()> {
    const OTHER_WALL: u64 = 12;
    let repaint = |page: u64, stripes: Stripes| {
        edited.paint("vswap", page, |wall| stripes.paint(wall, 0, 0, 64))
    };
    (14..18).try_for_each(|page| repaint(page, ART))?;
    (0..2).try_for_each(|side| repaint(2 * (OTHER_WALL - 1) + side, LEVEL))?;
    let mut level = edited.level(0)?;
    level.put(0, (32, 57), OTHER_WALL as usize);
    level.save()?;
    edited.paint("vswap", 527, |pistol| SPRITE.paint(pistol, 20, 44, 20))?;
    Ok(fs::write(&edited.of_kind("sound_digital")[0], sine_wav(440.0, 8))?)
}

/// An added wall stands in place of the first door, and the dead guard before it is an added sprite.
fn wolf_additions(edited: &Mod) -> Result<()> {
    const ADDED_WALL: usize = 50;
    let add = |template: &str, name: &str, paint: fn(&mut Indexed)| -> Result<()> {
        Indexed::edit(&add_copy(&edited.labelled(template)?, name)?, paint)
    };
    add("door_light", "0050_new.png", |wall| LEVEL.paint(wall, 0, 0, 64))?;
    // The derived dark side would not have the stripes' colours.
    add("door_light", "0050_new_dark.png", |wall| LEVEL.paint(wall, 0, 0, 64))?;
    add("hans_dead", "0001_new.png", |image| SPRITE.paint(image, 16, 40, 24))?;
    edited.set("states", "guard_dead", "sprite", "\"new\"")?;

    let mut level = edited.level(0)?;
    level.put(0, (32, 57), ADDED_WALL);
    level.save()
}

/// A new level with a repainted background, and a sound with another priority.
fn dave_level(edited: &Mod) -> Result<()> {
    dave::hall(edited, (40, 17))?.save()?;
    let (left, top) = (dave::BACKGROUND % 13 * 16, dave::BACKGROUND / 13 * 16);
    Indexed::edit(&edited.labelled("EGATILES")?, |sheet| LEVEL.paint(sheet, left, top, 16))?;
    replace(&edited.labelled("JUMP")?, "priority = ", "priority = 9 # was ")?;
    Indexed::edit(&edited.labelled("AMMO8")?, |ammo| {
        for left in [0, 16] {
            SPRITE.paint(ammo, left, 0, 16);
        }
    })
}
