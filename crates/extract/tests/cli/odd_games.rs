//! Games that differ from the usual ones in their files' shapes.

use crate::missing_files::other_warnings;
use crate::support::*;

#[test]
fn a_hitbox_of_dave_goes_into_the_record_of_every_shift() {
    let desk = Desk::unpacked("dave");
    let offered = desk.text("mod/graphics/sprites/sprites.toml");
    assert_eq!(
        ["origin", "# hitbox", "shifts"].map(|key| offered.contains(key)),
        [false, true, false]
    );
    desk.replace("mod/graphics/sprites/sprites.toml", "[0, 1, 23, 31]", "[2, 3, 4, 5]");
    let game = desk.pack("");
    let records = game.archive("S_DAVE.DD2").unwrap().tables()[0].bytes()[128..256].chunks(32);
    let hitboxes: Vec<&[u8]> = records.map(|record| &record[8..16]).collect();
    assert_eq!(hitboxes, [[32, 0, 48, 0, 64, 0, 80, 0]; 4]);
}

#[test]
fn an_edit_mends_a_wrong_prefix_on_the_picture_table() {
    let desk = Desk::unpacked("wolf");
    desk.ok("pack mod -o out --rebuild");
    assert_eq!(desk.read("out/VGAGRAPH.WL1")[..4], 4000_u32.to_le_bytes());
    for height in [9, 10] {
        desk.write("mod/graphics/pictures/0003.png", Rgba::filled(12, height, RED).to_png());
        desk.ok("pack mod -o out");
        assert_eq!(desk.read("out/VGAGRAPH.WL1")[..4], [8 * 4, 0, 0, 0]);
    }
}

#[test]
fn daves_tiles_are_a_sheet_and_keep_their_tail() {
    let desk = Desk::unpacked("dave");
    desk.paint("mod/graphics/tiles/0000_EGATILES.png", |image| image.set(0, 0, RED));
    desk.ok("pack mod -o out");
    let tiles = desk.read("out/EGATILES.DD2");
    assert_eq!((tiles[64], &tiles[858 * 128..]), (0x80, &b"MsDos"[..]));
}

#[test]
fn any_file_may_have_a_tail() {
    for game in ["keen", "keen-mod", "dreams", "wolf", "dave"] {
        let (plain, desk) = (Desk::unpacked(game), Desk::with(game));
        for name in desk.files("game").keys().filter(|name| !name.ends_with("PAT")) {
            desk.change(&format!("game/{name}"), |bytes| bytes.extend(b"MsDos"));
        }
        assert_eq!(other_warnings(&desk.ok("unpack game -o mod").err), "", "{game}");
        for folder in ["mod/graphics", "mod/levels"] {
            assert!(desk.files(folder) == plain.files(folder), "{game}: {folder}");
        }
        assert_eq!(desk.pack("--rebuild --optimize").entries(), plain.open("game").entries());
        let lost = desk
            .files("out")
            .into_iter()
            .find(|(name, bytes)| !name.ends_with("PAT") && !bytes.ends_with(b"MsDos"));
        assert_eq!(lost.map(|(name, _)| name), None, "{game}");
    }
}

#[test]
fn a_file_that_is_cut_a_little_short_has_no_tail() {
    for (game, file) in [("keen", "EGAGRAPH.CK4"), ("keen", "AUDIO.CK4"), ("wolf", "AUDIOT.WL1")] {
        let desk = Desk::with(game);
        desk.change(&format!("game/{file}"), |bytes| bytes.truncate(bytes.len() - 9));
        assert_holds(&desk.fails("unpack game -o mod"), &[file]);
    }
}

#[test]
fn a_picture_or_sprite_keeps_its_tail_through_an_edit() {
    for (folder, index) in [("pictures", 5), ("sprites", 9)] {
        let desk = Desk::raw("keen");
        desk.change(&format!("mod/graphics/raw/{index:04}.bin"), |bytes| bytes.extend(b"tail"));
        desk.ok("pack mod -o longer");
        desk.remove("mod");
        desk.ok("unpack longer -o mod");
        desk.write(
            &format!("mod/graphics/{folder}/{index:04}.png"),
            Rgba::filled(8, 2, RED).to_png(),
        );
        let game = desk.pack("");
        assert!(game.archive("EGAGRAPH.CK4").unwrap().chunk(index).unwrap().ends_with(b"tail"));
        assert_eq!(image(&game, "EGAGRAPH.CK4", index).height(), 2);
    }
}

/// Lists the paths of the files in a folder of the desk.
fn names(desk: &Desk, folder: &str) -> Vec<String> {
    desk.files(folder).into_keys().collect()
}

