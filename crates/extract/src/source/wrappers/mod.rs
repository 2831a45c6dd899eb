//! What a game may be wrapped in: archives, installers and disk images. Each is told by its
//! content and opened in memory, and none is run.

mod arj;
pub mod deice;
mod fat;
mod member;
mod shr;
mod unsupported;
pub mod zip;

use anyhow::Result;

pub use member::{AGAIN, Contents, LeftOut, Member};
pub use unsupported::Foreign;

use super::allowance::Allowance;

/// How much of a file [`Kind::of`] needs. A CD's mark lies furthest in.
pub const START: usize = unsupported::CD_MARK_END;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Zip,
    Shr,
    Arj,
    Disk,
    /// It may be a self-extractor, which only the whole file tells.
    Program,
    /// Known by its mark, but not read.
    Foreign(Foreign),
}

pub enum Opened {
    Contents(Contents),
    Foreign(Foreign),
    /// An ordinary program.
    Nothing,
}

impl Kind {
    pub fn of(start: &[u8]) -> Option<Self> {
        Some(match start {
            _ if start.starts_with(zip::MARK) => Self::Zip,
            _ if start.starts_with(arj::MARK) => Self::Arj,
            [b'M', b'Z', ..] => Self::Program,
            _ if let Some(kind) = unsupported::kind(start) => Self::Foreign(kind),
            _ if shr::is_start(start) => Self::Shr,
            _ if fat::is_start(start) => Self::Disk,
            _ => return None,
        })
    }

    pub fn open(self, bytes: &[u8], allowance: &Allowance) -> Result<Opened> {
        let members = match self {
            Self::Zip => zip::members(bytes, allowance),
            Self::Shr => shr::members(bytes, allowance),
            Self::Arj => arj::members(bytes, allowance),
            Self::Disk => return fat::contents(bytes, allowance).map(Opened::Contents),
            Self::Program => return open_program(bytes, allowance),
            Self::Foreign(kind) => return Ok(Opened::Foreign(kind)),
        };
        Ok(Opened::Contents(Contents { members: members?, left_out: Vec::new() }))
    }
}

/// A self-extractor is a program with an archive behind it.
fn open_program(bytes: &[u8], allowance: &Allowance) -> Result<Opened> {
    let behind = bytes.get(program_len(bytes)..).unwrap_or_default();
    if let Some(archive) = arj::behind_program(bytes, behind) {
        return Kind::Arj.open(archive, allowance);
    }
    if let Some(kind) = unsupported::kind(behind) {
        return Ok(Opened::Foreign(kind));
    }
    // A zip that is cut short still has its start, and must not pass for a plain program.
    match behind.starts_with(zip::MARK) || zip::is_whole(bytes) {
        true => Kind::Zip.open(bytes, allowance),
        false => Ok(Opened::Nothing),
    }
}

/// The MZ header gives the bytes in the last page of 512, and then the number of pages.
fn program_len(bytes: &[u8]) -> usize {
    let last_page = member::number::<2>(bytes, 2).unwrap_or_default();
    let pages = member::number::<2>(bytes, 4).unwrap_or_default();
    if last_page == 0 { pages * 512 } else { pages.saturating_sub(1) * 512 + last_page }
}
