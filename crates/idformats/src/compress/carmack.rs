//! Carmack's LZ coding of words. A word is itself, unless its high byte is one of these:
//!
//! | Bytes | Meaning |
//! | --- | --- |
//! | `count A7 distance` | A near copy: `count` words from `distance` words back |
//! | `count A8 position:u16` | A far copy: `count` words from word `position` of the output |
//! | `00 A7 low`, `00 A8 low` | An escape: the word with that high and low byte |

use crate::bytes::Reader;
use crate::{Error, Result, limits};

const NEAR_TAG: u8 = 0xA7;
const FAR_TAG: u8 = 0xA8;

/// The fewest words that are worth a copy. A copy of one word never saves a byte.
const MIN_COPY_LEN: usize = 2;
const MAX_COPY_LEN: usize = u8::MAX as usize;
const MAX_NEAR_DISTANCE: usize = u8::MAX as usize;
const MAX_FAR_POSITION: usize = u16::MAX as usize;

/// Expands `packed` to `len` words.
///
/// # Errors
///
/// Fails if the data ends early, if a copy starts outside the output so far, or if the result
/// would be larger than [`limits::CHUNK_SIZE`].
pub fn decode(packed: &[u8], len: usize) -> Result<Vec<u16>> {
    limits::check_chunk(len.saturating_mul(2))?;
    let mut reader = Reader::new(packed);
    let mut words: Vec<u16> = Vec::with_capacity(len.min(packed.len()));
    while words.len() < len {
        let word = reader.u16()?;
        match word.to_le_bytes() {
            [0, high @ (NEAR_TAG | FAR_TAG)] => {
                let low = reader.u8()?;
                words.push(u16::from_le_bytes([low, high]));
            }
            [count, NEAR_TAG] => {
                let distance = reader.number(1)?;
                let source = words.len().checked_sub(distance).ok_or_else(copy_starts_outside)?;
                append_copy(&mut words, source, count.into())?;
            }
            [count, FAR_TAG] => {
                let source = reader.number(2)?;
                append_copy(&mut words, source, count.into())?;
            }
            _ => words.push(word),
        }
    }
    words.truncate(len);
    Ok(words)
}

/// Appends `count` words, which are copied from index `source` on.
fn append_copy(words: &mut Vec<u16>, source: usize, count: usize) -> Result<()> {
    if source >= words.len() {
        return Err(copy_starts_outside());
    }
    // A copy may overlap its own output. It then repeats the words that are there so far.
    let end = words.len() + count;
    while words.len() < end {
        let missing = end - words.len();
        words.extend_from_within(source..words.len().min(source + missing));
    }
    Ok(())
}

fn copy_starts_outside() -> Error {
    Error::damaged(
        "the Carmack-compressed data is damaged: it copies from a place that does not exist",
    )
}

/// Compresses `words` to the fewest bytes that the format allows.
pub fn encode(words: &[u16]) -> Vec<u8> {
    let plans = plan_shortest_encoding(words);

    let mut packed = Vec::with_capacity(plans[0].size);
    let mut position = 0;
    while position < words.len() {
        let [low, high] = words[position].to_le_bytes();
        let step = plans[position].first_step;
        match step {
            Step::Word => packed.extend([low, high]),
            Step::EscapedWord => packed.extend([0, high, low]),
            Step::NearCopy(Match { source, len }) => {
                let distance = position - source;
                packed.extend([len as u8, NEAR_TAG, distance as u8]);
            }
            Step::FarCopy(Match { source, len }) => {
                packed.extend([len as u8, FAR_TAG]);
                packed.extend((source as u16).to_le_bytes());
            }
        }
        position += step.word_count();
    }
    packed
}

/// One item of the compressed data.
#[derive(Clone, Copy)]
enum Step {
    Word,
    EscapedWord,
    NearCopy(Match),
    FarCopy(Match),
}

impl Step {
    /// The step that writes `word` without a copy.
    fn literal(word: u16) -> Self {
        match word.to_le_bytes() {
            [_, NEAR_TAG | FAR_TAG] => Self::EscapedWord,
            _ => Self::Word,
        }
    }

    /// How many words the step expands to.
    fn word_count(self) -> usize {
        match self {
            Self::Word | Self::EscapedWord => 1,
            Self::NearCopy(copy) | Self::FarCopy(copy) => copy.len,
        }
    }

    /// How many bytes the step takes in the compressed data.
    fn size(self) -> usize {
        match self {
            Self::Word => 2,
            Self::EscapedWord | Self::NearCopy(_) => 3,
            Self::FarCopy(_) => 4,
        }
    }
}

/// The best way to encode all words from one position to the end.
#[derive(Clone, Copy)]
struct Plan {
    /// How many bytes those words take.
    size: usize,
    first_step: Step,
}

