//! Estimates how much of DOS's memory a level takes, and warns if that is too much.

use super::animation::LoadedTiles;
use super::art;
use super::level_view::LevelView;
use super::lumps::Lumps;
use super::sprite_loading::UNLOADED_SPRITE;
use crate::engine::grid::Grid;
use crate::engine::report::Figures;
use crate::engine::{Assets, Limit, Rule, Slot, SlotReport, Spot};
use crate::error::figure;
use crate::{Kind, Revision};

const TOO_MANY_BYTES: Rule = Rule::warn("keen-memory").dos_only();
const TOO_MANY_BLOCKS: Rule = Rule::warn("keen-memory-blocks").dos_only();
const NO_ROOM_FOR_NEW_SPRITES: Rule = UNLOADED_SPRITE.since(Revision::Fourth);

pub(super) const RULES: &[Rule] = &[TOO_MANY_BYTES, TOO_MANY_BLOCKS];

/// The kinds of asset that levels load. An edit to one of them can make any level too large.
pub(super) const LOADED_KINDS: &[Kind] =
    &[Kind::Sprite, Kind::Tiles, Kind::Font, Kind::SoundPc, Kind::SoundAdlib, Kind::Music];

/// The engine rounds each block of memory up to a multiple of this many bytes.
const PARAGRAPH: usize = 16;
/// The bytes that CKPatch keeps for itself while the game runs.
const CKPATCH_BYTES: usize = 20_000;
/// The blocks that the engine holds in any level: its tables, buffers and the ends of the heap.
const ENGINE_BLOCKS: usize = 15;

/// A number of memory blocks, and their total size. Collect it from the size of each block.
#[derive(Default, Clone, Copy)]
struct Blocks {
    count: usize,
    bytes: usize,
}

impl FromIterator<usize> for Blocks {
    fn from_iter<I: IntoIterator<Item = usize>>(sizes: I) -> Self {
        let mut blocks = Self::default();
        for size in sizes {
            blocks.count += 1;
            blocks.bytes += size.next_multiple_of(PARAGRAPH);
        }
        blocks
    }
}

/// All that the engine holds in memory for one level.
struct MemoryUse {
    planes: Blocks,
    tiles: Blocks,
    /// This is `None` if it is not known which sprites the level loads.
    sprites: Option<Blocks>,
    effects: Blocks,
    song_and_font: Blocks,
}

impl MemoryUse {
    fn total(&self) -> Blocks {
        let sprites = self.sprites.unwrap_or_default();
        let parts = [self.planes, self.tiles, sprites, self.effects, self.song_and_font];
        Blocks {
            count: parts.iter().map(|part| part.count).sum(),
            bytes: parts.iter().map(|part| part.bytes).sum(),
        }
    }
}

/// Checks the bytes and the number of blocks that a level needs, and notes both as budgets.
pub(super) fn check(
    level: &LevelView<'_>,
    loaded_tiles: &LoadedTiles,
    report: &mut SlotReport<'_>,
) {
    let memory_use = MemoryUse {
        planes: plane_blocks(level.info),
        tiles: tile_blocks(level, loaded_tiles),
        sprites: sprite_blocks(level),
        effects: effect_blocks(level.assets),
        song_and_font: song_and_font_blocks(level.assets),
    };
    check_bytes(level, &memory_use, report);

    let block_limit = Limit {
        rule: TOO_MANY_BLOCKS,
        most: level.episode.max_memory_blocks,
        unit: "memory blocks",
        remedy: "Use fewer different tiles. Each different tile, sprite and sound takes one block",
    };
    report.check_budget(block_limit, ENGINE_BLOCKS + memory_use.total().count, Spot::Whole);
}

