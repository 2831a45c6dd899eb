//! Added walls, sprites and recordings, alone and together with the other commands.

use idformats::Kind;

use crate::gameplay::set;
use crate::support::*;

const WALL: &str = "graphics/walls/added/0004_brick.png";
const SPRITE: &str = "graphics/sprites/added/0001_lamp.png";
const RECORDINGS: &str = "mod/program/recordings.toml";
/// The synthetic game has three walls, which are followed by the doors.
const FIRST_DOOR_PAGE: usize = 6;
const FIRST_SPRITE_PAGE: usize = 14;
const FIRST_SOUND_PAGE: usize = 18;

/// Unpacks the synthetic Wolfenstein, and puts files to import beside it.
fn desk() -> Desk {
    let desk = Desk::unpacked("wolf");
    desk.write("white.png", Rgba::filled(64, 64, WHITE).to_png());
    desk.write("sprite.png", desk.read("mod/graphics/sprites/0016.png"));
    desk.write("sound.wav", desk.read("mod/audio/digital/0018.wav"));
    desk
}

fn drop_file(desk: &Desk, source: &str, path: &str) {
    desk.write(path, desk.read(source));
}

fn count(game: &idformats::Game, kind: Kind) -> usize {
    game.entries().iter().filter(|entry| entry.kind() == kind).count()
}

#[test]
fn a_wall_goes_in_front_of_the_doors_and_gets_a_dark_side() {
    let desk = desk();
    assert_holds(&desk.ok("import mod white.png --add wall --name brick").out, &[WALL, "wall 4"]);
    let (original, packed) = (desk.open("game"), desk.pack(""));

    let brightness = |page| {
        let entry = packed.entry("VSWAP.WL1", page).unwrap();
        let color = image(&packed, "VSWAP.WL1", page).pixels()[0].color;
        packed.palette(entry).colors()[usize::from(color)][0]
    };
    assert!(brightness(FIRST_DOOR_PAGE + 1) < brightness(FIRST_DOOR_PAGE));
    for page in [FIRST_DOOR_PAGE, FIRST_SPRITE_PAGE, FIRST_SOUND_PAGE] {
        assert_eq!(asset(&packed, "VSWAP.WL1", page + 2), asset(&original, "VSWAP.WL1", page));
    }

    drop_file(&desk, "white.png", "mod/graphics/walls/added/0004_brick_dark.png");
    let packed = desk.pack("");
    let [light, dark] = [0, 1].map(|side| image(&packed, "VSWAP.WL1", FIRST_DOOR_PAGE + side));
    assert_eq!(light, dark);
}

#[test]
fn a_dropped_file_does_the_same_as_an_import() {
    let imported = desk();
    imported.ok("import mod white.png --add wall --name brick");
    imported.pack("");
    let tile = "<tile id=\"4\" type=\"wall, brick\">\n  <image source=\"../graphics/walls/added/";
    assert_holds(&imported.text("mod/levels/walls.tsx"), &[tile]);

    let dropped = desk();
    let stock_tileset = dropped.text("mod/levels/walls.tsx");
    dropped.write(&format!("mod/{WALL}"), imported.read(&format!("mod/{WALL}")));
    dropped.pack("");
    assert!(dropped.files("out") == imported.files("out"));
    assert!(dropped.mod_files("mod") == imported.mod_files("mod"));

    dropped.remove(&format!("mod/{WALL}"));
    dropped.assert_packs_unchanged();
    assert_eq!(dropped.text("mod/levels/walls.tsx"), stock_tileset);
}

#[test]
fn settings_name_added_sprites_and_recordings_whatever_their_order() {
    let desk = desk();
    desk.ok("import mod sprite.png --add sprite --name lamp");
    desk.ok("import mod sound.wav --add recording --name bell");
    set(&desk, "mod/program/states.toml", "sprite_0016", "sprite = \"lamp\"");
    desk.replace(RECORDINGS, "effect_0 = 18", "effect_0 = \"bell\"");
    // This sprite comes first, and moves the lamp.
    drop_file(&desk, "sprite.png", "mod/graphics/sprites/added/0000_first.png");
    desk.pack("");

    desk.ok("unpack out -o again");
    let lamp = FIRST_SOUND_PAGE + 1;
    assert_holds(&desk.text("again/program/states.toml"), &[&format!("sprite = {lamp} ")]);
    let bell = desk.files("again/audio/digital").into_keys().next_back().unwrap();
    let number: usize = bell[..4].parse().unwrap();
    assert_holds(&desk.text("again/program/recordings.toml"), &[&format!("effect_0 = {number} ")]);
    assert_eq!(desk.read(&format!("again/audio/digital/{bell}")), desk.read("sound.wav"));
}

