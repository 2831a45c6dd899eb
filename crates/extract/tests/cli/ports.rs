//! `--target wolf4sdl`, and `--port` with a script in the port's place.

use idformats::Kind;

use crate::gameplay::set;
use crate::support::*;

#[test]
fn wolf4sdl_gets_lower_case_names_and_a_warning_for_each_edit_to_the_exe() {
    let desk = Desk::unpacked("wolf");
    set(&desk, "mod/program/gameplay.toml", "start", "lives = 7");
    desk.write("mod/patches/a.pat", "%patch $900 1");
    let warnings = desk.ok("pack mod -o out --target wolf4sdl").err;
    assert_holds(
        &warnings,
        &["gameplay.toml: Wolf4SDL", "lives of [start]", "patches are left out"],
    );

    let lower_case =
        desk.files("game").into_iter().map(|(name, bytes)| (name.to_lowercase(), bytes));
    assert!(desk.files("out") == lower_case.collect());
    let quiet = desk.ok("pack mod -o out --target wolf4sdl --allow ignored-by-port").err;
    assert!(!quiet.contains("lives"));
    assert_holds(
        &Desk::unpacked("keen").fails("pack mod -o out --target wolf4sdl"),
        &["not Commander"],
    );
}

#[test]
fn wolf4sdl_gets_a_mods_extra_files_in_lower_case_too() {
    let desk = Desk::unpacked("wolf");
    desk.write("mod/files/extra/STORY.WL1", "Once");
    let listing = r#"{"extra_files": [{"file": "STORY.WL1", "path": "files/extra/STORY.WL1"}],"#;
    desk.replace("mod/manifest.json", "{", listing);

    for (target, name) in [("dos", "STORY.WL1"), ("wolf4sdl", "story.wl1")] {
        desk.ok(&format!("pack mod -o {target} --target {target}"));
        assert!(desk.files(target).contains_key(name), "{target}");
    }
}

#[test]
fn wolf4sdl_takes_what_is_too_large_for_dos() {
    let desk = Desk::unpacked("wolf");
    desk.write("mod/graphics/sprites/0016.png", Rgba::filled(64, 64, WHITE).to_png());
    // Ten seconds of 8-bit samples at the game's rate.
    let mut wav = desk.read("mod/audio/digital/0018.wav")[..44].to_vec();
    wav[4..8].copy_from_slice(&70_456_u32.to_le_bytes());
    wav[40..44].copy_from_slice(&70_420_u32.to_le_bytes());
    wav.extend(noise(70_420));
    desk.write("mod/audio/digital/added/0001_long.wav", wav);
    assert_holds(&desk.fails("pack mod -o out"), &["[wolf-sprite-edge]", "[wolf-recording]"]);

    let packed = desk.pack("--target wolf4sdl");
    assert!(image(&packed, "vswap.wl1", 16).pixels().iter().all(|pixel| !pixel.transparent));
    let recording = packed.entries().iter().rfind(|entry| entry.kind() == Kind::SoundDigital);
    assert_eq!(
        packed.archive("vswap.wl1").unwrap().chunk(recording.unwrap().index()).unwrap().len(),
        70_420
    );
}

#[test]
fn added_pictures_effects_and_songs_need_a_port_and_go_through_every_command() {
    let desk = Desk::unpacked("wolf");
    desk.write("photo.png", Rgba::filled(50, 30, WHITE).to_png());
    desk.write(
        "tune.mid",
        b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0c\0\x90\x45\x7f\x60\x80\x45\0\0\xff\x2f\0",
    );
    assert_holds(&desk.ok("import mod photo.png --add picture --name map").out, &["56x30"]);
    desk.ok("import mod tune.mid --add effect --name zap");
    desk.ok("import mod tune.mid --add song --name theme");
    let paths = [
        "graphics/pictures/added/0001_map.png",
        "audio/pc/added/0001_zap.toml",
        "audio/adlib/added/0001_zap.toml",
        "audio/music/added/0001_theme.wlf",
    ];
    let refusal = desk.fails("pack mod -o out");
    assert_holds(&refusal, &paths);
    assert_eq!(refusal.matches("pack with --target wolf4sdl").count(), paths.len());
    assert!(!refusal.contains("chunk"), "{refusal}");

    let (original, packed) = (desk.open("game"), desk.pack("--target wolf4sdl"));
    let count = |game: &idformats::Game, file| game.archive(file).unwrap().chunks().len();
    assert_eq!(count(&packed, "VGAGRAPH.WL1"), count(&original, "VGAGRAPH.WL1") + 1);
    assert_eq!(count(&packed, "AUDIOT.WL1"), count(&original, "AUDIOT.WL1") + 4);

    desk.ok("import mod tune.mid --as zap");
    desk.ok("preview mod");
    desk.ok("share mod -o mod.zip");
    desk.ok("unpack game -o other");
    desk.ok("import other tune.mid --add effect --name boom");
    assert!(!desk.ok("apply mod.zip other -o both").err.contains("will refuse"));
    desk.ok("restore both audio/pc/added/0001_boom.toml audio/adlib/added/0001_boom.toml");
    desk.ok("upgrade both --names");
    desk.ok("pack both -o again --target wolf4sdl");
    assert!(desk.files("again") == desk.files("out"));
}

#[cfg(unix)]
#[test]
fn play_tells_a_port_by_its_content_and_keeps_its_files_in_the_mod() {
    use std::os::unix::fs::PermissionsExt;

    for (game, signature, folder, arguments) in [
        ("wolf", "--ignorenumchunks", "wolf4sdl", "--configdir . --tedlevel 0 --hard"),
        (
            "keen",
            "ck_episodeNumber",
            "omnispeak",
            "/EPISODE EPISODE.CK4 /GAMEPATH . /USERPATH . /TEDLEVEL 0 /HARD",
        ),
    ] {
        let desk = Desk::unpacked(game);
        desk.write("port/EPISODE.CK4", "");
        desk.write("port/mine", format!("#!/bin/sh\n# {signature}\necho \"$@\" > started\n"));
        std::fs::set_permissions(desk.path("port/mine"), PermissionsExt::from_mode(0o755)).unwrap();
        desk.ok("play mod --port port/mine --level 0");
        assert_eq!(desk.text(&format!("mod/.extract/play/{folder}/started")).trim(), arguments);

        assert_holds(
            &desk.fails("pack mod -o out --port port/mine --target dos"),
            &["something else"],
        );
        assert_holds(&desk.fails("play mod --port port/EPISODE.CK4"), &["none of the ports"]);
        assert_holds(&desk.fails("play mod --port port/missing"), &["not a program"]);
    }
}
