//! Tests Commander Keen 1 to 3.

use idformats::asset::Asset;

use crate::gameplay::{changed, set, values};
use crate::program::{exe_image, in_program};
use crate::support::*;

const STORY: &str = "mod/texts/0000_STORYTXT.txt";

/// Changes the first tile property that has this name and the `old` value.
fn set_property(desk: &Desk, name: &str, old: &str, new: &str) {
    let property = |value: &str| format!("name=\"{name}\" type=\"int\" value=\"{value}\"");
    desk.replace("mod/levels/tiles.tsx", &property(old), &property(new));
}

#[test]
fn images_change_size_and_the_others_stay() {
    for (game, latch, sprites) in [
        ("keen1", "EGALATCH.CK1", "EGASPRIT.CK1"),
        ("keen1-mod", "EGALATCH.CK1", "ROBOTS.DAT"),
        ("keen3", "EGALATCH.CK3", "EGASPRIT.CK3"),
    ] {
        let desk = Desk::unpacked(game);
        desk.write("mod/graphics/pictures/0000_TITLE.png", Rgba::filled(72, 41, RED).to_png());
        desk.write("mod/graphics/sprites/0001_big.png", Rgba::filled(24, 9, RED).to_png());
        desk.replace("mod/graphics/sprites/sprites.toml", "hitbox = [0, 1,", "hitbox = [2, 1,");
        let (original, packed) = (desk.open("game"), desk.pack(""));
        assert_eq!(
            [image(&packed, latch, 0).width(), image(&packed, sprites, 1).height()],
            [72, 9]
        );
        for (file, index) in [(latch, 1), (latch, 2), (latch, 3), (sprites, 2)] {
            assert_eq!(asset(&packed, file, index), asset(&original, file, index), "{game}");
        }
        // All four records have the hitbox, whose top keeps its finer digits.
        let head = desk.read(&format!("out/EGAHEAD.{}", packed.id()));
        assert!(head[80..].chunks(32).take(4).all(|record| record[8..12] == [0, 2, 3, 1]));
        assert_eq!([head[80 + 128], head[80 + 160], head[80 + 164]], [3, 4, 0]);
        assert!([0, 4, 30, 36].iter().all(|&at| head[at].is_multiple_of(16)));
    }
}

#[test]
fn what_the_game_cannot_load_is_never_written() {
    let noisy = |width: usize, height: usize| {
        let colors = [
            RED,
            WHITE,
            [0, 0, 0, 255],
            [0, 0, 0xAA, 255],
            [0, 0xAA, 0, 255],
            [0x55, 0x55, 0x55, 255],
        ];
        Rgba {
            width,
            pixels: noise(width * height).iter().map(|n| colors[usize::from(*n) % 6]).collect(),
        }
        .to_png()
    };
    let desk = Desk::unpacked("keen1");
    desk.write("mod/graphics/pictures/0000_TITLE.png", noisy(640, 300));
    assert_holds(&desk.ok("pack mod -o out").err, &["written uncompressed"]);
    assert_eq!(desk.read("out/EGAHEAD.CK1")[46], 0);
    assert_eq!(
        asset(&desk.open("out"), "EGASPRIT.CK1", 2),
        asset(&desk.open("game"), "EGASPRIT.CK1", 2)
    );

    desk.write("mod/graphics/pictures/0000_TITLE.png", noisy(640, 420));
    desk.write("mod/graphics/sprites/0001_YORPSTAND1.png", noisy(640, 202));
    assert_holds(
        &desk.fails("pack mod -o out"),
        &["0000_TITLE.png", "36,864", "0001_YORPSTAND1.png", "65,535"],
    );
}

#[test]
fn a_free_number_becomes_a_file_and_the_map_has_its_own_objects() {
    let desk = Desk::unpacked("keen1");
    desk.write("mod/levels/0003_mine.tmx", desk.read("mod/levels/0001.tmx"));
    assert_holds(&desk.ok("pack mod -o out").out, &["Changed: LEVEL03.CK1\n"]);
    assert_eq!(
        level(&desk.open("out"), "LEVEL03.CK1", 3),
        level(&desk.open("game"), "LEVEL01.CK1", 1)
    );
    let kind = |file: &str| {
        let map = tiled::Loader::new().load_tmx_map(desk.path(file)).unwrap();
        let objects = map.get_layer(1).unwrap().as_tile_layer().unwrap();
        objects.get_tile(9, 11).unwrap().get_tile().unwrap().user_type.clone()
    };
    assert_eq!(
        ["mod/levels/0001.tmx", "mod/levels/0080.tmx"].map(kind),
        ["Yorp", "entrance, level 1"]
    );
}

