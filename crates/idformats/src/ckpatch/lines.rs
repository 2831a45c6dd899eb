//! Patches as lines of a script, which every loader reads alike.

use crate::exe::Patch;

/// Values in one line. With a string, that stays far below the 255 bytes that a command takes.
const ROW: usize = 16;

/// A segment needs CKPatch 0.10.
pub(crate) fn lines(patch: &Patch) -> Vec<String> {
    let is_plain = |byte: &&u8| byte.is_ascii_alphanumeric() || b" .,:;!?'-()".contains(byte);
    let mut words = Vec::new();
    let mut at = 0;
    while let Some(byte) = patch.bytes.get(at) {
        let next_segment = patch.segments.iter().copied().find(|&segment| segment >= at);
        let plain = &patch.bytes[at..next_segment.unwrap_or(patch.bytes.len())];
        let (word, len) = match plain.iter().take(4 * ROW).take_while(is_plain).count() {
            _ if plain.is_empty() => (format!("${:02X}{byte:02X}RW", patch.bytes[at + 1]), 2),
            len @ 4.. => (format!("\"{}\"", String::from_utf8_lossy(&plain[..len])), len),
            _ => (format!("${byte:02X}"), 1),
        };
        words.push((patch.offset + at, word));
        at += len;
    }
    let line = |row: &[(usize, String)]| {
        let values: Vec<&str> = row.iter().map(|(_, word)| word.as_str()).collect();
        format!("%patch ${:X} {}", row[0].0, values.join(" "))
    };
    let rows =
        words.split_inclusive(|(_, word)| word.starts_with('"')).flat_map(|row| row.chunks(ROW));
    rows.map(line).collect()
}
