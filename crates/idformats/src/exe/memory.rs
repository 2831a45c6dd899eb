//! A DOS program as a loader sees it: bytes, and the words that have the load segment added.

use std::collections::BTreeSet;
use std::ops::Range;

use super::mz::PARAGRAPH;
use crate::bytes::{from_words, overwrite};
use crate::{Error, Result};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Memory {
    pub bytes: Vec<u8>,
    pub relocations: BTreeSet<usize>,
    /// Bytes of relocated words whose other half was overwritten. No EXE can hold their value.
    pub torn: BTreeSet<usize>,
}

/// New bytes for one place in an image.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Patch {
    pub offset: usize,
    pub bytes: Vec<u8>,
    /// Where in `bytes` the segments are.
    pub segments: Vec<usize>,
}

impl Patch {
    pub fn new(offset: usize, bytes: Vec<u8>) -> Self {
        Self { offset, bytes, segments: Vec::new() }
    }

    pub fn far_pointer(offset: usize, target: usize) -> Self {
        let bytes = from_words(&[(target % PARAGRAPH) as u16, (target / PARAGRAPH) as u16]);
        Self { offset, bytes, segments: vec![2] }
    }

    pub fn span(&self) -> Range<usize> {
        self.offset..self.offset.saturating_add(self.bytes.len())
    }

    /// The byte that it writes to the address `at`, and whether that is half of a segment.
    pub fn byte(&self, at: usize) -> Option<(u8, bool)> {
        let place = at.checked_sub(self.offset)?;
        let is_segment = self.segments.iter().any(|&start| (start..start + 2).contains(&place));
        Some((*self.bytes.get(place)?, is_segment))
    }

    /// The part of it that writes `span`, which lies within its own. Half a segment is none.
    pub fn part(&self, span: Range<usize>) -> Self {
        let start = span.start - self.offset;
        let end = span.end - self.offset;
        let whole_segments = self.segments.iter().filter(|&&at| start <= at && at + 2 <= end);
        let segments = whole_segments.map(|at| at - start).collect();
        Self { offset: span.start, bytes: self.bytes[start..end].to_vec(), segments }
    }

    /// `span`, grown so that it cuts none of the patch's segments in half.
    pub fn widened(&self, mut span: Range<usize>) -> Range<usize> {
        for at in self.segments.iter().map(|place| self.offset + place) {
            if at + 1 == span.start {
                span.start = at;
            }
            if at + 1 == span.end {
                span.end = at + 2;
            }
        }
        span
    }

    pub fn overlaps(&self, other: &Range<usize>) -> bool {
        self.offset.max(other.start) < self.span().end.min(other.end)
    }
}

impl Memory {
    pub fn check(&self, patch: &Patch) -> Result<()> {
        let Range { start, end } = patch.span();
        let len = self.bytes.len();
        if end <= len {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "it writes from ${start:X} to ${end:X}, and the program ends at ${len:X}. Check that \
             it is for this game and version"
        )))
    }

    /// A loader patches what is already relocated, so plain bytes cancel a relocation.
    pub fn apply(&mut self, patch: &Patch) -> Result<()> {
        self.check(patch)?;
        let span = patch.span();
        if span.is_empty() {
            return Ok(());
        }
        overwrite(&mut self.bytes, span.start, &patch.bytes)?;
        let cancelled =
            self.relocations.extract_if(span.start.saturating_sub(1)..span.end, |_| true);
        self.torn.extend(cancelled.flat_map(|at| [at, at + 1]));
        self.torn.extract_if(span.clone(), |_| true).for_each(drop);
        self.relocations.extend(patch.segments.iter().map(|at| span.start + at));
        Ok(())
    }

    /// The span from the first to the last byte that `patch` changes, which may be empty. A patch
    /// with a segment is taken whole.
    pub fn changed_span(&self, patch: &Patch) -> Range<usize> {
        let Some(old) = self.bytes.get(patch.span()) else { return patch.span() };
        if !patch.segments.is_empty() {
            return patch.span();
        }
        let differs = |i: &usize| old[*i] != patch.bytes[*i];
        match ((0..old.len()).find(differs), (0..old.len()).rfind(differs)) {
            (Some(first), Some(last)) => patch.offset + first..patch.offset + last + 1,
            _ => patch.offset..patch.offset,
        }
    }

    /// The patch that would give another image these bytes and segments. `span` lies in the image.
    pub fn patch_of(&self, span: Range<usize>) -> Patch {
        let whole_words = span.start..span.end.saturating_sub(1).max(span.start);
        let segments = self.relocations.range(whole_words).map(|at| at - span.start).collect();
        Patch { offset: span.start, bytes: self.bytes[span].to_vec(), segments }
    }

    pub fn word(&self, at: usize) -> Option<usize> {
        Some(u16::from_le_bytes(*self.bytes.get(at..)?.first_chunk()?).into())
    }

    /// The address of the paragraph that a relocated word names.
    pub fn segment(&self, at: usize) -> Option<usize> {
        Some(self.word(*self.relocations.get(&at)?)? * PARAGRAPH)
    }

    pub fn far_pointer(&self, at: usize) -> Option<usize> {
        Some(self.segment(at + 2)? + self.word(at)?)
    }

    /// The bytes before the next 0.
    pub fn string(&self, at: usize) -> Option<&[u8]> {
        let rest = self.bytes.get(at..)?;
        Some(&rest[..memchr::memchr(0, rest)?])
    }
}
