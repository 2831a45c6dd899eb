//! Tests `undo`, and how the next command clears up after one that was stopped.

use crate::support::*;

const TITLE: &str = "mod/graphics/pictures/0004.png";

/// Imports an image of one colour as the title.
fn import(desk: &Desk, color: [u8; 4]) {
    desk.write("photo.png", Rgba::filled(320, 200, color).to_png());
    desk.ok(&format!("import mod photo.png --as {TITLE}"));
}

#[test]
fn commands_are_taken_back_one_by_one() {
    let desk = Desk::unpacked("keen");
    desk.paint(TITLE, |image| image.set(0, 0, RED));
    let mut folders = vec![desk.mod_files("mod")];
    import(&desk, WHITE);
    folders.push(desk.mod_files("mod"));
    desk.ok("restore mod graphics");
    // Neither changes the mod, so neither is in the history.
    desk.ok("restore mod graphics");
    desk.ok("pack mod -o out");
    let list = desk.ok("undo mod --list").out;
    assert_eq!(
        list,
        " 1  restore graphics (graphics/pictures/0004.png)\n 2  import photo.png (graphics/pictures/0004.png)\n"
    );
    std::fs::rename(desk.path("mod"), desk.path("moved")).unwrap();
    while let Some(before) = folders.pop() {
        desk.ok("undo moved");
        assert!(desk.mod_files("moved") == before);
    }
    assert_holds(&desk.fails("undo moved"), &["no command to undo"]);
}

#[test]
fn a_file_that_was_edited_since_is_kept_and_named() {
    let desk = Desk::unpacked("keen");
    import(&desk, WHITE);
    desk.paint(TITLE, |image| image.set(0, 0, RED));
    let edited = desk.read(TITLE);
    let said = desk.ok("undo mod").err;
    let (_, copy) =
        said.trim().split_once("was edited after that command. Your version is in ").unwrap();
    assert_eq!(desk.read(&format!("mod/{copy}")), edited);
    desk.assert_packs_unchanged();
}

#[test]
fn the_history_is_bounded_and_the_modder_s_versions_outlast_it() {
    let desk = Desk::unpacked("keen");
    desk.write(TITLE, "my first version");
    for round in 0..22 {
        import(&desk, [RED, WHITE][round % 2]);
    }
    assert_eq!(desk.ok("undo mod --list").out.lines().count(), 20);
    assert_eq!(std::fs::read_dir(desk.path("mod/.extract/history")).unwrap().count(), 20);
    assert!(desk.files("mod/.extract/replaced").values().any(|kept| kept == b"my first version"));
}

#[test]
fn a_kept_version_that_was_worked_on_is_not_replaced() {
    let desk = Desk::unpacked("keen");
    desk.write(TITLE, "mine");
    desk.ok("restore mod graphics");
    let copy = desk.files("mod/.extract/replaced").into_keys().next().unwrap();
    desk.write(&format!("mod/.extract/replaced/{copy}"), "mine, and more");
    desk.write(TITLE, "mine");
    desk.ok("restore mod graphics");
    assert_eq!(desk.files("mod/.extract/replaced").len(), 2);
}

#[test]
fn an_edit_after_a_kill_survives_the_clearing_up() {
    let desk = Desk::unpacked("keen");
    let before = desk.read(TITLE);
    import(&desk, WHITE);
    // This is the state just before the command's last step.
    std::fs::rename(desk.path("mod/.extract/history/1"), desk.path("mod/.extract/pending"))
        .unwrap();
    desk.write(TITLE, "painted after the kill");
    assert_holds(&desk.ok("status mod").err, &["its changes are taken back", "Your version is in"]);
    assert_eq!(desk.read(TITLE), before);
    assert!(desk.files("mod/.extract/replaced").into_values().eq([b"painted after the kill"]));
}

#[test]
fn a_planted_record_reaches_neither_outside_nor_git() {
    for path in ["../game/README.TXT", ".git/hooks/pre-commit", "a/.GIT./config", "GIT~1/config"] {
        for (folder, command) in [("history/1", "undo mod"), ("pending", "status mod")] {
            let desk = Desk::unpacked("keen");
            let record = serde_json::json!({
                "purpose": { "command": "import" }, "folder": "",
                "changes": [{ "path": path, "before": "0", "after": null }],
            });
            desk.write(&format!("mod/.extract/{folder}/record.json"), record.to_string());
            desk.write(&format!("mod/.extract/{folder}/before-0"), "planted");
            assert_holds(&desk.fails(command), &["names a file outside the mod"]);
        }
    }
}

#[test]
fn a_clone_s_history_is_not_trusted() {
    let desk = Desk::unpacked("keen");
    import(&desk, WHITE);
    desk.write_all("clone", &desk.files("mod"));
    for (folder, commands) in [("mod", 2), ("clone", 1)] {
        desk.remove(&format!("{folder}/original"));
        desk.ok(&format!("apply {folder} game -o {folder}"));
        assert_eq!(desk.ok(&format!("undo {folder} --list")).out.lines().count(), commands);
    }
}

#[test]
fn the_advice_for_a_lost_manifest_brings_the_mod_back() {
    for flags in ["", "--names"] {
        let desk = Desk::with("keen5");
        desk.ok(&format!("unpack game -o mod {flags}"));
        let sprite = crate::share::first(&desk, "graphics/sprites", ".png");
        desk.paint(&format!("mod/{sprite}"), |image| image.set(1, 1, RED));
        let whole = desk.files("mod");
        desk.remove("mod/manifest.json");
        assert_holds(&desk.fails("unpack game -o mod"), &["has lost its manifest.json", "--force"]);
        let error = desk.fails("status mod");
        desk.ok(error.split_once("run: extract ").unwrap().1);
        assert!(desk.mod_files("mod") == whole, "{flags}");
    }
}

#[test]
fn force_sets_aside_what_it_replaces_in_another_folder() {
    let desk = Desk::with("keen");
    desk.write(TITLE, "mine");
    assert_holds(&desk.ok("unpack game -o mod --force").out, &["0004.png is set aside"]);
    desk.ok("undo mod");
    assert!(desk.mod_files("mod").into_values().eq([b"mine"]));
}
