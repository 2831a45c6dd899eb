//! Tests a modder's own patch scripts, and packing a fan mod so that it needs no loader.

use crate::program::{exe_image, texts};
use crate::support::*;

const MY_SCRIPT: &str = "mod/patches/mine.pat";

/// Makes the synthetic Keen a fan mod with this script, and unpacks it.
fn scripted(script: &str) -> Desk {
    let desk = Desk::with("keen");
    desk.write("game/MOD.PAT", format!("%ext ck4\r\n%version 1.4\r\n{script}\r\n%end\r\n"));
    desk.write("game/NOTE.TXT", "..from a file\0");
    desk.ok("unpack game -o mod");
    desk
}

#[test]
fn a_pasted_patch_reaches_each_target() {
    let desk = Desk::unpacked("keen");
    desk.write("mod/patches/name.bin", "Far\0");
    let script = "\u{FEFF}#Level 2\n%patchfile $3000A NAME.BIN\n%patch\u{A0}$3076C \
        [$3000000ARL]\n%level.name 3 Café\n";
    desk.write(MY_SCRIPT, script);
    let status = desk.json("status mod");
    assert_eq!(
        (&status["edits"][0]["path"], status["strays"].as_array().unwrap().len()),
        (&MY_SCRIPT[4..].into(), 0)
    );
    for (flags, is_stock) in
        [("", false), ("--target ckpatch", true), ("--target standalone", false)]
    {
        let packed = desk.pack(flags);
        assert_eq!(
            packed.files().get("KEEN4E.EXE").unwrap() == desk.read("game/KEEN4E.EXE"),
            is_stock
        );
        if is_stock {
            assert_eq!(texts(&packed, "levels", "name")[2..4], ["Far", "Café"]);
        } else {
            assert_eq!(
                [&exe_image(&packed)[0x3_000A..][..4], &exe_image(&packed)[0x1_F070..][..4]],
                [b"Far\0", b"Caf\x82"]
            );
        }
    }
    assert_holds(&desk.ok("pack mod -o out --target omnispeak").err, &["patches are left out"]);
    desk.ok("preview mod");
    assert_holds(&desk.text("mod/preview/index.html"), &["%level.name 3"]);
}

#[test]
fn a_faulty_patch_is_refused_with_its_place() {
    let desk = Desk::unpacked("keen");
    desk.replace("mod/program/texts.toml", "Game Over!", "Bye");
    for (script, words) in [
        ("\r\n%patch $10 $90 $1G0", "line 2, column 16: $1G0 is not a value"),
        ("%patch $10 $100", "column 12: $100 does not fit 8 bits"),
        ("%patch $10 \"open", "column 12: the string does not end"),
        ("%patch $10", "lacks its values"),
        ("Keen jumps higher\n%patch $10 1", "line 1, column 1: this text is not a command"),
        ("%pach $10 1", "%pach is not a command"),
        ("%patch $3D73F 1W", "the program ends at $3D740"),
        ("%patch $1FFF $101W", "over the offsets table"),
        ("%patch $2F073 1", "and an edited file of the mod both write"),
        ("%ext ck5", "is for ck5"),
        ("%gamemaps x.dat", "Remove %gamemaps"),
        ("%patchfile $10 ../manifest.json", "is not there"),
        ("%level.name 1 Sixteen letters!", "16 characters, and %level.name 1 has room for 15"),
    ] {
        desk.write(MY_SCRIPT, script);
        assert_holds(&desk.fails("pack mod -o out"), &["patches/mine.pat: line ", words]);
    }
}

#[test]
fn a_patch_that_is_not_applied_is_warned_of() {
    for (path, script, words) in [
        (MY_SCRIPT, "%version 1.1\n%patch $10 1", "is for version 1.1"),
        (MY_SCRIPT, "%end\n%patch $10 1", "follows %end"),
        (MY_SCRIPT, "# later", "holds no patch"),
        ("mod/mine.pat", "%patch $10 1", "Put it in patches/"),
        ("mod/patches/mine.txt", "%patch $10 1", "ends in .pat"),
    ] {
        let desk = Desk::unpacked("keen");
        desk.write(path, script);
        assert_holds(&desk.ok("pack mod -o out").err, &[&path[4..], words]);
        desk.assert_packs_unchanged();
    }
}

