//! Tests archives whose tables have unusual shapes, and flaws that real archives have.

use huff_core::{Dictionary, Encoder, Frequencies};
use idformats::asset::{Asset, Image, Pixel, Sprite};
use idformats::{Chunk, Entry, Files, Game, Kind, PackOptions, State};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::fixture;

/// How a table departs from id's.
#[derive(Debug, Clone, Copy)]
struct Oddities {
    width: usize,
    closing_entry: bool,
    padding: usize,
    backwards: bool,
    spare_bytes: bool,
}

/// Writes a graphics archive of these chunks, with its offset table and its dictionary.
fn archive(chunks: &[Option<Vec<u8>>], odd: Oddities) -> Files {
    let all_bytes: Vec<u8> = chunks.iter().flatten().flatten().copied().collect();
    let dictionary = Dictionary::optimal_complete(&Frequencies::of(&all_bytes));
    let mut order: Vec<usize> = (0..chunks.len()).collect();
    if odd.backwards {
        order[1..].reverse();
    }

    let mut data = Vec::new();
    // An offset with all bits set marks a sparse chunk.
    let mut offsets = vec![u32::MAX; chunks.len()];
    for index in order {
        let Some(chunk) = &chunks[index] else { continue };
        offsets[index] = data.len() as u32;
        let stream = Encoder::new(&dictionary).encode(chunk).unwrap();
        data.extend((chunk.len() as u32).to_le_bytes());
        data.extend(stream.bytes());
        if odd.spare_bytes && stream.bit_len().is_multiple_of(8) {
            data.push(0);
        }
        if index % 3 == 0 {
            data.extend(b"!ID!");
        }
    }
    if odd.closing_entry {
        offsets.push(data.len() as u32);
    }

    let mut table = Vec::new();
    for offset in offsets {
        table.extend(&offset.to_le_bytes()[..odd.width]);
    }
    table.resize(table.len() + odd.padding, 0);
    Files::from_iter([
        ("EGAGRAPH.ODD", data),
        ("EGAHEAD.ODD", table),
        ("EGADICT.ODD", dictionary.to_bytes().to_vec()),
    ])
}

/// Gives the decoded chunks of a game's first archive.
fn contents(game: &Game) -> Vec<Option<Vec<u8>>> {
    game.archives()[0].chunks().iter().map(|chunk| chunk.data().map(<[u8]>::to_vec)).collect()
}

fn options(rebuild: bool, optimize: bool) -> PackOptions {
    let mut options = PackOptions::default();
    (options.rebuild, options.optimize) = (rebuild, optimize);
    options
}

proptest! {
    #![proptest_config(crate::seeded(96))]

    #[test]
    fn any_shape_of_archive_round_trips(
        first in vec(vec(0..20_u8, 200..300).prop_map(Some), 2),
        rest in vec(prop::option::weighted(0.8, vec(any::<u8>(), 1..300)), 2..20),
        (width, padding, flags) in (3..=4_usize, 0..9_usize, any::<[bool; 4]>()),
        (slot, content) in (any::<prop::sample::Index>(), vec(any::<u8>(), 1..500)),
    ) {
        let [closing_entry, backwards, spare_bytes, optimize] = flags;
        let odd = Oddities { width, closing_entry, padding, backwards, spare_bytes };
        let mut chunks = [first, rest].concat();
        let files = archive(&chunks, odd);
        let game = Game::open(files.clone()).unwrap();
        prop_assert_eq!(&contents(&game), &chunks);
        prop_assert_eq!(&game.edit().pack(&options(true, false)).unwrap().files, &files);

        let slot = slot.index(chunks.len());
        let mut editor = game.edit();
        editor.set(&game.entries()[slot], &Asset::Raw(content.clone())).unwrap();
        chunks[slot] = Some(content);
        let packed = editor.pack(&options(false, optimize)).unwrap().files;
        prop_assert_eq!(contents(&Game::open(packed).unwrap()), chunks);
    }
}

/// Gives a few of a game's pictures, sprites and walls.
fn some_images(game: &Game) -> Vec<&Entry> {
    let images = game.entries().iter().filter(|entry| {
        entry.state() == State::Present
            && matches!(
                entry.kind(),
                Kind::Picture | Kind::MaskedPicture | Kind::Sprite | Kind::Wall
            )
    });
    images.skip(1).step_by(2).take(6).collect()
}

/// Reads a picture or sprite, and paints it over with a pattern that is made from `noise`.
fn repainted(game: &Game, entry: &Entry, noise: &[u8]) -> Asset {
    let color_count = game.palette(entry).colors().len();
    let mut asset = game.read(entry).unwrap();
    let (Asset::Picture(image) | Asset::Sprite(Sprite { image, .. })) = &mut asset else {
        panic!("{entry:?} is no image")
    };
    *image = Image::from_fn(image.width(), image.height(), |x, y| {
        match noise[(x + y / 16 * 7) % noise.len()] {
            128.. if entry.is_masked() => Pixel::CLEAR,
            color => Pixel::opaque((usize::from(color) % color_count) as u8),
        }
    });
    asset
}

