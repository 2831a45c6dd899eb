//! Apogee's `.SHR`, which its `INSTALL.EXE` unpacks.
//!
//! | Bytes | Content |
//! | --- | --- |
//! | 58 | The header. At 14: u16 0x74, the number of members, 0x74 |
//! | 168 | A member's header: its name in the first 128, and its packed size as a u32 at 0x88 |
//! | packed size | Its data, in PKWARE's DCL implode. The next member follows |
//!
//! No plain size and no checksum is stored. So the output is bounded while it is decoded, and each
//! stream must end just where its member does.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use explode::ExplodeReader;
use rayon::prelude::*;

use super::member::{self, AGAIN, Member, number};
use crate::disk;
use crate::source::allowance::Allowance;

const HEADER: usize = 58;
const MEMBER_HEADER: usize = 168;
const NAME: usize = 128;
const PACKED_SIZE_AT: usize = 0x88;
/// How much is decoded between two looks at the limits.
const STEP: u64 = 1 << 16;

pub fn is_start(start: &[u8]) -> bool {
    matches!(start.get(14..20), Some([0x74, 0, _, _, 0x74, 0]))
}

pub fn members(bytes: &[u8], allowance: &Allowance) -> Result<Vec<Member>> {
    let count = number::<2>(bytes, 16).unwrap_or_default();
    allowance.spend_files(count)?;
    let mut rest = bytes.get(HEADER..).unwrap_or_default();
    let mut packed = Vec::new();
    for i in 0..count {
        let cut = || format!("it is cut short after {i} of its {count} files. {AGAIN}");
        let (header, after) = rest.split_at_checked(MEMBER_HEADER).with_context(cut)?;
        let name = member::dos_path(&header[..NAME])?;
        let size = number::<4>(header, PACKED_SIZE_AT).unwrap_or_default();
        let (data, after) = after
            .split_at_checked(size)
            .with_context(|| format!("it is cut short in {name}. {AGAIN}"))?;
        packed.push((name, data));
        rest = after;
    }
    ensure!(rest.len() < MEMBER_HEADER, "it holds more than the {count} files it lists. {AGAIN}");
    let decode = |(name, data): (String, &[u8])| {
        let bytes = explode(data, allowance).with_context(|| name.clone())?;
        Ok(Member { name, bytes })
    };
    // The first error in the file is the one reported, whichever thread meets it.
    let decoded: Vec<Result<Member>> = packed.into_par_iter().map(decode).collect();
    decoded.into_iter().collect()
}

fn explode(mut data: &[u8], allowance: &Allowance) -> Result<Vec<u8>> {
    let damaged = || format!("its data is damaged. {AGAIN}");
    let mut bytes = Vec::new();
    let mut reader = ExplodeReader::new(&mut data);
    loop {
        let len = reader.by_ref().take(STEP).read_to_end(&mut bytes).ok().with_context(damaged)?;
        disk::check_size(bytes.len() as u64)?;
        allowance.spend_bytes(len)?;
        if len == 0 {
            break;
        }
    }
    // A packer may flush one byte more than the stream needs.
    ensure!(data.len() <= 1, damaged());
    Ok(bytes)
}
