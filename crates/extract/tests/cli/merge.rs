//! Tests merging two mods with `apply`, and adopting a fan mod with `unpack --base`.

use idformats::asset::{Asset, Image, Pixel};
use idformats::{Entry, Kind};

use crate::gameplay::set;
use crate::program::exe_image;
use crate::share::first;
use crate::support::*;

const SHEET: &str = "graphics/tiles/1958_foreground.png";

/// Edits to the mod in a folder. Each changes another thing, but several share a file.
const EDITS: [fn(&Desk, &str); 12] = [
    |desk, folder| desk.paint(&format!("{folder}/{SHEET}"), |image| image.set(17, 1, RED)),
    |desk, folder| desk.paint(&format!("{folder}/{SHEET}"), |image| image.set(33, 1, WHITE)),
    |desk, folder| set(desk, &format!("{folder}/program/gameplay.toml"), "start", "lives = 9"),
    |desk, folder| set(desk, &format!("{folder}/program/gameplay.toml"), "gum", "points = 7"),
    |desk, folder| {
        desk.paint(&format!("{folder}/graphics/sprites/0104.png"), |image| image.set(1, 1, RED))
    },
    |desk, folder| {
        set(desk, &format!("{folder}/graphics/sprites/sprites.toml"), "0104", "origin = [3, 4]")
    },
    |desk, folder| add_tile_property(desk, folder, 18),
    |desk, folder| add_tile_property(desk, folder, 19),
    |desk, folder| desk.write(&format!("{folder}/patches/a.pat"), "%patch $900 1 2"),
    |desk, folder| desk.write(&format!("{folder}/patches/b.pat"), "%patch $A00 3"),
    |desk, folder| {
        desk.write(
            &format!("{folder}/levels/0007_new.tmx"),
            desk.read(&format!("{folder}/levels/0000_Meadow.tmx")),
        )
    },
    |desk, folder| {
        desk.write(
            &format!("{folder}/graphics/pictures/4918.png"),
            Rgba::filled(64, 200, WHITE).to_png(),
        )
    },
];

/// Gives a foreground tile a property, with a value that no other tile has.
fn add_tile_property(desk: &Desk, folder: &str, tile: usize) {
    let path = format!("{folder}/levels/foreground.tsx");
    let added = format!(
        r#"<tile id="{tile}"><properties><property name="left" value="{tile}"/></properties></tile></tileset>"#
    );
    desk.replace(&path, "</tileset>", &added);
}

/// Copies `mod` to each of these folders.
fn copy_mod_to(desk: &Desk, names: &[&str]) {
    names.iter().for_each(|name| desk.write_all(name, &desk.files("mod")));
}

/// Gives the files that the mod in `folder` packs to.
fn packed(desk: &Desk, folder: &str) -> Files {
    desk.ok(&format!("pack {folder} -o packed"));
    let files = desk.files("packed");
    desk.remove("packed");
    files
}

#[test]
fn separate_edits_give_the_same_game_in_either_order() {
    let desk = Desk::unpacked("keen5");
    let mut rng = fastrand::Rng::with_seed(27);
    for round in 0..4 {
        copy_mod_to(&desk, &["a", "b", "all"]);
        for (i, edit) in EDITS.iter().enumerate() {
            let is_first = if round == 0 { i % 2 == 0 } else { rng.bool() };
            edit(&desk, if is_first { "a" } else { "b" });
            edit(&desk, "all");
        }
        for (theirs, mine) in [("a", "b"), ("b", "a")] {
            desk.ok(&format!("share {theirs} -o theirs.zip"));
            assert_eq!(desk.ok(&format!("apply theirs.zip {mine} -o both")).err, "");
            assert!(packed(&desk, "both") == packed(&desk, "all"), "{round}: {theirs} on {mine}");
            desk.remove("both");
        }
        ["a", "b", "all"].into_iter().for_each(|folder| desk.remove(folder));
    }
}

