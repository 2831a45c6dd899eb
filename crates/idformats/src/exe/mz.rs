//! A DOS program: a header of 14 words, relocations, the load image, and perhaps an overlay.

use std::collections::BTreeSet;
use std::ops::Range;

use goblin::pe::header::DosHeader;
use memchr::memmem;

use crate::bytes::{Put, Reader, from_words};
use crate::{Error, Result};

pub(super) const HEADER_SIZE: usize = 28;
pub(super) const PARAGRAPH: usize = 16;
const PAGE: usize = 512;
pub(super) const PKLITE: &str = "PKLITE";

pub(super) struct Header(pub DosHeader);

impl Header {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        // goblin reads a DOS header only as the start of a PE file, so it is handed one.
        let mut pe = [0; 0x44];
        pe[..HEADER_SIZE].copy_from_slice(Reader::new(bytes).take(HEADER_SIZE)?);
        pe[0x3C] = 0x40;
        pe[0x40..0x42].copy_from_slice(b"PE");
        DosHeader::parse(&pe).map(Self).map_err(Error::damaged)
    }

    pub fn image(&self, file: &[u8]) -> Result<Range<usize>> {
        let start = usize::from(self.0.size_of_header_in_paragraphs) * PARAGRAPH;
        let unused = (PAGE - usize::from(self.0.bytes_on_last_page) % PAGE) % PAGE;
        let end = (usize::from(self.0.pages_in_file) * PAGE).saturating_sub(unused).max(start);
        Reader::new(file).take(end)?;
        Ok(start..end)
    }

    /// The addresses in the image that DOS adds the load segment to.
    pub fn relocations(&self, file: &[u8]) -> Result<BTreeSet<usize>> {
        let mut table = Reader::at(file, self.0.file_address_of_relocation_table.into());
        (0..self.0.relocations)
            .map(|_| Ok(table.number(2)? + PARAGRAPH * table.number(2)?))
            .collect()
    }

    /// The file offset of CS:0.
    pub fn code_start(&self) -> usize {
        let header = usize::from(self.0.size_of_header_in_paragraphs);
        (header + usize::from(self.0.initial_relative_cs)) * PARAGRAPH
    }

    /// A packer other than LZEXE.
    pub fn other_packer(&self, file: &[u8]) -> Option<&'static str> {
        let notice = file.get(HEADER_SIZE..file.len().min(0x60))?.to_ascii_uppercase();
        // PKLITE's notice can be wiped, but its entry point stays FFF0:0100 and sets AX, then DX.
        let code = Reader::at(file, self.image(file).ok()?.start).take(4);
        let pklite_entry = (self.0.initial_relative_cs, self.0.initial_ip) == (0xFFF0, 0x100)
            && matches!(code, Ok([0xB8, _, _, 0xBA] | [0x50, 0xB8, ..]));
        // Some unpackers leave the notice in place.
        let is_noticed = memmem::find(&notice, b"PKLITE").is_some() && self.0.relocations <= 2;
        if pklite_entry || is_noticed {
            return Some(PKLITE);
        }
        // EXEPACK's own header ends in "RB", just before the entry point.
        let entry = self.code_start() + usize::from(self.0.initial_ip);
        let signature = Reader::at(file, entry.checked_sub(2)?).take(2).ok()?;
        (matches!(self.0.initial_ip, 16..=20) && signature == b"RB").then_some("EXEPACK")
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
            self.0.minimum_extra_paragraphs_needed,
            self.0.maximum_extra_paragraphs_needed,
            self.0.initial_relative_ss,
            self.0.initial_sp,
            0,
            self.0.initial_ip,
            self.0.initial_relative_cs,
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
