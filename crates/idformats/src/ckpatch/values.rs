//! The numbers in a script.

use super::dialect::Dialect;

/// A number of a `%patch`.
#[derive(PartialEq, Eq)]
pub(super) struct Value {
    pub bytes: Vec<u8>,
    /// Whether its last two bytes are a segment.
    pub is_relocated: bool,
    /// Whether the loader writes other bytes than anyone would expect.
    pub is_odd: bool,
}

/// Decimal, `$` or `0x`. The loaders hold it in 32 bits, so `$FFFFFFFF` is -1.
pub(super) fn number(word: &[u8], dialect: Dialect) -> Option<i64> {
    let word = str::from_utf8(word).ok()?;
    let unsigned = word.strip_prefix(['-', '+']).unwrap_or(word);
    let may_be_c = word == unsigned || dialect.is_loose();
    let (digits, radix) = match unsigned.as_bytes() {
        [b'$', ..] => (&unsigned[1..], 16),
        [b'0', b'x', ..] if may_be_c => (&unsigned[2..], 16),
        [b'0', b'X', ..] if may_be_c && dialect != Dialect::V5 => (&unsigned[2..], 16),
        _ => (unsigned, 10),
    };
    let size = u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?;
    let value = if word.starts_with('-') { -i64::from(size) } else { size.into() };
    match dialect {
        Dialect::LikeC => Some(value),
        _ if radix == 16 || dialect.is_loose() => Some((value as i32).into()),
        _ => i32::try_from(value).ok().map(Into::into),
    }
}

pub(super) fn value(word: &[u8], dialect: Dialect) -> Result<Value, String> {
    let shown = word.escape_ascii().to_string();
    let (digits, suffix, width) = [("RL", 4), ("RW", 2), ("L", 4), ("W", 2)]
        .into_iter()
        .find_map(|(suffix, width)| {
            let (digits, end) = word.split_at(word.len().checked_sub(suffix.len())?);
            end.eq_ignore_ascii_case(suffix.as_bytes()).then_some((digits, suffix, width))
        })
        .unwrap_or((word, "", 1));
    let number = number(digits, dialect).ok_or_else(|| {
        format!("{shown:.24} is no value. Write a number such as $90 or $1234, or a \"string\"")
    })?;
    if width > 1 && !dialect.has_suffixes() {
        return Err(format!("{suffix} came with CKPatch 0.10. Write each byte, the lowest first"));
    }
    let room = 1_i64 << (8 * width);
    let is_too_small = dialect == Dialect::LikeC && number < -room / 2;
    if dialect.has_suffixes() && (number >= room || is_too_small) {
        return Err(format!(
            "{shown:.24} does not fit {} bits. Put W after a number of 16 bits, and L after one \
             of 32. If the patch was made for CKPatch 0.9 or older, write {}, as that did",
            8 * width,
            number as u8
        ));
    }
    let is_relocated = suffix.starts_with('R');
    let expected = number.to_le_bytes()[..width].to_vec();
    // The loader divides to get each byte, which rounds a negative number up.
    let bytes: Vec<u8> = match is_relocated || dialect == Dialect::LikeC {
        true => expected.clone(),
        false => (0..width).map(|i| (number / (1 << (8 * i))) as u8).collect(),
    };
    Ok(Value { is_odd: bytes != expected, bytes, is_relocated })
}