#[test]
fn a_conflict_lists_every_place_and_a_flag_picks_a_side() {
    let desk = Desk::unpacked("keen5");
    copy_mod_to(&desk, &["mine", "theirs"]);
    for (folder, color, figure) in [("mine", RED, 5), ("theirs", WHITE, 6)] {
        desk.paint(&format!("{folder}/{SHEET}"), |image| image.set(17, 1, color));
        set(
            &desk,
            &format!("{folder}/program/gameplay.toml"),
            "start",
            &format!("lives = {figure}"),
        );
        desk.replace(
            &format!("{folder}/levels/0000_Meadow.tmx"),
            "\"Meadow\"",
            &format!("\"{folder}\""),
        );
        desk.write(&format!("{folder}/patches/a.pat"), format!("%patch $900 {figure}"));
        desk.write(&format!("{folder}/README.md"), folder);
    }
    desk.ok("share theirs -o theirs.zip");
    let places = [
        "4 places",
        "1958_foreground.png: tile 1\n",
        "gameplay.toml: lives of [start]",
        "levels/0000_Meadow.tmx",
        "patches: the EXE at $900",
    ];
    assert_holds(&desk.fails("apply theirs.zip mine -o both"), &places);
    for side in ["mine", "theirs"] {
        desk.ok(&format!("apply theirs.zip mine -o both --prefer {side}"));
        assert!(packed(&desk, "both") == packed(&desk, side), "{side}");
        assert_eq!(
            [desk.text("both/README.md"), desk.text("both/README_2.md")],
            ["mine", "theirs"]
        );
        desk.remove("both");
    }
}

#[test]
fn a_merged_mod_keeps_its_authors_files_and_travels() {
    let desk = Desk::unpacked("keen");
    desk.ok("unpack game -o other --only levels");
    let level = first(&desk, "levels", ".tmx");
    desk.replace(&format!("other/{level}"), "\"Meadow\"/>", "\"Moor\"/><!-- my note -->");
    desk.paint("mod/graphics/pictures/0004.png", |image| image.set(1, 1, RED));
    desk.ok("share other -o other.zip");
    desk.ok("apply other.zip mod -o both");
    assert_holds(&desk.text(&format!("both/{level}")), &["my note"]);
    desk.ok("share both -o both.zip");
    desk.ok("apply both.zip game -o got");
    assert!(desk.files("got") == desk.mod_files("both"));
}

#[test]
fn a_fan_mod_becomes_edits_of_the_stock_game() {
    // The second mod's only patch is a text, which has a name.
    for (fan, base, file, patched_text) in [
        ("keen-mod", "keen", "patches/ROBO.pat", "50% # off"),
        ("keen1-mod", "keen1", "program/texts.toml", "The end."),
    ] {
        let desk = Desk::unpacked(fan);
        desk.ok("pack mod -o flat --target standalone");
        desk.write_all("stock", &read_files(&testdata(base)));
        desk.ok("unpack game --base stock -o adopted");
        assert!(desk.files("adopted/original") == desk.files("stock"));
        assert_holds(&desk.text(&format!("adopted/{file}")), &[patched_text]);
        desk.ok("share adopted -o adopted.zip");
        desk.ok("apply adopted.zip stock -o got");
        desk.ok("pack got -o out");
        let (flat, out) = (desk.open("flat"), desk.open("out"));
        assert_eq!(flat.tile_properties(), out.tile_properties());
        for entry in flat.entries().iter().filter(|entry| flat.read(entry).is_ok()) {
            let place = (entry.file(), entry.index());
            let mut adopted = out.entries().iter();
            if let Some(same) = adopted.find(|other| (other.file(), other.index()) == place) {
                assert!(out.read(same) == flat.read(entry), "{entry:?}");
            }
        }
        let text = |game| count_among(exe_image(game), [&b"50% # off"[..], b"The end."]);
        assert!(text(&out) == 1 && text(&flat) == 1);
    }
}

/// Counts how many of the texts occur in the image of an EXE.
fn count_among(image: &[u8], texts: [&[u8]; 2]) -> usize {
    texts.iter().filter(|text| image.windows(text.len()).any(|bytes| bytes == **text)).count()
}

