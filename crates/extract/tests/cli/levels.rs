//! Tests reading and writing levels as Tiled maps.

use std::io::Write;

use base64::Engine;

use crate::support::*;

const MEADOW: &str = "mod/levels/0000_Meadow.tmx";
const ROOMS: &str = "mod/levels/0000_Rooms.tmx";

/// Rewrites the `<data>` element of a CSV layer. `write_data` gets the layer's global tile ids, and
/// gives the new element without its closing tag.
fn change_layer(desk: &Desk, path: &str, name: &str, write_data: impl FnOnce(Vec<u32>) -> String) {
    let text = desk.text(path);
    let layer = text.find(&format!("name=\"{name}\"")).unwrap();
    let start = layer + text[layer..].find("<data").unwrap();
    let end = start + text[start..].find("</data>").unwrap();
    let (_, csv) = text[start..end].split_once('>').unwrap();
    let gids = csv.split(',').map(|gid| gid.trim().parse().unwrap()).collect();
    desk.write(path, format!("{}{}{}", &text[..start], write_data(gids), &text[end..]));
}

/// Edits the global tile ids of a CSV layer, row by row.
pub fn change_cells(desk: &Desk, path: &str, name: &str, change: impl FnOnce(&mut Vec<u32>)) {
    change_layer(desk, path, name, |mut gids| {
        change(&mut gids);
        format!(
            "<data encoding=\"csv\">{}",
            gids.iter().map(u32::to_string).collect::<Vec<_>>().join(",")
        )
    });
}

/// Writes the smallest Tiled map that is an empty level of Keen.
fn blank_keen_level(width: usize, height: usize) -> String {
    let layer = |name| {
        format!(
            "<layer name=\"{name}\"><data encoding=\"csv\">{}</data></layer>",
            vec!["0"; width * height].join(",")
        )
    };
    let (background, foreground) = (layer("background"), layer("foreground"));
    format!(
        "<map width=\"{width}\" height=\"{height}\" tilewidth=\"16\" \
         tileheight=\"16\">{background}{foreground}<objectgroup name=\"info\"/></map>"
    )
}

#[test]
fn an_independent_reader_finds_every_value_and_image() {
    for (game, path, file, slot) in [
        ("keen", "0002_script.tmx", "GAMEMAPS.CK4", 2),
        ("wolf", "0001_R_D.tmx", "GAMEMAPS.WL1", 1),
        ("dave", "0000_LEVEL03.tmx", "LEVEL03.DD2", 0),
    ] {
        let desk = Desk::unpacked(game);
        let map = tiled::Loader::new().load_tmx_map(desk.path("mod/levels").join(path)).unwrap();
        let level = level(&desk.open("game"), file, slot);
        assert_eq!(map.properties["name"], tiled::PropertyValue::StringValue(level.name().into()));
        for (layer, plane) in
            map.layers().filter_map(|layer| layer.as_tile_layer()).zip(level.planes())
        {
            for (i, &value) in plane.as_ref().unwrap().iter().enumerate() {
                let tile = layer.get_tile((i % level.width()) as i32, (i / level.width()) as i32);
                let is_link = game == "dave" && value == 0x120A;
                assert_eq!(
                    tile.map_or(0, |tile| tile.id()),
                    if is_link { 0 } else { value.into() }
                );
                if let Some(tile) = tile {
                    let sheet = tile.get_tileset().image.clone();
                    let image = sheet.or_else(|| tile.get_tile()?.image.clone()).unwrap();
                    assert!(image.source.is_file());
                }
            }
        }
    }
    insta::assert_snapshot!(Desk::unpacked("keen").text("mod/levels/0002_script.tmx"));
}

#[test]
fn edits_to_every_plane_and_the_name_reach_the_game() {
    for (game, file) in [
        ("keen", "GAMEMAPS.CK4"),
        ("dreams", "KDREAMS.MAP"),
        ("keen-cga", "maptemp.rob"),
        ("keen-mod", "ROBOMAPS.DAT"),
    ] {
        let desk = Desk::unpacked(game);
        let (path, original) = (
            if game == "keen-mod" { "mod/levels/0000_Green_Meadow.tmx" } else { MEADOW },
            desk.open("game"),
        );
        change_cells(&desk, path, "background", |gids| gids[..2].copy_from_slice(&[20, 0]));
        change_cells(&desk, path, "foreground", |gids| gids[0] = 100_001 + 21);
        desk.replace(path, "x=\"128\" y=\"128\"", "x=\"144\" y=\"128\"");
        desk.replace(
            path,
            "</objectgroup>",
            "<object gid=\"100004\" x=\"83\" y=\"94.5\" width=\"16\" height=\"16\"/></objectgroup>",
        );
        desk.replace(path, "Meadow\"", "&lt;é&amp;\"");
        let packed = desk.pack("");
        let level = level(&packed, file, 0);
        assert!(level.name().ends_with("<é&"));
        assert_eq!((&level.plane(0).unwrap()[..2], level.plane(1).unwrap()[0]), (&[19, 0][..], 21));
        assert_eq!(
            (level.plane(2).unwrap()[12 * 40 + 16], level.plane(2).unwrap()[5 * 40 + 5]),
            (9 * 256 + 8, 3)
        );
        assert_eq!(
            packed.archive(file).unwrap().chunks()[1..],
            original.archive(file).unwrap().chunks()[1..]
        );
    }
}

