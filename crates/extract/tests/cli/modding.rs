//! Tests `status`, `restore`, `preview`, zips, folders with several games, and the targets.

use crate::support::*;

const TITLE: &str = "mod/graphics/pictures/0004.png";

/// Reads the files of a synthetic game, with `folder` in front of each path.
fn within(folder: &str, game: &str) -> Files {
    read_files(&testdata(game))
        .into_iter()
        .map(|(name, bytes)| (format!("{folder}{name}"), bytes))
        .collect()
}

#[test]
fn status_lists_edits_growth_strays_and_problems() {
    let desk = Desk::unpacked("keen");
    assert_eq!(desk.ok("status mod").out, "Nothing is edited\n");
    desk.write(TITLE, Rgba::filled(8, 8, RED).to_png());
    desk.paint("mod/graphics/pictures/0005.png", |_| {});
    desk.replace("mod/graphics/sprites/sprites.toml", "shifts = 1", "shifts = 2");
    desk.write("mod/levels/0001.tmx", desk.read("mod/levels/0000_Meadow.tmx"));
    desk.remove("mod/texts/0086.txt");
    for stray in [
        "graphics/pictures/0004.xcf",
        "graphics/palette.gpl",
        "levels/new.tmx",
        "notes.txt",
        "graphics/Thumbs.db",
    ] {
        desk.write(&format!("mod/{stray}"), "x");
    }
    insta::assert_snapshot!(desk.ok("status mod").out + "\n" + &desk.ok("status mod --json").out);
}

#[test]
fn restore_brings_back_any_file_and_keeps_the_edit() {
    let desk = Desk::unpacked("keen");
    let fresh = desk.files("mod");
    desk.write(TITLE, "my work");
    ["mod/graphics/sprites", "mod/levels/foreground.tsx", "mod/levels/0000_Meadow.tmx"]
        .into_iter()
        .for_each(|path| desk.remove(path));
    assert_holds(
        &desk.fails("restore mod graphics/sprites ../game/README.TXT"),
        &["README.TXT is not a file that unpack wrote"],
    );
    desk.ok("restore mod mod/graphics/pictures/0004.png graphics/sprites levels");
    assert_eq!(desk.files("mod/.extract/replaced").into_values().collect::<Vec<_>>(), [b"my work"]);
    desk.remove("mod/.extract");
    assert!(desk.files("mod") == fresh);
}

#[test]
fn the_preview_escapes_names_and_renders_only_what_changed() {
    let desk = Desk::unpacked("keen");
    assert_holds(&desk.ok("preview mod").out, &["Rendered 11 files and reused 0"]);
    assert_eq!(desk.text("mod/preview/index.html").matches("<script>").count(), 1);
    desk.write("mod/audio/pc/0000.toml", "priority = 0\nnotes = [9]");
    assert_holds(&desk.ok("preview mod").out, &["Rendered 1 file and reused 11"]);
    desk.ok("restore mod audio");
    assert_holds(&desk.ok("preview mod").out, &["Rendered 0 files and reused 11"]);
    assert_eq!(desk.files("mod/preview/media").len(), 11 + 1);
    assert_eq!(desk.ok("status mod").out, "Nothing is edited\n");
}

#[test]
fn a_zip_gives_the_same_mod_as_its_folder() {
    let desk = Desk::unpacked("keen-mod");
    for (i, folder) in ["", "games/Keen 4/", "dos\\"].into_iter().enumerate() {
        desk.write("game.zip", zip(within(folder, "keen-mod")));
        desk.ok(&format!("unpack game.zip -o mod{i}"));
        assert!(desk.files(&format!("mod{i}")) == desk.files("mod"));
        assert_holds(&desk.ok("scan game.zip").out, &["LZEXE 0.91"]);
    }
}

