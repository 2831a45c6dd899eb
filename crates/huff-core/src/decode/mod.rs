//! Table-driven decoding.
//!
//! Each look-up needs the result of the one before, so a single stream leaves the processor idle.
//! The fast paths therefore keep several lanes going: separate streams in [`batch`], and parts of
//! one stream in [`split`].

mod batch;
mod split;
mod table;

use crate::{Coded, Dictionary, Error};
use table::{Lane, MARGIN, Table};

const LANES: usize = 4;

/// Decodes streams with one dictionary, low bit first.
#[derive(Debug, Clone)]
pub struct Decoder {
    table: Table,
}

impl Decoder {
    /// Prepares the tables for `dictionary`.
    pub fn new(dictionary: &Dictionary) -> Self {
        Self { table: Table::new(dictionary) }
    }

    /// Decodes the first `len` bytes of `stream`. Whatever follows them is ignored.
    ///
    /// A `len` that the stream cannot hold is refused before anything is allocated.
    pub fn decode(&self, stream: &[u8], len: usize) -> Result<Coded, Error> {
        if len.div_ceil(8) > stream.len() {
            return Err(ends_early(stream, len));
        }
        let mut out = Coded { bytes: Vec::with_capacity(len + MARGIN), bit_len: 0 };
        if self.table.suits_lanes(stream) {
            split::decode(&self.table, stream, len, &mut out);
            let mut lane = Lane::resume(stream, len, out);
            while self.table.advance(&mut lane) {}
            out = lane.into_output();
        }
        self.finish(stream, len, out)
    }

    /// Decodes many `(stream, len)` pairs, with the results of [`decode`](Self::decode) but faster.
    pub fn decode_batch(&self, streams: &[(&[u8], usize)]) -> Vec<Result<Coded, Error>> {
        batch::decode(self, streams)
    }

    /// Decodes every whole code in `stream`, for when the length is not stored.
    ///
    /// The last byte's padding may add up to 7 bytes to the result.
    pub fn decode_all(&self, stream: &[u8]) -> Coded {
        let mut out = Coded::default();
        loop {
            let mut position = out.bit_len;
            let byte = self.table.decode_one(stream, &mut position);
            if position > stream.len() * 8 {
                return out;
            }
            out.bytes.push(byte);
            out.bit_len = position;
        }
    }

    /// Brings `out` to exactly `len` bytes, whether the lanes stopped short or ran over.
    fn finish(&self, stream: &[u8], len: usize, mut out: Coded) -> Result<Coded, Error> {
        if let Some(surplus) = out.bytes.get(len..) {
            out.bit_len -= surplus.iter().map(|&byte| self.table.code_len(byte)).sum::<usize>();
            out.bytes.truncate(len);
        }
        while out.bytes.len() < len && out.bit_len <= stream.len() * 8 {
            out.bytes.push(self.table.decode_one(stream, &mut out.bit_len));
        }
        if out.bit_len > stream.len() * 8 { Err(ends_early(stream, len)) } else { Ok(out) }
    }
}

fn ends_early(stream: &[u8], expected: usize) -> Error {
    Error::EndsEarly { stream_len: stream.len(), expected }
}
