//! Unpacks programs that were packed with LZEXE 0.90 or 0.91.
//!
//! The packed image ends where the stub begins, at CS:0. The stub starts with a [`StubHeader`], and
//! holds the relocations at a fixed offset. The packed image is a [`stream`] of these items:
//!
//! | Control bits | Bytes | Meaning |
//! | --- | --- | --- |
//! | `1` | b | The literal b |
//! | `00`, then n in two bits | b | A short copy of n + 2 bytes, from 256 - b back |
//! | `01` | l, h | A long copy of (h & 7) + 2 bytes, from 8192 - l - 256 (h >> 3) back |
//!
//! If `h & 7` is 0, a third byte n follows: 0 ends the stream, 1 does nothing, and any other
//! makes the length n + 1.

use super::mz::{self, HEADER_SIZE, Header, PARAGRAPH, Registers};
use super::stream::{self, MAX_IMAGE_LEN, StreamReader};
use crate::bytes::Reader;
use crate::{Error, Result};

const MIN_COPY_LEN: usize = 2;
const MAX_SHORT_DISTANCE: usize = 256;
const MAX_LONG_DISTANCE: usize = 8192;

#[derive(Clone, Copy)]
pub(super) enum Version {
    V090,
    V091,
}

impl Version {
    /// Recognises a packed program by the mark that LZEXE writes after the header.
    pub fn from_mark(file: &[u8]) -> Option<Self> {
        match Reader::at(file, HEADER_SIZE).rest().first_chunk()? {
            b"LZ09" => Some(Self::V090),
            b"LZ91" => Some(Self::V091),
            _ => None,
        }
    }

    /// Recognises a packed program whose mark was overwritten. The packed image, the stub and its
    /// relocations must follow each other, and end where the file's image does.
    pub fn from_structure(file: &[u8], header: &Header) -> Option<Self> {
        // A read fails here if the file is not LZEXE's work.
        let image = header.image_range(file).ok()?;
        let stub_start = header.code_segment_offset();
        let stub = StubHeader::parse(file, stub_start).ok()?;
        let packed_start = stub.packed_image_start(stub_start)?;
        if header.relocation_count != 0 || !(image.start..stub_start).contains(&packed_start) {
            return None;
        }

        for version in [Self::V091, Self::V090] {
            let mut table =
                Reader::at(&file[..image.end], stub_start + version.relocations_offset());
            if version.read_relocations(&mut table).is_ok() && table.rest().len() < PARAGRAPH {
                return Some(version);
            }
        }
        None
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::V090 => "LZEXE 0.90",
            Self::V091 => "LZEXE 0.91",
        }
    }

    /// Where the relocations lie, from the start of the stub.
    fn relocations_offset(self) -> usize {
        match self {
            Self::V090 => 0x19D,
            Self::V091 => 0x158,
        }
    }

    fn read_relocations(self, table: &mut Reader<'_>) -> Result<Vec<usize>> {
        match self {
            Self::V090 => read_relocations_by_block(table),
            Self::V091 => read_relocations_by_step(table),
        }
    }
}

/// The seven words at the start of the stub.
struct StubHeader {
    /// The registers that the unpacked program starts with.
    registers: Registers,
    /// The size of the packed image.
    packed_paragraphs: u16,
    /// The extra memory that the stub needs to unpack the image.
    extra_paragraphs: u16,
    /// The size of the stub in bytes.
    stub_size: u16,
}

impl StubHeader {
    fn parse(file: &[u8], stub_start: usize) -> Result<Self> {
        let mut reader = Reader::at(file, stub_start);
        Ok(Self {
            registers: Registers {
                ip: reader.u16()?,
                cs: reader.u16()?,
                sp: reader.u16()?,
                ss: reader.u16()?,
            },
            packed_paragraphs: reader.u16()?,
            extra_paragraphs: reader.u16()?,
            stub_size: reader.u16()?,
        })
    }

    /// The offset in the file of the packed image, or `None` if that would lie before the file.
    fn packed_image_start(&self, stub_start: usize) -> Option<usize> {
        stub_start.checked_sub(usize::from(self.packed_paragraphs) * PARAGRAPH)
    }