proptest! {
    #![proptest_config(crate::seeded(16))]

    #[test]
    fn any_image_comes_back_from_any_game(
        game in prop::sample::select(&["keen", "keen-cga", "wolf", "dave"][..]),
        noise in vec(any::<u8>(), 97),
    ) {
        let game = Game::open(fixture(game)).unwrap();
        let mut editor = game.edit();
        let mut expected = Vec::new();
        for entry in some_images(&game) {
            let asset = repainted(&game, entry, &noise);
            editor.set(entry, &asset).unwrap();
            expected.push((entry, asset));
        }
        let packed = Game::open(editor.pack(&PackOptions::default()).unwrap().files).unwrap();
        for (entry, asset) in expected {
            prop_assert_eq!(packed.read(entry).unwrap(), asset);
        }
    }
}

#[test]
fn a_damaged_first_chunk_does_not_make_the_wrong_width_win() {
    let chunks = [3000, 40, 50, 60].map(|len| Some((0..len).map(|i| i as u8).collect()));
    let mut files = archive(
        &chunks,
        Oddities {
            width: 3,
            closing_entry: true,
            padding: 0,
            backwards: false,
            spare_bytes: false,
        },
    );
    let mut data = files.get("EGAGRAPH.ODD").unwrap().to_vec();
    data[3] = 0xFF;
    files.insert("EGAGRAPH.ODD", data);
    assert_eq!(contents(&Game::open(files).unwrap())[1..], chunks[1..]);
}

#[test]
fn editing_one_of_two_chunks_at_one_offset_leaves_the_other() {
    let table = [0_u32, 3, 0, 6].into_iter().flat_map(u32::to_le_bytes).collect();
    let game = Game::open(
        [("AUDIOT.X01", b"onetwo".to_vec()), ("AUDIOHED.X01", table)].into_iter().collect(),
    )
    .unwrap();
    let mut editor = game.edit();
    editor.set(&game.raw_entries(&game.entries()[2])[0], &Asset::Raw(b"new".to_vec())).unwrap();
    let packed = Game::open(editor.pack(&PackOptions::default()).unwrap().files).unwrap();
    assert_eq!(
        packed.archives()[0].chunks(),
        [b"one", b"two", b"new"].map(|data| Chunk::Present(data.to_vec()))
    );
}

/// Keen Dreams ships both: an effect whose stream is a byte short, and one with stray padding bits.
#[test]
fn flawed_sound_streams_read_and_rebuild_as_they_are() {
    let dictionary = Dictionary::optimal_complete(&Frequencies::of(&[0; 99]));
    let data = [&[8, 0, 0, 0, 0xFF][..], &[8, 0, 0, 0, 0x7F], &[3, 0, 0, 0, 0b0101_0111]].concat();
    assert_eq!(dictionary.code(0).unwrap().to_string(), "1");
    let table = [0_u32, 5, 10, 15].into_iter().flat_map(u32::to_le_bytes).collect();
    let files: Files = [
        ("AUDIO.X01", data),
        ("AUDIOHED.X01", table),
        ("AUDIODCT.X01", dictionary.to_bytes().to_vec()),
    ]
    .into_iter()
    .collect();
    let game = Game::open(files.clone()).unwrap();
    assert_eq!(contents(&game), [8, 7, 3].map(|len| Some(vec![0; len])));
    assert_eq!(game.edit().pack(&options(true, false)).unwrap().files, files);
}

#[test]
fn an_entry_of_another_game_or_an_asset_of_another_kind_is_an_error() {
    let (keen, wolf) = (Game::open(fixture("keen")).unwrap(), Game::open(fixture("wolf")).unwrap());
    assert!(wolf.read(&keen.entries()[4]).is_err());
    assert!(keen.edit().set(&keen.entries()[4], &Asset::Text("no picture".into())).is_err());
}

#[test]
fn deferred_levels_are_listed_and_read_like_the_others() {
    let mut options = idformats::OpenOptions::default();
    options.defer_levels = true;
    for name in ["keen", "dreams", "wolf", "catacomb"] {
        let eager = Game::open(crate::fixture(name)).unwrap();
        let deferred = Game::open_with(crate::fixture(name), &options).unwrap();
        assert_eq!((deferred.engine(), deferred.entries()), (eager.engine(), eager.entries()));
        assert!(eager.entries().iter().all(|entry| deferred.read(entry) == eager.read(entry)));
    }
}
