//! Tests the labels of assets, and the names that files may have.

use crate::support::*;

const SPARKY: &str = "mod/graphics/sprites/0362_sparky_walk_left_1.png";

#[test]
fn labels_hold_only_where_a_sections_count_matches() {
    let desk = Desk::unpacked("keen5");
    let game = desk.open("game");
    let label = |index| game.entry("EGAGRAPH.CK5", index).unwrap().label();
    // It has the stock number of pictures and sprites, but not of fonts and masked pictures.
    assert_eq!(
        [3, 86, 97, 362].map(label),
        [None, Some("title"), None, Some("sparky_walk_left_1")]
    );
    assert_holds(&desk.text("mod/manifest.json"), &["\"label\": \"title\""]);
    assert_holds(
        &desk.text("mod/graphics/sprites/sprites.toml"),
        &["# sparky_walk_left_1\n[0362]"],
    );

    desk.write("mod/graphics/sprites/0362.png", Rgba::filled(8, 8, RED).to_png());
    desk.write("mod/graphics/pictures/0086.png", "no image");
    let said = ["edited  graphics/sprites/0362.png (sparky_walk_left_1)", "0086.png (title): "];
    assert_holds(&desk.ok("status mod").out, &said);
    assert_eq!(desk.json("status mod")["warnings"][0]["label"], "sparky_walk_left_1");
}

#[test]
fn names_go_into_the_files_of_a_new_mod_or_an_old_one() {
    let (new, desk) = (Desk::with("keen5"), Desk::unpacked("keen5"));
    new.ok("unpack game -o mod --names");
    let edit = Rgba::filled(8, 8, RED).to_png();
    desk.write("mod/graphics/sprites/0362.png", &edit);
    desk.ok("upgrade mod --names");
    assert_eq!(desk.ok("upgrade mod").out, "mod is up to date\n");
    assert_eq!(desk.read(SPARKY), edit);
    desk.ok("restore mod graphics");
    assert!(desk.files("mod/graphics") == new.files("mod/graphics"));
}

fn rename(desk: &Desk, from: &str, to: &str) {
    std::fs::rename(desk.path(&format!("mod/{from}")), desk.path(&format!("mod/{to}"))).unwrap();
}

#[test]
fn any_file_may_be_renamed_behind_its_number() {
    for (desk, edited) in
        [(Desk::unpacked("keen"), 4), (Desk::unpacked("dave"), 0), (Desk::raw("wolf"), 0)]
    {
        let numbered = |path: &String| {
            path.rsplit('/').next().unwrap().starts_with('0') && !path.contains("icons")
        };
        for path in desk.files("mod").into_keys().filter(numbered) {
            rename(
                &desk,
                &path,
                &path.replace(".png", " mine.png").replace(".t", "x.t").replace(".bin", "-b.BIN"),
            );
        }
        assert_eq!(desk.ok("status mod --rebuild").out.lines().last(), Some("Nothing is edited"));
        desk.assert_packs_unchanged();
        desk.ok("preview mod");
        if edited > 0 {
            let title = "mod/graphics/pictures/0004 mine.png";
            desk.write(title, Rgba::filled(8, 8, RED).to_png());
            assert_eq!(image(&desk.pack(""), "EGAGRAPH.CK4", edited).width(), 8);
            desk.ok("upgrade mod --names");
            assert_eq!(Rgba::read(&desk.read(title)).width, 8);
            assert_holds(&desk.text("mod/levels/background.tsx"), &["0014_background mine.png"]);
            rename(&desk, &title[4..], "graphics/pictures/4title.png");
            assert_holds(
                &desk.ok("restore mod graphics/pictures").out,
                &["Restored graphics/pictures/4title.png"],
            );
            assert_eq!(desk.ok("status mod").out, "Nothing is edited\n");
        }
    }
}

