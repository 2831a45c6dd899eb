//! `unpack --headers` and `pack --headers`.

use idformats::Kind;
use serde_json::Value;

use crate::support::{Desk, Files, RED, WHITE, assert_holds, read_files, testdata};

/// Makes a desk with a game in `game`, and its headers in `src`.
fn with_source(game: &str) -> Desk {
    let desk = Desk::with(game);
    desk.write_all("src", &read_files(&testdata(&format!("headers/{game}"))));
    desk
}

/// Like [`with_source`], and unpacks the game to `mod` with those headers.
fn unpacked(game: &str) -> Desk {
    let desk = with_source(game);
    desk.ok("unpack game --headers src --names -o mod");
    desk
}

/// Adds a copy of the first file in one of the mod's folders, under this name.
fn add(desk: &Desk, folder: &str, name: &str) {
    let (first, bytes) = desk.files(&format!("mod/{folder}")).pop_first().unwrap();
    let (_, extension) = first.rsplit_once('.').unwrap();
    desk.write(&format!("mod/{folder}/added/{name}.{extension}"), bytes);
}

fn add_one_of_each_kind(desk: &Desk) {
    for folder in ["graphics/pictures", "graphics/sprites", "audio/pc", "audio/music"] {
        add(desk, folder, "0001_lamp");
    }
}

/// Each line that differs between the files in `src` and their copies in `out/headers`, with `-` or
/// `+` in front and with single spaces.
fn changed_lines(desk: &Desk) -> String {
    let source = desk.files("src");
    let mut changes = String::new();
    for (name, new) in desk.files("out/headers") {
        let lines = |text: &[u8]| -> Vec<Vec<u8>> {
            text.split_inclusive(|&byte| byte == b'\n').map(Vec::from).collect()
        };
        let (old, new) = (lines(&source[&name]), lines(&new));
        changes += &format!("{name}\n");
        for (sign, these, others) in [('-', &old, &new), ('+', &new, &old)] {
            for line in these.iter().filter(|line| !others.contains(line)) {
                let words: Vec<_> = str::from_utf8(line).unwrap().split_whitespace().collect();
                changes += &format!("{sign} {}\n", words.join(" "));
            }
        }
    }
    changes
}

fn labelled_paths(desk: &Desk, folder: &str) -> Vec<String> {
    desk.mod_files(folder).into_keys().collect()
}

#[test]
fn the_names_in_the_headers_become_labels() {
    let keen = unpacked("keen");
    assert_holds(
        &labelled_paths(&keen, "mod").join(" "),
        &[
            "pictures/0004_posterpic.png",
            "masked_pictures/0007_ghostpicm.png",
            "sprites/0008_robot1spr.png",
            "sprites/0010_starspr.png",
            "texts/0086_t_manual.txt",
            "pc/0001_snd_beep.toml",
            "adlib/0004_snd_beep.toml",
            "music/0010_short_mus.imf",
            "fonts/0003.png",
            "tiles/0012_8x8.png",
        ],
    );
    keen.assert_packs_unchanged();
    keen.ok("export mod robot -o robot.png");

    let wolf = labelled_paths(&unpacked("wolf"), "mod").join(" ");
    assert_holds(&wolf, &["pictures/0009_pausepic.png", "sprites/0014_spr_sign.png"]);
}

#[test]
fn the_headers_decide_where_empty_slots_belong() {
    let desk = with_source("keen-source");
    desk.remove("game/GFXINFOE.SRC");
    desk.replace("src/GRAPHSRC.H", "NUMTILE16    36", "NUMTILE16    34");
    desk.replace("src/GRAPHSRC.H", "NUMTILE16M   36", "NUMTILE16M   38");
    desk.ok("unpack game --headers src -o mod");
    desk.remove("src");

    desk.paint("mod/graphics/tiles/0048_foreground.png", |sheet| sheet.set(0, 0, RED));
    let game = desk.pack("");
    assert_eq!(game.archive("EGAGRAPH.SRC").unwrap().chunk(48).map(<[u8]>::len), Some(160));
}

