//! DEICE sets. The parts `NAME.1`, `NAME.2` and so on are a self-extractor cut to fit floppies.
//! `NAME.DAT` is a note in plain text, whose line `SIZE=` is their total.

use anyhow::{Result, ensure};

use crate::paths;
use crate::words::figure;

/// The number of the part that `name` would be.
pub fn part_number(name: &str) -> Option<usize> {
    paths::extension(name).parse().ok()
}

pub fn is_note_name(name: &str) -> bool {
    paths::extension(name) == "dat"
}

/// The total that a note gives.
pub fn stated_size(note: &[u8]) -> Option<usize> {
    let text = String::from_utf8_lossy(note).to_ascii_uppercase();
    let size = text.lines().find_map(|line| line.trim().strip_prefix("SIZE="))?;
    // DOS editors end a text with Ctrl-Z.
    size.trim_matches([' ', '\x1A']).parse().ok()
}

/// Joins the parts of the set `stem`. `fetch` gives the file with that stem and an extension.
pub fn join(stem: &str, mut fetch: impl FnMut(&str) -> Result<Option<Vec<u8>>>) -> Result<Vec<u8>> {
    let stated = fetch("DAT")?.as_deref().and_then(stated_size);
    let mut joined = Vec::new();
    for number in 1.. {
        if stated.is_some_and(|stated| joined.len() >= stated) {
            break;
        }
        let Some(part) = fetch(&number.to_string())? else {
            ensure!(
                stated.is_none(),
                "its parts have {} bytes, and {stem}.DAT lists {}. So {stem}.{number} is missing, \
                 or a part is cut short. Put the files of all disks in one folder, and give that",
                figure(joined.len()),
                figure(stated.unwrap_or_default())
            );
            break;
        };
        joined.extend(part);
    }
    Ok(joined)
}