#[test]
fn every_layer_encoding_counts_as_unedited() {
    for encoding in ["", "zlib", "gzip", "xml"] {
        let desk = Desk::unpacked("keen");
        change_layer(&desk, MEADOW, "background", |gids| encode_layer(&gids, encoding));
        desk.assert_packs_unchanged();
    }
}

/// Writes a `<data>` element without its closing tag: as `xml`, or as base64 with a compression.
fn encode_layer(gids: &[u32], encoding: &str) -> String {
    if encoding == "xml" {
        let tiles: String = gids.iter().map(|gid| format!("<tile gid=\"{gid}\"/>")).collect();
        return format!("<data>{tiles}");
    }
    let plain: Vec<u8> = gids.iter().flat_map(|gid| gid.to_le_bytes()).collect();
    let mut bytes = Vec::new();
    let level = flate2::Compression::default();
    match encoding {
        "zlib" => flate2::write::ZlibEncoder::new(&mut bytes, level).write_all(&plain).unwrap(),
        "gzip" => flate2::write::GzEncoder::new(&mut bytes, level).write_all(&plain).unwrap(),
        _ => bytes = plain,
    }
    let base64 = base64::engine::general_purpose::STANDARD.encode(bytes);
    format!("<data encoding=\"base64\" compression=\"{encoding}\">\n {base64}\n")
}

#[test]
fn reordered_tilesets_groups_and_notes_count_as_unedited() {
    let desk = Desk::unpacked("keen");
    desk.replace(
        MEADOW,
        "firstgid=\"1\" source=\"background.tsx\"",
        "firstgid=\"500000\" name=\"background\"",
    );
    change_cells(&desk, MEADOW, "background", |gids| {
        gids.iter_mut().for_each(|gid| *gid += 499_999)
    });
    desk.replace(
        MEADOW,
        "<objectgroup",
        "<objectgroup name=\"ideas\"/><group name=\"things\"><objectgroup",
    );
    desk.replace(MEADOW, "</map>", "</group></map>");
    assert_holds(
        &desk.ok("pack mod -o out").err,
        &["warning: levels/0000_Meadow.tmx: layer ideas", "ignored"],
    );
    desk.assert_packs_unchanged();
}

#[test]
fn what_the_game_cannot_hold_is_refused_with_layer_and_cell() {
    let desk = Desk::unpacked("keen");
    change_cells(&desk, MEADOW, "background", |gids| {
        gids[41..44].copy_from_slice(&[0x8000_0001, 100_019, 37])
    });
    let object = |x: i32, more: &str| {
        format!("<object gid=\"100002\" x=\"{x}\" y=\"208\" width=\"16\" height=\"16\" {more}/>")
    };
    desk.replace(
        MEADOW,
        "</objectgroup>",
        &(object(64, "") + &object(96, "rotation=\"90\"") + &object(-32, "") + "</objectgroup>"),
    );
    desk.replace(MEADOW, "\"Meadow\"", "\"A name that is too long\"");
    desk.replace("mod/levels/0002_script.tmx", "infinite=\"0\"", "infinite=\"1\"");
    desk.write("mod/levels/0003.tmx", blank_keen_level(20, 201));
    desk.write("mod/levels/0004.tmx", blank_keen_level(200, 170));
    desk.write("mod/levels/0005.tmx", blank_keen_level(4, 20));
    desk.write(
        "mod/levels/0006.tmx",
        blank_keen_level(20, 20).replace("\"foreground\"", "\"front\""),
    );
    desk.write("mod/levels/0007.tmx", "<map>\n<layer></map>");
    insta::assert_snapshot!(desk.fails("pack mod -o out"));
}