#[test]
fn a_mod_keeps_its_labels_without_the_folder() {
    let desk = unpacked("keen-source");
    desk.remove("src");
    let picture = "graphics/pictures/0005_redwallpic.png";
    desk.paint(&format!("mod/{picture}"), |image| image.set(1, 1, WHITE));
    add(&desk, "graphics/sprites", "0001_lamp");
    let paths = labelled_paths(&desk, "mod");

    desk.ok("share mod -o mod.zip");
    desk.ok("apply mod.zip game -o theirs");
    desk.ok("apply mod.zip mod -o merged");
    desk.ok("upgrade mod");
    for folder in ["mod", "theirs", "merged"] {
        assert_eq!(labelled_paths(&desk, folder), paths);
        let status = desk.json(&format!("status {folder}"));
        let mut edits = status["edits"].as_array().unwrap().iter();
        assert!(edits.any(|edit| edit["label"] == "redwallpic"), "{status}");
    }

    desk.remove("mod/graphics/sprites/sprites.toml");
    desk.ok("restore mod graphics/sprites/sprites.toml");
    assert_holds(&desk.text("mod/graphics/sprites/sprites.toml"), &["# robot1spr"]);
}

#[test]
fn a_strangers_labels_and_boundaries_are_not_trusted() {
    let desk = unpacked("keen-source");
    let mut manifest: Value = serde_json::from_slice(&desk.read("mod/manifest.json")).unwrap();
    let headers = &mut manifest["options"]["headers"];
    headers["labels"]["EGAGRAPH.SRC"]["4"] = "../../../away".into();
    headers["tile_boundaries"] = [14, 60, u64::MAX].into();
    headers["audio_boundaries"] = [u64::MAX, 1, 0].into();
    desk.write("mod/manifest.json", manifest.to_string());

    desk.ok("upgrade mod");
    assert!(!desk.files("").keys().any(|path| path.contains("away")));
    desk.assert_packs_unchanged();
}

#[test]
fn a_header_that_is_wrong_is_an_error_that_says_why() {
    let graphics = "src/GRAPHSRC.H";
    let audio = "src/AUDIOSRC.H";
    let cases = [
        (graphics, "STARSPR,", "STARSPR", "GRAPHSRC.H: line 29: STARSPR is followed by GHOSTSPR"),
        (graphics, "STARSPR,", "", "line 30: GHOSTSPR is the last name of an image"),
        (graphics, "NUMGRCHUNKS  88", "NUMGRCHUNKS  89", "line 39: the header's own check fails"),
        (graphics, "#define NUMPICM      1", "", "line 32: NUMPICM has no value"),
        (audio, "CHIMESND,", "", "AUDIOSRC.H: it does not fit the game: it counts 2 effects"),
        (audio, "(2*NUMSOUNDS+LASTMUSIC)", "12", "line 2: NUMSNDCHUNKS is 12"),
    ];
    for (file, old, new, expected) in cases {
        let desk = with_source("keen-source");
        desk.replace(file, old, new);
        assert_holds(&desk.fails("unpack game --headers src -o mod"), &[expected]);
    }

    let desk = with_source("keen-source");
    desk.replace(graphics, "NUMTILE16    36", "NUMTILE16    18");
    desk.replace(graphics, "NUMTILE16M   36", "NUMTILE16M   54");
    let misfit = desk.fails("unpack game --headers src -o mod");
    assert_holds(&misfit, &["it counts 18 background tiles, but EGAGRAPH.SRC has 36"]);
    assert_holds(&desk.fails("unpack game --headers game -o mod"), &["game: it has no header"]);
}

#[test]
fn the_header_of_another_version_is_taken_if_only_that_fits() {
    let desk = with_source("wolf");
    desk.replace("src/wl_def.h", "gfxv_try.h", "gfxv_all.h");
    let run = desk.ok("unpack game --headers src -o mod");
    assert_holds(&run.err, &["gfxv_all.h does not fit the game, so gfxv_try.h is used"]);

    desk.replace("src/version.h", "//#define", "#define");
    let error = desk.fails("unpack game --headers src -o other");
    assert_holds(&error, &["wl_def.h", "it counts 5 sprites, but VSWAP.WL1 has 4"]);
}

