//! Table-driven decoding.
//!
//! Each look-up needs the result of the one before, so a single stream leaves the processor idle.
//! The fast path therefore keeps several [`lanes`] going, on separate streams or on the parts of
//! one that is [`split`]. A careful path finishes what they leave.

mod lanes;
mod split;
mod table;

use crate::{Coded, Dictionary, Error};
use lanes::{Job, Lanes};
use table::Table;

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
        let mut bytes = vec![0; len];
        let bit_len = self.decode_with(&mut None, stream, &mut bytes)?;
        Ok(Coded { bytes, bit_len })
    }

    /// Fills each buffer from its stream, and gives the bits that each took. For many short
    /// streams this is much faster than [`decode`](Self::decode).
    pub fn decode_batch(&self, pairs: &mut [(&[u8], &mut [u8])]) -> Vec<Result<usize, Error>> {
        let mut results = vec![Ok(0); pairs.len()];
        let mut short = Vec::with_capacity(pairs.len());
        let mut lanes = None;
        for (i, (stream, out)) in pairs.iter_mut().enumerate() {
            if self.table.unambiguous && Job::fits(stream, out.len()) {
                short.push((i, Job { stream, bits: stream.len() * 8, len: out.len() }));
            } else {
                results[i] = self.decode_with(&mut lanes, stream, out);
            }
        }
        lanes.unwrap_or_else(Lanes::new).run(&self.table, short.into_iter(), |i, bytes, bits| {
            let (stream, out) = &mut pairs[i];
            let mut output = Output { bytes: out, len: 0, position: 0 };
            output.extend(&self.table, bytes, bits);
            results[i] = self.finish(stream, output);
        });
        results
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

    /// The lanes' buffers are made only once a stream is long enough to need them.
    fn decode_with(
        &self,
        lanes: &mut Option<Lanes>,
        stream: &[u8],
        bytes: &mut [u8],
    ) -> Result<usize, Error> {
        let mut out = Output { bytes, len: 0, position: 0 };
        if self.table.unambiguous && split::pays(stream, out.missing()) {
            split::decode(&self.table, lanes.get_or_insert_with(Lanes::new), stream, &mut out);
        }
        self.finish(stream, out)
    }

    #[inline]
    fn finish(&self, stream: &[u8], mut out: Output<'_>) -> Result<usize, Error> {
        while out.missing() > 0 && out.position <= stream.len() * 8 {
            out.decode_one(&self.table, stream);
        }
        if out.position > stream.len() * 8 {
            Err(ends_early(stream, out.bytes.len()))
        } else {
            Ok(out.position)
        }
    }
}

/// A buffer that is filled up to `len`, from the stream's bits up to `position`.
struct Output<'a> {
    bytes: &'a mut [u8],
    len: usize,
    position: usize,
}

impl Output<'_> {
    fn missing(&self) -> usize {
        self.bytes.len() - self.len
    }

    #[inline]
    fn decode_one(&mut self, table: &Table, stream: &[u8]) {
        self.bytes[self.len] = table.decode_one(stream, &mut self.position);
        self.len += 1;
    }

    /// Takes a lane's output, which ends at bit `end`. What does not fit is counted back.
    #[inline]
    fn extend(&mut self, table: &Table, bytes: &[u8], end: usize) {
        let (wanted, surplus) = bytes.split_at(bytes.len().min(self.missing()));
        self.bytes[self.len..][..wanted.len()].copy_from_slice(wanted);
        self.len += wanted.len();
        self.position = end - table.bit_len(surplus);
    }
}

fn ends_early(stream: &[u8], expected: usize) -> Error {
    Error::EndsEarly { stream_len: stream.len(), expected }
}
