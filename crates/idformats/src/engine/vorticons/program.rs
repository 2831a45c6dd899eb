//! Finds all that can be edited in the EXEs of Keen 1 to 3, and reads the tile properties.
//!
//! The tile properties are six arrays near the start of the data segment, with a word for each
//! tile.

use std::ops::Range;

use super::{KEEN1, SOUND_RATE, colors, gameplay, high_scores, long_texts};
use crate::asset::TileProperties;
use crate::engine::region::{Contents, FoundTileProperties, Program};
use crate::engine::segments::{DATA_SEGMENT_OPERAND, PARAGRAPH};
use crate::engine::{sound_bank, texts};
use crate::exe::Memory;

/// The names of the arrays, in their order.
const PROPERTIES: &[&str] = &["animation", "behaviour", "top", "right", "bottom", "left"];
/// The bytes in one value of a property.
const PROPERTY_SIZE: usize = 2;
/// Where in the data segment the arrays may start. The second offset is that of version 1.1.
const PROPERTY_OFFSETS: [usize; 2] = [0xA8, 0x1A8];
/// Shorter arrays are not taken for the tile properties.
const MIN_TILE_COUNT: usize = 13;

pub(super) fn find_contents(program: &Program<'_>) -> Contents {
    let mut regions = Vec::new();
    // Keen 1 has its sounds and long texts in files of their own.
    if program.id != KEEN1
        && let Some(bank) = sound_bank::find(program, SOUND_RATE)
    {
        regions.push(bank.region);
        regions.extend(long_texts::find(program, bank.end));
    }

    let tile_properties = find_tile_properties(program);
    let mut taken: Vec<Range<usize>> = Vec::new();
    if let Some(found) = &tile_properties {
        taken.push(found.bytes());
    }
    regions.extend(texts::region(program, texts::find_in_data_segment(program), taken));

    let mut contents = Contents {
        regions,
        later_regions: gameplay::find(program).into_iter().collect(),
        tile_properties,
        colors: colors::find(program),
        ..Contents::default()
    };
    high_scores::add(&mut contents, program);
    contents
}

fn find_tile_properties(program: &Program<'_>) -> Option<FoundTileProperties> {
    let data_start = PARAGRAPH * program.stock.word(DATA_SEGMENT_OPERAND)?;
    for offset in PROPERTY_OFFSETS {
        let start = data_start + offset;
        let tile_count = animation_array_len(program.stock, start);
        let end = start + PROPERTIES.len() * tile_count * PROPERTY_SIZE;

        if tile_count >= MIN_TILE_COUNT
            && let Some(bytes) = program.patched.bytes.get(start..end)
        {
            let properties =
                TileProperties::for_one_plane(PROPERTIES, PROPERTY_SIZE, bytes.to_vec());
            return Some(FoundTileProperties { address: start, properties });
        }
    }
    None
}

/// The number of entries in the first array, which starts at `start`. The array may have more
/// entries than the game has tiles.
///
/// A tile's animation has 1, 2 or 4 frames, so the array ends at the first other word.
fn animation_array_len(memory: &Memory, start: usize) -> usize {
    let addresses = (start..).step_by(PROPERTY_SIZE);
    addresses.take_while(|&address| matches!(memory.word(address), Some(1 | 2 | 4))).count()
}