/// Warns if the level does not fit in DOSBox. The smallest PC is only noted as a budget.
fn check_bytes(level: &LevelView<'_>, memory_use: &MemoryUse, report: &mut SlotReport<'_>) {
    let loader_bytes = if level.assets.has_loader() { CKPATCH_BYTES } else { 0 };
    let unit = match memory_use.sprites {
        Some(_) => "bytes of memory",
        None => "bytes of memory without sprites",
    };
    let in_dosbox = Limit {
        rule: TOO_MANY_BYTES,
        most: level.episode.dosbox_heap - loader_bytes,
        unit,
        remedy: "",
    };
    let on_smallest_pc = Limit {
        most: level.episode.smallest_heap - loader_bytes,
        unit: "bytes on the smallest PC",
        ..in_dosbox
    };

    let used = memory_use.total().bytes;
    report.note_use(in_dosbox, used);
    report.note_use(on_smallest_pc, used);
    if used <= in_dosbox.most {
        return;
    }

    let figures = Figures { found: used, allowed: in_dosbox.most };
    let added = bytes_added_by_pack(level, memory_use);
    if used - added <= in_dosbox.most {
        let message = format!(
            "the level cannot load the sprites that its actors have come to show. They and the \
             sprites in between take {added} bytes, which makes {needed}, and DOSBox has room for \
             {room}. Use sprites whose numbers are nearer to the actor's own, or add the actor \
             that they belong to in this level",
            added = figure(added),
            needed = figure(used),
            room = figure(in_dosbox.most),
        );
        report.add(NO_ROOM_FOR_NEW_SPRITES, Spot::Whole, Some(figures), message);
        return;
    }

    let message = format!(
        "the level needs about {needed} {unit}, and DOSBox has room for {room}. The cells take \
         {cells} bytes, the tiles {tiles} and the sprites {sprites}. Make the level or its \
         sprites smaller, or use fewer kinds of actor",
        needed = figure(used),
        room = figure(in_dosbox.most),
        cells = figure(memory_use.planes.bytes),
        tiles = figure(memory_use.tiles.bytes),
        sprites = figure(memory_use.sprites.map_or(0, |sprites| sprites.bytes)),
    );
    report.add(TOO_MANY_BYTES, Spot::Whole, Some(figures), message);
}

/// The bytes of the sprites that the level loads only because `pack` widens its lumps.
fn bytes_added_by_pack(level: &LevelView<'_>, memory_use: &MemoryUse) -> usize {
    let narrow_lumps = Lumps::read(level.assets);
    let without = sprite_blocks(&LevelView { lumps: &narrow_lumps, ..*level });
    memory_use.sprites.unwrap_or_default().bytes - without.unwrap_or_default().bytes
}

/// The blocks of a level's three planes, which are all as large as `plane`.
fn plane_blocks(plane: Grid<'_>) -> Blocks {
    let plane_bytes = size_of::<u16>() * plane.width * plane.height;
    Blocks::from_iter([plane_bytes; 3])
}

fn tile_blocks(level: &LevelView<'_>, loaded_tiles: &LoadedTiles) -> Blocks {
    let mut sizes = Vec::new();
    for (tileset, tiles) in level.tilesets.iter().zip(loaded_tiles) {
        let Some(sheet) = tileset.sheet else { continue };
        let chunks = tiles.iter().filter_map(|&tile| level.assets.chunk(sheet, tile));
        sizes.extend(chunks.map(<[u8]>::len));
    }
    Blocks::from_iter(sizes)
}

/// The blocks of the sprites that the level's actors load, if it is known which those are.
fn sprite_blocks(level: &LevelView<'_>) -> Option<Blocks> {
    let LevelView { assets, episode, .. } = *level;
    if !episode.has_stock_sprite_count(assets) {
        return None;
    }
    let slots = assets.section(Kind::Sprite);
    let loaded = level.loaded_sprites();
    let shapes = loaded.into_iter().filter_map(|sprite| assets.shape(*slots.get(sprite)?));
    Some(shapes.map(|shape| art::sprite_bytes(shape, episode)).collect())
}

/// The blocks of all sound effects. The player chooses the device, so the larger set counts.
fn effect_blocks(assets: &dyn Assets) -> Blocks {
    let pc_speaker: Blocks = chunk_sizes(assets, assets.section(Kind::SoundPc)).collect();
    let adlib: Blocks = chunk_sizes(assets, assets.section(Kind::SoundAdlib)).collect();
    if pc_speaker.bytes > adlib.bytes { pc_speaker } else { adlib }
}

/// The blocks of the first font and of one song. The EXE chooses the song, so the largest counts.
fn song_and_font_blocks(assets: &dyn Assets) -> Blocks {
    let largest_song = chunk_sizes(assets, assets.section(Kind::Music)).max();
    let first_font = assets.section(Kind::Font).first().and_then(|&slot| assets.chunk(slot, 0));
    largest_song.into_iter().chain(first_font.map(<[u8]>::len)).collect()
}

/// The size of each of `slots` that is filled.
fn chunk_sizes(assets: &dyn Assets, slots: &[Slot]) -> impl Iterator<Item = usize> {
    slots.iter().filter_map(move |&slot| assets.chunk(slot, 0)).map(<[u8]>::len)
}
