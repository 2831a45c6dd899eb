//! A folder is a list of entries of 32 bytes. One that starts with 0 ends the list.
//!
//! | At | An entry | A piece of a long name |
//! | --- | --- | --- |
//! | 0 | 8 bytes of name and 3 of extension | Its number from 1, with `40` added on the last |
//! | 11 | Attributes | `0F` |
//! | 12 | Whether the name and the extension are shown in lower case | |
//! | 13 | | The checksum of the entry's own name |
//! | 26, 28 | The first cluster as a u16, and the size as a u32 | |
//!
//! A piece has 13 units of UTF-16 in its other bytes. The pieces come before their entry, last
//! piece first.

use crate::source::wrappers::member::{dos_text, number};

pub const ENTRY_LEN: usize = 32;
const DELETED: u8 = 0xE5;
/// A name that really starts with `E5` has this in its place.
const ESCAPED_E5: u8 = 0x05;

const VOLUME_LABEL: u8 = 0x08;
const FOLDER: u8 = 0x10;
const LONG_NAME: u8 = 0x0F;
const LAST_PIECE: u8 = 0x40;
const LOWER_CASE_STEM: u8 = 0x08;
const LOWER_CASE_EXTENSION: u8 = 0x10;

type Record = [u8; ENTRY_LEN];

/// A file or a subfolder.
pub struct Entry {
    pub name: String,
    pub is_folder: bool,
    pub first_cluster: usize,
    pub size: usize,
}

/// The files and subfolders that a folder's bytes list, without `.` and `..`.
pub fn entries(folder: &[u8]) -> Vec<Entry> {
    let mut entries: Vec<Entry> = Vec::new();
    let mut pieces: Vec<&Record> = Vec::new();
    for record in folder.as_chunks::<ENTRY_LEN>().0 {
        let attributes = record[11];
        if record[0] == 0 {
            break;
        }
        if record[0] != DELETED && attributes & LONG_NAME == LONG_NAME {
            if record[0] & LAST_PIECE != 0 {
                pieces.clear();
            }
            pieces.push(record);
            continue;
        }
        let short_name = short_name(record);
        let is_listed = record[0] != DELETED
            && attributes & VOLUME_LABEL == 0
            && !matches!(short_name.as_str(), "." | "..");
        if is_listed {
            entries.push(Entry {
                name: long_name(&pieces, record).unwrap_or(short_name),
                is_folder: attributes & FOLDER != 0,
                first_cluster: number::<2>(record, 26).expect("an entry has 32 bytes"),
                size: number::<4>(record, 28).expect("an entry has 32 bytes"),
            });
        }
        pieces.clear();
    }
    entries
}

fn short_name(record: &Record) -> String {
    let mut stem: Vec<u8> = record[..8].to_vec();
    let mut extension: Vec<u8> = record[8..11].to_vec();
    if stem[0] == ESCAPED_E5 {
        stem[0] = DELETED;
    }
    if record[12] & LOWER_CASE_STEM != 0 {
        stem.make_ascii_lowercase();
    }
    if record[12] & LOWER_CASE_EXTENSION != 0 {
        extension.make_ascii_lowercase();
    }
    let mut name: String = dos_text(&stem).trim_end_matches(' ').to_owned();
    if extension != b"   " {
        name.push('.');
        name.push_str(dos_text(&extension).trim_end_matches(' '));
    }
    name
}

/// Gives `None` unless the pieces are complete and belong to `record`. DOS leaves stale ones behind
/// when it renames a file.
fn long_name(pieces: &[&Record], record: &Record) -> Option<String> {
    if pieces.first()?[0] & LAST_PIECE == 0 {
        return None;
    }
    let mut checksum: u8 = 0;
    for &byte in &record[..11] {
        checksum = checksum.rotate_right(1).wrapping_add(byte);
    }
    let mut units: Vec<u16> = Vec::new();
    for (place, piece) in pieces.iter().rev().enumerate() {
        if usize::from(piece[0] & 0x1F) != place + 1 || piece[13] != checksum {
            return None;
        }
        let text: Vec<u8> = [&piece[1..11], &piece[14..26], &piece[28..]].concat();
        units.extend(text.as_chunks().0.iter().map(|&unit| u16::from_le_bytes(unit)));
    }
    // A 0 ends the name, and FFFF fills the rest of the last piece.
    let len = units.iter().take_while(|&&unit| unit != 0 && unit != 0xFFFF).count();
    Some(String::from_utf16_lossy(&units[..len]))
}
