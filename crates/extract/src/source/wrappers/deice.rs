//! DEICE sets, which are self-extractors that were cut into parts to fit on floppies.
//!
//! The parts are called `NAME.1`, `NAME.2` and so on. The set's *note*, `NAME.DAT`, is plain text.
//! Its line `SIZE=` gives the total size of the parts.

use anyhow::{Result, bail};

use crate::paths;
use crate::words::figure;

/// DOS editors end a text with this character.
const CTRL_Z: char = '\x1A';

/// The number of the part, if `name` has a number as its extension.
pub fn part_number(name: &str) -> Option<usize> {
    paths::extension(name).parse().ok()
}

/// Whether `name` has the extension of a set's note.
pub fn is_note_name(name: &str) -> bool {
    paths::extension(name) == "dat"
}

/// Whether `name` could be the name of a set's note, or of one of its parts.
pub fn is_set_file_name(name: &str) -> bool {
    is_note_name(name) || part_number(name).is_some()
}

/// The total size that a note gives. A file without a valid `SIZE=` line gives `None`.
pub fn stated_size(note: &[u8]) -> Option<usize> {
    let text = String::from_utf8_lossy(note).to_ascii_uppercase();
    let size = text.lines().find_map(|line| line.trim().strip_prefix("SIZE="))?;
    size.trim_matches([' ', CTRL_Z]).parse().ok()
}

/// Joins the parts of the set whose files are called `stem`.
///
/// `fetch` takes an extension, and gives the set's file with that extension if there is one. Parts
/// are joined until they reach the size in the note. If there is no note, all parts are joined.
pub fn join(stem: &str, mut fetch: impl FnMut(&str) -> Result<Option<Vec<u8>>>) -> Result<Vec<u8>> {
    let total_size = fetch("DAT")?.as_deref().and_then(stated_size);
    let mut joined = Vec::new();
    for number in 1.. {
        if total_size.is_some_and(|total_size| joined.len() >= total_size) {
            break;
        }
        match (fetch(&number.to_string())?, total_size) {
            (Some(part), _) => joined.extend(part),
            (None, None) => break,
            (None, Some(total_size)) => bail!(
                "the installer's parts have {} bytes, but {stem}.DAT lists {}. Either \
                 {stem}.{number} is missing, or a part is cut short. Put the files of all disks \
                 in one folder, and run the command on that folder",
                figure(joined.len()),
                figure(total_size)
            ),
        }
    }
    Ok(joined)
}
