//! Tests opening games inside installers, archives and disk images.

use serde_json::json;

use crate::support::*;

/// Makes a desk with the synthetic Keen in `game`, and beside it each kind of download of it.
fn desk() -> Desk {
    let desk = Desk::with("keen");
    desk.write_all(".", &read_files(&testdata("downloads")));
    desk
}

#[test]
fn every_kind_of_download_gives_the_mod_of_the_installed_game() {
    let desk = desk();
    desk.write(
        "keen4.zip",
        zip(desk.files("apogee").into_iter().map(|(n, b)| (format!("K/{n}"), b))),
    );
    desk.write("disk.zip", zip(desk.files("floppy")));
    desk.write("twice.zip", zip([("disk.zip", desk.read("disk.zip"))]));
    let settings = (".jsdos/dosbox.conf".to_owned(), b"[autoexec]".to_vec());
    desk.write("keen4.jsdos", zip(desk.files("hard-disk").into_iter().chain([settings])));
    desk.write("misnamed.zip", desk.read("arj/KEEN4.ARJ"));
    desk.write("nameless", desk.read("apogee/CK4SW14.SHR"));
    desk.write("one/K4.1", desk.read("pkzip-program/K4.EXE"));
    desk.ok("unpack game -o expected");
    for (download, way) in [
        ("apogee", "CK4SW14.SHR"),
        ("apogee/CK4SW14.SHR", "CK4SW14.SHR"),
        ("apogee/INSTALL.EXE", "CK4SW14.SHR"),
        ("keen4.zip", "keen4.zip > CK4SW14.SHR"),
        ("arj/KEEN4.ARJ", "KEEN4.ARJ"),
        ("arj-program/K4-ASP.EXE", "K4-ASP.EXE"),
        ("pkzip-program/K4.EXE", "K4.EXE"),
        ("one/K4.1", "K4.1"),
        ("floppy/DISK1.IMG", "DISK1.IMG > CK4SW14.SHR"),
        ("twice.zip", "twice.zip > disk.zip > DISK1.IMG > CK4SW14.SHR"),
        ("keen4.jsdos", "keen4.jsdos > keen4.img"),
        ("misnamed.zip", "misnamed.zip"),
        ("nameless", "nameless"),
    ] {
        let run = desk.ok(&format!("unpack {download} -o mod"));
        assert_holds(&run.out, &[&format!("files from {way} to mod")]);
        assert!(desk.files("mod") == desk.files("expected"), "{download}");
        desk.remove("mod");
    }
    assert_holds(&desk.ok("info disk.zip").out, &["Found in disk.zip > DISK1.IMG > CK4SW14.SHR"]);
    assert_eq!(desk.json("info floppy")["way"], json!(["DISK1.IMG", "CK4SW14.SHR"]));
    assert_eq!(desk.json("info game")["way"], json!([]));
}

#[test]
fn an_installed_game_wins_over_an_installer_beside_it() {
    let desk = desk();
    desk.write_all("game", &desk.files("deice"));
    desk.write("game/BROKEN.ARJ", [0x60, 0xEA, 9]);
    desk.ok("unpack game -o mod");
    desk.assert_packs_unchanged();
    assert_holds(&desk.ok("game/KEEN.1").out, &["Keen 4", "to game-mod"]);

    // This one has no file of a known name.
    desk.write("apogee/TITLE.BIN", std::fs::read(testdata("dave/TITLE1.DD2")).unwrap());
    assert_eq!(desk.json("info apogee")["archives"][0]["file"], "TITLE.BIN");
}

#[test]
fn several_games_are_listed_and_a_drop_unpacks_each() {
    let desk = desk();
    let mut disks: Files = desk.files("deice");
    let second = zip([("KEEN.2", disks.remove("KEEN.2").unwrap())]);
    desk.write("set.zip", zip([("A.ZIP", zip(disks)), ("B.ZIP", second)]));
    for download in ["deice", "deice/DEICE.EXE", "deice/KEEN.DAT", "deice/KEEN.2", "set.zip"] {
        let error = desk.fails(&format!("info {download}"));
        assert_holds(&error, &["--game CK1  Commander Keen 1", "--game CK3  Commander Keen 3"]);
    }
    desk.ok("set.zip");
    assert_eq!(
        desk.read("set-ck1-mod/original/KEEN1.EXE"),
        read_files(&testdata("keen1"))["KEEN1.EXE"]
    );
    assert_holds(&desk.text("set-ck3-mod/manifest.json"), &["\"id\": \"CK3\""]);

    desk.write_all("both", &desk.files("apogee"));
    desk.write_all("both", &desk.files("arj"));
    desk.write_all("both", &desk.files("deice"));
    let error = desk.fails("info both");
    assert_holds(&error, &["--game CK4SW14.SHR ", "--game KEEN4.ARJ/KEEN ", "--game CK3 "]);
    assert_eq!(desk.json("info both --game KEEN4.ARJ/KEEN")["way"], json!(["KEEN4.ARJ"]));
}

