//! Scripts as today's editors save them, in code page 437.

use crate::cp437;

/// What that code page lacks becomes `?`.
pub(crate) fn to_dos(bytes: &[u8]) -> Vec<u8> {
    unicode(bytes).map_or_else(|| bytes.to_vec(), |text| encode(&text))
}

/// A warning, if a character outside the comments may not arrive as it was meant.
pub(crate) fn doubt_of_encoding(bytes: &[u8]) -> Option<String> {
    let Some(text) = unicode(bytes) else {
        let has_accents =
            |line: &[u8]| line.iter().take_while(|&&byte| byte != b'#').any(|byte| *byte > 0x7F);
        return bytes.split(|&byte| byte == b'\n').position(has_accents).map(|line| {
            format!(
                "line {}: its accents are read as code page 437, as CKPatch would. If a Windows \
                 editor saved it, save it as UTF-8",
                line + 1
            )
        });
    };
    text.lines().zip(1..).find_map(|(line, number)| {
        let code = line.split('#').next()?;
        let (column, letter) = cp437::spell(code).find(|&(_, c)| cp437::encode(c).is_none())?;
        let letter = cp437::describe(letter);
        Some(format!(
            "line {number}, column {column}: DOS has no {letter}, so it is read as ?. Replace it"
        ))
    })
}

/// The text, if it is saved as UTF-16. Without a byte order mark, the 0 beside its first letter
/// tells.
pub(super) fn wide(bytes: &[u8]) -> Option<String> {
    let from_bytes = match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => u16::from_be_bytes,
        _ => return None,
    };
    let units = bytes.as_chunks().0.iter().map(|&pair| from_bytes(pair));
    Some(char::decode_utf16(units).map(|letter| letter.unwrap_or('?')).collect())
}

pub(super) fn unicode(bytes: &[u8]) -> Option<String> {
    let text = wide(bytes).or_else(|| String::from_utf8(bytes.to_vec()).ok())?;
    Some(text.trim_start_matches('\u{FEFF}').into())
}

fn encode(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for line in text.split_inclusive('\n') {
        // Curly quotes enclose a string, unless straight ones do.
        let line =
            if line.contains('"') { &line.replace(['“', '”', '„'], "\\\"") } else { line };
        bytes.extend(cp437::spell(line).map(|(_, letter)| cp437::encode(letter).unwrap_or(b'?')));
    }
    bytes
}
