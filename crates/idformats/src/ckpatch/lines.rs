//! Writes a patch as `%patch` commands that every loader reads alike.

use crate::exe::Patch;

/// The most values in one command. Even with a string among them, that stays far below the 255
/// bytes that a command takes.
const VALUES_PER_LINE: usize = 16;
/// Fewer plain characters in a row than this are written as numbers.
const MIN_STRING_LEN: usize = 4;
const MAX_STRING_LEN: usize = 64;

/// One value of a `%patch`.
struct WrittenValue {
    /// The offset in the image that the value is written to.
    offset: usize,
    /// The number of bytes that the value stands for.
    len: usize,
    text: String,
}

/// The lines of a script that apply `patch`. If the patch has a segment, they need CKPatch 0.10.
pub(crate) fn lines(patch: &Patch) -> Vec<String> {
    let mut values = Vec::new();
    let mut start = 0;
    while start < patch.bytes.len() {
        let value = value_at(patch, start);
        start += value.len;
        values.push(value);
    }

    // A string ends its line.
    let mut lines = Vec::new();
    for up_to_string in values.split_inclusive(|value| value.text.starts_with('"')) {
        for row in up_to_string.chunks(VALUES_PER_LINE) {
            let texts: Vec<&str> = row.iter().map(|value| value.text.as_str()).collect();
            lines.push(format!("%patch ${:X} {}", row[0].offset, texts.join(" ")));
        }
    }
    lines
}

/// Writes the bytes of `patch` from `start` on as one value: a segment, a string or a single byte.
fn value_at(patch: &Patch, start: usize) -> WrittenValue {
    let offset = patch.offset + start;
    let next_segment = patch.segments.iter().copied().find(|&segment| segment >= start);
    if next_segment == Some(start) {
        let segment = u16::from_le_bytes([patch.bytes[start], patch.bytes[start + 1]]);
        return WrittenValue { offset, len: 2, text: format!("${segment:04X}RW") };
    }

    let bytes = &patch.bytes[start..next_segment.unwrap_or(patch.bytes.len())];
    let len = bytes.iter().take(MAX_STRING_LEN).take_while(|&&byte| is_plain(byte)).count();
    if len >= MIN_STRING_LEN {
        let text = format!("\"{}\"", String::from_utf8_lossy(&bytes[..len]));
        return WrittenValue { offset, len, text };
    }
    WrittenValue { offset, len: 1, text: format!("${:02X}", bytes[0]) }
}

/// Whether every loader takes this byte in a string as it is.
fn is_plain(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b" .,:;!?'-()".contains(&byte)
}
