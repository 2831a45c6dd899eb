//! The two words, COMMANDER and KEEN, that scroll past in the intro of Keen 4 and its sequels.
//!
//! Each is a chunk of 16-bit fields:
//!
//! | Fields | Hold |
//! | --- | --- |
//! | 2 | The height, which is 200, and the width |
//! | 200 | Each row's offset from the chunk's start |
//! | Each row | The lengths of its runs, black and lit in turn, and then `FFFF` |

use super::{Image, Pixel};
use crate::bytes::{from_words, to_words};
use crate::{Error, Result};

const HEIGHT: usize = 200;
/// The height, the width, and an offset for each row.
const HEADER_FIELDS: usize = 2 + HEIGHT;
const FIELD_SIZE: usize = 2;
const END_OF_ROW: u16 = 0xFFFF;
/// A chunk that states a greater width than this is not taken for a word.
const MAX_PLAUSIBLE_WIDTH: usize = 4096;

const BLACK: u8 = 0;
const LIT: u8 = 1;

/// One of the two words.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Word {
    Commander,
    Keen,
}

impl Word {
    /// The greatest width that the game can show.
    fn max_width(self) -> usize {
        match self {
            // This is the width that both words together may have.
            Self::Commander => 2419,
            // KEEN is drawn beside the screen in video memory, where there is only this much room.
            Self::Keen => 672,
        }
    }
}

/// The two measures of a word that the game has limits for.
pub(crate) struct Size {
    /// The width in pixels.
    pub width: usize,
    /// How many runs all rows have together.
    pub runs: usize,
}

/// A word as its chunk describes it.
struct StoredWord {
    width: usize,
    /// The lengths of each row's runs. The first run is black.
    rows: Vec<Vec<u16>>,
}

impl StoredWord {
    /// Reads a chunk, or returns `None` if it does not hold a word.
    fn parse(chunk: &[u8]) -> Option<Self> {
        if !chunk.starts_with(&(HEIGHT as u16).to_le_bytes()) {
            return None;
        }
        let fields = to_words(chunk);
        let [_height, width, row_offsets @ ..] = fields.first_chunk::<HEADER_FIELDS>()?;
        let width = usize::from(*width);
        if !(1..=MAX_PLAUSIBLE_WIDTH).contains(&width) {
            return None;
        }

        let mut rows = Vec::new();
        for &offset in row_offsets {
            rows.push(parse_row(&fields, offset.into(), width)?.to_vec());
        }
        Some(Self { width, rows })
    }
}

/// Finds the runs of the row at byte `offset`. Returns `None` if the row starts in the header, has
/// no end, or is longer than `width`.
fn parse_row(fields: &[u16], offset: usize, width: usize) -> Option<&[u16]> {
    let start = offset / FIELD_SIZE;
    if start < HEADER_FIELDS {
        return None;
    }
    let rest = fields.get(start..)?;

    // This allows an empty run after each pixel, and a few more. It bounds the search for the end.
    let max_fields = 2 * width + 4;
    let run_count = rest.iter().take(max_fields).position(|&field| field == END_OF_ROW)?;
    let runs = &rest[..run_count];

    let pixel_count: usize = runs.iter().copied().map(usize::from).sum();
    (pixel_count <= width).then_some(runs)
}

/// Measures the word in `chunk`, or returns `None` if the chunk does not hold one.
pub(crate) fn measure(chunk: &[u8]) -> Option<Size> {
    let word = StoredWord::parse(chunk)?;
    Some(Size { width: word.width, runs: word.rows.iter().map(Vec::len).sum() })
}

/// Decodes a word into an image in which colour 0 is black and colour 1 is lit.
pub(crate) fn decode(chunk: &[u8]) -> Result<Image> {
    let Some(word) = StoredWord::parse(chunk) else {
        return Err(Error::invalid("the data is not a picture of one of the intro's two words"));
    };
    let mut image = Image::filled(word.width, HEIGHT, Pixel::opaque(BLACK));
    for (row, runs) in image.pixels_mut().chunks_mut(word.width).zip(word.rows) {
        let mut start = 0;
        for (len, color) in runs.into_iter().zip([BLACK, LIT].into_iter().cycle()) {
            let end = start + usize::from(len);
            row[start..end].fill(Pixel::opaque(color));
            start = end;
        }
    }
    Ok(image)
}

