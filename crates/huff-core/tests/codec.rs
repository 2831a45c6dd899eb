//! Known answers, refusals, and the fast paths against a bit-by-bit walk.

use huff_core::{BitOrder, Decoder, Dictionary, Encoder, Error, Frequencies, NodeLayout, Tree};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SHELLS: &[u8] = b"She sells seashells by the sea shore.";
const TEST: &[u8] = b"this is a test";

fn to_bytes(links: &[u16]) -> Vec<u8> {
    links.iter().flat_map(|link| link.to_le_bytes()).collect()
}

/// What the engines do: the decoded bytes and the bits read.
fn walk(dictionary: &[u8], stream: &[u8], len: usize) -> Option<(Vec<u8>, usize)> {
    let (mut out, mut node, mut position) = (Vec::new(), 254, 0);
    while out.len() < len {
        let bit = usize::from(stream.get(position / 8)? >> (position % 8) & 1);
        position += 1;
        match dictionary[node * 4 + bit * 2..][..2] {
            [byte, 0] => {
                out.push(byte);
                node = 254;
            }
            ref link => node = link[0].into(),
        }
    }
    Some((out, position))
}

fn from_codes(codes: &[(u8, &str)]) -> Dictionary {
    let mut links = [0_u16; 510];
    let mut free = 0;
    for (byte, code) in codes {
        let mut slot = None::<usize>;
        for bit in code.bytes().map(|digit| usize::from(digit - b'0')) {
            let node = slot.map_or(254, |slot| {
                if links[slot] == 0 {
                    links[slot] = 256 + free;
                    free += 1;
                }
                usize::from(links[slot]) - 256
            });
            slot = Some(node * 2 + bit);
        }
        links[slot.unwrap()] = (*byte).into();
    }
    Dictionary::from_bytes(&to_bytes(&links)).unwrap()
}

/// Byte 255 has a code of one bit; bytes 0 and 1 have 255.
fn chain() -> Vec<u16> {
    (0..255).flat_map(|n| [n + 1, if n == 0 { 0 } else { 255 + n }]).collect()
}

#[test]
fn published_examples_match_bit_for_bit() {
    #[rustfmt::skip]
    let shells = from_codes(&[
        (b's', "000"), (b'e', "001"), (b' ', "010"), (b'h', "011"), (b'l', "100"), (b'a', "1010"),
        (b'S', "10110"), (b'b', "10111"), (b'o', "1100"), (b'r', "1101"), (b't', "1110"),
        (b'y', "11110"), (b'.', "11111"),
    ]);
    #[rustfmt::skip]
    let test = from_codes(&[
        (b's', "00"), (b' ', "01"), (b't', "10"), (b'i', "110"), (b'e', "1110"), (b'h', "11110"),
        (b'a', "11111"),
    ]);
    let shells_stream = 0xB3281902068332057F2E6503483CD3F0_u128.to_be_bytes();
    for (dictionary, text, bits, expected) in [
        (shells, SHELLS, 124, &shells_stream[..]),
        (test, TEST, 38, &[0xBD, 0x87, 0x0F, 0xDB, 0x88]),
    ] {
        let encoded = Encoder::new(&dictionary).encode(text).unwrap();
        assert_eq!(encoded.bit_len(), bits);
        let mut stream = encoded.into_bytes();
        BitOrder::HighFirst.convert(&mut stream);
        assert_eq!(stream, expected);
        BitOrder::HighFirst.convert(&mut stream);
        assert_eq!(Decoder::new(&dictionary).decode(&stream, text.len()).unwrap().bytes(), text);
    }
}

#[test]
fn optimal_sizes_match_the_published_ones() {
    for (text, bits) in [(SHELLS, 122), (TEST, 38)] {
        let counts = Frequencies::of(text);
        assert_eq!(Dictionary::optimal(&counts).bit_len(&counts), Some(bits));
        assert_eq!(Dictionary::optimal_complete(&counts).bit_len(&counts), Some(bits + 1));
        assert_eq!(Tree::of(text).encode(text).unwrap().bit_len() as u64, bits);
    }
    assert_eq!(Frequencies::of(b"aabc").entropy(), 1.5);
}

#[test]
fn the_trivial_dictionary_changes_nothing() {
    let bytes = Dictionary::trivial().to_bytes();
    assert_eq!(bytes[..8], [0x00, 0x00, 0x80, 0x00, 0x40, 0x00, 0xC0, 0x00]);
    assert_eq!(bytes[1016..], [0xFC, 0x01, 0xFD, 0x01]);
    let mut path = vec![254];
    while let [node, 1] = bytes[path[path.len() - 1] * 4..][..2] {
        path.push(node.into());
    }
    assert_eq!(path, [254, 252, 248, 240, 224, 192, 128, 0]);
    let all: Vec<u8> = (0..=255).collect();
    assert_eq!(Encoder::new(&Dictionary::trivial()).encode(&all).unwrap().bytes(), all);
}

