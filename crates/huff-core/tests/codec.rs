//! Tests of the public API: published examples, each error, and random input, on which the fast
//! encoder and decoder must agree with a decoder that reads one bit at a time.

use huff_core::{BitOrder, Decoder, Dictionary, Encoder, Error, Frequencies, NodeLayout, Tree};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SHELLS_TEXT: &[u8] = b"She sells seashells by the sea shore.";
const TEST_TEXT: &[u8] = b"this is a test";

const ROOT: usize = 254;
const NODE_SIZE: usize = 4;
const LINK_COUNT: usize = 510;
/// The link that leads to node 0. Every lower link is a byte.
const FIRST_NODE_LINK: u16 = 256;

/// The index, among all links of a dictionary, of the link that `node` has for `bit`.
fn link_index(node: usize, bit: usize) -> usize {
    2 * node + bit
}

fn links_to_bytes(links: &[u16]) -> Vec<u8> {
    links.iter().flat_map(|link| link.to_le_bytes()).collect()
}

fn dictionary_from_links(links: &[u16]) -> Result<Dictionary, Error> {
    Dictionary::from_bytes(&links_to_bytes(links))
}

/// Builds the dictionary that gives each byte a code such as `"0110"`.
fn dictionary_from_codes(codes: &[(u8, &str)]) -> Dictionary {
    let mut links = [0; LINK_COUNT];
    let mut next_free_node = 0;
    for &(byte, code) in codes {
        let bits: Vec<usize> = code.bytes().map(|digit| usize::from(digit - b'0')).collect();
        let (&last_bit, path) = bits.split_last().unwrap();

        let mut node = ROOT;
        for &bit in path {
            let link = &mut links[link_index(node, bit)];
            if *link == 0 {
                *link = FIRST_NODE_LINK + next_free_node;
                next_free_node += 1;
            }
            node = usize::from(*link - FIRST_NODE_LINK);
        }
        links[link_index(node, last_bit)] = byte.into();
    }
    dictionary_from_links(&links).unwrap()
}

/// The links of the deepest possible tree, in which each node leads to one byte and to the node
/// before it. Byte 255 has a code of 1 bit, and bytes 0 and 1 have codes of 255 bits.
fn chain_links() -> Vec<u16> {
    let mut links = vec![1, 0];
    for node in 1..=ROOT as u16 {
        links.extend([node + 1, FIRST_NODE_LINK + node - 1]);
    }
    links
}

#[derive(Debug, PartialEq)]
struct Decoded {
    bytes: Vec<u8>,
    bits_read: usize,
}

/// Decodes `len` bytes as the engines do, straight from a stored dictionary. Returns `None` if the
/// stream ends first.
fn decode_bit_by_bit(stored_dictionary: &[u8], stream: &[u8], len: usize) -> Option<Decoded> {
    let mut bytes = Vec::new();
    let mut bits_read = 0;
    let mut node = ROOT;
    while bytes.len() < len {
        let bit = (stream.get(bits_read / 8)? >> (bits_read % 8)) & 1;
        bits_read += 1;

        let link_offset = 2 * link_index(node, bit.into());
        let value = stored_dictionary[link_offset];
        let is_node = stored_dictionary[link_offset + 1] != 0;
        if is_node {
            node = value.into();
        } else {
            bytes.push(value);
            node = ROOT;
        }
    }
    Some(Decoded { bytes, bits_read })
}

#[test]
fn published_examples_match_bit_for_bit() {
    #[rustfmt::skip]
    let shells_dictionary = dictionary_from_codes(&[
        (b's', "000"), (b'e', "001"), (b' ', "010"), (b'h', "011"), (b'l', "100"), (b'a', "1010"),
        (b'S', "10110"), (b'b', "10111"), (b'o', "1100"), (b'r', "1101"), (b't', "1110"),
        (b'y', "11110"), (b'.', "11111"),
    ]);
    #[rustfmt::skip]
    let test_dictionary = dictionary_from_codes(&[
        (b's', "00"), (b' ', "01"), (b't', "10"), (b'i', "110"), (b'e', "1110"), (b'h', "11110"),
        (b'a', "11111"),
    ]);
    let shells_stream = 0xB3281902068332057F2E6503483CD3F0_u128.to_be_bytes();
    let test_stream = [0xBD, 0x87, 0x0F, 0xDB, 0x88];

    for (dictionary, text, bit_len, published_stream) in [
        (shells_dictionary, SHELLS_TEXT, 124, &shells_stream[..]),
        (test_dictionary, TEST_TEXT, 38, &test_stream[..]),
    ] {
        let encoded = Encoder::new(&dictionary).encode(text).unwrap();
        assert_eq!(encoded.bit_len(), bit_len);

        // The published streams have the high bit first.
        let mut stream = encoded.into_bytes();
        BitOrder::HighFirst.convert(&mut stream);
        assert_eq!(stream, published_stream);

        BitOrder::HighFirst.convert(&mut stream);
        assert_eq!(Decoder::new(&dictionary).decode(&stream, text.len()).unwrap().bytes(), text);
    }
}

