//! Keen's added tiles and sprites, alone and together with the other commands.

use idformats::Kind;
use idformats::asset::Asset;

use crate::gameplay::set;
use crate::omnispeak::{FOR_PORT, desk, words};
use crate::support::*;

const SHEET: &str = "graphics/tiles/0446_background.png";
const TILESET: &str = "levels/background.tsx";
const FIGURES: &str = "mod/graphics/sprites/sprites.toml";
/// The number of background tiles in the synthetic Keen 5.
const OWN_TILES: usize = 1512;
const SIDE: usize = 16;

/// Gives the sheet of the mod in `folder` three more rows, and paints the added tile at `place`.
fn add_tile(desk: &Desk, folder: &str, place: usize, color: [u8; 4]) {
    desk.paint(&format!("{folder}/{SHEET}"), |sheet| {
        let top = sheet.pixels.len() / sheet.width + place / 18 * SIDE;
        sheet.pixels.extend(vec![[0; 4]; 3 * SIDE * sheet.width]);
        sheet.set(place % 18 * SIDE, top, color);
    });
}

fn set_animation_time(desk: &Desk, folder: &str, tile: usize, time: usize) {
    let head = format!(
        "<tile id=\"{tile}\">\n  <properties>\n   <property name=\"animation_time\" type=\"int\" value="
    );
    desk.replace(
        &format!("{folder}/{TILESET}"),
        &format!("{head}\"0\""),
        &format!("{head}\"{time}\""),
    );
}

/// The colour of the first pixel of a background tile, and its animation time.
fn tile(game: &idformats::Game, number: usize) -> (Option<u8>, i64) {
    let sheet = game.entries().iter().find(|entry| entry.name() == Some("background")).unwrap();
    let Ok(Asset::Tiles(sheet)) = game.read(sheet) else { panic!() };
    let color = sheet.tiles[number].as_ref().map(|tile| tile.pixels()[0].color);
    (color, game.tile_properties().unwrap().get(0, number, "animation_time").unwrap())
}

#[test]
fn a_taller_sheet_adds_tiles_that_tiled_offers_with_their_properties() {
    let desk = desk();
    let stock_tileset = desk.text(&format!("mod/{TILESET}"));
    add_tile(&desk, "mod", 1, WHITE);
    assert_holds(&desk.ok("status mod").out, &[SHEET, "--target omnispeak --port"]);
    let tileset = desk.text(&format!("mod/{TILESET}"));
    assert_holds(&tileset, &["tilecount=\"1530\"", "height=\"1360\"", "<tile id=\"1529\">"]);

    set_animation_time(&desk, "mod", OWN_TILES + 1, 7);
    let map = desk.text("mod/levels/0000_Meadow.tmx");
    let (head, cells) = map.split_once("<data encoding=\"csv\">").unwrap();
    let (_, later_cells) = cells.split_once(',').unwrap();
    let gid = 1 + OWN_TILES + 1;
    desk.write(
        "mod/levels/0000_Meadow.tmx",
        format!("{head}<data encoding=\"csv\">{gid},{later_cells}"),
    );

    let packed = desk.pack(FOR_PORT);
    assert_eq!(words(&desk.read("out/GFXINFOE.CK5"))[2], 1530);
    assert_eq!(
        [tile(&packed, OWN_TILES), tile(&packed, OWN_TILES + 1)],
        [(None, 0), (Some(15), 7)]
    );
    assert_eq!(level(&packed, "GAMEMAPS.CK5", 0).plane(0).unwrap()[0], 1513);

    desk.ok("share mod -o mod.zip");
    desk.ok("apply mod.zip game -o got");
    desk.ok("upgrade got --names");
    desk.ok(&format!("pack got -o got-out {FOR_PORT}"));
    assert!(desk.files("got-out") == desk.files("out"));

    // The properties that the modder has set outlive the tile, and the others go with it.
    desk.ok(&format!("restore mod {SHEET} levels/0000_Meadow.tmx"));
    assert_holds(&desk.ok("pack mod -o stock").err, &["tile 1513 is not painted"]);
    assert!(desk.files("stock") == desk.files("game"));
    desk.replace(&format!("mod/{TILESET}"), "value=\"7\"/>\n   <property name=\"animation_step\" type=\"int\" value=\"0\"/>\n  </properties>\n </tile>\n</tileset>", "value=\"0\"/></properties></tile>\n</tileset>");
    desk.ok("status mod");
    assert!(desk.text(&format!("mod/{TILESET}")) == stock_tileset);
}

#[test]
fn two_mods_that_add_tiles_merge_unless_they_use_one_cell() {
    let desk = desk();
    desk.write_all("other", &desk.files("mod"));
    add_tile(&desk, "mod", 0, WHITE);
    add_tile(&desk, "other", 20, RED);
    desk.ok("status other");
    set_animation_time(&desk, "other", OWN_TILES + 20, 9);
    desk.ok("share other -o other.zip");

    desk.ok("apply other.zip mod -o both");
    desk.ok(&format!("pack both -o out {FOR_PORT}"));
    let packed = desk.open("out");
    assert_eq!(
        [tile(&packed, OWN_TILES), tile(&packed, OWN_TILES + 20)],
        [(Some(15), 0), (Some(4), 9)]
    );

    desk.write("white.png", Rgba::filled(SIDE, SIDE, WHITE).to_png());
    desk.ok("import mod white.png --as background --at 1532");
    assert_holds(&desk.text(&format!("mod/{TILESET}")), &["<tile id=\"1547\">"]);
    assert_holds(&desk.fails("apply other.zip mod -o clash"), &["tile 1532"]);
}

#[test]
fn an_added_sprite_has_its_figures_under_its_label() {
    let desk = desk();
    let mut image = Rgba::filled(20, 10, [0; 4]);
    image.set(3, 2, RED);
    image.set(17, 8, RED);
    desk.write("box.png", image.to_png());
    desk.write_all("other", &desk.files("mod"));
    assert_holds(&desk.ok("import mod box.png --add sprite --name box").out, &["24x10", "[box]"]);
    assert_holds(
        &desk.text(FIGURES),
        &["[box]\norigin = [0, 0]\nhitbox = [3, 2, 17, 8]\nshifts = 4"],
    );
    set(&desk, FIGURES, "box", "origin = [1, -2]");

    // This sprite comes first, and has no section.
    desk.write("other/graphics/sprites/added/0000_dot.png", Rgba::filled(8, 8, RED).to_png());
    desk.ok("share mod -o mod.zip");
    desk.ok("apply mod.zip other -o both");
    desk.ok(&format!("pack both -o out {FOR_PORT}"));
    let packed = desk.open("out");
    let mut sprites = packed.entries().iter().rev().filter(|entry| entry.kind() == Kind::Sprite);
    let figures = [(); 2].map(|()| match packed.read(sprites.next().unwrap()) {
        Ok(Asset::Sprite(sprite)) => (sprite.origin.unwrap(), sprite.hitbox.unwrap()),
        _ => panic!(),
    });
    assert_eq!(figures, [([16, -32], [48, 32, 272, 128]), ([0, 0], [0, 0, 112, 112])]);

    desk.ok("restore mod graphics/sprites/added");
    assert_holds(&desk.ok("pack mod -o stock").err, &["[box] is ignored"]);
}
