//! Mods with an engine of their own: plain graphics, and KMF songs.

use idformats::asset::{Asset, Music};
use idformats::{Game, Kind};

use crate::support::{Desk, WHITE, assert_holds, asset, image};

const GRAPHICS: &str = "EGAGRAPH.SRC";
const AUDIO: &str = "AUDIOT.SRC";
/// The chunks of a KMF song, of an IMF song, and of a KMF song that is too long for IMF.
const SONGS: [usize; 3] = [6, 7, 8];

/// Makes a desk whose game lacks the files that only the modder's tools read.
fn as_released() -> Desk {
    let desk = Desk::with("keen-source");
    desk.remove("game/EGADICT.SRC");
    desk.remove("game/GFXINFOE.SRC");
    desk
}

fn song(game: &Game, file: &str, index: usize) -> Music {
    let Asset::Music(song) = asset(game, file, index) else { panic!("chunk {index} is no song") };
    song
}

/// Each write of a song with the tick at which it happens, and the song's length.
fn timeline(song: &Music) -> (Vec<(u64, u8, u8)>, u64) {
    let mut writes = Vec::new();
    let mut tick = 0;
    for (register, value, delay) in song.events() {
        if register != 0 {
            writes.push((tick, register, value));
        }
        tick += u64::from(delay);
    }
    (writes, tick)
}

fn is_kmf(game: &Game, file: &str, index: usize) -> bool {
    game.archive(file).unwrap().chunk(index).unwrap().starts_with(b"KMF\x1A")
}

/// A KMF file with one note of 300 ticks, and a rest of 100.
fn kmf_file(rate: u16) -> Vec<u8> {
    let blocks = [2, 255, 0xA1, 0x98, 0xB1, 0x31, 0, 45, 1, 100, 0xB1, 0x11];
    [&b"KMF\x1A"[..], &rate.to_le_bytes(), &[blocks.len() as u8, 0], &blocks].concat()
}

#[test]
fn plain_graphics_open_alike_with_and_without_the_tools_files() {
    for desk in [Desk::with("keen-source"), as_released()] {
        let run = desk.ok("unpack game -o mod");
        assert!(!run.err.contains(GRAPHICS) && !run.err.contains(AUDIO), "{}", run.err);
        let game = desk.open("game");
        let sheets = game.entries().iter().filter(|entry| entry.kind() == Kind::Tiles);
        let chunks: Vec<_> = sheets.map(|sheet| sheet.chunks()).collect();
        assert_eq!(chunks, [12..13, 13..14, 14..50, 50..86]);
        assert!(game.tile_properties().is_some());
        desk.assert_packs_unchanged();
        desk.ok("pack mod -o rebuilt --rebuild");
        assert!(desk.read("rebuilt/AUDIOT.SRC") == desk.read("game/AUDIOT.SRC"));
    }
}

#[test]
fn plain_graphics_stay_plain_even_if_optimised() {
    for desk in [Desk::with("keen-source"), as_released()] {
        desk.ok("unpack game -o mod");
        desk.paint("mod/graphics/pictures/0005.png", |picture| picture.set(1, 1, WHITE));
        let run = desk.ok("pack mod -o out --optimize");
        assert_holds(&run.err, &["the game reads this file without one"]);

        let game = desk.open("out");
        assert_eq!(image(&game, GRAPHICS, 5).pixels()[33].color, 15);
        let chunk = game.archive(GRAPHICS).unwrap().chunk(5).unwrap();
        assert!(desk.read("out/EGAGRAPH.SRC").windows(chunk.len()).any(|stored| stored == chunk));
        assert!(desk.files("out").keys().eq(desk.files("game").keys()));
    }
}

#[test]
fn kmf_songs_become_imf_files_that_the_preview_plays() {
    let desk = Desk::unpacked("keen-source");
    let game = desk.open("game");
    for index in SONGS {
        let file = desk.read(&format!("mod/audio/music/{index:04}.imf"));
        assert_eq!(Music::from_imf(&file, 560).unwrap(), song(&game, AUDIO, index));
    }
    assert!(desk.read("mod/audio/music/0008.imf").len() > 65_535);
    assert_eq!(song(&game, AUDIO, 6).ticks(), 8 * 50 + 2 * 20);

    desk.ok("preview mod");
    let previews = desk.files("mod/preview");
    let sounds = previews.keys().filter(|name| name.ends_with(".wav"));
    assert_eq!(sounds.count(), 6 + SONGS.len());
}

#[test]
fn a_song_keeps_its_slots_format_unless_it_only_fits_as_kmf() {
    let desk = Desk::unpacked("keen-source");
    let original = desk.open("game");
    let files = SONGS.map(|index| desk.read(&format!("mod/audio/music/{index:04}.imf")));
    let moves = [(6, 1), (7, 2), (8, 0)];
    for (slot, from) in moves {
        desk.write(&format!("mod/audio/music/{slot:04}.imf"), &files[from]);
    }

    let game = desk.pack("");
    for (slot, from) in moves {
        assert!(is_kmf(&game, AUDIO, slot));
        let expected = timeline(&song(&original, AUDIO, SONGS[from]));
        assert_eq!(timeline(&song(&game, AUDIO, slot)), expected);
    }

    desk.write("mod/audio/music/0007.imf", kmf_file(560));
    assert!(!is_kmf(&desk.pack(""), AUDIO, 7));
}

#[test]
fn a_kmf_file_in_a_stock_game_becomes_imf_at_the_games_rate() {
    let desk = Desk::unpacked("keen");
    desk.write("mod/audio/music/0009_mine.kmf", kmf_file(280));
    let game = desk.pack("");
    assert!(!is_kmf(&game, "AUDIO.CK4", 9));
    let writes = vec![(0, 0xA1, 0x98), (0, 0xB1, 0x31), (600, 0xB1, 0x11)];
    assert_eq!(timeline(&song(&game, "AUDIO.CK4", 9)), (writes, 800));

    desk.ok("share mod -o mod.zip");
    desk.ok("apply mod.zip game -o theirs");
    desk.ok("upgrade theirs");
    desk.ok("pack theirs -o their-game");
    assert!(desk.files("their-game") == desk.files("out"));

    desk.change("mod/audio/music/0009_mine.kmf", |bytes| bytes.truncate(15));
    assert_holds(&desk.fails("pack mod -o out"), &["0009_mine.kmf", "KMF song is cut short"]);
}
