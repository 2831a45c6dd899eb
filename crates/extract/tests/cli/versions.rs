//! Other builds and versions of the known games.

use crate::gameplay::set;
use crate::support::*;

const GAMEPLAY: &str = "mod/program/gameplay.toml";
const BLACK: [u8; 4] = [0, 0, 0, 255];

#[test]
fn a_build_for_the_386_has_its_figures_and_its_sign_on_screen() {
    let desk = Desk::unpacked("wolf-386");
    assert!(desk.path("mod/graphics/pictures/9000_sign_on.png").exists());
    assert_holds(
        &desk.text(GAMEPLAY),
        &["first_extra_life = 100000", "next_extra_life = 30000", "cross = 50", "crown = 2500"],
    );

    let edits = [
        ("start", "first_extra_life = 654321"),
        ("treasure", "chalice = 40000"),
        ("guard", "speed = 4.375"),
        ("guard", "chase_factor = 7"),
        ("hans", "points = 1234"),
        ("hans", "chase_speed = 8.75"),
    ];
    for (section, line) in edits {
        set(&desk, GAMEPLAY, section, line);
    }
    desk.pack("");
    desk.ok("unpack out -o again");
    assert_holds(&desk.text("again/program/gameplay.toml"), &edits.map(|(_, line)| line));
}

#[test]
fn a_speed_that_the_game_overwrites_says_so() {
    let text = Desk::unpacked("wolf-386").text(GAMEPLAY);
    let (others, hans) = text.split_once("[hans]").unwrap();
    assert!(!others.contains("no effect"));
    assert_holds(
        hans,
        &["speed = 1.0938 # from 0.0011 to 17.5 tiles a second; this has no effect"],
    );
}

/// An EXE that holds nothing but the extension of its game, and has an image of `image_len` bytes.
fn bare_exe(id: &str, image_len: usize) -> Vec<u8> {
    let len = 32 + image_len;
    let header = [0x5A4D, len % 512, len.div_ceil(512), 0, 2];
    let mut exe: Vec<u8> = header.iter().flat_map(|&word| (word as u16).to_le_bytes()).collect();
    exe.resize(64, 0);
    exe.extend(id.as_bytes());
    exe.resize(len, 0);
    exe
}

#[test]
fn of_two_builds_the_one_that_gets_the_edits_is_named() {
    let desk = Desk::with("wolf");
    desk.write("game/SMALLER.EXE", bare_exe("WL1", 280_000));
    desk.write("game/EDITOR.EXE", bare_exe("WL1", 60_000));
    let warnings = desk.ok("unpack game -o mod").err;
    assert_holds(&warnings, &["go to WOLF3D.EXE, which play starts, and not to SMALLER.EXE."]);
    assert_eq!(desk.ok("pack mod -o out").err, "");

    set(&desk, GAMEPLAY, "start", "lives = 7");
    let warnings = desk.ok("pack mod -o out").err;
    assert_holds(&warnings, &["are in WOLF3D.EXE, and not in SMALLER.EXE. Start WOLF3D.EXE"]);
    assert!(!warnings.contains("EDITOR"), "{warnings}");
}

#[test]
fn a_build_with_other_tables_is_said_not_to_fit() {
    let desk = Desk::with("keen");
    desk.write("game/KEEN4OLD.EXE", bare_exe("CK4", 246_288));
    desk.ok("unpack game -o mod");
    let picture = desk.files("mod/graphics/pictures").into_keys().next().unwrap();
    desk.write(&format!("mod/graphics/pictures/{picture}"), Rgba::filled(8, 1, BLACK).to_png());
    let warnings = desk.ok("pack mod -o out").err;
    assert_holds(&warnings, &["KEEN4OLD.EXE does not fit the packed files. Start KEEN4E.EXE"]);
}

#[test]
fn a_vswap_is_known_by_its_content_but_a_spare_copy_is_left_alone() {
    let desk = Desk::with("wolf");
    desk.write("game/GFXTILES.WL1", desk.read("game/VSWAP.WL1"));
    desk.write("game/SPARE.XYZ", desk.read("game/VSWAP.WL1"));
    assert_eq!(desk.open("game").archives().len(), 4);
    desk.ok("unpack game/SPARE.XYZ -o spare");
    assert!(desk.path("spare/graphics/walls").exists());

    desk.remove("game/VSWAP.WL1");
    desk.write("game/FAKE.WL1", noise(9000));
    desk.ok("unpack game -o mod");
    desk.assert_packs_unchanged();
    let wall = desk.files("mod/graphics/walls").into_keys().next().unwrap();
    desk.write(&format!("mod/graphics/walls/{wall}"), Rgba::filled(64, 64, BLACK).to_png());
    desk.pack("");
    assert_ne!(desk.read("out/GFXTILES.WL1"), desk.read("game/GFXTILES.WL1"));
}

#[test]
fn keen_5_1_0_is_a_stock_engine_except_in_an_older_folder() {
    let desk = Desk::with("keen5");
    let game = desk.open("game");
    let (_, executable) = game.executable().unwrap();
    let mut exe = executable.unpacked().to_vec();
    let len = exe.len() - executable.image().len() + 250_416;
    exe.truncate(len);
    exe[2..4].copy_from_slice(&((len % 512) as u16).to_le_bytes());
    exe[4..6].copy_from_slice(&(len.div_ceil(512) as u16).to_le_bytes());
    desk.write("game/KEEN5E.EXE", exe);
    assert_holds(&desk.ok("unpack game -o mod").out, &["Commander Keen 5 1.0"]);

    let text = desk.files("mod").into_keys().find(|path| path.ends_with(".txt")).unwrap();
    desk.write(&format!("mod/{text}"), "No page begins here\n^E");
    assert_holds(&desk.fails("pack mod -o out"), &["[help-start]"]);
    desk.replace("mod/manifest.json", r#""format_version": 4"#, r#""format_version": 3"#);
    assert_holds(&desk.ok("pack mod -o out").err, &["[help-start]", "may run anyway"]);
}
