//! Finds places that are shaped like a Huffman dictionary.

use huff_core::Dictionary;
use memchr::memmem;

use super::MAX_CANDIDATES;

/// The last node of a dictionary in which byte 0 has a code of one bit, as in many of id's.
const CLASSIC_ROOT: [u8; 4] = [0x00, 0x00, 0xFD, 0x01];
/// How many bytes must have a code in a dictionary that has the classic root. That root is a strong
/// sign, so a tree that leaves out unused bytes is believed too.
const MIN_CODES_WITH_CLASSIC_ROOT: usize = 16;
/// How many 16-bit links a dictionary has.
const LINK_COUNT: usize = Dictionary::SIZE / 2;
/// The highest valid link, which leads to node 254.
const MAX_LINK: usize = 510;

/// A place that is shaped like a dictionary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct FoundDictionary {
    /// Where the dictionary starts in the image.
    pub offset: usize,
    /// Whether the dictionary ends in `00 00 FD 01`, as many of id's do. If not, it was found by
    /// its structure alone.
    pub classic_root: bool,
}

/// Finds the places in `image` that hold a valid dictionary, in the order of their offsets.
pub(crate) fn dictionaries(image: &[u8]) -> Vec<FoundDictionary> {
    let mut offsets = offsets_with_classic_root(image);
    offsets.extend(offsets_with_distinct_links(image, 0));
    offsets.extend(offsets_with_distinct_links(image, 1));
    offsets.sort_unstable();
    offsets.dedup();
    offsets.into_iter().filter_map(|offset| dictionary_at(image, offset)).collect()
}

/// Checks that a candidate is a tree with codes for enough bytes.
fn dictionary_at(image: &[u8], offset: usize) -> Option<FoundDictionary> {
    let bytes = &image[offset..offset + Dictionary::SIZE];
    // A candidate that does not parse is a false hit.
    let dictionary = Dictionary::from_bytes(bytes).ok()?;

    let classic_root = bytes.ends_with(&CLASSIC_ROOT);
    let has_enough_codes = if classic_root {
        let code_count = (0..=u8::MAX).filter(|&byte| dictionary.code(byte).is_some()).count();
        code_count >= MIN_CODES_WITH_CLASSIC_ROOT
    } else {
        dictionary.is_complete()
    };
    has_enough_codes.then_some(FoundDictionary { offset, classic_root })
}

/// Finds the offsets at which a dictionary would end in the classic root.
fn offsets_with_classic_root(image: &[u8]) -> Vec<usize> {
    const ROOT_OFFSET: usize = Dictionary::SIZE - CLASSIC_ROOT.len();

    memmem::find_iter(image, &CLASSIC_ROOT)
        .filter_map(|root| root.checked_sub(ROOT_OFFSET))
        .take(MAX_CANDIDATES)
        .collect()
}

/// Finds the offsets of 510 words in a row that are all valid links and all different, as those of
/// a complete tree are. `parity` is 0 to search at even offsets, and 1 at odd ones.
fn offsets_with_distinct_links(image: &[u8], parity: usize) -> Vec<usize> {
    let (words, _) = image.get(parity..).unwrap_or_default().as_chunks::<2>();
    let word_at = |index: usize| usize::from(u16::from_le_bytes(words[index]));

    // The words in the window `start..end` are always valid links, and all different.
    let mut start = 0;
    let mut end = 0;
    // For each link, this has the index just after the latest word that held it.
    let mut after_latest_use = [0; MAX_LINK + 1];

    let mut offsets = Vec::new();
    while start + LINK_COUNT <= words.len() && offsets.len() < MAX_CANDIDATES {
        // In program code, the word at which a dictionary would end is rarely a link. No dictionary
        // can then cover that word, and everything up to it is skipped.
        if word_at(start + LINK_COUNT - 1) > MAX_LINK {
            start += LINK_COUNT;
            end = start;
            continue;
        }

        let link = word_at(end);
        end += 1;
        if link > MAX_LINK {
            start = end;
        } else {
            start = start.max(after_latest_use[link]);
            after_latest_use[link] = end;
        }

        if end - start == LINK_COUNT {
            offsets.push(parity + 2 * start);
            start += 1;
        }
    }
    offsets
}
