//! The sliding window that Softdisk's two codecs share.

use std::collections::HashMap;

pub(super) const WINDOW: usize = 4096;
pub(super) const MIN_MATCH: usize = 3;
/// Earlier places tried for each match, which bounds the time on repetitive data.
const SEARCH_DEPTH: usize = 256;

#[derive(Clone, Copy)]
pub(super) enum Token {
    Byte(u8),
    /// `distance` is from 1 to [`WINDOW`].
    Match {
        distance: usize,
        len: usize,
    },
}

/// Cuts `data` into bytes and the longest matches.
pub(super) fn tokens(data: &[u8], max_match: usize) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut seen: HashMap<&[u8], Vec<usize>> = HashMap::new();
    let mut at = 0;
    while at < data.len() {
        let ahead = &data[at..data.len().min(at + max_match)];
        let earlier = ahead.get(..MIN_MATCH).and_then(|key| seen.get(key));
        // The games' window also holds the bytes ahead, which shortens its reach.
        let near = |from: &&usize| at - **from <= WINDOW - max_match;
        let common =
            |from: usize| data[from..].iter().zip(ahead).take_while(|(a, b)| a == b).count();
        let candidates = earlier.into_iter().flatten().rev().take_while(near).take(SEARCH_DEPTH);
        let (token, len) = match candidates.map(|&from| (common(from), from)).max() {
            Some((len, from)) => (Token::Match { distance: at - from, len }, len),
            None => (Token::Byte(data[at]), 1),
        };
        tokens.push(token);
        for (i, key) in data[at..].windows(MIN_MATCH).take(len).enumerate() {
            seen.entry(key).or_default().push(at + i);
        }
        at += len;
    }
    tokens
}

/// Makes `len` bytes from tokens. `next` is told how many are out so far.
pub(super) fn expand(
    len: usize,
    mut next: impl FnMut(usize) -> crate::Result<Token>,
) -> crate::Result<Vec<u8>> {
    crate::limits::check_chunk(len)?;
    // The window starts out full of spaces, and matches may reach into them.
    let mut out = vec![b' '; WINDOW];
    while out.len() - WINDOW < len {
        match next(out.len() - WINDOW)? {
            Token::Byte(byte) => out.push(byte),
            Token::Match { distance, len } => {
                (0..len).for_each(|_| out.push(out[out.len() - distance]))
            }
        }
    }
    Ok(out[WINDOW..WINDOW + len].to_vec())
}