#[test]
fn adopting_compares_content_and_refuses_other_counts() {
    let desk = Desk::unpacked("wolf");
    desk.paint("mod/graphics/walls/0000.png", |image| image.set(1, 1, WHITE));
    set(&desk, "mod/program/gameplay.toml", "start", "lives = 9");
    desk.ok("pack mod -o fan --rebuild --optimize");
    desk.ok("unpack fan --base game -o adopted");
    let status = desk.json("status adopted");
    let edits =
        status["edits"].as_array().unwrap().iter().map(|edit| edit["path"].as_str().unwrap());
    assert_eq!(edits.collect::<Vec<_>>(), ["graphics/walls/0000.png", "program/gameplay.toml"]);

    // It need not bring the files that it leaves alone.
    desk.write("part/VSWAP.WL1", desk.read("fan/VSWAP.WL1"));
    desk.ok("unpack part --base game -o partly");
    assert_eq!(desk.json("status partly")["edits"].as_array().unwrap().len(), 1);

    desk.write_all("keen5", &read_files(&testdata("keen5")));
    desk.write_all("netkeen", &read_files(&testdata("netkeen")));
    assert_holds(
        &desk.fails("unpack keen5 --base game -o other"),
        &["is a mod of Commander Keen 5"],
    );
    assert_holds(
        &desk.fails("unpack netkeen --base keen5 -o other"),
        &["numbers of chunks differ"],
    );
}

#[test]
fn an_adopted_mod_keeps_its_blank_tiles_and_its_songs_in_spare_slots() {
    let desk = Desk::unpacked("keen");
    let game = desk.open("game");
    let mut editor = game.edit();
    let is_spare = |e: &&Entry| e.file() == "AUDIO.CK4" && e.kind() == Kind::Raw;
    let spare = game.entries().iter().rfind(is_spare).unwrap();
    let song = game.archive("AUDIO.CK4").unwrap().chunk(spare.index() + 1).unwrap();
    editor.set(spare, &Asset::Raw(song.to_vec())).unwrap();

    let sheet = game.legend()[1].sheet.clone().unwrap();
    let Ok(Asset::Tiles(mut tiles)) = game.read(&sheet) else { panic!() };
    let sparse = tiles.tiles.iter().rposition(Option::is_none).unwrap();
    tiles.tiles[sparse] = Some(Image::filled(16, 16, Pixel::CLEAR));
    tiles.tiles[1] = Some(Image::filled(16, 16, Pixel::opaque(5)));
    editor.set(&sheet, &Asset::Tiles(tiles)).unwrap();
    let slot = game.entry("GAMEMAPS.CK4", 0).unwrap();
    let Ok(Asset::Level(mut level)) = game.read(slot) else { panic!() };
    level.plane_mut(1).unwrap()[70] = sparse as u16;
    editor.set(slot, &Asset::Level(level)).unwrap();
    let fan = editor.pack(&Default::default()).unwrap().files;
    fan.iter().for_each(|(name, bytes)| desk.write(&format!("fan/{name}"), bytes));

    desk.ok("unpack fan --base game -o adopted");
    desk.ok("share adopted -o adopted.zip");
    desk.ok("apply adopted.zip game -o got");
    assert_eq!(desk.ok("pack got -o out").err, "");
    assert!(desk.files("out") == desk.files("fan"));
}

#[test]
fn a_map_whose_name_fills_its_field_is_adopted_as_a_map() {
    let desk = Desk::unpacked("keen");
    desk.write_all("fan", &desk.files("game"));
    desk.change("fan/GAMEMAPS.CK4", |bytes| {
        let at = bytes.windows(6).position(|name| name == b"Meadow").unwrap();
        bytes[at..at + 16].copy_from_slice(b"Sixteen letters!");
    });
    desk.ok("unpack fan --base game -o adopted");
    assert_holds(&desk.text("adopted/levels/0000_Meadow.tmx"), &["\"Sixteen letters\""]);
}
