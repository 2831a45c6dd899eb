//! Tests fan mods that come with a CKPatch script, and often without the game's EXE.

use crate::missing_files::other_warnings;
use crate::support::*;

const SCRIPT: &str = "game/DEEP/PATCH.PAT";

/// Checks that the fan mod's script is followed: its level and tile properties are read, and edits
/// to both go back to its own files.
#[track_caller]
fn assert_followed(desk: &Desk) {
    desk.ok("unpack game -o mod");
    desk.replace("mod/levels/0000_Deep_Meadow.tmx", "Deep Meadow", "Deeper");
    desk.replace("mod/levels/background.tsx", "value=\"99\"", "value=\"98\"");
    let packed = desk.pack("--rebuild");
    assert_eq!(level(&packed, "DEEP/MAPS.DAT", 0).name(), "Deeper");
    assert_eq!(packed.tile_properties().unwrap().get(0, 2, "animation_time"), Some(98));
    assert_eq!(desk.read("out/KEEN4E.EXE"), desk.read("game/KEEN4E.EXE"));
}

#[test]
fn each_way_to_load_the_map_header_is_followed_from_a_subfolder() {
    for lines in [
        "%ckmhead.obj ck4mhead.obj",
        "%wholemaphead ..\\whole.dat",
        "%patchfile $3000 ck4mhead.obj 122",
        "%patchfile $3000 ck4mhead.obj $7A 402 %patchfile $3192 ck4mhead.obj 524 324",
    ] {
        let desk = Desk::with("keen-subfolder");
        desk.write("game/WHOLE.DAT", &desk.read("game/DEEP/CK4MHEAD.OBJ")[122..]);
        desk.replace(SCRIPT, "%ckmhead.obj ck4mhead.obj", lines);
        assert_eq!(desk.ok("info game").err, "", "{lines}");
        assert_followed(&desk);
    }
}

#[test]
fn a_script_in_utf_16_is_followed_and_named() {
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let desk = Desk::with("keen-subfolder");
        let text = format!("\u{FEFF}{}", desk.text(SCRIPT));
        desk.write(SCRIPT, text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>());
        assert_holds(&desk.ok("info game").err, &["DEEP/PATCH.PAT", "UTF-16"]);
        assert_followed(&desk);
    }
}

#[test]
fn the_stock_game_is_never_read_in_silence() {
    for (old, new, words) in [
        ("%ext ck4", "", "does not start with %ext"),
        ("%ext ck4", "%ext ck5 %end", "it is for CK5"),
        ("%gamemaps maps.dat", "", "CK4MHEAD.OBJ does not fit GAMEMAPS.CK4"),
        ("%gamemaps", "%levels", "%levels is not understood"),
        ("%end", "%patchfile $2000 gone.dat", "gone.dat, which is not there"),
    ] {
        let desk = Desk::with("keen-subfolder");
        desk.replace(SCRIPT, old, new);
        let warnings = desk.ok("info game").err.to_ascii_lowercase();
        assert_holds(&warnings, &["deep/patch.pat", &words.to_ascii_lowercase()]);
    }
}

#[test]
fn a_script_can_be_chosen_or_left_out() {
    let desk = Desk::with("keen-subfolder");
    desk.write("game/CHEAT.PAT", "%ext ck4\n%patch $100 $90\n");
    assert_holds(&desk.ok("info game").err, &["DEEP/PATCH.PAT", "since CHEAT.PAT is"]);
    for (flag, level) in
        [("--script game/deep/patch.pat", "Deep_Meadow"), ("--no-script", "Meadow")]
    {
        assert_eq!(other_warnings(&desk.ok(&format!("unpack game -o mod {flag}")).err), "");
        desk.replace(&format!("mod/levels/0000_{level}.tmx"), "Meadow\"", "\"");
        assert_holds(&desk.ok("status mod").out, &["Ready to pack"]);
        desk.remove("mod");
    }
}