    /// Works out the header that the program had before it was packed.
    fn original_header(&self, packed_header: &Header) -> Header {
        const STUB_STACK_PARAGRAPHS: u16 = 9;

        // The packer added room for its work, itself and its stack to the program's memory needs.
        let added_paragraphs = self
            .extra_paragraphs
            .saturating_add(self.stub_size.div_ceil(PARAGRAPH as u16))
            .saturating_add(STUB_STACK_PARAGRAPHS);

        let mut header = *packed_header;
        header.registers = self.registers;
        header.min_extra_paragraphs = header.min_extra_paragraphs.saturating_sub(added_paragraphs);
        // The highest value asks for all memory, and stays as it is.
        if header.max_extra_paragraphs != u16::MAX {
            header.max_extra_paragraphs =
                header.max_extra_paragraphs.saturating_sub(added_paragraphs);
        }
        header
    }
}

/// Unpacks `file`, and gives a whole program that runs in its place.
pub(super) fn unpack(file: &[u8], header: &Header, version: Version) -> Result<Vec<u8>> {
    let stub_start = header.code_segment_offset();
    let stub = StubHeader::parse(file, stub_start)?;

    let packed_start = stub.packed_image_start(stub_start).ok_or_else(|| damaged("start"))?;
    let image = expand_image(Reader::at(file, packed_start))?;

    let mut table = Reader::at(file, stub_start + version.relocations_offset());
    let relocations = version.read_relocations(&mut table)?;
    if !mz::relocations_fit(&relocations, &image) {
        return Err(damaged("relocation table"));
    }

    let overlay = &file[header.image_range(file)?.end..];
    stub.original_header(header).write_program(&relocations, image, overlay)
}

/// The error for a damaged `part` of the packed data.
fn damaged(part: &str) -> Error {
    Error::damaged(format!(
        "the EXE is packed with LZEXE, and the {part} of the packed data is damaged. \
         Use another copy of the EXE"
    ))
}

/// Expands the packed image. The table at the top of this module explains its items.
fn expand_image(input: Reader<'_>) -> Result<Vec<u8>> {
    const END_OF_STREAM: usize = 0;
    const NO_OPERATION: usize = 1;

    let mut image = Vec::with_capacity(MAX_IMAGE_LEN / 2);
    let mut reader = StreamReader::new(input)?;
    while image.len() <= MAX_IMAGE_LEN {
        let is_literal = reader.read_bit()? == 1;
        if is_literal {
            image.push(reader.input.u8()?);
            continue;
        }

        let is_short_copy = reader.read_bit()? == 0;
        let len;
        let distance;
        if is_short_copy {
            len = MIN_COPY_LEN + (reader.read_bit()? << 1 | reader.read_bit()?);
            distance = MAX_SHORT_DISTANCE - reader.input.number(1)?;
        } else {
            let low = reader.input.number(1)?;
            let high = reader.input.number(1)?;
            len = match high & 7 {
                0 => match reader.input.number(1)? {
                    END_OF_STREAM => return Ok(image),
                    NO_OPERATION => continue,
                    length_byte => length_byte + 1,
                },
                length_bits => MIN_COPY_LEN + length_bits,
            };
            distance = MAX_LONG_DISTANCE - (low + 256 * (high >> 3));
        }
        stream::append_copy(&mut image, distance, len).ok_or_else(|| damaged("stream"))?;
    }
    Err(damaged("length"))
}

/// Reads version 0.90's relocations. For each of the 16 blocks of 64 KB in memory, there is a u16
/// count and that many u16 offsets.
fn read_relocations_by_block(table: &mut Reader<'_>) -> Result<Vec<usize>> {
    const BLOCK_SIZE: usize = 1 << 16;

    let mut addresses = Vec::new();
    for block_start in (0..MAX_IMAGE_LEN).step_by(BLOCK_SIZE) {
        let count = table.number(2)?;
        let offsets = table.numbers(2, count)?;
        addresses.extend(offsets.iter().map(|offset| block_start + offset));
    }
    Ok(addresses)
}

/// Reads version 0.91's relocations. Each is the step from the address before, as one byte, or as
/// a byte 0 and then a word.
fn read_relocations_by_step(table: &mut Reader<'_>) -> Result<Vec<usize>> {
    const WORD_FOLLOWS: usize = 0;
    /// This word moves the address on by `SKIP_DISTANCE`, without a relocation.
    const SKIP: usize = 0;
    const SKIP_DISTANCE: usize = 0xFFF0;
    const END_OF_TABLE: usize = 1;

    let mut addresses = Vec::new();
    let mut address = 0;
    while address <= MAX_IMAGE_LEN {
        let step = match table.number(1)? {
            WORD_FOLLOWS => match table.number(2)? {
                SKIP => {
                    address += SKIP_DISTANCE;
                    continue;
                }
                END_OF_TABLE => return Ok(addresses),
                long_step => long_step,
            },
            short_step => short_step,
        };
        address += step;
        addresses.push(address);
    }
    Err(damaged("relocation table"))
}