/// Both old methods can store a byte as 9 bits, which is all the compressor this needs.
#[test]
fn zips_made_with_shrink_and_implode_open() {
    let (desk, content) =
        (Desk::empty(), read_files(&testdata("dave")).remove("LEVEL01.DD2").unwrap());
    let flat_tree = [3, 0xF5, 0xF5, 0xF5, 0xF5];
    for (method, start, shift) in [(1, Vec::new(), 0), (6, flat_tree.repeat(2), 1)] {
        let bits: Vec<u8> = content
            .iter()
            .flat_map(|&byte| {
                (0..9).map(move |i| ((u16::from(byte) << shift | shift) >> i & 1) as u8)
            })
            .collect();
        let packed = [
            start,
            bits.chunks(8).map(|bits| bits.iter().rfold(0, |byte, bit| byte << 1 | bit)).collect(),
        ]
        .concat();
        let mut crc = flate2::Crc::new();
        crc.update(&content);
        let words = |words: &[usize]| {
            words.iter().flat_map(|&word| (word as u32).to_le_bytes()).collect::<Vec<_>>()
        };
        let entry = words(&[10, method, 0, crc.sum() as usize, packed.len(), content.len(), 11]);
        let entry = [&entry[..6], &entry[8..]].concat();
        let local = [b"PK\x03\x04", &entry[..], b"LEVEL01.DD2", &packed].concat();
        let central = [b"PK\x01\x02\x0A\0", &entry[..], &[0; 14], b"LEVEL01.DD2"].concat();
        let end = [b"PK\x05\x06", &words(&[0, 0x1_0001, central.len(), local.len()])[..], &[0, 0]]
            .concat();
        desk.write("old.zip", [local, central, end].concat());
        desk.ok(&format!("unpack old.zip -o mod{method}"));
        assert_eq!(desk.read(&format!("mod{method}/original/LEVEL01.DD2")), content);
    }
}

#[test]
fn zip_entries_cannot_escape() {
    let desk = Desk::empty();
    for name in ["../evil", "/evil", "a/../../evil", "C:\\evil", "..\\evil"] {
        desk.write("game.zip", zip(within("", "keen").into_iter().chain([(name.into(), vec![1])])));
        assert_holds(&desk.fails("unpack game.zip -o mod"), &["game.zip", "points outside"]);
    }
    desk.write("game.zip", &zip(within("", "keen"))[..900]);
    assert_holds(&desk.fails("info game.zip"), &["not a whole zip"]);
}

#[test]
fn several_games_need_a_choice() {
    let desk = Desk::with("keen");
    desk.write_all("game", &within("", "wolf"));
    assert_holds(
        &desk.fails("unpack game -o mod"),
        &["--game CK4  Commander Keen 4", "--game WL1", "--game"],
    );
    assert_holds(&desk.fails("unpack game -o mod --game CK5"), &["no game CK5"]);
    assert_holds(&desk.ok("unpack game -o mod --game wl1").out, &["Wolfenstein"]);
    desk.assert_packs_unchanged();

    desk.write("both.zip", zip(within("k/", "keen").into_iter().chain(within("w/", "wolf"))));
    assert_holds(
        &desk.fails("info both.zip"),
        &["--game CK4  Commander Keen 4 1.4, in k", "--game"],
    );
    assert_holds(
        &(desk.ok("info both.zip --game w").out + &desk.ok("info both.zip --game CK4").out),
        &["Wolfenstein", "Keen 4"],
    );
}

/// Makes an edit that changes each of the tables of a Keen game.
fn edit_everything(desk: &Desk) {
    desk.write(TITLE, Rgba::filled(8, 8, RED).to_png());
    desk.write("mod/audio/pc/0000.toml", "priority = 0\nnotes = [9]");
    desk.replace("mod/levels/foreground.tsx", "value=\"0\"", "value=\"1\"");
    let level =
        desk.files("mod/levels").into_iter().find(|(name, _)| name.starts_with("0000")).unwrap().1;
    desk.write("mod/levels/0001.tmx", level);
}