#[test]
fn codes_of_255_bits_work_both_ways() {
    let dictionary = Dictionary::from_bytes(&to_bytes(&chain())).unwrap();
    assert_eq!(dictionary.code(0).unwrap().bits().len(), 255);
    let data: Vec<u8> = (0..=255).cycle().take(3000).collect();
    let stream = Encoder::new(&dictionary).encode(&data).unwrap();
    assert_eq!(walk(&to_bytes(&chain()), stream.bytes(), 3000).unwrap().0, data);
    assert_eq!(Decoder::new(&dictionary).decode(stream.bytes(), 3000).unwrap().bytes(), data);
}

#[test]
fn empty_and_one_symbol_input_work() {
    for data in [&[][..], &[7], &[7; 50_000]] {
        for build in [Dictionary::optimal, Dictionary::optimal_complete] {
            let dictionary = Dictionary::from_bytes(&build(&Frequencies::of(data)).to_bytes());
            let dictionary = dictionary.unwrap();
            let stream = Encoder::new(&dictionary).encode(data).unwrap();
            assert_eq!(stream.bit_len(), data.len());
            let decoded = Decoder::new(&dictionary).decode(stream.bytes(), data.len()).unwrap();
            assert_eq!(decoded.bytes(), data);
        }
    }
}

/// Longer than one round of parts, with codes that fall into step at once, slowly or never.
#[test]
fn long_streams_are_joined_at_the_right_bit() {
    for symbols in [2, 8, 37, 256] {
        let data: Vec<u8> =
            (0..300_000_u64).map(|i| ((i * i % 1009).pow(2) / 7 % symbols) as u8).collect();
        let flat =
            Frequencies::from(std::array::from_fn(|byte| u64::from((byte as u64) < symbols)));
        for dictionary in [Dictionary::optimal(&Frequencies::of(&data)), Dictionary::optimal(&flat)]
        {
            let stream = Encoder::new(&dictionary).encode(&data).unwrap();
            let decoded = Decoder::new(&dictionary).decode(stream.bytes(), data.len()).unwrap();
            assert!(decoded.bytes() == data && decoded.bit_len() == stream.bit_len(), "{symbols}");
        }
    }
}

#[test]
fn a_root_elsewhere_is_found_and_written_at_254() {
    let mut links = chain();
    // Trade the places of the root and node 9.
    links.swap(508, 18);
    links.swap(509, 19);
    links[21] = 256 + 254;
    let mut bytes = to_bytes(&links);
    bytes.extend([0; 4]);
    assert_eq!(Dictionary::from_bytes(&bytes).unwrap().to_bytes()[..], to_bytes(&chain()));

    let mut small = [0; 510];
    small[..4].copy_from_slice(&[65, 66, 67, 256]);
    let small = Dictionary::from_bytes(&to_bytes(&small)).unwrap();
    assert_eq!(small.code(66).unwrap().to_string(), "11");
}

#[test]
fn each_fault_has_its_own_error() {
    let with = |slot: usize, link: u16| {
        let mut links = chain();
        links[slot] = link;
        Dictionary::from_bytes(&to_bytes(&links)).unwrap_err()
    };
    assert_eq!(with(1, 256 + 100), Error::Cycle { node: 100 });
    assert_eq!(with(6, 511), Error::LinkOutOfRange { node: 3, link: 511 });
    assert_eq!(Dictionary::from_bytes(&[0; 1000]), Err(Error::DictionarySize { len: 1000 }));

    let dictionary = Dictionary::optimal(&Frequencies::of(TEST));
    let encoded = Encoder::new(&dictionary).encode(b"this is it, sir");
    assert_eq!(encoded, Err(Error::NoCode { byte: b',', position: 10 }));
    for expected in [12, usize::MAX] {
        let decoded = Decoder::new(&dictionary).decode(&[0; 2], expected);
        assert_eq!(decoded, Err(Error::EndsEarly { stream_len: 2, expected }));
    }
    assert_eq!(Tree::of(&[1, 2]).encode(&[2, 3]), Err(Error::UnknownSymbol { position: 1 }));
    assert!(Tree::<u16>::of(&[]).decode(&[0], 1).is_err());
}

