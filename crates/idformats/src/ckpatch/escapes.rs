//! What a backslash and the characters after it stand for.
//!
//! CKPatch knows six escapes of one character each, and drops the backslash before anything else.
//! C has more, such as `\x41` and `\101`, so one text can mean different bytes to the two.

const BELL: u8 = 0x07;
const BACKSPACE: u8 = 0x08;
const VERTICAL_TAB: u8 = 0x0B;
const FORM_FEED: u8 = 0x0C;

/// The meaning of the text after a backslash.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Escape {
    pub byte: u8,
    /// The number of characters that the escape takes, without its backslash.
    pub len: usize,
}

impl Escape {
    /// Reads the `character` after a backslash as CKPatch would.
    pub fn read_as_ckpatch(character: u8) -> Self {
        let byte = match character {
            b'0' => 0,
            b'a' => BELL,
            b'b' => BACKSPACE,
            b't' => b'\t',
            b'n' => b'\n',
            b'r' => b'\r',
            itself => itself,
        };
        Self { byte, len: 1 }
    }

    /// Reads the start of `text` as C would, or returns `None` if C has no such escape.
    pub fn read_as_c(text: &[u8]) -> Option<Self> {
        let byte = match *text.first()? {
            b'x' | b'X' => {
                let digits = Self::read_digits(&text[1..], 2, 16)?;
                return Some(Self { len: 1 + digits.len, ..digits });
            }
            b'0'..=b'7' => return Self::read_digits(text, 3, 8),
            itself @ (b'\\' | b'"' | b'\'' | b'?') => itself,
            b'a' => BELL,
            b'b' => BACKSPACE,
            b't' => b'\t',
            b'n' => b'\n',
            b'v' => VERTICAL_TAB,
            b'f' => FORM_FEED,
            b'r' => b'\r',
            _ => return None,
        };
        Some(Self { byte, len: 1 })
    }

    /// Reads up to `max_len` digits. Returns `None` if there are none, or they do not fit a byte.
    fn read_digits(text: &[u8], max_len: usize, radix: u32) -> Option<Self> {
        let is_digit = |byte: u8| char::from(byte).is_digit(radix);
        let len = text.iter().take(max_len).take_while(|&&byte| is_digit(byte)).count();
        let digits = str::from_utf8(&text[..len]).ok()?;
        Some(Self { byte: u8::from_str_radix(digits, radix).ok()?, len })
    }
}
