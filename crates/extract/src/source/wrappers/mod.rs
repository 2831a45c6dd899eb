//! What a game may be wrapped in: archives, installers and disk images.
//!
//! Each kind is recognised by its content and opened in memory. No installer is ever run.

mod arj;
pub mod deice;
mod fat;
mod member;
mod shr;
mod unsupported;
pub mod zip;

use anyhow::Result;

pub use member::{Contents, DOWNLOAD_AGAIN, LeftOut, Member};
pub use unsupported::Unsupported;

use super::allowance::Allowance;

/// How many bytes from the start of a file [`Kind::detect`] needs. A CD's signature lies furthest
/// in.
pub const DETECTION_LEN: usize = unsupported::CD_SIGNATURE_END;

/// The first bytes of a DOS or Windows program.
const PROGRAM_SIGNATURE: &[u8] = b"MZ";

/// A kind of file that may hold other files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Zip,
    /// The data file of Apogee's installer.
    Shr,
    Arj,
    /// An image of a floppy or a hard disk.
    Disk,
    /// A program. Only the whole file tells whether it is a self-extracting archive.
    Program,
    /// A wrapper that is known by its signature, but cannot be opened.
    Unsupported(Unsupported),
}

/// What a file turned out to be when it was opened.
pub enum Opened {
    Contents(Contents),
    Unsupported(Unsupported),
    /// A program with no archive in it.
    PlainProgram,
}

impl Kind {
    /// Recognises a wrapper by the first [`DETECTION_LEN`] bytes of its file.
    pub fn detect(start: &[u8]) -> Option<Self> {
        if start.starts_with(zip::SIGNATURE) {
            Some(Self::Zip)
        } else if start.starts_with(arj::SIGNATURE) {
            Some(Self::Arj)
        } else if start.starts_with(PROGRAM_SIGNATURE) {
            Some(Self::Program)
        } else if let Some(wrapper) = unsupported::detect(start) {
            Some(Self::Unsupported(wrapper))
        } else if shr::has_signature(start) {
            Some(Self::Shr)
        } else if fat::is_disk_image(start) {
            Some(Self::Disk)
        } else {
            None
        }
    }

    /// Unpacks a wrapper of this kind, and counts its files and their bytes against `allowance`.
    pub fn open(self, bytes: &[u8], allowance: &Allowance) -> Result<Opened> {
        let members = match self {
            Self::Zip => zip::members(bytes, allowance)?,
            Self::Shr => shr::members(bytes, allowance)?,
            Self::Arj => arj::members(bytes, allowance)?,
            Self::Disk => return fat::contents(bytes, allowance).map(Opened::Contents),
            Self::Program => return open_program(bytes, allowance),
            Self::Unsupported(wrapper) => return Ok(Opened::Unsupported(wrapper)),
        };
        Ok(Opened::Contents(Contents { members, left_out: Vec::new() }))
    }
}

/// Opens the archive that a self-extractor carries after the end of its program.
fn open_program(file: &[u8], allowance: &Allowance) -> Result<Opened> {
    let appended = file.get(program_len(file)..).unwrap_or_default();
    if let Some(archive) = arj::find_in_self_extractor(file, appended) {
        return Kind::Arj.open(archive, allowance);
    }
    if let Some(wrapper) = unsupported::detect(appended) {
        return Ok(Opened::Unsupported(wrapper));
    }
    // A zip that is cut short still has its signature, and must not pass for a plain program.
    if appended.starts_with(zip::SIGNATURE) || zip::has_entries(file) {
        return Kind::Zip.open(file, allowance);
    }
    Ok(Opened::PlainProgram)
}

/// The length that a program's header states, without any data that was appended to the file.
fn program_len(file: &[u8]) -> usize {
    const PAGE_LEN: usize = 512;
    const LAST_PAGE_LEN_AT: usize = 2;
    const PAGE_COUNT_AT: usize = 4;

    // A file that ends within these fields gets the length 0.
    let last_page_len = member::u16_at(file, LAST_PAGE_LEN_AT).unwrap_or(0);
    let page_count = member::u16_at(file, PAGE_COUNT_AT).unwrap_or(0);
    let is_last_page_full = last_page_len == 0;
    if is_last_page_full {
        page_count * PAGE_LEN
    } else {
        page_count.saturating_sub(1) * PAGE_LEN + last_page_len
    }
}
