//! Floors, ceilings and added objects in Wolfenstein's maps, which only the ports show.

use idformats::asset::{Asset, Level};

use crate::gameplay::set;
use crate::support::*;

pub const MAP: &str = "mod/levels/0000_Rooms.tmx";
const SIDE: usize = 64;

/// Puts the tile `id` of `tileset` into one cell of a layer, as Tiled would.
pub fn place(
    desk: &Desk,
    map: &str,
    layer: &str,
    (x, y): (usize, usize),
    tileset: &str,
    id: usize,
) {
    let text = desk.text(map);
    let (before_source, _) = text.split_once(&format!("\" source=\"{tileset}.tsx\"")).unwrap();
    let first_gid: usize = before_source.rsplit('"').next().unwrap().parse().unwrap();

    let mut lines: Vec<String> = text.lines().map(Into::into).collect();
    let start = lines.iter().position(|line| line.contains(&format!("name=\"{layer}\""))).unwrap();
    let mut cells: Vec<String> = lines[start + 2 + y].split(',').map(Into::into).collect();
    cells[x] = (first_gid + id).to_string();
    lines[start + 2 + y] = cells.join(",");
    desk.write(map, lines.join("\n"));
}

fn cell(level: &Level, plane: usize, (x, y): (usize, usize)) -> u16 {
    level.plane(plane).unwrap()[y * SIDE + x]
}

fn packed_level(desk: &Desk) -> Level {
    level(&desk.pack("--target wolf4sdl"), "gamemaps.wl1", 0)
}

/// Unpacks the synthetic game with another third plane in its first level.
fn desk_with_third_plane(plane: Option<Vec<u16>>) -> Desk {
    let desk = Desk::with("wolf");
    let game = desk.open("game");
    let old = level(&game, "GAMEMAPS.WL1", 0);
    let planes = vec![old.planes()[0].clone(), old.planes()[1].clone(), plane];
    let new = Asset::Level(Level::new(old.name(), SIDE, SIDE, planes).unwrap());
    let mut editor = game.edit();
    editor.set_unchecked(game.entry("GAMEMAPS.WL1", 0).unwrap(), &new).unwrap();
    for (name, bytes) in editor.pack_unchecked(&Default::default()).unwrap().files.iter() {
        desk.write(&format!("game/{name}"), bytes);
    }
    desk.ok("unpack game -o mod");
    desk
}

#[test]
fn a_floor_and_a_ceiling_share_a_cell_whether_or_not_the_level_had_the_plane() {
    for desk in [Desk::unpacked("wolf"), desk_with_third_plane(None)] {
        desk.change(MAP, |bytes| bytes.push(b'\n'));
        desk.assert_packs_unchanged();
        desk.remove("out");

        place(&desk, MAP, "floors", (3, 3), "flats", 2);
        place(&desk, MAP, "ceilings", (3, 3), "flats", 3);
        place(&desk, MAP, "ceilings", (4, 3), "flats", 1);
        assert_holds(&desk.ok("status mod").out, &["[wolf-flats]"]);
        assert!(!desk.ok("status mod --target wolf4sdl").out.contains("wolf-flats"));
        let level = packed_level(&desk);
        assert_eq!([3, 4, 5].map(|x| cell(&level, 2, (x, 3))), [0x0302, 0x0100, 0]);
    }
}

#[test]
fn a_value_that_is_no_flat_stays_in_its_own_layer() {
    let mut plane = vec![0; SIDE * SIDE];
    plane[..2].copy_from_slice(&[0x0201, 5000]);
    let desk = desk_with_third_plane(Some(plane));
    assert_holds(
        &desk.text(MAP),
        &["csv\">\n0,205001,0,", "csv\">\n300002,0,", "csv\">\n300003,0,"],
    );
    desk.change(MAP, |bytes| bytes.push(b'\n'));
    desk.assert_packs_unchanged();

    place(&desk, MAP, "floors", (1, 0), "flats", 1);
    assert_holds(&desk.fails("pack mod -o out"), &["layer floors, cell (1, 0)", "Erase one"]);
}

#[test]
fn an_added_wall_is_a_flat_too() {
    let desk = Desk::unpacked("wolf");
    desk.write("white.png", Rgba::filled(64, 64, WHITE).to_png());
    desk.ok("import mod white.png --add wall --name snow");
    assert_holds(&desk.text("mod/levels/flats.tsx"), &["<tile id=\"6\" type=\"flat, snow\">"]);
}

#[test]
fn an_older_mod_ignores_a_layer_called_floors() {
    let desk = Desk::unpacked("wolf");
    place(&desk, MAP, "floors", (3, 3), "flats", 2);
    desk.replace("mod/manifest.json", "\"format_version\": 4", "\"format_version\": 3");
    desk.assert_packs_unchanged();
}

/// Adds a sprite with this label to a mod, and places it in the first level.
fn add_object(desk: &Desk, folder: &str, label: &str) {
    desk.ok(&format!(
        "import {folder} {folder}/graphics/sprites/0016.png --add sprite --name {label}"
    ));
    place(desk, &MAP.replace("mod", folder), "objects", (5, 3), "objects", 72);
}

#[test]
fn an_added_sprite_is_an_object_until_a_setting_names_it() {
    let desk = Desk::unpacked("wolf");
    add_object(&desk, "mod", "lamp");
    assert_holds(&desk.text("mod/levels/objects.tsx"), &["<tile id=\"72\" type=\"object, lamp\">"]);
    assert_holds(&desk.fails("pack mod -o out"), &["--target ecwolf", "[wolf-added-object]"]);
    assert_eq!(cell(&packed_level(&desk), 1, (5, 3)), 72);

    // The second sprite keeps its value when the first stops being an object.
    desk.ok("import mod mod/graphics/sprites/0017.png --add sprite --name vase");
    set(&desk, "mod/program/objects.toml", "object_23", "sprite = \"lamp\"");
    assert_holds(&desk.ok("status mod").out, &["[wolf-object]"]);
    let tileset = desk.text("mod/levels/objects.tsx");
    assert!(!tileset.contains("id=\"72\""));
    assert_holds(&tileset, &["<tile id=\"73\" type=\"object, vase\">"]);
}

#[test]
fn a_merge_does_not_turn_one_added_object_into_another() {
    let desk = Desk::unpacked("wolf");
    desk.ok("unpack game -o other");
    add_object(&desk, "other", "vase");
    desk.ok("share other -o other.zip");
    desk.ok("import mod mod/graphics/sprites/0017.png --add sprite --name lamp");
    desk.ok("apply other.zip mod -o merged");
    let error = desk.fails("pack merged --target ecwolf -o merged.pk3");
    assert_holds(&error, &["may be lamp or vase", "[wolf-object-number]"]);
}
