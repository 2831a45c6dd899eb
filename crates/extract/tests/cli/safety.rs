//! Tests that no command loses work, or leaves a partial result that looks whole.

use std::process::Stdio;
use std::time::Instant;

use crate::support::*;

const TITLE: &str = "mod/graphics/pictures/0004.png";

#[test]
fn unpack_never_overwrites_edits() {
    let desk = Desk::unpacked("keen");
    let fresh = desk.files("mod");
    desk.ok("unpack game -o mod --raw");
    assert!(!desk.path("mod/graphics/pictures").exists());
    desk.ok("unpack game -o mod");
    assert!(desk.mod_files("mod") == fresh);

    desk.write("mod/levels/0001.tmx", "a new level");
    assert_holds(
        &desk.fails("unpack game -o mod --force"),
        &["a mod with edits (levels/0001.tmx)"],
    );
    desk.remove("mod/levels/0001.tmx");
    desk.paint(TITLE, |image| image.set(0, 0, RED));
    assert_holds(
        &desk.fails("unpack game -o mod --force"),
        &["a mod with edits (graphics/pictures/0004.png)"],
    );
    desk.write("mod/manifest.json", "{");
    assert_holds(&desk.fails("unpack game -o mod --force"), &["cannot be checked for edits"]);
}

#[test]
fn other_folders_need_force_and_keep_their_files() {
    let desk = Desk::unpacked("keen");
    for (command, folder) in [("unpack game", "a"), ("pack mod", "b")] {
        desk.write(&format!("{folder}/mine.txt"), "mine");
        assert_holds(&desk.fails(&format!("{command} -o {folder}")), &["is not empty", "--force"]);
        assert_holds(
            &desk.fails(&format!("{command} -o {folder}/mine.txt --force")),
            &["is a file"],
        );
        desk.ok(&format!("{command} -o {folder} --force"));
        assert_eq!(desk.text(&format!("{folder}/mine.txt")), "mine");
    }
}

#[test]
fn packing_again_leaves_saved_games_and_settings_alone() {
    let desk = Desk::unpacked("wolf");
    desk.ok("pack mod -o out");
    desk.write("out/SAVEGAM0.WL1", "saved");
    desk.write("out/CONFIG.WL1", "my keys");
    desk.paint("mod/graphics/walls/0000.png", |image| image.set(0, 0, RED));
    desk.ok("pack mod -o out");
    std::fs::rename(desk.path("out"), desk.path("moved")).unwrap();
    desk.ok("restore mod graphics");
    desk.ok("pack mod -o moved");
    assert_eq!(desk.read("moved/VSWAP.WL1"), desk.read("game/VSWAP.WL1"));

    desk.write("moved/GAMEMAPS.WL1", "from another editor");
    assert_holds(&desk.fails("pack mod -o moved"), &["GAMEMAPS.WL1 was changed by something else"]);
    desk.ok("pack mod -o moved --force");
    assert_eq!(
        [desk.text("moved/SAVEGAM0.WL1"), desk.text("moved/CONFIG.WL1")],
        ["saved", "my keys"]
    );
}

#[test]
fn the_game_and_the_mod_are_never_written_into() {
    let desk = Desk::unpacked("keen");
    desk.ok("pack mod -o out");
    desk.paint(TITLE, |image| image.set(0, 0, RED));
    let mut refused = vec![
        ("pack mod -o game", "holds the original game"),
        ("pack mod -o out/../game/.", "holds the original game"),
        ("pack mod -o mod", "inside the mod"),
        ("pack mod -o mod/original", "inside the mod"),
        ("pack mod -o new/../mod/out", "inside the mod"),
        ("unpack game -o game/mod", "game's folder"),
        ("unpack game/AUDIO.CK4 -o game", "game's folder"),
    ];
    #[cfg(unix)]
    for (target, link) in [("game", "to-game"), ("mod", "to-mod")] {
        std::os::unix::fs::symlink(target, desk.path(link)).unwrap();
    }
    if cfg!(unix) {
        refused.extend([
            ("pack mod -o to-game", "original game"),
            ("pack mod -o to-mod/out", "inside the mod"),
            ("pack to-mod -o mod/out", "inside the mod"),
        ]);
        refused.push(("unpack game -o to-game/mod", "game's folder"));
    }
    for (command, words) in refused {
        assert_holds(&desk.fails(&format!("{command} --force")), &[words]);
    }
}

