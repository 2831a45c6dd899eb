//! The values of a `%patch`, read and written.

use crate::exe::Patch;

/// Values in one line of a script that we write.
const ROW: usize = 16;

/// A fault, and how far into the word it is.
pub(super) type Fault = (usize, String);

/// Decimal, `$` or `0x`.
pub(super) fn number(word: &[u8]) -> Option<usize> {
    let word = str::from_utf8(word).ok()?.to_ascii_lowercase();
    let hex = word.strip_prefix('$').or_else(|| word.strip_prefix("0x"));
    let (digits, radix) = hex.map_or((&*word, 10), |digits| (digits, 16));
    usize::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
}

/// Adds a string or a number to `patch`.
pub(super) fn push(patch: &mut Patch, word: &[u8]) -> Result<(), Fault> {
    if word.starts_with(b"\"") {
        return string(word).map(|bytes| patch.bytes.extend(bytes));
    }
    let upper = word.to_ascii_uppercase();
    let shown = word.escape_ascii().to_string();
    let sized = [("RL", 4), ("RW", 2), ("L", 4), ("W", 2), ("", 1)]
        .into_iter()
        .find_map(|(suffix, width)| Some((upper.strip_suffix(suffix.as_bytes())?, suffix, width)));
    let (digits, suffix, width) = sized.unwrap_or_default();
    let (digits, sign) = digits.strip_prefix(b"-").map_or((digits, 1), |digits| (digits, -1));
    let value = number(digits).map(|value| sign * value as i128).ok_or_else(|| {
        (
            0,
            format!(
                "{shown:.24} is no value. Write a number such as $90 or $1234W, or a \"string\""
            ),
        )
    })?;
    let room = 1_i128 << (8 * width);
    if !(-room / 2..room).contains(&value) {
        let bits = 8 * width;
        let remedy = "Put W after a number of 16 bits, and L after one of 32";
        return Err((0, format!("{shown:.24} does not fit {bits} bits. {remedy}")));
    }
    patch.bytes.extend(&value.to_le_bytes()[..width]);
    patch.segments.extend(suffix.starts_with('R').then(|| patch.bytes.len() - 2));
    Ok(())
}

/// A word in double quotes, with C's escapes.
fn string(word: &[u8]) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    let mut at = 1;
    loop {
        let (byte, len) = match &word[at..] {
            [] | [b'\\'] => {
                return Err((0, "the string does not end in its line. Close it with \"".into()));
            }
            [b'"', ..] => return Ok(bytes),
            [b'\\', rest @ ..] => {
                escape(rest).map(|(byte, len)| (byte, 1 + len)).ok_or_else(|| {
                    (at, "this is no escape of C. For a backslash itself, write two".to_owned())
                })?
            }
            [byte, ..] => (*byte, 1),
        };
        bytes.push(byte);
        at += len;
    }
}

/// What the text after a backslash stands for, and how much of it that takes.
fn escape(text: &[u8]) -> Option<(u8, usize)> {
    let digits = |skip: usize, most: usize, radix: u32| {
        let is_digit = |byte: &&u8| char::from(**byte).is_digit(radix);
        let end = skip + text[skip..].iter().take(most).take_while(is_digit).count();
        Some((u8::from_str_radix(str::from_utf8(&text[skip..end]).ok()?, radix).ok()?, end))
    };
    match *text.first()? {
        b'x' | b'X' => digits(1, 2, 16),
        b'0'..=b'7' => digits(0, 3, 8),
        same @ (b'\\' | b'"' | b'\'' | b'?') => Some((same, 1)),
        letter => (7..).zip(b"abtnvfr").find(|(_, own)| **own == letter).map(|(byte, _)| (byte, 1)),
    }
}

/// A patch as lines of a script.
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
