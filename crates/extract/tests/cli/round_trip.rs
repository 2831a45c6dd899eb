//! Tests that games unpack and pack back unchanged, and what `info` and `scan` print.

use serde_json::Value;

use crate::support::*;

#[test]
fn untouched_games_pack_back_byte_for_byte() {
    for game in GAMES {
        for desk in [Desk::unpacked(game), Desk::raw(game)] {
            desk.assert_packs_unchanged();
        }
    }
}

#[test]
fn encoding_again_keeps_every_asset() {
    for game in GAMES {
        let desk = Desk::unpacked(game);
        let original = desk.open("game");
        for flags in ["--rebuild", "--optimize"] {
            let packed = desk.pack(flags);
            assert_eq!(packed.entries(), original.entries(), "{game} {flags}");
            for entry in original.entries() {
                assert_eq!(packed.read(entry), original.read(entry), "{game} {flags} {entry:?}");
            }
        }
    }
}

#[test]
fn a_rebuild_gives_the_same_huffman_archives() {
    for game in GAMES {
        let desk = Desk::raw(game);
        let packed = desk.pack("--rebuild");
        for archive in
            packed.archives().iter().filter(|archive| archive.format() != idformats::Format::Maps)
        {
            let file = archive.file();
            assert!(
                file.ends_with("CMP")
                    || file.starts_with("FINALE")
                    || (game, file) == ("keen1-mod", "SOUNDS.CK1")
                    || packed.files().get(file) == Some(&desk.read(&format!("game/{file}"))),
                "{file}"
            );
        }
    }
}

#[test]
fn the_same_game_gives_the_same_mod() {
    for game in ["keen", "wolf"] {
        assert!(Desk::unpacked(game).files("mod") == Desk::unpacked(game).files("mod"));
    }
}

/// Writes a manifest with one line for each chunk. Hashes are left out, because they change with
/// the PNG compressor.
fn outline(manifest: &[u8]) -> String {
    outline_value(&mut serde_json::from_slice(manifest).unwrap(), 0)
}

/// Writes an object's plain fields on one line, and then the first items of each of its lists.
fn outline_value(value: &mut Value, depth: usize) -> String {
    let Some(object) = value.as_object_mut() else { return format!("{value}\n") };
    object.remove("hash");
    let lists = object.iter().filter(|(_, field)| field.is_array());
    let list_keys: Vec<String> = lists.map(|(key, _)| key.clone()).collect();

    let mut below = String::new();
    for key in list_keys {
        below += &format!("{}{key}:\n", "  ".repeat(depth + 1));
        let Some(Value::Array(mut items)) = object.remove(&key) else { unreachable!() };
        items.retain(|item| !is_free_slot_or_icon(item));
        for item in items.iter_mut().take(30) {
            below += &outline_value(item, depth + 2);
        }
    }
    format!("{}{value}\n{below}", "  ".repeat(depth))
}

fn is_free_slot_or_icon(item: &Value) -> bool {
    match item["path"].as_str() {
        Some(path) => path.contains("/icons/"),
        None => item["kind"] == "level",
    }
}

#[test]
fn manifests() {
    for game in ["keen", "dreams", "wolf", "dave", "keen1", "keen3"] {
        insta::assert_snapshot!(
            format!("manifest-{game}"),
            outline(&Desk::unpacked(game).read("mod/manifest.json"))
        );
    }
    insta::assert_snapshot!(
        "manifest-wolf-raw",
        outline(&Desk::raw("wolf").read("mod/manifest.json"))
    );
}

#[test]
fn info_and_scan() {
    for game in GAMES {
        insta::assert_snapshot!(format!("info-{game}"), Desk::with(game).ok("info game").out);
    }
    let desk = Desk::with("keen");
    insta::assert_snapshot!(desk.ok("scan game/KEEN4E.EXE").out + &desk.ok("scan game --json").out);
    insta::assert_snapshot!("info-json", desk.ok("info game/AUDIO.CK4 --json").out);
}

#[test]
fn scan_finds_a_dictionary_in_any_kind_of_file() {
    let desk = Desk::empty();
    let mut pe = [&b"MZ"[..], &[0; 58], &[0x40, 0, 0, 0], b"PE\0\0"].concat();
    pe.resize(80, 0);
    for (start, format) in [
        (&pe[..], "PE"),
        (b"\x7FELF\x02\x01\x01", "ELF"),
        (b"\xCF\xFA\xED\xFE", "Mach-O"),
        (b"hello", "blob"),
    ] {
        let padding = vec![0xEE; 301 - start.len()];
        desk.write(
            "file",
            [start, &padding, &huff_core::Dictionary::trivial().to_bytes(), &[0xEE; 9]].concat(),
        );
        let report = &desk.json("scan file")["files"][0];
        assert_eq!(
            (&report["format"], &report["dictionaries"][0]["offset"]),
            (&format.into(), &301.into())
        );
    }
}

