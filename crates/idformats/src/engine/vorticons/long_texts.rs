//! Finds the help, the story and the other long texts in the EXEs of Keen 2 and 3.
//!
//! The four texts follow the sound bank. Each starts on a new paragraph and ends with an end mark,
//! and none can grow past the start of the next.

use std::ops::Range;

use super::KEEN2;
use crate::asset::{Asset, cell_text};
use crate::engine::region::{Program, Region, RegionAsset, Span, wrong_asset};
use crate::engine::segments::{PARAGRAPH, data_segment, segment_starts};
use crate::exe::Memory;
use crate::{Error, Kind, Result};

const TEXT_COUNT: usize = 4;

// The names of the texts, in the order in which each EXE has them.
const KEEN2_NAMES: [&str; TEXT_COUNT] = ["end", "help", "previews", "story"];
const KEEN3_NAMES: [&str; TEXT_COUNT] = ["help", "end", "previews", "story"];

/// Makes a region for each long text. `bank_end` is the address at which the sound bank ends.
pub(super) fn find(program: &Program<'_>, bank_end: usize) -> Vec<Region> {
    let names = if program.id == KEEN2 { KEEN2_NAMES } else { KEEN3_NAMES };
    let rooms = find_rooms(program, bank_end.next_multiple_of(PARAGRAPH));

    let mut regions = Vec::new();
    for (name, room) in names.into_iter().zip(rooms) {
        let Some(bytes) = program.patched.bytes.get(room.clone()) else { break };
        regions.push(text_region(name, room, bytes));
    }
    regions
}

/// The bytes that each text may take. The first text is at `first_start`.
fn find_rooms(program: &Program<'_>, first_start: usize) -> Vec<Range<usize>> {
    if program.corrections.finds_long_texts_by_segment
        && let Some(rooms) = rooms_by_segment(program.stock, first_start)
    {
        return rooms;
    }
    rooms_by_end_mark(program.stock, first_start)
}

/// Finds the rooms by the segments that the code refers to, since each text has one of its own.
/// This also works in an EXE that was edited before: an edit moves a text's end, but not its start.
fn rooms_by_segment(stock: &Memory, first_start: usize) -> Option<Vec<Range<usize>>> {
    // The last text ends where the segment after it starts.
    let bounds: Vec<usize> =
        segment_starts(stock).range(first_start..).copied().take(TEXT_COUNT + 1).collect();
    if bounds.len() <= TEXT_COUNT || bounds[0] != first_start {
        return None;
    }
    Some(bounds.array_windows().map(|&[start, end]| start..end).collect())
}

/// Finds the rooms by the texts' end marks. An unedited text ends in the last paragraph of its
/// room. The search stops at the first bytes that are no text.
fn rooms_by_end_mark(stock: &Memory, first_start: usize) -> Vec<Range<usize>> {
    let image_end = stock.bytes.len();
    let data_start = data_segment(stock).unwrap_or(image_end);

    let mut rooms = Vec::new();
    let mut start = first_start;
    while rooms.len() < TEXT_COUNT {
        // A text that starts before the data segment cannot reach into it.
        let search_end = if start < data_start { data_start } else { image_end };
        let Some(bytes) = stock.bytes.get(start..search_end) else { break };
        let Some(text_len) = memchr::memchr(cell_text::END_MARK, bytes) else { break };
        if bytes[..text_len].contains(&0) {
            break;
        }

        let end = start + (text_len + 1).next_multiple_of(PARAGRAPH);
        rooms.push(start..end);
        start = end;
    }
    rooms
}

/// Makes the region for one text. `bytes` are those that its `room` holds now.
fn text_region(name: &str, room: Range<usize>, bytes: &[u8]) -> Region {
    let capacity =
        Capacity { bytes: room.len(), needs_end_mark: bytes.contains(&cell_text::END_MARK) };
    let item = RegionAsset::new(name, Kind::Text, Asset::Text(cell_text::decode(bytes)));
    let region = Region::at(room.start, item, move |asset| encode(asset, capacity));

    let span = Span { range: room, name: format!("the {name} text") };
    Region { spans: vec![span], ..region }
}

/// How long a text may be.
#[derive(Clone, Copy)]
struct Capacity {
    bytes: usize,
    /// Whether the end mark must fit too. A mod's script may have loaded a text that has none, and
    /// that runs on into the next text.
    needs_end_mark: bool,
}

/// Encodes an edited text. Fails if it does not fit.
fn encode(asset: &Asset, capacity: Capacity) -> Result<Vec<u8>> {
    let Asset::Text(text) = asset else { return Err(wrong_asset()) };
    let mut bytes = cell_text::encode(text)?;

    let only_end_mark_is_too_many = bytes.len() == capacity.bytes + 1;
    if only_end_mark_is_too_many && !capacity.needs_end_mark {
        bytes.pop();
    }
    if bytes.len() <= capacity.bytes {
        return Ok(bytes);
    }

    // The figures in the message leave out the end mark, which a modder does not see.
    let len = bytes.len() - 1;
    let room = capacity.bytes - usize::from(capacity.needs_end_mark);
    let message = format!(
        "the text takes {len} bytes, and the EXE has room for {room}. Each line end takes two \
         bytes. Shorten the text"
    );
    Err(Error::engine_limit(len, room, message))
}
