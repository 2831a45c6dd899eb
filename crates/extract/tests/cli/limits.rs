//! Input past a limit is refused. On Linux that is checked under a memory cap of 1 GiB.

use std::process::Command;

use crate::support::*;

/// Checks that a command fails with these words in its error, and does not make the folder `new`.
#[track_caller]
fn assert_refused(desk: &Desk, arguments: &str, words: &[&str]) {
    let mut command = desk.command(arguments);
    if cfg!(target_os = "linux") {
        command = Command::new("sh");
        command.args([
            "-c",
            &format!("ulimit -v 1048576; exec \"$0\" {arguments}"),
            env!("CARGO_BIN_EXE_extract"),
        ]);
        // Each thread reserves address space, which would make the cap depend on the machine.
        command.current_dir(desk.path("")).env("RAYON_NUM_THREADS", "2");
    }
    let run = Run::of(&mut command);
    assert_eq!(run.code, Some(1), "{}", run.err);
    assert_holds(&run.err, words);
    assert!(!desk.path("new").exists());
}

/// Makes a file of this length that takes no room on the disk.
fn sparse_file(desk: &Desk, path: &str, len: u64) {
    std::fs::File::create(desk.path(path)).unwrap().set_len(len).unwrap();
}

#[test]
fn file_sizes_have_a_limit() {
    let desk = Desk::unpacked("keen");
    sparse_file(&desk, "game/MOVIE.DAT", 100 << 20);
    assert_refused(&desk, "unpack game -o new", &["MOVIE.DAT", "limit of 67,108,864"]);
    assert_refused(&desk, "scan game/MOVIE.DAT", &["limit of 67,108,864"]);
    ["game/MOVIE.DAT", "game/A", "game/B"]
        .into_iter()
        .for_each(|path| sparse_file(&desk, path, 50 << 20));
    assert_refused(&desk, "unpack game -o new", &["limit of 134,217,728"]);
    sparse_file(&desk, "mod/graphics/raw/0087.bin", 100 << 20);
    assert_refused(&desk, "pack mod -o new", &["0087.bin", "limit"]);
}

#[test]
fn decoded_sizes_have_a_limit() {
    let desk = Desk::with("dave");
    desk.change("game/TITLE1.DD2", |bytes| bytes[4..8].fill(0xFF));
    assert_refused(
        &desk,
        "unpack game/TITLE1.DD2 -o new",
        &["TITLE1.DD2", "4,294,967,295 decoded bytes"],
    );
    desk.write("huge.cmp", b"CMP1\x02\0\xFF\xFF\xFF\xFF\x01\0\0\0\0");
    assert_refused(&desk, "unpack huge.cmp -o new", &["huge.cmp", "limit of 16,777,216"]);
}

#[test]
fn chunks_that_share_an_offset_each_count() {
    let desk = Desk::empty();
    let chunk = [&60_000_u32.to_le_bytes()[..], &[1; 60_000]].concat();
    let table = |count: u32| {
        (0..count)
            .map(|i| i % 2 * 60_004)
            .chain([120_008])
            .flat_map(u32::to_le_bytes)
            .collect::<Vec<_>>()
    };
    desk.write("game/AUDIO.BIG", chunk.repeat(2));
    desk.write("game/AUDIODCT.BIG", huff_core::Dictionary::trivial().to_bytes());
    desk.write("game/AUDIOHED.BIG", table(40_000));
    assert_refused(
        &desk,
        "unpack game -o new",
        &["AUDIO.BIG", "in one game are over the limit of 67,108,864"],
    );
    desk.write("game/AUDIOHED.BIG", table(60_000));
    assert_refused(&desk, "unpack game -o new", &["AUDIOHED.BIG", "limit of 50,000"]);
}

#[test]
fn image_dimensions_have_a_limit() {
    let desk = Desk::unpacked("keen");
    let mut file = Vec::new();
    png::Encoder::new(&mut file, 60_000, 60_000)
        .write_header()
        .unwrap()
        .write_chunk(png::chunk::IDAT, &[])
        .unwrap();
    desk.write("mod/graphics/pictures/0004.png", file);
    assert_refused(&desk, "pack mod -o new", &["0004.png", "60000x60000"]);
}

#[test]
fn zip_contents_have_a_limit() {
    let desk = Desk::empty();
    desk.write("many.zip", zip((0..10_001).map(|i| (i.to_string(), Vec::new()))));
    assert_refused(&desk, "unpack many.zip -o new", &["more than 10,000 files"]);

    // The directory at the end states each entry's size, 24 bytes into its record.
    let zip = zip([("VSWAP.WL1", vec![0; 100_000])]);
    let size = zip.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap() + 24;
    for (stated, words) in [(0x7FFF_FFFF_u32, "over the limit"), (100, "damaged")] {
        desk.write("bomb.zip", [&zip[..size], &stated.to_le_bytes(), &zip[size + 4..]].concat());
        assert_refused(&desk, "unpack bomb.zip -o new", &["VSWAP.WL1", words]);
    }
}

#[test]
fn nesting_and_map_sizes_have_a_limit() {
    let desk = Desk::unpacked("keen");
    desk.write("mod/levels/0001.tmx", format!("<map>{}", "<group>".repeat(200_000)));
    desk.write("mod/levels/0003.tmx", "<map width=\"99999\" height=\"99999\"/>");
    desk.write("mod/levels/0004.tmx", "<!DOCTYPE map [<!ENTITY a \"aaaa\">]><map width=\"&a;\"/>");
    desk.write("mod/audio/pc/0000.toml", format!("notes = {}", "[".repeat(200_000)));
    assert_refused(
        &desk,
        "pack mod -o new",
        &["more than 64 deep", "99999x99999", "0004.tmx", "0000.toml"],
    );
    desk.replace(
        "mod/manifest.json",
        "{",
        &format!("{{\"deep\": {}{},", "[".repeat(200_000), "]".repeat(200_000)),
    );
    assert_refused(&desk, "pack mod -o new", &["manifest.json", "more than 64 deep"]);
}
