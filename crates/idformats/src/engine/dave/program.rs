//! Finds all that can be edited in Dave 2's EXE, and reads the tile properties.
//!
//! The block of tile properties is laid out like this. Its offsets count from its start.
//!
//! | Size | Holds |
//! | --- | --- |
//! | u16 | The number of tiles |
//! | u16 | The number of arrays, which is 6 |
//! | 6 u16 | The offset of each array |
//! | 6 u16 | The offset of each array's name |
//! | | The names, and then the arrays, with a byte for each tile |

use std::ops::Range;

use memchr::memmem;

use super::{art, exit_screen, font, gameplay, states};
use crate::asset::TileProperties;
use crate::engine::region::{Contents, FoundTileProperties, Program};
use crate::engine::{sound_bank, texts};
use crate::exe::Memory;

/// How many values of a sound the game plays in a second.
const SOUND_RATE: u32 = 140;

/// Our names for the game's arrays `NORTH`, `SOUTH`, `EAST`, `WEST`, `ANIM` and `INTILE`.
const PROPERTIES: &[&str] = &["north", "south", "east", "west", "anim", "role"];
/// The bytes in one value of a property.
const PROPERTY_SIZE: usize = 1;
/// The game's names for the first two arrays, by which the block is found.
const FIRST_NAMES: &[u8] = b"NORTH\0SOUTH\0";
/// The bytes of the block before the names: two counts, and two offsets for each array.
const HEADER_SIZE: usize = 4 + 4 * PROPERTIES.len();
/// So many bytes before the arrays are not searched for texts. They cover the arrays' names.
const NAMES_MARGIN: usize = 80;

pub(super) fn find_contents(program: &Program<'_>) -> Contents {
    // An EXE in which the art is not found may still have the rest.
    let mut regions = art::find(program.patched).unwrap_or_default();
    regions.extend(font::find(program.patched));
    if let Some(bank) = sound_bank::find(program, SOUND_RATE) {
        regions.push(bank.region);
    }

    let tile_properties = find_tile_properties(program.patched);
    let mut taken: Vec<Range<usize>> = Vec::new();
    if let Some(found) = &tile_properties {
        taken.push(found.address.saturating_sub(NAMES_MARGIN)..found.bytes().end);
    }
    regions.extend(texts::region(program, texts::find_in_data_segment(program), taken));

    let mut contents = Contents { regions, tile_properties, ..Contents::default() };
    contents.later_regions.extend(gameplay::find(program));
    contents.later_regions.extend(exit_screen::find(program));
    states::add_region(&mut contents, program);
    contents
}

fn find_tile_properties(memory: &Memory) -> Option<FoundTileProperties> {
    let block = memmem::find(&memory.bytes, FIRST_NAMES)?.checked_sub(HEADER_SIZE)?;
    let tile_count = memory.word(block)?;
    let array_count = memory.word(block + 2)?;
    if array_count != PROPERTIES.len() {
        return None;
    }

    // The arrays are edited as one run of bytes, so each must directly follow the one before.
    let offsets = block + 4;
    let first_offset = memory.word(offsets)?;
    for array in 1..array_count {
        if memory.word(offsets + 2 * array)? != first_offset + array * tile_count {
            return None;
        }
    }

    let start = block + first_offset;
    let bytes = memory.bytes.get(start..start + array_count * tile_count)?;
    let properties = TileProperties::for_one_plane(PROPERTIES, PROPERTY_SIZE, bytes.to_vec());
    Some(FoundTileProperties { address: start, properties })
}
