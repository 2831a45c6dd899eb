//! Rewrites a script with C's escapes so that it means the same to CKPatch.

use std::fmt::Write;

use super::commands::{TEXTS, is_known};
use super::dialect::Dialect;
use super::encoding::{to_dos, unicode};
use super::values;
use super::words::{Word, Words};
use crate::corrections::Corrections;
use crate::{Revision, cp437};

impl Revision {
    /// A script for [`add_script`](crate::Editor::add_script) under this revision, rewritten to mean
    /// the same under the latest. `None` if it does so as it is.
    pub fn upgrade_script(self, script: &[u8]) -> Option<Vec<u8>> {
        if Corrections::from(self).scripts_are_read_as_by_loaders {
            return None;
        }
        restate(script)
    }
}

/// Only the words that would be misread change. `None` if there are none.
fn restate(file: &[u8]) -> Option<Vec<u8>> {
    let old = to_dos(file);
    let mut words = Words::new(&old, Dialect::LikeC);
    let mut new = Vec::new();
    let mut copied = 0;
    let mut replace = |word: &Word, text: Vec<u8>| {
        new.extend(&old[copied..word.span.start]);
        new.extend(text);
        copied = word.span.end;
    };
    while words.skip_blanks().is_some() {
        let name = words.name().unwrap_or_default();
        // The offset, or the level.
        drop(words.word());
        if name == "patch" {
            while let Ok(Some(word)) = words.word() {
                value(&word, &old[word.span.clone()])
                    .into_iter()
                    .for_each(|text| replace(&word, text));
            }
        } else if name == "patchfile"
            && let Ok(Some(word)) = words.file_name()
        {
            if word.is_quoted && word.bytes.contains(&b'\\') {
                replace(&word, quoted(&word.bytes));
            }
        } else if TEXTS.contains(&name.as_str())
            && let Ok(word) = words.free_text(is_known)
        {
            let anew = Words::new(&old[word.span.clone()], Dialect::Loose).free_text(is_known);
            if anew.ok().is_none_or(|anew| anew.bytes != word.bytes) {
                replace(&word, escaped(&word.bytes));
            }
        }
        words.skip_rest();
    }
    if copied == 0 {
        return None;
    }
    new.extend(&old[copied..]);
    let in_unicode = || new.iter().map(|&byte| cp437::decode(byte)).collect::<String>().into();
    Some(if unicode(file).is_some() { in_unicode() } else { new })
}

/// A value of a `%patch` in new words, if it needs them.
fn value(word: &Word, source: &[u8]) -> Option<Vec<u8>> {
    if word.is_quoted {
        let anew = Words::new(source, Dialect::Loose).word().ok().flatten();
        return anew.is_none_or(|anew| anew.bytes != word.bytes).then(|| quoted(&word.bytes));
    }
    let meant = values::value(&word.bytes, Dialect::LikeC).ok()?;
    let is_same = values::value(&word.bytes, Dialect::Loose).is_ok_and(|anew| anew == meant);
    let numbers: Vec<String> = meant.bytes.iter().map(|byte| format!("${byte:02X}")).collect();
    (!is_same).then(|| numbers.join(" ").into())
}

/// A byte that is no plain character stands outside the quotes.
fn quoted(bytes: &[u8]) -> Vec<u8> {
    let is_plain = |byte: &u8| matches!(byte, b' '..=b'~' | b'\n');
    let mut text = String::new();
    for run in bytes.chunk_by(|a, b| is_plain(a) && is_plain(b)) {
        let _ = match is_plain(&run[0]) {
            true => write!(text, " \"{}\"", run.escape_ascii()),
            false => write!(text, " ${:02X}", run[0]),
        };
    }
    text.trim_start().into()
}

/// A free text on one line.
fn escaped(text: &[u8]) -> Vec<u8> {
    let escape = |&byte: &u8| match byte {
        b'\n' => b"\\n".to_vec(),
        b'\t' => b"\\t".to_vec(),
        b'\\' | b'%' => vec![b'\\', byte],
        _ => vec![byte],
    };
    text.iter().flat_map(escape).collect()
}
