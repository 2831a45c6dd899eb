//! Huffman and the other compression.

use std::sync::LazyLock;

use huff_core::{Decoder, Dictionary, Encoder, Frequencies};
use idformats::compress::{carmack, lzh, lzss, lzw, rlew};

use crate::{Seed, Target, games, pick};

pub const TARGETS: &[Target] = &[
    Target { name: "dictionary", run: dictionary, seeds: dictionary_seeds },
    Target {
        name: "huffman",
        run: huffman,
        seeds: || (0..3).flat_map(|case| [(case, text(20)), (case, text(300))]).collect(),
    },
    Target { name: "decompress", run: decompress, seeds: decompress_seeds },
    Target {
        name: "compress",
        run: compress,
        seeds: || (0..5).map(|case| (case, text(24))).collect(),
    },
];

const TAG: u16 = 0xABCD;

fn text(len: usize) -> Vec<u8> {
    b"to be, to be, \0\0\0\0\0\0\0\0\xCD\xAB\0\xA7".iter().copied().cycle().take(len).collect()
}

fn words(bytes: &[u8]) -> Vec<u16> {
    bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect()
}

/// A tree of equal codes, a game's, and one whose longest codes fit no table.
fn dictionaries() -> [Dictionary; 3] {
    let steep: Vec<u8> = (0..16).flat_map(|byte| std::iter::repeat_n(byte, 1 << byte)).collect();
    [
        Dictionary::trivial(),
        Dictionary::from_bytes(games::files("wolf").get("VGADICT.WL1").unwrap()).unwrap(),
        Dictionary::optimal_complete(&Frequencies::of(&steep)),
    ]
}

fn dictionary_seeds() -> Vec<Seed> {
    dictionaries().map(|dictionary| (0, [&dictionary.to_bytes()[..], &text(8)].concat())).into()
}

/// Any tree must decode alike by its table and bit by bit.
fn dictionary(_: usize, bytes: &[u8]) {
    let Some((nodes, stream)) = bytes.split_at_checked(Dictionary::SIZE) else { return };
    if let Ok(dictionary) = Dictionary::from_bytes(nodes) {
        let decoder = Decoder::new(&dictionary);
        let careful = decoder.decode_all(stream);
        assert_eq!(decoder.decode(stream, careful.bytes().len()).unwrap(), careful);
    }
}

fn huffman(case: usize, stream: &[u8]) {
    static CODERS: LazyLock<[(Decoder, Encoder); 3]> =
        LazyLock::new(|| dictionaries().map(|tree| (Decoder::new(&tree), Encoder::new(&tree))));
    let (decoder, encoder) = pick(&*CODERS, case);
    let careful = decoder.decode_all(stream);
    let len = careful.bytes().len();
    assert_eq!(decoder.decode(stream, len).unwrap(), careful);
    assert!(decoder.decode(stream, len + 1).is_err());
    let again = encoder.encode(careful.bytes()).unwrap();
    let mut out = vec![0; len];
    assert_eq!(decoder.decode_batch(&mut [(again.bytes(), &mut out)]), [Ok(again.bit_len())]);
    assert_eq!(out, careful.bytes());
}

fn decompress_seeds() -> Vec<Seed> {
    let plain = text(60);
    let runs = rlew::encode(&words(&plain), TAG).into_iter().flat_map(u16::to_le_bytes).collect();
    let packed = [
        runs,
        carmack::encode(&words(&plain)),
        lzh::encode(&plain),
        lzss::encode(&plain),
        lzw::encode(&plain).unwrap(),
    ];
    packed.into_iter().enumerate().collect()
}

/// What decodes has the length that was asked for.
fn decompress(case: usize, bytes: &[u8]) {
    let len = case / 5 * 8 + 24;
    let found = match case % 5 {
        0 => rlew::decode(&words(bytes), TAG, len).map(|(words, _)| words.len()),
        1 => carmack::decode(bytes, len).map(|words| words.len()),
        2 => lzh::decode(bytes, len).map(|bytes| bytes.len()),
        3 => lzss::decode(bytes, len).map(|bytes| bytes.len()),
        _ => {
            let stated = bytes.first_chunk().map_or(0, |len| u32::from_le_bytes(*len) as usize);
            return assert!(lzw::decode(bytes).ok().is_none_or(|plain| plain.len() == stated));
        }
    };
    assert!(found.ok().is_none_or(|found| found == len));
}

fn compress(case: usize, bytes: &[u8]) {
    let words = words(bytes);
    let len = bytes.len();
    match case % 5 {
        0 => assert_eq!(rlew::decode(&rlew::encode(&words, TAG), TAG, len / 2).unwrap().0, words),
        1 => assert_eq!(carmack::decode(&carmack::encode(&words), len / 2).unwrap(), words),
        2 => assert_eq!(lzh::decode(&lzh::encode(bytes), len).unwrap(), bytes),
        3 => assert_eq!(lzss::decode(&lzss::encode(bytes), len).unwrap(), bytes),
        _ => assert_eq!(lzw::decode(&lzw::encode(bytes).unwrap()).unwrap(), bytes),
    }
}
