use crate::cpu::with_fast_shifts;
use crate::{Code, Coded, Dictionary, Error};

/// Bytes joined before each write. More would overflow a word too often.
const GROUP: usize = 5;
/// The longest code in the table. A longer one is all but unused, or it would not be so long.
const LONGEST: usize = 24;
/// The output is gathered in a buffer of this size, where a masked index needs no bounds check.
const BUFFER: usize = 8192;
/// The input that fits the buffer even with the longest codes.
const BLOCK: usize = (BUFFER - 1) * 8 / LONGEST / GROUP * GROUP;

type Buffer = [u8; BUFFER + 8];

/// Encodes bytes with one dictionary, low bit first. Unused bits of the last byte are 0.
#[derive(Debug, Clone)]
pub struct Encoder {
    dictionary: Dictionary,
    table: Box<Table>,
}

/// By byte. A missing or overlong code has a length that fits no word.
#[derive(Debug, Clone)]
struct Table {
    code: [u64; 256],
    len: [usize; 256],
}

#[derive(Clone, Copy)]
struct Cursor {
    /// The unfinished byte, and its bits so far.
    byte: usize,
    waiting: u64,
    waiting_len: usize,
}

impl Encoder {
    /// Prepares the tables for `dictionary`.
    pub fn new(dictionary: &Dictionary) -> Self {
        let mut table = Table { code: [0; 256], len: [64; 256] };
        for (byte, (code, len)) in (0..=255).zip(table.code.iter_mut().zip(&mut table.len)) {
            if let Some(bits) =
                dictionary.code(byte).map(Code::bits).filter(|bits| bits.len() <= LONGEST)
            {
                *code = bits.iter().rfold(0, |code, &bit| code << 1 | u64::from(bit));
                *len = bits.len();
            }
        }
        Self { dictionary: dictionary.clone(), table: Box::new(table) }
    }

    /// Encodes `data`.
    pub fn encode(&self, data: &[u8]) -> Result<Coded, Error> {
        let mut out = Coded { bytes: Vec::with_capacity(data.len()), bit_len: 0 };
        let mut buffer = [0; BUFFER + 8];
        let mut rest = data;
        while !rest.is_empty() {
            let block = &rest[..rest.len().min(BLOCK)];
            let start = out.bit_len / 8;
            let waiting = out.bytes.get(start).map_or(0, |&byte| byte.into());
            let at = Cursor { byte: 0, waiting, waiting_len: out.bit_len % 8 };
            let (done, bits) = with_fast_shifts(
                #[inline(always)]
                || self.table.encode(block, &mut buffer, at),
            );
            out.bytes.truncate(start);
            out.bytes.extend_from_slice(&buffer[..bits.div_ceil(8)]);
            out.bit_len = 8 * start + bits;
            rest = &rest[done..];
            if let [byte, after @ ..] = rest
                && done < block.len()
            {
                let missing = Error::NoCode { byte: *byte, position: data.len() - rest.len() };
                self.dictionary
                    .code(*byte)
                    .ok_or(missing)?
                    .bits()
                    .iter()
                    .for_each(|&bit| out.push_bit(bit));
                rest = after;
            }
        }
        Ok(out)
    }
}

impl Table {
    /// Encodes up to a code that is not in the table. Returns the bytes taken and the bits written.
    #[inline(always)]
    fn encode(&self, block: &[u8], buffer: &mut Buffer, mut at: Cursor) -> (usize, usize) {
        let mut rest = block;
        loop {
            let mut groups = rest.as_chunks::<GROUP>().0.iter();
            let count = groups.len();
            let whole = groups.all(|group| self.put(group, buffer, &mut at));
            rest = &rest[GROUP * (count - groups.len() - usize::from(!whole))..];
            let singles = rest
                .iter()
                .take(GROUP)
                .take_while(|&&byte| self.put(&[byte], buffer, &mut at))
                .count();
            rest = &rest[singles..];
            if singles < GROUP {
                self.put(&[], buffer, &mut at);
                return (block.len() - rest.len(), 8 * at.byte + at.waiting_len);
            }
        }
    }

    /// Writes a whole word. If the codes do not fit it, this fails, and the next write mends the
    /// buffer.
    #[inline(always)]
    fn put<const N: usize>(&self, group: &[u8; N], buffer: &mut Buffer, at: &mut Cursor) -> bool {
        let mut word = at.waiting;
        let mut len = at.waiting_len;
        for &byte in group {
            word |= self.code[usize::from(byte)].wrapping_shl(len as u32);
            len += self.len[usize::from(byte)];
        }
        buffer[at.byte % BUFFER..][..8].copy_from_slice(&word.to_le_bytes());
        if len < 64 {
            *at = Cursor {
                byte: at.byte + len / 8,
                waiting: word >> (len & !7),
                waiting_len: len % 8,
            };
        }
        len < 64
    }
}
