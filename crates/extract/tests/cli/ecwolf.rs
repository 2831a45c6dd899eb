//! `pack --target ecwolf`, with and without a stand-in for the user's copy of ECWolf.

use idformats::asset::{Asset, wdc};

use crate::flats::{MAP, place};
use crate::gameplay::set;
use crate::support::*;

const LEVELS: &str = "mod/program/levels.toml";
const RECORDINGS: &str = "mod/program/recordings.toml";
const WITH_PORT: &str = "--port bin/ecwolf";

/// Unpacks the synthetic Wolfenstein, and puts a stand-in for ECWolf with made-up names beside it.
fn desk() -> Desk {
    let desk = Desk::unpacked("wolf");
    desk.write("white.png", Rgba::filled(64, 64, WHITE).to_png());
    desk.write("bin/ecwolf", "#!/bin/sh\necho \"$@\" > started\n");
    let names = r#"graphics { "FONT", "TITLE", "BRICKS" } textures { "W0", "W1", "W2" }
        sounds { "P0", "P1", "", "A0", "A1", "A2" } digitalsounds { "D0", "D1", "D2" }
        music { "M0", "M1" }"#;
    let sounds = "one { D0 A0 P0 } two { D9 A1 P1 } $ifnoah three { D9 A1 P1 } $endif";
    let levels = r#"map "MAP01" { next = "MAP07" music = "M0" }"#;
    let files = [("wl1map.txt", names), ("sndinfo.txt", sounds), ("mapinfo/wolf3d.txt", levels)];
    desk.write("bin/ecwolf.pk3", zip(files));
    desk
}

/// Packs the mod. Gives the pk3's members, with those of its inner zip, and the warnings.
fn pack(desk: &Desk, flags: &str) -> (Files, String) {
    let run = desk.ok(&format!("pack mod --target ecwolf -o mod.pk3 {flags}"));
    let mut members = unzip(&desk.read("mod.pk3"));
    if let Some(inner) = members.remove("ecwolf.wl1") {
        assert!(members.keys().all(|name| name.ends_with(".wl1")));
        members.extend(unzip(&inner));
    }
    (members, run.err)
}

fn names(members: &Files) -> Vec<&str> {
    members.keys().map(String::as_str).collect()
}

fn text(members: &Files, name: &str) -> String {
    String::from_utf8(members[name].clone()).unwrap()
}

/// The length of each page in a VSWAP file.
fn page_lens(vswap: &[u8]) -> Vec<u16> {
    let count = usize::from(u16::from_le_bytes([vswap[0], vswap[1]]));
    let (lens, _) = vswap[6 + 4 * count..][..2 * count].as_chunks();
    lens.iter().map(|&len| u16::from_le_bytes(len)).collect()
}

#[test]
fn a_pk3_holds_only_the_edits() {
    let desk = desk();
    assert_eq!(names(&pack(&desk, "--rebuild").0), ["mapinfo.txt"]);

    desk.paint("mod/graphics/walls/0001.png", |wall| wall.set(0, 0, WHITE));
    desk.write("mod/audio/digital/0021.wav", desk.read("mod/audio/digital/0018.wav"));
    desk.write("mod/audio/music/0010_STUB.wlf", desk.read("mod/audio/music/0009_SCALE.wlf"));
    place(&desk, MAP, "objects", (5, 3), "objects", 23);
    let (members, warnings) = pack(&desk, "--allow song-voice");
    assert_eq!(warnings, "");
    assert_eq!(names(&members), ["mapinfo.txt", "maps/map01.wad", "music/STUB.wlf", "vswap.wl1"]);

    let mut lens = vec![0; 18];
    lens[1] = 4096;
    lens.extend([4096, 904, 12]);
    assert_eq!(page_lens(&members["vswap.wl1"]), lens);
    let map = wdc::read(&members["maps/map01.wad"]).unwrap().remove(0);
    assert_eq!(Asset::Level(map.level), asset(&desk.pack(""), "GAMEMAPS.WL1", 0));
}

