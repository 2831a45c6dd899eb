//! What a merge keeps of each side, besides the edits.

use crate::gameplay::set;
use crate::program::exe_image;
use crate::support::*;

const GAME_OVER: usize = 0x2F072;
const LEVEL: &str = "levels/0000_Meadow.tmx";
const NOTES: &str = r#"<objectgroup id="1" name="notes"><object id="1" name="boss" x="1" y="1"/></objectgroup></map>"#;
const TERRAINS: &str =
    r#"<wangsets><wangset name="mine" type="corner" tile="-1"/></wangsets></tileset>"#;

/// Makes a desk with two mods of one game, `mine` and `theirs`.
fn two_mods(game: &str) -> Desk {
    let desk = Desk::with(game);
    desk.ok("unpack game -o mine");
    desk.write_all("theirs", &desk.files("mine"));
    desk
}

/// Shares `theirs`, and gives the command that merges it with `mine` into `both`.
fn merging(desk: &Desk, flags: &str) -> String {
    desk.ok("share theirs -o theirs.zip");
    format!("apply theirs.zip mine -o both {flags}")
}

/// Packs `both`, and gives the bytes at `at` in its EXE. Then deletes `both`, for the next merge.
fn merged_bytes(desk: &Desk, at: usize, len: usize) -> Vec<u8> {
    desk.ok("pack both -o out");
    let bytes = exe_image(&desk.open("out"))[at..at + len].to_vec();
    ["both", "out"].iter().for_each(|folder| desk.remove(folder));
    bytes
}

#[test]
fn a_mod_without_its_manifest_is_not_taken_for_a_mere_game() {
    let desk = two_mods("keen");
    desk.paint("theirs/graphics/pictures/0006.png", |image| image.set(0, 0, RED));
    let merge = merging(&desk, "");
    desk.remove("mine/manifest.json");
    for command in [merge.as_str(), "apply theirs.zip mine -o mine", "mine"] {
        assert_holds(&desk.fails(command), &["mine has lost its manifest.json"]);
    }
    assert_holds(&desk.fails("pack theirs -o mine --force"), &["is a mod folder"]);
}

#[test]
fn what_only_i_have_touched_stays_byte_for_byte() {
    let desk = two_mods("keen");
    desk.replace(&format!("mine/{LEVEL}"), "</map>", NOTES);
    desk.replace("mine/levels/foreground.tsx", "</tileset>", TERRAINS);
    desk.replace("mine/graphics/sprites/sprites.toml", "shifts = 1", "shifts = 2 # mine");
    desk.replace("mine/program/levels.toml", "[1]", "[1] # only a comment");
    desk.paint("mine/graphics/pictures/0005.png", |_| {});
    desk.paint("mine/graphics/pictures/0006.png", |image| image.set(0, 0, [250, 120, 30, 255]));
    desk.write(
        "mine/graphics/sprites/0008 - Copy.png",
        desk.read("mine/graphics/sprites/0008.png"),
    );
    for path in ["README.md", "art/keen.xcf", ".gitignore", ".vscode/settings.json"] {
        desk.write(&format!("mine/{path}"), "mine");
    }
    desk.replace("theirs/program/texts.toml", "Game Over!\"", "Bye\" # theirs");
    assert_eq!(desk.ok(&merging(&desk, "")).err, "");

    let mut expected = desk.files("mine");
    expected.insert("program/texts.toml".into(), desk.read("theirs/program/texts.toml"));
    assert!(desk.mod_files("both") == expected);
    desk.ok("undo both");
    assert!(desk.mod_files("both") == desk.files("mine"));
}

