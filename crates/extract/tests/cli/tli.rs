//! Tests importing the tile properties in a `.tli` file.

use idformats::asset::TileProperties;

use crate::support::*;

const FOREGROUND: &str = "mod/levels/foreground.tsx";
/// The tiles on each sheet of the game `keen`.
const TILE_COUNT: usize = 36;

/// Writes the arrays of a `.tli` file, whose values have `value_size` bytes.
fn tli(properties: &TileProperties, value_size: usize) -> Vec<u8> {
    let mut file = Vec::new();
    for plane in 0..2 {
        for name in properties.names(plane) {
            for value in (0..).map_while(|tile| properties.get(plane, tile, name)) {
                let stored = if *name == "behaviour" && value > 253 { value - 256 } else { value };
                file.extend(&stored.to_le_bytes()[..value_size]);
            }
        }
    }
    file
}

#[test]
fn the_properties_of_each_keen_come_over() {
    for (game, plane, name, value_size) in [
        ("keen", 1, "top", 1),
        ("keen", 0, "animation_time", 1),
        ("keen1", 0, "behaviour", 2),
        ("keen3", 0, "behaviour", 2),
    ] {
        let desk = Desk::unpacked(game);
        let before = desk.mod_files("mod");
        let mut properties = desk.open("game").tile_properties().unwrap();
        desk.write("Tiles.TLI", tli(&properties, value_size));
        assert_holds(&desk.ok("import mod Tiles.TLI").out, &["Nothing was changed"]);

        properties.set(plane, 9, name, 7).unwrap();
        desk.write("Tiles.TLI", tli(&properties, value_size));
        assert_holds(&desk.ok("import mod Tiles.TLI").out, &["1 tile"]);
        assert_eq!(desk.pack("").tile_properties(), Some(properties), "{game}");
        desk.ok("undo mod");
        assert!(desk.mod_files("mod") == before);
    }
}

#[test]
fn the_modders_properties_and_notes_stay() {
    let desk = Desk::unpacked("keen");
    let mut properties = desk.open("game").tile_properties().unwrap();
    let own_tile = r#"<tile id="9" type="ledge"><!-- Mine --><properties><property name="note" value="a"/>
        <property name="top" value="5"/><property name="left" value="1"/></properties></tile>"#;
    desk.write(FOREGROUND, format!("<tileset name=\"foreground\">{own_tile}</tileset>"));
    for (tile, name, value) in [(9, "top", 7), (9, "right", 1), (20, "top", 2)] {
        properties.set(1, tile, name, value).unwrap();
    }
    desk.write("my.tli", tli(&properties, 1));

    assert_holds(&desk.ok("import mod my.tli").err, &["top of tile 9", "--force"]);
    assert_holds(&desk.text(FOREGROUND), &["type=\"ledge\"", "<!-- Mine -->", "name=\"note\""]);
    properties.set(1, 9, "left", 1).unwrap();
    let mut merged = properties.clone();
    merged.set(1, 9, "top", 5).unwrap();
    assert_eq!(desk.pack("").tile_properties(), Some(merged));

    desk.ok("import mod my.tli --force");
    assert_eq!(desk.pack("").tile_properties(), Some(properties));
}

#[test]
fn a_file_or_a_value_that_does_not_fit_is_named() {
    let desk = Desk::unpacked("keen");
    let mut file = tli(&desk.open("game").tile_properties().unwrap(), 1);
    desk.write("my.tli", &file[1..]);
    assert_holds(&desk.fails("import mod my.tli"), &["my.tli", "323 bytes", "take 324"]);
    assert_holds(&desk.fails("import mod my.tli --as foreground"), &["Leave out --as"]);

    // This animation of the last background tile leads off the sheet.
    file[2 * TILE_COUNT - 1] = 5;
    desk.write("my.tli", &file);
    assert_holds(&desk.ok("import mod my.tli").err, &["animation_step of tile 35 is 5"]);
    desk.assert_packs_unchanged();

    let wolf = Desk::unpacked("wolf");
    wolf.write("my.tli", &file);
    assert_holds(&wolf.fails("import mod my.tli"), &["no tile properties"]);
}