#[test]
fn optimal_sizes_match_the_published_ones() {
    for (text, bit_len) in [(SHELLS_TEXT, 122), (TEST_TEXT, 38)] {
        let counts = Frequencies::of(text);
        assert_eq!(Dictionary::optimal(&counts).bit_len(&counts), Some(bit_len));
        assert_eq!(Dictionary::optimal_complete(&counts).bit_len(&counts), Some(bit_len + 1));
        assert_eq!(Tree::of(text).encode(text).unwrap().bit_len() as u64, bit_len);
    }
    assert_eq!(Frequencies::of(b"aabc").entropy(), 1.5);
}

#[test]
fn the_trivial_dictionary_changes_nothing() {
    let stored = Dictionary::trivial().to_bytes();
    assert_eq!(stored[..8], [0x00, 0x00, 0x80, 0x00, 0x40, 0x00, 0xC0, 0x00]);
    assert_eq!(stored[ROOT * NODE_SIZE..], [0xFC, 0x01, 0xFD, 0x01]);

    // Follow the links for bit 0, as long as they lead to nodes.
    let mut node = ROOT;
    let mut path = vec![node];
    while let [child, 1, ..] = stored[node * NODE_SIZE..] {
        node = child.into();
        path.push(node);
    }
    assert_eq!(path, [254, 252, 248, 240, 224, 192, 128, 0]);

    let all_bytes: Vec<u8> = (0..=255).collect();
    let stream = Encoder::new(&Dictionary::trivial()).encode(&all_bytes).unwrap();
    assert_eq!(stream.bytes(), all_bytes);
}

#[test]
fn codes_of_255_bits_work_both_ways() {
    let stored = links_to_bytes(&chain_links());
    let dictionary = Dictionary::from_bytes(&stored).unwrap();
    assert_eq!(dictionary.code(0).unwrap().bits().len(), 255);

    let data: Vec<u8> = (0..=255).cycle().take(3000).collect();
    let stream = Encoder::new(&dictionary).encode(&data).unwrap();
    assert_eq!(decode_bit_by_bit(&stored, stream.bytes(), data.len()).unwrap().bytes, data);
    assert_eq!(Decoder::new(&dictionary).decode(stream.bytes(), data.len()).unwrap().bytes(), data);
}

#[test]
fn empty_and_one_symbol_input_work() {
    for data in [&[][..], &[7], &[7; 50_000]] {
        for build in [Dictionary::optimal, Dictionary::optimal_complete] {
            let stored = build(&Frequencies::of(data)).to_bytes();
            let dictionary = Dictionary::from_bytes(&stored).unwrap();

            let stream = Encoder::new(&dictionary).encode(data).unwrap();
            assert_eq!(stream.bit_len(), data.len());
            let decoded = Decoder::new(&dictionary).decode(stream.bytes(), data.len()).unwrap();
            assert_eq!(decoded.bytes(), data);
        }
    }
}

/// The decoder splits a long stream into batches of parts. These streams take several batches, and
/// have codes that fall into step at once, slowly or never.
#[test]
fn long_streams_are_joined_at_the_right_bit() {
    for symbol_count in [2, 8, 37, 256] {
        let data: Vec<u8> =
            (0..300_000_u64).map(|i| ((i * i % 1009).pow(2) / 7 % symbol_count) as u8).collect();
        let mut equal_counts = [0; 256];
        equal_counts[..symbol_count as usize].fill(1);

        for counts in [Frequencies::of(&data), Frequencies::from(equal_counts)] {
            let dictionary = Dictionary::optimal(&counts);
            let stream = Encoder::new(&dictionary).encode(&data).unwrap();
            let decoded = Decoder::new(&dictionary).decode(stream.bytes(), data.len()).unwrap();
            assert!(decoded.bytes() == data, "{symbol_count} symbols");
            assert_eq!(decoded.bit_len(), stream.bit_len(), "{symbol_count} symbols");
        }
    }
}

#[test]
fn a_root_elsewhere_is_found_and_written_at_254() {
    // Trade the places of the root and node 9, whose parent is node 10.
    let mut links = chain_links();
    links.swap(link_index(ROOT, 0), link_index(9, 0));
    links.swap(link_index(ROOT, 1), link_index(9, 1));
    links[link_index(10, 1)] = FIRST_NODE_LINK + ROOT as u16;
    let mut stored = links_to_bytes(&links);
    stored.extend([0; 4]);

    let dictionary = Dictionary::from_bytes(&stored).unwrap();
    assert_eq!(dictionary.to_bytes()[..], links_to_bytes(&chain_links()));
}

