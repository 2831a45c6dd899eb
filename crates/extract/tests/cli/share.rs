//! Tests `share`, and `apply` onto a game.

use crate::support::*;

pub const PICTURE: &str = "graphics/pictures/0004.png";
const SPRITES: &str = "graphics/sprites/sprites.toml";

/// Gives the path of the first file with this extension in a folder of the mod.
pub fn first(desk: &Desk, folder: &str, extension: &str) -> String {
    let mut names = desk.files(&format!("mod/{folder}")).into_keys();
    format!("{folder}/{}", names.find(|name| name.ends_with(extension)).unwrap())
}

/// Makes a desk whose mod has an edited picture, level and text. Gives their paths too.
pub fn edited() -> (Desk, [String; 3]) {
    let desk = Desk::unpacked("keen");
    let (level, text) = (first(&desk, "levels", ".tmx"), first(&desk, "texts", ".txt"));
    desk.paint(&format!("mod/{PICTURE}"), |image| image.set(1, 1, RED));
    desk.replace(&format!("mod/{level}"), "value=\"Meadow\"", "value=\"Moor\"");
    desk.change(&format!("mod/{text}"), |text| text.extend(b"More"));
    (desk, [PICTURE.into(), level, text])
}

/// Shares `mod`, applies the zip to `game`, and checks that both mods pack alike. Gives the paths
/// of the mod's files in the zip.
#[track_caller]
fn travels(desk: &Desk) -> Vec<String> {
    desk.ok("share mod -o mod.zip");
    desk.ok("apply mod.zip game -o got");
    desk.ok("pack mod -o sent");
    desk.ok("pack got -o received");
    assert!(desk.files("sent") == desk.files("received"));
    unzip(&desk.read("mod.zip")).into_keys().filter(|name| !name.ends_with(".json")).collect()
}

#[test]
fn only_the_edits_travel_and_the_mod_comes_back_whole() {
    let (desk, edits) = edited();
    let before = desk.files("mod");
    assert_eq!(travels(&desk), edits);
    desk.remove("got/.extract");
    assert!(desk.files("got") == before && desk.files("sent") != desk.files("game"));

    // Neither the folder's name nor the files' dates count.
    desk.write_all("other", &before);
    desk.ok("share other -o other.zip");
    assert!(desk.read("other.zip") == desk.read("mod.zip"));
}

#[test]
fn every_kind_of_mod_comes_back() {
    let kinds = GAMES.map(|game| (game, "--names"));
    for (game, flags) in kinds.into_iter().chain([("wolf", "--raw"), ("keen", "--only levels")]) {
        let desk = Desk::with(game);
        desk.ok(&format!("unpack game -o mod {flags}"));
        desk.ok("share mod -o mod.zip");
        desk.ok("apply mod.zip game -o got");
        assert_eq!(unzip(&desk.read("mod.zip")).len(), 2, "{game}");
        assert!(desk.files("got") == desk.files("mod"), "{game} {flags}");
    }
}

#[test]
fn saved_renamed_and_copied_files_of_the_game_stay_home() {
    let desk = Desk::unpacked("keen");
    let level = first(&desk, "levels", ".tmx");
    desk.paint(&format!("mod/{PICTURE}"), |_| {});
    std::fs::rename(
        desk.path(&format!("mod/{PICTURE}")),
        desk.path("mod/graphics/pictures/0004_mine.png"),
    )
    .unwrap();
    desk.write("mod/levels/0009_again.tmx", desk.read(&format!("mod/{level}")));
    desk.write("mod/VENDOR.TXT", desk.read("game/README.TXT"));
    desk.write("mod/KEEN4E.EXE", desk.read("game/KEEN4E.EXE"));
    desk.write("mod/README.md", "My mod");
    assert_holds(&desk.ok("share mod -o mod.zip").err, &["KEEN4E.EXE is left out"]);
    assert_eq!(travels(&desk), ["README.md"]);
    let got = desk.files("got");
    assert!(got.contains_key("graphics/pictures/0004_mine.png") && !got.contains_key(PICTURE));
    assert!(got["levels/0009_again.tmx"] == got[&level]);
}

