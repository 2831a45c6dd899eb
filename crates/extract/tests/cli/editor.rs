//! Tests what Tiled is given to edit levels with: names, lists of values, links and animations.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::*;

const MEADOW: &str = "mod/levels/0000_Meadow.tmx";
const REFERENCE: &str = "<property name=\"target\" type=\"object\" value=\"4\"/>";
const TARGET: &str = "<object id=\"4\" x=\"128\" y=\"128\" width=\"16\" height=\"16\"/>";

/// Loads one of the mod's tilesets with an independent reader.
fn tileset(desk: &Desk, name: &str) -> tiled::Tileset {
    tiled::Loader::new().load_tsx_tileset(desk.path(&format!("mod/levels/{name}.tsx"))).unwrap()
}

/// Gives the description that Tiled shows for a value.
fn description(set: &tiled::Tileset, value: u32) -> String {
    set.get_tile(value).unwrap().user_type.clone()
}

/// Reads the image file that Tiled shows for a value.
fn icon(set: &tiled::Tileset, value: u32) -> Vec<u8> {
    std::fs::read(&set.get_tile(value).unwrap().image.as_ref().unwrap().source).unwrap()
}

/// Packs the mod, and gives a cell of the first level's info plane.
fn packed_info_cell(desk: &Desk, (x, y): (usize, usize)) -> u16 {
    level(&desk.pack(""), "GAMEMAPS.CK4", 0).plane(2).unwrap()[y * 40 + x]
}

#[test]
fn the_actors_are_what_the_game_can_spawn_with_their_difficulty() {
    let desk = Desk::unpacked("keen");
    let actors = tileset(&desk, "actors");
    assert_eq!(description(&actors, 22), "poison slug");
    assert_eq!(description(&actors, 44), "poison slug, hard");
    assert_eq!(description(&actors, 0xC001), "entrance, level 1");
    assert!(actors.get_tile(200).is_none());
    assert!(actors.tiles().all(|(_, tile)| !tile.user_type.is_empty()));
    assert_ne!(icon(&actors, 22), icon(&actors, 44));
}

#[test]
fn daves_and_wolfensteins_objects_have_names() {
    let (dave, wolf) = (Desk::unpacked("dave"), Desk::unpacked("wolf"));
    let objects = tileset(&dave, "objects");
    assert_eq!(
        [1, 0x8000, 0x8001, 0x8006].map(|value| description(&objects, value)),
        ["zombie", "exit", "gem, in a cupboard", "extra life, in a cupboard"]
    );
    assert_ne!(icon(&objects, 14), icon(&objects, 0x8001));
    let objects = tileset(&wolf, "objects");
    assert_eq!(description(&objects, 184), "guard, hard, patrol, east");
    assert!(objects.get_tile(134).is_none(), "a standing dog hangs the game");
}

#[test]
fn every_floor_area_has_its_own_colour() {
    let desk = Desk::unpacked("wolf");
    let walls = tileset(&desk, "walls");
    let corner = |area| Rgba::read(&icon(&walls, area)).pixels[0];
    assert_eq!((107..=143).map(corner).collect::<BTreeSet<_>>().len(), 37);
}

#[test]
fn the_project_lists_each_role_at_its_value() {
    let desk = Desk::unpacked("keen");
    let project: Value = serde_json::from_slice(&desk.read("mod/levels.tiled-project")).unwrap();
    let play = &project["commands"][0];
    assert!(play["shortcut"] == "F5" && play["saveBeforeExecute"] == true);
    assert_eq!(play["arguments"], "play %projectpath --level %mapfile");
    let types = project["propertyTypes"].as_array().unwrap();
    let list = |name: &str| &types.iter().find(|list| list["name"] == name).unwrap()["values"];
    assert_eq!([&list("flags")[2], &list("flags")[131]], ["door", "in front: deadly"]);
    assert_eq!([&list("top")[4], &list("left")[1]], ["steep slope down", "solid"]);
    assert_holds(&desk.text("mod/levels/foreground.tsx"), &["propertytype=\"flags\""]);
}

#[test]
fn tiles_animate_and_an_animation_made_only_in_tiled_is_noticed() {
    let desk = Desk::unpacked("keen");
    let frames = tileset(&desk, "background").get_tile(0).unwrap().animation.clone().unwrap();
    assert_eq!(frames.iter().map(|frame| frame.tile_id).collect::<Vec<_>>(), [0, 1]);
    desk.replace("mod/levels/background.tsx", "<frame tileid=\"1\"", "<frame tileid=\"2\"");
    assert_holds(&desk.ok("pack mod -o out").err, &["background.tsx", "animation_step"]);
}