#[test]
fn levels_can_be_resized_and_added() {
    for (game, file) in
        [("keen", "GAMEMAPS.CK4"), ("dreams", "KDREAMS.MAP"), ("keen-cga", "maptemp.rob")]
    {
        let desk = Desk::unpacked(game);
        desk.write("mod/levels/0001_copy.tmx", desk.read(MEADOW));
        desk.write(MEADOW, blank_keen_level(50, 128));
        let packed = desk.pack("");
        assert_eq!(level(&packed, file, 1), level(&desk.open("game"), file, 0));
        assert_eq!((level(&packed, file, 0).width(), level(&packed, file, 0).height()), (50, 128));
    }
    let desk = Desk::unpacked("dreams");
    desk.write(MEADOW, blank_keen_level(50, 129));
    assert_holds(&desk.fails("pack mod -o out"), &["129 rows", "at most 128"]);
}

#[test]
fn daves_levels_resize_and_keep_the_rest_of_their_header() {
    let desk = Desk::unpacked("dave");
    desk.write("mod/levels/0000_LEVEL01.tmx", desk.read("mod/levels/0000_LEVEL08.tmx"));
    desk.ok("pack mod -o out");
    assert_eq!(desk.read("out/LEVEL01.DD2"), desk.read("game/LEVEL08.DD2"));
}

#[test]
fn wolfensteins_counts_hold_exactly() {
    let objects = 100_001;
    for (layer, gid, room, words) in [
        ("walls", 91, 64, "65 doors"),
        ("objects", objects + 23, 399, "400 static"),
        ("objects", objects + 108, 149, "151 actors"),
    ] {
        let desk = Desk::unpacked("wolf");
        let fill = |count: usize| {
            change_cells(&desk, ROOMS, layer, |gids| {
                gids.fill(0);
                gids[..count].fill(gid);
            });
        };
        fill(room);
        let said = desk.ok("pack mod -o out --allow wolf-border").err;
        assert_eq!(said.contains("no player start"), layer == "objects");
        fill(room + 1);
        assert_holds(&desk.fails("pack mod -o out"), &["0000_Rooms.tmx", words]);
    }
}

#[test]
fn new_use_of_missing_art_is_warned_of_until_it_is_painted() {
    let (keen, wolf) = (Desk::unpacked("keen"), Desk::unpacked("wolf"));
    change_cells(&keen, MEADOW, "background", |gids| gids[0] = 1 + 5);
    change_cells(&wolf, ROOMS, "walls", |gids| gids[0] = 1 + 3);
    assert_holds(&keen.ok("pack mod -o out").err, &["cell (0, 0): background tile 5 has no art"]);
    assert_holds(&wolf.ok("pack mod -o out").err, &["wall 3 has no art on page 4"]);
    keen.paint("mod/graphics/tiles/0014_background.png", |image| image.set(5 * 16, 0, RED));
    for side in ["0004", "0005"] {
        wolf.write(&format!("mod/graphics/walls/{side}.png"), Rgba::filled(64, 64, RED).to_png());
    }
    assert_eq!(keen.ok("pack mod -o out").err + &wolf.ok("pack mod -o out").err, "");
}

#[test]
fn tile_properties_go_back_to_where_they_came_from() {
    for (game, holder) in [
        ("keen", "KEEN4E.EXE"),
        ("dreams", "KDREAMS.EXE"),
        ("keen-mod", "ROBO.TLI"),
        ("keen-cga", "maphead.rob"),
    ] {
        let desk = Desk::unpacked(game);
        let tile = "<tile id=\"5\">\n  <properties>\n   <property name=\"top\" type=\"int\" value=";
        desk.replace(
            "mod/levels/foreground.tsx",
            &format!("{tile}\"0\""),
            &format!("{tile}\"17\""),
        );
        desk.replace("mod/levels/background.tsx", "value=\"-1\"", "value=\"1\"");
        let said =
            desk.ok("pack mod -o out --allow keen-animation-stall --allow keen-animation-chain");
        assert!(said.out.contains(&format!("Changed: {holder}\n")));
        let properties = desk.open("out").tile_properties().unwrap();
        assert_eq!(
            [
                properties.get(1, 5, "top"),
                properties.get(1, 18, "left"),
                properties.get(0, 1, "animation_step")
            ],
            [17, 1, 1].map(Some)
        );
    }
    let desk = Desk::unpacked("keen");
    desk.replace("mod/levels/background.tsx", "value=\"-1\"", "value=\"-2\"");
    assert_holds(
        &desk.fails("pack mod -o out"),
        &["background.tsx", "animation_step of tile 1 is -2"],
    );
}
