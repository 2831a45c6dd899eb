//! `gameplay.toml`, `states.toml`, `high_scores.toml`, Keen's songs and its intro.

use idformats::Game;

use crate::program::exe_image;
use crate::support::*;

const GAMEPLAY: &str = "mod/program/gameplay.toml";
const STATES: &str = "mod/program/states.toml";
const LEVELS: &str = "mod/program/levels.toml";
const SCORES: &str = "mod/program/high_scores.toml";
const COMMANDER: &str = "graphics/pictures/4918.png";
const KEEN_DATA: usize = 0x2_8000;

/// Puts `line` in place of the value of its key, in one section of a TOML file.
pub fn set(desk: &Desk, file: &str, section: &str, line: &str) {
    let text = desk.text(file);
    let (before, from_section) = text.split_at(text.find(&format!("[{section}]\n")).unwrap());
    let (key, _) = line.split_once(" = ").unwrap();
    // The old value becomes a comment.
    let edited = from_section.replacen(&format!("\n{key} = "), &format!("\n{line} # was "), 1);
    desk.write(file, [before, &edited].concat());
}

/// Gives a TOML file on one line, without its comments.
pub fn values(desk: &Desk, file: &str) -> String {
    let text = desk.text(file);
    let lines = text.lines().map(|line| line.split('#').next().unwrap().trim());
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Lists each byte in which the packed EXE differs from the original, as its offset and new value.
pub fn changed(desk: &Desk, packed: &Game) -> Vec<(usize, u8)> {
    let original = desk.open("game");
    let pairs = exe_image(&original).iter().zip(exe_image(packed)).enumerate();
    pairs.filter(|(_, (old, new))| old != new).map(|(at, (_, &new))| (at, new)).collect()
}

#[test]
fn each_family_s_figures_are_found_in_a_modder_s_units() {
    let wolf = Desk::unpacked("wolf");
    assert_holds(
        &values(&wolf, GAMEPLAY),
        &[
            "[start] lives = 2 health = 80 ammo = 6 first_extra_life = 30000",
            "[after_dying] health = 90 ammo = 4 [treasure] cross = 50 chalice = 250",
            "[guard] hit_points = [10, 11, 12, 13] points = 50 speed = 1.0938 chase_factor = 2",
            "[officer] hit_points = [11, 12, 13, 14] points = 200 speed = 1.0938 chase_speed = 2.1875",
            "[hitler] hit_points = 300",
        ],
    );
    assert_holds(&wolf.text(GAMEPLAY), &["left out", "ss.points", "from 0 to 127 points"]);
    assert_eq!(values(&wolf, STATES).matches("tics").count(), 4, "the code sets one of five");

    let keen = Desk::unpacked("keen5");
    assert_holds(
        &values(&keen, GAMEPLAY),
        &[
            "[jump] speed = 2 tics = 16 [pogo] speed = 3 tics = 20 [pole_jump] speed = 1 tics = 8",
            "shots = [9, 6, 3]",
        ],
    );
    let states = values(&keen, STATES);
    assert_holds(&states, &["kind = \"slide_and_think\" tics = 6 move_x = 1.5 move_y = 0"]);
    assert_eq!(states.matches('[').count(), 5);

    let first = values(&Desk::unpacked("keen1"), GAMEPLAY);
    assert_holds(&first, &["lives = 3 ammo = 0 pogo = false [jump]", "[points] bonus_500 = 50"]);
}

#[test]
fn every_edit_comes_back_from_every_target() {
    for (game, target) in
        [("wolf", "dos"), ("keen5", "dos"), ("keen5", "ckpatch"), ("keen1", "standalone")]
    {
        let desk = Desk::unpacked(game);
        let edits: &[(&str, &str, &str)] = match game {
            "wolf" => &[
                (GAMEPLAY, "start", "first_extra_life = 123456"),
                (GAMEPLAY, "guard", "hit_points = [1, 2, 3, 999]"),
                (GAMEPLAY, "guard", "speed = 4.375"),
                (SCORES, "place_2", "name = \"Me\""),
                (SCORES, "place_2", "episode = 6"),
            ],
            "keen5" => &[
                (GAMEPLAY, "pogo", "speed = 4.5"),
                (GAMEPLAY, "gum", "sprite_after = \"score_5000\""),
                (GAMEPLAY, "colors", "red = \"yellow\""),
                (STATES, "keen_walk_right_1", "move_x = -2.25"),
                (SCORES, "place_8", "score = 70000"),
                ("mod/program/levels.toml", "3", "song = \"silence\""),
            ],
            _ => &[(GAMEPLAY, "start", "pogo = true"), (GAMEPLAY, "points", "bonus_100 = 7")],
        };
        edits.iter().for_each(|(file, section, line)| set(&desk, file, section, line));
        desk.pack(&format!("--target {target}"));
        desk.ok("unpack out -o again");
        desk.ok("share mod -o mod.zip");
        desk.ok("apply mod.zip game -o got");
        desk.ok("upgrade got");
        for ((file, ..), copy) in edits.iter().flat_map(|edit| [(edit, "again"), (edit, "got")]) {
            assert_eq!(
                values(&desk, &file.replace("mod/", &format!("{copy}/"))),
                values(&desk, file)
            );
        }
    }
}

#[test]
fn one_key_writes_every_copy_and_every_fade() {
    let desk = Desk::unpacked("keen5");
    set(&desk, GAMEPLAY, "jump", "tics = 40");
    let copies: Vec<u8> = changed(&desk, &desk.pack("")).into_iter().map(|(_, new)| new).collect();
    assert_eq!(copies, [40; 3]);

    desk.ok("restore mod program");
    set(&desk, GAMEPLAY, "colors", "blue = \"yellow\"");
    let row = |row: usize| KEEN_DATA + 0x1100 + 17 * row + 1;
    let fades = [(row(1), 6), (row(2), 0x1E), (row(3), 0x1E), (row(4), 0x1F)];
    assert_eq!(changed(&desk, &desk.pack("")), fades);
}

#[test]
fn a_wrong_value_or_key_is_refused_with_what_is_right() {
    let desk = Desk::unpacked("wolf");
    for (old, new, words) in [
        ("points = 50", "points = 128", "points of [guard] is 128; it must be from 0 to 127"),
        ("speed = 1.0938", "speed = 0", "it must be from 0.0011 to 17.5 tiles a second"),
        ("speed = 1.0938", "speed = 1e300", "it must be from 0.0011"),
        ("[10, 11, 12, 13]", "[10, 11]", "must be a list of 4 numbers"),
        ("[10, 11, 12, 13]", "[10, 11, 0, 13]", "is 0; it must be from 1 to 32767"),
        ("lives", "lifes", "Did you mean lives?"),
        ("[guard]", "[gaurd]", "Did you mean guard?"),
    ] {
        desk.replace(GAMEPLAY, old, new);
        assert_holds(&desk.fails("pack mod -o out"), &["program/gameplay.toml", words]);
        desk.ok("restore mod program");
    }
    let desk = Desk::unpacked("keen5");
    set(&desk, STATES, "keen_stand_right", "sprite_left = \"keen_stnad_left\"");
    assert_holds(&desk.fails("pack mod -o out"), &["Did you mean keen_stand_left"]);
}

#[test]
fn a_number_that_names_no_asset_is_refused_with_those_that_do() {
    for (file, section, line, range) in [
        (LEVELS, "3", "song = 1", "from 9 to 10"),
        (GAMEPLAY, "gum", "sprite = 1", "from 98 to 443"),
        (GAMEPLAY, "gum", "sound = 999", "from 0 to 2"),
    ] {
        let desk = Desk::unpacked("keen5");
        set(&desk, file, section, line);
        assert_holds(&desk.fails("pack mod -o out"), &["its file starts with", range]);
    }
}

#[test]
fn a_song_without_a_label_is_listed_by_its_number() {
    let levels = Desk::unpacked("keen5").text(LEVELS);
    assert_holds(&levels, &["The songs are: 9, SCALE, silence.", "file in audio/music"]);
}

#[test]
fn a_script_s_values_are_shown_and_its_code_is_left_alone() {
    let desk = Desk::with("keen5");
    // Lives past the range, one of the pogo's four speeds, and the code that reads the palettes.
    let script = "%ext ck5\n%patch $D110 200\n%patch $D410 $C0\n%patch $D703 $90\n%end";
    desk.write("game/MOD.PAT", script);
    desk.ok("unpack game -o mod");
    assert_holds(&values(&desk, GAMEPLAY), &["lives = 200", "[pogo] tics = 20"]);
    assert_holds(&desk.text(GAMEPLAY), &["pogo.speed, colors"]);
    set(&desk, GAMEPLAY, "start", "ammo = 9");
    desk.pack("");
}

#[test]
fn a_state_may_show_only_what_its_levels_load() {
    let desk = Desk::unpacked("keen5");
    set(&desk, STATES, "keen_stand_right", "sprite_left = \"keen_die_1\"");
    desk.pack("");
    set(&desk, STATES, "keen_stand_right", "sprite_right = \"map_keen_wave_1\"");
    let refusal = desk.fails("pack mod -o out");
    assert_holds(
        &refusal,
        &["program/states.toml", "level 0 does not load", "[keen-state-sprite]"],
    );
}

#[test]
fn a_demo_is_named_only_if_it_would_notice() {
    let desk = Desk::unpacked("keen5");
    let is_named = || desk.ok("pack mod -o out").err.contains("demo_1");
    set(&desk, GAMEPLAY, "gum", "points = 1");
    let level = desk.files("mod/levels").into_keys().find(|name| name.starts_with("0002")).unwrap();
    let level = format!("mod/levels/{level}");
    desk.replace(&level, ",4,4,", ",4,5,");
    assert!(!is_named());
    set(&desk, GAMEPLAY, "jump", "tics = 30");
    assert!(is_named());
    desk.ok("restore mod program");
    let text = desk.text(&level);
    let actor = text.lines().find(|line| line.contains("<object ")).unwrap();
    desk.replace(&level, actor, &actor.replacen(" y=\"", " y=\"1", 1));
    assert!(is_named());
}

#[test]
fn a_demo_without_a_label_is_known_by_its_header() {
    // The synthetic Wolfenstein has no demo, so its last chunk becomes one of level 0.
    for (chunk, is_demo) in [([0, 10, 0, 0, 1, 2, 3, 1, 2, 3], true), ([0; 10], false)] {
        let desk = Desk::raw("wolf");
        let raw_files = desk.files("mod/graphics");
        let last_chunk = raw_files.keys().find(|path| path.ends_with("0012.bin")).unwrap();
        desk.write(&format!("mod/graphics/{last_chunk}"), chunk);
        desk.ok("pack mod -o with-demo");
        desk.remove("mod");
        desk.ok("unpack with-demo -o mod");

        set(&desk, GAMEPLAY, "guard", "hit_points = 400");
        let warnings = desk.ok("pack mod -o out").err;
        assert_eq!(warnings.contains("demo 0012"), is_demo, "{warnings}");
        assert_eq!(warnings.contains("[demo-derailed]"), is_demo, "{warnings}");
    }
}

#[test]
fn a_high_score_name_that_is_wider_than_its_column_gets_a_warning() {
    for (game, font, column) in [("keen5", "0003.png", 184), ("wolf", "0001.png", 128)] {
        let desk = Desk::unpacked(game);
        // The digit 0 becomes 8 pixels wide. Its cell is the first in the fourth row.
        desk.paint(&format!("mod/graphics/fonts/{font}"), |image| {
            let cell_height = image.pixels.len() / image.width / 16;
            image.set(7, 3 * cell_height, WHITE);
        });
        let warnings_for = |letters: usize| {
            set(&desk, SCORES, "place_2", &format!("name = \"{}\"", "0".repeat(letters)));
            desk.ok("pack mod -o out").err
        };
        let fitting = warnings_for(column / 8);
        assert!(!fitting.contains("high_scores.toml"), "{fitting}");
        let figures = format!("is {} pixels wide, and its column has {column}", column + 8);
        assert_holds(&warnings_for(column / 8 + 1), &["high_scores.toml", "[place_2]", &figures]);
    }
}

#[test]
fn a_high_score_name_among_the_texts_points_to_its_own_file() {
    let desk = Desk::with("keen5");
    let image = exe_image(&desk.open("game")).to_vec();
    let name = image.windows(8).position(|bytes| bytes == b"A Robot\0").unwrap();
    // A text is found once the code loads its address, as `mov ax, n` does.
    let script = format!("%ext ck5\n%patch $100 $B8 {}W\n%end", name - KEEN_DATA);
    desk.write("game/MOD.PAT", script);
    desk.ok("unpack game -o mod");
    let texts = desk.text("mod/program/texts.toml");
    let pointers: Vec<&str> =
        texts.lines().filter(|line| line.contains("high_scores.toml")).collect();
    assert_eq!(pointers.len(), 1, "{texts}");
    assert_holds(pointers[0], &[&format!("{name:X} = \"A Robot\" # room for 7 characters; ")]);

    desk.replace("mod/program/texts.toml", "A Robot", "Me");
    desk.ok("pack mod -o out");
    desk.ok("unpack out -o again");
    assert_holds(&desk.text("again/program/high_scores.toml"), &["name = \"Me\""]);
}

#[test]
fn a_config_file_that_hides_the_high_scores_is_named() {
    let desk = Desk::with("keen5");
    desk.write("game/CONFIG.CK5", [&b"CK5\0\x04\0"[..], &[0; 512], b"keys"].concat());
    desk.ok("unpack game -o mod");
    assert!(!desk.ok("pack mod -o out").err.contains("CONFIG"));
    set(&desk, SCORES, "place_1", "name = \"Me\"");
    assert_holds(&desk.ok("pack mod -o out").err, &["CONFIG.CK5 hide the new high scores"]);
    #[cfg(unix)]
    {
        desk.ok("play mod --dosbox true");
        let config = desk.read("mod/.extract/play/game/CONFIG.CK5");
        assert!(config.starts_with(b"CK5\0\x04\0Me\0") && config.ends_with(b"keys"));
    }
}

#[test]
fn the_intro_s_words_are_pictures_beside_their_raw_files() {
    let desk = Desk::unpacked("keen5");
    let picture = format!("mod/{COMMANDER}");
    desk.ok("pack mod -o out --rebuild");
    desk.ok("unpack out -o same");
    assert!(desk.files("same/graphics") == desk.files("mod/graphics"));

    desk.write(&picture, Rgba::filled(64, 200, WHITE).to_png());
    desk.ok("upgrade mod");
    desk.paint(&picture, |image| image.set(0, 0, [0, 0, 0, 255]));
    desk.pack("--rebuild");
    desk.ok("unpack out -o again");
    let read = |path: &str| Rgba::read(&desk.read(path)).pixels;
    assert!(read(&format!("again/{COMMANDER}")) == read(&picture));

    desk.write(&picture, Rgba::filled(2380, 200, WHITE).to_png());
    assert_holds(&desk.fails("pack mod -o out"), &[COMMANDER, "2,420 pixels", "[keen-intro]"]);
    desk.write(&picture, Rgba::filled(64, 100, WHITE).to_png());
    assert_holds(&desk.fails("pack mod -o out"), &["must be 200 pixels high"]);

    desk.write(&picture, Rgba::filled(64, 200, WHITE).to_png());
    desk.change("mod/graphics/raw/4918.bin", |bytes| bytes[404] = 7);
    assert_holds(&desk.fails("pack mod -o out"), &["4918.bin is edited too"]);
    desk.ok(&format!("restore mod {COMMANDER}"));
    let idformats::asset::Asset::Raw(raw) = asset(&desk.pack("--rebuild"), "EGAGRAPH.CK5", 4918)
    else {
        panic!()
    };
    assert_eq!(raw[404], 7);
}

#[test]
fn a_raw_word_that_is_no_picture_any_more_survives_an_upgrade() {
    let desk = Desk::unpacked("keen5");
    desk.change("mod/graphics/raw/4918.bin", |bytes| bytes[0] = 7);
    desk.ok("upgrade mod --names");
    assert_eq!(desk.json("status mod")["edits"].as_array().unwrap().len(), 1);
}

#[test]
fn packing_for_the_port_names_the_edits_that_only_dos_shows() {
    let desk = Desk::unpacked("wolf");
    assert_eq!(desk.ok("pack mod -o plain --lowercase").err, "");
    set(&desk, GAMEPLAY, "start", "lives = 9");
    let said = desk.ok("pack mod -o out --lowercase").err;
    assert_holds(&said, &["Wolf4SDL does not read the EXE", "program/gameplay.toml"]);
}
