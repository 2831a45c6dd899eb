//! `import` and `export` of WDC's `.map` files and ECWolf's map WADs.

use crate::flats::{MAP, place};
use crate::support::*;

const MAPS: &str = "GAMEMAPS.WL1";
const PLANE_LEN: usize = 2 * 64 * 64;
/// The length of the header of a `.map` file, and of each map's name and size.
const HEADER_LEN: usize = 14;
const MAP_HEADER_LEN: usize = 20;

/// Unpacks the synthetic Wolfenstein, and exports its second level to `one.map`.
fn desk() -> Desk {
    let desk = Desk::unpacked("wolf");
    desk.ok("export mod 1 -o one.map");
    desk
}

#[test]
fn the_files_have_the_documented_layouts() {
    let desk = Desk::unpacked("wolf");
    desk.ok("export mod levels/0000_Rooms.tmx -o a.map");
    let map = desk.read("a.map");
    assert!(
        map.starts_with(
            b"WDC3.1\x01\0\0\0\x03\0\x10\0Rooms\0\0\0\0\0\0\0\0\0\0\0\x40\0\x40\0\x01\0"
        )
    );
    assert_eq!(map.len(), HEADER_LEN + MAP_HEADER_LEN + 3 * PLANE_LEN);

    desk.ok("export mod 0 -o a.wad");
    let number = |value: usize| (value as u32).to_le_bytes();
    let wad = [
        &b"PWAD"[..],
        &number(2),
        &number(12 + map.len()),
        &map,
        &number(12),
        &number(0),
        b"MAP01\0\0\0",
        &number(12),
        &number(map.len()),
        b"PLANES\0\0",
    ];
    assert!(desk.read("a.wad") == wad.concat());
}

#[test]
fn several_levels_go_into_a_row_of_slots_and_undo_takes_them_back() {
    let desk = Desk::unpacked("wolf");
    place(&desk, MAP, "floors", (3, 3), "flats", 2);
    desk.ok("export mod 0 1 -o both.map");
    let before = desk.mod_files("mod");

    assert_holds(&desk.fails("import mod both.map"), &["Add --as"]);
    assert_holds(&desk.fails("import mod both.map --as 99"), &["level 100", "100 slots"]);
    assert_holds(&desk.ok("import mod both.map --as 1").out, &["0001_R_D.tmx", "levels/0002"]);
    let packed = desk.pack("");
    assert_eq!(level(&packed, MAPS, 1), level(&packed, MAPS, 0));
    assert_eq!(level(&packed, MAPS, 2), level(&desk.open("game"), MAPS, 1));

    desk.ok("undo mod");
    assert!(desk.mod_files("mod") == before);
}

#[test]
fn a_wad_says_where_its_levels_go_and_notes_stay() {
    let desk = Desk::unpacked("wolf");
    desk.ok("export mod 0 1 -o both.wad");
    place(&desk, MAP, "objects", (5, 3), "objects", 23);
    desk.replace(MAP, "</map>", "<objectgroup id=\"9\" name=\"notes\"/></map>");
    assert_holds(&desk.ok("import mod both.wad").out, &[".extract/replaced"]);
    assert_holds(&desk.text(MAP), &["name=\"notes\""]);
    desk.assert_packs_unchanged();
}

#[test]
fn older_versions_other_planes_and_names_are_fitted() {
    let desk = desk();
    let cells = desk.read("one.map")[HEADER_LEN + 16..].to_vec();
    let two_planes = &cells[..4 + 2 * PLANE_LEN];
    let four_planes = [&cells[..], &[1; PLANE_LEN]].concat();
    let cases: [([&[u8]; 3], &str, &str); 3] = [
        ([b"WDC2.1\x01\0\0\0", &[0xFF; 16], &cells], "Rooms", ""),
        ([b"WDC3.0\x01\0\0\0\x02\0", b"Two\0\0\0\0\0\0\0\0\0\0\0\0\0", two_planes], "Two", ""),
        (
            [b"WDC3.1\x01\0\0\0\x04\0\x11\0", b"A very long name!", &four_planes],
            "A very long nam",
            "4 planes",
        ),
    ];
    for (parts, name, warning) in cases {
        desk.write("old.map", parts.concat());
        assert_holds(&desk.ok("import mod old.map --as 0").err, &[warning]);
        let imported = level(&desk.pack(""), MAPS, 0);
        assert_eq!(imported.name(), name);
        assert_eq!(imported.planes(), level(&desk.open("game"), MAPS, 1).planes());
    }
}

#[test]
fn a_third_plane_without_tiles_is_kept() {
    let desk = desk();
    desk.change("one.map", |map| *map.last_mut().unwrap() = 0xEE);
    desk.ok("import mod one.map --as 0");
    assert_eq!(level(&desk.pack(""), MAPS, 0).plane(2).unwrap().last(), Some(&0xEE00));
}

#[test]
fn a_damaged_file_is_a_clear_error() {
    let desk = desk();
    desk.ok("export mod 1 -o one.wad");
    let (map, wad) = (desk.read("one.map"), desk.read("one.wad"));
    let with = |file: &[u8], offset: usize, bytes: &[u8]| {
        [&file[..offset], bytes, &file[offset + bytes.len()..]].concat()
    };
    for (bytes, words) in [
        (map[..map.len() - 1].to_vec(), "cut short"),
        (map[..2].to_vec(), "cut short"),
        ([&map[..], &[0]].concat(), "too long"),
        (with(&map, 3, b"9.9"), "WDC9.9"),
        (with(&map, 6, &[0xFF; 4]), "levels"),
        (with(&map[..HEADER_LEN], 6, &[0; 4]), "no level"),
        (with(&map, 10, &[0xFF; 2]), "65,535 planes"),
        (with(&map, 30, &[0xFF; 4]), "65535x65535"),
        (wad[..wad.len() - 1].to_vec(), "cut short"),
        (with(&wad, 4, &[0xFF; 4]), "cut short"),
        (with(&wad, wad.len() - 8, b"TEXTMAP"), "text format"),
    ] {
        desk.write("bad.map", bytes);
        assert_holds(&desk.fails("import mod bad.map --as 0"), &["bad.map", words]);
    }
}

#[test]
fn export_loses_nothing_and_hides_no_fault() {
    let desk = desk();
    desk.ok("export mod 1 -o one.map");
    assert_holds(&desk.fails("export mod 0 -o one.map"), &["--force"]);
    assert_holds(&desk.ok("export mod 0 -o one.map --force").out, &[".extract/replaced"]);
    assert_holds(&desk.fails("export mod 7 -o two.map"), &["there is no level 7"]);
    desk.replace(MAP, "name=\"walls\"", "name=\"other\"");
    assert_holds(&desk.fails("export mod 0 -o two.map"), &["0000_Rooms.tmx"]);
}

#[test]
fn other_games_and_raw_mods_are_refused() {
    let map = desk().read("one.map");
    for (desk, words) in [(Desk::unpacked("keen"), "Wolfenstein"), (Desk::raw("wolf"), "--raw")] {
        desk.write("one.map", &map);
        assert_holds(&desk.fails("import mod one.map --as 0"), &[words]);
    }
}
