//! The cases for the rules that games share, and for those of Catacomb and Keen 1 to 3.

use idformats::asset::{Asset, Image, Music, Pixel, Value};
use idformats::{Kind, Target};

use super::{Case, Work, clear, open, refused, solid, try_cases, warned};

/// The places of two raw chunks of the synthetic Keen 5, counted from its last.
const FIRST_DEMO: usize = 4;
const EXIT_SCREEN: usize = 9;

/// Replaces a raw chunk of the graphics.
fn set_raw(work: &mut Work, place_from_last: usize, bytes: Vec<u8>) {
    let entries = work.game.entries().iter().rev();
    let mut raw =
        entries.filter(|entry| entry.kind() == Kind::Raw && entry.file().contains("GRAPH"));
    work.editor.set_unchecked(raw.nth(place_from_last).unwrap(), &Asset::Raw(bytes)).unwrap();
}

pub const CASES: &[Case] = &[
    warned("ignored-by-port", "wolf", "lives of [start]", |work, over| {
        work.options.target = [Target::Dos, Target::Wolf4Sdl][over];
        work.setting("gameplay", "lives", Value::Number(7));
    }),
    refused("demo-level", "keen5", "level 99, which does not exist", |work, over| {
        set_raw(work, FIRST_DEMO, vec![[0, 99][over], 0, 2, 0, 5, 5]);
    }),
    warned("demo-length", "keen5", "6 bytes of keys, but only 4", |work, over| {
        set_raw(work, FIRST_DEMO, vec![0, 0, [4, 6][over], 0, 5, 5, 5, 5]);
    }),
    warned("demo-length", "keen5", "records of 2", |work, over| {
        set_raw(work, FIRST_DEMO, vec![0, 0, [2, 3][over], 0, 5, 5, 5, 5]);
    }),
    warned("demo-length", "keen5", "shorter than its header", |work, over| {
        set_raw(work, FIRST_DEMO, [0, 0, 2, 0, 5, 5][..6 - 3 * over].to_vec());
    }),
    warned("text-screen", "keen5", "Put any 7 bytes in front", |work, over| {
        set_raw(work, EXIT_SCREEN, vec![b'A'; [4007, 4000][over]]);
    }),
    warned("text-screen", "keen5", "not as ANSI", |work, over| {
        set_raw(work, EXIT_SCREEN, vec![b'A'; 4008 + over]);
    }),
    refused("help-start", "keen", "must open with ^P", |work, over| {
        work.text(format!("{}\n^P\n^E", [" ", "Hi"][over]))
    }),
    refused("help-end", "keen", "must end with ^E", |work, over| {
        work.text(["^P\n^e", "^P\n"][over].into())
    }),
    refused("help-end", "wolf", "byte 30,001", |work, over| {
        work.text(format!("^P\n{}^E", " ".repeat(29_995 + over)))
    }),
    refused("help-word", "keen", "line 3: 80 characters", |work, over| {
        work.text(format!("^P\n\n^C4{} x\n^E", "w".repeat(79 + over)))
    }),
    warned("help-width", "keen", "305 pixels wide, but the page is only 300", |work, over| {
        work.text(format!("^P\n{}\n^E", "D".repeat(60 + over)))
    }),
    warned(
        "help-picture",
        "keen",
        "is 7, but it must be the number of a picture. Use a number from 4 to 6",
        |work, over| work.text(format!("^P\n^G8,16,{}\n^E", 6 + over)),
    ),
    warned("help-accents", "keen", "line 2: column 3 holds 'ñ'", |work, over| {
        work.text(format!("^P\nSe{}or\n^E", ["n", "ñ"][over]))
    }),
    warned("song-voice", "wolf", "voice 0", |work, over| {
        work.change(Kind::Music, 1, |song| {
            *song = Asset::Music(Music::from_events([(0xB1 - over as u8, 0x31, 9)], 560))
        })
    }),
    warned("song-pace", "wolf", "12,600 writes", |work, over| {
        // The pause after the last write does not count.
        let mut events = vec![(0xA1, 0x40, 0); 16 + over];
        events.push((0xA1, 0x40, 900));
        work.change(Kind::Music, 1, |song| *song = Asset::Music(Music::from_events(events, 700)))
    }),
    warned("picture-size", "keen", "328x8", |work, over| {
        work.image(Kind::Picture, 1, solid(320 + 8 * over, 8))
    }),
    warned("lost-transparency", "keen", "lost all", |work, over| {
        work.image(Kind::Sprite, 0, [clear, solid][over](16, 16))
    }),
    warned("lost-transparency", "keen", "alpha channel", |work, over| {
        work.change(Kind::Tiles, 3, |tiles| {
            let Asset::Tiles(tiles) = tiles else { panic!() };
            tiles.tiles[2 - over..].fill(Some(solid(16, 16)));
        })
    }),
    refused("map-checksum", "blake", "CORRUPTED GAME FILE", |work, over| {
        work.level(|cells| cells.put(0, (0, 0), 1 + over as u16))
    }),
    refused("level-size", "catacomb", "at most 64x64", |work, over| work.resize(64 + over, 17)),
    warned("level-slot", "catacomb", "slots 0 to 18", |work, over| {
        work.copy_level(18 + over, None, 0, |_| {})
    }),
    warned("catacomb-picture", "catacomb", "72x64", |work, over| {
        work.image(Kind::Picture, 3, solid(64 + 8 * over, 64))
    }),
    warned("catacomb-picture", "catacomb", "48x63", |work, over| {
        work.image(Kind::Picture, 3, solid(48, 64 - over))
    }),
    warned("catacomb-picture", "catacomb", "blank", |work, over| {
        work.image(Kind::Picture, 3, Image::filled(48, 64, Pixel::opaque(4 + over as u8)))
    }),
    refused("catacomb-actors", "catacomb", "101 actors", |work, over| {
        work.level(|cells| cells.fill(2, (2, 2), 30, 98 + over, 0x100 + 22))
    }),
    warned("no-start", "catacomb", "values 1 to 4", |work, over| {
        work.level(|cells| cells.fill(2, (4, 12), 20, 18, [4, 0][over]))
    }),
    // 12 columns of 32 single pixels come to 11,558 bytes, and each further pixel adds 30.
    refused("catacomb-shape", "catacomb", "11,801 bytes", |work, over| {
        let is_drawn = |x, y: usize| y.is_multiple_of(2) && 32 * x + y / 2 < 12 * 32 + 7 + over;
        let pixel = |x, y| Pixel::opaque(if is_drawn(x, y) { 1 } else { 5 });
        work.image(Kind::Picture, 3, Image::from_fn(48, 64, pixel))
    }),
    refused("vorticons-level-bytes", "keen1", "at most 65,535", |work, over| {
        work.new_level(1, (128, 127 + over), |_| {})
    }),
    refused("vorticons-actors", "keen1", "80 actors", |work, over| {
        work.new_level(1, (24, 24), |cells| cells.fill(1, (2, 2), 20, 79 + over, 1))
    }),
    warned("vorticons-actors", "keen3", "80 actors", |work, over| {
        work.new_level(1, (24, 24), |cells| cells.fill(1, (2, 2), 20, 79 + over, 18))
    }),
    warned("vorticons-cannons", "keen1", "17 cannons", |work, over| {
        work.new_level(1, (24, 24), |cells| cells.fill(1, (2, 2), 20, 16 + over, 7))
    }),
    warned("vorticons-entrance", "keen1", "level 3", |work, over| {
        work.new_level(80, (24, 24), |cells| cells.put(1, (5, 5), 0x8002 + over as u16))
    }),
    warned("level-slot", "keen1", "levels 1 to 16", |work, over| {
        work.new_level(16 + over, (24, 24), |_| {})
    }),
    warned("missing-art", "keen1", "tile 39", |work, over| {
        work.new_level(1, (24, 24), |cells| cells.put(0, (5, 5), 38 + over as u16))
    }),
    warned("vorticons-text-lines", "keen1", "201 lines", |work, over| {
        work.text(vec!["word ".repeat(7); 200 + over].join("\n").trim_end().into())
    }),
];

#[test]
fn each_rule_holds_exactly() {
    try_cases(CASES);
}

#[test]
fn a_game_that_only_shares_formats_gets_no_names_or_rules() {
    let game = open("blake");
    assert_eq!(game.title(), Some("Blake Stone: Aliens of Gold (shareware)"));
    let symbols = game.legend().into_iter().flat_map(|plane| plane.symbols);
    let names: std::collections::BTreeSet<_> = symbols.map(|symbol| symbol.name).collect();
    assert_eq!(names, ["", "wall"].into());
    let mut work = Work::new(&game);
    work.level(|cells| cells.fill(0, (2, 2), 60, 70, 91));
    assert_eq!(work.findings().iter().map(|f| f.rule).collect::<Vec<_>>(), ["map-checksum"]);

    let mut options = idformats::PackOptions::default();
    options.rebuild = true;
    let rebuilt = game.edit().pack(&options).unwrap().files;
    assert!(rebuilt.get("GAMEMAPS.BS1") == game.files().get("GAMEMAPS.BS1"));
}
