//! Tests the compression formats against known streams and against plain versions of them.

use idformats::HuffFile;
use idformats::asset::Music;
use idformats::compress::{carmack, lzh, lzss, lzw, rlew};
use proptest::collection::vec;
use proptest::prelude::*;

const TAG: u16 = 0xABCD;

/// Generates runs and repeated phrases, with many of the words that the formats must escape.
fn words(phrases: usize) -> impl Strategy<Value = Vec<u16>> {
    let word =
        prop_oneof![0..3_u16, Just(TAG), 0xA700..0xA703_u16, 0xA800..0xA803_u16, any::<u16>()];
    let repeats = prop_oneof![8 => 1..5_usize, 1 => 100..400_usize];
    vec((vec(word, 1..4), repeats), 0..phrases)
        .prop_map(|parts| parts.into_iter().flat_map(|(phrase, n)| phrase.repeat(n)).collect())
}

/// Gives the length of the shortest Carmack stream for `words`, by trying every copy at every
/// position.
fn shortest_carmack(words: &[u16]) -> usize {
    let mut best = vec![0; words.len() + 1];
    for at in (0..words.len()).rev() {
        best[at] = best[at + 1] + if matches!(words[at] >> 8, 0xA7 | 0xA8) { 3 } else { 2 };
        for from in 0..at {
            for len in (1..=255.min(words.len() - at))
                .take_while(|len| words[from + len - 1] == words[at + len - 1])
            {
                best[at] = best[at].min(best[at + len] + if at - from < 256 { 3 } else { 4 });
            }
        }
    }
    best[0]
}

#[test]
fn known_streams_decode() {
    assert_eq!(
        rlew::decode(&[1, TAG, 3, 7, TAG, 1, TAG, 9], TAG, 5).unwrap(),
        (vec![1, 7, 7, 7, TAG], 7)
    );
    let packed = [1, 0, 0, 0xA7, 5, 3, 0xA7, 2, 2, 0xA8, 1, 0];
    assert_eq!(carmack::decode(&packed, 7).unwrap(), [1, 0xA705, 1, 0xA705, 1, 0xA705, 1]);
    assert_eq!(lzss::decode(b"\x01a\xEE\xF1\x00\x00", 8).unwrap(), b"aaaaa   ");
}

#[test]
fn broken_streams_are_errors() {
    assert!(rlew::decode(&[1, TAG, 3], TAG, 4).is_err());
    for packed in [&[2, 0xA7, 1][..], &[1, 0, 2, 0xA7, 0], &[1, 0, 2, 0xA8, 1, 0], &[1, 0, 0, 0xA7]]
    {
        assert!(carmack::decode(packed, 3).is_err());
    }
    assert!(lzh::decode(&[1, 2], 1000).is_err() && lzss::decode(&[0xFF, 1], 2).is_err());
}

#[test]
fn lzw_is_ids_to_the_byte_and_takes_resets() {
    let packed = [7, 0, 0, 0, 12, 0, 0x20, 0x90, 0xA0, 0x50, 0x48, 8, 0, 0, 0];
    assert_eq!(
        (lzw::encode(b"ABABABA").unwrap(), lzw::decode(&packed).unwrap()),
        (packed.into(), b"ABABABA".into())
    );
    // A, reset, B, then the first free code, with a greatest width of 14.
    assert_eq!(lzw::decode(&[4, 0, 0, 0, 14, 0, 0x20, 0xC0, 0x08, 0x50, 0x20]).unwrap(), b"ABBB");
}

/// The codes widen after 254 of them, and the table is full after 3,838.
#[test]
fn lzw_ends_well_at_every_width() {
    let data: Vec<u8> = (0..20_000_u32)
        .map(|i| (i.wrapping_mul(i).wrapping_mul(0x9E37_79B9) >> 24) as u8)
        .collect();
    for len in (250..262).chain(765..785).chain([20_000]) {
        assert_eq!(lzw::decode(&lzw::encode(&data[..len]).unwrap()).unwrap(), data[..len]);
    }
}

/// Over 32,768 symbols, so that the adaptive tree halves its weights.
#[test]
fn lzh_survives_its_trees_rebuild() {
    let data: Vec<u8> = (0..90_000_u32)
        .map(|i| (i.wrapping_mul(i).wrapping_mul(0x9E37_79B9) >> 25) as u8)
        .collect();
    assert_eq!(lzh::decode(&lzh::encode(&data), data.len()).unwrap(), data);
}

proptest! {
    #![proptest_config(crate::seeded(96))]

    #[test]
    fn word_codecs_round_trip(words in words(40)) {
        let runs = rlew::encode(&words, TAG);
        prop_assert_eq!(rlew::decode(&runs, TAG, words.len()).unwrap(), (words.clone(), runs.len()));
        prop_assert_eq!(carmack::decode(&carmack::encode(&words), words.len()).unwrap(), words);
    }

    #[test]
    fn carmack_finds_the_shortest_encoding(words in words(10), gap in 0..300_u16) {
        let phrase = &words[..words.len().min(270)];
        let words = [phrase, &(1000..1000 + gap).collect::<Vec<_>>(), phrase].concat();
        prop_assert_eq!(carmack::encode(&words).len(), shortest_carmack(&words));
    }

    #[test]
    fn byte_codecs_round_trip(words in words(60), trailer in vec(any::<u8>(), 0..6)) {
        let data: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        prop_assert_eq!(&lzh::decode(&lzh::encode(&data), data.len()).unwrap(), &data);
        prop_assert_eq!(&lzss::decode(&lzss::encode(&data), data.len()).unwrap(), &data);
        prop_assert_eq!(&lzw::decode(&lzw::encode(&data).unwrap()).unwrap(), &data);
        let mut file = HuffFile::new(data);
        file.trailer = trailer;
        prop_assert_eq!(HuffFile::from_bytes(&file.to_bytes().unwrap()).unwrap(), file);
    }

    #[test]
    fn a_new_rate_never_drifts(delays in vec(prop_oneof![0..9_u16, any::<u16>()], 1..200)) {
        let mut file = (4 * delays.len() as u16).to_le_bytes().to_vec();
        for delay in delays {
            file.extend([0xB0, 1]);
            file.extend(delay.to_le_bytes());
        }
        let song = Music::from_imf(&file, 560).unwrap();
        prop_assert_eq!(song.at_rate(700).ticks(), (song.ticks() * 5 + 2) / 4);
        prop_assert_eq!(Music::from_imf(&song.to_imf().unwrap(), 560).unwrap(), song);
    }
}
