//! Tests that damaged games and mod files give clear errors, and that nothing is lost.

use crate::support::*;

/// Each case spoils a game, and must fail with the message in the snapshot.
#[test]
fn errors_name_the_file_and_the_cause() {
    let cut = |path: &'static str, len: usize| {
        move |desk: &Desk| desk.change(path, |bytes| bytes.truncate(len))
    };
    let remove = |path: &'static str| move |desk: &Desk| desk.remove(path);
    type Case<'a> = (&'a str, &'a str, &'a dyn Fn(&Desk));
    let cases: [Case<'_>; 14] = [
        ("no EXE", "keen", &remove("game/KEEN4E.EXE")),
        ("no dictionary", "wolf", &remove("game/VGADICT.WL1")),
        ("no map header", "wolf", &remove("game/MAPHEAD.WL1")),
        ("no scripted file", "keen-mod", &remove("game/ROBOHEAD.DAT")),
        ("cut graphics, table in the EXE", "keen", &cut("game/EGAGRAPH.CK4", 9000)),
        ("cut graphics, loose table", "wolf", &cut("game/VGAGRAPH.WL1", 30_000)),
        ("cut audio", "wolf", &cut("game/AUDIOT.WL1", 500)),
        ("cut maps", "wolf", &cut("game/GAMEMAPS.WL1", 700)),
        ("cut VSWAP", "wolf", &cut("game/VSWAP.WL1", 20_000)),
        ("cut EXE", "keen", &cut("game/KEEN4E.EXE", 2000)),
        ("another dictionary", "wolf", &|desk| {
            desk.write("game/VGADICT.WL1", huff_core::Dictionary::trivial().to_bytes())
        }),
        ("circular dictionary", "wolf", &|desk| {
            desk.write("game/VGADICT.WL1", [0xFE, 1].repeat(512))
        }),
        ("PKLITE", "dreams", &|desk| {
            desk.change("game/KDREAMS.EXE", |exe| {
                exe[28..44].copy_from_slice(b"\x0C\x01PKLITE Copr.  ")
            })
        }),
        ("EXEPACK", "dreams", &|desk| {
            desk.change("game/KDREAMS.EXE", |exe| {
                exe[20..24].copy_from_slice(&[16, 0, 0, 0]);
                exe[28..32].fill(0);
                exe[46..48].copy_from_slice(b"RB");
            });
        }),
    ];
    let report = cases.map(|(title, game, spoil)| {
        let desk = Desk::with(game);
        spoil(&desk);
        format!("# {title}\n{}", desk.fails("unpack game -o mod"))
    });
    insta::assert_snapshot!(report.join("\n"));
}

#[test]
fn a_folder_without_a_game_and_wrong_usage_have_their_exit_codes() {
    let desk = Desk::empty();
    desk.write("game/README.TXT", "nothing");
    assert_holds(&desk.fails("unpack game -o mod"), &["game", "no game here"]);
    assert_holds(&desk.fails("pack game -o out"), &["not a mod folder"]);
    assert_eq!(desk.run("unpack game").code, Some(2));
}

#[test]
fn a_damaged_chunk_is_kept_as_stored() {
    let desk = Desk::with("keen");
    let offsets = desk.open("game").archives()[0].tables()[0].bytes().to_vec();
    let start = usize::from(u16::from_le_bytes([offsets[15], offsets[16]]));
    desk.change("game/EGAGRAPH.CK4", |data| data[start..start + 4].fill(0xFF));
    assert_holds(&desk.fails("unpack game -o mod --strict"), &["chunk 5 of EGAGRAPH.CK4"]);
    assert_holds(
        &desk.ok("unpack game -o mod").err,
        &["warning: chunk 5 of EGAGRAPH.CK4", "kept as stored"],
    );
    let manifest: serde_json::Value =
        serde_json::from_slice(&desk.read("mod/manifest.json")).unwrap();
    assert_eq!(manifest["archives"][0]["damaged"][0]["index"], 5);
    desk.assert_packs_unchanged();

    desk.write("mod/graphics/pictures/0004.png", Rgba::filled(8, 8, RED).to_png());
    assert_eq!(
        desk.pack("--optimize").damage().map(|error| error.chunk()).collect::<Vec<_>>(),
        [Some(5)]
    );
    desk.write("mod/graphics/pictures/0005.png", Rgba::filled(8, 8, RED).to_png());
    assert_eq!(desk.pack("").damage().count(), 0);
}

/// Zeros are the shortest code, so the stream yields all its bytes too soon.
#[test]
fn a_wiped_sector_is_damage_too() {
    let desk = Desk::with("keen");
    desk.change("game/EGAGRAPH.CK4", |data| data[1024..1536].fill(0));
    assert_holds(
        &desk.ok("unpack game -o mod").err,
        &["chunk 4 of EGAGRAPH.CK4", "bytes too early"],
    );
    desk.assert_packs_unchanged();
}

#[test]
fn a_damaged_level_survives_an_edit_to_another() {
    let desk = Desk::with("wolf");
    desk.change("game/GAMEMAPS.WL1", |data| data[10..14].copy_from_slice(&[9, 0xA8, 0xFF, 0xFF]));
    assert_holds(&desk.ok("unpack game -o mod").err, &["chunk 0 of GAMEMAPS.WL1"]);
    desk.replace("mod/levels/0001_R_D.tmx", "R&amp;D", "Lab");
    let packed = desk.pack("");
    assert!(level(&packed, "GAMEMAPS.WL1", 1).name().starts_with("Lab"));
    assert!(desk.read("out/GAMEMAPS.WL1").starts_with(&desk.read("game/GAMEMAPS.WL1")));
}