#[test]
fn tiled_shows_an_object_with_its_added_sprite() {
    let desk = desk();
    desk.ok("import mod sprite.png --add sprite --name lamp");
    set(&desk, "mod/program/objects.toml", "object_24", "sprite = \"lamp\"");
    desk.ok("status mod");
    let tileset = desk.text("mod/levels/objects.tsx");
    let (_, from_tile) = tileset.split_once("<tile id=\"24\"").unwrap();
    let (tile, _) = from_tile.split_once("</tile>").unwrap();
    assert_holds(tile, &["lamp", SPRITE]);
}

#[test]
fn the_table_of_recordings_keeps_its_room() {
    let desk = desk();
    desk.replace(RECORDINGS, "effect_1 = \"none\"", "effect_1 = 21");
    assert_holds(&desk.fails("pack mod -o out"), &["recordings.toml", "3 effects", "room for 2"]);

    desk.replace(RECORDINGS, "effect_0 = 18", "effect_0 = \"none\"");
    desk.replace(RECORDINGS, "effect_2 = 21", "effect_2 = \"none\"");
    desk.pack("");
    desk.ok("unpack out -o again");
    let again = desk.text("again/program/recordings.toml");
    assert_holds(&again, &["At most 2", "0 = \"none\"", "effect_1 = 21", "2 = \"none\""]);
}

#[test]
fn an_addition_that_the_game_cannot_take_is_refused_and_can_be_removed() {
    for (path, words) in [
        ("graphics/walls/added/0002_brick.png", "has a wall 2 already"),
        ("graphics/walls/added/0064_brick.png", "cannot take a wall past 63"),
        ("graphics/walls/added/0090_brick.png", "none above 89"),
        ("graphics/walls/added/0004_brick_dark.png", "Add the light side as 0004_brick.png"),
        ("graphics/walls/added/brick.png", "a number and then a label"),
        ("graphics/sprites/added/0001_a lamp.png", "is no label"),
        ("graphics/sprites/added/0001_none.png", "is taken"),
        ("graphics/pictures/added/0001_map.png", "pack with --target wolf4sdl"),
    ] {
        let desk = desk();
        drop_file(&desk, "white.png", &format!("mod/{path}"));
        assert_holds(&desk.fails("pack mod -o out"), &[path, words]);
        desk.ok("restore mod graphics");
        desk.assert_packs_unchanged();
    }

    let desk = desk();
    desk.ok("import mod sprite.png --add sprite --name lamp");
    assert_holds(&desk.fails("import mod sprite.png --add sprite --name Lamp"), &["is taken"]);
    assert_holds(&desk.fails("import mod sound.wav --add wall --name a"), &["cannot become"]);

    let dreams = Desk::unpacked("dreams");
    dreams.write("white.png", desk.read("white.png"));
    assert_holds(&dreams.fails("import mod white.png --add sprite --name a"), &["cannot take"]);
}

