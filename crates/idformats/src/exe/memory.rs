//! A DOS program as a patch loader such as CKPatch sees it.
//!
//! Such a loader patches the program in memory, after DOS has added the load segment to each
//! relocated word. To get the same result in a file, a patch must change the relocations too.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Patch;
use super::mz::{PARAGRAPH, SEGMENT_SIZE};
use crate::bytes::overwrite;
use crate::{Error, Result};

/// A program's image, with the places in it that hold segments.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Memory {
    pub bytes: Vec<u8>,
    /// The address of each word that DOS adds the load segment to.
    pub relocations: BTreeSet<usize>,
    /// The address of each byte of a relocated word whose other byte a patch has overwritten. The
    /// value of such a byte depends on the load segment, and no EXE file can reproduce it.
    pub torn_bytes: BTreeSet<usize>,
}

impl Memory {
    /// Fails if `patch` would write past the end of the image.
    pub fn check_bounds(&self, patch: &Patch) -> Result<()> {
        let Range { start, end } = patch.span();
        let len = self.bytes.len();
        if end <= len {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "the patch writes from ${start:X} to ${end:X}, but the program ends at \
             ${len:X}. Check that the patch is for this game and version"
        )))
    }

    /// Writes the bytes of `patch`, and adds a relocation for each of its segments.
    ///
    /// A loader writes over words that are already relocated, so a patch cancels every relocation
    /// that it touches.
    pub fn apply(&mut self, patch: &Patch) -> Result<()> {
        self.check_bounds(patch)?;
        let span = patch.span();
        if span.is_empty() {
            return Ok(());
        }
        overwrite(&mut self.bytes, span.start, &patch.bytes)?;

        // A word that starts one byte before the patch is touched too.
        let touched_words = span.start.saturating_sub(1)..span.end;
        for cancelled in self.relocations.extract_if(touched_words, |_| true) {
            self.torn_bytes.extend(cancelled..cancelled + SEGMENT_SIZE);
        }
        // The bytes that the patch has written have a known value again.
        self.torn_bytes.extract_if(span.clone(), |_| true).for_each(drop);

        self.relocations.extend(patch.segments.iter().map(|index| span.start + index));
        Ok(())
    }

    /// The span from the first to the last byte that `patch` would change, which may be empty.
    ///
    /// If the patch has a segment, writes over one, or does not lie within the image, this is its
    /// whole span.
    pub fn changed_span(&self, patch: &Patch) -> Range<usize> {
        let Some(old_bytes) = self.bytes.get(patch.span()) else { return patch.span() };
        if !patch.segments.is_empty() || self.relocations.range(patch.span()).next().is_some() {
            return patch.span();
        }

        let mut changed = (0..old_bytes.len()).filter(|&i| old_bytes[i] != patch.bytes[i]);
        let Some(first) = changed.next() else { return patch.offset..patch.offset };
        let last = changed.next_back().unwrap_or(first);
        patch.offset + first..patch.offset + last + 1
    }

    /// Makes the patch that would give another image the bytes and segments that this one has in
    /// `span`. The span must lie within the image.
    pub fn to_patch(&self, span: Range<usize>) -> Patch {
        // A word that starts at the span's last byte does not lie wholly within it.
        let word_starts = span.start..span.end.saturating_sub(1).max(span.start);
        let segments =
            self.relocations.range(word_starts).map(|address| address - span.start).collect();
        Patch { offset: span.start, bytes: self.bytes[span].to_vec(), segments }
    }

    /// Reads the 16-bit word at `address`, if it lies within the image.
    pub fn word(&self, address: usize) -> Option<usize> {
        let bytes = self.bytes.get(address..)?.first_chunk()?;
        Some(u16::from_le_bytes(*bytes).into())
    }

    /// Reads the segment at `address`, and gives the address at which that segment starts. Returns
    /// `None` if the word has no relocation, since it then is no segment.
    pub fn segment(&self, address: usize) -> Option<usize> {
        if !self.relocations.contains(&address) {
            return None;
        }
        Some(self.word(address)? * PARAGRAPH)
    }

    /// Reads the far pointer at `address`, and gives the address that it points to. Returns `None`
    /// if its second word is no segment.
    pub fn far_pointer(&self, address: usize) -> Option<usize> {
        let segment_start = self.segment(address + 2)?;
        let offset = self.word(address)?;
        Some(segment_start + offset)
    }

    /// Reads the C string at `address`, without its closing 0. Returns `None` if no 0 follows.
    pub fn string(&self, address: usize) -> Option<&[u8]> {
        let rest = self.bytes.get(address..)?;
        let len = memchr::memchr(0, rest)?;
        Some(&rest[..len])
    }
}
