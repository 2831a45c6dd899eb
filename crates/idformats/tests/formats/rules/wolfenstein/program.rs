//! The cases for the edits to the states and the objects in Wolfenstein's EXE.

use idformats::Game;

use super::games::{WITH_ACTORS, WITH_DEAD_BOSS, WITH_LOOKOUT};
use crate::rules::{Case, Work, open, refused, try_cases, warned};

pub const CASES: &[Case] = &[
    // An officer whose states show other sprites needs none of his own.
    refused("missing-art", WITH_ACTORS, "officer 118", |work, over| {
        work.rooms(&[">.o"]);
        let sprite = ["ss_stand_front", "officer_stand_front"][over];
        work.key("states", "officer_stand_front", "sprite", sprite);
    }),
    refused("missing-art", WITH_ACTORS, "eight views", |work, over| {
        work.key("states", "guard_stand_front", "sprite", ["guard_pain_1", "guard_die_1"][over])
    }),
    refused("missing-art", WITH_ACTORS, "two views", |work, over| {
        work.key("states", "guard_pain_1", "sprite", ["guard_die_3", "guard_pain_2"][over])
    }),
    refused(
        "missing-art",
        WITH_ACTORS,
        "guard now comes into [officer_stand_front]",
        |work, over| {
            let next = ["guard_stand_front", "officer_stand_front"][over];
            work.key("states", "guard_pain_1", "next", next)
        },
    ),
    // No level has an officer.
    warned("missing-art", WITH_ACTORS, "eight views", |work, over| {
        work.key("states", "officer_stand_front", "sprite", ["guard_pain_1", "guard_die_1"][over])
    }),
    warned(
        "wolf-alert-state",
        WITH_LOOKOUT,
        "stand_and_watch of [guard_stand_front]",
        |work, over| {
            work.key("states", "guard_pain_1", "next", ["none", "guard_stand_front"][over])
        },
    ),
    warned("wolf-alert-state", WITH_LOOKOUT, "through [guard_pain_1]", |work, over| {
        let state = ["guard_stand_front", "guard_pain_1"][over];
        work.key("states", state, "think", "stand_and_watch")
    }),
    warned("wolf-death-replay", WITH_DEAD_BOSS, "in [guard_pain_1] stops", |work, over| {
        let state = ["schabbs_dead", "guard_pain_1"][over];
        work.key("states", state, "action", "replay_death_and_win")
    }),
    warned("missing-art", WITH_LOOKOUT, "may switch to [officer_stand_front]", |work, over| {
        work.key("states", "guard_pain_1", "think", ["none", "stand_and_watch"][over])
    }),
    refused("missing-art", WITH_ACTORS, "object 24 shows floor_lamp", |work, over| {
        work.key("objects", "green_barrel", "sprite", ["puddle", "floor_lamp"][over])
    }),
    warned("missing-art", WITH_ACTORS, "object 58 shows floor_lamp", |work, over| {
        work.key("objects", "barrel", "sprite", ["puddle", "floor_lamp"][over])
    }),
    // No level has a lamp, but the guard now drops one.
    refused("missing-art", WITH_ACTORS, "object 26 shows floor_lamp", |work, over| {
        work.key("objects", "floor_lamp", "kind", ["ammo_clip", "dropped_clip"][over])
    }),
    refused("wolf-drop", WITH_ACTORS, "no object has the kind dropped_clip", |work, over| {
        work.key("objects", "dropped_clip", "kind", "food");
        work.key("objects", "barrel", "kind", ["dropped_clip", "ammo_clip"][over]);
    }),
    warned("wolf-drop", WITH_ACTORS, "when an SS dies", |work, over| {
        work.key("objects", "machine_gun", "kind", ["machine_gun", "chain_gun"][over])
    }),
    // The walk reads what blocks, and what is a key, from the EXE.
    warned("no-exit", WITH_ACTORS, "the object that blocks", |work, over| {
        work.rooms(&[">bX"]);
        work.key("objects", "green_barrel", "kind", ["first_aid", "blocks"][over]);
    }),
    warned("wolf-key", WITH_ACTORS, "no gold key", |work, over| {
        work.rooms(&[">pLX"]);
        work.key("objects", "puddle", "kind", ["gold_key", "silver_key"][over]);
    }),
];

#[test]
fn each_rule_holds_exactly() {
    try_cases(CASES);
}

#[test]
fn the_legend_follows_the_table_of_objects() {
    let game = open(WITH_ACTORS);
    let mut work = Work::new(&game);
    work.key("objects", "barrel", "sprite", "first_aid");
    work.key("objects", "barrel", "kind", "first_aid");
    let game = Game::open(work.editor.pack(&Default::default()).unwrap().files).unwrap();

    let legend = game.legend();
    let symbol =
        |value: u16| legend[1].symbols.iter().find(|symbol| symbol.value == value).unwrap();
    assert_eq!(symbol(58).traits, ["pickup"]);
    assert_eq!(symbol(58).picture, symbol(48).picture);
    assert_eq!(symbol(70).traits, ["blocks"]);
}

#[test]
fn an_edit_to_the_objects_is_checked_in_levels_that_were_not_edited() {
    let game = open(WITH_ACTORS);
    let mut work = Work::new(&game);
    work.rooms(&[">pX"]);
    let game = Game::open(work.editor.pack(&Default::default()).unwrap().files).unwrap();

    let mut work = Work::new(&game);
    work.key("objects", "puddle", "kind", "blocks");
    let findings = work.findings();
    let found: Vec<_> = findings.iter().map(|found| (found.rule, found.entry.index())).collect();
    assert_eq!(found, [("no-exit", 1)]);
}
