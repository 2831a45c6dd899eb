//! Checks that `extract check` finds a fault far from a level's start, and enters the right level
//! in the games that it must steer there with keys.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::modding::{Level, Mod};
use crate::support::files::game_folder;
use crate::support::run::{self, Extract};

/// An edit that crashes one level.
struct Fault {
    name: &'static str,
    /// The start of the name of the game's folder.
    game: &'static str,
    level: u64,
    edit: fn(&mut Level),
    /// What the message of `check` must hold.
    words: &'static str,
    /// Another level, which must still start.
    unedited_level: u64,
}

const KEEN_INFO_PLANE: usize = 2;
const WOLFENSTEIN_OBJECT_PLANE: usize = 1;

const FAULTS: [Fault; 3] = [
    Fault {
        name: "check-keen4-far-items",
        game: "keen4-1.4",
        level: 1,
        edit: |level| fill(level, (20, 8), 16, 64, 62),
        words: "No free spots in spritearray",
        unedited_level: 2,
    },
    Fault {
        name: "check-wolf-far-object",
        game: "wolf3d-1.4",
        level: 0,
        edit: |level| level.put(WOLFENSTEIN_OBJECT_PLANE, (34, 12), 73),
        words: "Invalid page request",
        unedited_level: 1,
    },
    Fault {
        name: "check-dreams-actors",
        game: "keen-dreams-1.13",
        level: 1,
        edit: |level| fill(level, (4, 4), 60, 120, 41),
        words: "No free spots in objarray",
        unedited_level: 2,
    },
];

/// Puts `count` of a value into a Keen level's info plane, in rows of `columns` from `corner`.
fn fill(level: &mut Level, corner: (usize, usize), columns: usize, count: usize, value: usize) {
    let (left, top) = corner;
    for index in 0..count {
        level.put(KEEN_INFO_PLANE, (left + index % columns, top + index / columns), value);
    }
}

/// Tries the faults whose name holds `only` and whose game is there. Gives how many they were.
pub fn run(extract: &Extract, games: &Path, only: &str) -> Result<usize> {
    let mut tried = 0;
    for fault in FAULTS.iter().filter(|fault| fault.name.contains(only)) {
        let Some(game) = game_folder(games, fault.game) else { continue };
        try_fault(&Mod::unpack(extract, &game, "")?, fault)?;
        tried += 1;
    }

    // `check` itself confirms that Keen 1 has opened the level's file.
    if let Some(game) = game_folder(games, "keen1-1.31")
        && "check-keen1".contains(only)
    {
        let picture = run::target_dir().join("playtest/check-keen1.png");
        let checked = Mod::unpack(extract, &game, "")?.check(3, &[], &picture)?;
        ensure!(checked.starts, "check-keen1: level 3 does not start. {}", checked.message);
        println!("check-keen1: level 3 is entered");
        tried += 1;
    }
    Ok(tried)
}

fn try_fault(edited: &Mod, fault: &Fault) -> Result<()> {
    let Fault { name, words, .. } = fault;
    let mut level = edited.level(fault.level)?;
    (fault.edit)(&mut level);
    level.save()?;
    let allowed = edited.broken_rules()?;
    let picture = run::target_dir().join(format!("playtest/{name}.png"));

    let broken = edited.check(fault.level, &allowed, &picture)?;
    ensure!(!broken.starts && broken.message.contains(words), "{name}: got {:?}", broken.message);
    let unedited = edited.check(fault.unedited_level, &allowed, &picture)?;
    ensure!(unedited.starts, "{name}: an unedited level fails. {}", unedited.message);
    println!("{name}: {}", broken.message);
    Ok(())
}