#[test]
fn two_edited_files_for_one_slot_are_an_error() {
    let desk = Desk::unpacked("keen");
    let (listed, copy) =
        ("mod/graphics/pictures/0004.png", "mod/graphics/pictures/0004 (copy).png");
    desk.write(copy, Rgba::read(&desk.read(listed)).to_png());
    desk.write(listed, Rgba::filled(8, 8, RED).to_png());
    assert_eq!(image(&desk.pack(""), "EGAGRAPH.CK4", 4).width(), 8);
    desk.write(copy, Rgba::filled(16, 8, RED).to_png());
    assert_holds(&desk.fails("pack mod -o out"), &["0004 (copy).png: ", "0004.png is edited too"]);
    desk.ok("restore mod graphics/pictures/0004.png");
    assert_eq!(image(&desk.pack(""), "EGAGRAPH.CK4", 4).width(), 16);

    for name in ["0001_a", "0001_b"] {
        desk.write(&format!("mod/levels/{name}.tmx"), desk.read("mod/levels/0000_Meadow.tmx"));
    }
    assert_holds(
        &desk.fails("pack mod -o out"),
        &["0001_b.tmx: levels/0001_a.tmx is for the same slot"],
    );
}

#[test]
fn a_copy_that_an_old_mod_passed_over_never_starts_to_count() {
    let desk = Desk::empty();
    desk.write_all("mod", &read_files(&testdata("format-1/keen/mod")));
    desk.ok("pack mod -o before");
    desk.write("mod/graphics/pictures/0005_old.png", Rgba::filled(8, 8, WHITE).to_png());
    assert_holds(&desk.ok("pack mod -o out").err, &["0005_old.png: pack reads"]);
    assert_holds(&desk.ok("upgrade mod").out, &["set aside", "0005_old.png"]);
    desk.ok("pack mod -o after");
    assert!(
        desk.files("out") == desk.files("before") && desk.files("after") == desk.files("before")
    );
}

#[test]
fn the_preview_joins_an_effects_forms() {
    // Stock Wolfenstein has 87 effects, and the empty slots count.
    let desk = Desk::with("wolf");
    let table = desk.read("game/AUDIOHED.WL1");
    let entries: Vec<&[u8]> = table.chunks(4).collect();
    let section =
        |first: usize| [entries[first..first + 2].concat(), entries[first + 2].repeat(85)].concat();
    desk.write(
        "game/AUDIOHED.WL1",
        [section(0), section(3), section(6), entries[9..].concat()].concat(),
    );
    desk.ok("unpack game -o mod");
    desk.ok("preview mod");
    let page = desk.text("mod/preview/index.html");
    let group = page.split("<h4>").find(|group| group.starts_with("select_weapon<")).unwrap();
    assert_holds(group, &["<b>1</b> PC speaker", "<b>88</b> AdLib"]);
}

#[test]
fn the_preview_folds_empty_slots_away() {
    let desk = Desk::unpacked("wolf");
    desk.ok("preview mod");
    let page = desk.text("mod/preview/index.html");
    let (shown, folded) = page.split_once("<details><summary>Empty slots: 1<").unwrap();
    assert!(!shown.contains("STUB") && folded.contains("STUB"));
}

#[test]
fn a_repainted_game_is_told_once_that_its_labels_are_the_stock_ones() {
    let desk = Desk::with("keen5");
    assert_eq!(desk.ok("unpack game -o mod").err.matches("are the stock game's").count(), 1);
    assert_eq!(desk.ok("pack mod -o out").err, "");
}

#[test]
fn the_preview_numbers_dave_s_sprites_as_their_files_do() {
    let desk = Desk::unpacked("dave");
    desk.ok("preview mod");
    assert_holds(&desk.text("mod/preview/index.html"), &["<b>2</b> dave_walk_right_1"]);
}

#[test]
fn daves_sprites_and_sounds_have_labels_and_keep_their_paths() {
    let desk = Desk::unpacked("dave");
    for (start, frames) in [("dave_", 34), ("zombie", 16), ("hunchback", 16), ("werewolf", 10)] {
        let said = desk.ok(&format!("export mod {start} -o {start}.png")).out;
        assert_holds(&said, &[&format!("Wrote {frames} frames")]);
    }
    assert!(desk.path("mod/graphics/sprites/0001_DAVESTANDE.png").is_file());

    // One note.
    let track = b"\0\x90\x45\x64\x04\x80\x45\0\0\xFF\x2F\0";
    desk.write("beep.mid", [&b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0C"[..], track].concat());
    assert_holds(&desk.ok("import mod beep.mid --as jump").out, &["audio/pc/9045_BEEP2.toml"]);

    // A file of sprites stays one raw file, with no sprite's label.
    desk.ok("unpack game -o raw --raw --names");
    assert!(desk.files("raw/files/S_DAVE.DD2").into_keys().eq(["0000.bin"]));
}
