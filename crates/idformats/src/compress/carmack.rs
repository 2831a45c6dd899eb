//! Carmack's LZ coding of words. A word is itself, unless its high byte is one of these:
//!
//! | Bytes | Meaning |
//! | --- | --- |
//! | `count A7 distance` | Copy `count` words from `distance` words back |
//! | `count A8 position:u16` | Copy `count` words from word `position` |
//! | `00 A7 low`, `00 A8 low` | The word with that high and low byte |

use crate::bytes::Reader;
use crate::{Error, Result, limits};

const NEAR: u8 = 0xA7;
const FAR: u8 = 0xA8;
const MAX_COUNT: usize = 255;
const MAX_DISTANCE: usize = 255;

/// Expands `packed` to `len` words.
pub fn decode(packed: &[u8], len: usize) -> Result<Vec<u16>> {
    limits::check_chunk(len.saturating_mul(2))?;
    let mut packed = Reader::new(packed);
    let mut words: Vec<u16> = Vec::with_capacity(len.min(packed.rest().len()));
    while words.len() < len {
        let (count, from) = match packed.u16()?.to_le_bytes() {
            [0, high @ (NEAR | FAR)] => {
                words.push(u16::from_le_bytes([packed.u8()?, high]));
                continue;
            }
            [count, NEAR] => (count, words.len().checked_sub(packed.number(1)?)),
            [count, FAR] => (count, Some(packed.number(2)?)),
            word => {
                words.push(u16::from_le_bytes(word));
                continue;
            }
        };
        let from = from.filter(|&from| from < words.len());
        let from = from.ok_or_else(|| Error::damaged("a Carmack copy starts outside the data"))?;
        // A copy may overlap its own output.
        let end = words.len() + usize::from(count);
        while words.len() < end {
            words.extend_from_within(from..words.len().min(from + end - words.len()));
        }
    }
    words.truncate(len);
    Ok(words)
}

/// Finds the shortest encoding of `words`.
pub fn encode(words: &[u16]) -> Vec<u8> {
    let matches: Vec<_> = near_matches(words).into_iter().zip(far_matches(words)).collect();
    // From the end: the bytes that `words[i..]` needs, and the first step that achieves it.
    let mut best = vec![(0, Step::Word); words.len() + 1];
    for (i, (near, far)) in matches.iter().enumerate().rev() {
        let word = (if needs_escape(words[i]) { 3 } else { 2 } + best[i + 1].0, Step::Word);
        // A shorter rest never needs more bytes, so only the longest copy of each kind is tried.
        let copies = [(near.len, 3, Step::Near(near.len)), (far.len, 4, Step::Far(far.len))];
        let copies = copies.into_iter().filter(|(len, ..)| *len >= 2);
        let costs = copies.map(|(len, bytes, step)| (bytes + best[i + len].0, step));
        best[i] = costs.fold(word, |a, b| if b.0 <= a.0 { b } else { a });
    }

    let mut packed = Vec::with_capacity(best[0].0);
    let mut i = 0;
    while let Some((near, far)) = matches.get(i) {
        let [low, high] = words[i].to_le_bytes();
        let step = best[i].1;
        match step {
            Step::Word if needs_escape(words[i]) => packed.extend([0, high, low]),
            Step::Word => packed.extend([low, high]),
            Step::Near(len) => packed.extend([len as u8, NEAR, (i - near.from) as u8]),
            Step::Far(len) => {
                packed.extend([len as u8, FAR, far.from as u8, (far.from >> 8) as u8])
            }
        }
        i += if let Step::Near(len) | Step::Far(len) = step { len } else { 1 };
    }
    packed
}

#[derive(Clone, Copy)]
enum Step {
    Word,
    Near(usize),
    Far(usize),
}

#[derive(Clone, Copy, Default)]
struct Match {
    from: usize,
    len: usize,
}

fn needs_escape(word: u16) -> bool {
    matches!(word.to_le_bytes(), [_, NEAR | FAR])
}

/// All that one copy at `i` could cover.
fn ahead(words: &[u16], i: usize) -> &[u16] {
    &words[i..words.len().min(i + MAX_COUNT)]
}

impl Match {
    /// Becomes the match between `from` and `i`, if that is longer.
    fn consider(&mut self, words: &[u16], from: usize, i: usize) {
        let len = words[from..].iter().zip(ahead(words, i)).take_while(|(a, b)| a == b).count();
        if len > self.len {
            *self = Self { from, len };
        }
    }
}

/// The longest match close behind each position. A copy of one word never saves a byte.
fn near_matches(words: &[u16]) -> Vec<Match> {
    let mut matches = vec![Match::default(); words.len()];
    // Positions whose two words have the same hash are chained, each to the one before.
    let mut last = [None; 1 << 10];
    let mut before = Vec::with_capacity(words.len());
    for (i, pair) in words.windows(2).enumerate() {
        let hash = (usize::from(pair[0]) * 31 + usize::from(pair[1])) % last.len();
        before.push(last[hash].replace(i));
        let chain = std::iter::successors(before[i], |&from| before[from]);
        let best = &mut matches[i];
        for from in chain.take_while(|&from| i - from <= MAX_DISTANCE) {
            match ahead(words, i).get(best.len) {
                Some(&next) if next == words[from + best.len] => best.consider(words, from, i),
                Some(_) => {}
                None => break,
            }
        }
    }
    matches
}

/// The longest match anywhere behind each position. With the positions sorted by what follows
/// them, that is the closest earlier position on one side or the other.
fn far_matches(words: &[u16]) -> Vec<Match> {
    let mut matches = vec![Match::default(); words.len()];
    let mut sorted = sorted_positions(words);
    for _side in 0..2 {
        let mut rising: Vec<usize> = Vec::new();
        for &i in &sorted {
            while rising.pop_if(|from| *from > i).is_some() {}
            if let Some(&from) = rising.last() {
                matches[i].consider(words, from, i);
            }
            rising.extend((i <= u16::MAX.into()).then_some(i));
        }
        sorted.reverse();
    }
    matches
}

fn sorted_positions(words: &[u16]) -> Vec<usize> {
    // Four words as one number decide most comparisons.
    let start =
        |i: usize| (i..i + 4).fold(0, |n, at| n << 16 | u64::from(*words.get(at).unwrap_or(&0)));
    let mut keyed: Vec<(u64, usize)> = (0..words.len()).map(|i| (start(i), i)).collect();
    keyed.sort_unstable_by_key(|&(start, _)| start);
    for alike in keyed.chunk_by_mut(|a, b| a.0 == b.0) {
        alike.sort_unstable_by_key(|&(_, i)| (ahead(words, i), i));
    }
    keyed.into_iter().map(|(_, i)| i).collect()
}