#[test]
fn a_shared_mod_applies_to_any_download() {
    let desk = desk();
    let settings = (".jsdos/dosbox.conf".to_owned(), b"[autoexec]".to_vec());
    desk.write("keen4.jsdos", zip(desk.files("game").into_iter().chain([settings])));
    desk.ok("unpack keen4.jsdos -o mod");
    desk.paint("mod/graphics/pictures/0004.png", |image| image.set(1, 1, RED));
    desk.ok("share mod -o red.zip");
    desk.pack("");
    for download in ["floppy/DISK1.IMG", "apogee/INSTALL.EXE", "arj"] {
        desk.ok(&format!("apply red.zip {download} -o theirs"));
        desk.ok("pack theirs -o their-game");
        assert_eq!(desk.read("their-game/EGAGRAPH.CK4"), desk.read("out/EGAGRAPH.CK4"));
        desk.remove("theirs");
        desk.remove("their-game");
    }
}

#[test]
fn damage_is_an_error_that_names_the_file() {
    let refused = |file: &str, change: &dyn Fn(&mut Vec<u8>), parts: &[&str]| {
        let desk = desk();
        desk.change(file, change);
        let folder = file.split('/').next().unwrap();
        assert_holds(&desk.fails(&format!("unpack {folder} -o mod")), parts);
    };
    let cut = |bytes: &mut Vec<u8>| bytes.truncate(bytes.len() / 2);
    let flip = |bytes: &mut Vec<u8>| bytes[5000] ^= 1;
    let shr = "apogee/CK4SW14.SHR";
    refused(shr, &cut, &[shr, "cut short in EGAGRAPH.CK4"]);
    refused(shr, &|bytes| bytes[16] -= 1, &["lists 4 files, but holds more"]);
    refused(shr, &|bytes| bytes[58 + 168 + 1] = 9, &["AUDIO.CK4: its data is damaged"]);
    refused(shr, &|bytes| bytes[58..61].copy_from_slice(b"..\\"), &["points outside"]);
    refused("arj/KEEN4.ARJ", &flip, &["KEEN4.ARJ", "checksum of KEEN/EGAGRAPH.CK4"]);
    refused("arj/KEEN4.ARJ", &|bytes| bytes.truncate(bytes.len() - 4), &["after KEEN/README.TXT"]);
    refused("arj-escaping/KEEN4.ARJ", &|_| {}, &["../EGAGRAPH.CK4 points outside"]);
    refused("arj-program/K4-ASP.EXE", &|bytes| bytes.truncate(100), &["K4-ASP.EXE", "cut short"]);
    refused("pkzip-program/K4.EXE", &cut, &["K4.EXE: it is not a whole zip"]);
    refused("pkzip-program/K4.EXE", &flip, &["K4.EXE: EGAGRAPH.CK4"]);
    refused("deice/KEEN.2", &cut, &["KEEN.DAT lists", "a part is cut short"]);
    refused(
        "deice/KEEN.1",
        &|bytes| bytes[0] = 0,
        &["KEEN.DAT", "the first is missing or damaged"],
    );
    refused("hard-disk/keen4.img", &|bytes| bytes.truncate(6000), &["keen4.img", "cut short"]);

    let desk = desk();
    desk.remove("deice/KEEN.2");
    assert_holds(&desk.fails("info deice"), &["KEEN.2 is missing"]);
}

/// Sets the flags in the ARJ header that starts at `start`, and mends its checksum.
fn set_arj_flags(archive: &mut [u8], start: usize, flags: u8) {
    let body_len = usize::from(u16::from_le_bytes([archive[start + 2], archive[start + 3]]));
    let (body, rest) = archive[start + 4..].split_at_mut(body_len);
    body[4] = flags;
    rest[..4].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
}

