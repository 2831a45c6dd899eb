//! The files of other tools that `import` takes: ModId's, `.tli` files and DOSBox's captures.

use std::sync::LazyLock;

use extract::formats::allowance::Allowance;
use extract::formats::modid::file_name::{self, NamedKind};
use extract::formats::modid::{Slot, definition, sprite_list};
use extract::formats::tiled;
use extract::import::{capture, replay};
use idformats::Kind;
use idformats::asset::{Image, Sprite, TileProperties};

use crate::games::{self, Sample};
use crate::{Seed, Target, pick};

pub const TARGETS: &[Target] = &[
    Target { name: "modid-bitmap", run: bitmap, seeds: bitmap_seeds },
    Target { name: "modid-texts", run: text_file, seeds: text_file_seeds },
    Target { name: "tli", run: tli, seeds: tli_seeds },
    Target { name: "dro", run: dro, seeds: dro_seeds },
];

static ART: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    games::samples(&[Kind::Picture, Kind::MaskedPicture, Kind::Sprite, Kind::Font, Kind::Tiles])
});

/// A BMP file of 4 bits a pixel in EGA's colours, with `rows` copies of `row`.
fn bmp(row: &[u8], rows: usize) -> Vec<u8> {
    let start = 54 + 16 * 4;
    let fields = [0, 0, start, 40, 2 * row.len(), rows, 1 | 4 << 16, 0, 0, 0, 0, 0, 0];
    let mut file =
        [b"BM", fields.map(|field| (field as u32).to_le_bytes()).as_flattened()].concat();
    for index in 0..16 {
        let channel = |bit: u8| 0xAA * (index >> bit & 1) + 0x55 * (index >> 3);
        file.extend([channel(0), if index == 6 { 0x55 } else { channel(1) }, channel(2), 0]);
    }
    [file, row.repeat(rows)].concat()
}

fn bitmap_seeds() -> Vec<Seed> {
    let sprite = [[0x12; 4], [0x0F; 4], [0x8C; 4]];
    let mut seeds = Vec::new();
    for (case, sample) in ART.iter().enumerate() {
        let is_small_tiles = sample.entry.name().is_some_and(|name| name.starts_with("8x8"));
        seeds.push(match sample.entry.kind() {
            Kind::Sprite => (case, bmp(sprite.as_flattened(), 2)),
            Kind::Tiles if !is_small_tiles => (case, bmp(&[0xF0; 144], 16)),
            _ => (case, bmp(&[0x0F, 0x88, 0xF0, 0x0F, 0, 0xFF, 0, 0xFF], 16)),
        });
    }
    seeds
}

/// Whatever is read can be offered to the game.
fn bitmap(case: usize, bytes: &[u8]) {
    /// Larger images only slow the search down.
    const MAX_SIDE: u32 = 600;
    let side =
        |at: usize| Some(i32::from_le_bytes(*bytes.get(at..)?.first_chunk()?).unsigned_abs());
    if side(18).max(side(22)) > Some(MAX_SIDE) {
        return;
    }

    let Sample { game, entry, asset: original } = pick(&ART, case);
    let slot = Slot::new(game, entry, Some(original));
    let allowance = Allowance::new(game);
    let account = allowance.account("0.bmp");
    let warnings = &mut Vec::new();
    drop(slot.read_in_place(bytes, account, warnings));
    if let Ok(asset) = slot.read(bytes, account, warnings) {
        drop(game.edit().set_unchecked(entry, &asset));
    }
}

fn text_file_seeds() -> Vec<Seed> {
    vec![
        (0, "0: [0, 0, 11, 2], [0, -1], 4\r\n1: [1, 2, 3, 4], [5, 6], 1\r\n".into()),
        (1, "GAMEEXT ck4\n\tTILE32M 0 4735 # a\n\tTEXT 4739 a\n\tDEMO 0x128A 0\n".into()),
        (2, "ck4_sprite_0012.bmp".into()),
        (2, "DEMO1.WL1".into()),
    ]
}

/// sprites.txt, a .def file, and the name of a file.
fn text_file(case: usize, bytes: &[u8]) {
    let source = String::from_utf8_lossy(bytes);
    match case % 3 {
        0 => {
            let mut sprite = Sprite::new(Image::default());
            for line in sprite_list::read(&source).unwrap_or_default().values() {
                line.apply(&mut sprite);
            }
        }
        1 => drop(definition::read(&source).map(|read| read.chunk(NamedKind::Text, "a", 9))),
        _ => {
            if let Some(name) = file_name::parse(&source) {
                assert_eq!(file_name::parse(&name.content.file_name(&name.game)), Some(name));
            }
        }
    }
}

static PROPERTIES: LazyLock<[TileProperties; 2]> =
    LazyLock::new(|| ["keen", "keen1"].map(|name| games::game(name).tile_properties().unwrap()));

const TILESET: &str = r#"<tileset><tile id="1"><properties><property name="top" value="0"/></properties>
<animation><frame tileid="1"/></animation><!-- a --></tile><tile id="2"/></tileset>"#;

fn tli_seeds() -> Vec<Seed> {
    let [keen, keen1] = PROPERTIES.each_ref().map(TileProperties::tile_counts);
    vec![(0, vec![1; 2 * keen[0] + 7 * keen[1]]), (1, vec![1; 12 * keen1[0]]), (2, TILESET.into())]
}

/// A file for Keen 4, one for Keen 1, and a tileset that its properties go into.
fn tli(case: usize, bytes: &[u8]) {
    let Some(original) = PROPERTIES.get(case % 3) else {
        let changed = TILESET.replace("value=\"0\"", "value=\"1\"");
        drop(tiled::with_changed_tiles(&String::from_utf8_lossy(bytes), TILESET, &changed));
        return;
    };
    let Ok(in_file) = original.read_tli(bytes) else { return };
    let mut taken = original.clone();
    for (plane, tile_count) in original.tile_counts().into_iter().enumerate() {
        for name in original.names(plane) {
            for tile in 0..tile_count {
                drop(taken.set(plane, tile, name, in_file.get(plane, tile, name).unwrap()));
            }
        }
    }
}

fn dro_seeds() -> Vec<Seed> {
    let first = b"DBRAWOPL\0\0\x01\0\0\0\0\0\x0E\0\0\0\0\0\0\0\x04\x01\x20\xB0\x32\x01\x10\x01\x03\xBD\x31\x02\0\x09";
    let second = b"DBRAWOPL\x02\0\0\0\x05\0\0\0\0\0\0\0\0\0\0\x03\x04\x03\xB0\xBD\x05\0\x32\x03\x09\x01\x31\x04\x01\x82\x01";
    vec![(0, first.to_vec()), (0, second.to_vec())]
}

/// A capture that is accepted fits a song.
fn dro(_: usize, bytes: &[u8]) {
    if let Ok(song) = capture::read(bytes).and_then(|capture| replay::to_song(&capture, 700)) {
        assert!(song.music.to_imf().is_ok());
    }
}
