use crate::{Coded, Dictionary, Error};

/// Bytes joined before each write. More would overflow [`GROUP_BITS`] too often on VGA art.
const GROUP: usize = 6;
/// The bits that fit a u64 beside the 7 that may be waiting.
const GROUP_BITS: u64 = 56;
/// Bytes encoded between two checks of the room in the output.
const BLOCK: usize = GROUP * 256;

/// Encodes bytes with one dictionary, low bit first. Unused bits of the last byte are 0.
#[derive(Debug, Clone)]
pub struct Encoder {
    dictionary: Dictionary,
    table: Box<Table>,
}

/// By byte. A missing or overlong code has a length over [`GROUP_BITS`], and nothing else.
#[derive(Debug, Clone)]
struct Table {
    code: [u64; 256],
    len: [u64; 256],
    /// 2 to the power of the length. On plain x86-64, multiplying is cheaper than a variable shift.
    scale: [u64; 256],
}

impl Encoder {
    /// Prepares the tables for `dictionary`.
    pub fn new(dictionary: &Dictionary) -> Self {
        let mut table = Table { code: [0; 256], len: [GROUP_BITS + 1; 256], scale: [0; 256] };
        for byte in 0..=255 {
            let bits = dictionary.code(byte).map(|code| code.bits());
            if let Some(bits) = bits.filter(|bits| bits.len() as u64 <= GROUP_BITS) {
                let i = usize::from(byte);
                table.code[i] = bits.iter().rev().fold(0, |code, &bit| code << 1 | u64::from(bit));
                table.len[i] = bits.len() as u64;
                table.scale[i] = 1 << bits.len();
            }
        }
        Self { dictionary: dictionary.clone(), table: Box::new(table) }
    }

    /// Encodes `data`.
    pub fn encode(&self, data: &[u8]) -> Result<Coded, Error> {
        let mut out = Writer { bytes: Vec::with_capacity(data.len()), at: Cursor::default() };
        let mut done = 0;
        while done < data.len() {
            let block = &data[done..data.len().min(done + BLOCK)];
            out.make_room(block.len() / GROUP + 1);
            done += self.encode_groups(block, &mut out);
            // The fast loop stopped at a long group, or at the end of the block.
            for &byte in data[done..].iter().take(GROUP) {
                self.encode_byte(byte, &mut out).ok_or(Error::NoCode { byte, position: done })?;
                done += 1;
            }
        }
        let bit_len = out.at.byte * 8 + out.at.waiting_len as usize;
        out.bytes.truncate(bit_len.div_ceil(8));
        Ok(Coded { bytes: out.bytes, bit_len })
    }

    /// Encodes whole groups while they fit a word, and returns the bytes taken.
    fn encode_groups(&self, block: &[u8], out: &mut Writer) -> usize {
        let Table { code, len, scale } = &*self.table;
        let (bytes, mut at) = (&mut out.bytes[..], out.at);
        let mut groups = block.as_chunks::<GROUP>().0;
        while let [group, rest @ ..] = groups {
            let (bits, total) = group.iter().rev().fold((0_u64, 0), |(bits, total), &byte| {
                let i = usize::from(byte);
                (bits.wrapping_mul(scale[i]).wrapping_add(code[i]), total + len[i])
            });
            if total > GROUP_BITS {
                break;
            }
            at.put(bytes, bits, total);
            groups = rest;
        }
        out.at = at;
        (block.len() / GROUP - groups.len()) * GROUP
    }

    fn encode_byte(&self, byte: u8, out: &mut Writer) -> Option<()> {
        let i = usize::from(byte);
        out.make_room(256 / 8);
        if self.table.len[i] <= GROUP_BITS {
            out.at.put(&mut out.bytes, self.table.code[i], self.table.len[i]);
        } else {
            for &bit in self.dictionary.code(byte)?.bits() {
                out.at.put(&mut out.bytes, bit.into(), 1);
            }
        }
        Some(())
    }
}

struct Writer {
    bytes: Vec<u8>,
    at: Cursor,
}

impl Writer {
    fn make_room(&mut self, words: usize) {
        let needed = self.at.byte + 8 * words;
        if self.bytes.len() < needed {
            self.bytes.resize(needed, 0);
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Cursor {
    byte: usize,
    /// The bits of the unfinished byte.
    waiting: u64,
    waiting_len: u64,
}

impl Cursor {
    /// Writes a whole word, and steps over the bytes that are finished.
    #[inline(always)]
    fn put(&mut self, bytes: &mut [u8], bits: u64, len: u64) {
        let word = self.waiting | bits << self.waiting_len;
        bytes[self.byte..self.byte + 8].copy_from_slice(&word.to_le_bytes());
        let total = self.waiting_len + len;
        self.byte += (total / 8) as usize;
        self.waiting = word >> (total & !7);
        self.waiting_len = total % 8;
    }
}
