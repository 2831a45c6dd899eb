//! Tests that scripts are read and written as each version of the real CKPatch does.

use crate::missing_files::other_warnings;
use crate::program::{exe_image, texts};
use crate::support::*;

const MY_SCRIPT: &str = "mod/patches/mine.pat";
const AT: usize = 0x3_0000;

/// Makes a DOS program that holds only the version text of a CKPatch.
fn loader(version: &str) -> Vec<u8> {
    let mut program = b"MZ\x60\0\x01\0\0\0\x02\0".to_vec();
    program.resize(32, 0);
    program.extend(format!("Patch-Loading Utility v{version} beta").bytes());
    program.resize(0x60, 0);
    program
}

/// Makes a desk whose game has a script, and a CKPatch of this version. `id` is the extension of
/// its files.
pub fn with_loader(game: &str, id: &str, version: &str, script: &str) -> Desk {
    let desk = Desk::with(game);
    desk.write(&format!("game/{id}PATCH.EXE"), loader(version));
    desk.write("game/MOD.PAT", format!("%ext {id}\r\n{script}\r\n%end\r\n"));
    desk.write("game/NOTE.TXT", "abcdef");
    desk
}

#[test]
fn each_loader_reads_a_script_in_its_own_way() {
    let cases: [(&str, &str, &[u8]); 17] = [
        ("0.10.0", r#""\01\x41\q\n""#, b"\x001x41q\n"),
        ("0.10.0", "-1W -256W $FFFFFFFFL", b"\xFF\0\0\xFF\xFF\0\0\0"),
        ("0.10.0", "+5 -$10 -300 0X1f", b"\x05\xF0\xD4\x1F"),
        ("0.10.0", "\"a\tb\"", b"a       b"),
        ("0.10.0", "1#note\r\n2\r3", b"\x01\x02\x03"),
        ("0.10.0", "\"a %b\\\r\n\"", b"a %b\n"),
        ("0.10.0", "7\r\n%dump x.bin 0 5", b"\x07"),
        ("0.10.0", "7\r\n%patchfile $30001 note.txt%patchfile 4", b"\x07ef"),
        ("0.10.0", "7\r\n%patch $3D73F 0 0 0", b"\x07"),
        ("0.9.0", "400 $1234", b"\x90\x34"),
        ("0.5.1", "\"a\tb\"", b"a        b"),
        ("0.5.1", "\"a\"b\"c d\" \"\r\n\tx\"", b"abc d\n      x"),
        ("0.5.1", "1\r2", b"\x0C"),
        ("0.5.1", "1 %patch $30001 2", b"\x01\x02"),
        ("0.5.1", "7 %patchfile $30001 note.txt 4", b"\x07abcdef"),
        ("0.5.1", "7 %version 1.4x junk %patch $30001 2", b"\x07\x02"),
        // Without a loader, the latest that can read it counts.
        ("none", "400", b"\x90"),
    ];
    for (version, values, bytes) in cases {
        let desk = with_loader("keen", "CK4", version, &format!("%patch $30000 {values}"));
        let warnings = other_warnings(&desk.ok("unpack game -o mod").err);
        assert_eq!(warnings.find("MOD.PAT"), None, "{values}");
        let standalone = desk.pack("--target standalone");
        assert_eq!(
            &exe_image(&standalone)[AT..][..=bytes.len()],
            [bytes, &[0]].concat(),
            "{values}"
        );
    }
}

#[test]
fn what_a_mod_s_own_loader_gets_wrong_is_warned_of() {
    for (version, script, words) in [
        (
            "0.9.0",
            "%patch $30000 1W",
            "column 15: CKPatch 0.9 stops here: W after a number needs CKPatch 0.10",
        ),
        ("0.10.0", "%patch $30000 1 %patch $30001 2", "%patch is not a value"),
        ("0.10.0", "%patch $30000 \"a\"\"b\"", "Add a space"),
    ] {
        let desk = with_loader("keen", "CK4", version, script);
        assert_holds(&desk.ok("unpack game -o mod").err, &["MOD.PAT: line 2", words]);
    }
}

#[test]
fn level_texts_have_escapes_and_lose_their_trailing_blanks() {
    let script = "%level.entry 1 No. \\#1 \t\r\nis\\nnear # note\r\n%level.name 2 100% \\%end";
    let desk = with_loader("keen", "CK4", "0.10.0", script);
    desk.ok("unpack game -o mod");
    assert_holds(
        &desk.text("mod/program/levels.toml"),
        &[r#""No. #1\nis\nnear""#, "\"100% %end\""],
    );
}

#[test]
fn hints_are_written_where_the_loaders_put_them() {
    let desk = with_loader("keen", "CK4", "0.10.0", "%level.hint 7 Go west");
    desk.ok("unpack game -o mod");
    assert!(exe_image(&desk.pack("--target standalone"))[0x3_094C..].starts_with(b"Go west\0"));

    let desk = with_loader("keen1", "CK1", "0.5.1", "%level.hint 6\r\nGo\r\n\r\nwest");
    desk.ok("unpack game -o mod");
    let rows = ["Go", "", "west", ""].map(|row| format!("{row:20}\n\0")).concat();
    assert!(exe_image(&desk.pack("--target standalone"))[0x1_511A..].starts_with(rows.as_bytes()));
}

#[test]
fn a_script_is_written_for_the_loader_that_reads_it() {
    // To 0.5, no EXE is version 1.31.
    let desk = with_loader("keen1", "CK1", "0.5.1", "%version 1.31\r\n%patch $100 9");
    desk.ok("unpack game -o mod");
    desk.write(MY_SCRIPT, "%patch $101 7");
    desk.pack("");
    assert_holds(&desk.text("out/MOD.PAT"), &["%version all\r\n%patch $101 $07\r\n%end"]);
    assert_eq!(exe_image(&desk.pack("--target standalone"))[0x100..0x102], [0, 7]);

    let desk = with_loader("keen", "CK4", "0.9.0", "%patch $30000 9");
    desk.ok("unpack game -o mod");
    let name = texts(&desk.open("game"), "levels", "name")[1].clone();
    desk.replace("mod/program/levels.toml", &format!("\"{name}\""), "\"A name past its slot\"");
    assert_holds(&desk.ok("pack mod -o out").err, &["CKPatch 0.9 cannot write a segment"]);
    assert!(!desk.text("out/MOD.PAT").contains("RW"));
    assert_eq!(texts(&desk.open("out"), "levels", "name")[1], "A name past its slot");
}

#[test]
fn a_standalone_game_has_no_loader_and_says_what_to_start() {
    let desk = with_loader("keen", "CK4", "0.10.0", "%egahead EGAHEAD.CK4");
    // The mod's archive is longer than the stock one, and its table lacks the closing offset.
    let table = Desk::with("keen").open("game").archives()[0].tables()[0].bytes().to_vec();
    desk.write("game/EGAHEAD.CK4", &table[..table.len() - 3]);
    desk.change("game/EGAGRAPH.CK4", |bytes| bytes.extend([0; 7]));
    desk.write("game/Play.bat", "ck4patch mod.pat");
    desk.write("game/HELP.BAT", "type note.txt");
    desk.ok("unpack game -o mod");
    assert_holds(
        &desk.ok("pack mod -o out --target standalone").out,
        &["start it with: KEEN4E.EXE"],
    );
    let names: Vec<String> = desk.files("out").into_keys().collect();
    assert_eq!(
        names.join(" "),
        "AUDIO.CK4 EGAGRAPH.CK4 GAMEMAPS.CK4 HELP.BAT KEEN4E.EXE NOTE.TXT README.TXT"
    );
    desk.ok("unpack out -o again");
    assert!(desk.files("again/graphics") == desk.files("mod/graphics"));

    for game in GAMES.into_iter().filter(|game| !game.ends_with("-mod") && *game != "keen-cga") {
        let desk = Desk::unpacked(game);
        desk.pack("--target standalone");
        assert!(desk.files("out") == desk.files("game"), "{game}");
    }
}

#[test]
fn format_2_keeps_the_escapes_of_c_and_upgrade_rewrites_them() {
    let desk = Desk::unpacked("keen");
    desk.replace("mod/manifest.json", r#""format_version": 4"#, r#""format_version": 2"#);
    desk.write(
        MY_SCRIPT,
        "# Café\n%patch $30000 [-1W] \"a\\x41\\01\t\" 7 # note\n%level.name 1 a\\b \n c\n",
    );
    let image = exe_image(&desk.pack("")).to_vec();
    assert!(image[AT..].starts_with(b"\xFF\xFFaA\x01\t\x07"));
    desk.ok("share mod -o mod.zip");
    desk.ok("upgrade mod");
    assert_eq!(
        desk.text(MY_SCRIPT),
        "# Café\n%patch $30000 [$FF $FF] \"aA\" $01 $09 7 # note\n%level.name 1 a\\\\b \\n c\n"
    );
    assert!(exe_image(&desk.pack("")) == image);
    desk.remove("mod");
    desk.remove("out");
    desk.ok("apply mod.zip game -o mod");
    assert!(exe_image(&desk.pack("")) == image);
}

#[test]
fn an_older_mod_s_misread_texts_are_no_edits() {
    let desk = with_loader("keen", "CK4", "0.10.0", "%level.entry 1 a\\nb\r\n%level.entry 2 c");
    desk.ok("unpack game -o mod");
    desk.replace("mod/manifest.json", r#""format_version": 4"#, r#""format_version": 2"#);
    desk.replace("mod/program/levels.toml", r#""a\nb""#, r#""a\\nb""#);
    desk.replace("mod/program/levels.toml", r#""c""#, r#""d""#);
    assert_eq!(texts(&desk.pack(""), "levels", "message")[1..3], ["a\nb", "d"]);
    desk.ok("upgrade mod");
    assert_holds(&desk.text("mod/program/levels.toml"), &[r#""a\nb""#, r#""d""#]);
}

#[test]
fn a_doubtful_patch_is_warned_of() {
    for (game, script, words) in [
        ("keen", r#"%patch $30000 "\x41""#, "drops the backslash"),
        ("keen", "%patch $30000 -1W", "writes the bytes [FF, 00]"),
        ("keen", "%patch $2F072 \"Game Over, robot\" 0", "over the end of the text at $2F072"),
        (
            "keen",
            "%patch $30010 1",
            "patches/first.pat (line 1, column 1) writes the byte at $30010",
        ),
        ("keen", "%level.name 1 a\u{200B}b", "column 16: DOS has no U+200B, which is invisible"),
        ("keen-early", "%patch $30000 1", "put %version 1.0 before it"),
    ] {
        let desk = Desk::unpacked(game);
        desk.write("mod/patches/first.pat", "%patch $30010 2");
        desk.write(MY_SCRIPT, script);
        assert_holds(&desk.ok("pack mod -o out").err, &["patches/mine.pat: line 1", words]);
    }
}

#[test]
fn a_word_processor_s_signs_become_the_game_s() {
    let desk = Desk::unpacked("keen");
    desk.replace("mod/program/texts.toml", "Game Over!", "“It’s—…”");
    desk.write(MY_SCRIPT, "%patch $30000 “a” \r\n%patch $30001 \"“e\u{301}”\"");
    let game = desk.pack("");
    assert!(exe_image(&game)[0x2_F072..].starts_with(b"\"It's-...\"\0"));
    assert!(exe_image(&game)[AT..].starts_with(b"a\"\x82\""));
    desk.replace("mod/program/texts.toml", "—", "\u{AD}");
    assert_holds(
        &desk.fails("pack mod -o out"),
        &["column 6: DOS has no U+00AD, which is invisible"],
    );
}

#[test]
fn an_accent_is_checked_against_the_font_and_found_again() {
    let desk = Desk::unpacked("keen");
    let mut names = texts(&desk.open("game"), "levels", "name");
    desk.replace("mod/program/levels.toml", &format!("\"{}\"", names[1]), "\"Cafe\u{301}\"");
    desk.replace("mod/program/texts.toml", "Game Over!", "C'est fêté");
    let warnings = desk.ok("pack mod -o out").err;
    assert_holds(&warnings, &["name of level 1: the ", "'é'", "2F072: the ", "'ê'"]);
    names[1] = "Café".into();
    assert_eq!(texts(&desk.open("out"), "levels", "name"), names);
    assert!(texts(&desk.open("out"), "texts", "").contains(&"C'est fêté".into()));
}

#[test]
fn texts_that_share_their_end_must_agree() {
    let desk = Desk::unpacked("keen5");
    let file = "mod/program/texts.toml";
    desk.replace(file, "\"NO MUSIC\"", "\"NO TUNES\"");
    assert_holds(&desk.fails("pack mod -o out"), &["is also the end of", "character 4"]);
    desk.replace(file, "\"MUSIC\"", "\"TUNES\"");
    assert!(texts(&desk.pack(""), "texts", "").contains(&"NO TUNES".into()));
    desk.replace(file, "\"NO TUNES\"", "\"NO\"");
    assert!(exe_image(&desk.pack("")).windows(9).any(|text| text == b"NO\0TUNES\0"));
}

#[test]
fn a_text_that_is_offered_three_times_is_never_dropped() {
    let stock = Desk::unpacked("keen3");
    let inside =
        stock.files("mod/texts").into_keys().find(|name| name.ends_with("story.txt")).unwrap();
    let opening = stock.read(&format!("mod/texts/{inside}"))[..8].to_vec();
    let at = exe_image(&stock.open("game")).windows(8).rposition(|text| text == opening).unwrap();
    let desk = with_loader("keen3", "CK3", "0.9.0", &format!("%patchfile {at} STORYTXT.CK3"));
    desk.write("game/STORYTXT.CK3", "Once.\x1A");
    desk.write("game/ENDTEXT.CK3", "Over.\x1A");
    desk.ok("unpack game -o mod");
    let raw = format!(
        "mod/program/files/{}",
        desk.files("mod/program/files").into_keys().next().unwrap()
    );
    let text = "mod/texts/0000_STORYTXT.txt";

    desk.write(text, "Twice.");
    desk.write("mod/texts/0000_ENDTEXT.txt", "Not yet.");
    assert_holds(&desk.ok("pack mod -o out").err, &["never reads ENDTEXT.CK3"]);
    desk.write(&raw, "Thrice.\x1A");
    assert_holds(&desk.fails("pack mod -o out"), &["STORYTXT.CK3: this file is edited both"]);
    desk.write(&raw, "Once.\x1A");
    desk.write(text, "Long. ".repeat(100));
    assert_holds(
        &desk.fails("pack mod -o out"),
        &["the file takes 601 bytes, and the EXE has room for"],
    );
    desk.write(text, "Twice.");
    desk.write(&format!("mod/texts/{inside}"), "Again.");
    assert_holds(
        &desk.fails("pack mod -o out"),
        &["edited both the file and that part of the EXE"],
    );
}

#[test]
fn a_keen_1_mod_is_shown_in_its_patched_colors() {
    let data = 16
        * usize::from(u16::from_le_bytes(
            exe_image(&Desk::with("keen1").open("game"))[1..3].try_into().unwrap(),
        ));
    // Register 1 gets the colour at offset 4 of the data segment.
    let code = "$B8 $12 $10 $B9 1 0 $BB 1 0 $8C $DA $8E $C2 $BA 4 0 $CD $10 $C3";
    let script = format!("%patch $100 {code}\r\n%patch {} 63 0 63", data + 4);
    let desk = with_loader("keen1", "CK1", "0.5.1", &script);
    let game = desk.open("game");
    assert_eq!(game.palette(&game.entries()[0]).colors()[1..3], [[255, 0, 255], [0, 0xAA, 0]]);
    desk.ok("unpack game -o mod");
    desk.ok("pack mod -o out --rebuild");
}

#[test]
fn keen_3_s_texts_keep_their_places_when_one_is_shortened() {
    let desk = Desk::unpacked("keen3");
    let help = desk.files("mod/texts").into_keys().find(|name| name.contains("help")).unwrap();
    desk.write(&format!("mod/texts/{help}"), "Hi");
    desk.pack("");
    desk.ok("unpack out -o again");
    assert!(desk.files("again/texts") == desk.files("mod/texts"));
}