#[test]
fn texts_keep_their_codes() {
    let desk = Desk::unpacked("keen1");
    assert_eq!(desk.text(STORY), "~   A ROBOT'S TALE␟\n\n\tIt rolled\nover ⢗⢘ hills.");
    desk.replace(STORY, "rolled", "flew\u{1F}");
    desk.ok("pack mod -o out");
    assert_eq!(
        desk.read("out/STORYTXT.CK1"),
        b"~   A ROBOT'S TALE\x1F\r\n\r\n\tIt flew\x1F\r\nover \x97\x98 hills.\x1A"
    );
    desk.replace(STORY, "hills", "héros");
    assert_holds(&desk.fails("pack mod -o out"), &["line 4", "'é'"]);
}

#[test]
fn a_sound_grows_in_its_file() {
    for game in ["keen1", "keen1-mod"] {
        let desk = Desk::unpacked(game);
        desk.replace("mod/audio/pc/0000_JUMPSND.toml", "1356,", "1356, 99,");
        let (original, packed) = (desk.open("game"), desk.pack(""));
        assert!(
            matches!(asset(&packed, "SOUNDS.CK1", 0), Asset::TimerSound(sound) if sound.divisors == [2712, 0, 1356, 99])
        );
        assert!(
            (1..4).all(|i| asset(&packed, "SOUNDS.CK1", i) == asset(&original, "SOUNDS.CK1", i))
        );
    }
}

#[test]
fn keen_3_has_its_sounds_and_texts_in_the_exe() {
    let desk = Desk::unpacked("keen3");
    desk.replace("mod/audio/pc/9001_twelveletter.toml", "4000", "4001");
    desk.write("mod/texts/9005_end.txt", "Fifteen letters");
    set_property(&desk, "behaviour", "255", "254");
    for target in ["dos", "ckpatch"] {
        let packed = desk.pack(&format!("--target {target}"));
        assert_eq!(in_program(&packed, "end"), Asset::Text("Fifteen letters".into()));
        assert!(
            matches!(in_program(&packed, "twelveletter"), Asset::TimerSound(sound) if sound.divisors == [4001, 3000])
        );
        assert_eq!(packed.tile_properties().unwrap().get(0, 8, "behaviour"), Some(254));
    }
    assert_eq!(exe_image(&desk.pack(""))[0x1_98C8 + 2 * (41 + 8)..][..2], [0xFE, 0xFF]);
    desk.write("mod/texts/9005_end.txt", "Sixteen letters!");
    set_property(&desk, "animation", "4", "3");
    assert_holds(&desk.fails("pack mod -o out"), &["16 bytes", "room for 15", "1, 2 or 4"]);
}

#[test]
fn a_mods_script_is_followed_and_can_be_left_behind() {
    let desk = Desk::unpacked("keen1-mod");
    assert_holds(&desk.text("mod/program/texts.toml"), &["\"The end.\""]);
    set_property(&desk, "top", "0", "3");
    assert_holds(&desk.ok("pack mod -o out").out, &["Changed: MOD.PAT\n", "CK1PATCH MOD.PAT"]);
    let (original, packed) = (desk.open("game"), desk.pack("--target standalone"));
    let properties = packed.tile_properties().unwrap();
    assert_eq!(
        (packed.script(), properties.get(0, 10, "behaviour"), properties.get(0, 0, "top")),
        (None, Some(1), Some(3))
    );
    assert_eq!(asset(&packed, "EGASPRIT.CK1", 0), asset(&original, "ROBOTS.DAT", 0));
    assert_eq!(level(&packed, "LEVEL02.CK1", 2), level(&original, "MAPS/SECOND.LEV", 2));
}

