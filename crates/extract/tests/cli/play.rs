//! `play`, with a script in DOSBox's place that writes down how it was started.
#![cfg(unix)]

use std::collections::BTreeSet;
use std::os::unix::fs::PermissionsExt;

use idformats::asset::Asset;

use crate::odd_games::bare_exe;
use crate::support::{Desk, RED, Run, assert_holds};

const GAME: &str = "mod/.extract/play/game";

/// Puts a shell script at `path` that stands in for DOSBox. It writes its arguments to the file
/// `started`, and then runs `ending`.
fn with_dosbox(desk: Desk, path: &str, ending: &str) -> Desk {
    desk.write(path, format!("#!/bin/sh\nprintf '%s\\n' \"$@\" > started\n{ending}\n"));
    std::fs::set_permissions(desk.path(path), PermissionsExt::from_mode(0o755)).unwrap();
    desk
}

/// Makes a desk with an unpacked game, and a stand-in for DOSBox in `bin/dosbox`.
fn unpacked(game: &str) -> Desk {
    with_dosbox(Desk::unpacked(game), "bin/dosbox", "")
}

/// Runs `play`, and checks the commands that DOSBox is given. Gives the one that starts the game.
fn play(desk: &Desk, flags: &str) -> String {
    desk.ok(&format!("play mod --dosbox bin/dosbox {flags}"));
    let started = desk.text("mod/.extract/play/started");
    let mut lines: Vec<&str> = started.lines().skip(4).step_by(2).collect();
    assert!(lines.remove(1).starts_with("mount -u c"));
    // DOSBox-X may change its working folder, and has its programs elsewhere.
    let game = desk.path(GAME).canonicalize().unwrap();
    assert_eq!(lines[1..3], [&format!("mount c \"{}\"", game.display()), "c:"]);
    assert!(lines[3].ends_with(r"z:\config -securemode"));
    assert!(lines.remove(4).ends_with(r"z:\system\config -securemode"));
    // CKPatch reports success after an error, so its words are left to be read.
    let pause = lines[4].contains("PATCH.EXE").then_some("pause");
    assert!(lines[5..].iter().copied().eq(pause.into_iter().chain(["if not errorlevel 1 exit"])));
    lines[4].into()
}

/// Gives the name of the file of level 2.
fn second_level(desk: &Desk) -> String {
    desk.files("mod/levels").into_keys().find(|name| name.starts_with("0002")).unwrap()
}

#[test]
fn each_game_gets_its_own_command() {
    for (game, expected) in [
        ("keen", r"C:\KEEN4E.EXE /TEDLEVEL 0 /NOWAIT /HARD"),
        ("wolf", r"C:\WOLF3D.EXE TEDLEVEL 0 HARD NOWAIT"),
        ("catacomb", r"C:\CATABYSS.EXE ^(a@&r` L0"),
    ] {
        assert_eq!(play(&unpacked(game), "--level 0"), expected);
    }
    for (game, expected) in [
        ("dreams", r"C:\KDREAMS.EXE /DETOUR"),
        ("keen1", r"C:\KEEN1.EXE"),
        ("keen1-mod", r"C:\CK1PATCH.EXE MOD.PAT"),
    ] {
        assert_eq!(play(&unpacked(game), ""), expected);
    }
}

#[test]
fn a_game_with_a_starter_is_started_by_it() {
    for (has_starter, expected) in [(true, r"C:\DAVE.EXE"), (false, r"C:\DAVEGAME.EXE")] {
        let desk = with_dosbox(Desk::with("dave3"), "bin/dosbox", "");
        desk.write("game/DAVEGAME.EXE", bare_exe(195_136, "EGAGRAPH.DAV"));
        if has_starter {
            desk.write("game/DAVE.EXE", bare_exe(1000, "DAVEGAME.EXE SHP01.DAV"));
        }
        desk.ok("unpack game -o mod");
        assert_eq!(play(&desk, ""), expected);
        let warnings = desk.ok("play mod --dosbox bin/dosbox").err;
        assert_eq!(warnings.contains("DAVE.EXE starts it"), !has_starter, "{warnings}");
    }
}

