//! Table-driven decoding.
//!
//! Each look-up in the [`table`] needs the result of the one before, so a single stream leaves most
//! of the processor idle. The fast path therefore keeps several [`lanes`] going, on separate
//! streams or on the parts of one that is [`split`]. The careful path, which decodes one byte at a
//! time, finishes what the lanes leave.

mod lanes;
mod split;
mod table;

use crate::{Coded, Dictionary, Error};
use lanes::{Job, Lanes};
use table::Table;

/// Expands streams that were compressed with one dictionary.
///
/// Making a decoder builds a look-up table, so make one for a dictionary and use it for all
/// streams. Each byte of a stream is read from its low bit; for the other order, see
/// [`BitOrder`](crate::BitOrder).
#[derive(Debug, Clone)]
pub struct Decoder {
    table: Table,
}

impl Decoder {
    /// Prepares the look-up table for `dictionary`.
    pub fn new(dictionary: &Dictionary) -> Self {
        Self { table: Table::new(dictionary) }
    }

    /// Decodes `len` bytes from the start of `stream`. The rest of the stream is ignored.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::EndsEarly`] if the stream holds fewer than `len` codes. If the stream
    /// does not even have `len` bits, nothing is allocated, so `len` may come from a damaged file.
    pub fn decode(&self, stream: &[u8], len: usize) -> Result<Coded, Error> {
        if len.div_ceil(8) > stream.len() {
            return Err(ends_early(stream, len));
        }
        let mut bytes = vec![0; len];
        let bit_len = self.decode_into(&mut None, stream, &mut bytes)?;
        Ok(Coded { bytes, bit_len })
    }

    /// Decodes many streams at once. For short streams, this is much faster than a call to
    /// [`decode`](Self::decode) for each.
    ///
    /// Each pair is a stream, and the buffer to fill from it. The result for each pair is the
    /// number of bits that were read, or [`Error::EndsEarly`].
    pub fn decode_batch(&self, pairs: &mut [(&[u8], &mut [u8])]) -> Vec<Result<usize, Error>> {
        let mut results = vec![Ok(0); pairs.len()];
        let mut lanes = None;

        // A stream that fits a lane becomes a job. Any other is decoded by itself.
        let mut jobs = Vec::with_capacity(pairs.len());
        for (index, (stream, buffer)) in pairs.iter_mut().enumerate() {
            if self.table.has_unique_code_lens && Job::fits(stream, buffer.len()) {
                let bits_to_read = stream.len() * 8;
                jobs.push((index, Job { stream, bits_to_read, bytes_to_write: buffer.len() }));
            } else {
                results[index] = self.decode_into(&mut lanes, stream, buffer);
            }
        }

        let mut lanes = lanes.unwrap_or_else(Lanes::new);
        lanes.run(&self.table, jobs.into_iter(), |job| {
            let (stream, buffer) = &mut pairs[job.number];
            let mut output = Output::new(buffer);
            output.append(&self.table, job.decoded, job.bits_read);
            results[job.number] = self.finish(stream, output);
        });
        results
    }

    /// Decodes every whole code in `stream`. Use this where the decoded length is not known.
    ///
    /// The unused bits of the last byte may look like codes, and so add up to 7 bytes to the
    /// result.
    pub fn decode_all(&self, stream: &[u8]) -> Coded {
        let mut decoded = Coded::default();
        loop {
            let mut position = decoded.bit_len;
            let byte = self.table.decode_one(stream, &mut position);
            if position > stream.len() * 8 {
                return decoded;
            }
            decoded.bytes.push(byte);
            decoded.bit_len = position;
        }
    }

    /// Fills `buffer` from `stream`, and returns the number of bits read.
    ///
    /// `lanes` is filled in by the first stream that is long enough to need the lanes' memory.
    fn decode_into(
        &self,
        lanes: &mut Option<Lanes>,
        stream: &[u8],
        buffer: &mut [u8],
    ) -> Result<usize, Error> {
        let mut output = Output::new(buffer);
        if self.table.has_unique_code_lens
            && split::is_worth_splitting(stream, output.missing_len())
        {
            let lanes = lanes.get_or_insert_with(Lanes::new);
            split::decode_in_parts(&self.table, lanes, stream, &mut output);
        }
        self.finish(stream, output)
    }

    /// Fills the rest of `output` on the careful path, and returns the number of bits read in all.
    #[inline]
    fn finish(&self, stream: &[u8], mut output: Output<'_>) -> Result<usize, Error> {
        let stream_bits = stream.len() * 8;
        while output.missing_len() > 0 && output.bits_read <= stream_bits {
            output.decode_one(&self.table, stream);
        }
        if output.bits_read > stream_bits {
            return Err(ends_early(stream, output.buffer.len()));
        }
        Ok(output.bits_read)
    }
}

/// The caller's buffer, and how far it has been filled from its stream.
struct Output<'a> {
    buffer: &'a mut [u8],
    filled_len: usize,
    /// The position in the stream of the first code that is not in the buffer yet.
    bits_read: usize,
}

impl<'a> Output<'a> {
    fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, filled_len: 0, bits_read: 0 }
    }

    /// How many bytes are still to be decoded.
    fn missing_len(&self) -> usize {
        self.buffer.len() - self.filled_len
    }

    /// Decodes the next byte on the careful path. The buffer must not be full.
    #[inline]
    fn decode_one(&mut self, table: &Table, stream: &[u8]) {
        self.buffer[self.filled_len] = table.decode_one(stream, &mut self.bits_read);
        self.filled_len += 1;
    }

    /// Appends the bytes that a lane has decoded, whose last code ends at bit `end` of the stream.
    ///
    /// Bytes that do not fit the buffer are dropped, and their codes do not count as read.
    #[inline]
    fn append(&mut self, table: &Table, decoded: &[u8], end: usize) {
        let (wanted, surplus) = decoded.split_at(decoded.len().min(self.missing_len()));
        self.buffer[self.filled_len..][..wanted.len()].copy_from_slice(wanted);
        self.filled_len += wanted.len();
        self.bits_read = end - table.bit_len(surplus);
    }
}

fn ends_early(stream: &[u8], expected: usize) -> Error {
    Error::EndsEarly { stream_len: stream.len(), expected }
}
