//! The coding of Keen 1 to 3's screens. A byte n below 128 repeats the next n + 3 times, and any
//! other is followed by n - 127 plain bytes.

use crate::bytes::Reader;
use crate::{Result, limits};

const SHORTEST_RUN: usize = 3;
const LONGEST: usize = 128;

/// Stock streams run on past `len`.
pub(crate) fn decode(packed: &mut Reader<'_>, len: usize) -> Result<Vec<u8>> {
    limits::check_chunk(len)?;
    let mut bytes = Vec::new();
    while bytes.len() < len {
        match packed.number(1)? {
            n @ ..LONGEST => bytes.resize(len.min(bytes.len() + n + SHORTEST_RUN), packed.u8()?),
            n => bytes.extend(packed.take((n - 127).min(len - bytes.len()))?),
        }
    }
    Ok(bytes)
}

pub(crate) fn encode(bytes: &[u8]) -> Vec<u8> {
    let runs: Vec<&[u8]> = bytes.chunk_by(u8::eq).flat_map(|run| run.chunks(LONGEST)).collect();
    let mut packed = Vec::new();
    for group in runs.chunk_by(|a, b| a.len().max(b.len()) < SHORTEST_RUN) {
        match group[0].len().checked_sub(SHORTEST_RUN) {
            Some(n) => packed.extend([n as u8, group[0][0]]),
            None => group
                .concat()
                .chunks(LONGEST)
                .for_each(|plain| packed.extend([127 + plain.len() as u8].iter().chain(plain))),
        }
    }
    packed
}
