//! The screens of text that a game shows in DOS, such as the one after it quits.
//!
//! A screen is 80x25 cells, each a character of code page 437 and then its colours. Some games
//! store just that. Others store a file as BASIC's `BSAVE` writes it, and skip its header unread.

use crate::asset::Palette;
use crate::cp437;

const COLUMNS: usize = 80;
const CELL_COUNT: usize = COLUMNS * 25;
/// The bytes of a screen's cells.
pub(crate) const SCREEN_LEN: usize = 2 * CELL_COUNT;

/// `BSAVE` writes a mark, the segment and offset that the bytes came from, and their length.
pub(crate) const HEADER_LEN: usize = 7;
const HEADER_START: [u8; 3] = [0xFD, 0x00, 0xB8];

/// The way in which a game stores one of its screens.
///
/// This type serves the command line, and is not part of the API.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ScreenForm {
    /// The cells alone.
    Bare,
    /// The cells after the header of `BSAVE`.
    WithHeader,
}

/// One character on a screen, with the red, green and blue of its two colours.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ScreenCell {
    /// The character that DOS shows for the cell's byte.
    pub character: char,
    /// The colour of the character.
    pub ink: [u8; 3],
    /// The colour behind it.
    pub paper: [u8; 3],
}

impl ScreenForm {
    /// The form of the screen in `chunk`, or `None` if it holds something else.
    pub fn detect(chunk: &[u8]) -> Option<Self> {
        if chunk.starts_with(&HEADER_START) && chunk.len() >= HEADER_LEN + SCREEN_LEN {
            Some(Self::WithHeader)
        } else if chunk.len() == SCREEN_LEN && looks_like_cells(chunk) {
            Some(Self::Bare)
        } else {
            None
        }
    }

    /// The bytes that the game skips before the first cell.
    pub(crate) fn header_len(self) -> usize {
        match self {
            Self::Bare => 0,
            Self::WithHeader => HEADER_LEN,
        }
    }

    /// The rows that the game shows of `chunk`, as far as it has bytes for them.
    pub fn rows(self, chunk: &[u8]) -> Vec<Vec<ScreenCell>> {
        let palette = Palette::ega();
        let (pairs, _) = chunk.get(self.header_len()..).unwrap_or_default().as_chunks::<2>();
        let mut cells = Vec::new();
        for &[character, colors] in pairs.iter().take(CELL_COUNT) {
            // The highest bit of the colours makes the character blink.
            cells.push(ScreenCell {
                character: cp437::decode_name(&[character]).chars().next().unwrap_or(' '),
                ink: palette.colors()[usize::from(colors & 0x0F)],
                paper: palette.colors()[usize::from(colors >> 4 & 0x07)],
            });
        }
        cells.chunks(COLUMNS).map(<[ScreenCell]>::to_vec).collect()
    }
}

/// In most cells of a screen, the character is printable and the colours are those of the cell
/// before. A cell's two bytes also differ, which those in a plain area of an image do not.
fn looks_like_cells(bytes: &[u8]) -> bool {
    let (cells, _) = bytes.as_chunks::<2>();
    let plausible_cells = cells.windows(2).filter(|pair| {
        let [_, earlier_colors] = pair[0];
        let [character, colors] = pair[1];
        character >= b' ' && colors == earlier_colors && character != colors
    });
    plausible_cells.count() > CELL_COUNT / 2
}
