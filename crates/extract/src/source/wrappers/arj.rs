//! ARJ archives: a header for the archive, a header and data for each member, and an empty header.
//!
//! | Bytes | A header |
//! | --- | --- |
//! | 2, 2 | `60 EA`, and the size of the body |
//! | size, 4 | The body, and its CRC-32 |
//! | 2, size, 4 | Extensions of the same shape, until a size of 0 |
//!
//! | At | A body |
//! | --- | --- |
//! | 0 | Where the name starts. It ends in 0, and a comment follows |
//! | 4, 5, 6 | Flags, method and type |
//! | 12, 16, 20 | The packed size, the plain size and the CRC-32 of the plain data, as u32 |
//!
//! Methods 1 to 3 are LHA's `-lh7-` with a smaller window, so `delharc` decodes them. The ARJ crates
//! do the same; `unarj-rs` is retired, and its successor brings dozens of other formats.

use anyhow::{Context, Result, ensure};
use delharc::decode::{Decoder, Lh7Decoder};
use rayon::prelude::*;

use super::member::{self, AGAIN, Member, number};
use crate::disk;
use crate::source::allowance::Allowance;

pub const MARK: &[u8] = &[0x60, 0xEA];
const ENCRYPTED: u8 = 0x01;
/// More follows in the next volume.
const GOES_ON: u8 = 0x04;
/// A member's start lies in the volume before. In the archive's own header, this bit only says that
/// data for repairs follows the archive.
const BEGAN_EARLIER: u8 = 0x08;
/// Binary and text. The other types are folders, labels and comments.
const FILE_TYPES: [u8; 2] = [0, 1];
const FIXED_FIELDS: usize = 24;
const ELSEWHERE: &str = "Unpack it with arj or 7-Zip, and give the folder";

struct Packed<'a> {
    name: String,
    method: u8,
    data: &'a [u8],
    size: usize,
    crc: usize,
}

/// The archive of a self-extractor. Later programs leave a few bytes before it.
pub fn behind_program<'a>(program: &[u8], behind: &'a [u8]) -> Option<&'a [u8]> {
    let mut starts = (0..32).filter_map(|gap| behind.get(gap..));
    let found = starts.find(|&(mut start)| body(&mut start).is_some_and(|body| !body.is_empty()));
    found.or((program.get(0x1C..0x20) == Some(b"RJSX")).then_some(behind))
}

pub fn members(mut rest: &[u8], allowance: &Allowance) -> Result<Vec<Member>> {
    let damaged = |place: &str| format!("it is cut short or damaged {place}. {AGAIN}");
    let archive = body(&mut rest).filter(|body| body.len() >= FIXED_FIELDS);
    check_flags(archive.with_context(|| damaged("at its start"))?, GOES_ON)?;
    let mut packed = Vec::new();
    let mut place = "before its first file".to_owned();
    loop {
        let body = body(&mut rest).with_context(|| damaged(&place))?;
        if body.is_empty() {
            break;
        }
        ensure!(body.len() >= FIXED_FIELDS.max(body[0].into()), damaged(&place));
        check_flags(body, GOES_ON | BEGAN_EARLIER)?;
        allowance.spend_files(1)?;
        let field = |at: usize| number::<4>(body, at).unwrap_or_default();
        let data = rest.split_off(..field(12));
        if FILE_TYPES.contains(&body[6]) {
            let name = member::dos_path(&body[body[0].into()..])?;
            let data = data.with_context(|| damaged(&format!("in {name}")))?;
            disk::check_size(field(16) as u64).with_context(|| name.clone())?;
            allowance.spend_bytes(field(16))?;
            place = format!("after {name}");
            packed.push(Packed { name, method: body[5], data, size: field(16), crc: field(20) });
        }
    }
    let decoded: Vec<Result<Member>> = packed.into_par_iter().map(decode).collect();
    decoded.into_iter().collect()
}

/// Takes a header off `rest`. The one that ends the archive has an empty body.
fn body<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    *rest = rest.strip_prefix(MARK)?;
    let body = block(rest)?;
    while !body.is_empty() && !block(rest)?.is_empty() {}
    Some(body)
}

fn block<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let size = number::<2>(rest.split_off(..2)?, 0)?;
    let block = rest.split_off(..size)?;
    (size == 0 || number::<4>(rest.split_off(..4)?, 0)? == crc(block)).then_some(block)
}

fn crc(bytes: &[u8]) -> usize {
    crc32fast::hash(bytes) as usize
}

/// `split_flags` are the flags that mark a split archive in this kind of header.
fn check_flags(body: &[u8], split_flags: u8) -> Result<()> {
    ensure!(body[4] & ENCRYPTED == 0, "it is an ARJ archive with a password. {ELSEWHERE}");
    ensure!(body[4] & split_flags == 0, "it is one volume of a split ARJ archive. {ELSEWHERE}");
    Ok(())
}

fn decode(packed: Packed<'_>) -> Result<Member> {
    let Packed { name, method, data, size, .. } = packed;
    ensure!(method <= 4, "{name} is packed by method {method}, which is not read. {ELSEWHERE}");
    let bytes = match method {
        0 => Some(data.to_vec()),
        4 => decode_fastest(data, size),
        _ => {
            let mut bytes = vec![0; size];
            Lh7Decoder::new(data).fill_buffer(&mut bytes).ok().map(|()| bytes)
        }
    };
    let bytes = bytes.filter(|bytes| bytes.len() == size && crc(bytes) == packed.crc);
    let bytes = bytes.with_context(|| format!("the checksum of {name} is wrong. {AGAIN}"))?;
    Ok(Member { name, bytes })
}

/// Method 4: a length of 0 and a byte, or a length less 2 and a distance less 1.
fn decode_fastest(data: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut bits = Bits { data, at: 0 };
    let mut bytes = Vec::with_capacity(size);
    while bytes.len() < size {
        match bits.widening(0, 7)? {
            0 => bytes.push(bits.number(8)? as u8),
            len => {
                let from = bytes.len().checked_sub(bits.widening(9, 13)? + 1)?;
                (from..from + len + 2).for_each(|at| bytes.push(bytes[at]));
            }
        }
    }
    Some(bytes)
}

/// The highest bit of a byte comes first.
struct Bits<'a> {
    data: &'a [u8],
    at: usize,
}

impl Bits<'_> {
    fn number(&mut self, width: u32) -> Option<usize> {
        (0..width).try_fold(0, |value, _| {
            let bit = self.data.get(self.at / 8)? >> (7 - self.at % 8) & 1;
            self.at += 1;
            Some(value << 1 | usize::from(bit))
        })
    }

    /// Each leading 1 skips the numbers of one width, and makes the rest a bit wider.
    fn widening(&mut self, mut width: u32, widest: u32) -> Option<usize> {
        let mut skipped = 0;
        while width < widest && self.number(1)? == 1 {
            skipped += 1 << width;
            width += 1;
        }
        Some(skipped + self.number(width)?)
    }
}
