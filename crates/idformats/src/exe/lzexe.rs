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

    pub fn name(self) -> &'static str {
        match self {
            Self::V090 => "LZEXE 0.90",
            Self::V091 => "LZEXE 0.91",
        }
    }
}

/// Gives the whole unpacked program.
pub(super) fn unpack(file: &[u8], header: &Header, version: Version) -> Result<Vec<u8>> {
    let stub = header.code_start();
    let mut fields = Reader::at(file, stub);
    let mut real = header.0;
    real.initial_ip = fields.u16()?;
    real.initial_relative_cs = fields.u16()?;
    real.initial_sp = fields.u16()?;
    real.initial_relative_ss = fields.u16()?;
    let (packed_paragraphs, extra, stub_size) = (fields.number(2)?, fields.u16()?, fields.u16()?);

    // The packer added room for itself and its stack, 9 paragraphs.
    let added = extra.saturating_add(stub_size.div_ceil(16)).saturating_add(9);
    real.minimum_extra_paragraphs_needed =
        real.minimum_extra_paragraphs_needed.saturating_sub(added);
    if real.maximum_extra_paragraphs_needed != u16::MAX {
        real.maximum_extra_paragraphs_needed =
            real.maximum_extra_paragraphs_needed.saturating_sub(added);
    }

    let start = stub.checked_sub(packed_paragraphs * PARAGRAPH).ok_or_else(|| broken("start"))?;
    let image = expand(Reader::at(file, start))?;
    let relocations = match version {
        Version::V090 => relocations_090(Reader::at(file, stub + 0x19D))?,
        Version::V091 => relocations_091(Reader::at(file, stub + 0x158))?,
    };
    if relocations.len() > u16::MAX.into() || relocations.iter().any(|&at| at + 2 > image.len()) {
        return Err(broken("relocation table"));
    }
    let mut unpacked = Header(real).write(&relocations, &image)?;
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
            let (low, high) = (bits.input.number(1)?, bits.input.number(1)?);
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
fn relocations_090(mut table: Reader<'_>) -> Result<Vec<usize>> {
    let mut addresses = Vec::new();
    for segment in 0..16 {
        let count = table.number(2)?;
        addresses.extend(table.numbers(2, count)?.iter().map(|offset| segment << 16 | offset));
    }
    Ok(addresses)
}

/// Steps from the last address: a byte, or 0 and a word.
fn relocations_091(mut table: Reader<'_>) -> Result<Vec<usize>> {
    let (mut addresses, mut address) = (Vec::new(), 0);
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
