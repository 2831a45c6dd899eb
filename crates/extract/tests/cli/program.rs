//! Tests editing the texts, tables and art that are stored in a game's EXE.

use idformats::asset::{Asset, Value};
use idformats::{Game, Kind};

use crate::support::*;

const LEVELS: &str = "mod/program/levels.toml";
const TEXTS: &str = "mod/program/texts.toml";

/// Reads the asset of this name from the game's EXE.
pub fn in_program(game: &Game, name: &str) -> Asset {
    game.read(game.program_entries().iter().find(|entry| entry.name() == Some(name)).unwrap())
        .unwrap()
}

/// Gives the texts with this key in one of the EXE's settings files. An empty key gives them all.
pub fn texts(game: &Game, name: &str, key: &str) -> Vec<String> {
    let Asset::Settings(settings) = in_program(game, name) else { panic!() };
    let mut texts = Vec::new();
    for setting in settings.items {
        if let Value::Text(text) = setting.value
            && (key.is_empty() || setting.key == key)
        {
            texts.push(text);
        }
    }
    texts
}

/// Gives the unpacked image of the game's EXE.
pub fn exe_image(game: &Game) -> &[u8] {
    game.executable().unwrap().1.image()
}

#[test]
fn only_what_a_player_reads_is_listed() {
    let usual = ["Game Over!", "Well done,\nlittle robot."];
    let farewells = ["Do you really\nwant to go?"; 3];
    for (game, special) in [
        ("keen", vec!["A text far away"]),
        ("dreams", vec![]),
        ("dave", vec![]),
        ("wolf", [&farewells[..], &["Begin", "Leave"]].concat()),
    ] {
        assert_eq!(
            texts(&Desk::with(game).open("game"), "texts", ""),
            [&special[..], &usual].concat()
        );
    }
    assert!(Desk::with("catacomb").open("game").program_entries().is_empty());
}

#[test]
fn a_name_outgrows_its_slot_while_the_run_has_room() {
    let desk = Desk::unpacked("keen");
    desk.replace(LEVELS, "\"Field 1\"", "\"A much\\nlonger\\nname\"");
    desk.replace(TEXTS, "Game Over!", "Olé\u{A0}");
    let (packed, mut names) = (desk.pack(""), texts(&desk.open("game"), "levels", "name"));
    names[1] = "A much\nlonger\nname".into();
    assert_eq!(texts(&packed, "levels", "name"), names);
    assert_eq!(texts(&packed, "levels", "message"), texts(&desk.open("game"), "levels", "message"));
    assert_eq!(&exe_image(&packed)[0x2_F071..][..12], b"GOl\x82 \0\0\0\0\0\0\0");

    assert_eq!(desk.ok("upgrade mod").out, "mod is up to date\n");
    desk.ok("preview mod");
    assert_holds(&desk.text("mod/preview/index.html"), &["A much", "In the EXE"]);
    desk.ok("restore mod program");
    desk.assert_packs_unchanged();
}

#[test]
fn dreams_trades_room_between_its_names() {
    let desk = Desk::unpacked("dreams");
    desk.replace(LEVELS, "Garden number 0", "Garden number nought");
    assert_holds(&desk.fails("pack mod -o out"), &["levels.toml", "284 bytes", "room for 279"]);
    desk.replace(LEVELS, "Garden number 2", "Garden two");
    let names = texts(&desk.pack(""), "levels", "name");
    assert_eq!(
        [&names[0], &names[2], &names[16], &names[17]],
        ["Garden number nought", "Garden two", "Garden number 16", ""]
    );
}

#[test]
fn what_does_not_fit_is_refused_with_its_figures() {
    let long = format!("\"{}\"", "x".repeat(50));
    for (game, path, old, new, words) in [
        ("keen", TEXTS, "Game Over!", "Game Over!!", "11 characters, and there is room for 10"),
        ("keen", TEXTS, "Game Over!", "€", "column 1: DOS has no '€'"),
        (
            "keen",
            LEVELS,
            "\"Field 1\"",
            &long,
            "name of level 1 has 50 characters, and there is room for 49",
        ),
        ("keen", LEVELS, "\"Field 1\"", "7", "line 12, column 8: name must be a text"),
        ("keen", LEVELS, "[18]", "[19]", "the EXE has no setting or section called"),
        ("wolf", LEVELS, "ceiling = 29", "ceiling = 256", "from 0 to 255"),
        ("wolf", LEVELS, "song = 9", "song = 11", "a file in audio/music"),
        ("wolf", LEVELS, "\"01:30\"", "\"1:60\"", "a time such as"),
    ] {
        let desk = Desk::unpacked(game);
        desk.replace(path, old, new);
        assert_holds(&desk.fails("pack mod -o out"), &[&path[4..], words]);
    }
}

#[test]
fn what_the_game_will_not_show_is_warned_of() {
    for (path, old, new, flags, words) in [
        ("mod/levels/0000_Meadow.tmx", "\"Meadow\"", "\"Lawn\"", "", "[0] in program/levels.toml"),
        (LEVELS, "Field 1", &*"M".repeat(33), "", "its window has room for 160"),
        (LEVELS, "name = \"Field 1\"", "", "", "it lacks name of level 1"),
        (LEVELS, "Field 1", "Lawn", "--target omnispeak", "Omnispeak does not read the EXE"),
    ] {
        let desk = Desk::unpacked("keen");
        desk.replace(path, old, new);
        assert_holds(&desk.ok(&format!("pack mod -o out {flags}")).err, &[words]);
    }
}