#[test]
fn a_game_without_a_switch_for_a_level_is_entered_by_the_launcher() {
    for (game, level, program) in
        [("dreams", 2, "KDREAMS.EXE"), ("keen1", 1, "KEEN1.EXE"), ("keen1-mod", 1, "KEEN1.EXE")]
    {
        let desk = unpacked(game);
        assert_eq!(play(&desk, &format!("--level {level}")), r"C:\XLAUNCH.COM");
        let launcher = desk.read(&format!("{GAME}/XLAUNCH.COM"));
        assert_holds(&String::from_utf8_lossy(&launcher), &[program]);
    }
}

#[test]
fn keen_1_gets_a_world_map_that_leads_into_the_level_only_for_that_run() {
    let desk = unpacked("keen1");
    play(&desk, "--level 1");
    let played = desk.open(GAME);
    let map = played.entries().iter().find(|entry| entry.level_number() == Some(80)).unwrap();
    let Ok(Asset::Level(map)) = played.read(map) else { panic!("no world map") };
    let objects: BTreeSet<u16> = map.plane(1).unwrap().iter().copied().collect();
    assert_eq!(objects, [1, 255].into());

    play(&desk, "");
    assert!(desk.files(GAME) == desk.files("game"));
}

#[test]
fn a_mod_without_its_loader_is_made_standalone() {
    let desk = unpacked("keen-mod");
    assert_eq!(play(&desk, ""), r"C:\KEEN4E.EXE");
    desk.ok("pack mod -o out --target standalone");
    assert!(desk.files(GAME) == desk.files("out"));
}

#[test]
fn a_level_is_named_by_its_number_or_file() {
    let desk = unpacked("keen");
    let name = second_level(&desk);
    let whole = desk.path(&format!("mod/levels/{name}"));
    for level in
        [&name, &format!("levels/{name}"), &format!("mod/levels/{name}"), whole.to_str().unwrap()]
    {
        assert_holds(&play(&desk, &format!("--level {level}")), &["/TEDLEVEL 2 "]);
    }
    assert_eq!(play(&desk, "--level mod/levels/foreground.tsx"), r"C:\KEEN4E.EXE");

    let refusal = |level: &str| desk.fails(&format!("play mod --dosbox bin --level {level}"));
    assert_holds(&refusal("9"), &["there is no level 9", "0, 2"]);
    assert_holds(&refusal("graphics/pictures/0004.png"), &["is not a level of this mod"]);
    desk.write("mod/levels/0009_new.tmx", desk.read(&format!("mod/levels/{name}")));
    assert_holds(&play(&desk, "--level 9"), &["/TEDLEVEL 9 "]);
}

#[test]
fn dave_reads_its_level_from_a_file() {
    let desk = unpacked("dave");
    for level in ["3", "0000_LEVEL03.tmx"] {
        assert_eq!(play(&desk, &format!("--level {level}")), r"C:\DAVE.EXE /LEVEL");
        assert_eq!(desk.read(&format!("{GAME}/TEDLEVEL.DD2")), [3, 0]);
        assert_eq!(play(&desk, ""), r"C:\DAVE.EXE");
        assert!(desk.files(GAME) == desk.files("game"));
    }
    assert_holds(&desk.fails("play mod --dosbox bin --level 0"), &["has 1, 2,"]);
}

#[test]
fn saved_games_outlast_the_next_edit() {
    let desk = Desk::with("keen");
    desk.write("game/CONFIG.CK4", "as shipped");
    desk.ok("unpack game -o mod");
    let desk = with_dosbox(desk, "bin/dosbox", "");
    play(&desk, "");
    desk.write(&format!("{GAME}/SAVEGAM0.CK4"), "saved");
    desk.write(&format!("{GAME}/CONFIG.CK4"), "my keys");
    desk.paint("mod/graphics/pictures/0004.png", |image| image.set(1, 1, RED));
    play(&desk, "");
    desk.pack("");
    let mut expected = desk.files("out");
    expected
        .extend([("SAVEGAM0.CK4".into(), "saved".into()), ("CONFIG.CK4".into(), "my keys".into())]);
    assert!(desk.files(GAME) == expected);
}