#[cfg(unix)]
#[test]
fn a_link_in_a_mod_reaches_nothing_outside() {
    for link in [
        "mod/graphics/raw/0087.bin",
        "mod/graphics/raw",
        "mod/original/README.TXT",
        "mod/original",
        "mod/manifest.json",
    ] {
        let desk = Desk::unpacked("keen");
        std::fs::rename(desk.path(link), desk.path("outside")).unwrap();
        std::os::unix::fs::symlink(desk.path("outside"), desk.path(link)).unwrap();
        assert_holds(&desk.fails("pack mod -o out"), &["is a link"]);
        assert_holds(&desk.fails("restore mod graphics/raw"), &["is a link"]);
    }
    let desk = Desk::unpacked("keen");
    std::os::unix::fs::symlink(desk.path("game"), desk.path("mod/preview")).unwrap();
    assert_holds(&desk.fails("preview mod"), &["preview is a link"]);
}

/// Has `interrupt` run and stop `unpack` and `pack` at so many `points`, with and without an
/// earlier output. Checks what is left, and that running the command again finishes it.
fn interrupt_everywhere(points: u32, interrupt: impl Fn(&Desk, &str, u32)) {
    let desk = Desk::unpacked("keen");
    let typed = desk.files("mod");
    desk.ok("unpack game -o raw --raw");
    let (raw, game) = (desk.files("raw"), desk.files("game"));
    desk.ok("pack mod -o out");
    desk.paint(TITLE, |image| image.set(0, 0, RED));
    desk.replace("mod/levels/0000_Meadow.tmx", "\"Meadow\"", "\"Field\"");
    desk.write("mod/levels/0001.tmx", desk.read("mod/levels/0000_Meadow.tmx"));
    desk.ok("pack mod -o out");
    let (packed, edits) = (desk.files("out"), desk.files("mod"));

    for (command, before, after) in [
        ("unpack game -o out", None, &typed),
        ("unpack game -o out", Some(&raw), &typed),
        ("pack mod -o out", None, &packed),
        ("pack mod -o out", Some(&game), &packed),
    ] {
        for point in 0..points {
            desk.remove("out");
            before.inspect(|files| desk.write_all("out", files));
            interrupt(&desk, command, point);
            if desk.path("out").exists() {
                // The next command on a mod takes back what was interrupted.
                if command.starts_with("unpack") {
                    desk.ok("undo out --list");
                }
                let mut left = desk.mod_files("out");
                left.retain(|name, _| !name.starts_with(".~"));
                let is_part_of =
                    |whole: &Files| left.iter().all(|(name, bytes)| whole.get(name) == Some(bytes));
                let whole = [before, Some(after)].contains(&Some(&left));
                let is_one_version = before.is_some_and(is_part_of) || is_part_of(after);
                assert!(
                    whole || (command.starts_with("pack") && before.is_some() && is_one_version),
                    "{command} at {point}"
                );
            }
            assert!(
                desk.files("game") == game
                    && edits
                        .iter()
                        .all(|(name, bytes)| desk.read(&format!("mod/{name}")) == *bytes)
            );
            desk.ok(command);
            assert!(desk.mod_files("out") == *after, "{command} again, after {point}");
            assert_eq!(
                std::fs::read_dir(desk.path("")).unwrap().count(),
                4,
                "something was left beside the output"
            );
        }
    }
}

#[test]
fn a_kill_at_any_point_loses_nothing() {
    const POINTS: u32 = 24;
    // The clock only spreads the kills over a run. No result depends on it.
    let (probe, start) = (Desk::with("keen"), Instant::now());
    probe.ok("unpack game -o mod");
    let run_time = start.elapsed();
    interrupt_everywhere(POINTS, |desk, command, point| {
        let mut child =
            desk.command(command).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(run_time * point / (POINTS - 4));
        child.kill().unwrap();
        child.wait().unwrap();
    });
}

/// A limit on file size makes writes fail as a full disk does. Without the trap it kills instead.
#[cfg(unix)]
#[test]
fn a_full_disk_loses_nothing() {
    interrupt_everywhere(8, |desk, command, point| {
        let trap = if point % 2 == 0 { "trap '' XFSZ;" } else { "ulimit -c 0;" };
        let script =
            format!("{trap} ulimit -f {}; exec \"$0\" {command}", [0, 1, 4, 9][point as usize / 2]);
        let mut shell = std::process::Command::new("sh");
        let run = Run::of(
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_extract")]).current_dir(desk.path("")),
        );
        assert_eq!(run.code, (point % 2 == 0).then_some(1), "{command} at {point}: {}", run.err);
        assert!(point % 2 == 1 || run.err.contains("cannot write"), "{}", run.err);
    });
}