#[test]
fn a_map_fills_a_damaged_slot_whether_or_not_the_mod_lists_the_levels() {
    for flags in ["", "--only graphics"] {
        let desk = Desk::with("wolf");
        desk.ok("unpack game -o sound");
        let damage = [9, 0xA8, 0xFF, 0xFF];
        desk.change("game/GAMEMAPS.WL1", |data| data[10..14].copy_from_slice(&damage));
        desk.ok(&format!("unpack game -o mod {flags}"));
        desk.write("mod/levels/0000_Rooms.tmx", desk.read("sound/levels/0000_Rooms.tmx"));
        assert!(level(&desk.pack(""), "GAMEMAPS.WL1", 0).name().starts_with("Rooms"), "{flags}");
    }
}

#[test]
fn a_chunk_that_is_not_its_kind_stays_raw() {
    let desk = Desk::raw("keen");
    desk.write("mod/graphics/raw/0005.bin", "no picture");
    desk.ok("pack mod -o odd");
    assert_holds(
        &desk.ok("unpack odd -o again").err,
        &["chunk 5 of EGAGRAPH.CK4", "stays a raw file"],
    );
    assert_eq!(desk.read("again/graphics/raw/0005.bin"), b"no picture");
    desk.ok("pack again -o out --rebuild");
    assert_eq!(desk.read("out/EGAGRAPH.CK4"), desk.read("odd/EGAGRAPH.CK4"));
}

#[test]
fn raw_chunks_that_would_crash_the_engine_are_refused() {
    let desk = Desk::raw("keen");
    desk.write("mod/graphics/raw/0004.bin", "");
    desk.write("mod/graphics/raw/0014.bin", [0; 100]);
    desk.write("mod/levels/raw/0000_plane1.bin", [0; 10]);
    assert_holds(
        &desk.fails("pack mod -o out"),
        &[
            "0004.bin",
            "empty",
            "100 bytes, and a tile has exactly 128",
            "exactly 1,360",
            "3 problems",
        ],
    );
}

#[test]
fn the_manifest_loads_however_it_was_saved_and_mistakes_have_a_place() {
    let desk = Desk::unpacked("keen");
    let text = desk.text("mod/manifest.json");
    let utf16: Vec<u8> = format!("\u{FEFF}{}", text.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for saved in [utf16, format!("\u{FEFF}{text}").into_bytes()] {
        desk.write("mod/manifest.json", saved);
        desk.assert_packs_unchanged();
    }
    let spoil = |old: &str, new: &str| {
        desk.write("mod/manifest.json", text.replacen(old, new, 1));
        desk.fails("pack mod -o out")
    };
    assert_holds(
        &spoil("\"font\"", "\"fnot\""),
        &["manifest.json", "archives[0].chunks[3].kind", "line"],
    );
    assert_holds(
        &spoil("\"format_version\": 4", "\"format_version\": 99"),
        &["format_version is 99", "newer extract"],
    );
    for path in ["../game/README.TXT", "/etc/hostname", "C:/x", "a\\\\..\\\\..\\\\x"] {
        assert_holds(&spoil("graphics/fonts/0003.png", path), &["leaves the mod folder"]);
    }
    assert_holds(&spoil("\"README.TXT\"", "\"../../README.TXT\""), &["leaves the mod folder"]);
}

#[test]
fn a_changed_original_is_refused() {
    let desk = Desk::unpacked("keen");
    desk.change("mod/original/AUDIO.CK4", |bytes| bytes[9] ^= 1);
    assert_holds(&desk.fails("pack mod -o out"), &["original/AUDIO.CK4 has been changed"]);
}

/// The quick stand-in for the fuzzers: whatever a modder's files hold, `status` reports and ends.
#[test]
fn seeded_damage_to_a_mods_files_is_reported() {
    let mut rng = fastrand::Rng::with_seed(1992);
    for game in ["keen", "wolf"] {
        let desk = Desk::unpacked(game);
        let mut files = desk.files("mod");
        files.retain(|path, _| {
            !path.starts_with("original/") && !path.contains("icons/") && path != "manifest.json"
        });
        let mut refused = 0;
        for _ in 0..20 {
            for (path, bytes) in &files {
                let (mut bytes, at) = (bytes.clone(), rng.usize(..bytes.len().min(600)));
                match rng.u8(..3) {
                    0 => bytes.truncate(at),
                    1 => bytes[at] = rng.u8(..),
                    _ => drop(bytes.splice(at..at, *b"99999")),
                }
                desk.write(&format!("mod/{path}"), bytes);
            }
            refused += usize::from(desk.json("status mod")["packs"] == false);
        }
        assert_eq!(refused, 20);
    }
}

#[test]
fn an_unreadable_archive_that_was_not_asked_for_is_passed_through() {
    let desk = Desk::with("keen");
    desk.change("game/AUDIO.CK4", |audio| audio.truncate(100));
    assert_holds(&desk.fails("unpack game -o mod --only audio,levels"), &["AUDIO.CK4"]);
    let run = desk.ok("unpack game -o mod --only graphics,levels --strict");
    assert_holds(&run.err, &["warning: AUDIO.CK4", "passed through"]);
    desk.write("mod/graphics/pictures/0004.png", Rgba::filled(8, 8, RED).to_png());
    desk.ok("upgrade mod");
    desk.ok("pack mod -o out --rebuild");
    assert_eq!(desk.read("out/AUDIO.CK4"), desk.read("game/AUDIO.CK4"));
    assert_ne!(desk.read("out/EGAGRAPH.CK4"), desk.read("game/EGAGRAPH.CK4"));
}