#[test]
fn damage_protection_does_not_make_an_arj_a_volume() {
    let desk = desk();
    let plain = desk.read("arj/KEEN4.ARJ");
    let first_member = 2 + plain[2..].windows(2).position(|mark| mark == [0x60, 0xEA]).unwrap();
    let write_with_flags = |header: usize, flags: u8| {
        let mut archive = plain.clone();
        set_arj_flags(&mut archive, header, flags);
        archive.extend(b"PSigx and the data for repairs");
        desk.write("flagged.arj", archive);
    };

    write_with_flags(0, 0x18);
    desk.ok("unpack flagged.arj -o mod");
    desk.assert_packs_unchanged();

    for (header, flags) in [(0, 0x04), (first_member, 0x04), (first_member, 0x08)] {
        write_with_flags(header, flags);
        assert_holds(&desk.fails("info flagged.arj"), &["one volume of a split ARJ"]);
    }
}

#[test]
fn the_limits_hold_for_all_layers_together() {
    let desk = desk();
    // Eight zeros, and then runs of 518 more.
    let data = [&[0, 6][..], &[0; 9], &[1, 0xFE, 3].repeat(90_000), &[1, 0xFF]].concat();
    let mut bomb = desk.read("apogee/CK4SW14.SHR")[..58 + 168].to_vec();
    bomb[16] = 1;
    bomb[58 + 0x88..][..4].copy_from_slice(&(data.len() as u32).to_le_bytes());
    bomb.extend(data);
    desk.write("bomb.zip", zip(["A", "B", "C"].map(|name| (name, bomb.clone()))));
    assert_holds(&desk.fails("info bomb.zip"), &["bomb.zip/C", "over the limit of 134,217,728"]);

    let crowd = zip((0..4000).map(|i| (format!("{i}.TXT"), Vec::new())));
    desk.write("crowd.zip", zip(["A", "B", "C"].map(|name| (name, crowd.clone()))));
    assert_holds(&desk.fails("info crowd.zip"), &["more than 10,000 files"]);

    let nested =
        |depth| (0..depth).fold(desk.read("arj/KEEN4.ARJ"), |inner, _| zip([("Z", inner)]));
    desk.write("deep.zip", nested(6));
    desk.ok("info deep.zip");
    desk.write("deep.zip", nested(7));
    assert_holds(&desk.fails("info deep.zip"), &["inside 6 other"]);
}

#[test]
fn other_wrappers_are_refused_by_name() {
    let desk = desk();
    let program = desk.read("apogee/INSTALL.EXE");
    for (bytes, name) in [
        (b"Rar!\x1A\x07\0".to_vec(), "a RAR archive"),
        (b"7z\xBC\xAF\x27\x1C".to_vec(), "a 7z archive"),
        ([&[b'a'; 257][..], b"ustar\x0000"].concat(), "a tar archive"),
        (b"\x1F\x8B\x08\0".to_vec(), "a gzip file"),
        (b"BZh91AY&SY".to_vec(), "a bzip2 file"),
        (b"\xFD7zXZ\0".to_vec(), "an xz file"),
        (b"\x28\xB5\x2F\xFD".to_vec(), "a zstd file"),
        (b"MSCF\0\0\0\0".to_vec(), "a CAB archive"),
        ([&program[..], b"MSCF\0\0\0\0"].concat(), "a CAB archive"),
        ([&program[..], b"\x20\0-lh5-"].concat(), "an LHA archive"),
        ([&[0; 0x8001][..], b"CD001"].concat(), "a CD image"),
    ] {
        desk.write("other/download", &bytes);
        desk.write("other.zip", zip([("download", bytes.clone())]));
        for download in ["other", "other/download", "other.zip"] {
            assert_holds(&desk.fails(&format!("info {download}")), &[name, "7-Zip"]);
        }
        desk.write("apogee/download", bytes);
        desk.ok("info apogee");
    }
}

#[test]
fn games_and_maps_that_are_not_read_are_refused_by_name() {
    let desk = Desk::with("wolf");
    desk.write("dave/EGADAVE.DAV", [1; 100]);
    assert_holds(&desk.fails("info dave"), &["the first Dangerous Dave"]);
    desk.change("game/GAMEMAPS.WL1", |bytes| bytes[..8].copy_from_slice(b"TED6v1.2"));
    assert_holds(&desk.fails("info game"), &["GAMEMAPS.WL1: these maps are in TED6's format"]);
    desk.ok("unpack game -o mod --only graphics,audio");
}

#[test]
fn a_folder_that_is_named_after_its_game_s_extension_is_offered_once() {
    let desk = Desk::with("keen");
    desk.write_all("all/CK4", &desk.files("game"));
    desk.write_all("all/wolf", &read_files(&testdata("wolf")));
    assert_holds(&desk.fails("info all"), &["--game CK4  Commander Keen 4"]);

    desk.write_all("all/copy", &desk.files("game"));
    assert_holds(&desk.fails("info all"), &["--game CK4 ", "--game copy "]);
    desk.ok("info all --game CK4");
}