#[test]
fn audio_sections_need_not_be_equally_long() {
    let songs = |desk: &Desk| {
        assert_eq!(
            (names(desk, "mod/audio/pc").len(), names(desk, "mod/audio/adlib").len()),
            (3, 3)
        );
        desk.assert_packs_unchanged();
        names(desk, "mod/audio/music")
    };
    assert_eq!(songs(&Desk::unpacked("keen9")), ["0008_ONE.imf", "0009.imf", "0010.imf"]);
    let desk = Desk::with("netkeen");
    desk.remove("game/AUDINFOE.NET");
    desk.ok("unpack game -o mod");
    assert_eq!(songs(&desk), ["0006_ONE.imf", "0007.imf"]);
}

#[test]
fn a_stated_layout_decides_where_the_foreground_starts() {
    let desk = Desk::with("netkeen");
    assert_eq!(other_warnings(&desk.ok("unpack game -o mod --strict").err), "");
    let sheets = names(&desk, "mod/graphics/tiles");
    assert_eq!(sheets[2..], ["0014_background.png", "0050_foreground.png"]);
    let properties = desk.open("game").tile_properties().unwrap();
    assert_eq!([33, 34].map(|tile| properties.get(1, tile, "top").is_some()), [true, false]);
    assert_eq!(desk.open("game").entry("EGAGRAPH.NET", 50).unwrap().count(), 36);
    desk.paint("mod/graphics/tiles/0014_background.png", |image| image.set(17 * 16, 16, RED));
    let packed = desk.pack("--optimize");
    assert!(packed.archive("EGAGRAPH.NET").unwrap().chunk(49).unwrap().ends_with(&[0x55; 32]));
    assert_eq!(desk.read("out/GFXINFOE.NET"), desk.read("game/GFXINFOE.NET"));
    desk.ok("unpack game/EGAGRAPH.NET -o alone");
    assert_eq!(names(&desk, "alone/graphics/tiles"), sheets);

    desk.change("game/GFXINFOE.NET", |info| info[24] += 1);
    desk.change("game/AUDINFOE.NET", |info| info[12] += 1);
    let doubts =
        ["GFXINFOE.NET describes other", "AUDINFOE.NET describes other", "start at chunk 46"];
    assert_holds(&desk.ok("info game").err, &doubts);
}

#[test]
fn a_stated_layout_follows_the_edits() {
    let desk = Desk::unpacked("netkeen");
    desk.write("mod/audio/music/0008.imf", desk.read("mod/audio/music/0007.imf"));
    desk.ok("pack mod -o out");
    assert_eq!(desk.read("out/AUDINFOE.NET")[..6], [3, 0, 3, 0, 12, 0]);

    let desk = Desk::raw("netkeen");
    desk.change("mod/graphics/raw/0013.bin", |tiles| tiles.extend([0; 40]));
    desk.ok("pack mod -o out");
    assert_eq!(desk.read("out/GFXINFOE.NET")[..4], [20, 0, 6, 0]);
}

#[test]
fn two_size_tables_and_a_table_that_closes_before_the_marker() {
    let desk = Desk::with("dave3");
    assert_eq!(desk.ok("unpack game -o mod --strict").err, "");
    assert_eq!(names(&desk, "mod/graphics/pictures"), ["0003.png", "0004.png", "0005.png"]);
    desk.write("mod/graphics/sprites/0006.png", Rgba::filled(8, 3, RED).to_png());
    desk.replace("mod/audio/pc/0000.toml", "90,", "90, 80, 70,");
    let packed = desk.pack("");
    assert_eq!(image(&packed, "EGAGRAPH.DAV", 6).height(), 3);
    let (audio, table) = (desk.read("out/AUDIO.DAV"), desk.read("out/AUDIOHHD.DAV"));
    assert!(audio.ends_with(b"!ID!") && table.ends_with(&(audio.len() as u32 - 4).to_le_bytes()));

    let desk = Desk::with("dreams");
    desk.change("game/KDREAMS.AUD", |audio| audio.extend(b"!ID!"));
    desk.ok("unpack game -o mod --strict");
}

#[test]
fn junk_before_the_small_tiles_does_not_hide_them() {
    let desk = Desk::with("blake");
    desk.ok("unpack game -o mod --strict");
    assert_eq!(names(&desk, "mod/graphics/tiles"), ["0005_8x8.png"]);
    assert!(desk.read("mod/graphics/raw/0004.bin").starts_with(b"left over"));
    assert_eq!(desk.pack("--optimize").entries(), desk.open("game").entries());
}

#[test]
fn a_palette_is_found_by_its_shape_or_else_asked_for() {
    let desk = Desk::with("blake");
    assert_eq!(desk.json("info game")["executable"]["palette_offset"], 0x2007);
    desk.remove("game/BSTONE.EXE");
    assert_holds(&desk.ok("info game").err, &["no palette was found", "--palette FILE"]);
    desk.write("game/BLAKE.PAL", [[1, 2, 63]; 256].as_flattened());
    assert_holds(&desk.ok("info game").err, &["--palette BLAKE.PAL"]);
    assert_eq!(desk.ok("unpack game -o mod --palette BLAKE.PAL").err, "");
    assert_eq!(
        Rgba::read(&desk.read("mod/graphics/pictures/0002.png")).pixels[0],
        [4, 8, 255, 255]
    );
}

