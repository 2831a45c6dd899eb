//! Compares what a loader has in memory with a standalone EXE.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use idformats::exe::Executable;

use crate::support::files::Files;

pub struct Image {
    bytes: Vec<u8>,
    relocations: BTreeSet<usize>,
    pub entry: usize,
    /// Where DOS leaves a word on the stack.
    pushed: usize,
}

fn word(bytes: &[u8], at: usize) -> usize {
    u16::from_le_bytes([bytes[at], bytes[at + 1]]).into()
}

impl Image {
    pub fn of(program: &[u8]) -> Result<Self> {
        let executable = Executable::parse(program)?;
        let file = executable.unpacked();
        let address = |at: usize| word(file, at) + 16 * word(file, at + 2);
        let relocations = (word(file, 24)..).step_by(4).take(word(file, 6)).map(address).collect();
        let pushed = 16 * word(file, 14) + word(file, 16).saturating_sub(2);
        Ok(Self { bytes: executable.image().into(), relocations, entry: address(20), pushed })
    }

    fn loaded_at(&self, segment: usize) -> Vec<u8> {
        let mut bytes = self.bytes.clone();
        for &at in &self.relocations {
            let moved = (word(&bytes, at) + segment) as u16;
            bytes[at..at + 2].copy_from_slice(&moved.to_le_bytes());
        }
        bytes
    }
}

/// Two differences are meant. No EXE can hold half of a relocated word, and the offset table ends
/// with its archive's length.
pub fn compare(dump: &[u8], stock: &Image, standalone: &Files, program: &str) -> Result<()> {
    let ours = Image::of(&standalone[program])?;
    ensure!(dump.len() == ours.bytes.len(), "the images differ in length");
    let last = *ours.relocations.last().context("no relocations")?;
    let segment = word(dump, last).wrapping_sub(word(&ours.bytes, last)) & 0xFFFF;
    let loaded = ours.loaded_at(segment);
    let untouched = stock.loaded_at(segment);

    let is_torn = |at: usize| {
        let mut cancelled = stock.relocations.range(at.saturating_sub(1)..=at);
        dump[at] == untouched[at] && cancelled.any(|at| !ours.relocations.contains(at))
    };
    let is_closing = |at: usize| {
        let is_length = |bytes: &[u8]| {
            standalone.values().any(|file| (file.len() as u32).to_le_bytes().starts_with(bytes))
        };
        dump[at] == untouched[at]
            && loaded[at.saturating_sub(2)..].windows(3).take(3).any(is_length)
    };
    let is_stack = |at: usize| (stock.pushed..stock.pushed + 2).contains(&at);
    let differs =
        |&at: &usize| dump[at] != loaded[at] && !is_stack(at) && !is_torn(at) && !is_closing(at);
    match (0..dump.len()).find(differs) {
        Some(at) => {
            let shown =
                |bytes: &[u8]| bytes[at..bytes.len().min(at + 24)].escape_ascii().to_string();
            anyhow::bail!(
                "at ${at:X} the loader has {}, and we have {}",
                shown(dump),
                shown(&loaded)
            )
        }
        None => Ok(()),
    }
}