/// Encodes `image` as the given word. Every opaque pixel whose colour is not 0 is lit.
///
/// To shrink the words, the game joins each row of COMMANDER to the same row of KEEN, and drops the
/// first run of KEEN's row. So every row must end on black, and all rows of KEEN must start with
/// the same run.
pub(crate) fn encode(image: &Image, word: Word) -> Result<Vec<u8>> {
    let width = image.width();
    let height = image.height();
    let max_width = word.max_width();
    if height != HEIGHT || !(1..=max_width).contains(&width) {
        return Err(Error::invalid(format!(
            "the image is {width}x{height}, but must be {HEIGHT} pixels high and at most \
             {max_width} wide. Resize it"
        )));
    }

    let mut rows: Vec<Vec<u16>> = image.pixels().chunks(width).map(row_to_runs).collect();
    if word == Word::Keen {
        equalize_first_runs(&mut rows);
    }

    let mut fields = vec![HEIGHT as u16, width as u16];
    let mut row_offset = FIELD_SIZE * HEADER_FIELDS;
    for runs in &rows {
        let Ok(stored_offset) = u16::try_from(row_offset) else {
            return Err(Error::invalid(
                "the image's rows change colour too often to be stored. Draw simpler letters",
            ));
        };
        fields.push(stored_offset);
        row_offset += FIELD_SIZE * (runs.len() + 1);
    }
    for runs in rows {
        fields.extend(runs);
        fields.push(END_OF_ROW);
    }
    Ok(from_words(&fields))
}

/// The lengths of a row's runs. The first and the last run are black, and may be empty.
fn row_to_runs(row: &[Pixel]) -> Vec<u16> {
    let mut runs = Vec::new();
    let mut run_len = 0;
    let mut is_run_lit = false;
    for pixel in row {
        let is_lit = pixel.color != BLACK && !pixel.transparent;
        if is_lit != is_run_lit {
            runs.push(run_len);
            run_len = 0;
            is_run_lit = is_lit;
        }
        run_len += 1;
    }
    runs.push(run_len);
    if is_run_lit {
        runs.push(0);
    }
    runs
}

/// Makes every row start with the same black run. A longer first run is split in two by an empty
/// lit one.
fn equalize_first_runs(rows: &mut [Vec<u16>]) {
    let margin = rows.iter().map(|runs| runs[0]).min().unwrap_or(0);
    for runs in rows {
        let first_run = runs[0];
        if first_run > margin {
            runs.splice(..1, [margin, 0, first_run - margin]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Encodes an image of 8 columns, checks that it decodes again, and gives its rows' runs.
    ///
    /// Row 0 is lit from column 2 to the end, row 1 only at column 5, and the others are black.
    fn encoded_rows(word: Word) -> Vec<Vec<u16>> {
        let is_lit = |x: usize, y: usize| (y == 0 && x >= 2) || (y == 1 && x == 5);
        let image = Image::from_fn(8, HEIGHT, |x, y| Pixel::opaque(is_lit(x, y).into()));

        let chunk = encode(&image, word).unwrap();
        assert!(decode(&chunk).unwrap() == image);
        StoredWord::parse(&chunk).unwrap().rows
    }

    #[test]
    fn every_row_ends_on_black() {
        assert_eq!(encoded_rows(Word::Commander)[..3], [&[2, 6, 0][..], &[5, 1, 2], &[8]]);
    }

    #[test]
    fn all_rows_of_keen_start_with_the_same_run() {
        assert_eq!(encoded_rows(Word::Keen)[..3], [&[2, 6, 0][..], &[2, 0, 3, 1, 2], &[2, 0, 6]]);
    }
}
