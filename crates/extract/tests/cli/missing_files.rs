//! `unpack` says why it leaves out a file that the game usually has.

use crate::support::*;

const MISSING: &str = "cannot be unpacked, since";

/// Takes the warnings about missing files out of what `unpack` printed. Most synthetic EXEs lack
/// some code, so nearly every test would see them.
pub fn other_warnings(said: &str) -> String {
    said.split_inclusive('\n').filter(|line| !line.contains(MISSING)).collect()
}

/// Unpacks a game, and gives the warnings. The mod is deleted again.
fn warnings(desk: &Desk, game_and_flags: &str) -> String {
    let said = desk.ok(&format!("unpack {game_and_flags} -o mod")).err;
    desk.remove("mod");
    said
}

#[test]
fn a_game_with_all_its_files_gets_no_warning() {
    // Nothing is expected from the EXEs of the last three.
    for game in ["wolf", "keen5", "keen1", "dave", "catacomb", "blake", "dave3"] {
        let said = warnings(&Desk::with(game), "game");
        let mut about_files = said.lines().filter(|line| !line.contains("some settings of"));
        assert!(!about_files.any(|line| line.contains(MISSING)), "{game}: {said}");
    }
}

#[test]
fn a_file_that_lacks_some_settings_is_named() {
    let said = warnings(&Desk::with("wolf"), "game");
    assert_holds(&said, &["some settings of program/gameplay.toml, such as", "WOLF3D.EXE"]);
    assert!(!said.contains("high_scores"), "{said}");
}

#[test]
fn code_that_is_not_recognised_is_named_with_just_the_files_that_it_costs() {
    for (game, files, build) in [
        (
            "keen",
            "program/gameplay.toml, program/states.toml and program/high_scores.toml",
            "this build of KEEN4E.EXE",
        ),
        ("dreams", "program/gameplay.toml", "this build of KDREAMS.EXE"),
        ("keen3", "program/gameplay.toml and program/high_scores.toml", "this build of KEEN3.EXE"),
    ] {
        let sentence = format!("warning: {files} {MISSING} the code or data is not recognised in");
        assert_holds(&warnings(&Desk::with(game), "game"), &[&sentence, build]);
    }
    assert_holds(&warnings(&Desk::with("keen-mod"), "game"), &["KEEN4E.EXE as", "patches it"]);
}

#[test]
fn each_other_cause_has_its_own_words() {
    let desk = Desk::with("wolf");
    desk.write("own.pal", [[1, 2, 63]; 256].as_flattened());
    let said = warnings(&desk, "game --palette own.pal");
    assert_holds(&said, &[&format!("warning: program/palette.gpl {MISSING} --palette")]);

    desk.remove("game/VSWAP.WL1");
    assert_holds(&warnings(&desk, "game"), &["program/states.toml", "the states refer to sprites"]);

    desk.change("game/WOLF3D.EXE", |bytes| bytes.truncate(100));
    assert_holds(&warnings(&desk, "game"), &["program/texts.toml", "not readable. WOLF3D.EXE"]);

    desk.write("game/WOLF3D.EXE", b"\x7FELF");
    assert_holds(&warnings(&desk, "game"), &["WOLF3D.EXE is not a DOS program"]);

    desk.remove("game/WOLF3D.EXE");
    assert_holds(&warnings(&desk, "game"), &["program/palette.gpl", "the game has no EXE"]);

    let desk = Desk::with("keen1");
    desk.remove("game/KEEN1.EXE");
    assert_holds(&warnings(&desk, "game"), &["and the tile properties", "the game has no EXE"]);
}

#[test]
fn it_is_said_only_where_the_program_was_asked_for() {
    let desk = Desk::with("keen");
    for arguments in ["game --raw", "game --only graphics,levels", "game/EGAGRAPH.CK4"] {
        assert_eq!(warnings(&desk, arguments), "", "{arguments}");
    }
    let said = warnings(&desk, "game --only program");
    assert_holds(&said, &["program/gameplay.toml"]);
    assert!(!said.contains("tile properties"), "{said}");
}