#[test]
fn no_name_becomes_a_command() {
    for name in ["KEEN4 & del x.EXE", "KEEN%X%.EXE", "KEENé.EXE", "KEEN4'$(x)'.EXE"] {
        let desk = Desk::with("keen");
        std::fs::rename(desk.path("game/KEEN4E.EXE"), desk.path(&format!("game/{name}"))).unwrap();
        desk.ok("unpack game -o mod");
        let desk = with_dosbox(desk, "bin/dosbox", "");
        assert_eq!(play(&desk, ""), r"C:\PLAY1.EXE");
        assert!(desk.read(&format!("{GAME}/PLAY1.EXE")) == desk.read(&format!("game/{name}")));
    }
    let desk = Desk::with("keen1-mod");
    std::fs::rename(desk.path("game/MOD.PAT"), desk.path("game/A&B C.PAT")).unwrap();
    desk.ok("unpack game -o mod");
    assert_eq!(play(&with_dosbox(desk, "bin/dosbox", ""), ""), r"C:\KEEN1.EXE");
}

#[test]
fn dosbox_is_found_or_explained() {
    let desk = with_dosbox(Desk::unpacked("keen"), "bin/dosbox-x", "");
    let run = |path: &str, variable: &str| {
        let mut command = desk.command("play mod");
        Run::of(command.env("PATH", desk.path(path)).env("EXTRACT_DOSBOX", variable))
    };
    // On macOS, a real DOSBox in /Applications would be found and started.
    if cfg!(target_os = "linux") {
        assert_holds(&run("game", "").err, &["DOSBox was not found", "Install", "--dosbox"]);
    }
    assert_holds(&run("bin", "nothing").err, &["nothing is not a program"]);
    assert_eq!(run("game", "bin/dosbox-x").code, Some(0));
    assert_eq!(run("bin", "").code, Some(0));
    assert_holds(&desk.text("mod/.extract/play/started"), &["-nopromptfolder"]);

    let desk = with_dosbox(desk, "broken", "echo no screen >&2; exit 3");
    assert_holds(&desk.run("play mod --dosbox ./broken").err, &["ended with", "no screen"]);

    let desk = with_dosbox(desk, "quiet", "echo Exit to error: no video device; echo");
    let run = desk.run("play mod --dosbox ./quiet");
    assert_eq!(run.code, Some(1));
    assert_holds(&run.err, &["ended with an error: no video device"]);
}

#[test]
fn what_pack_refuses_is_not_started() {
    let desk = unpacked("keen");
    desk.paint("mod/graphics/pictures/0004.png", |image| image.set(1, 1, [9, 99, 9, 255]));
    assert_holds(&desk.fails("play mod --dosbox bin"), &["0004.png"]);
    play(&desk, "--nearest");

    std::fs::remove_dir_all(desk.path("mod/.extract/play")).unwrap();
    std::os::unix::fs::symlink(desk.path("game"), desk.path("mod/.extract/play")).unwrap();
    assert_holds(&desk.fails("play mod --dosbox bin --nearest"), &["is a link"]);
}

#[test]
fn a_script_that_removes_the_level_switch_is_warned_of() {
    let desk = with_dosbox(Desk::with("keen5"), "bin/dosbox", "");
    let image = crate::program::exe_image(&desk.open("game")).to_vec();
    let at = image.windows(8).position(|word| word == b"TEDLEVEL").unwrap();
    desk.write("game/MOD.PAT", format!("%ext ck5\n%patch {at} 0\n%end"));
    desk.ok("unpack game -o mod");
    let run = desk.ok("play mod --dosbox bin/dosbox --level 2");
    assert_holds(&run.err, &["MOD.PAT has removed the game's switch for starting in a level"]);
}

#[test]
fn a_path_that_dos_would_act_on_is_not_typed() {
    let desk = unpacked("keen");
    std::fs::rename(desk.path("mod"), desk.path("%é\"")).unwrap();
    desk.ok("play %é\" --dosbox bin/dosbox");
    assert_holds(&desk.text("%é\"/.extract/play/started"), &["\nmount c game\n"]);
}
