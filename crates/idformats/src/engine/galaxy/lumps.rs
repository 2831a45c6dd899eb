//! Which sprites the engine loads for a level.
//!
//! A *lump* is a run of sprites. Spawning an actor asks for its lumps, and the engine loads each
//! lump that was asked for. Two adjacent tables of words in the EXE hold the first and the last
//! chunk of each lump.

use std::collections::BTreeSet;
use std::ops::Range;

use super::actor::{Actor, SpriteGroup};
use crate::Kind;
use crate::engine::Assets;
use crate::engine::fields::Code;
use crate::exe::Patch;

/// In `ScanInfoPlane`: if a lump was asked for, each chunk from its entry in the table of firsts to
/// its entry in the table of lasts is marked for loading.
pub(super) const MARK_LUMPS: &str =
    "83BF....00 74.. *3 D1E3 8B87<firsts> *20 2608970000 *8 D1E3 8B87<lasts>";

/// The lumps of one game, as its patches have left them.
///
/// If the tables are not found, as in Keen Dreams, each actor loads what it does in the stock game.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Lumps {
    /// The sprites of each lump, counted from the game's first sprite.
    sprites: Vec<Range<usize>>,
    /// The address of the table of first chunks.
    address: usize,
    /// The chunk of the game's first sprite.
    first_chunk: usize,
}

impl Lumps {
    pub fn read(assets: &dyn Assets) -> Self {
        Self::from_tables(assets).unwrap_or_default()
    }

    fn from_tables(assets: &dyn Assets) -> Option<Self> {
        let program = assets.program()?;
        let code = Code::learn(program.stock, &[MARK_LUMPS])?;
        let (firsts, lasts) = (code.table("firsts")?, code.table("lasts")?);

        // Some lumps hold pictures, and a patch may have written any number.
        let all_sprites = assets.section(Kind::Sprite);
        let first_chunk = all_sprites.first()?.index;
        let position = |chunk: usize| chunk.saturating_sub(first_chunk).min(all_sprites.len());

        let mut sprites = Vec::new();
        for offset in (0..lasts.checked_sub(firsts)?).step_by(size_of::<u16>()) {
            let first = program.patched.word(firsts + offset)?;
            let last = program.patched.word(lasts + offset)?;
            sprites.push(position(first)..position(last + 1));
        }
        Some(Self { sprites, address: firsts, first_chunk })
    }

    /// The sprites that the engine loads for `group`.
    pub fn sprites_of(&self, group: &SpriteGroup) -> Range<usize> {
        match group.lump.and_then(|lump| self.sprites.get(lump)) {
            Some(sprites) => sprites.clone(),
            None => *group.stock.start()..*group.stock.end() + 1,
        }
    }

    /// The sprites that `lump` gains if it is widened to hold `sprite`. Returns `None` if the lump
    /// is not known, or has no sprite.
    pub fn gain_to_hold(&self, lump: usize, sprite: usize) -> Option<Range<usize>> {
        let sprites = self.sprites.get(lump)?;
        if sprites.is_empty() {
            return None;
        }
        Some(if sprite < sprites.start { sprite..sprites.start } else { sprites.end..sprite + 1 })
    }

    /// Makes a known `lump` hold `sprite` too.
    pub fn widen(&mut self, lump: usize, sprite: usize) {
        let sprites = &mut self.sprites[lump];
        *sprites = sprites.start.min(sprite)..sprites.end.max(sprite + 1);
    }

    /// The patches that turn the tables of the `narrow` lumps into those of these widened ones.
    pub fn patches_from(&self, narrow: &Self) -> Vec<Patch> {
        let entry = |index: usize, sprite: usize| {
            let chunk = (self.first_chunk + sprite) as u16;
            Patch::new(self.address + size_of::<u16>() * index, chunk.to_le_bytes().to_vec())
        };
        let mut patches = Vec::new();
        for (lump, (new, old)) in self.sprites.iter().zip(&narrow.sprites).enumerate() {
            if new.start != old.start {
                patches.push(entry(lump, new.start));
            }
            if new.end != old.end {
                patches.push(entry(self.sprites.len() + lump, new.end - 1));
            }
        }
        patches
    }

    /// The sprites that the engine loads for `actors`.
    pub fn loaded_for<'a>(&self, actors: impl IntoIterator<Item = &'a Actor>) -> BTreeSet<usize> {
        let groups = actors.into_iter().flat_map(|actor| &actor.sprites);
        groups.flat_map(|group| self.sprites_of(group)).collect()
    }
}