#[test]
fn an_older_mod_does_not_start_to_read_added_files() {
    let desk = desk();
    desk.replace("mod/manifest.json", r#""format_version": 4"#, r#""format_version": 3"#);
    drop_file(&desk, "white.png", &format!("mod/{WALL}"));
    assert_holds(&desk.ok("pack mod -o out").err, &[WALL, "extract upgrade"]);
    assert!(desk.files("out") == desk.files("game"));
    assert_holds(&desk.fails("import mod white.png --add wall --name a"), &["extract upgrade"]);
}

#[test]
fn additions_go_through_every_command() {
    let desk = desk();
    let before = desk.mod_files("mod");
    desk.ok("import mod white.png --add wall --name brick");
    desk.ok("undo mod");
    assert!(desk.mod_files("mod") == before);

    desk.ok("import mod white.png --add wall --name brick");
    desk.ok("import mod sprite.png --add sprite --name lamp");
    desk.ok("import mod sound.wav --add recording --name bell");
    desk.ok("import mod white.png --as lamp");
    let edits = desk.json("status mod")["edits"].as_array().unwrap().clone();
    assert_eq!(edits.len(), 3);
    assert!(edits.iter().all(|edit| edit["change"] == "added" && edit["index"].is_null()));
    desk.ok("preview mod");
    assert_holds(&desk.text("mod/preview/index.html"), &[WALL, SPRITE]);
    desk.pack("--rebuild");
    desk.pack("");

    desk.ok("share mod -o mod.zip");
    desk.ok("apply mod.zip game -o got");
    desk.ok("upgrade got --names");
    desk.ok("pack got -o got-out");
    assert!(desk.files("got-out") == desk.files("out"));
    assert_holds(&desk.text("got/levels/walls.tsx"), &["0004_brick.png"]);

    assert_holds(&desk.ok(&format!("restore mod {WALL}")).out, &["Removed the added"]);
    assert!(!desk.text("mod/levels/walls.tsx").contains("brick"));
    desk.ok("undo mod");
    desk.ok("pack mod -o undone");
    assert!(desk.files("undone") == desk.files("out"));
}

#[test]
fn different_additions_merge_and_two_walls_with_one_number_conflict() {
    let desk = desk();
    desk.ok("unpack game -o other");
    drop_file(&desk, "sprite.png", "other/graphics/sprites/added/0001_vase.png");
    drop_file(&desk, "white.png", "other/graphics/walls/added/6_Moss.png");
    set(&desk, "other/program/states.toml", "sprite_0016", "sprite = \"vase\"");
    desk.ok("share other -o other.zip");
    desk.ok("import mod sprite.png --add sprite --name lamp");
    desk.ok("import mod white.png --add wall --name brick");

    desk.ok("apply other.zip mod -o both");
    assert_holds(&desk.text("both/levels/walls.tsx"), &["0004_brick.png", "6_Moss.png"]);
    assert_holds(&desk.text("both/program/states.toml"), &["sprite = \"vase\""]);
    desk.ok("pack both -o out");
    let (original, packed) = (desk.open("game"), desk.open("out"));
    assert_eq!(count(&packed, Kind::Sprite), count(&original, Kind::Sprite) + 2);
    assert_eq!(count(&packed, Kind::Wall), count(&original, Kind::Wall) + 6);

    drop_file(&desk, "white.png", "mod/graphics/walls/added/0006_steel.png");
    assert_holds(&desk.fails("apply other.zip mod -o clash"), &["6_Moss.png", "this number"]);
    desk.ok("apply other.zip mod -o clash --prefer theirs");
    let walls: Vec<String> = desk.files("clash/graphics/walls/added").into_keys().collect();
    assert_eq!(walls, ["0004_brick.png", "6_Moss.png"]);
}

#[test]
fn a_merge_sets_a_tileset_aside_only_if_the_modder_has_edited_it() {
    let desk = desk();
    desk.ok("unpack game -o other");
    drop_file(&desk, "white.png", "other/graphics/walls/added/0006_moss.png");
    desk.ok("share other -o other.zip");
    desk.ok("import mod white.png --add wall --name brick");
    desk.replace("mod/levels/walls.tsx", "</tileset>", "<!-- Mine --></tileset>");

    // The added walls change the tileset of flats too, which only extract has touched.
    for output in ["both", "mod"] {
        let said = desk.ok(&format!("apply other.zip mod -o {output}")).out;
        assert_holds(&desk.text(&format!("{output}/levels/flats.tsx")), &["brick", "moss"]);
        assert_holds(&said, &["Your version of levels/walls.tsx"]);
        assert!(!said.contains("flats.tsx"), "{said}");
    }
}

#[test]
fn changed_only_writes_just_the_files_that_differ() {
    let desk = desk();
    assert_holds(&desk.fails("pack mod -o out --changed-only"), &["changes no file"]);
    desk.ok("import mod white.png --add wall --name brick");
    desk.ok("pack mod -o whole");
    desk.ok("pack mod -o out --changed-only");
    assert_eq!(desk.files("out").into_keys().collect::<Vec<_>>(), ["VSWAP.WL1"]);
    assert_eq!(desk.read("out/VSWAP.WL1"), desk.read("whole/VSWAP.WL1"));
    assert_holds(&desk.fails("pack mod -o game --changed-only --force"), &["original game"]);
}
