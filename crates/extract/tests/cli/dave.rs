//! Dave 2's figures, states and exit screen.

use crate::gameplay::set;
use crate::support::*;

const GAMEPLAY: &str = "mod/program/gameplay.toml";
const STATES: &str = "mod/program/states.toml";
const EXIT_SCREEN: &str = "program/files/9069_exit_screen.bin";

/// Packs the mod, and unpacks the result as `again`.
fn pack_and_unpack(desk: &Desk) {
    desk.pack("");
    desk.ok("unpack out -o again");
}

/// How many bytes of the EXE's image differ between the game and the packed one.
fn changed_bytes(desk: &Desk) -> usize {
    let [old, new] = ["game", "out"].map(|folder| desk.open(folder));
    let [old, new] = [&old, &new].map(|game| game.executable().unwrap().1.image());
    old.iter().zip(new).filter(|(old, new)| old != new).count()
}

#[test]
fn a_figure_goes_to_each_of_its_copies() {
    for (section, line, byte_count) in [
        ("start", "next_extra_life = 5001", 2),
        ("jump", "speed = 3", 2),
        ("jump", "tics = 28", 2),
        ("gun", "shells = 8", 3),
        ("gun", "reload_wait = 0", 1),
        ("zombie", "hit_points = 8", 1),
        ("ghost", "hit_points = 8", 2),
        ("zombie", "points = 0", 1),
        ("master", "points = 800", 1),
    ] {
        let desk = Desk::unpacked("dave");
        set(&desk, GAMEPLAY, section, line);
        pack_and_unpack(&desk);
        assert_eq!(changed_bytes(&desk), byte_count, "{line}");
        assert_holds(&desk.text("again/program/gameplay.toml"), &[&format!("\n{line} #")]);
    }
}

#[test]
fn what_has_no_single_answer_is_left_out_and_other_points_are_refused() {
    let desk = Desk::unpacked("dave");
    assert_holds(&desk.text(GAMEPLAY), &["master_claw.hit_points"]);
    set(&desk, GAMEPLAY, "zombie", "points = 150");
    assert_holds(&desk.fails("pack mod -o out"), &["gameplay.toml", "0, 100, 200, 400, 800, 1600"]);
}

#[test]
fn the_picture_of_the_shells_is_capped_only_while_there_are_more_than_8() {
    let desk = Desk::unpacked("dave");
    set(&desk, GAMEPLAY, "gun", "shells = 9");
    pack_and_unpack(&desk);
    // The number has three copies. The new code shares one of its 16 bytes with the old.
    assert_eq!(changed_bytes(&desk), 3 + 15);

    desk.replace("again/program/gameplay.toml", "shells = 9", "shells = 6");
    desk.ok("pack again -o back");
    let [back, game] = ["back", "game"].map(|folder| desk.open(folder));
    assert!(back.executable().unwrap().1.image() == game.executable().unwrap().1.image());
}

#[test]
fn a_state_takes_sprites_routines_and_a_next_state_by_name() {
    let desk = Desk::unpacked("dave");
    let states = desk.text(STATES);
    assert_eq!(states.matches("\n[").count(), 15);
    assert_holds(&states, &["[werewolf_run_right_1]", "[no_sprite_1]", "\"throw_knife\""]);

    for line in [
        "sprite_left = \"gem_1\"",
        "tics = 0",
        "move_y = -2",
        "always_thinks = true",
        "think = \"none\"",
        "react = \"draw\"",
        "next = \"shot_hit\"",
    ] {
        set(&desk, STATES, "zombie_walk_right_2", line);
    }
    pack_and_unpack(&desk);
    let keys = |path: &str| -> Vec<String> {
        let text = desk.text(path);
        text.lines().map(|line| line.split('#').next().unwrap().trim().to_owned()).collect()
    };
    assert_eq!(keys("again/program/states.toml"), keys(STATES));
}

#[test]
fn the_exit_screen_keeps_its_size_and_loses_an_editors_record() {
    let desk = Desk::unpacked("dave");
    let path = format!("mod/{EXIT_SCREEN}");
    let screen = b"+\x1F".repeat(2000);
    desk.write(&path, [&screen[..], b"\x1ASAUCE00 a title"].concat());
    pack_and_unpack(&desk);
    assert_eq!(desk.read(&format!("again/{EXIT_SCREEN}")), screen);

    for len in [3840, 4160] {
        desk.write(&path, vec![7; len]);
        assert_holds(&desk.fails("pack mod -o bad"), &[EXIT_SCREEN, "80 columns and 25 rows"]);
    }
}