#[test]
fn wolfensteins_tables_and_sign_on_reach_the_exe() {
    let desk = Desk::unpacked("wolf");
    for (old, new) in
        [("ceiling = 29", "ceiling = 0x28"), ("song = 9", "song = 10"), ("\"01:30\"", "\"2:15\"")]
    {
        desk.replace(LEVELS, old, new);
    }
    desk.paint("mod/graphics/pictures/9000_sign_on.png", |image| image.set(1, 1, RED));
    let packed = desk.pack("");
    let at = |offset: usize, len: usize| &exe_image(&packed)[offset..][..len];
    assert_eq!(
        [at(0x3_8DD8, 4), at(0x3_89D8, 2), at(0x2_1B60 + 321, 1)],
        [&[40, 40, 30, 30][..], &[1, 0], &[4]]
    );
    assert_eq!(at(0x3_8294, 10), [&2.25_f32.to_le_bytes()[..], b"02:15\0"].concat());
}

#[test]
fn a_new_palette_keeps_every_index_and_can_be_painted_with() {
    let (desk, screen) = (Desk::unpacked("wolf"), "mod/graphics/pictures/9000_sign_on.png");
    desk.replace("mod/program/palette.gpl", "170   0   0\t4", "4 8 255");
    let (original, packed) = (desk.open("game"), desk.pack("--rebuild"));
    assert_eq!(exe_image(&packed)[0x3_A68A + 12..][..3], [1, 2, 63]);
    assert!(original.entries().iter().all(|entry| packed.read(entry) == original.read(entry)));

    desk.paint(screen, |image| {
        image.set(0, 0, RED);
        image.set(1, 0, [4, 8, 255, 255]);
    });
    assert_eq!(exe_image(&desk.pack(""))[0x2_1B60..][..2], [4, 4]);
}

#[test]
fn daves_art_font_and_properties_reach_the_exe() {
    let desk = Desk::unpacked("dave");
    let original = desk.open("game");
    let count =
        |kind| original.program_entries().iter().filter(|entry| entry.kind() == kind).count();
    assert_eq!([Kind::Picture, Kind::Tiles, Kind::Font, Kind::SoundPc].map(count), [41, 1, 1, 24]);
    desk.paint("mod/graphics/pictures/9040_THEEND.png", |image| {
        (0..8).for_each(|x| image.set(x, 0, RED))
    });
    desk.paint("mod/graphics/tiles/9041_8x8.png", |image| {
        (8..16).for_each(|x| image.set(x, 0, WHITE))
    });
    // The space is the first glyph of the third row. Black is neither outline nor letter.
    desk.paint("mod/graphics/fonts/9042_font.png", |image| {
        image.set(0, 20, [0, 0, 0, 255]);
        image.set(1, 20, WHITE);
    });
    desk.replace(
        "mod/levels/tiles.tsx",
        "name=\"role\" type=\"int\" value=\"13\"",
        "name=\"role\" value=\"exit\"",
    );
    let packed = desk.pack("");
    let planes =
        |offset: usize| [0, 1, 2, 3].map(|i| exe_image(&packed)[0x1_88E0 + i * 13_232 + offset]);
    assert_eq!([planes(256 + 40 * 288), planes(8)], [[0, 0, 0xFF, 0], [0xFF; 4]]);
    assert_eq!([770, 780].map(|at| exe_image(&packed)[0x1_06B0 + at]), [0x7F, 0x60]);
    assert_eq!(packed.tile_properties().unwrap().get(0, 32, "role"), Some(99));
    let changed = exe_image(&packed).iter().zip(exe_image(&original)).filter(|(a, b)| a != b);
    assert!(changed.count() <= 11);
}

#[test]
fn daves_sounds_share_their_bank() {
    let desk = Desk::unpacked("dave");
    desk.replace("mod/audio/pc/9044_BEEP1.toml", "3000,", "3000, 77,");
    assert_holds(&desk.fails("pack mod -o out"), &["9044_BEEP1.toml", "88 values", "room for 87"]);
    desk.replace("mod/audio/pc/9045_BEEP2.toml", "3000,", "");
    let packed = desk.pack("");
    let divisors = |name| match in_program(&packed, name) {
        Asset::TimerSound(sound) => sound.divisors,
        _ => panic!(),
    };
    assert_eq!(
        ["BEEP1", "BEEP2", "BEEP22", "BEEP23"].map(divisors),
        [&[2001, 0, 3000, 77][..], &[2002, 0], &[3000], &[2023, 0]]
    );
}

#[test]
fn a_full_bank_takes_an_edit_that_needs_no_room() {
    let desk = Desk::unpacked("dave");
    desk.replace("mod/audio/pc/9044_BEEP1.toml", "priority = 1", "priority = 9");
    let (packed, original) = (desk.pack(""), desk.open("game"));
    let changed = exe_image(&packed).iter().zip(exe_image(&original)).filter(|(a, b)| a != b);
    assert_eq!(changed.collect::<Vec<_>>(), [(&9, &1)]);
}

#[test]
fn what_lies_in_the_exe_is_known_by_its_name() {
    // As if this release had found two more things before them.
    let desk = Desk::unpacked("keen");
    let mut manifest: serde_json::Value =
        serde_json::from_str(&desk.text("mod/manifest.json")).unwrap();
    let program = manifest["archives"].as_array_mut().unwrap().last_mut().unwrap();
    for chunk in program["chunks"].as_array_mut().unwrap() {
        chunk["index"] = (chunk["index"].as_u64().unwrap() + 2).into();
    }
    desk.write("mod/manifest.json", manifest.to_string());
    desk.replace(TEXTS, "Game Over!", "The end # ");
    desk.replace(TEXTS, "# These are the texts", "# These are my texts");
    assert!(texts(&desk.pack(""), "texts", "").contains(&"The end # ".into()));
    desk.ok("upgrade mod");
    assert_holds(&desk.text(TEXTS), &["# These are my texts", "The end # "]);
}