/// Works out the best plan for each position, and adds an empty plan for the end of the data.
///
/// A plan is one step and then the plan for a later position, so the work starts at the end.
fn plan_shortest_encoding(words: &[u16]) -> Vec<Plan> {
    let near_matches = longest_near_matches(words);
    let far_matches = longest_far_matches(words);

    let mut plans = vec![Plan { size: 0, first_step: Step::Word }; words.len() + 1];
    for position in (0..words.len()).rev() {
        let literal = Step::literal(words[position]);
        let mut best =
            Plan { size: literal.size() + plans[position + 1].size, first_step: literal };

        // Fewer words never need more bytes, so only the longest copy of each kind is tried.
        for copy in [Step::NearCopy(near_matches[position]), Step::FarCopy(far_matches[position])] {
            let size = copy.size() + plans[position + copy.word_count()].size;
            if copy.word_count() >= MIN_COPY_LEN && size <= best.size {
                best = Plan { size, first_step: copy };
            }
        }
        plans[position] = best;
    }
    plans
}

/// An earlier place that has the same words as the present position. Length 0 means none.
#[derive(Clone, Copy, Default)]
struct Match {
    source: usize,
    len: usize,
}

impl Match {
    /// Compares the words at `source` with those at `position`, and takes that match if it is
    /// longer than this one.
    fn try_source(&mut self, words: &[u16], source: usize, position: usize) {
        let pairs = words[source..].iter().zip(look_ahead(words, position));
        let len = pairs.take_while(|(earlier, wanted)| earlier == wanted).count();
        if len > self.len {
            *self = Self { source, len };
        }
    }
}

/// The most words that one copy at `position` could cover.
fn look_ahead(words: &[u16], position: usize) -> &[u16] {
    &words[position..words.len().min(position + MAX_COPY_LEN)]
}

/// Finds, for each position, the longest match that a near copy can reach.
fn longest_near_matches(words: &[u16]) -> Vec<Match> {
    const HASH_COUNT: usize = 1 << 10;

    // The positions whose first two words have the same hash form a chain, from the latest back.
    let mut latest_with_hash = [None; HASH_COUNT];
    let mut previous_in_chain: Vec<Option<usize>> = Vec::with_capacity(words.len());

    let mut matches = vec![Match::default(); words.len()];
    for (position, pair) in words.windows(MIN_COPY_LEN).enumerate() {
        let hash = (usize::from(pair[0]) * 31 + usize::from(pair[1])) % HASH_COUNT;
        let mut candidate = latest_with_hash[hash].replace(position);
        previous_in_chain.push(candidate);

        let best = &mut matches[position];
        while let Some(source) = candidate
            && position - source <= MAX_NEAR_DISTANCE
        {
            // A longer match must also have the word after the best one, which is a quick test.
            let Some(&next_word) = look_ahead(words, position).get(best.len) else { break };
            if words[source + best.len] == next_word {
                best.try_source(words, source, position);
            }
            candidate = previous_in_chain[source];
        }
    }
    matches
}

/// Finds, for each position, the longest match that a far copy can reach.
///
/// When all positions are sorted by the words that follow them, neighbours have the most words in
/// common. So the best source is the nearest one in that order, on one side or the other, that
/// comes earlier in the data.
fn longest_far_matches(words: &[u16]) -> Vec<Match> {
    let mut matches = vec![Match::default(); words.len()];
    let mut sorted_positions = positions_sorted_by_look_ahead(words);
    for _side in 0..2 {
        // This stack holds the passed positions that can still be a source, in rising order.
        let mut sources: Vec<usize> = Vec::new();
        for &position in &sorted_positions {
            while sources.last().is_some_and(|&source| source > position) {
                sources.pop();
            }
            if let Some(&source) = sources.last() {
                matches[position].try_source(words, source, position);
            }
            if position <= MAX_FAR_POSITION {
                sources.push(position);
            }
        }
        sorted_positions.reverse();
    }
    matches
}

/// Lists all positions, sorted by their [`look_ahead`].
fn positions_sorted_by_look_ahead(words: &[u16]) -> Vec<usize> {
    // The first four words decide most comparisons, and as one number they are quick to compare.
    let mut keyed: Vec<(u64, usize)> =
        (0..words.len()).map(|position| (four_words_at(words, position), position)).collect();
    keyed.sort_unstable_by_key(|&(key, _)| key);

    for with_same_key in keyed.chunk_by_mut(|(key, _), (next_key, _)| key == next_key) {
        with_same_key
            .sort_unstable_by_key(|&(_, position)| (look_ahead(words, position), position));
    }
    keyed.into_iter().map(|(_, position)| position).collect()
}

/// Joins four words into one number, with the first word highest. Words past the end count as 0.
fn four_words_at(words: &[u16], position: usize) -> u64 {
    let mut number = 0;
    for index in position..position + 4 {
        number = number << 16 | u64::from(words.get(index).copied().unwrap_or(0));
    }
    number
}