#[test]
fn figures_patches_and_their_data_travel() {
    let desk = Desk::unpacked("keen");
    let sprite = first(&desk, "graphics/sprites", ".png");
    desk.paint(&format!("mod/{sprite}"), |image| image.set(1, 1, WHITE));
    let figures = desk.text(&format!("mod/{SPRITES}"));
    let line = figures.lines().find(|line| line.starts_with("origin")).unwrap();
    desk.replace(&format!("mod/{SPRITES}"), line, "origin = [3, 5]");
    desk.write("mod/patches/a.pat", "%patchfile $100 data.bin");
    desk.write("mod/patches/data.bin", "mine");
    assert_eq!(travels(&desk), [&sprite, SPRITES, "patches/a.pat", "patches/data.bin"]);

    desk.write(
        "mod/patches/data.bin",
        read_files(&testdata("keen1-mod")).remove("CK1PATCH.EXE").unwrap(),
    );
    assert_holds(&desk.fails("share mod -o mod.zip"), &["patches/data.bin is a program"]);
}

#[test]
fn share_overwrites_no_game_and_hides_no_loss() {
    let (desk, _) = edited();
    desk.write("game.zip", zip(&desk.files("game")));
    assert_holds(&desk.fails("share mod -o game.zip"), &["is not a shared mod"]);
    desk.remove(&format!("mod/{PICTURE}"));
    assert_holds(&desk.fails("share mod -o mod.zip"), &[PICTURE, "missing"]);
}

#[test]
fn a_clone_gets_its_game_back() {
    let (desk, _) = edited();
    std::fs::rename(
        desk.path(&format!("mod/{PICTURE}")),
        desk.path("mod/graphics/pictures/0004_mine.png"),
    )
    .unwrap();
    let whole = desk.files("mod");
    desk.remove("mod/original");
    assert_holds(&desk.fails("pack mod -o out"), &["extract apply mod GAME -o mod"]);
    let download =
        desk.files("mod").into_iter().map(|(name, bytes)| (format!("mod-main/{name}"), bytes));
    desk.write("download.zip", zip(download));
    for (shared, output) in [("download.zip", "a"), ("mod", "b"), ("mod", "mod")] {
        desk.ok(&format!("apply {shared} game -o {output}"));
        assert!(desk.mod_files(output) == whole, "{shared} to {output}");
    }
    assert_holds(&desk.fails("apply download.zip game -o mod"), &["is not empty"]);
    assert_holds(&desk.fails("apply download.zip game -o game/mod"), &["never written to"]);
}

#[test]
fn the_receiver_s_copy_may_be_laid_out_otherwise() {
    let (desk, _) = edited();
    desk.ok("share mod -o mod.zip");
    let mut copy: Files = desk
        .files("game")
        .into_iter()
        .map(|(name, bytes)| (format!("dos/{}", name.to_lowercase()), bytes))
        .collect();
    copy.remove("dos/readme.txt");
    copy.insert("dos/savegam0.ck4".into(), "saved".into());
    desk.write("copy.zip", zip(&copy));
    assert_holds(&desk.ok("apply mod.zip copy.zip -o got").err, &["lacks README.TXT"]);
    desk.ok("pack got -o received");
    desk.ok("pack mod -o sent");
    desk.remove("sent/README.TXT");
    assert!(desk.files("sent") == desk.files("received"));

    std::fs::rename(desk.path("game/KEEN4E.EXE"), desk.path("elsewhere.exe")).unwrap();
    assert_holds(&desk.fails("apply mod.zip game -o other"), &["has no KEEN4E.EXE", "--exe"]);
    desk.ok("apply mod.zip game -o other --exe elsewhere.exe");
}

#[test]
fn another_game_is_refused_by_name() {
    let (desk, _) = edited();
    desk.ok("share mod -o mod.zip");
    desk.write_all("wolf", &read_files(&testdata("wolf")));
    let refusal = desk.fails("apply mod.zip wolf -o got");
    assert_holds(&refusal, &["mod.zip: it needs Commander Keen 4", "wolf is Wolfenstein 3D"]);
    desk.ok("pack mod -o modded");
    let refusal = desk.fails("apply mod.zip modded -o got");
    assert_holds(
        &refusal,
        &["it needs Commander Keen 4", "EGAGRAPH.CK4 in modded is not the author's"],
    );
    desk.write("game.zip", zip(&desk.files("game")));
    assert_holds(&desk.fails("apply game.zip mod.zip -o got"), &["game.zip is not a shared mod"]);
}

