//! Table-driven encoding.
//!
//! The fast path joins the codes of several bytes in one 64-bit word, and writes the whole word to
//! a buffer of a fixed size. A code that is too long for its table is written bit by bit.

use crate::cpu::with_fast_shifts;
use crate::dictionary::BYTE_COUNT;
use crate::{Coded, Dictionary, Error};

const WORD_BITS: usize = 64;
const WORD_SIZE: usize = 8;
/// How many bytes' codes are joined for each write. More would overflow the word too often.
const GROUP_LEN: usize = 5;
/// The most bits that a code in the table has. Only a very rare byte gets a longer code.
const MAX_CODE_LEN: usize = 24;
/// The size of the buffer that gathers the output. An index that is taken modulo this size needs
/// no bounds check.
const BUFFER_SIZE: usize = 8192;
/// The most input bytes whose codes are sure to fit the buffer, in whole groups.
const BLOCK_LEN: usize = (BUFFER_SIZE - 1) * 8 / MAX_CODE_LEN / GROUP_LEN * GROUP_LEN;

/// The output buffer, with room for a whole word at its last index.
type Buffer = [u8; BUFFER_SIZE + WORD_SIZE];

/// Compresses bytes with one dictionary.
///
/// Making an encoder builds a look-up table, so make one for a dictionary and use it for all data.
#[derive(Debug, Clone)]
pub struct Encoder {
    dictionary: Dictionary,
    table: Box<CodeTable>,
}

impl Encoder {
    /// Prepares the look-up table for `dictionary`.
    pub fn new(dictionary: &Dictionary) -> Self {
        Self { dictionary: dictionary.clone(), table: Box::new(CodeTable::new(dictionary)) }
    }

    /// Compresses `data` into a stream that fills each byte from its low bit. The unused bits of
    /// the last byte are 0.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::NoCode`] if `data` holds a byte that has no code in the dictionary.
    pub fn encode(&self, data: &[u8]) -> Result<Coded, Error> {
        let mut stream = Coded { bytes: Vec::with_capacity(data.len()), bit_len: 0 };
        let mut buffer: Buffer = [0; _];
        let mut position = 0;
        while position < data.len() {
            let block_end = data.len().min(position + BLOCK_LEN);
            position += self.append_block(&data[position..block_end], &mut buffer, &mut stream);

            // The fast path stops early at a byte whose code is not in its table.
            if position < block_end {
                let byte = data[position];
                let code = self.dictionary.code(byte).ok_or(Error::NoCode { byte, position })?;
                stream.push_code(code);
                position += 1;
            }
        }
        Ok(stream)
    }

    /// Appends the codes of `block` to `stream`, up to the first code that is not in the table.
    /// Returns how many bytes of `block` were encoded.
    fn append_block(&self, block: &[u8], buffer: &mut Buffer, stream: &mut Coded) -> usize {
        // The stream may end in an unfinished byte. The buffer starts with that byte's bits.
        let whole_bytes = stream.bit_len / 8;
        let cursor = Cursor {
            index: 0,
            pending: stream.bytes.get(whole_bytes).map_or(0, |&byte| byte.into()),
            pending_len: stream.bit_len % 8,
        };
        let encoded = with_fast_shifts(
            #[inline(always)]
            || self.table.encode_block(block, buffer, cursor),
        );

        stream.bytes.truncate(whole_bytes);
        stream.bytes.extend_from_slice(&buffer[..encoded.bits_in_buffer.div_ceil(8)]);
        stream.bit_len = 8 * whole_bytes + encoded.bits_in_buffer;
        encoded.bytes_taken
    }
}

/// The place in the buffer where the next code goes.
#[derive(Clone, Copy)]
struct Cursor {
    /// The index of the first byte that is not finished.
    index: usize,
    /// The bits that the unfinished byte has so far.
    pending: u64,
    /// How many bits are pending, from 0 to 7.
    pending_len: usize,
}

/// How far the fast path came in one block.
struct EncodedBlock {
    bytes_taken: usize,
    bits_in_buffer: usize,
}

/// The codes for the fast path. Both arrays are indexed by byte.
#[derive(Debug, Clone)]
struct CodeTable {
    /// Each code as a number whose lowest bit is the code's first.
    codes: [u64; BYTE_COUNT],
    /// The bits in each code. A missing or overlong code has [`WORD_BITS`] here, so that every
    /// write of it fails.
    code_lens: [usize; BYTE_COUNT],
}

impl CodeTable {
    fn new(dictionary: &Dictionary) -> Self {
        let mut table = Self { codes: [0; BYTE_COUNT], code_lens: [WORD_BITS; BYTE_COUNT] };
        for byte in 0..=u8::MAX {
            let Some(code) = dictionary.code(byte) else { continue };
            let bits = code.bits();
            if bits.len() <= MAX_CODE_LEN {
                let number = bits.iter().rfold(0, |number, &bit| number << 1 | u64::from(bit));
                table.codes[usize::from(byte)] = number;
                table.code_lens[usize::from(byte)] = bits.len();
            }
        }
        table
    }

    /// Encodes `block` into `buffer`, up to the first byte whose code is not in the table.
    #[inline(always)]
    fn encode_block(&self, block: &[u8], buffer: &mut Buffer, mut cursor: Cursor) -> EncodedBlock {
        let mut rest = block;
        loop {
            // Write whole groups, until the codes of one do not fit a word.
            let mut groups = rest.as_chunks::<GROUP_LEN>().0.iter();
            let group_count = groups.len();
            let all_fitted = groups.all(|group| self.try_write(group, buffer, &mut cursor));
            let groups_written = group_count - groups.len() - usize::from(!all_fitted);
            rest = &rest[GROUP_LEN * groups_written..];

            // Write the group that did not fit, or the end of the block, byte by byte.
            let bytes_written = rest
                .iter()
                .take(GROUP_LEN)
                .take_while(|&&byte| self.try_write(&[byte], buffer, &mut cursor))
                .count();
            rest = &rest[bytes_written..];

            if bytes_written < GROUP_LEN {
                // An empty write clears any bits that a failed write has left in the last byte.
                self.try_write(&[], buffer, &mut cursor);
                return EncodedBlock {
                    bytes_taken: block.len() - rest.len(),
                    bits_in_buffer: 8 * cursor.index + cursor.pending_len,
                };
            }
        }
    }

    /// Writes the pending bits and the codes of `bytes` as one word, and returns whether they fit.
    ///
    /// The word is stored in either case. If the codes do not fit, the cursor stays where it is,
    /// so the next write replaces the wrong bits.
    #[inline(always)]
    fn try_write<const N: usize>(
        &self,
        bytes: &[u8; N],
        buffer: &mut Buffer,
        cursor: &mut Cursor,
    ) -> bool {
        let mut word = cursor.pending;
        let mut bit_len = cursor.pending_len;
        for &byte in bytes {
            word |= self.codes[usize::from(byte)].wrapping_shl(bit_len as u32);
            bit_len += self.code_lens[usize::from(byte)];
        }
        buffer[cursor.index % BUFFER_SIZE..][..WORD_SIZE].copy_from_slice(&word.to_le_bytes());

        let fits = bit_len < WORD_BITS;
        if fits {
            let bits_in_whole_bytes = bit_len & !7;
            *cursor = Cursor {
                index: cursor.index + bit_len / 8,
                pending: word >> bits_in_whole_bytes,
                pending_len: bit_len % 8,
            };
        }
        fits
    }
}
