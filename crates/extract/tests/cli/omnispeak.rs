//! The mod file for Omnispeak, made with the names of a made-up copy of that port.

use crate::gameplay::set;
use crate::support::*;

pub const FOR_PORT: &str = "--port port/omnispeak";
const STATES: &str = "mod/program/states.toml";

const EPISODE: &str = "# The files have every form that the real ones have.
%int LASTSOUND 3
%int BEEP $1
%intarray ck_itemSounds @BEEP, @BEEP, # gems
    @BEEP
%intarray CK_LevelMusic 0, 1, 0, -1
%stringarray ck_defaultHighScoreNames \"A \" \"Robot\", \"\"
%intarray ck_defaultHighScores 9000, 010
%string menu_title \"OPTIONS\\n\"
%function other_name walk
%include \"GFXCHUNK.CK5\"
%include \"ACTION.CK5\"
%action second_name = stand
";
const CHUNKS: &str = "%int PIC_FIRST 4\n%int SPR_RIGHT 104\n%int SPR_LEFT 112\n%int TEXT_END 4919
%int LUMP_HERO 200\n%intarray lumpStarts @SPR_RIGHT, @SPR_LEFT\n";
const ACTIONS: &str = "
%action stand 0x1501 @SPR_LEFT @SPR_RIGHT UnscaledFrame 0 1 4 0 32 idle touch draw walk
%action walk 0x151F 113 105 ScaledFrame 1 1 6 24 0 NULL NULL draw wait
%action wait 0x153D @SPR_LEFT @SPR_RIGHT Frame 0 0 0 0 0 idle NULL draw rest
%action rest 0x155B @SPR_RIGHT @SPR_RIGHT UnscaledOnce 0 0 12 0 0 NULL NULL draw gone
%action gone 0x1579 0 0 UnscaledOnce 0 0 10 0 0 NULL NULL draw NULL
";
/// The layout of the synthetic Keen 5, as a GFXINFOE file gives it.
const LAYOUT: [u16; 23] = [
    2, 2, 1512, 2952, 0, 0, 444, 445, 446, 1958, 4910, 4910, 93, 1, 346, 4, 97, 98, 0, 1, 2, 17,
    4910,
];

/// Unpacks the synthetic Keen 5, and puts an Omnispeak beside it.
pub fn desk() -> Desk {
    let desk = Desk::unpacked("keen5");
    desk.write("port/omnispeak", "");
    desk.write("port/episode.ck5", EPISODE);
    desk.write("port/GFXCHUNK.CK5", CHUNKS);
    desk.write("port/ACTION.CK5", ACTIONS);
    desk.write("port/GFXINFOE.CK5", LAYOUT.map(u16::to_le_bytes).as_flattened());
    desk
}

