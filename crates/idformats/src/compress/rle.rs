//! Dave 2's run-length coding of bytes: `FE, count, value` is a run, and any other byte is itself.

use crate::bytes::Reader;
use crate::{Result, limits};

const TAG: u8 = 0xFE;
/// A run costs three bytes, so shorter ones stay as they are.
const SHORTEST_RUN: usize = 4;

pub(crate) fn decode(packed: &mut Reader<'_>, len: usize) -> Result<Vec<u8>> {
    limits::check_chunk(len)?;
    let mut bytes = Vec::new();
    while bytes.len() < len {
        match packed.u8()? {
            TAG => bytes.resize(len.min(bytes.len() + packed.number(1)?), packed.u8()?),
            byte => bytes.push(byte),
        }
    }
    Ok(bytes)
}

pub(crate) fn encode(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    for run in bytes.chunk_by(u8::eq).flat_map(|run| run.chunks(u8::MAX.into())) {
        match run {
            [value, ..] if run.len() >= SHORTEST_RUN || *value == TAG => {
                packed.extend([TAG, run.len() as u8, *value]);
            }
            _ => packed.extend(run),
        }
    }
    packed
}
