//! A mod folder of a released format packs to the same game in every later release.
//! Nothing in testdata/format-1 may ever be changed to make this pass.

use crate::support::*;

#[test]
fn format_1_packs_to_the_same_game() {
    for (game, edits) in [("keen", 14), ("wolf", 5), ("dreams-raw", 3)] {
        let desk = Desk::empty();
        desk.write_all("mod", &read_files(&testdata(&format!("format-1/{game}/mod"))));
        let status = desk.json("status mod");
        assert_eq!(status["edits"].as_array().unwrap().len(), edits, "{game}");
        // An engine's rule may warn of an old edit, but every file is understood.
        let warnings = status["warnings"].as_array().unwrap();
        assert!(warnings.iter().all(|warning| warning["rule"].is_string()), "{warnings:?}");
        desk.ok("pack mod -o out");
        desk.write_all("expected", &read_files(&testdata(&format!("format-1/{game}/packed"))));
        assert!(desk.files("out").keys().eq(desk.files("expected").keys()), "{game}");
        // The same content, not the same bytes: an encoder may get better.
        let expected = desk.open("expected");
        for packed in [desk.open("out"), desk.pack("--rebuild")] {
            assert_eq!(
                (packed.entries(), packed.tile_properties()),
                (expected.entries(), expected.tile_properties())
            );
            assert!(
                expected.entries().iter().all(|entry| packed.read(entry) == expected.read(entry)),
                "{game}"
            );
        }
    }
}

/// Makes a desk with a mod folder that the first release wrote.
fn format_1(game: &str) -> Desk {
    let desk = Desk::empty();
    desk.write_all("mod", &read_files(&testdata(&format!("format-1/{game}/mod"))));
    desk
}

#[test]
fn upgrade_keeps_every_edit_and_then_has_nothing_to_do() {
    for game in ["keen", "wolf", "dreams-raw"] {
        let desk = format_1(game);
        desk.write("mod/notes/ideas.txt", "more robots");
        desk.ok("pack mod -o before");
        desk.ok("upgrade mod");
        desk.ok("pack mod -o after");
        assert!(desk.files("before") == desk.files("after"), "{game}");
        assert_eq!(desk.text("mod/notes/ideas.txt"), "more robots");
        let upgraded = desk.files("mod");
        assert_eq!(desk.ok("upgrade mod").out, "mod is up to date\n");
        assert!(desk.files("mod") == upgraded);
    }
}

#[test]
fn upgrade_leaves_a_touched_file_as_it_is_and_refuses_an_unreadable_one() {
    let (desk, level) = (format_1("keen"), "mod/levels/0000_Meadow.tmx");
    desk.replace(level, "</map>", "<objectgroup name=\"ideas\"/></map>");
    let edited = desk.read(level);
    desk.ok("upgrade mod");
    assert_eq!(desk.read(level), edited);

    let desk = format_1("keen");
    desk.write(level, "<map");
    assert_holds(&desk.fails("upgrade mod"), &["0000_Meadow.tmx", "Fix that first"]);
}

#[test]
fn an_upgrade_that_cannot_go_on_leaves_the_mod_as_it_was() {
    // A folder in the way stops it after files have moved.
    let desk = format_1("wolf");
    desk.write("mod/levels.tiled-project/obstacle", "");
    assert_holds(&desk.fails("upgrade mod"), &["nothing was changed", "is a folder"]);
    assert!(!desk.path("mod/.extract").exists());
}

#[test]
fn the_journal_of_an_earlier_release_is_finished() {
    let whole = format_1("wolf");
    let old = whole.files("mod");
    whole.ok("upgrade mod");
    let new = whole.mod_files("mod");
    let arriving: Vec<&String> =
        new.keys().filter(|path| old.get(*path) != new.get(*path)).collect();
    let leaving: Files =
        old.clone().into_iter().filter(|(path, bytes)| new.get(path) != Some(bytes)).collect();

    // It was stopped before any file had left, or when all had left and one had arrived.
    for has_begun in [false, true] {
        let desk = format_1("wolf");
        for path in &arriving {
            desk.write(&format!("mod/.extract/upgrade/new/{path}"), &new[*path]);
        }
        let mut still_leaving = serde_json::Map::new();
        for path in leaving.keys().filter(|path| *path != "manifest.json") {
            if has_begun {
                desk.remove(&format!("mod/{path}"));
            } else {
                still_leaving.insert(path.clone(), serde_json::Value::Null);
            }
        }
        if has_begun {
            desk.write(&format!("mod/{}", arriving[0]), &new[arriving[0]]);
            desk.remove(&format!("mod/.extract/upgrade/new/{}", arriving[0]));
        }
        let list = serde_json::json!({ "leaving": still_leaving, "arriving": arriving });
        desk.write("mod/.extract/upgrade/changes.json", list.to_string());
        desk.ok("status mod");
        assert!(desk.mod_files("mod") == new, "{has_begun}");
        assert!(!desk.path("mod/.extract/upgrade").exists());
    }
}

#[test]
fn a_list_of_changes_cannot_reach_outside_the_mod() {
    let desk = Desk::unpacked("keen");
    let list = r#"{"leaving": {"../game/README.TXT": null}, "arriving": []}"#;
    desk.write("mod/.extract/upgrade/changes.json", list);
    assert_holds(&desk.fails("status mod"), &["outside the mod"]);
}

#[test]
fn restore_keeps_to_the_tilesets_that_an_old_folder_has() {
    let (desk, level) = (format_1("keen"), "mod/levels/0000_Meadow.tmx");
    desk.ok(&format!("restore mod {level}"));
    tiled::Loader::new().load_tmx_map(desk.path(level)).unwrap();
    assert_holds(&desk.text(level), &["target_x"]);
}