#[test]
fn a_chunk_may_grow_or_shrink_and_the_exe_follows() {
    for (game, archive, exe) in
        [("keen", "EGAGRAPH.CK4", "KEEN4E.EXE"), ("dreams", "KDREAMS.EGA", "KDREAMS.EXE")]
    {
        for content in [noise(3000), vec![1]] {
            let desk = Desk::raw(game);
            desk.write("mod/graphics/raw/0005.bin", &content);
            desk.write("mod/audio/raw/0001.bin", &content);
            let (packed, original) = (desk.pack(""), desk.open("game"));
            let mut expected = original.archive(archive).unwrap().chunks().to_vec();
            expected[5] = idformats::Chunk::Present(content.clone());
            assert_eq!(packed.archive(archive).unwrap().chunks(), expected);
            assert_eq!(packed.archives()[1].chunk(1), Some(&content[..]));
            assert_eq!(packed.archives()[1].chunks()[2..], original.archives()[1].chunks()[2..]);
            assert_eq!(
                packed.executable().map(|(name, exe)| (name, exe.packer())),
                Some((exe, None))
            );
        }
    }
}

#[test]
fn an_edit_that_the_dictionary_cannot_hold_gets_a_new_one() {
    let desk = Desk::raw("wolf");
    desk.write("mod/graphics/raw/0002.bin", noise(64_000));
    assert_holds(&desk.ok("pack mod -o out").err, &["VGAGRAPH.WL1", "new dictionary"]);
    assert_eq!(desk.open("out").archives()[0].chunk(2), Some(&noise(64_000)[..]));
    assert_eq!(desk.read("out/VGADICT.WL1").len(), 1024);

    desk.write("mod/graphics/raw/0002.bin", noise(70_000));
    assert_holds(
        &desk.fails("pack mod -o out"),
        &["0002.bin", "chunk 2 of VGAGRAPH.WL1", "at most 65,535"],
    );
}

#[test]
fn tables_go_back_to_every_place_that_held_a_copy() {
    let desk = Desk::with("keen");
    let table = desk.open("game").archives()[0].tables()[0].bytes().to_vec();
    desk.write("game/egahead.ck4", &table);
    desk.ok("unpack game -o mod --raw");
    desk.write("mod/graphics/raw/0087.bin", "longer than before".repeat(50));
    let packed = desk.pack("");
    assert_eq!(packed.archives()[0].tables()[0].places().len(), 2);
    assert_ne!(desk.read("out/egahead.ck4"), table);
}

#[test]
fn one_archive_opens_with_its_companions() {
    let desk = Desk::with("wolf");
    desk.ok("unpack game/VGAGRAPH.WL1 -o mod");
    assert_eq!(
        desk.pack("").files().iter().map(|(name, _)| name).collect::<Vec<_>>(),
        ["VGADICT.WL1", "VGAGRAPH.WL1", "VGAHEAD.WL1", "WOLF3D.EXE"]
    );

    let desk = Desk::with("dave");
    desk.ok("unpack game/S_FRANK.DD2 -o mod");
    assert_eq!(desk.files("mod/graphics/sprites").len(), 13 + 1);
}

#[test]
fn flags_name_tables_that_detection_cannot_find() {
    let desk = Desk::with("wolf");
    for (old, new) in
        [("VGAGRAPH.WL1", "art.dat"), ("VGAHEAD.WL1", "index"), ("VGADICT.WL1", "tree")]
    {
        desk.write(&format!("loose/{new}"), desk.read(&format!("game/{old}")));
    }
    desk.ok("unpack loose/art.dat -o mod --head loose/index --dict loose/tree --offset-width 3");
    desk.ok("pack mod -o out --rebuild");
    assert!(desk.files("out") == desk.files("loose"));
    assert_holds(&desk.fails("info game --offset-width 4"), &["VGAGRAPH.WL1"]);
    assert_holds(&desk.fails("info game --head game/CONFIG.WL1"), &["CONFIG.WL1"]);
}

#[test]
fn only_some_parts_are_unpacked_and_the_rest_passes_through() {
    let desk = Desk::with("wolf");
    desk.ok("unpack game -o mod --only audio,levels");
    assert!(
        !desk.path("mod/graphics").exists() && desk.path("mod/audio/digital/0018.wav").exists()
    );
    assert_holds(&desk.text("mod/levels/walls.tsx"), &["icons/0000.png"]);
    desk.assert_packs_unchanged();
}

#[test]
fn library_members_can_be_edited() {
    let desk = Desk::unpacked("dreams");
    assert_eq!(desk.read("mod/files/KDREAMS.CMP/0001_ECHO.bin"), b"echoechoecho");
    desk.write("mod/files/KDREAMS.CMP/0000_TITLE.lbm", "a longer picture than before");
    let packed = desk.pack("");
    let library = packed.archive("KDREAMS.CMP").unwrap();
    assert_eq!(
        (library.chunk(0), library.chunk(1)),
        (Some(&b"a longer picture than before"[..]), Some(&b"echoechoecho"[..]))
    );
}
