//! Plays the manual's recipes for Dave 2, and the limits that only a shot reaches.
//!
//! Each scene paints stripes onto the sprite that it is about, presses keys, and watches for them.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::dave::{self, BACKGROUND, SOLID};
use super::game::Game;
use crate::emulator::dosbox::Dosbox;
use crate::emulator::stripes::{ART, SPRITE, Stripes, TITLE};
use crate::modding::{Indexed, Level, Mod};
use crate::support::run::{self, Extract};

/// The planes of a level.
const TILES: usize = 0;
const ACTORS: usize = 1;

const ZOMBIE: usize = 1;
const GEM: usize = 14;

/// How long the game may take to show a level, and to show what a key has done.
const TO_START: Duration = Duration::from_secs(60);
const TO_REACT: Duration = Duration::from_secs(2);

/// Edits a mod, plays it, and saves the last screen as the picture.
type Scene = fn(&Mod, &Path) -> Result<()>;

const SCENES: [(&str, Scene); 11] = [
    ("dave-zombie", zombie_takes_eight_shots),
    ("dave-shells", gun_holds_twelve_shells),
    ("dave-jump-stock", |edited, picture| jump_for_gem(edited, picture, "14", false)),
    ("dave-jump-higher", |edited, picture| jump_for_gem(edited, picture, "28", true)),
    ("dave-exit-screen", exit_screen),
    ("dave-in-view-45", |edited, picture| shoot_among_gems(edited, picture, 45, true)),
    ("dave-in-view-47", |edited, picture| shoot_among_gems(edited, picture, 47, false)),
    ("dave-spare-159", |edited, picture| shoot_in_full_level(edited, picture, 159, 0, true)),
    ("dave-spare-161", |edited, picture| shoot_in_full_level(edited, picture, 161, 0, false)),
    ("dave-spare-zombie-155", |edited, picture| shoot_in_full_level(edited, picture, 154, 1, true)),
    ("dave-spare-zombie-157", |edited, picture| {
        shoot_in_full_level(edited, picture, 156, 1, false)
    }),
];

/// Plays the scenes whose names hold `only`, and returns how many they were.
pub fn run(extract: &Extract, games: &Path, only: &str) -> Result<usize> {
    let Some(game) = Game::Dave.find(games) else { return Ok(0) };
    let mut count = 0;
    for (name, scene) in SCENES.into_iter().filter(|(name, _)| name.contains(only)) {
        let picture = run::target_dir().join(format!("playtest/{name}.png"));
        scene(&Mod::unpack(extract, &game, "")?, &picture)
            .with_context(|| format!("{name}; see {}", picture.display()))?;
        println!("{name}: the game does what the manual says");
        count += 1;
    }
    Ok(count)
}

fn zombie_takes_eight_shots(edited: &Mod, picture: &Path) -> Result<()> {
    edited.set("gameplay", "zombie", "hit_points", "8")?;
    let mut level = dave::hall(edited, (40, 17))?;
    add_zombie_behind_pit(&mut level);
    level.save()?;
    paint(edited, "zombie_", SPRITE)?;

    let game = Playing::start_level(edited, picture, SPRITE)?;
    game.expect_shots(8, || Ok(!game.shows(SPRITE, TO_REACT)?))
}

/// The picture must show 8 shells until the fifth shot, and then 7.
fn gun_holds_twelve_shells(edited: &Mod, picture: &Path) -> Result<()> {
    edited.set("gameplay", "gun", "shells", "12")?;
    // Dave must not reload between the shots.
    edited.set("states", "dave_reload_2", "think", "\"none\"")?;
    dave::hall(edited, (40, 17))?.save()?;
    paint(edited, "ammo_8", SPRITE)?;
    paint(edited, "ammo_7", ART)?;

    let game = Playing::start_level(edited, picture, SPRITE)?;
    game.expect_shots(5, || Ok(!game.shows(SPRITE, TO_REACT)?))?;
    ensure!(game.shows(ART, TO_REACT)?, "the picture does not show 7 shells");
    Ok(())
}

/// A gem hangs five cells above Dave's head.
fn jump_for_gem(edited: &Mod, picture: &Path, tics: &str, is_reached: bool) -> Result<()> {
    edited.set("gameplay", "jump", "tics", tics)?;
    let mut level = dave::hall(edited, (40, 17))?;
    level.put(ACTORS, (4, 7), GEM);
    level.save()?;
    paint(edited, "gem_", SPRITE)?;

    let game = Playing::start_level(edited, picture, SPRITE)?;
    game.dosbox.hold("Control_L", TO_REACT)?;
    ensure!(game.shows(SPRITE, TO_REACT)? != is_reached, "the jump has another height");
    Ok(())
}

