//! The tile properties, and in Keen 2 and 3 the sounds and the long texts.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{SOUND_RATE, colors, gameplay};
use crate::asset::{Asset, TileProperties, cell_text};
use crate::engine::region::{Contents, Item, Program, Region, Span, wrong_asset};
use crate::engine::{sound_bank, texts};
use crate::exe::Memory;
use crate::{Error, Kind};

const PROPERTIES: &[&str] = &["animation", "behaviour", "top", "right", "bottom", "left"];
/// Where they start in the data segment. Version 1.1 has them later.
const PROPERTIES_AT: [usize; 2] = [0xA8, 0x1A8];
const LEAST_TILES: usize = 13;

pub(super) fn find(program: &Program<'_>) -> Contents {
    let mut regions = Vec::new();
    if let Some(sound_bank::FoundBank { region: bank, end }) = sound_bank::find(program, SOUND_RATE).filter(|_| program.id != "CK1")
    {
        regions.push(bank);
        regions.extend(long_texts(program, end));
    }
    let tile_properties = properties(program);
    let table = tile_properties.iter().map(|(at, all)| *at..at + all.bytes.len()).collect();
    regions.extend(texts::region(program, texts::near(program), table));
    let later = gameplay::region(program).into_iter().collect();
    Contents {
        regions,
        later,
        tile_properties,
        colors: colors::find(program),
        ..Contents::default()
    }
}

/// The first array holds only 1, 2 and 4, which tells their length. It may exceed the number of
/// tiles.
fn properties(program: &Program<'_>) -> Option<(usize, TileProperties)> {
    let segment = 16 * program.stock.word(1)?;
    PROPERTIES_AT.into_iter().map(|offset| segment + offset).find_map(|start| {
        let count = (start..)
            .step_by(2)
            .take_while(|&at| matches!(program.stock.word(at), Some(1 | 2 | 4)))
            .count();
        let bytes = program.now.bytes.get(start..start + 2 * count * PROPERTIES.len())?;
        (count >= LEAST_TILES)
            .then(|| (start, TileProperties::single(PROPERTIES, 2, bytes.to_vec())))
    })
}

/// Each of the four texts has a segment of its own. An edit moves its end, and not its start.
fn rooms_by_segment(stock: &Memory, first: usize) -> Option<Vec<Range<usize>>> {
    let starts: BTreeSet<usize> =
        stock.relocations.iter().filter_map(|&at| stock.segment(at)).collect();
    let bounds: Vec<usize> = starts.range(first..).copied().take(5).collect();
    let rooms = bounds.windows(2).map(|pair| pair[0]..pair[1]);
    (bounds.len() == 5 && bounds[0] == first).then(|| rooms.collect())
}

/// Unedited, each text ends in the last paragraph of its room.
fn rooms_by_end(stock: &Memory, mut next: usize) -> Vec<Range<usize>> {
    let limit = texts::data_segment(stock).unwrap_or(stock.bytes.len());
    let room = || {
        let rest = stock.bytes.get(next..if next < limit { limit } else { stock.bytes.len() })?;
        let len = memchr::memchr(cell_text::END, rest).filter(|&len| !rest[..len].contains(&0))?;
        let start = next;
        next += (len + 1).next_multiple_of(16);
        Some(start..next)
    };
    std::iter::from_fn(room).take(4).collect()
}

/// Four texts follow the bank.
fn long_texts(program: &Program<'_>, bank_end: usize) -> Vec<Region> {
    let names = if program.id == "CK2" {
        ["end", "help", "previews", "story"]
    } else {
        ["help", "end", "previews", "story"]
    };
    let first = bank_end.next_multiple_of(16);
    let rooms = rooms_by_segment(program.stock, first)
        .filter(|_| program.corrections.finds_long_texts_by_segment)
        .unwrap_or_else(|| rooms_by_end(program.stock, first));
    let text = |(name, span): (&str, Range<usize>)| {
        let start = span.start;
        let room = span.len();
        let old = program.now.bytes.get(start..start + room)?;
        // A script may have loaded a text that runs on into the next.
        let runs_on = !old.contains(&cell_text::END);
        let asset = Asset::Text(cell_text::decode(old));
        let spans = vec![Span { range: start..start + room, name: format!("the {name} text") }];
        let region = Region::at(start, Item::new(name, Kind::Text, asset), move |asset| {
            let Asset::Text(text) = asset else { return Err(wrong_asset()) };
            let mut bytes = cell_text::encode(text)?;
            if runs_on && bytes.len() == room + 1 {
                bytes.pop();
            }
            if bytes.len() > room {
                let len = bytes.len() - 1;
                let room = room - usize::from(!runs_on);
                return Err(Error::engine(
                    len,
                    room,
                    format!(
                        "it takes {len} bytes, with two for each line end, and the EXE has room \
                         for {room}. Shorten it"
                    ),
                ));
            }
            Ok(bytes)
        });
        Some(Region { spans, ..region })
    };
    names.into_iter().zip(rooms).map_while(text).collect()
}
