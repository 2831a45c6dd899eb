//! A change to a DOS program's image.

use std::ops::Range;

use super::mz::{PARAGRAPH, SEGMENT_SIZE};
use crate::bytes::from_words;

/// New bytes for one place in an image.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Patch {
    /// The address in the image of the first byte.
    pub offset: usize,
    pub bytes: Vec<u8>,
    /// The index in `bytes` of each word that holds a segment, and so needs a relocation.
    pub segments: Vec<usize>,
}

impl Patch {
    /// Makes a patch of plain bytes, without any segments.
    pub fn new(offset: usize, bytes: Vec<u8>) -> Self {
        Self { offset, bytes, segments: Vec::new() }
    }

    /// Makes a patch that writes a far pointer to the address `target`: a u16 offset, and then a
    /// u16 segment.
    pub fn far_pointer(offset: usize, target: usize) -> Self {
        let bytes = from_words(&[(target % PARAGRAPH) as u16, (target / PARAGRAPH) as u16]);
        Self { offset, bytes, segments: vec![2] }
    }

    /// The addresses that the patch writes to.
    pub fn span(&self) -> Range<usize> {
        self.offset..self.offset.saturating_add(self.bytes.len())
    }

    /// The byte that the patch writes to `address`, and whether that byte is half of a segment.
    /// Returns `None` if the patch does not write there.
    pub fn byte_at(&self, address: usize) -> Option<(u8, bool)> {
        let index = address.checked_sub(self.offset)?;
        let byte = *self.bytes.get(index)?;
        let is_in_segment =
            self.segments.iter().any(|&segment| (segment..segment + SEGMENT_SIZE).contains(&index));
        Some((byte, is_in_segment))
    }

    /// Copies the part of the patch that writes to `span`, which must lie within the patch.
    ///
    /// If `span` cuts a segment in half, the half becomes a plain byte.
    pub fn part(&self, span: Range<usize>) -> Self {
        let start = span.start - self.offset;
        let end = span.end - self.offset;
        let segments = self
            .segments
            .iter()
            .filter(|&&segment| start <= segment && segment + SEGMENT_SIZE <= end)
            .map(|segment| segment - start)
            .collect();
        Self { offset: span.start, bytes: self.bytes[start..end].to_vec(), segments }
    }

    /// Widens `span` by a byte at each end where it would cut one of the patch's segments in half.
    pub fn widen_to_whole_segments(&self, mut span: Range<usize>) -> Range<usize> {
        for index in &self.segments {
            let segment_start = self.offset + index;
            let segment_middle = segment_start + 1;
            if span.start == segment_middle {
                span.start = segment_start;
            }
            if span.end == segment_middle {
                span.end = segment_start + SEGMENT_SIZE;
            }
        }
        span
    }

    /// Whether the patch writes to any address in `span`.
    pub fn overlaps(&self, span: &Range<usize>) -> bool {
        self.offset.max(span.start) < self.span().end.min(span.end)
    }
}
