//! Carmack's LZ coding of words. A word is itself, unless its high byte is one of these:
//!
//! | Bytes | Meaning |
//! | --- | --- |
//! | `count A7 distance` | Copy `count` words from `distance` words back |
//! | `count A8 position:u16` | Copy `count` words from word `position` |
//! | `00 A7 low`, `00 A8 low` | The word with that high and low byte |

use std::collections::HashMap;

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
    let matches = longest_matches(words);
    // From the end: the bytes that `words[i..]` needs, and the first step that achieves it.
    let mut best = vec![(0, Step::Word); words.len() + 1];
    for (i, (near, far)) in matches.iter().enumerate().rev() {
        let word = (if needs_escape(words[i]) { 3 } else { 2 } + best[i + 1].0, Step::Word);
        let copies = (2..=near.len.max(far.len)).map(|len| match len <= near.len {
            true => (3 + best[i + len].0, Step::Near(len)),
            false => (4 + best[i + len].0, Step::Far(len)),
        });
        best[i] = copies.fold(word, |a, b| if b.0 <= a.0 { b } else { a });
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

/// The longest near and far match at each position. A copy of one word never saves a byte.
fn longest_matches(words: &[u16]) -> Vec<(Match, Match)> {
    let mut matches = vec![(Match::default(), Match::default()); words.len()];
    let mut seen: HashMap<&[u16], Vec<usize>> = HashMap::new();
    for (i, pair) in words.windows(2).enumerate() {
        let ahead = &words[i..words.len().min(i + MAX_COUNT)];
        let earlier = seen.entry(pair).or_default();
        let (near, far) = &mut matches[i];
        for &from in earlier.iter().rev() {
            let (best, reachable) = match i - from <= MAX_DISTANCE {
                true => (&mut *near, true),
                false => (&mut *far, from <= u16::MAX.into()),
            };
            if reachable && words[from + best.len] == ahead[best.len] {
                let len = words[from..].iter().zip(ahead).take_while(|(a, b)| a == b).count();
                if len > best.len {
                    *best = Match { from, len };
                }
                if len == ahead.len() {
                    break;
                }
            }
        }
        earlier.push(i);
    }
    matches
}
