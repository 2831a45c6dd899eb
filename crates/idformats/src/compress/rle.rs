//! Dave 2's run-length coding of bytes: `FE, count, value` is a run, and any other byte is itself.

use crate::bytes::Reader;
use crate::{Result, limits};

const TAG: u8 = 0xFE;
/// A run costs three bytes, so shorter ones stay as they are.
const SHORTEST_RUN: usize = 4;
const LONGEST_RUN: usize = u8::MAX as usize;

/// Expands `len` bytes, and leaves `packed` just after the data that was used.
pub(crate) fn decode(packed: &mut Reader<'_>, len: usize) -> Result<Vec<u8>> {
    limits::check_chunk(len)?;
    let mut bytes = Vec::new();
    while bytes.len() < len {
        match packed.u8()? {
            TAG => {
                let count = packed.number(1)?;
                let value = packed.u8()?;
                bytes.resize(len.min(bytes.len() + count), value);
            }
            byte => bytes.push(byte),
        }
    }
    Ok(bytes)
}

/// Compresses `bytes`. A byte that equals the tag can only be written as a run.
pub(crate) fn encode(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    for run in bytes.chunk_by(u8::eq).flat_map(|run| run.chunks(LONGEST_RUN)) {
        let value = run[0];
        if run.len() >= SHORTEST_RUN || value == TAG {
            packed.extend([TAG, run.len() as u8, value]);
        } else {
            packed.extend(run);
        }
    }
    packed
}
