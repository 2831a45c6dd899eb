//! Recognises the wrappers that cannot be opened, so that an error can name the kind of file and a
//! program that opens it.

/// A kind of wrapper that cannot be opened.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Unsupported {
    /// The kind's name with its article, such as "a RAR archive".
    name: &'static str,
    /// A program that opens this kind of wrapper.
    tool: &'static str,
}

impl Unsupported {
    /// The text of the error, which follows the file's name.
    pub fn refusal(self) -> String {
        let Self { name, tool } = self;
        format!(
            "is {name}, which extract cannot open. Unpack it with {tool}, and run the command on \
             the unpacked folder"
        )
    }
}

/// Bytes that every file of one kind has in the same place.
struct Signature {
    offset: usize,
    bytes: &'static [u8],
    kind: Unsupported,
}

const fn signature(
    offset: usize,
    bytes: &'static [u8],
    name: &'static str,
    tool: &'static str,
) -> Signature {
    Signature { offset, bytes, kind: Unsupported { name, tool } }
}

const SEVEN_ZIP: &str = "7-Zip";
const INSTALLER: &str = "its own installer";
const OTHER_TOOL: &str = "a program that reads this format";

/// ISO 9660 has this signature in the sector that follows the first 16.
const CD_SIGNATURE: &[u8] = b"CD001";
const CD_SIGNATURE_AT: usize = 0x8001;
pub const CD_SIGNATURE_END: usize = CD_SIGNATURE_AT + CD_SIGNATURE.len();
/// Each sector of a raw CD image starts with these bytes.
const CD_SYNC: &[u8] = b"\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0";

/// The first signature that matches decides. Tar comes first, because a tar archive starts with a
/// file's name, which may look like any short signature.
const SIGNATURES: &[Signature] = &[
    signature(257, b"ustar", "a tar archive", SEVEN_ZIP),
    signature(0, b"Rar!\x1A\x07", "a RAR archive", SEVEN_ZIP),
    signature(0, b"7z\xBC\xAF\x27\x1C", "a 7z archive", SEVEN_ZIP),
    signature(0, b"\x1F\x8B\x08", "a gzip file", SEVEN_ZIP),
    signature(0, b"\x1F\x9D\x90", "a file from Unix's compress", SEVEN_ZIP),
    // These bytes start the first block, which follows "BZh" and a digit.
    signature(4, b"1AY&SY", "a bzip2 file", SEVEN_ZIP),
    signature(0, b"\xFD7zXZ\0", "an xz file", SEVEN_ZIP),
    signature(0, b"\x5D\0\0\x80\0", "an LZMA file", SEVEN_ZIP),
    signature(0, b"\x28\xB5\x2F\xFD", "a zstd file", "zstd or a recent 7-Zip"),
    signature(0, b"\x04\x22\x4D\x18", "an LZ4 file", "lz4"),
    signature(0, b"LZIP\x01", "an lzip file", "lzip"),
    signature(0, b"MSCF\0\0\0\0", "a CAB archive", SEVEN_ZIP),
    signature(0, b"SZDD\x88\xF0\x27\x33", "a file from Microsoft's COMPRESS", SEVEN_ZIP),
    signature(0, b"KWAJ\x88\xF0\x27\xD1", "a file from Microsoft's COMPRESS", INSTALLER),
    signature(0, b"ISc(", "an InstallShield archive", INSTALLER),
    signature(0, b"\x13\x5D\x65\x8C", "an InstallShield archive", INSTALLER),
    signature(0, b"!<arch>\ndebian", "a Debian package", SEVEN_ZIP),
    signature(0, b"\xED\xAB\xEE\xDB", "an RPM package", SEVEN_ZIP),
    signature(0, b"xar!", "a xar archive", SEVEN_ZIP),
    signature(7, b"**ACE**", "an ACE archive", OTHER_TOOL),
    signature(20, b"\xDC\xA7\xC4\xFD", "a ZOO archive", OTHER_TOOL),
    signature(0, b"UC2\x1A", "a UC2 archive", OTHER_TOOL),
    signature(0, b"SIT!", "a StuffIt archive", OTHER_TOOL),
    signature(0, b"StuffIt (c)", "a StuffIt archive", OTHER_TOOL),
    signature(0, CD_SYNC, "a CD image", SEVEN_ZIP),
    signature(CD_SIGNATURE_AT, CD_SIGNATURE, "a CD image", SEVEN_ZIP),
];

/// Recognises an unsupported wrapper by the bytes at the start of its file.
pub fn detect(start: &[u8]) -> Option<Unsupported> {
    for &Signature { offset, bytes, kind } in SIGNATURES {
        if start.get(offset..offset + bytes.len()) == Some(bytes) {
            return Some(kind);
        }
    }
    // LHA names the method of its first member, as in "-lh5-".
    if matches!(start, [_, _, b'-', b'l', b'h' | b'z', _, b'-', ..]) {
        return Some(Unsupported { name: "an LHA archive", tool: SEVEN_ZIP });
    }
    None
}