#[test]
fn pictures_and_effects_go_by_the_ports_names() {
    let desk = desk();
    desk.paint("mod/graphics/pictures/0003.png", |picture| picture.set(0, 0, WHITE));
    desk.write("mod/audio/pc/0001.toml", desk.read("mod/audio/pc/0002.toml"));
    let (members, warnings) = pack(&desk, WITH_PORT);
    assert_eq!(warnings, "");
    assert_eq!(names(&members), ["graphics/BRICKS.lmp", "mapinfo.txt", "sounds/P1.lmp"]);
    assert_eq!(members["graphics/BRICKS.lmp"][..5], [12, 0, 9, 0, 15]);

    let (members, warnings) = pack(&desk, "");
    assert_holds(&warnings, &["0003.png", "all of the game's pictures", "0001.toml", "--port"]);
    assert_eq!(names(&members), ["mapinfo.txt", "vgadict.wl1", "vgagraph.wl1", "vgahead.wl1"]);
    desk.pack("");
    assert!(members["vgagraph.wl1"] == desk.read("out/VGAGRAPH.WL1"));
    assert!(members["vgahead.wl1"] == desk.read("out/VGAHEAD.WL1"));
}

#[test]
fn new_walls_objects_and_flats_are_translated() {
    let desk = desk();
    let mut wall = Rgba::filled(64, 64, WHITE);
    wall.set(1, 0, RED);
    desk.write("mod/graphics/walls/added/0070_snow.png", wall.to_png());
    desk.ok("import mod white.png --add sprite --name ghost");
    place(&desk, MAP, "walls", (0, 3), "walls", 70);
    place(&desk, MAP, "objects", (5, 3), "objects", 72);
    place(&desk, MAP, "floors", (3, 3), "flats", 2);
    set(&desk, "mod/program/objects.toml", "object_23", "kind = \"blocks\"");

    let (members, warnings) = pack(&desk, WITH_PORT);
    assert!(!warnings.contains("0000_Rooms.tmx") && !warnings.contains("leaves out"), "{warnings}");
    let parts =
        ["tile 70 { texturenorth = \"ZWAL0138\"", "{72, ModObject72,", "floor { \"W2\" = 2 }"];
    assert_holds(&text(&members, "xlat/mod.txt"), &parts);
    assert_holds(&text(&members, "decorate.txt"), &["Z072 A -1", "ModObject23\n{\n\tradius 32"]);
    assert_eq!(members["flats/ZWAL0138.lmp"][..3], [15, 4, 15]);
    assert!(
        members.contains_key("flats/ZWAL0139.lmp") && members.contains_key("sprites/Z072A0.lmp")
    );
    assert!(!members.contains_key("vswap.wl1"));
    assert!(pack(&desk, "").0.contains_key("flats/ZWAL0002.lmp"));
}

#[test]
fn a_levels_block_keeps_what_is_not_edited() {
    let desk = desk();
    desk.write("mod/audio/music/added/0001_tune.wlf", desk.read("mod/audio/music/0009_SCALE.wlf"));
    assert_holds(&pack(&desk, "").1, &["0001_tune.wlf", "no level in levels.toml plays it"]);

    set(&desk, LEVELS, "0", "ceiling = 15");
    set(&desk, LEVELS, "1", "song = \"tune\"");
    let (members, _) = pack(&desk, "");
    let first = "cluster = 1\n\tdefaultceiling = \"#FFFFFF\"\n\tmusic = \"SCALE\"\n\tpar = 90";
    assert_holds(&text(&members, "mapinfo.txt"), &["next = \"MAP02\"", first, "\"ZSNG0002\""]);
    assert!(members.contains_key("music/ZSNG0002.wlf"));

    let from_port = "next = \"MAP07\"\n\tmusic = \"M0\"\n\tdefaultceiling = \"#FFFFFF\"\n}";
    assert_holds(&text(&pack(&desk, WITH_PORT).0, "mapinfo.txt"), &[from_port]);
}