#[test]
fn without_additions_the_headers_stay_as_they_are() {
    let desk = unpacked("keen");
    desk.ok("pack mod --headers src -o out");
    assert!(desk.files("out/headers") == desk.files("src"));
}

#[test]
fn keens_headers_and_tables_follow_the_additions() {
    let desk = unpacked("keen");
    add_one_of_each_kind(&desk);
    desk.paint("mod/graphics/tiles/0014_background.png", |sheet| {
        sheet.pixels.extend(vec![RED; 16 * sheet.width]);
    });
    assert_holds(&desk.fails("pack mod -o out"), &["--headers"]);
    let run = desk.ok("pack mod --headers src -o out");
    insta::assert_snapshot!(format!("{}\n{}", changed_lines(&desk), run.out));

    let header = String::from_utf8_lossy(&desk.read("out/headers/GFXE_CK4.H")).into_owned();
    assert!(header.contains("__ITEMEND)\r\n\tLAMPSPR,\r\n"), "{header}");
    // The engine is linked with one table for the map header and the tiles' properties.
    assert_eq!(desk.read("out/MAPHEAD.CK4").len(), 402 + 2 * 54 + 7 * 36);

    // The packed game is the one that its headers describe.
    desk.ok("unpack out --headers out/headers --names -o again");
    let expected =
        ["0007_lamppic", "0013_lampspr", "0003_snd_lamp", "0014_lamp_mus", "0106_t_manual"];
    assert_holds(&labelled_paths(&desk, "again").join(" "), &expected);
}

#[test]
fn wolfensteins_headers_follow_the_additions_and_the_source_gets_its_rows() {
    let desk = unpacked("wolf");
    add_one_of_each_kind(&desk);
    add(&desk, "graphics/sprites", "0003_max_health");
    add(&desk, "audio/digital", "0001_lamp");
    add(&desk, "audio/digital", "0002_bell");
    let run = desk.ok("pack mod --headers src --target wolf4sdl -o out");
    insta::assert_snapshot!(format!("{}\n{}", changed_lines(&desk), run.out));

    desk.ok("unpack out --headers out/headers --names -o again");
    let expected = [
        "0010_lamppic",
        "0018_spr_lamp",
        "0019_spr_max_health",
        "0003_lampsnd",
        "0014_lamp_mus",
        "0012_t_helpart",
    ];
    assert_holds(&labelled_paths(&desk, "again").join(" "), &expected);
}

#[test]
fn headers_that_were_written_before_take_further_additions() {
    for game in ["keen", "keen-source", "wolf"] {
        let desk = unpacked(game);
        let original: Files = desk.files("src");
        add_one_of_each_kind(&desk);
        desk.ok("pack mod --headers src -o out");
        desk.write_all("src", &desk.files("out/headers"));

        add(&desk, "graphics/pictures", "0002_map");
        add(&desk, "audio/pc", "0002_click");
        desk.ok("pack mod --headers src -o out");
        desk.write_all("fresh", &original);
        desk.ok("pack mod --headers fresh -o at-once");
        assert!(desk.files("out") == desk.files("at-once"), "{game}");

        let game = desk.open("out");
        let effects = game.entries().iter().filter(|entry| entry.kind() == Kind::SoundAdlib);
        assert_eq!(effects.count(), 5);

        add(&desk, "graphics/pictures", "0000_early");
        let error = desk.fails("pack mod --headers src -o out");
        assert_holds(&error, &["it has LAMPPIC in the place of the added early"]);
    }
}

#[test]
fn an_addition_needs_its_header_and_a_free_name() {
    let desk = unpacked("keen-source");
    let run =
        desk.ok("import mod mod/graphics/sprites/0008_robot1spr.png --add sprite --name star");
    assert_holds(&run.out, &["pack with --headers"]);
    let error = desk.fails("pack mod --headers src -o out");
    assert_holds(&error, &["GRAPHSRC.H", "would be called STARSPR, but that name is taken"]);

    desk.remove("src/GRAPHSRC.H");
    assert_holds(&desk.fails("pack mod --headers src -o out"), &["it has no GFX*.H or GRAPH*.H"]);
}
