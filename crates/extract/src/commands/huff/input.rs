//! What the toolbox's commands read: a file or a pipe, a dictionary, and numbers.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use huff_core::{Dictionary, NodeLayout};
use idformats::exe::Executable;

use crate::disk;

pub const BARE: &str = "Bare streams and other games' conventions";

#[derive(clap::Args)]
pub struct TreeArgs {
    /// A dictionary of 1020 or 1024 bytes, or the word "trivial"
    #[arg(long, value_name = "FILE", help_heading = BARE)]
    dict: Option<PathBuf>,
    /// Where the dictionary is in a larger file, as scan prints it
    #[arg(long, value_name = "N", requires = "dict", value_parser = number, help_heading = BARE)]
    dict_offset: Option<usize>,
    /// In the dictionary, a link's flag byte comes before its value
    #[arg(long, help_heading = BARE)]
    flag_first: bool,
    /// In the dictionary, flag 1 means a byte and 0 a node
    #[arg(long, help_heading = BARE)]
    reversed_flag: bool,
}

impl TreeArgs {
    pub fn layout(&self) -> NodeLayout {
        NodeLayout::default().flag_first(self.flag_first).reversed_flag(self.reversed_flag)
    }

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
        let remedy = "Check --dict-offset, --flag-first and --reversed-flag";
        let dictionary = Dictionary::from_bytes_in(&bytes, self.layout());
        dictionary
            .map(Some)
            .map_err(|error| anyhow::anyhow!("{}: {error}. {remedy}", path.display()))
    }
}

/// A file's name for messages, and its content. `-` is standard input.
pub fn read_input(path: &Path) -> Result<(String, Vec<u8>)> {
    if path == Path::new("-") {
        return Ok((
            "standard input".into(),
            disk::read_from(io::stdin().lock(), 0).context("cannot read standard input")?,
        ));
    }
    Ok((path.display().to_string(), disk::read(path)?))
}

/// Reads a number in decimal, or in hexadecimal after `0x`.
pub fn number(text: &str) -> Result<usize, std::num::ParseIntError> {
    match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => usize::from_str_radix(digits, 16),
        None => text.parse(),
    }
}
