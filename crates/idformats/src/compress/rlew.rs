//! Run-length coding of words: `tag, count, value` is a run, and any other word is itself.

use crate::error::figure;
use crate::{Error, Result, limits};

/// A run costs three words, so shorter ones stay as they are.
const SHORTEST_RUN: usize = 4;
/// The most words to reserve before decoding, since a damaged file may state any length.
const MAX_RESERVED_WORDS: usize = 1 << 15;

/// Expands `packed` to `len` words. Returns them, and how many words of `packed` were read.
///
/// # Errors
///
/// Fails if the data ends early, or if the result would be larger than [`limits::CHUNK_SIZE`].
pub fn decode(packed: &[u16], tag: u16, len: usize) -> Result<(Vec<u16>, usize)> {
    limits::check_chunk(len.saturating_mul(2))?;
    let mut words = Vec::with_capacity(len.min(MAX_RESERVED_WORDS));
    let mut rest = packed;
    while words.len() < len {
        rest = match rest {
            [word, rest @ ..] if *word != tag => {
                words.push(*word);
                rest
            }
            [_tag, count, value, rest @ ..] => {
                words.resize(len.min(words.len() + usize::from(*count)), *value);
                rest
            }
            _ => {
                let found = figure(words.len());
                let len = figure(len);
                return Err(Error::damaged(format!(
                    "the RLEW data ends after {found} of {len} words"
                )));
            }
        };
    }
    Ok((words, packed.len() - rest.len()))
}

/// Compresses `words`. A word that equals `tag` can only be written as a run.
pub fn encode(words: &[u16], tag: u16) -> Vec<u16> {
    let mut packed = Vec::new();
    for run in words.chunk_by(u16::eq).flat_map(|run| run.chunks(u16::MAX.into())) {
        if run.len() >= SHORTEST_RUN || run[0] == tag {
            packed.extend([tag, run.len() as u16, run[0]]);
        } else {
            packed.extend(run);
        }
    }
    packed
}
