//! Wolfenstein's `objects.toml`, and its pickups, damage and floor in `gameplay.toml`.

use crate::gameplay::{changed, set, values};
use crate::support::*;

const GAMEPLAY: &str = "mod/program/gameplay.toml";
const OBJECTS: &str = "mod/program/objects.toml";

/// The bytes that one edit to `gameplay.toml` changes in the EXE, in the order of their addresses.
fn bytes_written(game: &str, section: &str, line: &str) -> Vec<u8> {
    let desk = Desk::unpacked(game);
    set(&desk, GAMEPLAY, section, line);
    changed(&desk, &desk.pack("")).into_iter().map(|(_, byte)| byte).collect()
}

#[test]
fn the_figures_are_found_in_both_builds() {
    for game in ["wolf", "wolf-386"] {
        let desk = Desk::unpacked(game);
        assert_holds(
            &values(&desk, GAMEPLAY),
            &[
                "[floor] color = 7 [most] health = 100 ammo = 99",
                "first_aid = 30 food = 12 dog_food = 6 gibs = 2 gibs_up_to = 9",
                "ammo_clip = 7 dropped_clip = 3 ammo_with_gun = 5",
                "health_with_extra_life = 80 ammo_with_extra_life = 20",
                "[player_damage] knife = 7 gun_near = 85 gun_middle = 51 gun_far = 36",
                "[enemy_damage] shot_near = 31 shot_middle = 15 shot_far = 7",
                "bite = 3",
                "syringe = 10 syringe_spread = 15",
                "flame = 7",
                "[rocket] damage = 40 damage_spread = 63",
            ],
        );
        assert_holds(
            &values(&desk, OBJECTS),
            &[
                "[object_24] sprite = 17 kind = \"blocks\"",
                "[dropped_clip] kind = \"dropped_clip\"",
            ],
        );
    }
}

#[test]
fn a_limit_is_written_to_every_place_that_knows_it() {
    // The limit twice, the healthiest face and the health for each face, and three pickups.
    assert_eq!(bytes_written("wolf", "most", "health = 127"), [127, 127, 127, 21, 127, 127, 127]);
    assert_eq!(bytes_written("wolf", "most", "health = 50"), [50; 5]);
    // The limit twice, the digits and their column, and two pickups.
    for game in ["wolf", "wolf-386"] {
        assert_eq!(bytes_written(game, "most", "ammo = 120"), [120, 120, 3, 26, 120, 120]);
    }
    assert_eq!(bytes_written("wolf", "floor", "color = 200"), [200, 200]);
}

#[test]
fn damage_is_stored_as_a_shift_or_a_divisor() {
    assert_eq!(bytes_written("wolf", "enemy_damage", "shot_near = 127"), [1]);
    assert_eq!(bytes_written("wolf", "player_damage", "gun_far = 63"), [4]);

    let desk = Desk::unpacked("wolf");
    set(&desk, GAMEPLAY, "enemy_damage", "shot_far = 14");
    assert_holds(
        &desk.fails("pack mod -o out"),
        &["shot_far of [enemy_damage] is 14", "0, 1, 3, 7, 15, 31,"],
    );
}

#[test]
fn the_edits_survive_packing_sharing_and_an_upgrade() {
    let desk = Desk::unpacked("wolf");
    set(&desk, OBJECTS, "object_24", "kind = \"first_aid\"");
    set(&desk, GAMEPLAY, "most", "health = 120");
    set(&desk, GAMEPLAY, "most", "ammo = 120");
    set(&desk, GAMEPLAY, "player_damage", "knife = 255");
    desk.pack("");
    desk.ok("unpack out -o again");
    desk.ok("share mod -o mod.zip");
    desk.ok("apply mod.zip game -o got");
    desk.ok("upgrade got");
    for file in [OBJECTS, GAMEPLAY] {
        for copy in ["again/", "got/"] {
            assert_eq!(values(&desk, &file.replace("mod/", copy)), values(&desk, file));
        }
    }
}

/// The synthetic Wolfenstein has no demo, so its last chunk becomes one of level 0.
fn wolfenstein_with_a_demo() -> Desk {
    let desk = Desk::raw("wolf");
    let raw_files = desk.files("mod/graphics");
    let last_chunk = raw_files.keys().find(|path| path.ends_with("0012.bin")).unwrap();
    desk.write(&format!("mod/graphics/{last_chunk}"), [0, 10, 0, 0, 1, 2, 3, 1, 2, 3]);
    desk.ok("pack mod -o with-demo");
    desk.remove("mod");
    desk.ok("unpack with-demo -o mod");
    desk
}

#[test]
fn a_demo_is_checked_when_it_is_the_only_edit() {
    let desk = wolfenstein_with_a_demo();
    desk.write("mod/graphics/raw/0012.bin", [50, 10, 0, 0, 1, 2, 3, 1, 2, 3]);
    let error = desk.fails("pack mod -o out");
    assert!(error.contains("level 50, which does not exist"), "{error}");
}

#[test]
fn a_demo_notices_only_the_objects_in_its_level() {
    let desk = wolfenstein_with_a_demo();
    for (file, section, line, is_noticed) in [
        (OBJECTS, "object_24", "kind = \"decoration\"", true),
        (OBJECTS, "object_26", "kind = \"decoration\"", false),
        (OBJECTS, "object_24", "sprite = 16", false),
        (GAMEPLAY, "enemy_damage", "shot_near = 63", true),
        (GAMEPLAY, "pickups", "food = 1", true),
        (GAMEPLAY, "dog", "bite = 63", false),
        (GAMEPLAY, "floor", "color = 1", false),
    ] {
        set(&desk, file, section, line);
        let warnings = desk.ok("pack mod -o out").err;
        assert_eq!(warnings.contains("[demo-derailed]"), is_noticed, "{line}: {warnings}");
        desk.ok("restore mod program");
    }
}
