//! Reads the numbers in a script.
//!
//! A number is decimal, or hexadecimal after `$` or `0x`. Among the values of a `%patch`, it is one
//! byte unless it has one of the [`SUFFIXES`].

use super::dialect::Dialect;

/// What a number in a `%patch` writes.
#[derive(PartialEq, Eq)]
pub(super) struct Value {
    pub bytes: Vec<u8>,
    /// Whether the last two bytes are a segment, to which the loader adds the load address.
    pub ends_in_segment: bool,
    /// Whether the loader writes other bytes than the number's two's complement.
    pub has_unexpected_bytes: bool,
}

/// The letters after a number, which say how it is written.
#[derive(Clone, Copy)]
struct Suffix {
    letters: &'static str,
    /// The number of bytes.
    width: usize,
    ends_in_segment: bool,
}

/// A far pointer, a segment, a long and a word. Each comes before any shorter one that it ends in.
const SUFFIXES: [Suffix; 4] = [
    Suffix { letters: "RL", width: 4, ends_in_segment: true },
    Suffix { letters: "RW", width: 2, ends_in_segment: true },
    Suffix { letters: "L", width: 4, ends_in_segment: false },
    Suffix { letters: "W", width: 2, ends_in_segment: false },
];
const NO_SUFFIX: Suffix = Suffix { letters: "", width: 1, ends_in_segment: false };

/// Reads a number without a suffix, or returns `None` if `word` is none in this dialect.
///
/// The loaders hold a number in 32 bits, so `$FFFFFFFF` is -1.
pub(super) fn parse_number(word: &[u8], dialect: Dialect) -> Option<i64> {
    let word = str::from_utf8(word).ok()?;
    let unsigned = word.strip_prefix(['-', '+']).unwrap_or(word);

    // The loaders do not take `0x` after a sign.
    let allows_0x = word == unsigned || dialect.is_loose();
    let (digits, radix) = match unsigned.as_bytes() {
        [b'$', ..] => (&unsigned[1..], 16),
        [b'0', b'x', ..] if allows_0x => (&unsigned[2..], 16),
        [b'0', b'X', ..] if allows_0x && dialect != Dialect::V5 => (&unsigned[2..], 16),
        _ => (unsigned, 10),
    };
    // Rust's parser would accept a second sign here.
    if digits.starts_with('+') {
        return None;
    }
    let magnitude = i64::from(u32::from_str_radix(digits, radix).ok()?);
    let number = if word.starts_with('-') { -magnitude } else { magnitude };

    if dialect == Dialect::LikeC {
        Some(number)
    } else if radix == 16 || dialect.is_loose() {
        Some(i64::from(number as i32))
    } else {
        // The loaders refuse a decimal number that does not fit.
        i32::try_from(number).ok().map(i64::from)
    }
}

/// Reads a number among the values of a `%patch`. The error says why the loader refuses it.
pub(super) fn parse_value(word: &[u8], dialect: Dialect) -> Result<Value, String> {
    let shown = word.escape_ascii().to_string();
    let (digits, Suffix { letters, width, ends_in_segment }) = split_suffix(word);
    let Some(number) = parse_number(digits, dialect) else {
        return Err(format!(
            "{shown:.24} is not a value. Write a number such as $90 or $1234, or a \"string\""
        ));
    };
    if width > 1 && !dialect.has_suffixes() {
        return Err(format!(
            "{letters} after a number needs CKPatch 0.10 or later. Write the bytes one by one, \
             the lowest first"
        ));
    }

    // The loaders without suffixes write the low byte of a number that is too large.
    let bits = 8 * width;
    let is_too_large = number >= 1 << bits;
    let is_too_small = dialect == Dialect::LikeC && number < -(1 << (bits - 1));
    if dialect.has_suffixes() && (is_too_large || is_too_small) {
        return Err(format!(
            "{shown:.24} does not fit {bits} bits. Put W after a number of 16 bits, and L after \
             one of 32. If the patch was made for CKPatch 0.9 or older, write {}, which is the \
             byte that those versions wrote",
            number as u8
        ));
    }

    let twos_complement = &number.to_le_bytes()[..width];
    let bytes = if ends_in_segment || dialect == Dialect::LikeC {
        twos_complement.to_vec()
    } else {
        bytes_by_division(number, width)
    };
    Ok(Value { has_unexpected_bytes: bytes != twos_complement, bytes, ends_in_segment })
}

/// Splits a value into its digits and its suffix.
fn split_suffix(word: &[u8]) -> (&[u8], Suffix) {
    for suffix in SUFFIXES {
        let Some(digit_count) = word.len().checked_sub(suffix.letters.len()) else { continue };
        let (digits, letters) = word.split_at(digit_count);
        if letters.eq_ignore_ascii_case(suffix.letters.as_bytes()) {
            return (digits, suffix);
        }
    }
    (word, NO_SUFFIX)
}

/// The bytes that a loader writes for `number`. It divides to get each byte, which rounds a
/// negative number towards 0. So `-1W` is `FF 00`.
fn bytes_by_division(number: i64, width: usize) -> Vec<u8> {
    (0..width).map(|byte| (number / (1 << (8 * byte))) as u8).collect()
}
