//! The rules for edits to how the game plays: which demos they derail, and whether Keen can go on.

use std::collections::BTreeSet;

use super::episode::Episode;
use super::level_view::kinds_of_actor;
use super::lumps::Lumps;
use super::{FOREGROUND, INFO, states};
use crate::Kind;
use crate::asset::{Level, Role};
use crate::bytes::number;
use crate::engine::demos::{self, Replay};
use crate::engine::fields::{GAMEPLAY, STATES};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Change, Report};

/// The properties of a foreground tile that decide what happens when an actor touches it.
const PHYSICAL_PROPERTIES: [&str; 5] = ["top", "right", "bottom", "left", "flags"];

/// The edited game, with the limits of its engine.
struct EditedGame<'a> {
    assets: &'a dyn Assets,
    episode: &'a Episode,
    lumps: Lumps,
}

/// Checks the demos, and Keen's own states.
pub(super) fn check(assets: &dyn Assets, episode: &Episode, report: &mut Report) {
    let game = EditedGame { assets, episode, lumps: Lumps::read(assets) };
    let mut changes = assets.changed_settings(GAMEPLAY);
    changes.extend(assets.changed_settings(STATES));
    demos::check(assets, &game, &changes, report);
    states::KEEN_IN_CONTROL.check(assets, report);
}

impl EditedGame<'_> {
    fn sprites_loaded_by(&self, level: &Level) -> BTreeSet<usize> {
        self.lumps.loaded_for(kinds_of_actor(Grid::new(level, INFO), self.episode))
    }

    /// Whether the state at `address` can occur in `level`. If that is not known, it can.
    fn can_show_state(&self, address: usize, level: &Level) -> bool {
        let Some(program) = self.assets.program() else { return true };
        let chunk = states::sprite_chunk(program.stock, address);
        let sprites = self.assets.section(Kind::Sprite);
        match sprites.iter().position(|sprite| Some(sprite.index) == chunk) {
            Some(sprite) => self.sprites_loaded_by(level).contains(&sprite),
            None => true,
        }
    }
}

impl Replay for EditedGame<'_> {
    /// The engine's `RunDemo` reads the level and the length of the keys, each as a u16.
    fn read_header(&self, bytes: [u8; demos::HEADER_LEN]) -> demos::Header {
        demos::Header { level: number(&bytes[..2]), keys_len: number(&bytes[2..]) }
    }

    /// A record is a count of frames, and the keys that are held in them.
    fn record_lens(&self) -> &'static [usize] {
        &[2]
    }

    fn length_field(&self) -> &'static str {
        "its third and fourth byte, which count the bytes after the header"
    }

    /// Two levels play alike if they have the same actors, and their foreground tiles differ only
    /// in their looks.
    fn plays_alike(&self, old: &Level, new: &Level) -> bool {
        let cells = Grid::new(old, FOREGROUND).cells().zip(Grid::new(new, FOREGROUND).cells());
        let tile_pairs: BTreeSet<(u16, u16)> =
            cells.map(|((_, old_tile), (_, new_tile))| (old_tile, new_tile)).collect();
        old.plane(INFO) == new.plane(INFO)
            && tile_pairs.into_iter().all(|(old_tile, new_tile)| {
                physical_properties(self.assets.original(), old_tile)
                    == physical_properties(self.assets, new_tile)
            })
    }

    fn notices(&self, change: &Change, level: &Level) -> bool {
        match change.new.role {
            Role::Player | Role::Actor => true,
            Role::StateSprite { address } | Role::StateBehavior { address } => {
                self.can_show_state(address, level)
            }
            Role::ItemSprite { .. } | Role::ObjectKind { .. } | Role::Other => false,
        }
    }
}

/// The values of [`PHYSICAL_PROPERTIES`] for one foreground tile.
fn physical_properties(assets: &dyn Assets, tile: u16) -> [Option<i64>; PHYSICAL_PROPERTIES.len()] {
    PHYSICAL_PROPERTIES.map(|name| assets.tile_properties()?.get(FOREGROUND, tile.into(), name))
}
