//! Reads from ModId's `.def` file which chunk each named file of an export stands for.
//!
//! ```text
//! GAMEEXT ck4
//! TILE32M 0 4735       # a count, and the first chunk
//! TEXT 4739 helpart1   # a chunk, and the name in its file's name
//! ```
//!
//! Other lines give the layout of the graphics, which is known from the game.

use std::collections::BTreeMap;

use anyhow::{Context, Result};

use super::file_name::NamedKind;

#[derive(Debug, Default)]
pub struct Definition {
    /// The extension of the game's files, in lower case. It is empty if the file is not ModId's.
    pub game: String,
    /// The chunk that follows the last tile.
    end_of_tiles: Option<usize>,
    /// The chunks by their kinds and their names, which are in lower case.
    chunks: BTreeMap<(NamedKind, String), usize>,
}

impl Definition {
    /// The chunk that has this name, in a game whose tiles end at `end_of_tiles`.
    ///
    /// The named chunks follow the tiles, so a project with added art has higher numbers for them.
    pub fn chunk(&self, kind: NamedKind, name: &str, end_of_tiles: usize) -> Option<usize> {
        let chunk = *self.chunks.get(&(kind, name.to_owned()))?;
        let Some(end_in_project) = self.end_of_tiles else { return Some(chunk) };
        Some(end_of_tiles + chunk.checked_sub(end_in_project)?)
    }
}

pub fn read(source: &str) -> Result<Definition> {
    let mut definition = Definition::default();
    for (line_number, line) in (1..).zip(source.lines()) {
        let (line, _comment) = line.split_once('#').unwrap_or((line, ""));
        read_line(&line.to_ascii_lowercase(), &mut definition)
            .with_context(|| format!("line {line_number}"))?;
    }
    Ok(definition)
}

fn read_line(line: &str, definition: &mut Definition) -> Result<()> {
    let mut words = line.split_whitespace();
    let kind = match words.next() {
        Some("gameext") => {
            definition.game = words.next().unwrap_or_default().into();
            return Ok(());
        }
        Some("tile32m") => {
            let (count, first) = (read_number(words.next())?, read_number(words.next())?);
            definition.end_of_tiles = Some(first + count);
            return Ok(());
        }
        Some("text") => NamedKind::Text,
        Some("b800text") => NamedKind::TextScreen,
        Some("terminator") => NamedKind::IntroWord,
        Some("demo") => NamedKind::Demo,
        Some("misc") => NamedKind::Other,
        _ => return Ok(()),
    };
    let chunk = read_number(words.next())?;
    let name = words.next().context("a name must follow the chunk's number. Correct the line")?;
    definition.chunks.insert((kind, name.into()), chunk);
    Ok(())
}

fn read_number(word: Option<&str>) -> Result<usize> {
    let word = word.unwrap_or_default();
    let number = match word.strip_prefix("0x") {
        Some(digits) => u16::from_str_radix(digits, 16),
        None => word.parse(),
    };
    let number = number.ok().context("a number from 0 to 65535 is missing. Correct the line")?;
    Ok(number.into())
}