#[test]
fn a_small_tree_that_is_padded_with_zeros_is_found() {
    // Node 0 leads to A and B. Node 1, the root, leads to C and node 0.
    let mut links = [0; LINK_COUNT];
    links[..4].copy_from_slice(&[b'A'.into(), b'B'.into(), b'C'.into(), FIRST_NODE_LINK]);

    let dictionary = dictionary_from_links(&links).unwrap();
    assert_eq!(dictionary.code(b'B').unwrap().to_string(), "11");
}

#[test]
fn each_fault_in_a_dictionary_has_its_own_error() {
    let chain_with_link = |index: usize, link: u16| {
        let mut links = chain_links();
        links[index] = link;
        dictionary_from_links(&links)
    };
    let with_cycle = chain_with_link(link_index(0, 1), FIRST_NODE_LINK + 100);
    assert_eq!(with_cycle, Err(Error::Cycle { node: 100 }));

    let with_bad_link = chain_with_link(link_index(3, 0), 511);
    assert_eq!(with_bad_link, Err(Error::LinkOutOfRange { node: 3, link: 511 }));

    assert_eq!(Dictionary::from_bytes(&[0; 1000]), Err(Error::DictionarySize { len: 1000 }));
}

#[test]
fn a_symbol_without_a_code_is_refused() {
    let dictionary = Dictionary::optimal(&Frequencies::of(TEST_TEXT));
    let encoded = Encoder::new(&dictionary).encode(b"this is it, sir");
    assert_eq!(encoded, Err(Error::NoCode { byte: b',', position: 10 }));

    assert_eq!(Tree::of(&[1, 2]).encode(&[2, 3]), Err(Error::UnknownSymbol { position: 1 }));
}

#[test]
fn a_stream_that_ends_early_is_refused() {
    let dictionary = Dictionary::optimal(&Frequencies::of(TEST_TEXT));
    for expected in [12, usize::MAX] {
        let decoded = Decoder::new(&dictionary).decode(&[0; 2], expected);
        assert_eq!(decoded, Err(Error::EndsEarly { stream_len: 2, expected }));
    }

    assert!(Tree::<u16>::of(&[]).decode(&[0], 1).is_err());
}

#[test]
fn other_layouts_move_and_flip_the_flag() {
    let dictionary = Dictionary::trivial();
    let id_layout = NodeLayout::default();
    for (layout, stored_root) in [
        (id_layout.flag_first(true), [1, 0xFC, 1, 0xFD]),
        (id_layout.reversed_flag(true), [0xFC, 0, 0xFD, 0]),
        (id_layout.flag_first(true).reversed_flag(true), [0, 0xFC, 0, 0xFD]),
    ] {
        let stored = dictionary.to_bytes_in(layout);
        assert_eq!(stored[ROOT * NODE_SIZE..], stored_root);
        assert_eq!(Dictionary::from_bytes_in(&stored, layout).unwrap(), dictionary);
    }
}

/// Builds the optimal dictionary for the first `byte_count` bytes, whose counts are random powers
/// of two. The higher `skew` is, the more the counts and so the codes' lengths differ.
fn skewed_dictionary(noise: &[u64], skew: u64, byte_count: usize) -> Dictionary {
    let mut counts = [0; 256];
    for byte in 0..byte_count {
        counts[byte] = 1 << (noise[byte] % skew);
    }
    Dictionary::optimal(&Frequencies::from(counts))
}

/// Builds a dictionary in which each link leads to a random byte or earlier node. It has no cycle,
/// but several paths may lead to one byte or node.
fn tangled_dictionary(noise: &[u16]) -> Dictionary {
    let mut links = Vec::new();
    for (index, random) in noise.iter().enumerate() {
        let node = index as u16 / 2;
        links.push(random % (FIRST_NODE_LINK + node));
    }
    dictionary_from_links(&links).unwrap()
}

fn dictionaries() -> impl Strategy<Value = Dictionary> {
    let skewed = (vec(any::<u64>(), 256), 1..64_u64, 1..=256_usize)
        .prop_map(|(noise, skew, byte_count)| skewed_dictionary(&noise, skew, byte_count));
    let tangled = vec(any::<u16>(), LINK_COUNT).prop_map(|noise| tangled_dictionary(&noise));
    prop_oneof![4 => skewed, 1 => tangled]
}

/// A random stream, and how many bytes to decode from it. The stream may hold fewer.
#[derive(Debug)]
struct Request {
    stream: Vec<u8>,
    len: usize,
}

