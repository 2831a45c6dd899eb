//! Detection and the archives. One file of a very small game is replaced.

use std::sync::LazyLock;

use huff_core::{Dictionary, Encoder};
use idformats::asset::Asset;
use idformats::{Files, Format, Game, HuffFile, OpenOptions, PackOptions};

use crate::games::{maps, some_files};
use crate::{Seed, Target, pick};

macro_rules! target {
    ($name:literal, $games:expr) => {{
        static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| cases($games));
        Target {
            name: $name,
            run: |case, bytes| pick(&CASES, case).run(bytes),
            seeds: || seeds(&CASES),
        }
    }};
}

pub const TARGETS: &[Target] = &[
    target!("graphics", vec![graphics()]),
    target!("audio", vec![some_files("wolf", &["AUDIO"]), some_files("netkeen", &["AUD"])]),
    target!("maps", vec![maps("keen"), maps("catacomb"), maps("dreams")]),
    target!("vswap", vec![vswap()]),
    target!(
        "single-files",
        vec![
            some_files("dave", &["LEVEL01"]),
            some_files("dreams", &["KDREAMS.CMP"]),
            Files::from_iter([("A.HUF", HuffFile::new(b"plain".into()).to_bytes().unwrap())]),
        ]
    ),
    target!(
        "vorticons",
        vec![
            some_files("keen1", &["LEVEL01"]),
            some_files("keen1", &["SOUNDS"]),
            some_files("keen1", &["STORYTXT"]),
            Files::from_iter([("FINALE.CK1", b"\x08\0\0\0\x02\x55\x82abc".into())]),
            some_files("keen1", &["EGAHEAD", "EGASPRIT"]),
            latch(),
        ]
    ),
];

struct Case {
    files: Files,
    replaced: String,
}

/// Dictionaries have a target of their own.
fn cases(games: Vec<Files>) -> Vec<Case> {
    let mut cases = Vec::new();
    for files in games {
        let names = files
            .iter()
            .map(|(name, _)| name)
            .filter(|name| !name.contains("DICT") && !name.contains("DCT"));
        cases.extend(names.map(|name| Case { files: files.clone(), replaced: name.into() }));
    }
    cases
}

fn seeds(cases: &[Case]) -> Vec<Seed> {
    let seed = |case: &Case| {
        let game = open(case.files.clone()).unwrap();
        let mut chunks = game.archives().iter().flat_map(|archive| archive.chunks());
        assert!(chunks.any(|chunk| chunk.data().is_some()), "{} is no seed", case.replaced);
        case.files.get(&case.replaced).unwrap().to_vec()
    };
    cases.iter().map(seed).enumerate().collect()
}

/// Keen 1's files open without its graphics too.
pub fn open(files: Files) -> idformats::Result<Game> {
    let mut options = OpenOptions::default();
    options.optional = vec![Format::Graphics];
    Game::open_with(files, &options)
}

impl Case {
    /// What opens must pack back to the same bytes, and survive being encoded again.
    fn run(&self, bytes: &[u8]) {
        let mut files = self.files.clone();
        files.insert(&self.replaced, bytes.to_vec());
        let Ok(game) = open(files) else { return };
        let mut options = PackOptions::default();
        assert!(game.edit().pack_unchecked(&options).unwrap().files == *game.files());
        // This takes many times as long as all the rest, so one input in 16 gets it.
        let is_sampled = bytes.iter().fold(0, |sum: u8, byte| sum.wrapping_add(*byte)) % 16 == 0;
        let chunks = game.archives().iter().flat_map(|archive| archive.chunks());
        if is_sampled
            && chunks.filter_map(|chunk| chunk.data()).map(<[u8]>::len).sum::<usize>() < 20_000
        {
            let mut editor = game.edit();
            for entry in game.entries() {
                drop(game.read(entry).map(|asset| editor.set_unchecked(entry, &asset)));
            }
            // A chunk that grows moves all the others.
            if let Some(raw) = game.entries().last().and_then(|entry| game.raw_entries(entry).pop())
            {
                drop(editor.set_unchecked(&raw, &Asset::Raw(bytes.into())));
            }
            options.rebuild = true;
            options.optimize = bytes.len().is_multiple_of(4);
            drop(editor.pack_unchecked(&options));
        }
    }
}

fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// One of each section. With codes of 8 bits, a changed byte changes one decoded byte.
fn graphics() -> Files {
    let sprite = words(&[1, 1, 0, 0, 0, 0, 16, 16, 1]);
    let sized = [words(&[1, 2]), words(&[1, 3]), sprite, vec![1; 8], vec![2; 15], vec![3; 5]];
    let tiles = [32, 40, 128, 160].map(|len| vec![4; len]);
    let dictionary = Dictionary::trivial();
    let mut data = Vec::new();
    let mut head = Vec::new();
    let chunks =
        sized.into_iter().map(|chunk| (true, chunk)).chain(tiles.map(|chunk| (false, chunk)));
    for (has_prefix, chunk) in chunks.chain([(true, b"^P text ^E".into())]) {
        head.extend(&data.len().to_le_bytes()[..3]);
        data.extend(&chunk.len().to_le_bytes()[..4 * usize::from(has_prefix)]);
        data.extend(Encoder::new(&dictionary).encode(&chunk).unwrap().bytes());
    }
    head.extend(&data.len().to_le_bytes()[..3]);
    let stated = some_files("netkeen", &["GFXINFO"]).get("GFXINFOE.NET").unwrap().to_vec();
    let tables = [("EGADICT.NET", dictionary.to_bytes().into()), ("GFXINFOE.NET", stated)];
    [("EGAGRAPH.NET", data), ("EGAHEAD.NET", head)].into_iter().chain(tables).collect()
}

/// A missing wall, a sprite of one pixel, a sound, and the list of sounds.
fn vswap() -> Files {
    let header = words(&[4, 1, 2, 0, 0, 30, 0, 46, 0, 50, 0, 0, 16, 4, 4]);
    let pages = words(&[31, 31, 8, 7, 2, 6, 0, 0, 0x8080, 0x8080, 0, 4]);
    Files::from_iter([("VSWAP.WL1", [header, pages].concat())])
}

/// Planes of 64 bytes, with two font cells and one tile.
fn latch() -> Files {
    let header =
        words(&[64, 0, 0, 0, 48, 0, 48, 0, 2, 0, 0, 0, 0, 0, 1, 16, 0, 1, 48, 0, 0, 0, 0, 0]);
    let picture = [&words(&[2, 8, 0, 0])[..], b"PICTURE\0"].concat();
    Files::from_iter([("EGAHEAD.CK1", [header, picture].concat()), ("EGALATCH.CK1", vec![5; 256])])
}
