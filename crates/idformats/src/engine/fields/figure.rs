//! One number in an EXE, and all the places that hold it.

use std::ops::Range;

use crate::bytes::number;
use crate::exe::{Memory, Patch};

/// What one place holds of a value.
pub(crate) type Part = fn(i64) -> i64;

#[derive(Clone)]
pub(crate) struct Figure {
    /// Without a sign.
    pub value: i64,
    places: Vec<(Range<usize>, Part)>,
}

impl Figure {
    pub fn at(memory: &Memory, span: Range<usize>) -> Option<Self> {
        let value = number(memory.bytes.get(span.clone())?) as i64;
        // What the loader adds a segment to is no figure.
        let is_plain =
            memory.relocations.range(span.start.saturating_sub(1)..span.end).count() == 0;
        is_plain.then(|| Self { value, places: vec![(span, |value| value)] })
    }

    pub fn word(memory: &Memory, at: usize) -> Option<Self> {
        Self::at(memory, at..at + 2)
    }

    /// A value that no place holds as it is.
    pub fn derived(value: i64, places: Vec<(Range<usize>, Part)>) -> Self {
        Self { value, places }
    }

    /// One figure for all `copies`, if they agree.
    pub fn of_copies(copies: impl IntoIterator<Item = Option<Self>>) -> Option<Self> {
        let join = |a: Option<Self>, b: Option<Self>| {
            let (a, b) = a.zip(b).filter(|(a, b)| a.value == b.value)?;
            Some(a.followed_by(b))
        };
        copies.into_iter().reduce(join)?
    }

    /// An edit goes to the places of `other` too, whatever they hold.
    pub fn followed_by(mut self, other: Self) -> Self {
        self.places.extend(other.places);
        self
    }

    pub fn with_high(mut self, high: Self) -> Self {
        self.value |= high.value << 16;
        let part: Part = |value| value >> 16;
        self.places.extend(high.places.into_iter().map(|(span, _)| (span, part)));
        self
    }

    /// The processor takes a byte in an instruction as signed.
    pub fn most(&self) -> i64 {
        if self.places.iter().any(|(span, _)| span.len() == 1) { i8::MAX.into() } else { i64::MAX }
    }

    /// The bytes that hold it.
    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        self.places.iter().map(|(span, _)| span.clone())
    }

    pub fn patches(&self, value: i64) -> impl Iterator<Item = Patch> {
        self.places.iter().map(move |(span, part)| {
            Patch::new(span.start, part(value).to_le_bytes()[..span.len()].to_vec())
        })
    }
}