#[test]
fn a_file_that_both_have_touched_keeps_the_comments_layers_and_terrains_of_both() {
    let desk = two_mods("keen");
    desk.replace("mine/program/levels.toml", "Field 0\"", "Mine\" # my name");
    desk.replace(
        "theirs/program/levels.toml",
        "name = \"Field 1\"",
        "# their name\nname = \"Theirs\"",
    );
    desk.replace(&format!("mine/{LEVEL}"), "</map>", NOTES);
    desk.replace(&format!("theirs/{LEVEL}"), "\"Meadow\"", "\"Moor\"");
    desk.replace("mine/levels/foreground.tsx", "</tileset>", TERRAINS);
    desk.replace(
        "theirs/levels/foreground.tsx",
        r#""top" type="int" value="0""#,
        r#""top" type="int" value="1""#,
    );
    assert_eq!(desk.ok(&merging(&desk, "")).err, "");

    let names = desk.text("both/program/levels.toml");
    assert_holds(&names, &["\"Mine\" # my name", "# their name\nname = \"Theirs\""]);
    let map = tiled::Loader::new().load_tmx_map(desk.path(&format!("both/{LEVEL}"))).unwrap();
    assert_eq!(map.layers().filter(|layer| layer.id() == 1).count(), 1);
    assert_holds(&desk.text(&format!("both/{LEVEL}")), &["Moor", "boss"]);
    assert_holds(&desk.text("both/levels/foreground.tsx"), &["wangset name=\"mine\""]);
    ["both", "theirs"].iter().for_each(|side| drop(desk.ok(&format!("pack {side} -o {side}-out"))));
    assert_eq!(desk.open("both-out").tile_properties(), desk.open("theirs-out").tile_properties());
}

#[test]
fn what_cannot_be_kept_is_named_and_set_aside() {
    let desk = two_mods("keen");
    let sheet = "graphics/tiles/0014_background.png";
    desk.paint(&format!("mine/{sheet}"), |image| image.set(17, 1, [250, 120, 30, 255]));
    desk.paint(&format!("theirs/{sheet}"), |image| image.set(33, 1, WHITE));
    desk.replace(
        "mine/levels/foreground.tsx",
        "<tile id=\"1\"",
        "<tile probability=\"2\" id=\"1\"",
    );
    desk.replace(
        "theirs/levels/foreground.tsx",
        r#""top" type="int" value="0""#,
        r#""top" type="int" value="1""#,
    );
    let said = desk.ok(&merging(&desk, "")).err;
    assert_holds(
        &said,
        &[
            "0014_background.png has colours outside",
            "probability of a tile in your levels/foreground.tsx",
        ],
    );
    let kept = desk.files("both/.extract/replaced");
    assert!(
        kept.into_values()
            .eq([sheet, "levels/foreground.tsx"].map(|path| desk.read(&format!("mine/{path}"))))
    );
}

#[test]
fn a_file_that_cannot_be_read_stops_the_merge() {
    let desk = two_mods("keen");
    desk.replace("mine/graphics/sprites/sprites.toml", "[0, 0]", "[0 0]");
    assert_holds(&desk.fails(&merging(&desk, "")), &["sprites.toml", "Fix that first"]);
}

#[test]
fn a_draft_that_did_not_count_does_not_start_to() {
    let desk = two_mods("keen");
    desk.remove("mine");
    desk.ok("unpack game -o mine --only audio");
    desk.write("mine/graphics/pictures/0004 draft.png", Rgba::filled(8, 8, RED).to_png());
    desk.write("mine/program/texts.toml", "2F072 = \"Mine\"");
    let said = desk.ok(&merging(&desk, "")).err;
    assert_holds(
        &said,
        &["0004 draft.png, but would read it now", "pack did not read your program/texts.toml"],
    );
    assert_holds(&desk.ok("status both").out, &["Nothing is edited"]);
    assert_eq!(desk.files("both/.extract/replaced").len(), 2);
}

