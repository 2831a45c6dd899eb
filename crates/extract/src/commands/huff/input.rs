//! Reads the inputs of the `huff` commands: a file or a pipe, a dictionary, and numbers.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use huff_core::{Dictionary, NodeLayout};
use idformats::exe::Executable;

use crate::disk;

/// The heading in `--help` above the flags for streams that are not HUFF files.
pub const BARE_STREAM_HEADING: &str = "Bare streams and other games' conventions";

/// The flags that say which dictionary to use, and how it is stored.
#[derive(clap::Args)]
pub struct TreeArgs {
    /// A dictionary of 1020 or 1024 bytes, or the word "trivial"
    #[arg(long, value_name = "FILE", help_heading = BARE_STREAM_HEADING)]
    dict: Option<PathBuf>,
    /// The offset of the dictionary inside a larger file, as extract scan prints it
    #[arg(long, value_name = "N", requires = "dict", value_parser = parse_number, help_heading = BARE_STREAM_HEADING)]
    dict_offset: Option<usize>,
    /// In the dictionary, a link's flag byte comes before its value
    #[arg(long, help_heading = BARE_STREAM_HEADING)]
    flag_first: bool,
    /// In the dictionary, flag 1 means a byte and 0 a node
    #[arg(long, help_heading = BARE_STREAM_HEADING)]
    reversed_flag: bool,
}

impl TreeArgs {
    /// Gives the way in which the flags say that the nodes of a dictionary are stored.
    pub fn layout(&self) -> NodeLayout {
        NodeLayout::default().flag_first(self.flag_first).reversed_flag(self.reversed_flag)
    }

    /// Reads the dictionary that `--dict` names, if the flag is given.
    pub fn dictionary(&self) -> Result<Option<Dictionary>> {
        let Some(path) = &self.dict else { return Ok(None) };
        if path == Path::new("trivial") {
            return Ok(Some(Dictionary::trivial()));
        }
        let mut bytes = disk::read(path)?;
        if let Some(offset) = self.dict_offset {
            let executable =
                Executable::parse(&bytes).with_context(|| path.display().to_string())?;
            bytes =
                executable.image().iter().skip(offset).take(Dictionary::SIZE).copied().collect();
        }
        match Dictionary::from_bytes_in(&bytes, self.layout()) {
            Ok(dictionary) => Ok(Some(dictionary)),
            Err(error) => bail!(
                "{}: {error}. Check --dict-offset, --flag-first and --reversed-flag",
                path.display()
            ),
        }
    }
}

/// Reads a file, or standard input for `-`. Gives its name for messages, and its content.
pub fn read_input(path: &Path) -> Result<(String, Vec<u8>)> {
    if path == Path::new("-") {
        let bytes = disk::read_from(io::stdin().lock(), 0).context("cannot read standard input")?;
        return Ok(("standard input".into(), bytes));
    }
    Ok((path.display().to_string(), disk::read(path)?))
}

/// Reads a number in decimal, or in hexadecimal after `0x`.
pub fn parse_number(text: &str) -> Result<usize, std::num::ParseIntError> {
    match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => usize::from_str_radix(digits, 16),
        None => text.parse(),
    }
}