#[test]
fn a_cut_level_is_kept_and_cut_graphics_are_refused() {
    let desk = Desk::with("keen1");
    desk.change("game/LEVEL02.CK1", |bytes| bytes.truncate(60));
    assert_holds(&desk.ok("unpack game -o mod").err, &["LEVEL02.CK1", "kept as stored"]);
    desk.assert_packs_unchanged();
    desk.change("game/EGALATCH.CK1", |bytes| bytes.truncate(600));
    assert_holds(&desk.fails("unpack game -o other"), &["EGALATCH.CK1", "LZW data ends"]);
    desk.ok("unpack game -o other --only levels");
    desk.remove("game/EGAHEAD.CK1");
    assert_holds(&desk.fails("unpack game -o third"), &["there is no EGAHEAD.CK1"]);
}

#[test]
fn one_file_opens_alone_and_another_game_beside_it_still_opens() {
    let desk = Desk::with("keen1");
    desk.ok("unpack game/LEVEL01.CK1 -o mod");
    assert!(
        desk.path("mod/levels/0001.tmx").exists() && !desk.path("mod/levels/0002.tmx").exists()
    );
    desk.ok("pack mod -o out");
    desk.write_all("game", &read_files(&testdata("keen")));
    assert_holds(&desk.ok("unpack game -o four").out, &["Keen 4"]);
    assert_holds(&desk.ok("unpack game -o one --game CK1").out, &["Keen 1"]);
}

#[test]
fn a_collection_opens_as_its_one_later_game_unless_told() {
    let desk = Desk::empty();
    desk.write_all("all/ONE", &read_files(&testdata("keen1")));
    desk.write_all("all/FOUR", &read_files(&testdata("keen")));
    assert_holds(&desk.ok("info all").out, &["Keen 4"]);
    assert_holds(&desk.ok("info all --game ONE").out, &["Keen 1"]);
}

const GAMEPLAY: &str = "mod/program/gameplay.toml";
const SCORES: &str = "mod/program/high_scores.toml";

#[test]
fn the_jump_and_the_enemies_have_named_values() {
    let desk = Desk::unpacked("keen1");
    let vorticon = "[vorticon] speed = 70 run_speed = 110 hits = 3 commander_hits = 64";
    let found = ["[jump] strength = 5 [pogo] speed = 180", "[yorp] speed = 50 [", vorticon];
    assert_holds(&values(&desk, GAMEPLAY), &found);
    assert_holds(&desk.text(GAMEPLAY), &["garg, butler_robot, tank_robot"]);
}

#[test]
fn a_speed_reaches_all_of_its_copies_and_nothing_else() {
    let desk = Desk::unpacked("keen1");
    set(&desk, GAMEPLAY, "yorp", "speed = 51");
    set(&desk, GAMEPLAY, "vorticon", "speed = 71");
    let new_bytes: Vec<u8> = changed(&desk, &desk.pack("")).iter().map(|&(_, new)| new).collect();
    let expected = [51_i8, -51, -51, 71, 71, -71, -71].map(i8::cast_unsigned);
    assert_eq!(new_bytes, expected);

    desk.ok("unpack out -o again");
    assert_eq!(values(&desk, "again/program/gameplay.toml"), values(&desk, GAMEPLAY));
}

#[test]
fn a_scores_file_that_hides_the_high_scores_is_named() {
    let desk = Desk::with("keen1");
    desk.write("game/SCORES.CK1", [7; 204]);
    desk.ok("unpack game -o mod");
    set(&desk, SCORES, "place_2", "name = \"Thirteen long\"");
    assert_holds(&desk.fails("pack mod -o out"), &["there is room for 12"]);
    set(&desk, SCORES, "place_2", "name = \"Me\"");
    set(&desk, SCORES, "all_places", "score = 70000");
    assert_holds(&desk.ok("pack mod -o out").err, &["SCORES.CK1 hide the new high scores"]);
    #[cfg(unix)]
    {
        desk.ok("play mod --dosbox true");
        let saved = desk.read("mod/.extract/play/game/SCORES.CK1");
        assert_eq!(saved[..28], 70_000_u32.to_le_bytes().repeat(7));
        let names: Vec<&[u8]> = saved[112..].chunks_exact(13).map(|name| &name[..3]).collect();
        assert_eq!(names, [b"Rob", b"Me\0", b"Bol", b"Rob", b"Me\0", b"Bol", b"Rob"]);
    }
}