#[test]
fn other_layouts_move_and_flip_the_flag() {
    let dictionary = Dictionary::trivial();
    for (first, reversed, root) in [
        (true, false, [1, 0xFC, 1, 0xFD]),
        (false, true, [0xFC, 0, 0xFD, 0]),
        (true, true, [0, 0xFC, 0, 0xFD]),
    ] {
        let layout = NodeLayout::default().flag_first(first).reversed_flag(reversed);
        let bytes = dictionary.to_bytes_in(layout);
        assert_eq!(bytes[1016..], root);
        assert_eq!(Dictionary::from_bytes_in(&bytes, layout).unwrap(), dictionary);
    }
}

/// From flat to very skewed, and trees where a byte or a node is reached twice.
fn dictionaries() -> impl Strategy<Value = Dictionary> {
    let built =
        (vec(any::<u64>(), 256), 1..64_u64, 1..=256_usize).prop_map(|(noise, skew, used)| {
            let count = |i: usize| if i < used { 1 << (noise[i] % skew) } else { 0 };
            Dictionary::optimal(&Frequencies::from(std::array::from_fn(count)))
        });
    let tangled = vec(any::<u16>(), 510).prop_map(|noise| {
        let link = |(i, n): (usize, &u16)| n % (256 + i as u16 / 2);
        let links: Vec<u16> = noise.iter().enumerate().map(link).collect();
        Dictionary::from_bytes(&to_bytes(&links)).unwrap()
    });
    prop_oneof![4 => built, 1 => tangled]
}

fn streams() -> impl Strategy<Value = (Vec<u8>, usize)> {
    let stream = prop_oneof![vec(any::<u8>(), 0..40), vec(any::<u8>(), 0..6000)];
    (stream, 0..300_usize).prop_map(|(stream, percent)| {
        let len = stream.len() * percent / 100;
        (stream, len)
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(1991),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_decoder_agrees_with_the_walk(dictionary in dictionaries(), jobs in vec(streams(), 0..9)) {
        let decoder = Decoder::new(&dictionary);
        let mut outputs: Vec<Vec<u8>> = jobs.iter().map(|(_, len)| vec![0; *len]).collect();
        let mut pairs: Vec<_> = jobs.iter().zip(&mut outputs).map(|(job, out)| (&job.0[..], &mut out[..])).collect();
        let results = decoder.decode_batch(&mut pairs);
        for (((stream, len), output), bits) in jobs.iter().zip(outputs).zip(results) {
            let expected = walk(&dictionary.to_bytes(), stream, *len);
            let single = decoder.decode(stream, *len).ok().map(|out| (out.bytes().to_vec(), out.bit_len()));
            prop_assert_eq!(&single, &expected);
            prop_assert_eq!(bits.ok().map(|bits| (output, bits)), expected);
            let all = decoder.decode_all(stream).into_bytes();
            prop_assert!(walk(&dictionary.to_bytes(), stream, all.len() + 1).is_none());
            prop_assert_eq!(walk(&dictionary.to_bytes(), stream, all.len()).unwrap().0, all);
        }
    }

    #[test]
    fn the_walk_reads_what_the_encoder_wrote(dictionary in dictionaries(), mut data in vec(any::<u8>(), 0..5000)) {
        data.retain(|&byte| dictionary.code(byte).is_some());
        let stream = Encoder::new(&dictionary).encode(&data).unwrap();
        let (bytes, bits) = (stream.bytes(), stream.bit_len());
        prop_assert_eq!(bytes.len(), bits.div_ceil(8));
        prop_assert!(bits % 8 == 0 || bytes[bits / 8] >> (bits % 8) == 0);
        prop_assert_eq!(walk(&dictionary.to_bytes(), bytes, data.len()), Some((data, bits)));
    }

    #[test]
    fn optimal_trees_cost_the_sum_of_their_merges(data in vec(any::<u8>(), 2..2000)) {
        let counts = Frequencies::of(&data);
        let mut weights: Vec<u64> = (0..=255).map(|b| counts.count(b)).filter(|&n| n > 0).collect();
        let mut cost = 0;
        while weights.len() > 1 {
            weights.sort_unstable_by(|a, b| b.cmp(a));
            let merged = weights.pop().unwrap() + weights.pop().unwrap();
            cost += merged;
            weights.push(merged);
        }
        prop_assert_eq!(Dictionary::optimal(&counts).bit_len(&counts), Some(cost.max(data.len() as u64)));
        prop_assert!(Dictionary::optimal_complete(&counts).is_complete());
    }

    #[test]
    fn words_decode_from_their_counts_alone(words in vec(0..700_u16, 0..2000)) {
        let stream = Tree::of(&words).encode(&words).unwrap();
        let count = |word: u16| (word, words.iter().filter(|&&w| w == word).count() as u64);
        let tree = Tree::from_counts((0..700).rev().map(count));
        prop_assert_eq!(tree.decode(stream.bytes(), words.len()).unwrap(), words);
    }
}