#[test]
fn wolfensteins_version_comes_from_the_exe_or_the_layout() {
    let desk = Desk::with("wolf");
    assert_eq!(desk.json("info game")["game"]["version"], "1.4");
    desk.change("game/VGAHEAD.WL1", |table| {
        let closing = table[table.len() - 3..].to_vec();
        table.extend(closing.repeat(149 - table.len() / 3));
    });
    assert_holds(&desk.ok("info game").err, &["WOLF3D.EXE is version 1.4", "those of 1.0"]);
    desk.remove("game/WOLF3D.EXE");
    assert_eq!(desk.json("info game")["game"]["version"], "1.0");
}

#[test]
fn a_few_stray_files_are_no_game() {
    let desk = Desk::with("keen1");
    let level = desk.read("game/LEVEL01.CK1");
    desk.write("game/LEVEL04.CK2", &level);
    assert_holds(
        &desk.ok("unpack game -o mod").err,
        &["CK2 (Commander Keen 2) are passed through"],
    );
    desk.assert_packs_unchanged();
    (5..8).for_each(|number| desk.write(&format!("game/LEVEL0{number}.CK2"), &level));
    assert_holds(&desk.fails("info game"), &["several games"]);
}

#[test]
fn an_early_version_is_known_although_ckpatch_does_not_run_it() {
    let desk = Desk::unpacked("keen-early");
    assert_eq!(desk.json("info game")["game"]["version"], "1.0");
    assert_holds(&desk.fails("pack mod -o out --target ckpatch"), &["CKPatch runs", "1.4"]);
}

#[test]
fn a_screen_gets_the_palette_that_suits_it() {
    let game = Desk::with("blake").open("game");
    let palette = |index| game.palette(game.entry("VGAGRAPH.BS1", index).unwrap());
    assert_eq!(palette(3).colors()[37], palette(2).colors()[1]);
    assert_ne!(palette(3), palette(2));
}

/// A bare EXE whose image has `len` bytes, and holds `text`.
pub fn bare_exe(len: usize, text: &str) -> Vec<u8> {
    let file_len = 32 + len;
    let header = [0x5A4D, file_len % 512, file_len.div_ceil(512), 0, 2];
    let mut exe: Vec<u8> = header.iter().flat_map(|&word| (word as u16).to_le_bytes()).collect();
    exe.resize(64, 0);
    exe.extend(text.as_bytes());
    exe.resize(file_len, 0);
    exe
}

#[test]
fn games_with_one_extension_are_told_apart_by_their_exe() {
    for (len, title) in [
        (207_760, "Dangerous Dave 3"),
        (195_136, "Dave Goes Nutz"),
        (200_000, "Dangerous Dave 3 or Dave Goes Nutz"),
    ] {
        let desk = Desk::with("dave3");
        desk.write("game/GAME.EXE", bare_exe(len, "EGAGRAPH.DAV"));
        assert_eq!(desk.open("game").title(), Some(title));
    }
}

#[test]
fn a_value_that_names_the_top_row_is_no_link_in_a_related_game() {
    let desk = Desk::raw("netkeen");
    let plane = desk.files("mod/levels").into_keys().find(|name| name.ends_with("plane2.bin"));
    desk.change(&format!("mod/levels/{}", plane.unwrap()), |values| {
        values.fill(0);
        values[..4].copy_from_slice(&[0, 5, 1, 5]);
    });
    desk.ok("pack mod -o out");
    desk.ok("unpack out -o again");
    let map = desk.files("again/levels").into_keys().find(|name| name.ends_with(".tmx"));
    let map = desk.text(&format!("again/levels/{}", map.unwrap()));
    assert_holds(&map, &[r#"value="1280""#]);
    assert_eq!(map.matches(r#"type="link""#).count(), 1);
}

#[test]
fn a_leftover_file_of_levels_is_no_fault_if_the_exe_does_not_read_it() {
    for (names_in_exe, is_warned) in [("GAMEMAPS.NET", false), ("GAMEMAPS.NET MAPTEMP.NET", true)] {
        let desk = Desk::with("netkeen");
        desk.write("game/MAPTEMP.NET", b"TED5v1.0 cut short");
        desk.write("game/GAME.EXE", bare_exe(1000, names_in_exe));
        let warnings = desk.open("game").warnings().join("\n");
        assert_eq!(warnings.contains("MAPTEMP.NET"), is_warned, "{warnings}");
    }
}

#[test]
fn bio_menace_has_its_title_and_no_warning() {
    let desk = Desk::empty();
    for (name, bytes) in read_files(&testdata("netkeen")).iter() {
        desk.write(&format!("game/{}", name.replace(".NET", ".BM2")), bytes);
    }
    desk.write("game/BMENACE2.EXE", bare_exe(223_872, "EGAGRAPH.BM2"));
    let unpacked = desk.ok("unpack game -o mod");
    assert_holds(&unpacked.out, &["Bio Menace, episode 2"]);
    assert_eq!(unpacked.err, "");
}