fn exit_screen(edited: &Mod, picture: &Path) -> Result<()> {
    const FULL_BLOCK: u8 = 0xDB;
    let rows = (0..25).flat_map(|row| [FULL_BLOCK, TITLE.at(4 * row)].repeat(80));
    fs::write(edited.labelled("exit_screen")?, rows.collect::<Vec<u8>>())?;

    let dosbox = Dosbox::start(&edited.pack("")?, "DAVE")?;
    let game = Playing { dosbox, picture: picture.into() };
    // The first keys only end the intro.
    for _ in 0..10 {
        for key in ["Escape", "y"] {
            game.dosbox.press(key)?;
            if game.shows(TITLE, TO_REACT)? {
                return Ok(());
            }
        }
    }
    bail!("the exit screen never appeared")
}

/// Dave shoots at a wall, with `count` gems on the screen. Too many throw the view off them.
fn shoot_among_gems(edited: &Mod, picture: &Path, count: usize, plays: bool) -> Result<()> {
    let mut level = hall_with_wall(edited)?;
    for index in 0..count {
        level.put(ACTORS, (6 + index % 13, 4 + index / 13), GEM);
    }
    level.save()?;
    paint(edited, "gem_", SPRITE)?;
    shoot_and_judge(edited, picture, "dave-sprites-in-view", plays)
}

/// Dave shoots at a wall or a zombie, in a level with many gems out of sight.
fn shoot_in_full_level(
    edited: &Mod,
    picture: &Path,
    gem_count: usize,
    zombie_count: usize,
    plays: bool,
) -> Result<()> {
    let mut level = hall_with_wall(edited)?;
    for index in 0..gem_count {
        level.put(ACTORS, (24 + index, 3), GEM);
    }
    if zombie_count > 0 {
        add_zombie_behind_pit(&mut level);
    }
    level.save()?;
    paint(edited, "ammo_", SPRITE)?;
    shoot_and_judge(edited, picture, "dave-spare-actors", plays)
}

/// If the level `plays`, checks that it breaks no rule and that the stripes outlast three shots.
/// Otherwise it must break just `rule`, and the stripes must be gone.
fn shoot_and_judge(edited: &Mod, picture: &Path, rule: &str, plays: bool) -> Result<()> {
    let broken = edited.broken_rules()?;
    let expected = if plays { vec![] } else { vec![rule] };
    ensure!(broken == expected, "status found {broken:?}");
    let game = Playing::start_level(edited, picture, SPRITE)?;
    for _ in 0..3 {
        game.shoot()?;
    }
    ensure!(game.shows(SPRITE, TO_REACT)? == plays, "the game disagrees with {rule}");
    Ok(())
}

/// A long hall, with a wall on its first screen for shots to hit.
fn hall_with_wall(edited: &Mod) -> Result<Level> {
    let mut level = dave::hall(edited, (190, 17))?;
    for y in 10..14 {
        level.put(TILES, (20, y), SOLID);
    }
    Ok(level)
}

/// The zombie turns at the pit, so he cannot reach Dave.
fn add_zombie_behind_pit(level: &mut Level) {
    for x in 8..11 {
        level.put(TILES, (x, 14), BACKGROUND);
    }
    level.put(ACTORS, (13, 12), ZOMBIE);
}

/// Paints stripes onto each sprite whose label starts with `prefix`. A gem keeps a clear edge.
fn paint(edited: &Mod, prefix: &str, stripes: Stripes) -> Result<()> {
    for asset in edited.assets() {
        if asset.kind == "sprite" && asset.label.is_some_and(|label| label.starts_with(prefix)) {
            Indexed::edit(&asset.path, |image| stripes.paint(image, 0, 0, 15))?;
        }
    }
    Ok(())
}

/// The game in DOSBox.
struct Playing {
    dosbox: Dosbox,
    picture: PathBuf,
}

impl Playing {
    /// Starts level 1 with the game's usual keys, and waits until it shows `stripes`.
    fn start_level(edited: &Mod, picture: &Path, stripes: Stripes) -> Result<Self> {
        let folder = edited.pack("")?;
        fs::write(folder.join("TEDLEVEL.DD2"), [1, 0])?;
        let key_settings = folder.join("CTLPANEL.DD2");
        if key_settings.exists() {
            fs::remove_file(key_settings)?;
        }
        let game = Self { dosbox: Dosbox::start(&folder, "DAVE /LEVEL")?, picture: picture.into() };
        ensure!(game.shows(stripes, TO_START)?, "the level never appeared");
        Ok(game)
    }

    fn shows(&self, stripes: Stripes, patience: Duration) -> Result<bool> {
        let look = |screen: &[[u8; 3]]| Ok(stripes.are_on(screen).then_some(()));
        Ok(self.dosbox.watch(patience, &self.picture, look)?.is_some())
    }

    /// Fires once, and waits until Dave can fire again.
    fn shoot(&self) -> Result<()> {
        self.dosbox.hold("Alt_L", Duration::from_millis(400))?;
        std::thread::sleep(Duration::from_secs(1));
        Ok(())
    }

    /// Checks that `is_done` first holds after `expected` shots.
    fn expect_shots(&self, expected: usize, is_done: impl Fn() -> Result<bool>) -> Result<()> {
        for count in 1..=expected {
            self.shoot()?;
            ensure!(is_done()? == (count == expected), "shot {count} of {expected} differs");
        }
        Ok(())
    }
}