#[test]
fn targets_leave_the_exe_alone_and_open_again_with_the_edits() {
    let mut report = String::new();
    for (game, target) in
        [("keen", "ckpatch"), ("dreams", "ckpatch"), ("keen-mod", "ckpatch"), ("keen", "omnispeak")]
    {
        let desk = Desk::unpacked(game);
        edit_everything(&desk);
        let (for_dos, packed) =
            (desk.pack("--optimize"), desk.pack(&format!("--optimize --target {target}")));
        for (new, expected) in packed.archives().iter().zip(for_dos.archives()) {
            assert_eq!(new.chunks(), expected.chunks(), "{game} {target}");
        }
        assert_eq!(packed.tile_properties(), for_dos.tile_properties());
        let original = desk.files("game");
        let said = desk.ok(&format!("pack mod -o out --optimize --target {target}")).out;
        report += &format!("\n# {game} for {target}\n");
        report.extend(said.split_inclusive('\n').skip(1));
        for (name, bytes) in
            desk.files("out").into_iter().filter(|(name, bytes)| original.get(name) != Some(bytes))
        {
            if name.ends_with("PAT") {
                let script = String::from_utf8(bytes).unwrap().replace("\r\n", " ¶\n");
                report += &format!("{name}:\n{script}");
            } else {
                report += &format!("{name}, {} bytes\n", bytes.len());
            }
        }
    }
    insta::assert_snapshot!(report);
}

#[test]
fn a_ckpatch_mod_packs_under_its_own_names() {
    let desk = Desk::unpacked("keen-mod");
    desk.write(TITLE, Rgba::filled(8, 8, RED).to_png());
    for target in ["dos", "ckpatch"] {
        assert!(desk.ok(&format!("pack mod -o out --target {target}")).out.ends_with(
            "Changed: ROBOHEAD.DAT, RoboGfx.dat\nIt needs CKPatch, unless you pack it \
             with --target standalone. In DOS, start it with: CK4PATCH ROBO.PAT\n"
        ));
    }
    assert_eq!(image(&desk.open("out"), "robogfx.dat", 4).width(), 8);
}

#[test]
fn a_target_that_does_not_suit_says_why() {
    let other_version = Desk::with("keen");
    let mut program = idformats::exe::Executable::parse(&other_version.read("game/KEEN4E.EXE"))
        .unwrap()
        .unpacked()
        .to_vec();
    program[4] -= 1;
    other_version.write("game/KEEN4E.EXE", program);
    other_version.ok("unpack game -o mod");
    for (desk, target, words) in [
        (&Desk::unpacked("wolf"), "ckpatch", "not Wolfenstein"),
        (&Desk::unpacked("dreams"), "omnispeak", "not Keen Dreams"),
        (&other_version, "ckpatch", "KEEN4E.EXE is another version"),
        (&other_version, "omnispeak", "KEEN4E.EXE is another version"),
    ] {
        assert_holds(&desk.fails(&format!("pack mod -o out --target {target}")), &[words]);
    }
}

#[test]
fn lowercase_replaces_the_earlier_names() {
    let desk = Desk::unpacked("wolf");
    desk.ok("pack mod -o out");
    desk.ok("pack mod -o out --lowercase");
    assert!(
        desk.files("out")
            == desk
                .files("game")
                .into_iter()
                .map(|(name, bytes)| (name.to_lowercase(), bytes))
                .collect()
    );
}

#[test]
fn generate_writes_completions_man_pages_and_the_schema() {
    let desk = Desk::empty();
    desk.ok("generate -o share");
    assert_holds(&desk.text("share/completions/extract.bash"), &["--rebuild"]);
    assert_holds(&desk.text("share/man/extract-pack.1"), &["lowercase"]);
    assert_holds(&desk.text("share/manifest.schema.json"), &["format_version", "sound_digital"]);
}
