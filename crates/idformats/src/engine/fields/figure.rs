//! One number in an EXE, and all the places that hold it.

use std::ops::Range;

use crate::bytes::number;
use crate::exe::{Memory, Patch};

/// Computes what one place holds from the figure's value, such as the value's high word.
pub(super) type Encoder = fn(i64) -> i64;

/// Some bytes of the EXE that depend on a figure.
#[derive(Clone)]
pub(super) struct Place {
    pub span: Range<usize>,
    pub encode: Encoder,
}

/// A number that a modder can edit. An edit is written to all of its places.
#[derive(Clone)]
pub(crate) struct Figure {
    /// The value that the EXE has, read as a number without a sign.
    pub value: i64,
    places: Vec<Place>,
    /// Whether the value's high word is a segment, which needs a relocation unless the value is 0.
    is_far_pointer: bool,
}

impl Figure {
    /// Reads the figure in the bytes of `span`.
    ///
    /// Returns `None` if the bytes lie outside the image, or if they overlap a relocated word. DOS
    /// adds the program's segment to such a word, so it is an address and no figure.
    pub fn at(memory: &Memory, span: Range<usize>) -> Option<Self> {
        let value = number(memory.bytes.get(span.clone())?) as i64;
        let overlapping_words = span.start.saturating_sub(1)..span.end;
        if memory.relocations.range(overlapping_words).next().is_some() {
            return None;
        }
        Some(Self::derived(value, vec![Place { span, encode: |value| value }]))
    }

    /// Reads the figure in the two bytes at `address`.
    pub fn word(memory: &Memory, address: usize) -> Option<Self> {
        Self::at(memory, address..address + 2)
    }

    /// Reads the far pointer at `address`, which may be null, as a figure of 32 bits.
    pub(super) fn far_pointer(memory: &Memory, address: usize) -> Option<Self> {
        let span = address..address + 4;
        let value = number(memory.bytes.get(span.clone())?) as i64;
        let places = vec![Place { span, encode: |value| value }];
        Some(Self { value, places, is_far_pointer: true })
    }

    /// A figure whose places do not hold its value, but numbers that are computed from the value.
    pub(super) fn derived(value: i64, places: Vec<Place>) -> Self {
        Self { value, places, is_far_pointer: false }
    }

    /// Joins the copies of a figure into one. Returns `None` if there are no copies, if one of them
    /// was not found, or if their values differ.
    pub fn from_copies(copies: impl IntoIterator<Item = Option<Self>>) -> Option<Self> {
        let copies: Vec<Self> = copies.into_iter().collect::<Option<_>>()?;
        let value = copies.first()?.value;
        if copies.iter().any(|copy| copy.value != value) {
            return None;
        }
        copies.into_iter().reduce(Self::also_written_to)
    }

    /// Makes an edit go to the places of `other` too, whatever value they hold now.
    pub fn also_written_to(mut self, other: Self) -> Self {
        self.places.extend(other.places);
        self
    }

    /// Makes the figure's places hold a number that `encode` computes from its value.
    pub fn stored_as(mut self, encode: fn(i64) -> i64) -> Self {
        for place in &mut self.places {
            place.encode = encode;
        }
        self
    }

    /// Makes an edit also write the bytes of `span`, at most 8, which `encode` computes from the value.
    pub fn also_decides(mut self, span: Range<usize>, encode: Encoder) -> Self {
        self.places.push(Place { span, encode });
        self
    }

    /// Turns a word that holds a negative number into a figure of that number's size.
    pub fn negated(mut self) -> Self {
        self.value = -i64::from(self.value as i16);
        self.stored_as(|size| -size)
    }

    /// Extends a figure of one word to 32 bits, with `high` as its high word.
    pub(super) fn with_high_word(mut self, high: Self) -> Self {
        self.value |= high.value << 16;
        for Place { span, .. } in high.places {
            self.places.push(Place { span, encode: |value| value >> 16 });
        }
        self
    }

    /// The highest value that the places allow. Only a place of one byte sets a limit here: the
    /// processor takes a byte in an instruction as signed.
    pub(super) fn max_value(&self) -> i64 {
        let has_byte_place = self.places.iter().any(|place| place.span.len() == 1);
        if has_byte_place { i8::MAX.into() } else { i64::MAX }
    }

    /// The bytes of each of the figure's places.
    pub(super) fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        self.places.iter().map(|place| place.span.clone())
    }

    /// The patches that give the figure this value.
    pub(super) fn patches(&self, value: i64) -> impl Iterator<Item = Patch> {
        self.places.iter().map(move |place| {
            let bytes = (place.encode)(value).to_le_bytes();
            let mut patch = Patch::new(place.span.start, bytes[..place.span.len()].to_vec());
            if self.is_far_pointer && value != 0 {
                // The segment follows the two bytes of the offset.
                patch.segments.push(2);
            }
            patch
        })
    }
}
