//! A DOS program: a header of 14 words, relocations, the load image, and perhaps an overlay.
//!
//! DOS loads the image at some segment, and adds that segment to each word that a *relocation*
//! names. The *overlay* is whatever follows the image in the file; DOS does not load it.

use std::collections::BTreeSet;
use std::ops::Range;

use goblin::pe::header::{DosHeader, PE_MAGIC, PE_POINTER_OFFSET};

use crate::bytes::{Put, Reader, from_words};
use crate::{Error, Result};

/// The size of the header's 14 words, without the relocations.
pub(super) const HEADER_SIZE: usize = 28;
/// The bytes from one segment to the next. DOS counts memory in this unit.
pub(super) const PARAGRAPH: usize = 16;
/// The size of a word that holds a segment, which is what a relocation names.
pub(super) const SEGMENT_SIZE: usize = 2;
/// The most relocations that the header can count.
const MAX_RELOCATIONS: usize = u16::MAX as usize;
/// A relocation is a u16 offset and a u16 segment.
const RELOCATION_SIZE: usize = 4;
/// The header counts the file's size in this unit.
const PAGE: usize = 512;

/// The stack pointer and the entry point that a program starts with. The two segments count from
/// the start of the image.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    pub ss: u16,
    pub sp: u16,
    pub cs: u16,
    pub ip: u16,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    /// How many bytes of the last page are used. 0 means all of them.
    last_page_len: u16,
    /// The size of the file without its overlay.
    page_count: u16,
    pub relocation_count: u16,
    /// The size of the header with its relocations.
    header_paragraphs: u16,
    /// The memory that the program needs after its image.
    pub min_extra_paragraphs: u16,
    /// The memory that the program would like after its image.
    pub max_extra_paragraphs: u16,
    pub registers: Registers,
    relocation_table_offset: u16,
}

impl Header {
    pub fn parse(file: &[u8]) -> Result<Self> {
        let dos_header = read_dos_header(file)?;
        Ok(Self {
            last_page_len: dos_header.bytes_on_last_page,
            page_count: dos_header.pages_in_file,
            relocation_count: dos_header.relocations,
            header_paragraphs: dos_header.size_of_header_in_paragraphs,
            min_extra_paragraphs: dos_header.minimum_extra_paragraphs_needed,
            max_extra_paragraphs: dos_header.maximum_extra_paragraphs_needed,
            registers: Registers {
                ss: dos_header.initial_relative_ss,
                sp: dos_header.initial_sp,
                cs: dos_header.initial_relative_cs,
                ip: dos_header.initial_ip,
            },
            relocation_table_offset: dos_header.file_address_of_relocation_table,
        })
    }

    /// Where the image lies in `file`. Fails if the file is shorter than the header says.
    pub fn image_range(&self, file: &[u8]) -> Result<Range<usize>> {
        let start = usize::from(self.header_paragraphs) * PARAGRAPH;
        let unused_in_last_page = (PAGE - usize::from(self.last_page_len) % PAGE) % PAGE;
        let stated_end = (usize::from(self.page_count) * PAGE).saturating_sub(unused_in_last_page);
        let end = stated_end.max(start);
        Reader::new(file).take(end)?;
        Ok(start..end)
    }

    /// Reads the addresses in the image that DOS adds the load segment to.
    pub fn read_relocations(&self, file: &[u8]) -> Result<BTreeSet<usize>> {
        let mut table = Reader::at(file, self.relocation_table_offset.into());
        let mut addresses = Vec::new();
        for _ in 0..self.relocation_count {
            let offset = table.number(2)?;
            let segment = table.number(2)?;
            addresses.push(segment * PARAGRAPH + offset);
        }
        Ok(BTreeSet::from_iter(addresses))
    }

    /// The offset in the file of CS:0, the start of the code segment that the program starts in.
    pub fn code_segment_offset(&self) -> usize {
        (usize::from(self.header_paragraphs) + usize::from(self.registers.cs)) * PARAGRAPH
    }

    /// Writes a whole file that has this header's registers and memory needs. The header's other
    /// fields are worked out anew. The file is built in the memory of `image`.
    pub fn write_program(
        &self,
        relocations: &[usize],
        image: Vec<u8>,
        overlay: &[u8],
    ) -> Result<Vec<u8>> {
        const NO_CHECKSUM: u16 = 0;
        const OVERLAY_NUMBER: u16 = 0;

        let header_size =
            (HEADER_SIZE + RELOCATION_SIZE * relocations.len()).next_multiple_of(PAGE);
        let size = header_size + image.len();
        let relocation_table_offset = HEADER_SIZE as u16;

        let mut header = b"MZ".to_vec();
        header.put(2, size % PAGE)?;
        header.put(2, size.div_ceil(PAGE))?;
        header.put(2, relocations.len())?;
        header.put(2, header_size / PARAGRAPH)?;
        header.extend(from_words(&[
            self.min_extra_paragraphs,
            self.max_extra_paragraphs,
            self.registers.ss,
            self.registers.sp,
            NO_CHECKSUM,
            self.registers.ip,
            self.registers.cs,
            relocation_table_offset,
            OVERLAY_NUMBER,
        ]));

        for address in relocations {
            header.put(2, address % PARAGRAPH)?;
            header.put(2, address / PARAGRAPH)?;
        }
        header.resize(header_size, 0);

        let mut file = image;
        file.splice(..0, header);
        file.extend(overlay);
        Ok(file)
    }
}

/// Whether a header can hold all `relocations`, and each names a word inside `image`.
pub(super) fn relocations_fit(relocations: &[usize], image: &[u8]) -> bool {
    relocations.len() <= MAX_RELOCATIONS
        && relocations.iter().all(|&address| address + SEGMENT_SIZE <= image.len())
}

/// Reads the 14 words at the start of a DOS program.
///
/// goblin takes a DOS header only as the start of a Windows program. So the words are copied into
/// the shortest such start: a header of 64 bytes that points to a PE signature right behind it.
fn read_dos_header(file: &[u8]) -> Result<DosHeader> {
    const SIGNATURE_AT: u32 = PE_POINTER_OFFSET + 4;

    let mut windows_start: Vec<u8> = Reader::new(file).take(HEADER_SIZE)?.to_vec();
    windows_start.resize(PE_POINTER_OFFSET as usize, 0);
    windows_start.extend(SIGNATURE_AT.to_le_bytes());
    windows_start.extend(PE_MAGIC.to_le_bytes());
    DosHeader::parse(&windows_start).map_err(Error::damaged)
}