#[test]
fn an_effect_gets_an_added_recording() {
    let desk = desk();
    desk.write("mod/audio/digital/added/0001_bell.wav", desk.read("mod/audio/digital/0021.wav"));
    desk.replace(RECORDINGS, "effect_0 = 18", "effect_0 = \"bell\"");
    desk.replace(RECORDINGS, "effect_1 = \"none\"", "effect_1 = 21");
    assert_holds(&desk.fails("pack mod -o out"), &["recordings.toml", "room for 2"]);

    let (members, warnings) = pack(&desk, WITH_PORT);
    assert_eq!(warnings, "");
    let (wav_path, wav) = members.iter().find(|(path, _)| path.ends_with(".wav")).unwrap();
    let lump = &wav_path["sounds/".len()..wav_path.len() - ".wav".len()];
    assert_eq!(
        text(&members, "sndinfo.txt"),
        format!("one {{ {lump} A0 P0 }}\ntwo {{ D2 A1 P1 }}\n")
    );
    let wav = hound::WavReader::new(wav.as_slice()).unwrap();
    assert_eq!((wav.spec().sample_rate, wav.len()), (7042, 901));

    // Without names, only an effect that had a recording can get another.
    let (members, warnings) = pack(&desk, "");
    assert_eq!(page_lens(&members["vswap.wl1"])[18..], [901, 12]);
    assert!(warnings.contains("effect_1") && !warnings.contains("effect_0"), "{warnings}");
}

#[test]
fn what_cannot_be_carried_is_named_and_the_limits_of_dos_do_not_apply() {
    let desk = desk();
    set(&desk, "mod/program/gameplay.toml", "start", "lives = 7");
    set(&desk, "mod/program/objects.toml", "object_23", "kind = \"crown\"");
    desk.paint("mod/graphics/sprites/0016.png", |sprite| sprite.pixels[64..].fill(RED));
    assert_eq!(desk.json("status mod")["packs"], false);

    let status = desk.json("status mod --target ecwolf");
    assert_eq!(status["packs"], true);
    let warnings = status["warnings"].as_array().unwrap().iter();
    let mut paths: Vec<&str> = warnings.map(|warning| warning["path"].as_str().unwrap()).collect();
    paths.sort_unstable();
    assert_eq!(paths, ["program/gameplay.toml", "program/objects.toml"]);
    assert_eq!(pack(&desk, "--allow ignored-by-port").1, "");

    desk.ok("import mod white.png --add picture --name logo");
    assert_holds(&desk.fails("pack mod --target ecwolf -o mod.pk3"), &["--target wolf4sdl"]);
    assert_holds(
        &Desk::unpacked("keen").fails("pack mod --target ecwolf -o mod.pk3"),
        &["ECWolf runs"],
    );
}

#[test]
fn only_an_earlier_pk3_is_overwritten() {
    let desk = desk();
    pack(&desk, "");
    set(&desk, LEVELS, "0", "ceiling = 15");
    pack(&desk, "");

    desk.write("mod.pk3", zip([("decorate.txt", "my own work")]));
    assert_holds(&desk.fails("pack mod --target ecwolf -o mod.pk3"), &["--force"]);
    assert_holds(&desk.fails("pack mod --target ecwolf -o game/VSWAP.WL1 --force"), &["mod.pk3"]);
    assert_holds(&desk.fails("pack mod --target ecwolf -o mod/a.pk3"), &["inside the mod"]);
    assert_eq!(names(&pack(&desk, "--force").0), ["mapinfo.txt"]);
}

#[cfg(unix)]
#[test]
fn play_loads_the_pk3_over_the_unedited_game_and_keeps_its_saved_games() {
    use std::os::unix::fs::PermissionsExt;
    const FOLDER: &str = "mod/.extract/play/ecwolf";

    let desk = desk();
    std::fs::set_permissions(desk.path("bin/ecwolf"), PermissionsExt::from_mode(0o755)).unwrap();
    desk.paint("mod/graphics/walls/0001.png", |wall| wall.set(0, 0, WHITE));
    desk.ok("play mod --port bin/ecwolf");
    desk.write(&format!("{FOLDER}/savegam0.ecs"), "saved");
    desk.ok("play mod --port bin/ecwolf --level 1");

    let files = desk.files(FOLDER);
    let arguments =
        "--data wl1 --file mod.pk3 --config ecwolf.cfg --savedir . --tedlevel MAP02 --hard\n";
    assert_eq!(text(&files, "started"), arguments);
    assert!(files["vswap.wl1"] == desk.read("game/VSWAP.WL1"));
    assert!(unzip(&files["mod.pk3"]).contains_key("vswap.wl1"));
    assert_eq!(text(&files, "savegam0.ecs"), "saved");
}
