//! The cases for Dangerous Dave 2's rules.

use idformats::asset::{Asset, Value};

use super::{Case, Work, refused, try_cases, warned};

/// The synthetic level has a door with a link here, and its exit at (18, 10).
const DOOR: (usize, usize) = (14, 10);

const SPIDER: u16 = 6;
const SKULL: u16 = 7;
const WEREWOLF: u16 = 9;
const MASTER: u16 = 12;
const DELBERT: u16 = 13;
const GEM: u16 = 14;

/// Gives one key of a state a name as its value.
fn set_state(work: &mut Work, state: &str, key: &str, name: &str) {
    set_state_value(work, state, key, Value::Text(name.into()));
}

fn set_state_value(work: &mut Work, state: &str, key: &str, value: Value) {
    let entries = work.game.program_entries();
    let entry = entries.iter().find(|entry| entry.name() == Some("states")).unwrap();
    let Ok(Asset::Settings(mut states)) = work.editor.read(entry) else { panic!() };
    let mut of_state =
        states.items.iter_mut().filter(|item| item.section.as_deref() == Some(state));
    of_state.find(|item| item.key == key).unwrap().value = value;
    work.editor.set_unchecked(entry, &Asset::Settings(states)).unwrap();
}

pub const CASES: &[Case] = &[
    // Only the first level has a zombie, and it has no other enemy.
    warned(
        "dave-state-sprite",
        "dave",
        "of a werewolf, which are not loaded in LEVEL01.",
        |work, over| {
            let sprite = ["gem_1", "werewolf_run_left_1"][over];
            set_state(work, "zombie_walk_right_1", "sprite_left", sprite);
        },
    ),
    warned("dave-state-sprite", "dave", "sprites of a werewolf", |work, over| {
        set_state(work, "zombie_walk_right_1", "next", "werewolf_run_right_1");
        work.level(|cells| cells.put(1, (20, 11), [WEREWOLF, 0][over]));
    }),
    warned("dave-state-sprite", "dave", "sprites of a hunchback", |work, over| {
        set_state(work, "zombie_walk_right_1", "think", ["none", "throw_knife"][over]);
    }),
    refused("state-chain", "dave", "Dave vanishes, and the game", |work, over| {
        set_state(work, "dave_open_door", "next", ["dave_enter_door_1", "none"][over]);
    }),
    refused("state-chain", "dave", "never gets through a door", |work, over| {
        set_state(
            work,
            "dave_enter_door_1",
            "next",
            ["dave_enter_door_3", "dave_stand_right"][over],
        );
    }),
    warned("state-chain", "dave", "removes a boss", |work, over| {
        set_state(work, "frank_walk_right_2", "next", ["frank_walk_right_2", "shot_hit"][over]);
    }),
    warned("dave-routine", "dave", "second Dave", |work, over| {
        set_state(work, "zombie_walk_right_1", "think", ["none", "open_door"][over]);
    }),
    warned("dave-routine", "dave", "Dave may turn into", |work, over| {
        set_state(work, "dave_open_door", "think", ["none", "zombie_think"][over]);
    }),
    warned("dave-missiles", "dave", "in every frame", |work, over| {
        set_state_value(work, "hunchback_throw_right_3", "always_thinks", Value::Flag(over == 1));
    }),
    // The zombie's other state lasts 16 tics.
    warned("dave-missiles", "dave", "40 tics for each spark", |work, over| {
        set_state(work, "zombie_walk_right_1", "think", "throw_spark");
        set_state_value(work, "zombie_walk_right_1", "tics", Value::Number(24 - over as i64));
    }),
    warned("dave-effect-stays", "dave", "[shot_hit] no longer", |work, over| {
        set_state(work, "shot_hit", "sprite_left", "gem_1");
        set_state(work, "shot_hit", "next", ["none", "shot_hit"][over]);
    }),
    refused("dave-level-bytes", "dave", "65,536 bytes", |work, over| {
        let (width, height) = [(132, 124), (184, 89)][over];
        work.resize(width, height)
    }),
    warned("dave-columns", "dave", "257 columns", |work, over| work.resize(256 + over, 17)),
    refused("dave-columns", "dave", "258 columns", |work, over| work.resize(256 + 2 * over, 17)),
    warned("level-size", "dave", "23x17", |work, over| work.resize(24 - over, 17)),
    warned("level-size", "dave", "24x16", |work, over| work.resize(24, 17 - over)),
    refused("level-size", "dave", "23x16", |work, over| work.resize(24 - over, 17 - over)),
    warned("no-start", "dave", "object 255", |work, over| {
        work.level(|cells| cells.put(1, (2, 11), [255, 1][over]))
    }),
    warned("no-exit", "dave", "no way out", |work, over| {
        work.level(|cells| cells.put(1, (18, 10), [0x8000, 0x8001][over]))
    }),
    warned("no-exit", "dave", "Delbert is not the level's first object", |work, over| {
        work.copy_level(7, None, 0, |cells| {
            cells.put(1, (18, 10), 0x8001);
            cells.put(1, (8, 4), MASTER);
            cells.put(1, (12, 3 + over), DELBERT);
        })
    }),
    warned("missing-art", "dave", "tile 858", |work, over| {
        work.level(|cells| cells.put(0, (5, 14), 857 + over as u16))
    }),
    refused("dave-actors", "dave", "162 actors", |work, over| {
        work.level(|cells| cells.fill(1, (0, 0), 25, 160 + over, GEM))
    }),
    // The level has a zombie. Its pieces, a shot and the sign of an extra life need 7 places.
    warned("dave-spare-actors", "dave", "163 actors", |work, over| {
        work.level(|cells| cells.fill(1, (0, 0), 25, 154 + over, GEM))
    }),
    // Besides those 7, the screen shows the zombie, Dave and his shells.
    warned("dave-sprites-in-view", "dave", "51 sprites on one screen", |work, over| {
        work.level(|cells| cells.fill(1, (3, 2), 15, 40 + over, GEM))
    }),
    // A screen shows parts of 21 columns.
    warned("dave-sprites-in-view", "dave", "51 sprites on one screen", |work, over| {
        work.level(|cells| {
            cells.fill(1, (1, 2), 13, 40, GEM);
            cells.put(1, (22 - over, 2), GEM);
        })
    }),
    // Over a pit of six rows, a spider's thread is 14 sprites.
    warned("dave-sprites-in-view", "dave", "52 sprites on one screen", |work, over| {
        work.level(|cells| {
            cells.fill(1, (3, 2), 13, 25, GEM);
            cells.put(1, (20, 3), [SKULL, SPIDER][over]);
        })
    }),
    refused("dave-sprites-in-view", "dave", "51 sprites on the level's first", |work, over| {
        work.level(|cells| cells.fill(1, (3, 2), 15, [40, 48][over], GEM))
    }),
    refused("dave-door-value", "dave", "32775 on a door", |work, over| {
        work.level(|cells| cells.put(1, DOOR, 0x8006 + over as u16))
    }),
    refused("dave-link", "dave", "leads to (18, 17)", |work, over| {
        work.level(|cells| cells.put(1, DOOR, [0x120A, 0x1211][over]))
    }),
    warned("dave-link", "dave", "leads to (17, 10)", |work, over| {
        work.level(|cells| cells.put(1, DOOR, [0x120A, 0x110A][over]))
    }),
    warned("dave-no-door", "dave", "cell (13, 10)", |work, over| {
        work.level(|cells| cells.put(1, (14 - over, 10), 0x8001))
    }),
    warned("dave-open-door", "dave", "tiles 153 anywhere", |work, over| {
        work.level(|cells| {
            cells.put(1, DOOR, 0x8001);
            cells.put(0, (12 - over, 16), 1);
        })
    }),
    warned("dave-open-door", "dave", "tiles 724, 725,", |work, over| {
        work.level(|cells| cells.put(0, DOOR, [265, 740][over]))
    }),
    warned("dave-hole", "dave", "cell (0, 11)", |work, over| {
        work.level(|cells| cells.fill(0, (0, 11 - over), 1, 1 + over, 0))
    }),
    // Tile 32 is deadly.
    warned("dave-hole", "dave", "cell (20, 16)", |work, over| {
        work.level(|cells| {
            cells.fill(0, (20, 12), 1, 5, 0);
            cells.put(0, (20, 15), [32, 0][over]);
        })
    }),
];

#[test]
fn each_rule_holds_exactly() {
    try_cases(CASES);
}