#[test]
fn a_link_leads_to_any_object_or_to_figures() {
    let figures =
        "<property name=\"target_x\" value=\"3\"/><property name=\"target_y\" value=\"4\"/>";
    for (new, value) in [(figures, 0x0304), (&REFERENCE.replace('4', "1"), 0x040C)] {
        let desk = Desk::unpacked("keen");
        desk.replace(MEADOW, REFERENCE, new);
        assert_eq!(packed_info_cell(&desk, (16, 12)), value);
    }
}

#[test]
fn a_link_can_be_placed_from_its_tileset() {
    let desk = Desk::unpacked("keen");
    let placed = |id: u32, tile: u32, x: u32| {
        format!(
            "<object id=\"{id}\" gid=\"{}\" x=\"{x}\" y=\"96\" width=\"16\" height=\"16\">",
            400_001 + tile
        )
    };
    let reference = REFERENCE.replace('4', "21");
    let (link, target) = (placed(20, 0, 80), placed(21, 1, 160));
    let objects = format!("{link}<properties>{reference}</properties></object>{target}</object>");
    desk.replace(MEADOW, "</objectgroup>", &(objects + "</objectgroup>"));
    assert_eq!([packed_info_cell(&desk, (5, 5)), packed_info_cell(&desk, (10, 5))], [0x0A05, 0]);
}

#[test]
fn a_broken_link_is_refused_at_its_cell() {
    for (old, new, words) in [
        (TARGET, String::new(), "is gone"),
        (TARGET, TARGET.replace("x=\"128\"", "x=\"-32\""), "Move it into the map"),
        (REFERENCE, REFERENCE.replace('4', "0"), "has no target"),
        (REFERENCE, format!("{REFERENCE}<property name=\"value\" value=\"1\"/>"), "not both"),
    ] {
        let desk = Desk::unpacked("keen");
        desk.replace(MEADOW, old, &new);
        assert_holds(&desk.fails("pack mod -o out"), &["0000_Meadow.tmx", "(16, 12)", words]);
    }
}

#[test]
fn an_actor_among_the_targets_is_noticed() {
    let desk = Desk::unpacked("keen");
    desk.replace(MEADOW, TARGET, &format!("{TARGET}<object gid=\"300023\" x=\"0\" y=\"16\"/>"));
    assert_holds(&desk.ok("pack mod -o out").err, &["layer targets holds an actor"]);
}

#[test]
fn a_rotated_link_lies_where_tiled_shows_it() {
    let (desk, path) = (Desk::unpacked("keen"), "mod/levels/0000_Meadow.tmx");
    desk.replace(path, r#"x="256" y="192""#, r#"x="272" y="208" rotation="180""#);
    desk.replace(path, r#"x="128" y="128""#, r#"x="144" y="128" rotation="90""#);
    desk.assert_packs_unchanged();
}

#[test]
fn daves_doors_are_links_except_in_an_older_folder() {
    let (desk, path) = (Desk::unpacked("dave"), "mod/levels/0000_LEVEL01.tmx");
    let link =
        |desk: &Desk| level(&desk.pack(""), "LEVEL01.DD2", 0).plane(1).unwrap()[10 * 25 + 14];
    assert!(tileset(&desk, "objects").get_tile(0x120A).is_none());
    desk.replace(path, r#"x="288" y="160""#, r#"x="96" y="160""#);
    assert_eq!(link(&desk), 0x060A);

    desk.replace("mod/manifest.json", r#""format_version": 4"#, r#""format_version": 2"#);
    assert_eq!(link(&desk), 0);
    assert_holds(&desk.ok("status mod").out, &["layer links is not one of the game's"]);
    desk.ok(&format!("restore mod {path}"));
    assert!(!desk.text(path).contains("objectgroup"));
    assert_eq!(link(&desk), 0x120A);
}

#[test]
fn a_link_of_dave_cannot_hide_an_object_or_reach_past_127() {
    let (desk, path) = (Desk::unpacked("dave"), "mod/levels/0000_LEVEL01.tmx");
    desk.replace(path, r#"x="224" y="160""#, r#"x="289" y="160""#);
    assert_holds(&desk.fails("pack mod -o out"), &["layer links, cell (18, 10): two objects"]);
    desk.replace(path, r#"x="288" y="160""#, r#"x="2048" y="176""#);
    assert_holds(&desk.fails("pack mod -o out"), &["from column 1 to 127"]);
}
