//! `pack` says so whenever it passes over a file that looks like work.

use crate::support::*;

#[test]
fn a_misnamed_or_misplaced_file_gets_a_warning() {
    let desk = Desk::unpacked("keen");
    for (path, advice) in [
        ("program/texts.toml.txt", "pack reads program/texts.toml"),
        ("program/texts (1).toml", "pack reads program/texts.toml"),
        ("program/texts.txt", "pack reads program/texts.toml"),
        ("texts.toml", "pack reads program/texts.toml"),
        ("graphics/sprites/sprites - Copy.toml", "pack reads graphics/sprites/sprites.toml"),
        ("graphics/sprites/Copy of 0008.png", "pack reads graphics/sprites/0008.png"),
        ("0004.png", "pack reads graphics/pictures/0004.png"),
        ("levels/foreground (1).tsx", "pack reads levels/foreground.tsx"),
        ("program/gameplay.toml", "the mod has no file of that name"),
        ("texts/story.txt", "the mod has no file of that name"),
        ("patches/data.bin", "no script loads it"),
        ("GAMEMAPS.CK4", "--base"),
    ] {
        desk.write(&format!("mod/{path}"), "work");
        assert_holds(&desk.ok("pack mod -o out").err, &[&format!("{path}: "), advice]);
        desk.remove(&format!("mod/{path}"));
    }
}

#[test]
fn notes_sources_and_plain_copies_get_none() {
    let desk = Desk::unpacked("keen");
    for path in ["levels.md", "graphics/ideas.txt", "graphics/keen.xcf", "program/texts.toml~"] {
        desk.write(&format!("mod/{path}"), "mine");
    }
    desk.write("mod/program/texts (1).toml", desk.read("mod/program/texts.toml"));
    assert_eq!(desk.ok("pack mod -o out").err, "");
}

#[test]
fn only_a_command_makes_a_file_a_script_s_own() {
    let desk = Desk::unpacked("keen");
    desk.write("mod/patches/a.pat", "# Was old.bin\n%patchfile $900 mydata.bin");
    for name in ["old.bin", "data.bin", "mydata.bin"] {
        desk.write(&format!("mod/patches/{name}"), name);
    }
    let strays = desk.json("status mod")["strays"].clone();
    let paths = strays.as_array().unwrap().iter().map(|stray| stray["path"].as_str().unwrap());
    assert_eq!(paths.collect::<Vec<_>>(), ["patches/data.bin", "patches/old.bin"]);
}

#[test]
fn a_backup_does_not_take_the_place_of_a_restored_file() {
    let desk = Desk::unpacked("keen");
    let sprite = "mod/graphics/sprites/0008.png";
    desk.paint(sprite, |image| image.set(1, 1, RED));
    desk.write("mod/graphics/sprites/0008 - Copy.png", desk.read(sprite));
    assert_holds(&desk.ok(&format!("restore mod {sprite}")).out, &["0008 - Copy.png is set aside"]);
    desk.assert_packs_unchanged();
}
