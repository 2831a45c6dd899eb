//! LZEXE. The packed image ends where the stub begins, at CS:0. The stub's first words are the
//! real IP, CS, SP and SS, the packed paragraphs, the extra paragraphs, and its own size in bytes.

use super::mz::{HEADER_SIZE, Header, PARAGRAPH};
use super::stream::{self, Bits, MAX_IMAGE};
use crate::bytes::Reader;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) enum Version {
    V090,
    V091,
}

impl Version {
    pub fn of(file: &[u8]) -> Option<Self> {
        match Reader::at(file, HEADER_SIZE).take(4).ok()? {
            b"LZ09" => Some(Self::V090),
            b"LZ91" => Some(Self::V091),
            _ => None,
        }
    }

    /// From the start of the stub.
    fn relocations_at(self) -> usize {
        match self {
            Self::V090 => 0x19D,
            Self::V091 => 0x158,
        }
    }

    fn relocations(self, table: &mut Reader<'_>) -> Result<Vec<usize>> {
        match self {
            Self::V090 => relocations_090(table),
            Self::V091 => relocations_091(table),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::V090 => "LZEXE 0.90",
            Self::V091 => "LZEXE 0.91",
        }
    }
}

/// Knows a program whose mark was overwritten by its parts, which must follow each other exactly.
pub(super) fn unpack_unmarked(file: &[u8], header: &Header) -> Option<(Version, Vec<u8>)> {
    let stub = header.code_start();
    let image = header.image(file).ok()?;
    let packed_paragraphs = Reader::at(file, stub + 8).number(2).ok()?;
    let start = stub.checked_sub(packed_paragraphs * PARAGRAPH)?;
    if header.relocation_count != 0 || !(image.start..stub).contains(&start) {
        return None;
    }
    let ends_with_the_image = |version: &Version| {
        let table = &mut Reader::at(&file[..image.end], stub + version.relocations_at());
        version.relocations(table).is_ok() && table.rest().len() < PARAGRAPH
    };
    let version = [Version::V091, Version::V090].into_iter().find(ends_with_the_image)?;
    Some((version, unpack(file, header, version).ok()?))
}

/// Gives the whole unpacked program.
pub(super) fn unpack(file: &[u8], header: &Header, version: Version) -> Result<Vec<u8>> {
    let stub = header.code_start();
    let mut fields = Reader::at(file, stub);
    let mut real = *header;
    real.ip = fields.u16()?;
    real.cs = fields.u16()?;
    real.sp = fields.u16()?;
    real.ss = fields.u16()?;
    let packed_paragraphs = fields.number(2)?;
    let extra = fields.u16()?;
    let stub_size = fields.u16()?;

    // The packer added room for itself and its stack, 9 paragraphs.
    let added = extra.saturating_add(stub_size.div_ceil(16)).saturating_add(9);
    real.min_extra = real.min_extra.saturating_sub(added);
    if real.max_extra != u16::MAX {
        real.max_extra = real.max_extra.saturating_sub(added);
    }

    let start = stub.checked_sub(packed_paragraphs * PARAGRAPH).ok_or_else(|| broken("start"))?;
    let image = expand(Reader::at(file, start))?;
    let relocations =
        version.relocations(&mut Reader::at(file, stub + version.relocations_at()))?;
    if relocations.len() > u16::MAX.into() || relocations.iter().any(|&at| at + 2 > image.len()) {
        return Err(broken("relocation table"));
    }
    let mut unpacked = real.write(&relocations, &image)?;
    unpacked.extend(Reader::at(file, header.image(file)?.end).rest());
    Ok(unpacked)
}

fn broken(part: &str) -> Error {
    Error::damaged(format!("the {part} of its LZEXE data is damaged"))
}

fn expand(input: Reader<'_>) -> Result<Vec<u8>> {
    let mut image = Vec::with_capacity(MAX_IMAGE / 2);
    let mut bits = Bits::new(input)?;
    while image.len() <= MAX_IMAGE {
        if bits.next()? == 1 {
            image.push(bits.input.u8()?);
            continue;
        }
        let (len, distance) = if bits.next()? == 0 {
            (2 + (bits.next()? << 1 | bits.next()?), 256 - bits.input.number(1)?)
        } else {
            let low = bits.input.number(1)?;
            let high = bits.input.number(1)?;
            let len = match high & 7 {
                0 => match bits.input.number(1)? {
                    0 => return Ok(image),
                    1 => continue,
                    len => len + 1,
                },
                len => len + 2,
            };
            (len, 8192 - (low + 256 * (high >> 3)))
        };
        stream::repeat(&mut image, distance, len).ok_or_else(|| broken("stream"))?;
    }
    Err(broken("length"))
}

/// For each of 16 segments of 64 KB, a count and that many offsets.
fn relocations_090(table: &mut Reader<'_>) -> Result<Vec<usize>> {
    let mut addresses = Vec::new();
    for segment in 0..16 {
        let count = table.number(2)?;
        addresses.extend(table.numbers(2, count)?.iter().map(|offset| segment << 16 | offset));
    }
    Ok(addresses)
}

/// Steps from the last address: a byte, or 0 and a word.
fn relocations_091(table: &mut Reader<'_>) -> Result<Vec<usize>> {
    let mut addresses = Vec::new();
    let mut address = 0;
    while address <= MAX_IMAGE {
        address += match table.number(1)? {
            0 => match table.number(2)? {
                0 => {
                    address += 0xFFF0;
                    continue;
                }
                1 => return Ok(addresses),
                step => step,
            },
            step => step,
        };
        addresses.push(address);
    }
    Err(broken("relocation table"))
}
