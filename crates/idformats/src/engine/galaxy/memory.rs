//! Estimates what a level takes of DOS's memory.

use std::collections::BTreeSet;

use super::{LevelView, art, gameplay_rules};
use crate::Kind;
use crate::engine::{Limit, Rule, Slot, Spot, Subject};
use crate::error::figure;

const MEMORY: Rule = Rule::warn("keen-memory").dos_memory();
const BLOCKS: Rule = Rule::warn("keen-memory-blocks").dos_memory();

pub(super) const RULES: &[Rule] = &[MEMORY, BLOCKS];

/// The kinds whose size counts in every level.
pub(super) const LOADED: &[Kind] =
    &[Kind::Sprite, Kind::Tiles, Kind::Font, Kind::SoundPc, Kind::SoundAdlib, Kind::Music];

const PARAGRAPH: usize = 16;
/// What CKPatch keeps for itself.
const LOADER: usize = 20_000;
/// Blocks that the engine holds in any level: its tables, buffers and the ends of the heap.
const OWN_BLOCKS: usize = 15;

/// A sum of memory blocks.
#[derive(Default, Clone, Copy)]
struct Blocks {
    count: usize,
    bytes: usize,
}

impl FromIterator<usize> for Blocks {
    fn from_iter<I: IntoIterator<Item = usize>>(sizes: I) -> Self {
        let add = |sum: Self, size: usize| Self {
            count: sum.count + 1,
            bytes: sum.bytes + size.next_multiple_of(PARAGRAPH),
        };
        sizes.into_iter().fold(Self::default(), add)
    }
}

/// `tiles` are those that each plane loads.
pub(super) fn check(stage: &LevelView<'_>, tiles: &[BTreeSet<usize>; 2], report: &mut Subject<'_>) {
    let LevelView { assets, episode, info, .. } = *stage;
    let size = |slot: &Slot| assets.chunk(*slot, 0).map(<[u8]>::len);
    let planes: Blocks = [2 * info.width * info.height; 3].into_iter().collect();
    let tile_sizes = stage.tilesets.iter().zip(tiles).flat_map(|(tileset, tiles)| {
        tiles.iter().filter_map(|&tile| Some(assets.chunk(tileset.sheet?, tile)?.len()))
    });
    let tiles: Blocks = tile_sizes.collect();
    let sprites = sprites(stage);
    // The player chooses the sound device, and the EXE the song.
    let devices = [Kind::SoundPc, Kind::SoundAdlib]
        .map(|kind| assets.section(kind).iter().filter_map(size).collect::<Blocks>());
    let effects = devices.into_iter().max_by_key(|device| device.bytes).unwrap_or_default();
    let song = assets.section(Kind::Music).iter().filter_map(size).max();
    let others: Blocks =
        song.into_iter().chain(assets.section(Kind::Font).first().and_then(size)).collect();

    let all = [planes, tiles, sprites.unwrap_or_default(), effects, others];
    let used: usize = all.iter().map(|blocks| blocks.bytes).sum();
    let [most, least] = [episode.dosbox_heap, episode.least_heap]
        .map(|heap| heap - if assets.has_loader() { LOADER } else { 0 });
    let unit =
        if sprites.is_some() { "bytes of memory" } else { "bytes of memory without sprites" };
    report.note_use(Limit { rule: MEMORY, most, unit, remedy: "" }, used);
    report.note_use(
        Limit { rule: MEMORY, most: least, unit: "bytes on the smallest PC", remedy: "" },
        used,
    );
    if used > most {
        let [a, b, cells, tiles, sprites] =
            [used, most, planes.bytes, tiles.bytes, all[2].bytes].map(figure);
        let message = format!(
            "it needs about {a} {unit}, and DOSBox has room for {b}. Its cells take {cells}, its \
             tiles {tiles} and its sprites {sprites}. Make the level or those sprites smaller, \
             or use fewer kinds of actor"
        );
        report.add(MEMORY, Spot::Whole, Some((used, most)), message);
    }
    let remedy = "Use fewer different tiles: each takes a block, as does each sprite and sound";
    let limit = Limit { rule: BLOCKS, most: episode.memory_blocks, unit: "memory blocks", remedy };
    report.budget(
        limit,
        OWN_BLOCKS + all.iter().map(|blocks| blocks.count).sum::<usize>(),
        Spot::Whole,
    );
}

/// The sprites that the info plane asks for, if it is known which those are.
fn sprites(stage: &LevelView<'_>) -> Option<Blocks> {
    let slots = Some(stage.assets.section(Kind::Sprite))
        .filter(|slots| slots.len() == stage.episode.sprites)?;
    let wanted = gameplay_rules::loaded_by(stage.info, stage.episode);
    let shapes = wanted.into_iter().filter_map(|place| stage.assets.shape(*slots.get(place)?));
    Some(shapes.map(|shape| art::sprite_bytes(shape, stage.episode)).collect())
}