#[test]
fn each_side_s_scripts_keep_their_order_and_their_data() {
    let desk = two_mods("keen");
    desk.write("mine/patches/p.pat", format!("%patchfile {GAME_OVER} text"));
    desk.write("mine/patches/text", "AA");
    desk.write("theirs/patches/p.pat", format!("%patch {} \"OLD\"", GAME_OVER + 2));
    desk.write("theirs/patches/p2.pat", format!("%patchfile {} text", GAME_OVER + 2));
    desk.write("theirs/patches/text", "NEW");
    desk.ok(&merging(&desk, ""));
    // The data travels again, under the name that apply has given it.
    desk.ok("share both -o both.zip");
    desk.remove("both");
    desk.ok("apply both.zip game -o both");
    assert_eq!(merged_bytes(&desk, GAME_OVER, 6), b"AANEWO");
}

#[test]
fn scripts_are_compared_by_what_they_write() {
    let desk = two_mods("keen");
    // My first byte is the stock one, and their script sorts after any other.
    desk.write("mine/patches/a.pat", format!("%patch {GAME_OVER} \"Go\""));
    desk.write("theirs/patches/zzz.pat", format!("%patch {GAME_OVER} \"La\" \"te\""));
    assert_holds(&desk.fails(&merging(&desk, "")), &["the EXE at $2F072", "a.pat", "zzz.pat"]);
    for (side, expected) in [("mine", b"Gote"), ("theirs", b"Late")] {
        desk.ok(&merging(&desk, &format!("--prefer {side}")));
        assert_eq!(merged_bytes(&desk, GAME_OVER, 4), expected);
    }
}

#[test]
fn a_script_and_a_named_value_conflict_unless_they_agree() {
    let desk = two_mods("keen5");
    let gameplay = "mine/program/gameplay.toml";
    set(&desk, gameplay, "start", "lives = 7");
    desk.ok("pack mine -o seven");
    let (stock, seven) = (desk.open("game"), desk.open("seven"));
    let lives = exe_image(&stock).iter().zip(exe_image(&seven)).position(|(a, b)| a != b).unwrap();
    set(&desk, gameplay, "start", "ammo = 9");

    desk.write("theirs/patches/p.pat", format!("%patch {lives} 7W"));
    assert_eq!(desk.ok(&merging(&desk, "")).err, "");
    assert_eq!(merged_bytes(&desk, lives, 2), [7, 0]);
    // This differs only in a byte that my edit leaves as it is.
    desk.write("theirs/patches/p.pat", format!("%patch {lives} 263W"));
    assert_holds(&desk.fails(&merging(&desk, "")), &["in the gameplay and in patches/p.pat"]);
    for (side, expected) in [("mine", [7, 0]), ("theirs", [7, 1])] {
        desk.ok(&merging(&desk, &format!("--prefer {side}")));
        assert_holds(&desk.text("both/program/gameplay.toml"), &["ammo = 9"]);
        assert_eq!(merged_bytes(&desk, lives, 2), expected);
    }
}

#[test]
fn a_merge_into_an_empty_folder_leaves_that_folder_in_place() {
    let desk = two_mods("keen");
    desk.write("mine/README.md", "mine");
    desk.write("both/.DS_Store", "clutter");
    desk.ok(&merging(&desk, ""));
    desk.remove("both/.DS_Store");
    assert!(desk.files("both") == desk.files("mine"));
}

#[test]
fn the_comments_that_an_earlier_release_wrote_are_not_taken_for_the_modder_s() {
    let desk = two_mods("keen");
    desk.replace("mine/program/texts.toml", "\"Game Over!\"", "\"Oops\"");
    desk.write(
        "theirs/program/texts.toml",
        "# The texts in the EXE, each under its address. \\n starts a new line.\n\
         1F3D0 = \"Far\" # room for 15 # shorter now\n",
    );
    desk.ok(&merging(&desk, ""));
    let merged = desk.text("both/program/texts.toml");
    assert_holds(&merged, &["\"Far\" # room for 15 characters # shorter now\n", "\"Oops\""]);
    assert!(!merged.contains("each under its address"), "{merged}");
}
