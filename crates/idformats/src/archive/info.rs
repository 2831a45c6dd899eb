//! The files in which an Omnispeak mod states its layout. Every field is a u16.
//!
//! - `GFXINFOE`, or `GFXINFOC` for CGA: the counts of 8x8, masked 8x8, 16x16, masked 16x16, 32x32 and
//!   masked 32x32 tiles; their first chunks; the counts of pictures, masked pictures and sprites;
//!   their first chunks; the three size tables' chunks; the count and first chunk of other data.
//! - `AUDINFOE`: songs, sounds, chunks, and the first chunk of each of the four sections.

use std::ops::Range;

use crate::bytes::{Reader, set_number};
use crate::files::split_name;
use crate::{Files, Result};

/// Each file of a game whose stem is `start` and one more letter.
fn named<'a>(files: &'a Files, start: &str, id: &str) -> Vec<(&'a str, &'a [u8])> {
    let is_it = |name: &str| {
        let (stem, extension) = split_name(name);
        extension == id && stem.strip_prefix(start).is_some_and(|rest| rest.len() == 1)
    };
    files.top().filter(|(name, _)| is_it(name)).collect()
}

pub(crate) struct GraphicsInfo<'a> {
    pub file: &'a str,
    /// Background and foreground.
    pub tiles16: [Range<usize>; 2],
    /// Pictures, masked pictures and sprites.
    pub sized: [Range<usize>; 3],
}

impl<'a> GraphicsInfo<'a> {
    /// One that is cut short has no sections, and so fits nothing.
    pub fn all(files: &'a Files, id: &str) -> Vec<Self> {
        let parse = |(file, bytes): (&'a str, &[u8])| {
            let fields = Reader::new(bytes).numbers(2, 18).unwrap_or(vec![0; 18]);
            let range = |count: usize, first: usize| fields[first]..fields[first] + fields[count];
            let tiles16 = [2, 3].map(|i| range(i, i + 6));
            Self { file, tiles16, sized: [12, 13, 14].map(|i| range(i, i + 3)) }
        };
        named(files, "GFXINFO", id).into_iter().map(parse).collect()
    }

    /// Changes the count of 8x8 tiles, which alone can change, since they share a chunk.
    pub fn set_small_tiles(bytes: &mut [u8], masked: bool, count: usize) -> Result<()> {
        set_number(bytes, 2 * usize::from(masked), 2, count)
    }
}

pub(crate) struct AudioInfo<'a> {
    pub file: &'a str,
    pub songs: usize,
    pub chunks: usize,
    /// PC speaker, AdLib, digitised and music.
    pub starts: [usize; 4],
}

impl<'a> AudioInfo<'a> {
    pub fn all(files: &'a Files, id: &str) -> Vec<Self> {
        let parse = |(file, bytes): (&'a str, &[u8])| {
            let fields = Reader::new(bytes).numbers(2, 7).unwrap_or(vec![0; 7]);
            let starts = [3, 4, 5, 6].map(|i| fields[i]);
            Self { file, songs: fields[0], chunks: fields[2], starts }
        };
        named(files, "AUDINFO", id).into_iter().map(parse).collect()
    }

    pub fn set_songs(bytes: &mut [u8], count: usize) -> Result<()> {
        set_number(bytes, 0, 2, count)
    }
}
