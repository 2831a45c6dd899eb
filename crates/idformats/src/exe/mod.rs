//! Executables: unpacking them in memory, and searching them for tables.

mod lzexe;
mod memory;
mod mz;
mod pklite;
mod scan;
mod stream;

use std::fmt;

pub(crate) use memory::{Memory, Patch};
pub use scan::{FoundDictionary, FoundOffsets};
pub(crate) use scan::{dictionaries, offset_tables, tables_ending_at, tables_ending_within};

use crate::bytes::Reader;
use crate::{Error, Result, bytes};

/// What kind of file an [`Executable`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExeFormat {
    /// A DOS program.
    Mz,
    /// A Windows program.
    Pe,
    /// A Linux or Unix program.
    Elf,
    /// A macOS program.
    MachO,
    /// Any other bytes.
    Blob,
}

impl fmt::Display for ExeFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Mz => "MZ",
            Self::Pe => "PE",
            Self::Elf => "ELF",
            Self::MachO => "Mach-O",
            Self::Blob => "blob",
        })
    }
}

/// The packers that are undone when a DOS program is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Packers {
    /// Only LZEXE, and only where the header still has its mark.
    MarkedLzexe,
    /// LZEXE with or without its mark, and PKLITE.
    All,
}

/// A file that may hold tables, unpacked if it was packed with LZEXE or PKLITE.
#[derive(Debug, Clone)]
pub struct Executable {
    format: ExeFormat,
    packer: Option<&'static str>,
    /// The whole unpacked file.
    bytes: Vec<u8>,
    image_start: usize,
    image_end: usize,
}

impl Executable {
    /// Takes any file. It fails on a damaged DOS program, and on EXEPACK and PKLITE 1.20.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Self::parse_with(bytes, Packers::All)
    }

    /// Like [`parse`](Self::parse), but it undoes only the given `packers`.
    pub(crate) fn parse_with(bytes: &[u8], packers: Packers) -> Result<Self> {
        let format = format_of(bytes);
        if format != ExeFormat::Mz {
            let image_start = 0;
            let image_end = bytes.len();
            return Ok(Self {
                format,
                packer: None,
                bytes: bytes.to_vec(),
                image_start,
                image_end,
            });
        }
        let header = mz::Header::parse(bytes)?;
        let (packer, bytes) = match lzexe::Version::of(bytes) {
            Some(version) => (Some(version.name()), lzexe::unpack(bytes, &header, version)?),
            None if packers == Packers::MarkedLzexe => (None, bytes.to_vec()),
            None if header.other_packer(bytes) == Some(mz::PKLITE) => {
                (Some(mz::PKLITE), pklite::unpack(bytes, &header)?)
            }
            None => match lzexe::unpack_unmarked(bytes, &header) {
                Some((version, unpacked)) => (Some(version.name()), unpacked),
                None => (None, bytes.to_vec()),
            },
        };
        let header = mz::Header::parse(&bytes)?;
        if let Some(packer) = header.other_packer(&bytes) {
            return Err(Error::unsupported(format!(
                "it is packed with {packer}, so its tables cannot be read. Unpack it first, with \
                 UNP in DOSBox or with Deark, and put the result in its place"
            )));
        }
        let image = header.image(&bytes)?;
        Ok(Self { format, packer, bytes, image_start: image.start, image_end: image.end })
    }

    /// What kind of file it is.
    pub fn format(&self) -> ExeFormat {
        self.format
    }

    /// The packer that was undone, such as `LZEXE 0.91`.
    pub fn packer(&self) -> Option<&str> {
        self.packer
    }

    /// The whole file, unpacked. It runs as it is.
    pub fn unpacked(&self) -> &[u8] {
        &self.bytes
    }

    /// What every offset counts from: a DOS program without its header, or all of another file.
    pub fn image(&self) -> &[u8] {
        &self.bytes[self.image_start..self.image_end]
    }

    /// Everything that is shaped like a dictionary. Only decoding an archive proves one.
    pub fn dictionaries(&self) -> Vec<FoundDictionary> {
        dictionaries(self.image())
    }

    /// Everything that is shaped like an offset table, or that closes with one of `data_lens`.
    pub fn offset_tables(&self, data_lens: &[usize]) -> Vec<FoundOffsets> {
        offset_tables(self.image(), data_lens)
    }

    pub(crate) fn memory(&self) -> Result<Memory> {
        if self.format != ExeFormat::Mz {
            return Err(Error::unsupported("it is no DOS program, so it cannot be patched"));
        }
        let relocations = mz::Header::parse(&self.bytes)?.relocations(&self.bytes)?;
        Ok(Memory { bytes: self.image().to_vec(), relocations, ..Memory::default() })
    }

    /// The unpacked file, with another image and its relocations.
    pub(crate) fn with_memory(&self, memory: &Memory) -> Result<Vec<u8>> {
        let header = mz::Header::parse(&self.bytes)?;
        let overlay = &self.bytes[self.image_end..];
        if header.relocations(&self.bytes)? == memory.relocations {
            return Ok([&self.bytes[..self.image_start], &memory.bytes, overlay].concat());
        }
        let relocations: Vec<usize> = memory.relocations.iter().copied().collect();
        Ok([&header.write(&relocations, &memory.bytes)?, overlay].concat())
    }

    pub(crate) fn patch(&mut self, offset: usize, new: &[u8]) -> Result<()> {
        bytes::overwrite(&mut self.bytes[self.image_start..self.image_end], offset, new)
    }
}

fn format_of(bytes: &[u8]) -> ExeFormat {
    let after_stub = || Reader::at(bytes, Reader::at(bytes, 0x3C).number(4)?).take(4);
    match bytes {
        [0x7F, b'E', b'L', b'F', ..] => ExeFormat::Elf,
        // For 32 or 64 bits in either byte order, or several in one file.
        [0xFE, 0xED, 0xFA, 0xCE | 0xCF, ..]
        | [0xCE | 0xCF, 0xFA, 0xED, 0xFE, ..]
        | [0xCA, 0xFE, 0xBA, 0xBE, ..] => ExeFormat::MachO,
        [b'M', b'Z', ..] if matches!(after_stub(), Ok(b"PE\0\0")) => ExeFormat::Pe,
        [b'M', b'Z', ..] => ExeFormat::Mz,
        _ => ExeFormat::Blob,
    }
}
