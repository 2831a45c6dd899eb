//! A DOS program: a header of 14 words, relocations, the load image, and perhaps an overlay.

use std::collections::BTreeSet;
use std::ops::Range;

use goblin::pe::header::{DosHeader, PE_MAGIC, PE_POINTER_OFFSET};
use memchr::memmem;

use crate::bytes::{Put, Reader, from_words};
use crate::{Error, Result};

pub(super) const HEADER_SIZE: usize = 28;
pub(super) const PARAGRAPH: usize = 16;
const PAGE: usize = 512;
pub(super) const PKLITE: &str = "PKLITE";

#[derive(Clone, Copy)]
pub(super) struct Header {
    last_page_len: u16,
    pages: u16,
    pub relocation_count: u16,
    /// Its own size, with the relocations.
    paragraphs: u16,
    /// The paragraphs that the program needs, and would like, after its image.
    pub min_extra: u16,
    pub max_extra: u16,
    pub ss: u16,
    pub sp: u16,
    pub ip: u16,
    pub cs: u16,
    relocations_at: u16,
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let dos_header = read_dos_header(bytes)?;
        Ok(Self {
            last_page_len: dos_header.bytes_on_last_page,
            pages: dos_header.pages_in_file,
            relocation_count: dos_header.relocations,
            paragraphs: dos_header.size_of_header_in_paragraphs,
            min_extra: dos_header.minimum_extra_paragraphs_needed,
            max_extra: dos_header.maximum_extra_paragraphs_needed,
            ss: dos_header.initial_relative_ss,
            sp: dos_header.initial_sp,
            ip: dos_header.initial_ip,
            cs: dos_header.initial_relative_cs,
            relocations_at: dos_header.file_address_of_relocation_table,
        })
    }

    pub fn image(&self, file: &[u8]) -> Result<Range<usize>> {
        let start = usize::from(self.paragraphs) * PARAGRAPH;
        let unused = (PAGE - usize::from(self.last_page_len) % PAGE) % PAGE;
        let end = (usize::from(self.pages) * PAGE).saturating_sub(unused).max(start);
        Reader::new(file).take(end)?;
        Ok(start..end)
    }

    /// The addresses in the image that DOS adds the load segment to.
    pub fn relocations(&self, file: &[u8]) -> Result<BTreeSet<usize>> {
        let mut table = Reader::at(file, self.relocations_at.into());
        (0..self.relocation_count)
            .map(|_| Ok(table.number(2)? + PARAGRAPH * table.number(2)?))
            .collect()
    }

    /// The file offset of CS:0.
    pub fn code_start(&self) -> usize {
        let header = usize::from(self.paragraphs);
        (header + usize::from(self.cs)) * PARAGRAPH
    }

    /// A packer other than LZEXE.
    pub fn other_packer(&self, file: &[u8]) -> Option<&'static str> {
        let notice = file.get(HEADER_SIZE..file.len().min(0x60))?.to_ascii_uppercase();
        // PKLITE's notice can be wiped, but its entry point stays FFF0:0100 and sets AX, then DX.
        let code = Reader::at(file, self.image(file).ok()?.start).take(4);
        let pklite_entry = (self.cs, self.ip) == (0xFFF0, 0x100)
            && matches!(code, Ok([0xB8, _, _, 0xBA] | [0x50, 0xB8, ..]));
        // Some unpackers leave the notice in place.
        let is_noticed = memmem::find(&notice, b"PKLITE").is_some() && self.relocation_count <= 2;
        if pklite_entry || is_noticed {
            return Some(PKLITE);
        }
        // EXEPACK's own header ends in "RB", just before the entry point.
        let entry = self.code_start() + usize::from(self.ip);
        let signature = Reader::at(file, entry.checked_sub(2)?).take(2).ok()?;
        (matches!(self.ip, 16..=20) && signature == b"RB").then_some("EXEPACK")
    }

    /// Writes a program with this header's registers and memory needs.
    pub fn write(&self, relocations: &[usize], image: &[u8]) -> Result<Vec<u8>> {
        let header_size = (HEADER_SIZE + 4 * relocations.len()).next_multiple_of(PAGE);
        let size = header_size + image.len();
        let mut file = b"MZ".to_vec();
        for field in [size % PAGE, size.div_ceil(PAGE), relocations.len(), header_size / PARAGRAPH]
        {
            file.put(2, field)?;
        }
        file.extend(from_words(&[
            self.min_extra,
            self.max_extra,
            self.ss,
            self.sp,
            0,
            self.ip,
            self.cs,
            HEADER_SIZE as u16,
            0,
        ]));
        for address in relocations {
            file.put(2, address % PARAGRAPH)?;
            file.put(2, address / PARAGRAPH)?;
        }
        file.resize(header_size, 0);
        file.extend(image);
        Ok(file)
    }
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
