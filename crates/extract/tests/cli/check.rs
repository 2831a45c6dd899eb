//! Tests `check`, with a script in DOSBox's place that answers with a prepared log.
//! `cargo xtask playtest` tries it on the real games.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};

use crate::levels::change_cells;
use crate::support::*;

const MEADOW: &str = "mod/levels/0000_Meadow.tmx";
const TEXT_MODE: u8 = 3;
const EGA_MODE: u8 = 0x0D;

/// Makes the log of a run that ends with a record of this `kind`. A text screen shows `text`.
fn log(kind: u8, video_mode: u8, exit_code: u8, text: &str) -> Vec<u8> {
    let record = |start: &[u8]| [start, &vec![0; 32 - start.len()]].concat();
    let mut memory = vec![0; if video_mode == TEXT_MODE { 4000 + 4096 } else { 4 << 16 }];
    for (column, character) in text.bytes().enumerate() {
        memory[2 * column] = character;
    }
    [record(b"A"), record(&[kind, video_mode, exit_code]), vec![0; 832], memory, record(b".")]
        .concat()
}

/// Makes a desk with the synthetic Keen, three logs, and a DOSBox that runs `script`. In the
/// script, `answer NAME` gives the log of that name, and `$desk` is the desk's folder.
fn with_dosbox(script: &str) -> Desk {
    let desk = Desk::unpacked("keen");
    desk.write("starts", log(b'D', EGA_MODE, 0, ""));
    desk.write("quits", log(b'T', TEXT_MODE, 0, "Out   of robots!"));
    desk.write("hangs", log(b'N', EGA_MODE, 0, ""));
    let prelude = format!(
        "#!/bin/sh\ndesk='{}'\nanswer() {{ cat \"$desk/$1\" > game/XLAUNCH.LOG; exec sleep 60; }}",
        desk.path("").display()
    );
    desk.write("dosbox", format!("{prelude}\n{script}\n"));
    std::fs::set_permissions(desk.path("dosbox"), std::fs::Permissions::from_mode(0o755)).unwrap();
    desk
}

/// Replaces the desk's mod with one of another synthetic game, whose folder keeps its name.
fn unpack_other(desk: &Desk, game: &str) {
    desk.write_all(game, &read_files(&testdata(game)));
    desk.remove("mod");
    desk.ok(&format!("unpack {game} -o mod"));
}

/// Makes a script that answers `with_edits` if the levels differ from the original's.
fn if_levels_differ(with_edits: &str) -> String {
    format!(
        "cmp -s game/GAMEMAPS.CK4 \"$desk/game/GAMEMAPS.CK4\" && answer starts\nanswer {with_edits}"
    )
}

/// Runs `check --json`, and gives its exit code and its runs.
fn check(desk: &Desk, flags: &str) -> (i32, Vec<Value>) {
    let run = desk.run(&format!("check mod --dosbox ./dosbox --json {flags}"));
    let report: Value = serde_json::from_str(&run.out).expect(&run.err);
    (run.code.unwrap(), report["runs"].as_array().unwrap().clone())
}

fn checked_levels(desk: &Desk, flags: &str) -> Vec<Value> {
    check(desk, flags).1.iter().map(|run| run["level"].clone()).collect()
}

