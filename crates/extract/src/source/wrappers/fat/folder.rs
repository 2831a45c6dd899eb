//! Reads the entries of one folder, with their long names.
//!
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

use crate::source::wrappers::member::{dos_text, u16_at, u32_at};

pub const ENTRY_LEN: usize = 32;
const STEM_LEN: usize = 8;
/// A short name is a stem and an extension, each padded with spaces.
const SHORT_NAME_LEN: usize = 11;

// The offsets of the fields in a record.
const ATTRIBUTES_AT: usize = 11;
const LETTER_CASE_AT: usize = 12;
const CHECKSUM_AT: usize = 13;
const FIRST_CLUSTER_AT: usize = 26;
const SIZE_AT: usize = 28;

// The values of a record's first byte that have a special meaning.
const END_OF_LIST: u8 = 0;
const DELETED: u8 = 0xE5;
/// A name that really starts with `E5` has this byte in its place.
const ESCAPED_E5: u8 = 0x05;

// The bits of the attributes.
const VOLUME_LABEL: u8 = 0x08;
const FOLDER: u8 = 0x10;
const LONG_NAME: u8 = 0x0F;

// The bits of the byte that gives the letter case.
const LOWER_CASE_STEM: u8 = 0x08;
const LOWER_CASE_EXTENSION: u8 = 0x10;

// The bits of the first byte in a piece of a long name.
const PIECE_NUMBER: u8 = 0x1F;
const LAST_PIECE: u8 = 0x40;

/// The bytes of an entry, or of a piece of a long name.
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
    let (records, _) = folder.as_chunks::<ENTRY_LEN>();
    for record in records {
        match record[0] {
            END_OF_LIST => break,
            DELETED => pieces.clear(),
            first_byte if record[ATTRIBUTES_AT] & LONG_NAME == LONG_NAME => {
                if first_byte & LAST_PIECE != 0 {
                    pieces.clear();
                }
                pieces.push(record);
            }
            _ => {
                entries.extend(parse_entry(record, &pieces));
                pieces.clear();
            }
        }
    }
    entries
}

/// Reads an entry that follows these `pieces` of a long name. Gives `None` for `.`, `..` and the
/// volume's label.
fn parse_entry(record: &Record, pieces: &[&Record]) -> Option<Entry> {
    let attributes = record[ATTRIBUTES_AT];
    let short_name = short_name(record);
    if attributes & VOLUME_LABEL != 0 || matches!(short_name.as_str(), "." | "..") {
        return None;
    }
    Some(Entry {
        name: long_name(pieces, record).unwrap_or(short_name),
        is_folder: attributes & FOLDER != 0,
        first_cluster: u16_at(record, FIRST_CLUSTER_AT).expect("an entry has 32 bytes"),
        size: u32_at(record, SIZE_AT).expect("an entry has 32 bytes"),
    })
}

/// The name that DOS shows for an entry, such as `KEEN4E.EXE`.
fn short_name(record: &Record) -> String {
    let mut stem: Vec<u8> = record[..STEM_LEN].to_vec();
    let mut extension: Vec<u8> = record[STEM_LEN..SHORT_NAME_LEN].to_vec();
    if stem[0] == ESCAPED_E5 {
        stem[0] = DELETED;
    }
    if record[LETTER_CASE_AT] & LOWER_CASE_STEM != 0 {
        stem.make_ascii_lowercase();
    }
    if record[LETTER_CASE_AT] & LOWER_CASE_EXTENSION != 0 {
        extension.make_ascii_lowercase();
    }

    let mut name: String = dos_text(&stem).trim_end_matches(' ').to_owned();
    if extension != b"   " {
        name.push('.');
        name.push_str(dos_text(&extension).trim_end_matches(' '));
    }
    name
}

/// Joins the pieces of a long name.
///
/// Gives `None` unless the pieces are complete and belong to `record`. DOS leaves stale pieces
/// behind when it renames a file.
fn long_name(pieces: &[&Record], record: &Record) -> Option<String> {
    let last_piece = pieces.first()?;
    if last_piece[0] & LAST_PIECE == 0 {
        return None;
    }

    let checksum = short_name_checksum(record);
    let mut units: Vec<u16> = Vec::new();
    for (index, piece) in pieces.iter().rev().enumerate() {
        if usize::from(piece[0] & PIECE_NUMBER) != index + 1 || piece[CHECKSUM_AT] != checksum {
            return None;
        }
        // The text lies in the gaps between the piece's other fields.
        let text: Vec<u8> = [&piece[1..11], &piece[14..26], &piece[28..]].concat();
        let (byte_pairs, _) = text.as_chunks();
        units.extend(byte_pairs.iter().map(|&pair| u16::from_le_bytes(pair)));
    }

    // A 0 ends the name, and FFFF fills the rest of the last piece.
    let len = units.iter().take_while(|&&unit| unit != 0 && unit != 0xFFFF).count();
    Some(String::from_utf16_lossy(&units[..len]))
}

/// The checksum by which each piece of a long name says which entry it belongs to.
fn short_name_checksum(record: &Record) -> u8 {
    let mut checksum: u8 = 0;
    for &byte in &record[..SHORT_NAME_LEN] {
        checksum = checksum.rotate_right(1).wrapping_add(byte);
    }
    checksum
}
