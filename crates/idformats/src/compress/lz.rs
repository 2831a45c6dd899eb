//! The sliding window that Softdisk's two codecs, LZSS and LZH, share.
//!
//! Both describe data as a list of [`Token`]s. They differ in how they store the tokens, and in how
//! long a match may be.

use std::collections::HashMap;

use crate::{Result, limits};

/// How far back a match can reach, in bytes.
pub(super) const WINDOW_SIZE: usize = 4096;
pub(super) const MIN_MATCH_LEN: usize = 3;
/// How many earlier places are tried for each match. It bounds the time on repetitive data.
const SEARCH_DEPTH: usize = 256;

#[derive(Clone, Copy)]
pub(super) enum Token {
    /// One byte, as it is.
    Literal(u8),
    /// A copy of `len` bytes from `distance` bytes back, which is from 1 to [`WINDOW_SIZE`].
    Match { distance: usize, len: usize },
}

impl Token {
    /// How many bytes the token expands to.
    pub fn expanded_len(self) -> usize {
        match self {
            Self::Literal(_) => 1,
            Self::Match { len, .. } => len,
        }
    }
}

/// Turns `data` into tokens. It takes the longest match at each place, or a literal if none is
/// found.
pub(super) fn tokenize(data: &[u8], max_match_len: usize) -> Vec<Token> {
    let mut tokens = Vec::new();
    // For each string of `MIN_MATCH_LEN` bytes, this has the places where it has occurred so far.
    let mut occurrences: HashMap<&[u8], Vec<usize>> = HashMap::new();
    let mut position = 0;
    while position < data.len() {
        let first_bytes = data[position..].get(..MIN_MATCH_LEN);
        let found = match first_bytes.and_then(|bytes| occurrences.get(bytes)) {
            Some(sources) => longest_match(data, position, sources, max_match_len),
            None => None,
        };
        let token = found.unwrap_or(Token::Literal(data[position]));
        tokens.push(token);

        let strings = data[position..].windows(MIN_MATCH_LEN).take(token.expanded_len());
        for (offset, string) in strings.enumerate() {
            occurrences.entry(string).or_default().push(position + offset);
        }
        position += token.expanded_len();
    }
    tokens
}

/// Finds the longest match for `position` among `sources`, which are earlier positions in rising
/// order. If two matches are equally long, the nearer one is taken.
fn longest_match(
    data: &[u8],
    position: usize,
    sources: &[usize],
    max_match_len: usize,
) -> Option<Token> {
    let look_ahead = &data[position..data.len().min(position + max_match_len)];
    // The games' window also holds the bytes ahead, which shortens its reach.
    let max_distance = WINDOW_SIZE - max_match_len;

    let mut best: Option<Token> = None;
    for &source in sources.iter().rev().take(SEARCH_DEPTH) {
        let distance = position - source;
        if distance > max_distance {
            break;
        }
        let pairs = data[source..].iter().zip(look_ahead);
        let len = pairs.take_while(|(earlier, wanted)| earlier == wanted).count();
        if best.is_none_or(|best| len > best.expanded_len()) {
            best = Some(Token::Match { distance, len });
        }
    }
    best
}

/// Expands tokens until there are `len` bytes.
///
/// `next_token` reads each token. Its argument is the number of bytes expanded so far.
pub(super) fn expand(
    len: usize,
    mut next_token: impl FnMut(usize) -> Result<Token>,
) -> Result<Vec<u8>> {
    limits::check_chunk(len)?;
    // The window starts out full of spaces, and matches may reach into them.
    let mut output = vec![b' '; WINDOW_SIZE];
    while output.len() - WINDOW_SIZE < len {
        match next_token(output.len() - WINDOW_SIZE)? {
            Token::Literal(byte) => output.push(byte),
            Token::Match { distance, len } => {
                // A match may overlap its own output, so it is copied byte by byte.
                for _ in 0..len {
                    output.push(output[output.len() - distance]);
                }
            }
        }
    }
    Ok(output[WINDOW_SIZE..WINDOW_SIZE + len].to_vec())
}
