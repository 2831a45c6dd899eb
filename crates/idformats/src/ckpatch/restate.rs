//! Rewrites a modder's script from an older mod folder, so that it keeps its meaning.
//!
//! Such scripts were read with the escapes and the negative numbers of C, as [`Dialect::LikeC`].
//! Later folders read them as CKPatch does. Only the words that would be misread are changed.

use std::ops::Range;

use super::commands::LEVEL_TEXTS;
use super::dialect::Dialect;
use super::encoding::{decode_unicode, to_dos};
use super::values::parse_value;
use super::words::{Word, Words};
use crate::corrections::Corrections;
use crate::{Revision, cp437};

impl Revision {
    /// Rewrites a script that was given to [`add_script`](crate::Editor::add_script) under this
    /// revision, so that it means the same under the latest one.
    ///
    /// Returns `None` if the script needs no change.
    pub fn upgrade_script(self, script: &[u8]) -> Option<Vec<u8>> {
        if Corrections::from(self).scripts_are_read_as_by_loaders {
            return None;
        }
        restate(script)
    }
}

/// New text for one part of a script.
struct Replacement {
    span: Range<usize>,
    text: Vec<u8>,
}

/// The script with each word replaced that would be misread, or `None` if there is no such word.
fn restate(file: &[u8]) -> Option<Vec<u8>> {
    let old = to_dos(file);
    let replacements = find_replacements(&old);
    if replacements.is_empty() {
        return None;
    }

    let mut new = Vec::new();
    let mut copied_up_to = 0;
    for Replacement { span, text } in replacements {
        new.extend(&old[copied_up_to..span.start]);
        new.extend(text);
        copied_up_to = span.end;
    }
    new.extend(&old[copied_up_to..]);

    // A file in Unicode stays in Unicode.
    if decode_unicode(file).is_some() {
        let text: String = new.into_iter().map(cp437::decode).collect();
        return Some(text.into_bytes());
    }
    Some(new)
}

/// Goes through `script` command by command. A word that is faulty is left as it is, and is
/// reported when the script is next read.
fn find_replacements(script: &[u8]) -> Vec<Replacement> {
    let mut words = Words::new(script, Dialect::LikeC);
    let mut replacements = Vec::new();
    while words.skip_blanks().is_some() {
        let name = words.command_name();
        // The first argument is an offset or a level, which means the same in both dialects.
        let _ = words.word();

        match name.as_deref() {
            Some("patch") => {
                while let Ok(Some(value)) = words.word() {
                    replacements.extend(restate_value(script, value));
                }
            }
            Some("patchfile") => {
                if let Ok(Some(path)) = words.file_name() {
                    replacements.extend(restate_path(path));
                }
            }
            Some(name) if LEVEL_TEXTS.contains(&name) => {
                if let Ok(text) = words.free_text() {
                    replacements.extend(restate_free_text(script, text));
                }
            }
            _ => {}
        }
        words.skip_to_next_command();
    }
    replacements
}

/// Rewrites a string or a number of a `%patch`, if CKPatch would write other bytes for it.
fn restate_value(script: &[u8], value: Word) -> Option<Replacement> {
    if value.is_quoted {
        let reread = Words::new(&script[value.span.clone()], Dialect::Loose).word();
        if matches!(reread, Ok(Some(string)) if string.bytes == value.bytes) {
            return None;
        }
        return Some(Replacement { span: value.span, text: write_string(&value.bytes) });
    }

    // A word that was no number before has no meaning to keep.
    let meant = parse_value(&value.bytes, Dialect::LikeC).ok()?;
    if parse_value(&value.bytes, Dialect::Loose).is_ok_and(|reread| reread == meant) {
        return None;
    }
    let numbers: Vec<String> = meant.bytes.iter().map(|byte| format!("${byte:02X}")).collect();
    Some(Replacement { span: value.span, text: numbers.join(" ").into_bytes() })
}

/// Doubles the backslashes of a path in quotes, which CKPatch would take for escapes.
fn restate_path(path: Word) -> Option<Replacement> {
    if !path.is_quoted || !path.bytes.contains(&b'\\') {
        return None;
    }
    Some(Replacement { span: path.span, text: write_string(&path.bytes) })
}

/// Rewrites the text for a level, if CKPatch would read it as another.
fn restate_free_text(script: &[u8], text: Word) -> Option<Replacement> {
    let reread = Words::new(&script[text.span.clone()], Dialect::Loose).free_text();
    if reread.is_ok_and(|reread| reread.bytes == text.bytes) {
        return None;
    }
    Some(Replacement { span: text.span, text: write_free_text(&text.bytes) })
}

/// Writes `bytes` as strings. A byte that is no plain character becomes a number between them.
fn write_string(bytes: &[u8]) -> Vec<u8> {
    let is_plain = |byte: u8| matches!(byte, b' '..=b'~' | b'\n');
    let mut values = Vec::new();
    for run in bytes.chunk_by(|&first, &next| is_plain(first) && is_plain(next)) {
        if is_plain(run[0]) {
            values.push(format!("\"{}\"", run.escape_ascii()));
        } else {
            values.push(format!("${:02X}", run[0]));
        }
    }
    values.join(" ").into_bytes()
}

/// Writes a level's text on one line, with CKPatch's escapes.
fn write_free_text(text: &[u8]) -> Vec<u8> {
    let mut line = Vec::new();
    for &byte in text {
        match byte {
            b'\n' => line.extend(b"\\n"),
            b'\t' => line.extend(b"\\t"),
            b'\\' | b'%' => line.extend([b'\\', byte]),
            _ => line.push(byte),
        }
    }
    line
}
