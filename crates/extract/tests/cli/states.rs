//! The routines and next states in `states.toml`, and the names of states.

use crate::gameplay::{set, values};
use crate::loaders::with_loader;
use crate::support::*;

const STATES: &str = "mod/program/states.toml";
/// The address of the first state of the synthetic Keen 5, and the length of a state.
const FIRST_STATE: usize = 0x2_9501;
const STATE_LEN: usize = 30;
/// Where a state has the segment of its contact routine.
const CONTACT_SEGMENT: usize = 22;

/// Whether DOS adds the load segment to the word at `address` of an EXE that is not packed.
fn is_relocated(exe: &[u8], address: usize) -> bool {
    let word = |at: usize| usize::from(u16::from_le_bytes([exe[at], exe[at + 1]]));
    let mut entries = (0..word(6)).map(|index| word(24) + 4 * index);
    entries.any(|entry| word(entry) + 16 * word(entry + 2) == address)
}

/// Takes Keen's contact from the first state, and gives it to the second.
fn move_the_contact(desk: &Desk) {
    set(desk, STATES, "keen_stand_right", "contact = \"none\"");
    set(desk, STATES, "keen_walk_right_1", "contact = \"keen_contact\"");
}

fn assert_contact_has_moved(desk: &Desk, folder: &str) {
    let exe = desk.read(&format!("{folder}/KEEN5E.EXE"));
    assert!(!is_relocated(&exe, FIRST_STATE + CONTACT_SEGMENT));
    assert!(is_relocated(&exe, FIRST_STATE + STATE_LEN + CONTACT_SEGMENT));
}

#[test]
fn the_top_of_the_file_lists_the_choices_for_each_role() {
    let states = Desk::unpacked("keen5").text(STATES);
    assert_holds(
        &states,
        &[
            "think are:\n#   none keen_idle_think\n",
            "contact are:\n#   none keen_contact\n",
            "pixels; no effect while keeps_to_floor is true",
            "tics; no effect while kind is think",
        ],
    );
}

#[test]
fn a_pointer_has_a_relocation_exactly_if_it_is_not_null() {
    for target in ["dos", "standalone"] {
        let desk = Desk::unpacked("keen5");
        move_the_contact(&desk);
        desk.pack(&format!("--target {target}"));
        assert_contact_has_moved(&desk, "out");
    }
}

#[test]
fn every_loader_gets_whole_pointers() {
    for (version, warning) in [("0.11.3", ""), ("0.9.0", "0.9 cannot write a segment address")] {
        let desk = with_loader("keen5", "CK5", version, "%patch $100 0");
        desk.ok("unpack game -o mod");
        move_the_contact(&desk);
        assert_holds(&desk.ok("pack mod -o out").err, &[warning]);
        // Only one of the null pointer's bytes changes, but its whole segment must be written.
        let null = format!("%patch ${:X} $00 $00 $00 $00", FIRST_STATE + CONTACT_SEGMENT - 2);
        assert_holds(&desk.text("out/MOD.PAT"), &[&null]);

        desk.ok("unpack out -o again");
        desk.ok("pack again -o alone --target standalone");
        assert_contact_has_moved(&desk, "alone");
    }
}

#[test]
fn a_routine_in_the_wrong_role_is_refused_with_the_nearest_right_one() {
    for (line, words) in [
        (
            "think = \"keen_contact\"",
            "for contact, and not for think. Did you mean keen_idle_think?",
        ),
        ("think = \"xyz\"", "The top of the file lists the choices"),
        ("next = \"xyz\"", "Give the name of a section"),
        ("next = \"keen_stand_rihgt\"", "Did you mean keen_stand_right"),
        ("kind = \"xyz\"", "The comment beside it lists the choices"),
        ("contact = 7", "it must be one of the choices at the top"),
    ] {
        let desk = Desk::unpacked("keen5");
        set(&desk, STATES, "keen_walk_right_1", line);
        assert_holds(&desk.fails("pack mod -o out"), &["program/states.toml", words]);
    }
}

