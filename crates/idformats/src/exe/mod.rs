//! Executables: unpacking them in memory, and searching them for tables.
//!
//! Many games keep their Huffman dictionaries and offset tables in the EXE, and most of those EXEs
//! are compressed. [`Executable`] undoes the compression, and finds what looks like such a table.
//! [`Game::open`](crate::Game::open) does all this by itself, so this module is needed only to look
//! into an EXE without its game.
//!
//! Every offset here counts from the start of the *image*: the part of a DOS program that is loaded
//! into memory, which is the unpacked file without its header.

mod format;
mod lzexe;
mod memory;
mod mz;
mod packers;
mod patch;
mod pklite;
mod scan;
mod stream;

use std::ops::Range;

pub use format::ExeFormat;
pub(crate) use memory::Memory;
pub(crate) use packers::Packers;
pub(crate) use patch::Patch;
pub use scan::{FoundDictionary, FoundOffsets};
pub(crate) use scan::{dictionaries, offset_tables, tables_ending_at, tables_ending_within};

use crate::{Error, Result, bytes};
use packers::PlainProgram;

/// A file that may hold tables, unpacked if it was packed with LZEXE or PKLITE.
#[derive(Debug, Clone)]
pub struct Executable {
    format: ExeFormat,
    packer: Option<&'static str>,
    /// The whole unpacked file.
    file: Vec<u8>,
    /// Where the image lies in `file`.
    image_range: Range<usize>,
}

impl Executable {
    /// Reads any file. A DOS program is unpacked if need be, and other files are taken as they are.
    ///
    /// # Errors
    ///
    /// Fails if a DOS program is damaged, or if it is packed with EXEPACK or PKLITE 1.20.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Self::parse_with(bytes, Packers::All)
    }

    /// Reads a file like [`parse`](Self::parse), but undoes only the given `packers`.
    pub(crate) fn parse_with(bytes: &[u8], packers: Packers) -> Result<Self> {
        let format = ExeFormat::detect(bytes);
        if format != ExeFormat::Mz {
            let image_range = 0..bytes.len();
            return Ok(Self { format, packer: None, file: bytes.to_vec(), image_range });
        }

        let PlainProgram { file, packer } = packers::unpack(bytes, packers)?;
        let header = mz::Header::parse(&file)?;
        let image_range = header.image_range(&file)?;
        packers::check_not_packed(&file, &header)?;
        Ok(Self { format, packer, file, image_range })
    }

    /// The kind of file.
    pub fn format(&self) -> ExeFormat {
        self.format
    }

    /// The name of the packer that was undone, such as `LZEXE 0.91`.
    pub fn packer(&self) -> Option<&str> {
        self.packer
    }

    /// The whole unpacked file. It can be saved and run in place of the packed one.
    pub fn unpacked(&self) -> &[u8] {
        &self.file
    }

    /// The bytes that every offset counts in: a DOS program's image, or all of any other file.
    pub fn image(&self) -> &[u8] {
        &self.file[self.image_range.clone()]
    }

    /// Finds every place that is shaped like a Huffman dictionary.
    ///
    /// Some may be false hits. Only decoding an archive proves that a dictionary belongs to it.
    pub fn dictionaries(&self) -> Vec<FoundDictionary> {
        dictionaries(self.image())
    }

    /// Finds every place that is shaped like an archive's offset table.
    ///
    /// A table's last entry is the length of its archive. So pass the archives' lengths as
    /// `data_lens` if you know them, and tables of an unusual shape are found too.
    pub fn offset_tables(&self, data_lens: &[usize]) -> Vec<FoundOffsets> {
        offset_tables(self.image(), data_lens)
    }

    /// Copies a DOS program's image and relocations into a [`Memory`], which can be patched.
    pub(crate) fn memory(&self) -> Result<Memory> {
        if self.format != ExeFormat::Mz {
            return Err(Error::unsupported(
                "the file is not a DOS program, so it cannot be patched",
            ));
        }
        let relocations = mz::Header::parse(&self.file)?.read_relocations(&self.file)?;
        Ok(Memory { bytes: self.image().to_vec(), relocations, ..Memory::default() })
    }

    /// Builds the unpacked file anew, with the image and the relocations of `memory`.
    ///
    /// If the relocations have not changed, the header is kept byte for byte.
    pub(crate) fn with_memory(&self, memory: &Memory) -> Result<Vec<u8>> {
        let header = mz::Header::parse(&self.file)?;
        let overlay = &self.file[self.image_range.end..];
        if header.read_relocations(&self.file)? == memory.relocations {
            let stored_header = &self.file[..self.image_range.start];
            return Ok([stored_header, &memory.bytes, overlay].concat());
        }
        let relocations: Vec<usize> = memory.relocations.iter().copied().collect();
        header.write_program(&relocations, memory.bytes.clone(), overlay)
    }

    /// Writes `new_bytes` over the image at `offset`. The relocations stay as they are.
    pub(crate) fn patch(&mut self, offset: usize, new_bytes: &[u8]) -> Result<()> {
        bytes::overwrite(&mut self.file[self.image_range.clone()], offset, new_bytes)
    }
}