fn add_actor(desk: &Desk, x: usize, y: usize) {
    let value = r#"<properties><property name="value" value="22"/></properties>"#;
    let (x, y) = (16 * x, 16 * y);
    let actor = format!(r#"<object x="{x}" y="{y}" width="16" height="16">{value}</object>"#);
    desk.replace(MEADOW, "</objectgroup>", &format!("{actor}</objectgroup>"));
}

#[test]
fn the_levels_that_an_edit_may_affect_are_started() {
    let desk = with_dosbox("answer starts");
    assert_holds(&desk.ok("check mod --dosbox ./dosbox").out, &["No edit affects a level"]);
    assert_eq!(checked_levels(&desk, "--all --title"), [json!(null), json!(0), json!(2)]);

    add_actor(&desk, 30, 10);
    let starts = json!({ "level": 0, "result": "starts", "message": "", "screenshot": null });
    assert_eq!(check(&desk, ""), (0, vec![starts]));
    assert_eq!(checked_levels(&desk, "--level 2"), [2]);

    desk.paint("mod/graphics/sprites/0008.png", |image| image.set(1, 1, RED));
    assert_eq!(checked_levels(&desk, ""), [0, 2]);
}

#[test]
fn a_failure_has_the_game_s_words_and_a_screenshot() {
    for (result, message, width) in
        [("quits", "Out of robots!", 640), ("hangs", "The picture does not move", 320)]
    {
        let desk = with_dosbox(&if_levels_differ(result));
        desk.replace(MEADOW, "\"Meadow\"", "\"Moor\"");
        let screenshot = "mod/.extract/check/level_0.png";
        let run =
            json!({ "level": 0, "result": result, "message": message, "screenshot": screenshot });
        assert_eq!(check(&desk, ""), (1, vec![run]));
        assert_eq!(Rgba::read(&desk.read(screenshot)).width, width);

        let printed = desk.run("check mod --dosbox ./dosbox").out;
        assert_holds(&printed, &[&format!("Level 0: {result}"), message, screenshot]);
    }
}

#[test]
fn the_screenshots_of_an_earlier_check_are_removed() {
    let desk = with_dosbox("answer starts");
    let names = ["level_2.png", "title.png", "level_2 before.png"];
    let paths = names.map(|name| format!("mod/.extract/check/{name}"));
    for path in &paths {
        desk.write(path, "old");
    }
    assert_eq!(check(&desk, "--level 0").0, 0);
    assert_eq!(paths.map(|path| desk.path(&path).exists()), [false, false, true]);
}

#[test]
fn a_failure_that_the_unedited_game_shares_is_unknown() {
    let desk = with_dosbox("answer quits");
    let (code, runs) = check(&desk, "--level 0");
    assert_eq!((code, &runs[0]["result"]), (0, &json!("unknown")));
}

#[test]
fn a_version_whose_keys_are_not_known_is_never_said_to_start() {
    let desk = with_dosbox("answer starts");
    unpack_other(&desk, "dreams-pklite");
    let (_, runs) = check(&desk, "--all");
    assert!(!runs.is_empty() && runs.iter().all(|run| run["result"] == "unknown"), "{runs:?}");
}

#[test]
fn keen_dreams_starts_only_if_it_has_sought_the_level() {
    let desk = with_dosbox("answer starts");
    unpack_other(&desk, "dreams");
    assert_eq!(check(&desk, "--level 0").1[0]["result"], "unknown");

    desk.write("starts", [vec![b'S'; 32], log(b'D', EGA_MODE, 0, "")].concat());
    assert_eq!(check(&desk, "--level 0").1[0]["result"], "starts");
}

#[test]
fn the_player_also_starts_near_the_changed_cells() {
    // Only a game whose start was moved has other levels than the packed mod and the original.
    let desk = with_dosbox(
        "cmp -s game/GAMEMAPS.CK4 \"$desk/out/GAMEMAPS.CK4\" && answer starts\n\
         [ -e \"$desk/seen\" ] && answer starts\n\
         cp -r game \"$desk/seen\"; answer quits",
    );
    add_actor(&desk, 33, 11);
    desk.pack("");
    let (code, runs) = check(&desk, "");
    assert_eq!((code, runs.len()), (1, 1));
    assert_holds(runs[0]["message"].as_str().unwrap(), &["With the player at cell (3", "robots"]);

    let moved = level(&desk.open("seen"), "GAMEMAPS.CK4", 0);
    let start = moved.plane(2).unwrap().iter().position(|value| [1, 2].contains(value)).unwrap();
    assert!((start % moved.width()).abs_diff(33) <= 2, "{start}");
}

#[test]
fn the_player_meets_an_actor_whose_sprite_was_edited() {
    let desk = with_dosbox(
        "cmp -s game/LEVEL01.DD2 \"$desk/dave/LEVEL01.DD2\" && answer starts\n\
         [ -e \"$desk/seen\" ] && answer starts\n\
         touch \"$desk/seen\"; answer hangs",
    );
    unpack_other(&desk, "dave");
    desk.paint("mod/graphics/sprites/0175_FRANKBOT0.png", |image| image.set(1, 1, RED));
    assert_eq!(check(&desk, "--level 1").1[0]["result"], "starts", "the level has no Frank");

    desk.paint("mod/graphics/sprites/0002_DAVEWALKE1.png", |image| image.set(1, 1, RED));
    let (_, runs) = check(&desk, "--level 1");
    assert_eq!(runs[0]["result"], "hangs");
    assert_holds(runs[0]["message"].as_str().unwrap(), &["With the player at cell"]);
}

#[test]
fn wolfenstein_does_not_start_right_next_to_an_enemy() {
    // Tiled's number for the object 108.
    const GUARD: u32 = 100_109;
    let desk = with_dosbox("[ -e \"$desk/seen\" ] || cp -r game \"$desk/seen\"; answer starts");
    unpack_other(&desk, "wolf");
    let start_in = |folder: &str| {
        let game = desk.open(folder);
        let entry = game.entries().iter().find(|entry| entry.level_number() == Some(0)).unwrap();
        let objects = level(&game, entry.file(), 0).plane(1).unwrap().to_vec();
        objects.iter().position(|value| (19..=22).contains(value)).unwrap()
    };
    let start = start_in("wolf");
    check(&desk, "--level 0");
    assert_eq!(start_in("seen"), start);

    change_cells(&desk, "mod/levels/0000_Rooms.tmx", "objects", |cells| {
        cells[start + 1] = GUARD;
    });
    // The packed mod has no changed cells to visit, so its only run is the one at its start.
    desk.pack("");
    desk.remove("mod");
    desk.remove("seen");
    desk.ok("unpack out -o mod");
    check(&desk, "--level 0");
    assert_ne!(start_in("seen"), start);
}

#[test]
fn dave_s_death_is_no_failure_away_from_the_start_and_his_errors_are_quoted() {
    // The first run with a moved start is the mod's. A second is the original's, for comparison.
    let desk = with_dosbox(
        "cmp -s game/LEVEL03.DD2 \"$desk/out/LEVEL03.DD2\" && answer starts\n\
         [ -e \"$desk/seen\" ] && answer starts\n\
         touch \"$desk/seen\"; answer printed",
    );
    unpack_other(&desk, "dave");
    change_cells(&desk, "mod/levels/0000_LEVEL03.tmx", "tiles", |cells| cells[7 * 27 + 18] += 1);
    desk.pack("");

    for (text, result) in [("Exiting to ted...", "starts"), ("Out of zombies!", "quits")] {
        let mut printed = [&[b'P', text.len() as u8], text.as_bytes()].concat();
        printed.resize(32, 0);
        desk.write("printed", [printed, log(b'X', TEXT_MODE, 0, "")].concat());
        let (_, runs) = check(&desk, "");
        desk.remove("seen");
        assert_eq!(runs[0]["result"], result);
        assert_eq!(runs[0]["message"].as_str().unwrap().ends_with(text), result == "quits");
    }
}

#[test]
fn a_dosbox_that_floods_its_output_is_stopped() {
    let flood = "echo A > game/XLAUNCH.LOG; head -c 5000000 /dev/zero; sleep 3; answer starts";
    let desk = with_dosbox(&format!(
        "cmp -s game/GAMEMAPS.CK4 \"$desk/game/GAMEMAPS.CK4\" && answer starts\n{flood}"
    ));
    desk.replace(MEADOW, "\"Meadow\"", "\"Moor\"");
    assert_eq!(check(&desk, "").1[0]["result"], "hangs");
}

#[test]
fn a_dosbox_that_is_missing_or_does_not_start_is_an_error() {
    let desk = with_dosbox("echo No screen; exit 1");
    assert_holds(&desk.fails("check mod --all --dosbox ./gone"), &["./gone is not a program"]);
    assert_holds(
        &desk.fails("check mod --all --dosbox ./dosbox"),
        &["did not start the game: No screen", "--dosbox"],
    );
}

#[test]
fn ctrl_c_leaves_no_dosbox_behind() {
    let desk =
        with_dosbox("echo $$ > \"$desk/new\"; mv \"$desk/new\" \"$desk/pid\"; exec sleep 60");
    let mut command = desk.command("check mod --level 0 --dosbox ./dosbox");
    let mut extract = command.stderr(Stdio::null()).spawn().unwrap();
    while !desk.path("pid").exists() {
        assert!(extract.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(10));
    }
    let kill = |arguments: String| Run::of(Command::new("sh").args(["-c", &arguments])).code;
    assert_eq!(kill(format!("kill -INT {}", extract.id())), Some(0));
    assert_eq!(extract.wait().unwrap().code(), Some(1));
    assert_ne!(kill(format!("kill -0 {}", desk.text("pid"))), Some(0));
}
