//! Wrappers that are known by their marks, so that they can be refused by name.

/// A kind of wrapper that is not read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Foreign {
    /// With its article, such as "a RAR archive".
    name: &'static str,
    /// A program that opens it.
    tool: &'static str,
}

impl Foreign {
    /// What an error says after the file's name.
    pub fn refusal(self) -> String {
        let Self { name, tool } = self;
        format!("is {name}, which is not read. Unpack it with {tool}, and give the folder")
    }
}

/// Bytes that every file of one kind has in the same place.
struct Mark {
    offset: usize,
    bytes: &'static [u8],
    kind: Foreign,
}

const fn mark(offset: usize, bytes: &'static [u8], name: &'static str, tool: &'static str) -> Mark {
    Mark { offset, bytes, kind: Foreign { name, tool } }
}

const SEVEN_ZIP: &str = "7-Zip";
const INSTALLER: &str = "its own installer";
const OTHER_TOOL: &str = "a program that reads this format";

/// ISO 9660 has `CD001` in the sector after its first 16.
const CD_MARK_AT: usize = 0x8001;
pub const CD_MARK_END: usize = CD_MARK_AT + 5;
/// Each sector of a raw image starts with this.
const CD_SYNC: &[u8] = b"\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0";

/// The first that fits counts. A tar starts with a file's name, which may be like any short mark.
const MARKS: &[Mark] = &[
    mark(257, b"ustar", "a tar archive", SEVEN_ZIP),
    mark(0, b"Rar!\x1A\x07", "a RAR archive", SEVEN_ZIP),
    mark(0, b"7z\xBC\xAF\x27\x1C", "a 7z archive", SEVEN_ZIP),
    mark(0, b"\x1F\x8B\x08", "a gzip file", SEVEN_ZIP),
    mark(0, b"\x1F\x9D\x90", "a file from Unix's compress", SEVEN_ZIP),
    // This opens the first block, which follows "BZh" and a digit.
    mark(4, b"1AY&SY", "a bzip2 file", SEVEN_ZIP),
    mark(0, b"\xFD7zXZ\0", "an xz file", SEVEN_ZIP),
    mark(0, b"\x5D\0\0\x80\0", "an LZMA file", SEVEN_ZIP),
    mark(0, b"\x28\xB5\x2F\xFD", "a zstd file", "zstd or a recent 7-Zip"),
    mark(0, b"\x04\x22\x4D\x18", "an LZ4 file", "lz4"),
    mark(0, b"LZIP\x01", "an lzip file", "lzip"),
    mark(0, b"MSCF\0\0\0\0", "a CAB archive", SEVEN_ZIP),
    mark(0, b"SZDD\x88\xF0\x27\x33", "a file from Microsoft's COMPRESS", SEVEN_ZIP),
    mark(0, b"KWAJ\x88\xF0\x27\xD1", "a file from Microsoft's COMPRESS", INSTALLER),
    mark(0, b"ISc(", "an InstallShield archive", INSTALLER),
    mark(0, b"\x13\x5D\x65\x8C", "an InstallShield archive", INSTALLER),
    mark(0, b"!<arch>\ndebian", "a Debian package", SEVEN_ZIP),
    mark(0, b"\xED\xAB\xEE\xDB", "an RPM package", SEVEN_ZIP),
    mark(0, b"xar!", "a xar archive", SEVEN_ZIP),
    mark(7, b"**ACE**", "an ACE archive", OTHER_TOOL),
    mark(20, b"\xDC\xA7\xC4\xFD", "a ZOO archive", OTHER_TOOL),
    mark(0, b"UC2\x1A", "a UC2 archive", OTHER_TOOL),
    mark(0, b"SIT!", "a StuffIt archive", OTHER_TOOL),
    mark(0, b"StuffIt (c)", "a StuffIt archive", OTHER_TOOL),
    mark(0, CD_SYNC, "a CD image", SEVEN_ZIP),
    mark(CD_MARK_AT, b"CD001", "a CD image", SEVEN_ZIP),
];

/// The kind of the file that starts with these bytes, if it is a known one.
pub fn kind(start: &[u8]) -> Option<Foreign> {
    for mark in MARKS {
        if start.get(mark.offset..mark.offset + mark.bytes.len()) == Some(mark.bytes) {
            return Some(mark.kind);
        }
    }
    // LHA names the method of its first member, as in "-lh5-".
    if matches!(start, [_, _, b'-', b'l', b'h' | b'z', _, b'-', ..]) {
        return Some(Foreign { name: "an LHA archive", tool: SEVEN_ZIP });
    }
    None
}