#[test]
fn a_state_without_a_sprite_is_still_read_under_its_former_name() {
    let desk = Desk::unpacked("keen5");
    set(&desk, STATES, "no_sprite_1", "tics = 77");
    set(&desk, STATES, "no_sprite_1", "next = \"keen_stand_right-3\"");
    desk.replace(STATES, "[no_sprite_1]", "[keen_stand_right-3]");
    desk.pack("");
    desk.ok("unpack out -o again");
    let again = values(&desk, "again/program/states.toml");
    let (_, last_state) = again.split_once("[no_sprite_1]").unwrap();
    assert_holds(last_state, &["tics = 77", "next = \"no_sprite_1\""]);
}

#[test]
fn an_older_mod_s_file_packs_in_silence_and_gains_the_new_keys_in_an_upgrade() {
    let desk = Desk::unpacked("keen5");
    desk.replace("mod/manifest.json", r#""format_version": 4"#, r#""format_version": 3"#);
    let old_file = "[keen_walk_right_1]\nmove_y = 0 # from -14.9375 to 14.9375 pixels per tic\n\
        tics = 9 # slower\n[keen_stand_right-3]\ntics = 77\n";
    desk.write(STATES, old_file);
    assert_eq!(desk.ok("pack mod -o out --allow demo-derailed").err, "");

    desk.ok("upgrade mod");
    let upgraded = desk.text(STATES);
    assert_holds(&upgraded, &["choices for think", "are one second) # slower", "tics = 77"]);
    assert_holds(&upgraded, &["no effect while keeps_to_floor is true\nkeeps_to_floor"]);
    assert_eq!(desk.ok("pack mod -o upgraded --allow demo-derailed").err, "");
    assert!(desk.files("upgraded") == desk.files("out"));
}

#[test]
fn a_chain_that_hangs_only_warns_in_an_older_mod() {
    let desk = Desk::unpacked("keen5");
    set(&desk, STATES, "keen_walk_right_1", "next = \"keen_walk_right_1\"");
    let words = ["stays in [keen_walk_right_1] for ever", "[state-chain]"];
    assert_holds(&desk.fails("pack mod -o out"), &words);
    desk.replace("mod/manifest.json", r#""format_version": 4"#, r#""format_version": 3"#);
    assert_holds(&desk.ok("pack mod -o out").err, &words);
}

#[test]
fn two_mods_routines_merge_key_by_key() {
    let desk = Desk::unpacked("keen5");
    set(&desk, STATES, "keen_stand_right", "contact = \"none\"");
    desk.ok("share mod -o theirs.zip");
    desk.ok("restore mod program");
    set(&desk, STATES, "keen_walk_right_1", "contact = \"keen_contact\"");
    desk.ok("apply theirs.zip mod -o both");
    desk.ok("pack both -o out");
    assert_contact_has_moved(&desk, "out");
}

#[test]
fn a_fan_mod_s_pointers_become_names_unless_they_lead_to_its_own_code() {
    let desk = Desk::with("keen5");
    desk.write_all("fan", &desk.files("game"));
    let [first, second] = [0, 1].map(|state| FIRST_STATE + state * STATE_LEN + CONTACT_SEGMENT - 2);
    let own_code = format!("%patch ${:X} $00300004RL", second + 4);
    let script = format!("%patch ${first:X} 0L\n%patch ${second:X} $00720000RL\n{own_code}");
    desk.write("fan/MOD.PAT", format!("%ext ck5\n{script}\n%end\n"));

    desk.ok("unpack fan -o as-it-is");
    assert_holds(&desk.text("as-it-is/program/states.toml"), &["react = \"code_at_304\""]);

    desk.ok("unpack fan --base game -o mod");
    let left = desk.text("mod/patches/MOD.pat");
    let commands: Vec<&str> = left.lines().filter(|line| line.starts_with("%patch")).collect();
    assert_eq!(commands, [own_code]);
    desk.pack("");
    assert_contact_has_moved(&desk, "out");
}

#[test]
fn a_name_that_is_no_quoted_text_is_told_what_to_be() {
    let desk = Desk::unpacked("keen5");
    for (line, words) in [
        ("contact = none", "write \"none\" with the quotes"),
        ("next = keen_walk_right_1-2", "write \"keen_walk_right_1-2\" with the quotes"),
        ("contact = false", "contact must be a name in double quotes, or \"none\""),
        ("next = \"\"", "next must be a name in double quotes, or \"none\""),
    ] {
        set(&desk, STATES, "keen_stand_right", line);
        assert_holds(&desk.fails("pack mod -o out"), &["program/states.toml: line", words]);
        desk.ok("restore mod program");
    }
}
