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

use anyhow::{Context, Result, bail, ensure};
use explode::ExplodeReader;
use rayon::prelude::*;

use super::member::{self, DOWNLOAD_AGAIN, Member, u16_at, u32_at};
use crate::disk;
use crate::source::allowance::Allowance;

const HEADER_LEN: usize = 58;
/// The header has this u16 just before and just after the number of members.
const SIGNATURE_WORD: usize = 0x74;
const MEMBER_COUNT_AT: usize = 16;

const MEMBER_HEADER_LEN: usize = 168;
const NAME_LEN: usize = 128;
const PACKED_SIZE_AT: usize = 0x88;

/// How many bytes are decoded between two checks of the limits.
const BYTES_PER_CHECK: u64 = 1 << 16;

/// A file in the archive, before it is decoded.
struct PackedMember<'a> {
    name: String,
    data: &'a [u8],
}

/// Whether a file that begins with `start` is a `.SHR`.
pub fn has_signature(start: &[u8]) -> bool {
    u16_at(start, MEMBER_COUNT_AT - 2) == Some(SIGNATURE_WORD)
        && u16_at(start, MEMBER_COUNT_AT + 2) == Some(SIGNATURE_WORD)
}

/// Unpacks every file of the archive.
pub fn members(archive: &[u8], allowance: &Allowance) -> Result<Vec<Member>> {
    let packed = list_members(archive, allowance)?;
    // The first error in the file is the one reported, whichever thread meets it.
    let decoded: Vec<Result<Member>> =
        packed.into_par_iter().map(|member| decode(member, allowance)).collect();
    decoded.into_iter().collect()
}

/// Reads all headers, and counts the files against `allowance`.
fn list_members<'a>(archive: &'a [u8], allowance: &Allowance) -> Result<Vec<PackedMember<'a>>> {
    let count = u16_at(archive, MEMBER_COUNT_AT).unwrap_or(0);
    allowance.spend_files(count)?;

    let mut rest = archive.get(HEADER_LEN..).unwrap_or_default();
    let mut members = Vec::new();
    for index in 0..count {
        let Some(header) = rest.split_off(..MEMBER_HEADER_LEN) else {
            bail!("it is cut short after {index} of its {count} files. {DOWNLOAD_AGAIN}");
        };
        let name = member::safe_dos_path(&header[..NAME_LEN])?;
        let packed_size = u32_at(header, PACKED_SIZE_AT).expect("the field lies in the header");
        let Some(data) = rest.split_off(..packed_size) else {
            bail!("it is cut short in {name}. {DOWNLOAD_AGAIN}");
        };
        members.push(PackedMember { name, data });
    }
    ensure!(
        rest.len() < MEMBER_HEADER_LEN,
        "the archive is damaged: it lists {count} files, but holds more. {DOWNLOAD_AGAIN}"
    );
    Ok(members)
}

fn decode(packed: PackedMember<'_>, allowance: &Allowance) -> Result<Member> {
    let PackedMember { name, data } = packed;
    let bytes = explode(data, allowance).with_context(|| name.clone())?;
    Ok(Member { name, bytes })
}

/// Decodes one imploded stream, and counts its bytes against `allowance` as they come out.
fn explode(mut data: &[u8], allowance: &Allowance) -> Result<Vec<u8>> {
    let damaged = || format!("its data is damaged. {DOWNLOAD_AGAIN}");
    let mut bytes = Vec::new();
    let mut reader = ExplodeReader::new(&mut data);
    loop {
        // The decoder's error would tell a modder nothing more than that the data is damaged.
        let Ok(len) = reader.by_ref().take(BYTES_PER_CHECK).read_to_end(&mut bytes) else {
            bail!(damaged());
        };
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
