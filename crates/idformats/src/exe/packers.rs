//! Recognises the packer that a DOS program was compressed with, and undoes it.
//!
//! A packed program is compressed data and a *stub*, the code that expands the data when the
//! program starts. Nothing can be found in such a file before it is unpacked.

use super::mz::Header;
use super::{lzexe, pklite};
use crate::bytes::Reader;
use crate::{Error, Result};

/// The packers that are undone when a DOS program is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Packers {
    /// Only LZEXE, and only where the header still has its mark.
    MarkedLzexe,
    /// LZEXE with or without its mark, and PKLITE.
    All,
}

/// A DOS program that is not packed, or no longer packed.
pub(super) struct PlainProgram {
    pub file: Vec<u8>,
    /// The name of the packer that was undone, if there was one.
    pub packer: Option<&'static str>,
}

/// Unpacks a DOS program that is packed with one of `packers`, and copies any other as it is.
pub(super) fn unpack(file: &[u8], packers: Packers) -> Result<PlainProgram> {
    let header = Header::parse(file)?;
    if let Some(version) = lzexe::Version::from_mark(file) {
        let file = lzexe::unpack(file, &header, version)?;
        return Ok(PlainProgram { file, packer: Some(version.name()) });
    }
    if packers == Packers::All {
        if pklite::is_packed(file, &header) {
            let file = pklite::unpack(file, &header)?;
            return Ok(PlainProgram { file, packer: Some(pklite::NAME) });
        }
        // A program that only looks like LZEXE's work fails to unpack, and is taken as it is.
        if let Some(version) = lzexe::Version::from_structure(file, &header)
            && let Ok(file) = lzexe::unpack(file, &header, version)
        {
            return Ok(PlainProgram { file, packer: Some(version.name()) });
        }
    }
    Ok(PlainProgram { file: file.to_vec(), packer: None })
}

/// Fails if a program is still packed with PKLITE or EXEPACK.
pub(super) fn check_not_packed(file: &[u8], header: &Header) -> Result<()> {
    let packer = if pklite::is_packed(file, header) {
        pklite::NAME
    } else if is_packed_with_exepack(file, header) {
        "EXEPACK"
    } else {
        return Ok(());
    };
    Err(Error::unsupported(format!(
        "it is packed with {packer}, so its tables cannot be read. Unpack it first: run \
         Deark, or UNP in DOSBox, on a copy of the EXE. Then use that copy in place of \
         the packed EXE"
    )))
}

/// EXEPACK has a header of its own at CS:0. That header has 16 to 20 bytes and ends in `RB`, and
/// the entry point follows it.
fn is_packed_with_exepack(file: &[u8], header: &Header) -> bool {
    const SIGNATURE: &[u8] = b"RB";

    if !(16..=20).contains(&header.registers.ip) {
        return false;
    }
    let entry_point = header.code_segment_offset() + usize::from(header.registers.ip);
    Reader::at(file, entry_point - SIGNATURE.len()).rest().starts_with(SIGNATURE)
}
