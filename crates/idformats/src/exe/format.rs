//! Tells the kinds of executable apart by their signatures.

use std::fmt;

use crate::Result;
use crate::bytes::Reader;

/// The place in a Windows program's DOS header that holds the offset of its PE signature.
const PE_POINTER_OFFSET: usize = 0x3C;
const PE_SIGNATURE: &[u8] = b"PE\0\0";

/// What kind of file an [`Executable`](super::Executable) is.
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

impl ExeFormat {
    pub(super) fn detect(file: &[u8]) -> Self {
        match file {
            [0x7F, b'E', b'L', b'F', ..] => Self::Elf,
            // Mach-O has signatures for 32 or 64 bits in either byte order, and one for a file that
            // holds several programs.
            [0xFE, 0xED, 0xFA, 0xCE | 0xCF, ..]
            | [0xCE | 0xCF, 0xFA, 0xED, 0xFE, ..]
            | [0xCA, 0xFE, 0xBA, 0xBE, ..] => Self::MachO,
            // A Windows program starts with a small DOS program.
            [b'M', b'Z', ..] if matches!(read_pe_signature(file), Ok(PE_SIGNATURE)) => Self::Pe,
            [b'M', b'Z', ..] => Self::Mz,
            _ => Self::Blob,
        }
    }
}

/// Reads the bytes that would be a Windows program's signature. In a DOS program the pointer to
/// them is junk, so this may well fail.
fn read_pe_signature(file: &[u8]) -> Result<&[u8]> {
    let offset = Reader::at(file, PE_POINTER_OFFSET).number(4)?;
    Reader::at(file, offset).take(PE_SIGNATURE.len())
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
