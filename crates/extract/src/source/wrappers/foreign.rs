//! Wrappers that are known by their marks, so that they can be refused by name.

/// ISO 9660 has `CD001` in the sector after its first 16.
const CD_MARK_AT: usize = 0x8001;
pub const CD_MARK_END: usize = CD_MARK_AT + 5;
/// Each sector of a raw image starts with this.
const CD_SYNC: &[u8] = b"\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0";

pub fn name(start: &[u8]) -> Option<&'static str> {
    let is_cd = start.starts_with(CD_SYNC) || start.get(CD_MARK_AT..CD_MARK_END) == Some(b"CD001");
    match start {
        [b'R', b'a', b'r', b'!', 0x1A, 0x07, ..] => Some("a RAR archive"),
        [b'7', b'z', 0xBC, 0xAF, 0x27, 0x1C, ..] => Some("a 7z archive"),
        [_, _, b'-', b'l', b'h' | b'z', _, b'-', ..] => Some("an LHA archive"),
        _ => is_cd.then_some("a CD image"),
    }
}
