//! Finds the text screen that Dave 2 shows when the player quits.
//!
//! The screen has 25 rows of 80 cells. Each cell is a character of code page 437, and then a byte
//! with its colours. Editors for ANSI art know this form as a `.bin` file.

use crate::asset::Asset;
use crate::asset::text_screen::SCREEN_LEN;
use crate::engine::fields::Code;
use crate::engine::region::{Program, Region, RegionAsset, wrong_asset};
use crate::engine::segments::PARAGRAPH;
use crate::{Error, Kind, Result};

/// The name of the screen's entry.
pub(super) const NAME: &str = "exit_screen";

/// In `Quit`: pushes the arguments of `movedata`, which copies 4,000 bytes from the screen's far
/// address to the video memory at B800:0000.
const SHOW_SCREEN: &str = "B8A00F 50 33C0 50 B800B8 50 B8<offset> 50 B8<segment> 50 E8";

/// Makes the region for the screen. Returns `None` if the code that shows it is not found.
pub(super) fn find(program: &Program<'_>) -> Option<Region> {
    let found = Code::learn(program.patched, &[SHOW_SCREEN])?.known;
    let address = PARAGRAPH * found.word("segment")? + found.word("offset")?;
    let cells = program.patched.bytes.get(address..address + SCREEN_LEN)?;
    let item = RegionAsset::new(NAME, Kind::Raw, Asset::Raw(cells.to_vec()));
    Some(Region::at(address, item, encode))
}

/// The cells of an edited screen, without the record of its title and author that editors append.
fn encode(asset: &Asset) -> Result<Vec<u8>> {
    /// The end-of-file mark, which comes before that record and its comments.
    const RECORD_MARKS: [&[u8]; 2] = [b"\x1ASAUCE", b"\x1ACOMNT"];

    let Asset::Raw(bytes) = asset else { return Err(wrong_asset()) };
    if let Some((cells, rest)) = bytes.split_at_checked(SCREEN_LEN)
        && (rest.is_empty() || RECORD_MARKS.iter().any(|mark| rest.starts_with(mark)))
    {
        return Ok(cells.to_vec());
    }
    Err(Error::invalid(format!(
        "the exit screen has {} bytes, and must have {SCREEN_LEN}. Save it as a BIN file of 80 columns \
         and 25 rows",
        bytes.len()
    )))
}