#[test]
fn a_stranger_s_zip_reaches_nothing_else() {
    let (desk, _) = edited();
    desk.ok("share mod -o mod.zip");
    let honest = unzip(&desk.read("mod.zip"));
    let with = |changes: &[(&str, &str)]| {
        let mut files = honest.clone();
        files.extend(
            changes.iter().map(|(name, text)| (name.to_string(), text.as_bytes().to_vec())),
        );
        desk.write("strange.zip", zip(&files));
        "apply strange.zip game -o got"
    };
    let manifest = |old: &str, new: &str| desk.text("mod/manifest.json").replacen(old, new, 1);
    let copy =
        |to: &str, from: &str| format!(r#"{{"share_version": 1, "copies": {{"{to}": "{from}"}}}}"#);
    for (name, text, reason) in [
        ("../outside", String::new(), "points outside"),
        ("graphics/pictures/0004.PNG", String::new(), "two files called"),
        ("manifest.json", manifest(PICTURE, "../x.png"), "leaves the mod"),
        ("manifest.json", manifest(PICTURE, ".git/config"), "may not have a file at .git/config"),
        ("manifest.json", manifest(PICTURE, "original/KEEN4E.EXE"), "may not have a file"),
        ("manifest.json", manifest("README.TXT", ".git/config"), "may not have a file"),
        ("manifest.json", manifest("\"index\": 5,", "\"index\": 4,"), "twice"),
        ("share.json", copy("../x", PICTURE), "may not have a file"),
        ("share.json", copy("x.txt", "/etc/passwd"), "the game has no such file"),
        ("share.json", r#"{"share_version": 2}"#.into(), "Install a newer extract"),
    ] {
        assert_holds(&desk.fails(with(&[(name, &text)])), &["strange.zip", reason]);
    }

    let planted =
        ["levels.tiled-project", ".git/config", ".extract/play/dosbox.conf", "original/KEEN4E.EXE"];
    desk.ok(with(&planted.map(|name| (name, "planted"))));
    assert!(desk.files("got") == desk.files("mod"));
}

#[test]
fn a_tileset_that_has_gained_tiles_travels_with_their_images() {
    let desk = Desk::unpacked("wolf");
    desk.replace("mod/levels/walls.tsx", "<tile ", "<tile  ");
    let tile = r#"<tile id="300"><image source="icons/mine.png"/></tile></tileset>"#;
    desk.replace("mod/levels/objects.tsx", "</tileset>", tile);
    desk.write("mod/levels/icons/mine.png", crate::support::Rgba::filled(8, 8, RED).to_png());
    assert_eq!(travels(&desk), ["levels/icons/mine.png", "levels/objects.tsx"]);
    assert_holds(&desk.text("got/levels/objects.tsx"), &[tile]);
}

#[test]
fn a_patch_s_data_arrives_under_a_name_that_nothing_runs() {
    let desk = Desk::unpacked("keen");
    desk.write("mod/patches/a.pat", "%patchfile $100 font.cmd");
    desk.write("mod/patches/font.cmd", "mine");
    assert_eq!(travels(&desk), ["patches/a.pat", "patches/font.cmd"]);
    assert!(desk.files("got/patches").into_keys().eq(["a.pat", "font.cmd.bin"]));
    assert_eq!(desk.json("status got")["strays"], serde_json::json!([]));
}

#[test]
fn a_raw_file_that_many_sprites_share_travels() {
    let desk = Desk::unpacked("dave");
    desk.remove("mod");
    desk.ok("unpack game -o mod --raw");
    let path = first(&desk, "files/S_CHUNK1.DD2", ".bin");
    assert_eq!(desk.text("mod/manifest.json").matches(&path).count(), 1);
    desk.change(&format!("mod/{path}"), |bytes| *bytes.last_mut().unwrap() ^= 1);
    assert!(travels(&desk).contains(&path));
}
