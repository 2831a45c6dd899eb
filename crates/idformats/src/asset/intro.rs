//! The two words of Keen's intro.
//!
//! | Words | Hold |
//! | --- | --- |
//! | 2 | The height, which is 200, and the width |
//! | 200 | Each row's offset from the chunk's start |
//! | Each row | The lengths of its runs, black and lit in turn, and then `FFFF` |

use super::{Image, Pixel};
use crate::bytes::{from_words, to_words};
use crate::{Error, Result};

const HEIGHT: usize = 200;
const END: u16 = 0xFFFF;
/// KEEN is drawn beside the screen in video memory. The bound on COMMANDER is what both may have.
const WIDEST: [usize; 2] = [2419, 672];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Word {
    Commander,
    Keen,
}

pub(crate) struct Size {
    pub width: usize,
    pub runs: usize,
}

/// The width and each row's runs, if the chunk is such a word.
fn parse(chunk: &[u8]) -> Option<(usize, Vec<Vec<u16>>)> {
    let words = chunk.starts_with(&[HEIGHT as u8, 0]).then(|| to_words(chunk))?;
    let width = Some(usize::from(*words.get(1)?)).filter(|width| (1..=4096).contains(width))?;
    let row = |&offset: &u16| {
        let start = Some(usize::from(offset) / 2).filter(|&start| start >= 2 + HEIGHT)?;
        let rest = words.get(start..)?;
        let runs = &rest[..rest.iter().take(2 * width + 4).position(|&run| run == END)?];
        let total: usize = runs.iter().copied().map(usize::from).sum();
        (total <= width).then(|| runs.to_vec())
    };
    Some((width, words.get(2..2 + HEIGHT)?.iter().map(row).collect::<Option<_>>()?))
}

pub(crate) fn measure(chunk: &[u8]) -> Option<Size> {
    parse(chunk).map(|(width, rows)| Size { width, runs: rows.iter().map(Vec::len).sum() })
}

pub(crate) fn decode(chunk: &[u8]) -> Result<Image> {
    let (width, rows) = parse(chunk).ok_or_else(|| Error::invalid("it is no word of the intro"))?;
    let mut image = Image::filled(width, HEIGHT, Pixel::opaque(0));
    for (mut row, runs) in image.pixels_mut().chunks_mut(width).zip(rows) {
        for (len, color) in runs.into_iter().zip([0, 1].into_iter().cycle()) {
            row.split_off_mut(..len.into()).unwrap_or_default().fill(Pixel::opaque(color));
        }
    }
    Ok(image)
}

/// To shrink the words, the game joins each row of COMMANDER to KEEN's, less that one's first run.
/// So every row ends on black, and all of KEEN's start with the same run.
pub(crate) fn encode(image: &Image, word: Word) -> Result<Vec<u8>> {
    let (width, height) = (image.width(), image.height());
    let widest = WIDEST[word as usize];
    if height != HEIGHT || !(1..=widest).contains(&width) {
        return Err(Error::invalid(format!(
            "it is {width}x{height}, and must be {HEIGHT} high and at most {widest} wide. Resize it"
        )));
    }
    let mut rows: Vec<Vec<u16>> = image.pixels().chunks(width).map(runs).collect();
    if word == Word::Keen {
        let margin = rows.iter().map(|row| row[0]).min().unwrap_or(0);
        for row in rows.iter_mut().filter(|row| row[0] > margin) {
            row.splice(..1, [margin, 0, row[0] - margin]);
        }
    }
    let mut words = vec![HEIGHT as u16, width as u16];
    let mut offset = 2 * (2 + HEIGHT);
    for row in &rows {
        let fault = "its rows change their colour too often. Draw plainer letters";
        words.push(u16::try_from(offset).map_err(|_| Error::invalid(fault))?);
        offset += 2 * (row.len() + 1);
    }
    words.extend(rows.into_iter().flat_map(|row| row.into_iter().chain([END])));
    Ok(from_words(&words))
}

/// From black to black.
fn runs(row: &[Pixel]) -> Vec<u16> {
    let mut runs = vec![0];
    for pixel in row {
        let is_lit = pixel.color != 0 && !pixel.transparent;
        if is_lit == (runs.len() % 2 == 1) {
            runs.push(0);
        }
        runs.last_mut().into_iter().for_each(|run| *run += 1);
    }
    runs.resize(runs.len() | 1, 0);
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_end_on_black_and_keen_s_share_their_margin() {
        let is_lit = |x: usize, y: usize| (y == 0 && x >= 2) || (y == 1 && x == 5);
        let image = Image::from_fn(8, HEIGHT, |x, y| Pixel::opaque(is_lit(x, y).into()));
        for (word, expected) in [
            (Word::Commander, [&[2, 6, 0][..], &[5, 1, 2], &[8]]),
            (Word::Keen, [&[2, 6, 0], &[2, 0, 3, 1, 2], &[2, 0, 6]]),
        ] {
            let chunk = encode(&image, word).unwrap();
            assert_eq!(parse(&chunk).unwrap().1[..3], expected);
            assert!(decode(&chunk).unwrap() == image);
        }
    }
}