fn requests() -> impl Strategy<Value = Request> {
    let short_or_long_stream = prop_oneof![vec(any::<u8>(), 0..40), vec(any::<u8>(), 0..6000)];
    (short_or_long_stream, 0..300_usize)
        .prop_map(|(stream, percent)| Request { len: stream.len() * percent / 100, stream })
}

/// Runs all requests in one call to `decode_batch`. A stream that ends early gives `None`.
fn decode_as_batch(decoder: &Decoder, requests: &[Request]) -> Vec<Option<Decoded>> {
    let mut buffers: Vec<Vec<u8>> = requests.iter().map(|request| vec![0; request.len]).collect();
    let mut pairs = Vec::new();
    for (request, buffer) in requests.iter().zip(&mut buffers) {
        pairs.push((&request.stream[..], &mut buffer[..]));
    }
    let results = decoder.decode_batch(&mut pairs);

    let mut decoded = Vec::new();
    for (bytes, result) in buffers.into_iter().zip(results) {
        decoded.push(result.ok().map(|bits_read| Decoded { bytes, bits_read }));
    }
    decoded
}

/// Runs one request with `decode`. A stream that ends early gives `None`.
fn decode_alone(decoder: &Decoder, request: &Request) -> Option<Decoded> {
    let decoded = decoder.decode(&request.stream, request.len).ok()?;
    Some(Decoded { bits_read: decoded.bit_len(), bytes: decoded.into_bytes() })
}

/// Works out the bits that an optimal code takes, without building a tree. Each time that the two
/// lightest weights are merged, every symbol in them costs one more bit.
fn sum_of_merges(counts: &Frequencies) -> u64 {
    let mut weights: Vec<u64> =
        (0..=255).map(|byte| counts.count(byte)).filter(|&count| count > 0).collect();
    let mut sum = 0;
    while weights.len() > 1 {
        weights.sort_unstable_by_key(|&weight| std::cmp::Reverse(weight));
        let merged = weights.pop().unwrap() + weights.pop().unwrap();
        sum += merged;
        weights.push(merged);
    }
    sum
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(1991),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_decoder_agrees_with_the_bit_by_bit_one(
        dictionary in dictionaries(),
        requests in vec(requests(), 0..9),
    ) {
        let stored = dictionary.to_bytes();
        let decoder = Decoder::new(&dictionary);
        for (request, from_batch) in requests.iter().zip(decode_as_batch(&decoder, &requests)) {
            let stream = &request.stream;
            let expected = decode_bit_by_bit(&stored, stream, request.len);
            prop_assert_eq!(&decode_alone(&decoder, request), &expected);
            prop_assert_eq!(&from_batch, &expected);

            let all_bytes = decoder.decode_all(stream).into_bytes();
            let len = all_bytes.len();
            prop_assert_eq!(decode_bit_by_bit(&stored, stream, len).unwrap().bytes, all_bytes);
            prop_assert!(decode_bit_by_bit(&stored, stream, len + 1).is_none());
        }
    }

    #[test]
    fn the_bit_by_bit_decoder_reads_what_the_encoder_wrote(
        dictionary in dictionaries(),
        mut data in vec(any::<u8>(), 0..5000),
    ) {
        data.retain(|&byte| dictionary.code(byte).is_some());
        let encoded = Encoder::new(&dictionary).encode(&data).unwrap();
        let stream = encoded.bytes();
        let bit_len = encoded.bit_len();

        prop_assert_eq!(stream.len(), bit_len.div_ceil(8));
        if let Some(unfinished_byte) = stream.get(bit_len / 8) {
            prop_assert_eq!(unfinished_byte >> (bit_len % 8), 0, "the padding must be 0");
        }
        let decoded = decode_bit_by_bit(&dictionary.to_bytes(), stream, data.len());
        prop_assert_eq!(decoded, Some(Decoded { bytes: data, bits_read: bit_len }));
    }

    #[test]
    fn optimal_trees_cost_the_sum_of_their_merges(data in vec(any::<u8>(), 2..2000)) {
        let counts = Frequencies::of(&data);
        // A lone symbol is never merged, but still takes one bit each time.
        let expected = sum_of_merges(&counts).max(data.len() as u64);
        prop_assert_eq!(Dictionary::optimal(&counts).bit_len(&counts), Some(expected));
        prop_assert!(Dictionary::optimal_complete(&counts).is_complete());
    }

    #[test]
    fn words_decode_from_their_counts_alone(words in vec(0..700_u16, 0..2000)) {
        let stream = Tree::of(&words).encode(&words).unwrap();

        let count_of = |word: u16| words.iter().filter(|&&other| other == word).count() as u64;
        let tree = Tree::from_counts((0..700).rev().map(|word| (word, count_of(word))));
        prop_assert_eq!(tree.decode(stream.bytes(), words.len()).unwrap(), words);
    }
}