#[test]
fn a_scripts_texts_and_files_can_be_edited() {
    let desk = scripted(
        "%level.entry 1\r\nIn we go,\r\n100% sure\r\n%patch $2F072 \"Oops\" 0\r\n%patchfile \
         $30000 note.txt 2",
    );
    assert_holds(&desk.text("mod/program/levels.toml"), &["\"In we go,\\n100% sure\""]);
    assert_holds(&desk.text("mod/program/texts.toml"), &["\"Oops\" # room for 10"]);
    desk.assert_packs_unchanged();

    desk.replace("mod/program/texts.toml", "Oops", "Oh dear");
    desk.write("mod/program/files/9002_NOTE.TXT", "..changed\0");
    assert_holds(
        &desk.ok("pack mod -o out").out,
        &["Changed: MOD.PAT, NOTE.TXT", "CK4PATCH MOD.PAT"],
    );
    assert!(texts(&desk.open("out"), "texts", "").contains(&"Oh dear".into()));
    let standalone = desk.pack("--target standalone");
    assert_eq!(
        [&exe_image(&standalone)[0x2_F072..][..8], &exe_image(&standalone)[0x3_0000..][..8]],
        [b"Oh dear\0", b"changed\0"]
    );
}

#[test]
fn a_standalone_mod_is_the_same_game_without_its_script() {
    for game in ["keen-mod", "keen-subfolder"] {
        let desk = Desk::unpacked(game);
        assert!(!desk.ok("pack mod -o out --target standalone").out.contains("CKPatch"));
        let (original, packed) = (desk.open("game"), desk.open("out"));
        assert_eq!(packed.script(), None);
        for archive in original.archives() {
            let same =
                packed.archives().iter().find(|other| other.chunks() == archive.chunks()).unwrap();
            assert!(
                same.tables()
                    .iter()
                    .all(|table| table.places().iter().any(|place| place.in_executable))
            );
            assert!(!same.file().contains('/'));
        }
    }
}

#[test]
fn a_command_that_cannot_be_applied_is_named() {
    for (script, words) in [
        ("%level.hint 0 Go west", "no hint in level 0"),
        ("%abort", "%abort"),
        ("%frob 1", "%frob"),
    ] {
        let desk = scripted(script);
        desk.assert_packs_unchanged();
        assert_holds(
            &desk.fails("pack mod -o out --target standalone"),
            &["MOD.PAT: line 3", words],
        );
    }
}

#[test]
fn an_edit_to_a_table_that_the_script_patches_is_warned_of() {
    let desk = scripted("%patch $2003 0");
    desk.paint("mod/graphics/pictures/0004.png", |image| {
        (0..99).for_each(|x| image.set(x, x, RED))
    });
    assert_holds(&desk.ok("pack mod -o out").err, &["MOD.PAT: line 3", "over the offsets table"]);
}

#[test]
fn accents_in_an_unknown_code_page_are_warned_of() {
    let desk = Desk::unpacked("keen");
    desk.write(MY_SCRIPT, b"# Caf\xE9\n%level.name 3 Caf\xE9");
    assert_holds(&desk.ok("pack mod -o out").err, &["line 2", "code page 437"]);
}

#[test]
fn equal_bytes_never_conflict() {
    let desk = Desk::unpacked("keen");
    desk.replace("mod/program/texts.toml", "Game Over!", "Bye");
    // The offsets table starts with a zero.
    desk.write(MY_SCRIPT, "%patch $2F072 \"Bye\"\n%patch $1FFF 1W");
    desk.write("mod/patches/other.pat", "%patch $1FFF 1");
    assert_eq!(desk.ok("pack mod -o out").err, "");

    // Only the last of the modder's scripts to write a byte is compared with the text.
    desk.write(MY_SCRIPT, "%patch $2F072 \"Rye\"");
    assert_holds(&desk.fails("pack mod -o out"), &["at $2F072 in the texts"]);
    desk.write("mod/patches/other.pat", "%patch $2F072 \"B\"");
    assert_holds(&desk.ok("pack mod -o out").err, &["other.pat: line 1", "this script wins"]);
}

#[test]
fn a_script_that_writes_over_itself_gets_a_warning() {
    let desk = Desk::unpacked("keen");
    desk.write(MY_SCRIPT, "%patch $6AE6 3\n%patch $6AE6 3");
    assert_eq!(desk.ok("pack mod -o out").err, "");
    desk.write(MY_SCRIPT, "%patch $6AE6 3\n%patch $6AE6 5");
    assert_holds(&desk.ok("pack mod -o out").err, &["line 2", "the command at line 1", "$6AE6"]);
}

#[test]
fn a_loaded_file_that_outgrows_its_text_gets_a_warning() {
    let desk = Desk::unpacked("keen");
    desk.write(MY_SCRIPT, "%patchfile $2F072 text.bin");
    desk.write("mod/patches/text.bin", "Ten signs!\0");
    assert_eq!(desk.ok("pack mod -o out").err, "");
    desk.write("mod/patches/text.bin", "Eleven ones\0");
    let words = ["text.bin runs over the end of the text at $2F072", "Shorten it by 1"];
    assert_holds(&desk.ok("pack mod -o out").err, &words);
}