/// The statements of a mod file on one line, without its comments.
fn statements(desk: &Desk, path: &str) -> String {
    let text = desk.text(path);
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

pub fn words(bytes: &[u8]) -> Vec<u16> {
    bytes.as_chunks().0.iter().map(|&word| u16::from_le_bytes(word)).collect()
}

#[test]
fn a_mod_without_edits_to_the_exe_needs_no_mod_file() {
    let desk = desk();
    desk.ok("pack mod -o plain --target omnispeak");
    desk.ok(&format!("pack mod -o out {FOR_PORT}"));
    assert!(desk.files("out") == desk.files("plain"));
}

#[test]
fn the_mod_file_carries_what_omnispeak_reads_and_the_rest_is_warned_of() {
    let desk = desk();
    for line in [
        "tics = 9",
        "kind = \"slide\"",
        "contact = \"keen_contact\"",
        "next = \"keen_stand_right\"",
    ] {
        set(&desk, STATES, "keen_walk_right_1", line);
    }
    set(&desk, STATES, "keen_stand_right", "contact = \"none\"");
    set(&desk, "mod/program/levels.toml", "1", "song = \"silence\"");
    set(&desk, "mod/program/levels.toml", "9", "song = 9");
    set(&desk, "mod/program/gameplay.toml", "yellow_gem", "sound = 2");
    set(&desk, "mod/program/gameplay.toml", "start", "lives = 7");
    set(&desk, "mod/program/high_scores.toml", "place_2", "name = 'A \"B\" \\'");
    set(&desk, "mod/program/high_scores.toml", "place_1", "score = 9001");
    desk.replace("mod/program/texts.toml", "\"OPTIONS\"", "\"MORE\"");

    let run = desk.ok(&format!("pack mod -o out {FOR_PORT}"));
    assert_holds(&run.out, &["/EPISODE MOD.CK5"]);
    assert_eq!(
        statements(&desk, "out/MOD.CK5"),
        "%intarray CK_LevelMusic 0, -1, 0, -1 \
         %stringarray ck_defaultHighScoreNames \"A Robot\", \"A \\\"B\\\" \\\\\" \
         %intarray ck_defaultHighScores 9001, 8 %intarray ck_itemSounds 1, 2, 1 \
         %string menu_title \"MORE\" %override \"EPISODE.CK5\" \
         %action stand 0x1501 @SPR_LEFT @SPR_RIGHT UnscaledFrame 0 1 4 0 32 idle NULL draw walk \
         %action walk 0x151F 113 105 ScaledOnce 1 1 9 24 0 NULL touch draw stand"
    );
    assert_holds(&run.err, &["edits to lives of [start]. They", "edits to song of level 9. They"]);
    assert_eq!(run.err.matches("[ignored-by-port]").count(), 2);

    let without_names = desk.ok("pack mod -o out --target omnispeak").err;
    assert_holds(&without_names, &["states.toml: Omnispeak", "with --port"]);
    assert!(!desk.path("out/MOD.CK5").exists());
}

#[test]
fn additions_move_the_names_and_a_second_mod_builds_on_the_first() {
    let desk = desk();
    desk.write("white.png", Rgba::filled(16, 16, WHITE).to_png());
    desk.ok("import mod white.png --add picture --name map");
    desk.ok("import mod white.png --add sprite --name box");
    desk.write("mod/audio/pc/added/0001_zap.toml", desk.read("mod/audio/pc/0000.toml"));
    desk.write("mod/audio/music/added/0001_theme.imf", desk.read("mod/audio/music/0009.imf"));
    set(&desk, STATES, "keen_stand_right", "sprite_left = \"box\"");
    set(&desk, "mod/program/levels.toml", "0", "song = \"theme\"");
    set(&desk, "mod/program/gameplay.toml", "red_gem", "sound = \"zap\"");
    assert_holds(&desk.fails("pack mod -o out"), &["0001_box.png", "--target omnispeak --port"]);
    assert_holds(&desk.fails("pack mod -o out --target omnispeak"), &["with --port"]);

    desk.ok(&format!("pack mod -o out {FOR_PORT}"));
    assert_eq!(
        statements(&desk, "out/MOD.CK5"),
        "%intarray CK_LevelMusic 2, 1, 0, -1 %int LASTSOUND 4 %int SPR_LEFT 113 \
         %int SPR_RIGHT 105 %int TEXT_END 4921 %intarray ck_itemSounds 3, 1, 1 \
         %override \"EPISODE.CK5\" \
         %action stand 0x1501 445 @SPR_RIGHT UnscaledFrame 0 1 4 0 32 idle touch draw walk \
         %action walk 0x151F 114 106 ScaledFrame 1 1 6 24 0 NULL NULL draw wait"
    );
    assert_eq!(words(&desk.read("out/AUDINFOE.CK5")), [3, 4, 15, 0, 4, 8, 12]);
    assert_eq!(
        words(&desk.read("out/GFXINFOE.CK5")),
        [
            2, 2, 1512, 2952, 0, 0, 446, 447, 448, 1960, 4912, 4912, 94, 1, 347, 4, 98, 99, 0, 1,
            2, 17, 4912
        ]
    );

    // The grown game keeps its labels, and its EXE's numbers still mean the same sprites.
    desk.ok("unpack out -o again");
    assert_holds(&desk.text("again/program/states.toml"), &["sprite_left = \"keen_stand_left\""]);
    set(
        &desk,
        "again/program/states.toml",
        "keen_stand_right",
        "sprite_right = \"keen_stand_left\"",
    );
    desk.ok(&format!("pack again -o second {FOR_PORT}"));
    assert_eq!(desk.read("second/MOD1.CK5"), desk.read("out/MOD.CK5"));
    assert_eq!(
        statements(&desk, "second/MOD.CK5"),
        "%override \"MOD1.CK5\" %action stand 0x1501 445 113 UnscaledFrame 0 1 4 0 32 idle touch draw walk"
    );
}

#[test]
fn files_of_omnispeak_that_cannot_be_used_are_a_clear_error() {
    for (file, content, words) in [
        ("ACTION.CK5", "\n%action cut 0x1501 0 0", "ACTION.CK5: line 2 is not understood"),
        ("ACTION.CK5", "%include \"EPISODE.CK5\"", "includes too many others"),
        ("ACTION.CK5", "%include \"OTHER.CK5\"", "OTHER.CK5: Omnispeak lacks this file"),
        ("ACTION.CK5", "", "for another version"),
    ] {
        let desk = desk();
        set(&desk, STATES, "keen_stand_right", "tics = 9");
        desk.write(&format!("port/{file}"), content);
        assert_holds(&desk.fails(&format!("pack mod -o out {FOR_PORT}")), &[words]);
    }
}