/// Makes a Keen 5 mod as fans pass one around. It has its offset table, a text screen and other
/// people's programs, but not the game's EXE, which is in `stock`.
fn shipped_mod() -> Desk {
    let desk = Desk::with("keen5");
    let game = desk.open("game");
    desk.write("game/EGAHEAD.CK5", game.archive("EGAGRAPH.CK5").unwrap().tables()[0].bytes());
    desk.write("stock/KEEN5E.EXE", desk.read("game/KEEN5E.EXE"));
    ["KEEN5E.EXE", "AUDIO.CK5"].iter().for_each(|name| desk.remove(&format!("game/{name}")));
    desk.write("game/CK5LOAD.BIN", b"A\x1F".repeat(2000));
    desk.write("game/CK5PATCH.EXE", b"loads EGAGRAPH.CK5");
    desk.write("game/TED5.EXE", huff_core::Dictionary::trivial().to_bytes());
    desk.write(
        "game/MOD.PAT",
        "%ext ck5\n%version 1.4\n%egahead egahead.ck5\n%patchfile $1FD00 ck5load.bin\n",
    );
    desk
}

#[test]
fn a_mod_without_the_exe_says_which_exe_holds_which_table() {
    let desk = shipped_mod();
    for _ in 0..2 {
        let error = desk.fails("unpack game -o mod");
        let wanted = [
            "its dictionary is missing",
            "its map header is missing",
            "Keen 5 keeps it in KEEN5E.EXE",
            "--exe",
        ];
        assert_holds(&error, &wanted);
        assert!(
            !["CK5LOAD", "CK5PATCH", "TED5"].iter().any(|name| error.contains(name)),
            "{error}"
        );
        desk.write("game/TED5.EXE", "no dictionary");
    }
    desk.ok("unpack game -o mod --exe stock/KEEN5E.EXE");
}

#[test]
fn an_exe_of_another_game_or_version_is_told_as_that() {
    let desk = shipped_mod();
    desk.write("other/KEEN4E.EXE", Desk::with("keen").read("game/KEEN4E.EXE"));
    let error = desk.fails("unpack game -o mod --exe other/KEEN4E.EXE");
    assert_holds(&error, &["KEEN4E.EXE: it is the EXE of Commander Keen 4", "need KEEN5E.EXE"]);
    desk.write("game/KEEN5.EXE", desk.read("game/CK5PATCH.EXE"));
    let error = desk.fails("unpack game -o mod");
    assert_holds(&error, &["KEEN5.EXE: it is an unknown version", "MOD.PAT is for version 1.4"]);
}

#[test]
fn ckpatch_gets_a_loose_table_at_its_place_in_the_exe() {
    let desk = Desk::unpacked("keen");
    desk.replace("mod/levels/foreground.tsx", "value=\"1\"", "value=\"2\"");
    desk.ok("pack mod -o port --target omnispeak");
    desk.ok("unpack port -o again");
    assert_eq!(desk.ok("pack again -o out --target ckpatch").err, "");
    assert_holds(&desk.text("out/PATCH.PAT"), &["%patchfile $3192 TILEINFO.CK4"]);
}

#[test]
fn ckpatch_knows_each_version_by_its_length() {
    let desk = Desk::with("dreams");
    let packed = desk.read("game/KDREAMS.EXE");
    let mut program = idformats::exe::Executable::parse(&packed).unwrap().unpacked().to_vec();
    let size = 512 + 196_176_u32;
    program.splice(
        2..6,
        [size % 512, size.div_ceil(512)].into_iter().flat_map(|n| (n as u16).to_le_bytes()),
    );
    desk.write("game/KDREAMS.EXE", program);
    desk.ok("unpack game -o mod");
    assert_holds(&desk.ok("pack mod -o out --target ckpatch").out, &["KDRPATCH PATCH.PAT /DETOUR"]);
    assert_holds(&desk.text("out/PATCH.PAT"), &["%version 1.05"]);
}
