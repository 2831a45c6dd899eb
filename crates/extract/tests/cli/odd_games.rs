//! Games that differ from the usual ones in their files' shapes.

use crate::support::*;

#[test]
fn a_hitbox_of_dave_goes_into_the_record_of_every_shift() {
    let desk = Desk::unpacked("dave");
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
        assert_eq!(desk.ok("unpack game -o mod").err, "", "{game}");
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
