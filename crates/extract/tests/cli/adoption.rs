//! What `unpack --base` makes of a fan mod's script, and of the files beside it.

use crate::program::{exe_image, texts};
use crate::support::*;

/// Makes a desk with the stock game in `game`, and a fan mod of it with this script in `fan`.
fn fan_mod(script: &str) -> Desk {
    let desk = Desk::with("keen");
    desk.write_all("fan", &desk.files("game"));
    desk.write("fan/MOD.PAT", format!("%ext ck4\r\n%version 1.4\r\n{script}\r\n%end\r\n"));
    desk
}

#[test]
fn names_and_texts_become_values_that_can_be_edited_and_comments_stay() {
    let desk = fan_mod(
        "# A better name\r\n%level.name 1 Wood\r\n%patch $2F072 \"Oops\" 0 # shorter\r\n# Jumps \
         higher\r\n%patch $900 $90 $90 # twice",
    );
    desk.ok("unpack fan --base game -o mod");
    let script = desk.text("mod/patches/MOD.pat");
    assert_holds(
        &script,
        &[
            "# A better name\n#> %level.name 1",
            "# shorter",
            "# Jumps higher\n%patch $900 $90 $90 # twice",
        ],
    );
    desk.replace("mod/program/levels.toml", "\"Wood\"", "\"Forest\"");
    desk.replace("mod/program/texts.toml", "\"Oops\"", "\"Again?\"");
    let packed = desk.pack("");
    assert_eq!(texts(&packed, "levels", "name")[1], "Forest");
    assert_eq!(
        [&exe_image(&packed)[0x2F072..][..7], &exe_image(&packed)[0x900..][..2]],
        [&b"Again?\0"[..], &[0x90; 2]]
    );
}

#[test]
fn a_name_that_the_mod_has_moved_can_be_edited_too() {
    let desk = fan_mod("%patch $3000A \"Far\" 0\r\n%patch $3076C $3000000ARL");
    desk.ok("unpack fan --base game -o mod");
    desk.replace("mod/program/levels.toml", "\"Far\"", "\"Near\"");
    assert_eq!(texts(&desk.pack(""), "levels", "name")[2], "Near");
}

#[test]
fn a_text_that_outgrows_its_room_stays_in_the_script_with_a_warning() {
    let desk = fan_mod("%patch $2F072 \"Game over, robot\" 0");
    assert_holds(
        &desk.ok("unpack fan --base game -o mod").err,
        &["in the script: 2F072 in the texts"],
    );
    assert_eq!(&exe_image(&desk.pack(""))[0x2F072..][..17], b"Game over, robot\0");
}

#[test]
fn figures_and_a_name_that_two_files_offer_are_adopted() {
    let desk = Desk::unpacked("keen5");
    crate::gameplay::set(&desk, "mod/program/high_scores.toml", "place_1", "name = \"Robo\"");
    crate::gameplay::set(&desk, "mod/program/gameplay.toml", "start", "lives = 9");
    desk.ok("pack mod -o fan --target ckpatch");
    desk.ok("unpack fan --base game -o adopted");
    assert_holds(&desk.text("adopted/program/high_scores.toml"), &["\"Robo\""]);
    assert_holds(&desk.text("adopted/program/gameplay.toml"), &["lives = 9"]);
    assert!(!desk.path("adopted/patches").exists());
    desk.ok("pack adopted -o out");
}

#[test]
fn a_file_that_the_patched_game_opens_is_packed_shared_merged_and_upgraded() {
    let desk = fan_mod("%patch $A00 \"status.ck4\" 0 \"RUN.BAT\" 0");
    for name in ["STATUS.CK4", "UNUSED.CK4", "RUN.BAT"] {
        desk.write(&format!("fan/{name}"), name);
    }
    assert_holds(
        &desk.ok("unpack fan --base game -o adopted").err,
        &["left out: RUN.BAT, UNUSED.CK4"],
    );
    desk.ok("share adopted -o adopted.zip");
    desk.ok("unpack game -o mod");
    desk.ok("apply adopted.zip mod -o mod");
    desk.ok("upgrade mod --names");
    assert_eq!(desk.pack("").files().get("STATUS.CK4").unwrap(), b"STATUS.CK4");
    assert_holds(&desk.text("mod/manifest.json"), &["\"format_version\": 4"]);

    desk.replace("mod/manifest.json", "\"STATUS.CK4\"", "\"KEEN4E.EXE\"");
    assert_holds(&desk.fails("pack mod -o out"), &["may not add a file called KEEN4E.EXE"]);
}

#[test]
fn another_game_s_mod_is_refused_without_its_exe_too() {
    let desk = Desk::with("keen");
    desk.write_all("fan", &read_files(&testdata("keen5")));
    desk.remove("fan/KEEN5E.EXE");
    assert_holds(&desk.fails("unpack fan --base game -o mod"), &["Give that game with --base"]);
}

#[test]
fn adopting_into_a_mod_keeps_a_note_of_the_same_name() {
    let desk = fan_mod("%patch $900 1");
    desk.write("fan/NOTES.TXT", "theirs");
    desk.ok("unpack game -o mod");
    desk.write("mod/NOTES.TXT", "mine");
    assert_holds(&desk.ok("unpack fan --base game -o mod").out, &["NOTES.TXT is set aside"]);
    assert!(desk.files("mod/.extract/replaced").into_values().eq([b"mine"]));
}

#[test]
fn a_mod_of_a_fan_mod_says_that_it_needs_that() {
    let desk = Desk::unpacked("keen-mod");
    let run = desk.ok("share mod -o mod.zip");
    assert_holds(&(run.out + &run.err), &["Anyone who has that fan mod", "ROBO.PAT", "--base"]);
    desk.write_all("stock", &read_files(&testdata("keen")));
    assert_holds(
        &desk.fails("apply mod.zip stock -o got"),
        &["the fan mod that ROBO.PAT belongs to"],
    );
}

#[test]
fn an_exe_that_cannot_be_loaded_is_not_skipped_in_silence() {
    let desk = Desk::with("keen");
    desk.write_all("fan", &desk.files("game"));
    let mut exe = desk.open("game").executable().unwrap().1.unpacked().to_vec();
    // This many relocations would reach past the end of the file.
    exe[6..8].fill(0xFF);
    desk.write("fan/KEEN4E.EXE", exe);
    let run = desk.ok("unpack fan --base game -o mod");
    assert_holds(&run.err, &["KEEN4E.EXE cannot be loaded", "left out"]);
}
